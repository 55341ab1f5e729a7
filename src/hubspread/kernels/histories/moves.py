"""The proposals of the chain. Each is accepted by the rule of Metropolis and Hastings.

Courses are drawn from the disease's rules, so their own density cancels. A time of infection is
drawn uniformly in the window that the list allows, or as the node's neighbours would infect it.
"""

import math
from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from ...base.streams import exponential
from .courses import (
    copy_course,
    draw_course,
    draw_period,
    log_chance_of_drawing,
    measure,
    place,
)
from .density import on_node, take_back, try_course
from .exposure import ALL_LAYERS, open_weight, time_after, weight_at
from .state import (
    LISTED,
    Chain,
    class_of,
    fresh_key,
    is_infected,
    links_of,
    outside_rate,
    random,
    susceptibility,
)

#: The least share of the proposals whose time is uniform. It lets a node become the source.
_UNIFORM = 0.1
#: On timed contacts, a listed case's proposals are sped up to this exposure within its window.
_SPED_UP, _MOST_SPEED = 2.0, 100.0


@inlined
def _wait(chain: Chain) -> Any:
    return exponential(fresh_key(chain), 0)


@inlined
def is_far(chain: Chain, node: Any) -> bool:
    """Whether none of its contacts is infected. The node's own course does not change that."""
    return bool(chain.n_near[node] == is_infected(chain, node))


@inlined
def chance_when_far(chain: Chain) -> Any:
    """Of a uniform time for a node that only the outside can infect."""
    length = chain.evidence.today - chain.evidence.earliest
    return min(0.5, 2 * outside_rate(chain) * length)


@helper
def uniform_share(chain: Chain, node: Any) -> float:
    if chain.nodes[node].role != LISTED:
        first, last = links_of(chain.links.contacts, node)
        when_near = min(0.5, _UNIFORM + 1 / (last - first + 1))  # it costs little with few links
        return float(chance_when_far(chain) if is_far(chain, node) else when_near)
    is_narrow = len(chain.links.firsts) == 0 and not math.isnan(chain.nodes[node].day)
    return 1.0 if is_narrow else 2 * _UNIFORM


@helper
def _first_attempt(chain: Chain, node: Any, begin: float, end: float, rate: float) -> float:
    """When its neighbours would first infect the node in a window; measures thin their attempts."""
    links, headroom, soonest = chain.links, chain.measures.headroom, end
    rate *= headroom * susceptibility(chain, node)
    (first, last), sources, courses = (
        links_of(links.incoming, node),
        links.incoming.neighbours,
        chain.courses,
    )
    for entry in range(first, last):
        source = np.int64(sources[entry])
        for number in range(courses[source].first_infectious, courses[source].last_infectious):
            step, link = chain.steps[source, number], links.links_in[entry]
            time, own = max(begin, step.begin), rate * step.rate
            while own > 0 and time < min(step.end, soonest):
                time = time_after(links, link, time, _wait(chain) / own)
                if time < min(step.end, soonest):
                    highest = headroom * open_weight(links, link, ALL_LAYERS, time)
                    if random(chain) * highest < weight_at(chain, link, source, node, time):
                        soonest = time
    return soonest if soonest < end else np.inf


@helper
def _window(chain: Chain, node: Any, row: Any, since: float) -> tuple[float, float, float]:
    """When a course may begin, and the rate at which neighbours are taken to infect it then."""
    own, evidence, course = chain.nodes[node], chain.evidence, chain.courses[row]
    rate = chain.progress[0].rate
    if own.role != LISTED:
        return since, evidence.today, rate
    if math.isnan(own.day):
        return since, evidence.today - course.incubation, rate
    end = own.day - course.incubation
    if len(chain.links.firsts):
        infected, course.infected = course.infected, end
        exposed, course.infected = on_node(chain, node, row, end - 1, False)[0], infected
        rate = min(_SPED_UP / exposed, _MOST_SPEED * rate)
    return end - 1, end, rate


@helper
def _log_proposal(chain: Chain, node: Any, row: Any, since: float) -> float:
    """The density with which `_propose` gives the course in this row."""
    share, infected = uniform_share(chain, node), chain.courses[row].infected
    begin, end, rate = _window(chain, node, row, since)
    exposed, force, _ = on_node(chain, node, row, begin, False) if share < 1 else (0.0, 0.0, 0)
    if infected == np.inf:
        return math.log(1 - share) - rate * exposed
    density = share / (end - begin) + (1 - share) * rate * force * math.exp(-rate * exposed)
    return math.log(max(density, 1e-300)) + log_chance_of_drawing(chain, node, row)


