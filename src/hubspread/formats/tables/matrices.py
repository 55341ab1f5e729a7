"""Adjacency matrices: as tables of text, labelled or bare."""

import re
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, Floats
from ...base.checks import shown
from ...base.errors import InputError
from ...base.spelling import option
from ...networks.labels import label_array, positions
from ..cells import MISSING, NO, TOTAL, YES, Place, floats, is_number, typed_labels
from ..declared_nodes import distinct_labels, two_sides
from ..links import Links, Weight, doubt, entry_links
from . import headers
from .scanning import SPACES, Rows

_ZERO = re.compile(r"(?i)0?([.,]0*)?(e[-+]0+)?|-|na|false")
_BLANKS = dict.fromkeys(["", "-", "."], "0")
_WORDS = _BLANKS | dict.fromkeys(NO - MISSING, "0") | dict.fromkeys(YES, "1")
#: What pandas and R put above a few links, which may then look like a matrix.
_DEFAULT_NAMES = ("0 1", "0 1 2", "X1 X2", "X1 X2 X3")


def table_matrix(rows: Rows, notes: list[str], certain: bool) -> Links | None:
    """The links, if the rows are an adjacency matrix. ``certain``: the user says so."""
    head = rows.head(3)
    if not certain and (
        not 3 <= len(rows) <= rows.widths[:3].max() + 2 or headers.named_ends(head[0][:4])
    ):
        return None
    if len(rows) * int(rows.widths.max()) > 4 * int(rows.widths.sum()) + 100:
        grid = None
    else:
        grid = _grid(rows)
    said: list[str] = []
    links = None if grid is None else _square(grid, rows, said, certain)
    if links is not None:
        notes += said
        links.notes = notes
    if links is None and certain:
        raise InputError(
            f"It is not an adjacency matrix: it has {len(rows):,} rows of up to "
            f"{rows.widths.max():,} cells, and begins {shown(head[0])}. Give a square table of "
            "numbers, whose rows and columns have the same labels or none."
        )
    return links


def review_entries(links: Links, weight: Weight) -> None:
    """Every entry but 0 is a link, which is wrong for distances and for codes."""
    entries, n_nodes = links.values["weight"](), links.n_nodes
    n_pairs = n_nodes * (n_nodes - 1) // (1 if links.one_way else 2)
    others = entries[entries != 1]
    codes = 0 < len(others) < len(entries) and np.isin(others, (9, 99, 999)).all()
    if weight is None and (codes or (entries < 0).any()):
        which = f"Entries of {others[0]:.0f}" if codes else "Negative entries"
        doubt(links.notes, f"{which} count as links. If they are none, put 0 there.")
    elif (
        weight is None and (links.sources != links.targets).sum() == n_pairs > 6 and np.ptp(entries)
    ):
        doubt(
            links.notes,
            "No entry is 0, so every node is linked to every other. Put 0 where there is no link, "
            f"or give {option('weight', 'weight')}.",
        )


def _grid(rows: Rows) -> Array:
    """All cells as text, without empty columns at either side."""
    cells, row, column = rows.cells()
    grid = np.full((len(rows), rows.widths.max()), "", object)
    if cells.dtype != object:
        distinct, which = np.unique(cells, return_inverse=True)
        cells = np.array(list(map(str, distinct)), object)[which]
    grid[row, column] = cells
    filled = np.flatnonzero((grid != "").any(axis=0))
    return grid[:, filled[0] : filled[-1] + 1] if len(filled) else grid


