"""The report's decision: the least of each measure, the plans side by side, and which to take."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import hubspread as hs

from ..models.features import Feature
from .containment import LeastEfforts, least_efforts, reachable_coverage
from .delays import longest_delays
from .estimates import Estimate, chance_in
from .outbreaks import Need, major_chance, need_for_measures
from .outlook import chance_with_no_measure
from .plans import PlanComparison, find_comparison
from .predictions import Theory, quarantine_by_effort
from .standard_plans import CaseFinding, can_vaccinate, standard_plans, ways_to_find_cases
from .survey import Survey

_VACCINATIONS = hs.TargetedVaccination, hs.AcquaintanceVaccination, hs.RandomVaccination
_EFFORTS = np.linspace(0, 1, 11).round(2).tolist()
_COVERAGES = 8
_DETECTIONS = 0.5, 1.0
_CHECKED_EFFORTS = 0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5
_TOLERATED = 0.05


@dataclass(frozen=True)
class LeastTesting:
    way: CaseFinding
    curve: pd.DataFrame
    effort: Estimate  # in steps of the curve; NaN where no effort is enough
    days_at_home: Estimate | None  # at that effort


@dataclass(frozen=True)
class BestTracing:
    """Prompt quarantine, which bounds what tracing could do in continuous time."""

    least: LeastEfforts
    longest_delays: xr.Dataset | None  # None if no detection is enough


@dataclass(frozen=True)
class QuarantineCheck:
    """Discrete SIR at the disease's transmissibility, under quarantine, beside its formula."""

    transmissibility: float
    result: xr.Dataset
    predicted: Any
    theory: Theory


@dataclass(frozen=True)
class Decision:
    need: Need
    comparison: PlanComparison
    #: The plan to take; None if no measure is needed, or there is no plan.
    chosen: str | None
    #: The best plan without a vaccine, if the chosen one is a standard plan that needs one.
    without_vaccine: str | None
    least: LeastEfforts | None
    curves: dict[Any, pd.DataFrame]  # the chance at each effort, for the measures of ``least``
    testing: list[LeastTesting]
    best_tracing: BestTracing | None
    quarantine_check: QuarantineCheck | None


def find_decision(survey: Survey) -> Decision:
    need = need_for_measures(survey, chance_with_no_measure(survey), survey.disease.is_assumed)
    acts = need in (Need.PROBABLY, Need.CLEARLY)
    least, curves, testing, tracing = None, {}, [], None
    if acts and survey.ends:
        kinds = [*_VACCINATIONS * can_vaccinate(survey), *[hs.Quarantine] * survey.is_discrete]
        if kinds:
            least = least_efforts(survey, survey.model, kinds)
            curves = {kind: _curve_of(survey, kind, least) for kind in kinds}
        testing = [_least_testing(survey, way) for way in ways_to_find_cases(survey)]
        tracing = None if survey.is_discrete else _best_tracing(survey)
    comparison = _compare_plans(survey, least)
    chosen, without_vaccine = comparison.best(comparison.others) if acts else None, None
    if survey.plans is None and chosen and comparison.average(chosen, "doses").value:
        others = [x for x in comparison.others if not comparison.average(x, "doses").value]
        without_vaccine = comparison.best(others)
    check = _quarantine_check(survey)
    return Decision(
        need, comparison, chosen, without_vaccine, least, curves, testing, tracing, check
    )


def _compare_plans(survey: Survey, least: LeastEfforts | None) -> PlanComparison:
    """No measure comes first. The list to vaccinate joins in, unless the user has own plans."""
    given = dict(standard_plans(survey) if survey.plans is None else survey.plans)
    idle = next((name for name, measures in given.items() if not measures), "No measure")
    idle += " at all" * bool(given.get(idle))  # the user's own plan may have this name
    plans, chances = {idle: None, **given}, {idle: chance_with_no_measure(survey)}
    if least and (listed := least.vaccination_list) and not any((survey.plans or {}).values()):
        name = f"Vaccinate the {len(listed.nodes):,} people on the list"
        plans[name], chances[name] = listed.measure, listed.chance
    comparison = find_comparison(survey, survey.model, plans, survey.runs(), survey.until)
    if not survey.ends:
        return comparison
    for number, (name, measures) in enumerate(plans.items()):
        if name not in chances:
            chances[name] = major_chance(survey, f"chance-plan-{number}", survey.model, measures)
    return replace(comparison, closer_chances=chances)


