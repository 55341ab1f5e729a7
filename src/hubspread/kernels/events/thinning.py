"""The share of a link's highest rate that holds, distancing and the day of the week leave.

``moment`` is just after a time, or for an instant contact just before it. Infection from outside
has the link -1, and its source is the node itself.
"""

from typing import Any

import numpy as np

from ...base.compiling import helper, inlined
from ...networks.timeline import Timelines
from ..links import LinkTable, origin_of
from ..timelines import segment_at
from .state import BLOCKED, RunState
from .tables import SLOW, MeasureTable

OUTSIDE = -1


@inlined
def hold_end(run: RunState, node: Any, hold: Any) -> Any:
    return run.holds[node, hold] if len(run.holds) else run.nodes[node].held_until


@inlined
def is_among(measures: MeasureTable, row: Any, node: Any) -> Any:
    return row.among < 0 or measures.among[row.among, node] != 0


@inlined
def _mix_at(
    links: LinkTable, timelines: Timelines | None, link: Any, time: float, moment: float
) -> Any:
    """The row of `LinkTable.mixes` that holds for the link at this time."""
    if len(links.mix_of) == 0:
        return np.uint32(0)
    if timelines is None:
        return links.mix_of[link]
    is_instant = moment < time
    origin = origin_of(timelines, time, True)
    return timelines.mix_of[segment_at(timelines, link, origin, is_instant)]


@inlined
def _factor(
    run: RunState,
    measures: MeasureTable,
    source: Any,
    node: Any,
    layer: Any,
    moment: float,
    ahead: Any,
) -> float:
    """In one layer. Looking ``ahead``, distancing that raises the rate counts as if it did so."""
    factor = 1.0
    if max(run.nodes[source].held_until, run.nodes[node].held_until) > moment:
        for hold in range(len(measures.leaks)):
            if max(hold_end(run, source, hold), hold_end(run, node, hold)) > moment:
                factor = min(factor, measures.leaks[hold, layer])
    for number in range(len(measures.rows) if measures.actions >> SLOW & 1 else 0):
        own = measures.by_layer[number, layer]
        if _slows(run, measures, number, source, node, moment) or (
            ahead and measures.rows[number].action == SLOW and own > 1
        ):
            factor *= own
    return factor / measures.headroom


@inlined
def _slows(
    run: RunState, measures: MeasureTable, number: int, source: Any, node: Any, moment: float
) -> Any:
    row, progress = measures.rows[number], run.progress[number]
    is_active = row.action == SLOW and progress.begin <= moment < progress.end
    return is_active and (is_among(measures, row, source) or is_among(measures, row, node))


@helper
def open_share(
    run: RunState,
    measures: MeasureTable,
    source: Any,
    node: Any,
    link: Any,
    moment: float,
    place: float,
) -> tuple[float, int]:
    """The share, and the layer at ``place`` when the layers' shares are laid end to end."""
    links, n_layers = run.links, run.links.mixes.shape[1]
    if link == OUTSIDE:
        return _factor(run, measures, source, node, n_layers, moment, False), n_layers
    mix = links.mixes[_mix_at(links, links.timelines, link, run.totals[0].time, moment)]
    weekday, share, chosen = np.int64(moment % 7) if len(links.weekdays) else 0, 0.0, 0
    for layer in range(n_layers):
        is_open = len(links.weekdays) == 0 or links.weekdays[layer] >> weekday & 1
        if is_open and mix[layer] > 0:
            factor = _factor(run, measures, source, node, layer, moment, False)
            chosen = layer if place >= share and factor > 0 else chosen
            share += mix[layer] * factor
    return share, chosen


@helper
def open_outlook(
    run: RunState, measures: MeasureTable, source: Any, node: Any, link: Any, moment: float
) -> tuple[float, float]:
    """A bound on the share, and until when it holds unless a test releases one of the two."""
    links, ceiling, until = run.links, 0.0, np.inf
    mix = links.mix_of[link] if len(links.mix_of) else np.uint32(0)
    for layer in range(links.mixes.shape[1]):
        if links.mixes[mix, layer] > 0:
            factor = _factor(run, measures, source, node, layer, moment, True)
            if links.timelines is None:
                ceiling += links.mixes[mix, layer] * factor
            else:  # at any one time, the whole link may be in this layer
                ceiling = max(ceiling, factor)
    for hold in range(len(measures.leaks)):
        end = max(hold_end(run, source, hold), hold_end(run, node, hold))
        if end > moment:
            until = min(until, end)
            for held in source, node:
                run.nodes[held].status |= BLOCKED * (hold_end(run, held, hold) > moment)
    for number in range(len(measures.rows) if measures.actions >> SLOW & 1 else 0):
        if _slows(run, measures, number, source, node, moment):
            until = min(until, run.progress[number].end)
    return ceiling, until
