"""A line list as nodes of a network, with their days on the clock of a fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Indices, Integers
from ...base.checks import shown
from ...base.errors import ArgumentError, InputError
from ...base.spelling import option, spelled
from ...base.words import counted, listed
from ...formats.case_counts import CaseCounts
from ...formats.cases import Cases, read_cases
from ...formats.tables.periods import MOST_INTERVALS
from ...networks.drawn import DrawnNetwork
from ...networks.generators import RandomNetwork
from ...networks.labels import find_labels
from ...networks.network import Network

_MOST_NAMED = 5


@dataclass(frozen=True)
class LineList:
    """The cases up to today. A day is numbered by the time at which it ends."""

    nodes: Indices
    days: Floats  # NaN for a case without one
    today: float
    counts: CaseCounts  # by day, up to today

    @classmethod
    def of(cls, cases: Any, network: Network, today: Any) -> "LineList":
        labels, days, origin, notes = _read(cases)
        nodes = find_labels(network.labels, labels, "cases").astype(np.uint32)
        distinct, uses = np.unique(nodes, return_counts=True)
        if (uses > 1).any():
            twice = named(network, distinct[uses > 1])
            raise ArgumentError("cases", f"lists {twice} twice; list each case once.")
        clock = CaseCounts(np.empty(0), np.empty(0), origin, notes, "")
        if today is None and np.isnan(days).all():
            raise InputError(f"No case has a day; give their days, or give {option('today')}.")
        end = float(np.nanmax(days) if today is None else math.ceil(clock.time_of("today", today)))
        if (is_later := days > end).all():
            raise ArgumentError(
                "today", f"is {shown(today)}, before the first case; give a later day."
            )
        if is_later.any():
            notes.append(f"Left out {counted(is_later.sum(), 'case')} after today.")
        nodes, days = nodes[~is_later], days[~is_later]
        first = np.nanmin(days, initial=end)
        if end - first > MOST_INTERVALS:
            raise InputError(
                f"The cases cover {end - first:,.0f} days up to today, and at most "
                f"{MOST_INTERVALS:,} are taken. Check their days and {option('today')}."
            )
        edges = np.arange(first - 1, end + 1)
        counts = np.histogram(days[~np.isnan(days)] - 0.5, edges)[0].astype(np.float64)
        return cls(nodes, days, end, replace(clock, edges=edges, counts=counts))


def _read(cases: Any) -> tuple[list[Any], Floats, float | None, list[str]]:
    """The labels, their days, the date of time 0 if there are dates, and the reader's notes."""
    import pandas as pd

    if isinstance(cases, Mapping | pd.Series):
        if not len(cases):
            raise ArgumentError("cases", "is empty; give each case its day, as in {node: 3}.")
        labels, days = zip(*cases.items(), strict=True)
        onsets, notes = pd.Series(days), []
        if onsets.isna().all():
            onsets = pd.Series(np.nan, onsets.index)
        elif onsets.dtype.kind not in "iuf":
            onsets = read_cases(
                pd.DataFrame({"id": onsets.index, "onset": onsets}), node="id"
            ).onsets
    else:
        cases = require_names(cases if isinstance(cases, Cases) else read_cases(cases))
        labels, onsets, notes = cases.onsets.index, cases.onsets, list(cases.notes)
    if onsets.dtype.kind != "M":
        days = np.ceil(onsets.to_numpy(np.float64, na_value=np.nan))
        if np.isinf(days).any():
            raise ArgumentError("cases", "holds an infinite day; give None for a case without one.")
        return list(labels), days, None, notes
    days = np.floor(((onsets - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy(np.float64))
    return list(labels), days + 1 - np.nanmin(days), float(np.nanmin(days)), notes


def require_names(cases: Cases) -> Cases:
    if cases.onsets is None:
        raise ArgumentError(
            "cases",
            "does not say who fell ill. Give a line list, with a column of the nodes' labels "
            f"({spelled('read_cases(..., node=...)', '--cases-node')}); for counts, use fit.",
        )
    return cases


def require_known_links(network: Any) -> Any:
    """The network itself, or the only one that a population can draw.

    A history that must join the cases along made-up links would blame people by chance.
    """
    if isinstance(network, DrawnNetwork) and not network._varies:
        return network._example
    if isinstance(network, RandomNetwork):
        raise InputError(
            "The network is random, but who infected whom depends on the real links. Give those, "
            "or a population whose layers link all pairs of a group, with a small weight for "
            "casual contact. Counts without names can be fitted on any network."
        )
    return network


def named(network: Network, nodes: Any) -> str:
    names = [shown(label) for label in network.labels[nodes[:_MOST_NAMED]].tolist()]
    return listed(names + [f"{len(nodes) - _MOST_NAMED:,} more"] * (len(nodes) > _MOST_NAMED))


def outside_remedy() -> str:
    example = spelled('Infection("S", "E", by="I", outside=0.0001)', "--outside 0.0001")
    return f"allow infection from outside, as in {example}"


def find_bridges(network: Network, cases: LineList) -> Integers:
    """Few unlisted nodes that join all the cases. Refuse cases that no chain of contacts joins."""
    from scipy.sparse import csgraph, csr_array

    (offsets, neighbours, _), n_nodes = network._contacts, network.n_nodes
    is_listed = np.isin(np.arange(n_nodes), cases.nodes)
    costs = np.where(is_listed[neighbours], 1.0, 1000.0)
    graph = csr_array(
        (costs, neighbours.astype(np.int32), offsets.astype(np.int32)), (n_nodes,) * 2
    )
    if csgraph.connected_components(graph[cases.nodes][:, cases.nodes])[0] == 1:
        return np.empty(0, np.int64)
    parts = csgraph.connected_components(graph, directed=False)[1][cases.nodes]
    is_joined = parts == np.bincount(parts).argmax()
    if not is_joined.all():
        raise InputError(
            f"No chain of contacts joins {named(network, cases.nodes[~is_joined])} to "
            f"{named(network, cases.nodes[is_joined])}. Add the missing contacts, leave those "
            f"cases out, or {outside_remedy()}."
        )
    root = cases.nodes[np.argmin(np.nan_to_num(cases.days, nan=np.inf))]
    parents = csgraph.dijkstra(graph, indices=root, return_predecessors=True)[1]
    is_needed, front = is_listed.copy(), cases.nodes
    while len(front):
        front = parents[front[front != root]]
        front = np.unique(front[~is_needed[front]])
        is_needed[front] = True
    return np.flatnonzero(is_needed & ~is_listed)
