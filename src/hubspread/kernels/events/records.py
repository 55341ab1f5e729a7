"""Scheduling events, and keeping the counts and the history up to date.

Events of one moment come in five phases: instant contacts, the infections that those cause, other
changes, the steps of measures, and attempts over lasting contacts. An event's place in the agenda
is its time plus a few margins of rounding for each phase, so rounding never decides the order.
"""

from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from .. import batch as tally
from .. import census
from ..agenda import push
from ..moments import just_after, time_bits
from ..rows import flip, is_open
from .state import HELD, TOUCHED, WAS_ILL, RunState
from .tables import MeasureTable

INSTANT, CAUGHT, CHANGE, MEASURE, ATTEMPT = (np.uint64(phase << 12) for phase in range(5))

# An event's lower half is its node. The upper half is an attempt's source or, with its top bit
# set, one of these kinds, a row of the table of measures or the next state, and a serial number.
CATCH, PROGRESS, IMPORT, RELEASE, DOSES, LAST_CONTACT = range(6)
ROUND, TEST, TRUE_RESULT, FALSE_RESULT, NEGATIVE_RESULT, RESPONSE = range(6, 12)
HALF, MARK, MOST_ROWS = np.uint64(32), 2**31, 2**11
#: In the lower half of an attempt, this bit says that it is made in an instant.
IN_INSTANT = np.uint64(2**31)


@inlined
def encode(kind: Any, row: Any, serial: Any, node: Any) -> Any:
    upper = MARK | kind << 27 | row << 16 | np.int64(serial) & 0xFFFF
    return np.uint64(upper) << HALF | np.uint64(node)


@inlined
def decode(code: Any) -> tuple[Any, Any, Any, Any]:
    """The kind, row, serial number and node of an event that is no attempt."""
    upper = np.int64(code >> HALF)
    return upper >> 27 & 15, upper >> 16 & MOST_ROWS - 1, upper & 0xFFFF, np.uint32(code)


@inlined
def phase_of(code: Any) -> Any:
    if code >> HALF < MARK:
        return INSTANT if code & IN_INSTANT else ATTEMPT
    kind = decode(code)[0]
    return CAUGHT if kind == CATCH else CHANGE if kind < LAST_CONTACT else MEASURE


@inlined
def enqueue(run: RunState, time: float, code: Any) -> Any:
    """Return the event's place, or 0 if it falls beyond the run's end."""
    totals = run.totals[0]
    if not time <= totals.horizon:
        return np.uint64(0)
    place = max(time_bits(time) + phase_of(code), totals.now)
    push(run.agenda[0], run.chunks, place, code)
    return place


@helper
def schedule(run: RunState, time: float, kind: Any, row: Any, serial: Any, node: Any) -> None:
    """An event that is no part of the disease. A step of this very moment skips the agenda."""
    code = encode(kind, row, serial, node)
    if kind >= ROUND and time <= just_after(run.totals[0].time):
        add_step(run, code)
    elif enqueue(run, time, code):
        run.totals[0].other_events += 1


@inlined
def add_step(run: RunState, code: Any) -> None:
    totals, kind = run.totals[0], decode(code)[0]
    if max(totals.tests, totals.results, totals.responses) == run.steps.shape[1]:
        run.agenda[0].overflowed = 1
    elif kind <= TEST:
        run.steps[0, totals.tests] = code
        totals.tests += 1
    elif kind < RESPONSE:
        run.steps[1, totals.results] = code
        totals.results += 1
    else:
        run.steps[2, totals.responses] = code
        totals.responses += 1


@inlined
def is_over(run: RunState) -> bool:
    """Whether the disease can do no more, in a run without a time to stop at."""
    totals, agenda = run.totals[0], run.agenda[0]
    is_still = totals.ill == 0 or agenda.n_near + agenda.n_filed == totals.other_events
    return bool(run.setting.until == np.inf and is_still)


@inlined
def touch(run: RunState, node: Any) -> None:
    """List the node among those to reset after the run."""
    record, totals = run.nodes[node], run.totals[0]
    run.touched[np.uint64(totals.touched)] = node
    totals.touched += not record.flags & TOUCHED
    record.flags |= TOUCHED


@inlined
def count(run: RunState, node: Any, column: Any, change: Any) -> None:
    run.counts[_place(run, node, column)] += change


@inlined
def _place(run: RunState, node: Any, column: Any) -> Any:
    groups = run.setting.groups
    return np.uint64(column + (np.int64(groups[node]) * run.setting.width if len(groups) else 0))


@inlined
def note(run: RunState, node: Any, what: Any, source: Any) -> None:
    """The caller repeats the runs with a longer history if this one proves too short."""
    totals = run.totals[0]
    if totals.entries < len(run.history):
        entry = run.history[totals.entries]
        entry.time, entry.node, entry.what = totals.time - totals.start, node, what
        entry.was, entry.source = run.states[node], source
    totals.entries += 1


@inlined
def note_peak(run: RunState) -> None:
    totals = run.totals[0]
    if totals.infectious > run.tally[tally.PEAK]:
        run.tally[tally.PEAK] = totals.infectious
        run.tally[tally.PEAK_TIME] = totals.changed_at - totals.start


@inlined
def set_state(
    run: RunState, measures: MeasureTable | None, node: Any, goal: Any, source: Any
) -> None:
    totals, was = run.totals[0], run.states[node]
    old, new = run.rules.states[was], run.rules.states[goal]
    if totals.time > just_after(totals.changed_at):  # only what a moment leaves can be a peak
        note_peak(run)
        totals.changed_at = totals.time
    touch(run, node)
    if measures is not None:
        count_time_held(run, node, totals.time)
    count(run, node, was, -1)
    count(run, node, goal, 1)
    if goal == run.setting.counted:
        count(run, node, census.CASES, 1)
    if len(run.entered):
        run.entered[_place(run, node, goal)] += 1
    if len(run.entered_at):
        run.entered_at[node] = totals.time
    note(run, node, goal, source)
    totals.changes += 1
    totals.infectious += np.int64(new.infects) - np.int64(old.infects)
    totals.ill += np.int64(new.ill) - np.int64(old.ill)
    if totals.ill == 0 and old.ill:
        run.tally[tally.EXTINCTION_TIME] = totals.time - totals.start
    run.nodes[node].flags |= WAS_ILL * new.ill
    flip(run.closed, node, is_open(run.closed, node) & (not new.open))
    run.states[node] = goal


@inlined
def count_time_held(run: RunState, node: Any, time: float) -> None:
    """Add the node's person-time up to this time, in all of which it was in its present state."""
    record = run.nodes[node]
    if record.status & HELD:
        length, record.held_since = max(0.0, time - record.held_since), time
        run.tally[tally.QUARANTINE_TIME] += length
        run.tally[tally.WELL_TIME] += 0.0 if run.rules.states[run.states[node]].ill else length
        if len(run.held_by_group):
            run.held_by_group[run.setting.groups[node]] += length
