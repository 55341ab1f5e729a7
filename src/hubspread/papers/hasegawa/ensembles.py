"""The networks and ensembles of Hasegawa and Nemoto (2017)."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import hubspread as hs

from ..lab import Lab, LabJob

PAPER_NODES = 10**5
SCALE_FREE = "scale-free"
_LAW = hs.PowerLaw(2.7, k_min=2)
DEGREES = {"Erdos-Renyi": hs.Poisson(_LAW.mean), SCALE_FREE: _LAW}
EFFORTS = 0.01, 0.2
COUNTS = "removed", "infected", "isolated"
VACCINATIONS = hs.RandomVaccination, hs.AcquaintanceVaccination
REAL_NETWORKS = {"email-Enron": "email-Enron.txt", "Gowalla": "loc-gowalla_edges.txt"}

_FINE = tuple(np.arange(1, 21) / 20)
_COARSE = _FINE[1::2]
#: Runs cost more as outbreaks grow, so each stretch of a curve has its own number of them.
_STRETCHES = _FINE[:6], _FINE[6:9], _FINE[9:]
_MANY_EFFORTS = 0.01, 0.02, *(np.arange(1, 13) / 20).tolist()
_PLANE_DETECTIONS = 0.02, 0.08, 0.16, 0.26, 0.38
STOPPED_NOTE = (
    "On the networks of middle size and from T = 0.5, the share of major outbreaks comes from many "
    "runs that stop at 1% of the nodes, and their size from a few whole runs."
)
_AS_PUBLISHED = {"major": 0.01, "major_by": "removed"}


class HasegawaScale(NamedTuple):
    """Pairs are the number of networks and the runs on each. A sweep covers all index cases."""

    n_nodes: tuple[int, int, int]  # figures of one network size take the middle one
    smallest: tuple[int, int]  # whole curves at the first size
    stretches: tuple[tuple[int, int], ...]  # at the middle size, for each of _STRETCHES
    stopped: tuple[int, int]  # at the middle size, runs that stop once they are major
    largest: tuple[int, int]  # whole curves at the last size
    by_effort: tuple[int, int]
    sweeps: tuple[int, int]
    below: tuple[int, int]  # below the threshold, where runs are short
    real_runs: int
    real_sweeps: int


_FULL = 100, 1000
PLANS = {
    "quick": HasegawaScale(
        n_nodes=(10**3, 10**4, 10**5),
        smallest=(20, 100),
        stretches=((20, 200), (20, 100), (20, 20)),
        stopped=(20, 200),
        largest=(10, 6),
        by_effort=(20, 25),
        sweeps=(20, 2),
        below=(10, 500),
        real_runs=100,
        real_sweeps=10,
    ),
    "standard": HasegawaScale(
        n_nodes=(10**4, 10**5, 10**6),
        smallest=(20, 100),
        stretches=((100, 250), (100, 40), (50, 2)),
        stopped=(50, 160),
        largest=(10, 40),
        by_effort=(20, 20),
        sweeps=(60, 1),
        below=(8, 500),
        real_runs=600,
        real_sweeps=25,
    ),
    "paper": HasegawaScale(
        (10**4, 10**5, 10**6), _FULL, (_FULL,) * 3, _FULL, _FULL, _FULL, _FULL, _FULL, 10**5, 10**5
    ),
}


def network_sizes(lab: Lab) -> tuple[int, int, int]:
    return PLANS[lab.scale].n_nodes


def real_file(lab: Lab, name: str) -> Path | None:
    if lab.data is None:
        return None
    paths = (lab.data / (REAL_NETWORKS[name] + ending) for ending in (".gz", ""))
    return next((path for path in paths if path.is_file()), None)


def quarantine(lab: Lab, family: str, n_nodes: int | None = None) -> list[LabJob]:
    """What `quarantine_curves` is made from."""
    plan, measure = PLANS[lab.scale], hs.Quarantine(EFFORTS)

    def job(levels: tuple[float, ...], counts: tuple[int, int], kind: str = "quarantine") -> LabJob:
        kind += f" at {len(levels)} transmissibilities"
        return _job(lab, kind, family, n_nodes, (hs.DiscreteSIR(levels), measure), counts)

    if family in REAL_NETWORKS:
        return [job(_COARSE, (1, plan.real_runs))]
    if n_nodes == plan.n_nodes[0]:
        return [job(_FINE, plan.smallest)]
    if n_nodes == plan.n_nodes[-1]:
        return [job(_COARSE, plan.largest)]
    stopped = job(_STRETCHES[-1], plan.stopped, "quarantine until major")
    stopped = replace(stopped, options={"major": _AS_PUBLISHED["major"], "stop_when_major": True})
    return [*map(job, _STRETCHES, plan.stretches), stopped]


def quarantine_curves(lab: Lab, family: str, n_nodes: int | None = None) -> xr.Dataset:
    """Sizes and the share of major outbreaks at both detections, and the ``runs`` behind them."""
    parts = []
    for job in quarantine(lab, family, n_nodes):
        result = lab.result(job).drop_dims(["n_infected", "replicate", "order"], errors="ignore")
        parts.append(result.assign(runs=xr.full_like(result.transmissibility, job.total_runs, int)))
    if len(parts) == 1:
        return parts[0]
    *near, whole, stopped = parts
    return xr.concat([*near, _with_share_of(stopped, whole)], "transmissibility")


def _with_share_of(stopped: xr.Dataset, whole: xr.Dataset) -> xr.Dataset:
    """Far above the threshold, a mean is the share of major outbreaks times the size of one.

    The size hardly varies, so a few whole runs give it. The share needs many, but they can stop
    at 1% of the nodes: an outbreak that infects so many goes on to remove more.
    """
    share, share_se = stopped.outbreak_probability, stopped.outbreak_probability_se
    result = whole.assign(outbreak_probability=share, outbreak_probability_se=share_se)
    size_error = whole.major_size_se / whole.major_size
    for name in COUNTS:
        size = whole[name] / whole.outbreak_probability
        result[name] = share * size
        result[f"{name}_se"] = size * np.hypot(share_se, share * size_error)
    return result.where(whole.major_size_se.notnull(), whole).assign(runs=stopped.runs)


def vaccination(lab: Lab, family: str) -> LabJob:
    """The same curves under vaccination; an effort of 0 is no measure."""
    plan = PLANS[lab.scale]
    is_real = family in REAL_NETWORKS
    arguments = hs.DiscreteSIR(_COARSE if is_real else _FINE), (0, *EFFORTS)
    counts = (1, plan.real_sweeps) if is_real else plan.sweeps
    return _job(lab, "vaccination sweeps", family, None, arguments, counts)


def draws(lab: Lab, family: str) -> LabJob:
    """The curves under acquaintance vaccination, with the effort read as draws a node."""
    arguments = hs.DiscreteSIR(_FINE), hs.AcquaintanceVaccination(EFFORTS, count="draws")
    return _job(
        lab, "vaccination sweeps by draws", family, None, arguments, PLANS[lab.scale].sweeps
    )


def below_threshold(lab: Lab, family: str, detection: float) -> LabJob:
    """Short runs, at every size of network."""
    threshold = float(hs.theory.threshold(DEGREES[family], hs.Quarantine(detection)))
    model = hs.DiscreteSIR([round(share * threshold, 4) for share in (0.25, 0.5, 0.75)])
    arguments, plan = (model, hs.Quarantine(detection)), PLANS[lab.scale]
    kind = f"quarantine {detection} below threshold"
    return _job(lab, kind, family, plan.n_nodes, arguments, plan.below)


def plane(lab: Lab) -> list[LabJob]:
    """Points across the plane of detection and transmissibility, for each of `DEGREES`."""
    plan = PLANS[lab.scale]
    arguments = hs.DiscreteSIR([0.15, 0.35, 0.55, 0.75, 0.95]), hs.Quarantine(_PLANE_DETECTIONS)
    return [
        _job(lab, "quarantine across the plane", family, plan.n_nodes[0], arguments, plan.by_effort)
        for family in DEGREES
    ]


def by_effort(lab: Lab) -> list[LabJob]:
    """Quarantine and vaccination on the scale-free networks, over the effort."""
    plan, model = PLANS[lab.scale], hs.DiscreteSIR([0.5, 1])
    detected = model, hs.Quarantine(_MANY_EFFORTS)
    vaccinated = model, _MANY_EFFORTS
    return [
        _job(lab, "quarantine by effort", SCALE_FREE, None, detected, plan.by_effort),
        _job(lab, "vaccination sweeps by effort", SCALE_FREE, None, vaccinated, plan.sweeps),
    ]


def _job(
    lab: Lab,
    kind: str,
    family: str,
    n_nodes: int | tuple[int, ...] | None,
    arguments: tuple[Any, Any],
    counts: tuple[int, int],
) -> LabJob:
    n_nodes = n_nodes or network_sizes(lab)[1]
    sizes = " and ".join(f"{size:,}" for size in np.atleast_1d(n_nodes).tolist())
    name, source = f"{kind}, {family}, N = {sizes}", _random_network(family, n_nodes)
    if family in REAL_NETWORKS:
        name, source = f"{kind}, {family}", real_file(lab, family)
    if not isinstance(arguments[1], tuple):  # a measure, and no efforts to compare at
        return LabJob(name, hs.outbreak_sizes, source, arguments, *counts, _AS_PUBLISHED)
    return LabJob(name, hs.compare_measures, source, arguments, *counts, {"measures": VACCINATIONS})


def _random_network(family: str, n_nodes: int | tuple[int, ...]) -> Any:
    if family == SCALE_FREE:
        return hs.ConfigurationModel(_LAW, n_nodes)
    return hs.ErdosRenyi(n_nodes, _LAW.mean)
