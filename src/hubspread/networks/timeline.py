"""Timed contacts as the simulator takes them: link by link, in segments that do not overlap."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base import checks
from ..base.arrays import Array, Floats, Indices, Integers
from ..base.errors import ArgumentError
from ..base.words import amount
from .adjacency import Adjacency
from .contacts import Contacts
from .layers import as_mixes
from .network import Network

#: Times that rounding has moved off a multiple of one of these go back to it: a millisecond of a
#: day, or a decimal fraction of any unit.
_STEPS_IN_A_UNIT = 86_400_000.0, 10_000.0


class Timelines(NamedTuple):
    """Each link's segments, in order. Both directions of an undirected link share theirs."""

    firsts: Indices  # link
    counts: Indices
    totals: Floats  # the link's exposure in one period
    busy: Array  # a bit for each of 64 equal slices of time in which the link has a segment
    begins: Floats  # segment: counted from the first contact, or from the start of the period
    ends: Floats  # equal to the begin for an instant
    exposures: Floats  # the link's, up to the segment's end; empty if each has one `unit`
    #: A link's time is cut into as many equal slices as it has segments. For each slice, this is
    #: the first segment that does not end in an earlier one, which spares most of a search.
    guide: Indices
    density: float  # one over the length of the time that is cut
    unit: float
    has_spans: bool  # whether any segment has a length
    mixes: Floats  # as in `Layers`, but as shares of the segment's exposure
    mix_of: Indices  # segment; empty without layers
    period: float  # 0 if the contacts do not recur
    lead: float  # the time on a run's clock from which the segments count
    last: float  # the time on that clock at which the last contact ends, if one does


_TIMELINES = WeakKeyDictionary[Contacts, dict[bool, Timelines]]()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TimedNetwork(Network):
    """The merged network, which says who is a hub or a neighbour, with the contacts behind it."""

    contacts: Contacts

    @property
    def start_time(self) -> float | str:
        return self._start_time

    @classmethod
    def of(cls, contacts: Contacts, start_time: Any = None) -> "TimedNetwork":
        """By default runs begin at time 0 if the contacts go on then, or else with the first."""
        first, last = contacts._span
        if start_time is None:
            start_time = 0.0 if contacts.repeat or first <= 0 <= last else first
        start_time = checked_start_time(start_time)
        if not isinstance(start_time, str) and not contacts.repeat and start_time > last:
            raise ArgumentError(
                "start_time",
                f"is {amount(start_time)}, after the last contact at {amount(last)}; give an "
                "earlier time, or contacts with repeat.",
            )
        merged = contacts.merged()
        return cls(
            *(merged._adjacency, merged._labels, True, merged.directed),
            _attributes=merged._attributes,
            _layers=merged._layers,
            contacts=contacts,
            _start_time=start_time,
        )

    @cached_property
    def _fingerprint(self) -> str:
        return self.contacts._fingerprint

    def timelines(self, directed: bool) -> Timelines:
        """Of the network's own links, or else of those in both directions.

        They are kept with the contacts, so that a second question need not sort them again.
        """
        kept = _TIMELINES.setdefault(self.contacts, {})
        if directed not in kept:
            links = self._adjacency if directed else self._contacts
            kept[directed] = _timelines(self.contacts, links, directed)
        return kept[directed]

    def clock(self, start_time: float | str) -> tuple[float, float, float, float]:
        """On the runs' clock: the earliest start, how much later one may be, `lead` and `last`.

        The clock is ahead of the contacts by about their span, so that its margin for rounding
        covers theirs.
        """
        period, (first, last) = self.contacts.repeat, self.contacts._span
        if period:
            start = (0.0, period) if isinstance(start_time, str) else (start_time % period, 0.0)
            return period + start[0], start[1], 0.0, np.inf
        span, offset = since_first(self.contacts, np.array([last, _earliest(start_time, first)]))
        lead = (span or 1) + max(0.0, -offset)
        return lead + offset, span if isinstance(start_time, str) else 0.0, lead, lead + span


def checked_start_time(start_time: Any) -> float | str:
    if not isinstance(start_time, str):
        return checks.finite("start_time", start_time)
    if start_time != "random":
        raise ArgumentError(
            "start_time", f'is {checks.shown(start_time)}; give a time or "random".'
        )
    return start_time


def _earliest(start_time: float | str, first: float) -> float:
    return first if isinstance(start_time, str) else start_time


def since_first(contacts: Contacts, times: Floats) -> Floats:
    """Times from the first contact. Far from 0 they have lost digits, which are restored."""
    first, last = contacts._span
    if contacts.repeat or first == 0:
        return times
    times, error = times - first, 2 * np.spacing(max(abs(first), abs(last)))
    steps = next((steps for steps in _STEPS_IN_A_UNIT if 8 * error * steps < 1), 1.0)
    nearest = np.rint(times * steps) / steps
    return np.where(np.abs(times - nearest) <= error, nearest, times)


