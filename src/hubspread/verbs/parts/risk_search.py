"""Finding the settings of a measure that keep major outbreaks rare enough."""

import bisect
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ...engines.block import Arrays
from ...models.grid import Scenario
from ...results.intervals import share_interval
from ...runs.ensemble import Ensemble
from .size_study import SizeStudy, can_sweep

LEVELS, DEFAULT_RUNS = 1000, 2000
_SWEEP_WORK = 4e6  # nodes swept at each setting, when the user gives no number of runs
_RUNS_A_BLOCK = 200  # most runs are tiny or stop early, and a block has a cost of its own
_UNSEEN = 3.7  # an outcome that n samples all missed may still have a chance of this / n
MAYBE, LIKELY, SURELY = range(3)


class Edge(NamedTuple):
    """Where the risk's lower bound, its estimate and its upper bound meet the limit, if they do."""

    maybe: int | None
    likely: int | None
    surely: int | None


@dataclass
class RiskSearch:
    """A search over levels from 0 (weakest) to ``strongest``, for those that meet ``risk``.

    The risk need not fall with the level, so the search scans a few levels, and bisects between
    neighbours that differ. Every level uses the same random numbers, which keeps the risk smooth.
    """

    ensemble: Ensemble
    name: str
    scenario_at: Callable[[int], Scenario]
    strongest: int
    landmarks: Collection[int]  # the levels to scan; none if the risk is known to fall
    cut: dict[str, Any]
    risk: float
    adapt_runs: bool
    _known: dict[tuple[int, int], tuple[float, float, float]] = field(default_factory=dict)

    def first_safe(self) -> Edge:
        """The weakest level that meets the risk."""
        found: list[int | None] = []
        for which in (SURELY, LIKELY, MAYBE):
            meets = partial(self._meets, which)
            known = [level for level in found if level is not None]
            safe = next(filter(meets, sorted([*self._scan, *known])), None)
            weaker = [level for level in self._scan[::-1] if safe is not None and level < safe]
            found.append(None if safe is None else _edge(meets, safe, weaker))
        return Edge(*found[::-1])

    def last_safe(self, which: int, safe: int | None) -> int | None:
        """The strongest level up to which all from a ``safe`` one meet the risk."""
        if safe is None:
            return None
        stronger = [level for level in self._scan if level > safe]
        return _edge(partial(self._meets, which), safe, stronger)

    @cached_property
    def _scan(self) -> list[int]:
        """If no landmark is safe, close in on the lowest risk: a dip may lie between two."""
        scan = sorted({0, *self.landmarks, self.strongest})
        while self.landmarks and not any(self._meets(LIKELY, level) for level in scan):
            best = min(scan, key=lambda level: self._interval(level, self._runs)[LIKELY])
            place = scan.index(best)
            halves = {(best + other) // 2 for other in scan[max(0, place - 1) : place + 2]}
            if halves <= set(scan):
                break
            scan = sorted({*scan, *halves})
        return scan

    def sizes(self, level: int, runs: int | None = None, only_probability: bool = False) -> Arrays:
        ensemble, scenario = self.ensemble, self.scenario_at(level)
        study = SizeStudy(
            [scenario],
            [self._sweeps],
            ensemble.start,
            ensemble.n_nodes,
            **self.cut,
            only_probability=only_probability,
        )
        step = f"{self.name}/{level}/{'risk' if only_probability else 'sizes'}"
        at_least = 1 if self._sweeps or ensemble.older_job else _RUNS_A_BLOCK
        blocks = ensemble.results(study, step=step, runs=runs or self._runs, at_least=at_least)
        return study.estimate(blocks)

    @property
    def _sweeps(self) -> bool:
        return can_sweep(self.ensemble, self.scenario_at(self.strongest))

    @property
    def _runs(self) -> int:
        if self.adapt_runs and self._sweeps:
            return min(self.ensemble.runs, max(20, int(_SWEEP_WORK / self.ensemble.n_nodes)))
        return self.ensemble.runs

    def _meets(self, which: int, level: int) -> bool:
        bounds = self._interval(level, self._runs)
        if which == SURELY and bounds[LIKELY] <= self.risk < bounds[SURELY] and self.risk > 0:
            # A few sweeps estimate the risk well, but cannot rule out a rare outcome. Add enough
            # for that to take up only half of the risk.
            wanted = math.ceil(2 * _UNSEEN / self.risk / self.ensemble.networks)
            bounds = self._interval(level, max(self._runs, min(wanted, self.ensemble.runs)))
        return bounds[which] <= self.risk

    def _interval(self, level: int, runs: int) -> tuple[float, float, float]:
        """The chance of a major outbreak, between the ends of its 95% interval.

        A run that is not yet major when the contacts end shows no safety, so only the lower end
        leaves it out. A run that does become major is stopped before then.
        """
        if (level, runs) not in self._known:
            before, networks = self.ensemble.outlasted[0], self.ensemble.networks
            sizes, count = self.sizes(level, runs, only_probability=True), runs * networks
            chance, error = sizes["outbreak_probability"][0], sizes["outbreak_probability_se"][0]
            low, high = share_interval(chance, count, error, networks)
            if undecided := self.ensemble.outlasted[0] - before:
                chance = min(chance + undecided / count, 1)
                high = np.maximum(high, share_interval(chance, count)[1])
            self._known[level, runs] = float(low), chance, float(high)
        return self._known[level, runs]


def _edge(meets: Callable[[int], bool], safe: int, onward: list[int]) -> int:
    """The last level that meets the risk, going from a ``safe`` one through the levels onward."""
    for level in onward:
        if not meets(level):
            between = range(safe, level, 1 if level > safe else -1)
            return between[bisect.bisect_left(between, True, 1, key=lambda at: not meets(at)) - 1]
        safe = level
    return safe
