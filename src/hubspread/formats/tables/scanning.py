"""Splitting text into rows of cells, in one compiled pass.

A cell costs nine bytes: its kind, and either its value (a plainly written int64) or its place
in the text. Strings are made only for the cells that are asked for, and once for equal cells.
"""

import io
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Self

import numpy as np

from ...base.arrays import Array, Flags, Integers
from ...base.compiling import inlined, kernel, lean_kernel
from ...base.errors import InputError
from ...base.interpreting import interpreted_up_to
from ...base.limits import MAX_INDEX, require_memory
from ...networks import spans
from ...networks.labels import number_labels
from ...networks.spans import BARE, INTEGER, LENGTH_BITS, LONGEST_CELL, QUOTED
from ..cells import Place, on_lines

#: As a separator: any run of spaces and tabs.
SPACES = " "

_CHUNK = 2**18
_FEW_BYTES = 30_000
_TAB, _LF, _SPACE, _QUOTE, _HASH, _PERCENT, _MINUS, _ZERO = b'\t\n "#%-0'


@dataclass(frozen=True)
class Rows:
    """Row ``r`` is on line ``lines[r]`` and has ``widths[r]`` cells, from cell ``starts[r]``."""

    text: bytes
    separator: str
    values: Integers
    kinds: Flags
    starts: Integers
    widths: Array
    lines: Array
    _coded: dict[tuple[int, ...], tuple[Array, Array]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: slice | Array) -> Self:
        return replace(
            self, starts=self.starts[chosen], widths=self.widths[chosen], lines=self.lines[chosen]
        )

    @property
    def place(self) -> Place:
        """Says which line a row is on, without keeping the text alive."""
        return on_lines(self.lines)

    def row(self, row: int) -> list[str]:
        return self[row : row + 1].head(1)[0]

    def head(self, count: int) -> list[list[str]]:
        cells = self[:count]._all_cells()[0]
        texts = iter(_texts(self._data, self.values[cells], self.kinds[cells]).tolist())
        return [list(islice(texts, width)) for width in self.widths[:count].tolist()]

    def written(self, row: int) -> bytes:
        """The line on which a row begins, as it stands in the text."""
        return next(islice(io.BytesIO(self.text), self.lines[row] - 1, None)).rstrip(b"\n")

    def column(self, column: int) -> Array:
        """As int64 if all cells are integers, otherwise as strings; absent cells are empty."""
        step = _integer_step(self.starts, self.kinds, self.widths, column)
        if step > 0:
            return self.values[self.starts[0] + column :: step][: len(self)]
        if step == 0:
            return self.values[self.starts + column]
        codes, texts = self.coded((column,))
        return np.asarray(texts[codes[:, 0]])

    def amounts(self, column: int) -> Array:
        """A column as floats if all its cells are plain numbers, 0 or more; else as `column`."""
        amounts = np.empty(len(self))
        for begin in range(0, len(self), _CHUNK):
            values, kinds = self[begin : begin + _CHUNK]._picked((column,))
            part = amounts[begin : begin + _CHUNK]
            spans.short_decimals(values, self._data, kinds, part)
            spelled = np.isnan(part)
            joined = spans.join(values[spelled], self._data).tobytes()
            try:
                part[spelled] = np.fromiter(map(float, joined.split(b"\0")[:-1]), np.float64)
            except ValueError:
                return self.column(column)
            if b"_" in joined or not (part >= 0).all():
                return self.column(column)
        return amounts

    def coded(self, columns: tuple[int, ...]) -> tuple[Array, Array]:
        """For each row and column an index into the distinct cells, and those cells."""
        if columns not in self._coded:
            if len(self._coded) > 1:
                self._coded.clear()
            codes, distinct = self._distinct(*self._picked(columns))
            self._coded[columns] = codes.reshape(len(self), len(columns)), distinct
        return self._coded[columns]

    def cells(self) -> tuple[Array, Array, Integers, Integers]:
        """All cells in reading order, as in `coded`, with the row and column of each."""
        cells, rows, columns = self._all_cells()
        return *self._distinct(self.values[cells], self.kinds[cells]), rows, columns

    def _all_cells(self) -> tuple[Integers, Integers, Integers]:
        rows = np.repeat(np.arange(len(self)), self.widths)
        columns = np.arange(len(rows)) - (np.cumsum(self.widths) - self.widths)[rows]
        return self.starts[rows] + columns, rows, columns

    @property
    def _data(self) -> Flags:
        return np.frombuffer(self.text, np.uint8)

    def _picked(self, columns: tuple[int, ...]) -> tuple[Integers, Flags]:
        return _pick(self.starts, self.values, self.kinds, self.widths, np.array(columns))

    def _distinct(self, values: Integers, kinds: Flags) -> tuple[Array, Array]:
        """Overwrites its arguments. Integers come sorted, and text as first met."""
        if not kinds.any():
            return number_labels(values)
        codes, count, pool = spans.number(self._data, values, kinds)
        values, kinds = values[:count].copy(), kinds[:count].copy()
        _require_memory(len(self.text), len(self), len(self.values), count)
        distinct, tidied = np.empty(count, object), False
        for begin in range(0, count, _CHUNK):
            part = slice(begin, begin + _CHUNK)
            distinct[part] = texts = _texts(pool, values[part], kinds[part])
            spelled = kinds[part] != INTEGER
            n_bytes = len("".join(texts[spelled].tolist()).encode())
            tidied |= n_bytes != (values[part][spelled] & LONGEST_CELL).sum()
        if tidied:  # without their padding or doubled quotes, some may now be equal
            merged, distinct = number_labels(distinct)
            codes = merged[codes]
        return codes, distinct


