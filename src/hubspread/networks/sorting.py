"""Sorting links, and ranking whole numbers, in time proportional to their count."""

import math

import numpy as np

from ..base.arrays import Array, Floats, Indices, Integers
from ..base.compiling import bit_count, kernel, prefetch
from ..base.interpreting import interpreted_up_to

_WIDEST_DIGIT = 12
_FEW = 2**12
_ONE = np.uint64(1)


def sort_links(codes: Array, weights: Floats | None = None) -> None:
    """Sort 64-bit link codes in place: a radix sort on the bits that their two halves use.

    Their ``weights`` move with them, and keep their order among equal codes.
    """
    weights = np.empty(0) if weights is None else weights
    if len(codes) < _FEW:
        if len(weights):
            weights[:] = weights[np.argsort(codes, kind="stable")]
        codes.sort()
        return
    if (codes[1:_FEW] >= codes[: _FEW - 1]).all() and (codes[1:] >= codes[:-1]).all():
        return  # as the entries of a matrix come
    n_bits = max(1, int(codes.view(np.uint32).max()).bit_length())
    width = math.ceil(n_bits / math.ceil(n_bits / _WIDEST_DIGIT))
    spare, spare_weights = np.empty_like(codes), np.empty_like(weights)
    for half in (0, 32):  # equally many passes each, so the last one ends in `codes`
        for shift in range(half, half + n_bits, width):
            places = np.zeros(1 << width, np.int64)
            _distribute(codes, weights, np.uint64(shift), places, spare, spare_weights)
            codes, spare, weights, spare_weights = spare, codes, spare_weights, weights


@kernel
def _distribute(
    codes: Array, weights: Floats, shift: np.uint64, places: Integers, ordered: Array, moved: Floats
) -> None:
    """A stable counting sort on one digit."""
    mask = np.uint64(len(places) - 1)
    for code in codes:
        places[code >> shift & mask] += 1
    total = 0
    for digit in range(len(places)):
        total, places[digit] = total + places[digit], total
    for link, code in enumerate(codes):
        place = np.uint64(places[code >> shift & mask])
        ordered[place] = code
        if len(weights):
            moved[place] = weights[link]
        places[code >> shift & mask] += 1


def rank(numbers: Indices) -> tuple[Indices, Integers]:
    """Each number's place among the distinct ones, and those in rising order.

    One bit marks each value, so that the table stays in the cache.
    """
    marks = np.zeros(int(numbers.max()) // 64 + 1, "<u8")
    _mark(numbers, marks)
    counts = np.bitwise_count(marks)
    places = np.empty(len(numbers), np.uint32)
    _look_up(numbers, marks, np.cumsum(counts, dtype=np.uint32) - counts, places)
    return places, np.flatnonzero(np.unpackbits(marks.view(np.uint8), bitorder="little"))


@interpreted_up_to(5000)
@kernel
def _mark(numbers: Indices, marks: Array) -> None:
    for number in numbers:
        marks[np.uint32(number >> 6)] |= _ONE << np.uint64(number & 63)


@interpreted_up_to(5000)
@kernel
def _look_up(numbers: Indices, marks: Array, before: Indices, places: Indices) -> None:
    for position, number in enumerate(numbers):
        word, ahead = np.uint32(number >> 6), numbers[min(position + 32, len(numbers) - 1)] >> 6
        prefetch(marks, ahead)
        prefetch(before, ahead)
        lower = marks[word] & ((_ONE << np.uint64(number & 63)) - _ONE)
        places[position] = before[word] + bit_count(lower)
