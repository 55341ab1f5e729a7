"""Setting a run up, and clearing it away."""

from typing import Any

import numpy as np

from ...base.arrays import Indices
from ...base.compiling import helper, inlined
from ...base.streams import below, uniform
from ...networks.timeline import Timelines
from .. import batch as runs
from ..agenda import clear
from ..batch import NOBODY, Batch, stream
from ..census import CASES
from ..moments import just_after, just_before
from ..rows import flip
from ..states import IMMUNE
from . import records, transitions
from .doses import roll_out
from .holds import hold
from .state import (
    DOSE_MARK,
    EVER_HELD,
    HAD_SYMPTOMS,
    NO_INFECTION,
    REACHED,
    TOUCHED,
    WAS_ILL,
    RunState,
)
from .tables import ROLL_OUT, MeasureTable, Pasts, Placing
from .triggers import open_row

#: In place of a row of the table: the hold began before the run did.
EARLIER_HOLD = -1


@helper
def begin(
    run: RunState, placing: Placing, pasts: Pasts | None, batch: Batch, row: int, first_case: int
) -> None:
    """Start run ``row`` of the batch. Its cases are listed in the trace from ``first_case`` on."""
    _clear(run, batch, row, first_case)
    n_index = runs.begin_run(batch, row, run.queue)
    for column in range(len(run.tally)):
        run.tally[column] = batch.tallies[row, column]
    _count_everybody(run)
    _open_rows(run, run.measures)
    if pasts is not None:
        _go_on_from(run, run.measures, pasts, pasts.chosen[row])
    for position in range(n_index):
        run.nodes[run.queue[position]].flags |= REACHED
    _place_others(run, placing, batch.reserved, stream(batch, row, runs.ORDER))
    for position in range(n_index):
        node = run.queue[position]
        run.nodes[node].flags &= ~REACHED
        if len(placing.index_states):
            goal = placing.index_states[position]
        else:
            key = transitions.case_key(run, node)
            goal = transitions.branch(run, 0, node, key, transitions.FIRST_BRANCH)
        transitions.count_infection(run, run.measures, node, NOBODY)
        transitions.enter(run, run.measures, node, goal, NOBODY, True)
    first = run.rules.states[0]
    if first.infects or first.last_progression > first.first_progression:
        for other in range(len(run.states)):  # they enter the first state only if it does something
            if run.states[other] == 0 and not run.nodes[other].flags & TOUCHED:
                transitions.enter(run, run.measures, np.uint32(other), 0, NO_INFECTION, True)
    transitions.schedule_import(run, run.measures)
    _schedule_last_contact(run, run.links.timelines)
    _give_first_doses(run, run.measures)


@inlined
def _clear(run: RunState, batch: Batch, row: int, first_case: int) -> None:
    totals, links, n_entries = run.totals[0], run.links, run.totals[0].entries
    clear(run.agenda[0], 0)
    run.totals[0] = run.totals[1]
    totals.first_case, totals.entries = first_case, n_entries
    totals.link_key, totals.case_key = (
        stream(batch, row, runs.LINKS),
        stream(batch, row, runs.NODES),
    )
    totals.attempt_key = stream(batch, row, runs.CLOCK)
    totals.measure_key = stream(batch, row, runs.MEASURES)
    totals.import_key = stream(batch, row, runs.IMPORTS)
    totals.dose_key = stream(batch, row, runs.VACCINES)
    start = links.first_start + links.start_range * uniform(stream(batch, row, runs.START_TIME), 0)
    totals.start = totals.time = totals.changed_at = start
    totals.horizon = min(just_after(start + run.setting.until), 1e308)
    for totals_of_run in run.entered, run.held_by_group, run.by_layer:
        for column in range(len(totals_of_run)):
            totals_of_run[column] = 0


@inlined
def _count_everybody(run: RunState) -> None:
    totals, sizes, n_immune = run.totals[0], run.setting.group_sizes, run.tally[runs.VACCINATED]
    for column in range(len(run.counts)):
        run.counts[column] = 0
    for group in range(len(sizes)):
        run.counts[group * run.setting.width] = sizes[group]
    totals.ill = totals.infectious = (len(run.states) - int(n_immune)) * run.rules.states[0].infects
    for node in range(len(run.states) if n_immune else 0):
        if run.states[node] == IMMUNE:
            records.count(run, node, 0, -1)
            records.count(run, node, IMMUNE, 1)


@inlined
def _place_others(run: RunState, placing: Placing, named: Indices, key: Any) -> None:
    """Those who are not ill are chosen without regard to who was vaccinated."""
    tries = 0
    for position in range(len(placing.other_states)):
        node = named[position] if position < len(named) else np.uint32(0)
        while position >= len(named):
            node = np.uint32(below(key, tries, len(run.states)))
            tries += 1
            if not run.nodes[node].flags & (TOUCHED | REACHED):
                break
        records.touch(run, node)
        if not _stays_immune(run, node, placing.other_states[position]):
            goal = placing.other_states[position]
            transitions.enter(run, run.measures, node, goal, NO_INFECTION, True)


