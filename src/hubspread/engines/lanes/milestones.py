"""A pass of SI runs as the sizes and times that `infection_times` reports."""

from collections.abc import Callable

import numpy as np

from ...base.arrays import Array, Floats, Indices, Integers
from ...kernels import observers
from ...kernels.lanes import milestones
from ...kernels.lanes.milestones import EARLIEST, LATEST, NEVER
from ...kernels.lanes.paths import LANES
from ...kernels.observers import Timing
from ..block import Block
from .passes import TimePass


def note_pass(block: Block, made: TimePass, timing: Timing, first_row: int) -> None:
    prepared, scratch, layout = block.built, block.workspace.array, made.layout
    degrees = prepared.kept(
        "degrees", lambda: prepared.network.degrees[layout.nodes].astype(np.uint32)
    )
    hubs = prepared.kept("hubs", lambda: np.flatnonzero(degrees > timing.hub_degree))
    times, sizes, n_index = made.times.view(np.uint32), timing.sizes, made.starts.shape[1]
    for lane in made.lanes:  # the index cases come first, in the order in which they were given
        times[made.starts[lane], lane] = np.arange(n_index)

    def read(bits: Array) -> Floats:
        clock = made.clock.unit * bits.astype(np.uint32).view(np.float32).astype(np.float64)
        return np.where(bits < n_index, 0.0, clock)

    shift = 15 if prepared.n_nodes > 2**17 else 16  # 256 or 128 buckets for each doubling
    counts = np.zeros((LANES, ((LATEST - EARLIEST) >> shift) + 2), np.uint32)
    milestones.count_buckets(times, shift, counts)
    counts[:, -1] = 0
    after = counts.cumsum(axis=1, dtype=np.int64)
    firsts = EARLIEST + (np.arange(1, counts.shape[1] - 1) << shift)
    time_buckets = np.searchsorted(read(firsts), timing.times, "right")

    wanted = np.zeros(counts.shape, bool)
    table = np.full(counts.shape, len(sizes), np.min_scalar_type(-len(sizes) - 1))
    for lane in made.lanes:
        ranks = np.concatenate([sizes, sizes + 1, after[lane, -1:]])
        wanted[lane, np.searchsorted(after[lane, :-1], ranks)] = wanted[lane, time_buckets] = True
        table[lane, :-1] = np.searchsorted(sizes, after[lane, :-1])
    wanted[:, -1] = False
    table[wanted] = -1
    lengths = (counts * wanted).sum(axis=1, dtype=np.int64)
    ends, codes = lengths.cumsum() - lengths, np.empty(lengths.sum(), np.uint64)
    stages = scratch(f"stages {table.dtype}", times.size, table.dtype).reshape(times.shape)
    milestones.stage_by_bucket(times, shift, table, ends, codes, stages)

    rows = dict(zip(made.lanes, range(first_row, first_row + LANES), strict=False))
    for lane, row in rows.items():
        own = np.sort(codes[ends[lane] - lengths[lane] : ends[lane]])
        places, when = own.astype(np.uint32), read(own >> np.uint64(32))
        unlisted = (counts[lane] * ~wanted[lane]).cumsum(dtype=np.int64)  # up to each bucket
        ranks = np.repeat(unlisted[wanted[lane]], counts[lane, wanted[lane]])
        ranks += np.arange(1, len(own) + 1)
        stages[places, lane] = np.searchsorted(sizes, ranks)
        by_size, at = timing.by_size[row], np.searchsorted(ranks, sizes[sizes <= ranks[-1]])
        by_size[observers.TIME, : len(at)] = when[at]
        following = at[at + 1 < len(own)] + 1
        by_size[observers.NEW_DEGREE, : len(following)] = degrees[places[following]]
        timing.by_time[row] = unlisted[time_buckets] + np.searchsorted(when, timing.times, "right")
        timing.by_run[row, observers.LAST_TIME] = when[-1]
        _note_run(block, timing, row, layout.nodes[made.starts[lane]], times[hubs, lane], read)

    volumes, links = np.zeros((2, len(sizes) + 1, LANES), np.int64)
    milestones.count_by_stage(layout, degrees, stages, volumes, links)
    for lane, row in rows.items():
        _note_links(timing.by_size[row], volumes[:, lane], links[:, lane] * (1 + layout.two_way))


def _note_run(
    block: Block,
    timing: Timing,
    row: int,
    starts: Indices,
    hub_times: Indices,
    read: Callable[[Array], Floats],
) -> None:
    network, scratch, by_run = block.built.network, block.workspace.array, timing.by_run[row]
    seen = scratch("seen", network.n_nodes, np.uint8)
    queue = scratch("touched", network.n_nodes + 1, np.uint32)
    if (hub_times < NEVER).any():
        by_run[observers.HUB_TIME] = read(hub_times.min(keepdims=True))[0]
    by_run[observers.HUB_DISTANCE] = observers.hub_distance(
        network._adjacency, starts, timing.hub_degree, seen, queue
    )
    by_run[observers.START_DEGREE] = network.degrees[starts].sum()
    by_run[observers.KNOWN_SIZE] = np.inf


def _note_links(by_size: Floats, volumes: Integers, inner_ends: Integers) -> None:
    reached = np.count_nonzero(~np.isnan(by_size[observers.TIME]))
    by_size[observers.VOLUME, :reached] = volumes[:reached].cumsum()
    by_size[observers.BOUNDARY, :reached] = (volumes - inner_ends)[:reached].cumsum()
