"""The engine that accepts everything in continuous time."""

import math

import numpy as np

from ...base.arrays import Array, Floats
from ...base.errors import InputError
from ...base.limits import require_memory
from ...kernels.batch import INFECTED, KEEP_TRACE, LAST_RELEASE, OUTLASTED, Batch, Trace
from ...kernels.census import FINEST_STEP, Census
from ...kernels.events.spread import spread_by_events
from ...kernels.events.state import ENTRY
from ...models.features import Feature
from ...models.grid import Scenario
from ..agendas import with_agenda
from ..batches import new_batch
from ..beginning import NO_NODES, IndexCases, Start, placing_of
from ..block import Block
from ..campaigns import plan_campaign
from ..censuses import NO_CENSUS
from ..engine import Engine, Kernel, Output
from ..paths import ShortestPaths
from ..present import Present
from .runs import NO_HISTORY, new_run

#: Events that outgrow their room this often are taken to multiply without end.
_MOST_GROWTHS = 4


class Events(Engine):
    outputs, needs = ShortestPaths.outputs | Output.HISTORY, Feature.CONTINUOUS_TIME
    allows = ShortestPaths.allows | Feature.OWN_RULES | Feature.REINFECTION | Feature.ENDLESS
    allows |= Feature.DETECTION | Feature.LIMITED_RESPONSE | Feature.CASE_FINDING | Feature.ROLLOUT
    allows |= Feature.SELECTIVE_DISTANCING | Feature.WEEKDAYS
    allows |= Feature.STARTING_STATES | Feature.BREAKDOWN
    keeps_to_until = True

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        return self.kernel_from(block, scenario, [], until)

    def kernel_from(
        self, block: Block, scenario: Scenario, start: Start, until: float = math.inf
    ) -> Kernel:
        return lambda batch: _run(block, scenario, start, until, batch)[0]

    def census(
        self, block: Block, scenario: Scenario, start: Start, until: float, census: Census
    ) -> Floats:
        batch = new_batch(block, scenario, start)
        _run(block, scenario, start, until, batch, census)
        block.workspace.check()
        return batch.tallies

    def history(
        self, block: Block, scenario: Scenario, start: Start, until: float, batch: Batch
    ) -> Array:
        length = min(4 * block.prepared.n_nodes * len(batch.tallies) + 1024, 2**22)
        while True:
            history = np.empty(length, ENTRY)
            length = _run(block, scenario, start, until, batch, history=history)[1]
            block.workspace.check()
            if length <= len(history):
                return history[:length].copy()
            require_memory(100 * length, f"A record of {length:,} events", "Give an earlier until.")
            for dirty in batch.state, batch.closed, batch.tallies:
                dirty.fill(0)


def _run(
    block: Block,
    scenario: Scenario,
    start: Start,
    until: float,
    batch: Batch,
    census: Census = NO_CENSUS,
    history: Array = NO_HISTORY,
) -> tuple[int, int]:
    """How many runs were made, and how long their history is."""
    if not isinstance(start, Present):
        return _run_alike(block, scenario, start, until, batch, census, history)
    present, used, n_entries = start.on(block), 0, 0
    if present.is_alike(block, scenario):
        own = present.block_of(block, 0)
        return _run_alike(own, scenario, present, until, batch, census, history)
    for row, sample in enumerate(present.samples(block, _numbers(batch)).tolist()):
        own, drawn = present.block_of(block, sample), present.scenario_of(scenario, sample)
        one = batch._replace(
            first_run=batch.first_run + row,
            campaign=plan_campaign(
                own.built, drawn.controls, IndexCases(NO_NODES, 0), own.workspace
            ),
            trace=Trace._make(column[used:] for column in batch.trace),
            tallies=batch.tallies[row : row + 1],
        )
        rest = _of_run(census, row), history[n_entries:]
        made, length = _run_alike(own, drawn, present, until, one, *rest)
        if not made:
            return row, n_entries
        n_entries += length
        used += int(one.tallies[0, INFECTED]) * (batch.keep == KEEP_TRACE)
    return len(batch.tallies), n_entries


def _numbers(batch: Batch) -> range:
    return range(batch.first_run, batch.first_run + len(batch.tallies))


def _of_run(census: Census, row: int) -> Census:
    """The part of a census that one run fills in."""
    by_run = "steps", "entered", "held_by_group", "by_layer"
    own = {name: getattr(census, name)[row : row + 1] for name in by_run}
    return census._replace(offsets=census.offsets[row : row + 2], **own)


def _run_alike(
    block: Block,
    scenario: Scenario,
    start: Start,
    until: float,
    batch: Batch,
    census: Census,
    history: Array,
) -> tuple[int, int]:
    """Runs that share their tables."""
    placing, runs = placing_of(block.built, start, scenario.model), []
    releases, lasts = block.last_releases, scenario.controls.holds_for_good
    if releases is not None:
        releases = releases[batch.first_run - block.runs.start :][: len(batch.tallies)]

    def spread(agenda: Array, chunks: Array, growths: int) -> int:
        room = agenda, chunks, growths
        runs.append(run := new_run(block, scenario, start, until, batch, room, census, history))
        if growths >= _MOST_GROWTHS and run.measures and run.measures.can_cascade:
            raise InputError(
                "False findings multiply without end: each one sets off tests of its contacts, "
                "which give more than one further false finding. Raise the specificity of "
                "ContactTesting, or limit the work with Capacity(...)."
            )
        census.steps.fill(FINEST_STEP)
        if releases is not None and lasts:
            batch.tallies[:, LAST_RELEASE] = releases
        pasts = None
        if isinstance(start, Present):
            bounds = run.rules.states["bound"][:-1]
            pasts = start.pasts(block, _numbers(batch), bounds, scenario.model._rate)
        return spread_by_events(run, placing, pasts, census, batch)

    made = with_agenda(block, batch, spread)
    if releases is not None and not lasts:
        np.maximum(releases, batch.tallies[:, LAST_RELEASE], out=releases)
    block.outlasted.append((int(batch.tallies[:made, OUTLASTED].sum()), made))
    return made, int(runs[-1].totals["entries"][0])
