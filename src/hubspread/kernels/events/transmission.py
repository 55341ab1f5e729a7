"""Attempts to infect: drawing them, and deciding what each achieves.

A case makes attempts over each link as a Poisson process, at the highest rate that its state
allows. Each succeeds with the share of that rate that applies at its moment, which is exact
(thinning). Only a link's first attempt is scheduled, and the next is drawn after it, which is
exact as the process has no memory. While the share is known to stay below a small ceiling, the
rate is lowered by that ceiling, so that a link that hardly transmits costs hardly anything.
"""

import math
from typing import Any

import numpy as np

from ...base.compiling import helper, inlined, lowest_bit, prefetch
from ...base.streams import Key, bits, exponential, uniform
from ...networks.timeline import Timelines
from ..clocks import window_at
from ..links import (
    first_attempt,
    is_in_time,
    link_wait,
    list_likely_links,
    longest_exposure,
    origin_of,
)
from ..moments import just_after, just_before, time_bits
from ..rows import link_between, row_of
from ..timelines import Origin, exposure_before, segment_at
from .records import HALF, IN_INSTANT, enqueue
from .state import REDRAWN, SLOWED, RunState
from .tables import SMALL_SHARE, MeasureTable
from .thinning import open_outlook, open_share

#: In place of a link that has not been looked up.
ANY_LINK = -2
_NEVER = 1e300
_ONE, _WORD = np.uint64(1), np.uint64(64)


@inlined
def rate_of(run: RunState, measures: MeasureTable | None, node: Any) -> Any:
    own = run.rules.infectiousness
    rate = run.rules.states[run.states[node]].bound * (own[node] if len(own) else 1.0)
    return rate if measures is None else rate * measures.headroom


@inlined
def attempt_key(run: RunState, source: Any, node: Any) -> Key:
    totals = run.totals[0]
    pair = np.uint64(source) << HALF | np.uint64(node)
    return bits(bits(totals.attempt_key, pair), time_bits(totals.time))


@inlined
def _schedule(run: RunState, source: Any, link: Any, node: Any, time: float, instant: Any) -> None:
    code = np.uint64(source) << HALF | np.uint64(node) | IN_INSTANT * np.uint64(instant)
    place = enqueue(run, time, code)
    if len(run.due):
        run.due[link] = place


@inlined
def draw_attempts(run: RunState, node: Any, is_index_case: bool) -> None:
    """The first attempt over each link, for as long as the node stays in its state."""
    rules, links, totals, record = run.rules, run.links, run.totals[0], run.nodes[node]
    time, key, own = totals.time, totals.link_key, run.states[node]
    if rules.repeats:
        key = bits(key, time_bits(time))
    if rules.states[own].stream:
        key = bits(key, -rules.states[own].stream)
    rate = rate_of(run, run.measures, node)
    record.flags &= ~SLOWED
    hazard = rate * longest_exposure(links, links.timelines, record.exit_at - time)
    if not hazard > 0:
        return
    count = list_likely_links(links.adjacency, run.closed, key, node, hazard, run.listed, 0)
    neighbours, listed, attempts = links.adjacency.neighbours, run.listed, run.attempts
    for position in range(count if rules.repeats else 0):
        prefetch(run.nodes, neighbours[listed[position]])
        prefetch(run.states, neighbours[listed[position]])
    mean, end = 1 / rate, min(record.exit_at, _NEVER)
    origin = origin_of(links.timelines, time, is_index_case)
    for position in range(count):
        attempts[position] = mean * link_wait(key, listed[position])
    # As in `list_likely_links`, verdicts are gathered as bits.
    for first in range(np.uint64(0), np.uint64(count), _WORD):
        in_time = instants = np.uint64(0)
        for position in range(first, min(first + _WORD, np.uint64(count))):
            link, own_origin = listed[position], origin
            if rules.repeats:
                own_origin = _when_infectable(run, neighbours[link], origin, end)
            attempts[position], is_instant = first_attempt(
                links, links.timelines, link, attempts[position], own_origin, totals.start
            )
            is_made = is_in_time(attempts[position], is_instant, end)
            in_time |= np.uint64(is_made) << (position - first)
            instants |= np.uint64(is_instant) << (position - first)
        while in_time:
            step, in_time = np.uint64(lowest_bit(in_time)), in_time & (in_time - _ONE)
            link, attempt = listed[first + step], attempts[first + step]
            _schedule(run, node, link, neighbours[link], attempt, instants >> step & _ONE)


