"""How does a disease run in continuous time, and what do the user's measures change?"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import hubspread as hs

from ..models.features import Feature
from ..networks.groups import MOST_GROUPS, groups_by
from ..networks.timeline import TimedNetwork
from ..results.major import warn_of_major_start
from .delays import delay_map, longest_delays
from .groups import GroupSizes, group_sizes
from .outbreaks import Outbreaks, ill_states
from .predictions import Theory
from .study import Study
from .timing import Arrivals, find_arrivals

_CASES_FOR_A_CURVE = 50  # from fewer, each run lags behind the theory's curve by its own delay
_STEPS = 100


class OrderEffect(NamedTuple):
    """The same outbreaks on timed contacts and on their merged network."""

    timed: xr.Dataset
    merged: xr.Dataset
    until: float
    from_first_contact: bool  # although the study's outbreaks begin at random times


@dataclass
class EpidemicCourse:
    """What was not asked for is None."""

    plan: list[Any]
    times: list[float] | None  # those that the user asked for
    outbreaks: dict[str, Outbreaks]  # under "none", and under the "plan" if there is one
    theory: Theory = field(default_factory=Theory)
    predicted: dict[str, dict[str, Any]] = field(default_factory=dict)  # for each of those
    predicted_curves: Any = None
    group_sizes: GroupSizes | None = None
    group_curves: xr.Dataset | None = None
    order_effect: OrderEffect | None = None
    longest_delays: xr.Dataset | None = None
    delays_have_company: bool = False  # whether other measures act beside the quarantine
    delay_map: xr.Dataset | None = None
    arrivals: Arrivals | None = None

    @property
    def own(self) -> Outbreaks:
        return self.outbreaks["plan" if self.plan else "none"]


def find_course(
    study: Study,
    model: Any,
    *,
    quarantine: hs.Quarantine | None = None,
    ring: list[Any],
    others: list[Any],
    chooses_delays: bool = False,
    times: list[float] | None = None,
    top: int = 0,
    by: str | None = None,
) -> EpidemicCourse:
    """``ring`` goes with the quarantine. If that holds sequences it is mapped, not simulated."""
    groups = groups_by(study.source, by)  # refuses an unknown attribute, before any work
    if not model._has(Feature.ENDLESS):
        warn_of_major_start(study.job.start, study.n_nodes, study.major_share)
    is_map = quarantine is not None and any(quarantine._axes())
    plan = others if quarantine is None or is_map else [quarantine, *ring, *others]
    plans = {"none": [], "plan": plan} if plan else {"none": []}
    course = _curves(study, model, plans, times)
    clock = course.own.result["time"].values
    if by is not None and groups is not None:
        course.group_sizes = group_sizes(study, model, plans, by, times[-1] if times else None)
        if study.draws and len(groups.names) <= MOST_GROUPS:
            course.group_curves = study.run(
                "curves_by_group", study.runs(), hs.epidemic_curves, model, plan, times=clock, by=by
            )
    if study.is_timed:
        course.order_effect = _order_effect(study, model, plan, float(clock[-1]))
    if quarantine is not None and not model._has(Feature.ENDLESS):
        course.longest_delays = longest_delays(study, model, quarantine, [*ring, *others])
        course.delays_have_company = bool(ring or others)
        if is_map:
            delay = None if chooses_delays else quarantine.delay
            reach = float(course.own.result["n_infections"].mean()) / study.n_nodes
            course.delay_map = delay_map(study, model, quarantine, [*ring, *others], delay, reach)
    course.arrivals = find_arrivals(study, model, plan, top)
    return course


def _curves(
    study: Study, model: Any, plans: dict[str, list[Any]], times: list[float] | None
) -> EpidemicCourse:
    course = EpidemicCourse(plans.get("plan", []), times, {})
    for name, measures in plans.items():
        step = "epidemic_curves" if measures == course.plan else "epidemic_curves_no_measure"
        course.outbreaks[name] = Outbreaks.simulate(study, step, model, measures, times)
        if model._has(Feature.ENDLESS):
            course.outbreaks[name] = course.outbreaks[name].by_survival(model)
        elif times is None and study.job.start is None:  # the formulas start from one random case
            case, predict = (study.degrees, model, measures), Theory().predict
            course.predicted[name] = {
                "theory_probability": predict(hs.theory.outbreak_probability, *case),
                "theory_size": predict(hs.theory.final_size, *case),
            }
    if study.draws and not course.plan:
        course.predicted_curves = _edge_based(course.theory, study, model, course.own.result)
    return course


def _edge_based(theory: Theory, study: Study, model: Any, result: Any) -> Any:
    n_index = int(result["n_nodes"].sel(state=ill_states(model)).isel(run=0, time=0).sum())
    is_random = isinstance(study.job.start, hs.RandomNodes) and result["time"][0] == 0
    if not (model._features == hs.SIR._kind and is_random and n_index >= _CASES_FOR_A_CURVE):
        return None
    where = {"times": result["time"].values, "initial_fraction": n_index / study.n_nodes}
    return theory.predict(hs.theory.epidemic.edge_based_curve, study.degrees, model, **where)


def _order_effect(study: Study, model: Any, plan: list[Any], end: float) -> OrderEffect | None:
    contacts, job = study.source, study.job
    if not contacts.repeat:  # the merged network would spread on after the last contact
        job = replace(job, start_time=None) if job.start_time == "random" else job
        end = min(
            end, contacts._span[1] - float(TimedNetwork.of(contacts, job.start_time).start_time)
        )
    if end <= 0:
        return None
    fixed = study.varied(source=contacts.merged(), job=replace(job, start_time=None))
    times = np.linspace(0, end, _STEPS + 1)
    timed, merged = (
        own.run(step, study.runs(), hs.epidemic_curves, model, plan, times=times)
        for step, own in (("curves_timed", study.varied(job=job)), ("curves_merged", fixed))
    )
    return OrderEffect(timed, merged, end, job != study.job)
