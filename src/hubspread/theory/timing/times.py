"""The time at which SI reaches each size."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base import checks
from ...base.arrays import Floats
from ...base.errors import InputError
from ...models.spreading import SI
from ..arguments import Result, for_each_network
from .forecast import TimeForecast
from .lee import START_SIZE, time_since
from .setting import Question, checked_axis, checked_sizes, checked_times, over_rates

_RAREST = 1e-4


@for_each_network
def mean_infection_time(
    degrees: Any,
    model: SI,
    *,
    n_nodes: float | None = None,
    sizes: ArrayLike,
    method: str = "branching",
    start_size: int | None = None,
    start_time: float | None = None,
) -> Result:
    """The mean time until ``sizes`` nodes are infected, from one random index case.

    The mean is over outbreaks that reach the giant component of an uncorrelated network without
    short loops. With B boundary links the next infection takes 1/(rate B) on average.

    Parameters
    ----------
    degrees
        A degree distribution, a network or a random network.
    model
        `SI`.
    n_nodes
        The number of nodes; by default that of the network or the measured degree sequence.
    sizes
        Numbers of infected nodes, the index case included.
    method
        ``"branching"`` sums 1/B over the random walk of B, and adds the saturation of
        d theta/dt = rate (G1(theta) - theta). ``"lee"`` integrates dt/dI = 1/(rate (V - 2 I)),
        Eqs. 4 to 10 of Lee and Lee, Phys. Rev. E 99, 032309 (2019), and runs early once loops
        matter. ``"lee-refined"`` takes V from their Eqs. D1 and D2.
    start_size, start_time
        The point (I0, t0) from which the paper's methods start; smaller sizes give NaN.
        By default I0 is 100, or a tenth of a smaller giant component, and t0 comes from
        ``"branching"``. The paper takes t0 from simulation.

    Returns
    -------
    float or xarray.DataArray
        Over ``n_infected``; NaN for sizes beyond the giant component.

    Raises
    ------
    NoFormulaError
        If there is no giant component, or the network is weighted or directed.

    Examples
    --------
    >>> import hubspread as hs
    >>> law = hs.PowerLaw.with_mean(2.75, 4, k_max=1000)
    >>> round(hs.theory.timing.mean_infection_time(law, hs.SI(), n_nodes=1e6, sizes=5e5), 1)
    2.1
    """
    checks.choice("method", method, ("branching", "lee", "lee-refined"))
    if method == "branching" and (start_size is not None or start_time is not None):
        raise InputError(
            "start_size and start_time belong to the paper's methods; "
            "leave them out, or give method='lee'."
        )
    question, (asked, axes) = Question(degrees, n_nodes), checked_sizes(sizes)
    if method == "branching":
        times = question.where_reached(TimeForecast(question.setting).mean, asked)
        return over_rates("mean_infection_time", model, lambda rate: times / rate, axes)

    if start_size is None:
        start_size = int(np.clip(question.largest_size // 10, 1, START_SIZE))
    start = checks.whole("start_size", start_size)
    times = question.where_reached(lambda to: time_since(question, start, to, method), asked)
    offset = 0.0 if start_time is None else checks.non_negative("start_time", start_time)
    if start_time is None:
        times += question.where_reached(TimeForecast(question.setting).mean, [start])
    return over_rates("mean_infection_time", model, lambda rate: offset + times / rate, axes)


@for_each_network
def infection_time_sd(
    degrees: Any, model: SI, *, n_nodes: float | None = None, sizes: ArrayLike
) -> Result:
    """The standard deviation of the time until ``sizes`` nodes are infected.

    It grows over the first infections, and then stays at sqrt(v - pi^2/(6 rho^2)) / rate. Here
    rho = <k^2>/<k> - 2, and v is the variance of the nodes' infection times on the deterministic
    curve at rate 1. Arguments and result are as in `mean_infection_time`.
    """
    question, (asked, axes) = Question(degrees, n_nodes), checked_sizes(sizes)
    spread = question.where_reached(TimeForecast(question.setting).sd, asked)
    return over_rates("infection_time_sd", model, lambda rate: spread / rate, axes)


@for_each_network
def infection_time_quantiles(
    degrees: Any,
    model: SI,
    *,
    n_nodes: float | None = None,
    sizes: ArrayLike,
    quantiles: ArrayLike = (0.05, 0.5, 0.95),
) -> Result:
    """Quantiles of the time until ``sizes`` nodes are infected.

    Runs follow one curve, delayed by -ln(W)/(rho rate), W being the limit of the branching
    process. The Laplace transform of W is that same curve, and is inverted numerically. Below
    about 100 infected nodes the shape of the distribution is approximate.

    Parameters
    ----------
    degrees, model, n_nodes, sizes
        As in `mean_infection_time`.
    quantiles
        Probabilities from 0.0001 to 0.9999.

    Returns
    -------
    float or xarray.DataArray
        Over ``n_infected`` and ``quantile``.
    """
    question, (asked, axes) = Question(degrees, n_nodes), checked_sizes(sizes)
    levels, level_axes = checked_axis("quantiles", quantiles, _checked_level, "quantile")
    forecast = TimeForecast(question.setting)
    times = question.where_reached(lambda to: forecast.quantiles(to, levels), asked)
    return over_rates("infection_time", model, lambda rate: times / rate, {**axes, **level_axes})


@for_each_network
def size_distribution(
    degrees: Any, model: SI, *, n_nodes: float | None = None, times: ArrayLike, sizes: ArrayLike
) -> Result:
    """P_t(I): the probability that exactly ``sizes`` nodes are infected at ``times``.

    P_t(I) = P(t(I) <= t) - P(t(I + 1) <= t), with t(I) as in `infection_time_quantiles`. The
    result is over ``time`` and ``n_infected``, and NaN beyond the giant component.
    """
    question, (asked, axes) = Question(degrees, n_nodes), checked_sizes(sizes)
    moments, time_axes = checked_times(times)
    forecast = TimeForecast(question.setting)

    def at_rate(rate: float) -> Floats:
        reached, passed = (
            question.where_reached(lambda to: forecast.reached_by(to, rate * moments), size)
            for size in (asked, asked + 1)
        )
        return np.asarray((reached - np.nan_to_num(passed)).clip(0).T)

    return over_rates("size_distribution", model, at_rate, {**time_axes, **axes})


def _checked_level(name: str, value: object) -> float:
    level = checks.probability(name, value)
    if not _RAREST <= level <= 1 - _RAREST:
        raise InputError(f"{name} holds {level}; give numbers from {_RAREST} to {1 - _RAREST}.")
    return level
