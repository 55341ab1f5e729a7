"""Which plan averts the most infections, at what cost, and which is the one to take?"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..analysis.plans import priced, separate_costs
from ..base.errors import InputError
from ..engines.prepared import as_source
from ..engines.suitability import check_network
from ..models.grid import Grid
from ..models.plans import single_plans
from ..results.paired import paired_difference
from ..verbs.parts.posterior import Posterior
from .estimates import Estimate, RiskVerdict
from .study import Study

_USUAL_FINALISTS = 4


@dataclass(frozen=True)
class PlanComparison:
    """The first plan is the baseline."""

    plans: Mapping[str, Any]
    result: xr.Dataset  # of `compare_plans`
    risk: float
    until: float | None = None
    prices: Mapping[str, float] | None = None
    #: Chances of a major outbreak from more runs than the result has, where there are any.
    closer_chances: Mapping[str, Estimate] | None = None

    @property
    def baseline(self) -> str:
        return next(iter(self.plans))

    @property
    def others(self) -> list[str]:
        return list(self.plans)[1:]

    def average(self, plan: str, outcome: str) -> Estimate:
        if outcome == "outbreak_probability" and self.closer_chances:
            return self.closer_chances[plan]
        return Estimate.of(self.result.sel(plan=plan, outcome=outcome), "average")

    def difference(self, plan: str, outcome: str) -> Estimate:
        """From the baseline."""
        return Estimate.of(self.result.sel(plan=plan, outcome=outcome), "difference")

    def chance(self, plan: str) -> Estimate:
        return self.average(plan, "outbreak_probability")

    def verdict(self, plan: str) -> RiskVerdict:
        return self.chance(plan).against(self.risk)

    def costs(self, plan: str) -> dict[str, Estimate]:
        return {name: self.average(plan, name) for name in separate_costs(self.result)}

    def total_cost(self, plan: str) -> float:
        """Without prices, a day at home, a test and a dose each count as one."""
        prices = self.prices or dict.fromkeys(separate_costs(self.result), 1)
        return float(priced(self.result["average"].sel(plan=plan), prices))

    def best(self, among: list[str]) -> str | None:
        """The cheapest that clearly meets the risk, or else that seems to, or else the closest."""
        enough = [plan for plan in among if self.verdict(plan) is RiskVerdict.MEETS]
        if enough := enough or [plan for plan in among if self.chance(plan).value <= self.risk]:
            return min(enough, key=self.total_cost)
        ranks = {
            plan: (self.chance(plan).value, self.average(plan, "infections")) for plan in among
        }
        return min(ranks, key=ranks.__getitem__, default=None)

    @cached_property
    def judged(self) -> xr.Dataset:
        return hs.analysis.judge_plans(self.result, self.prices)

    @property
    def ties(self) -> list[list[str]]:
        """Sets of plans of which no two can be told apart by their infections.

        Every such pair is in one of them.
        """
        too_close, ties = self.judged["too_close"].values, list[list[int]]()
        for pair in combinations(range(len(too_close)), 2):
            if too_close[pair] and not any({*pair} <= {*tie} for tie in ties):
                tie = list(pair)
                for plan in range(len(too_close)):
                    if plan not in tie and too_close[plan, tie].all():
                        tie.append(plan)
                ties.append(sorted(tie))
        return [[list(self.plans)[place] for place in tie] for tie in ties]

    @property
    def fewest(self) -> list[str]:
        """The plan with the fewest infections, and then those that the runs cannot tell from it."""
        return _fewest(self.result["by_run"].sel(outcome="infections"))

    @property
    def unpriced(self) -> list[str]:
        """The costs that some plan has, and that the prices leave out."""
        if not self.prices:
            return []
        names = [name for name in separate_costs(self.result) if name not in self.prices]
        return [name for name in names if self.result["average"].sel(outcome=name).any()]

    @property
    def turns_on(self) -> dict[str, tuple[str, str] | None]:
        """For each fitted unknown, the plans with the fewest infections where it is low and high.

        None if the unknown does not clearly change which plan that is.
        """
        infections, turns = self.result["by_run"].sel(outcome="infections"), {}
        for name, values in self.result.coords.items():
            if values.dims == ("run",) and name not in ("run", "network") and self.others:
                low, high = np.quantile(values, [1 / 3, 2 / 3])
                thirds = values.values <= low, values.values >= high
                below, above = (_fewest(infections.isel(run=third)) for third in thirds)
                turns[str(name)] = None if set(below) & set(above) else (below[0], above[0])
        return turns


@dataclass(frozen=True)
class PlanChoice:
    finalists: PlanComparison  # the best comes first, or the closest if none is within the budget
    budget: Mapping[str, float]
    minimise: str
    n_plans: int
    runs: int  # of each finalist, on each network

    @property
    def best(self) -> str | None:
        return self.finalists.result.attrs["best"] or None

    @property
    def tied(self) -> list[str]:
        result = self.finalists.result
        return list(result["plan"][result["tied"]].values.tolist())

    @property
    def over_budget(self) -> list[str]:
        result = self.finalists.result
        return list(result["plan"][~result["within_budget"]].values.tolist())

    @property
    def unclear_limits(self) -> list[str]:
        """Those that lie inside the first plan's interval, so that more runs may turn a verdict."""
        means = {x: self.finalists.average(self.finalists.baseline, x) for x in self.budget}
        return [x for x, limit in self.budget.items() if means[x].low <= limit < means[x].high]

    @property
    def n_runs(self) -> int:
        return int(self.finalists.result.attrs["n_runs"])


