"""The network and the measures of the past, as the chain's tables. Times are the cases' own."""

import math
from typing import Any

import numpy as np

from ...base.arrays import Floats, Indices
from ...kernels.histories import state
from ...kernels.histories.state import KNOWN_MEASURE, ChainLinks, KnownMeasures
from ...models.controls import Controls, MeasureRow
from ...models.periods import mean_of
from ...networks.adjacency import Adjacency
from ...networks.timeline import TimedNetwork, Timelines
from ..beginning import NO_NODES
from ..block import Block
from ..campaigns import listed_for_doses
from ..events.measures import values_by_layer
from ..links import lower_links
from ..prepared import PreparedNetwork, layer_names
from ..schedule import in_numbers

_ACTIONS = {
    "test": state.FIND,
    "slow": state.SLOW,
    "roll out": state.DOSE,
    "isolate": state.ISOLATE,
    "close": state.CLOSE,
}
#: An instant contact becomes a span of this length that has the same exposure. The order of the
#: attempts within it then decides who infects, as in the simulator.
_INSTANT = 1e-7
_NONE = np.empty(0)


def lower_exposures(block: Block, clock: float) -> ChainLinks:
    """``clock`` is the time of the contacts, or in the week, at the cases' time 0."""
    network, links = block.built.network, lower_links(block, Controls())
    outgoing = links.adjacency
    if not len(outgoing.weights):
        outgoing = outgoing._replace(weights=np.ones(len(outgoing.neighbours)))
    order = np.argsort(outgoing.neighbours, kind="stable")
    offsets = np.append(0, np.bincount(outgoing.neighbours, minlength=network.n_nodes).cumsum())
    incoming = Adjacency(
        offsets.astype(np.uint32), outgoing.sources()[order], outgoing.weights[order]
    )
    timing: tuple[Any, ...] = NO_NODES, NO_NODES, _NONE, _NONE, np.empty((0, 1)), 0.0, clock, 0.0
    if isinstance(network, TimedNetwork):
        assert links.timelines is not None
        first = 0.0 if network.contacts.repeat else network.contacts._span[0]
        timing = _timing(links.timelines, clock - first)
    fixed = links.mixes, links.mix_of, links.weekdays
    return ChainLinks(outgoing, incoming, order, network._contacts, *fixed, *timing)


def _timing(timelines: Timelines, shift: float) -> tuple[Any, ...]:
    import pandas as pd

    begins, ends = timelines.begins.copy(), timelines.ends.copy()
    is_first = np.zeros(len(ends), bool)
    is_first[timelines.firsts] = True
    lag = _INSTANT * bool((begins == ends).any())
    ends[begins == ends] += lag
    begins[1:] = np.where(is_first[1:], begins[1:], np.maximum(begins[1:], ends[:-1]))
    sizes = np.full(len(ends), timelines.unit)
    if len(timelines.exposures):
        sizes = np.where(is_first, timelines.exposures, np.diff(timelines.exposures, prepend=0))
    shares = np.ones((len(ends), 1))
    if len(timelines.mix_of):
        shares = np.hstack([timelines.mixes[timelines.mix_of], shares])
    so_far = pd.DataFrame(sizes[:, None] * shares).groupby(is_first.cumsum()).cumsum()
    # The shift by the lag puts an instant just before its time, and so within the day that ends.
    segments = begins, ends, np.array(so_far, order="C")
    return timelines.firsts, timelines.counts, *segments, timelines.period, shift + lag, lag


def lower_known_measures(
    prepared: PreparedNetwork, controls: Controls, listed: Indices, day_zero: float | None
) -> tuple[KnownMeasures, Indices]:
    """The table, and the listed cases of one group after another."""
    rows, layers = controls.rows, layer_names(prepared.network) or ("",)
    groups = np.full((len(rows), prepared.n_nodes), -1, np.int32)
    members, sizes = [NO_NODES], [0]
    for row, own in zip(rows, groups, strict=True):
        inside = prepared.among(row.scope.among)
        if row.choice:
            nodes = listed_for_doses(prepared, row)
            own[nodes] = np.arange(len(nodes))
        elif row.action in ("isolate", "close"):
            codes = np.arange(prepared.n_nodes)
            if row.group:
                codes = prepared.network._attribute(row.group, "GroupClosure").factorize()[0]
            codes = np.where(inside, codes, -1)
            cases = listed[codes[listed] >= 0]
            with_cases, counts = np.unique(codes[cases], return_counts=True)
            can_be_held = np.isin(codes, with_cases)
            own[can_be_held] = len(sizes) - 1 + np.searchsorted(with_cases, codes[can_be_held])
            members.append(cases[np.argsort(codes[cases], kind="stable")])
            sizes += counts.tolist()
        else:
            own[inside] = 0
    factors = np.array([_factors(row, layers) for row in rows]).reshape(-1, len(layers) + 1)
    table = np.array([_record(row, day_zero) for row in rows], KNOWN_MEASURE)
    headroom = factors[table["action"] == state.SLOW].max(axis=1, initial=1).prod()
    measures = KnownMeasures(table, factors, groups, np.cumsum(sizes), float(headroom))
    return measures, np.concatenate(members)


def _record(row: MeasureRow, day_zero: float | None) -> tuple[Any, ...]:
    """As in a fit, what begins at 0 is in force all along."""
    begin, end, _ = in_numbers(row.scope, day_zero)
    begin = -math.inf if row.scope.begin == 0 and not row.every else begin
    length = mean_of(row.result_delay) if row.action == "test" else row.every or row.duration
    return _ACTIONS[row.action], begin, end, length, min(row.cases, 2**62)


def _factors(row: MeasureRow, layers: tuple[str, ...]) -> Floats:
    if row.action == "slow":
        return np.array(values_by_layer(row.by_layer, layers, 1, 1), np.float64)
    left = 1 - row.efficacy if row.choice else row.leak
    return np.array(values_by_layer(left, layers, 0, left), np.float64)
