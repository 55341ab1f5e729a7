"""Spreadsheets and Parquet files."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from ...base.errors import InputError
from ...base.limits import require_memory
from .scanning import Rows, scan
from .text import refuse_spreadsheet_errors

#: How likely a sheet is to be the one meant, from its name and its rows.
Merit: TypeAlias = Callable[[str, Rows], float]

#: Most cells of a sheet, counting the empty ones before its last; of a Parquet file, a byte.
MAX_CELLS = 50_000_000
MAX_CELLS_A_BYTE = 100
#: Most cells of a sheet that has under one in a hundred filled.
MAX_SPARSE_CELLS = 5_000_000


def chosen_sheet(
    data: bytes, merits: Sequence[Merit], notes: list[str], name: str | None = None, hint: str = ""
) -> Rows:
    """The sheet of this name, or else the best by the first merit, and among equals by the next."""
    sheets = _all_sheets(data)
    likely = [own for own, rows in sheets.items() if len(rows) and name in (None, own)]
    for merit in merits:
        scores = {own: merit(own, sheets[own]) for own in likely}
        likely = [own for own in likely if scores[own] == max(scores.values())]
    if len(likely) != 1:
        raise InputError(
            f"It is not clear which sheet holds the table; the workbook has {list(sheets)[:20]}. "
            + (hint or "Fill one sheet, and save it in a file of its own.")
        )
    notes += [f"The sheet {likely[0]!r} was read."] * (len(sheets) > 1)
    refuse_spreadsheet_errors(sheets[likely[0]].text)
    return sheets[likely[0]]


def is_parquet(data: bytes) -> bool:
    return re.match(rb"PAR1[\x00-\x1f](?<![\t\n\r])", data) is not None


def is_workbook(data: bytes, container: str | None) -> bool:
    return container == "excel" or data.startswith(b"\xd0\xcf\x11\xe0")


def _all_sheets(data: bytes) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                parts = {name: archive.read(name) for name in archive.namelist()}
            _check_extent(parts)
            data = _with_errors_as_text(parts) or data
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        sheets = (workbook.get_sheet_by_name(name, load_merged_cells=False) for name in names)
        grids = {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            f"The workbook is damaged or locked ({error}). Save it again, or as CSV."
        ) from error
    return {name: _as_rows(grid) for name, grid in grids.items()}


def _with_errors_as_text(parts: dict[str, bytes]) -> bytes | None:
    """The reader gives an empty cell for an error such as #N/A, unless it is stored as text."""
    if not any(b' t="e"' in part or b'value-type="error"' in part for part in parts.values()):
        return None
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            part = re.sub(rb' office:string-value=""(?=[^<>]*value-type="error")', b"", part)
            archive.writestr(name, part.replace(b' t="e"', b' t="str"'))
    return packed.getvalue()


def _check_extent(parts: dict[str, bytes]) -> None:
    """The reader fills the whole rectangle up to the last cell, however far away that is."""
    sheets = [_xlsx_cells(part) for name, part in parts.items() if name != "content.xml"]
    sheets += map(_ods_cells, re.split(rb"<table:table[\s>]", parts.get("content.xml", b"")))
    for cells in sheets:
        height = width = n_filled = 0
        for row, column, count in cells:
            height, width, n_filled = max(height, row), max(width, column), n_filled + count
            if height * width > min(MAX_CELLS, max(MAX_SPARSE_CELLS, 100 * n_filled)):
                raise InputError(
                    f"The cell in row {row:,}, column {column:,} makes a sheet span "
                    f"{height * width:,} cells. Delete stray cells, or save it as CSV."
                )


def _xlsx_cells(part: bytes) -> Iterator[tuple[int, int, int]]:
    """The row and column of each filled cell, and how many cells it stands for."""
    for cell in re.finditer(
        rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""", part
    ):
        letters = enumerate(reversed(cell[1][:8].upper()))
        yield int(cell[2][:18]), sum((letter - 64) * 26**place for place, letter in letters), 1


def _ods_cells(sheet: bytes) -> Iterator[tuple[int, int, int]]:
    row = column = n_rows = 0
    for tag in re.finditer(rb"<table:(?:covered-)?table-(row|cell)(?=[\s/>])([^<>]*)>", sheet):
        repeats = re.search(rb"""-repeated=["']([0-9]{1,18})""", tag[2])
        count = int(repeats[1]) if repeats else 1
        if tag[1] == b"row":
            row, column, n_rows = row + count, 0, count
            continue
        column += count
        if b"value" in tag[2]:
            yield row, column, count * n_rows


def _as_rows(grid: list[list[Any]]) -> Rows:
    def written(cell: Any) -> str:
        text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
        return '"' + " ".join(text.replace("\0", "").strip().splitlines()).replace('"', '""') + '"'

    # A cell such as "# exported in May" alone in its row is a comment, as it would be in CSV.
    lines = (
        ""
        if row.count("") == len(row) or (str(row[0]).startswith("# ") and not any(row[1:]))
        else ",".join(map(written, row))
        for row in grid
    )
    return scan(unicodedata.normalize("NFC", "\n".join(lines)).encode(errors="replace"), ",")


def parquet_frame(data: bytes) -> Any:
    try:
        from pyarrow import parquet
    except ImportError as error:
        raise InputError("Parquet needs pyarrow: pip install pyarrow.") from error
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        groups = [file.metadata.row_group(group) for group in range(file.num_row_groups)]
        n_cells = sum(group.num_rows * group.num_columns for group in groups)
        size = max(n_cells, sum(group.total_byte_size for group in groups) // 8)
        if size > max(MAX_CELLS, MAX_CELLS_A_BYTE * len(data)):
            raise InputError(f"It claims {size:,} cells, too many for its size. Save it as CSV.")
        require_memory(40 * size, "Reading it", "Use a part of it.")
        table = file.read(use_threads=False)
        table.validate(full=True)
        return table.to_pandas(ignore_metadata=True)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The Parquet file is truncated or damaged ({error}). Fetch it again."
        ) from error
