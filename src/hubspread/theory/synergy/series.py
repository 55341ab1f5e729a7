"""The edge map at small q: each term c q^s of G1(1 - q) gives a term c g_s q^s of f(q).

For an unbounded power law with s = exponent - 2 and Z = zeta(exponent - 1, k_min)::

    G1(1 - q) = sum_j (-1)^j m_j q^j / j! + Gamma(-s) / Z (-ln(1 - q))^s / (1 - q)

with the moments m_j continued analytically. At a whole s the poles of the two parts cancel and
leave logarithms. That limit is taken by moving s slightly, in high precision.
"""

import math
from typing import Any

from ...base import checks
from ...base.errors import InputError
from ...models.contagions import Synergy
from ...models.grid import Scenario
from ...models.parameters import Values, scalar
from ...networks.degrees import DegreeDistribution, PowerLaw
from ..arguments import Result, as_degrees, for_each_network, over_grid, over_grid_and
from ..generating import continued_moment, excess_moment, precise
from ..setting import grid_for
from ..tables import is_unbounded
from .cascade import detail_for

NUDGE = 1e-25
_DIGITS = 80
_HIGHEST_ORDER = 20


def nudged(number: float) -> Any:
    return precise(_DIGITS).mpf(number) + NUDGE


def factor(order: Any, transmissibility: float, boosted: float, exposures: int) -> Any:
    """g_s as an mpmath number, with enough digits to outlast the cancellation in W."""
    lost = -math.log10(1 - boosted) * (detail_for(exposures) - 1) if boosted < 1 else 0
    number = precise(_DIGITS * (2 + int(lost) // _DIGITS)).mpf
    s, missed, spared = number(order), 1 - number(transmissibility), 1 - number(boosted)
    b = [number(1)]
    for m in range(exposures - 1):
        b.append(b[m] * (m - s) / (m + 1))

    def head(x: Any) -> Any:
        return sum(b[m] * x**m for m in range(exposures - 1))

    w = (number(boosted) ** s - head(spared)) / spared ** (exposures - 1) if spared else b[-1]
    return -head(missed) - missed ** (exposures - 1) * w


def coefficient(degrees: DegreeDistribution, order: float, *model: Any) -> float:
    """The coefficient of plain q^order; ``model`` is transmissibility, boost and exposures."""
    whole = int(order) if order == int(order) else None
    if not is_unbounded(degrees):
        if whole is None:
            return 0.0
        moment = excess_moment(degrees, whole)
        return float((-1) ** whole * moment / math.factorial(whole) * factor(whole, *model))
    exponent, total = nudged(degrees.exponent), 0
    if whole is not None:
        moment = continued_moment(exponent, degrees.k_min, whole)
        total += (-1) ** whole * moment / math.factorial(whole) * factor(whole, *model)
    excess = order - (degrees.exponent - 2)
    steps = round(excess)
    both_whole = float(degrees.exponent).is_integer()
    if steps >= 0 and abs(excess - steps) < 1e-12 and both_whole == (whole is not None):
        total += _singular(degrees, steps) * factor(exponent - 2 + steps, *model)
    return float(total)


def _singular(law: PowerLaw, steps: int) -> Any:
    """The coefficient of q^(s + steps) in the singular part of G1(1 - q)."""
    context, s = precise(_DIGITS), nudged(law.exponent) - 2
    power = [context.mpf(1)]  # of (-ln(1 - q) / q)^s, by the recurrence for a power of a series
    for j in range(1, steps + 1):
        power.append(sum(((s + 1) * i - j) * power[j - i] / (i + 1) for i in range(1, j + 1)) / j)
    return context.gamma(-s) / context.zeta(s + 1, law.k_min) * sum(power)


def _parameters(point: Scenario) -> tuple[float, float, int]:
    model = point.model
    assert isinstance(model, Synergy)
    return scalar(model.transmissibility), scalar(model.boosted), int(scalar(model.exposures))


def _check_order(name: str, value: object) -> float:
    order = checks.positive(name, value)
    if order > _HIGHEST_ORDER:
        raise InputError(f"{name} is {order}; give a number up to {_HIGHEST_ORDER}.")
    return order


def series_factor(model: Synergy, *, order: Values) -> Result:
    """g_s, by which the model multiplies the term in q^s of G1(1 - q); s is ``order``.

    ::

        g_s = sum_{m>=0} b_m A_m,    b_0 = 1,  b_(m+1) = b_m (m - s) / (m + 1)

    with A as in `edge_map` (Baek et al., 2019).

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.synergy.series_factor(hs.Synergy(0.1, 0.5), order=2), 6)
    0.35
    """
    grid = grid_for("series_factor", model, None, Synergy)

    def formula(point: Scenario, order: float) -> float:
        return float(factor(order, *_parameters(point)))

    return over_grid_and("series_factor", grid, formula, "order", order, _check_order)


@for_each_network
def series_coefficient(degrees: Any, model: Synergy, *, order: Values) -> Result:
    """The coefficient of plain ``q ** order`` in `edge_map` at small q; 0 if there is no such term.

    ::

        f(q) = sum_{j>=1} c_j g_j q^j + Gamma(-s) / Z (g_s q^s + (s + 2) / 2 g_(s+1) q^(s+1) + ...)
        c_j = (-1)^j <k (k-1) ... (k-j)> / (j! <k>)

    The second part exists only for an unbounded power law: s = exponent - 2 and
    Z = zeta(exponent - 1, k_min) (Baek et al., 2019). At a whole s, terms in q^j ln q appear
    beside the plain ones from j = s on; `log_coefficient` gives the first.

    Examples
    --------
    >>> import hubspread as hs
    >>> model = hs.Synergy(0.1, 0.5, exposures=3)
    >>> round(hs.theory.synergy.series_coefficient(hs.PowerLaw(3.5, 4), model, order=1.5), 4)
    0.3405
    """
    law, grid = as_degrees(degrees, moment=3), grid_for("series_coefficient", model, None, Synergy)

    def formula(point: Scenario, order: float) -> float:
        return coefficient(law, order, *_parameters(point))

    return over_grid_and("series_coefficient", grid, formula, "order", order, _check_order)


@for_each_network
def log_coefficient(degrees: Any, model: Synergy) -> Result:
    """The coefficient of q^s ln q in `edge_map` at small q, where s = exponent - 2.

    It is ``(-1)^(s+1) g_s / (s! Z)`` for an unbounded power law with a whole exponent (Baek et
    al., 2019), and 0 for every other distribution.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.synergy.log_coefficient(hs.PowerLaw(5, 4), hs.Synergy(0.1, 0.5)), 3)
    12.816
    """
    law, grid = as_degrees(degrees, moment=3), grid_for("log_coefficient", model, None, Synergy)

    def formula(point: Scenario) -> float:
        if not is_unbounded(law) or not float(law.exponent).is_integer():
            return 0.0
        return float(NUDGE * _singular(law, 0) * factor(law.exponent - 2, *_parameters(point)))

    return over_grid("log_coefficient", grid, formula)
