"""The chance of infection when each contact is infected independently with probability q.

With M ~ Binomial(contacts, q), lam the transmissibility, mu the boost and n the exposures::

    E[A_M] = sum_{j=1}^{n-1} lam (1-lam)^(j-1) Prob(M >= j) + (1-lam)^(n-1) B
    B = sum_{m>=n} Prob(M = m) (1 - (1-mu)^(m-n+1))

This is a polynomial in lam whose coefficients, the "terms", are all positive. Each is summed
directly where it is small, and taken from its complement only where it is not.
"""

import math

import numpy as np

from ..base.arrays import Floats
from ..base.compiling import helper, kernel
from .generating import OnwardContacts

MOST_EXPOSURES = 256
_ALMOST_ONE = 1 - 2.0**-53


def terms(contacts: OnwardContacts, q: float, boosted: float, exposures: int) -> Floats:
    """Prob(M >= 1), ..., Prob(M >= n - 1) and B, averaged over the number of contacts."""
    rows = contacts.rows_below(50 + 4 * exposures, q * boosted or q)
    summed = _terms(
        contacts.counts[:rows], contacts.weights, contacts.openness, q, boosted, exposures
    )
    summed[: exposures if boosted else -1] += contacts.beyond[rows]
    return summed


@kernel
def infection(terms: Floats, transmissibility: float) -> tuple[float, float]:
    """E[A_M] and its derivative by the transmissibility."""
    value, slope = terms[-1], 0.0
    for j in range(len(terms) - 2, -1, -1):
        slope = terms[j] - value + (1 - transmissibility) * slope
        value = transmissibility * terms[j] + (1 - transmissibility) * value
    return value, slope


@kernel
def _terms(
    counts: Floats, weights: Floats, openness: Floats, q: float, boosted: float, n: int
) -> Floats:
    total, exactly = np.zeros(n), np.empty(n + 1)
    for row in range(len(counts)):
        count, chance = counts[row], min(q * openness[row], _ALMOST_ONE)
        odds = chance / (1 - chance)
        _binomial(count, chance, exactly)
        if count * chance <= n:
            tail, boost = _sums_from(exactly[n], count, odds, boosted, n)
        else:
            tail = 1 - exactly[:n].sum()
            if count * chance * (1 - boosted) <= n * (1 - boosted * chance):
                spared = 1 - boosted
                boost = tail - _sums_from(exactly[n] * spared, count, odds * spared, 0.0, n)[0]
            else:
                boost = _boost_in_closed_form(count, chance, boosted, exactly)
        total[n - 1] += weights[row] * boost
        for m in range(n - 1, 0, -1):
            tail += exactly[m]
            total[m - 1] += weights[row] * tail
    return total


@helper
def _binomial(count: float, chance: float, exactly: Floats) -> None:
    """Fill in Prob(M = 0), Prob(M = 1), ..."""
    logarithm, odds = count * math.log1p(-chance), chance / (1 - chance)
    exactly[0] = math.exp(logarithm)
    for m in range(1, len(exactly)):
        ratio = max(count - m + 1, 0.0) * odds / m
        if logarithm > -600:
            exactly[m] = exactly[m - 1] * ratio
        else:
            logarithm += np.log(ratio)
            exactly[m] = math.exp(logarithm)


@helper
def _sums_from(
    term: float, count: float, odds: float, boosted: float, n: int
) -> tuple[float, float]:
    """Sum falling binomial terms from m = n: plainly, and weighted by 1 - (1-mu)^(m-n+1)."""
    plain = weighted = weight = 0.0
    m = n
    while term > 1e-18 * plain + 1e-300:
        weight += boosted * (1 - weight)
        plain += term
        weighted += term * weight
        term *= (count - m) * odds / (m + 1)
        m += 1
    return plain, weighted


@helper
def _boost_in_closed_form(count: float, chance: float, boosted: float, exactly: Floats) -> float:
    """Sum B's terms over all m by the binomial theorem, then take off those below n."""
    n, log_spared = len(exactly) - 1, math.log1p(-boosted)
    boost = -math.expm1(count * math.log1p(-boosted * chance) - (n - 1) * log_spared)
    for m in range(n - 1):
        if exactly[m] > 1e-300:
            boost += exactly[m] * math.expm1((m - n + 1) * log_spared)
    return boost
