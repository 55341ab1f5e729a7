"""Spread in which each case exposes each neighbour once, and no exposure is forgotten."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Array, Floats
from ..base.errors import ArgumentError, InputError
from .features import PLAIN, Feature
from .parameters import Values, scalar
from .per_node import PerNode
from .periods import Fixed, Period, as_delay, mean_of, share_ended
from .spreading import DiscreteSIR, Reinforced

#: A share this far below a threshold meets it, so that 7 of 25 neighbours meet 0.28.
ROUNDING = 1e-10


@dataclass(frozen=True, repr=False)
class Synergy(Reinforced):
    """Spread with reinforcement. Each case exposes each uninfected neighbour once.

    A node's first ``exposures - 1`` exposures each infect it with probability
    ``transmissibility``, and every later one with probability ``boosted``.
    """

    _kind = DiscreteSIR._kind | Feature.REINFORCEMENT

    transmissibility: Values
    boosted: Values
    exposures: int | Sequence[int] = 2

    def __post_init__(self) -> None:
        self._check(checks.probability, "transmissibility", "boosted")
        self._check(partial(checks.whole, minimum=2), "exposures")

    @property
    def _never_transmits(self) -> bool:
        return self.transmissibility == self.boosted == 0

    def _chance_at(self, exposures: Array, degrees: Array) -> Floats:
        return np.where(exposures < self.exposures, self.transmissibility, self.boosted)

    def _n_levels(self, largest_degree: int) -> int:
        return int(scalar(self.exposures))


@dataclass(frozen=True, repr=False)
class DoseResponse(Reinforced):
    """Spread in which a node's first, second, ... exposure each infect with their own chance.

    Parameters
    ----------
    chances
        One table, and so no dimension of the result. The last chance holds for all later exposures.

    Examples
    --------
    >>> import hubspread as hs
    >>> triangle = hs.Network.from_edges([("a", "b"), ("b", "c"), ("c", "a")])
    >>> hs.simulate(triangle, hs.DoseResponse([0, 1]), start=["a", "b"]).n_infected
    3
    """

    _kind = Synergy._kind
    _unswept = ("chances",)

    chances: Sequence[float]

    def __post_init__(self) -> None:
        self._set("chances", checks.many("chances", self.chances, checks.probability))

    @property
    def _strength(self) -> float:
        return self.chances[0]

    @property
    def _never_transmits(self) -> bool:
        return not any(self.chances)

    @property
    def _is_certain(self) -> bool:
        return self.chances[0] == 1 or set(self.chances) <= {0, 1}

    def _chance_at(self, exposures: Array, degrees: Array) -> Floats:
        return np.take(self.chances, exposures - 1, mode="clip")

    def _n_levels(self, largest_degree: int) -> int:
        return len(self.chances)


@dataclass(frozen=True, repr=False)
class ThresholdModel(Reinforced):
    """A node adopts once enough of its neighbours have, and at least one (Watts, 2002).

    Give either threshold as a number, as `PerNode`, or as a distribution such as `Gamma`, from
    which each node draws its own in every run. With direction, the incoming links count.

    Parameters
    ----------
    share
        The share of its neighbours that it takes; with weights, of their summed weight.
        Vaccinated neighbours count among those who have not adopted.
    count
        The number of neighbours that it takes.

    Examples
    --------
    >>> import hubspread as hs
    >>> path = hs.Network.from_edges([(1, 2), (2, 3), (3, 4)])
    >>> [hs.simulate(path, hs.ThresholdModel(x), start=1).n_infected for x in (0.5, 0.6)]
    [4, 1]
    """

    _kind = Synergy._kind
    _optional = Feature.SHARE_OF_NEIGHBOURS

    share: Values | PerNode | Period | None = None
    _: KW_ONLY
    count: int | Sequence[int] | PerNode | Period | None = None

    def __post_init__(self) -> None:
        if (self.share is None) == (self.count is None):
            raise InputError(
                "ThresholdModel takes either a share or a count of neighbours; give one, as in "
                "ThresholdModel(0.25) or ThresholdModel(count=2)."
            )
        name, given = "count" if self.share is None else "share", self._threshold
        if not isinstance(given, PerNode | Period):
            self._check(self._check_number, name)
            return
        for item in (given.values or {}).values() if isinstance(given, PerNode) else [given]:
            if not isinstance(item, Period):
                checks.one_or_many(name, item, self._check_number)
            elif any(item._attributes()):
                raise ArgumentError(
                    name, f"is {item}; give PerNode a distribution for each of its values instead."
                )
            elif self.count is None:
                mean = item.value if isinstance(item, Fixed) else item.mean
                checks.one_or_many("The mean of share", mean, checks.probability)

    def _check_number(self, name: str, value: object) -> float:
        return checks.whole(name, value) if self.share is None else checks.probability(name, value)

    @property
    def _threshold(self) -> Any:
        return self.count if self.share is None else self.share

    @property
    def _features(self) -> Feature:
        return self._kind | (PLAIN if self.share is None else self._optional)

    @property
    def _strength(self) -> float:
        return 1.0  # every exposure counts

    @property
    def _is_certain(self) -> bool:
        given = self._threshold
        items = (given.values or {}).values() if isinstance(given, PerNode) else [given]
        return all(isinstance(as_delay(item), Fixed) for item in items)

    def _needed(self, thresholds: Any, degrees: Any) -> Floats:
        """The exposures that nodes with these fixed thresholds take."""
        scale = np.ones(np.shape(degrees)) if self.share is None else degrees
        return np.asarray(np.maximum(1, np.ceil(thresholds * scale * (1 - ROUNDING))))

    def _resists(self, threshold: Period, exposures: Array, degrees: Array) -> Floats:
        """The chance of holding out against so many exposures."""
        if isinstance(threshold, Fixed):
            return np.asarray(exposures < self._needed(mean_of(threshold), degrees), np.float64)
        reached = exposures if self.share is None else exposures / np.maximum(degrees, 1)
        return 1 - share_ended(threshold, reached)

    def _chance_at(self, exposures: Array, degrees: Array) -> Floats:
        threshold = as_delay(self._threshold)
        before, after = (self._resists(threshold, x, degrees) for x in (exposures - 1, exposures))
        return 1 - after / np.where(before > 0, before, 1)

    def _n_levels(self, largest_degree: int) -> int:
        exposures, threshold = np.arange(largest_degree + 1), as_delay(self._threshold)
        return int((self._resists(threshold, exposures, np.array(largest_degree)) > 0).sum())


CONTAGIONS = Synergy, DoseResponse, ThresholdModel
