"""Generating functions and moments of a degree distribution, accurate for every argument.

With ``people = population(degrees)``::

    G0(x) = people.first.none(1 - x)       C0(e) = 1 - G0(1 - e) = people.first.some(e)
    G1(x) = people.later.none(1 - x)       C1(e) = 1 - G1(1 - e) = people.later.some(e)
    G0'(x) = people.first.slope(1 - x)     <k> = people.first.mean
    G1'(x) = people.later.slope(1 - x)     <k(k-1)>/<k> = people.later.mean
"""

import math
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from ..base.arrays import Floats
from ..networks.degrees import DegreeDistribution, Poisson
from .tables import DETAIL, DegreeTable, degree_table, is_unbounded

_Function = TypeVar("_Function", bound=Callable[..., Any])
_UNDERFLOW = 750.0  # exp(-750) is 0
_SURE_HITS = 40.0  # 1 - exp(-40) is 1


@dataclass(frozen=True, eq=False)
class OnwardContacts:
    """The onward contacts of a case.

    With probability ``weights[i]`` it has ``counts[i]`` of them, and each is unvaccinated with
    probability ``openness[i]``. ``mean`` counts the unvaccinated, and may be infinite. In the
    methods, each unvaccinated contact is hit independently with probability ``chance``.
    """

    counts: Floats
    weights: Floats
    openness: Floats
    mean: float

    @cached_property
    def beyond(self) -> Floats:
        """The weight of each row and all after it, then 0."""
        return np.append(np.cumsum(self.weights[::-1])[::-1], 0.0)

    def some(self, chance: float) -> float:
        """C(chance): the probability of at least one hit."""
        rows, missed = self._log_misses(chance, _SURE_HITS)
        hit = -np.expm1(self.counts[:rows] * missed)
        return min(1.0, float(self.weights[:rows] @ hit + self.beyond[rows]))

    def none(self, chance: float) -> float:
        """G(1 - chance): the probability of no hit."""
        rows, missed = self._log_misses(chance)
        return min(1.0, float(self.weights[:rows] @ np.exp(self.counts[:rows] * missed)))

    def slope(self, chance: float) -> float:
        """G'(1 - chance), the derivative of `some`."""
        if chance == 0:
            return self.mean
        rows, missed = self._log_misses(chance)
        counts = self.counts[:rows]
        others_missed = np.exp(np.maximum(counts - 1, 0) * missed)
        return float(self.weights[:rows] @ (counts * self.openness[:rows] * others_missed))

    def rows_below(self, hits: float, chance: float) -> int:
        """How many rows may expect fewer than ``hits`` hits. ``openness`` never falls."""
        least = chance * float(self.openness[0])
        return int(self.counts.searchsorted(hits / least + 2 if least else math.inf))

    def _log_misses(self, chance: float, hits: float = _UNDERFLOW) -> tuple[int, Floats | float]:
        """The rows that can escape being hit, and the log chance that one contact does."""
        rows = self.rows_below(hits, float(chance))
        if self.openness[0] == self.openness[-1] and chance < 1:
            return rows, math.log1p(-chance * self.openness[0])
        with np.errstate(divide="ignore"):
            return rows, np.maximum(np.log1p(-chance * self.openness[:rows]), -_UNDERFLOW)


@dataclass(frozen=True, eq=False)
class ContactLaws:
    """The contacts of the index case and of later cases, and the unvaccinated fraction."""

    first: OnwardContacts
    later: OnwardContacts
    susceptible: float = 1.0

    @classmethod
    def of(
        cls, table: DegreeTable, openness: Floats | float = 1.0, susceptible: float = 1.0
    ) -> "ContactLaws":
        """From the degrees of the unvaccinated, whose moments the table must hold."""
        shares = np.broadcast_to(openness, table.degrees.shape).astype(np.float64)

        def contacts(counts: Floats, weights: Floats) -> OnwardContacts:
            kept = weights > 0
            if not kept.any():
                return OnwardContacts(np.zeros(1), np.ones(1), np.ones(1), 0.0)
            counts, weights = counts[kept], weights[kept] / weights.sum()
            return OnwardContacts(
                counts, weights, shares[kept], float(weights @ (counts * shares[kept]))
            )

        first, later = contacts(table.degrees, table.nodes), contacts(table.degrees - 1, table.ends)
        return cls(first, later, susceptible)

    @property
    def threshold(self) -> float:
        """The critical transmissibility without quarantine; it may exceed 1."""
        if abs(self.later.mean - 1) < 1e-14:  # rounding must not decide whether there is one
            return 1.0
        return 1 / self.later.mean if self.later.mean else math.inf


def remembered(function: _Function) -> _Function:
    """Cache by the identity of the first argument, while it lives: hashing one can be slow."""
    caches: dict[int, Callable[..., Any]] = {}

    @wraps(function)
    def cached(owner: Any, *arguments: Hashable) -> Any:
        if id(owner) not in caches:
            alive = weakref.ref(owner)
            caches[id(owner)] = lru_cache(256)(lambda *rest: function(alive(), *rest))
            weakref.finalize(owner, caches.pop, id(owner), None)
        return caches[id(owner)](*arguments)

    return cast(_Function, cached)


@remembered
def population(degrees: DegreeDistribution, detail: int = DETAIL) -> ContactLaws:
    """The contacts in an uncorrelated network in which nobody is vaccinated."""
    people = ContactLaws.of(degree_table(degrees, detail))
    if not is_unbounded(degrees):
        return people
    first, later = people.first, people.later
    return ContactLaws(
        OnwardContacts(first.counts, first.weights, first.openness, degrees.mean),
        OnwardContacts(later.counts, later.weights, later.openness, excess_moment(degrees, 1)),
    )


def excess_moment(degrees: DegreeDistribution, order: int) -> float:
    """<k (k-1) ... (k-order)> / <k>: m1, m2, ... Infinite where the sum diverges."""
    if isinstance(degrees, Poisson):
        return degrees.mean**order
    if is_unbounded(degrees):
        if degrees.exponent <= order + 2:
            return math.inf
        return float(continued_moment(precise(60).mpf(degrees.exponent), degrees.k_min, order))
    later = population(degrees).later
    return float(later.weights @ np.prod(later.counts[:, None] - np.arange(order), axis=1))


def continued_moment(exponent: Any, k_min: int, order: int) -> Any:
    """`excess_moment` of an unbounded power law, continued analytically, in mpmath numbers."""
    product = [1]  # the coefficients of (k-1)...(k-order), from the constant upwards
    for root in range(1, order + 1):
        product = [a - root * b for a, b in zip([0, *product], [*product, 0], strict=True)]
    sums = [exponent.context.zeta(exponent - 1 - j, k_min) for j in range(order + 1)]
    return sum(a * b for a, b in zip(product, sums, strict=True)) / sums[0]


@lru_cache(32)
def precise(digits: int) -> Any:
    """An mpmath context of our own, which leaves the user's precision alone."""
    import mpmath

    context = mpmath.mp.clone()
    context.dps = digits
    return context
