"""The Network type."""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Floats, Integers, read_only
from ..base.errors import InputError
from ..base.limits import require_index_range
from ..base.words import counted
from .adjacency import Adjacency, adjacency_of, build_adjacency
from .attributes import NO_ATTRIBUTES, Attributes
from .degrees import EmpiricalDegrees
from .edges import checked_weights, numbered_ends
from .labels import label_bytes
from .layers import LayerLinks, Layers, find_layer, merge_layers
from .structure import Structure, structure_of
from .weekdays import EVERY_DAY


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An immutable simple network.

    Make one with `Network.from_edges`, `read_network`, `as_network` or a random network's
    ``sample``. Two networks are equal if they have the same labels in the same order, and the
    same links, weights, layers and direction; their attributes are not compared.

    Attributes
    ----------
    directed : bool
        Whether a link transmits only from its first node to its second.
    n_self_loops, n_repeats : int
        How many self-loops were dropped, and repeated links merged, on the way in.
    notes : tuple of str
        What was decided, or left unused, when the network was read.
    """

    _adjacency: Adjacency
    _labels: Array | None = None  # None: 0, 1, 2, ...
    _weighted: bool = False
    directed: bool = False
    n_self_loops: int = 0
    n_repeats: int = 0
    notes: tuple[str, ...] = ()
    _attributes: Attributes = NO_ATTRIBUTES
    _layers: Layers | None = None
    _start_time: float | str = 0  # when in the week runs begin

    def __post_init__(self) -> None:
        if not isinstance(self._adjacency, Adjacency):
            raise InputError("Build a network with Network.from_edges(edges), not Network(edges).")

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[Hashable]] | Array,
        *,
        nodes: Iterable[Hashable] | None = None,
        weights: ArrayLike | None = None,
        directed: bool = False,
    ) -> Self:
        """Build a network from pairs of labels.

        Parameters
        ----------
        edges
            Pairs of labels. Self-loops are dropped and repeats merged; both are counted.
        nodes
            All labels, in the order to keep, so that isolated nodes survive.
        weights
            One finite number, 0 or more, for each pair. The weights of repeats add up, and a
            weight of 0 is no link.
        directed
            Keep each pair's direction.

        Examples
        --------
        >>> import hubspread as hs
        >>> hs.Network.from_edges([("a", "b"), ("b", "a"), ("b", "c")], nodes="abcd")
        <Network: 4 nodes, 2 links; 1 repeat merged>
        """
        indices, labels = numbered_ends(edges, nodes)
        return cls._from_indices(
            indices[0::2], indices[1::2], len(labels), labels, weights, directed
        )

    @classmethod
    def _from_indices(
        cls,
        sources: Array,
        targets: Array,
        n_nodes: int,
        labels: Array | None = None,
        weights: ArrayLike | None = None,
        directed: bool = False,
    ) -> Self:
        """Build from node indices, which the caller guarantees to lie below ``n_nodes``."""
        if n_nodes == 0:
            raise InputError("The network has no nodes; give at least one link or node.")
        require_index_range(n_nodes, 2 * len(sources), "Use a part of it.")
        checked = None if weights is None else checked_weights(weights, len(sources))
        if checked is not None and not checked.all():
            sources, targets, checked = (x[checked > 0] for x in (sources, targets, checked))
        directed = bool(directed)
        adjacency, *dropped = build_adjacency(sources, targets, n_nodes, checked, directed)
        return cls(adjacency, labels, checked is not None, directed, dropped[0], dropped[1])

    @classmethod
    def _from_layers(
        cls,
        parts: Sequence[LayerLinks],
        n_nodes: int,
        labels: Array | None,
        *,
        weighted: bool,
        directed: bool,
    ) -> Self:
        """It has weights if they are asked for, or if some link's layers do not add up to 1."""
        adjacency, layers = merge_layers(parts, n_nodes, directed)
        weighted = weighted or layers.is_weekly or bool((layers.mixes.sum(axis=1) != 1).any())
        adjacency = adjacency if weighted else adjacency._replace(weights=np.empty(0))
        return cls(adjacency, labels, weighted, directed, _layers=layers)

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self._adjacency.offsets) - 1

    @property
    def n_links(self) -> int:
        """The number of links."""
        return len(self._adjacency.neighbours) // (1 if self.directed else 2)

    @property
    def labels(self) -> Array:
        """The nodes' labels, in the order that every per-node array follows."""
        return read_only(np.arange(self.n_nodes) if self._labels is None else self._labels)

    @cached_property
    def degrees(self) -> Integers:
        """Each node's number of links; in a directed network, of outgoing links."""
        return read_only(np.diff(self._adjacency.offsets).astype(np.int64))

    @property
    def weights(self) -> Floats | None:
        """The weight of each row of `edges`, or None in an unweighted network.

        With layers it is the sum over them, as a mean over the week.
        """
        return read_only(self._links()[2]) if self._weighted else None

    @property
    def layers(self) -> tuple[str, ...]:
        """The names of the layers, such as home and school; empty if there are none."""
        return self._layers.names if self._layers else ()

    def layer(self, name: str) -> Self:
        """The links of one layer, among all the nodes. It keeps its days of the week."""
        part = self._layer_links(find_layer(self.layers, name))
        kind = {"weighted": self._weighted, "directed": self.directed}
        network = self._from_layers([part], self.n_nodes, self._labels, **kind)
        return replace(network, _attributes=self._attributes)

    def merged(self) -> Self:
        """The same network with every layer open on all days, at its mean weight over the week."""
        if self._layers is None:
            return self
        weekdays, mixes = (EVERY_DAY,) * len(self.layers), self._layers.mean_mixes
        return replace(self, _layers=self._layers._replace(weekdays=weekdays, mixes=mixes))

    @property
    def attributes(self) -> Any:
        """The nodes' attributes, as a `pandas.DataFrame` indexed by label."""
        return self._attributes.table(self.labels)

    def with_attributes(self, table: Any) -> Self:
        """The same network with a table of attributes.

        Parameters
        ----------
        table
            A `pandas.DataFrame` indexed by label. Its columns join the attributes that the
            network has, and replace those of the same name. A label that is no node yet becomes
            an isolated node. Nodes that the table lacks get NaN, with a warning.

        Examples
        --------
        >>> import hubspread as hs, pandas as pd
        >>> people = pd.DataFrame({"age": [31, 8, 64]}, index=["b", "a", "c"])
        >>> network = hs.Network.from_edges([("a", "b")]).with_attributes(people)
        >>> network.attributes["age"].to_dict()
        {'a': 8, 'b': 31, 'c': 64}
        """
        attributes, labels = self._attributes.joined(table, self.labels)
        offsets = np.pad(self._adjacency.offsets, (0, len(labels) - self.n_nodes), "edge")
        adjacency = self._adjacency._replace(offsets=offsets)
        return replace(self, _adjacency=adjacency, _labels=labels, _attributes=attributes)

    def edges(self) -> Array:
        """The links as an array of label pairs, each link once."""
        sources, targets, _ = self._links()
        return np.asarray(self.labels[np.column_stack([sources, targets])])

    def degree_distribution(self) -> EmpiricalDegrees:
        """The distribution of `degrees`."""
        return EmpiricalDegrees(self.degrees)

    def largest_component(self) -> "Network":
        """The largest connected part (weakly connected, if directed), with its labels."""
        inside = self._components == np.argmax(np.bincount(self._components))
        return self._of_nodes(np.flatnonzero(inside))

    def structure(self) -> Structure:
        """Its clustering, assortativity and deepest core, without regard to weights or direction.

        Returns
        -------
        named tuple
            ``clustering`` is the share of the paths of two links that a third closes, also called
            transitivity. ``mean_local_clustering`` is the mean of that share over the middle nodes,
            with 0 for a node of degree 0 or 1. ``assortativity`` is the correlation of the degrees
            at a link's ends. ``deepest_core`` is the largest k for which some nodes each have k
            neighbours among them, and ``deepest_core_size`` their number. NaN means undefined.
        """
        return structure_of(self._contacts)

    def scale_weights(self) -> Self:
        """The same network with its weights divided by their mean."""
        weights = self._adjacency.weights
        if not weights.any():
            raise InputError("This network has no weights above 0 to scale; read it with weight=.")
        if self._layers is None:
            scaled, layers = weights / weights.mean(), None
        else:
            layers = self._layers._replace(mixes=self._layers.mixes / weights.mean())
            scaled = layers.mean_weights()
        return replace(self, _adjacency=self._adjacency._replace(weights=scaled), _layers=layers)

    def to_scipy(self) -> Any:
        """The adjacency matrix as a `scipy.sparse.csr_array`, in the order of `labels`."""
        from scipy.sparse import csr_array

        offsets, neighbours, weights = self._adjacency
        entries = weights.copy() if self._weighted else np.ones(len(neighbours))
        parts = entries, neighbours.astype(np.int32), offsets.astype(np.int32)
        return csr_array(parts, shape=(self.n_nodes, self.n_nodes))

    def to_networkx(self) -> Any:
        """A `networkx.Graph` or `networkx.DiGraph` with the same labels, attributes and weights."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(self.labels.tolist())
        for name in self._attributes.names:
            values = self._attribute(name, "to_networkx").dropna()
            networkx.set_node_attributes(graph, values.to_dict(), name)
        pairs = self.edges().T.tolist()
        if self.weights is None:
            graph.add_edges_from(zip(*pairs, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*pairs, self.weights.tolist(), strict=True))
        return graph

    def _attribute(self, name: str, argument: str) -> Any:
        """One attribute as a Series in node order; ``argument`` is what asked for it."""
        return self._attributes.column(name, self.labels, argument)

    def _links(self) -> tuple[Array, Array, Floats]:
        """Each link once: source indices, target indices and weights (empty if there are none)."""
        _, targets, weights = self._adjacency
        sources = self._adjacency.sources()
        if self.directed:
            return sources, targets, weights
        once = sources < targets
        return sources[once], targets[once], weights[once] if self._weighted else weights

    @property
    def _is_weekly(self) -> bool:
        """Whether some layer transmits only on some days of the week."""
        return self._layers is not None and self._layers.is_weekly

    def _codes(self, directed: bool) -> tuple[Array, Array]:
        """The links as `adjacency_of` takes them, and a mask of their entries in the adjacency."""
        sources, targets = self._adjacency.sources(), self._adjacency.neighbours
        entries = sources != targets if directed else sources < targets
        return sources[entries].astype(np.uint64) << np.uint64(32) | targets[entries], entries

    def _as_layer(self, name: str, weekdays: int, directed: bool) -> LayerLinks:
        """Among ``directed`` layers, an undirected link runs both ways."""
        codes, entries = self._codes(directed)
        weights = self._adjacency.weights[entries] if self._weighted else 1.0
        return LayerLinks(name, weekdays, codes, weights)

    def _layer_links(self, layer: int) -> LayerLinks:
        assert self._layers is not None
        (names, weekdays, mixes, mix_of), (codes, entries) = (
            self._layers,
            self._codes(self.directed),
        )
        weights = mixes[mix_of[entries], layer]
        return LayerLinks(names[layer], weekdays[layer], codes[weights > 0], weights[weights > 0])

    def _split(self) -> "dict[str, Network]":
        """Each layer as a network without layers, at its weights on a day on which it is open."""
        networks = {}
        for name, _, codes, weights in map(self._layer_links, range(len(self.layers))):
            own = np.asarray(weights) if self._weighted else None
            adjacency = adjacency_of(codes, self.n_nodes, own, self.directed)
            networks[name] = Network(adjacency, self._labels, self._weighted, self.directed)
        return networks

    def _map_layers(self, change: "Callable[[Network], Network]") -> "Network":
        """Apply a function that knows nothing of layers to each. It need keep no attributes."""
        if self._layers is None:
            return change(self)
        changed = {name: change(network) for name, network in self._split().items()}
        return join_layers(changed, self._layers.weekdays)

    def _of_nodes(self, nodes: Array) -> "Network":
        """The nodes at these indices, in this order. No link may leave them."""
        places = np.full(self.n_nodes, -1)
        places[nodes] = np.arange(len(nodes))
        part = self._renumbered(places, self.labels[nodes])
        return replace(part, _attributes=self._attributes.of(nodes))

    def _renumbered(self, places: Array, labels: Array) -> "Network":
        """The links on other nodes. ``places`` holds each node's index among them, or -1."""

        def renumbered(network: Network) -> Network:
            sources, targets, weights = network._links()
            kept = places[sources] >= 0
            ends = places[sources[kept]], places[targets[kept]]
            own = weights[kept] if network._weighted else None
            return Network._from_indices(*ends, len(labels), labels, own, network.directed)

        return self._map_layers(renumbered)

    @cached_property
    def _components(self) -> Array:
        """The number of each node's (weak) component."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self.to_scipy(), directed=False)[1])

    @cached_property
    def _contacts(self) -> Adjacency:
        """Neighbours whatever the direction: whom tracing and acquaintance can name."""
        if not self.directed:
            return self._adjacency
        sources, targets, _ = self._links()
        return build_adjacency(sources, targets, self.n_nodes, None, False)[0]

    @cached_property
    def _fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.directed, self._weighted, self.n_nodes)).encode())
        for array in self._adjacency:
            digest.update(array.data)
        digest.update(label_bytes(self.labels))
        if self._layers is not None:
            names, weekdays, mixes, mix_of = self._layers
            digest.update(repr((names, weekdays)).encode())
            for weights in mixes.T:
                digest.update(weights[mix_of].data)
        return digest.hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self._fingerprint == other._fingerprint

    def __hash__(self) -> int:
        return hash(self._fingerprint)

    def __repr__(self) -> str:
        kind = "weighted " * self._weighted + "directed " * self.directed
        parts = [f"{counted(self.n_nodes, 'node')}, {counted(self.n_links, kind + 'link')}"]
        if self.layers:
            parts[0] += f" in {counted(len(self.layers), 'layer')}"
        if self.n_self_loops:
            parts.append(f"{counted(self.n_self_loops, 'self-loop')} dropped")
        if self.n_repeats:
            parts.append(f"{counted(self.n_repeats, 'repeat')} merged")
        return f"<Network: {'; '.join(parts)}>"


def join_layers(layers: Mapping[str, Network], weekdays: Sequence[int] = ()) -> Network:
    """Networks on the same nodes as the layers of one; by default they are open every day."""
    networks, days = list(layers.values()), weekdays or [EVERY_DAY] * len(layers)
    directed = any(network.directed for network in networks)
    parts = [
        layers[name]._as_layer(name, own, directed) for name, own in zip(layers, days, strict=True)
    ]
    weighted, first = any(network._weighted for network in networks), networks[0]
    joined = Network._from_layers(
        parts, first.n_nodes, first._labels, weighted=weighted, directed=directed
    )
    n_self_loops = sum(network.n_self_loops for network in networks)
    n_repeats = sum(network.n_repeats for network in networks)
    return replace(joined, n_self_loops=n_self_loops, n_repeats=n_repeats)
