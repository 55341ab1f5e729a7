"""How much a link exposes its target, given its contacts and the measures that were in force.

Infection from outside has the link `OUTSIDE`, and its source is the node itself.
"""

import math
from typing import Any

import numpy as np

from ...base.compiling import bit_count, helper, inlined
from ...networks.weekdays import EVERY_DAY
from ..rows import count_up_to
from .state import CLOSE, DOSE, FIND, ISOLATE, SLOW, Chain, ChainLinks

OUTSIDE, ALL_LAYERS = -1, -1
_ROUNDING = 1e-9


@inlined
def is_thinned(chain: Chain) -> bool:
    return len(chain.measures.rows) > 0 or len(chain.links.weekdays) > 0


@inlined
def _fixed_weight(links: ChainLinks, link: Any, layer: Any) -> Any:
    if link == OUTSIDE:
        return 1.0
    weight = links.outgoing.weights[link]
    is_whole = layer == ALL_LAYERS or len(links.mix_of) == 0
    return weight if is_whole else weight * links.mixes[links.mix_of[link], layer]


@helper
def _on_timeline(links: ChainLinks, link: Any, layer: Any, time: float) -> tuple[float, float]:
    """The exposure of timed contacts up to this time, and their weight at it."""
    first, count = np.int64(links.firsts[link]), np.int64(links.counts[link])
    time, passed = time + links.shift, 0.0
    if links.period:
        cycles = np.floor(time / links.period)
        time, passed = time - cycles * links.period, cycles * links.so_far[first + count - 1, layer]
    segment = count_up_to(links.ends, first, count, time)
    before = links.so_far[segment - 1, layer] if segment > first else 0.0
    if segment == first + count or time < links.begins[segment]:
        return passed + before, 0.0
    begin = links.begins[segment]
    weight = (links.so_far[segment, layer] - before) / (links.ends[segment] - begin)
    return passed + before + weight * (time - begin), weight


@inlined
def _has_days(links: ChainLinks, layer: Any) -> Any:
    return 0 <= layer < len(links.weekdays) and links.weekdays[layer] != EVERY_DAY


@inlined
def _on_weekdays(links: ChainLinks, layer: Any, time: float) -> tuple[float, float]:
    """For how long a layer has been open up to this time, and whether it is open then."""
    weeks, days = np.floor((time + links.shift) / 7), links.weekdays[layer]
    within = time + links.shift - 7 * weeks
    day = min(int(within), 6)
    whole = weeks * bit_count(np.uint64(days)) + bit_count(np.uint64(days & (1 << day) - 1))
    is_open = float(days >> day & 1)
    return whole + is_open * (within - day), is_open


@inlined
def _open_exposure(links: ChainLinks, link: Any, layer: Any, begin: float, end: float) -> Any:
    if len(links.firsts) and link != OUTSIDE:
        return _on_timeline(links, link, layer, end)[0] - _on_timeline(links, link, layer, begin)[0]
    weight = _fixed_weight(links, link, layer)
    if weight and _has_days(links, layer):
        return weight * (_on_weekdays(links, layer, end)[0] - _on_weekdays(links, layer, begin)[0])
    return weight * (end - begin)


@inlined
def open_weight(links: ChainLinks, link: Any, layer: Any, time: float) -> Any:
    """Without regard to measures. All layers together count as open on every day."""
    if len(links.firsts) and link != OUTSIDE:
        return _on_timeline(links, link, layer, time)[1]
    is_open = _on_weekdays(links, layer, time)[1] if _has_days(links, layer) else 1.0
    return _fixed_weight(links, link, layer) * is_open


@inlined
def time_after(links: ChainLinks, link: Any, time: float, exposure: float) -> Any:
    """When so much exposure has passed, likewise."""
    if len(links.firsts) == 0:
        return time + exposure / links.outgoing.weights[link]
    first, count = np.int64(links.firsts[link]), np.int64(links.counts[link])
    so_far, goal = links.so_far[:, ALL_LAYERS], _on_timeline(links, link, ALL_LAYERS, time)[0]
    goal += exposure
    cycles = np.floor(goal / so_far[first + count - 1])
    if cycles and not links.period:
        return np.inf
    goal -= cycles * so_far[first + count - 1]
    segment = min(count_up_to(so_far, first, count, goal), first + count - 1)
    before, begin = so_far[segment - 1] if segment > first else 0.0, links.begins[segment]
    within = (links.ends[segment] - begin) * (goal - before) / (so_far[segment] - before)
    return cycles * links.period + begin + within - links.shift


@inlined
def _during(begin: float, end: float, time: float, until: float) -> tuple[bool, float]:
    """Whether the time lies in the span, and the sooner of ``until`` and when that changes."""
    change = begin if time < begin else end if time < end else np.inf
    return begin <= time < end, min(until, change)


@inlined
def dose_time(chain: Chain, number: int, node: Any) -> Any:
    row, place = chain.measures.rows[number], chain.measures.groups[number, node]
    due = row.begin + place * row.length
    return due if place >= 0 and due + _ROUNDING < row.end else np.inf


