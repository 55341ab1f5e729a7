"""Setting measures off: when a row is in force, for whom, and within what capacity."""

import math
from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from ...base.streams import Key, bits, uniform
from ..clocks import Span, draw
from ..moments import just_after
from . import records
from .records import schedule
from .state import RunState
from .tables import ON_FINDING, ROLL_OUT, SCREEN, TEST, TO_ACTION, TO_BEGIN, TRACE, MeasureTable
from .thinning import is_among

_ROWS = 2**32  # among a node's numbers, the first that belongs to a row of the table


@inlined
def node_key(run: RunState, node: Any, serial: Any) -> Key:
    return bits(run.totals[0].measure_key, np.uint64(serial) << records.HALF | np.uint64(node))


@inlined
def row_key(key: Key, row: Any) -> Key:
    """Of a row's numbers, the first is its chance, and the next three are its delays."""
    return bits(key, _ROWS + row.stream)


@inlined
def delay_of(measures: MeasureTable, number: int, which: int, key: Key) -> Any:
    span = measures.delays[number, which]
    return draw(Span(int(span[0]), span[1], span[2]), key, 1 + which)


@inlined
def is_in_force(run: RunState, number: int) -> Any:
    progress = run.progress[number]
    return progress.begin <= just_after(run.totals[0].time) < progress.end


@helper
def set_off(
    run: RunState, measures: MeasureTable, trigger: int, node: Any, serial: Any, key: Key
) -> None:
    """Schedule what each row does when this happens to the node."""
    time = run.totals[0].time
    for number in range(len(measures.rows)):
        row = measures.rows[number]
        if not (row.triggers & trigger and is_in_force(run, number)):
            continue
        if trigger == ON_FINDING and time <= just_after(run.progress[number].woke_at):
            continue
        own_key = row_key(key, row)
        is_chosen = row.chance == 1 or uniform(own_key, 0) < row.chance
        # Tracing is done to the contacts, so the case need not be among those it is for.
        if is_chosen and (row.action == TRACE or is_among(measures, row, node)):
            kind = records.TEST if row.action == TEST else records.RESPONSE
            due = time + delay_of(measures, number, TO_ACTION, own_key)
            schedule(run, due, kind, number, serial, node)


@inlined
def set_off_anew(run: RunState, measures: MeasureTable, trigger: int, node: Any) -> None:
    """With numbers that the node has not used yet."""
    if measures.triggers & trigger:
        record = run.nodes[node]
        records.touch(run, node)
        record.serial += 1
        set_off(run, measures, trigger, node, record.serial, node_key(run, node, record.serial))


@helper
def open_row(run: RunState, measures: MeasureTable, number: int, begin: float, end: float) -> None:
    """Put a row in force from ``begin``, which may have passed, and start its clock."""
    row, progress, time = measures.rows[number], run.progress[number], run.totals[0].time
    progress.begin, progress.end = begin, end
    if row.action == SCREEN:
        progress.done = max(0, math.ceil((time - begin) / row.every - 1e-9))
        schedule(run, begin + progress.done * row.every, records.ROUND, number, 0, 0)
    elif row.action == ROLL_OUT and begin > time:
        schedule(run, begin, records.DOSES, number, 0, 0)


@inlined
def count_finding(run: RunState, measures: MeasureTable) -> None:
    """Begin the rows that waited for this many findings."""
    totals = run.totals[0]
    totals.findings += 1
    for number in range(len(measures.rows)):
        row = measures.rows[number]
        if row.after_cases == totals.findings:
            key = row_key(totals.measure_key, row)
            begin = totals.time + delay_of(measures, number, TO_BEGIN, key)
            run.progress[number].woke_at = totals.time
            open_row(run, measures, number, begin, begin + row.end)
            if row.action == ROLL_OUT and begin == totals.time:
                schedule(run, begin, records.RESPONSE, number, 0, 0)


@helper
def finds_capacity(run: RunState, measures: MeasureTable, action: int, node: Any) -> bool:
    """Take one place from every limit of this kind that applies, if all have one left."""
    totals = run.totals[0]
    day = np.floor(just_after(totals.time) - totals.start + just_after(measures.began))
    for taking in range(2 if measures.actions >> action & 1 else 0):
        for number in range(len(measures.rows)):
            row, progress = measures.rows[number], run.progress[number]
            if row.action == action and is_in_force(run, number) and is_among(measures, row, node):
                if progress.day != day:
                    progress.day, progress.done = day, 0
                if progress.done >= row.limit:
                    return False
                progress.done += taking
    return True
