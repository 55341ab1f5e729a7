"""Contact matrices, labelled or bare, from files, data frames and lists."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Floats
from ..base.checks import shown
from ..base.errors import ArgumentError
from ..formats.paths import checked_path, is_path, reading
from ..formats.tables import vocabulary
from ..formats.tables.matrices import cell_grid
from ..formats.tables.opening import as_pandas, read_rows
from ..formats.unpacking import unpack
from ..networks.groups import as_text
from .bands import Bands

_Labels = list[Any] | None


def contact_matrix(matrix: Any, bands: Any) -> tuple[Floats, Bands]:
    """The matrix with its columns in the order of its rows, and their bands."""
    with reading(matrix):
        values, rows, columns = _from_file(matrix) if is_path(matrix) else _from_object(matrix)
        if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.size:
            shape = " by ".join(map(str, values.shape)) or "one number"
            raise ArgumentError(
                "matrix", f"is {shape}, and not square; give one row and one column for each band."
            )
        for row, column in np.argwhere(~(np.isfinite(values) & (values >= 0)))[:1]:
            raise ArgumentError(
                "matrix",
                f"has no number of contacts in row {row + 1}, column {column + 1}; give finite "
                "numbers, 0 or more.",
            )
        if _only_count(rows) and not _only_count(columns):
            rows = None
        if rows and columns and not _only_count(columns):
            values = values[:, _column_order(rows, columns)]
        return values, _bands(rows or columns, bands, len(values))


def _from_object(matrix: Any) -> tuple[Floats, _Labels, _Labels]:
    frame, rows, columns = as_pandas(matrix), None, None
    if isinstance(frame, pd.DataFrame):
        if frame.shape[1] == len(frame) + 1 and frame.iloc[:, 0].dtype.kind not in "iuf":
            frame = frame.set_index(frame.columns[0])
        is_bare = _only_count(list(frame.index)) and _only_count(list(frame.columns))
        rows, columns = (None, None) if is_bare else (list(frame.index), list(frame.columns))
    try:
        return np.array(frame, np.float64), rows, columns
    except (TypeError, ValueError) as error:
        raise ArgumentError(
            "matrix",
            f"is {shown(matrix)}; give a square table of numbers, with rows of equal length: a "
            "file, a DataFrame or a list of rows.",
        ) from error


def _from_file(path: Any) -> tuple[Floats, _Labels, _Labels]:
    rows = read_rows(unpack(checked_path(path)), [], None)[0]
    texts = cell_grid(rows)[0]
    n_filled = (texts != "").sum(axis=1)
    texts, numbers = cell_grid(rows[int(np.argmax(n_filled >= n_filled.max() - 1)) :])  # no title
    numbers[texts == ""] = np.nan
    if len(texts) > 1 and texts[0, 0] and not texts[0, -1]:  # R leaves the corner cell out
        texts[0], numbers[0] = np.roll(texts[0], 1), np.roll(numbers[0], 1)
    is_label = ~np.isfinite(numbers)
    has_side, has_top = len(texts) > 1 and bool(is_label[1:, 0].all()), bool(is_label[0].all())
    if is_label[0, 0] and len(texts) == texts.shape[1] > 1:  # beside a corner, numbers are labels
        side, top = texts[1:, 0].tolist(), texts[0, 1:].tolist()
        if has_side or side == top or (has_top and _only_count(side)):
            has_side = has_top = True
    side, top = texts[has_top:, 0].tolist(), texts[0, has_side:].tolist()
    return numbers[has_top:, has_side:], side if has_side else None, top if has_top else None


def _only_count(labels: _Labels) -> bool:
    """Whether the labels are those that pandas and R make up: 0, 1, 2 or V1, V2, V3."""
    texts = [re.sub("^[VX]", "", as_text(label)) for label in labels or ()]
    return any(texts == [str(first + n) for n in range(len(texts))] for first in (0, 1))


def _column_order(rows: list[Any], columns: list[Any]) -> list[int]:
    def key(label: Any) -> Any:  # R turns the heading 0-4 into X0.4
        text = as_text(label)
        is_range = re.match(r"X?\W*\d", text)
        return re.findall(r"\d+", text) if is_range else vocabulary.key(text)

    keys = list(map(key, columns))
    if keys == list(map(key, rows)):
        return list(range(len(rows)))
    for label in (row for row in rows if keys.count(key(row)) != 1):
        raise ArgumentError(
            "matrix",
            f"has the band {shown(label)} among its rows, but not once among its columns; give "
            "both the same bands.",
        )
    return [keys.index(key(row)) for row in rows]


def _bands(labels: _Labels, bands: Any, n_bands: int) -> Bands:
    own = Bands.labelled(labels) if labels else None
    if bands is None:
        if own is None:
            raise ArgumentError(
                "matrix",
                f"has no labels, so give the lower limits of its {n_bands} bands, as in "
                "bands=[0, 5, 10].",
            )
        return own
    given = Bands.given(bands)
    if len(given.names) != n_bands:
        raise ArgumentError(
            "bands",
            f"names {len(given.names)} bands, but the matrix has {n_bands}; give the lower limit "
            "of each.",
        )
    if own and own.ranges and [x[0] for x in own.ranges] != [x[0] for x in given.ranges]:
        raise ArgumentError(
            "bands", f"is {shown(bands)}, but the matrix has {shown(own.names)}; leave it out."
        )
    return given
