"""The pieces of the theory of Lee and Lee, Phys. Rev. E 99, 032309 (2019), by equation number."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base import checks
from ...base.arrays import Floats
from ...base.errors import NoFormulaError
from ...models.spreading import SI
from ...networks.degrees import PowerLaw
from ..arguments import Result, for_each_network, labelled
from ..tables import is_unbounded
from .forecast import TimeForecast
from .setting import FiniteDegrees, Question, checked_sizes, checked_times, over_rates

START_SIZE = 100
_N_POINTS = 2000


@for_each_network
def next_degree(
    degrees: Any, *, n_nodes: float | None = None, sizes: ArrayLike, method: str = "lee"
) -> Result:
    """k_nn(I): the mean degree of the next node to be infected, once ``sizes`` nodes are.

    With 2L link ends, K = 2L/I and p_k = c0 k^-gamma, the methods are (Lee and Lee, 2019)::

        "lee"          sum k^2 p_k exp(-k/K) / sum k p_k exp(-k/K)                           (8)
        "lee-refined"  sum k^2 n(k|I) / (2L - V),  n(k|I+1) = (1 - k/(2L - V)) n(k|I)   (D1, D2)
        "gamma"        (c0/<k>) K^(3-gamma) [Gamma(3-gamma, 1/K) - Gamma(3-gamma, k_max/K)] (E2)
        "algebraic"    k_nn(0) Gamma(4-gamma) (I_c/I)^(3-gamma)                             (E6)

    The last two need a `PowerLaw`; ``"algebraic"`` holds for 2 < gamma < 3 and I >> I_c.
    The other arguments and the result are as in `mean_infection_time`.
    """
    checks.choice("method", method, ("lee", "lee-refined", "gamma", "algebraic"))
    question, (asked, axes) = Question(degrees, n_nodes), checked_sizes(sizes)
    setting = _bounded(question)

    def formula(sizes: Floats) -> Floats:
        if method == "gamma":
            return _incomplete_gamma_form(question, sizes)
        if method == "algebraic":
            power = 3 - _scale_free_exponent(question)
            scale = (setting.growth + 2) * math.gamma(1 + power)
            return np.asarray(scale * (_crossover(question) / sizes) ** power)
        exposure = sizes / setting.n_ends if method == "lee" else _exposure(setting, sizes)
        ends = setting.ends * np.exp(-np.outer(exposure, setting.degrees - setting.degrees[0]))
        return np.asarray(ends @ setting.degrees / ends.sum(axis=1))

    return labelled("next_degree", question.where_reached(formula, asked), axes)


@for_each_network
def volume(
    degrees: Any, *, n_nodes: float | None = None, sizes: ArrayLike, method: str = "lee"
) -> Result:
    """V(I): the sum of the infected nodes' degrees, which is the sum of `next_degree` (Eq. 10).

    ``method`` is ``"lee"`` or ``"lee-refined"``. The paper takes the internal link ends as
    C = 2 I (Eq. 6), so its boundary is B = V - 2 I.
    """
    checks.choice("method", method, ("lee", "lee-refined"))
    question, (asked, axes) = Question(degrees, n_nodes), checked_sizes(sizes)
    setting = _bounded(question)
    values = question.where_reached(lambda sizes: _volume(setting, sizes, method), asked)
    return labelled("volume", values, axes)


@for_each_network
def crossover_size(degrees: Any, *, n_nodes: float | None = None) -> float:
    """I_c = 2L / k_max (Eq. 9): the size at which the largest hubs are used up.

    For `Poisson` degrees, k_max is the largest degree expected among ``n_nodes`` nodes.

    Examples
    --------
    >>> import hubspread as hs
    >>> law = hs.PowerLaw.with_mean(2.75, 4, k_max=1000)
    >>> round(hs.theory.timing.crossover_size(law, n_nodes=1e6))
    4000
    """
    return _crossover(Question(degrees, n_nodes))


@for_each_network
def exponential_law(
    degrees: Any,
    model: SI,
    *,
    n_nodes: float | None = None,
    times: ArrayLike,
    start_size: int = START_SIZE,
    start_time: float | None = None,
) -> Result:
    """I = I0 exp((k_nn - 2) rate (t - t0)) (Eq. 11), over ``time``. It holds for I << I_c.

    I0 is ``start_size``. t0 is ``start_time``, by default the `mean_infection_time` of I0.
    """
    question, (moments, axes) = Question(degrees, n_nodes), checked_times(times)
    setting, start = _bounded(question), checks.whole("start_size", start_size)
    lead = 0.0
    if start_time is None:
        lead = question.where_reached(TimeForecast(setting).mean, [start])[0]
    else:
        moments = moments - checks.non_negative("start_time", start_time)

    def at_rate(rate: float) -> Floats:
        with np.errstate(over="ignore"):
            return start * np.exp(setting.growth * (rate * moments - lead))

    return over_rates("n_infected", model, at_rate, axes)


@for_each_network
def algebraic_law(
    degrees: Any,
    model: SI,
    *,
    n_nodes: float | None = None,
    times: ArrayLike,
    start_time: float = 0.0,
) -> Result:
    """The growth for I >> I_c under a `PowerLaw` with 2 < gamma < 3, over ``time``::

        I = I_c [(3-gamma) Gamma(4-gamma) k_nn rate t / (gamma-2)]^(1/(3-gamma))      (12)

    t counts from ``start_time``; earlier times give NaN.
    """
    question, (moments, axes) = Question(degrees, n_nodes), checked_times(times)
    power = 3 - _scale_free_exponent(question)
    speed = power * math.gamma(1 + power) * (_bounded(question).growth + 2) / (1 - power)
    elapsed = moments - checks.non_negative("start_time", start_time)
    elapsed[elapsed < 0] = np.nan

    def at_rate(rate: float) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(_crossover(question) * (speed * rate * elapsed) ** (1 / power))

    return over_rates("n_infected", model, at_rate, axes)


def time_since(question: Question, start: int, sizes: Floats, method: str) -> Floats:
    """The integral of dI / (V - 2 I) (Eqs. 4 and 6) from ``start``; NaN once V - 2 I is spent."""
    from scipy.integrate import cumulative_trapezoid

    grid = np.geomspace(start, max(question.largest_size, start + 1), _N_POINTS)
    boundary = _volume(_bounded(question), grid, method) - 2 * grid
    pace = grid / np.where(boundary > 0, boundary, np.nan)
    times = cumulative_trapezoid(pace, np.log(grid), initial=0)
    return np.asarray(np.interp(np.log(sizes), np.log(grid), times, left=np.nan))


def _volume(setting: FiniteDegrees, sizes: Floats, method: str) -> Floats:
    def ends_used(exposure: Floats) -> Floats:
        return np.asarray(-np.expm1(-np.outer(exposure, setting.degrees)) @ setting.ends)

    if method == "lee-refined":
        return setting.n_ends * ends_used(_exposure(setting, sizes))
    # Eq. 8 is the derivative of -2L ln(sum q_k exp(-kI/2L)); the midpoint rule gives the sum.
    logs = np.log1p(-ends_used((np.append(0, sizes) - 0.5) / setting.n_ends))
    return np.asarray(setting.n_ends * (logs[0] - logs[1:]))


def _exposure(setting: FiniteDegrees, sizes: Floats) -> Floats:
    """The y for which n(k|I) = N p_k exp(-k y), which solves Eqs. D1 and D2 for large N."""
    from scipy.interpolate import CubicSpline

    grid = np.geomspace(0.1 / setting.n_ends, 45, _N_POINTS)
    logs = -np.outer(grid, setting.degrees)
    infected, left = -np.expm1(logs) @ setting.nodes, np.exp(logs) @ setting.nodes
    kept = left * setting.n_nodes > 1e-3
    spline = CubicSpline(np.log(infected[kept] / left[kept]), np.log(grid[kept]))
    n_left = np.maximum(setting.n_nodes * setting.nodes.sum() - sizes, 0.5)
    return np.asarray(np.exp(spline(np.log(sizes / n_left))))


def _incomplete_gamma_form(question: Question, sizes: Floats) -> Floats:
    import mpmath

    law, setting, largest = _power_law(question), question.setting, _largest_degree(question)
    power = 3 - law.exponent
    scale = float(law.probability(largest)) * largest**law.exponent / setting.mean_degree
    integrals = [
        float(cut**power * mpmath.gammainc(power, 1 / cut, largest / cut))
        for cut in (setting.n_ends / sizes).tolist()
    ]
    return np.asarray(scale * np.array(integrals))


def _crossover(question: Question) -> float:
    return _bounded(question).n_ends / _largest_degree(question)


def _largest_degree(question: Question) -> float:
    if isinstance(question.law, PowerLaw):
        return float(min(question.law.k_max or math.inf, question.n_nodes - 1))
    return question.setting.largest_degree


def _bounded(question: Question) -> FiniteDegrees:
    if is_unbounded(question.law):
        raise NoFormulaError(
            f"degrees is {question.law}, and the paper's theory needs a largest degree",
            "give the PowerLaw a k_max (the paper takes sqrt(n_nodes)).",
        )
    return question.setting


def _power_law(question: Question) -> PowerLaw:
    if not isinstance(question.law, PowerLaw):
        raise NoFormulaError(
            f"degrees is {question.law}, and this formula needs an exponent", "give a PowerLaw."
        )
    return question.law


def _scale_free_exponent(question: Question) -> float:
    exponent = _power_law(question).exponent
    if not 2 < exponent < 3:
        raise NoFormulaError(
            f"exponent is {exponent}, and the algebraic law holds only between 2 and 3",
            "use mean_infection_time instead.",
        )
    return exponent
