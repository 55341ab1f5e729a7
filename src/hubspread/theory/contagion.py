"""Contagion by any rule, from one index case or from a share s of them.

If each neighbour has adopted with probability q, a node reached over a link adopts with
probability f(q), and a random node with r(q). From q = s, the outbreak grows to the smallest root
of q = s + (1 - s) f(q), and its size is s + (1 - s) r(q) (Gleeson and Cahalane, 2007).
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import NoFormulaError
from ..models.contagions import ThresholdModel
from ..models.features import Feature
from ..models.periods import Fixed, as_delay, mean_of
from ..models.spreading import Reinforced
from .branching import Branching
from .exposures import MOST_EXPOSURES, terms
from .generating import ContactLaws, OnwardContacts
from .roots import falling_root

_ALMOST_NOBODY = 1e-12
#: The search for the root takes at least this step, so it misplaces a jump by about its square.
_LEAST_GROWTH = 1.005
_NEGLIGIBLE = 1e-16


class AdoptionMaps(NamedTuple):
    """f and r, as probabilities for unvaccinated nodes."""

    edge: Callable[[float], float]
    node: Callable[[float], float]

    def root(self, index_share: float) -> float:
        """Iterating the rising map never passes its smallest root."""

        def excess(q: float) -> float:
            return (index_share + (1 - index_share) * self.edge(q)) / q - 1

        low = high = index_share or _ALMOST_NOBODY
        while high < 1 and (growth := 1 + excess(high)) > 1:
            low, high = high, min(1.0, high * max(growth, _LEAST_GROWTH))
        return falling_root(excess, low, high) if high > low else index_share

    def size(self, index_share: float) -> float:
        root = self.root(index_share)
        return index_share + (1 - index_share) * self.node(root) if root else 0.0


def detail_of(model: Reinforced) -> int:
    """How finely the degrees must be tabulated. A fixed share is not smooth in the degree."""
    if any(model._attributes()):
        raise NoFormulaError("There is no formula for thresholds that vary with PerNode")
    if model._has(Feature.SHARE_OF_NEIGHBOURS):
        return MOST_EXPOSURES if model._is_certain else 0
    if (n_levels := model._n_levels(MOST_EXPOSURES)) > MOST_EXPOSURES:
        raise NoFormulaError(f"The theory follows at most {MOST_EXPOSURES} exposures of a node")
    return max(2, n_levels)


def adoption_maps(people: ContactLaws, model: Reinforced) -> AdoptionMaps:
    """``people`` must have been tabulated with `detail_of` the model."""
    if isinstance(model, ThresholdModel) and model.share is not None:
        return AdoptionMaps(_by_share(model, people.later, 1), _by_share(model, people.first, 0))
    chances = model._chance_at(1 + np.arange(detail_of(model)), np.array(0))
    weights = np.cumprod([1, *(1 - chances[:-1])]) * np.append(chances[:-1], 1)

    def adoption(contacts: OnwardContacts, q: float) -> float:
        return min(1.0, float(weights @ terms(contacts, q, chances[-1], len(chances))))

    return AdoptionMaps(partial(adoption, people.later), partial(adoption, people.first))


def _by_share(
    model: ThresholdModel, contacts: OnwardContacts, n_other: int
) -> Callable[[float], float]:
    """Sum over degrees, and over the exposures that a node needs, the chance of having as many.

    Beside its ``contacts`` a node has ``n_other`` links. Above `MOST_EXPOSURES` links, the
    numbers that a drawn threshold can need are taken in so many bins.
    """
    from scipy.special import betainc

    threshold, degrees = as_delay(model._threshold), contacts.counts[:, None] + n_other
    weights: Array = contacts.weights[:, None]
    if isinstance(threshold, Fixed):
        needed = model._needed(mean_of(threshold), degrees)
    else:
        edges = np.arange(MOST_EXPOSURES + 1) * np.maximum(1, degrees / MOST_EXPOSURES)
        weights = weights * -np.diff(model._resists(threshold, edges, degrees))
        needed = (edges[:, :-1] + edges[:, 1:] + 1) / 2
    spare = contacts.counts[:, None] - needed + 1
    rows, _ = kept = np.nonzero((weights > _NEGLIGIBLE) & (spare > 0))
    weights, needed, spare = weights[kept], needed[kept], spare[kept]
    return lambda q: min(1.0, float(weights @ betainc(needed, spare, q * contacts.openness[rows])))


def early_branching(people: ContactLaws, model: Reinforced) -> Branching:
    """Early on, only first exposures happen. Their chance can depend on the degree."""
    later = people.later
    chances = model._chance_at(np.ones(len(later.counts), np.int64), later.counts + 1)
    if chances.min() == chances.max():
        return Branching(people, float(chances[0]))
    weights, chance = later.weights * chances, float(later.weights @ chances)
    mean = float(weights @ (later.counts * later.openness)) / chance
    reached = OnwardContacts(later.counts, weights / chance, later.openness, mean)
    return Branching(ContactLaws(people.first, reached, people.susceptible), min(1.0, chance))
