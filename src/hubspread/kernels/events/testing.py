"""Tests, their results, and the findings that follow."""

from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from ...base.streams import below, bits, uniform
from .. import batch as tally
from ..moments import just_after
from . import records
from .holds import release_traced
from .records import note, schedule, touch
from .state import FALSELY_FOUND_MARK, FOUND_MARK, NO_INFECTION, RunState
from .tables import (
    FRESH,
    IN_TURN,
    LIMIT_TESTS,
    ON_FINDING,
    ON_SYMPTOMS,
    ON_TRACED,
    TO_RESULT,
    MeasureTable,
)
from .triggers import (
    count_finding,
    delay_of,
    finds_capacity,
    is_in_force,
    node_key,
    row_key,
    set_off_anew,
)

_VERDICT = 4  # among a row's numbers
_REMEMBERED_ILLNESSES = 8


@helper
def screen(run: RunState, measures: MeasureTable, number: int) -> None:
    """Ask for the tests of one round. Without a time to stop at, rounds end with the outbreak."""
    row, progress, totals = measures.rows[number], run.progress[number], run.totals[0]
    is_gone = run.setting.until == np.inf and totals.ill == 0
    if is_gone or not is_in_force(run, number):
        return
    nodes, first = run.lists[row.first : row.last], 0
    if progress.count == 0:
        progress.count = len(nodes)
        for position in range(len(nodes)):
            nodes[position] = measures.members[row.first + position]
        _shuffle(run, row, nodes, len(nodes) if row.sample == IN_TURN else row.n_sampled, -1)
    if row.sample == FRESH:
        _shuffle(run, row, nodes, row.n_sampled, progress.done)
    elif row.sample == IN_TURN:
        first = progress.done * row.n_sampled % len(nodes)
    moment = just_after(totals.time)
    for position in range(first, first + row.n_sampled):
        node = nodes[position - len(nodes) * (position >= len(nodes))]
        if run.nodes[node].held_until > moment:
            continue
        if measures.is_rationed:
            records.add_step(run, records.encode(records.TEST, number, progress.done, node))
        else:
            take_test(run, measures, number, progress.done, node)
    progress.done += 1
    if not records.is_over(run):
        schedule(run, progress.begin + progress.done * row.every, records.ROUND, number, 0, 0)


@inlined
def _shuffle(run: RunState, row: Any, nodes: Any, count: int, turn: int) -> None:
    """Draw the first ``count`` of the nodes at random."""
    key = bits(row_key(run.totals[0].measure_key, row), turn + 8)
    for position in range(count if row.n_sampled < len(nodes) else 0):
        other = position + below(key, position, len(nodes) - position)
        nodes[position], nodes[other] = nodes[other], nodes[position]


@inlined
def take_test(run: RunState, measures: MeasureTable, number: int, serial: Any, node: Any) -> None:
    row, record = measures.rows[number], run.nodes[node]
    if row.triggers & ON_TRACED and record.found & 1:
        return
    if measures.is_rationed and not finds_capacity(run, measures, LIMIT_TESTS, node):
        run.tally[tally.MISSED_TESTS] += 1
        return
    run.tally[tally.TESTS] += 1
    is_case = row.triggers & ON_SYMPTOMS or run.rules.states[run.states[node]].infects
    if not is_case and row.specificity == 1 and not row.releases:
        return
    key = row_key(node_key(run, node, serial), row)
    if uniform(key, _VERDICT) < (row.sensitivity if is_case else 1 - row.specificity):
        kind = records.TRUE_RESULT if is_case else records.FALSE_RESULT
    elif row.releases:
        kind = records.NEGATIVE_RESULT
    else:
        return
    due = run.totals[0].time + delay_of(measures, number, TO_RESULT, key)
    schedule(run, due, kind, number, record.illness, node)


@helper
def take_result(run: RunState, measures: MeasureTable, kind: int, illness: int, node: Any) -> None:
    record = run.nodes[node]
    if kind == records.NEGATIVE_RESULT:
        release_traced(run, measures, node)
        return
    if kind == records.FALSE_RESULT:
        run.tally[tally.FALSE_FINDINGS] += 1
    else:
        age = (np.int64(record.illness) - illness) & 0xFFFF  # the test may be from an old illness
        mark = 1 << age if age < _REMEMBERED_ILLNESSES else 0
        if record.found & mark:
            return
        touch(run, node)
        record.found |= mark
    is_true = kind == records.TRUE_RESULT
    note(run, node, FOUND_MARK if is_true else FALSELY_FOUND_MARK, NO_INFECTION)
    count_finding(run, measures)
    # False findings could set each other off for ever, through the tests of their contacts.
    if is_true or not (measures.can_cascade and records.is_over(run)):
        set_off_anew(run, measures, ON_FINDING, node)
