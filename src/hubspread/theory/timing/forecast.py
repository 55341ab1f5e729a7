"""The time to each size, in units of 1/rate: the early walk, slowed as the curve saturates."""

import numpy as np

from ...base.arrays import Floats
from .curve import SCORES, Curve
from .setting import FiniteDegrees
from .walk import Walk

_SIZES_AT_ONCE = 4096
_LAST_SHAPE = 1000  # the gamma law is slow to invert, and has little weight beyond this size


class TimeForecast:
    """At large sizes the walk tends to the exponential beginning of the shifted curve.

    So the walk plus the curve's lag behind that beginning is the walk at small sizes and the
    shifted curve at large ones, with no point of hand-over to choose.
    """

    def __init__(self, setting: FiniteDegrees) -> None:
        self._curve = Curve(setting)
        self._walk = Walk(setting, self._curve)

    def mean(self, sizes: Floats) -> Floats:
        return self._walk.mean(sizes) + self._curve.slowing(sizes)[0]

    def sd(self, sizes: Floats) -> Floats:
        return np.sqrt(self._walk.variance(sizes) + self._curve.slowing(sizes)[1])

    def quantiles(self, sizes: Floats, probabilities: Floats) -> Floats:
        """One row a size, one column a probability."""
        from scipy.special import ndtri

        return self._at_scores(sizes, ndtri(probabilities))

    def reached_by(self, sizes: Floats, times: Floats) -> Floats:
        """The probability that each size (rows) is reached by each time (columns)."""
        from scipy.special import ndtr

        scores = np.empty((len(sizes), len(times)))
        for begin in range(0, len(sizes), _SIZES_AT_ONCE):
            table = self._at_scores(sizes[begin : begin + _SIZES_AT_ONCE], SCORES)
            for row, quantiles in enumerate(table, begin):
                scores[row] = np.interp(times, quantiles, SCORES)
        # Stretch the tabulated range of probabilities to run from 0 to 1.
        lowest, highest = ndtr(SCORES[[0, -1]])
        reached = np.where(times > 0, (ndtr(scores) - lowest) / (highest - lowest), 0)
        return np.where(sizes[:, None] == 1, 1.0, reached)

    def _at_scores(self, sizes: Floats, scores: Floats) -> Floats:
        """Quantiles: those of a gamma law at first, and the delay's once that has settled."""
        from scipy.special import gammaincinv, ndtr

        mean, sd = self.mean(sizes)[:, None], self.sd(sizes)[:, None]
        shaped, rows = np.unique(sizes.clip(2, _LAST_SHAPE), return_inverse=True)
        shapes = (self._walk.mean(shaped) ** 2 / self._walk.variance(shaped))[:, None]
        standard = (gammaincinv(shapes, ndtr(scores)) - shapes) / np.sqrt(shapes)
        early = (mean + sd * standard[rows]).clip(0)
        late = (mean + sd * np.interp(scores, SCORES, self._curve.delay_scores)).clip(0)
        share = np.minimum(1, self._walk.unsettled(sizes) / self._walk.unsettled(np.array(2)))[
            :, None
        ]
        return np.asarray(share * early + (1 - share) * late)
