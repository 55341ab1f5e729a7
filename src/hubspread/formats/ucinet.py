"""UCINET DL: keywords, then after "data:" a matrix, a list of links or lists of neighbours."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.checks import shown
from ..base.errors import InputError
from .cells import Place, as_first_met, check_lengths, floats, on_lines, typed_labels, whole_number
from .declared_nodes import check_declared, two_sides
from .links import Links, chosen_part, entry_links
from .tables.scanning import SPACES, Rows, scan

_WORD = re.compile(r""""([^"]*)"|'([^']*)'(?![^\s,])|([^\s,=]+)""")
_KEYWORD = re.compile(
    r"""(?ix) "[^"]*" | (?<![^\s,]) (?:
        (?P<name> n[rcm]? | format | diagonal )
        (?: \s*=\s* | \s+ (?= [0-9]+[\s,] | absent | present | \w+(?:matrix|half|list) ) )
        (?P<value> \w+ )
      | (?: (?P<axis> row | col | matrix | level ) (?:umn)? \s* )?
        labels \s* (?: =?\s*embedded\s*:? | : )
      | embedded \s* :?
    )"""
)
_LAYOUTS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"} | {
    f"{short}{mode}": f"{long}{mode}"
    for short, long in (("el", "edgelist"), ("nl", "nodelist"))
    for mode in "12"
}


@dataclass
class _Axis:
    """The nodes of the rows or of the columns. DL does not tell upper from lower case."""

    size: int
    names: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.index = {name.casefold(): node for node, name in enumerate(self.names)}
        if self.names and not len(self.index) == len(self.names) == self.size:
            raise InputError(f"It needs {self.size:,} different labels. Mend the list of labels.")

    def nodes(self, codes: Array, cells: Array, place: Place, named: bool) -> Array:
        """The nodes of these cells, which hold names or else numbers from 1."""
        which, used = as_first_met(codes, cells)
        words = list(map(str, used.tolist())) if named or used.dtype == object else []
        for word in words if named else ():
            if self.index.setdefault(word.casefold(), len(self.names)) == len(self.names):
                self.names.append(word)
        numbers = [self.index[x.casefold()] + 1 if named else whole_number(x) or 0 for x in words]
        nodes = np.array(numbers or used, np.int64)[which] - 1
        for odd in np.flatnonzero((nodes < 0) | (nodes >= self.size))[:1]:
            raise InputError(
                f"On {place(odd)}, {shown(cells[codes[odd]])} is not one of the {self.size:,} "
                "nodes. Mend it or the header, which says 'labels embedded' for names."
            )
        return np.asarray(nodes)

    def labels(self) -> np.ndarray:
        if not self.names:
            return np.arange(1, self.size + 1)
        unnamed = [f"unnamed {node + 1}" for node in range(len(self.names), self.size)]
        return typed_labels(self.names + unnamed)


def _words(text: str) -> list[str]:
    words = ["".join(groups) for groups in _WORD.findall(text)]
    check_lengths(words)
    return words


def _keywords(header: str) -> tuple[dict[str, str], dict[str, list[str]], set[str]]:
    """The settings, the lists of labels by axis, and the axes whose labels are in the data."""
    settings, labels, embedded = {}, {}, set[str]()
    matches = [match for match in _KEYWORD.finditer(header) if match[0][0] != '"']
    starts = [match.start() for match in matches] + [len(header)]
    stray = _words(header[: starts[0]])[1:]
    for match, end in zip(matches, starts[1:], strict=True):
        axis, words = (match["axis"] or "").lower(), _words(header[match.end() : end])
        if match["name"]:
            settings[match["name"].lower()] = match["value"].lower()
        elif "embedded" in match[0].lower():
            embedded |= {axis} if axis else {"row", "col"}
        else:
            labels[axis.replace("level", "matrix")], words = words, []
        stray += words
    if stray:
        raise InputError(f"The DL keyword {shown(stray[0])} is not read. Remove it.")
    return settings, labels, embedded


