"""The logarithm of a history's density, apart from that of the courses themselves.

It is the force of infection on each case but the first, less every node's exposure, plus the chance
that the unlisted onsets were missed. A case that nobody can have infected costs a finite penalty,
so that the chain can find its way from an impossible history to a possible one.

On a sparse network, histories with different sources can lie so far apart that no small move leads
from one to the other. So the chain may also make *detours* through impossible histories, in which a
case close to the list has a small force out of nowhere. The possible histories keep their relative
density, so a chain that is looked at only while it is in one of them is exact.
"""

import math
from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from .courses import copy_course, share_of
from .exposure import OUTSIDE, exposure, is_thinned, renew_holds, weight_at
from .state import LISTED, SPARE_ROWS, Chain, is_infected, links_of, outside_rate, susceptibility

_FADING = 3.0  # of the log force on a detour, from the outbreak's beginning until today


@inlined
def _leading_to(chain: Chain, state: Any, node: Any, row: Any) -> Any:
    """The share of a state's infections that begin this very course."""
    total, goal = 0.0, chain.steps[row, 0].state
    for rule in range(len(chain.rules.origins)):
        total += chain.rules.by[rule, state] * share_of(chain, node, rule, goal)
    return total / chain.rules.reach[state, 0]


@inlined
def over_link(
    chain: Chain, link: Any, source: Any, node: Any, row: Any, since: float, is_specific: bool
) -> tuple[float, float]:
    """The exposure of the course in ``row`` from ``since`` on, and the force that infected it.

    Both are at the rate 1. The force ``is_specific`` to the course's first state, or is the total.
    """
    course, infected = chain.courses[source], chain.courses[row].infected
    until, total, force = min(infected, chain.evidence.today), 0.0, 0.0
    for number in range(course.first_infectious, course.last_infectious):
        step = chain.steps[source, number]
        if step.begin < until and step.rate > 0:
            begin, end = max(step.begin, since), min(step.end, until)
            rate = step.rate * susceptibility(chain, node)
            total += rate * exposure(chain, link, source, node, begin, end)
            if infected <= end:
                force = rate * weight_at(chain, link, source, node, infected)
                force *= _leading_to(chain, step.state, node, row) if is_specific else 1.0
    return total, force


@inlined
def _is_plain(chain: Chain) -> bool:
    """Whether all links are always open, and one rule infects. Loops then need no branches."""
    is_steady = len(chain.links.firsts) == 0 and not is_thinned(chain)
    return is_steady and len(chain.rules.origins) == 1


@helper
def on_node(
    chain: Chain, node: Any, row: Any, since: float, is_specific: bool
) -> tuple[float, float, int]:
    """`over_link` for all incoming links, and how many add to the force."""
    links, total, force, n_sources = chain.links, 0.0, 0.0, 0
    (first, last), sources = links_of(links.incoming, node), links.incoming.neighbours
    if not _is_plain(chain):
        for entry in range(first, last):
            source, link = np.int64(sources[entry]), links.links_in[entry]
            if is_infected(chain, source):
                own = over_link(chain, link, source, node, row, since, is_specific)
                total, force, n_sources = total + own[0], force + own[1], n_sources + (own[1] > 0)
        return total, force, n_sources
    courses, steps, weights = chain.courses, chain.steps, links.incoming.weights
    infected, until = courses[row].infected, min(courses[row].infected, chain.evidence.today)
    for place in range(np.uint64(first), np.uint64(last)):
        course = courses[sources[place]]
        for number in range(np.uint64(course.first_infectious), np.uint64(course.last_infectious)):
            step = steps[sources[place], number]
            rate = step.rate * weights[place]
            total += rate * max(0.0, min(step.end, until) - max(step.begin, since))
            adds = (step.begin < infected) & (infected <= min(step.end, until)) & (rate > 0)
            force, n_sources = force + rate * adds, n_sources + adds
    factor = courses[row].uptake if is_specific else susceptibility(chain, node)
    return total * susceptibility(chain, node), force * factor, n_sources * (factor > 0)


@helper
def _by_node(chain: Chain, node: Any, slot: int) -> float:
    """The exposure that a node causes. What it adds to each force goes in that slot of scratch."""
    (first, last), total = links_of(chain.links.outgoing, node), 0.0
    targets, forces = chain.links.outgoing.neighbours[first:last], chain.forces[slot]
    if not _is_plain(chain):
        for place in range(len(targets)):
            target = np.int64(targets[place])
            caused, forces[place] = over_link(
                chain, first + place, node, target, target, -np.inf, True
            )
            total += caused
        return total
    courses, weights, today = (
        chain.courses,
        chain.links.outgoing.weights[first:last],
        chain.evidence.today,
    )
    susceptibilities = chain.rules.susceptibility
    for place in range(len(targets)):
        forces[place] = 0.0
    for number in range(courses[node].first_infectious, courses[node].last_infectious):
        step = chain.steps[node, number]
        begin, end, own = step.begin, min(step.end, today), step.rate
        for place in range(len(targets) if begin < end else 0):
            target, rate = courses[targets[place]], own * weights[place]
            exposed = rate * max(0.0, min(end, target.infected) - begin)
            total += exposed * (susceptibilities[targets[place]] if len(susceptibilities) else 1.0)
            adds = (begin < target.infected) & (target.infected <= end)
            forces[place] += rate * target.uptake * adds
    return total


