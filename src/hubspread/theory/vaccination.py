"""The contacts that a vaccination leaves.

Each scheme leaves a branching process of the same form: a degree-k node is unvaccinated with
probability s_k, and each of its onward links then leads to an unvaccinated node with
probability o_k. With q_k = k p_k / <k> and coverage c::

    random          s_k = 1 - c     o_k = 1 - c
    by degree       s_k = 1 below a cut-off degree, 0 above it, and at it whatever share makes
                    sum p_k s_k = 1 - c;    o_k = sum q_j s_j
    acquaintance    s_k = nu^k      o_k = (a_k / nu) sum q_j a_j nu^(j-1)

where G0(nu) = 1 - c, a_k = exp(-tau/k) and sum q_k a_k = nu. Under acquaintance vaccination the
degree of a node reached over a link has weight q_k a_k nu^(k-1); otherwise q_k s_k. tau is the
number of draws a node; with ``count="draws"`` it is given, and c follows.
"""

import math
from dataclasses import replace

import numpy as np

from ..base.arrays import Array, Floats
from ..base.errors import InputError, NoFormulaError
from ..models.parameters import scalar
from ..models.vaccinations import (
    AcquaintanceVaccination,
    PriorVaccination,
    RandomVaccination,
    Scheme,
    TargetedVaccination,
    Vaccination,
)
from ..networks.degrees import DegreeDistribution, PowerLaw
from ..networks.labels import find_labels
from ..networks.network import Network
from .generating import ContactLaws, OnwardContacts, population, remembered
from .roots import falling_root
from .tables import DegreeTable, degree_table, finite_table, is_unbounded

_ROUNDING = 1e-14
_MOST_DEGREES = 2**23


@remembered
def after_scheme(degrees: DegreeDistribution, scheme: Scheme, detail: int) -> ContactLaws:
    coverage = scalar(scheme.coverage)
    if coverage == 0:
        return population(degrees, detail)
    if isinstance(scheme, AcquaintanceVaccination):
        after = _after_draws if scheme.count == "draws" else _after_acquaintance
        return after(degrees, coverage, detail)
    if coverage == 1:
        return _survivors(np.zeros(1), np.zeros(1), degrees.mean, detail)
    if isinstance(scheme, RandomVaccination):
        people = population(degrees, detail)
        return ContactLaws(
            _thinned(people.first, 1 - coverage), _thinned(people.later, 1 - coverage), 1 - coverage
        )
    if is_unbounded(degrees):
        k, shares, above = _up_to_cut_off(degrees, coverage)
    else:
        (k, shares), above = degrees._table, 0.0
    return _survivors(k, _left_by_degree(shares, coverage - above), degrees.mean, detail)


@remembered
def after_list(network: Network, listed: Vaccination, detail: int) -> ContactLaws:
    """As if the links were rewired at random, each node keeping its degree and its dose."""
    k, position = np.unique(network.degrees, return_inverse=True)
    left = np.bincount(position, unvaccinated(network, listed)) / network.n_nodes
    return _survivors(k, left, float(network.degrees.mean()), detail)


def unvaccinated(network: Network, measure: PriorVaccination | None) -> Floats:
    """Each node's probability of escaping vaccination; in a large network these are independent."""
    left = np.ones(network.n_nodes)
    if measure is None:
        return left
    if isinstance(measure, Vaccination):
        left[find_labels(network.labels, list(measure.nodes), "nodes")] = 0
        return left
    coverage = scalar(measure.coverage)
    if isinstance(measure, RandomVaccination) or coverage == 0:
        return np.full(network.n_nodes, 1.0 - coverage)
    if isinstance(measure, TargetedVaccination):
        _, position, counts = np.unique(network.degrees, return_inverse=True, return_counts=True)
        shares = counts / network.n_nodes
        return np.asarray((_left_by_degree(shares, coverage) / shares)[position])
    named = network.to_scipy() @ (1 / np.maximum(network.degrees, 1))
    if measure.count == "draws":
        return np.asarray(np.exp(-coverage * named))
    isolated = network.degrees == 0
    if _reaches_everyone(coverage, float(isolated.mean())):
        return np.asarray(isolated, np.float64)
    draws = falling_root(lambda tau: coverage + np.expm1(-tau * named).mean(), 0, 1e20)
    return np.asarray(np.exp(-draws * named))


