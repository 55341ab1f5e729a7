"""What does the network have beyond its degrees?"""

import hubspread as hs

from .answer import Answer

_TITLES = {
    "clustering": "Clustering (closed share of paths of two links)",
    "mean_local_clustering": "Mean local clustering",
    "assortativity": "Assortativity (correlation of linked degrees)",
    "deepest_core": "Deepest core (largest k of a k-core)",
    "deepest_core_size": "Nodes in that core",
}


def add_structure(answer: Answer, network: hs.Network) -> None:
    facts = network.structure()._asdict()
    answer.facts |= facts
    answer.add_list("Structure", {title: facts[name] for name, title in _TITLES.items()})
    if network.directed or network.weights is not None:
        answer.notes.append("Clustering, assortativity and cores ignore weights and direction.")
