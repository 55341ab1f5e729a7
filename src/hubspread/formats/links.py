"""What every reader produces, and the one place where weights and direction are decided."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..base.arrays import Array, Floats
from ..base.checks import shown
from ..base.errors import InputError, warn
from ..base.limits import require_index_range
from ..base.spelling import option, spelled
from ..base.words import counted
from ..networks.network import Network
from .cells import Place, floats, kind_of
from .mirrors import find_mirrors, is_own_mirror, is_symmetric
from .node_values import NodeValues, attributes_of

if TYPE_CHECKING:
    from .tables.columns import Table

Weight: TypeAlias = str | int | bool | None

#: Stands in for a value that a file gives twice. Using it as a weight is an error.
DISAGREEING = "given twice, differently"
CHANGING = "not the same at all times"
COUNT = "count"
_TIME_NAME = re.compile(r"(?i)(t_?)?(start|begin)(_?(time|date))?|t|time(stamp)?|date")
_WEIGHT_NAMES = ("weight", "weights", "value", "w")


@dataclass
class Links:
    """Links as listed, repeats and self-loops included.

    ``values`` holds what could serve as weights, by name. ``one_way`` is what the input says
    about direction, for all links or for each, and None if it says nothing.
    """

    sources: Array
    targets: Array
    n_nodes: int
    labels: Array | None
    place: Place
    values: dict[str, Callable[[], Array]] = field(default_factory=dict)
    one_way: bool | Array | None = None
    times: Callable[[], Array] | None = None
    notes: list[str] = field(default_factory=list)
    decimal_comma: bool = False
    numeric: list[str] | None = None  # the keys of the values that are numbers, if known
    unit_weights: bool = False  # a matrix of zeros and ones: no weights worth a note
    node_values: NodeValues = field(default_factory=dict)
    table: "Table | None" = None  # its rows are the links, and its columns ``ends`` their nodes
    ends: tuple[int, ...] = ()
    whole_table: "Table | None" = None  # with the rows that conditions left out
    n_left_out: int = 0
    by_spell: "Callable[[], Links] | None" = None  # where one link can have several times
    from_spells: bool = False
    from_matrix: bool = False

    @property
    def n_listed(self) -> int:
        return len(self.sources) + self.n_left_out

    def part(self, rows: Array) -> "Links":
        """The links at these positions, among the same nodes."""

        def picked(cells: Callable[[], Array]) -> Callable[[], Array]:
            return lambda: cells()[rows]

        place, one_way = self.place, self.one_way
        return replace(
            self,
            sources=self.sources[rows],
            targets=self.targets[rows],
            place=lambda link: place(int(rows[link])),
            values={name: picked(cells) for name, cells in self.values.items()},
            one_way=one_way[rows] if isinstance(one_way, np.ndarray) else one_way,
            times=self.times and picked(self.times),
            table=self.table and replace(self.table, rows=self.table.rows[rows]),
        )

    def forget_cells(self) -> None:
        """Let go of the file's text."""
        self.values, self.times, self.table, self.whole_table = {}, None, None, None

    def network(self, weight: Weight, directed: bool | None) -> Network:
        """With ``directed`` None, the links keep any direction that the input declares."""
        self.table = None
        links, weights = self.without_zeros(self.weights(weight, self.notes))
        links._note_times()
        if weights is not None:
            self.values = links.values = {}  # they keep the file's text in memory
        if directed or (directed is None and np.any(links.one_way)):
            network = links._directed(weights, certainly=bool(directed))
        else:
            network = links._undirected(weights)
        if not np.isfinite(network._adjacency.weights).all():
            raise InputError("The weights of a repeated link add up to infinity; scale them down.")
        if weights is None:
            links._note_unused(network.n_repeats > 0, self.notes)
        attributes = attributes_of(self.node_values)
        return replace(network, notes=tuple(self.notes), _attributes=attributes)

    def without_zeros(self, weights: Floats | None) -> tuple["Links", Floats | None]:
        """A weight of 0 is no link, whether or not the other weights are used."""
        named = [name for name in self.values if name.strip().casefold() in _WEIGHT_NAMES]
        zeros = np.zeros(0, bool) if weights is None else weights == 0
        if named and not self.unit_weights and (weights is None or (weights == 1).all()):
            zeros = floats(self.values[named[0]](), self.place, decimal_comma=True) == 0
        if not zeros.any():
            return self, weights
        self.notes.append(f"A weight of 0 is no link: {counted(zeros.sum(), 'pair')} left out.")
        return self.part(np.flatnonzero(~zeros)), None if weights is None else weights[~zeros]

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

    def _directed(self, weights: Floats | None, certainly: bool) -> Network:
        """Unless the user insists, a network in which every link has a mirror is undirected."""
        sources, targets, rows = self.both_ways()
        weights = None if weights is None else weights[rows]
        if not certainly and is_own_mirror(sources, targets, weights):
            return self._each_once(sources, targets, weights)
        network = Network._from_indices(sources, targets, self.n_nodes, self.labels, weights, True)
        if not certainly and is_symmetric(network):
            sources, targets, sums = network._links()
            once = self._each_once(sources, targets, None if weights is None else sums)
            repeats = once.n_repeats + network.n_repeats
            return replace(once, n_self_loops=network.n_self_loops, n_repeats=repeats)
        if weights is not None and network.n_repeats:
            self.notes.append("The weights of repeated links were added up.")
        if not certainly:
            self.note_direction(is_kept=True)
        return network

    def _undirected(self, weights: Floats | None) -> Network:
        sources, targets = self.sources, self.targets
        if self.times is None and is_own_mirror(sources, targets, weights):
            return self._each_once(sources, targets, weights)
        weights = None if weights is None else self._shared_with_mirrors(weights)
        network = Network._from_indices(sources, targets, self.n_nodes, self.labels, weights)
        self.note_direction(is_kept=False)
        if weights is not None and network.n_repeats:
            self.notes.append("The weights of repeated links were added up.")
        if self.one_way is None and network.n_repeats and self.times is None:
            self.notes.append(
                f"Links were merged whatever their direction; {option('directed', True)} keeps it."
            )
        return network

    def _each_once(self, sources: Array, targets: Array, weights: Floats | None) -> Network:
        """The undirected network of a list that is its own mirror."""
        once = sources <= targets
        weights = None if weights is None else weights[once]
        network = Network._from_indices(
            sources[once], targets[once], self.n_nodes, self.labels, weights
        )
        if self.from_matrix or once.all():
            return network
        self.notes.append("Every link is listed in both directions, and counts once.")
        return replace(network, n_repeats=network.n_repeats + len(once) - int(once.sum()))

    def _shared_with_mirrors(self, weights: Floats) -> Floats:
        """In a list that gives its links from both sides, each side holds half of the weight.

        Equal mirrors may be chance, as in a log of calls. They are not if most rows have one, or
        if several different weights are all mirrored exactly.
        """
        times = [self.times()] if self.times else []
        rows, agree = find_mirrors(self.sources, self.targets, weights, *times)
        is_usual = 3 * agree.sum() > 2 * np.count_nonzero(self.sources != self.targets)
        if not (agree.mean() >= 0.9 if is_usual else agree.all() and len({*weights[rows]}) > 2):
            return weights
        if not agree.all() and not np.any(self.one_way):
            raise InputError(
                "Nearly all links are listed in both directions with one weight, but the two "
                f"directions of that on {self.place(int(rows[np.argmin(agree)]))} differ. Mend "
                f"it, or give {option('directed', True)} to let each direction have its own."
            )
        self.notes.append("A link that is listed in both directions counts once.")
        shared = weights.copy()
        shared[rows] /= 2
        return shared

    def _note_times(self) -> None:
        if self.times is not None or any(map(_TIME_NAME.fullmatch, self.values)):
            self.notes.append(
                "Each pair's meetings were merged into one link, and their times are ignored. "
                f"{spelled('read_contacts', '--timed')} keeps them."
            )

    def weights(self, weight: Weight, notes: list[str]) -> Floats | None:
        if weight is None or weight is False:
            return None
        name = self.weight_name(weight)
        if name is None:
            notes.append("Each link's weight is its number of contacts: how often it is listed.")
            return np.ones(len(self.sources))
        cells = self.values[name]()
        weights = floats(cells, self.place, self.decimal_comma)
        bad = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
        if len(bad):
            cell = cells[bad[0]]
            said = "missing" if cell is None or cell == "" else shown(cell)
            raise InputError(
                f"On {self.place(int(bad[0]))}, the weight ({name!r}) is "
                f"{cell if cell in (DISAGREEING, CHANGING) else said}; give finite "
                f"numbers, 0 or more, or leave out {option('weight')}."
            )
        notes.append(f"Weights were taken from {name!r}.")
        return weights

    def weight_name(self, weight: str | int) -> str | None:
        """The key in ``values`` that the user means; None for the number of contacts."""
        folded = {name.strip().casefold(): name for name in reversed(self.values)}
        if weight in self.values:
            return str(weight)
        if isinstance(weight, str) and weight.strip().casefold() in folded:
            return folded[weight.strip().casefold()]
        if weight == COUNT:
            return None
        numeric = self.numeric_names()
        if weight is True or weight == "weight":
            named = [folded[name] for name in _WEIGHT_NAMES if name in folded]
            if weight is True and len(named) > 1 and self._differ(*named[:2]):
                warn(
                    f"The links have both {named[0]!r} and {named[1]!r}, which differ. The first "
                    f"was used; name one as {option('weight')}."
                )
            if named or (len(numeric) == 1 and (weight is True or numeric[0].startswith("column"))):
                return (named or numeric)[0]
            if weight is True and not numeric and self.times is not None:
                return None
            if not len(self.sources):
                return None
        options = "".join(f"{name!r}, " for name in numeric[:10])
        problem = "no single obvious weight" if weight is True else "no such weight"
        raise InputError(
            f"weight is {shown(weight)}, but the links have {problem}. For {option('weight')} give "
            f"{options}{COUNT!r} (the number of contacts), or leave it out."
        )

    def _differ(self, *names: str) -> bool:
        first, second = (floats(self.values[name](), self.place, True) for name in names)
        return bool((abs(first - second) > 0).any())

    def numeric_names(self) -> list[str]:
        if self.numeric is None:
            self.numeric = [name for name, cells in self.values.items() if _is_numeric(cells())]
        return self.numeric

    def _note_unused(self, repeated: bool, notes: list[str]) -> None:
        if not self.unit_weights and (names := self.numeric_names()):
            listed = ", ".join(map(repr, names[:10]))
            notes.append(
                f"The links have numbers that can serve as weights ({listed}), not used without "
                f"{option('weight')}."
            )
        if repeated and self.times is not None and COUNT not in self.values:
            notes.append(
                "Every link counts the same, however often its pair met; "
                f"to count every meeting, give {option('weight', COUNT)}."
            )


