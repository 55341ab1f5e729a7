"""Reading a node's links without waiting for memory, which is what a large run mostly does."""

from typing import Any

import numpy as np

from ..base.arrays import Array, Indices
from ..base.compiling import inlined, prefetch
from ..networks.adjacency import Adjacency
from .lanes.vectors import filled, less_bits, load

#: How many nodes ahead to ask for a row's offsets, and then for the row.
OFFSETS_AHEAD, ROW_AHEAD = 24, 12


@inlined
def row_of(offsets: Indices, node: Any) -> tuple[Any, Any]:
    """Where a node's links begin and end, unsigned to spare the wrap-around checks."""
    return np.uint64(offsets[node]), np.uint64(offsets[np.uint64(node) + np.uint64(1)])


@inlined
def link_between(adjacency: Adjacency, source: Any, target: Any) -> Any:
    """Where a link that exists stands, by bisection."""
    offsets, neighbours, _ = adjacency
    link, span = np.int64(offsets[source]), np.int64(offsets[source + 1] - offsets[source])
    while span > 1:
        link += (span >> 1) * (neighbours[link + (span >> 1)] <= target)
        span -= span >> 1
    return link


@inlined
def fetch_offsets(adjacency: Adjacency, node: Any) -> None:
    prefetch(adjacency.offsets, node)
    prefetch(adjacency.offsets, node + 1)


@inlined
def fetch_row(adjacency: Adjacency, node: Any) -> None:
    """Even a short row often straddles two cache lines; the processor streams a long one."""
    begin, end = row_of(adjacency.offsets, node)
    prefetch(adjacency.neighbours, begin)
    prefetch(adjacency.neighbours, min(end, begin + np.uint64(16)))
    prefetch(adjacency.neighbours, min(end, begin + np.uint64(32)))


@inlined
def look_ahead(adjacency: Adjacency, queue: Indices, head: int, tail: int) -> None:
    """Fetch the rows that a breadth-first search will soon need."""
    if head + OFFSETS_AHEAD < tail:
        fetch_offsets(adjacency, queue[np.uint64(head + OFFSETS_AHEAD)])
        fetch_row(adjacency, queue[np.uint64(head + ROW_AHEAD)])


@inlined
def is_open(closed: Indices, node: Any) -> Any:
    """``closed`` has one bit a node, so that it stays in the cache where the states would not."""
    return closed[np.uint32(node) >> np.uint32(5)] >> (np.uint32(node) & np.uint32(31)) & 1 == 0


@inlined
def flip(closed: Indices, node: Any, wanted: Any = True) -> None:
    bit = np.uint32(wanted) << (np.uint32(node) & np.uint32(31))
    closed[np.uint32(node) >> np.uint32(5)] ^= bit


@inlined
def bits_where(values: Array, word: Any, wanted: Any) -> Any:
    """A bit for each of the 32 bytes from ``32 * word`` on that equals ``wanted``."""
    if 32 * word + 32 <= len(values):
        own, other = load(values, word), filled(np.uint8(wanted))
        return np.uint32(~(less_bits(own, other) | less_bits(other, own)))
    found = np.uint32(0)
    for node in range(32 * word, len(values)):
        found = np.uint32(found | np.uint32(values[node] == wanted) << (node & 31))
    return found


@inlined
def count_up_to(rising: Array, first: Any, count: Any, value: Any) -> Any:
    """The position of the first of ``count`` numbers that exceeds the value, by bisection."""
    while count > 1:
        half = count >> 1
        first += half * (rising[np.uint64(first + half - 1)] <= value)
        count -= half
    return first + (rising[np.uint64(first)] <= value)