@inlined
def log_force(chain: Chain, node: Any, rate: float) -> float:
    course = chain.courses[node]
    force = (rate * course.force if course.n_sources else 0.0) + course.imported
    if force > 0:
        return math.log(force)
    progress, is_listed = chain.progress[0], chain.nodes[node].role == LISTED
    if chain.nodes[node].is_close and progress.leniency > -np.inf:
        # Late cases would be many, and would help to join no histories.
        today, latest = chain.evidence.today, chain.evidence.latest
        lateness = max(0.0, course.infected - latest) / max(today - latest, 1e-9)
        return float(progress.leniency - _FADING * lateness)
    return float(-progress.listed_penalty if is_listed else -progress.unlisted_penalty)


@inlined
def _is_root(chain: Chain, row: Any) -> Any:
    return np.int64(is_infected(chain, row) and chain.courses[row].n_sources == 0)


@inlined
def is_possible(chain: Chain) -> bool:
    """Whether the chain is not on a detour."""
    return bool(chain.progress[0].leniency == -np.inf or chain.progress[0].n_roots == 1)


@inlined
def is_missed(chain: Chain, node: Any) -> bool:
    course = chain.courses[node]
    is_due = course.infected + course.incubation <= chain.evidence.today
    return bool(is_due and chain.nodes[node].role != LISTED)


@helper
def _own_terms(chain: Chain, node: Any) -> float:
    """Those of a case's force and report, and the exposure from outside that it no longer has."""
    course, progress = chain.courses[node], chain.progress[0]
    if not is_infected(chain, node):
        return 0.0
    total, outside = 0.0, outside_rate(chain) * susceptibility(chain, node)
    course.imported = 0.0
    if outside > 0:
        weight = weight_at(chain, OUTSIDE, node, node, course.infected)
        course.imported = outside * weight * _leading_to(chain, -1, node, node)
        total = outside * exposure(
            chain, OUTSIDE, node, node, course.infected, chain.evidence.today
        )
    total += math.log1p(-progress.reporting) if is_missed(chain, node) else 0.0
    return total + log_force(chain, node, progress.rate)


@helper
def _source_terms(chain: Chain) -> float:
    """The first case needs no force, but must have been infected in time."""
    progress = chain.progress[0]
    node, began = progress.source, chain.courses[progress.source].infected
    share = share_of(chain, node, 0, chain.steps[node, 0].state)
    total = math.log(share) if share > 0 else -progress.unlisted_penalty
    if began > chain.evidence.latest:
        total -= progress.listed_penalty * (2 + began - chain.evidence.latest)
    if progress.n_roots > 1 and progress.leniency > -np.inf and not chain.nodes[node].is_close:
        total -= progress.unlisted_penalty  # or on a detour it could wander off for good
    return float(total - log_force(chain, node, progress.rate))


@helper
def _from_outside(chain: Chain, begin: float, end: float) -> float:
    """The exposure of all nodes between two times, as if none were infected."""
    bound, total = outside_rate(chain), 0.0
    if bound == 0 or begin == end or len(chain.measures.rows) == 0:
        return float(bound * chain.evidence.susceptibility * (end - begin))
    for node in range(len(chain.nodes)):
        own = exposure(chain, OUTSIDE, node, node, min(begin, end), max(begin, end))
        total += susceptibility(chain, node) * own
    return float(bound * math.copysign(total, end - begin))


@helper
def total_exposure(chain: Chain) -> float:
    """Over all links, at the rate 1. The force on every case is worked out afresh."""
    cases, courses, total = chain.cases[: chain.progress[0].n_cases], chain.courses, 0.0
    for case in cases:
        courses[case].force = courses[case].n_sources = 0
    for case in cases:
        total += _by_node(chain, np.int64(case), 0)
        first, last = links_of(chain.links.outgoing, case)
        targets, forces = chain.links.outgoing.neighbours[first:last], chain.forces[0]
        for place in range(len(targets)):
            course = courses[targets[place]]
            course.force += forces[place]
            course.n_sources += forces[place] > 0
    chain.progress[0].n_roots = 0
    for case in cases:
        chain.progress[0].n_roots += courses[case].n_sources == 0
    return total


