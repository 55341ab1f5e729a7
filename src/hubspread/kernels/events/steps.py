"""The steps that measures take within one moment.

Tests are taken, then results arrive, and then responses follow. What those set off without delay
takes another round of the same order. Where capacity is limited, each kind comes in random order.
"""

from typing import Any

from ...base.compiling import helper, inlined, is_raised
from ...base.streams import below, bits
from ..moments import just_after, time_bits
from . import records
from .doses import dose_contact, roll_out
from .holds import hold
from .state import RunState
from .tables import CLOSE, DOSE, ON_IDEAL_ISOLATION, ROLL_OUT, TRACE, MeasureTable
from .testing import screen, take_result, take_test
from .tracing import trace
from .triggers import set_off_anew

#: More rounds in one moment than this, and one for each node, mean that they would never end.
_MOST_ROUNDS = 10_000


@helper
def take_steps(run: RunState, measures: MeasureTable) -> None:
    totals, (tests, results, responses) = run.totals[0], (run.steps[0], run.steps[1], run.steps[2])
    for turn in range(_MOST_ROUNDS + len(run.states)):
        if totals.tests:
            for position in range(totals.tests):  # a screening adds its tests
                kind, number, _, _ = records.decode(tests[position])
                if kind == records.ROUND:
                    screen(run, measures, number)
            _shuffle(run, measures, tests, totals.tests, 2 * turn)
            for position in range(totals.tests):
                kind, number, serial, node = records.decode(tests[position])
                if kind == records.TEST:
                    take_test(run, measures, number, serial, node)
            totals.tests = 0
        for position in range(totals.results):
            kind, _, illness, node = records.decode(results[position])
            take_result(run, measures, kind, illness, node)
        totals.results, n_responses = 0, totals.responses
        _shuffle(run, measures, responses, n_responses, 2 * turn + 1)
        for position in range(n_responses):
            _respond(run, measures, responses[position])
        totals.responses -= n_responses
        for position in range(totals.responses):
            responses[position] = responses[n_responses + position]
        if totals.tests + totals.results + totals.responses == 0:
            return
        if run.agenda[0].overflowed or is_raised(run.setting.stop):
            break
    totals.tests = totals.results = totals.responses = 0
    run.agenda[0].overflowed |= not is_raised(run.setting.stop)


@inlined
def _shuffle(run: RunState, measures: MeasureTable, steps: Any, count: int, turn: int) -> None:
    if measures.is_rationed and count > 1:
        key = bits(bits(run.totals[0].dose_key, time_bits(run.totals[0].time)), turn)
        for position in range(count - 1):
            other = position + below(key, position, count - position)
            steps[position], steps[other] = steps[other], steps[position]


@inlined
def _respond(run: RunState, measures: MeasureTable, code: Any) -> None:
    _, number, serial, node = records.decode(code)
    row = measures.rows[number]
    if row.action == TRACE:
        trace(run, measures, number, serial, node)
    elif row.action == CLOSE:
        _close(run, measures, number, node)
    elif row.action == DOSE:
        dose_contact(run, measures, number, node)
    elif row.action == ROLL_OUT:
        roll_out(run, measures, number)
    elif not row.ideal:
        hold(run, node, row.hold, row.duration, number)
    else:  # a Quarantine isolates only the illness that it detected, but traces in any case
        if run.nodes[node].illness == serial and run.rules.states[run.states[node]].ill:
            hold(run, node, row.hold, row.duration, number)
        set_off_anew(run, measures, ON_IDEAL_ISOLATION, node)


@helper
def _close(run: RunState, measures: MeasureTable, number: int, case: Any) -> None:
    row, time = measures.rows[number], run.totals[0].time
    index = measures.groups[row.own, case]
    if index < 0:
        return
    group = run.groups[index]
    group.cases += group.closed_until <= just_after(time)
    if group.cases == row.cases:
        group.cases, group.closed_until = 0, time + row.duration
        for member in range(measures.group_offsets[index], measures.group_offsets[index + 1]):
            hold(run, measures.group_members[member], row.hold, row.duration, number)
