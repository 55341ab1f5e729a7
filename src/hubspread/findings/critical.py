"""Does it stay, how far does a contagion get, and where is the threshold?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.errors import NoFormulaError
from ..models.features import Feature
from ..models.periods import Exponential, mean_of
from .estimates import Estimate
from .predictions import Theory
from .study import Study

_ENDEMIC_RUNS = 16
#: The rates to try, as multiples of the theory's threshold.
_AROUND_THRESHOLD = np.array([0.5, 0.7, 0.85, 1, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 2.5])
_TOLERATED = 0.05


@dataclass(frozen=True)
class EndemicStates:
    result: xr.Dataset  # of `endemic_state`
    #: The rate at which the susceptibility is highest, unless that is an end of the range.
    peak_rate: float | None
    threshold_rates: dict[str, float]  # by the theory's method, the best first


@dataclass(frozen=True)
class ContagionSizes:
    result: xr.Dataset  # of `outbreak_sizes`
    expected: Any  # the theory's mean share, or None
    theory: Theory


def threshold_rates(study: Study, model: Any) -> dict[str, float]:
    """Those that have a formula. They hold for SIS with an exponential period."""
    rates: dict[str, float] = {}
    if isinstance(model, hs.SIS) and not study.is_timed:
        for method in "pair", "eigenvalue", "degrees":
            try:
                product = hs.theory.epidemic.endemic_threshold(study.network, method=method)
            except NoFormulaError:
                continue
            rates[method] = float(product) / mean_of(model._infectious)
    return rates


def find_endemic_states(
    study: Study, model: Any, measures: list[Any], duration: float | None, chooses_rates: bool
) -> EndemicStates:
    """If it ``chooses_rates``, they replace the model's, and lie around the theory's threshold."""
    thresholds = threshold_rates(study, model)
    if chooses_rates:
        if not math.isfinite(centre := next(iter(thresholds.values()), math.inf)):
            raise NoFormulaError("No threshold is known to choose rates around", "give the rates.")
        model = replace(model, rate=[float(f"{x:.3g}") for x in centre * _AROUND_THRESHOLD])
    runs = math.ceil(_ENDEMIC_RUNS / study.job.networks)
    result = study.run("endemic_state", runs, hs.endemic_state, model, measures, duration=duration)
    peak = None
    if result["susceptibility"].dims == ("rate",):
        rates, highest = result["rate"], result["susceptibility"].idxmax()
        peak = float(highest) if rates.min() < highest < rates.max() else None
    holds = thresholds and not measures and isinstance(model._infectious, Exponential)
    return EndemicStates(result, peak, thresholds if holds else {})


def find_contagion(study: Study, model: Any, measures: list[Any], start: Any) -> ContagionSizes:
    """``start`` may be a sweep, which that of the study cannot."""
    result = study.run("sizes", study.runs(), hs.outbreak_sizes, model, measures, start=start)
    theory, case = Theory(), (study.degrees, model, measures)
    if start in (None, hs.RandomNodes()):
        expected = theory.predict(hs.theory.mean_fraction, *case)
    else:
        expected = theory.predict(hs.theory.final_size, *case, start=start)
    if expected is not None:
        expected, mean, margin = xr.DataArray(expected), result["infected"], result["infected_se"]
        theory.judge(expected, Estimate(mean, mean - 2 * margin, mean + 2 * margin), _TOLERATED)
    return ContagionSizes(result, expected, theory)


def find_critical_point(
    studies: Sequence[Study], model: Any, measures: Sequence[list[Any]]
) -> xr.Dataset:
    """Each study is of one size, and has its own ``measures``."""
    results = []
    for study, own in zip(studies, measures, strict=True):
        verb, runs = hs.endemic_state, math.ceil(_ENDEMIC_RUNS / study.job.networks)
        if not model._has(Feature.ENDLESS):
            verb, runs = hs.outbreak_sizes, study.runs()  # type: ignore[assignment]
        results.append(study.run(f"n_nodes={study.n_nodes}", runs, verb, model, own))
    return hs.analysis.critical_point(results)
