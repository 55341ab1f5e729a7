"""Random lengths of time, and time under distancing."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats
from ..base.compiling import helper, inlined
from ..base.functions import sine
from ..base.streams import Key, bits, exponential, uniform

FIXED, EXPONENTIAL, GAMMA, LOG_NORMAL, WEIBULL = range(5)

# The numbers that a case draws from its own stream.
LATENCY, ILLNESS = range(2)


class Span(NamedTuple):
    """A distribution: ``scale`` times a standard variable of this kind and shape."""

    kind: int
    scale: float
    shape: float


class Windows(NamedTuple):
    """The rate is multiplied by ``factors[i]`` up to ``ends[i]``, and by 1 after the last."""

    ends: Floats
    factors: Floats


@inlined
def draw(span: Span, key: Key, counter: int) -> Any:
    if span.kind == FIXED:
        return span.scale
    if span.kind == EXPONENTIAL:
        return span.scale * exponential(key, counter)
    return _draw_shaped(span, key, counter)


@helper
def _draw_shaped(span: Span, key: Key, counter: int) -> Any:
    if span.kind == GAMMA:
        return span.scale * _gamma(bits(key, counter), span.shape)
    if span.kind == WEIBULL:
        return span.scale * exponential(key, counter) ** (1 / span.shape)
    return span.scale * math.exp(span.shape * _normal(bits(key, counter), 0))


@helper
def draw_many(span: Span, keys: Array, counter: int, count: int, lengths: Floats) -> None:
    """What `draw` gives for each of the first ``count`` keys. The common kinds are vectorised."""
    if span.kind == EXPONENTIAL:
        for case in range(count):
            lengths[case] = span.scale * exponential(keys[case], counter)
        return
    is_quick = span.kind == GAMMA and span.shape >= 1
    if is_quick:
        centre = span.shape - 1 / 3
        spread = 1 / math.sqrt(9 * centre)
        for case in range(count):
            key = bits(keys[case], counter)
            step = spread * _normal(key, 0)
            # The logarithm of the chance to accept is above -3/4 centre step**4 / min(1, 1 + step).
            is_sure = uniform(key, 2) * min(1.0, 1 + step) > 0.75 * centre * (step * step) ** 2
            lengths[case] = span.scale * (centre * (1 + step) ** 3) if is_sure else -1.0
    for case in range(count):
        if not is_quick or lengths[case] < 0:
            lengths[case] = draw(span, keys[case], counter)


@inlined
def _normal(key: Key, counter: int) -> float:
    """Box and Muller (1958). It uses this number and the next."""
    angle = math.pi * (uniform(key, counter + 1) - 0.5)
    return math.sqrt(2 * exponential(key, counter)) * sine(angle)


@helper
def _gamma(key: Key, shape: float) -> float:
    """Marsaglia and Tsang (2000); a shape below 1 is drawn at shape + 1 and shrunk."""
    shrink = math.exp(-exponential(key, -1) / shape) if shape < 1 else 1.0
    centre = shape + 2 / 3 if shape < 1 else shape - 1 / 3
    spread, counter = 1 / math.sqrt(9 * centre), 0
    while True:
        normal = _normal(key, counter)
        cube = (1 + spread * normal) ** 3
        if cube > 0:
            accepted = normal**2 / 2 + centre * (1 - cube + math.log(cube))
            if math.log(1 - uniform(key, counter + 2)) < accepted:
                return shrink * (centre * cube)
        counter += 3


@helper
def draw_remainder(span: Span, key: Key, age: float) -> Any:
    """What is left of a period that has already lasted ``age``. A fixed one may be over."""
    if span.kind == FIXED:
        return max(0.0, span.scale - age)
    if span.kind == EXPONENTIAL:
        return span.scale * exponential(key, 0)
    spent, counter = age / span.scale, 0
    if span.kind == WEIBULL:
        return span.scale * (spent**span.shape + exponential(key, 0)) ** (1 / span.shape) - age
    # In the tail, an exponential step beyond the age is proposed, and accepted by the densities.
    border = spent - span.shape if span.kind == GAMMA else math.log(spent) / span.shape - 0.5
    while True:
        step, bound = exponential(key, counter), exponential(key, counter + 1)
        if not border > 0:
            length = draw(span, key, counter + 2)
        elif span.kind == GAMMA:
            slope = max(0.0, span.shape - 1) / spent
            step /= 1 - slope
            is_accepted = slope * step - (span.shape - 1) * math.log1p(step / spent) < bound
            length = span.scale * (spent + step) * is_accepted
        else:
            step /= border + 0.5
            length = age * math.exp(span.shape * step) * (step**2 / 2 < bound)
        if length >= age and length > 0:
            return length - age
        counter += 3


@inlined
def window_at(windows: Windows, time: float) -> tuple[float, float]:
    """The factor of distancing just after this time, and until when it holds."""
    for window in range(len(windows.ends)):
        if time < windows.ends[window]:
            return windows.factors[window], windows.ends[window]
    return 1.0, np.inf


@inlined
def after(windows: Windows, time: float, wait: float) -> Any:
    """When a wait that begins at ``time`` ends, if it elapses at each window's factor."""
    for window in range(len(windows.ends)):
        end, factor = windows.ends[window], windows.factors[window]
        if time < end:
            if factor > 0:
                if time + wait / factor < end:
                    return time + wait / factor
                wait = max(0.0, wait - factor * (end - time))
            time = end
    return time + wait
