"""Outbreaks on a configuration network that is revealed only as they reach it.

Stubs are paired uniformly, so pairs may be drawn in any order, when first needed, and nodes
with equally many free stubs (and exposures) are interchangeable. Only their counts are held,
as the leaves of a sum tree. This is exact for the pairing before self-loops and repeated
links are erased. An odd stub is left unpaired.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.compiling import helper, inlined, is_raised, lean_kernel
from ..base.streams import Key, below, bits, exponential, uniform
from .batch import Halt, Trace, may_halt
from .observers import Cursor, Timing, note_end, note_infections


class Urn(NamedTuple):
    """Classes of nodes. A tree has its root at 1, and its leaves in its second half."""

    degrees: Integers  # of each leaf
    nodes: Integers  # sum tree of the nodes in each class
    stubs: Integers  # sum tree of their stubs
    n_index: int
    index_leaf: int  # or -1, to draw the index cases at random
    # Scratch copies of the trees.
    free_nodes: Integers
    free_stubs: Integers


def sum_tree(leaves: Integers) -> Integers:
    width = 1 << max(0, len(leaves) - 1).bit_length()
    tree = np.zeros(2 * width, np.int64)
    tree[width : width + len(leaves)] = leaves
    while width > 1:
        tree[width // 2 : width] = tree[width : 2 * width].reshape(-1, 2).sum(axis=1)
        width //= 2
    return tree


@inlined
def _find(tree: Integers, position: Any) -> Any:
    """The leaf that holds item number ``position``."""
    branch, width = 1, len(tree) // 2
    while branch < width:
        left = tree[np.uint64(2 * branch)]
        right = position >= left
        position -= left * right
        branch = 2 * branch + right
    return branch - width


@inlined
def _add(tree: Integers, leaf: Any, amount: Any) -> None:
    branch = np.uint64(len(tree) // 2 + leaf)
    while branch:
        tree[branch] += amount
        branch >>= np.uint64(1)


@helper
def _refill(urn: Urn) -> None:
    for branch in range(len(urn.stubs)):
        urn.free_nodes[branch], urn.free_stubs[branch] = urn.nodes[branch], urn.stubs[branch]


@helper
def _take_index_case(urn: Urn, key: Key, number: int) -> Any:
    """Remove an index case, and return its degree."""
    leaf = urn.index_leaf
    if leaf < 0:
        leaf = _find(urn.free_nodes, below(key, number, urn.free_nodes[1]))
    _add(urn.free_nodes, leaf, -1)
    _add(urn.free_stubs, leaf, -urn.degrees[leaf])
    return urn.degrees[leaf]


@lean_kernel
def lazy_sizes(
    urn: Urn, chances: Floats, key: Key, first_run: int, limit: int, stop: Flags, sizes: Floats
) -> None:
    """Leaf ``k * levels + m`` holds the nodes with k free stubs and m exposures resisted.

    Their next exposure infects with ``chances[k, m]``. The last level stands for all later ones.
    """
    tree, levels = urn.free_stubs, chances.shape[1]
    for row in range(len(sizes)):
        run_key = bits(key, first_run + row)
        index_key, stub_key, coin_key = bits(run_key, 0), bits(run_key, 1), bits(run_key, 2)
        _refill(urn)
        count, active, step = urn.n_index, 0, 0
        for number in range(count):
            active += _take_index_case(urn, index_key, number)
        while active > 0 and count <= limit and not is_raised(stop):
            active -= 1
            others = tree[1] + active
            position = below(stub_key, step, others | 1)  # if even, one stub stays unpaired
            if position < tree[1]:
                leaf = _find(tree, position)
                degree, level = urn.degrees[leaf], leaf % levels
                _add(tree, leaf, -degree)
                if uniform(coin_key, step) < chances[degree, level]:
                    count += 1
                    active += degree - 1
                else:
                    _add(tree, leaf - levels + (level + 1 < levels), degree - 1)
            elif position < others:
                active -= 1
            step += 1
        sizes[row] = count


@lean_kernel
def lazy_timing(
    urn: Urn,
    rate: float,
    key: Key,
    first_run: int,
    halt: Halt,
    stop: Flags,
    trace: Trace,
    timing: Timing,
) -> None:
    """SI. The boundary links end on a uniformly random subset of the susceptibles' stubs.

    A self-loop joins the boundary at its first stub and leaves it at its second.
    """
    tree = urn.free_stubs
    for row in range(len(timing.by_run)):
        run_key = bits(key, first_run + row)
        index_key, stub_key, clock_key = bits(run_key, 0), bits(run_key, 1), bits(run_key, 2)
        _refill(urn)
        cursor, time = Cursor(0, 0, 0, 0), 0.0
        count = boundary = filled = step = largest = 0
        ended = False
        while not ended:
            if count < urn.n_index:
                own = degree = _take_index_case(urn, index_key, count)
            else:
                time += exponential(clock_key, count) / (rate * boundary)
                leaf = _find(tree, below(index_key, count, tree[1]))
                degree = urn.degrees[leaf]
                _add(tree, leaf, -degree)
                own, boundary = degree - 1, boundary - 1
            while own > 0 and not is_raised(stop):
                stubs = tree[1] + own
                own -= 1
                position = below(stub_key, step, stubs)
                closes = position < boundary
                unpaired = (position == boundary) & ((stubs - boundary) & 1 == 1)
                boundary += 1 - 2 * closes - unpaired
                step += 1
            trace.times[filled], trace.degrees[filled] = time, degree
            trace.boundaries[filled] = boundary
            count, filled, largest = count + 1, filled + 1, max(largest, degree)
            ended = count >= urn.n_index and (boundary == 0 or may_halt(halt, count, time, largest))
            if ended or filled == len(trace.times):
                if is_raised(stop):
                    return
                cursor = note_infections(timing, row, cursor, trace, 0, filled, urn.n_index)
                filled = 0
        note_end(timing, row, cursor, boundary > 0)
