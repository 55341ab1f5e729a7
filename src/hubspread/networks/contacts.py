"""The Contacts type: who met whom, when, and for how long."""

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Flags, Floats, Indices, read_only
from ..base.checks import positive, shown
from ..base.errors import InputError
from ..base.limits import require_index_range
from ..base.words import amount, counted
from .attributes import NO_ATTRIBUTES, Attributes
from .edges import checked_weights, numbered_ends
from .labels import label_bytes
from .layers import find_layer
from .network import Network, join_layers


class ContactRows(NamedTuple):
    """Each contact once, in the order given. A contact that ends as it begins is an instant."""

    sources: Indices
    targets: Indices
    begins: Floats
    ends: Floats
    weights: Floats
    layers: Flags  # positions among `Contacts.layers`, or 0 if there are none

    def part(self, rows: Array | slice) -> "ContactRows":
        return ContactRows._make(column[rows] for column in self)

    def exposures(self) -> Floats:
        """What each contact adds to the hazard at a rate of 1."""
        lengths = self.ends - self.begins
        lengths[lengths == 0] = 1
        lengths *= self.weights
        return lengths

    def are_plain_spans(self) -> bool:
        """Whether exposure is simply time in contact."""
        return bool((self.ends > self.begins).all() and (self.weights == 1).all())


