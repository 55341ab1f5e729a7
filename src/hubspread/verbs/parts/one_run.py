"""One run, in full."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from ...base import checks
from ...base.arrays import Array
from ...base.errors import ArgumentError
from ...base.streams import run_of_seed
from ...engines.batches import NEVER, exposure_counts, new_batch
from ...engines.beginning import Start
from ...engines.block import Block, Workspace
from ...engines.engine import Output
from ...engines.lanes.choice import features_in, plan_lanes
from ...engines.paths import courses_of
from ...engines.prepared import prepare_network, runs_key
from ...engines.table import check_question, choose
from ...engines.translation import state_codes
from ...kernels import batch as tally
from ...kernels.batch import KEEP_STATE, Halt
from ...kernels.events.state import NO_INFECTION
from ...kernels.moments import MARGIN
from ...kernels.states import IMMUNE, INFECTIOUS, SUSCEPTIBLE
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.spreading import Model, why_endless
from ...networks.contacts import Contacts
from ...networks.generators import RandomNetwork
from ...networks.network import Network
from ...networks.timeline import TimedNetwork
from ...results.outbreak import Outbreak
from ...runs.blocks import warn_if_cut_short
from ...runs.executors import Threads, wait_for

_Result = TypeVar("_Result")


def checked_until(model: Model, until: float | None) -> float:
    if until is not None and model._has(Feature.GENERATIONS):
        raise ArgumentError(
            "until",
            f"is {checks.shown(until)}, but {type(model).__name__} has no clock; leave until out, "
            "or use a continuous-time model.",
        )
    end = math.inf if until is None else checks.non_negative_or_infinite("until", until)
    if model._has(Feature.ENDLESS) and end == math.inf:
        raise ArgumentError(
            "until", f"is {until}, and {why_endless(model)}; give the time to stop at."
        )
    return end


def one_run(
    source: Network | RandomNetwork,
    scenario: Scenario,
    start: Start,
    seed: int,
    until: float = math.inf,
    halt: Halt = NEVER,
) -> Outbreak:
    """The run that the seed names: see `seed_of_run`."""
    check_question("One outbreak in full", source, [scenario], start, Output.TRACES)
    outbreak, outlasted = _in_a_thread(partial(_make, source, scenario, start, seed, until, halt))
    warn_if_cut_short(outlasted, 1)
    return outbreak


def _in_a_thread(work: Callable[[Workspace], _Result]) -> _Result:
    """So that Ctrl-C can stop it."""
    with closing(Threads(1)) as threads:
        return wait_for(threads.call(work))


def _make(
    source: Network | RandomNetwork,
    scenario: Scenario,
    start: Start,
    own_seed: int,
    until: float,
    halt: Halt,
    workspace: Workspace,
) -> tuple[Outbreak, int]:
    seed, number, run, lanes = run_of_seed(own_seed)
    lanes = lanes and plan_lanes(source, [scenario], Output.TRACES) is not None
    prepared, key = prepare_network(source, seed, number), runs_key(seed, number)
    block = Block(prepared, key, range(run, run + 1), Workspace(workspace.stop), lanes)
    # Lanes are chosen as for the run without a measure, which a measure must not redraw.
    plain = features_in(block, Output.TIMING, [Scenario(scenario.model, ())], start)[0]
    features, has_clock = plain | scenario.features, Feature.CONTINUOUS_TIME in scenario.features
    network, batch = block.built.network, new_batch(block, scenario, start, KEEP_STATE, halt)
    # Only the engines that give curves share their random numbers with those for all measures.
    # The run of an ensemble, however, must come from the engine that made it.
    output = Output.TRACES | Output.CENSUS if has_clock and own_seed == seed else Output.TRACES
    # Only the general kernel stops at an exact size with all states known, and only it picks
    # among the infectors of one instant with the right chances.
    if Feature.TIMED_CONTACTS in features or (
        has_clock and halt != NEVER and Feature.RECOVERY in features
    ):
        output = Output.HISTORY
    engine, history, later = choose(output, features), None, list[Array]()
    if Output.HISTORY in engine.outputs:
        history = _without_rounding(
            engine.history(block, scenario, start, until, batch)[:-1], network
        )
        infections = history[(history["what"] >= 0) & (history["source"] != NO_INFECTION)]
        nodes, infectors, times = (infections[name].copy() for name in ("node", "source", "time"))
    else:
        engine.kernel(block, scenario, until)(batch)
        block.workspace.check()
        trace, count = batch.trace, int(batch.tallies[0, tally.INFECTED])
        kept = np.argsort(trace.times[:count], kind="stable")
        n_kept = max(halt.size + 1, int(batch.tallies[0, tally.INDEX_CASES]))
        kept, dropped = kept[:n_kept], kept[n_kept:]
        batch.state[trace.nodes[dropped]] = SUSCEPTIBLE
        nodes, infectors, times = trace.nodes[kept], trace.infectors[kept], trace.times[kept]
        later = (
            [moments[kept] for moments in courses_of(block, scenario, count)]
            if has_clock
            else [np.where(batch.state[nodes] == INFECTIOUS, np.inf, times + 1)]
        )
        later = [np.where(moments <= until * (1 + MARGIN), moments, np.inf) for moments in later]
        if has_clock:
            batch.state[batch.state != IMMUNE] = SUSCEPTIBLE
            first = state_codes(scenario.model)[scenario.model._states[1]]
            batch.state[nodes] = first + np.isfinite(later).sum(axis=0)
    outbreak = Outbreak(
        _as_given(network),
        scenario.model,
        scenario.measures,
        own_seed,
        float(batch.tallies[0, tally.QUARANTINE_TIME]) if has_clock else math.nan,
        nodes,
        infectors,
        times,
        batch.state,
        history,
        later,
        exposure_counts(block),
        start,
        network._start_time,
        float(max(batch.tallies[0, tally.END_TIME], times.max(initial=0) + (not has_clock))),
    )
    return outbreak, int(batch.tallies[0, tally.OUTLASTED])


def _as_given(network: Network) -> Network | Contacts:
    """Without the time at which this run began."""
    if isinstance(network, TimedNetwork):
        return network.contacts
    return replace(network, _start_time=0) if network._start_time else network


def _without_rounding(history: Array, network: Network) -> Array:
    """A run's clock is ahead of timed contacts, so a time of 1 may come back as 0.999..."""
    if isinstance(network, TimedNetwork):
        times, ahead = history["time"], sum(network.clock(network.start_time)[:2])
        is_round = np.abs(times - times.round(6)) <= MARGIN * (times + ahead)
        times[is_round] = times[is_round].round(6)
    return history