def _square(grid: Array, rows: Rows, notes: list[str], certain: bool) -> Links | None:
    grid = _without_margins(grid, notes)
    rows = rows[: len(grid)]
    height, width = grid.shape
    top, side = grid[0].tolist(), grid[:, 0].tolist()
    if top[0] and not top[-1]:
        top = ["", *top[:-1]]  # the corner cell is left out
    order = _matching(side[1:], top[1:]) if height == width > 1 else None
    names: Sequence[str] | None = None
    if order is not None and is_number(top[0]):
        order = order if len(set(top)) == width and _is_plausible(grid[1:, 1:], 3) else None
    elif order is not None and " ".join(top[1:]) in _DEFAULT_NAMES and not certain:
        order = order if _is_plausible(grid[1:, 1:], 2) else None
    if order is not None:
        body, names = grid[1:, 1:][:, order], side[1:]
    elif not certain and (min(height, width) < 3 or headers.named_ends(top)):
        return None
    elif height == width and (_is_plausible(grid, 3) or (certain and _all_numbers(grid))):
        body = grid
    elif height == width + 1 and _is_plausible(grid[1:], 3 - certain):
        body, names = grid[1:], top
    elif height + 1 == width and _is_plausible(grid[:, 1:], 3 - certain):
        body, names = grid[:, 1:], side
    elif height == width and _is_renamed(grid, top, side):
        body, names = grid[1:, 1:], side[1:]
        notes.append("The matrix's columns are named unlike its rows; the rows' labels were used.")
    elif certain and min(height, width) > 1:
        return _two_kinds(grid, top, rows, notes)
    else:
        return None
    if not certain and len(body) < 4 and not _all_numbers(body):
        return None
    if names is not None and (len(set(names)) < len(names) or not all(names)):
        if not certain and (order is None or not any(names)):
            return None
        raise InputError("A label of the matrix is empty or used twice; give each node its own.")
    size = len(body)
    entries = _entries(body, rows[height - size :], square=True)
    source, target = np.nonzero(entries)
    labels = np.arange(1, size + 1) if names is None else distinct_labels(names)
    place = rows[height - size :][source].place
    links = entry_links(source, target, entries[source, target], size, labels, place)
    numbered = ", whose nodes are numbered from 1" if names is None else ""
    notes.append(f"The table was read as an adjacency matrix{numbered}.")
    return links


def _without_margins(grid: Array, notes: list[str]) -> Array:
    """Drop the totals and the attributes that stand around a labelled matrix."""
    last_row, last_column = (bool(TOTAL.fullmatch(cell)) for cell in (grid[-1, 0], grid[0, -1]))
    inner = grid[: len(grid) - last_row, : grid.shape[1] - last_column]
    if inner.size < grid.size and min(inner.shape) > 2 and _all_numbers(inner[1:, 1:]):
        grid = inner
        notes.append("The totals at the edge of the matrix were not used.")
    labels = set(grid[1:, 0])
    kept = [
        column
        for column in range(grid.shape[1])
        if column == 0
        or grid[0, column] in labels
        or (_all_numbers(grid[1:, column]) and not headers.is_known(grid[0, column]))
    ]
    if not 3 < len(grid) == len(kept) < grid.shape[1] or set(grid[0, kept[1:]]) != labels:
        return grid
    notes.append("The attributes beside the matrix were not used.")
    return grid[:, kept]


def _two_kinds(grid: Array, top: list[str], rows: Rows, notes: list[str]) -> Links | None:
    if _all_numbers(grid[:1]) and grid[0, 0]:
        entries = _entries(grid, rows, square=False)
        height, width = grid.shape
        sides = np.arange(height) + 1, np.arange(width) + 1
        return crossed_links(entries, *sides, rows.place, notes)
    side, top = grid[1:, 0].tolist(), top[1:]
    if any(len(set(names)) < len(names) or not all(names) for names in (side, top)):
        return None
    labels = typed_labels(side + top)
    entries = _entries(grid[1:, 1:], rows[1:], square=False)
    return crossed_links(entries, labels[: len(side)], labels[len(side) :], rows[1:].place, notes)


def crossed_links(
    entries: Floats, side: Array, top: Array, place: Place, notes: list[str]
) -> Links:
    """A matrix whose rows and columns have different labels, such as a cross-tabulation."""
    shared = set(side.tolist()) & set(top.tolist())
    labels = label_array(dict.fromkeys([*side.tolist(), *top.tolist()]))
    columns = positions(labels, top)
    if all(x.tolist() in (list(range(len(x))), list(range(1, len(x) + 1))) for x in (side, top)):
        labels, columns = two_sides(side, top, notes), len(side) + np.arange(len(top))
    elif shared:
        doubt(
            notes,
            f"The matrix's rows and columns differ, but a label in both, such as "
            f"{shown(min(shared, key=str))}, counts as one node. If they are two kinds of node, "
            "label them differently.",
        )
    else:
        notes.append("The matrix's rows and columns were read as two kinds of node.")
    source, target = np.nonzero(entries)
    links = entry_links(
        source,
        columns[target],
        entries[source, target],
        len(labels),
        labels,
        lambda link: place(source[link]),
    )
    links.one_way = links.one_way if shared else None
    links.notes = notes
    return links


