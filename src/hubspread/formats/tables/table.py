"""A table, whatever it came from: what each column holds, and its cells as numbers or times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from ...base.arrays import Array, Floats
from ...base.checks import shown
from ...base.errors import InputError
from ...networks.labels import number_labels
from ..cells import NO, NOBODY, YES, Kind, Place, floats, is_missing, kind_of
from ..times import Times, read_times
from . import vocabulary
from .scanning import Rows

#: Only "labels" may be nodes.
Holds: TypeAlias = Literal[
    "nothing", "row numbers", "times", "amounts", "yes or no", "text", "labels"
]


@dataclass(frozen=True)
class Arrays:
    """Columns that are in memory, with the methods of `Rows`. An empty cell holds ""."""

    column: Callable[[int], Array]
    n_rows: int
    place: Place
    separator: str = ""

    def __len__(self) -> int:
        return self.n_rows

    def __getitem__(self, rows: Array) -> "Arrays":
        return Arrays(lambda c: self.column(c)[rows], len(rows), lambda r: self.place(rows[r]))

    def amounts(self, column: int) -> Array:
        return self.column(column)

    def coded(self, columns: tuple[int, ...]) -> tuple[Array, Array]:
        codes, values = number_labels(np.column_stack([self.column(c) for c in columns]).ravel())
        return codes.reshape(len(self), -1), values


@dataclass(frozen=True, eq=False)
class Column:
    """A column's heading, which may be empty, and the text of some of its cells."""

    index: int
    heading: str
    sample: list[str]
    is_corner: bool  # it comes first, and the header leaves it without a name

    @property
    def name(self) -> str:
        return self.heading or f"column {self.index + 1}"

    @property
    def words(self) -> vocabulary.Words:
        return vocabulary.words(self.heading)

    def says(self, *meanings: str) -> bool:
        return vocabulary.says(self.words, *meanings)

    def says_only(self, *meanings: str) -> bool:
        return vocabulary.says_only(self.words, *meanings)

    def names(self, relation: str) -> bool:
        """Whether it is headed as the "infector" or a "contact" of the row's person."""
        return self.says(relation) and self.says_only(relation, "person", "id", "qualifier")

    @property
    def is_naming(self) -> bool:
        return self.names("infector") or self.names("contact")

    @property
    def stem(self) -> vocabulary.Words:
        """What friend1, friend2 and "best friend" share."""
        words = (word for word in self.words if not word.isdecimal())
        return tuple(x for x in words if not vocabulary.says((x,), "qualifier", "filler"))

    @cached_property
    def given(self) -> set[str]:
        return set(self.sample) - NOBODY

    @cached_property
    def kind(self) -> Kind:
        return kind_of(self.given)

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("integer", "decimal")

    @property
    def is_distinct(self) -> bool:
        """Whether each row has a cell of its own, as far as the sample shows."""
        return len(self.given) == len(self.sample)

    @cached_property
    def holds(self) -> Holds:
        is_person = self.says_only("person", "id", "infector", "contact", "qualifier")
        if self.kind == "empty":
            return "nothing"
        if self.kind in ("date", "clock"):
            return "amounts" if self.says("length") else "times"
        if self._has_answers(is_person):
            return "yes or no"
        is_counter = self.is_corner or self.says_only("row") or self.words == ("x",)
        if is_counter and self.kind == "integer" and self.is_distinct:
            return "row numbers"
        if is_person:
            return "labels"
        if self.is_numeric and not {"start", "begin", "end", "stop"}.isdisjoint(self.words[-1:]):
            return "times"
        if self.says("any time", "amount", "length", "trait") or self.says_only("unit", "contact"):
            is_time = self.says("any time") and not self.says("length", "amount")
            return "text" if self.kind == "text" else "times" if is_time else "amounts"
        return "amounts" if self.kind == "decimal" else "labels"

    def _has_answers(self, is_person: bool) -> bool:
        """Nodes may be called 0 and 1, or x and y, and case 1 may have infected all the others."""
        given = {cell.lower() for cell in self.given}
        letters = {cell for cell in given if len(cell) == 1 and cell.isalpha()}
        if not (given <= YES | NO and given & YES):
            return False
        if self.kind == "text" and not letters:
            return True
        is_plain = any(letters <= {*pair} for pair in ("yn", "tf", "x")) and len(self.sample) > 1
        is_plain &= self.kind == "text" or not self.heading or len({*self.sample}) > 1
        is_beside = self.index > (not self.heading) and not is_person and not self.says("any time")
        return is_plain and (is_beside or (self.says_only("tie") and self.words[-1].isalpha()))


