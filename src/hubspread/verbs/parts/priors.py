"""The unknowns of a fit: their priors, and the model and measures that their values give."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ... import theory
from ...base import checks
from ...base.arrays import Floats
from ...base.errors import ArgumentError, InputError
from ...engines.translation import span
from ...formats.case_counts import CaseCounts
from ...models.features import Feature
from ...models.grid import Grid, Scenario
from ...models.periods import Exponential, Fixed, Gamma, Period, Weibull
from ...models.unknowns import Path, find_number, numbers_in, with_numbers
from ...networks.contacts import Contacts
from ...networks.sweeps import network_axes
from ...results.variables import VARIABLES

#: Unknowns that belong to the counts, and not to the model.
OF_COUNTS = "reporting", "began"
RATE: Path = 0, "rate"
#: The grid for the rate is refined until it misses the rate by less than this share.
_TOLERANCE, _MOST_HALVINGS = 0.004, 9
#: How long before its first case an outbreak may have begun, unless the user says.
DAYS_UNNOTICED = 21
#: The share of a distribution that is cut off at each end.
_CUT = 1e-6
_HUGE_RATE = 1e6


class Unknown(NamedTuple):
    low: float
    high: float
    path: Path = ()  # empty if it is no number of the model or the measures
    is_whole: bool = False
    distribution: Period | None = None  # between the ends; None if all values are equally likely

    def values(self, places: Floats) -> Floats:
        """At these places between 0 and 1, which are all equally likely beforehand."""
        if self.distribution:
            low, high = _share_below(self.distribution, np.array(self[:2]))
            values = quantiles(self.distribution, low + places * (high - low)).clip(*self[:2])
            return values.round() if self.is_whole else values
        if self.is_whole:
            return np.minimum(np.floor(self.low + places * (self.high + 1 - self.low)), self.high)
        return np.clip(self.low + places * (self.high - self.low), self.low, self.high)


def quantiles(distribution: Period, shares: Floats) -> Floats:
    _, scale, shape = span(distribution)
    if isinstance(distribution, Gamma):
        return np.asarray(scale * special.gammaincinv(shape, shares))
    if isinstance(distribution, Exponential | Weibull):
        return np.asarray(scale * (-np.log1p(-shares)) ** (1 / (shape or 1)))
    return np.asarray(scale * np.exp(shape * special.ndtri(shares)))


def _share_below(distribution: Period, values: Floats) -> Floats:
    _, scale, shape = span(distribution)
    if isinstance(distribution, Gamma):
        return np.asarray(special.gammainc(shape, values / scale))
    if isinstance(distribution, Exponential | Weibull):
        return np.asarray(-np.expm1(-((values / scale) ** (shape or 1))))
    return np.asarray(special.ndtr(np.log(values / scale) / shape))


def before_first_case(counts: CaseCounts, unnoticed: float = DAYS_UNNOTICED) -> Unknown:
    first = int(np.argmax(counts.counts > 0))
    return Unknown(float(counts.edges[first]) - unnoticed, float(counts.edges[first + 1]))


def single_scenario(grid: Grid, network: Any) -> Scenario:
    if axes := [*grid.axes, *network_axes(network)]:
        raise InputError(f"{axes[0]} is a sequence; give one value, or give it a range in unknown.")
    return next(grid.scenarios())


def checked_reporting(reporting: Any, unknowns: Mapping[str, Unknown]) -> float | None:
    """None if it is unknown."""
    share = checks.probability("reporting", reporting)
    if share == 0:
        raise ArgumentError("reporting", "is 0, so no case would be counted; give a share above 0.")
    if share != 1 and "reporting" in unknowns:
        raise InputError("reporting is given, and is an unknown too; leave one out.")
    return None if "reporting" in unknowns else share


def takes(scenario: Scenario, path: Path, value: float) -> bool:
    """Whether the number of the model or the measures at this path can have this value."""
    try:
        with_numbers((scenario.model, *scenario.measures), {path: value})
    except InputError:
        return False
    return True


def _closed(model: Any) -> Any:
    """Without infection from outside, which is no part of R0."""
    if not (model._has(Feature.OWN_RULES) and model._flow.begins_by_itself):
        return model
    rules = [rule for rule in model.rules if getattr(rule, "_factors", True)]
    return replace(model, rules=[replace(x, outside=0) if hasattr(x, "by") else x for x in rules])


def checked_unknowns(
    unknown: Any, scenario: Scenario, counts: CaseCounts, of_counts: Sequence[str] = OF_COUNTS
) -> dict[str, Unknown]:
    if not isinstance(unknown, Mapping) or not unknown:
        raise ArgumentError(
            "unknown",
            f'is {checks.shown(unknown)}; give each unknown a range, as in {{"rate": (0.01, '
            "0.2)}.",
        )
    model, owners = scenario.model, (scenario.model, *scenario.measures)
    has_r0 = model._has(Feature.CONTINUOUS_TIME) and not _closed(model)._has(Feature.ENDLESS)
    further, found = ["r0"] * has_r0 + [*of_counts], dict[str, Unknown]()
    taken = [*further, *VARIABLES, "time", "date", "sample"]
    for name, ends in unknown.items():
        own = _checked_prior(name, ends, counts)
        if name not in further:
            number = find_number(name, numbers_in(owners), taken, further)
            own = own._replace(path=number.path, is_whole=number.is_whole)
            if own.distribution and own.is_whole:
                own = own._replace(low=max(1, round(own.low)), high=max(2, round(own.high)))
            elif own.distribution and own.low < 1 and not takes(scenario, own.path, own.high):
                own = own._replace(high=1.0)  # it is a probability
            for end in own.low, own.high:
                try:
                    with_numbers(owners, {own.path: end})
                except InputError as error:
                    raise InputError(f"In the range of {name}: {error}") from error
        found[name] = own
    paths = {name: RATE if name == "r0" else own.path for name, own in found.items()}
    for one, other in itertools.combinations(paths, 2):
        if paths[one] and paths[one] == paths[other]:
            raise ArgumentError(
                "unknown", f"holds {one} and {other}, and one fixes the other; keep one."
            )
    return found


def _checked_prior(name: Any, ends: Any, counts: CaseCounts) -> Unknown:
    if isinstance(ends, Period):
        return _checked_distribution(name, ends)
    check = {"began": counts.time_of, "reporting": checks.probability, "r0": checks.non_negative}
    check |= {"dispersion": checks.positive}
    pair = isinstance(ends, list | tuple | np.ndarray) and len(ends) == 2
    if pair:
        low, high = (check.get(name, checks.finite)(f"An end of {name}", end) for end in ends)
    if not pair or low >= high:
        raise InputError(
            f"The range of {name} is {checks.shown(ends)}; give two ends, the lower one first, or "
            "a distribution such as Gamma(mean, sd)."
        )
    return Unknown(low, high)


def _checked_distribution(name: Any, distribution: Period) -> Unknown:
    if name == "began":
        raise InputError(f"The prior of began is {distribution}; give its first and last day.")
    if (
        isinstance(distribution, Fixed)
        or any(distribution._axes())
        or any(distribution._attributes())
    ):
        raise InputError(
            f"The prior of {name} is {distribution}; give an Exponential, Gamma, LogNormal or "
            "Weibull of plain numbers. A known value belongs in the model."
        )
    low, high = quantiles(distribution, np.array([_CUT, 1 - _CUT])).clip(1e-300).tolist()
    if name == "reporting":
        low, high = checks.probability("The lower end of reporting", low), min(high, 1.0)
    return Unknown(low, high, distribution=distribution)


@dataclass(frozen=True)
class Prior:
    """A point has a place from 0 to 1 for each unknown. An unknown R0 acts through its rate."""

    scenario: Scenario
    unknowns: dict[str, Unknown]
    where: Any = None  # the network on which R0 holds
    log_ratios: Any = None  # of the rate to R0, as a function of a point

    @property
    def paths(self) -> dict[str, Path]:
        own = {name: unknown.path for name, unknown in self.unknowns.items() if unknown.path}
        return own | ({"rate": RATE} if "r0" in self.unknowns else {})

    @property
    def record(self) -> dict[str, Any]:
        """As a job keeps it."""
        priors = {name: own.distribution or own[:2] for name, own in self.unknowns.items()}
        return {"unknown": priors, "paths": self.paths}

    def values(self, points: Floats) -> dict[str, Floats]:
        values = _values(self.unknowns, points)
        if "r0" in values:
            values["rate"] = values["r0"] * np.exp(self.log_ratios(points))
        return values

    def scenario_at(self, values: Mapping[str, Floats], row: int) -> Scenario:
        return scenario_at(self.scenario, self.paths, values, row)

    def scenarios_across(self) -> list[Scenario]:
        """At both ends and in the middle, since a value there may do more than the placeholder."""
        values = _values(self.unknowns, np.repeat([[0], [0.5], [1]], len(self.unknowns), axis=1))
        paths = {name: unknown.path for name, unknown in self.unknowns.items() if unknown.path}
        return [scenario_at(self.scenario, paths, values, row) for row in range(3)]

    def on(self, where: Any) -> "Prior":
        """Ready to turn R0 into a rate. That is slow with weights, so it is done on a grid."""
        from scipy.interpolate import RegularGridInterpolator

        paths = {name: own.path for name, own in self.unknowns.items() if own.path[:1] == (0,)}
        if (own := self.unknowns["r0"]).distribution:  # its tail may pass what the network allows
            fastest = with_numbers(_closed(self.scenario.model), {RATE[1:]: _HUGE_RATE})
            highest = 0.9 * float(theory.reproduction_number(where, fastest))
            if own.low < highest < own.high:
                cut = replace(self, unknowns=self.unknowns | {"r0": own._replace(high=highest)})
                return cut.on(where)

        @cache
        def log_ratio(*point: float) -> float:
            values = _values(self.unknowns, np.array([point]))
            r0 = max(values["r0"][0], 1e-6)
            course = _closed(scenario_at(self.scenario, paths, values, 0).model)
            try:
                return math.log(float(theory.epidemic.rate_for(where, r0, course)) / r0)
            except ArgumentError as error:
                raise InputError(f"In the range of r0: {error.renamed('R0')}") from error

        # Only the unknowns that change R0 get an axis. Along each, the others are at their tops.
        top, used, knots = [1.0] * len(self.unknowns), [], []
        for axis, name in enumerate(self.unknowns):

            def along(place: float, axis: int = axis) -> float:
                return log_ratio(*top[:axis], place, *top[axis + 1 :])

            if name == "r0" or (name in paths and abs(along(1) - along(0)) > 1e-6):
                used.append(axis)
                knots.append([*_knots(along, 0, 1), 1])
        points = np.ones((math.prod(map(len, knots)), len(top)))
        points[:, used] = list(itertools.product(*knots))
        table = np.reshape([log_ratio(*point) for point in points], [*map(len, knots)])
        between = RegularGridInterpolator(knots, table)
        return replace(self, where=where, log_ratios=lambda points: between(points[:, used]))

    def with_exact_r0(self, values: dict[str, Floats]) -> dict[str, Floats]:
        """Make each row's R0 and rate agree exactly, and keep R0 within its range."""
        if isinstance(self.where, Contacts):  # there the formula is less precise than the grid
            return values
        rates = values["rate"].copy()
        _, rows, places = np.unique(rates, return_index=True, return_inverse=True)
        models = [_closed(self.scenario_at(values, row).model) for row in rows]
        if len(self.paths) == 1:  # one call then serves all
            swept = replace(models[0], rate=rates[rows].tolist())
            exact = np.asarray(theory.reproduction_number(self.where, swept))
        else:
            exact = np.array([theory.reproduction_number(self.where, model) for model in models])
        within = exact.clip(*self.unknowns["r0"][:2])
        for place in np.flatnonzero(within != exact):
            rate = theory.epidemic.rate_for(self.where, within[place], models[place])
            rates[places == place] = rate
        return values | {"r0": within[places], "rate": rates}


def _knots(function: Callable[[float], float], low: float, high: float) -> list[float]:
    """From ``low`` to just before ``high``, so close that straight lines follow the function."""
    middle = (low + high) / 2
    miss = abs(function(middle) - (function(low) + function(high)) / 2)
    if miss / 4 < _TOLERANCE or high - low <= 2**-_MOST_HALVINGS:  # halving leaves a quarter
        return [low, middle]
    return _knots(function, low, middle) + _knots(function, middle, high)


def _values(unknowns: Mapping[str, Unknown], points: Floats) -> dict[str, Floats]:
    return {name: own.values(x) for (name, own), x in zip(unknowns.items(), points.T, strict=True)}


def scenario_at(
    scenario: Scenario, paths: Mapping[str, Path], values: Mapping[str, Floats], row: int
) -> Scenario:
    numbers = {path: float(values[name][row]) for name, path in paths.items()}
    model, *measures = with_numbers((scenario.model, *scenario.measures), numbers)
    return Scenario(model, tuple(measures))
