"""One node's course: drawing it, placing it in time, and its chance under the disease's rules.

A course stands in a ``row``, which is the node's own or a spare one.
"""

import math
from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from ..clocks import EXPONENTIAL, FIXED, GAMMA, WEIBULL, Span, draw
from .exposure import finding_time, is_immune
from .state import LISTED, UNLISTED, Chain, class_of, fresh_key, random, susceptibility

_MOST_DRAWS = 10_000
_ROUNDING = 1e-9


@inlined
def _span(chain: Chain, node: Any, rule: Any) -> Span:
    numbers = chain.rules.spans[class_of(chain, node), rule]
    return Span(int(numbers[0]), numbers[1], numbers[2])


@inlined
def share_of(chain: Chain, node: Any, rule: Any, goal: Any) -> Any:
    """The chance that the rule leads the node to this state."""
    rules, earlier = chain.rules, 0.0
    for branch in range(rules.branches[rule], rules.branches[rule + 1]):
        summed = rules.shares[class_of(chain, node), branch]
        if rules.goals[branch] == goal:
            return summed - earlier
        earlier = summed
    return 0.0


@inlined
def _draw_goal(chain: Chain, node: Any, rule: Any) -> Any:
    rules, number = chain.rules, random(chain)
    shares = rules.shares[class_of(chain, node)]
    for branch in range(rules.branches[rule], rules.branches[rule + 1] - 1):
        if number < shares[branch]:
            return rules.goals[branch]
    return rules.goals[rules.branches[rule + 1] - 1]


@helper
def draw_period(chain: Chain, node: Any, row: Any, step: int) -> Any:
    """Draw the periods that compete to end a step, and return the rule that wins."""
    state = chain.rules.states[chain.steps[row, step].state]
    for rule in range(state.first_progression, state.last_progression):
        length = draw(_span(chain, node, rule), fresh_key(chain), 0)
        chain.lengths[row, step, rule - state.first_progression] = length
    return _winner(chain, node, row, step)[0]


@inlined
def _winner(chain: Chain, node: Any, row: Any, step: int) -> tuple[Any, float]:
    """A fixed period is read from the rules, which change if it is unknown."""
    state, winner, shortest = chain.rules.states[chain.steps[row, step].state], -1, np.inf
    for rule in range(state.first_progression, state.last_progression):
        span, drawn = _span(chain, node, rule), rule - state.first_progression
        length = span.scale if span.kind == FIXED else chain.lengths[row, step, drawn]
        if length < shortest:
            winner, shortest = rule, length
    return winner, shortest


@helper
def draw_course(chain: Chain, node: Any, row: Any) -> bool:
    """For a listed case, one that passes through a listed state. Return whether there is one."""
    course, steps = chain.courses[row], chain.steps[row]
    for _ in range(_MOST_DRAWS):
        rule, course.n_steps = int(random(chain) * len(chain.rules.origins)), 0
        while rule >= 0 and course.n_steps < len(steps):
            steps[course.n_steps].state = _draw_goal(chain, node, rule)
            rule = steps[course.n_steps].rule = draw_period(chain, node, row, course.n_steps)
            course.n_steps += 1
        measure(chain, node, row)
        if course.incubation < np.inf or chain.nodes[node].role != LISTED:
            return True
    return False


@inlined
def log_chance_of_drawing(chain: Chain, node: Any, row: Any) -> float:
    """That `draw_course` begins with the course's first state. The rest follows the rules."""
    total = 0.0
    for rule in range(len(chain.rules.origins)):
        total += share_of(chain, node, rule, chain.steps[row, 0].state)
    return math.log(total / len(chain.rules.origins))


@helper
def measure(chain: Chain, node: Any, row: Any) -> bool:
    """Set the incubation, and return whether each step still ends by the rule that it names."""
    course, passed, is_intact = chain.courses[row], 0.0, True
    course.incubation = np.inf
    for step in range(course.n_steps):
        if chain.evidence.listed_states[chain.steps[row, step].state]:
            course.incubation = min(course.incubation, passed)
        winner, length = _winner(chain, node, row, step)
        passed, is_intact = passed + length, is_intact and winner == chain.steps[row, step].rule
    return is_intact


@helper
def place(chain: Chain, node: Any, row: Any, time: float) -> bool:
    """Begin a measured course at this time. Return whether the list then allows it."""
    course, evidence, own = chain.courses[row], chain.evidence, chain.nodes[node]
    course.infected, course.first_infectious, course.last_infectious = time, course.n_steps, 0
    course.found, begin = np.inf, time + chain.links.lag
    if time == np.inf:
        return bool(own.role == UNLISTED)
    rules, first_state = chain.rules, chain.steps[row, 0].state
    infectiousness = rules.infectiousness[node] if len(rules.infectiousness) else 1.0
    course.uptake = susceptibility(chain, node) * share_of(chain, node, 0, first_state)
    for number in range(course.n_steps):
        step = chain.steps[row, number]
        step.begin, step.end = begin, begin + _winner(chain, node, row, number)[1]
        step.rate = rules.states[step.state].bound * rules.reach[step.state, 0] * infectiousness
        begin = step.end
        if step.rate > 0:
            course.first_infectious = min(course.first_infectious, number)
            course.last_infectious = number + 1
    onset = time + course.incubation
    if own.role == LISTED:
        course.found = finding_time(chain, node, onset)
        is_allowed = onset <= evidence.today + _ROUNDING
        is_allowed &= not (onset < own.day - 1 - _ROUNDING or onset > own.day + _ROUNDING)
    else:
        is_allowed = onset > evidence.today or evidence.reportings[0] < 1
    is_in_time = evidence.earliest <= time <= evidence.today
    return bool(is_allowed and is_in_time and not is_immune(chain, node, time))


@helper
def copy_course(chain: Chain, row: Any, goal: Any) -> None:
    chain.courses[goal] = chain.courses[row]
    for step in range(chain.courses[row].n_steps):
        chain.steps[goal, step] = chain.steps[row, step]
        for rule in range(chain.lengths.shape[2]):
            chain.lengths[goal, step, rule] = chain.lengths[row, step, rule]


@helper
def log_course_density(chain: Chain, node: Any) -> float:
    """Of its periods and branches. Its first state belongs to the force of infection."""
    total, n_steps = 0.0, chain.courses[node].n_steps
    for number in range(n_steps):
        step = chain.steps[node, number]
        state = chain.rules.states[step.state]
        for rule in range(state.first_progression, state.last_progression):
            length = chain.lengths[node, number, rule - state.first_progression]
            total += _log_period_density(_span(chain, node, rule), max(length, 1e-300))
        if number + 1 < n_steps:
            total += math.log(share_of(chain, node, step.rule, chain.steps[node, number + 1].state))
    return total


@inlined
def _log_period_density(span: Span, length: float) -> float:
    if span.kind == FIXED:
        return 0.0
    scaled, shape = length / span.scale, span.shape
    if span.kind == EXPONENTIAL:
        return -scaled - math.log(span.scale)
    if span.kind == GAMMA:
        return shape * math.log(scaled) - scaled - math.lgamma(shape) - math.log(length)
    if span.kind == WEIBULL:
        return float(math.log(shape / length) + shape * math.log(scaled) - scaled**shape)
    return -((math.log(scaled) / shape) ** 2) / 2 - math.log(shape * length)
