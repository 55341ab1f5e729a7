"""The NetworkFamily type."""

import hashlib
import inspect
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.streams import resolve_seed
from ..base.words import counted
from ..formats.convert import as_network
from ..networks.drawn import DrawnNetwork
from ..networks.labels import positions
from ..networks.network import Network

# A generator may seed a global source of random numbers, as igraph's need.
_ONE_AT_A_TIME = threading.RLock()


class NetworkFamily(DrawnNetwork):
    """Any generator of graphs, or a list of them, as a random network.

    With ``networks=``, a result's errors then include the differences between the networks.

    Parameters
    ----------
    source
        A function that takes a seed below 2**32 and returns anything that `as_network` takes, or
        a list of such graphs. All must have the same nodes. To use weights or layers, return
        ``as_network(graph, weight=...)``. Of a list, ``networks=n`` takes n different graphs.

    Examples
    --------
    >>> import hubspread as hs, networkx as nx
    >>> family = hs.NetworkFamily(lambda seed: nx.watts_strogatz_graph(100, 4, 0.1, seed=seed))
    >>> family.sample(seed=1)
    <Network: 100 nodes, 200 links>
    """

    def __init__(self, source: Callable[[int], Any] | Iterable[Any]) -> None:
        self._graphs: list[Network] = []
        if callable(source):
            self._function = source
            if self._generated(0) != self._example:
                raise ArgumentError(
                    "source",
                    "gives two different graphs for one seed, so no result could be repeated; "
                    "pass the seed on to the generator, or give a list of graphs.",
                )
            return
        is_list = isinstance(source, Iterable) and not isinstance(source, str)
        if not is_list or hasattr(source, "is_directed") or not (graphs := list(source)):
            raise ArgumentError(
                "source", f"is {shown(source)}; give a function of a seed, or a list of graphs."
            )
        self._graphs = [as_network(graphs[0])]
        self._graphs += [self._alike(x, f"Graph {n}") for n, x in enumerate(graphs[1:], 2)]
        self._n_listed = len(graphs)

    def sample(self, seed: int | None = None) -> Network:
        """Draw one network. Of a list, the seed i gives graph i, counted round from 0."""
        seed = resolve_seed(seed)
        if self._graphs:
            return self._graphs[seed % len(self._graphs)]
        return self._alike(self._generated(seed % 2**32), f"The graph for the seed {seed % 2**32}")

    @cached_property
    def _example(self) -> Network:
        return self._graphs[0] if self._graphs else self._generated(0)

    @cached_property
    def _others(self) -> list[Network]:
        """The rest of the list, or one more draw."""
        return self._graphs[1:] if self._graphs else [self.sample(1)]

    @property
    def _fingerprint(self) -> str:
        parts = (network._fingerprint for network in (self._example, *self._others))
        return hashlib.sha256("".join(parts).encode()).hexdigest()[:32]

    def _generated(self, seed: int) -> Network:
        by_name = False
        with suppress(ValueError):  # a built-in function may have no signature
            parameter = inspect.signature(self._function).parameters.get("seed")
            by_name = parameter is not None and parameter.kind is not parameter.POSITIONAL_ONLY
        with _ONE_AT_A_TIME:
            function: Any = self._function
            return as_network(function(seed=seed) if by_name else function(seed))

    def _alike(self, graph: Any, which: str) -> Network:
        """The graph with its nodes in the example's order, if it can stand in for the example."""
        network, example = as_network(graph), self._example
        if network.n_nodes != example.n_nodes:
            raise InputError(
                f"{which} has {counted(network.n_nodes, 'node')}, and the family's first has "
                f"{example.n_nodes:,}. Give all the same nodes, with those that have no links."
            )
        if not np.array_equal(network.labels, example.labels):
            nodes = positions(network.labels, example.labels)
            for absent in example.labels[nodes < 0][:1]:
                raise InputError(
                    f"{which} lacks the node {shown(absent)} of the family's first. Give all the "
                    "same labels, as networkx.convert_node_labels_to_integers does."
                )
            network = network._of_nodes(nodes)
        for quality, own, first in zip(_QUALITIES, _kind(network), _kind(example), strict=True):
            if own != first:
                raise InputError(
                    f"{which} differs from the family's first in its {quality}. Pass each through "
                    "as_network with the same weight=, directed= and layer=."
                )
        return network

    def _attribute(self, name: str, argument: str) -> Any:
        """Results by group are added up over the networks, so the groups must be the same."""
        column = self._example._attribute(name, argument)
        if not all(column.equals(other._attribute(name, argument)) for other in self._others):
            raise InputError(
                f"{argument} names the attribute {shown(name)}, which differs between the "
                "family's networks. Give each node the same value in all, or use one .sample()."
            )
        return column

    def __repr__(self) -> str:
        kind = counted(len(self._graphs), "graph") if self._graphs else "a generator's graphs"
        return f"<NetworkFamily: {kind} of {counted(self.n_nodes, 'node')}>"


_QUALITIES = "use of weights", "direction", "layers"


def _kind(network: Network) -> tuple[Any, ...]:
    return network._weighted, network.directed, network._layers and network._layers[:2]