@dataclass
class Table:
    """``headings`` is empty if there is no header. A data frame's labels keep their types."""

    rows: Rows | Arrays
    headings: list[str]
    width: int
    notes: list[str] = field(default_factory=list)
    is_frame: bool = False

    def part(self, rows: Array) -> "Table":
        return replace(self, rows=self.rows[rows])

    def __getitem__(self, index: int) -> Column:
        return self.columns[index] if index < len(self.columns) else self._column(index)

    @cached_property
    def columns(self) -> list[Column]:
        return list(map(self._column, range(min(self.width, vocabulary.MOST_COLUMNS))))

    @cached_property
    def twins(self) -> dict[tuple[int, int], vocabulary.Words]:
        return vocabulary.twins(self.headings)

    @cached_property
    def _sample(self) -> Rows | Arrays:
        """The first rows, and others from all over the table."""
        n_rows = len(self.rows)
        spread = np.arange(0, n_rows, n_rows // 800 + 1)
        return self.rows[np.union1d(np.arange(min(n_rows, 200)), spread)]

    def _column(self, index: int) -> Column:
        heading = self.headings[index] if index < len(self.headings) else ""
        sample = list(map(str, self._sample.column(index).tolist()))
        return Column(index, heading, sample, index == 0 and self.headings[:1] == [""])

    def find(self, wanted: object) -> int | None:
        """The column with this heading, or at this position counted from 1."""
        if isinstance(wanted, str):
            position = wanted.lower().removeprefix("column").strip()
            if position.isdecimal() and len(position) < 10 and int(position) <= self.width:
                is_heading = wanted in self.headings and not wanted.isdecimal()
                wanted = wanted if is_heading else int(position)
        if not isinstance(wanted, str):
            return wanted - 1 if type(wanted) is int and 1 <= wanted <= self.width else None
        for spell in (str, vocabulary.key):
            found = [c for c, name in enumerate(self.headings) if spell(name) == spell(wanted)]
            if len(found) > 1:
                raise InputError(
                    f"{len(found)} columns are called {wanted!r}; give a position, counted from 1."
                )
            if found:
                return found[0]
        return None

    def cell(self, column: int, row: int) -> str:
        return str(self.rows[np.array([row])].column(column)[0])

    def preview(self) -> str:
        def printable(cell: str) -> str:
            return cell if cell.isprintable() and 0 < len(cell) <= 30 else shown(cell)

        rows = list(zip(*(column.sample for column in self.columns), strict=True))[:4]
        lines = [self.headings] * bool(self.headings) + rows
        return "".join(f"\n    {'  '.join(map(printable, row[:10]))}" for row in lines) + "\n"

    def mapped(self, column: int, convert: Callable[[str], object]) -> Array:
        """What a function makes of each cell's text. It sees each distinct cell once."""
        codes, cells = self.rows.coded((column,))
        return np.asarray(np.array([convert(str(cell)) for cell in cells.tolist()])[codes[:, 0]])

    def numbers(self, column: int, decimal_comma: bool | None = None) -> Floats:
        """NaN where a cell is empty; anything else that is no number is an error."""
        if (plain := self.rows.amounts(column)).dtype != object:
            return plain.astype(np.float64)
        codes, cells = self.rows.coded((column,))
        comma = self.rows.separator == ";" or decimal_comma
        values = floats(cells, self._place_of(codes), comma)
        self._refuse_unread((column,), np.isnan(values), "a number")
        return np.asarray(values[codes[:, 0]])

    def times(self, columns: Sequence[int]) -> Times:
        """Written dates or clock times, by row and column; NaN where a cell is empty."""
        codes, cells = self.rows.coded(tuple(columns))
        times = read_times(list(map(str, cells.tolist())), self._place_of(codes))
        self._refuse_unread(columns, np.isnan(times.local), "a time such as 2024-02-01 09:30")
        times = Times._make(part[codes] for part in times)
        for side, column in enumerate(columns):
            rows = np.flatnonzero(~np.isnan(times.local[:, side]))
            for row in rows[times.has_date[rows, side] != times.has_date[rows[:1], side]][:1]:
                raise self.unreadable(column, row, f"a time like {self.cell(column, rows[0])!r}")
        return times

    def rises(self, column: int) -> bool:
        values = self.rows.amounts(column)
        return values.dtype != object and bool((values[1:] >= values[:-1]).all())

    def unreadable(self, column: int, row: int, wanted: str) -> InputError:
        return InputError(
            f"On {self.rows.place(row)}, {self[column].name!r} is {shown(self.cell(column, row))}, "
            f"which cannot be read as {wanted}. Write it so, or remove that row."
        )

    def _place_of(self, codes: Array) -> Place:
        """Says where each distinct cell first stands."""
        return lambda code: self.rows.place(int(np.argmax((codes == code).any(axis=1))))

    def _refuse_unread(self, columns: Sequence[int], unread: Array, wanted: str) -> None:
        codes, cells = self.rows.coded(tuple(columns))
        unread[unread] = [not is_missing(str(cell)) for cell in cells[unread]]
        for row, side in np.argwhere(unread[codes])[:1].tolist() if unread.any() else ():
            raise self.unreadable(columns[side], row, wanted)
