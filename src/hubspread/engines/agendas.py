"""Room for an event kernel's pending events."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from ..base.limits import require_memory
from ..kernels import agenda
from ..kernels.batch import Batch
from .block import Block


def with_agenda(block: Block, batch: Batch, run: Callable[[Array, Array, int], int]) -> int:
    """Call ``run`` with an agenda, its chunks, and how often those have had to grow fourfold."""
    network, scratch = block.built.network, block.workspace.array
    events, growths = scratch("agenda", 1, agenda.AGENDA), scratch("growths", 1, np.int64)
    while True:
        n_events = (2 * network.n_nodes + network.n_links) * 4 ** int(growths[0])
        if growths[0]:
            require_memory(17 * n_events, "The list of pending events", "Shorten the delays.")
        chunks = scratch("chunks", agenda.chunks_for(n_events), agenda.CHUNK)
        made = run(events, chunks, int(growths[0]))
        if not events["overflowed"][0]:
            return made
        growths += 1
        for dirty in events["overflowed"], batch.state, batch.closed, batch.tallies:
            dirty.fill(0)
