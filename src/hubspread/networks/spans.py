"""Compiled work on labels and other cells that stay in one text, each known by its span there."""

import secrets
from typing import Any

import numpy as np

from ..base.arrays import Array, Flags, Integers
from ..base.compiling import inlined, kernel, lean_kernel, prefetch
from ..base.interpreting import interpreted_up_to
from ..base.streams import bits

#: The kinds of cell. An integer is held as its value, and the others as their spans.
INTEGER, BARE, QUOTED = 0, 1, 2
LENGTH_BITS = 24
#: Most bytes of a cell, label or value, in any format.
LONGEST_CELL = 2**LENGTH_BITS - 1
_FEW_CELLS = 10_000
_LOW = 2**32 - 1
_POINT, _ZERO = b".0"


def number(data: Flags, values: Integers, kinds: Flags) -> tuple[Array, int, Flags]:
    """Each cell's code, and the number of distinct cells, which move to the front.

    Their spans then refer to the new text that is returned, where they lie closer together.
    """
    codes = np.empty(len(values), np.uint32)
    _hash(values, data, kinds, secrets.randbits(63), codes)
    # One hash in 256 tells how many cells differ, so that the table need be no larger.
    about = 256 * len(np.unique(codes[codes < 2**24]))
    size = min(5 * about // 2 + 2**16, len(values) * 5 // 4 + 1, 2**31)
    pool = np.empty(len(data), np.uint8)  # takes up memory only as far as it is filled
    return codes, _number(values, data, kinds, np.zeros(size, np.int64), codes, pool), pool


def number_texts(texts: list[Any]) -> Array | None:
    """Each text's code, in the order first met; None unless all are short and hold no zero byte."""
    try:
        data = np.frombuffer("\0".join(texts).encode(errors="surrogatepass"), np.uint8)
    except TypeError:
        return None
    ends = np.append(np.flatnonzero(data == 0), len(data))
    lengths = np.diff(ends, prepend=-1) - 1
    if len(ends) != len(texts) or lengths.max() > LONGEST_CELL:
        return None
    values = (ends - lengths) << LENGTH_BITS | lengths
    return number(data, values, np.full(len(values), BARE, np.uint8))[0]


@inlined
def _byte(data: Flags, span: int, offset: int) -> Any:
    return data[np.uint64((span >> LENGTH_BITS) + offset)]


@interpreted_up_to(10 * _FEW_CELLS)
@kernel
def join(spans: Integers, data: Flags) -> Flags:
    """The text of these cells, each followed by a zero byte."""
    joined, end = np.zeros((spans & LONGEST_CELL).sum() + len(spans), np.uint8), 0
    for span in spans:
        for offset in range(span & LONGEST_CELL):
            joined[end + offset] = _byte(data, span, offset)
        end += (span & LONGEST_CELL) + 1
    return joined


@interpreted_up_to(_FEW_CELLS)
@lean_kernel
def short_decimals(values: Integers, data: Flags, kinds: Flags, amounts: Array) -> None:
    """The value of each cell such as 12 or 0.125, and NaN for the others.

    Up to 15 digits, both they and the power of ten are exact, so the quotient is rounded rightly.
    """
    for cell, value in enumerate(values):
        length = value & LONGEST_CELL
        amounts[cell] = value if kinds[cell] == INTEGER else np.nan
        if kinds[cell] == INTEGER or not 1 < length < 16:
            continue
        digits, scale = 0, 0
        for offset in range(length):
            byte: Any = np.int64(_byte(data, value, offset))
            if byte == _POINT and not scale:
                scale = 1
            elif 0 <= byte - _ZERO <= 9:
                digits, scale = 10 * digits + byte - _ZERO, 10 * scale
            else:
                break
        else:
            amounts[cell] = digits / max(scale, 1)


@inlined
def _same_text(data: Flags, span: int, pool: Flags, other: int) -> bool:
    if (span ^ other) & LONGEST_CELL:
        return False
    for offset in range(span & LONGEST_CELL):
        if _byte(data, span, offset) != _byte(pool, other, offset):
            return False
    return True


@interpreted_up_to(_FEW_CELLS)
@lean_kernel
def _hash(values: Integers, data: Flags, kinds: Flags, key: int, hashes: Array) -> None:
    for cell, value in enumerate(values):
        digest = np.uint64(value if kinds[cell] == INTEGER else key)
        for offset in range(0 if kinds[cell] == INTEGER else value & LONGEST_CELL):
            digest = (digest ^ _byte(data, value, offset)) * np.uint64(0x100000001B3)
        hashes[cell] = bits(key, digest) >> np.uint64(32)


@interpreted_up_to(_FEW_CELLS)
@lean_kernel
def _number(
    values: Integers, data: Flags, kinds: Flags, slots: Array, codes: Array, pool: Flags
) -> int:
    """Number equal cells alike, move the distinct ones to the front, and return their count.

    ``codes`` holds the cells' hashes at first. Each of the ``slots`` of the hash table holds a
    hash and a code plus 1. Cells are compared byte by byte, so hashes affect only the speed.
    """
    count, size, end = 0, len(slots), 0
    for cell in range(len(values)):
        if cell + 24 < len(values):
            prefetch(slots, np.int64(codes[cell + 24]) * size >> 32)
            known = slots[np.int64(codes[cell + 16]) * size >> 32] & _LOW
            prefetch(values, known - 1)
            prefetch(kinds, known - 1)
            known = slots[np.int64(codes[cell + 8]) * size >> 32] & _LOW
            prefetch(pool, values[max(known, 1) - 1] >> LENGTH_BITS)
        value, kind, digest = values[cell], kinds[cell], np.int64(codes[cell])
        slot = digest * size >> 32
        while slots[slot]:
            known = (slots[slot] & _LOW) - 1
            if slots[slot] >> 32 & _LOW == digest:
                if kind == INTEGER or kinds[known] == INTEGER:
                    if kind == kinds[known] and value == values[known]:
                        break
                elif _same_text(data, value, pool, values[known]):
                    break
            slot = slot + 1 if slot + 1 < size else np.int64(0)
        if not slots[slot]:
            if kind != INTEGER:
                length = value & LONGEST_CELL
                for offset in range(length):
                    pool[end + offset] = _byte(data, value, offset)
                value, end = end << LENGTH_BITS | length, end + length
            values[count], kinds[count] = value, kind
            count += 1
            slots[slot] = digest << 32 | count
        codes[cell] = (slots[slot] & _LOW) - 1
    return count
