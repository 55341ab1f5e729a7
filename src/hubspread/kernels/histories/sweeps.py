"""Running a chain.

A sweep goes through the nodes in order. It skips those with no infected contact, for whom every
move would leave the history as it is, so its cost follows the cases and not the network. Infection
from outside picks among those by geometric gaps.
"""

import math
from typing import Any

import numpy as np

from ...base.compiling import helper, inlined, is_raised, lean_kernel, lowest_bit
from ...base.references import by_reference
from ..rows import count_up_to
from . import density, moves
from .courses import draw_course, log_course_density, measure, place
from .exposure import renew_holds
from .state import (
    ILL,
    INFECTED,
    INFECTIOUS,
    INTRODUCED,
    LISTED,
    SOURCE,
    UNLISTED,
    Chain,
    is_infected,
    links_of,
    random,
)

_SOURCE_MOVES, _SWEEPS_A_TALLY, _MOST_TRIES = 4, 4, 20_000
_LONG_DETOUR, _LONGEST_DETOUR, _TUNING, _MOST_LENIENT = 500, 10_000, 0.05, 0.0


@lean_kernel
def advance(chain: Chain, n_sweeps: int) -> float:
    """Make so many sweeps, and return the log density. The tables may be new since the last call.

    It is minus infinity if they do not allow the history, and NaN if a detour did not end. The
    sweeps of a detour are not counted.
    """
    return _advance(by_reference(chain), n_sweeps)


@helper
def _advance(chain: Chain, n_sweeps: int) -> float:
    progress = chain.progress[0]
    if progress.n_cases == 0:
        _begin(chain)
    if progress.n_cases == 0 or not _adopt_tables(chain):
        return -np.inf
    total = density.log_density(chain)
    if not density.is_possible(chain):
        return -np.inf
    for _ in range(n_sweeps):
        if not _sweep_until_possible(chain):
            return np.nan
        progress.n_sweeps += 1
        if progress.n_sweeps % _SWEEPS_A_TALLY == 0:
            _tally(chain)
    total = density.log_density(chain) if n_sweeps else total
    for case in chain.cases[: progress.n_cases]:
        total += log_course_density(chain, np.int64(case))
    return total


@helper
def _sweep_until_possible(chain: Chain) -> bool:
    """A long detour lowers the leniency for good, so that it cannot happen often."""
    progress = chain.progress[0]
    for length in range(_LONGEST_DETOUR):
        if is_raised(chain.stop):
            break
        _draw_rate_and_reporting(chain)
        _sweep(chain)
        is_possible = density.is_possible(chain)
        if progress.possible_share:
            tuned = progress.leniency + _TUNING * (is_possible - progress.possible_share)
            progress.leniency = min(tuned, _MOST_LENIENT)
        elif length > _LONG_DETOUR:
            progress.leniency -= _TUNING / 50
        if is_possible:
            return True
    return False


@helper
def _begin(chain: Chain) -> None:
    """Give the listed cases and the bridges a course, whoever may have infected them."""
    evidence, spare = chain.evidence, len(chain.nodes)
    for node in range(len(chain.nodes)):
        own = chain.nodes[node]
        for _ in range(_MOST_TRIES * (own.role != UNLISTED)):
            if not draw_course(chain, node, spare):
                break
            time = own.day - random(chain) - chain.courses[spare].incubation
            if math.isnan(time):
                time = evidence.earliest + random(chain) * (evidence.today - evidence.earliest)
            if place(chain, node, spare, max(time, evidence.earliest)):
                density.swap(chain, node, 0)
                break


@helper
def _adopt_tables(chain: Chain) -> bool:
    """Where a fixed period has changed, a case with a day keeps its onset."""
    progress, evidence, is_allowed = chain.progress[0], chain.evidence, True
    progress.rate = _value_at(chain, evidence.rates, progress.rate_place)
    progress.reporting = _value_at(chain, evidence.reportings, progress.reporting_place)
    for case in chain.cases[: progress.n_cases]:
        node, course = np.int64(case), chain.courses[case]
        time, incubation = course.infected, course.incubation
        is_allowed &= measure(chain, node, node)
        if not math.isnan(chain.nodes[node].day) and time != evidence.earliest:
            time += incubation - course.incubation
        is_allowed &= place(chain, node, node, time)
    for case in chain.cases[: progress.n_cases]:
        if chain.nodes[case].role == LISTED:
            renew_holds(chain, np.int64(case))
    density.find_source(chain)
    return is_allowed


