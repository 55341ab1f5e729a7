"""Conditions on rows, such as "distance <= 4". They are parsed, and never run as code."""

import operator
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ...base.arrays import Array, Floats
from ...base.checks import shown
from ...base.errors import InputError
from ...base.words import counted, did_you_mean, listed
from ..cells import is_number
from ..times import DAY, read_times, written_kind
from .roles import Setting
from .table import Table

WHERE = Setting("where")

_ORDERINGS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
_WORD = r"""(?!(?:and|or|not|in)(?![^\s(\[]))[^\s<>=!&|'"`,()\[\]]++"""
_TERM = rf"(?:{_QUOTED}|{_WORD}(?:\s+{_WORD})*)"
_CONDITION = re.compile(
    rf"\s*(?P<column>{_TERM})\s*(?:(?P<sign><=|>=|==|!=|<|>|=)\s*(?P<value>{_TERM})"
    rf"|(?P<member>(?:not\s+)?in)\s*[(\[](?P<values>\s*{_TERM}(?:\s*,\s*{_TERM})*)\s*,?\s*[)\]])"
    r"\s*(?:(?P<joint>and\b|or\b|&&?|\|\|?)(?!\s*$)|$)",
    re.IGNORECASE,
)


class _Condition(NamedTuple):
    column: str
    sign: str  # an ordering, "in" or "not in"
    values: list[str]  # as written, with any quotes

    def holds(self, table: Table, column: int) -> tuple[Array, Array]:
        """For each row, whether it is true, and whether the cell is empty."""
        texts, kind = list(map(_unquoted, self.values)), table[column].kind
        # Labels such as 007 are text, whatever they look like.
        padded = any(re.match("0[0-9]", x) for x in [*texts, *table[column].sample])
        numeric = all(map(is_number, self.values))
        is_time = kind in ("date", "clock") and all(map(written_kind, texts))
        if numeric and (self.sign in _ORDERINGS or (kind != "text" and not padded)):
            values = table.numbers(column)
            wanted = [float(text.replace("\N{MINUS SIGN}", "-")) for text in texts]
        elif self.sign in _ORDERINGS or is_time:
            values, wanted = _times(table, column, texts)
        else:
            return _is_among(table, column, texts) == (self.sign == "in"), np.zeros(1, bool)
        empty = np.isnan(values)
        if self.sign in _ORDERINGS:
            return _ORDERINGS[self.sign](values, wanted[0]), empty
        return np.isin(values, wanted, invert=self.sign != "in") & ~empty, empty


@dataclass(frozen=True)
class Conditions:
    """A row is kept if it meets every text; within a text, "and" binds more tightly than "or"."""

    texts: tuple[str, ...]
    parsed: tuple[list[list[_Condition]], ...]
    setting: Setting

    @classmethod
    def of(cls, where: object, setting: Setting = WHERE) -> Self | None:
        if where is None:
            return None
        texts = tuple(where) if isinstance(where, list | tuple) else (where,)
        parsed = tuple(_parsed(text) if isinstance(text, str) else [] for text in texts)
        if not texts or not all(parsed):
            raise setting.error(
                f"is {shown(where)}; give a column, one of < <= > >= == != and a value, such as "
                "'distance <= 4', 'column 4 <= 4' or 'place in (ward, office)'. Join several with "
                "'and' or 'or'. Only numbers and times have an order."
            )
        return cls(texts, parsed, setting)

    @property
    def columns(self) -> list[str]:
        """The columns that the conditions name, as they are written."""
        named = (each.column for text in self.parsed for group in text for each in group)
        return list(dict.fromkeys(named))

    @property
    def lower_bounds(self) -> list[str]:
        """The columns that must lie above some value."""
        return [x.column for text in self.parsed for group in text for x in group if ">" in x.sign]

    def met(self, table: Table) -> Array:
        """Whether each row meets the conditions. An empty cell meets no comparison."""
        columns = {name: self._found(table, name) for name in self.columns}
        kept, unknown = np.ones(len(table.rows), bool), np.zeros(len(table.rows), bool)
        for alternatives in self.parsed:
            met = np.zeros_like(kept)
            for conditions in alternatives:
                tested = [each.holds(table, columns[each.column]) for each in conditions]
                met |= np.all([truths for truths, _ in tested], axis=0)
                for _, gaps in tested:
                    unknown |= gaps
            kept &= met
        if len(lost := np.flatnonzero(unknown & ~kept)):
            table.notes.append(
                f"An empty cell meets no comparison. It stands in {counted(len(lost), 'row')} "
                f"left out, the first on {table.rows.place(int(lost[0]))}."
            )
        return kept

    def kept(self, table: Table) -> Array:
        """The rows that meet the conditions, of which there must be some."""
        kept, asked = self.met(table), listed(list(map(repr, self.texts)))
        if not kept.any():
            raise InputError(f"No row meets {asked}. The table begins{table.preview()}Loosen that.")
        table.notes.append(f"Kept the {kept.sum():,} of {counted(len(kept), 'row')} with {asked}.")
        return np.flatnonzero(kept)

    def _found(self, table: Table, name: str) -> int:
        if (column := table.find(name)) is not None:
            return column
        known = [repr(column.name) for column in table.columns[:12]]
        remedy = f"give {listed(known, 'or')}" if known else "there is none to test"
        raise self.setting.error(f"names the column {shown(name)}, which is not there; {remedy}.")


