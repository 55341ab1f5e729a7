"""The one header finder: where a table's title, header, rows and footer are."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import product, zip_longest
from typing import NamedTuple, cast

import numpy as np

from ...base.checks import shown
from ...base.errors import InputError
from ..cells import NO, NOBODY, TOTAL, YES, is_missing, is_number, kind_of, label_shape, label_style
from . import vocabulary
from .roles import Named, Setting
from .scanning import SPACES, Rows, scan
from .table import Table

_MOST_TITLE_ROWS = 20
_CERTAIN = 1000
_UNIT = re.compile(r"(?i)[(\[].*[)\]]|(hour|day|week|month|person)s|people|n|no\.|[dmy./-]+")
_VALUES = {"integer": "number", "decimal": "number", "date": "time", "clock": "time"}


class Expected(NamedTuple):
    """What a reader knows about its table beforehand."""

    setting: Setting  # the option that settles whether the first row is a header
    named: Sequence[Named] = ()  # the columns that the user names
    n_columns: int = 1  # that this option takes
    is_label: Callable[[str], bool] = lambda _cell: False


class Top:
    """The first rows of a table, each judged against those below it."""

    def __init__(self, rows: Rows, expected: Expected) -> None:
        self.rows, self.expected, self.width = rows, expected, _usual_width(rows)
        self.head = [row[: vocabulary.MOST_COLUMNS] for row in rows.head(200)]
        lower = self.head[min(_MOST_TITLE_ROWS, len(self.head) // 2) :]
        self.kinds = [_value_kind({*x}, n) for n, x in enumerate(zip_longest(*lower, fillvalue=""))]
        names = ",".join(str(x) for own in expected.named if isinstance(own, tuple) for x in own)
        self.wanted = {x for x in map(vocabulary.key, names.split(",")) if not x.isdecimal()} - {""}
        scores = []
        # A heading that the user names is looked for even below a title that resembles data.
        is_named = any(map(self._is_named, self.head[:_MOST_TITLE_ROWS]))
        for position, row in enumerate(self.head[:_MOST_TITLE_ROWS]):
            scores.append(self.score(self.aligned(position), position + 1))
            is_data = not (scores[-1] or is_named) and self.is_data(row, position + 1)
            if scores[-1] == _CERTAIN or is_data:
                break
        #: The row above the data that is most like a header; of equals, the last.
        self.header = len(scores) - 1 - int(np.argmax(scores[::-1])) if any(scores) else None
        #: The first row that is no title.
        self.first = self._n_titles() if self.header is None else self.header

    def aligned(self, position: int) -> list[str]:
        """R and pandas write no heading above their row names, which count up or are quoted."""
        row, body = self.head[position], self.head[position + 1 :]
        if not body or any(len(other) != len(row) + 1 or not other[-1] for other in body):
            return row
        names = [other[0] for other in body]
        counts = len(names) > 3 and names in ([*map(str, range(n, len(names) + n))] for n in (0, 1))
        is_quoted = self.rows.written(position + 1).startswith(b'"') and len({*names}) == len(names)
        return ["", *row] if counts or is_quoted else row

    def score(self, row: list[str], n_above: int) -> int:
        """How much a row is like a header; 0 if it is none."""
        below, fits = [other for other in self.head[n_above:] if other != row], self.fits(row)
        is_spaced_title = self.rows.separator == SPACES and abs(len(row) - self.width) > 2
        is_narrow = self.width > 1 and not any(row[1:])
        if is_spaced_title or is_narrow or (n_above > 1 and not below):
            return 0
        if self._is_certain(row, below):
            return _CERTAIN
        if self._recurs(row, below):
            return 0
        own = [cell for column, cell in enumerate(row) if not _resembles(cell, column, below)]
        n_known, n_worded = sum(map(vocabulary.is_known, own)), fits.count(False) * (not any(fits))
        # Such as "who" above Ann, or "swab" above P1.
        styles = {label_style(x) for other in below for x in other[:2] if x not in NOBODY}
        is_unlike = len(below) > 1 and not fits and NOBODY.isdisjoint(row)
        is_unlike &= {*map(label_style, row[:2])} <= {"a", "A"} - styles
        is_unlike &= all(len(above) != len(row) for above in self.head[: n_above - 1])
        is_known = n_known >= (2 if len(row) == 2 and row[0] else 1 + any(fits))
        # Such as "id" above the network's labels, whatever the other headings are.
        is_above_labels = bool(below) and all(self.expected.is_label(x[0]) for x in below[:5])
        is_known |= is_above_labels and vocabulary.is_known(row[0])
        return (1 + 2 * n_known + n_worded) * bool(n_worded or is_known or is_unlike)

    def _is_named(self, row: list[str]) -> bool:
        return bool(self.wanted) and not self.wanted.isdisjoint(map(vocabulary.key, row))

    def _is_certain(self, row: list[str], below: list[list[str]]) -> bool:
        # pandas and R leave the corner above their row names empty, and pandas numbers columns.
        has_corner = len(row) > 2 and not row[0] and all(row[1:]) and all(x[0] for x in below)
        is_numbered = [*filter(None, row)] == [*map(str, range(len(row) - (not row[0])))]
        is_numbered &= has_corner or (len(below) > 2 and len(row) > 1 and not any(self.kinds[:2]))
        is_named = self._is_named(row)
        for ends in vocabulary.named_ends(row)[:1]:
            is_named |= vocabulary.is_standard([row[end] for end in ends])
            is_named |= bool(below) and not any(_resembles(row[end], end, below) for end in ends)
        return is_named or is_numbered

    def fits(self, row: list[str]) -> list[bool]:
        """For each column of numbers, times or answers, whether the row's cell is one too."""
        cells = enumerate(zip(row, self.kinds, strict=False))
        given = [(n, cell, kind) for n, (cell, kind) in cells if kind and not is_missing(cell)]
        return [_value_kind({cell}, n) == kind or cell in ("0", "1") for n, cell, kind in given]

    def _recurs(self, row: list[str], below: list[list[str]]) -> bool:
        words = {cell for cell in row if cell not in NOBODY and not is_number(cell)}
        return any(map(self.expected.is_label, words)) or not all(map(words.isdisjoint, below))

    def is_data(self, row: list[str], n_above: int) -> bool:
        fits = self.fits(row) if len(row) <= self.width + 1 else []
        return (bool(fits) and all(fits)) or self._recurs(row, self.head[n_above:])

    def _n_titles(self) -> int:
        """The lines of prose above a table that has no header."""
        for position, row in enumerate(self.head[: min(_MOST_TITLE_ROWS, len(self.head) - 1)]):
            word, *rest = [*filter(None, row)] or [""]
            is_apart = bool(self.kinds[0]) or any(np.diff(self.rows.lines[position:][:4]) > 1)
            is_prose = " " in word and (not rest or bool(self.kinds[0]))
            is_prose |= is_apart and len(rest) + 1 != self.width
            if not is_prose or self.is_data(row, position + 1) or re.match(r"[\d.]+( \d|$)", word):
                return position
        return min(_MOST_TITLE_ROWS, len(self.head) - 1)


