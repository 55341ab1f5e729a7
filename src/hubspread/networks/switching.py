"""Simple networks with exactly the given degrees.

A random pairing that happens to be simple is exactly uniform. Otherwise each self-loop and repeat
is removed by a switch, (a, b), (c, d) -> (a, c), (b, d), with a random sound link. More switches
then wear off the bias of that repair: their Markov chain is symmetric and connects all simple
networks with these degrees, so it tends to the uniform law.

``table`` is a hash set of the sound links, with linear probing; 0 marks a free slot.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Indices, Integers
from ..base.compiling import inlined, kernel, multiply_high, prefetch
from ..base.streams import Key, below, stream_key
from .adjacency import link_code, link_ends
from .pairing import complement, random_pairs, shuffle, slices
from .sorting import sort_links

_SPREADER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)
SLOTS_PER_LINK, _SLOTS_TO_REWIRE = 2, 8
#: Rewiring aims at so many successful swaps for each link.
_SWAPS_A_LINK, _SWAPS_A_CALL = 10, 2**15


class _Peers(NamedTuple):
    """The ends of links by class."""

    classes: Integers  # of each end
    ends: Integers  # class after class
    firsts: Integers  # where each class begins among them
    counts: Integers

    @classmethod
    def of(cls, classes: Integers) -> "_Peers":
        counts = np.bincount(classes)
        return cls(classes, np.argsort(classes, kind="stable"), counts.cumsum() - counts, counts)


def simple_links(degrees: Indices, key: Key) -> Array:
    """The sorted links of a random simple network. The caller has checked that one exists."""
    n_nodes = len(degrees)
    if 2 * int(degrees.sum(dtype=np.int64)) > n_nodes * (n_nodes - 1):
        # Few switches succeed in a dense network, so draw the links that it lacks.
        return complement(simple_links(np.uint32(n_nodes - 1) - degrees, key), n_nodes)
    pairing_key, repair_key, order_key, mixing_key = (stream_key(int(key), i) for i in range(4))
    links = random_pairs(degrees, pairing_key)
    n_links = len(links)
    table = np.zeros(SLOTS_PER_LINK * n_links + 8, np.uint64)
    n_sound = _enter_all(links, table)
    n_faults = n_links - n_sound
    for begin, end in slices(20 * n_links + 1000 if n_faults else 0):
        n_sound = _repair(links, table, n_sound, repair_key, begin, end)
    if n_sound < n_links:  # the repair is stuck: start from a construction that cannot fail
        order = np.arange(n_nodes, dtype=np.uint32)
        shuffle(order, order_key)
        order = order[np.argsort(degrees[order], kind="stable")]
        _havel_hakimi(order, degrees[order].astype(np.int64), links)
        table[:] = 0
        n_faults = _enter_all(links, table)
    if n_faults:
        n_switches = min(100 * n_links, max(2**17, min(10 * n_links, 50 * n_faults)))
        _mix(links.view(np.uint32), table, np.random.default_rng(mixing_key), n_switches)
    del table  # sorting needs the room
    links = codes_of(links.view(np.uint32), False)
    sort_links(links)
    return links


def rewire(ends: Indices, key: Key, directed: bool, classes: Integers | None) -> None:
    """Mix a simple network in place. Link i leads from ``ends[2 * i]`` to ``ends[2 * i + 1]``.

    An end is only swapped with one of its class. With direction, no class holds both kinds of end.
    """
    n_links, generator = len(ends) // 2, np.random.default_rng(key)
    table = np.zeros(_SLOTS_TO_REWIRE * n_links + 8, np.uint64)
    _enter_all(codes_of(ends, directed), table)
    peers = None if classes is None else _Peers.of(classes)
    # A first stretch says how many swaps fail, and so how many to try.
    n_trials = min(max(n_links, 2**10), _SWAPS_A_CALL)
    n_made = _mix(ends, table, generator, n_trials, directed, peers)
    n_swaps = min(_SWAPS_A_LINK * n_links * n_trials // max(n_made, 1), 100 * n_links + 2**16)
    _mix(ends, table, generator, n_swaps, directed, peers)


def codes_of(ends: Indices, directed: bool) -> Array:
    first, second = ends[0::2], ends[1::2]
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    codes = first.astype(np.uint64)
    codes <<= _HALF
    codes |= second
    return codes


def _mix(
    ends: Indices,
    table: Array,
    generator: np.random.Generator,
    n_swaps: int,
    directed: bool = False,
    peers: _Peers | None = None,
) -> int:
    """Refused swaps count as steps; skipping them would favour networks that allow many."""
    n_made = 0
    for first in range(0, n_swaps, _SWAPS_A_CALL):
        ones, others = generator.integers(len(ends), size=(2, min(_SWAPS_A_CALL, n_swaps - first)))
        if peers is not None:
            own = peers.classes[ones]
            others = peers.ends[peers.firsts[own] + generator.integers(peers.counts[own])]
        n_made += _swap_ends(ends, table, ones, others, directed)
    return n_made


def _enter_all(links: Array, table: Array) -> int:
    n_sound = 0
    for begin, end in slices(len(links)):
        n_sound = _enter(links, table, n_sound, begin, end)
    return n_sound


@inlined
def _home(table: Array, code: Any) -> Any:
    mixed = code * _SPREADER
    return np.int64(multiply_high((mixed ^ mixed >> np.uint64(32)) * _SPREADER, len(table)))


@inlined
def _after(table: Array, slot: Any) -> Any:
    return slot + 1 if slot + 1 < len(table) else 0


@inlined
def _slot(table: Array, code: Any) -> Any:
    """Where the link is, or would be put."""
    slot = _home(table, code)
    while table[slot] != 0 and table[slot] != code:
        slot = _after(table, slot)
    return slot


@inlined
def _is_new(table: Array, code: Any) -> Any:
    """Whether the link is neither a self-loop nor present."""
    first, second = link_ends(code)
    return first != second and table[_slot(table, code)] == 0


@inlined
def _remove(table: Array, code: Any) -> None:
    """Free the link's slot, and move up the entries that had probed past it."""
    gap = _slot(table, code)
    slot = _after(table, gap)
    while table[slot] != 0:
        home = _home(table, table[slot])
        if (gap < home) + (home <= slot) + (slot < gap) < 2:  # home is not in (gap, slot]
            table[gap] = table[slot]
            gap = slot
        slot = _after(table, slot)
    table[gap] = 0


