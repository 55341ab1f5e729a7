"""`Quarantine` with delays, early in an outbreak of SIR or SEIR on a tree-like network.

A case of age 0 has just been infected. It is infectious from age L to L + tau. With probability f
it is detected: it is isolated at age D, and each contact is traced with probability p at age
D + D'. The manual's page on epidemics derives the equations.

Every period is put on a lattice of ages, which is refined until the answer settles.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...base.arrays import Floats
from ...base.errors import NoFormulaError
from ...models.measures import Quarantine
from ...models.parameters import scalar
from ...models.periods import Fixed, Period, as_delay, as_period, mean_of
from ...models.spreading import SEIR, SIR
from ..generating import OnwardContacts
from ..tables import finite_table
from .periods import share_beyond, upper_end

_Found = TypeVar("_Found")
_TOLERANCE = 1e-5
_FEWEST_STEPS, _MOST_STEPS = 2**10, 2**19
_LONGEST_WAIT = 18  # in units of 1 / rate: by then a link has all but surely transmitted


@dataclass(frozen=True)
class Timeline:
    """The periods of one grid point."""

    rate: float
    latent: Period
    infectious: Period
    delay: Period
    tracing_delay: Period
    duration: float

    @classmethod
    def of(cls, model: SIR | SEIR, measure: Quarantine) -> "Timeline":
        latent = as_period(model.latent_period) if isinstance(model, SEIR) else Fixed(0)
        delays = as_delay(measure.delay), as_delay(measure.tracing_delay)
        infectious = as_period(model.infectious_period)
        return cls(scalar(model.rate), latent, infectious, *delays, scalar(measure.duration))

    def refined(self, attempt: "Callable[[_Lattice], tuple[float, _Found]]") -> _Found:
        """What ``attempt`` finds, once the number that it gives with it has settled."""
        reach = upper_end(self.infectious)
        reach /= max(1, self.rate * reach / _LONGEST_WAIT)
        step = min((upper_end(self.latent) + reach) / _FEWEST_STEPS, 16 * reach / _FEWEST_STEPS)
        # A fixed delay cuts transmission off sharply, so it must fall on the lattice.
        if isinstance(self.delay, Fixed) and (delay := mean_of(self.delay)) > 0:
            step = delay / 2 ** math.ceil(math.log2(delay / step))
        counts, previous = np.array([reach, upper_end(self.latent)]) // step + 2, math.inf
        while counts.sum() <= _MOST_STEPS:
            number, found = attempt(_Lattice(step, int(counts[0]), int(counts.sum())))
            if abs(number - previous) <= _TOLERANCE * number + 1e-13:
                return found
            step, counts, previous = step / 2, 2 * counts, number
        raise NoFormulaError(
            "The periods, the delays and 1 / rate are too unlike in length for the formula with "
            "a delay to settle",
            "simulate it with outbreak_sizes.",
        )


@dataclass(frozen=True)
class _Lattice:
    """Periods lie on multiples of ``step``, and a cell spans the ages between two of them."""

    step: float
    n_infectious: int  # cells of time since onset in which a case can transmit
    n_ages: int  # likewise since its infection

    def beyond(self, period: Period, n_cells: int, start: float = 0) -> Floats:
        """The chance that the period lasts beyond each cell's middle."""
        return share_beyond(period, start + self.step * np.arange(n_cells), self.step)

    def chances(self, period: Period, n_points: int) -> Floats:
        """The chance of each length 0, step, 2 step, ..."""
        return -np.diff(self.beyond(period, n_points), prepend=1)


def chances_under_isolation(timeline: Timeline) -> tuple[Floats, Floats]:
    """A detected case's chance 1 - exp(-rate X) to transmit over a link: values and weights.

    X is the time for which it is infectious and not isolated.
    """

    def attempt(lattice: _Lattice) -> tuple[float, tuple[Floats, Floats]]:
        beyond = _exposure_beyond(timeline, lattice)
        weights = np.maximum(-np.diff(beyond, prepend=1, append=0), 0)
        steps, weights, _ = finite_table(np.arange(len(weights)), weights)
        chances = -np.expm1(-timeline.rate * lattice.step * steps)
        return float(weights @ chances), (chances, weights)

    return timeline.refined(attempt)


def _exposure_beyond(timeline: Timeline, lattice: _Lattice) -> Floats:
    """Prob(X > x) by cell. Isolation begins y = D - L after onset, and before it if y < 0."""
    n_cells, n_ages = lattice.n_infectious, lattice.n_ages
    latent = lattice.chances(timeline.latent, n_latent := n_ages - n_cells)
    by_y = _convolved(lattice.chances(timeline.delay, n_ages), latent[::-1])
    early, by_then = by_y[: n_latent - 1], np.cumsum(by_y)[n_latent - 1 :][:n_cells]
    infectious = lattice.beyond(timeline.infectious, n_cells)
    beyond = (1 - by_then) * infectious
    if math.isinf(duration := timeline.duration):
        return np.asarray(beyond)
    beyond += (by_then - early.sum()) * lattice.beyond(timeline.infectious, n_cells, duration)
    releases = duration - lattice.step * np.arange(n_latent - 1, 0, -1)
    beyond += early[releases <= 0].sum() * infectious
    if len(held := early[releases > 0]):
        first = float(releases[-len(held)])
        later = lattice.beyond(timeline.infectious, n_cells + len(held) - 1, first)
        beyond += _convolved(later, held[::-1])[len(held) - 1 :][:n_cells]
    return np.asarray(beyond)


