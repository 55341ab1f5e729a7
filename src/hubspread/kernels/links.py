"""When a case first attempts to infect over a link, be it fixed or a row of timed contacts.

Attempts are a Poisson process in the link's exposure: its weight times the time for which it is
open. So one exponential number gives the exposure that passes until the first attempt, and the
link's timeline says when that is. Each link owns its number, in every kernel in time.

``timelines`` is None on a fixed network. It is an argument so that the code for timed contacts
is compiled only where they are used.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from ..base.compiling import helper, inlined, lowest_bit
from ..base.functions import logarithm
from ..base.streams import Key, uniform
from ..networks.adjacency import Adjacency
from ..networks.timeline import Timelines
from .clocks import Windows, after, window_at
from .moments import just_after, just_before
from .rows import is_open, row_of

_ONE, _FOUR, _FEWEST_TOSSED = np.uint64(1), np.uint64(4), np.uint64(8)


class LinkTable(NamedTuple):
    """A run's clock stands at its start when it begins. Only ``windows`` count from there."""

    adjacency: Adjacency  # on timed contacts, a weight is the link's exposure in one period
    timelines: Timelines | None
    windows: Windows
    highest_factor: float  # of the windows, and at least 1
    first_start: float  # runs begin between this and `first_start + start_range`
    start_range: float
    mixes: Floats  # mix, layer: the layer's share of the weight of a link, or of a segment
    mix_of: Indices  # link; empty with one layer
    weekdays: Integers  # layer: a bit for each day on which it transmits, Monday lowest


@inlined
def link_wait(key: Key, link: Any) -> Any:
    """The hazard that passes until the link's first attempt."""
    return -logarithm(1 - uniform(key, link))


@inlined
def may_transmit(key: Key, link: Any, hazard: float) -> Any:
    """True if `link_wait` may be below the hazard, since 1 - exp(-h) is below h / (1 + h / 2)."""
    number = uniform(key, link)
    return number < hazard * (1 - number / 2)


@inlined
def longest_exposure(links: LinkTable, timelines: Timelines | None, length: float) -> Any:
    """The most exposure that a link of weight 1 can have in this length of time."""
    if timelines is None:
        return links.highest_factor * length
    periods = np.floor(1.001 * length / timelines.period) if timelines.period else 0.0
    return links.highest_factor * (periods + 1)


@inlined
def list_likely_links(
    adjacency: Adjacency,
    closed: Indices,
    key: Key,
    node: Any,
    hazard: float,
    listed: Indices,
    count: int,
) -> int:
    """Add the links to open nodes that may transmit at this hazard, and return the new count.

    Where a store goes must not hang on a slow verdict, or later loads wait for it. So verdicts are
    first gathered as bits. Coins are tossed only for many links, in a vectorised loop.
    """
    offsets, neighbours, weights = adjacency
    begin, end = row_of(offsets, node)
    while begin + _FEWEST_TOSSED <= end and (len(weights) or hazard < 1):
        likely, length = np.uint64(0), min(end - begin, np.uint64(64))
        if len(weights):
            for step in range(length):
                own = hazard * weights[begin + step]
                likely |= np.uint64(may_transmit(key, begin + step, own)) << step
        else:
            for step in range(length):
                likely |= np.uint64(may_transmit(key, begin + step, hazard)) << step
        while likely:
            link = listed[np.uint64(count)] = begin + np.uint64(lowest_bit(likely))
            count += is_open(closed, neighbours[link])
            likely &= likely - _ONE
        begin += length
    while begin < end:  # in fours, so that for most nodes the processor foresees the loop's end
        likely = np.uint64(0)
        for step in range(_FOUR):
            is_listed = is_open(closed, neighbours[min(begin + step, end - _ONE)])
            likely |= np.uint64(is_listed & (begin + step < end)) << step
        for step in range(_FOUR):
            listed[np.uint64(count)] = begin + step
            count += np.int64(likely >> step & _ONE)
        begin += _FOUR
    return count


@inlined
def first_attempt(
    links: LinkTable,
    timelines: Timelines | None,
    link: Any,
    exposure: float,
    time: float,
    start: float,
    is_index_case: bool,
) -> tuple[float, bool]:
    """When so much exposure has passed since ``time``, and whether that is within an instant.

    Only an index case meets the instants of that very time.
    """
    if timelines is None:
        weights = links.adjacency.weights
        wait = exposure / weights[link] if len(weights) else exposure
        if len(links.windows.ends):
            return start + after(links.windows, time - start, wait), False
        return time + wait, False
    moment = just_before(time) if is_index_case else just_after(time)
    if len(links.windows.ends):
        found = _attempt_in_windows(links, timelines, link, exposure, time, moment, start)
    else:
        cycle, passed = _position(timelines, link, time, moment)
        found = _time_at(timelines, link, cycle, passed + exposure / timelines.unit)
    return max(time, found[0]), found[1]