def _texts(data: Flags, values: Integers, kinds: Flags) -> Array:
    texts = np.empty(len(values), object)
    for kind in np.flatnonzero(np.bincount(kinds)):
        chosen = kinds == kind
        if kind == INTEGER:
            texts[chosen] = list(map(str, values[chosen].tolist()))
            continue
        joined = spans.join(values[chosen], data)[:-1].tobytes().decode()
        words = (joined.replace('""', '"') if kind == QUOTED else joined).split("\0")
        texts[chosen] = list(map(str.strip, words)) if kind == BARE else words
    return texts


def _require_memory(n_bytes: int, n_rows: int, n_cells: int, n_strings: int = 0) -> None:
    """The peak while reading and building the network, fitted to the benchmark's files."""
    need = n_bytes + 48 * n_rows + 16 * n_cells + 90 * n_strings
    require_memory(need, "Reading it", "Use a part of it.")


def scan(text: bytes, separator: str, *, keep_blank: bool = False, tags: bool = False) -> Rows:
    """Split UTF-8 text. Lines that begin with # or % are comments, but ``tags`` keeps "#word"."""
    data = np.frombuffer(text, np.uint8)
    most_rows, most_cells = _count(data, ord(separator))
    if most_cells > MAX_INDEX:
        raise InputError(f"It has more than {MAX_INDEX:,} cells. Use a part of it.")
    _require_memory(len(text), most_rows, most_cells)
    values, kinds = np.empty(most_cells, np.int64), np.empty(most_cells, np.uint8)
    starts = np.empty(most_rows, np.int64)
    widths, lines = np.empty(most_rows, np.int32), np.empty(most_rows, np.int32)
    count = _split(data, ord(separator), keep_blank, tags, values, kinds, starts, widths, lines)
    if count < 0:
        raise InputError(
            f"On line {-count}, a quotation mark is never closed, or a cell is longer than "
            "16 MiB. Mend that line."
        )
    return Rows(text, separator, values, kinds, starts, widths, lines)[:count]


@interpreted_up_to(_FEW_BYTES)
@kernel
def _count(data: Flags, separator: int) -> tuple[int, int]:
    """Upper bounds on the numbers of rows and cells."""
    other = _TAB if separator == _SPACE else separator
    rows, gaps = 1, 0
    for position in range(len(data)):
        byte = data[position]
        rows += byte == _LF
        gaps += (byte == separator) | (byte == other)
    return rows, rows + gaps


@interpreted_up_to(_FEW_BYTES)
@kernel
def _integer_step(starts: Integers, kinds: Flags, widths: Array, column: int) -> int:
    """The distance between a column's cells: 0 if it varies, -1 unless all are integers."""
    step = widths[0] if len(widths) else 0
    for row in range(len(starts)):
        if widths[row] <= column or kinds[starts[row] + column] != INTEGER:
            return -1
        if starts[row] != starts[0] + row * step:
            step = 0
    return step


@inlined
def _at(data: Flags, position: int) -> Any:
    """The byte at a position; the text ends with as many line ends as are asked for."""
    return np.int64(data[np.uint64(position)]) if position < len(data) else _LF


@inlined
def _is_blank(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB)


@inlined
def _ends_cell(byte: int, separator: int) -> bool:
    return (byte == _LF) | (byte == separator) | ((separator == _SPACE) & (byte == _TAB))


