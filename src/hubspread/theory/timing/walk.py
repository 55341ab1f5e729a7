"""The early outbreak: the number B of boundary links is a random walk, absorbed at 0.

Each infection moves B by k - 2 and takes an exponential wait with mean 1/B. Runs are weighted
by their chance 1 - x^B of reaching the giant component. The network is infinite here.
"""

import math

import numpy as np

from ...base.arrays import Floats
from .curve import Curve
from .setting import FiniteDegrees

_N_STEPS = 512
_N_VARIANCE_STEPS = 128
_WIDEST_BOUNDARY = 2048


class Walk:
    """The mean and variance of the time to each size, while susceptibles are plentiful."""

    def __init__(self, setting: FiniteDegrees, curve: Curve) -> None:
        from scipy.interpolate import CubicSpline

        n_later = math.ceil(8 * math.log(2 + setting.n_nodes / _N_STEPS)) + 40
        later = _N_STEPS * np.exp(np.arange(1, n_later) / 8)
        self._sizes = np.append(np.arange(1.0, _N_STEPS + 1), later)
        means = _mean_times(setting, curve, later)
        self._mean = CubicSpline(np.log(self._sizes), means)
        # The variance of all waits from each size on measures how much of the delay is unsettled.
        waits = self._mean(np.log(self._sizes), 1) / self._sizes
        self._unsettled = np.cumsum((waits**2 * np.gradient(self._sizes))[::-1])[::-1]
        self._early_variances = _variances(setting, means[: _N_VARIANCE_STEPS + 1])
        self._last_variance = curve.delay_variance

    def mean(self, sizes: Floats) -> Floats:
        return np.asarray(self._mean(np.log(sizes)))

    def variance(self, sizes: Floats) -> Floats:
        """Exact for the first steps; then it approaches the delay's as the waits die away."""
        early = np.interp(sizes, self._sizes[:_N_VARIANCE_STEPS], self._early_variances)
        left = np.minimum(1, self.unsettled(sizes) / self.unsettled(np.array(_N_VARIANCE_STEPS)))
        # Near the threshold the approach is slower: the spread never outgrows the mean.
        stretch = np.maximum(1, self.mean(sizes) / self.mean(np.array(_N_VARIANCE_STEPS)))
        return np.asarray(
            np.minimum(left * early + (1 - left) * self._last_variance, early * stretch**2)
        )

    def unsettled(self, sizes: Floats) -> Floats:
        """The share of the waits' variance that lies beyond each size."""
        logs = np.interp(np.log(sizes), np.log(self._sizes), np.log(self._unsettled))
        return np.asarray(np.exp(logs) / self._unsettled[0])


def _mean_times(setting: FiniteDegrees, curve: Curve, later: Floats) -> Floats:
    """The mean time to sizes 1 to `_N_STEPS`, then to ``later``.

    Let P_n(s) be the mean of s^B over living walks at size n, and a_n the chance of dying at
    size n. Then P_(n+1) = P_n G1(s)/s - a_(n+1), and the mean of (1 - x^B)/B is the integral of
    P_n(s)/s from x to 1. There G1(s)/s < 1, so the recursion is stable and sums geometrically.
    """
    theta = np.exp(curve.log_theta)
    loss = np.minimum(curve.drift / theta, 1 - 1e-16)  # 1 - G1(s)/s
    weights = curve.widths / theta / setting.giant
    deaths = _deaths(setting)
    living = setting.nodes.sum() - curve.infected
    if setting.escape == 0:
        living = curve.remaining  # the same, without rounding errors where theta is tiny
    times = [0.0]
    for death in deaths[1:]:
        times.append(times[-1] + weights @ living)
        living = living * (1 - loss) - death

    def summed(n_steps: Floats) -> Floats:
        return np.asarray(-np.expm1(np.outer(n_steps, np.log1p(-loss))) / loss)

    beyond = summed(later - _N_STEPS) @ (weights * living)
    still_to_die = setting.nodes.sum() - setting.giant - deaths.sum()
    if still_to_die > 1e-9 * setting.giant:
        # Near the threshold deaths go on, falling as n^(-3/2) times the minimum of G1(s)/s a step.
        sizes = np.geomspace(_N_STEPS, _N_STEPS + 20 / loss.max(), 201)[1::2]
        shares = sizes**-0.5 * np.exp((sizes - sizes[0]) * np.log1p(-loss.max()))
        steps = np.geomspace(1, later[-1], 400)
        lost = np.interp(later[:, None] - sizes, steps, summed(steps) @ weights, left=0)
        beyond -= lost @ shares * (still_to_die / shares.sum())
    return np.array([*times, *(times[-1] + beyond)])


def _first_steps(setting: FiniteDegrees, width: int) -> tuple[Floats, Floats]:
    """The chances that the index case has 0, 1, ... links, and that a later case has 1, 2, ..."""
    low = setting.exact_degrees <= width
    first = np.bincount(setting.exact_degrees[low].astype(int), setting.exact_nodes[low], width + 1)
    return first[:-1].astype(np.float64), (first * np.arange(width + 1))[1:] / setting.mean_degree


def _deaths(setting: FiniteDegrees) -> Floats:
    """The chance that a walk dies at size 1, 2, ..., leaving out an isolated index case."""
    boundary, onward = _first_steps(setting, _N_STEPS)
    deaths = np.zeros(_N_STEPS)
    for step in range(1, _N_STEPS):
        reach = _N_STEPS - step  # B falls by at most 1 a step, so a wider one cannot die in time
        boundary = np.convolve(boundary[1 : reach + 1], onward[:reach])
        deaths[step] = boundary[0]
    return deaths


def _variances(setting: FiniteDegrees, means: Floats) -> Floats:
    """The variance of the time to sizes 1, 2, ..., from its moments at each value of B."""
    width = _WIDEST_BOUNDARY
    first, onward = _first_steps(setting, width)
    boundary = np.arange(1, width)
    survival = 1 - setting.escape**boundary
    step = np.fft.rfft(onward, 2 * width)
    moments = np.zeros((3, width - 1))  # of order 0, 1, 2, for B = 1, 2, ...
    moments[0] = first[1:]
    # Walks that outgrow the table share one wait, which the known means fix.
    outgrown = np.array([setting.nodes.sum() - first[1:].sum(), 0, 0])
    variances = []
    for next_mean in means[1:]:
        _, mean, square = (moments @ survival + outgrown) / setting.giant
        variances.append(max(0.0, square - mean**2))
        moments[1] += moments[0] / boundary
        moments[2] += 2 * moments[1] / boundary
        if outgrown[0] > 1e-6:
            wait = (next_mean * setting.giant - moments[1] @ survival - outgrown[1]) / outgrown[0]
            outgrown[1] += wait * outgrown[0]
            outgrown[2] += 2 * wait * outgrown[1]
        moved = np.fft.irfft(np.fft.rfft(moments, 2 * width) * step)[:, :width]
        outgrown += moments.sum(axis=1) - moved.sum(axis=1)
        moments = moved[:, 1:]
    return np.array(variances)
