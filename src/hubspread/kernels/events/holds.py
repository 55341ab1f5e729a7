"""Holding nodes, and releasing them."""

from typing import Any

from ...base.compiling import helper, inlined
from .. import batch as tally
from .. import census
from ..moments import just_after
from . import records
from .records import count, count_time_held, note, schedule, touch
from .state import BLOCKED, EVER_HELD, HELD, HOLD_MARK, NO_INFECTION, RELEASE_MARK, RunState
from .tables import MeasureTable
from .thinning import hold_end
from .transmission import wake


@inlined
def hold(run: RunState, node: Any, kind: Any, duration: float, number: int) -> None:
    """``number`` is the row of the table that holds the node."""
    record, totals = run.nodes[node], run.totals[0]
    end = totals.time + duration
    if end <= just_after(totals.time):
        return
    record.held_until = max(record.held_until, end)
    if len(run.holds):
        run.holds[node, kind] = max(run.holds[node, kind], end)
    if not record.status & HELD:
        _begin_hold(run, node, end)
    note(run, node, HOLD_MARK, number)


@helper
def _begin_hold(run: RunState, node: Any, end: float) -> None:
    record, totals = run.nodes[node], run.totals[0]
    touch(run, node)
    run.tally[tally.ISOLATED] += not record.status & EVER_HELD
    record.status |= HELD | EVER_HELD
    record.held_since = totals.time
    count(run, node, census.HELD, 1)
    totals.changes += 1
    schedule(run, end, records.RELEASE, 0, 0, node)


@helper
def release_if_due(run: RunState, node: Any) -> None:
    record, totals = run.nodes[node], run.totals[0]
    if not record.status & HELD:  # a test has released it
        return
    if record.held_until > just_after(totals.time):
        schedule(run, record.held_until, records.RELEASE, 0, 0, node)
        return
    count_time_held(run, node, totals.time)
    record.status &= ~(HELD | BLOCKED)
    count(run, node, census.HELD, -1)
    totals.changes += 1
    run.tally[tally.LAST_RELEASE] = max(run.tally[tally.LAST_RELEASE], totals.time - totals.start)
    note(run, node, RELEASE_MARK, NO_INFECTION)


@helper
def release_traced(run: RunState, measures: MeasureTable, node: Any) -> None:
    """End the holds that tracing has put on the node."""
    record, time = run.nodes[node], run.totals[0].time
    until, was_traced, was_blocked = time, False, record.status & BLOCKED
    for kind in range(len(measures.leaks)):
        if not measures.releasable[kind]:
            until = max(until, hold_end(run, node, kind))
        elif hold_end(run, node, kind) > just_after(time):
            was_traced = True
            if len(run.holds):
                run.holds[node, kind] = time
    if was_traced:
        record.held_until = until
        release_if_due(run, node)
        if was_blocked:
            wake(run, node, True)
