"""The early outbreak as a branching process, under prompt quarantine (Hasegawa and Nemoto, 2017).

In the formulas T is the transmissibility and f the detection, which is 0 under a vaccination.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from .generating import ContactLaws, OnwardContacts
from .roots import falling_root


class Sizes(NamedTuple):
    """Fractions of all nodes after a major outbreak."""

    infected: float
    removed: float
    isolated: float


def threshold(people: ContactLaws, detection: float) -> float:
    """T in C1(fT) = f / (1 - f), or NaN if it exceeds 1."""
    if detection == 0:
        return people.threshold if people.threshold <= 1 else math.nan

    def shortfall(transmissibility: float) -> float:
        return 1 - Branching(people, transmissibility, detection).mean_offspring(people.later)

    return math.nan if detection >= 0.5 or shortfall(1) > 0 else falling_root(shortfall, 0, 1)


def critical_detection(people: ContactLaws, transmissibility: float) -> float:
    """f in C1(fT) = f / (1 - f), or 0 at and below the threshold."""
    if transmissibility <= people.threshold:
        return 0.0
    return falling_root(
        lambda f: 1 - f / ((1 - f) * people.later.some(f * transmissibility) or math.inf), 0, 0.5
    )


@dataclass(frozen=True)
class Branching:
    people: ContactLaws
    transmissibility: float
    detection: float = 0.0

    def offspring_pgf(self, contacts: OnwardContacts, x: float) -> float:
        """F(x) = f T (1 - G(y)) / (1 - y) + G(y), where y = 1 - T + (1 - f) T x."""
        return self._pgf(contacts, self.detection + (1 - self.detection) * (1 - x))

    def mean_offspring(self, contacts: OnwardContacts) -> float:
        """F'(1) = (1 - f) / f C(fT)."""
        return self._slope(contacts, self.detection)

    def outbreak_probability(self) -> float:
        """C0(Tz) (z - f) / z."""
        z = self._root
        if z <= self.detection:
            return 0.0
        return self.people.first.some(self.transmissibility * z) * (z - self.detection) / z

    def unchecked_sizes(self) -> Sizes:
        """With no detection, a node is reached as often as it would start a major outbreak."""
        infected = self.people.susceptible * self.outbreak_probability()
        return Sizes(infected, infected, 0.0)

    def mean_small_outbreak(self) -> float:
        """1 + v F0'(v) / (F0(v) (1 - F1'(v))), v being the chance that a later case dies out."""
        first, later, z = self.people.first, self.people.later, self._root
        dies_out, v = self._pgf(first, z), self._pgf(later, z)
        if not self.people.susceptible or (dies_out == 0 and self.transmissibility == 1):
            return math.nan
        if v == 0 or dies_out == 0:  # only a lone index case ends small
            return 1.0
        decay = 1 - self._slope(later, z)
        return 1 + v * self._slope(first, z) / (dies_out * decay) if decay > 1e-15 else math.inf

    def mean_detected(self) -> float:
        """Each case whose contacts are cut short has caused exactly one detection."""
        size = self.mean_small_outbreak()
        if math.isnan(size):
            return size
        if self.detection == 0:
            return 0.0
        z = self._root
        first, later = (
            1 - contacts.none(self.transmissibility * z) / self._pgf(contacts, z)
            for contacts in (self.people.first, self.people.later)
        )
        return first + (size - 1) * later

    def mean_removed(self) -> float:
        size = self.mean_small_outbreak()
        return size if math.isinf(size) else size - self.mean_detected()

    def small_outbreak_sizes(self, up_to: int) -> Floats:
        """P_1 = F0(0), and P_s = [x^(s-2)] F0'(x) F1(x)^(s-1) / (s - 1).

        Splitting each power into F1^(a * stride) F1^b takes 2 sqrt(up_to) products of series.
        """
        if not self.people.susceptible:
            return np.full(up_to, math.nan)
        first = self._coefficients(self.people.first, up_to)
        later = self._coefficients(self.people.later, up_to)

        def times(series: Floats, factor: Floats) -> Floats:
            product = np.convolve(series, factor)[:up_to]
            return np.where(product > 1e-290, product, 0.0)  # subnormal numbers are slow

        stride = math.isqrt(up_to)
        powers = [np.eye(1, up_to)[0]]
        for _ in range(stride):
            powers.append(times(powers[-1], later))
        leading = np.append(first[1:] * np.arange(1, up_to), 0.0)
        sizes = np.full(up_to, first[0])
        for n_later in range(1, up_to):
            if n_later % stride == 0:
                leading = times(leading, powers[stride])
            sizes[n_later] = leading[:n_later] @ powers[n_later % stride][:n_later][::-1] / n_later
        return sizes

    @cached_property
    def _root(self) -> float:
        """z = (1 - f) C1(Tz) in (f, 1 - f], or f if no outbreak can grow; z = 1 - (1 - f) v."""
        later, f, transmissibility = self.people.later, self.detection, self.transmissibility
        if f == 0 and transmissibility == 1 and later.none(1) == 0:
            return 1.0  # no chain ever ends, even if none branches
        if f >= 0.5 or self.mean_offspring(later) <= 1:
            return f
        if f == 0 and transmissibility <= self.people.threshold:
            return f
        return falling_root(lambda z: (1 - f) * later.some(transmissibility * z) / z - 1, f, 1 - f)

    def _pgf(self, contacts: OnwardContacts, z: float) -> float:
        chance = self.transmissibility * z
        cut_short = self.detection / z * contacts.some(chance) if self.detection else 0.0
        return cut_short + contacts.none(chance)

    def _slope(self, contacts: OnwardContacts, z: float) -> float:
        f, transmissibility = self.detection, self.transmissibility
        if transmissibility == 0:
            return 0.0
        chance = transmissibility * z
        if f == 0:
            return transmissibility * contacts.slope(chance)
        slope = (1 - f) / z * (f / z) * contacts.some(chance)
        if z > f:
            slope += (1 - f) * (1 - f / z) * transmissibility * contacts.slope(chance)
        return slope

    def _coefficients(self, contacts: OnwardContacts, count: int) -> Floats:
        """[x^j] F = (1 - f)^j (Prob(M = j) + f Prob(M > j)); M counts would-be transmissions."""
        from scipy.special import betainc, xlog1py, xlogy

        rows = contacts.rows_below(3 * count + 1000, self.transmissibility)
        counts, weights = contacts.counts[:rows], contacts.weights[:rows]
        chances = self.transmissibility * contacts.openness[:rows]
        exactly, log_choose = np.zeros(count), np.zeros(rows)
        for j in range(count):
            able = np.searchsorted(counts, j)
            if able:
                counts, weights, chances = counts[able:], weights[able:], chances[able:]
                log_choose = log_choose[able:]
            exactly[j] = weights @ np.exp(
                log_choose + xlogy(j, chances) + xlog1py(counts - j, -chances)
            )
            log_choose += np.log(np.maximum(counts - j, 1) / (j + 1))
        if self.detection == 0:
            return exactly
        more = counts >= count
        rest = weights[more] @ betainc(count, counts[more] - count + 1, chances[more])
        above = np.cumsum(np.append(rest + contacts.beyond[rows], exactly[:0:-1]))[::-1]
        undetected = (1 - self.detection) ** np.arange(count)
        return np.asarray(undetected * (exactly + self.detection * above))
