"""Which state an infection or a progression leads to, and moving a node into it."""

from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from ...base.streams import Key, below, bits, exponential, uniform
from ...networks.timeline import Timelines
from .. import batch as tally
from ..batch import NOBODY, may_halt
from ..census import CASES
from ..clocks import FIXED, Span, draw, draw_remainder
from ..moments import time_bits
from . import records, transmission
from .records import encode, enqueue
from .state import CATCHING, HAD_SYMPTOMS, INFECTED, NO_INFECTION, RunState
from .tables import ON_INFECTION, ON_SYMPTOMS, MeasureTable, Pasts
from .thinning import OUTSIDE
from .triggers import set_off

STAY = -1  # in place of a new state
FIRST_BRANCH, _SYMPTOMS, _BRANCH = 5, 6, 2**20  # among a case's numbers


@inlined
def case_key(run: RunState, node: Any) -> Key:
    totals = run.totals[0]
    key = bits(totals.case_key, time_bits(totals.time)) if run.rules.repeats else totals.case_key
    return bits(key, node)


@inlined
def _class_of(run: RunState, node: Any) -> Any:
    return np.int64(run.rules.classes[node]) if len(run.rules.classes) else 0


@inlined
def branch(run: RunState, rule: Any, node: Any, key: Key, counter: Any) -> Any:
    rules = run.rules
    chosen, last = rules.branches[rule], rules.branches[rule + 1] - 1
    while chosen < last and uniform(key, counter) >= rules.shares[_class_of(run, node), chosen]:
        chosen += 1
    return rules.goals[chosen]


@inlined
def _infection_by(run: RunState, own: Any, node: Any, key: Key) -> Any:
    """The state that a successful attempt leads to, by one of the rules that allow it."""
    rules, target, chosen = run.rules, run.states[node], 0
    if len(rules.origins) > 1:
        left = uniform(key, 1) * rules.reach[own, target]
        for rule in range(len(rules.origins)):
            if rules.origins[rule] == target and rules.by[rule, own] > 0 and left >= 0:
                chosen, left = rule, left - rules.by[rule, own]
    return branch(run, chosen, node, key, 2)


@inlined
def attempt(
    run: RunState, timelines: Timelines | None, source: Any, link: Any, node: Any, is_instant: Any
) -> tuple[Any, Any]:
    """The node's new state, if any, and the layer. An instant's verdicts wait for each other."""
    own, key = run.states[source], transmission.attempt_key(run, source, node)
    race, layer = transmission.decide(
        run, timelines, run.measures, own, source, link, node, is_instant, key
    )
    if race >= 1:
        return STAY, 0
    goal = _infection_by(run, own, node, key)
    if timelines is None or not is_instant:
        return goal, layer
    record, catch = run.nodes[node], run.catches[node]
    if not record.flags & CATCHING:
        records.touch(run, node)
        record.flags |= CATCHING
        catch.race = np.inf
        enqueue(run, run.totals[0].time, encode(records.CATCH, 0, 0, node))
    if race < catch.race:
        catch.race, catch.source, catch.goal, catch.layer = race, source, goal, layer
    return STAY, 0


@inlined
def schedule_import(run: RunState, measures: MeasureTable | None) -> None:
    """Infection from outside makes attempts on all nodes together."""
    totals, rate = run.totals[0], run.rules.states[-1].bound * len(run.states)
    if measures is not None:
        rate *= measures.headroom
    if rate > 0:
        wait = exponential(bits(totals.import_key, totals.imports), 3) / rate
        enqueue(run, totals.time + wait, encode(records.IMPORT, 0, 0, 0))


@helper
def from_outside(run: RunState) -> tuple[Any, Any]:
    totals, outside = run.totals[0], len(run.rules.states) - 1
    key = bits(totals.import_key, totals.imports)
    totals.imports += 1
    schedule_import(run, run.measures)
    node = np.uint32(below(key, 4, len(run.states)))
    race, _ = transmission.decide(run, None, run.measures, outside, node, OUTSIDE, node, False, key)
    return node, _infection_by(run, outside, node, key) if race < 1 else STAY


