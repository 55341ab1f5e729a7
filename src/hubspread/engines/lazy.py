"""Running a block on a network that is never built."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..base.errors import InputError
from ..base.limits import require_memory
from ..kernels.batch import Halt
from ..kernels.lazy import Urn, lazy_sizes, lazy_timing, sum_tree
from ..kernels.observers import Timing
from ..models.features import PLAIN, Feature
from ..models.grid import Scenario
from ..models.spreading import Model, Reinforced
from ..models.starts import LargestHub, RandomNodes
from .batches import halt_above, new_trace, plain_tallies
from .beginning import Start, random_count
from .block import Block
from .engine import Engine, Output
from .prepared import LazyNetwork


def _urn(prepared: LazyNetwork, start: Start, leaf_degrees: Integers, leaves: Integers) -> Urn:
    """``leaves`` are the classes in which the network's degrees begin."""
    if not isinstance(start, LargestHub | RandomNodes):
        raise InputError(
            "start names nodes, and a lazy network has none to name; "
            "give LargestHub() or RandomNodes(...)."
        )
    counts = np.zeros(len(leaf_degrees), np.int64)
    counts[leaves] = prepared.counts
    nodes, stubs = sum_tree(counts), sum_tree(counts * leaf_degrees)
    if isinstance(start, LargestHub):
        index = 1, int(leaves[prepared.counts > 0][-1])
    else:
        index = random_count(start, prepared.n_nodes), -1
    return Urn(leaf_degrees, nodes, stubs, *index, nodes.copy(), stubs.copy())


class LazySizes(Engine):
    outputs, needs = Output.TALLIES, Feature.LAZY_PAIRING | Feature.GENERATIONS | Feature.RECOVERY
    allows = Feature.REINFORCEMENT | Feature.SHARE_OF_NEIGHBOURS

    def tallies(
        self, block: Block, curve: Sequence[Scenario], start: Start, limit: int | None
    ) -> Iterable[Floats]:
        return (plain_tallies(_sizes(block, point.model, start, limit)) for point in curve)


class LazyTiming(Engine):
    outputs, needs, allows = Output.TIMING, Feature.LAZY_PAIRING | Feature.CONTINUOUS_TIME, PLAIN

    def timing(
        self, block: Block, scenario: Scenario, start: Start, halt: Halt, timing: Timing
    ) -> None:
        prepared, workspace = block.prepared, block.workspace
        assert isinstance(prepared, LazyNetwork)
        urn = _urn(prepared, start, prepared.degrees, np.arange(len(prepared.degrees)))
        wide: Array = np.empty((2, 2**12), np.int64)  # these two can outgrow 32 bits
        trace = new_trace(workspace, 2**12)._replace(degrees=wide[0], boundaries=wide[1])
        rate = scenario.model._rate
        lazy_timing(urn, rate, block.key, block.runs.start, halt, workspace.stop, trace, timing)
        workspace.check()


def _sizes(block: Block, model: Model, start: Start, limit: int | None) -> Floats:
    prepared = block.prepared
    assert isinstance(prepared, LazyNetwork)
    largest, n_levels = int(prepared.degrees.max()), 1
    if isinstance(model, Reinforced):
        n_levels = min(model._n_levels(largest), largest + 1)
    require_memory(
        200 * largest * n_levels,
        f"A lazy network with a node of degree {largest:,}",
        "Give the degree distribution a lower k_max.",
    )
    free_ends, resisted = np.divmod(np.arange((largest + 1) * n_levels), n_levels)
    chances: Floats = np.full(len(resisted), model._strength)
    if isinstance(model, Reinforced):
        chances = model._chance_at(resisted + 1, free_ends + resisted)
    chances = chances.reshape(-1, n_levels)
    urn = _urn(prepared, start, free_ends, prepared.degrees * n_levels)
    sizes, stop = np.empty(len(block.runs)), block.workspace.stop
    halt = halt_above(limit)
    lazy_sizes(urn, chances, block.key, block.runs.start, halt.size, stop, sizes)
    block.workspace.check()
    return sizes
