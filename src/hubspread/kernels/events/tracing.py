"""Tracing the contacts of a case."""

from typing import Any

import numpy as np

from ...base.compiling import helper, inlined, prefetch
from ...base.streams import bits, uniform
from ...networks.timeline import Timelines
from .. import batch as tally
from ..links import LinkTable, origin_of
from ..moments import just_after
from ..rows import row_of
from ..timelines import Origin, exposure_between, segment_after
from .holds import hold
from .state import REACHED, RunState
from .tables import LIMIT_TRACING, ON_IDEALLY_TRACED, ON_TRACED, TO_ACTION, MeasureTable
from .thinning import is_among
from .triggers import delay_of, finds_capacity, node_key, row_key, set_off_anew

_CONTACTS = 5  # among a row's numbers
#: Sums of times in contact may fall this far short of what they are on paper.
_ROUNDING = 1 - 1e-9


@helper
def trace(run: RunState, measures: MeasureTable, number: int, serial: int, case: Any) -> None:
    """Breadth first from the case; ``queue`` lists those reached."""
    row, links, queue = measures.rows[number], measures.neighbours, run.queue
    if not (row.ideal or finds_capacity(run, measures, LIMIT_TRACING, case)):
        run.tally[tally.MISSED_TRACINGS] += 1
        return
    key = row_key(node_key(run, case, serial), row)
    found_at = run.totals[0].time - delay_of(measures, number, TO_ACTION, key)
    key, (offsets, neighbours, _) = bits(key, _CONTACTS), links.adjacency
    coverage = 0.0
    for layer in range(links.mixes.shape[1]):
        coverage = max(coverage, measures.by_layer[number, layer])
    is_picky = row.ideal or row.among >= 0 or row.min_weight > 0 or len(links.mix_of) > 0
    is_picky |= links.timelines is not None
    queue[0], head, tail = case, 0, 1
    run.nodes[case].flags |= REACHED * (row.depth > 1)
    for _depth in range(row.depth):
        level_end = tail
        for position in range(head, level_end):
            begin, end = row_of(offsets, queue[position])
            count = np.uint64(0)
            for link in range(begin, end):
                run.listed[count] = link
                count += np.uint64(uniform(key, link) < coverage)
            for listed in run.listed[: min(count, np.uint64(16))]:
                prefetch(run.nodes, neighbours[listed])
                prefetch(run.holds, np.int64(neighbours[listed]) * run.holds.shape[1])
            for listed in run.listed[:count]:
                contact = neighbours[listed]
                if run.nodes[contact].flags & REACHED or (
                    is_picky and not _reaches(run, measures, number, listed, key, found_at)
                ):
                    continue
                hold(run, contact, row.hold, row.duration, number)
                set_off_anew(run, measures, ON_IDEALLY_TRACED if row.ideal else ON_TRACED, contact)
                if row.depth > 1:
                    run.nodes[contact].flags |= REACHED
                    queue[tail] = contact
                    tail += 1
        if tail == level_end:
            break
        head = level_end
    for position in range(tail):
        run.nodes[queue[position]].flags &= ~REACHED


@helper
def _reaches(
    run: RunState, measures: MeasureTable, number: int, link: Any, key: Any, found_at: float
) -> bool:
    row, links = measures.rows[number], measures.neighbours
    contact = links.adjacency.neighbours[link]
    state = run.rules.states[run.states[contact]]
    if not is_among(measures, row, contact) or (row.ideal and not (state.ill or state.infectable)):
        return False
    weight = _weight(links, links.timelines, link, found_at, row.lookback)
    if weight <= 0 or weight < _ROUNDING * row.min_weight:
        return False
    if len(links.mix_of) == 0:
        return True
    coverages, number_drawn = measures.by_layer[number], uniform(key, link)
    return _met_in_covered_layer(
        links, links.timelines, link, coverages, number_drawn, found_at, row.lookback
    )


@inlined
def _weight(
    links: LinkTable, timelines: Timelines | None, link: Any, time: float, lookback: float
) -> Any:
    """Timed contacts count only during the lookback."""
    if timelines is None:
        return links.adjacency.weights[link] if len(links.adjacency.weights) else 1.0
    if lookback == np.inf and timelines.period:
        return np.inf
    since = _origin_before(timelines, time, lookback)
    return exposure_between(timelines, link, since, origin_of(timelines, time, False))


@inlined
def _origin_before(timelines: Timelines, time: float, length: float) -> Origin:
    """Contacts that recur also did so before the run's clock began."""
    cycles = np.ceil(length / timelines.period) if timelines.period else 0.0
    ahead = cycles * timelines.period
    since, shift, within = origin_of(timelines, max(0.0, time - length + ahead), False)
    return Origin(since - ahead, shift - ahead, within)


@inlined
def _met_in_covered_layer(
    links: LinkTable,
    timelines: Timelines | None,
    link: Any,
    coverages: Any,
    number: float,
    time: float,
    lookback: float,
) -> bool:
    """Whether one of the layers in which the two met has a coverage above the random number."""
    if timelines is None:
        return _is_covered(links.mixes[links.mix_of[link]], coverages, number)
    first, count = np.int64(timelines.firsts[link]), np.int64(timelines.counts[link])
    since = _origin_before(timelines, time, min(lookback, timelines.period or np.inf))
    shift, segment = since.shift, segment_after(timelines, link, since)
    for _ in range(count + 1):
        if segment == first + count:
            if timelines.period == 0:
                break
            shift, segment = shift + timelines.period, first
        begin = shift + timelines.begins[segment]
        is_instant = timelines.begins[segment] == timelines.ends[segment]
        if begin > just_after(time) or (just_after(begin) >= time and not is_instant):
            break
        if _is_covered(links.mixes[timelines.mix_of[segment]], coverages, number):
            return True
        segment += 1
    return False


@inlined
def _is_covered(mix: Any, coverages: Any, number: float) -> bool:
    is_covered = False
    for layer in range(len(mix)):
        is_covered |= mix[layer] > 0 and number < coverages[layer]
    return is_covered