def _timelines(contacts: Contacts, links: Adjacency, directed: bool) -> Timelines:
    import pandas as pd

    rows = contacts._rows
    owners, pairs = pd.factorize(_pairs(rows.sources, rows.targets, directed))
    begins, ends = since_first(contacts, rows.begins), since_first(contacts, rows.ends)
    order = np.argsort(begins, kind="stable")
    order = order[np.sort(owners[order] << 32 | np.arange(len(order))) & 0xFFFFFFFF]
    owners, begins, ends = owners[order], begins[order], ends[order]
    weights = contacts._weights_by_layer()[order]
    same_link = owners[1:] == owners[:-1]
    if (same_link & ((begins[1:] < ends[:-1]) | (ends[1:] == ends[:-1]))).any():
        owners, begins, ends, weights = _without_overlaps(owners, begins, ends, weights)
    summed, has_spans = weights.sum(axis=1), bool((begins < ends).any())
    sizes = summed * np.where(begins < ends, ends - begins, 1)
    # Lengths that are equal on paper differ by the rounding of the times.
    is_even = np.ptp(sizes) <= 1e-9 * sizes.max()
    unit, counts = float(sizes.mean()) if is_even else 1.0, np.bincount(owners)
    exposures = np.empty(0) if is_even else np.array(pd.Series(sizes).groupby(owners).cumsum())
    totals = counts * unit if is_even else exposures[counts.cumsum() - 1]
    mixes = np.ones((1, 1)), np.empty(0, np.uint32)
    owner_of = pd.Index(pairs).get_indexer(_pairs(links.sources(), links.neighbours, directed))
    firsts, density = counts.cumsum() - counts, 1 / (contacts.repeat or ends.max() or 1)
    slices = np.minimum(ends * density * counts[owners], counts[owners] - 1).astype(np.int64)
    guide = np.append(0, np.bincount(firsts[owners] + slices, minlength=len(ends)).cumsum())
    return Timelines(
        firsts.astype(np.uint32)[owner_of],
        counts.astype(np.uint32)[owner_of],
        totals[owner_of],
        _busy_slices(begins * density, ends * density, firsts)[owner_of],
        begins if has_spans else ends,  # the simulator mostly waits for memory
        ends,
        exposures,
        guide.astype(np.uint32),
        float(density),
        unit,
        has_spans,
        *(as_mixes(weights / summed[:, None]) if weights.shape[1] > 1 else mixes),
        float(contacts.repeat or 0),
        0.0,
        np.inf,
    )


def _busy_slices(begins: Floats, ends: Floats, firsts: Integers) -> Array:
    """Times are given as shares of the whole. One on a border marks the slices on both sides."""
    low, high = (np.clip(64 * at, 0, 63).astype(np.uint64) for at in (begins - 1e-9, ends + 1e-9))
    return np.bitwise_or.reduceat((np.uint64(2) << high) - (np.uint64(1) << low), firsts)


def _without_overlaps(
    owners: Integers, begins: Floats, ends: Floats, weights: Floats
) -> tuple[Integers, Floats, Floats, Floats]:
    """Cut each link's time at every begin and end, and add up the contacts in each piece."""
    is_span = begins < ends
    links, times = np.tile(owners, 2), np.concatenate([begins, ends])
    order = np.lexsort((times, links))
    is_new = np.append(True, (np.diff(links[order]) != 0) | (np.diff(times[order]) != 0))
    cuts = np.empty(len(order), np.int64)
    cuts[order] = is_new.cumsum() - 1
    links, times, (opens, closes) = links[order][is_new], times[order][is_new], cuts.reshape(2, -1)

    def added(places: Integers, values: Array) -> Floats:
        return np.bincount(places, values, len(times)).astype(np.float64)

    # Each cut gives two pieces: its instant, and the span up to the next cut.
    pieces = np.zeros((len(times), 2, weights.shape[1]))
    for layer, own in enumerate(weights.T):
        lasting = own * is_span
        level = np.cumsum(added(opens, lasting) - added(closes, lasting))
        is_idle = np.cumsum(added(opens, lasting > 0) - added(closes, lasting > 0)) == 0
        rounding = np.append(0, level[is_idle])[is_idle.cumsum()]
        pieces[:, 0, layer], pieces[:, 1, layer] = added(opens, own - lasting), level - rounding
    cut, is_lasting = np.nonzero(pieces.sum(axis=2) > 0)
    return links[cut], times[cut], times[cut + is_lasting], pieces[cut, is_lasting]


def _pairs(sources: Indices, targets: Indices, directed: bool) -> Integers:
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    return np.asarray(sources.astype(np.int64) << 32 | targets)
