"""The kernel's entry points: a batch of whole runs, or one run a step at a time."""

import numpy as np

from ...base.compiling import helper, lean_kernel
from ...base.references import by_reference
from .. import batch as runs
from ..batch import Batch
from ..census import FREE_POINTS, Census, add_entry, coarsen, step_for
from ..moments import MARGIN
from . import beginning, loop, records
from .state import END_MARK, NO_INFECTION, RunState
from .tables import Pasts, Placing


@lean_kernel
def begin(run: RunState, placing: Placing, pasts: Pasts | None, batch: Batch) -> None:
    """Start the batch's first run."""
    beginning.begin(by_reference(run), placing, pasts, by_reference(batch), 0, 0)


@lean_kernel
def advance(run: RunState, until: float) -> float:
    """Make everything happen up to this time from the start, and return when the next event is."""
    return float(loop.advance(by_reference(run), until))


@lean_kernel
def spread_by_events(
    run: RunState, placing: Placing, pasts: Pasts | None, census: Census, batch: Batch
) -> int:
    """The trace holds each node's first infection; the history, if wanted, holds everything."""
    return _make_runs(by_reference(run), placing, pasts, by_reference(census), by_reference(batch))


@helper
def _make_runs(
    run: RunState, placing: Placing, pasts: Pasts | None, census: Census, batch: Batch
) -> int:
    totals, used = run.totals[0], 0
    totals.entries = 0
    for row in range(len(batch.tallies)):
        if not runs.can_begin(batch, used) or run.agenda[0].overflowed:
            return row
        beginning.begin(run, placing, pasts, batch, row, used)
        if len(census.offsets):
            _take_census(run, census, row)
        loop.advance(run, run.setting.until)
        records.note(run, 0, END_MARK, NO_INFECTION)
        beginning.finish(run, run.measures)
        used = runs.end_run(batch, row, used, totals.cases, totals.touched)
        for own, table in (
            (run.tally, batch.tallies),
            (run.entered, census.entered),
            (run.held_by_group, census.held_by_group),
            (run.by_layer, census.by_layer),
        ):
            for column in range(len(own)):
                table[row, column] = own[column]
    return len(batch.tallies)


@helper
def _take_census(run: RunState, census: Census, row: int) -> None:
    """Go from each event to the next grid point. A free grid is coarsened only for a change."""
    totals, grid, point, coming, changes = run.totals[0], census.times, 0, 0.0, -1
    census.offsets[row + 1] = census.offsets[row]
    while coming < np.inf:
        step, moment = census.steps[row], coming - MARGIN / 2 * (coming + totals.start)
        if len(grid):
            while point < len(grid) and grid[point] < moment:
                point += 1
            if point == len(grid):
                return
            time = grid[point]
        else:
            step = step if moment <= step * (FREE_POINTS - 1) else step_for(moment)
            time = np.ceil(max(0.0, moment) / step) * step
        coming = loop.advance(run, time)
        if totals.changes != changes:
            if step != census.steps[row]:
                coarsen(census, row, step)
            entries = census.offsets[row + 1] - census.offsets[row]
            if entries and census.entry_times[census.offsets[row + 1] - 1] == time:
                census.offsets[row + 1] -= 1
            add_entry(census, row, time, run.counts)
            changes = totals.changes
