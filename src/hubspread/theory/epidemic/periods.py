"""Means over the distribution of a period."""

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...models.periods import (
    Drawn,
    Exponential,
    Fixed,
    Gamma,
    LogNormal,
    Period,
    Weibull,
    gamma_shape,
    log_width,
    mean_of,
    power_and_scale,
    share_ended,
)

_WIDEST_SCORE = 9


def lengths_and_weights(period: Period) -> tuple[Floats, Floats]:
    """A rule for means over the period: the trapezoid rule in its standard normal score."""
    if isinstance(period, Fixed):
        return np.array([mean_of(period)]), np.ones(1)
    width = log_width(period) if isinstance(period, LogNormal) else gamma_shape(period) ** -0.5
    scores = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, round(90 * min(max(1, width), 50)))
    weights = np.exp(-(scores**2) / 2)
    return _at_scores(period, scores), weights / weights.sum()


def earliest_ends(periods: Sequence[Period]) -> list[tuple[Floats, Floats]]:
    """For each of several competing periods, a rule for means over the cases that it ends first.

    The weights of all add up to 1. Of fixed periods that are equally long, the first wins.
    """
    from scipy.special import ndtr, ndtri

    if len(periods) < 2:
        return list(map(lengths_and_weights, periods))
    fixed = [mean_of(x) if isinstance(x, Fixed) else math.inf for x in periods]
    drawn = {n: period for n, period in enumerate(periods) if not isinstance(period, Fixed)}
    limit, scores = min(fixed), np.linspace(-7, 7, 29)
    # Between these times every period's distribution is smooth, however narrow it is.
    times = np.unique([0, limit, *(t for x in drawn.values() for t in _at_scores(x, scores))])
    points, masses = np.polynomial.legendre.leggauss(6)
    rules = []
    for number in range(len(periods)):
        lengths, weights = np.array([limit]), np.array([float(number == np.argmin(fixed))])
        if number in drawn:
            edges = share_ended(drawn[number], times[times <= limit])
            halves = np.diff(edges)[:, None] / 2
            shares = (edges[:-1, None] + halves * (1 + points)).ravel().clip(1e-300, ndtr(8))
            lengths, weights = _at_scores(drawn[number], ndtri(shares)), (halves * masses).ravel()
        for other in drawn.keys() - {number}:
            weights = weights * (1 - share_ended(drawn[other], lengths))
        rules.append((lengths, weights))
    total = sum(weights.sum() for _, weights in rules)
    return [(lengths, weights / total) for lengths, weights in rules]


def _at_scores(period: Drawn, scores: Floats) -> Floats:
    """The quantiles at these standard normal scores."""
    from scipy.special import gammainccinv, gammaincinv, log_ndtr, ndtr

    mean = mean_of(period)
    if isinstance(period, LogNormal):
        width = log_width(period)
        return np.asarray(mean * np.exp(width * scores - width**2 / 2))
    if isinstance(period, Weibull):
        power, scale = power_and_scale(period)
        return np.asarray(scale * (-log_ndtr(-scores)) ** (1 / power))
    shape, tail = gamma_shape(period), ndtr(-abs(scores))
    quantiles = np.where(scores < 0, gammaincinv(shape, tail), gammainccinv(shape, tail))
    return np.asarray(mean * quantiles / shape)


def share_beyond(period: Period, starts: Floats, width: float) -> Floats:
    """Prob(period > x), averaged over x from each of ``starts`` to ``width`` later."""
    from scipy.special import gammaincc, ndtr

    mean = mean_of(period)
    if isinstance(period, Fixed):
        return np.asarray(np.clip((mean - starts) / width, 0, 1))
    shape, edges = gamma_shape(period), np.append(starts, starts[-1] + width)
    scaled = np.maximum(edges / mean, 1e-300)
    if isinstance(period, LogNormal):
        spread = log_width(period)
        scores = spread / 2 - np.log(scaled) / spread
        weighted, plain = ndtr(scores), ndtr(scores - spread)
    elif isinstance(period, Weibull):
        power, scale = power_and_scale(period)
        hazard = np.exp(np.minimum(power * np.log(scaled * mean / scale), 700))
        weighted, plain = gammaincc(1 + 1 / power, hazard), np.exp(-hazard)
    else:
        weighted, plain = gammaincc(shape + 1, shape * scaled), gammaincc(shape, shape * scaled)
    overshoot = mean * weighted - edges * np.where(edges > 0, plain, 1)  # E max(period - x, 0)
    return np.asarray(np.clip(-np.diff(overshoot) / width, 0, 1))


def upper_end(period: Period) -> float:
    """A length that the period exceeds only once in ten million."""
    from scipy.special import ndtri

    if isinstance(period, Fixed):
        return mean_of(period)
    return float(_at_scores(period, -ndtri(np.array([1e-7])))[0])


def log_laplace(period: Period, decay: float) -> float:
    """ln E exp(-decay tau); infinite where the mean diverges."""
    mean = mean_of(period)
    if isinstance(period, Fixed):
        return -decay * mean
    # A Weibull period whose sd is its mean is exponential; a wider one has a longer tail.
    if isinstance(period, LogNormal) or (isinstance(period, Weibull) and gamma_shape(period) != 1):
        from scipy.special import logsumexp

        if decay < 0 and (isinstance(period, LogNormal) or gamma_shape(period) < 1):
            return math.inf
        lengths, weights = lengths_and_weights(period)
        ended = float(weights @ -np.expm1(np.minimum(-decay * lengths, 700)))
        return (
            math.log1p(-ended)
            if abs(ended) < 0.5
            else float(logsumexp(-decay * lengths, b=weights))
        )
    shape = gamma_shape(period)
    scaled = decay * mean / shape
    return -shape * math.log1p(scaled) if scaled > -1 else math.inf


def chance_within(period: Period, rate: float) -> float:
    """1 - E exp(-rate tau): the chance that an event at this rate comes within the period."""
    return abs(math.expm1(log_laplace(period, rate)))


def chances_within(period: Period, rates: Floats) -> Floats:
    """`chance_within` at many rates."""
    if isinstance(period, Exponential | Gamma):
        shape = gamma_shape(period)
        return np.asarray(-np.expm1(-shape * np.log1p(rates * mean_of(period) / shape)))
    lengths, weights = lengths_and_weights(period)
    return np.asarray(-np.expm1(-np.outer(rates, lengths)) @ weights)
