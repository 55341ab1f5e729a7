"""Whether a link transmits in a run, worked out for one run or for 256 at once.

A link transmits if its uniform number is below its chance. The number's first byte is one of
the eight in a random word that eight runs share. That byte settles the matter in all but about
one case in 256, and only then are the other digits drawn, from the run's own stream. So a coin
depends on the run and the link alone: not on the chance, which keeps the points of a grid on
common random numbers, and not on how many runs are made together.

Both directions of a link use one number. That is exact for whom an outbreak reaches, because a
link is tried only from whichever end is infected first.
"""

from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.compiling import inlined, is_raised, lean_kernel, lowest_bit, prefetch
from ...base.streams import Key, bits, mix, uniform
from ..batch import LINKS, NODES, Batch, stream
from ..clocks import FIXED, Span, draw
from ..percolation import link_chance
from .bounds import bound_chances, bound_evenly, draw_periods, key_slot
from .layout import AHEAD, Layout
from .vectors import Vector, filled, less_bits, load, store, viewed, where_less

#: Runs in a pass. Run r has lane r % LANES, and lane 32 g + b has bit g of a vector's byte b.
LANES = 256
#: Links that are tossed before their doubts are resolved. Those fill 64 words.
_CHUNK = 16
_U = np.uint64
_SUM, _PRODUCT = _U(0x9E3779B97F4A7C15), _U(0xD1342543DE82EF95)


class Contagion(NamedTuple):
    """A link transmits with probability 1 - exp(-rate x period x weight)."""

    rate: float
    period: Span


class Tossing(NamedTuple):
    """Scratch."""

    in_use: Array  # a vector with a bit for each lane that holds a run
    bits: Array  # a vector for each group of 32 lanes, with that group's bit in every byte
    word_keys: Array  # one for eight lanes
    digit_keys: Array  # one a lane
    node_keys: Array  # see `key_slot`
    exact_periods: Array  # of one node
    periods: Array
    bounds: Array
    # For each link of a chunk.
    numbers: Array
    doubts: Array  # a vector of the lanes that the byte leaves open


