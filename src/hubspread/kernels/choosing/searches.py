"""Searches over the links that transmit in one sample. A link's weight is its chance.

Each kernel makes samples until it has looked at so many links, since their sizes differ widely.
"""

from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array, Flags, Floats, Indices, Integers
from ...base.compiling import helper, inlined, is_raised, lean_kernel
from ...base.streams import Key, below, bits, uniform
from ...networks.adjacency import Adjacency
from ..rows import look_ahead, row_of

#: Reaching a node is as much work as looking at this many links.
WORK_OF_A_NODE = 16


class KnownCases(NamedTuple):
    """Samples take these sets of known cases in turn, and add random ones."""

    offsets: Integers
    nodes: Indices
    n_random: int


class FlowGraph(NamedTuple):
    """Scratch for what one sample infects. Place 0 is a root that infects the cases."""

    places: Indices  # of each node in ``nodes``; 0 if it is not reached, as between samples
    nodes: Indices
    dominators: Indices  # place: the nearest place through which all its infections pass
    sizes: Indices
    arcs: Indices  # pairs of places, for the links outside the search tree


@lean_kernel
def add_savings(
    chances: Adjacency,
    cases: KnownCases,
    dosed: Flags,
    thinning: float,
    key: Key,
    limits: tuple[int, int],
    flow: FlowGraph,
    savings: Floats,
    stop: Flags,
) -> float:
    """Add up whom one more dose would save, and return the mean number infected onward.

    A dose saves exactly the nodes that the dosed node dominates (Xie et al., 2023). The rows of
    ``savings`` are each node's sum and its largest term. With the chance ``thinning``, a node is
    left out of a sample. ``limits`` are the most samples and the most work.
    """
    sample = work = infected = 0
    while sample < limits[0] and work < limits[1] and not is_raised(stop):
        count, n_known = _place_cases(cases, sample, dosed, bits(key, -1 - sample), flow)
        n_cases = count
        count, n_arcs, links = _spread(chances, dosed, thinning, bits(key, sample), flow, count)
        work += links + _find_dominators(flow, n_arcs, stop)
        for place in range(count - 1, 0, -1):
            node, size = flow.nodes[place], flow.sizes[place]
            flow.sizes[flow.dominators[place]] += size
            flow.places[node] = 0
            if place > n_known:
                savings[0, node], savings[1, node] = (
                    savings[0, node] + size,
                    max(savings[1, node], size),
                )
        sample, infected = sample + 1, infected + count - n_cases
    return infected / max(sample, 1)


@inlined
def _reach(flow: FlowGraph, node: Any, place: int, source: int) -> int:
    flow.places[node], flow.nodes[place] = place, node
    flow.dominators[place], flow.sizes[place] = source, 1
    return place + 1


@inlined
def _place_cases(
    cases: KnownCases, sample: int, dosed: Flags, key: Key, flow: FlowGraph
) -> tuple[int, int]:
    turn, count, tries = sample % (len(cases.offsets) - 1), 1, 0
    for place in range(cases.offsets[turn], cases.offsets[turn + 1]):
        count = _reach(flow, cases.nodes[place], count, 0)
    n_known = count - 1
    while count <= n_known + cases.n_random:
        node, tries = below(key, tries, len(dosed)), tries + 1
        if not (dosed[node] or flow.places[node]):
            count = _reach(flow, node, count, 0)
    return count, n_known


@inlined
def _spread(
    chances: Adjacency, dosed: Flags, thinning: float, key: Key, flow: FlowGraph, count: int
) -> tuple[int, int, int]:
    head, n_arcs, work = 1, 0, WORK_OF_A_NODE
    while head < count:
        look_ahead(chances, flow.nodes, head, count)
        begin, end = row_of(chances.offsets, flow.nodes[head])
        for link in range(begin, end):
            if uniform(key, link) < chances.weights[link]:
                target = chances.neighbours[link]
                if flow.places[target]:
                    flow.arcs[n_arcs, 0], flow.arcs[n_arcs, 1] = head, flow.places[target]
                    n_arcs += 1
                elif not dosed[target] and uniform(key, -1 - np.int64(target)) >= thinning:
                    count = _reach(flow, target, count, head)
        head, work = head + 1, work + WORK_OF_A_NODE + int(np.int64(end - begin))
    return count, n_arcs, work


@helper
def _find_dominators(flow: FlowGraph, n_arcs: int, stop: Flags) -> int:
    """Hang each arc's target from the nearest common ancestor of its parent and the arc's source,
    until nothing moves (Cooper, Harvey and Kennedy, 2001). Return the steps that this took.
    """
    dominators, moved, backwards, steps = flow.dominators, True, False, 0
    while moved and not is_raised(stop):
        moved, backwards = False, not backwards
        for arc in range(n_arcs):
            arc = n_arcs - 1 - arc if backwards else arc
            source, target = flow.arcs[arc, 0], flow.arcs[arc, 1]
            parent = dominators[target]
            while parent and source != parent:  # an ancestor has the lower place
                if source > parent:
                    source = dominators[source]
                else:
                    parent = dominators[parent]
                steps += 1
            moved |= parent != dominators[target]
            dominators[target] = parent
        steps += n_arcs
    return steps


@lean_kernel
def list_sources(
    backwards: Adjacency,
    seeded: Flags,
    key: Key,
    limits: tuple[int, int],
    marked: Flags,
    offsets: Array,
    nodes: Indices,
    stop: Flags,
) -> int:
    """List sets of the nodes that would reach one target, and return how many (Borgs et al., 2014).

    A set that holds a seed is of no further use, so its search ends there and it is dropped.
    """
    sample = n_sets = work = offsets[0] = 0
    first_target = below(key, -1, len(seeded))
    while sample < limits[0] and work < limits[1] and not is_raised(stop):
        head = first = offsets[n_sets]
        if first + len(seeded) >= len(nodes):
            break
        # Steps of a large prime visit every target once before any twice.
        coins, target = bits(key, sample), (first_target + sample * 2147483647) % len(seeded)
        nodes[head], marked[target], tail, is_reached = target, 1, head + 1, seeded[target] != 0
        while head < tail and not is_reached:
            begin, end = row_of(backwards.offsets, nodes[head])
            for link in range(begin, end):
                if uniform(coins, link) < backwards.weights[link]:
                    source = nodes[tail] = backwards.neighbours[link]
                    tail += marked[source] == 0
                    marked[source] = 1
                    is_reached |= seeded[source] != 0
            head, work = head + 1, work + WORK_OF_A_NODE + int(np.int64(end - begin))
        for place in range(first, tail):
            marked[nodes[place]] = 0
        offsets[n_sets + 1] = tail
        sample, n_sets = sample + 1, n_sets + (not is_reached)
    return n_sets
