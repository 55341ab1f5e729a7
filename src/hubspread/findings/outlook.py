"""The report's outbreaks with no measure: their chance, their course, and a typical one."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from .estimates import Estimate
from .outbreaks import Outbreaks, major_chance
from .predictions import Theory
from .survey import Survey
from .timing import FastestSpread, fastest_spread

_TIME_STEPS = 200
_PERCENTS = 1, 10, 25, 50, 75
_POINTS = 40
_FEWEST_STEPS, _FINE_STEPS = 20, 250  # of the time grid, up to the typical end of the growth
_CANDIDATES, _MOST_TRIES = 7, 200
_TOLERATED = 0.05


@dataclass(frozen=True)
class Growth:
    """How soon the major outbreaks reach each size."""

    times: xr.DataArray  # over runs and sizes; NaN where a run stays smaller
    marks: list[int]  # some round sizes
    goal: int  # one of those, which is major and which most major outbreaks reach
    last: int  # beyond this size, a time would stand for ever fewer of them
    fastest: FastestSpread | None
    typical: hs.Outbreak | None


@dataclass(frozen=True)
class Outlook:
    chance: Estimate
    outbreaks: Outbreaks
    growth: Growth | None  # None if no run was major
    theory: Theory
    #: The simulated and the predicted "chance" and "size", where there are both.
    checks: dict[str, tuple[Estimate, float]]


def outbreaks_under(survey: Survey, step: str = "no-measure", measures: Any = None) -> Outbreaks:
    times = survey.until and np.linspace(0, survey.until, _TIME_STEPS + 1)
    return Outbreaks.simulate(survey, step, survey.model, measures, times)


def chance_with_no_measure(survey: Survey) -> Estimate:
    """Every section of the report takes it from here."""
    if survey.ends:
        return major_chance(survey, "chance-no-measure", survey.model)
    return outbreaks_under(survey).chance


def find_outlook(survey: Survey) -> Outlook:
    chance, outbreaks, theory = chance_with_no_measure(survey), outbreaks_under(survey), Theory()
    checks = {}
    for name, found, formula in (
        ("chance", chance, hs.theory.outbreak_probability),
        ("size", outbreaks.size, hs.theory.final_size),
    ):
        has_value = survey.ends and not math.isnan(found.value)
        if (
            has_value
            and (value := theory.predict(formula, survey.source, survey.model)) is not None
        ):
            checks[name] = found, float(value)
    if checks:
        table = np.array([[*found, value] for found, value in checks.values()], float)
        *simulated, predicted = (xr.DataArray(x, {"quantity": list(checks)}) for x in table.T)
        theory.judge(predicted, Estimate(*simulated), _TOLERATED)
    growth = _growth(survey, outbreaks) if outbreaks.n_chosen else None
    return Outlook(chance, outbreaks, growth, theory, checks)


def _growth(survey: Survey, outbreaks: Outbreaks) -> Growth:
    counts, n_nodes = outbreaks.chosen["n_infections"], survey.n_nodes
    usual, most = int(counts.quantile(0.5, method="lower")), int(counts.quantile(0.1))
    marks = {math.ceil(share * n_nodes / 100) for share in _PERCENTS}
    marks = {mark for mark in marks if 1 < mark <= usual} or {usual}
    reached_by_most = [mark for mark in marks if mark <= min(most, math.ceil(n_nodes / 2))]
    goal = max([*reached_by_most, survey.largest_minor + 1])
    last = max(goal, most)
    # The first few cases take as long as thousands do later, so they need points of their own.
    steps = [*np.geomspace(1, last, _POINTS // 2), *np.linspace(1, last, _POINTS), *marks, goal]
    times = _times_to_reach(survey, outbreaks, np.unique(np.round(steps).astype(int)))
    fastest = fastest_spread(survey, survey.model, min(goal, survey.largest_part))
    return Growth(times, sorted({*marks, goal}), goal, last, fastest, _typical(survey, outbreaks))


def _times_to_reach(survey: Survey, outbreaks: Outbreaks, sizes: Any) -> xr.DataArray:
    times = _crossings(outbreaks.chosen, sizes, survey.is_discrete)
    end, grid = float(times.max()), outbreaks.result["time"].values
    if survey.is_discrete or not 0 < times.isel(n_infected=-1).median() < _FEWEST_STEPS * grid[1]:
        return times
    # A long tail of the illness made the grid too coarse for the growth. The seed repeats the runs.
    finer = np.linspace(0, end + grid[1], _FINE_STEPS)
    again = Outbreaks.simulate(survey, "no-measure-early", survey.model, times=finer)
    return _crossings(again.result.isel(run=outbreaks.took_off.values), sizes, False)


def _crossings(runs: xr.Dataset, sizes: Any, in_steps: bool) -> xr.DataArray:
    totals = runs["new_cases"].cumsum("time").transpose("run", "time").values
    clock, times = runs["time"].values, np.full((len(totals), len(sizes)), np.nan)
    for row, total in zip(times, totals, strict=True):
        reached = sizes[sizes <= total[-1]]
        after = np.searchsorted(total, reached)
        before = np.maximum(after - 1, 0)
        # The k-th of n cases in one step of the grid is expected k / (n + 1) of the way through.
        part = 1 if in_steps else (reached - total[before]) / (total[after] - total[before] + 1)
        row[: len(reached)] = clock[before] + part * (clock[after] - clock[before])
    return xr.DataArray(times, {"n_infected": sizes}, ("run", "n_infected"))


def _typical(survey: Survey, outbreaks: Outbreaks) -> hs.Outbreak | None:
    """Of a few major outbreaks, the one nearest to the median size and the median time."""
    options = {"until": survey.until, **survey.job.one_run}
    seeds = range(survey.job.seed, survey.job.seed + _MOST_TRIES)
    runs = (hs.simulate(survey.source, survey.model, seed=seed, **options) for seed in seeds)
    timed = ((run, run.to_dataframe()["time"]) for run in runs)
    major = list(islice((one for one in timed if len(one[1]) > survey.largest_minor), _CANDIDATES))
    if not major:
        return None
    size = float(outbreaks.chosen["n_infections"].median())
    middle = np.median([times.median() for _, times in major]) or 1
    distances = [
        abs(len(times) / size - 1) + abs(times.median() / middle - 1) for _, times in major
    ]
    return major[np.argmin(distances)][0]
