"""How soon does it spread, and who is hit first?"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..analysis.samples import describe
from ..base.errors import InputError
from ..models.features import Feature
from .estimates import mean_of
from .predictions import Agreement, Theory
from .study import Study

_PERCENTS = 1, 10, 50
_TREE_SIZE = 100
_TOLERATED = 0.1


@dataclass(frozen=True)
class Arrivals:
    result: xr.Dataset  # of `arrival_times`, in rank order and without the index cases
    by_time: bool  # whether the earliest come first, or else those most likely to be infected
    n_listed: int


@dataclass(frozen=True)
class SpreadTimes:
    result: xr.Dataset  # of `infection_times`
    asked: list[int]  # the sizes to give the time for
    expected: Any  # the theory's mean times, or None
    theory: Theory
    growth_rate_after_hub: float
    arrivals: Arrivals | None
    #: For figures: the sizes that any run reached by spreading, the one of those nearest to 100,
    #: and the "fastest" and the "slowest" run to it.
    grown: list[int]
    tree_size: int
    trees: dict[str, hs.Outbreak]
    measures: list[Any]
    unchecked: xr.Dataset | None  # with measures, the same runs without them

    def time_bought(self) -> tuple[xr.DataArray, xr.DataArray]:
        """How much later the outbreaks that reach each asked size do so, and the error of that."""
        assert self.unchecked is not None
        (later, one, _), (sooner, other, _) = (
            describe(own["time_to_reach"].sel(n_infected=self.asked))
            for own in (self.result, self.unchecked)
        )
        return later - sooner, (one**2 + other**2) ** 0.5


@dataclass(frozen=True)
class FastestSpread:
    """SI at the disease's highest rate, which no outbreak of the disease can outrun."""

    result: xr.Dataset
    expected: Any
    theory: Theory


def find_timing(
    study: Study,
    model: Any,
    measures: list[Any],
    *,
    sizes: list[int] | None = None,
    times: list[float] | None = None,
    hub_fraction: float = 0.3,
    method: str = "branching",
    top: int = 0,
) -> SpreadTimes:
    """The time to reach ``sizes``, the size at ``times``, and the ``top`` nodes hit first."""
    n_nodes, theory, expected = study.n_nodes, Theory(), None
    usual = {math.ceil(share * n_nodes / 100) for share in _PERCENTS}
    asked = sizes or sorted(usual - {1}) or [n_nodes]  # one node is where every run begins
    largest = asked[-1] if sizes or model._has(Feature.ENDLESS) else n_nodes
    steps = range(math.ceil(10 * math.log10(largest)))  # fits and figures need ten sizes a decade
    grid = sorted({*(round(10 ** (step / 10)) for step in steps), *asked, largest})
    watched = {"sizes": grid, "times": times, "hub_fraction": hub_fraction}
    job = study.runs(), hs.infection_times, model
    result = study.run("infection_times", *job, measures, **watched)
    unchecked = study.run("without_measures", *job, **watched) if measures else None
    if study.job.start is None and model._features == hs.SI._kind and not measures:
        expected = _expected_times(theory, study, model, result, asked, method=method)
    try:
        growth = float(hs.analysis.growth_after_hub(result)["growth_rate"])
    except InputError:  # too few runs grew after a hub
        growth = math.nan
    grown = result["n_infected"].values[(result["time_to_reach"] > 0).any("run").values].tolist()
    size, trees = min(grown, key=lambda size: abs(size - _TREE_SIZE), default=0), {}
    if study.draws and grown and not study.is_lazy:
        runs = zip(("fastest", "slowest"), hs.analysis.extreme_runs(result, size), strict=True)
        trees = {speed: hs.replay(study.source, result, run, size=size) for speed, run in runs}
    arrivals = find_arrivals(study, model, measures, top)
    figures = grown, size, trees
    return SpreadTimes(
        result, asked, expected, theory, growth, arrivals, *figures, measures, unchecked
    )


def find_arrivals(study: Study, model: Any, measures: list[Any], top: int) -> Arrivals | None:
    if not top:
        return None
    result = study.run("arrival_times", study.runs(), hs.arrival_times, model, measures)
    risk, time = result["risk"].values, result["mean_time"].values
    by_time = not model._has(Feature.RECOVERY)
    order = np.lexsort((-risk, time) if by_time else (time, -risk))
    order = order[(time[order] != 0) | (risk[order] < 1)]
    return Arrivals(result.isel(node=order), by_time, top)


def fastest_spread(study: Study, model: Any, goal: int) -> FastestSpread | None:
    """Up to ``goal`` cases. None for a disease that SI does not bound."""
    if model._has(Feature.GENERATIONS) or not (rate := _highest_rate(model)) or goal < 2:
        return None
    sizes = np.unique(np.geomspace(1, goal, 25).round().astype(int)).tolist()
    model, theory = hs.SI(rate), Theory()
    options = {"sizes": sizes, "wait_for_hub": False}
    result = study.run("fastest", study.runs(), hs.infection_times, model, **options)
    if not result["time_to_reach"].isel(n_infected=-1).count():
        return None
    return FastestSpread(result, _expected_times(theory, study, model, result, sizes), theory)


def _highest_rate(model: Any) -> float | None:
    """None if the rate varies by node, if infection also comes from outside, or comes again."""
    disease = model._disease
    if any(disease._attributes()) or disease._flow.begins_by_itself:
        return None
    if model._has(Feature.REINFECTION) or not model._has(Feature.RECOVERY):
        return None
    factors = [factor for rule in disease._flow.infections for factor in rule._factors.values()]
    return float(disease.rate * max(factors) * disease.susceptibility * disease.infectiousness)


def _expected_times(
    theory: Theory, study: Study, model: hs.SI, result: xr.Dataset, judged: Any, **options: Any
) -> Any:
    """The theory's mean times, if it has any; they are ``judged`` at some of the sizes."""
    where = {"n_nodes": study.n_nodes, "sizes": result["n_infected"].values}
    formula = hs.theory.mean_infection_time
    if (expected := theory.predict(formula, study.degrees, model, **where, **options)) is None:
        return None
    known = expected.sel(n_infected=slice(2, None)).dropna("n_infected")
    if not known.size and result["time_to_reach"].max() > 0:  # it expects no spread at all
        theory.agreement = Agreement("misfits", {}, math.inf)
    sizes = np.intersect1d(known["n_infected"], judged)
    # Below ten nodes, runs in small components count in the simulation but not in the theory.
    sizes = sizes[sizes >= 10] if any(sizes >= 10) else sizes
    mean = mean_of(result["time_to_reach"].sel(n_infected=sizes))
    theory.judge(known.sel(n_infected=sizes), mean, _TOLERATED, unit=mean.value)
    return expected
