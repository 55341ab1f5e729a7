"""Adjacency matrices and cross-tabulations, as text or as data frames."""

import re
from typing import Any

import numpy as np

from ...base.arrays import Array, Floats
from ...base.checks import shown
from ...base.errors import InputError
from ...networks.labels import label_array, positions
from ..cells import NO, TOTAL, YES, Place, floats, is_missing, is_number, typed_labels
from ..declared_nodes import distinct_labels, two_sides
from ..links import Links, entry_links
from . import vocabulary
from .link_roles import WEIGHTS, Weight
from .opening import frame_place
from .scanning import SPACES, Rows

_TRIANGLES = (np.triu, 1), (np.tril, -1)
_BLANKS = dict.fromkeys(["", "-", "."], "0")
_WORDS = _BLANKS | dict.fromkeys(NO, "0") | dict.fromkeys(YES, "1")


def text_matrix(rows: Rows, notes: list[str], certain: bool) -> Links | None:
    """The links, if the rows are a matrix. ``certain``: the user says so."""
    is_sparse = len(rows) * int(rows.widths.max()) > 4 * int(rows.widths.sum()) + 100
    is_square = 3 <= len(rows) <= rows.widths[:3].max() + 2
    if is_sparse or not (certain or (is_square and not vocabulary.named_ends(rows.row(0)[:4]))):
        return None
    grid, numbers = cell_grid(rows)
    side, top = grid[:, 0].tolist(), grid[0].tolist()
    top = ["", *top[:-1]] if top[0] and not top[-1] else top  # the corner cell is left out
    if not (layout := _layout(side, top, numbers, certain)):
        return None
    first_row, columns, names = layout
    entries, rows = numbers[first_row:][:, columns], rows[first_row : len(grid)]
    if rows.separator == SPACES and np.ptp(rows.widths) and (np.diff(rows.widths) != 1).any():
        raise InputError(
            f"On {rows.place(int(rows.widths.argmin()))}, a row is too short. Mend it."
        )
    # NA may fill the diagonal, or one triangle.
    gaps = np.isnan(entries) & ~np.eye(len(entries), len(columns), dtype=bool)
    is_triangle = any(np.array_equal(gaps, x(np.ones_like(gaps), k)) for x, k in _TRIANGLES)
    for row, column in np.argwhere(np.isinf(entries) | (gaps & (not is_triangle)))[:1]:
        cell = shown(grid[first_row + row, columns[column]])
        raise InputError(f"On {rows.place(row)}, the matrix holds {cell}; give 0 for no link.")
    if any(len({*x}) < len(x) or not all(x) for x in names):
        raise InputError("A label of the matrix is empty or used twice; give each node its own.")
    labels = typed_labels(names[0] + names[1]) if len(names) > 1 else distinct_labels(names[0])
    axes = labels[: len(entries)], labels[-len(columns) :]
    return _links(np.nan_to_num(entries), *axes, rows.place, notes)


def cell_grid(rows: Rows) -> tuple[Array, Floats]:
    """The cells without totals or empty margins, and their numbers: NaN if missing, inf if text."""
    codes, cells, row, column = rows.cells()
    texts = np.array([*map(str, cells.tolist()), ""], object)
    inner = texts[np.unique(codes[(row > 0) & (column > 0)])]
    words = _BLANKS if any(is_number(x) and x not in _WORDS for x in inner) else _WORDS
    spelled = np.array([words.get(x.lower(), x if is_number(x) else "") for x in texts], object)
    numbers = floats(spelled, lambda _: "a line", rows.separator == ";" or None)
    numbers[np.isnan(numbers) & ~np.array(list(map(is_missing, texts)))] = np.inf
    grid = np.full((len(rows), rows.widths.max()), -1)
    grid[row, column] = codes
    filled = np.flatnonzero((texts != "")[grid].any(axis=0))
    grid = grid[:, filled[0] : filled[-1] + 1]
    last_row, last_column = (bool(TOTAL.fullmatch(texts[x])) for x in (grid[-1, 0], grid[0, -1]))
    grid = grid[: max(1, len(grid) - last_row), : max(1, grid.shape[1] - last_column)]
    return texts[grid], numbers[grid]