def new_tossing() -> Tossing:
    return Tossing(
        np.empty(4, _U),
        np.repeat(1 << np.arange(8), 32).astype(np.int8),
        np.empty(LANES // 8, _U),
        np.empty(LANES, _U),
        np.empty(LANES, _U),
        np.empty(LANES),
        np.empty(LANES, np.float32),
        np.empty(2 * LANES, np.int8),
        np.empty(_CHUNK, _U),
        np.empty(4 * _CHUNK, _U),
    )


@inlined
def set_lane(vectors: Array, index: Any, lane: int) -> None:
    vectors[_U(4) * _U(index) + _U(lane >> 3 & 3)] |= _U(1) << _U(8 * (lane & 7) + (lane >> 5))


@inlined
def coin_keys(batch: Batch, row: int) -> tuple[Key, Key]:
    """The keys of the words that a run shares with seven others, and of its own digits."""
    first_of_eight = row - ((batch.first_run + row) & 7)
    return bits(stream(batch, first_of_eight, LINKS), 0), bits(stream(batch, row, LINKS), 1)


@inlined
def link_number(one: Any, other: Any) -> Any:
    """The sum and the product of its ends name a link from either side, in one multiplication."""
    return _U(other) * (_U(one) * _PRODUCT + _SUM) + _U(one) * _SUM


@inlined
def hazard_of(contagion: Contagion, node_key: Key, node: Any) -> Any:
    return contagion.rate * draw(contagion.period, node_key, node)


@inlined
def in_256ths(hazard: float, weight: float) -> float:
    return 256 * link_chance(hazard, weight) if hazard > 0 else 0.0


@inlined
def first_byte(word_key: Key, lane: Any, number: Any) -> Any:
    """From 0 to 255. Vectors read it as signed, since processors compare those faster."""
    return np.int64(mix(word_key + number) >> _U(8 * (lane & 7)) & _U(255)) ^ 128


@inlined
def transmits(byte: Any, digit_key: Key, number: Any, scaled: float) -> Any:
    """``scaled`` is the chance in 256ths."""
    return uniform(digit_key, number) < scaled - byte


@lean_kernel
def toss_links(
    layout: Layout, contagion: Contagion, tossing: Tossing, coins: Array, batch: Batch
) -> None:
    """Fill a vector of ``coins`` for each link. The batch lies within one pass.

    The lanes that hold none of its runs are left with arbitrary coins.
    """
    first_lane, n_links = batch.first_run % LANES, len(layout.near)
    for lane in range(LANES):
        word_key, tossing.digit_keys[lane] = coin_keys(batch, lane - first_lane)
        tossing.word_keys[lane >> 3] = word_key
        tossing.node_keys[key_slot(lane)] = stream(batch, lane - first_lane, NODES)
    store(tossing.in_use, 0, filled(_U(0)))
    for lane in range(first_lane, first_lane + len(batch.tallies)):
        set_lane(tossing.in_use, 0, lane)
    # Only the pairs of groups of 32 lanes that hold a run are tossed.
    groups = 2 * (first_lane >> 6), 2 * ((first_lane + len(batch.tallies) + 63) >> 6)
    hazard = contagion.rate * contagion.period.scale
    varies, weighted = contagion.period.kind != FIXED, len(layout.weights) > 0
    scaled, source = in_256ths(hazard, 1.0), -1
    bound_evenly(tossing.bounds, scaled, scaled)
    for first in range(_U(0), _U(n_links), _U(_CHUNK)):
        if is_raised(batch.stop):
            return
        size = min(_U(_CHUNK), _U(n_links) - first)
        for slot in range(size):
            link = first + slot
            node, weight = layout.near[link], layout.weights[link] if weighted else 1.0
            if varies and (node != source or weighted):
                if node != source:
                    keys, scratch = tossing.node_keys, (tossing.exact_periods, tossing.periods)
                    draw_periods(contagion.period, keys, layout.nodes[node], groups, *scratch)
                    source = int(np.int64(node))
                bound_chances(tossing.periods, hazard * weight, groups, tossing.bounds)
            elif weighted:
                scaled = in_256ths(hazard, weight)
                bound_evenly(tossing.bounds, scaled, scaled)
            prefetch(layout.nodes, layout.far[link + _U(AHEAD - 1)])
            number = link_number(layout.nodes[node], layout.nodes[layout.far[link]])
            won, settled = _toss(tossing, number, groups)
            tossing.numbers[slot] = number
            store(coins, link, won)
            store(tossing.doubts, slot, (load(tossing.in_use, 0) | settled) ^ settled)
        _resolve(layout, contagion, scaled, tossing, coins, first, size)


@inlined
def _toss(tossing: Tossing, number: Any, groups: Any) -> tuple[Vector, Vector]:
    """The lanes in which the first byte makes a link transmit, and those in which it decides."""
    none = below = above = filled(np.int8(0))
    for pair in range(_U(groups[0]) >> _U(1), _U(groups[1]) >> _U(1)):
        one, two = _U(2) * pair, _U(2) * pair + _U(1)
        first = viewed(mix(load(tossing.word_keys, one) + number), np.int8)
        second = viewed(mix(load(tossing.word_keys, two) + number), np.int8)
        for group, byte in ((one, first), (two, second)):
            bit = load(tossing.bits, group)
            below = below | where_less(byte, load(tossing.bounds, group), bit, none)
            above = above | where_less(load(tossing.bounds, _U(8) + group), byte, bit, none)
    return viewed(below, np.uint64), viewed(below | above, np.uint64)


@inlined
def _resolve(
    layout: Layout,
    contagion: Contagion,
    scaled: float,
    tossing: Tossing,
    coins: Array,
    first: Any,
    size: Any,
) -> None:
    """Settle a chunk's doubts as a single run would: one lane of each word in a round."""
    doubts, doubtful = tossing.doubts, _U(0)  # a bit for each word that is not 0
    varies, weighted = contagion.period.kind != FIXED, len(layout.weights) > 0
    hazard = contagion.rate * contagion.period.scale
    for turn in range(size):
        doubtful |= less_bits(filled(_U(0)), load(doubts, turn)) << _U(4) * turn
    while doubtful:
        words, doubtful = doubtful, _U(0)
        while words:
            word = _U(lowest_bit(words))
            words &= words - _U(1)
            slot, bit = word >> _U(2), _U(lowest_bit(doubts[word]))
            lane = _U(32) * (bit & _U(7)) + _U(8) * (word & _U(3)) + (bit >> _U(3))
            if varies:
                node = layout.nodes[layout.near[first + slot]]
                hazard = hazard_of(
                    contagion, tossing.node_keys[key_slot(int(np.int64(lane)))], node
                )
            if varies or weighted:
                scaled = in_256ths(hazard, layout.weights[first + slot] if weighted else 1.0)
            number = tossing.numbers[slot]
            if varies:
                byte = first_byte(tossing.word_keys[lane >> _U(3)], lane, number)
            else:  # the two bounds are equal
                byte = min(np.int64(scaled), 255)
            won = transmits(byte, tossing.digit_keys[lane], number, scaled)
            coins[_U(4) * first + word] |= _U(won) << bit
            doubts[word] &= doubts[word] - _U(1)
            doubtful |= _U(doubts[word] != 0) << word
