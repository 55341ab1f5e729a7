"""The verb endemic_state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Floats
from ..base.errors import InputError, warn
from ..base.files import PathLike
from ..base.spelling import option, spelled
from ..base.streams import stream_key
from ..base.words import amount
from ..engines.beginning import EVERYBODY, Start, start_features
from ..engines.block import Arrays, Block
from ..engines.endemic import EndemicEngine
from ..engines.engine import Output
from ..engines.table import check_question, choose
from ..kernels.quasi_stationary import EVENTS, EXTINCTIONS, SUM_COLUMNS, WORDS_COPIED, RunStage
from ..models.features import PLAIN, Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.periods import Exponential
from ..models.spreading import SIS, Model, check_model, mean_course, models_with
from ..networks.network import Network
from ..networks.timeline import TimedNetwork
from ..results.variables import make_result
from ..runs.blocks import join_runs
from ..runs.ensemble import Ensemble
from .parts.each_network import for_each_network
from .parts.size_study import ORDERS

_PARTS, _FIRST_ILLNESSES, _MOST_STAGES = 32, 16, 48
#: A stage must last so many correlation times, and so many if the run died out in it.
_LONG_ENOUGH, _LONG_ENOUGH_TO_RESTART = 96, 256
#: The store forgets a state after about this share of a stage, or after so many lifetimes.
_MEMORY, _LIVES_REMEMBERED = 1 / 4, 768
#: The store can lose the part of a network where the infection lasts longest. So during the
#: burn-in, this share of the runs that die out go on from a random node.
_RESEEDING = 0.05
#: A run gives up after a stage of so many times its engine's quick events, and so many a node.
_MOST_WORK, _MOST_WORK_A_NODE, _WORDS_AN_EVENT = 2**8, 2**12, 256
# What is kept of a run, after the four moments of its prevalence.
_VARIANCE, _EXTINCTION_RATE, _BURN_IN, _DURATION, _N_EVENTS, _IS_SETTLED = range(4, 10)
_MAY_BE_TRAPPED = 10


@for_each_network
def endemic_state(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    duration: float | None = None,
    runs: int = 16,
    networks: int = 1,
    start: Any = None,
    start_time: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """The quasi-stationary state: that of the runs which are still alive after a long time.

    A run that dies out goes on from a state in its own past. Each run doubles its burn-in until
    that is far longer than its measured correlation time, and is then observed for as long again.

    Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    model
        `SIS`, or `Compartments` that can infect a node again.
    measure
        Measures that hold at all times, so without ``begin``, ``end`` or ``per_day``.
    duration
        Observe each run for this long, after a burn-in of the same length.
    runs
        Independent runs on each network. The errors come from their scatter.
    start
        By default, all unvaccinated nodes are infected.

    Returns
    -------
    xarray.Dataset
        With r the share of nodes that are infectious or will come to be: ``prevalence``, the mean
        of r; ``susceptibility``, N times its variance over its mean; and ``lifetime``, the mean
        time from this state to extinction; each with ``<name>_se``. The lifetime is infinite if no
        run died out, and ``lifetime_low`` bounds it. ``burn_in`` and ``observed_time`` are means
        over the runs, ``n_events`` counts all their changes of state, and ``settled`` says whether
        all were long enough. ``prevalence_moments`` is like ``size_moments`` of `outbreak_sizes`.

    Examples
    --------
    >>> import hubspread as hs
    >>> pair = hs.Network.from_edges([("a", "b")])
    >>> state = hs.endemic_state(pair, hs.SIS(rate=1, infectious_period=1), seed=1)
    >>> round(float(state.prevalence), 2), round(float(state.lifetime), 1)
    (0.71, 1.7)
    """
    check_model(model, "endemic_state", *models_with())
    if not model._has(Feature.REINFECTION | Feature.ENDLESS):
        raise InputError(
            f"{type(model).__name__} has no endemic state, because no node can be infected again "
            "and again; use SIS, or Compartments with a rule that leads back to being susceptible."
        )
    grid = Grid.of(model, measure)
    duration = None if duration is None else checks.positive("duration", duration)
    start = EVERYBODY if start is None else start
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    ensemble.room_for(grid.shape)
    scenarios = list(grid.scenarios())
    _require_a_long_run(ensemble.source, scenarios)
    check_question("endemic_state", ensemble.source, scenarios, ensemble.start, Output.ENDEMIC)
    study = _EndemicStudy(scenarios, ensemble.start, duration)
    job = {"model": model, "measure": grid.measures, "duration": duration}
    n_rows = len(scenarios) * ensemble.runs * ensemble.networks
    with ensemble.open("endemic_state", 80 * n_rows, **job):
        # A run takes as long as many outbreaks, so each is a block of its own at first.
        by_run = join_runs(ensemble.results(study, outbreaks=2**15))["by_run"]
    values = _estimates(by_run, ensemble.networks, ensemble.n_nodes)
    if n_points := np.count_nonzero(~values["settled"]):
        longest = values["observed_time"][~values["settled"]].max()
        warn(
            f"At {n_points:,} of {len(scenarios):,} grid points, runs were short for how slowly "
            "the prevalence changes, so the result may depend on the start. Give a "
            f"{option('duration')} well above {amount(longest)}.",
            "unsettled",
            n_points=n_points,
        )
    if by_run[..., _MAY_BE_TRAPPED].any():
        warn(
            "The network has several connected parts, and the runs died out, so they may have lost "
            "the part where the infection lasts longest. Give one part, as with "
            f"{spelled('network.largest_component()', '--largest-component')}.",
            "several_components",
        )
    replicates = range(values["prevalence_moments"].shape[1])
    return make_result(ensemble, grid.axes, values, {"replicate": replicates, "order": ORDERS})


def _require_a_long_run(source: Any, scenarios: list[Scenario]) -> None:
    if isinstance(source, TimedNetwork) and not source.contacts.repeat:
        raise InputError(
            "Nothing stays endemic after the last of the timed contacts; let them recur with "
            f"{option('repeat')}."
        )
    for row in (row for scenario in scenarios for row in scenario.controls.listed):
        if row.scope.begin != 0 or row.scope.end != math.inf or (row.choice and row.every):
            raise InputError(
                f"{row.measure} is limited in time, but an endemic state is that of the long run; "
                "let it begin at 0 and never end, or follow it with epidemic_curves."
            )


@dataclass(frozen=True)
class _EndemicStudy:
    scenarios: list[Scenario]
    start: Start
    duration: float | None

    def __call__(self, block: Block) -> Arrays:
        by_run = np.empty((len(self.scenarios), len(block.runs), _MAY_BE_TRAPPED + 1))
        for point, scenario in enumerate(self.scenarios):
            model, features = scenario.model, block.prepared.features | start_features(self.start)
            is_markovian = isinstance(model, SIS) and isinstance(model._infectious, Exponential)
            features |= scenario.features | (Feature.MEMORYLESS if is_markovian else PLAIN)
            engine = choose(Output.ENDEMIC, features)
            assert isinstance(engine, EndemicEngine)
            for row, run in enumerate(block.runs):
                own = replace(block, runs=range(run, run + 1))
                observe = partial(self._observe, own, mean_course(model), engine.quick_events)
                by_run[point, row, :-1] = engine.endemic(own, scenario, self.start, observe)
            may_be_trapped = by_run[point, :, _EXTINCTION_RATE].any() and not engine.reseeds
            by_run[point, :, _MAY_BE_TRAPPED] = may_be_trapped and _is_split(block.built.network)
        return {"by_run": by_run}

    def _observe(
        self, block: Block, illness: float, quick_events: int, go_on: Callable[[RunStage], None]
    ) -> Floats:
        """The stage that is kept has no part in deciding its own length, which would bias it."""
        stages: list[Floats] = []

        def add_stage(length: float, is_kept: bool = False) -> Floats:
            key = stream_key(int(block.key), block.runs.start, len(stages))
            memory = _memory(length, stages)
            reseeding = _RESEEDING * (self.start == EVERYBODY and not is_kept)
            stages.append(sums := np.zeros((_PARTS, SUM_COLUMNS)))
            go_on(RunStage(sums, length / _PARTS, memory, reseeding, key, block.workspace.stop))
            block.workspace.check()
            return sums

        length, is_settled = _FIRST_ILLNESSES * illness, False
        if self.duration is not None:
            length = self.duration / 2
            for share in 1 / 4, 1 / 4, 1 / 2, 1:  # so that the store forgets the start sooner
                add_stage(share * length)
        most_work = _MOST_WORK * quick_events + _MOST_WORK_A_NODE * block.prepared.n_nodes
        while self.duration is None and len(stages) < _MOST_STAGES:
            sums = add_stage(length := 2 * length)
            work = sums[:, EVENTS].sum() + sums[:, WORDS_COPIED].sum() / _WORDS_AN_EVENT
            if ((is_settled := _is_long_enough(sums)) and work >= quick_events) or work > most_work:
                break
        is_settled |= _is_long_enough(add_stage(2 * length, is_kept=True))
        return _summary(stages, block.prepared.n_nodes, is_settled)


def _is_split(network: Network) -> bool:
    return int(np.count_nonzero(np.bincount(network._components) > 1)) > 1


def _memory(length: float, stages: list[Floats]) -> float:
    """Where lives are short, the store finds the places that hold an infection longest only by
    renewing itself many times. It must also span many lives, so both grow with the stage.
    """
    time, n_extinctions = stages[-1].sum(axis=0)[[0, EXTINCTIONS]] if stages else (1, 0)
    n_lives = max(1, length * n_extinctions / time)
    return length * min(_MEMORY, max(_LIVES_REMEMBERED, 2 * math.sqrt(n_lives)) / n_lives)


def _variances(sums: Floats) -> tuple[float, float]:
    """Of the number ill from moment to moment, and of its mean over a part of the stage."""
    time, first, second = sums[:, :3].sum(axis=0)
    between_parts = float(np.var(sums[:, 1] / sums[:, 0], ddof=1))
    return max(0.0, second / time - (first / time) ** 2), between_parts


def _is_long_enough(sums: Floats) -> bool:
    """Over a part of length L, the mean has 2 tau / L of the variance. A drift counts as slow."""
    variance, between_parts = _variances(sums)
    wanted = _LONG_ENOUGH_TO_RESTART if sums[:, EXTINCTIONS].any() else _LONG_ENOUGH
    return bool(between_parts <= variance * 2 * _PARTS / wanted + 1e-9)


def _summary(stages: list[Floats], n_nodes: int, is_settled: bool) -> Floats:
    total, (variance, between_parts) = stages[-1].sum(axis=0), _variances(stages[-1])
    everything = np.sum(stages, axis=(0, 1))
    return np.array(
        [
            *total[ORDERS] / total[0] / float(n_nodes) ** ORDERS,
            (variance + between_parts / _PARTS) / n_nodes**2,  # about the true mean, not the run's
            total[EXTINCTIONS] / total[0],
            everything[0] - total[0],
            total[0],
            everything[EVENTS],
            is_settled,
        ]
    )


def _estimates(by_run: Floats, n_networks: int, n_nodes: int) -> Arrays:
    """Over several networks, each network's mean is one sample. Ratios use the delta method."""
    from scipy.special import gammaincinv

    samples = by_run
    if n_networks > 1:
        samples = by_run.reshape(len(by_run), n_networks, -1, by_run.shape[2]).mean(axis=2)

    def error(values: Floats) -> Floats:
        degrees_of_freedom = values.shape[1] - 1 or math.nan
        return np.asarray(np.sqrt(values.var(axis=1) / degrees_of_freedom))

    prevalence, variance, rate = samples.mean(axis=1).T[[0, _VARIANCE, _EXTINCTION_RATE]]
    time = by_run[..., _DURATION].sum(axis=1)
    rate_error = error(samples[..., _EXTINCTION_RATE])
    highest_rate = np.fmax(gammaincinv(rate * time + 1, 0.975) / time, rate + 2 * rate_error)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = variance / prevalence
        residuals = samples[..., _VARIANCE] - ratio[:, None] * samples[..., 0]
        return {
            "prevalence": prevalence,
            "prevalence_se": error(samples[..., 0]),
            "susceptibility": n_nodes * ratio,
            "susceptibility_se": n_nodes * error(residuals) / prevalence,
            "lifetime": 1 / rate,
            "lifetime_se": rate_error / rate**2,
            "lifetime_low": 1 / highest_rate,
            "burn_in": by_run[..., _BURN_IN].mean(axis=1),
            "observed_time": by_run[..., _DURATION].mean(axis=1),
            "n_events": by_run[..., _N_EVENTS].sum(axis=1).astype(np.int64),
            "settled": by_run[..., _IS_SETTLED].all(axis=1),
            "prevalence_moments": samples[..., : len(ORDERS)],
        }
