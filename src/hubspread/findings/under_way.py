"""An outbreak under way: who is infected now, what comes next, and what still helps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

import hubspread as hs

from ..base import checks
from ..base.errors import InputError
from ..base.spelling import option
from ..formats.cases import Cases
from ..verbs.parts.line_list import require_known_links
from ..verbs.parts.posterior import Posterior
from .disease import Disease
from .fits import find_fit, usual_r0
from .plans import PlanComparison, find_comparison
from .standard_plans import standard_plans
from .study import Study, built
from .survey import Survey

WEEKS_AHEAD = 4
#: Cases are worth testing from this chance of being infectious, or on the way to it.
WORTH_A_TEST = 0.05
_OPTIONS = "today", "state", "reporting", "began", "samples", "sweeps"
_WIDE_R0 = 0.2, 30.0


@dataclass(frozen=True)
class Observations:
    """What is known of the outbreak so far. ``options`` are further ones of `reconstruct`."""

    cases: Any
    measures: Any = None  # those in force until today
    unknown: Mapping[str, Any] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, cases: Any, measure: Any = None, unknown: Any = None, **options: Any) -> Self:
        for name in options:
            checks.choice("A name in so_far", name, ("measure", "unknown", *_OPTIONS))
        is_read = isinstance(cases, Cases | Mapping | pd.Series)
        return cls(cases if is_read else hs.read_cases(cases), measure, unknown, options)

    @property
    def are_counts(self) -> bool:
        return isinstance(self.cases, Cases) and self.cases.onsets is None


def network_for(seen: Observations | None, source: Any, seed: int) -> Any:
    """One network. It is drawn from a random one, unless cases are named."""
    return built(source, seed) if seen is None or seen.are_counts else require_known_links(source)


def find_past(study: Study, disease: Disease, seen: Observations) -> xr.Dataset:
    """The result of `reconstruct`, or of `fit` if the cases have no names.

    R0 is estimated too, unless the disease says how contagious it is or ``unknown`` is empty.
    """
    unknown = dict(seen.unknown or {})
    if not (disease.strengths or {"r0", "rate"} & set(unknown) or seen.unknown == {}):
        unknown["r0"] = usual_r0(study, disease, _WIDE_R0)
    disease = disease if disease.strengths or disease.own else replace(disease, rate=1)
    if seen.are_counts:
        return _fit_counts(study, disease, seen, unknown)

    def reconstruct(*given: Any, networks: int, runs: Any = None, **named: Any) -> xr.Dataset:
        return hs.reconstruct(*given, **named)

    model, options = disease.model(study.contacts), {"cases": seen.cases, **seen.options}
    return study.run("past", None, reconstruct, model, seen.measures, unknown=unknown, **options)


def _fit_counts(study: Study, disease: Disease, seen: Observations, unknown: Any) -> xr.Dataset:
    for name in {"today", "sweeps"} & set(seen.options):
        raise InputError(
            f"{option(name)} is for a line list, and the cases are counts; leave it out."
        )
    if not unknown:
        raise InputError(
            f"The cases are counts, which are used to estimate R0. Leave out {option('r0')} and "
            f"{option('rate')}, or give a narrow range in {option('unknown')}."
        )
    options = {"state": next(iter(disease.at(1)._disease.symptomatic), None), **seen.options}
    own = study.varied(job=replace(study.job, runs=None))  # those are for the forecast
    return find_fit(own, disease, seen.measures, seen.cases, unknown, **options)


def whom_to_test(past: xr.Dataset) -> pd.DataFrame:
    """Those who are not on the list, the likeliest to be a case first."""
    table = past[["ill", "infectious", "listed"]].reset_coords(drop=True).to_dataframe()
    table = table[~table.pop("listed") & (table["ill"] >= WORTH_A_TEST)]
    return table.sort_values(["ill", "infectious"], ascending=False).reset_index()


@dataclass(kw_only=True)
class CaseSurvey(Survey):
    """The setting of a report on an outbreak under way."""

    seen: Observations

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.is_discrete:
            raise InputError(
                "The cases have days, and this disease counts generations. Give its periods, or "
                "leave the transmissibility out."
            )

    @property
    def day_zero(self) -> float | None:
        """Plans are checked before today is known. The verbs check their dates again."""
        return 0.0

    @property
    def past(self) -> xr.Dataset:
        return find_past(self, self.disease, self.seen)

    @property
    def from_today(self) -> "CaseSurvey":
        """With the disease that was estimated, and runs that go on from the present."""
        model = Posterior.of(self.past).median_model
        disease = replace(self.disease, r0=None, transmissibility=None, rate=model._rate)
        job = replace(self.job, start=hs.Today(), start_time=None)
        return self.varied(model=model, disease=disease, job=job)


def new_survey(seen: Observations | None, **settings: Any) -> Survey:
    """Of an outbreak under way if something was seen, and otherwise of a new one."""
    if seen is None:
        return Survey(**settings)
    for name in "risk", "major", "exposures":
        if settings.get(name) not in (None, getattr(Survey, name)):
            raise InputError(
                f"{option(name)} would be ignored: it is about a new outbreak, and with "
                f"{option('cases')} the report goes on from the present one. Leave it out."
            )
    return CaseSurvey(seen=seen, **settings)


@dataclass(frozen=True)
class Forecast:
    past: xr.Dataset
    curves: xr.Dataset  # by day, with no further measure
    ill: xr.DataArray  # over the runs: those who are infectious today, or on the way to it
    infectious: xr.DataArray

    @property
    def by_week(self) -> Any:
        """The new cases, over runs and weeks."""
        return self.curves["new_cases"].values[:, 1:].reshape(-1, WEEKS_AHEAD, 7).sum(axis=2)


def find_forecast(survey: CaseSurvey) -> Forecast:
    past, ahead = survey.past, survey.from_today
    disease, times = ahead.model._disease, np.arange(7 * WEEKS_AHEAD + 1)
    state = survey.seen.options.get("state") or next(iter(disease.symptomatic), None)
    options = {"times": times, "case_state": state}
    curves = ahead.run("forecast", ahead.runs(), hs.epidemic_curves, past, **options)
    now, flow = curves["n_nodes"].sel(time=0), disease._flow
    ill, infectious = (
        now.sel(state=[*states]).sum("state") for states in (flow.ill, flow.infectious)
    )
    return Forecast(past, curves, ill, infectious)


@dataclass(frozen=True)
class LateDecision:
    comparison: PlanComparison
    #: Of the plans that clearly help, the cheapest that seems to avert as much as any.
    chosen: str | None


def find_late_decision(survey: CaseSurvey) -> LateDecision:
    ahead = survey.from_today
    given = dict(standard_plans(ahead) if survey.plans is None else survey.plans)
    idle = next((name for name, plan in given.items() if not plan), "No further measure")
    plans = {idle: None, **given}
    comparison = find_comparison(ahead, survey.past, plans, ahead.runs(), survey.until)
    helpful = [x for x in comparison.others if comparison.difference(x, "infections").high < 0]
    best = [name for name in comparison.fewest if name in helpful] or helpful
    return LateDecision(comparison, min(best, key=comparison.total_cost, default=None))
