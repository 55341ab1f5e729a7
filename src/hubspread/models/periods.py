"""Distributions of latent periods, infectious periods and delays."""

import math
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..base.errors import InputError
from .parameters import Parameters, Values, scalar
from .per_node import PerNode, number_or_per_node

_WEIBULL_SPREADS = 1e-3, 1e2  # of sd over mean, within which its shape can be solved for


class _Period(Parameters):
    def __post_init__(self) -> None:
        for field in fields(self):
            check = checks.non_negative if field.name == "value" else checks.positive
            self._set(field.name, number_or_per_node(field.name, getattr(self, field.name), check))


@dataclass(frozen=True, repr=False)
class Exponential(_Period):
    """An exponentially distributed period with this mean."""

    mean: Values | PerNode


@dataclass(frozen=True, repr=False)
class Gamma(_Period):
    """A gamma-distributed period with this mean and standard deviation."""

    mean: Values | PerNode
    sd: Values | PerNode


@dataclass(frozen=True, repr=False)
class LogNormal(_Period):
    """A log-normal period. The mean and standard deviation are its own, not its logarithm's."""

    mean: Values | PerNode
    sd: Values | PerNode


@dataclass(frozen=True, repr=False)
class Weibull(_Period):
    """A Weibull-distributed period with this mean and standard deviation."""

    mean: Values | PerNode
    sd: Values | PerNode


@dataclass(frozen=True, repr=False)
class Fixed(_Period):
    """A period that always has this length."""

    value: Values | PerNode


Period: TypeAlias = Exponential | Gamma | LogNormal | Weibull | Fixed
Drawn: TypeAlias = Exponential | Gamma | LogNormal | Weibull


@lru_cache(1024)
def weibull_shape(spread: float) -> float:
    """The shape k at which sd / mean is ``spread``: 1 + spread^2 = G(1 + 2/k) / G(1 + 1/k)^2."""
    from scipy.optimize import brentq

    if not _WEIBULL_SPREADS[0] <= spread <= _WEIBULL_SPREADS[1]:
        raise InputError(
            f"A Weibull period's sd is {spread:.3g} times its mean; keep that between "
            f"{_WEIBULL_SPREADS[0]:g} and {_WEIBULL_SPREADS[1]:g}, or use Fixed or LogNormal."
        )

    def excess(inverse: float) -> float:
        return math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse) - math.log1p(spread**2)

    return 1 / float(brentq(excess, 1e-4, 20, xtol=1e-15))


def require_uniform(owner: Parameters) -> None:
    """Refuse `PerNode` inside a preset's or a measure's period."""
    if any(owner._attributes()):
        raise InputError(
            f"{type(owner).__name__} takes the same periods for every node. PerNode belongs in "
            "the rules of a disease: write that as Compartments(...)."
        )


def check_delay(owner: Parameters, name: str) -> None:
    """A fixed number, or a distribution that is the same for every node."""
    if not isinstance(delay := getattr(owner, name), Period):
        owner._check(checks.non_negative, name)
    elif any(delay._attributes()):
        require_uniform(owner)


def as_period(value: Period | Values) -> Period:
    """A period of one grid point: a plain number is the mean of an exponential."""
    if isinstance(value, Period):
        return value
    return Exponential(value) if scalar(value) > 0 else Fixed(0.0)


def as_delay(value: Period | Values) -> Period:
    """A delay of one grid point: a plain number is fixed."""
    return value if isinstance(value, Period) else Fixed(value)


def mean_of(period: Period) -> float:
    return scalar(period.value if isinstance(period, Fixed) else period.mean)


def share_ended(period: Drawn, times: Floats) -> Floats:
    from scipy.special import gammainc, ndtr

    scaled = times / mean_of(period)
    with np.errstate(divide="ignore", over="ignore"):
        if isinstance(period, LogNormal):
            width = log_width(period)
            return np.asarray(ndtr(np.log(scaled) / width + width / 2))
        if isinstance(period, Weibull):
            power, scale = power_and_scale(period)
            return np.asarray(-np.expm1(-((times / scale) ** power)))
    return np.asarray(gammainc(gamma_shape(period), gamma_shape(period) * scaled))


def log_width(period: LogNormal) -> float:
    return math.sqrt(math.log1p(1 / gamma_shape(period)))


def power_and_scale(period: Weibull) -> tuple[float, float]:
    power = weibull_shape(scalar(period.sd) / mean_of(period))
    return power, mean_of(period) / math.gamma(1 + 1 / power)


def gamma_shape(period: Drawn) -> float:
    """(mean / sd)^2."""
    return 1.0 if isinstance(period, Exponential) else (mean_of(period) / scalar(period.sd)) ** 2
