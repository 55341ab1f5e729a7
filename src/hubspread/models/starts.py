"""Ways to choose index cases other than by label."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..base import checks
from ..base.errors import InputError
from ..networks.sweeps import Sweepable, Values
from .parameters import scalar


@dataclass(frozen=True)
class LargestHub:
    """Start at the node of highest degree (the first, if several tie). It is never vaccinated."""


@dataclass(frozen=True)
class Today:
    """Go on from the result of `reconstruct` or `fit` that is given as the model.

    Each run takes one of its samples: the values of the unknowns, and every node's state with the
    time spent in it. Time 0 is the end of today, the last day of the data, and results count only
    what comes after it. The measures replace those of the past, but holds that have begun run
    their course. Listed cases count as found, so responses follow new findings only.
    """


@dataclass(frozen=True)
class RandomNodes(Sweepable):
    """Start at ``count`` random unvaccinated nodes, or at a ``fraction`` of all nodes.

    A fraction is rounded to the nearest number of nodes, and at least one. A sequence becomes a
    dimension of the result.
    """

    count: int | Sequence[int] = 1
    fraction: Values | None = None

    def __post_init__(self) -> None:
        vars(self)["count"] = checks.one_or_many("count", self.count, checks.whole)
        if self.fraction is None:
            return
        checks.one_or_many("fraction", self.fraction, checks.positive)
        vars(self)["fraction"] = checks.one_or_many("fraction", self.fraction, checks.probability)
        if self.count != 1:
            raise InputError(f"count is {self.count} and fraction {self.fraction}; give only one.")

    def _count_among(self, n_nodes: int) -> int:
        if self.fraction is None:
            return int(scalar(self.count))
        return max(1, round(scalar(self.fraction) * n_nodes))
