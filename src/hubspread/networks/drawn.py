"""Random networks that are known through their draws, and not through a law of degrees."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from .degrees import EmpiricalDegrees
from .network import Network

BYTES_A_LINK = 80


class DrawnNetwork(ABC):
    """All its draws have the same nodes and layers, and all or none have weights or direction.

    So one draw, the example, can answer for all when a question is checked.
    """

    #: When in the week runs begin; every network that is drawn for them gets it.
    _start_time: float | str = 0
    #: If its draws come from a list, the list's length. The seeds then take them in turn.
    _n_listed: int | None = None

    @abstractmethod
    def sample(self, seed: int | None = None) -> Network:
        """Draw one network. The same seed gives the same network."""

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return self._example.n_nodes

    def degree_distribution(self) -> EmpiricalDegrees:
        """The degrees of the network that the seed 0 draws."""
        return self._example.degree_distribution()

    @cached_property
    def _example(self) -> Network:
        return self.sample(0)

    @property
    def _fingerprint(self) -> str:
        """What tells this random network from others, in a checkpoint or a result."""
        return self._example._fingerprint

    @property
    def _varies(self) -> bool:
        """Whether two draws can differ."""
        return True

    @property
    def _bytes_needed(self) -> int:
        """About the most memory that building one network takes."""
        return BYTES_A_LINK * self._example.n_links

    def _attribute(self, name: str, argument: str) -> Any:
        return self._example._attribute(name, argument)


def example_of(source: Any) -> Any:
    """A network with the nodes, attributes and layers of a `DrawnNetwork`; else ``source``."""
    return source._example if isinstance(source, DrawnNetwork) else source