@inlined
def _switch(links: Array, table: Array, one: Any, other_end: Any) -> bool:
    """Switch the faulty link ``one`` with link ``other_end // 2``, if both new links are sound."""
    other = other_end >> 1
    a, b = link_ends(links[one])
    c, d = link_ends(links[other])
    if other_end & 1:
        c, d = d, c
    first, second = link_code(a, c), link_code(b, d)
    if first == second or not (_is_new(table, first) and _is_new(table, second)):
        return False
    _remove(table, links[other])
    table[_slot(table, first)] = links[one] = first
    table[_slot(table, second)] = links[other] = second
    return True


@kernel
def _enter(links: Array, table: Array, n_sound: int, begin: int, end: int) -> int:
    """Enter the sound links in the table and move them to the front; return their count."""
    for position in range(begin, end):
        prefetch(table, _home(table, links[min(position + 48, end - 1)]))
        code = links[position]
        if _is_new(table, code):
            table[_slot(table, code)] = code
            links[position], links[n_sound] = links[n_sound], code
            n_sound += 1
    return n_sound


@kernel
def _repair(links: Array, table: Array, n_sound: int, key: Key, begin: int, end: int) -> int:
    for step in range(begin, end):
        if n_sound in (0, len(links)):
            break
        chosen = n_sound + below(key, 2 * step, len(links) - n_sound)
        code = links[chosen]
        links[chosen], links[n_sound] = links[n_sound], code
        if _is_new(table, code):  # its twin has been switched away
            table[_slot(table, code)] = code
            n_sound += 1
        elif _switch(links, table, n_sound, below(key, 2 * step + 1, 2 * n_sound)):
            n_sound += 1
    return n_sound


@inlined
def _code(far: Any, near: Any, near_end: Any, directed: bool) -> Any:
    if not directed:
        return link_code(far, near)
    source, target = (far, near) if near_end & 1 else (near, far)
    return np.uint64(source) << _HALF | np.uint64(target)


@inlined
def _before_and_after(ends: Indices, one: Any, other: Any, directed: bool) -> Any:
    """The two links at these ends, and what a swap of the ends' nodes would make of them."""
    a, b, c, d = ends[one ^ 1], ends[one], ends[other ^ 1], ends[other]
    before = _code(a, b, one, directed), _code(c, d, one, directed)
    return *before, _code(a, d, one, directed), _code(c, b, one, directed)


@kernel
def _swap_ends(
    ends: Indices, table: Array, ones: Integers, others: Integers, directed: bool
) -> int:
    """Make each swap whose two new links are sound, and return how many were made."""
    last, n_made = len(ones) - 1, 0
    for step in range(len(ones)):
        later, soon = min(step + 16, last), min(step + 6, last)
        prefetch(ends, ones[later])
        prefetch(ends, others[later])
        for code in _before_and_after(ends, ones[soon], others[soon], directed):
            prefetch(table, _home(table, code))
        one, other = ones[step], others[step]
        old, other_old, new, other_new = _before_and_after(ends, one, other, directed)
        if _is_new(table, new) and _is_new(table, other_new):
            _remove(table, old)
            _remove(table, other_old)
            table[_slot(table, new)] = new
            table[_slot(table, other_new)] = other_new
            ends[one], ends[other] = ends[other], ends[one]
            n_made += 1
    return n_made


@kernel
def _havel_hakimi(nodes: Indices, wanted: Integers, links: Array) -> None:
    """Link each node to those that lack most links. ``wanted`` rises, and is kept rising."""
    count = 0
    for top in range(len(nodes) - 1, 0, -1):
        if wanted[top] == 0:
            break
        cut = top - wanted[top]
        tie_begin = np.searchsorted(wanted[:top], wanted[cut])
        tie_end = np.searchsorted(wanted[:top], wanted[cut], side="right")
        for rank in range(cut, top):
            partner = rank if rank >= tie_end else tie_begin + rank - cut
            links[count] = link_code(nodes[top], nodes[partner])
            wanted[partner] -= 1
            count += 1
