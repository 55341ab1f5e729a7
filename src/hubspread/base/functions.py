"""The logarithm and the sine as plain arithmetic, so that a loop over them is vectorised.

Calls to the C library would keep it to one number at a time. Both are good to a few last bits.
"""

import math
from typing import Any

import numpy as np

from .compiling import inlined, multiply_add

_ROOT_HALF, _ONE = np.array([0.5**0.5, 1]).view(np.uint64)
_TWO_TO_52 = np.float64(2**52).view(np.uint64)
_FRACTION = np.uint64(2**52 - 1)
_LOG_TWO = math.log(2)
_ARTANH_SERIES = tuple(2 / (2 * power + 1) for power in range(10))
_SINE_SERIES = tuple((-1) ** power / math.factorial(2 * power + 1) for power in range(10))


@inlined
def _polynomial(terms: Any, x: float) -> float:
    """Of ten terms, in pairs (Estrin's scheme), so that few steps wait for each other."""
    square = x * x
    low = multiply_add(multiply_add(terms[3], x, terms[2]), square, terms[1] * x)
    high = multiply_add(
        multiply_add(terms[7], x, terms[6]), square, multiply_add(terms[5], x, terms[4])
    )
    fourth = square * square
    high = multiply_add(multiply_add(terms[9], x, terms[8]), fourth, high)
    return float(multiply_add(high, fourth, low) + terms[0])


@inlined
def logarithm(number: float) -> float:
    """Of a positive, normal number: 2**power x (1 + s) / (1 - s) has power ln 2 + 2 artanh s."""
    shifted = np.float64(number).view(np.uint64) + (_ONE - _ROOT_HALF)
    power = np.uint64(shifted >> np.uint64(52) | _TWO_TO_52).view(np.float64) - (2.0**52 + 1023)
    near_one = np.uint64((shifted & _FRACTION) + _ROOT_HALF).view(np.float64)
    s = (near_one - 1) / (near_one + 1)
    return multiply_add(power, _LOG_TWO, s * _polynomial(_ARTANH_SERIES, s * s))


@inlined
def sine(angle: float) -> float:
    """Of an angle between -pi / 2 and pi / 2."""
    return angle * _polynomial(_SINE_SERIES, angle * angle)