def _usual_width(rows: Rows) -> int:
    """The commonest number of cells in a row; of equally common ones, the first after the top."""
    widths = rows.widths[:200].tolist()
    counts = Counter(width for width in widths[1:] + widths[:1] if width > 1)
    is_one_column = widths.count(1) > max(3, 0.8 * len(widths))
    return int(counts.most_common(1)[0][0]) if counts and not is_one_column else 1


def _value_kind(cells: set[str], column: int) -> str:
    """Which kind of value the cells are, or nothing if they are words."""
    kind, words = kind_of(cells), {cell.lower() for cell in cells - NOBODY}
    is_answer = kind == "text" and column > 1 and words <= YES | NO
    return "answer" if is_answer else _VALUES.get(kind, "")


def _resembles(cell: str, column: int, below: list[list[str]]) -> bool:
    """Whether the labels below hold this one, or one like it: p1 and p7, or u and w."""
    cells = {row[c] for row in below for c in {0, 1, column} if c < len(row)}
    return label_shape(cell) in map(label_shape, cells)


def find_table(rows: Rows, comments: Sequence[str], expected: Expected, notes: list[str]) -> Table:
    """The table in these rows. Its header may stand in one of the comments above them."""
    top = Top(rows, expected)
    headings, body = _commented_header(comments, top), rows
    if not headings:
        body = rows[top.first :]
        notes += [f"The text above {body.place(0)} was skipped as a title."] * (top.first > 0)
    if not headings and top.header is not None:
        headings, body = _header(top, body, notes)
    body = _without_footer(body, top, notes)
    if not len(body):
        raise InputError("It has a header but no rows. Give a file with a whole table.")
    if not headings and not any(expected.named):
        _refuse_lone_words(body, expected)
    width = len(headings) or _usual_width(body)
    # A date and its clock time may stand under one heading.
    width += rows.separator == SPACES and top.kinds[width - 1 : width + 1] == ["time", "time"]
    return Table(body, headings, width, notes)


def _commented_header(comments: Sequence[str], top: Top) -> list[str]:
    for comment, separator in product(comments[:-6:-1], (top.rows.separator, ",", SPACES)):
        row = [*scan(comment[:10_000].replace('"', "").encode(), separator).head(1), []][0]
        is_known = 2 * sum(map(vocabulary.is_known, row)) > len(row)
        is_ours = row[:2] == ["source", "target"] and not top.rows.written(0).startswith(b"source")
        is_likely = len(row) == top.width and (top.header is None or is_ours)
        if is_likely and (is_ours or top.score(row, 0) >= (1 if is_known else _CERTAIN)):
            return row
    return []