def ucinet_links(text: bytes, notes: list[str], wanted: str | None = None) -> Links:
    header, *rest = re.split(rb"(?i)\bdata\s*:", text, maxsplit=1)
    settings, names, embedded = _keywords(header.decode())
    sizes = [settings.get(name, settings.get("n", "")) for name in ("nr", "nc")]
    height, width, n_parts = (whole_number(x) or 0 for x in (*sizes, settings.get("nm", "1")))
    layout = settings.get("format", "fullmatrix")
    layout = _LAYOUTS.get(layout, layout + "1" * layout.endswith("list"))
    if not rest or min(height, width, n_parts) < 1 or layout not in _LAYOUTS.values():
        raise InputError(
            "A DL file needs n= (or nr= and nc=), then 'data:', and if it names a format, one of "
            f"{', '.join(_LAYOUTS.values())}. Mend its header."
        )
    row_names, column_names = (names.get(axis, names.get("", [])) for axis in ("row", "col"))
    differ = {*row_names} != {*column_names} if row_names and column_names else "n" not in settings
    two_mode = layout.endswith("2") or height != width or differ
    check_declared(height + width * two_mode, len(rest[0]), named=two_mode or bool(embedded))
    check_declared(n_parts, 0, named=True)
    side = _Axis(height, row_names or column_names * (not two_mode))
    top = _Axis(width, column_names) if two_mode else side
    part = chosen_part(names.get("matrix") or [*map(str, range(1, n_parts + 1))], wanted, "dl")
    rows = _rows(b"\n" * header.count(b"\n") + rest[0])
    codes, cells, row, column = rows.cells()
    if "list" in layout:
        ends_part = (cells.astype(object) == "!")[codes] & (column == 0)
        at = _in_lists(column, ends_part, part, layout.startswith("edge"))
    else:
        has_diagonal = settings.get("diagonal") != "absent"
        at = _in_matrix(len(codes), (height, width), layout, has_diagonal, embedded, part, n_parts)

    def nodes(axis: _Axis, name: str, own: Array) -> Array:
        return axis.nodes(codes[own], cells, on_lines(rows.lines[row[own]]), name in embedded)

    if "list" in layout and not two_mode and embedded:  # names count in the order of the file
        nodes(side, "row", np.sort(np.append(at.sides, at.tops)))
    order = [top.index[name.casefold()] for name in column_names] or range(width)
    targets = nodes(top, "col", at.tops) if len(at.tops) else np.array(order)
    sources = nodes(side, "row", at.sides) if len(at.sides) else np.arange(height)
    place, labels = on_lines(rows.lines[row[np.abs(at.values)]]), side.labels()
    weights = np.where(at.values < 0, 1, floats(cells, str, True)[codes[at.values]])
    for odd in np.flatnonzero(np.isnan(weights))[:1]:
        raise InputError(f"On {place(odd)}, a value is no number. Mend that line.")
    if two_mode:
        labels, targets = np.append(labels.astype(object), top.labels()), targets + height
        if not (side.names and top.names) or len({*labels}) < len(labels):
            labels = two_sides(side.labels(), top.labels(), notes)
    links = entry_links(sources[at.rows], targets[at.columns], weights, labels, place, notes)
    links.one_way = False if "half" in layout else links.one_way
    return links


def _rows(data: bytes) -> Rows:
    """Commas separate as spaces do, and labels may stand in single quotes."""
    if b"'" not in data and not (b'"' in data and b"," in data):
        return scan(data.replace(b",", b" "), SPACES)
    lines = ([x.replace('"', '""') for x in _words(line)] for line in data.decode().split("\n"))
    return scan("\n".join(" ".join(map('"{}"'.format, line)) for line in lines).encode(), SPACES)


class _Positions(NamedTuple):
    """Where things stand among the cells after "data:"."""

    sides: Array  # the cells that name a row's node, if any do
    tops: Array  # likewise for the columns
    rows: Array  # each link's position among the rows
    columns: Array
    values: Array  # each link's value; negative if there is none, which means 1


def _in_lists(column: Array, ends_part: Array, part: int, is_valued: bool) -> _Positions:
    """A line with only "!" begins the next matrix."""
    if is_valued and (column > 2).any():
        raise InputError("A line has more than two nodes and a value. Mend it.")
    sides = np.flatnonzero(~ends_part & (column == 0))
    tops = np.flatnonzero(column == 1 if is_valued else column > 0)
    links = np.flatnonzero(np.cumsum(ends_part)[tops] == part)
    cells = tops[links]
    values = np.where(is_valued & (np.append(column, 0)[cells + 1] == 2), cells + 1, -cells)
    return _Positions(sides, tops, np.searchsorted(sides, cells) - 1, links, values)


def _in_matrix(
    n_cells: int,
    shape: tuple[int, int],
    layout: str,
    has_diagonal: bool,
    embedded: set[str],
    part: int,
    n_parts: int,
) -> _Positions:
    """Line breaks mean nothing, so the count of values is the only check there is."""
    (height, width), has_sides = shape, "row" in embedded
    n_top, n_values = width * ("col" in embedded), height * width - min(shape) * (not has_diagonal)
    n_values = (n_values + height * has_diagonal) // 2 if "half" in layout else n_values
    n_each = n_top + n_values + height * has_sides
    if n_cells != n_parts * n_each or ("half" in layout and height != width):
        raise InputError(
            f"The header calls for {n_parts * n_each:,} values and labels, but {n_cells:,} follow. "
            "The file is truncated or the header is wrong."
        )
    half: Any = {"upperhalf": np.triu, "lowerhalf": np.tril}.get(layout, np.asarray)
    rows, columns = np.nonzero(half(~np.eye(height, width, dtype=bool) | has_diagonal))
    first, numbers = part * n_each + n_top, np.arange(height * has_sides)
    values = first + np.arange(len(rows)) + (rows + 1) * has_sides
    sides = first + np.searchsorted(rows, numbers) + numbers
    return _Positions(sides, np.arange(first - n_top, first), rows, columns, values)
