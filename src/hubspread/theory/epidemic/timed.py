"""R0 on timed contacts, where a case can infect only those whom it meets while it is infectious.

R0 is the mean number infected by a case j that a random index case i infected, as in `paths`.
The integral over the moment of j's infection and over both illnesses has no closed form, so it is
taken over a fixed sample, to about 1%. With X(i, j) the exposure of j during i's illness::

    R0 = E[(1 - exp(-rate X(i, j))) sum over k != i of (1 - exp(-rate X(j, k)))]
         / E[1 - exp(-rate X(i, j))]

j is taken to be infected at a random moment of that exposure, and its illness begins there. So
it counts that people who have just met someone tend to meet others soon after. Contacts without a
period are taken to recur after their last one.
"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Floats, Integers
from ...networks.contacts import Contacts
from .cases import CaseKinds
from .illness import Spells, stratified

_PATHS = 1_500_000  # of two links, in the sample
_MOST_INFECTIONS, _MOST_NEIGHBOURS = 200_000, 64
_BIN_WIDTH = 0.05  # in the logarithm of an exposure
_ENDLESS = 1e6  # periods of the contacts, for a case that never recovers


class SampledPaths(NamedTuple):
    """The sample, binned by its two exposures, so that each further rate costs next to nothing."""

    first: Floats  # the exposures X(i, j)
    second: Floats  # the exposures X(j, k)
    infections: Array  # the weight of each first exposure
    paths: Array  # over first and second exposures

    def reproduction_number(self, rate: float) -> float:
        first, second = (-np.expm1(-rate * exposures) for exposures in self[:2])
        total = first @ self.infections
        return float(first @ self.paths @ second / total) if total else 0.0


class Exposures:
    """Each pair's exposure between any two times.

    All pairs lie on one axis, where pair p has its period from 2p to 2p + 1. Along it the total
    exposure so far is piecewise linear, with a jump at each instant.
    """

    def __init__(self, contacts: Contacts) -> None:
        self._directed, rows = contacts.directed, contacts._rows
        self._origin, last = contacts._span
        self.period = contacts.repeat or (last - self._origin) or 1
        codes = self._codes(rows.sources, rows.targets)
        self._pairs, self.pair_of_row = np.unique(codes, return_inverse=True)
        self.totals = np.bincount(self.pair_of_row, rows.exposures())
        places = [2 * self.pair_of_row + self._phase(times) for times in (rows.begins, rows.ends)]
        order = np.argsort(np.concatenate(places), kind="stable")

        def at_events(at_begin: Array, at_end: Array) -> Array:
            return np.append(0, np.concatenate([at_begin, at_end])[order])

        lasts = 1 * (rows.ends > rows.begins)
        self._places = at_events(*places)
        self._places[0] = -1
        self._slopes = at_events(rows.weights * lasts, -rows.weights * lasts).cumsum() * self.period
        self._slopes[at_events(lasts, -lasts).cumsum() == 0] = 0  # or rounding would leave a trace
        steps = at_events(rows.weights * (1 - lasts), 0 * rows.weights)
        steps[1:] += self._slopes[:-1] * np.diff(self._places)
        self._so_far = steps.cumsum()

    def pair_of(self, sources: Array, targets: Array) -> Integers:
        return np.searchsorted(self._pairs, self._codes(sources, targets))

    def during(self, pairs: Integers, infected: Floats, spells: Spells, cases: Integers) -> Floats:
        """The exposure over these pairs, each from a case of ``spells`` infected at that time."""
        total = np.zeros(len(pairs))
        for begins, lengths, factors in zip(*spells, strict=True):
            own = np.flatnonzero(factors[cases])
            begin = infected[own] + begins[cases[own]]
            gained = self._until(pairs[own], begin + lengths[cases[own]])
            gained -= self._until(pairs[own], begin)
            total[own] += factors[cases[own]] * gained * (gained > 1e-13 * self._so_far[-1])
        return total

    def _until(self, pairs: Integers, times: Floats) -> Floats:
        cycles, phases = np.divmod(self._phase(times), 1)
        places = 2 * pairs + phases
        last = np.searchsorted(self._places, places, "right") - 1
        within = self._so_far[last] + self._slopes[last] * (places - self._places[last])
        return np.asarray(cycles * self.totals[pairs] + within)

    def _phase(self, times: Floats) -> Floats:
        return (times - self._origin) / self.period

    def _codes(self, sources: Array, targets: Array) -> Integers:
        if not self._directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        return np.asarray(sources.astype(np.int64) << 32 | targets)


def sample_paths(contacts: Contacts, cases: CaseKinds, unvaccinated: Floats) -> SampledPaths:
    exposures, rng = Exposures(contacts), np.random.default_rng(0)
    if not exposures.totals.any():
        return SampledPaths(np.ones(1), np.ones(1), np.zeros(1), np.zeros((1, 1)))
    kinds = np.broadcast_to(cases.kinds, contacts.n_nodes)
    infectiousness = np.broadcast_to(cases.infectiousness, contacts.n_nodes)
    susceptibility = np.broadcast_to(cases.susceptibility, contacts.n_nodes)
    longest = _ENDLESS * exposures.period
    sources, targets, moments, weights = _infections(contacts, exposures, rng)
    everyone, pairs = np.arange(len(moments)), exposures.pair_of(sources, targets)

    # The moment is a random one of i's infectious time. That favours illnesses in which the pair
    # has much exposure, which the weight takes out again.
    spells = cases.spells(kinds[sources], longest, rng)
    ages, infectious = spells.random_ages(rng)
    first = exposures.during(pairs, moments - ages, spells, everyone)
    weights *= infectious / np.where(first > 0, first, np.inf)
    weights *= unvaccinated[sources] * unvaccinated[targets]
    first *= infectiousness[sources] * susceptibility[targets]

    owners, thirds, shares = _neighbours(contacts, targets, rng)
    spells = cases.spells(kinds[targets], longest, rng)
    pairs = exposures.pair_of(targets[owners], thirds)
    second = exposures.during(pairs, moments[owners], spells, owners)
    second *= infectiousness[targets[owners]] * susceptibility[thirds]
    onward = weights[owners] * shares * unvaccinated[thirds] * (thirds != sources[owners])

    (rows, first), (columns, second) = _binned(first, weights), _binned(second, onward)
    paths = np.bincount(rows[owners] * len(second) + columns, onward, len(first) * len(second))
    return SampledPaths(first, second, np.bincount(rows, weights), paths.reshape(len(first), -1))


def _infections(
    contacts: Contacts, exposures: Exposures, rng: np.random.Generator
) -> tuple[Array, Array, Floats, Floats]:
    """Moments of exposure: from whom, to whom, when, and the weight of each.

    Pairs that seldom meet matter at high rates, so they are drawn more often and weigh less.
    """
    rows, degrees = contacts._rows, contacts.merged().degrees.astype(float)
    onward = degrees @ np.minimum(degrees, _MOST_NEIGHBOURS) / degrees.sum()
    count = min(int(_PATHS / onward), _MOST_INFECTIONS)
    weights = np.sqrt(exposures.totals[exposures.pair_of_row])
    chances = np.cumsum(rows.exposures() / np.where(weights > 0, weights, 1))
    drawn = np.searchsorted(chances, (np.arange(count) + 0.5) / count * chances[-1])
    turned = (np.arange(count) % 2 == 1) & (not contacts.directed)
    sources, targets, begins, ends = rows.part(drawn)[:4]
    moments = begins + stratified(count, rng) * (ends - begins)
    sources, targets = np.where(turned, targets, sources), np.where(turned, sources, targets)
    return sources, targets, moments, weights[drawn]


def _neighbours(
    contacts: Contacts, nodes: Array, rng: np.random.Generator
) -> tuple[Integers, Array, Floats]:
    """A position in ``nodes``, a neighbour of that node, and how many neighbours it stands for."""
    offsets, neighbours, _ = contacts.merged()._adjacency
    degrees = contacts.merged().degrees[nodes].astype(np.int64)
    counts = np.minimum(degrees, _MOST_NEIGHBOURS)
    owners = np.repeat(np.arange(len(nodes)), counts)
    ranks = np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
    strides = degrees[owners] / counts[owners]
    places = ((ranks + rng.random(len(nodes))[owners]) * strides).astype(np.int64)
    return owners, neighbours[offsets[nodes[owners]] + places], strides


def _binned(exposures: Floats, weights: Floats) -> tuple[Integers, Floats]:
    """Each exposure's bin, and each bin's mean. Bin 0 holds those of 0."""
    levels, met = np.zeros(len(exposures), np.int64), exposures > 0
    steps = (np.log(exposures[met]) // _BIN_WIDTH).astype(np.int64)
    levels[met] = 1 + np.unique(steps, return_inverse=True)[1]
    masses = np.bincount(levels, weights, 1)
    return levels, np.bincount(levels, weights * exposures, 1) / np.where(masses > 0, masses, 1)