@dataclass(frozen=True, eq=False, repr=False)
class Contacts:
    """An immutable list of timed contacts, which the verbs take in place of a network.

    Make one with `Contacts.from_edges` or `read_contacts`. From its begin until just before its
    end, a contact transmits as a link of its weight does. Overlapping contacts of one pair add
    up. A contact with no length is an instant, which transmits with the chance
    1 - exp(-rate x weight).

    Attributes
    ----------
    directed : bool
        Whether a contact transmits only from its first node to its second.
    repeat : float or None
        The period with which the list recurs. Without one, nothing spreads after the last contact.
    notes : tuple of str
        What was decided, or left unused, when the contacts were read.
    layers : tuple of str
        The names of the layers, such as ward and canteen; empty if there are none.
    """

    _rows: ContactRows
    _labels: Array
    directed: bool = False
    repeat: float | None = None
    notes: tuple[str, ...] = ()
    _n_self_contacts: int = 0
    _attributes: Attributes = NO_ATTRIBUTES
    _origin: float | None = None  # time 0 in days since 1970, local time, if there were dates
    layers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self._rows, ContactRows):
            raise InputError("Build contacts with Contacts.from_edges(edges, begin, end).")

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[Hashable]] | Array,
        begin: ArrayLike,
        end: ArrayLike | None = None,
        *,
        nodes: Iterable[Hashable] | None = None,
        weights: ArrayLike | None = None,
        directed: bool = False,
        repeat: float | None = None,
    ) -> Self:
        """Build contacts from pairs of labels and their times.

        Parameters
        ----------
        edges
            A pair of labels for each contact. Contacts of a node with itself are dropped.
        begin, end
            A number for each contact, in the model's unit of time; they are kept as given.
            Without ``end``, every contact is an instant.
        nodes
            All labels, in the order to keep, so that nodes without a contact survive.
        weights
            One finite number, 0 or more, for each contact. The default is 1, and 0 is no
            contact.
        directed
            Keep each pair's direction.
        repeat
            The period with which the list recurs. Every contact must lie between 0 and it.

        Examples
        --------
        >>> import hubspread as hs
        >>> hs.Contacts.from_edges([("a", "b"), ("b", "c")], [0, 2], [1, 5], repeat=7)
        <Contacts: 3 nodes, 2 contacts from time 0 to 5, repeated every 7>
        """
        indices, labels = numbered_ends(edges, nodes)
        begins = _checked_times("begin", begin, len(indices) // 2)
        ends = begins if end is None else _checked_times("end", end, len(begins))
        if (early := np.flatnonzero(ends < begins)).size:
            row = early[0]
            raise InputError(
                f"Contact {row + 1} ends at {ends[row]:g}, before it begins at {begins[row]:g}; "
                "give the time at which it ends, not its length."
            )
        if repeat is not None:
            repeat = positive("repeat", repeat)
            if (outside := outside_period(begins, ends, repeat)).size:
                row = outside[0]
                raise InputError(
                    f"Contact {row + 1}, from {begins[row]:g} to {ends[row]:g}, lies outside the "
                    f"period from 0 to just before repeat={repeat:g}. Count the times from the "
                    "period's start, and give a period that holds them all."
                )
        strengths = np.ones(len(begins)) if weights is None else weights
        rows = ContactRows(
            indices[0::2].astype(np.uint32),
            indices[1::2].astype(np.uint32),
            begins,
            ends,
            checked_weights(strengths, len(begins)).copy(),
            np.zeros(len(begins), np.uint8),
        )
        return cls._from_rows(rows, labels, bool(directed), repeat)

    @classmethod
    def _from_rows(
        cls, rows: ContactRows, labels: Array, directed: bool, repeat: float | None
    ) -> Self:
        """Build from rows that the caller has checked, and hands over."""
        require_index_range(len(labels), 2 * len(rows.sources), "Use a part of the contacts.")
        loops = rows.sources == rows.targets
        proper, n_dropped = ~loops & (rows.weights > 0), int(loops.sum())
        if not proper.any():
            raise InputError(
                "There is no contact between two different nodes with a weight above 0; give at "
                "least one."
            )
        if not proper.all():
            rows = rows.part(proper)
        return cls(rows, labels, directed, repeat, _n_self_contacts=n_dropped)

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self._labels)

    @property
    def n_contacts(self) -> int:
        """The number of contacts."""
        return len(self._rows.sources)

    @property
    def labels(self) -> Array:
        """The nodes' labels, in the order that every per-node array follows."""
        return read_only(self._labels)

    @property
    def attributes(self) -> Any:
        """The nodes' attributes, as a `pandas.DataFrame` indexed by label."""
        return self._attributes.table(self._labels)

    def with_attributes(self, table: Any) -> Self:
        """The same contacts with a table of attributes, as in `Network.with_attributes`."""
        attributes, labels = self._attributes.joined(table, self._labels)
        return replace(self, _labels=labels, _attributes=attributes)

    def layer(self, name: str) -> Self:
        """The contacts of one layer, among all the nodes and at their own times."""
        rows = self._rows.part(self._rows.layers == find_layer(self.layers, name))
        if not len(rows.layers):
            raise InputError(f"The layer {name!r} has no contact between two different nodes.")
        return replace(self, _rows=rows._replace(layers=0 * rows.layers), layers=(name,))

    def merged(self) -> Network:
        """The fixed network in which every pair has the same mean exposure.

        A link's weight is its pair's time in contact, times the contacts' weights, divided by
        ``repeat`` or else by the time from the first contact to the last (by 1 if that is 0).
        An instant counts as one unit of time. The nodes, their attributes and the layers stay.

        Examples
        --------
        >>> import hubspread as hs
        >>> contacts = hs.Contacts.from_edges([(1, 2), (2, 3), (2, 1)], [0, 1, 3], [1, 2, 4])
        >>> contacts.merged().weights
        array([0.5 , 0.25])
        """
        return self._merged

    def _of_nodes(self, inside: Array) -> Self:
        """The contacts within a mask of nodes that no contact leaves."""
        rows = self._rows.part(inside[self._rows.sources])
        renumbered = (np.cumsum(inside) - 1).astype(np.uint32)
        rows = rows._replace(sources=renumbered[rows.sources], targets=renumbered[rows.targets])
        attributes = self._attributes.of(inside)
        return replace(self, _rows=rows, _labels=self._labels[inside], _attributes=attributes)

    def _scale_weights(self) -> Self:
        weights = self._rows.weights
        return replace(self, _rows=self._rows._replace(weights=weights / (weights.mean() or 1)))

    def _attribute(self, name: str, argument: str) -> Any:
        """One attribute as a Series in node order; ``argument`` is what asked for it."""
        return self._attributes.column(name, self._labels, argument)

    def _weights_by_layer(self) -> Floats:
        """A row for each contact, with its weight in its layer's column."""
        weights = self._rows.weights[:, None]
        if not self.layers:
            return weights
        return np.asarray(np.eye(len(self.layers))[self._rows.layers] * weights)

    @cached_property
    def _span(self) -> tuple[float, float]:
        """When the first contact begins, and when the last one ends."""
        return float(self._rows.begins.min()), float(self._rows.ends.max())

    @cached_property
    def _merged(self) -> Network:
        first, last = self._span
        weights = self._rows.exposures()
        weights /= self.repeat or (last - first) or 1

        def network_of(rows: Array | slice) -> Network:
            ends = self._rows.sources[rows], self._rows.targets[rows]
            return Network._from_indices(
                *ends, self.n_nodes, self._labels, weights[rows], self.directed
            )

        layers = {x: network_of(self._rows.layers == n) for n, x in enumerate(self.layers)}
        network = join_layers(layers) if layers else network_of(slice(None))
        return replace(network, n_repeats=0, _attributes=self._attributes)

    @cached_property
    def _fingerprint(self) -> str:
        kind = "contacts", self.directed, self.repeat, self.n_nodes, self.n_contacts
        digest = hashlib.sha256(repr(kind).encode())
        for column in self._rows if self.layers else self._rows[:-1]:
            digest.update(column.data)
        digest.update("\n".join(self.layers).encode())
        digest.update(label_bytes(self._labels))
        return digest.hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Contacts) and self._fingerprint == other._fingerprint

    def __hash__(self) -> int:
        return hash(self._fingerprint)

    def __repr__(self) -> str:
        first, last = map(amount, self._span)
        contacts = counted(self.n_contacts, "directed " * self.directed + "contact")
        text = f"{counted(self.n_nodes, 'node')}, {contacts} from time {first} to {last}"
        if self.layers:
            text += f", in {counted(len(self.layers), 'layer')}"
        if self.repeat:
            text += f", repeated every {amount(self.repeat)}"
        if self._n_self_contacts:
            text += f"; {counted(self._n_self_contacts, 'self-contact')} dropped"
        return f"<Contacts: {text}>"


def outside_period(begins: Floats, ends: Floats, repeat: float) -> Array:
    """The rows that do not fit. An instant at ``repeat`` would belong to the next period."""
    return np.flatnonzero((begins < 0) | (begins >= repeat) | (ends > repeat))


def _checked_times(name: str, times: ArrayLike, n_contacts: int) -> Floats:
    problem = (
        f"{name} is {shown(times)}; give one number for each contact. read_contacts reads dates "
        "and clock times, also from a DataFrame."
    )
    try:
        given = np.asarray(times)
        values = np.array(given, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(problem) from error
    if given.dtype.kind in "mMb":
        raise InputError(problem)
    if values.shape != (n_contacts,):
        raise InputError(
            f"{name} has {counted(values.size, 'value')} for {counted(n_contacts, 'contact')}; "
            "give a flat list with one for each."
        )
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        raise InputError(
            f"The {name} of contact {bad[0] + 1} is {values[bad[0]]}; give finite numbers."
        )
    return values
