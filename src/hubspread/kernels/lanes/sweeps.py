"""Spreading every lane at once, by sweeping over the links until nothing changes.

A node's vector holds either a bit a run (infected or not) or a time a run. A link carries it
on: it keeps the bits of the runs in which the link transmits, or adds the link's length in each
run. The far end keeps the better of that and what it had. Values only improve, so the sweeps
end, and they end in the one state that no link can improve: the set that the index cases reach,
or the shortest paths from them. That state does not depend on the order of the links.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from ...base.arrays import Array, Flags
from ...base.compiling import helper, inlined, is_raised, lean_kernel, lowest_bit
from ...base.numba_internals import WITHOUT_REFERENCE_COUNTS
from ..rows import row_of
from .layout import AHEAD, Layout
from .vectors import Vector, differ, fetch, load, store, where_less

_ONE = np.uint64(1)
#: Rounding must not make an infection simultaneous with its cause, so a link adds a last digit.
LATER = np.float32(1 + 2.0**-23)
#: Sweeps visit every link until fewer than one in this many changes anything.
_FEW = 32
#: Most shortest paths cross the hubs, whose places come first. So before each whole sweep of
#: times, the first 1/16 or 1/4 of the links are swept alone. Bits settle too soon to gain by it.
_CORES = (16, 16, 4)
_AHEAD, _STREAM_AHEAD = np.uint64(AHEAD - 1), np.uint64(64)


class Lanes(NamedTuple):
    values: Array  # a vector a place
    links: Array  # a vector a link
    pending: Array  # scratch: a bit for each place whose links may be able to change something


def improved(old: Vector, source: Vector, link: Vector) -> Vector:
    """``old``, or what the link carries from ``source`` where that is better."""
    raise NotImplementedError("only kernels call this")


def _improved(old: Any, source: Any, link: Any) -> Any:
    def earlier(old: Vector, source: Vector, link: Vector) -> Vector:
        new = source * LATER + link
        return where_less(new, old, new, old)

    return earlier if old.is_float else lambda old, source, link: old | source & link


_INLINED = {"forceinline": True, **WITHOUT_REFERENCE_COUNTS}
overload(improved, jit_options=_INLINED, strict=False)(_improved)


@lean_kernel
def settle(layout: Layout, lanes: Lanes, budget: float, stop: Flags) -> int:
    """Sweep to the end, and return the work in links swept; give up beyond ``budget``."""
    work, n_links, changes = 0, len(layout.near), len(layout.near)
    holds_times = lanes.values.itemsize == 4
    while changes * _FEW >= n_links > 0:
        if work > budget or is_raised(stop):
            return work
        if holds_times:
            for part in _CORES:
                _sweep(layout, lanes, np.int64(layout.near[n_links // part]))
                work += n_links // part
        changes = _sweep(layout, lanes, len(layout.nodes))
        work += n_links
    forwards = True
    while changes and work <= budget and not is_raised(stop):
        changes = _sweep_pending(layout, lanes, forwards)
        work, forwards = work + 3 * changes + len(lanes.pending) // 4, not forwards
    return work


@helper
def _sweep(layout: Layout, lanes: Lanes, n_places: Any) -> int:
    """Cross the first places' links. Return how many changed the places that are now pending."""
    for word in range(len(lanes.pending)):
        lanes.pending[word] = 0
    if layout.two_way:
        _pull(layout, lanes, n_places)
    return _push_from(layout, lanes, n_places)


@inlined
def _pull(layout: Layout, lanes: Lanes, n_places: Any) -> None:
    """Cross the first places' links outwards. A path that only leads outwards is then done."""
    for place in range(np.uint64(n_places)):
        best = load(lanes.values, place)
        begin, end = row_of(layout.offsets, place)
        for link in range(begin, end):
            fetch(lanes.values, layout.far[link + _AHEAD])
            fetch(lanes.links, link + _STREAM_AHEAD)
            best = improved(best, load(lanes.values, layout.far[link]), load(lanes.links, link))
        store(lanes.values, place, best)


@inlined
def _push_from(layout: Layout, lanes: Lanes, n_places: Any) -> int:
    """Cross the first places' links to their far ends, and return how many changed something.

    Two-way links lead inwards in that direction, so the outermost come first.
    """
    changes, n_links = 0, np.uint64(layout.offsets[n_places])
    for turn in range(n_links):
        link = n_links - _ONE - turn if layout.two_way else turn
        coming = max(link, _AHEAD) - _AHEAD if layout.two_way else link + _AHEAD
        fetch(lanes.values, layout.far[coming])
        fetch(lanes.links, link - _STREAM_AHEAD if layout.two_way else link + _STREAM_AHEAD)
        changes += _push(lanes, layout.near[link], link, layout.far[link])
    return changes


@inlined
def _push(lanes: Lanes, source: Any, link: Any, target: Any) -> bool:
    """Return whether the target changed, and is now pending."""
    old = load(lanes.values, target)
    new = improved(old, load(lanes.values, source), load(lanes.links, link))
    # Most links change nothing, and a store to a scattered address holds up the loads behind it.
    if not differ(new, old):
        return False
    store(lanes.values, target, new)
    lanes.pending[np.uint64(target) >> np.uint64(6)] |= _ONE << (np.uint64(target) & np.uint64(63))
    return True


@helper
def _sweep_pending(layout: Layout, lanes: Lanes, forwards: bool) -> int:
    """Spread from the pending places only. Return how many places and links that took."""
    pending, visits = lanes.pending, 0
    for turn in range(len(pending)):
        word = np.uint64(turn if forwards else len(pending) - 1 - turn)
        while pending[word]:
            place = np.uint64(64) * word + np.uint64(lowest_bit(pending[word]))
            pending[word] &= pending[word] - _ONE
            begin, end = row_of(layout.offsets, place)
            for link in range(begin, end):
                _push(lanes, place, link, layout.far[link])
            first, last = row_of(layout.incoming.offsets, place)
            for entry in range(first, last):
                link = layout.incoming.neighbours[entry]
                _push(lanes, place, link, layout.near[link])
            visits += 1 + int(np.int64(end - begin + last - first))
    return visits
