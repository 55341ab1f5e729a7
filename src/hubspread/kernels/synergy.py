"""Final sizes of spread with reinforcement, for a whole curve in one growing cascade.

Each node draws one uniform number u, and is infected once its chance of having resisted all
its exposures is no longer above u. That gives each exposure exactly its own probability, and
a final state that does not depend on their order. Raising the transmissibility only lowers
those chances, so the cascade at one value continues from the one before: a node that holds
out is filed under the stage at which it would give in.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Indices, Integers
from ..base.compiling import helper, inlined, is_raised, lean_kernel, prefetch
from ..base.streams import Key, uniform
from ..networks.adjacency import Adjacency
from .batch import NODES, Batch, begin_run, can_begin, end_run, stream
from .rows import flip, is_open, look_ahead, row_of

#: A stage's list is kept as several strands, so that their memory is fetched side by side.
STRANDS = 16
_EXPOSURES_AT_ONCE, _AHEAD, _GUIDE_SIZE = 1024, 32, 2048


class Resistance(NamedTuple):
    """The chance of resisting m exposures is ``plain[stage, min(m, n - 1)] * boosted[m]``.

    Where nodes differ, there is one stage, and a node reads ``boosted`` from its ``first`` entry.
    """

    plain: Floats
    boosted: Floats
    first: Indices  # empty if all nodes are alike


class Waiting(NamedTuple):
    """Scratch: a log of the exposures that failed, threaded into one list a stage."""

    exposures: Indices  # of each node; all 0 between runs
    nodes: Indices
    earlier: Array  # the entry before this one in its strand, or -1
    latest: Integers  # of each strand
    guide: Indices  # from `stage_guide`


def stage_guide(plain: Floats) -> Indices:
    """``[level, i]``: no stage before this has ``plain`` at or below ``(i + 1) / _GUIDE_SIZE``.

    The last row, all 0, serves the levels beyond the first few.
    """
    bounds = (np.arange(_GUIDE_SIZE + 1) + 1.001) / _GUIDE_SIZE
    rows = [np.searchsorted(-chances, -bounds) for chances in plain.T[:8]]
    return np.array([*rows, 0 * bounds], np.uint32)


@inlined
def gives_in(resistance: Resistance, stage: Any, node: Any, exposures: Any, number: float) -> Any:
    plain, boosted, first = resistance
    if len(first):
        return number >= boosted[np.uint64(first[node]) + np.uint64(exposures)]
    level = np.uint64(min(np.int64(exposures), plain.shape[1] - 1))
    return number >= plain[np.uint64(stage), level] * boosted[exposures]


@lean_kernel
def cascade(
    adjacency: Adjacency, resistance: Resistance, waiting: Waiting, sizes: Floats, batch: Batch
) -> int:
    """Fill ``sizes[run, stage]``."""
    exposures, queue = waiting.exposures, batch.trace.nodes
    for row in range(len(batch.tallies)):
        if not can_begin(batch, 0):
            return row
        count = begin_run(batch, row, queue)
        for position in range(count):
            flip(batch.closed, queue[position])
        key = stream(batch, row, NODES)
        count, logged = _grow(adjacency, resistance, waiting, key, count, sizes[row], batch)
        if 32 * (count + logged) > len(exposures):
            for node in range(len(exposures)):
                exposures[node] = 0
        else:
            for position in range(count):
                exposures[queue[position]] = 0
            for position in range(logged):
                exposures[waiting.nodes[position]] = 0
        end_run(batch, row, 0, count, 0)
    return len(batch.tallies)


@helper
def _grow(
    adjacency: Adjacency,
    resistance: Resistance,
    waiting: Waiting,
    key: Key,
    tail: int,
    sizes: Floats,
    batch: Batch,
) -> tuple[int, int]:
    offsets, neighbours, _ = adjacency
    exposures, log, _, latest, _ = waiting
    closed, queue = batch.closed, batch.trace.nodes
    for strand in range(len(latest)):
        latest[strand] = -1
    head = logged = 0
    for stage in range(len(sizes)):
        filed = logged
        if stage > 0:
            tail = _give_in(waiting, stage, closed, queue, tail)
        while head < tail <= batch.halt.size and not is_raised(batch.stop):
            # First list some exposures, fetching their targets' counts; then settle them.
            first = last = logged
            while head < tail and last < first + _EXPOSURES_AT_ONCE:
                look_ahead(adjacency, queue, head, tail)
                begin, end = row_of(offsets, queue[head])
                head += 1
                for link in range(begin, end):
                    log[np.uint64(last)] = neighbours[link]
                    last += is_open(closed, neighbours[link])
            for entry in range(first, min(last, first + _AHEAD)):
                prefetch(exposures, log[entry])
            for entry in range(first, last):
                soon = log[np.uint64(min(entry + _AHEAD, last - 1))]
                prefetch(exposures, soon)
                if len(resistance.first):
                    prefetch(resistance.first, soon)
                target = log[np.uint64(entry)]
                exposures[target] += 1
                number = uniform(key, target)
                falls = gives_in(resistance, stage, target, exposures[target], number)
                susceptible = is_open(closed, target)
                flip(closed, target, susceptible & falls)
                queue[np.uint64(tail)] = target
                log[np.uint64(logged)] = target
                tail += susceptible & falls
                logged += susceptible & (not falls)
        sizes[stage] = tail
        if stage + 1 < len(sizes):
            _file(resistance, waiting, closed, key, filed, logged, stage + 1)
    return tail, logged


@helper
def _give_in(waiting: Waiting, stage: int, closed: Indices, queue: Indices, tail: int) -> int:
    """Infect the nodes filed under this stage, and return the queue's new length."""
    _, nodes, earlier, latest, _ = waiting
    unfinished = True
    while unfinished:
        unfinished = False
        for strand in range(stage * STRANDS, (stage + 1) * STRANDS):
            entry = latest[strand]
            if entry >= 0:
                caught = is_open(closed, nodes[entry])
                flip(closed, nodes[entry], caught)
                queue[np.uint64(tail)] = nodes[entry]
                tail += caught
                latest[strand], unfinished = earlier[entry], True
                prefetch(nodes, earlier[entry])
                prefetch(earlier, earlier[entry])
    return tail


@helper
def _file(
    resistance: Resistance,
    waiting: Waiting,
    closed: Indices,
    key: Key,
    begin: int,
    end: int,
    next_stage: int,
) -> None:
    """File the logged nodes that still hold out under the first stage at which they give in."""
    exposures, nodes, earlier, latest, guide = waiting
    (n_stages, n_levels), kept = resistance.plain.shape, np.uint64(begin)
    for entry in range(np.uint64(begin), np.uint64(end)):
        node = nodes[entry]
        nodes[entry], nodes[kept] = nodes[kept], node
        kept += np.uint64(is_open(closed, node))
    for entry in range(np.uint64(begin), kept):
        prefetch(exposures, nodes[min(entry + np.uint64(_AHEAD), kept - np.uint64(1))])
        count, number = exposures[nodes[entry]], uniform(key, nodes[entry])
        level = np.uint64(min(np.int64(count), n_levels - 1, len(guide) - 1))
        cell = np.uint64(np.int64(_GUIDE_SIZE * number / resistance.boosted[count]))
        stage = max(next_stage, int(np.int64(guide[level, cell])))
        while stage < n_stages and not gives_in(resistance, stage, nodes[entry], count, number):
            stage += 1
        strand = np.uint64(stage * STRANDS) + entry % np.uint64(STRANDS)
        earlier[entry], latest[strand] = latest[strand], entry
