"""The present of an outbreak of which a `fit` knows only the counts.

A fit stores values, and no pasts. So each of its samples is simulated many times up to today, and
the run whose counts are closest to the data is kept. That run still has a few cases too many or too
few. Where the data fix their number, nodes are moved to make up the difference, as is the fit's own
forecast by `anchored`.
"""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import xarray as xr

from ...base.arrays import Array, Floats, Integers
from ...base.streams import stream_key
from ...engines.batches import new_batch
from ...engines.beginning import as_start
from ...engines.block import Arrays, Block
from ...engines.events.engine import Events
from ...engines.events.measures import rows_in_run
from ...engines.present import Present
from ...engines.random_starts import random_start_time
from ...engines.translation import state_codes
from ...kernels.batch import KEEP_STATE
from ...kernels.events import state as marks
from ...kernels.events.tables import PAST_HOLD, PAST_NODE
from ...kernels.states import IMMUNE
from ...models.grid import Scenario
from ...networks.network import Network
from ...results.provenance import rebuild
from ...runs.ensemble import Ensemble
from .case_clock import dated_clock
from .case_study import Counting, bins_of, summaries
from .posterior import Posterior
from .priors import scenario_at

#: The runs among which a sample's past is chosen; a fit keeps about the same share of its own.
_CANDIDATES = 100
_PAST_STREAM = 2**20 + 1


@dataclass(frozen=True)
class FittedPasts:
    """A study whose runs are the samples of a fit."""

    posterior: Posterior
    counting: Counting
    counts: Floats
    values: dict[str, Floats]  # of every sample, the known ones too
    start_time: Any  # of the fit's outbreaks on timed contacts, unless dates decide it
    seed: int

    @classmethod
    def of(cls, result: xr.Dataset, posterior: Posterior) -> Self:
        record = json.loads(result.attrs["provenance"])
        scenario = Scenario(posterior.model, tuple(rebuild(record["measure"])))
        edges, counts = (np.array(record["cases"][x], np.float64) for x in ("edges", "counts"))
        counting = Counting.of(
            *(scenario, posterior.paths, as_start(rebuild(record["start"])), edges),
            *(record["state"], record.get("counted", "new"), record["cases"]["origin"], None),
        )
        names = *posterior.paths, "began", "reporting", "dispersion"
        values = {x: np.full(result.sizes["sample"], record[x]) for x in names if x in record}
        values |= {x: result[x].values for x in names if x in result}
        start_time = record["network"].get("start_time", 0.0)
        return cls(posterior, counting, counts, values, start_time, record["seed"])

    def present(self, network: Any, workers: int | None, progress: bool | None) -> Present:
        """On a random network, the pasts are made when each network has been drawn."""
        n_samples, counting = len(self.posterior.values), self.counting
        ensemble = Ensemble(network, n_samples, 1, None, self.seed, workers, None, None, progress)
        at_zero = dated_clock(ensemble.source, counting.day_zero, None)
        study = replace(self, counting=replace(counting, contacts_at_zero=at_zero))
        if not isinstance(ensemble.source, Network):
            digest = hashlib.sha256(np.hstack([self.counts, *self.values.values()]).tobytes())
            digest.update(repr(self.start_time).encode())
            waiting = replace(
                Present.of([np.empty(0, PAST_NODE)]), fingerprint=digest.hexdigest()[:32]
            )
            immunises = any(measure._immunises for measure in counting.scenario.measures)
            waiting = study._with_samples(waiting, np.zeros(n_samples))
            return replace(waiting, _make=study._on_block, _may_be_immune=immunises)
        with ensemble.open("the present", 0):
            blocks = ensemble.results(study, outbreaks=_CANDIDATES)
            return study._joined([arrays for *_, arrays in blocks])

    def _on_block(self, block: Block) -> Present:
        return self._joined([self(replace(block, runs=range(len(self.posterior.values))))])

    def _joined(self, made: list[Arrays]) -> Present:
        sizes = np.concatenate([arrays["sizes"] for arrays in made]).cumsum(axis=0)[:-1]
        placed, held = (
            np.split(np.concatenate([arrays[name] for arrays in made]), ends)
            for name, ends in zip(("placed", "held"), sizes.T, strict=True)
        )
        typical = {
            name: np.quantile(values, [0.5], method="lower") for name, values in self.values.items()
        }
        scenario = scenario_at(self.counting.scenario, self.counting.paths, typical, 0)
        leaks = [row.leak for row in rows_in_run(scenario.controls) if row.duration]
        starts = np.concatenate([arrays["starts"] for arrays in made])
        return self._with_samples(Present.of(placed, held, leaks), starts)

    def _with_samples(self, present: Present, starts: Floats) -> Present:
        """``starts`` holds the time of the contacts, or in the week, at which each past began."""
        counting, today = self.counting, float(self.counting.edges[-1])
        clocks = (starts + today - self.values["began"]).tolist()
        if counting.contacts_at_zero is not None:
            clocks = [counting.contacts_at_zero + today] * len(clocks)
        day = None if counting.day_zero is None else counting.day_zero + today
        return present.with_samples(self.posterior, clocks, day)

    def __call__(self, block: Block) -> Arrays:
        key = stream_key(int(block.key), _PAST_STREAM)
        own = replace(block, key=key, start_time=self.start_time, outlasted=[], last_releases=None)
        placed, held, starts = zip(*map(partial(self._past, own), block.runs), strict=True)
        sizes = np.array([[*map(len, placed)], [*map(len, held)]]).T
        records = {"placed": np.concatenate(placed), "held": np.concatenate(held)}
        return records | {"sizes": sizes, "starts": np.array(starts, np.float64)}

    def _past(self, block: Block, sample: int) -> tuple[Array, Array, float]:
        counting, bins = self.counting, bins_of(self.counts)
        rng = np.random.default_rng([int(block.key), sample])
        runs = range(sample * _CANDIDATES, (sample + 1) * _CANDIDATES)
        true = counting.cases(replace(block, runs=runs), self.values, sample)
        seen = summaries(counting.seen(true, self.values, sample, rng) @ bins)
        gaps = seen - summaries(np.nan_to_num(self.counts) @ bins)
        best = int(np.square(gaps).sum(axis=1).argmin())
        own, scenario = counting.setting(
            replace(block, runs=runs[best : best + 1]), self.values, sample
        )
        length = float(counting.edges[-1]) - own.began
        batch = new_batch(own, scenario, counting.start, KEEP_STATE)
        history = Events().history(own, scenario, counting.start, length, batch)[:-1]
        placed = _placed(history, batch.state, scenario, length)
        batch.state.fill(0)
        batch.closed.fill(0)
        counted, share = self._counted(history, placed, length), self.values["reporting"][sample]
        reported = counted[rng.random(len(counted)) < share]
        placed["was_found"][reported] |= placed["had_symptoms"][reported]
        if "dispersion" not in self.values:
            self._make_up(placed, counted, share, rng)
        flow = scenario.model._disease._flow
        is_placed = (placed["state"] > 0) | (placed["protection"] > 0)
        is_placed |= any(rule.state == flow.first for rule in flow.progressions)  # its age matters
        start = self.start_time
        if isinstance(start, str):  # the counts chose this run, and with it its place on the clock
            start = random_start_time(own.built.network, batch)
        return placed[is_placed], _held(history, scenario, length), start

    def _counted(self, history: Array, placed: Array, length: float) -> Integers:
        """The nodes that the counts include if none is missed, in the order in which they came."""
        counting, changes = self.counting, history[history["what"] >= 0]
        if counting.present:
            nodes = np.flatnonzero(np.isin(placed["state"], counting.present))
            return nodes[np.argsort(-placed["age"][nodes])]
        is_case = changes["source"] != marks.NO_INFECTION
        cases = changes[changes["what"] == counting.counted if counting.counted >= 0 else is_case]
        times = cases["time"] + counting.edges[-1] - length
        intervals = np.searchsorted(counting.edges[1:], times - 1e-9).clip(max=len(self.counts) - 1)
        is_counted = ~np.isnan(self.counts[intervals]) & (times >= counting.edges[0] - 1e-9)
        return np.asarray(cases["node"][is_counted], np.int64)

    def _make_up(self, placed: Array, counted: Integers, reporting: float, rng: Any) -> None:
        """The earliest cases are taken back or copied, since they matter least for what follows."""
        counting, model = self.counting, self.counting.scenario.model
        if not (counting.present or counting.counts_once):
            return
        observed = self.counts[-1] if counting.present else np.nansum(self.counts)
        missing = int(np.nan_to_num(observed - len(counted)))
        if missing < 0 and reporting == 1:
            placed[counted[:-missing]] = _fresh(counted[:-missing], 0)
        elif missing > 0:
            others = np.setdiff1d(np.arange(len(placed)), counted)
            states = placed["state"][others]
            nodes = others[np.lexsort((rng.random(len(others)), states > 0, states == IMMUNE))][
                :missing
            ]
            if len(counted):
                placed[nodes] = placed[np.resize(counted, len(nodes))]
            else:
                infected = state_codes(model)[model._states[1]]
                state = counting.counted if counting.counted >= 0 else infected
                placed["state"][nodes], placed["age"][nodes] = (*counting.present, state)[0], 0
            placed["node"][nodes] = nodes