@helper
def _propose(chain: Chain, node: Any, row: Any, since: float, is_uniform: bool) -> bool:
    """Put a new course in the row. Return whether it is allowed, and differs from the node's."""
    is_listed = chain.nodes[node].role == LISTED
    if is_listed and not draw_course(chain, node, row):
        return False
    begin, end, rate = _window(chain, node, row, since)
    if is_uniform:
        time = begin + random(chain) * (end - begin)
        if chain.progress[0].is_searching and random(chain) < _UNIFORM:
            time = min(time, chain.evidence.latest)  # which may be the only time to begin at
    else:
        time = _first_attempt(chain, node, begin, end, rate)
    if time == np.inf and not is_infected(chain, node):
        return False
    if time < np.inf and not is_listed:
        draw_course(chain, node, row)
    return place(chain, node, row, time) and begin < end


@inlined
def _decide(chain: Chain, node: Any, odds: float) -> None:
    change, moved_closure = try_course(chain, node, 0)
    if not change + odds > -_wait(chain):
        take_back(chain, node, 0, moved_closure)


@helper
def renew(chain: Chain, node: Any, is_uniform: bool) -> None:
    """Propose a wholly new course. Half the time an unlisted node keeps its history up to lately.

    That matters where the list rules out an early infection, which most proposals would be.
    """
    evidence, spare = chain.evidence, len(chain.nodes)
    since = evidence.earliest
    if chain.nodes[node].role != LISTED and random(chain) < 0.5:
        since = max(since, evidence.today - evidence.typical_course * _wait(chain))
    if chain.courses[node].infected >= since and _propose(chain, node, spare, since, is_uniform):
        odds = _log_proposal(chain, node, node, since) - _log_proposal(chain, node, spare, since)
        _decide(chain, node, odds)


@helper
def stretch(chain: Chain, node: Any) -> None:
    """Draw one of a case's periods anew, and shift what follows it, or what precedes it."""
    spare, old = len(chain.nodes), chain.courses[node]
    step = int(random(chain) * max(1, old.n_steps - (chain.steps[node, old.n_steps - 1].rule < 0)))
    copy_course(chain, node, spare)
    draw_period(chain, node, spare, step)
    if not measure(chain, node, spare):
        return
    place(chain, node, spare, old.infected)
    shift = chain.steps[node, step].end - chain.steps[spare, step].end
    is_before_onset = old.incubation != chain.courses[spare].incubation
    keeps_end = (is_before_onset or chain.nodes[node].role != LISTED) and random(chain) < 0.7
    if math.fabs(shift) > 0 and place(
        chain, node, spare, old.infected + (shift if keeps_end else 0.0)
    ):
        _decide(chain, node, 0.0)


@inlined
def _random_contact(chain: Chain, node: Any) -> Any:
    first, last = links_of(chain.links.contacts, node)
    link = first + int(random(chain) * (last - first))
    return np.int64(chain.links.contacts.neighbours[link]) if first < last else node


@inlined
def _log_degree(chain: Chain, node: Any) -> float:
    first, last = links_of(chain.links.contacts, node)
    return math.log(last - first)


@helper
def change_source(chain: Chain) -> None:
    """Let another node begin the outbreak at the same time, and give the old source a new course.

    The other is one or two links away, or else anybody. Two that are alike may trade courses.
    """
    progress, spare, since = chain.progress[0], len(chain.nodes), chain.evidence.earliest
    old = new = progress.source
    began, n_links = chain.courses[old].infected, int(2.2 * random(chain) + 0.8)
    for _ in range(n_links):
        new = _random_contact(chain, new)
    new = new if n_links else int(random(chain) * len(chain.nodes))
    if new == old:
        return
    odds = _log_degree(chain, old) - _log_degree(chain, new) if n_links else 0.0
    are_unlisted = max(chain.nodes[old].role, chain.nodes[new].role) != LISTED
    trades = are_unlisted and class_of(chain, old) == class_of(chain, new) and random(chain) < 0.7
    if trades:
        copy_course(chain, old, spare)
        copy_course(chain, new, spare + 1)
    if not ((trades or draw_course(chain, new, spare)) and place(chain, new, spare, began)):
        return
    if not trades:
        odds += _log_proposal(chain, new, new, since) - log_chance_of_drawing(chain, new, spare)
        odds += log_chance_of_drawing(chain, old, old)
    change, moved_closure = try_course(chain, new, 0)
    if trades:
        is_allowed = place(chain, old, spare + 1, chain.courses[spare + 1].infected)
    else:
        is_allowed = _propose(
            chain, old, spare + 1, since, random(chain) < uniform_share(chain, old)
        )
    if is_allowed:
        odds += change - (0.0 if trades else _log_proposal(chain, old, spare + 1, since))
        change, moved_another = try_course(chain, old, 1)
        if progress.source == new and change + odds > -_wait(chain):
            return
        take_back(chain, old, 1, moved_another)
    take_back(chain, new, 0, moved_closure)
