"""The unknowns of a fit: their ranges, and the model and measures that their values give."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ... import theory
from ...base import checks
from ...base.arrays import Floats
from ...base.errors import ArgumentError, InputError
from ...formats.case_counts import CaseCounts
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.unknowns import Path, find_number, numbers_in, with_numbers
from ...networks.contacts import Contacts
from ...results.variables import VARIABLES

#: Unknowns that belong to the counts, and not to the model.
OF_COUNTS = "reporting", "began"
RATE: Path = 0, "rate"
#: The grid for the rate is refined until it misses the rate by less than this share.
_TOLERANCE, _MOST_HALVINGS = 0.004, 9


class Unknown(NamedTuple):
    low: float
    high: float
    path: Path = ()  # empty if it is no number of the model or the measures
    is_whole: bool = False

    def values(self, places: Floats) -> Floats:
        """At these places between 0 and 1."""
        if self.is_whole:
            return np.minimum(np.floor(self.low + places * (self.high + 1 - self.low)), self.high)
        return np.clip(self.low + places * (self.high - self.low), self.low, self.high)


def checked_unknowns(unknown: Any, scenario: Scenario, counts: CaseCounts) -> dict[str, Unknown]:
    if not isinstance(unknown, Mapping) or not unknown:
        raise ArgumentError(
            "unknown",
            f'is {checks.shown(unknown)}; give each unknown a range, as in {{"rate": (0.01, '
            "0.2)}.",
        )
    model, owners = scenario.model, (scenario.model, *scenario.measures)
    has_r0 = model._has(Feature.CONTINUOUS_TIME) and not model._has(Feature.ENDLESS)
    further, found = ["r0"] * has_r0 + [*OF_COUNTS], dict[str, Unknown]()
    taken = [*further, *VARIABLES, "time", "date", "sample"]
    for name, ends in unknown.items():
        own = Unknown(*_checked_range(name, ends, counts))
        if name not in further:
            number = find_number(name, numbers_in(owners), taken, further)
            own = own._replace(path=number.path, is_whole=number.is_whole)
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


def _checked_range(name: Any, ends: Any, counts: CaseCounts) -> tuple[float, float]:
    check = {"began": counts.time_of, "reporting": checks.probability, "r0": checks.non_negative}
    pair = isinstance(ends, list | tuple | np.ndarray) and len(ends) == 2
    if pair:
        low, high = (check.get(name, checks.finite)(f"An end of {name}", end) for end in ends)
    if not pair or low >= high:
        raise InputError(
            f"The range of {name} is {checks.shown(ends)}; give two ends, the lower one first."
        )
    return low, high


@dataclass(frozen=True)
class Prior:
    """Every value in the ranges is equally likely. An unknown R0 is simulated through its rate."""

    scenario: Scenario
    unknowns: dict[str, Unknown]
    where: Any = None  # the network on which R0 holds
    log_ratios: Any = None  # of the rate to R0, as a function of a point

    @property
    def paths(self) -> dict[str, Path]:
        own = {name: unknown.path for name, unknown in self.unknowns.items() if unknown.path}
        return own | ({"rate": RATE} if "r0" in self.unknowns else {})

    def values(self, points: Floats) -> dict[str, Floats]:
        values = _values(self.unknowns, points)
        if "r0" in values:
            values["rate"] = values["r0"] * np.exp(self.log_ratios(points))
        return values

    def scenario_at(self, values: Mapping[str, Floats], row: int) -> Scenario:
        return scenario_at(self.scenario, self.paths, values, row)

    def on(self, where: Any) -> "Prior":
        """Ready to turn R0 into a rate. That is slow with weights, so it is done on a grid."""
        from scipy.interpolate import RegularGridInterpolator

        paths = {name: own.path for name, own in self.unknowns.items() if own.path[:1] == (0,)}

        @cache
        def log_ratio(*point: float) -> float:
            values = _values(self.unknowns, np.array([point]))
            r0 = max(values["r0"][0], 1e-6)
            course: Any = scenario_at(self.scenario, paths, values, 0).model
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
        models: list[Any] = [self.scenario_at(values, row).model for row in rows]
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
