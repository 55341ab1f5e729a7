"""Epidemics in time, on one thread, as a multiple of the last release's speed."""

import math
import sys
from pathlib import Path

from .release import Versions
from .work import ENRON

SETTING = """
alone = {"seed": 1, "workers": 1, "progress": False}

def curves(*job, **options):
    sizes = hs.epidemic_curves(*job, **options, **alone).n_infections.values
    return sizes.mean(), sizes.std() / len(sizes) ** 0.5

def sizes(*job, **options):
    result = hs.outbreak_sizes(*job, **options, **alone)
    return [float(result[name]) * result.attrs["n_nodes"] for name in ("infected", "infected_se")]

def complete(n):
    return hs.Network.from_edges(np.transpose(np.triu_indices(n, 1)))

hub, gamma = hs.LargestHub(), hs.SEIR(0.2, hs.Gamma(3, 1.5), hs.Gamma(5, 2))
million = hs.ConfigurationModel(hs.PowerLaw.with_mean(2.75, 4, 1000), 10**6).sample(seed=1)
town, some = hs.ErdosRenyi(10**5, 20).sample(seed=1), hs.RandomNodes(100)
tracing = [hs.SymptomTesting(0.5, delay=1), hs.Isolation(7), hs.Tracing(0.3, 7, delay=1)]
rumour = hs.Compartments(1, [hs.Infection("S", "I", "I"), hs.Infection("I", "R", ["I", "R"])])
silent = hs.Compartments(0.05, hs.read_disease("example:silent-cases").rules)
"""
PUBLIC = """
enron = hs.read_network({enron!r}, directed=False)
school = hs.read_contacts({school!r}, unit="s", resolution=0)

def instants(chance, runs):
    model = hs.SIR(-np.log1p(-chance), school._span[1])
    return sizes(school, model, start_time="random", runs=runs)
"""
#: The work, its runs, and the call.
ROWS = [
    ("SIR(1, 1) from the hub, Enron", 100, "curves(enron, hs.SIR(1, 1), start=hub, runs={})"),
    ("SIR(1, 1) from the hub, N = 1e6", 8, "curves(million, hs.SIR(1, 1), start=hub, runs={})"),
    ("SEIR with gamma periods, Enron", 100, "curves(enron, gamma, start=hub, runs={})"),
    ("Its final sizes", 1024, "sizes(enron, gamma, start=hub, runs={})"),
    ("Outbreaks that die out, Enron", 20_000, "curves(enron, hs.SIR(0.005, 1), runs={})"),
    (
        "Testing, isolation and tracing, N = 1e5",
        8,
        "curves(town, hs.SEIR(0.05, 3, 5), tracing, start=some, runs={})",
    ),
    ("The school as instants, chance 0.002", 400_000, "instants(0.002, {})"),
    ("The school as instants, chance 0.05", 5_000, "instants(0.05, {})"),
    ("The school as instants, chance 0.5", 2_000, "instants(0.5, {})"),
    ("SIS, Enron", 20, "curves(enron, hs.SIS(0.1, 1), start=hub, times=range(11), runs={})"),
    ("SIS, N = 1e5", 4, "curves(town, hs.SIS(0.1, 1), start=some, times=range(15), runs={})"),
    ("Five states, N = 1e5", 16, "curves(town, silent, start=some, runs={})"),
    ("The rumour model, 200 nodes", 20, "curves(complete(200), rumour, runs={})"),
    ("The rumour model, 400 nodes", 10, "curves(complete(400), rumour, runs={})"),
]


def main(networks: Path | None, only: str = "") -> None:
    with Versions() as versions:
        versions.run(SETTING)
        if networks:
            files = {"enron": networks / ENRON, "school": networks / "primaryschool.csv.gz"}
            versions.run(PUBLIC.format(**{name: str(path) for name, path in files.items()}))
        for work, runs, call in ROWS:
            if only not in work or (not networks and ("enron" in call or "instants" in call)):
                continue
            now, then, (ours, theirs) = versions.timed(f"answer = {call.format(runs)}")
            assert abs(ours[0] - theirs[0]) <= 4 * math.hypot(ours[1], theirs[1]), (ours, theirs)
            print(
                f"{work}: {1e3 * now / runs:.3g} ms a run, {then / now:.2f} x the release; "
                f"mean size {ours[0]:,.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