@inlined
def is_in_time(attempt: float, is_instant: bool, end: float) -> bool:
    """An instant is decided before anything else of its moment, and so still counts at the end."""
    return attempt < (just_after(end) if is_instant else just_before(end))


@helper
def _attempt_in_windows(
    links: LinkTable,
    timelines: Timelines,
    link: Any,
    exposure: float,
    time: float,
    moment: float,
    start: float,
) -> tuple[float, bool]:
    while True:
        factor, end = window_at(links.windows, just_after(time) - start)
        end += start
        if factor > 0:
            cycle, passed = _position(timelines, link, time, moment)
            goal = passed + exposure / (factor * timelines.unit)
            attempt, is_instant = _time_at(timelines, link, cycle, goal)
            if attempt <= just_after(end):
                return attempt, is_instant
            spent = factor * exposure_between(timelines, link, time, moment, end)
            exposure = max(0.0, exposure - spent)
        elif end == np.inf:
            return np.inf, False
        time, moment = end, just_after(end)


@inlined
def _count_up_to(rising: Floats, first: Any, count: Any, value: float) -> Any:
    """The position of the first of ``count`` numbers that exceeds the value, by bisection."""
    while count > 1:
        half = count >> 1
        first += half * (rising[np.uint64(first + half - 1)] <= value)
        count -= half
    return first + (rising[np.uint64(first)] <= value)


@inlined
def segment_after(timelines: Timelines, link: Any, moment: float) -> tuple[float, Any]:
    """The period that holds this moment, and the link's first segment in it that is not over."""
    within, period = moment - timelines.lead, timelines.period
    cycle = np.floor(within / period) if period else 0.0
    first, count = np.int64(timelines.firsts[link]), np.int64(timelines.counts[link])
    return cycle, _count_up_to(timelines.ends, first, count, within - cycle * period)


@helper
def segment_at(timelines: Timelines, link: Any, time: float, is_instant: bool) -> Any:
    """The segment in which an attempt at this time is made."""
    first = np.int64(timelines.firsts[link])
    last = first + timelines.counts[link]
    segment = segment_after(timelines, link, just_before(time) if is_instant else time)[1]
    while is_instant and segment < last and timelines.begins[segment] < timelines.ends[segment]:
        segment += 1  # a span that ends in this moment
    return segment if segment < last else first


@inlined
def exposure_before(timelines: Timelines, link: Any, segment: Any) -> Any:
    """That of the link's earlier segments in one period, in the timelines' unit."""
    n_earlier = segment - np.int64(timelines.firsts[link])
    if len(timelines.exposures) == 0 or n_earlier == 0:
        return float(n_earlier)
    return timelines.exposures[np.uint64(segment - 1)]


@inlined
def _position(timelines: Timelines, link: Any, time: float, moment: float) -> tuple[float, float]:
    """The period, and the link's exposure in it so far. Instants count up to ``moment``."""
    cycle, segment = segment_after(timelines, link, moment)
    passed = exposure_before(timelines, link, segment)
    if timelines.has_spans and segment < timelines.firsts[link] + timelines.counts[link]:
        begin, end = timelines.begins[segment], timelines.ends[segment]
        within = time - timelines.lead - cycle * timelines.period
        if begin < min(within, end):
            size = exposure_before(timelines, link, segment + 1) - passed
            passed += size * min(1.0, (within - begin) / (end - begin))
    return cycle, passed


@inlined
def _time_at(timelines: Timelines, link: Any, cycle: float, goal: float) -> tuple[float, bool]:
    first, count = np.int64(timelines.firsts[link]), np.int64(timelines.counts[link])
    total = exposure_before(timelines, link, first + count)
    if not goal < total:
        if timelines.period == 0 or not goal < np.inf:
            return np.inf, False
        cycles = np.floor(goal / total)
        cycle, goal = cycle + cycles, min(max(0.0, goal - cycles * total), just_before(total))
    if len(timelines.exposures):
        segment = _count_up_to(timelines.exposures, first, count, goal)
    else:
        segment = first + np.int64(goal)
    shift = timelines.lead + cycle * timelines.period
    begin, end = timelines.begins[np.uint64(segment)], timelines.ends[np.uint64(segment)]
    if not timelines.has_spans or begin == end:
        return shift + end, True
    before = exposure_before(timelines, link, segment)
    share = (goal - before) / (exposure_before(timelines, link, segment + 1) - before)
    return shift + (begin + share * (end - begin)), False


@helper
def exposure_between(
    timelines: Timelines, link: Any, time: float, moment: float, end: float
) -> float:
    """From ``time`` to ``end``, with the instants from ``moment`` to the end's own."""
    if math.isinf(time) and timelines.period:
        return np.inf
    first_cycle, before = _position(timelines, link, time, moment)
    last_cycle, passed = _position(timelines, link, end, just_after(end))
    whole = (last_cycle - first_cycle) * timelines.totals[link]
    return float(whole + (passed - before) * timelines.unit)
