"""What the lane engines share: the network laid out for sweeps, and a pass's memory."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import DTypeLike

from ...base.arrays import Array, Indices
from ...kernels.batch import Batch
from ...kernels.lanes.layout import Layout, breadth_first, lay_out
from ...kernels.lanes.paths import Clock
from ...kernels.lanes.sweeps import Lanes
from ...kernels.lanes.vectors import VECTOR_BYTES
from ...models.features import Feature
from ...models.grid import Scenario
from ...networks.network import Network
from ..beginning import Start
from ..block import Block, Workspace
from ..engine import Engine, Output
from ..prepared import PreparedNetwork

_Value = TypeVar("_Value")
#: A network's layouts serve later calls too, for as long as it lives, unless it has more links
#: than `_MOST_SHELVED`: they take about 20 bytes a link.
_SHELVES: WeakKeyDictionary[Network, dict[Hashable, Any]] = WeakKeyDictionary()
_MOST_SHELVED = 2**22


class LaneEngine(Engine):
    """It needs `Feature.LANES`, which a job has if ``lanes/choice.py`` grants it."""

    single_runs: ClassVar[int] = 0  # that a job makes first, so that few runs need no pass

    def pass_bytes(self, n_nodes: int, n_links: float, features: Feature, point: Scenario) -> float:
        """The memory that a thread needs."""
        raise NotImplementedError

    def width(self, n_nodes: int, scenario: Scenario) -> int:
        """The runs in a block that makes good use of a pass."""
        raise NotImplementedError

    def suits(self, block: Block, output: Output, points: Sequence[Scenario], start: Start) -> bool:
        """Whether to serve this block, now that its network is at hand."""
        return True


class TimePass(NamedTuple):
    """Eight runs of SI, at their end."""

    layout: Layout
    clock: Clock
    lanes: range  # that hold a run
    times: Array  # place, lane
    lengths: Array  # link, lane
    starts: Indices  # lane, index case


def rows_of(batch: Batch, first: int, last: int) -> Batch:
    return batch._replace(first_run=batch.first_run + first, tallies=batch.tallies[first:last])


def passes_of(batch: Batch, width: int) -> Iterator[tuple[range, Batch]]:
    """Cut a batch into passes: the lanes that each uses, and its runs."""
    row = 0
    while row < len(batch.tallies):
        first = (batch.first_run + row) % width
        part = rows_of(batch, row, row + width - first)
        yield range(first, first + len(part.tallies)), part
        row += len(part.tallies)


class Order(NamedTuple):
    """A breadth-first search from the largest hub."""

    nodes: Indices
    reached: int
    mean_depth: float

    @property
    def expected_sweeps(self) -> float:
        """Measured on random, small-world and geometric networks and on lattices."""
        return 6 + self.mean_depth / 3


def _shelf(prepared: PreparedNetwork) -> dict[Hashable, Any]:
    small = prepared.network.n_links <= _MOST_SHELVED
    return prepared.kept(
        "shelf", lambda: _SHELVES.setdefault(prepared.network, {}) if small else {}
    )


def _shelved(prepared: PreparedNetwork, name: Hashable, work_out: Callable[[], _Value]) -> _Value:
    shelf: dict[Hashable, _Value] = _shelf(prepared)
    return prepared.kept(name, lambda: shelf.get(name) or shelf.setdefault(name, work_out()))


def is_surveyed(prepared: PreparedNetwork) -> bool:
    return "order" in _shelf(prepared)


def order_of(prepared: PreparedNetwork) -> Order:
    adjacency, hub = prepared.network._adjacency, int(prepared.largest_hub[0])
    return _shelved(prepared, "order", lambda: Order(*breadth_first(adjacency, hub)))


def layout_of(prepared: PreparedNetwork, two_way: bool) -> Layout:
    adjacency, nodes = prepared.network._adjacency, order_of(prepared).nodes
    return _shelved(prepared, ("layout", two_way), lambda: lay_out(adjacency, nodes, two_way))


def vectors(workspace: Workspace, name: str, count: int, dtype: DTypeLike) -> Array:
    """Scratch for ``count`` vectors, none of which straddles two cache lines."""
    return workspace.array(name, count * VECTOR_BYTES, np.uint8).view(dtype)


def new_lanes(workspace: Workspace, layout: Layout, dtype: DTypeLike) -> Lanes:
    n_places, n_links = len(layout.nodes), len(layout.near)
    return Lanes(
        vectors(workspace, "lane values", n_places, dtype),
        vectors(workspace, "lane links", n_links, dtype),
        workspace.array("lanes pending", (n_places + 63) // 64, np.uint64),
    )
