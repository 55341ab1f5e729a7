"""The state of a run in the general kernel, made from a scenario."""

import numpy as np

from ...base.arrays import Array
from ...kernels.batch import TALLY_COLUMNS, Batch
from ...kernels.census import Census
from ...kernels.events import state, tables
from ...kernels.events.state import RunSetting, RunState
from ...kernels.events.tables import MeasureTable
from ...models.features import Feature
from ...models.grid import Scenario
from ..beginning import Start
from ..block import Block
from ..censuses import NO_CENSUS
from ..links import lower_links
from ..present import Present
from ..translation import census_width
from .disease import can_revoke, lower_disease
from .measures import lower_measures, rows_in_run

NO_HISTORY = np.empty(0, state.ENTRY)


def new_run(
    block: Block,
    scenario: Scenario,
    start: Start,
    until: float,
    batch: Batch,
    room: tuple[Array, Array, int],
    census: Census = NO_CENSUS,
    history: Array = NO_HISTORY,
    keeps_ages: bool = False,
) -> RunState:
    """A run that has yet to begin. Its arrays are the workspace's, unless it is copied.

    ``room`` is what `with_agenda` gives.
    """
    prepared, model, scratch = block.built, scenario.model, block.workspace.array
    rules = block.workspace.remembered(
        "rules", (prepared, model), lambda: lower_disease(model, prepared.network)
    )
    if isinstance(start, Present):  # each past writes its own rate there
        rules = rules._replace(states=rules.states.copy())
    links, measures = (
        lower_links(block, scenario.controls),
        _measures(block, scenario, start, census),
    )
    rows = np.empty(0, tables.MEASURE) if measures is None else measures.rows
    n_nodes, n_links, (agenda, chunks, growths) = (
        prepared.n_nodes,
        len(links.adjacency.neighbours),
        room,
    )
    sizes = np.bincount(census.groups) if len(census.groups) else np.array([n_nodes])
    revokes = can_revoke(rules) or bool(rows["releases"].any())
    protects = bool((rows["efficacy"] < 1).any()) or (
        isinstance(start, Present) and start.has_measures
    )
    n_holds, n_rings = (
        len(measures.leaks) if measures else 0,
        list(rows["action"]).count(tables.DOSE),
    )
    n_steps = (n_nodes + len(rows) + len(measures.members)) * 4**growths if measures else 0
    undirected = prepared.network._contacts if revokes else links.adjacency

    def by_node(name: str, width: int, dtype: type) -> Array:
        return scratch(name, n_nodes * width, dtype).reshape(n_nodes if width else 0, width)

    return RunState(
        rules=rules,
        links=links,
        measures=measures,
        setting=RunSetting(
            undirected,
            census.groups,
            sizes,
            census_width(model),
            census.counted,
            until,
            batch.halt,
            batch.stop,
            can_revoke(rules),
        ),
        totals=np.zeros(2, state.TOTALS),
        tally=np.zeros(TALLY_COLUMNS),
        counts=np.empty(census_width(model) * len(sizes), np.int64),
        entered=np.empty(census.entered.shape[1]),
        held_by_group=np.empty(census.held_by_group.shape[1]),
        by_layer=np.empty(census.by_layer.shape[1]),
        states=batch.state,
        closed=batch.closed,
        nodes=scratch("nodes under measures", n_nodes, state.NODE_UNDER_MEASURES)
        if measures
        else scratch("nodes", n_nodes, state.NODE),
        entered_at=scratch("entered at", n_nodes * keeps_ages, np.float64),
        holds=by_node("holds", n_holds * (n_holds > 1), np.float64),
        protection=scratch("protection", n_nodes * protects, np.float64),
        ringed=by_node("ringed", n_rings, np.uint8),
        catches=scratch("catches", n_nodes * (links.timelines is not None), state.CATCH),
        touched=batch.touched,
        due=scratch("due", n_links * revokes, np.uint64),
        ceilings=scratch("ceilings", n_links * _can_slow(rules, measures), np.float64),
        progress=np.zeros(len(rows), state.PROGRESS),
        groups=np.empty(len(measures.group_offsets) - 1 if measures else 0, state.GROUP),
        lists=scratch("lists", len(measures.members) if measures else 0, np.uint32),
        steps=scratch("steps", 3 * n_steps, np.uint64).reshape(3, n_steps),
        cases=batch.trace.nodes,
        infectors=batch.trace.infectors,
        times=batch.trace.times,
        history=history,
        queue=scratch("queue", n_nodes + 1, np.uint32),
        listed=scratch("links", prepared.max_contacts + 4, np.uint32),
        attempts=scratch("attempts", prepared.max_contacts, np.float64),
        blank=scratch("blank states", n_nodes * (tables.ROLL_OUT in rows["action"]), np.uint8),
        agenda=agenda,
        chunks=chunks,
    )


def _measures(
    block: Block, scenario: Scenario, start: Start, census: Census
) -> MeasureTable | None:
    """None if nothing thins attempts or acts during the run."""
    controls, earlier = scenario.controls, start if isinstance(start, Present) else None
    by_layer = Feature.WEEKDAYS in block.prepared.features or census.by_layer.shape[1]
    if not (rows_in_run(controls) or by_layer or (earlier and earlier.has_measures)):
        return None
    leaks = earlier.leaks if earlier else ()
    key = block.prepared, controls, leaks, block.began, block.start_time, block.day_zero
    return block.workspace.remembered(
        "measures", key, lambda: lower_measures(block, controls, leaks)
    )


def _can_slow(rules: tables.Rules, measures: MeasureTable | None) -> bool:
    """Whether a link's share of its rate can be small, and yet not 0."""
    partial = (rules.reach > 0) & (rules.reach < 1)
    return bool(measures is not None or len(rules.susceptibility) or partial.any())
