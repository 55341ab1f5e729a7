"""The cases of a block's runs, each followed until it can infect nobody more."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..kernels.batch import INFECTED
from ..kernels.events.state import END_MARK, NO_INFECTION
from ..kernels.lineages import NO_CASE, link_cases
from ..models.features import Feature
from ..models.grid import Scenario
from .batches import new_batch
from .beginning import Start
from .block import Block
from .engine import Output
from .table import choose
from .translation import census_width, state_codes

#: With these, a trace lacks some infections, or does not choose fairly among infectors.
_NEED_A_HISTORY = Feature.REINFECTION | Feature.ENDLESS | Feature.TIMED_CONTACTS


class Lineages(NamedTuple):
    """One entry for each case of some runs."""

    runs: Integers
    times: Floats
    parents: Integers  # the entry of its infector, or NO_CASE
    generations: Integers
    n_secondary: Integers


def lineages_of(
    block: Block, scenario: Scenario, start: Start, features: Feature, until: float
) -> Iterator[Lineages]:
    """The numbers of secondary cases are complete for those who were infected up to ``until``."""
    if features & _NEED_A_HISTORY:
        is_ill = np.zeros(census_width(scenario.model), bool)
        is_ill[[state_codes(scenario.model)[x] for x in scenario.model._disease._flow.ill]] = True
        history = _followed_up(block, scenario, start, features, until, is_ill)
        is_case = (history["what"] >= 0) & (history["source"] != NO_INFECTION)
        is_case &= ~is_ill[history["was"]]  # a contact may also change a case that is ill already
        cases, ends = history[is_case], np.cumsum(is_case)[history["what"] == END_MARK]
        columns = cases["node"].copy(), cases["source"].astype(np.uint32), cases["time"]
        yield _linked(block, 0, *columns, ends, in_order_of_time=True)
        return
    # Only the engines that give curves share their random numbers with those for all measures.
    has_clock = Feature.CONTINUOUS_TIME in features
    engine = choose(Output.TRACES | Output.CENSUS if has_clock else Output.TRACES, features)
    for row, trace, tallies in engine.traces(block, scenario, start):
        ends = np.cumsum(tallies[:, INFECTED].astype(np.int64))
        columns = trace.nodes[: ends[-1]], trace.infectors[: ends[-1]], trace.times[: ends[-1]]
        yield _linked(block, row, *columns, ends, in_order_of_time=False)


def _followed_up(
    block: Block, scenario: Scenario, start: Start, features: Feature, until: float, is_ill: Array
) -> Array:
    """An outbreak that need not end is run on until all who are ill at ``until`` have recovered."""
    engine = choose(Output.HISTORY, features)
    follow_up = (until or 1.0) / 2 if Feature.ENDLESS in features else math.inf
    while True:
        batch = new_batch(block, scenario, start)
        history = engine.history(block, scenario, start, until + follow_up, batch)
        if follow_up == math.inf or not _has_open_cases(block, history, until, is_ill):
            return history
        follow_up *= 4


def _has_open_cases(block: Block, history: Array, until: float, is_ill: Array) -> bool:
    is_change, runs = history["what"] >= 0, np.cumsum(history["what"] == END_MARK)
    changes, runs = history[is_change], runs[is_change]
    places, turns_ill = runs * block.prepared.n_nodes + changes["node"], is_ill[changes["what"]]
    is_early = changes["time"] <= until
    # Entering an illness counts 1 and leaving it -1, so the sums are 1 for those ill at `until`.
    steps = turns_ill.astype(np.int64) - is_ill[changes["was"]]
    is_open = np.bincount(places, steps * is_early) > 0
    is_open[places[~is_early & ~turns_ill]] = False
    return bool(is_open.any())


def _linked(
    block: Block,
    first_row: int,
    nodes: Array,
    infectors: Array,
    times: Floats,
    ends: Integers,
    in_order_of_time: bool,
) -> Lineages:
    latest = block.workspace.array("latest cases", block.prepared.n_nodes, np.int64, NO_CASE)
    parents, generations, n_secondary = np.zeros((3, len(nodes)), np.int64)
    link_cases(nodes, infectors, ends, in_order_of_time, latest, parents, generations, n_secondary)
    runs = block.runs[first_row] + np.arange(len(ends))
    return Lineages(
        np.repeat(runs, np.diff(ends, prepend=0)), times, parents, generations, n_secondary
    )
