"""The root of q = f(q) that one index case reaches, for every transmissibility at once.

f rises with the transmissibility, so each q is a root at exactly one, lam(q). An outbreak grows
until the first q at which lam(q) reaches its transmissibility. Wherever lam(q) dips below an
earlier value, it runs through the dip: that is a jump.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...base.arrays import Floats
from ...base.errors import NoFormulaError
from ..branching import Branching
from ..exposures import MOST_EXPOSURES, infection, terms
from ..generating import ContactLaws, OnwardContacts
from ..roots import falling_root

_LOG_ODDS = np.concatenate(
    [-40 * 1.25 ** np.arange(12, 0, -1), np.arange(-40, -14, 1 / 2), np.arange(-14, 6, 1 / 16)]
)
_SCANNED = 1 / (1 + np.exp(-_LOG_ODDS))


@dataclass(frozen=True)
class Jump:
    """At ``transmissibility`` the final size jumps from ``before`` to ``after``."""

    transmissibility: float
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Cascade:
    people: ContactLaws
    boosted: float
    exposures: int

    def edge_map(self, transmissibility: float, q: float) -> float:
        return self._map(self.people.later, transmissibility, q)

    def node_map(self, transmissibility: float, q: float) -> float:
        return self.people.susceptible * self._map(self.people.first, transmissibility, q)

    def edge_root(self, transmissibility: float) -> float:
        if transmissibility == 1:  # no second exposure is ever needed
            return Branching(self.people, 1.0)._root
        if transmissibility == 0 or transmissibility < self.people.threshold:
            return 0.0
        q, records, folds = self._scan
        if transmissibility == self.people.threshold:
            return next((after for _, before, after in folds if before == 0), 0.0)
        above = int(np.searchsorted(records, transmissibility))
        return self._root(transmissibility, q[above - 1] if above else 0.0, q[above])

    def final_size(self, transmissibility: float) -> float:
        return self.node_map(transmissibility, self.edge_root(transmissibility))

    @cached_property
    def jumps(self) -> tuple[Jump, ...]:
        if self.people.threshold >= 1:
            size = self.final_size(1.0)  # above 0 only if every chain is endless
            return (Jump(1.0, 0.0, size),) if size else ()
        return tuple(
            Jump(level, self.node_map(level, before), self.node_map(level, after))
            for level, before, after in self._scan[2]
        )

    def steepest(self) -> tuple[float, float]:
        """The transmissibility at which a curve with no jump is steepest, and its slope there."""
        q, best = _SCANNED[_SCANNED > 1e-12], (self.people.threshold, math.nan)
        for _ in range(2):
            levels, noise = np.array([self._balance(point) for point in q]).T
            inside = levels <= 1
            q, levels, noise = q[inside], levels[inside], noise[inside]
            sizes = [self.node_map(*point) for point in zip(levels, q, strict=True)]
            resolved = np.flatnonzero(np.diff(levels) > 1e5 * noise[1:])
            if len(resolved) == 0:
                break
            slopes = np.diff(sizes)[resolved] / np.diff(levels)[resolved]
            at = resolved[np.argmax(slopes)]
            best = float(levels[at : at + 2].mean()), float(slopes.max())
            q = np.geomspace(q[max(at - 1, 0)], q[min(at + 2, len(q) - 1)], 97)
        return best

    def _map(self, contacts: OnwardContacts, transmissibility: float, q: float) -> float:
        summed = terms(contacts, q, self.boosted, self.exposures)
        return min(1.0, infection(summed, transmissibility)[0])

    def _root(self, transmissibility: float, low: float, high: float) -> float:
        return float(falling_root(lambda q: self.edge_map(transmissibility, q) / q - 1, low, high))

    def _balance(self, q: float) -> tuple[float, float]:
        """lam(q) and a bound on its rounding error. Outside [0, 1] only its side is right."""
        summed = terms(self.people.later, q, self.boosted, self.exposures)
        if summed[0] <= q:
            return 2.0, 0.0
        level = 0.0
        for _ in range(200):  # f is concave in lam, so Newton's steps rise to the root
            value, slope = infection(summed, level)
            if slope <= 0:
                return (level if level else -1.0), 0.0
            step = (q - value) / slope
            level += step
            if step <= 1e-15 * level or level < 0:
                break
        return level, 2e-15 * (20 - math.log(q)) * q / slope

    @cached_property
    def _scan(self) -> tuple[Floats, Floats, list[tuple[float, float, float]]]:
        """Rising q, the highest lam(q) so far, and each jump's lam and q before and after."""
        q = np.append(_SCANNED, 1.0)
        levels, noise = np.array([*map(self._balance, _SCANNED), (math.inf, 0.0)]).T
        folds = []
        record, peak, dipped = self.people.threshold, None, False
        for i in range(len(q)):
            if levels[i] - noise[i] > record:
                if dipped:
                    before = 0.0 if peak is None else float(q[peak])
                    folds.append((record, before, self._root(record, q[i - 1], q[i])))
                record, peak, dipped = float(levels[i]), i, False
                if record >= 1:
                    break
            elif levels[i] + noise[i] < record and not dipped:
                dipped = True
                if peak is not None:
                    q[peak], record = self._summit(q[max(peak - 1, 0)], q[peak], q[i])
                    levels[peak], noise[peak] = record, 0.0
                    q[peak + 1 : i] = q[peak]  # keeps q rising
                    if record >= 1:
                        break
        return q, np.maximum.accumulate(levels - noise), folds

    def _summit(self, low: float, best: float, high: float) -> tuple[float, float]:
        """The q between two others at which lam(q) is highest, and that lam."""
        from scipy.optimize import minimize_scalar

        found = minimize_scalar(
            lambda x: -self._balance(best * math.exp(x))[0],
            bounds=(math.log(low / best), math.log(high / best)),
            method="bounded",
            options={"xatol": 1e-9},
        )
        return best * math.exp(found.x), -float(found.fun)


@lru_cache(2048)
def cascade(people: ContactLaws, boosted: float, exposures: int) -> Cascade:
    """``people`` must have been tabulated with ``detail_for(exposures)``."""
    return Cascade(people, boosted, exposures)


def detail_for(exposures: int) -> int:
    if exposures > MOST_EXPOSURES:
        raise NoFormulaError(
            f"exposures is {exposures}",
            f"the theory takes at most {MOST_EXPOSURES}, so give fewer or simulate with "
            "outbreak_sizes.",
        )
    return exposures
