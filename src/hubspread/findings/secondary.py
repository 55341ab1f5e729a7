"""How many others does a case infect, and how far does each plan push that down?"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

import hubspread as hs

from ..results.intervals import mean_interval
from .estimates import Estimate
from .plans import checked_plans
from .study import Study


@dataclass(frozen=True)
class MeasuredSpread:
    """Under one plan. An estimate is NaN where the runs hold no such cases."""

    result: xr.Dataset  # of `secondary_cases`
    index_r: Estimate
    #: Of the cases that the index cases infect. They are met over a link, like all later ones.
    next_r: Estimate
    top_share: Estimate
    generation_interval: Estimate | None  # None in a discrete model


def find_secondary(
    study: Study, model: Any, plans: Mapping[str, Any], times: list[float] | None
) -> dict[str, MeasuredSpread]:
    plans = checked_plans(study.source, model, plans)
    runs, found = study.runs(len(plans)), {}
    n_independent = study.job.networks if study.job.networks > 1 else runs

    def estimate(result: xr.Dataset, name: str) -> Estimate:
        value, error = float(result[name]), float(result[f"{name}_se"])
        return Estimate(value, *mean_interval(value, error, n_independent))

    for number, (name, measures) in enumerate(plans.items(), 1):
        step = f"secondary_cases_{number}"
        result = study.run(step, runs, hs.secondary_cases, model, measures, times=times)
        early, top = result.reindex(generation=[0, 1]), estimate(result, "top_share")
        found[name] = MeasuredSpread(
            result,
            estimate(early.sel(generation=0), "r_by_generation"),
            estimate(early.sel(generation=1), "r_by_generation"),
            top._replace(high=min(top.high, 1)),
            estimate(result, "generation_interval") if "generation_interval" in result else None,
        )
    return found
