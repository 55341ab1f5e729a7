"""The size of a major outbreak of `DiscreteSIR` under prompt quarantine.

The manual's page "The size under quarantine" derives the equations. Each infectious node takes
its turn at rate 1. A link end has been hit by an attempt with probability w, and traced with
probability a. With theta = 1 - a - T w, z = f T G1(theta) and Y = 1 - a - T x::

    dw/dt = T (1 - f) integral over x from 0 to w of n(x) (G1(Y) - G1(Y - z)) / z
    da/dt = f T G1'(theta) dw/dt

where n(x) = exp(t(x) - t) is the chance that a case infected when w was x has not yet had its turn.

The integrand is interpolated by a polynomial in (x / w)^(1/p). Such polynomials stay polynomials
as w grows, so the weights that n gives to the interpolation points obey closed linear equations.
The cost therefore does not grow with the largest degree.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.errors import NoFormulaError
from .branching import Branching, Sizes
from .generating import ContactLaws, OnwardContacts, remembered
from .roots import falling_root
from .tables import coarsened

_MOST_DECADES = 12
_TOLERANCE = 3e-7
_BEGINNING = 1e-5  # of 1 - theta at the peak
#: This near the threshold, w barely moves while a case waits, and the point x = w is enough.
_NEARLY_CRITICAL = 1e-5
_ROUNDING = 1e-13
_NEGLIGIBLE_EXPONENT = 40
_NEARLY_ONE = 1 - 1e-15


def sizes_under_quarantine(process: Branching) -> Sizes:
    """For a detection above 0, and nobody vaccinated."""
    return _sizes(process.people, process.transmissibility, process.detection)


@remembered
def _sizes(people: ContactLaws, transmissibility: float, detection: float) -> Sizes:
    process = Branching(people, transmissibility, detection)
    excess = process.mean_offspring(process.people.later) - 1
    if excess <= _ROUNDING:
        return Sizes(0.0, 0.0, 0.0)
    return _Course(process, excess).solve()


class _Rates(NamedTuple):
    offspring: Floats  # how fast a waiting case raises w, by place
    undisturbed: Floats  # how fast it adds to the removed
    susceptible: float  # G1(theta)
    slope: float  # G1'(theta)


class _Quadrature(NamedTuple):
    places: Floats  # x / w, rising to 1
    weights: Floats  # for an integral over x / w
    drift: Floats  # how a unit rise of ln w moves n between the places


@cache
def _rule(n_points: int, crowding: int) -> _Quadrature:
    """The Gauss-Radau rule in s = (x / w)^(1/p), and the derivatives of its Lagrange basis."""
    from scipy.special import roots_jacobi

    if n_points == 1:
        return _Quadrature(np.ones(1), np.ones(1), np.ones((1, 1)))
    roots, inner = roots_jacobi(n_points - 1, 1, crowding - 1)
    s = np.append((1 + roots) / 2, 1)
    inner *= crowding / 2**crowding / (1 - roots)
    weights = np.append(inner, 1 - inner.sum())
    gaps = s[:, None] - s + np.eye(n_points)
    products = gaps.prod(axis=1)
    slopes = products[:, None] / products / gaps  # of basis polynomial j at place i
    slopes -= np.diag(slopes.sum(axis=1))
    drift = np.eye(n_points) + slopes.T * s / crowding
    return _Quadrature(s**crowding, weights, drift * weights / weights[:, None])


def _resolution(process: Branching) -> tuple[int, int]:
    """The number of points, and p. Early cases are hubs, so the points crowd towards x = 0, down
    to the scale that the largest degree or the detection sets."""
    largest = float(process.people.later.counts[-1])
    decades = math.ceil(math.log10(min(largest, 1 / process.detection)))
    if decades > _MOST_DECADES:
        raise NoFormulaError(
            f"detection is {process.detection:g}, too small to resolve on degrees this broad",
            f"give 0 or at least 1e-{_MOST_DECADES}, or give the PowerLaw a k_max.",
        )
    return 8 + 6 * decades, 1 + decades


@remembered
def _coarse(contacts: OnwardContacts) -> OnwardContacts:
    counts, weights = coarsened(contacts.counts, contacts.weights)
    return OnwardContacts(counts, weights, np.ones(len(counts)), contacts.mean)


class _Course:
    """The state is ln(T w), ln a, the infected and the removed over <k> T w, and n by place."""

    def __init__(self, process: Branching, excess: float) -> None:
        self._people, self._f = process.people, process.detection
        self._transmissibility = process.transmissibility
        self._slowness = min(1.0, excess)
        self._later, self._rule = process.people.later, _rule(1, 1)
        if excess >= _NEARLY_CRITICAL:
            self._later, self._rule = _coarse(self._later), _rule(*_resolution(process))
        self._rates = lru_cache(1)(self._rates_at)  # a Jacobian mostly varies n alone

    def solve(self) -> Sizes:
        from scipy.integrate import LSODA

        tolerance = max(_TOLERANCE, _ROUNDING / 10 / self._slowness)
        start = self._start()
        # An error in a logarithm is already a relative one.
        relative = np.append([1e-13, 1e-13], np.full(len(start) - 2, tolerance))
        absolute = tolerance * np.append(np.ones(4), self._slowness / np.sqrt(self._rule.weights))
        solver = LSODA(self._change, 0, start, 1e7, rtol=relative, atol=absolute)
        while not self._rule.weights @ solver.y[4:] <= _TOLERANCE * self._slowness:
            cause = solver.step() or "it never ends"
            if solver.status != "running":
                raise NoFormulaError(
                    f"The size under quarantine cannot be integrated ({cause})",
                    "simulate it with outbreak_sizes.",
                )
        passed, traced = np.exp(solver.y[:2])
        first = self._people.first
        reached = first.some(min(1.0, passed + traced))
        infected, removed = np.minimum(reached, first.mean * passed * solver.y[2:4]).tolist()
        removed = min(removed, infected)
        return Sizes(infected, removed, reached - removed)

    def _start(self) -> Floats:
        """Exponential growth, long before the peak."""
        peak = falling_root(lambda used: self._cases(np.array([used])).offspring[0] - 1, 0, 1)
        used = min(_BEGINNING, self._f / 100) * peak
        tracing = self._f * self._later.some(used) / used
        logs = np.log(used / (1 + tracing) * np.array([1, tracing]))
        offspring, undisturbed, _, _ = self._rates(*logs.tolist())
        growth, (_, weights, drift) = offspring[-1] - 1, self._rule
        newest = np.eye(len(weights))[-1] / weights
        waiting = np.linalg.solve(drift + np.eye(len(weights)) / growth, newest)
        return np.concatenate([logs, [1, undisturbed[-1] / offspring[-1]], waiting])

    def _change(self, _time: float, state: Floats) -> Floats:
        log_passed, log_traced, infected, removed = state[:4].tolist()
        waiting, (_, weights, drift) = state[4:], self._rule
        offspring, undisturbed, susceptible, slope = self._rates(log_passed, log_traced)
        shares = weights * waiting
        growth = float(shares @ offspring)  # of ln w
        change = np.empty(len(state))
        change[:4] = (
            growth,
            growth * self._f * slope * math.exp(min(700, log_passed - log_traced)),
            growth * (susceptible - infected),
            shares @ undisturbed - growth * removed,
        )
        change[4:] = -waiting - growth * (drift @ waiting)
        change[-1] += growth / weights[-1]
        # On this clock an explosive start and a nearly critical course both take tens of units.
        return change / (self._slowness + abs(growth))

    def _rates_at(self, log_passed: float, log_traced: float) -> _Rates:
        passed, traced = math.exp(min(0, log_passed)), math.exp(min(0, log_traced))
        return self._cases(traced + passed * self._rule.places)

    def _cases(self, used: Floats) -> _Rates:
        """``used`` holds values of 1 - Y, of which the last is 1 - theta."""
        later, undetected = self._later, 1 - self._f
        used = np.minimum(used, _NEARLY_ONE)
        rows = later.rows_below(_NEGLIGIBLE_EXPONENT, float(used[0]))
        counts, weights = later.counts[:rows], later.weights[:rows]
        powers = np.exp(np.log1p(-used)[:, None] * counts)
        whole, kept = powers @ weights, 1 - used
        susceptible = float(whole[-1])
        slope = float(powers[-1] @ (counts * weights) / kept[-1])
        z = max(self._f * self._transmissibility * susceptible, 1e-300)
        powers *= np.expm1(np.log1p(-np.minimum(z / kept, _NEARLY_ONE))[:, None] * counts)
        lost = powers @ weights  # G1(Y - z) - G1(Y)
        offspring = lost * (-undetected * self._transmissibility / z)
        return _Rates(offspring, undetected * (whole + lost), susceptible, slope)