@inlined
def _when_infectable(run: RunState, node: Any, now: Origin, end: float) -> Origin:
    """Only a progression can make a node infectable, so attempts on it may wait for that."""
    is_infectable = run.rules.states[run.states[node]].infectable
    later = origin_of(run.links.timelines, min(run.nodes[node].exit_at, end), False)
    return now if is_infectable else later


@inlined
def link_if_needed(run: RunState, source: Any, node: Any, is_instant: Any) -> Any:
    """The link of an attempt, which most attempts are decided without."""
    is_marked = (len(run.ceilings) or len(run.due)) and run.nodes[source].flags & (SLOWED | REDRAWN)
    if is_instant or len(run.links.mix_of) or is_marked:
        return link_between(run.links.adjacency, source, node)
    return ANY_LINK


@inlined
def is_pending(run: RunState, link: Any) -> bool:
    """Whether the attempt that has just left the agenda still stands.

    It does if its link was not looked up, for then none of its source's attempts were redrawn.
    """
    if len(run.due) == 0 or link < 0:
        return True
    if run.due[link] != run.totals[0].now:
        return False
    run.due[link] = 0
    return True


@inlined
def ceiling_of(run: RunState, source: Any, link: Any) -> Any:
    return run.ceilings[link] if link >= 0 and run.nodes[source].flags & SLOWED else 1.0


@inlined
def _own_share(run: RunState, node: Any) -> Any:
    """What the node's susceptibility and its vaccine leave of a rate. It never rises."""
    share = run.rules.susceptibility[node] if len(run.rules.susceptibility) else 1.0
    return share * (1 - run.protection[node]) if len(run.protection) else share


@inlined
def decide(
    run: RunState,
    timelines: Timelines | None,
    measures: MeasureTable | None,
    own: Any,
    source: Any,
    link: Any,
    node: Any,
    is_instant: Any,
    key: Key,
) -> tuple[float, int]:
    """How far below the limit of success the attempt falls (it fails from 1 on), and its layer."""
    ceiling = ceiling_of(run, source, link)
    share = run.rules.reach[own, run.states[node]] * _own_share(run, node)
    if share == 0 or (share == 1 and measures is None and not is_instant):
        return 1 - share, 0
    time, place, share = run.totals[0].time, uniform(key, 0), share / ceiling
    if timelines is not None and is_instant:
        place = _place_in_instant(run, timelines, source, link, ceiling, place)
    if measures is None:
        return place / share, 0
    moment = just_before(time) if is_instant else just_after(time)
    factor, layer = open_share(run, measures, source, node, link, moment, place / share)
    return place / (share * factor) if factor else 1.0, layer


@helper
def _place_in_instant(
    run: RunState, timelines: Timelines, source: Any, link: Any, ceiling: float, number: float
) -> float:
    """How far through an instant's exposure the first attempt falls, given that there is one.

    At a share q of the rate there would still be one if it falls below q, so thinning is exact.
    """
    totals = run.totals[0]
    segment = segment_at(timelines, link, origin_of(timelines, totals.time, True), True)
    size = exposure_before(timelines, link, segment + 1) - exposure_before(timelines, link, segment)
    factor = window_at(run.links.windows, max(0.0, just_before(totals.time) - totals.start))[0]
    hazard = rate_of(run, run.measures, source) * ceiling * factor * size * timelines.unit
    return float(-math.log1p(number * math.expm1(-hazard)) / hazard)


