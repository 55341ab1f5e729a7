"""The networks and ensembles of the supplement of Baek et al. (2019)."""

import math
from typing import NamedTuple

import hubspread as hs

from ..lab import Lab, LabJob

PAPER_NODES = 10**7
K_MIN = 4
COLLAPSE_EXPONENT = 5.5
#: Fig. S3's models. The supplement states the first without its exposures, and not the second.
CONVERGENCE_MODELS = {2.5: hs.Synergy(0.11, 0.08), 3.5: hs.Synergy(0.08, 0.2)}
#: The simulated points of Fig. S2: distances eps from the threshold, and values of eps / del^2.
DISTANCES, RATIOS = (0.01, 0.04), (1.0, 4.0, 16.0)
LAZY_NOTE = (
    'The networks have the deterministic degrees but pairing="lazy": each run pairs link ends '
    "as it spreads, so self-loops and repeated links stay in, where the paper avoids them."
)


class BaekScale(NamedTuple):
    small_outbreaks: int  # of Fig. S1; too cheap for a checkpoint or an estimate
    collapse_nodes: int
    collapse_runs: dict[float, int]  # by distance
    convergence_runs: dict[float, dict[int, int]]  # by exponent and number of nodes


_SIZES = 10**3, 10**4, 10**5, 10**6, 10**7
PLANS = {
    "quick": BaekScale(
        200,
        10**6,
        {0.01: 400, 0.04: 100},
        {
            2.5: dict(zip(_SIZES[:-1], (20_000, 4000, 500, 40), strict=True)),
            3.5: dict.fromkeys(_SIZES[:-1], 200_000),
        },
    ),
    "standard": BaekScale(
        1000,
        PAPER_NODES,
        {0.01: 2000, 0.04: 200},
        {
            2.5: dict(zip(_SIZES, (100_000, 20_000, 4000, 600, 30), strict=True)),
            3.5: dict.fromkeys(_SIZES, 10**6),
        },
    ),
    "paper": BaekScale(
        1000,
        PAPER_NODES,
        dict.fromkeys(DISTANCES, 10**5),
        {2.5: dict.fromkeys(_SIZES, 10**5), 3.5: dict.fromkeys(_SIZES, 10**7)},
    ),
}


def degrees(exponent: float, n_nodes: int | None = None) -> hs.PowerLaw:
    """Below exponent 3 a finite network's degrees end at sqrt(N)."""
    return hs.PowerLaw(exponent, K_MIN, math.isqrt(n_nodes) if n_nodes and exponent < 3 else None)


def random_network(exponent: float, n_nodes: int, pairing: str) -> hs.ConfigurationModel:
    law = degrees(exponent, n_nodes)
    return hs.ConfigurationModel(law, n_nodes, sequence="deterministic", pairing=pairing)


def near_tricritical_point(distance: float, offsets: list[float]) -> hs.Synergy:
    """The model at eps = ``distance`` and each del in ``offsets``."""
    form = hs.theory.synergy.scaling_form(degrees(COLLAPSE_EXPONENT))
    boosts = [form.tricritical_boost * (1 + offset) for offset in offsets]
    return hs.Synergy(form.threshold * (1 + distance), boosts)


def offsets_at(distance: float) -> list[float]:
    return [sign * math.sqrt(distance / ratio) for sign in (-1, 1) for ratio in RATIOS]


def collapse(lab: Lab) -> list[LabJob]:
    """One job for each of `DISTANCES`."""
    plan = PLANS[lab.scale]
    return [
        LabJob(
            f"synergy, exponent {COLLAPSE_EXPONENT}, eps = {distance}, N = {plan.collapse_nodes:,}",
            hs.outbreak_sizes,
            random_network(COLLAPSE_EXPONENT, plan.collapse_nodes, "lazy"),
            (near_tricritical_point(distance, offsets_at(distance)),),
            1,
            plan.collapse_runs[distance],
        )
        for distance in DISTANCES
    ]


def convergence(lab: Lab, exponent: float) -> list[LabJob]:
    """One job for each network size."""
    return [
        LabJob(
            f"synergy, exponent {exponent}, N = {n_nodes:,}",
            hs.outbreak_sizes,
            random_network(exponent, n_nodes, "lazy"),
            (CONVERGENCE_MODELS[exponent],),
            1,
            runs,
        )
        for n_nodes, runs in PLANS[lab.scale].convergence_runs[exponent].items()
    ]
