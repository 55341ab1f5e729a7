"""One run, in full."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...base import checks
from ...base.arrays import Array
from ...base.errors import ArgumentError
from ...base.limits import require_memory
from ...base.streams import run_of_seed
from ...engines.batches import NEVER, exposure_counts, halt_after, new_batch
from ...engines.beginning import Start
from ...engines.block import Block, Workspace
from ...engines.engine import Engine, Output
from ...engines.lanes.choice import features_in, plan_lanes
from ...engines.site import Site, open_site, runs_key
from ...engines.table import check_question, choose
from ...kernels import batch as tally
from ...kernels.batch import KEEP_STATE, Halt
from ...kernels.compartments.world import NO_INFECTION
from ...kernels.states import INFECTIOUS
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.spreading import Model, why_endless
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
    site, key = open_site(source, seed, number), runs_key(seed, number)
    block = Block(site, key, range(run, run + 1), Workspace(workspace.stop), lanes)
    # Lanes are chosen as for the run without a measure, which a measure must not redraw.
    plain = features_in(block, Output.TIMING, [Scenario(scenario.model, ())], start)[0]
    # Only the engines that give curves share their random numbers with those for all measures.
    # The run of an ensemble, however, must come from the engine that made it.
    same_draws = own_seed == seed and Feature.CONTINUOUS_TIME in scenario.features
    output = Output.TRACES | Output.CENSUS if same_draws else Output.TRACES
    engine = choose(output, plain | scenario.features)
    halt = halt if until == math.inf else halt_after(until)
    record = partial(_history, block.built.network, key, run, scenario, start, until, halt)
    history: Any = partial(_in_a_thread, record)
    if Output.HISTORY in engine.outputs:
        batch = new_batch(block, scenario, start, KEEP_STATE, halt)
        history = engine.history(block, scenario, until, batch)
        infections = history[(history["what"] >= 0) & (history["source"] != NO_INFECTION)]
        nodes, infectors, times = (infections[name].copy() for name in ("node", "source", "time"))
    else:
        block, batch = _traced(engine, block, scenario, start, until, halt)
        count = int(batch.tallies[0, tally.INFECTED])
        kept = np.argsort(batch.trace.times[:count], kind="stable")
        if Feature.GENERATIONS in scenario.features or Feature.RECOVERY not in scenario.features:
            history, kept = None, kept[batch.trace.times[kept] <= until]  # SI stops one late
        trace = batch.trace
        nodes, infectors, times = trace.nodes[kept], trace.infectors[kept], trace.times[kept]
        if Feature.RECOVERY not in scenario.features:
            batch.state[nodes] = INFECTIOUS
    discrete, network = Feature.GENERATIONS in scenario.features, block.built.network
    outbreak = Outbreak(
        network.contacts if isinstance(network, TimedNetwork) else network,
        scenario.model,
        scenario.measures,
        own_seed,
        math.nan if discrete else float(batch.tallies[0, tally.QUARANTINE_TIME]),
        nodes,
        infectors,
        times,
        batch.state,
        history,
        exposure_counts(block),
        start,
        getattr(network, "start_time", 0),
        float(max(batch.tallies[0, tally.END_TIME], times.max(initial=0) + discrete)),
    )
    return outbreak, int(batch.tallies[0, tally.OUTLASTED])


def _traced(
    engine: Engine, block: Block, scenario: Scenario, start: Start, until: float, halt: Halt
) -> tuple[Block, tally.Batch]:
    spare_trace = 2**15
    while True:
        block = replace(block, workspace=Workspace(block.workspace.stop))
        batch = new_batch(block, scenario, start, KEEP_STATE, halt, spare_trace)
        engine.kernel(block, scenario, until)(batch)
        block.workspace.check()
        count = int(batch.tallies[0, tally.INFECTED])
        if count <= len(batch.trace.nodes):
            return block, batch
        # Only SIS can have more infections than nodes; now their number is known.
        require_memory(40 * count, f"A record of {count:,} infections", "Give an earlier until.")
        spare_trace = count


def _history(
    network: Network,
    key: np.uint64,
    run: int,
    scenario: Scenario,
    start: Start,
    until: float,
    halt: Halt,
    workspace: Workspace,
) -> Array:
    """The same run again, from an engine that notes every event."""
    block = Block(Site(network), key, range(run, run + 1), workspace)
    engine = choose(Output.HISTORY, block.site.features | scenario.features)
    return engine.history(
        block, scenario, until, new_batch(block, scenario, start, KEEP_STATE, halt)
    )
