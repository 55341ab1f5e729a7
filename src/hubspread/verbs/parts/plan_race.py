"""Racing plans: each round doubles the runs of those that may still be the best."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...base.arrays import Array, Floats
from ...base.files import PathLike
from ...base.streams import stream_key
from ...networks.generators import RandomNetwork
from ...results.paired import paired_difference
from ...runs.checkpoints import follow_up
from ..compare_plans import compare_plans

_FIRST_RUNS = 32
#: A plan drops out by this multiple of a 95% margin, since it is looked at several times.
_CAUTION = 1.2


@dataclass(frozen=True)
class Goal:
    minimise: str
    budget: dict[str, float]

    @property
    def _outcomes(self) -> list[str]:
        return [self.minimise, *self.budget]

    def of(self, values: xr.DataArray) -> Floats:
        """The last axis holds what to minimise, and then the outcomes that have a limit."""
        known = values.reindex(outcome=list(dict.fromkeys(self._outcomes)), fill_value=0)
        return np.asarray(known.sel(outcome=self._outcomes).transpose(..., "outcome"), np.float64)

    def excess(self, means: xr.DataArray | Floats) -> Floats:
        """The largest share by which each plan exceeds a limit; 0 if it is within the budget."""
        costs = (self.of(means) if isinstance(means, xr.DataArray) else means)[:, 1:]
        shares = costs / np.maximum(list(self.budget.values()), 1e-12) - 1
        return np.asarray(np.where(shares <= 1e-9, 0, shares).max(axis=1, initial=0))

    def best_first(self, means: xr.DataArray) -> list[str]:
        """Among equals, the other outcomes decide in their order."""
        keys = (
            *means.transpose("outcome", ...).values[::-1],
            self.of(means)[:, 0],
            self.excess(means),
        )
        return list(means["plan"].values[np.lexsort(keys)].tolist())

    def verdicts(self, samples: Floats) -> tuple[Array, Array]:
        """Which plans are clearly over the budget, and which clearly worse than one within it.

        ``samples`` runs over plans, runs and the axis of `of`. If all are over, the closest stays.
        """
        is_chance = np.equal(self._outcomes, "outbreak_probability")
        means, _, margins = paired_difference(samples, 0 * samples, is_chance, 1)
        is_over = self.excess(means - _CAUTION * margins) > 0
        is_over[self.excess(means).argmin()] = False
        is_within = self.excess(means + _CAUTION * margins) == 0
        leader = np.where(is_within, means[:, 0], np.inf).argmin()
        gaps, _, margins = paired_difference(samples, samples[leader], is_chance, 1)
        return is_over, is_within.any() & (gaps > _CAUTION * margins)[:, 0] & ~is_over


@dataclass
class PlanRace:
    network: Any
    model: Any
    plans: dict[str, Any]
    seed: int | None
    checkpoint: PathLike | None
    options: dict[str, Any]  # of `compare_plans`
    n_runs: int = 0  # of all plans so far

    def compare(self, step: str, names: list[str], runs: int, **own: Any) -> xr.Dataset:
        folder = None if self.checkpoint is None else Path(self.checkpoint, step)
        given = {"network": self.network, "seed": self.seed, "checkpoint": folder, "runs": runs}
        plans = {name: self.plans[name] for name in names}
        result = follow_up(
            compare_plans, model=self.model, plans=plans, **self.options | given | own
        )
        self.n_runs += result.sizes["run"] * len(names)
        return result

    def finalists(self, goal: Goal, names: list[str], runs: int) -> tuple[list[str], list[str]]:
        """The plans that are left after up to so many runs, and those that a better one has beaten.

        Each round has a seed of its own. Runs on one of several networks count as one sample.
        """
        assert self.seed is not None
        network, networks = self.network, self.options["networks"]
        if isinstance(network, RandomNetwork) and networks == 1:
            network = network.sample(self.seed)  # that of the final runs
        left, beaten, made = np.array(names, object), [], 0
        samples = np.empty((len(names), 0, 1 + len(goal.budget)))
        while len(left) > 1 and made < runs:
            more = min(made or math.ceil(_FIRST_RUNS / networks), runs - made)
            own = {"network": network, "seed": int(stream_key(self.seed, made) >> np.uint64(16))}
            by_run = self.compare(f"race-{made}", list(left), more, **own)["by_run"]
            by_run = (
                by_run.groupby("network").mean().transpose("plan", ...) if networks > 1 else by_run
            )
            samples, made = np.hstack([samples, goal.of(by_run)]), made + more
            is_over, is_beaten = goal.verdicts(samples)
            beaten += list(left[is_beaten])
            left, samples = left[~(is_over | is_beaten)], samples[~(is_over | is_beaten)]
        return list(left), beaten