def _header(top: Top, rows: Rows, notes: list[str]) -> tuple[list[str], Rows]:
    """The headings in the first row and in any row of units below it, and the other rows."""
    n_unnamed = len(top.aligned(top.first)) - len(top.head[top.first])
    headings, body = [""] * n_unnamed + [cell.strip() for cell in rows.row(0)], rows[1:]
    if not vocabulary.named_ends(headings):
        notes.append(f"{rows.place(0).capitalize()} was read as the header.")
    # Files that were joined end to end repeat their header. A quoted row under a bare one is data.
    lines, line, position = [], 1, 0
    for match in re.finditer(b"\n" + re.escape(rows.written(0)) + rb"(?=\n|\Z)", rows.text):
        line, position = line + rows.text.count(b"\n", position, match.end()), match.end()
        lines += [line] * bool(line > rows.lines[0])
    body = body[~np.isin(body.lines, lines)] if lines else body
    second = body.row(0) if len(body) > 1 and any(top.kinds) else []
    units = [cell if _UNIT.fullmatch(cell) and not is_missing(cell) else "" for cell in second]
    is_worded = len(top.fits(second)) > 1 or all(map(is_missing, {*second} - {*units}))
    is_worded &= bool(second) and not any(top.fits(second))
    if is_worded and not top.is_data(second, top.first + 2):
        notes.append(f"{body.place(0).capitalize()} was read as a part of the header.")
        return [" ".join(x).strip() for x in zip_longest(headings, units, fillvalue="")], body[1:]
    return headings, body


def _without_footer(rows: Rows, top: Top, notes: list[str]) -> Rows:
    """Drop rows of totals and footnotes at the end."""
    above = [row[0] for row in rows[: max(1, len(rows) - 5)].head(200)]
    for _ in range(min(5, len(rows) - 1)):
        word, *rest = row = rows.row(len(rows) - 1)
        is_prose = bool(top.kinds[0]) or all(word.count(" ") > x.count(" ") + 1 for x in above)
        is_alone = not any(rest) or (rows.separator == SPACES and len(row) != top.width)
        is_note = word and is_prose and is_alone and top.width > 1 and not any(top.fits(row[:1]))
        is_total = TOTAL.fullmatch(word) and all(is_number(x) or is_missing(x) for x in rest)
        is_total = is_total and rows.text.count(word.encode(), 0, 10**6) <= 2
        if not (is_note or is_total) or word in above or top.expected.is_label(word):
            break
        notes.append(f"The totals or remarks on {rows.place(len(rows) - 1)} were skipped.")
        rows = rows[:-1]
    return rows


def _refuse_lone_words(rows: Rows, expected: Expected) -> None:
    """Unknown words over a column of names may be a header, if only they never recur."""
    (first, *below), columns = rows.head(200), tuple(range(expected.n_columns))
    words = tuple(word[:200] for word in first[: len(columns)])
    is_alike = any(_resembles(cell, column, below) for column, cell in enumerate(first))
    is_short = len(below) < (1 if any(map(vocabulary.is_known, first)) else 3)
    if is_short or is_alike or any(kind_of([cell]) != "text" for cell in first):
        return
    codes, cells = rows.coded(columns)
    is_lone = np.bincount(codes.ravel()) == 1
    is_lone[is_lone] = [not expected.is_label(str(cell)) for cell in cells[is_lone]]
    are_lone = is_lone[codes].all(axis=1)
    if are_lone[0] and are_lone[1:].sum() <= len(rows) / 20:
        offer = expected.setting.offer
        raise InputError(
            f"{rows.place(0).capitalize()}, {shown(first)}, may be a header or not. If it is, give "
            f"{offer(words)}; if not, give {offer(tuple(column + 1 for column in columns))}."
        )


def check_widths(table: Table, remedy: str = "") -> None:
    """Extra cells may be a label split at its separator. Between spaces, any may be absent."""
    rows = cast(Rows, table.rows)
    wide = np.flatnonzero(rows.widths > table.width)
    codes, cells, row, column = rows[wide].cells()
    odd = wide[row[(column >= table.width) & (cells.astype(object) != "")[codes]]]
    has_optional_weight = table[0].is_numeric and table[table.width - 1].kind == "decimal"
    if rows.separator == SPACES and not has_optional_weight:
        short = (rows.widths < table.width) & (rows.widths > bool(table.headings))
        odd = np.union1d(odd, np.flatnonzero(short))
    for row in odd[:1].tolist():
        is_ragged = max(1, len(rows) / 4) < np.count_nonzero(rows.widths != table.width) < len(rows)
        raise InputError(
            f"On {rows.place(row)} the cells are {shown(rows.row(row))}, but the table has "
            f"{table.width} columns. Mend that line, and quote any cell that holds the separator."
            + remedy
            * bool(is_ragged)
        )
