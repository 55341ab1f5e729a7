"""What every reader produces, and the one place where direction is decided."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain
from typing import Any, Self, TypeAlias

import numpy as np

from ..base.arrays import Array, Floats
from ..base.checks import shown
from ..base.errors import InputError
from ..base.spelling import option, spelled
from ..networks.mirrors import find_mirrors, is_own_mirror, is_symmetric
from ..networks.network import Network, join_layers
from .cells import Place
from .node_values import NodeValues, attributes_of
from .tables.link_layers import RowLayers
from .tables.table import Arrays, Table

#: The links' attributes by name, each made when it is first needed.
Values: TypeAlias = Mapping[str, Callable[[], Array]]


@dataclass
class Links:
    """Links as listed, repeats and self-loops included. Each has a row of ``table``.

    ``one_way`` is what the input says about direction, for all links or for each, if anything.
    """

    sources: Array
    targets: Array
    labels: Array
    table: Table
    one_way: bool | Array | None = None
    node_values: NodeValues = field(default_factory=dict)
    ends: tuple[int, ...] = ()  # the table's columns of nodes, if the input is a table of links
    whole: Table | None = None  # with the rows that conditions left out
    has_spells: bool = False
    by_spell: "Callable[[], Links] | None" = None  # where one link can have several times
    is_matrix: bool = False

    @property
    def notes(self) -> list[str]:
        return self.table.notes

    @property
    def place(self) -> Place:
        return self.table.rows.place

    def part(self, rows: Array) -> Self:
        """The links at these positions, among the same nodes."""
        one_way = self.one_way[rows] if isinstance(self.one_way, np.ndarray) else self.one_way
        sources, targets, table = self.sources[rows], self.targets[rows], self.table.part(rows)
        return replace(self, sources=sources, targets=targets, table=table, one_way=one_way)

    def network(
        self, weights: Floats | None, times: Array | None, directed: bool | None
    ) -> Network:
        """With ``directed`` None, the links keep any direction that the input declares."""
        if directed or (directed is None and np.any(self.one_way)):
            network = self._directed(weights, certainly=bool(directed))
        elif times is None and is_own_mirror(self.sources, self.targets, weights):
            network = self._each_once(self.sources, self.targets, weights)
        else:
            weights = None if weights is None else self._shared_with_mirrors(weights, times)
            network = self._built(self.sources, self.targets, weights, directed=False)
            self.note_direction(is_kept=False)
        if not np.isfinite(network._adjacency.weights).all():
            raise InputError("The weights of a repeated link add up to infinity; scale them down.")
        attributes = attributes_of(self.node_values)
        return replace(network, notes=tuple(self.notes), _attributes=attributes)

    def layered_network(
        self, layers: RowLayers, weights: Floats | None, times: Array | None, directed: bool | None
    ) -> Network:
        """Repeats and mirrors are those within a layer."""
        networks = {}
        for layer, name in enumerate(layers.names):
            rows = np.flatnonzero(layers.layer_of == layer)
            own_weights, own_times = (x if x is None else x[rows] for x in (weights, times))
            part = replace(self.part(rows), node_values={})
            networks[name] = part.network(own_weights, own_times, directed)
        network = join_layers(networks, layers.weekdays)
        if weights is None and network._weighted:
            self.notes.append("A link has the weight 1 in each of its layers, and these add up.")
        notes, attributes = tuple(dict.fromkeys(self.notes)), attributes_of(self.node_values)
        return replace(network, notes=notes, _attributes=attributes)

    def both_ways(self) -> tuple[Array, Array, Array | slice]:
        """Sources and targets with a mirror for each link marked as undirected, and their rows."""
        mutual = self.one_way is not None and ~np.asarray(self.one_way)
        if not np.any(mutual):
            return self.sources, self.targets, slice(None)
        self.notes.append("Links that are marked as undirected transmit both ways.")
        back = np.flatnonzero(mutual & (self.sources != self.targets))
        sources = np.append(self.sources, self.targets[back])
        targets = np.append(self.targets, self.sources[back])
        return sources, targets, np.append(np.arange(len(self.sources)), back)

    def note_direction(self, is_kept: bool) -> None:
        flag = spelled("directed=False", "--undirected")
        if is_kept:
            self.notes.append(f"The links have a direction, which was kept; {flag} drops it.")
        elif np.any(self.one_way):
            self.notes.append(f"The links have a direction, which {flag} dropped.")

    def _built(self, sources: Array, targets: Array, weights: Any, directed: bool) -> Network:
        n_nodes = len(self.labels)
        network = Network._from_indices(sources, targets, n_nodes, self.labels, weights, directed)
        if network.n_repeats and weights is not None:
            self.notes.append("The weights of repeated links were added up.")
        elif network.n_repeats and not directed and self.one_way is None:
            keeps = option("directed", True)
            self.notes.append(f"Links were merged whatever their direction; {keeps} keeps it.")
        return network

    def _directed(self, weights: Floats | None, certainly: bool) -> Network:
        """Unless the user insists, a network in which every link has a mirror is undirected."""
        sources, targets, rows = self.both_ways()
        weights = None if weights is None else weights[rows]
        if not certainly and is_own_mirror(sources, targets, weights):
            return self._each_once(sources, targets, weights)
        network = self._built(sources, targets, weights, directed=True)
        if not certainly and is_symmetric(network):
            sources, targets, sums = network._links()
            once = self._each_once(sources, targets, None if weights is None else sums)
            repeats = once.n_repeats + network.n_repeats
            return replace(once, n_self_loops=network.n_self_loops, n_repeats=repeats)
        if not certainly:
            self.note_direction(is_kept=True)
        return network

    def _each_once(self, sources: Array, targets: Array, weights: Floats | None) -> Network:
        """The undirected network of a list that is its own mirror."""
        once = np.flatnonzero(sources <= targets)
        weights = None if weights is None else weights[once]
        network = self._built(sources[once], targets[once], weights, directed=False)
        if self.is_matrix or len(once) == len(sources):
            return network
        self.notes.append("Every link is listed in both directions, and counts once.")
        return replace(network, n_repeats=network.n_repeats + len(sources) - len(once))

    def _shared_with_mirrors(self, weights: Floats, times: Array | None) -> Floats:
        """In a list that gives its links from both sides, each side holds half of the weight.

        Equal mirrors may be chance, as in a log of calls. They are not if most rows have one, or
        if several different weights are all mirrored exactly.
        """
        keys = () if times is None else (times,)
        rows, agree = find_mirrors(self.sources, self.targets, weights, *keys)
        is_usual = 3 * agree.sum() > 2 * np.count_nonzero(self.sources != self.targets)
        if not (agree.mean() >= 0.9 if is_usual else agree.all() and len({*weights[rows]}) > 2):
            return weights
        if not agree.all() and not np.any(self.one_way):
            raise InputError(
                "Nearly all links are listed in both directions with one weight, but the two "
                f"directions of that on {self.place(rows[~agree][0])} differ. Mend it, "
                f"or give {option('directed', True)} to let each direction have its own."
            )
        self.notes.append("A link that is listed in both directions counts once.")
        return np.where(np.bincount(rows, minlength=len(weights)), weights / 2, weights)


def record_values(
    records: Sequence[Mapping[Any, Any]], convert: Callable[[list[Any]], Iterable[Any]] = iter
) -> dict[str, Callable[[], Array]]:
    """From one mapping of attributes for each link."""

    def column(name: Any) -> Array:
        return np.fromiter(convert([record.get(name) for record in records]), object, len(records))

    names = dict.fromkeys(chain.from_iterable(records))
    return {str(name): partial(column, name) for name in names}


def values_table(values: Values, n_links: int, place: Place, notes: list[str]) -> Table:
    """The attributes of a graph's links as a table. None becomes an empty cell."""
    makers = list(values.values())

    @cache
    def column(position: int) -> Array:
        cells = makers[position]()
        return np.where(cells == np.array(None), "", cells) if cells.dtype == object else cells

    return Table(Arrays(column, n_links, place), list(values), len(values), notes)


def entry_links(
    rows: Array, columns: Array, entries: Array, labels: Array, place: Place, notes: list[str]
) -> Links:
    """Links from the entries of a square matrix. One triangle stands for a symmetric matrix."""
    table = values_table({"weight": lambda: entries}, len(entries), place, notes)
    links = Links(rows, columns, labels, table, is_matrix=True)
    links = links if entries.all() else links.part(np.flatnonzero(entries))
    has_both = (links.sources < links.targets).any() and (links.sources > links.targets).any()
    links.one_way = True if has_both else None
    return links


def chosen_part(names: Sequence[str], wanted: str | None, format: str) -> int:
    """Which of a file's networks is meant, by its name or by its position from 1."""
    for spellings in (names, [str(n + 1) for n in range(len(names))]):
        if wanted is not None and spellings.count(wanted) == 1:
            return spellings.index(wanted)
    if wanted is None and len(names) == 1:
        return 0
    first = names[0] if names[0] and names.count(names[0]) == 1 else "1"
    raise InputError(
        f"It holds the networks {shown(list(names))}. Choose one by its name or position, as in "
        f"{option('format', f'{format}:{first}')}."
    )
