"""Estimates with their 95% intervals, and the verdicts that they allow."""

import json
import math
from collections.abc import Callable
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..analysis.samples import describe, n_independent
from ..base.words import NOTHING, percent
from ..results.intervals import (
    chance_interval,
    mean_interval,
    share_interval,
    unless_unanimous,
    widest_gap,
)

LEVELS = 0.05, 0.5, 0.95
FEWEST_FOR_A_RANGE = 20  # runs, for one in twenty to lie beyond each end
_ENDS = "", "_low", "_high"


class RiskVerdict(StrEnum):
    """How a chance compares with the acceptable risk. The whole interval must lie on one side."""

    MEETS = "meets"
    UNCLEAR = "unclear"
    EXCEEDS = "exceeds"


class Estimate(NamedTuple):
    """A value between the ends of its interval, which are NaN if too few runs give none."""

    value: Any
    low: Any
    high: Any

    def against(self, risk: float) -> RiskVerdict:
        if self.high <= risk:
            return RiskVerdict.MEETS
        return RiskVerdict.EXCEEDS if self.low > risk else RiskVerdict.UNCLEAR

    def scaled(self, factor: float) -> "Estimate":
        low, high = sorted((factor * self.low, factor * self.high))
        return Estimate(factor * self.value, low, high)

    def named(self, name: str) -> dict[str, float]:
        """As the fields ``name``, ``name_low`` and ``name_high``."""
        return {name + end: float(number) for end, number in zip(_ENDS, self, strict=True)}

    @classmethod
    def of(cls, fields: Any, name: str) -> "Estimate":
        """The reverse of `named`, from one point of a result or one row of a table."""
        return cls(*(float(fields[name + end]) for end in _ENDS))

    @property
    def round(self) -> float:
        """The value, with no more digits than its interval allows."""
        return rounded(float(self.value), self._precision)

    @property
    def _precision(self) -> float:
        width = float(self.high - self.low)
        # With too few digits, the value would seem to lie at an end of its interval.
        return width / 2 if len({rounded(float(x), width) for x in self}) < len(self) else width

    def format(self, form: Callable[[float], str] = percent, noun: str = "") -> str:
        """The value, then ``noun``, then the interval, with no more digits than that allows.

        >>> Estimate(0.5123, 0.4271, 0.5968).format(noun=" of runs")
        '51% of runs (43% to 60%)'
        >>> Estimate(0.0143, 0.000362, 0.077).format(), Estimate(0.9973, 0.97, 0.9999).format()
        ('1.4% (0.036% to 7.7%)', '99.7% (97% to over 99.9%)')
        >>> Estimate(0.654, 0.647, 0.661).format()
        '65.4% (64.7% to 66.1%)'
        """
        if math.isnan(self.value):
            return NOTHING
        if math.isnan(self.low + self.high):
            return f"{form(self.value)}{noun} (these runs give no interval)"
        value, low, high = (form(rounded(float(number), self._precision)) for number in self)
        noun = noun.removesuffix("s") if value == "1" and noun.count(" ") == 1 else noun
        return value + noun + ("" if low == high else f" ({low} to {high})")


def rounded(value: float, width: float) -> float:
    """To the first digit of an interval's width, but to at least two digits, and never up to 1.

    >>> rounded(0.465, 0.1), rounded(0.465 - 1e-16, 0.1), rounded(0.295, 0.1)
    (0.47, 0.47, 0.3)
    """
    if not (0 < width < math.inf and 0 < abs(value) < math.inf):
        return value
    places = max(-math.floor(math.log10(width)), 1 - math.floor(math.log10(abs(value))))
    result = round(value * (1 + 1e-12), places)  # a half goes up, however it was summed
    return value if result == 1 > value else result


def roughly(value: Any) -> float:
    """With two digits, for a value that differs widely between outbreaks.

    >>> roughly(36.4), roughly(1234), roughly(0.567)
    (36.0, 1200.0, 0.57)
    """
    return float(f"{float(value):.2g}")


def share_of(flags: xr.DataArray) -> Estimate:
    """The chance of what is true in some runs."""
    share, error, _ = map(float, describe(1.0 * flags))
    networks = len(np.unique(flags["network"]))
    return Estimate(share, *share_interval(share, flags.size, error, networks))


def mean_of(values: xr.DataArray) -> Estimate:
    """The mean of positive values, over the runs that have one."""
    mean, error, _ = describe(values)
    return Estimate(mean, *mean_interval(mean, error, n_independent(values)))


def share_and_error(shares: xr.DataArray) -> tuple[float, float]:
    """The mean of shares over the runs, and an error that stays above 0 if they are all equal."""
    mean, error, _ = map(float, describe(shares))
    return mean, float(unless_unanimous(error, int(shares.count()), widest_gap(mean)))


def size_of(shares: xr.DataArray) -> Estimate:
    """As `mean_of`, for shares of the nodes."""
    mean, error = share_and_error(shares)
    return _size(mean, error, int(n_independent(shares)), int(shares.count()))


def _size(mean: Any, error: Any, n_independent: Any, n_outbreaks: Any) -> Estimate:
    """Most major outbreaks are alike and a few stop early, so the low end allows for one more."""
    with_a_small_one = np.hypot(error, (error > 0) * mean / (n_outbreaks + 1))
    low = mean_interval(mean, with_a_small_one, n_independent)[0]
    return Estimate(mean, low, np.minimum(mean_interval(mean, error, n_independent)[1], 1))


def mean_in(result: xr.Dataset, name: str) -> Estimate:
    """A variable of `outbreak_sizes` or `required_effort` that rests on the major outbreaks."""
    record = json.loads(result.attrs["provenance"])
    samples = record["networks" if record["networks"] > 1 else "runs"]
    # Kish's count of the runs, sweeps or networks that hold them. Only these have any scatter to
    # show, so they set the degrees of freedom.
    relative = result["outbreak_probability_se"] / result["outbreak_probability"].clip(1e-100)
    count = (samples / (1 + (samples - 1) * relative**2)).round(9)
    unbiased = np.sqrt((1 - 1 / samples) / (1 - 1 / count.clip(2)))
    n_major = result["outbreak_probability"] * record["runs"] * record["networks"]
    return _size(result[name], result[f"{name}_se"] * unbiased, count, np.maximum(n_major, count))


def chance_in(result: xr.Dataset) -> Estimate:
    """The chance of a major outbreak, from `outbreak_sizes`."""
    return Estimate(result["outbreak_probability"], *chance_interval(result))


def with_errors(result: Any, *names: str) -> dict[str, Any]:
    return {name + ending: result[name + ending] for name in names for ending in ("", "_se")}
