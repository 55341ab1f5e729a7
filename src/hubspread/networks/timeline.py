"""Timed contacts as the simulator takes them: node by node, and link by link."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base import checks
from ..base.arrays import Floats, Indices, Integers
from ..base.errors import ArgumentError
from ..base.words import amount
from .contacts import ContactRows, Contacts
from .network import Network


class NodeTimelines(NamedTuple):
    """Each node's contacts, by their begin."""

    offsets: Integers
    targets: Indices
    begins: Floats
    ends: Floats  # equal to the begin for an instant
    weights: Floats  # just one if all are equal
    exposures: Floats  # the node's, up to and including this contact; empty if there is a slot
    latest: Floats  # the latest end, likewise
    #: If above 0, every contact is given this much exposure. An attempt that falls beyond a
    #: shorter contact's end is dropped, so that is exact.
    slot: float


_TIMELINES = WeakKeyDictionary[Contacts, NodeTimelines]()


class LinkTimelines(NamedTuple):
    """Each link's contacts in either direction; those of one link stand once for both ends."""

    firsts: Integers
    lasts: Integers
    begins: Floats
    ends: Floats
    weights: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TimedNetwork(Network):
    """The merged network, which says who is a hub or a neighbour, with the contacts behind it."""

    contacts: Contacts
    start_time: float | str

    @classmethod
    def of(cls, contacts: Contacts, start_time: Any) -> "TimedNetwork":
        if isinstance(start_time, str) and start_time != "random":
            raise ArgumentError(
                "start_time", f'is {checks.shown(start_time)}; give a time or "random".'
            )
        if start_time != "random":
            start_time = checks.finite("start_time", start_time)
            if not contacts.repeat and start_time > contacts._span[1]:
                raise ArgumentError(
                    "start_time",
                    f"is {amount(start_time)}, after the last contact at "
                    f"{amount(contacts._span[1])}; give an earlier time, or contacts with repeat.",
                )
        merged = contacts.merged()
        return cls(
            *(merged._adjacency, merged._labels, True, merged.directed),
            _attributes=merged._attributes,
            contacts=contacts,
            start_time=start_time,
        )

    @cached_property
    def _fingerprint(self) -> str:
        return self.contacts._fingerprint

    @property
    def timelines(self) -> NodeTimelines:
        """They are kept with the contacts, so that a second question need not sort them again."""
        if self.contacts not in _TIMELINES:
            _TIMELINES[self.contacts] = _node_timelines(self.contacts)
        return _TIMELINES[self.contacts]

    @property
    def starts(self) -> tuple[float, float]:
        """The earliest time at which a run begins, and how much later it may.

        A period runs from just after 0 up to and including its end, so that an outbreak which
        begins with a period meets the instants of that moment.
        """
        period, (first, last) = self.contacts.repeat, self.contacts._span
        if isinstance(self.start_time, str):
            return (period, -period) if period else (first, last - first)
        return (self.start_time % period or period) if period else self.start_time, 0.0


def _node_timelines(contacts: Contacts) -> NodeTimelines:
    import pandas as pd

    rows = _within_period(contacts)
    by_begin = np.argsort(rows.begins, kind="stable")
    ends = [rows.sources[by_begin], rows.targets[by_begin]]
    copies = 1 if contacts.directed else 2
    owners = np.column_stack(ends[:copies]).ravel()
    order = np.argsort(owners.astype(np.min_scalar_type(contacts.n_nodes)), kind="stable")
    targets = np.column_stack(ends[::-1][:copies]).ravel()[order]
    owners, order = owners[order], by_begin[order // copies]
    offsets = np.searchsorted(owners, np.arange(contacts.n_nodes + 1, dtype=np.uint32))

    def running(values: Floats, how: str) -> Floats:
        """Node by node, so that a large total cannot round a small node's contacts away."""
        return np.array(pd.Series(values[order]).groupby(owners, sort=False).transform(how))

    # The simulator mostly waits for memory, so equal columns share theirs.
    begins, slot = rows.begins[order], _slot(rows)
    closings = _shared(rows.ends[order], begins)
    return NodeTimelines(
        offsets,
        targets,
        begins,
        closings,
        rows.weights[order] if np.ptp(rows.weights) else rows.weights[order[:1]],
        np.empty(0) if slot else running(rows.exposures(), "cumsum"),
        _shared(running(rows.ends, "cummax"), closings),
        slot,
    )


def _shared(column: Floats, other: Floats) -> Floats:
    return other if np.array_equal(column, other) else column


def _slot(rows: ContactRows) -> float:
    """The largest exposure, if instants fill it wholly and the others at least half on average."""
    exposures = rows.exposures()
    most = float(exposures.max())
    fits = (exposures[rows.begins == rows.ends] == most).all() and 2 * exposures.mean() >= most
    return most if fits else 0.0


def link_timelines(network: TimedNetwork) -> LinkTimelines:
    """In the order of the entries of ``network._contacts``."""
    rows, links = network.contacts._rows, network._contacts
    pairs = _pairs(rows.sources, rows.targets)
    order = np.argsort(pairs, kind="stable")
    pairs, wanted = pairs[order], _pairs(links.sources(), links.neighbours)
    firsts, lasts = np.searchsorted(pairs, wanted), np.searchsorted(pairs, wanted, "right")
    return LinkTimelines(firsts, lasts, *(column[order] for column in rows[2:]))


def heaviest_links(network: Network) -> Floats:
    """For each entry of ``network._contacts``, the weight of its heavier direction."""
    own, links = network._adjacency, network._contacts
    if not (network.directed and network._weighted):
        return own.weights
    pairs, link = np.unique(_pairs(own.sources(), own.neighbours), return_inverse=True)
    weights = np.zeros(len(pairs))
    np.maximum.at(weights, link, own.weights)
    return weights[np.searchsorted(pairs, _pairs(links.sources(), links.neighbours))]


def _pairs(sources: Indices, targets: Indices) -> Integers:
    lower = np.minimum(sources, targets).astype(np.int64)
    return np.asarray(lower << 32 | np.maximum(sources, targets))


def _within_period(contacts: Contacts) -> ContactRows:
    """An instant at 0 is the same as one at the period's end."""
    rows = contacts._rows
    if not contacts.repeat or rows.ends.all():
        return rows
    shift = contacts.repeat * (rows.ends == 0)
    return rows._replace(begins=rows.begins + shift, ends=rows.ends + shift)