def find_comparison(
    study: Study,
    model: Any,
    plans: Mapping[str, Any],
    runs: int,
    until: float | None = None,
    prices: Mapping[str, float] | None = None,
    **details: Any,
) -> PlanComparison:
    """``model`` may be a result of `fit`, and ``details`` are further options of the verb."""
    plans = checked_plans(study.source, model, plans, study.day_zero)
    result = study.run(
        "plans", runs, hs.compare_plans, model, plans, until=until, **study.cut, **details
    )
    return PlanComparison(plans, result, study.risk, until, prices)


def find_best_plan(
    study: Study,
    model: Any,
    plans: Mapping[str, Any],
    budget: Mapping[str, float],
    minimise: str,
    until: float | None,
    prices: Mapping[str, float] | None,
    **details: Any,
) -> PlanChoice:
    plans = checked_plans(study.source, model, plans, study.day_zero)
    runs = study.runs(_USUAL_FINALISTS)
    options = {"budget": budget, "minimise": minimise, "until": until, **study.cut, **details}
    result = study.run("plans", runs, hs.best_plan, model, plans, **options)
    finalists = {name: plans[name] for name in result["plan"].values.tolist()}
    comparison = PlanComparison(finalists, result, study.risk, until, prices)
    return PlanChoice(comparison, budget, minimise, len(plans), runs)


def checked_plans(
    source: Any, model: Any, plans: Mapping[str, Any], day_zero: float | None = None
) -> dict[str, Any]:
    """One plan for each combination of a plan's lists, once the network can take them all."""
    disease = Posterior.of(model).model if isinstance(model, xr.Dataset) else model
    network, singles = as_source(source), single_plans(disease, plans)
    for name, measures in singles.items():
        try:
            check_network(network, list(Grid.of(disease, measures).scenarios()), day_zero)
        except InputError as error:
            raise InputError(f"In the plan {name!r}: {error}") from error
    return singles


def _fewest(infections: xr.DataArray) -> list[str]:
    """The plan with the fewest, and then those that the runs cannot tell from it."""
    ranked = infections.sortby(infections.mean("run")).transpose("plan", "run")
    by_run = ranked.values[..., None]
    change, _, margin = paired_difference(by_run, by_run[:1], 0, 1)
    return list(ranked["plan"].values[~(change > margin)[:, 0]].tolist())
