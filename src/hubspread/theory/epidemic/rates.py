"""Between the rate per link and what modellers know: transmissibility, R0 and growth."""

import math
from dataclasses import replace
from typing import Any

from ...base import checks
from ...base.errors import ArgumentError, InputError, NoFormulaError
from ...base.words import percent
from ...models.grid import Scenario, axes_of, points_of
from ...models.parameters import Values, scalar
from ...models.periods import Fixed, Period, as_period, mean_of
from ...models.spreading import SEIR, SI, SIR, SIS, Compartments, Model
from ..arguments import Result, as_degrees, as_given, for_each_network, labelled, over_grid
from ..generating import population
from ..roots import falling_root
from ..setting import grid_for
from .cases import CaseKinds
from .paths import always_above, paths_of
from .periods import log_laplace

_FASTEST = 1e25


def transmissibility(model: SIR | SEIR | SIS | Compartments) -> Result:
    """The probability that a case transmits over a given link before it recovers.

    ::

        T = 1 - E exp(-rate tau),    tau the infectious period    (Newman, 2002)

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.epidemic.transmissibility(hs.SIR(rate=0.5, infectious_period=6)), 9)
    0.75
    """

    def formula(point: Scenario) -> float:
        if any(point.model._attributes()):
            raise NoFormulaError("The disease varies by node, so it has no single transmissibility")
        return CaseKinds.of(point.model).chance(point.model._rate)

    grid = grid_for("transmissibility", model, None, SIR, SEIR, SIS, Compartments)
    return over_grid("transmissibility", grid, formula)


@for_each_network
def growth_rate(degrees: Any, model: SI | SIR | SEIR) -> Result:
    """The rate g at which early cases grow as exp(g t); the doubling time is ln(2)/g.

    g solves the Euler-Lotka equation, with m = <k(k-1)>/<k> and L(s) = E exp(-s period)::

        1 = m L_latent(g) rate (1 - L_infectious(rate + g)) / (rate + g)

    For an exponential infectious period and no latency, g = rate (m - 1) - 1/period. g is
    infinite if m is, and negative below the threshold. It is NaN where the decline is not
    exponential: with no transmission at all, or under the long tail of a `LogNormal` period.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.epidemic.growth_rate(hs.Poisson(4), hs.SIR(0.5, 2)), 9)
    1.0
    """
    onward = population(as_degrees(degrees)).later.mean

    def formula(point: Scenario) -> float:
        model = point.model
        assert isinstance(model, SI | SIR | SEIR)
        rate = scalar(model.rate)
        if rate == 0 or onward == 0:
            return math.nan
        if isinstance(model, SI) or math.isinf(onward):
            return rate * (onward - 1)
        latent = as_period(model.latent_period) if isinstance(model, SEIR) else Fixed(0)
        return _euler_lotka_root(onward, rate, latent, as_period(model.infectious_period))

    return over_grid("growth_rate", grid_for("growth_rate", model, None, SI, SIR, SEIR), formula)


@for_each_network
def rate_for(
    degrees: Any, reproduction_number: Values, infectious_period: Period | Values | Compartments
) -> Result:
    """The rate per link at which `SIR` and `SEIR` have this reproduction number R0.

    It solves ``R0 = (1 - E exp(-rate tau)) <k(k-1)>/<k>``. A case cannot infect more people than
    it has onward links, so R0 must stay below <k(k-1)>/<k>. With weights, direction or timed
    contacts it is the lowest rate at which `reproduction_number` gives R0.

    In place of ``infectious_period`` give `Compartments` to find that disease's rate. The rate
    that it has is then not used.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.epidemic.rate_for(hs.Poisson(10), 2, infectious_period=5), 9)
    0.05
    """
    where = as_given(degrees)
    course: Any = infectious_period
    course = (
        replace(course, rate=0) if isinstance(course, Compartments | SIR | SEIR) else SIR(0, course)
    )
    paths = paths_of(where, course)
    onward = math.nan if paths else population(as_degrees(where)).later.mean
    wanted = checks.one_or_many("reproduction_number", reproduction_number, checks.non_negative)
    axes = {"reproduction_number": wanted} if isinstance(wanted, tuple) else {}
    axes |= axes_of(course)

    def formula(point: dict[str, Any]) -> float:
        target = scalar(point.get("reproduction_number", wanted))
        model = course._at(point)
        if paths and target == 0:
            return 0.0
        return paths.rate_for(target, model) if paths else _rate(onward, target, model)

    return labelled("rate", map(formula, points_of(axes)), axes)


def _rate(onward: float, target: float, model: Model) -> float:
    cases = CaseKinds.of(model)
    if target == 0:
        return 0.0
    if math.isinf(onward):
        raise InputError(
            "These degrees have an infinite <k^2>, so every rate above 0 gives an infinite "
            "reproduction number; give the PowerLaw a k_max, or give a sampled network."
        )
    if target < onward * (1 - 1e-12):
        if (lowest := onward * cases.chance(1e-200)) >= target:
            raise always_above(target, lowest)
        rate = falling_root(lambda rate: 1 - onward * cases.chance(rate) / target, 0, _FASTEST)
        if rate < _FASTEST:
            return rate
    most = cases.chance(_FASTEST)
    short = f", and this disease infects over at most {percent(most)} of them" * (most < 0.999)
    raise ArgumentError(
        "reproduction_number",
        f"is {target:g}, which no rate reaches: on this network a case has on average "
        f"{onward:.4g} onward links{short}. Give a lower one, or a denser network.",
    )


def _euler_lotka_root(onward: float, rate: float, latent: Period, infectious: Period) -> float:
    def log_offspring(growth: float) -> float:
        """ln of the right-hand side, which falls with ``growth``; capped where it diverges."""
        decay = rate + growth
        exposure = mean_of(infectious)
        if decay:
            exposure = -math.expm1(min(log_laplace(infectious, decay), 700)) / decay
        return min(700, math.log(onward * rate * exposure) + log_laplace(latent, growth))

    if log_offspring(0) >= 0:
        return falling_root(log_offspring, 0, rate * onward)
    growth = -falling_root(lambda decline: -log_offspring(-decline), 0, _FASTEST)
    return growth if abs(log_offspring(growth)) < 1e-6 else math.nan
