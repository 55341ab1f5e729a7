"""When a case first attempts to infect over a link, be it fixed or a row of timed contacts.

Attempts are a Poisson process in the link's exposure: its weight times the time for which it is
open. So one exponential number gives the exposure that passes until the first attempt, and the
link's timeline says when that is. Each link owns its number, in every kernel in time.

``timelines`` is None on a fixed network. It is an argument so that the code for timed contacts
is compiled only where they are used.
"""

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
from .timelines import Origin, exposure_between, time_after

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
    count: Any,
) -> Any:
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
def origin_of(timelines: Timelines | None, time: float, meets_instants: bool) -> Origin:
    """Only an index case meets the instants of the very time at which it begins to infect."""
    if timelines is None:
        return Origin(time, 0.0, 0.0)
    moment, period = just_before(time) if meets_instants else just_after(time), timelines.period
    shift = timelines.lead + (
        np.floor((moment - timelines.lead) / period) * period if period else 0
    )
    return Origin(time, shift, moment - shift)


@inlined
def first_attempt(
    links: LinkTable,
    timelines: Timelines | None,
    link: Any,
    exposure: float,
    origin: Origin,
    start: float,
) -> tuple[float, bool]:
    """When so much exposure has passed since the origin, and whether that is within an instant."""
    if timelines is None:
        weights = links.adjacency.weights
        wait = exposure / weights[link] if len(weights) else exposure
        if len(links.windows.ends):
            return start + after(links.windows, origin.time - start, wait), False
        return origin.time + wait, False
    if len(links.windows.ends):
        return _attempt_in_windows(links, timelines, link, exposure, origin, start)
    return time_after(timelines, link, origin, exposure)


@inlined
def is_in_time(attempt: float, is_instant: bool, end: float) -> bool:
    """An instant is decided before anything else of its moment, and so still counts at the end."""
    return attempt < (just_after(end) if is_instant else just_before(end))


@helper
def _attempt_in_windows(
    links: LinkTable, timelines: Timelines, link: Any, exposure: float, origin: Origin, start: float
) -> tuple[float, bool]:
    while True:
        factor, end = window_at(links.windows, just_after(origin.time) - start)
        end += start
        if factor > 0:
            attempt, is_instant = time_after(timelines, link, origin, exposure / factor)
            if attempt <= just_after(end):
                return attempt, is_instant
        elif end == np.inf:
            return np.inf, False
        following = origin_of(timelines, end, False)
        exposure = max(
            0.0, exposure - factor * exposure_between(timelines, link, origin, following)
        )
        origin = following
