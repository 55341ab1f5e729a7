"""Who is infected in each outbreak, on any engine that gives traces.

This is the slow way to a node's risks, and it serves every model and measure.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from ..base.streams import stream_key
from ..kernels.batch import INFECTED, KEEP_TRACE, Batch
from ..kernels.moments import MARGIN
from ..models.grid import Scenario
from ..models.starts import RandomNodes
from .batches import halt_after, new_batch
from .beginning import Start
from .block import Block
from .engine import Engine, Kernel


def count_infections(
    engine: Engine, block: Block, scenario: Scenario, start: Start, until: float
) -> Integers:
    """For each node, how many of the block's runs infect it."""
    counts, batch = np.zeros(block.site.n_nodes, np.int64), _batch(block, scenario, start, until)
    for _, nodes in _infected(engine.kernel_from(block, scenario, start, until), block, batch):
        np.add.at(counts, nodes, 1)
    return counts


def sizes_from_each(
    engine: Engine, block: Block, scenario: Scenario, until: float, sums: Floats
) -> None:
    """Make the block's runs from each node in turn, and add up their sizes and squared sizes."""
    kernel = engine.kernel(block, scenario, until)
    batch = _batch(block, scenario, RandomNodes(), until)._replace(n_random=0)
    for node in np.setdiff1d(np.arange(block.site.n_nodes), batch.campaign.listed):
        key, named = stream_key(int(block.key), node), np.array([node], np.uint32)
        for rows, _ in _infected(kernel, block, batch._replace(key=key, named=named)):
            sizes = np.bincount(rows).astype(np.float64)
            sums[:, node] += sizes.sum(), sizes @ sizes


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
