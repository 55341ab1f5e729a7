"""What is the least quarantine or vaccination that stops it?"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..models.features import Feature
from ..networks.groups import groups_by
from .choices import VaccinationList, shortest_list
from .estimates import chance_in
from .groups import GroupSizes, group_sizes
from .outbreaks import Need, need_for_measures
from .predictions import Theory, major_sizes, means_by_transmissibility, quarantine_by_effort
from .study import Study

_DRAWN_EFFORTS = 0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9


@dataclass(frozen=True)
class LeastEfforts:
    result: xr.Dataset  # of `required_effort`
    vaccination_list: VaccinationList | None

    def of(self, kind: str) -> xr.Dataset:
        return self.result.sel(measure=kind).squeeze()


@dataclass
class Containment:
    """What was not asked for is None."""

    plan: list[Any]
    outcomes: dict[str, xr.Dataset]  # of `outbreak_sizes`, under "none" and each form of the plan
    theory: Theory = field(default_factory=Theory)
    need: Need | None = None  # None for a list of transmissibilities
    least: LeastEfforts | None = None
    group_sizes: GroupSizes | None = None
    by_effort: xr.Dataset | None = None  # of `compare_measures`
    predicted_sizes: Any = None
    predicted_curves: Any = None  # over the transmissibility if it is a list, or else the effort


def least_efforts(
    study: Study, model: Any, kinds: Sequence[type], step: str = "required_effort"
) -> LeastEfforts:
    """With targeted vaccination comes the list of whom to vaccinate."""
    options, parts = {"risk": study.risk, **study.cut}, list[xr.Dataset]()
    # Sweeps cover every index case at once, and the verb knows how few of them will do.
    sweeps = model._has(Feature.GENERATIONS) and not getattr(study.source, "directed", False)

    def runs_for(kind: type) -> int | None:
        if study.search_runs is None or (sweeps and kind is not hs.Quarantine):
            return None
        return study.search_runs

    for runs, group in groupby(kinds, runs_for):
        levers = list(group)
        name = f"{step}-{len(parts) + 1}" if parts else step
        parts.append(study.run(name, runs, hs.required_effort, model, measures=levers, **options))
    result = xr.concat(parts, "measure")
    targeted = result.reindex(measure=["TargetedVaccination"]).squeeze()
    has_list = is_single(model) and targeted["effort"] > 0 and study.job.networks == 1
    return LeastEfforts(result, shortest_list(study, model) if has_list else None)


def is_single(model: Any) -> bool:
    return all(len(values) == 1 for _, values in model._axes())


def find_containment(
    study: Study,
    model: Any,
    is_assumed: bool,
    kinds: list[type],
    plan: list[Any],
    efforts: list[float] | None = None,
    by: str | None = None,
) -> Containment:
    """Test a ``plan``, find the least effort for the ``kinds``, and compare them at ``efforts``."""
    groups_by(study.source, by)  # refuses an unknown attribute, before any work
    found = Containment(plan, {})
    # What the network may refuse comes first, and the long search last.
    if kinds and (efforts or (study.draws and is_single(model))):
        _compare_efforts(found, study, model, kinds, efforts or _reachable_efforts(study))
    plans = _simulate_plans(found, study, model)
    found.predicted_sizes = major_sizes(found.theory, study, model, plans)
    if is_single(model):
        chance = chance_in(found.outcomes["none"].squeeze())
        found.need = need_for_measures(study, chance, is_assumed)
    elif study.draws:
        found.predicted_curves = means_by_transmissibility(found.theory, study, model, plans)
    if by is not None:
        found.group_sizes = group_sizes(study, model, plans, by)
    if kinds:
        found.least = least_efforts(study, model, kinds)
    return found


def _compare_efforts(
    found: Containment, study: Study, model: Any, kinds: list[type], efforts: list[float]
) -> None:
    options = {"measures": kinds, **study.cut}
    runs = study.runs(len(efforts) * len(kinds))
    found.by_effort = study.run(
        "compare_measures", runs, hs.compare_measures, model, efforts, **options
    )
    has_formula = model._has(Feature.GENERATIONS) and hs.Quarantine in kinds
    if study.draws and is_single(model) and has_formula:
        found.predicted_curves = quarantine_by_effort(found.theory, study, model, max(efforts))


def _simulate_plans(found: Containment, study: Study, model: Any) -> dict[str, Any]:
    """Fill in the outcomes, and return the measures behind each."""
    run, plan = partial(study.run, **study.cut), found.plan
    planned = run("plan", study.runs(), hs.outbreak_sizes, model, plan) if plan else None
    found.outcomes["none"] = run("outbreak_sizes", study.runs(), hs.outbreak_sizes, model)
    plans: dict[str, Any] = {"none": None}
    if planned is not None and "detection" not in planned.dims:
        found.outcomes["plan"], plans["plan"] = planned, plan
    elif planned is not None:
        for share in planned["detection"].values.tolist():
            name = f"plan at {100 * share:.10g}% detection"
            found.outcomes[name] = planned.sel(detection=share, drop=True)
            plans[name] = [measure._at({"detection": share}) for measure in plan]
    return plans


def reachable_coverage(study: Study) -> float:
    """Acquaintance vaccination reaches neither index cases nor those who are nobody's contact."""
    start, named = study.job.start, np.unique(study.network._adjacency.neighbours).size
    return max(0, 0.95 * (named - (len(start) if isinstance(start, list) else 1)) / study.n_nodes)


def _reachable_efforts(study: Study) -> list[float]:
    return [effort for effort in _DRAWN_EFFORTS if effort <= reachable_coverage(study)]
