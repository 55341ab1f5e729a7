"""From a file or a data frame to a table, for readers that need nothing else."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...networks.labels import label_array
from ..cells import check_lengths, kind_of
from ..decoding import plain_text
from ..paths import checked_path
from ..unpacking import Source, unpack
from . import sheets
from .conditions import Conditions
from .layout import Expected, check_widths, find_table
from .roles import Setting
from .scanning import SPACES, Rows, scan
from .table import Arrays, Table
from .text import opening_comments, text_rows

ENCODING = Setting("encoding")


def read_table(
    path: Any,
    expected: Expected,
    merits: Sequence[sheets.Merit],
    encoding: str | None,
    setting: Setting = ENCODING,
) -> Table:
    """A text table, a Parquet file, or the sheet of a workbook that has the most merit."""
    source = unpack(checked_path(path))
    if sheets.is_parquet(source.data):
        return frame_table(sheets.parquet_frame(source.data), as_text=True)
    rows, comments = read_rows(source, merits, encoding, setting, expected.is_label)
    table = find_table(rows, comments, expected, source.notes)
    check_widths(table)
    return table


def read_rows(
    source: Source,
    merits: Sequence[sheets.Merit],
    encoding: str | None,
    setting: Setting = ENCODING,
    is_label: Callable[[str], bool] = lambda _cell: False,
) -> tuple[Rows, list[str]]:
    """The rows of a text file or a sheet, and any comments above them."""
    if sheets.is_workbook(source.data, source.container):
        return sheets.chosen_sheet(source.data, merits, source.notes), []
    text = plain_text(source.data, encoding, setting.offer("cp1252"))
    rows = text_rows(text, source.notes)
    if rows.separator == SPACES and b"\t" not in text:
        lines = scan(text, "\t")  # one column of names or dates that hold spaces
        rows = lines if _is_one_column(lines.head(50), is_label) else rows
    return rows, opening_comments(text)


def _is_one_column(lines: list[list[str]], is_label: Callable[[str], bool]) -> bool:
    cells = [line[0] for line in lines[1:]]
    return any(" " in cell and is_label(cell) for cell in cells) or kind_of(cells) == "date"


def as_pandas(obj: Any) -> Any:
    """A table of polars or Arrow as a DataFrame; anything else as it is."""
    names = getattr(obj, "column_names", None) or getattr(obj, "columns", None)
    if not (hasattr(obj, "to_pandas") and isinstance(names, list)):
        return obj
    import pandas as pd

    # The to_pandas of polars would need pyarrow.
    columns = {name: obj[name] for name in names}
    return pd.DataFrame({name: getattr(x, "to_list", x.to_numpy)() for name, x in columns.items()})


def frame_table(frame: Any, as_text: bool) -> Table:
    """A data frame's columns; ``as_text`` spells objects out, as a file would hold them."""

    @cache
    def column(position: int) -> Array:
        series = frame.iloc[:, position]
        if series.dtype.kind in "mM":  # one text for each distinct time, not an object a row
            codes, times = series.factorize()
            return np.asarray(np.array([*times.astype(str), ""], object)[codes])
        missing = series.isna().to_numpy()
        given = series[~missing].to_numpy()
        if given.dtype.kind == "f" and (abs(given) < 2**53).all() and (given % 1 == 0).all():
            given = given.astype(np.int64)
        if given.dtype.kind == "i" and not missing.any():
            return np.asarray(given, np.int64)
        items = given.tolist() if given.dtype.kind in "if" else series[~missing].tolist()
        cells = np.full(len(series), "", object)
        cells[~missing] = label_array(map(str, items) if as_text else items)
        check_lengths(cells if as_text else ())
        return cells if missing.any() else label_array(cells)

    if not frame.size:
        raise InputError("The table is empty. Give one that has rows and columns.")
    names = [str(name) for name in frame.columns]
    unnamed = names == list(map(str, range(len(names))))
    rows = Arrays(column, len(frame), frame_place)
    return Table(rows, [] if unnamed else names, len(names), is_frame=not as_text)


def meeting(conditions: Conditions, frame: Any) -> Array:
    """Whether each row of a DataFrame meets the conditions."""
    return conditions.met(frame_table(frame, as_text=True))


def frame_place(row: int) -> str:
    return f"row {row + 1}"