def _is_among(table: Table, column: int, texts: list[str]) -> Array:
    """Letter case does not count. A value that no row has, but nearly, is a typing mistake."""
    wanted = {_folded(text): text for text in texts}
    cells = {_folded(str(cell)): str(cell) for cell in table.rows.coded((column,))[1].tolist()}
    for text in (wanted[value] for value in wanted if value not in cells):
        said = f"No row has {shown(text)} in {table[column].name!r}."
        others = [cells[value] for value in cells if value not in wanted][:1000]
        if len(text) > 3 and text.isalpha() and (guess := did_you_mean(text, others)):
            raise InputError(f"{said}{guess} If not, leave it out of the condition.")
        table.notes.append(said)
    return table.mapped(column, lambda cell: _folded(cell) in wanted)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


def _parsed(text: str) -> list[list[_Condition]]:
    """Groups of conditions, of which a row must meet one in full; none if the text is wrong."""
    alternatives: list[list[_Condition]] = [[]]
    position = 0
    while match := _CONDITION.match(text, position):
        sign = match["sign"] or " ".join(match["member"].lower().split())
        sign = {"=": "in", "==": "in", "!=": "not in"}.get(sign, sign)
        values = re.findall(_TERM, match["value"] or match["values"], re.IGNORECASE)
        if sign in _ORDERINGS and not written_kind(bound := _unquoted(values[0])):
            if not is_number(bound):
                break
            values = [bound]
        if any(is_number(value) and (value.count(".") > 1 or "," in value) for value in values):
            values = [f"'{value}'" for value in values]
        alternatives[-1].append(_Condition(_unquoted(match["column"]), sign, values))
        if not match["joint"]:
            return alternatives
        if match["joint"].lower() in ("or", "|", "||"):
            alternatives.append([])
        position = match.end()
    return []


def _unquoted(term: str) -> str:
    return term[1:-1] if re.fullmatch(_QUOTED, term) else term


def _times(table: Table, column: int, texts: list[str]) -> tuple[Floats, list[float]]:
    """A column's times and those to compare them with.

    A clock time alone means that time on any day, and a date alone means the whole day.
    """
    times, wanted = table.times([column]), read_times(texts, lambda _: "the condition's line")
    values, is_dated = times.local[:, 0], times.has_date.any()
    if is_dated and not wanted.has_date.any():
        return values % DAY, wanted.local.tolist()
    if np.isnan(wanted.local).any() or (wanted.has_date != is_dated).any():
        raise InputError(
            f"{shown(texts[0])} is compared with times such as {shown(table.cell(column, 0))}. "
            "Give one of that kind, and write any date with the year first, as in 2024-02-01."
        )
    is_by_day = is_dated and not wanted.has_clock.any()
    return values // DAY * DAY if is_by_day else values, wanted.local.tolist()
