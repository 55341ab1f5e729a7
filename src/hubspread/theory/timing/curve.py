"""The deterministic SI curve, and the random delay that shifts it. Time is in units of 1/rate.

theta, the probability that a link has not yet transmitted, falls from 1 to x as
d theta/du = G1(theta) - theta. The grid is uniform in v = ln((1 - theta)/(theta - x)), in which
both ends of the curve are straight lines and the trapezoid rule converges exponentially.
"""

import math
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from .setting import FiniteDegrees

_STEP = 0.05
_N_SAMPLES = 2**15
_HIGHEST_FREQUENCY = 8  # times rho; beyond it, dividing by the gamma function amplifies noise

#: Quantiles are tabulated at the probabilities that have these standard normal scores.
SCORES = np.linspace(-3.8, 3.8, 153)


class Curve:
    """Arrays over the grid.

    Attributes
    ----------
    log_theta, widths
        ln(theta), and each point's weight in an integral over theta.
    infected, remaining
        1 - G0(theta) and G0(theta) - G0(x).
    slope
        G0'(theta).
    drift
        theta - G1(theta).
    time
        u, scaled so that 1 - theta tends to exp(rho u) at early times.
    """

    def __init__(self, setting: FiniteDegrees) -> None:
        from scipy.interpolate import CubicSpline

        self.setting = setting
        x, degrees = setting.escape, setting.degrees
        v = np.arange(-math.log(setting.n_ends) - 25, 42, _STEP)
        fallen, to_fall = (1 - x) / (1 + np.exp(-v)), (1 - x) / (1 + np.exp(v))
        early = v < 0
        self.log_theta = np.where(early, np.log1p(-fallen * early), np.log(x + to_fall))
        self.widths = _STEP * fallen * to_fall / (1 - x)
        log_ratio = -np.log1p(to_fall / x) if x else np.full(len(v), -1e3)

        def drops(powers: Floats, weights: Floats) -> tuple[Floats, Floats]:
            """1 - G(theta) and G(theta) - G(x), each a sum of positive terms."""
            logs = np.outer(self.log_theta, powers)
            above_end = np.exp(logs) * -np.expm1(np.outer(log_ratio, powers))
            return -np.expm1(logs) @ weights, above_end @ weights

        self.infected, self.remaining = drops(degrees, setting.nodes)
        passed, to_pass = drops(degrees - 1, setting.ends)
        self.drift = np.where(early, passed - fallen, to_fall - to_pass)
        self.slope = setting.mean_degree * (
            np.exp(np.outer(self.log_theta, degrees - 1)) @ setting.ends
        )
        pace = CubicSpline(v, self.widths / _STEP / self.drift)
        self.time = math.log(fallen[0]) / setting.growth + pace.antiderivative()(v)

        weights = self.slope * self.widths / setting.giant  # -d phi
        self._centre = float(weights @ self.time)
        spread = float(weights @ (self.time - self._centre) ** 2)
        self.delay_variance = max(0.0, spread - (math.pi / setting.growth) ** 2 / 6)

    def slowing(self, sizes: Floats) -> tuple[Floats, Floats]:
        """What running out of susceptibles adds to the mean time, and to its variance.

        The mean is the curve's lag behind its own exponential beginning. The variance is that
        of the longer waits, which matter for the last few nodes.
        """
        from scipy.integrate import cumulative_trapezoid
        from scipy.interpolate import CubicSpline

        setting = self.setting
        kept = np.minimum(self.infected, self.remaining) * setting.n_nodes > 1e-6
        infected, slope = self.infected[kept], self.slope[kept]
        progress = np.log(infected / self.remaining[kept])
        lag = self.time[kept] - np.log(infected / setting.mean_degree) / setting.growth
        longer_waits = (slope * self.drift[kept]) ** -2.0 - (setting.growth * infected) ** -2.0
        steps = longer_waits * slope * self.widths[kept] / setting.n_nodes
        variance = cumulative_trapezoid(steps, initial=0)

        # Half a node less makes the integral match the sum over whole nodes, up to the last.
        asked = np.append(1, sizes) - 0.5
        at = np.log(asked / np.maximum(setting.giant * setting.n_nodes - asked, 0.25))
        lag, variance = CubicSpline(progress, lag)(at), np.interp(at, progress, variance)
        return lag[1:] - lag[0], variance[1:] - variance[0]

    @cached_property
    def delay_scores(self) -> Floats:
        """The delay's quantiles at `SCORES`, less its mean, in standard deviations.

        The density -d phi/du is that of the delay plus ln(E)/rho, E being exponential. So its
        Fourier transform, divided by that of ln(E)/rho, is the delay's.
        """
        from scipy.interpolate import CubicSpline
        from scipy.special import gamma, ndtr

        growth = self.setting.growth
        kept = np.minimum(self.infected, self.remaining) > 1e-14 * self.setting.giant
        time, density = self.time[kept], (self.slope * self.drift)[kept]
        grid, step = np.linspace(time[0], time[-1], _N_SAMPLES, retstep=True)
        transform = np.fft.rfft(np.exp(CubicSpline(time, np.log(density))(grid)))
        frequencies = 2 * np.pi * np.fft.rfftfreq(_N_SAMPLES, float(step)) / growth
        frequencies = frequencies[frequencies < _HIGHEST_FREQUENCY]
        delay = np.fft.irfft(transform[: len(frequencies)] / gamma(1 - 1j * frequencies), len(grid))
        below = np.maximum.accumulate(np.cumsum(delay) / delay.sum())
        quantiles = np.interp(ndtr(SCORES), below, grid + step / 2)
        mean = self._centre + np.euler_gamma / growth
        return np.asarray((quantiles - mean) / math.sqrt(self.delay_variance))