@inlined
def _next_near(chain: Chain, node: int) -> int:
    """From this node on; the number of nodes if there is none."""
    word = node >> 6
    rest = chain.is_near[word] >> np.uint64(node & 63) << np.uint64(node & 63)
    while not rest and word + 1 < len(chain.is_near):
        word += 1
        rest = chain.is_near[word]
    return 64 * word + lowest_bit(rest) if rest else len(chain.nodes)


@inlined
def _next_picked(chain: Chain, node: int) -> int:
    chance = moves.chance_when_far(chain)
    gap = math.log1p(-random(chain)) / math.log1p(-chance) if chance > 0 else np.inf
    return int(min(node + gap, len(chain.nodes)))


@helper
def _sweep(chain: Chain) -> None:
    near, picked = _next_near(chain, 0), _next_picked(chain, 0)
    while min(near, picked) < len(chain.nodes):
        node = min(near, picked)
        if chain.nodes[node].role != LISTED and moves.is_far(chain, node):
            moves.renew(chain, node, node == picked)
        else:
            moves.renew(chain, node, random(chain) < moves.uniform_share(chain, node))
        if is_infected(chain, node):
            moves.stretch(chain, node)
        near = _next_near(chain, node + 1)
        picked = picked if node < picked else _next_picked(chain, node + 1)
    for _ in range(_SOURCE_MOVES):
        moves.change_source(chain)


@inlined
def _value_at(chain: Chain, values: Any, place: float) -> Any:
    if len(values) == 1:
        return values[0]
    places = chain.evidence.places
    above = min(count_up_to(places, 0, len(places), place), len(places) - 1)
    part = (place - places[above - 1]) / (places[above] - places[above - 1])
    return values[above - 1] + part * (values[above] - values[above - 1])


@helper
def _log_likelihood(chain: Chain, is_rate: bool, place: float, against: float) -> float:
    """``against`` is the exposure for the rate, and the missed onsets for the share reported."""
    progress, evidence = chain.progress[0], chain.evidence
    value = _value_at(chain, evidence.rates if is_rate else evidence.reportings, place)
    total = -against * value if is_rate else against * math.log1p(-value)
    for case in chain.cases[: progress.n_cases]:
        if is_rate and case != progress.source:
            total += density.log_force(chain, np.int64(case), value)
        elif not is_rate and chain.nodes[case].role == LISTED:
            total += math.log(value)
    return float(total)


@helper
def _slice(chain: Chain, is_rate: bool, place: float, against: float) -> float:
    """Slice sampling (Neal, 2003) of a place in the prior. It needs no tuning."""
    level = _log_likelihood(chain, is_rate, place, against) + math.log1p(-random(chain))
    low, high = 0.0, 1.0
    while high - low > 1e-14:
        other = low + random(chain) * (high - low)
        if _log_likelihood(chain, is_rate, other, against) > level:
            return float(other)
        low, high = (other, high) if other < place else (low, other)
    return place


@helper
def _draw_rate_and_reporting(chain: Chain) -> None:
    progress, evidence = chain.progress[0], chain.evidence
    exposed = density.total_exposure(chain)  # which also clears the rounding from the forces
    if len(evidence.rates) > 1:
        progress.rate_place = _slice(chain, True, progress.rate_place, exposed)
        progress.rate = _value_at(chain, evidence.rates, progress.rate_place)
    if len(evidence.reportings) > 1:
        n_missed = 0.0
        for case in chain.cases[: progress.n_cases]:
            n_missed += density.is_missed(chain, case)
        progress.reporting_place = _slice(chain, False, progress.reporting_place, n_missed)
        progress.reporting = _value_at(chain, evidence.reportings, progress.reporting_place)


@helper
def _tally(chain: Chain) -> None:
    """Each neighbour takes the blame for a case by its share of the force."""
    progress, links, today = chain.progress[0], chain.links, chain.evidence.today
    progress.n_tallies += 1
    chain.sums[SOURCE, progress.source] += 1
    chain.sums[INTRODUCED, progress.source] += 1
    for case in chain.cases[: progress.n_cases]:
        node, course = np.int64(case), chain.courses[case]
        chain.sums[INFECTED, node] += 1
        for step in chain.steps[node, : course.n_steps]:
            if step.begin <= today + links.lag < step.end:
                chain.sums[ILL, node] += chain.rules.states[step.state].ill
                chain.sums[INFECTIOUS, node] += chain.rules.states[step.state].infects
        force = progress.rate * course.force + course.imported
        if node != progress.source and force > 0:
            chain.sums[INTRODUCED, node] += course.imported / force
            first, last = links_of(links.incoming, node)
            for entry in range(first, last):
                source, link = np.int64(links.incoming.neighbours[entry]), links.links_in[entry]
                own = density.over_link(chain, link, source, node, node, np.inf, True)[1]
                chain.blame[entry] += progress.rate * own / force