def chance_of_isolation(timeline: Timeline) -> float:
    """Prob(D < L + tau): a detected case is isolated only if it is still ill."""
    periods = timeline.latent, timeline.infectious, timeline.delay
    if all(isinstance(period, Fixed) for period in periods):
        latent, infectious, delay = map(mean_of, periods)
        return float(delay < latent + infectious)

    def attempt(lattice: _Lattice) -> tuple[float, float]:
        n_ages = lattice.n_ages
        ends = _convolved(*(lattice.chances(period, n_ages) for period in periods[:2]))[:n_ages]
        too_late = lattice.beyond(timeline.delay, n_ages, -lattice.step / 2)
        chance = min(1.0, max(0.0, float(ends @ (1 - too_late))))
        return 1 + chance, chance

    return replace(timeline, rate=0).refined(attempt)


def reproduction_under_tracing(
    timeline: Timeline, later: OnwardContacts, detection: float, tracing: float
) -> float:
    """The factor by which cases multiply in a generation, if quarantine is for good.

    It is the largest R in the following, where V(a) counts the cases of a generation whose
    infector has not had them traced by age a::

        R V(b) = integral over a of births(a) V(a)
                 (1 - f + f (1 - p) Prob(D > a) + f p Prob(D > a and D + D' > a + b))
    """
    if math.isinf(later.mean):
        raise NoFormulaError(
            "These degrees have an infinite <k^2>, and the formula for tracing with a delay "
            "needs a finite one",
            "give the PowerLaw a k_max, or give a sampled network.",
        )
    traced, slope = detection * tracing, _slope_of(later)

    def attempt(lattice: _Lattice) -> tuple[float, float]:
        n_ages = lattice.n_ages
        # A tracing later than twice the last age of transmission stops nobody.
        delay, wait = (
            lattice.chances(period, 2 * n_ages)
            for period in (timeline.delay, timeline.tracing_delay)
        )
        births = _births(timeline, lattice, traced * _convolved(delay, wait), slope)
        free = 1 - detection + detection * lattice.beyond(timeline.delay, n_ages)

        def next_generation(untraced: Floats) -> Floats:
            born = births * untraced
            until_isolation = _convolved(delay, born[::-1])[n_ages:][:n_ages]
            until_tracing = _convolved(until_isolation, wait[:n_ages])[:n_ages]
            stopped = np.cumsum(until_tracing) - until_tracing / 2
            return np.asarray(born @ free - traced * stopped)

        growth = _largest_eigenvalue(next_generation, n_ages)
        return growth, growth

    return timeline.refined(attempt)


def _births(
    timeline: Timeline, lattice: _Lattice, reports: Floats, slope: Callable[[Floats], Floats]
) -> Floats:
    """The infections that a case causes in each cell of age, if only its own victims stop it.

    ``reports`` holds the chance that a victim has it traced, by the time since that infection.
    """
    n_cells, hazard = lattice.n_infectious, timeline.rate * lattice.step
    fires = -math.expm1(-hazard) * np.exp(-hazard * np.arange(n_cells))
    stopped_by_one = np.cumsum(np.append(0, _convolved(fires, reports[:n_cells])[:n_cells]))
    since_onset = fires * lattice.beyond(timeline.infectious, n_cells) * slope(stopped_by_one)
    latent = lattice.chances(timeline.latent, lattice.n_ages)
    return _convolved(since_onset, latent)[: lattice.n_ages]


def _slope_of(later: OnwardContacts) -> Callable[[Floats], Floats]:
    """From rising values of e to the mean of G1'(1 - e) between each and the next."""
    from scipy.interpolate import CubicSpline

    logs = np.linspace(math.log(1e-15), 0, 500)
    spline = CubicSpline(logs, [later.slope(chance) for chance in np.exp(logs)])

    def slope(chances: Floats) -> Floats:
        chances = np.where(chances > 1e-14, chances.clip(max=1), 0)  # transforms leave noise
        low, high = chances[:-1], chances[1:]
        means = spline(np.log(np.maximum((low + high) / 2, 1e-15)))
        steep = np.flatnonzero(high > 1.1 * low)  # where hubs are stopped within one cell
        rises = [later.some(high[cell]) - later.some(low[cell]) for cell in steep]
        means[steep] = rises / (high - low)[steep]
        return np.asarray(means)

    return slope


def _largest_eigenvalue(step: Callable[[Floats], Floats], size: int) -> float:
    """Power iteration, for a map whose results are positive and largest in their first entry."""
    vector, previous = np.ones(size), math.inf
    for _ in range(200):
        vector = step(vector)
        growth = float(vector[0])
        if growth <= 1e-13 or abs(growth - previous) <= 1e-2 * _TOLERANCE * growth:
            return growth if growth > 1e-13 else 0.0
        vector, previous = vector / growth, growth
    raise NoFormulaError("The reproduction number does not settle", "simulate with outbreak_sizes.")


def _convolved(first: Floats, second: Floats) -> Floats:
    from scipy.signal import fftconvolve

    return np.asarray(fftconvolve(first, second))
