"""The Rewired type."""

import hashlib
import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Indices, Integers
from ..base.streams import Key, resolve_seed, stream_key
from ..formats.convert import as_network
from ..networks.drawn import DrawnNetwork
from ..networks.network import Network
from ..networks.switching import rewire

_STREAM = 0x726577  # keeps these random numbers apart from those of runs with the same seed


class Rewired(DrawnNetwork):
    """Random networks with the nodes, labels, attributes and degrees of a given one.

    A plan that names nodes means the same on both, so a difference in results is due to the rest of
    the structure, such as triangles. Pairs of links swap their ends, about ten times for each link.
    A directed network keeps each node's numbers of incoming and outgoing links. Weights are kept
    as a set, and end up on random links. Each layer is rewired on its own.

    Parameters
    ----------
    network
        A `Network`, or anything that `as_network` takes.
    keep
        ``"correlations"`` also keeps how many links join each pair of degrees.

    Examples
    --------
    >>> import hubspread as hs, networkx as nx
    >>> cliques = hs.as_network(nx.caveman_graph(100, 4))
    >>> rewired = hs.Rewired(cliques).sample(seed=1)
    >>> cliques.structure().clustering, rewired.structure().clustering < 0.05
    (1.0, True)
    """

    def __init__(self, network: Any, *, keep: str = "degrees") -> None:
        self._keep = checks.choice("keep", keep, ("degrees", "correlations"))
        self._network = as_network(network)
        self.notes = *self._network.notes, f"The links are rewired at random, keeping the {keep}."

    def sample(self, seed: int | None = None) -> Network:
        """Draw one network. The same seed gives the same network."""
        own, original = resolve_seed(seed), self._network
        keys = (stream_key(own, _STREAM, layer) for layer in itertools.count())
        mixed = original._map_layers(lambda layer: self._mixed(layer, next(keys)))
        return replace(mixed, _attributes=original._attributes, notes=self.notes)

    def _mixed(self, network: Network, key: Key) -> Network:
        sources, targets, weights = network._links()
        ends = np.column_stack([sources, targets]).ravel()
        if network.n_links > 1:
            rewire(ends, key, network.directed, self._classes(network, ends))
        nodes, own = (network.n_nodes, network._labels), weights if network._weighted else None
        return Network._from_indices(ends[0::2], ends[1::2], *nodes, own, network.directed)

    def _classes(self, network: Network, ends: Indices) -> Integers | None:
        """Of the ends that may be swapped with each other; None if all may."""
        is_target = np.arange(len(ends)) % 2 if network.directed else None
        if self._keep == "degrees":
            return is_target
        if is_target is None:
            return network.degrees[ends]
        incoming = np.bincount(ends[1::2], minlength=network.n_nodes)
        kinds = np.unique(network.degrees * network.n_nodes + incoming, return_inverse=True)[1]
        return np.asarray(2 * kinds[ends] + is_target)

    @property
    def _fingerprint(self) -> str:
        return hashlib.sha256(f"{self._network._fingerprint}{self._keep}".encode()).hexdigest()[:32]

    def __repr__(self) -> str:
        return f"Rewired({self._network!r}, keep={self._keep!r})"