def _thinned(contacts: OnwardContacts, share: float) -> OnwardContacts:
    return replace(contacts, openness=share * contacts.openness, mean=share * contacts.mean)


def _survivors(k: Array, left: Floats, mean_degree: float, detail: int) -> ContactLaws:
    """``left`` is the fraction of all nodes that have each degree and no dose."""
    if not left.any():
        return ContactLaws.of(DegreeTable(*np.zeros((3, 1))), susceptible=0.0)
    openness = min(1.0, float(k @ left) / mean_degree) if mean_degree else 0.0
    return ContactLaws.of(finite_table(k, left, detail), openness, float(left.sum()))


def _left_by_degree(shares: Floats, coverage: float) -> Floats:
    """What remains of each share, in rising order of degree, once the top ``coverage`` is gone."""
    from_top = np.cumsum(shares[::-1])[::-1]
    left = np.minimum(shares, from_top - coverage)
    return np.where(left > _ROUNDING * coverage, left, 0.0)


def _up_to_cut_off(law: PowerLaw, coverage: float) -> tuple[Array, Floats, float]:
    """Degrees that include the cut-off, their probabilities, and the probability above them."""
    from scipy.special import zeta

    count = 1
    while (above := float(zeta(law.exponent, law.k_min + count)) / law._total) > coverage:
        count *= 2
        if count > _MOST_DEGREES:
            raise NoFormulaError(
                f"coverage is {coverage}, which reaches only degrees above {_MOST_DEGREES:,} of "
                "this power law",
                "give a larger coverage, or the PowerLaw a k_max.",
            )
    k = law.k_min + np.arange(count)
    return k, law.probability(k), above


def _reaches_everyone(coverage: float, isolated: float) -> bool:
    """Whether acquaintance vaccination must find every node that has a link."""
    if coverage > 1 - isolated + _ROUNDING:
        raise InputError(
            f"coverage is {coverage}, but a fraction {isolated:.4g} of the nodes have no link and "
            f"are nobody's acquaintance; give a coverage of at most {1 - isolated:.4g}."
        )
    return coverage > 1 - isolated - _ROUNDING


def _after_acquaintance(degrees: DegreeDistribution, coverage: float, detail: int) -> ContactLaws:
    isolated = float(degrees.probability(0))
    if _reaches_everyone(coverage, isolated):
        return _survivors(np.zeros(1), np.array([isolated]), degrees.mean, detail)
    first = population(degrees, detail).first
    named = falling_root(lambda chance: coverage - first.some(chance), 0, 1)  # 1 - nu
    table = degree_table(degrees, detail)
    draws = falling_root(lambda tau: named - _named(table, tau), 0, 1e20)
    return _left_by_acquaintance(table, draws, named, coverage)


def _after_draws(degrees: DegreeDistribution, draws: float, detail: int) -> ContactLaws:
    table = degree_table(degrees, detail)
    named = _named(table, draws)
    return _left_by_acquaintance(table, draws, named, population(degrees, detail).first.some(named))


def _named(table: DegreeTable, draws: float) -> float:
    """1 - nu: the chance that a given neighbour names a node."""
    return -float(table.ends @ np.expm1(-draws / np.maximum(table.degrees, 1)))


def _left_by_acquaintance(
    table: DegreeTable, draws: float, named: float, coverage: float
) -> ContactLaws:
    k, nodes, ends = table
    silent, log_nu = np.exp(-draws / np.maximum(k, 1)), math.log1p(-named)
    ends = ends * silent * np.exp((k - 1) * log_nu)
    openness = np.minimum(1, silent * ends.sum() / (1 - named))
    return ContactLaws.of(DegreeTable(k, nodes * np.exp(k * log_nu), ends), openness, 1 - coverage)