def _fresh(nodes: Integers, age: float) -> Array:
    placed = np.zeros(len(nodes), PAST_NODE)
    placed["node"], placed["age"] = nodes, age
    return placed


def _placed(history: Array, states: Array, scenario: Scenario, length: float) -> Array:
    """A record for every node at the end of a run. Of repeated entries, the last one stays."""
    placed, model = _fresh(np.arange(len(states)), length), scenario.model
    changes, placed["state"] = history[history["what"] >= 0], states
    placed["age"][changes["node"]] = np.maximum(0, length - changes["time"])
    infected_at = np.zeros(len(states))
    infections = changes[changes["source"] != marks.NO_INFECTION]
    infected_at[infections["node"]] = infections["time"]
    lately = history[history["time"] >= infected_at[history["node"]]]
    symptomatic = [state_codes(model)[name] for name in model._disease.symptomatic]
    placed["had_symptoms"][lately["node"][np.isin(lately["what"], symptomatic)]] = True
    placed["was_found"][lately["node"][lately["what"] == marks.FOUND_MARK]] = True
    efficacies = [row.efficacy for row in scenario.controls.rows if row.efficacy < 1]
    dosed = history["node"][history["what"] == marks.DOSE_MARK]
    placed["protection"][dosed[states[dosed] != IMMUNE]] = max(efficacies, default=0)
    return placed


def _held(history: Array, scenario: Scenario, length: float) -> Array:
    """The holds that have not ended, nor been ended by a test."""
    durations = np.array([row.duration for row in rows_in_run(scenario.controls)])
    holds, releases = (history[history["what"] == x] for x in (marks.HOLD_MARK, marks.RELEASE_MARK))
    released_at = np.full(history["node"].max(initial=0) + 1, -1.0)
    released_at[releases["node"]] = releases["time"]
    held = np.zeros(len(holds), PAST_HOLD)
    held["node"], held["hold"] = holds["node"], np.cumsum(durations > 0)[holds["source"]] - 1
    held["remaining"] = holds["time"] + durations[holds["source"]] - length
    is_in_force: Array = (held["remaining"] > 0) & (holds["time"] >= released_at[holds["node"]])
    return held[is_in_force]
