"""Runs that each have their own values of the unknowns, counted as the user's cases were."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...base.arrays import Array, Floats
from ...base.errors import ArgumentError
from ...engines.beginning import Start, start_features
from ...engines.block import Arrays, Block
from ...engines.censuses import entries_of, new_census, read_curves
from ...engines.engine import Output
from ...engines.table import choose
from ...engines.translation import state_codes
from ...kernels.census import CASES
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.unknowns import Path
from .priors import scenario_at

#: Runs that share their values. To set a model up takes longer than a small outbreak does.
RUNS_A_POINT = 32
_MOST_BINS = 10


def bins_of(counts: Floats) -> Array:
    """Which of a few bins each interval is in; a row of zeros if it was not counted.

    Bins are narrow where the cases are, and none is long.
    """
    known = np.flatnonzero(~np.isnan(counts))
    shares = counts[known] / max(counts[known].sum(), 1) + 1 / len(known)
    middles = (np.cumsum(shares) - shares / 2) / shares.sum()
    numbers = np.unique((middles * _MOST_BINS).astype(int), return_inverse=True)[1]
    bins = np.zeros((len(counts), numbers.max() + 1), np.int64)
    bins[known, numbers] = 1
    return bins


def summaries(binned: Array) -> Floats:
    """The counts so far, added up. Roots give small and large counts a similar noise."""
    return np.asarray(np.sqrt(np.cumsum(binned, axis=-1)))


def roughness(counts: Array) -> Floats:
    """How far counts jump about their trend, in the units of `summaries`."""
    bends = np.diff(np.sqrt(counts), 2, axis=-1)
    return np.asarray(np.sqrt(np.nansum(bends**2, axis=-1, keepdims=True) / 6))


@dataclass(frozen=True)
class Counting:
    scenario: Scenario
    paths: dict[str, Path]
    start: Start
    counted: int  # as in a `Census`
    present: list[int]  # the states whose nodes are counted, in place of new cases
    edges: Floats
    day_zero: float | None  # the date of the cases' time 0, in days since 1970
    contacts_at_zero: float | None  # the time of the contacts, or in the week, at that moment

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        paths: dict[str, Path],
        start: Start,
        edges: Floats,
        state: str | None,
        counted: str,
        *clock: float | None,
    ) -> Self:
        model, codes = scenario.model, state_codes(scenario.model)
        if counted == "new":
            return cls(scenario, paths, start, codes.get(state or "", -1), [], edges, *clock)
        usual = ["I"] if model._has(Feature.GENERATIONS) else model._disease.symptomatic
        if not (present := [codes[name] for name in ([state] if state else usual)]):
            raise ArgumentError(
                "state", "is None, and the disease has no symptoms; name the state that is counted."
            )
        return cls(scenario, paths, start, -1, present, edges, *clock)

    @property
    def counts_once(self) -> bool:
        """Whether no node can be a new case twice."""
        model = self.scenario.model
        can_return = (
            self.counted >= 0 and model._has(Feature.OWN_RULES) and model._disease._flow.loops
        )
        return not (can_return or model._has(Feature.REINFECTION))

    def setting(
        self, block: Block, values: Mapping[str, Floats], row: int
    ) -> tuple[Block, Scenario]:
        began = float(values["began"][row])
        block = replace(block, began=began, day_zero=self.day_zero)
        if self.contacts_at_zero is not None:
            block = replace(block, start_time=self.contacts_at_zero + began)
        return block, scenario_at(self.scenario, self.paths, values, row)

    def cases(self, block: Block, values: Mapping[str, Floats], row: int) -> Array:
        """The true count of each run in each interval."""
        block, scenario = self.setting(block, values, row)
        features = block.prepared.features | start_features(self.start) | scenario.features
        engine, columns = choose(Output.CENSUS, features), self.present or [CASES]
        times, n_runs = self.edges - block.began, len(block.runs)
        begun = times >= 0
        begun[0] = times[0] > 0  # index cases at the very beginning belong to the first interval
        totals = np.zeros((n_runs, len(times)), np.int64)
        if begun.any():
            census = new_census(block, scenario.model, times[begun], counted=self.counted)
            engine.census(block, scenario, self.start, float(times[-1]), census)
            curves = np.zeros((n_runs, len(census.times), len(columns)), np.int64)
            read_curves(entries_of(census), census.times, columns, curves)
            totals[:, begun] = curves.sum(axis=2)
        return totals[:, 1:] if self.present else np.diff(totals, axis=1)

    @staticmethod
    def seen(cases: Array, values: Mapping[str, Floats], row: Any, rng: Any) -> Array:
        """What is reported of true counts."""
        share = values["reporting"][row]
        if "dispersion" not in values:
            return np.asarray(rng.binomial(cases, share))
        shape = values["dispersion"][row]
        return np.asarray(rng.poisson(rng.gamma(shape, share * cases / shape)))


@dataclass(frozen=True)
class Round:
    """The reported cases in each bin. Its runs are numbered from ``first``."""

    counting: Counting
    bins: Array
    values: dict[str, Floats]  # over networks and their points
    keys: Array  # of the networks
    first: int

    def __call__(self, block: Block) -> Arrays:
        seen, runs, number = [], block.runs, np.argmax(self.keys == block.key)
        values = {name: own[number] for name, own in self.values.items()}
        rng = np.random.default_rng([int(block.key), self.first + runs.start])
        for row in range(runs[0] // RUNS_A_POINT, runs[-1] // RUNS_A_POINT + 1):
            begin, end = max(runs.start, row * RUNS_A_POINT), (row + 1) * RUNS_A_POINT
            own = replace(block, runs=range(self.first + begin, self.first + min(end, runs.stop)))
            seen.append(self.counting.seen(self.counting.cases(own, values, row), values, row, rng))
        counts = np.concatenate(seen)[None]
        if "dispersion" not in values:
            return {"binned": counts @ self.bins}
        with_gaps = np.where(self.bins.any(axis=1), counts, np.nan)
        return {"binned": counts @ self.bins, "roughness": roughness(with_gaps)}


@dataclass(frozen=True)
class Rerun:
    """The chosen runs once more, interval by interval and on into the forecast."""

    counting: Counting
    values: dict[str, Floats]  # of each chosen run
    keys: Array  # of their networks
    runs: Array

    def __call__(self, block: Block) -> Arrays:
        cases = np.zeros((len(block.runs), len(self.counting.edges) - 1), np.int64)
        rows = np.flatnonzero(self.keys == block.key)[block.runs.start : block.runs.stop]
        for place, row in enumerate(rows.tolist()):
            own = replace(block, runs=range(run := int(self.runs[row]), run + 1))
            cases[place] = self.counting.cases(own, self.values, row)[0]
        return {"cases": cases[None]}


def reported(cases: Array, binned: Array, bins: Array, reporting: float, rng: Any) -> Array:
    """The reported cases of one run, given how many were reported in each bin."""
    if reporting == 1:
        return cases
    seen: Array = rng.binomial(cases, reporting)
    for column, total in zip(bins.T, binned, strict=True):
        inside = np.flatnonzero(column)
        seen[inside] = rng.multivariate_hypergeometric(cases[inside], total)
    return seen


def anchored(curves: Array, counts: Floats, n_nodes: int) -> Array:
    """Forecasts of new cases that go on from the counts, in place of from their own runs' pasts.

    Each takes as large a share of those not yet counted as its run does. So the counts and the
    forecast together never exceed the nodes.
    """
    past, ahead = np.split(curves, [len(counts)], axis=1)
    left, own = max(0, n_nodes - np.nansum(counts)), n_nodes - past @ ~np.isnan(counts)
    totals = np.minimum(np.rint(ahead.cumsum(axis=1) * left / own.clip(1)[:, None]), left)
    return np.hstack([past, np.diff(totals, prepend=0).astype(curves.dtype)])
