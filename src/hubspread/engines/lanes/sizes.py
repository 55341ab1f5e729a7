"""Final sizes, 256 runs in a pass.

A pass and a search for each run give the same sizes, so the choice between them rests on
estimates of work, and changes only the time taken. Work is counted in links searched.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Integers
from ...kernels.batch import INFECTED, REMOVED, Batch
from ...kernels.clocks import EXPONENTIAL, FIXED, GAMMA
from ...kernels.lanes.coins import LANES, Contagion, new_tossing, toss_links
from ...kernels.lanes.layout import Layout
from ...kernels.lanes.sizes import NODE_WORK, begin_pass, count_lanes, search_runs
from ...kernels.lanes.sweeps import Lanes, settle
from ...models.features import Feature
from ...models.grid import Scenario
from ..block import Block
from ..engine import Kernel, Output
from ..percolation import Percolation
from ..prepared import PreparedNetwork
from ..translation import span
from .passes import LaneEngine, is_surveyed, layout_of, new_lanes, order_of, rows_of, vectors

#: A pass is made only where it is expected to be this many times as fast as the searches.
_GAIN = 1.5
#: The work of drawing a period, for the kinds that are drawn in vectors.
_DRAW_WORK = {EXPONENTIAL: 1, GAMMA: 2}


@dataclass
class _Record:
    """What a scenario's runs have shown so far. Threads share it, and may lose an update."""

    searched: int = 0
    work: int = 0
    gave_up: bool = False  # whether a pass took longer than its searches would have


class SizeLanes(LaneEngine):
    outputs, needs = Output.TALLIES, Percolation.needs | Feature.LANES
    allows = Percolation.allows & ~Feature.LINK_CHANCES

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        record = block.built.kept(("searches", scenario), _Record)
        return partial(_run, block, contagion_of(scenario), record)

    def pass_bytes(self, n_nodes: int, n_links: float, features: Feature, point: Scenario) -> float:
        both_ways = varies(contagion_of(point)) and Feature.DIRECTION not in features
        return 32 * n_nodes * (1 + _vaccinates(point, n_nodes)) + 33 * n_links * (1 + both_ways)

    def width(self, n_nodes: int, scenario: Scenario) -> int:
        # Where each lane has work of its own, a wide block would gain little and idle threads.
        if _vaccinates(scenario, n_nodes):
            return LANES // 4
        return LANES // 2 if varies(contagion_of(scenario)) else LANES


def contagion_of(scenario: Scenario) -> Contagion:
    return Contagion(scenario.model._rate, span(scenario.model._infectious))


def varies(contagion: Contagion) -> bool:
    return contagion.period.kind != FIXED


def _vaccinates(scenario: Scenario, n_nodes: int) -> bool:
    return any(row.nodes or row.n_doses(n_nodes) for row in scenario.controls.vaccinations)


def _run(block: Block, contagion: Contagion, record: _Record, batch: Batch) -> int:
    """Search run by run, and go over to passes once the work so far shows that they pay."""
    prepared, adjacency, n_runs = block.built, block.built.network._adjacency, len(batch.tallies)
    row = 0
    while row < n_runs:
        block.workspace.check()
        last = min(n_runs, row + LANES - (batch.first_run + row) % LANES)
        expected = 0 if record.gave_up else (last - row) * record.work / max(record.searched, 1)
        cost = partial(_pass_work, prepared, contagion, last - row)
        # The first test needs no survey of the network, which small outbreaks would never repay.
        if expected > cost(6) and expected > cost(order_of(prepared).expected_sweeps):
            if _make_pass(block, contagion, rows_of(batch, row, last), expected):
                row = last
            else:
                record.gave_up = True
            continue
        budget = max(cost(6) / 32, record.work)
        made, work = search_runs(adjacency, contagion, budget, rows_of(batch, row, n_runs))
        row, record.searched, record.work = row + made, record.searched + made, record.work + work
    return n_runs


def _pass_work(
    prepared: PreparedNetwork, contagion: Contagion, n_lanes: int, sweeps: float
) -> float:
    network, groups = prepared.network, 2 * math.ceil(n_lanes / 64)
    n_entries, own = len(network._adjacency.neighbours), varies(contagion)
    draws = 0 if not own else _DRAW_WORK.get(contagion.period.kind, NODE_WORK)
    per_link = 3 + groups * (1 + 2 * own) + sweeps + (0 if is_surveyed(prepared) else 12)
    links = n_entries if own else network.n_links
    return _GAIN * (links * per_link + prepared.n_nodes * (2 + 32 * groups * draws)) + 2e4


def toss_pass(block: Block, contagion: Contagion, batch: Batch) -> tuple[Layout, Lanes]:
    """Toss the coins of a batch that lies within one pass."""
    prepared = block.built
    layout = layout_of(prepared, not (prepared.network.directed or varies(contagion)))
    lanes = new_lanes(block.workspace, layout, np.uint64)
    toss_links(layout, contagion, new_tossing(), lanes.links, batch)
    return layout, lanes


def spread_pass(
    block: Block, layout: Layout, lanes: Lanes, batch: Batch, budget: float = math.inf
) -> bool:
    """Spread from the batch's index cases. Return whether that ended within the budget."""
    vaccinates = len(batch.campaign.listed) + len(batch.campaign.schemes) > 0
    immune = vectors(block.workspace, "immune lanes", len(layout.nodes) * vaccinates, np.uint64)
    lanes.values.fill(0)
    immune.fill(0)
    begin_pass(layout, lanes.values, immune, lanes.links, batch)
    work = settle(layout, lanes, budget, batch.stop)
    block.workspace.check()
    return work <= budget


def lane_sizes(lanes: Lanes) -> Integers:
    sizes = np.empty(LANES, np.int64)
    count_lanes(lanes.values, np.empty(32, np.uint64), sizes)
    return sizes


def _make_pass(block: Block, contagion: Contagion, batch: Batch, budget: float) -> bool:
    layout, lanes = toss_pass(block, contagion, batch)
    if not spread_pass(block, layout, lanes, batch, budget):
        return False
    sizes = lane_sizes(lanes)[batch.first_run % LANES :][: len(batch.tallies)]
    batch.tallies[:, INFECTED] = batch.tallies[:, REMOVED] = sizes
    return True
