"""SI, eight runs in a pass.

These runs are not those that the other engines make from the same seed. So whether a block is
given lanes depends on the network, the question and the block's number alone.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...base.arrays import Array, Floats
from ...kernels.batch import CUT_SHORT, INFECTED, KEEP_TALLY, NOBODY, Batch, Halt
from ...kernels.clocks import FIXED, Span
from ...kernels.lanes import paths
from ...kernels.lanes.layout import Layout
from ...kernels.lanes.lengths import draw_lengths
from ...kernels.lanes.paths import LANES, Clock
from ...kernels.lanes.sweeps import LATER, settle
from ...kernels.observers import Timing
from ...kernels.percolation import percolate
from ...kernels.states import IMMUNE
from ...models.features import Feature
from ...models.grid import Scenario
from ..batches import halt_above, new_batch
from ..beginning import Start
from ..block import Block
from ..engine import ON_ANY_NETWORK, Kernel, Output
from ..prepared import PreparedNetwork
from ..schedule import windows
from .milestones import note_pass
from .passes import LaneEngine, TimePass, layout_of, new_lanes, order_of, passes_of, rows_of

#: The largest weight over the smallest, up to which single precision serves. Times are good to
#: 1e-7 of themselves at any range, but the order of infections behind a slow link is not.
_WIDEST_RANGE = {Output.TIMING: 2.0**12, Output.TRACES: 2.0**40}
_MOST_SWEEPS, _PILOTS = 20, 4


class TimeLanes(LaneEngine):
    outputs, needs = Output.TRACES | Output.TIMING, Feature.CONTINUOUS_TIME | Feature.LANES
    allows = ON_ANY_NETWORK | Feature.DISTANCING
    single_runs = 2 * LANES  # the first pass, with its layout, costs about four runs

    def pass_bytes(self, n_nodes: int, n_links: float, features: Feature, point: Scenario) -> float:
        return 96 * n_nodes + 40 * n_links  # with the results

    def width(self, n_nodes: int, scenario: Scenario) -> int:
        return LANES

    def suits(self, block: Block, output: Output, points: Sequence[Scenario], start: Start) -> bool:
        """A pass takes as long as about two whole outbreaks, however little its runs reach."""
        prepared = block.built
        if _weight_range(prepared) > _WIDEST_RANGE[output]:
            return False
        order = order_of(prepared)
        if order.expected_sweeps > _MOST_SWEEPS or 2 * order.reached < prepared.n_nodes:
            return False
        return all(
            prepared.kept(("pilot", point.controls), partial(_spreads_far, block, point, start))
            for point in points
        )

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        return partial(_one_in_full, block, scenario)

    def timing(
        self, block: Block, scenario: Scenario, start: Start, halt: Halt, timing: Timing
    ) -> None:
        """Every run goes on to its end."""
        row = 0
        for made in _passes(block, scenario, new_batch(block, scenario, start)):
            note_pass(block, made, timing, row)
            row += len(made.lanes)

    def arrivals(self, block: Block, scenario: Scenario, start: Start, moments: Floats) -> None:
        sums = block.workspace.array("arrival sums", moments.size, np.float64).reshape(-1, 3)
        sums.fill(0)
        for made in _passes(block, scenario, new_batch(block, scenario, start)):
            paths.add_arrivals(made.times, (made.lanes.start, made.lanes.stop), made.clock, sums)
        paths.as_moments(order_of(block.built).nodes, sums, moments)


def _weight_range(prepared: PreparedNetwork) -> float:
    def work_out() -> float:
        weights = prepared.network._adjacency.weights
        return float(weights.max() / weights[weights > 0].min()) if weights.any() else 1.0

    return prepared.kept("weight range", work_out)


def _spreads_far(block: Block, scenario: Scenario, start: Start) -> bool:
    """Whether most of a few pilot runs, which no seed changes, reach an eighth of the nodes."""
    if any(row.scope.end == math.inf and row.by_layer == 0 for row in scenario.controls.rows):
        return False
    pilot, far = (
        Block(block.prepared, np.uint64(0), range(_PILOTS), block.workspace),
        block.prepared.n_nodes // 8,
    )
    batch = new_batch(pilot, scenario, start, halt=halt_above(far))
    percolate(block.built.network._adjacency, math.inf, Span(FIXED, 1.0, 0.0), batch)
    block.workspace.check()
    return bool(2 * np.count_nonzero(batch.tallies[:, INFECTED] > far) > _PILOTS)


def _mean_lengths(layout: Layout) -> tuple[float, Array]:
    """The weight of the links whose mean length is 1, and each link's mean length."""
    if not layout.weights.any():
        return 1.0, np.full(len(layout.weights), np.inf, np.float32)
    with np.errstate(divide="ignore", over="ignore"):
        return layout.weights.max(), (layout.weights.max() / layout.weights).astype(np.float32)


def _passes(block: Block, scenario: Scenario, batch: Batch) -> Iterator[TimePass]:
    prepared, workspace = block.built, block.workspace
    layout = layout_of(prepared, not prepared.network.directed)
    weight, means = prepared.kept("mean lengths", partial(_mean_lengths, layout))
    clock = Clock(1 / (scenario.model._rate * weight), windows(scenario.controls, block))
    lanes, keys = new_lanes(workspace, layout, np.float32), np.empty(LANES // 2, np.uint64)
    times, lengths = lanes.values.reshape(-1, LANES), lanes.links.reshape(-1, LANES)
    starts = np.empty((LANES, len(batch.named) + batch.n_random), np.uint32)
    for used, part in passes_of(batch, LANES):
        times.fill(np.inf)
        paths.begin_paths(layout, times, starts, keys, part)
        draw_lengths(keys, means, lanes.links)
        settle(layout, lanes, math.inf, workspace.stop)
        workspace.check()
        yield TimePass(layout, clock, used, times, lengths, starts)


def _one_in_full(block: Block, scenario: Scenario, batch: Batch) -> int:
    """The batch's first run, with its infectors and its vaccinated."""
    made = next(_passes(block, scenario, rows_of(batch, 0, 1)._replace(keep=KEEP_TALLY)))
    layout, trace, halt, lane = made.layout, batch.trace, batch.halt, made.lanes[0]
    times, starts = made.times[:, lane], made.starts[lane]
    later = np.flatnonzero((times > 0) & (times < np.inf))
    places = np.concatenate([starts, later[np.argsort(times[later], kind="stable")]])
    count = len(places)
    trace.nodes[:count], trace.times[:count] = layout.nodes[places], times[places]
    paths.read_times(made.clock, trace.times[:count])

    # A node's infector is a neighbour whose link gives just its time.
    infectors, ends = np.full(len(times), NOBODY), (layout.near, layout.far[: len(layout.near)])
    for sources, targets in (ends, ends[::-1])[: 1 + layout.two_way]:
        infects = times[sources] * LATER + made.lengths[:, lane] == times[targets]
        infectors[targets[infects]] = layout.nodes[sources[infects]]
    trace.infectors[:count] = infectors[places]

    batch.state[layout.nodes[np.isnan(times)]] = IMMUNE
    beyond = max(halt.size, int(np.searchsorted(trace.times[:count], halt.time, "right"))) + 1
    batch.tallies[0, INFECTED] = min(count, max(beyond, len(starts)))
    batch.tallies[0, CUT_SHORT] = batch.tallies[0, INFECTED] < count
    return 1
