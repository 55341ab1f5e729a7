"""Who is infected in each outbreak, on any engine that gives traces.

This is the slow way to a node's risks, and it serves every model and measure.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from ..kernels.batch import INFECTED, KEEP_TALLY, KEEP_TRACE, Batch
from ..kernels.moments import MARGIN
from ..models.grid import Scenario
from ..models.starts import RandomNodes
from .batches import NEVER, halt_after, new_batch
from .beginning import Start
from .block import Block
from .engine import Engine, Kernel


def count_infections(
    engine: Engine, block: Block, scenario: Scenario, start: Start, until: float
) -> Integers:
    """For each node, how many of the block's runs infect it."""
    counts, batch = (
        np.zeros(block.prepared.n_nodes, np.int64),
        _batch(block, scenario, start, until),
    )
    for _, nodes in _infected(engine.kernel_from(block, scenario, start, until), block, batch):
        np.add.at(counts, nodes, 1)
    return counts


def sizes_from_each(
    engine: Engine, block: Block, scenario: Scenario, until: float, sums: Floats
) -> None:
    """Make the block's runs from each node in turn, and add up their sizes and squared sizes."""
    kernel = engine.kernel(block, scenario, until)
    batch = _batch(block, scenario, RandomNodes(), until)._replace(n_random=0)
    if only_counts := until == np.inf or engine.keeps_to_until:  # a trace would have to be sorted
        batch = batch._replace(keep=KEEP_TALLY, halt=NEVER)
    nodes = np.setdiff1d(np.arange(block.prepared.n_nodes), batch.campaign.listed).astype(np.uint32)
    keys = np.random.default_rng(block.key).integers(2**64, size=len(sums[0]), dtype=np.uint64)
    for place, node in enumerate(nodes):
        tallies = np.zeros_like(batch.tallies)
        own = batch._replace(key=keys[node], named=nodes[place : place + 1], tallies=tallies)
        if only_counts:
            kernel(own)
            block.workspace.check()
            sizes = tallies[:, INFECTED]
        else:
            sizes = np.concatenate([np.bincount(rows) for rows, _ in _infected(kernel, block, own)])
        sums[:, node] += sizes.sum(), np.square(sizes, dtype=np.float64).sum()


def listed_nodes(block: Block, scenario: Scenario) -> Indices:
    """Those that are immune by name, and so cannot be an index case."""
    return np.unique(new_batch(block, scenario, RandomNodes()).campaign.listed)


def _batch(block: Block, scenario: Scenario, start: Start, until: float) -> Batch:
    return new_batch(block, scenario, start, KEEP_TRACE, halt_after(until))


def _infected(kernel: Kernel, block: Block, batch: Batch) -> Iterator[tuple[Integers, Indices]]:
    """For some whole runs at a time: each pair of a run and a node that it infects, once."""
    row = 0
    while row < len(block.runs):
        tallies = np.zeros_like(batch.tallies[row:])
        made = kernel(batch._replace(first_run=block.runs[row], tallies=tallies))
        block.workspace.check()
        rows = np.repeat(np.arange(made), tallies[:made, INFECTED].astype(np.int64))
        nodes = batch.trace.nodes[: len(rows)]
        if batch.halt.time < np.inf:
            in_time = batch.trace.times[: len(rows)] <= batch.halt.time * (1 + MARGIN)
            rows, nodes = rows[in_time], nodes[in_time]
        yield rows, nodes
        row += made
