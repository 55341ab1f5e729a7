"""The event loop."""

from typing import Any

import numpy as np

from ...base.compiling import helper, inlined, is_raised, prefetch
from ...networks.timeline import Timelines
from .. import batch as tally
from ..agenda import refill
from ..batch import NOBODY
from ..moments import just_after, time_bits, time_of
from ..rows import fetch_offsets, fetch_row, is_open
from . import records, transitions, transmission
from .doses import roll_out
from .holds import release_if_due
from .records import HALF, IN_INSTANT, MARK
from .state import CATCHING, NO_INFECTION, RunState
from .steps import take_steps
from .tables import MeasureTable
from .transitions import STAY

_AHEAD = 8
_NODE = np.uint64(2**31 - 1)
#: The steps of a moment are taken once the next event lies this far beyond the moment's time.
_END_OF_STEPS = (records.MEASURE + records.ATTEMPT) // np.uint64(2)


@inlined
def advance(run: RunState, until: float) -> Any:
    """Make everything happen up to this time from the start, and return when the next event is."""
    return _advance(run, run.measures, run.totals[0].start + until) - run.totals[0].start


@helper
def _advance(run: RunState, measures: MeasureTable | None, until: float) -> float:
    agenda, totals, last = run.agenda[0], run.totals[0], just_after(until)
    near = agenda.near
    while not (is_raised(run.setting.stop) or agenda.overflowed or run.tally[tally.CUT_SHORT]):
        if agenda.n_near == 0 and agenda.n_filed:
            refill(agenda, run.chunks)
            _prepare_near(run)
            continue
        position = agenda.n_near - 1
        place = near[np.uint64(position), 0] if position >= 0 else ~np.uint64(0)
        if measures is not None and _are_steps_due(run, place):
            take_steps(run, measures)
            continue
        if position < 0:
            break
        code = near[np.uint64(position), 1]
        time = time_of(place - records.phase_of(code))
        if time > last:
            return float(time)
        agenda.n_near, totals.now = position, place
        _fetch_first(run, near[np.uint64(max(0, position - 2 * _AHEAD)), 1])
        _fetch_second(run, near[np.uint64(max(0, position - _AHEAD)), 1])
        _handle(run, run.links.timelines, measures, code, time)
    return np.inf


@inlined
def _are_steps_due(run: RunState, next_place: Any) -> Any:
    totals = run.totals[0]
    is_moment_over = next_place > time_bits(totals.time) + _END_OF_STEPS
    return totals.tests + totals.results + totals.responses > 0 and is_moment_over


@inlined
def _handle(
    run: RunState,
    timelines: Timelines | None,
    measures: MeasureTable | None,
    code: Any,
    time: float,
) -> None:
    goal: Any
    source: Any
    totals, node, goal = run.totals[0], np.uint32(code & _NODE), STAY
    source, link, layer = NO_INFECTION, transmission.ANY_LINK, 0
    is_attempt, kind = code >> HALF < MARK, records.decode(code)[0]
    if is_attempt:
        source, is_instant = np.int64(code >> HALF), code & IN_INSTANT != 0
        link = transmission.link_if_needed(run, np.uint32(source), node, is_instant)
        if not transmission.is_pending(run, link):
            return
        totals.time = max(totals.time, time)
        goal, layer = transitions.attempt(run, timelines, np.uint32(source), link, node, is_instant)
    elif kind == records.PROGRESS:
        record = run.nodes[node]
        if record.exit_at > just_after(time):  # an infection or a dose has moved the node since
            return
        totals.time, goal = max(totals.time, record.exit_at), np.int64(record.goal)
        if run.rules.states[goal].ill and not run.rules.states[run.states[node]].ill:
            source = NOBODY  # a spontaneous infection
    else:
        totals.time = max(totals.time, time)
        node, goal, source, layer = _handle_other(run, timelines, measures, code)
    if goal != STAY:
        if source != NO_INFECTION:
            transitions.infect(run, measures, node, source, layer)
        transitions.enter(run, measures, node, goal, source, False)
    if is_attempt and is_open(run.closed, node):
        transmission.try_again(run, np.uint32(source), link, node)


@inlined
def _handle_other(
    run: RunState, timelines: Timelines | None, measures: MeasureTable | None, code: Any
) -> tuple[Any, Any, Any, Any]:
    """The node that the event infects, if any, with its new state, its source and the layer."""
    totals, (kind, number, _, node) = run.totals[0], records.decode(code)
    if kind == records.IMPORT:
        node, goal = transitions.from_outside(run)
        return node, goal, NOBODY, 0
    if timelines is not None and kind == records.CATCH:
        run.nodes[node].flags &= ~CATCHING
        catch = run.catches[node]
        return node, np.int64(catch.goal), np.int64(catch.source), np.int64(catch.layer)
    totals.other_events -= 1
    if kind == records.LAST_CONTACT:
        n_left = len(run.states) - totals.cases - run.tally[tally.VACCINATED]
        run.tally[tally.OUTLASTED] = totals.ill > 0 and (run.rules.repeats or n_left > 0)
    elif measures is not None:
        if kind == records.RELEASE:
            release_if_due(run, node)
        elif kind == records.DOSES:
            roll_out(run, measures, number)
        else:
            records.add_step(run, code)
    return node, STAY, NO_INFECTION, 0


@inlined
def _fetch_first(run: RunState, code: Any) -> None:
    node, source = np.uint32(code & _NODE), (code >> HALF) * (code >> HALF < MARK)
    fetch_offsets(run.links.adjacency, node)
    for own in node, np.uint32(source):
        prefetch(run.states, own)
        prefetch(run.nodes, own)
    if len(run.due):  # the attempt's link will be looked up, and a result may end some holds
        fetch_offsets(run.links.adjacency, np.uint32(source))
        prefetch(run.holds, np.int64(node) * run.holds.shape[1])


@inlined
def _fetch_second(run: RunState, code: Any) -> None:
    """The event's links if they will probably be read; otherwise node 0's, which are at hand."""
    kind, goal, _, _ = records.decode(code)
    goal = run.rules.goals[0] if code >> HALF < MARK else goal * (kind == records.PROGRESS)
    is_needed = run.rules.states[np.uint64(goal)].infects | (kind == records.RESPONSE)
    fetch_row(run.links.adjacency, np.uint32(code & _NODE) * is_needed)
    if len(run.due):
        fetch_row(run.links.adjacency, np.uint32((code >> HALF) * (code >> HALF < MARK)))


@inlined
def _prepare_near(run: RunState) -> None:
    """Drop the attempts on nodes that can never be infected again; fetch for the first events."""
    agenda, kept = run.agenda[0], 0
    near = agenda.near
    for position in range(agenda.n_near):
        code = near[position, 1]
        near[np.uint64(kept), 0], near[np.uint64(kept), 1] = near[position, 0], code
        kept += (code >> HALF >= MARK) | is_open(run.closed, code & _NODE)
    agenda.n_near = kept
    for position in range(max(0, kept - 2 * _AHEAD), kept):
        _fetch_first(run, near[position, 1])
    for position in range(max(0, kept - _AHEAD), kept):
        _fetch_second(run, near[position, 1])
