"""The networks and ensembles of Lee and Lee (2019)."""

import math
from typing import NamedTuple

import numpy as np

import hubspread as hs

from ..lab import Lab, LabJob

MODEL = hs.SI(rate=1e-4)
PAPER_NODES = 10**6
FIRST_NODES = 40
SCALE_FREE = "exponent 2.75"
#: Each family's exponent, and a time at which its outbreaks are in mid-course.
FAMILIES = {SCALE_FREE: (2.75, 1e4), "exponent 3.6": (3.6, 2e4), "Erdos-Renyi": (None, 3e4)}
_TIMES = (
    *(50, 70, 100, 140, 190, 250, 350),
    *range(500, 10_000, 250),
    *range(10_000, 60_000, 500),
    *range(60_000, 150_001, 3000),
)


class LeeScale(NamedTuple):
    """Pairs are the number of networks and the runs on each."""

    n_nodes: tuple[int, ...]  # rising; figures of one network size take the last
    scale_free: tuple[int, int]  # at the last size
    others: tuple[int, int]  # at the last size
    smaller: tuple[int, int]
    first_hub: tuple[int, int]  # each network's largest degree sets its hubs, so many are needed
    first_nodes: tuple[int, int]


_FULL = 200, 100
PLANS = {
    "quick": LeeScale((10**3, 10**4, 10**5), (20, 100), (20, 25), (20, 50), (30, 100), (20, 500)),
    "standard": LeeScale((10**4, 10**5, 10**6), (30, 100), (20, 50), (20, 100), _FULL, (20, 5000)),
    "paper": LeeScale((10**4, 10**5, 10**6), _FULL, _FULL, _FULL, _FULL, (200, 1000)),
}


def network_sizes(lab: Lab) -> tuple[int, ...]:
    return PLANS[lab.scale].n_nodes


def random_network(family: str, n_nodes: int) -> hs.ConfigurationModel | hs.ErdosRenyi:
    exponent = FAMILIES[family][0]
    if exponent is None:
        return hs.ErdosRenyi(n_nodes, 4)
    return hs.ConfigurationModel(hs.PowerLaw.with_mean(exponent, 4, math.isqrt(n_nodes)), n_nodes)


def mid_time(family: str) -> float:
    return FAMILIES[family][1]


def whole(lab: Lab, family: str = SCALE_FREE, n_nodes: int | None = None) -> LabJob:
    """Runs to the end."""
    plan = PLANS[lab.scale]
    n_nodes = n_nodes or plan.n_nodes[-1]
    counts = plan.scale_free if family == SCALE_FREE else plan.others
    counts = counts if n_nodes == plan.n_nodes[-1] else plan.smaller
    return _job("whole", family, n_nodes, counts, sizes=_sizes(n_nodes), times=_TIMES)


def each_family(lab: Lab) -> list[LabJob]:
    return [whole(lab, family) for family in FAMILIES]


def each_size(lab: Lab, family: str = SCALE_FREE) -> list[LabJob]:
    return [whole(lab, family, n_nodes) for n_nodes in network_sizes(lab)]


def first_hub(lab: Lab, family: str = SCALE_FREE) -> LabJob:
    """Runs that stop at the first hub, so every scale can afford the paper's networks."""
    return _job("first hub", family, PAPER_NODES, PLANS[lab.scale].first_hub, sizes=[1])


def first_nodes(lab: Lab, family: str = SCALE_FREE) -> LabJob:
    """Many runs that stop after `FIRST_NODES` nodes, on the paper's networks."""
    options = {"sizes": range(1, FIRST_NODES + 1), "hub_fraction": 0}  # wait for no hub
    return _job("first nodes", family, PAPER_NODES, PLANS[lab.scale].first_nodes, **options)


def _sizes(n_nodes: int) -> list[int]:
    """Every size up to 10, then ten a decade, and nine tenths of the nodes."""
    steps = np.arange(10, round(10 * math.log10(n_nodes)))
    return [*range(1, 10), *np.rint(10 ** (steps / 10)).astype(int).tolist(), n_nodes * 9 // 10]


def _job(kind: str, family: str, n_nodes: int, counts: tuple[int, int], **grids: object) -> LabJob:
    name = f"SI, {kind}, {family}, N = {n_nodes:,}"
    return LabJob(
        name, hs.infection_times, random_network(family, n_nodes), (MODEL,), *counts, grids
    )