@helper
def _stays_immune(run: RunState, node: Any, goal: Any) -> bool:
    """A dose from before the outbreak is wasted on a node that is placed where it cannot help."""
    state, totals = run.rules.states[goal], run.totals[0]
    if run.states[node] != IMMUNE or (state.infectable and not state.ill):
        return bool(run.states[node] == IMMUNE)
    run.states[node] = 0
    records.note(run, node, DOSE_MARK, NO_INFECTION)
    records.count(run, node, IMMUNE, -1)
    records.count(run, node, 0, 1)
    flip(run.closed, node)
    totals.ill += run.rules.states[0].infects
    totals.infectious += run.rules.states[0].infects
    run.tally[runs.VACCINATED] -= 1
    run.tally[runs.WASTED_DOSES] += 1
    return False


@inlined
def _go_on_from(run: RunState, measures: MeasureTable | None, pasts: Pasts, past: int) -> None:
    """What happened before is not counted, and the instants of the first moment are over."""
    for state in range(len(pasts.bounds)):
        run.rules.states[state].bound = pasts.bounds[state] * pasts.rates[past]
    nodes = pasts.nodes[pasts.node_offsets[past] : pasts.node_offsets[past + 1]]
    for placed in nodes:
        node, record = placed.node, run.nodes[placed.node]
        if _stays_immune(run, node, placed.state):
            continue
        records.set_state(run, measures, node, placed.state, NO_INFECTION)
        records.count(run, node, CASES, -np.int64(placed.state == run.setting.counted))
        transitions.choose_exit(run, pasts, node, transitions.case_key(run, node), placed.age)
        if len(run.entered_at):
            run.entered_at[node] -= placed.age
        if measures is not None:
            record.found = placed.was_found
            record.status |= HAD_SYMPTOMS * placed.had_symptoms
            if placed.protection:
                run.protection[node] = placed.protection
    for placed in nodes:
        if run.states[placed.node] != IMMUNE:
            transitions.schedule_course(run, placed.node, False)
    for state in range(len(run.entered)):
        run.entered[state] = 0
    if measures is not None:
        for held in pasts.holds[pasts.hold_offsets[past] : pasts.hold_offsets[past + 1]]:
            hold(run, held.node, np.int64(held.hold), held.remaining, EARLIER_HOLD)


@inlined
def _open_rows(run: RunState, measures: MeasureTable | None) -> None:
    if measures is None:
        return
    start = run.totals[0].start
    for group in range(len(run.groups)):
        run.groups[group].closed_until = run.groups[group].cases = 0
    for number in range(len(measures.rows)):
        row, progress = measures.rows[number], run.progress[number]
        progress.done = progress.count = 0
        progress.begin, progress.woke_at, progress.day = np.inf, -1.0, -np.inf
        if row.after_cases == 0:
            # One that begins with the run covers the instants of its first moment too.
            begin = start + row.begin if row.begin or row.every else just_before(start)
            open_row(run, measures, number, begin, start + row.end)


@inlined
def _give_first_doses(run: RunState, measures: MeasureTable | None) -> None:
    if measures is not None:
        for number in range(len(measures.rows)):
            is_due = run.progress[number].begin <= run.totals[0].time
            if measures.rows[number].action == ROLL_OUT and is_due:
                roll_out(run, measures, number)


@inlined
def _schedule_last_contact(run: RunState, timelines: Timelines | None) -> None:
    totals = run.totals[0]
    if timelines is not None and just_after(timelines.last) < totals.start + run.setting.until:
        records.schedule(run, max(timelines.last, totals.start), records.LAST_CONTACT, 0, 0, 0)


@helper
def finish(run: RunState, measures: MeasureTable | None) -> None:
    """Complete the tally, and reset the nodes that the run has touched.

    Without a time to stop at, a hold that never ends counts until the outbreak and all other
    holds are over.
    """
    totals, tally, until = run.totals[0], run.tally, run.setting.until
    records.note_peak(run)
    length = until if until < np.inf else max(tally[runs.END_TIME], tally[runs.LAST_RELEASE])
    in_order = 8 * totals.touched > len(run.nodes)  # which memory serves much faster
    n_removed = 0
    for position in range(len(run.nodes) if in_order else totals.touched):
        node = np.uint32(position) if in_order else run.touched[position]
        record, is_ill = run.nodes[node], run.rules.states[run.states[node]].ill
        n_removed += (record.flags & WAS_ILL > 0) & (record.status & EVER_HELD == 0) & (not is_ill)
        if measures is not None:
            records.count_time_held(run, node, totals.start + length)
            record.held_until = record.held_since = record.found = 0
            record.illness = record.serial = 0
            for kind in range(run.holds.shape[1] if len(run.holds) else 0):
                run.holds[node, kind] = 0
            for ring in range(run.ringed.shape[1]):
                run.ringed[node, ring] = 0
            if len(run.protection):
                run.protection[node] = 0
        record.exit_at = record.flags = record.status = 0
    tally[runs.INFECTED], tally[runs.REMOVED] = totals.cases, n_removed
    if totals.ill:
        tally[runs.EXTINCTION_TIME] = np.inf
