"""Times that are equal on paper, such as 0.1 + 0.2 and 0.3, are one moment.

Two times count as one moment if they differ by no more than rounding can explain. The margin is
relative, so no tie depends on the unit of time. No time is changed, so this is no time step.
"""

from typing import Any

import numpy as np

from ..base.compiling import inlined
from ..base.streams import Key

#: About a thousand roundings.
MARGIN = 2.0**-42


@inlined
def just_after(time: float) -> float:
    return time * (1 + MARGIN)


@inlined
def just_before(time: float) -> float:
    return time * (1 - MARGIN)


@inlined
def time_bits(time: float) -> Key:
    """A time's 64 bits. For times of 0 or more they sort as the times do."""
    return np.float64(time).view(np.uint64)


@inlined
def time_of(bits: Key) -> Any:
    return np.uint64(bits).view(np.float64)
