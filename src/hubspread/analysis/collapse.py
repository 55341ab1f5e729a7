"""Fit curves for several sizes N to y = N^a F((x - x_c) N^b), with no starting values.

ln F is a polynomial in the inverse hyperbolic sine of its argument, which suits the power laws on
both sides of a transition. It and a enter linearly, so only x_c and b are searched for. Scaling
holds only near x_c, so the points count less and less beyond a window there.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats

_DEGREE = 5
#: The window's half-width, in the units of a `Collapse`. It is widened until it holds so many
#: points of the second largest size.
_WINDOW, _FEWEST_POINTS = 1.5, 5
_FIRST_GUESSES = np.linspace(-0.2, 1.2, 57), np.geomspace(0.1, 1.6, 9)
_BOUNDS = [-1, 0], [2, 3]


class CurvePoints(NamedTuple):
    """One entry a point. ``x`` runs from 0 to 1, and ``log_size`` has the mean 0."""

    x: Floats
    log_size: Floats
    log_y: Floats
    weights: Floats


class Collapse(NamedTuple):
    threshold: float
    size_exponent: float
    width_exponent: float
    unit: float  # the change in the argument of F over which ln F changes by 1 at the threshold


def best_collapse(points: CurvePoints) -> Collapse:
    """Begin with the best of a coarse grid, and move the window along with the fit."""
    unit = 1 / max(np.ptp(points.log_y[points.log_size == points.log_size.max()]), 1)
    guesses = (Collapse(x, 0, b, unit) for x, b in itertools.product(*_FIRST_GUESSES))
    fit = refit(points, min(guesses, key=lambda guess: np.square(_regress(points, guess)[1]).sum()))
    for _ in range(4):
        fit = refit(points._replace(weights=points.weights * window(points, fit)), fit)
    return fit


def refit(points: CurvePoints, near: Collapse, with_corrections: bool = False) -> Collapse:
    from scipy.optimize import least_squares

    def regress(values: Floats) -> tuple[Floats, Floats]:
        trial = near._replace(threshold=values[0], width_exponent=values[1])
        return _regress(points, trial, with_corrections)

    start = near.threshold, near.width_exponent
    best = least_squares(lambda values: regress(values)[1], start, bounds=_BOUNDS, gtol=1e-12).x
    size_exponent, _, slope, *_ = regress(best)[0]
    return Collapse(best[0], size_exponent, best[1], near.unit / max(abs(slope), 1e-3))


def window(points: CurvePoints, fit: Collapse) -> Floats:
    """For each point, from 1 at the threshold to 0 far from it."""
    distances = np.abs(_argument(points, fit))
    own = np.sort(distances[points.log_size == np.unique(points.log_size)[-2]])
    return np.asarray(1 / (1 + (distances / max(_WINDOW, own[:_FEWEST_POINTS][-1])) ** 6))


def _argument(points: CurvePoints, fit: Collapse) -> Floats:
    return (points.x - fit.threshold) * np.exp(fit.width_exponent * points.log_size) / fit.unit


def _regress(
    points: CurvePoints, fit: Collapse, with_corrections: bool = False
) -> tuple[Floats, Floats]:
    """The exponent a followed by the coefficients of ln F, and the weighted residuals.

    The corrections to scaling are the leading terms that vanish in proportion to x - x_c.
    """
    powers = np.vander(np.arcsinh(_argument(points, fit)), _DEGREE + 1, increasing=True)
    corrections = powers[:, : 2 * with_corrections] * (points.x - fit.threshold)[:, None]
    design = np.column_stack([points.log_size, powers, corrections]) * points.weights[:, None]
    coefficients = np.linalg.lstsq(design, points.log_y * points.weights, rcond=None)[0]
    return coefficients, points.log_y * points.weights - design @ coefficients