@inlined
def _skip_padding(data: Flags, position: int, separator: int) -> int:
    while _at(data, position) == _SPACE or (_at(data, position) == _TAB and separator != _TAB):
        position += 1
    return position


@inlined
def _line_end(data: Flags, position: int) -> int:
    while _at(data, position) != _LF:
        position += 1
    return position


@inlined
def _integer(data: Flags, begin: int) -> tuple[Any, int]:
    """The int64 written at ``begin`` as Python would print it, and its end (-1 if none)."""
    first = begin + (_at(data, begin) == _MINUS)
    position, size = first, np.uint64(0)
    while 0 <= _at(data, position) - _ZERO <= 9:
        size = size * np.uint64(10) + np.uint64(_at(data, position) - _ZERO)
        position += 1
    padded = _at(data, first) == _ZERO and position - begin > 1
    if padded or not 0 < position - first <= 19 or np.int64(size) < 0:
        return 0, -1
    return np.int64(size) if first == begin else -np.int64(size), position


@inlined
def _closing_quote(data: Flags, position: int, separator: int) -> tuple[int, int]:
    """Where the quote opened at ``position`` closes (-1 if never), and the lines it spans."""
    breaks = 0
    position += 1
    while position < len(data):
        if data[position] == _QUOTE:
            if _at(data, position + 1) != _QUOTE:
                return position, breaks
            position += 1
        elif data[position] == _LF:
            if separator == _SPACE:
                break
            breaks += 1
        position += 1
    return -1, breaks


@interpreted_up_to(_FEW_BYTES)
@lean_kernel
def _split(
    data: Flags,
    separator: int,
    keep_blank: bool,
    tags: bool,
    values: Integers,
    kinds: Flags,
    starts: Integers,
    widths: Array,
    lines: Array,
) -> int:
    """Fill the arrays and return the number of rows, or minus the line that cannot be split."""
    position, line, n_rows, n_cells = 0, 0, 0, 0
    spaced = separator == _SPACE
    while position < len(data):
        line += 1
        position = _skip_padding(data, position, separator)
        byte, after = _at(data, position), _at(data, position + 1)
        if (byte == _HASH or byte == _PERCENT) and (not tags or after <= _SPACE or after == byte):  # noqa: SIM109
            position = _line_end(data, position) + 1
            continue
        first, first_line, filled = n_cells, line, False
        while not (spaced and _at(data, position) == _LF):
            begin, kind = position, INTEGER
            value, end = _integer(data, begin)
            if end >= 0 and _ends_cell(_at(data, end), separator):
                position = end
            else:
                kind = BARE
                if _at(data, begin) == _QUOTE:
                    end, breaks = _closing_quote(data, begin, separator)
                    if end < 0:
                        return -line
                    position = end + 1 if spaced else _skip_padding(data, end + 1, separator)
                    if _ends_cell(_at(data, position), separator):
                        begin, kind, line = begin + 1, QUOTED, line + breaks
                    elif breaks:
                        return -line
                elif spaced and _at(data, begin) == _HASH and _at(data, begin + 1) <= _SPACE:
                    position = _line_end(data, begin)
                    break
                if kind == BARE:
                    position = begin
                    while not _ends_cell(_at(data, position), separator):
                        position += 1
                    end = position
                    while end > begin and _is_blank(_at(data, end - 1)):
                        end -= 1
                if end - begin > LONGEST_CELL:
                    return -line
                value, stop = _integer(data, begin)
                if stop == end:
                    kind = INTEGER
                else:
                    value = begin << LENGTH_BITS | end - begin
            values[n_cells], kinds[n_cells] = value, kind
            n_cells += 1
            filled |= end > begin
            if _at(data, position) == _LF:
                break
            position = _skip_padding(data, position + 1, separator)
        position += 1
        if filled or keep_blank:
            starts[n_rows], widths[n_rows], lines[n_rows] = first, n_cells - first, first_line
            n_rows += 1
    return n_rows


@interpreted_up_to(_FEW_BYTES)
@kernel
def _pick(
    starts: Integers, values: Integers, kinds: Flags, widths: Array, columns: Integers
) -> tuple[Integers, Flags]:
    """The cells of these columns, row by row. An absent cell is an empty text."""
    picked = np.zeros(len(starts) * len(columns), np.int64)
    picked_kinds = np.full(len(picked), BARE, np.uint8)
    for row in range(len(starts)):
        for side, column in enumerate(columns):
            if column < widths[row]:
                picked[row * len(columns) + side] = values[starts[row] + column]
                picked_kinds[row * len(columns) + side] = kinds[starts[row] + column]
    return picked, picked_kinds
