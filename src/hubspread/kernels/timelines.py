"""Finding a place among a link's timed contacts, by time or by exposure.

Exposure is counted in the timelines' unit, so that it is a whole number where every segment has
the same. The common path has no branch that is hard to foresee.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base.compiling import helper, inlined, lowest_bit, prefetch
from ..networks.timeline import Timelines
from .moments import just_before
from .rows import count_up_to

_ONE = np.uint64(1)


class Origin(NamedTuple):
    """A time on the run's clock, from which exposure is counted."""

    time: float
    shift: float  # when the period of the contacts that holds it began
    within: float  # the segments of that period which end by this time are over


@inlined
def _place_in_guide(timelines: Timelines, link: Any, origin: Origin) -> Any:
    count = np.float64(timelines.counts[link])
    part = min(max(0.0, origin.within * timelines.density) * count, count - 1)
    return np.uint64(timelines.firsts[link]) + np.uint64(np.int64(part))


@inlined
def fetch_segments(timelines: Timelines, link: Any, origin: Origin, exposure: float) -> None:
    """Ask for the segments that `time_after` will probably read."""
    segment = timelines.guide[_place_in_guide(timelines, link, origin)]
    prefetch(timelines.ends, segment)
    prefetch(timelines.ends, segment + np.int64(min(exposure / timelines.unit, 1e9)))


@inlined
def segment_after(timelines: Timelines, link: Any, origin: Origin) -> Any:
    """The link's first segment that is not over, or the place after its last."""
    place = _place_in_guide(timelines, link, origin)
    segment, last = np.int64(timelines.guide[place]), np.int64(timelines.guide[place + _ONE])
    if segment < last:
        return count_up_to(timelines.ends, segment, last - segment, origin.within)
    return segment


@inlined
def soonest_contact(timelines: Timelines, link: Any, origin: Origin) -> Any:
    """A time before which the link has no contact after the origin. It is quickly found."""
    passed = np.int64(min(max(0.0, 64 * timelines.density * origin.within), 63.0))
    ahead = timelines.busy[link] >> np.uint64(passed)
    idle = lowest_bit(ahead) if ahead else 64 - passed
    return origin.shift + (passed + idle) * (1 / (64 * timelines.density))


@helper
def segment_at(timelines: Timelines, link: Any, origin: Origin, is_instant: bool) -> Any:
    """The segment of an attempt at the origin, which must not count an instant there as over."""
    first = np.int64(timelines.firsts[link])
    segment, last = segment_after(timelines, link, origin), first + timelines.counts[link]
    while is_instant and segment < last and timelines.begins[segment] < timelines.ends[segment]:
        segment += 1  # a span that ends in this moment
    return segment if segment < last else first


@inlined
def exposure_before(timelines: Timelines, link: Any, segment: Any) -> Any:
    """That of the link's earlier segments in one period."""
    n_earlier = segment - np.int64(timelines.firsts[link])
    if len(timelines.exposures) == 0:
        return float(n_earlier)
    return timelines.exposures[np.uint64(max(0, segment - 1))] * (n_earlier > 0)


@inlined
def _passed(timelines: Timelines, link: Any, origin: Origin) -> Any:
    """The link's exposure in the origin's period, up to the origin."""
    segment = segment_after(timelines, link, origin)
    passed = exposure_before(timelines, link, segment)
    if timelines.has_spans:
        own = min(segment, np.int64(timelines.firsts[link]) + timelines.counts[link] - 1)
        begin, end = timelines.begins[np.uint64(own)], timelines.ends[np.uint64(own)]
        if (begin < min(origin.time - origin.shift, end)) & (own == segment):
            share = min(1.0, (origin.time - origin.shift - begin) / (end - begin))
            passed += share * (exposure_before(timelines, link, segment + 1) - passed)
    return passed


@inlined
def time_after(
    timelines: Timelines, link: Any, origin: Origin, exposure: float
) -> tuple[float, bool]:
    """When so much exposure has passed since the origin, and whether that is within an instant."""
    first, count = np.int64(timelines.firsts[link]), np.int64(timelines.counts[link])
    total = exposure_before(timelines, link, first + count)
    goal = min(_passed(timelines, link, origin) + exposure * (1 / timelines.unit), 1e150)
    if timelines.period:
        cycles = np.floor(goal / total)
        goal, shift = max(0.0, goal - cycles * total), origin.shift + cycles * timelines.period
    else:
        shift = origin.shift + 1e300 * (goal >= total) * 1e300
    goal = min(goal, just_before(total))
    if len(timelines.exposures):
        segment = count_up_to(timelines.exposures, first, count, goal)
    else:
        segment = first + np.int64(goal)
    begin, end = timelines.begins[np.uint64(segment)], timelines.ends[np.uint64(segment)]
    if not timelines.has_spans:
        return max(origin.time, shift + end), True
    before = exposure_before(timelines, link, segment)
    share = (goal - before) / (exposure_before(timelines, link, segment + 1) - before)
    return max(origin.time, shift + (begin + share * (end - begin))), begin == end


@helper
def exposure_between(timelines: Timelines, link: Any, origin: Origin, end: Origin) -> float:
    cycles = np.rint((end.shift - origin.shift) / timelines.period) if timelines.period else 0.0
    part = _passed(timelines, link, end) - _passed(timelines, link, origin)
    return float(cycles * timelines.totals[link] + part * timelines.unit)