@helper
def log_density(chain: Chain) -> float:
    progress = chain.progress[0]
    total = -progress.rate * total_exposure(chain)
    for case in chain.cases[: progress.n_cases]:
        total += _own_terms(chain, np.int64(case))
    began = chain.courses[progress.source].infected
    return float(total + _source_terms(chain) - _from_outside(chain, began, chain.evidence.today))


@helper
def find_source(chain: Chain) -> None:
    progress = chain.progress[0]
    progress.source = chain.cases[0]
    for case in chain.cases[: progress.n_cases]:
        if chain.courses[case].infected < chain.courses[progress.source].infected:
            progress.source = case


@helper
def swap(chain: Chain, node: Any, level: int) -> bool:
    """Exchange a node's course with that in a spare row. Return whether others' holds moved."""
    progress, spare, buffer = chain.progress[0], len(chain.nodes) + level, len(chain.courses) - 1
    for origin, goal in (node, buffer), (spare, node), (buffer, spare):
        copy_course(chain, origin, goal)
    progress.n_roots += _is_root(chain, node) - _is_root(chain, spare)
    if is_infected(chain, node) != is_infected(chain, spare):
        _count_case(chain, node, 1 if is_infected(chain, node) else -1)
    if node == progress.source:
        find_source(chain)
    elif chain.courses[node].infected < chain.courses[progress.source].infected:
        progress.source = node
    return chain.nodes[node].role == LISTED and renew_holds(chain, node)


@inlined
def _count_case(chain: Chain, node: Any, change: int) -> None:
    progress, contacts = chain.progress[0], chain.links.contacts
    progress.n_cases += change
    if change > 0:
        chain.nodes[node].position, moved = progress.n_cases - 1, node
    else:
        moved = np.int64(chain.cases[progress.n_cases])
    position = chain.nodes[moved].position = chain.nodes[node].position
    chain.cases[position] = moved
    first, last = links_of(contacts, node)
    for link in range(first, last + 1):
        other = np.int64(contacts.neighbours[link]) if link < last else node
        chain.n_near[other] += change
        if chain.n_near[other] == (change > 0):
            chain.is_near[other >> 6] ^= np.uint64(1) << np.uint64(other & 63)


@helper
def _shift_forces(chain: Chain, node: Any, old: int, new: int) -> float:
    """Replace what the node adds to its neighbours' forces. Return the change in their terms."""
    (first, last), rate, total = links_of(chain.links.outgoing, node), chain.progress[0].rate, 0.0
    olds, news = chain.forces[old], chain.forces[new]
    for place in range(last - first):
        before, after = olds[place], news[place]
        if before != after:
            target = np.int64(chain.links.outgoing.neighbours[first + place])
            course = chain.courses[target]
            total -= log_force(chain, target, rate)
            chain.progress[0].n_roots -= _is_root(chain, target)
            course.n_sources += np.int32(after > 0) - np.int32(before > 0)
            course.force = course.force - before + after if course.n_sources else 0.0
            total += log_force(chain, target, rate)
            chain.progress[0].n_roots += _is_root(chain, target)
    return total


@helper
def _local_terms(chain: Chain, node: Any, slot: int) -> float:
    """Those that a node's course enters, but for its neighbours' forces and the source's terms."""
    course = chain.courses[node]
    chain.progress[0].n_roots -= _is_root(chain, node)
    received, course.force, course.n_sources = on_node(chain, node, node, -np.inf, True)
    chain.progress[0].n_roots += _is_root(chain, node)
    exposed = chain.progress[0].rate * (received + _by_node(chain, node, slot))
    return float(_own_terms(chain, node) - exposed)


@helper
def try_course(chain: Chain, node: Any, level: int) -> tuple[float, bool]:
    """Give the node the course in a spare row, and return the change in the log density.

    The second value says whether a closure moved, which changes the terms of other nodes too.
    """
    progress, old, new = chain.progress[0], level, SPARE_ROWS + level
    began = chain.courses[progress.source].infected
    before = _local_terms(chain, node, old) + _source_terms(chain)
    if swap(chain, node, level):
        swap(chain, node, level)
        before = log_density(chain)
        swap(chain, node, level)
        return log_density(chain) - before, True
    after = _local_terms(chain, node, new) + _shift_forces(chain, node, old, new)
    after += _from_outside(chain, began, chain.courses[progress.source].infected)
    return after + _source_terms(chain) - before, False


@helper
def take_back(chain: Chain, node: Any, level: int, moved_closure: bool) -> None:
    swap(chain, node, level)
    if moved_closure:
        log_density(chain)
    else:
        _shift_forces(chain, node, SPARE_ROWS + level, level)
