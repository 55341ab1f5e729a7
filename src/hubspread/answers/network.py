"""What does the network hold?

The parts that need pandas or xarray are imported only for a network that has use for them.
"""

from dataclasses import replace
from typing import Any

import numpy as np

import hubspread as hs

from ..base.spelling import option
from ..base.words import counted, percent
from ..engines.campaigns import total_weights
from ..findings.study import merged
from .answer import Answer

_OF_RESULTS = "risk", "outbreak_size"  # columns that follow those of `about_nodes`


def what_it_holds(source: hs.Network | hs.Contacts) -> Answer:
    network = merged(source)
    if isinstance(source, hs.Contacts):
        network = replace(network, notes=source.notes, n_self_loops=source._n_self_contacts)
    parts, weights, degrees = np.bincount(network._components), network.weights, network.degrees
    kind = "weighted " * (weights is not None) + "directed " * network.directed
    largest = f"{counted(parts.max(), 'node')} ({percent(parts.max() / network.n_nodes)})"
    summary = (
        f"The network has {counted(network.n_nodes, 'node')} and "
        f"{counted(network.n_links, kind + 'link')}, in {counted(len(parts), 'connected part')}."
    ) + (f" The largest has {largest}; no outbreak leaves its own part." if len(parts) > 1 else "")
    mean_weight = weights.mean() if weights is not None and len(weights) else None
    degree = "out-degree" if network.directed else "degree"
    counts = {
        "n_nodes": ("Nodes", network.n_nodes),
        "n_links": ("Links", network.n_links),
        "mean_degree": (f"Mean {degree}", degrees.mean()),
        "max_degree": (f"Largest {degree}", degrees.max()),
        "n_components": ("Connected parts", len(parts)),
        "largest_component": ("Nodes in the largest part", parts.max()),
        "n_isolated_nodes": ("Nodes without links", np.count_nonzero(parts == 1)),
        "n_self_loops": ("Self-loops dropped", network.n_self_loops),
        "n_repeats": ("Repeated links merged", network.n_repeats),
        "mean_weight": ("Mean weight", mean_weight),
    }
    facts = {name: value for name, (_, value) in counts.items()}
    facts |= {"directed": network.directed, "weighted": weights is not None}
    answer = Answer([summary], list(network.notes), facts, "What was read")
    answer.add_list("Counts", dict(counts.values()))
    if network.layers:
        from .layers import add_layers

        add_layers(answer, network)
    if isinstance(source, hs.Contacts):
        from .contacts import add_activity

        add_activity(answer, source)
        answer.notes.append("A link's weight is the share of the time that its pair is in contact.")
    return answer


def what_was_read(source: hs.Network | hs.Contacts, by: str | None = None) -> Answer:
    """`what_it_holds`, with the attributes and the mixing between groups."""
    answer, network = what_it_holds(source), merged(source)
    if by is None and not network._attributes.names:
        return answer
    from ..findings.groups import likely_grouping
    from .groups import add_attributes, add_mixing

    add_attributes(answer, network)
    if (grouping := likely_grouping(network) if by is None else by) is not None:
        add_mixing(answer, source, grouping)
    if by is None and grouping is not None and len(network.attributes.columns) > 1:
        answer.notes.append(f"{option('by')} shows the mixing by another attribute.")
    return answer


def about_nodes(network: hs.Network) -> dict[str, Any]:
    """Columns in node order: the label, the degree, the sum of any weights, and the attributes."""
    columns = {"node": network.labels, "degree": network.degrees}
    if network.weights is not None:
        columns["weight"] = total_weights(network)
    for name, values in network.attributes.items():
        is_taken = name in columns or name.startswith(_OF_RESULTS) or name.endswith("_se")
        own = f"attribute {name}" if is_taken else name
        columns[own] = values.astype(object).where(values.notna(), None).to_numpy()
    return columns