@inlined
def _outlook(
    run: RunState, measures: MeasureTable | None, source: Any, link: Any, node: Any
) -> tuple[float, float]:
    """A bound on the share of the source's rate, and until when it holds unless a node wakes."""
    rules, own, target = run.rules, run.states[source], run.states[node]
    ceiling, until = _own_share(run, node) * rules.best_reach[own, target], np.inf
    if ceiling == 0:
        return 0.0, np.inf
    if rules.reach[own, target] < SMALL_SHARE * rules.best_reach[own, target]:
        ceiling *= rules.reach[own, target] / rules.best_reach[own, target]
        until = run.nodes[node].exit_at or np.inf  # 0 for a node that has never moved
    if measures is not None and ceiling > 0:
        moment = just_after(run.totals[0].time)
        factor, open_until = open_outlook(run, measures, source, node, link, moment)
        if factor < SMALL_SHARE:
            return ceiling * factor, min(until, open_until) if factor else open_until
    return (ceiling, until) if ceiling < SMALL_SHARE else (1.0, np.inf)


@helper
def try_again(run: RunState, source: Any, link: Any, node: Any) -> None:
    """Schedule the link's next attempt, in place of any that is pending."""
    links, totals, end = run.links, run.totals[0], run.nodes[source].exit_at
    ceiling, until = _outlook(run, run.measures, source, link, node)
    if len(run.due) and link >= 0:
        run.due[link] = 0
    if ceiling == 0 and until >= end:
        return
    if link < 0 and (len(links.adjacency.weights) or len(run.due) or 0 < ceiling < 1):
        link = link_between(links.adjacency, source, node)
    key, rate = attempt_key(run, source, node), rate_of(run, run.measures, source)
    attempt, is_instant = np.inf, False
    if ceiling > 0:
        exposure = exponential(key, 3) / (rate * ceiling)
        attempt, is_instant = first_attempt(
            links,
            links.timelines,
            link,
            exposure,
            origin_of(links.timelines, totals.time, False),
            totals.start,
        )
    if until < end and not is_in_time(attempt, is_instant, until):
        ceiling, exposure = 1.0, exponential(key, 4) / rate
        attempt, is_instant = first_attempt(
            links,
            links.timelines,
            link,
            exposure,
            origin_of(links.timelines, until, False),
            totals.start,
        )
    if is_in_time(attempt, is_instant, end):
        _set_ceiling(run, source, link, ceiling)
        attempt = max(attempt, np.nextafter(totals.time, np.inf))  # for numbers of its own
        _schedule(run, source, link, node, attempt, is_instant)


@inlined
def _set_ceiling(run: RunState, source: Any, link: Any, ceiling: float) -> None:
    record = run.nodes[source]
    if ceiling < 1 and not record.flags & SLOWED:
        record.flags |= SLOWED
        begin, end = row_of(run.links.adjacency.offsets, source)
        for other in range(begin, end):
            run.ceilings[other] = 1.0
    if record.flags & SLOWED:
        run.ceilings[link] = ceiling


@helper
def revoke(run: RunState, node: Any) -> None:
    """Cancel the node's pending attempts."""
    run.nodes[node].flags |= REDRAWN
    begin, end = row_of(run.links.adjacency.offsets, node)
    for link in range(begin, end):
        run.due[link] = 0


@helper
def wake(run: RunState, node: Any, both_ways: bool) -> None:
    """Attempts on the node, and perhaps by it, may succeed sooner than was thought: draw anew."""
    adjacency, (offsets, neighbours, _) = run.links.adjacency, run.setting.undirected
    begin, end = row_of(offsets, node)
    for neighbour in neighbours[begin:end]:
        if run.rules.states[run.states[neighbour]].infects:
            link = link_between(adjacency, neighbour, node)
            if link < adjacency.offsets[neighbour + 1] and adjacency.neighbours[link] == node:
                run.nodes[neighbour].flags |= REDRAWN
                try_again(run, neighbour, link, node)
    if both_ways and run.rules.states[run.states[node]].infects:
        run.nodes[node].flags |= REDRAWN
        begin, end = row_of(adjacency.offsets, node)
        for link in range(np.int64(begin), np.int64(end)):
            try_again(run, node, link, adjacency.neighbours[link])