def doubt(notes: list[str], text: str) -> None:
    """Warn, and keep the warning among the notes."""
    if text not in notes:
        notes.append(text)
        warn(text)


def _is_numeric(cells: Array) -> bool:
    given = [cell for cell in cells[:1000] if cell not in (None, DISAGREEING, CHANGING)]
    return kind_of(given) in ("integer", "decimal")


def entry_links(
    rows: Array, columns: Array, entries: Array, n_nodes: int, labels: Array | None, place: Place
) -> Links:
    """Links from the entries of a square matrix; a zero is no link."""
    kept = slice(None) if entries.all() else np.flatnonzero(entries)
    sources, targets, weights = rows[kept], columns[kept], entries[kept]
    return Links(
        sources,
        targets,
        n_nodes,
        labels,
        lambda link: place(int(np.flatnonzero(entries)[link])),
        {"weight": lambda: weights},
        # One triangle stands for a symmetric matrix.
        one_way=True if (sources < targets).any() and (sources > targets).any() else None,
        numeric=["weight"],
        unit_weights=bool((weights == 1).all()),
        from_matrix=True,
    )


def matrix_links(matrix: Any, labels: Array | None) -> Links:
    from scipy.sparse import csr_array

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"network is a matrix of shape {matrix.shape} and type {matrix.dtype}; give a square "
            "one of real numbers, or two columns of labels."
        )
    require_index_range(matrix.shape[0], 0, "Use a part of it.")
    matrix = csr_array(matrix.astype(np.float64, copy=False))
    if not matrix.has_canonical_format:
        matrix = matrix.copy()  # the user's own stays as it is
        matrix.sum_duplicates()
    entries = matrix.tocoo(copy=False)

    def place(entry: int) -> str:
        return f"row {entries.row[entry]}, column {entries.col[entry]} (counted from 0)"

    if (gaps := np.isnan(entries.data)).any():
        raise InputError(
            f"On {place(int(np.argmax(gaps)))}, the matrix is NaN; give 0 for no link."
        )
    links = entry_links(entries.row, entries.col, entries.data, matrix.shape[0], labels, place)
    links.one_way = True  # even if triangular, as the matrix of a sorted acyclic graph is
    return links