@helper
def _share(chain: Chain, source: Any, node: Any, layer: Any, time: float) -> tuple[float, float]:
    """What measures leave of the rate, and until when."""
    measures = chain.measures
    factor, leak, unprotected, until = 1.0, 1.0, 1.0, np.inf
    for number in range(len(measures.rows)):
        row, groups = measures.rows[number], measures.groups[number]
        own = measures.factors[number, layer]
        if row.action == SLOW and max(groups[source], groups[node]) >= 0:
            applies, until = _during(row.begin, row.end, time, until)
            factor *= own if applies else 1.0
        elif row.action == DOSE:
            applies, until = _during(dose_time(chain, number, node), np.inf, time, until)
            unprotected = min(unprotected, own if applies else 1.0)
        elif row.action >= ISOLATE:
            for group in groups[source], groups[node]:
                slot = measures.offsets[group]
                while group >= 0 and slot < measures.offsets[group + 1]:
                    begin = chain.holds[slot]
                    applies, until = _during(begin, begin + row.length, time, until)
                    leak = min(leak, own if applies else 1.0)
                    slot = slot + 1 if begin <= time else len(chain.holds)
    return factor * leak * unprotected, until


@inlined
def _layers_of(chain: Chain, link: Any) -> tuple[int, int]:
    n_layers = chain.measures.factors.shape[1] - 1
    return (n_layers, n_layers + 1) if link == OUTSIDE else (0, n_layers)


@inlined
def exposure(chain: Chain, link: Any, source: Any, node: Any, begin: float, end: float) -> Any:
    if not begin < end:
        return 0.0
    if is_thinned(chain):
        return _thinned_exposure(chain, link, source, node, begin, end)
    return _open_exposure(chain.links, link, ALL_LAYERS, begin, end)


@helper
def _thinned_exposure(
    chain: Chain, link: Any, source: Any, node: Any, begin: float, end: float
) -> float:
    total, (first, last) = 0.0, _layers_of(chain, link)
    for layer in range(first, last):
        time, whole = begin, _open_exposure(chain.links, link, layer, begin, end)
        if len(chain.measures.rows) == 0:
            total, time = total + whole, end
        while time < end and whole > 0:
            share, until = _share(chain, source, node, layer, time)
            if share > 0:
                total += share * _open_exposure(chain.links, link, layer, time, min(until, end))
            time = until
    return total


@inlined
def weight_at(chain: Chain, link: Any, source: Any, node: Any, time: float) -> Any:
    if not is_thinned(chain):
        return open_weight(chain.links, link, ALL_LAYERS, time)
    total, (first, last) = 0.0, _layers_of(chain, link)
    for layer in range(first, last):
        weight = open_weight(chain.links, link, layer, time)
        if weight > 0:
            total += weight * _share(chain, source, node, layer, time)[0]
    return total


@inlined
def finding_time(chain: Chain, node: Any, onset: float) -> Any:
    found = np.inf
    for number in range(len(chain.measures.rows)):
        row = chain.measures.rows[number]
        is_tested = row.action == FIND and chain.measures.groups[number, node] >= 0
        if is_tested and row.begin <= onset < row.end:
            found = min(found, onset + row.length)
    return found


@inlined
def is_immune(chain: Chain, node: Any, time: float) -> bool:
    for number in range(len(chain.measures.rows)):
        is_dose = chain.measures.rows[number].action == DOSE
        is_perfect = is_dose and chain.measures.factors[number, 0] == 0
        if is_perfect and dose_time(chain, number, node) <= time:
            return True
    return False


@helper
def renew_holds(chain: Chain, node: Any) -> bool:
    """Work out the holds that a case can set off. Return whether those of others have moved."""
    measures, members, has_moved = chain.measures, chain.members, False
    for number in range(len(measures.rows)):
        row, group = measures.rows[number], measures.groups[number, node]
        if row.action < ISOLATE or group < 0:
            continue
        first, last = measures.offsets[group], measures.offsets[group + 1]
        _sort_by_finding(chain, first, last)
        slot, count, closed_until = first, 0, -np.inf
        for position in range(first, last):
            found = chain.courses[members[position]].found
            count += max(row.begin, closed_until) <= found < row.end
            if count == row.cases:
                has_moved |= _set_hold(chain, slot, found) and row.action == CLOSE
                slot, count, closed_until = slot + 1, 0, found + row.length
        for unused in range(slot, last):
            has_moved |= _set_hold(chain, unused, np.inf) and row.action == CLOSE
    return has_moved


@inlined
def _sort_by_finding(chain: Chain, first: int, last: int) -> None:
    """By insertion, since only one case has moved since the last time."""
    members, courses = chain.members, chain.courses
    for position in range(first + 1, last):
        member, place = members[position], position
        while place > first and courses[members[place - 1]].found > courses[member].found:
            members[place] = members[place - 1]
            place -= 1
        members[place] = member


@inlined
def _set_hold(chain: Chain, slot: int, begin: float) -> bool:
    has_moved = math.fabs(chain.holds[slot] - begin) > _ROUNDING
    chain.holds[slot] = begin
    return has_moved
