"""Quick bounds on a link's chance in each of 256 runs, when each run has its own periods.

Bounds are in 256ths, stored less 128. A coin's first byte below the lower bound transmits, and
one above the upper bound does not. The coins in between are settled by exact arithmetic, so the
rounding here changes no result as long as it stays within `_MARGIN`.
"""

from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.compiling import helper, inlined
from ...base.streams import mix, step
from ..clocks import EXPONENTIAL, Span, draw_many
from .lengths import exponentials
from .vectors import Vector, filled, less_bits, load, store, viewed, where_less

_U, _F = np.uint64, np.float32
_MARGIN = 0.05  # the error of `_in_256ths` is below 0.01
_ROUNDER = 1.5 * 2**23  # a float32 plus this has the nearest whole number in its last bits


@inlined
def key_slot(lane: int) -> int:
    """Where a lane's key must stand, for its bounds to come out in the order of the lanes."""
    return (lane & ~31) + 8 * (lane & 3) + (lane & 4) + (lane >> 3 & 3)


@inlined
def bound_evenly(bounds: Array, low: float, high: float) -> None:
    for group in range(8):
        store(bounds, group, filled(np.int8(min(int(low), 255) - 128)))
        store(bounds, 8 + group, filled(np.int8(min(int(high), 255) - 128)))


@helper
def draw_periods(
    period: Span, keys: Array, node: Any, groups: Any, exact: Array, periods: Array
) -> None:
    """A node's periods over their scale, in these groups of 32 lanes, to within 2e-5 of each."""
    eights, unsure = range(_U(4 * groups[0]), _U(4 * groups[1])), period.kind != EXPONENTIAL
    if not unsure:
        for eight in eights:
            one = mix(load(keys, _U(2) * eight) + step(node))
            two = mix(load(keys, _U(2) * eight + _U(1)) + step(node))
            store(periods, eight, viewed(one >> 33 | two >> 33 << 32, np.float32))
        for eight in eights:
            drawn = exponentials(viewed(load(periods, eight), np.int32) ^ 0x7FFFFFFF)
            store(periods, eight, drawn)
            # In the far tails, 31 random bits are too few.
            unsure |= less_bits(drawn, filled(_F(5e-5))) | less_bits(filled(_F(10)), drawn) != 0
    if unsure:
        first, count = 32 * groups[0], 32 * (groups[1] - groups[0])
        draw_many(Span(period.kind, 1.0, period.shape), keys[first:], node, count, exact[first:])
        for eight in eights:
            for slot in range(8):
                periods[_U(8) * eight + _U(slot)] = exact[
                    _U(8) * eight + _U(4 * slot % 8 + slot // 2)
                ]


@inlined
def _in_256ths(hazards: Vector) -> Vector:
    """256 (1 - exp(-hazard)), from a short series for exp(-hazard / 16), squared four times."""
    x = where_less(hazards, filled(_F(12)), hazards, filled(_F(12))) * (-1 / 16)
    power = (((x * (1 / 24) + 1 / 6) * x + 1 / 2) * x + 1) * x + 1
    for _ in range(4):
        power = power * power
    return power * -256 + 256


@inlined
def _floor(scaled: Vector) -> Vector:
    """Rounded down, to between 0 and 255."""
    least, most = filled(_F(0)), filled(_F(255))
    scaled = scaled - 0.5
    scaled = where_less(scaled, most, where_less(least, scaled, scaled, least), most)
    return viewed(scaled + _ROUNDER, np.uint32) & 255


@helper
def bound_chances(periods: Array, rate: float, groups: Any, bounds: Array) -> None:
    """Bounds on 1 - exp(-rate x period): 256 lower ones, then 256 upper ones."""
    if not 0 < rate < 1e20:  # beyond single precision, every coin is left in doubt
        bound_evenly(bounds, 0.0, 255.0 if rate > 0 else 0.0)
        return
    for group in range(groups[0], groups[1]):
        low = high = filled(np.uint32(0))
        for part in range(4):
            scaled = _in_256ths(load(periods, 4 * group + part) * rate)
            low = low | _floor(scaled - _MARGIN) << 8 * part
            high = high | _floor(scaled + _MARGIN) << 8 * part
        store(bounds, group, viewed(low ^ 0x80808080, np.int8))
        store(bounds, 8 + group, viewed(high ^ 0x80808080, np.int8))