def chosen_part(names: Sequence[str], wanted: str | None, format: str) -> int:
    """Which of a file's networks is meant, by its name or by its position from 1."""
    for spellings in (names, [str(n + 1) for n in range(len(names))]):
        if spellings.count(str(wanted)) == 1 and wanted is not None:
            return spellings.index(wanted)
    if wanted is None and len(names) == 1:
        return 0
    first = names[0] if names[0] and names.count(names[0]) == 1 else "1"
    raise InputError(
        f"It holds the networks {shown(list(names))}. Choose one by its name or position, as in "
        f"{option('format', f'{format}:{first}')}."
    )


def agreed(old: Any, new: Any) -> Any:
    """A value that is given a second time. 2 and 2.0 agree."""
    numbers = floats(np.array([old, new], object), str, decimal_comma=True)
    return new if old is None or old == new or numbers[0] == numbers[1] else DISAGREEING


def attribute_values(records: Sequence[Mapping[Any, Any]]) -> dict[str, Callable[[], Array]]:
    """`Links.values` from one mapping of attributes for each link."""

    def collect(name: Any) -> Array:
        return np.fromiter((record.get(name) for record in records), object, len(records))

    names = dict.fromkeys(name for record in records for name in record)
    return {str(name): partial(collect, name) for name in list(names)[:1000]}
