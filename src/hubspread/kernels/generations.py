"""The discrete models generation by generation, with who infected whom.

It tosses the same coins as the final-size kernels, so it ends in the same state. Each
generation is shuffled, so that a node's number does not decide whom it infects.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices
from ..base.compiling import inlined, is_raised, lean_kernel
from ..base.streams import Key, below, uniform
from ..networks.adjacency import Adjacency
from .batch import (
    CUT_SHORT,
    KEEP_STATE,
    LINKS,
    NOBODY,
    NODES,
    ORDER,
    Batch,
    begin_run,
    can_begin,
    end_run,
    may_halt,
    stream,
    trace_from,
)
from .clocks import Span, draw
from .percolation import link_chance
from .rows import look_ahead, row_of
from .states import INFECTIOUS, RECOVERED, SUSCEPTIBLE
from .synergy import Resistance, gives_in


class Weighing(NamedTuple):
    """A node adopts once the links from those who have adopted weigh enough."""

    needed: Floats  # node: kind, scale and shape of that weight
    received: Floats  # scratch; valid for the nodes that have been exposed


@inlined
def _weighs_enough(weighing: Weighing, node: Any, weight: float, is_first: bool, key: Key) -> Any:
    needed, received = weighing
    received[node] = weight if is_first else received[node] + weight
    span = Span(int(needed[node, 0]), needed[node, 1], needed[node, 2])
    return received[node] >= draw(span, key, node)


@lean_kernel
def spread_by_generation(
    adjacency: Adjacency,
    transmissibility: float,
    resistance: Resistance,
    weighing: Weighing | None,
    exposures: Indices,
    batch: Batch,
) -> int:
    """Discrete SIR at ``transmissibility``, unless there is a ``resistance`` or a ``weighing``.

    A run halts only between generations.
    """
    offsets, neighbours, weights = adjacency
    state, hazard, used = batch.state, -math.log1p(-transmissibility), 0
    for row in range(len(batch.tallies)):
        if not can_begin(batch, used):
            return row
        link_key, node_key = stream(batch, row, LINKS), stream(batch, row, NODES)
        order_key = stream(batch, row, ORDER)
        nodes, infectors, times, _, _ = trace_from(batch, used)
        count = begin_run(batch, row, nodes)
        for position in range(count):
            state[nodes[position]], infectors[position], times[position] = INFECTIOUS, NOBODY, 0
        head = shuffled = n_touched = largest = 0
        while head < count and not is_raised(batch.stop):
            if head == shuffled:
                for position in range(head, count):
                    other = position + below(order_key, position, count - position)
                    nodes[position], nodes[other] = nodes[other], nodes[position]
                    infectors[position], infectors[other] = infectors[other], infectors[position]
                    if batch.halt.degree >= 0 and batch.halt.size < len(state):
                        begin, end = row_of(offsets, nodes[position])
                        largest = max(largest, int(np.int64(end - begin)))
                shuffled = count
                if may_halt(batch.halt, count, times[head], largest):
                    batch.tallies[row, CUT_SHORT] = 1
                    break
            look_ahead(adjacency, nodes, head, count)
            begin, end = row_of(offsets, nodes[head])
            for link in range(begin, end):
                target = neighbours[link]
                if state[target] != SUSCEPTIBLE:
                    continue
                if weighing is not None or len(resistance.plain):
                    batch.touched[n_touched], is_first = target, exposures[target] == 0
                    n_touched += is_first
                    exposures[target] += 1
                if weighing is not None:
                    caught = _weighs_enough(weighing, target, weights[link], is_first, node_key)
                elif len(resistance.plain):
                    number = uniform(node_key, target)
                    caught = gives_in(resistance, 0, target, exposures[target], number)
                elif len(weights):
                    caught = uniform(link_key, link) < link_chance(hazard, weights[link])
                else:
                    caught = uniform(link_key, link) < transmissibility
                state[target] = INFECTIOUS * caught
                nodes[count], infectors[count], times[count] = target, nodes[head], times[head] + 1
                count += caught
            state[nodes[head]] = RECOVERED
            head += 1
        if batch.keep != KEEP_STATE:
            for position in range(n_touched):
                exposures[batch.touched[position]] = 0
        used = end_run(batch, row, used, count, 0)
    return len(batch.tallies)