@inlined
def count_infection(run: RunState, measures: MeasureTable | None, node: Any, source: Any) -> None:
    record, totals, offsets = run.nodes[node], run.totals[0], run.links.adjacency.offsets
    records.count(run, node, CASES, run.setting.counted < 0)
    if record.flags & INFECTED:
        run.tally[tally.REINFECTIONS] += 1
    else:
        entry, time = np.uint64(totals.first_case + totals.cases), totals.time - totals.start
        run.cases[entry], run.infectors[entry], run.times[entry] = node, source, time
        totals.cases += 1
        record.flags |= INFECTED
        degree = np.int64(offsets[node + 1] - offsets[node])
        totals.largest_degree = max(totals.largest_degree, degree)
    if measures is not None and not run.rules.states[run.states[node]].ill:
        record.illness += 1
        record.found <<= 1
        record.status &= ~HAD_SYMPTOMS


@inlined
def infect(
    run: RunState, measures: MeasureTable | None, node: Any, source: Any, layer: Any
) -> None:
    """Count an infection after the start."""
    totals = run.totals[0]
    count_infection(run, measures, node, source)
    if len(run.by_layer):
        run.by_layer[-1 if source == NOBODY else layer] += 1
    if measures is not None and measures.triggers & ON_INFECTION:
        set_off(run, measures, ON_INFECTION, node, run.nodes[node].illness, case_key(run, node))
    if may_halt(run.setting.halt, totals.cases, totals.time - totals.start, totals.largest_degree):
        run.tally[tally.CUT_SHORT] = 1


@inlined
def enter(
    run: RunState,
    measures: MeasureTable | None,
    node: Any,
    goal: Any,
    source: Any,
    is_index_case: bool,
) -> None:
    """Move the node on through any periods of no length, and schedule what follows."""
    was = run.states[node]
    while not _settles_in(run, measures, node, goal, source, is_index_case):
        goal, source = np.int64(run.nodes[node].goal), NO_INFECTION
    if run.rules.states[was].wakes:
        transmission.wake(run, node, False)


@helper
def _settles_in(
    run: RunState,
    measures: MeasureTable | None,
    node: Any,
    state: Any,
    source: Any,
    is_index_case: bool,
) -> bool:
    """Put the node in this state, and return whether it stays there for any time."""
    key, totals = case_key(run, node), run.totals[0]
    records.set_state(run, measures, node, state, source)
    if measures is not None and run.rules.states[state].symptomatic:
        _on_symptoms(run, measures, node, key)
    choose_exit(run, None, node, key, 0.0)
    if run.nodes[node].exit_at <= totals.time:
        return False
    run.tally[tally.END_TIME] = totals.time - totals.start
    schedule_course(run, node, is_index_case)
    return True


@inlined
def _on_symptoms(run: RunState, measures: MeasureTable, node: Any, key: Key) -> None:
    record = run.nodes[node]
    if measures.triggers & ON_SYMPTOMS and not record.status & HAD_SYMPTOMS:
        set_off(run, measures, ON_SYMPTOMS, node, record.illness, bits(key, _SYMPTOMS))
    record.status |= HAD_SYMPTOMS


@inlined
def choose_exit(run: RunState, pasts: Pasts | None, node: Any, key: Key, age: float) -> None:
    """When the node leaves its state, and for which. Going on from a past, it has an age in it."""
    rules, record, time = run.rules, run.nodes[node], run.totals[0].time
    state, exit_at, winner = rules.states[run.states[node]], np.inf, -1
    for rule in range(state.first_progression, state.last_progression):
        numbers = rules.spans[_class_of(run, node), rule]
        span = Span(int(numbers[0]), numbers[1], numbers[2])
        if pasts is None:
            ends = time + draw(span, key, rules.draws[rule])
        else:
            ends = time + draw_remainder(span, bits(key, rules.draws[rule]), age)
        if ends == time and (span.kind != FIXED or span.scale > 0):  # too short to add
            ends = np.nextafter(time, np.inf)
        if ends < exit_at:
            exit_at, winner = ends, rule
    record.exit_at = exit_at
    if winner >= 0:
        record.goal = branch(run, winner, node, key, _BRANCH + winner)


@inlined
def schedule_course(run: RunState, node: Any, is_index_case: bool) -> None:
    """The node's next progression, and its attempts until then."""
    record = run.nodes[node]
    enqueue(run, record.exit_at, encode(records.PROGRESS, np.int64(record.goal), 0, node))
    if run.setting.revokes:
        transmission.revoke(run, node)
    if run.rules.states[run.states[node]].infects:
        transmission.draw_attempts(run, node, is_index_case)
