"""The Network type."""

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Floats, Integers, read_only
from ..base.checks import shown
from ..base.errors import InputError
from ..base.limits import require_index_range
from ..base.words import counted
from .adjacency import Adjacency, build_adjacency
from .attributes import NO_ATTRIBUTES, Attributes
from .degrees import EmpiricalDegrees
from .labels import label_array, label_bytes, number_labels, number_names, positions, refuse_table
from .layers import Layers


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An immutable simple network.

    Make one with `Network.from_edges`, `read_network`, `as_network` or a random network's
    ``sample``. Two networks are equal if they have the same labels in the same order, and the
    same links, weights and direction; their attributes are not compared.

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
        """The weight of each row of `edges`, or None in an unweighted network."""
        return read_only(self._links()[2]) if self._weighted else None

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

    def largest_component(self) -> Self:
        """The largest connected part (weakly connected, if directed), with its labels."""
        inside = self._components == np.argmax(np.bincount(self._components))
        renumbered = np.cumsum(inside) - 1
        sources, targets, weights = self._links()
        kept = inside[sources]
        part = self._from_indices(
            renumbered[sources[kept]],
            renumbered[targets[kept]],
            int(inside.sum()),
            self.labels[inside],
            weights[kept] if self._weighted else None,
            self.directed,
        )
        return replace(part, _attributes=self._attributes.of(inside))

    def scale_weights(self) -> Self:
        """The same network with its weights divided by their mean."""
        weights = self._adjacency.weights
        if not weights.any():
            raise InputError("This network has no weights above 0 to scale; read it with weight=.")
        return replace(self, _adjacency=self._adjacency._replace(weights=weights / weights.mean()))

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
        return digest.hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self._fingerprint == other._fingerprint

    def __hash__(self) -> int:
        return hash(self._fingerprint)

    def __repr__(self) -> str:
        kind = "weighted " * self._weighted + "directed " * self.directed
        parts = [f"{counted(self.n_nodes, 'node')}, {counted(self.n_links, kind + 'link')}"]
        if self.n_self_loops:
            parts.append(f"{counted(self.n_self_loops, 'self-loop')} dropped")
        if self.n_repeats:
            parts.append(f"{counted(self.n_repeats, 'repeat')} merged")
        return f"<Network: {'; '.join(parts)}>"


def numbered_ends(edges: Any, nodes: Iterable[Hashable] | None) -> tuple[Array, Array]:
    """The node index of every end (source, target, source, ...), and the labels."""
    ends = _flat_ends(edges)
    if nodes is None:
        indices, labels = number_names(ends)
    else:
        refuse_table(nodes, "nodes")
        labels = label_array(nodes)
        if len(number_labels(labels)[1]) < len(labels):
            raise InputError("nodes lists a label twice; list each node once.")
        indices = positions(labels, ends)
        if (indices < 0).any():
            raise InputError(
                f"edges names {shown(ends[np.argmin(indices)])}, which is not in nodes; "
                "add it to nodes, or leave nodes out."
            )
    return indices, labels


def _flat_ends(edges: Any) -> Array:
    """The labels of all pairs in one flat array: source, target, source, target, ..."""
    if hasattr(edges, "to_numpy"):
        edges = edges.to_numpy()
    if isinstance(edges, np.ndarray) and edges.ndim == 2 and edges.shape[1] == 2:
        return label_array(edges.ravel())
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InputError(f"edges is {shown(edges)}; give pairs of labels, such as [(1, 2)].")
    pairs = list(edges)
    is_plain = set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) <= {2}
    for pair in () if is_plain else pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(
                f"edges holds {shown(pair)}; give pairs of labels, and any weights as weights=."
            )
    return label_array(chain.from_iterable(pairs))


def checked_weights(weights: ArrayLike, n_pairs: int) -> Floats:
    try:
        values = np.asarray(weights, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"weights is {shown(weights)}; give one number a link.") from error
    if values.shape != (n_pairs,):
        raise InputError(f"weights has {values.size} values for {n_pairs} links; give one a link.")
    bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if len(bad):
        raise InputError(
            f"The weight of link {bad[0] + 1} is {values[bad[0]]}; give finite numbers, 0 or more."
        )
    return values