def _layout(
    side: list[str], top: list[str], numbers: Floats, certain: bool
) -> tuple[int, list[int], list[list[str]]] | None:
    """The first row of entries, their columns, and the labels of the nodes or of each side."""
    height, width = numbers.shape
    # R turns 7609 into X7609, and a-b into a.b. Other columns may hold attributes.
    for spell in (str, lambda name: re.sub(r"^x(?=[0-9])", "", vocabulary.key(name))):
        found = {spell(name): column for column, name in enumerate(top) if column}
        columns = [found.get(spell(name), 0) for name in side[1:]]
        rest = [c for c in range(1, width) if c not in columns]
        are_apart = all(vocabulary.is_known(top[c]) or np.isinf(numbers[1:, c]).any() for c in rest)
        is_default = height < 5 and re.fullmatch("X?[01]", top[min(1, width - 1)])  # pandas, R
        is_plain = certain or not (is_number(top[0]) or is_default)
        is_plain = is_plain or _is_plausible(numbers[1:, columns], 2)
        is_plain &= certain or 2 * np.isinf(numbers[1:, columns]).sum() < (height - 1) ** 2
        if any(side[1:]) and all(columns) and are_apart and is_plain:
            return 1, columns, [side[1:]]
    for skipped in (0, 0), (1, 0), (0, 1), (1, 1):
        body = numbers[skipped[0] :, skipped[1] :]
        is_renamed = skipped != (1, 1) or not np.nan_to_num(body.diagonal()).any()  # such as V1
        is_bare = certain and skipped == (0, 0) and not np.isinf(body).any() and top[0]
        if len(body) == body.shape[1] and ((is_renamed and _is_plausible(body, 3)) or is_bare):
            names = side[skipped[0] :] if skipped[1] else top if skipped[0] else _counted(height)
            return (skipped[0], [*range(skipped[1], width)], [names]) if all(names) else None
    if not certain or min(height, width) < 2:
        return None
    if top[0] and np.isfinite(numbers[0]).all():
        return 0, list(range(width)), [_counted(height), _counted(width)]
    return 1, list(range(1, width)), [side[1:], top[1:]]


def _counted(count: int) -> list[str]:
    return [str(number + 1) for number in range(count)]


def _is_plausible(body: Floats, smallest: int) -> bool:
    """Whether a square of numbers is an adjacency matrix, rather than a few rows of links."""
    is_hollow, is_binary = not np.nan_to_num(body.diagonal()).any(), np.isin(body, (0, 1)).all()
    is_large = len(body) > 10 or (len(body) > 4 and (body == body.T).all())
    is_numeric = len(body) >= smallest and not np.isinf(body).any()
    return bool(is_numeric and (is_hollow or is_binary or is_large))


def frame_matrix(frame: Any) -> Links | None:
    """The links, if the frame has the same labels on both axes or is a cross-tabulation."""
    side, top = frame.index, frame.columns
    is_square = len(side) == len(top) and set(map(str, side)) == set(map(str, top))
    is_labelled = side.inferred_type == "string" and not vocabulary.named_ends(list(map(str, top)))
    is_crossed = top.name is not None and side.name is not None
    is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes) and frame.size
    has_axes = side.is_unique and top.is_unique and (is_square or is_labelled or is_crossed)
    if not (is_numeric and has_axes):
        return None
    entries = frame.to_numpy(np.float64, na_value=np.nan)
    if is_square:
        entries, top = entries[:, positions(*(label_array(map(str, x)) for x in (top, side)))], side
        if list(top) == list(range(len(top))) and len(top) <= 3 and entries.diagonal().any():
            return None  # a few rows of links, with default names on both axes
    elif not is_crossed and not np.isin(np.nan_to_num(entries), (0, 1)).all():
        raise InputError(
            "The table has labels in its index, and only numbers in its columns. If it is a "
            "matrix, pass frame.stack(); if two columns hold the nodes, name them with columns=."
        )
    rows, columns = (slice(-1 if TOTAL.fullmatch(str(x[-1])) else None) for x in (side, top))
    entries = np.where(np.isnan(entries), 0, entries)[rows, columns]  # a pivot table has gaps
    links = _links(entries, label_array(side[rows]), label_array(top[columns]), frame_place, [])
    links.one_way = True if is_square else links.one_way
    return links


def _links(entries: Floats, side: Array, top: Array, place: Place, notes: list[str]) -> Links:
    """A label of both a row and a column is one node, unless the two sides are just numbered."""
    labels = label_array(dict.fromkeys([*side.tolist(), *top.tolist()]))
    columns, (source, target) = positions(labels, top), np.nonzero(entries)
    are_counted = (x.tolist() in ([*range(len(x))], [*range(1, len(x) + 1)]) for x in (side, top))
    if len(side) != len(top) and all(are_counted):
        labels, columns = two_sides(side, top, notes), len(side) + np.arange(len(top))
    notes.append("The table was read as a matrix, with a link for each entry other than 0.")
    ends, weights = (source, columns[target]), entries[source, target]
    return entry_links(*ends, weights, labels, lambda link: place(source[link]), notes)


def checked_entries(links: Links, weight: Weight) -> Links:
    """Every entry but 0 is a link, which cannot be meant of distances or of codes."""
    entries, n_nodes = links.table.rows.column(0), len(links.labels)
    others, n_links = entries[entries != 1], np.count_nonzero(links.sources != links.targets)
    has_codes = 0 < len(others) < len(entries) and np.isin(others, (9, 99, 999)).all()
    is_full = n_nodes > 4 and n_links == n_nodes * (n_nodes - 1) and np.ptp(entries)
    if weight is None and (has_codes or is_full or (entries < 0).any()):
        raise InputError(
            "Every entry other than 0 is a link, but this matrix seems to hold distances or "
            f"codes. Put 0 where there is no link. If all are links, give "
            f"{WEIGHTS.setting.offer('weight')} to weight them, or {WEIGHTS.setting.offer(False)}."
        )
    return links