def _matching(side: list[str], top: list[str]) -> list[int] | None:
    """The column of each row's label. R turns 7609 into X7609, and a-b into a.b."""
    for spell in (str, lambda name: re.sub(r"^x(?=[0-9])", "", headers.key(name))):
        column = {spell(name): position for position, name in enumerate(top)}
        if sorted(map(spell, side)) == sorted(map(spell, top)) and (
            len(column) == len(top) or side == top
        ):
            return [column[spell(name)] for name in side]
    return None


def _is_renamed(grid: Array, top: list[str], side: list[str]) -> bool:
    """Whether the columns are the rows under other names, such as V1 or knows_1 for 1."""
    hollow = all(_ZERO.fullmatch(cell) for cell in grid.diagonal()[1:])
    mirrored = not top[0] and bool((grid[1:, 1:] == grid[1:, 1:].T).all())
    stem = top[1].replace(side[1], "\0", 1)
    prefixed = all(stem.replace("\0", a) == b for a, b in zip(side[1:], top[1:], strict=True))
    return len(grid) > 3 and hollow and (mirrored or prefixed) and _all_numbers(grid[1:, 1:])


def _all_numbers(body: Array) -> bool:
    return all(
        is_number(cell) or cell.lower() in MISSING or cell.lower() in _WORDS
        for cell in set(body.ravel().tolist())
    )


def _is_plausible(body: Array, smallest: int) -> bool:
    """Whether a square of cells is an adjacency matrix, rather than a few rows of links."""
    if len(body) < smallest or not _all_numbers(body):
        return False
    hollow = all(_ZERO.fullmatch(cell) for cell in body.diagonal())
    mirrored = bool((body == body.T).all())
    binary = set(body.ravel().tolist()) <= {"0", "1"}
    return hollow or binary or (mirrored and len(body) > 4) or len(body) > 10


def _entries(body: Array, rows: Rows, square: bool) -> Floats:
    width = body.shape[1]
    if square and (rows.widths < rows.widths.max()).any() and rows.separator == SPACES:
        short = int(np.argmax(rows.widths < rows.widths.max()))
        if (np.diff(rows.widths) != 1).any():  # a lower triangle is fine
            raise InputError(f"On {rows.place(short)}, a row of the matrix is too short. Mend it.")
    ticks = {cell.lower() for cell in set(body.ravel().tolist())} <= {*_WORDS, *MISSING}
    words = _WORDS if ticks else _BLANKS
    cells = np.array([words.get(cell.lower(), cell) for cell in body.ravel().tolist()], object)
    entries = floats(cells, lambda cell: rows.place(cell // width), rows.separator == ";")
    entries = entries.reshape(body.shape)
    for row, column in np.argwhere(np.isnan(entries)).tolist():
        # NA may fill the diagonal or one triangle.
        spare = square and (row == column or not np.isnan(entries[column, row]))
        if not spare or body[row, column].lower() not in MISSING:
            raise InputError(
                f"On {rows.place(row)}, the matrix holds {shown(body[row, column])}; give a "
                "number, with 0 for no link."
            )
    gaps = np.isnan(entries)
    if square and np.triu(gaps, 1).sum() + np.tril(gaps, -1).sum() not in (
        0,
        width * (width - 1) // 2,
    ):
        row = int(np.argwhere(gaps & ~np.eye(width, dtype=bool))[0, 0])
        raise InputError(f"On {rows.place(row)}, an entry is NA or NaN; give 0 for no link.")
    return np.where(gaps, 0.0, entries)