def _curve_of(survey: Survey, kind: type, least: LeastEfforts) -> pd.DataFrame:
    """A vaccination's goes a little beyond the least that is enough, if the network allows."""
    efforts, effort = _EFFORTS, Estimate.of(least.of(kind.__name__), "effort")
    if kind is not hs.Quarantine:
        most = reachable_coverage(survey) if kind is hs.AcquaintanceVaccination else 0.95
        most = np.fmin(np.fmax(1.25 * effort.value, effort.high), most)
        efforts = np.unique(np.linspace(0, most, _COVERAGES).round(4)).tolist()
    return _curve(survey, kind.__name__, survey.search_runs, kind(efforts), efforts)


def _curve(
    survey: Survey, key: str, runs: int | None, measures: Any, efforts: list[float]
) -> pd.DataFrame:
    options = {"stop_when_major": True, **survey.cut}
    result = survey.run(f"effort-{key}", runs, hs.outbreak_sizes, survey.model, measures, **options)
    chance, low, high = (np.ravel(part) for part in chance_in(result))
    columns = {"effort": efforts, "outbreak_probability": chance, "low": low, "high": high}
    return pd.DataFrame(columns)


def _least_testing(survey: Survey, way: CaseFinding) -> LeastTesting:
    curve = _curve(survey, way.key, survey.runs(), way.at(_EFFORTS), _EFFORTS)

    def first(column: str, back: int = 0) -> float:
        """The effort from which on all greater ones are enough too, or one before it."""
        failing = np.flatnonzero(curve[column] > survey.risk)
        place = failing[-1] + 1 if len(failing) else 0
        return float(curve["effort"][max(place - back, 0)]) if place < len(curve) else math.nan

    effort = Estimate(first("outbreak_probability"), first("low", 1), first("high"))
    if math.isnan(effort.value):
        return LeastTesting(way, curve, effort, None)
    plan = {way.name: way.at(effort.value)}  # compare_plans allows for rare, costly outbreaks
    runs = survey.afresh().run(
        f"least-{way.key}", survey.runs(), hs.compare_plans, survey.model, plan
    )
    days = Estimate.of(runs.sel(plan=way.name, outcome="person_time"), "average")
    return LeastTesting(way, curve, effort, days)


def _best_tracing(survey: Survey) -> BestTracing:
    least = least_efforts(survey, survey.model, [hs.Quarantine], "least-quarantine")
    if least.result["effort"].isnull().all():
        return BestTracing(least, None)
    return BestTracing(least, longest_delays(survey, survey.model, hs.Quarantine(_DETECTIONS), []))


def _quarantine_check(survey: Survey) -> QuarantineCheck | None:
    model, network, theory = survey.model, survey.network, Theory()
    chance = model.transmissibility if survey.is_discrete else survey.disease.transmissibility
    is_plain = not (model._has(Feature.OWN_RULES) or network._weighted or network.directed)
    if chance is None and survey.ends and is_plain:
        chance = theory.predict(hs.theory.epidemic.transmissibility, model)
    if chance is None or survey.has_calendar:
        return None
    discrete, options = hs.DiscreteSIR(chance), {"measures": [hs.Quarantine], **survey.cut}
    result = survey.run(
        "discrete", survey.runs(), hs.compare_measures, discrete, _CHECKED_EFFORTS, **options
    )
    predicted = quarantine_by_effort(theory, survey, discrete, _CHECKED_EFFORTS[-1])
    if survey.is_discrete and predicted is not None:
        curve = predicted["outbreak_probability"].squeeze().interp(effort=list(_CHECKED_EFFORTS))
        theory.judge(curve, chance_in(result.squeeze("measure")), _TOLERATED)
    return QuarantineCheck(float(chance), result, predicted, theory)
