"""When each row's contact begins and ends: which columns say so, and in what unit."""

from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ArgumentError, InputError
from ..cells import floats
from ..times import DAY
from .link_roles import time_column
from .roles import Choice, Resolver, Role, Setting, alone
from .stamps import Stamps, joined, read_stamps, unit_of
from .table import Column, Table

_TIME_WORDS = "any time", "unit", "begin", "end", "passage"


def _side(column: Column, table: Table) -> str:
    """Whether a column tells a contact's "begin", its "end" or its "length"."""
    is_named = column.says(*_TIME_WORDS) and column.says_only(*_TIME_WORDS, "contact")
    has_digits = column.kind == "empty" or any(map(str.isdigit, "".join(column.given)))
    if not has_digits or not (is_named or column.holds == "times" or column.says("length")):
        return ""
    if column.says("length") or column.says_only("unit", "contact"):
        return "length"
    if column.says("passage"):  # a stay begins with the arrival, and a journey with the departure
        others = [x for x in table.columns if x.says("passage", "end") and x.kind == column.kind]
        return "end" if any(_is_later(table, column, other) for other in others) else "begin"
    is_second = any(column.index == b and table[a].holds == "times" for a, b in table.twins)
    return "end" if column.says("end") or (is_second and not column.says("begin")) else "begin"


def _is_later(table: Table, column: Column, other: Column) -> bool:
    own, theirs = read_stamps(table, [(column.index,), (other.index,)], unit=1)
    return bool((own.local > theirs.local).any() and not (own.local < theirs.local).any())


def _on_side(resolver: Resolver, side: str) -> list[Column]:
    return [column for column in resolver.free if _side(column, resolver.table) == side]


def _begins(resolver: Resolver) -> list[Choice]:
    """Of several times, such as a second and its day, the one that settles all the others."""
    table, units = resolver.table, [x for x in _on_side(resolver, "length") if not x.says("length")]
    choices = joined(_on_side(resolver, "begin") or units)
    if not table.headings and len(choices) == 2:
        return choices[:1]  # the other is the end
    return [x for x in choices if all(_settles(table, x, y) for y in choices if y != x)] or choices


def _settles(table: Table, fine: Choice, coarse: Choice) -> bool:
    """A count of seconds that begins again each day would put all the days on top of each other."""
    own, other = (list(zip(*(table[c].sample for c in x), strict=True)) for x in (fine, coarse))
    values = floats(np.array(table[fine[0]].sample, object), str, decimal_comma=True)
    n_changes = sum(other[a] != other[b] for a, b in pairwise(np.argsort(values)))
    is_function = len({*zip(own, other, strict=True)}) == len({*own}) > len({*other})
    return is_function and bool(np.isnan(values).any() or n_changes < 1.5 * len({*other}))


def _bare_begins(resolver: Resolver) -> list[Choice]:
    numeric = [x for x in resolver.free if x.is_numeric and not resolver.table.headings]
    first = [column for column in numeric if column.index == 0]
    return alone([time] if (time := time_column(resolver)) else first or numeric)


def _ends(resolver: Resolver) -> list[Choice]:
    begin = [resolver.table[column] for column in resolver.chosen(BEGIN)]
    side = "end" if resolver.table.headings or resolver.is_given(BEGIN) else "begin"
    return joined(_on_side(resolver, side), begin) or alone(_on_side(resolver, "length"))


def _possible_ends(resolver: Resolver) -> list[Choice]:
    """An unexplained column of times that are never before the begins."""
    table, begin = resolver.table, resolver.table[resolver.chosen(BEGIN)[-1]]
    alike = [column for column in resolver.free if column.kind == begin.kind]
    if begin.is_numeric:
        is_open = not table.headings and not resolver.is_given(BEGIN)
        alike = [column for column in alike if is_open and column.index == begin.index + 1]
    later = alone(column for column in alike if _is_later(table, column, begin))
    return [*later, ()] if later else []


BEGIN = Role(
    Setting("time"),
    "the times",
    (_begins, _bare_begins),
    required=True,
    otherwise=lambda _: "Links that have no times can only be read as a fixed network.",
)
END = Role(Setting("end"), "the ends", (_ends,), _possible_ends)


class Schedule(NamedTuple):
    """The columns of a table's times. ``unit`` is the seconds for which a bare 1 stands."""

    begin: Choice
    end: Choice
    unit: float | None

    @classmethod
    def of(cls, resolver: Resolver, unit: float | None) -> "Schedule":
        """A clock time that the user names still takes its day from another column."""
        table = resolver.table
        days = [column for column in table.columns if _side(column, table) == "begin"]
        begin, end = (
            joined([table[x[0]]], days)[0] if len(x) == 1 and table[x[0]].holds == "times" else x
            for x in (resolver.fill(BEGIN), resolver.fill(END))
        )
        if unit is not None and not any(table[column].is_numeric for column in (*begin, *end)):
            raise ArgumentError(
                "unit", "is for bare numbers, but the times are none. Leave it out."
            )
        return cls(begin, end, unit)

    def read(self, table: Table) -> tuple[Stamps, Floats, Floats]:
        """The begins as written, and begins and ends in UTC. An end that is not given is NaN."""
        is_length = len(self.end) == 1 and _side(table[self.end[0]], table) == "length"
        choices = [self.begin] + [self.end] * bool(self.end and not is_length)
        stamps = read_stamps(table, choices, self.unit)
        is_zoned, found = not np.isnan(stamps[0].ahead).all(), []
        for choice, own in zip(choices, stamps, strict=True):
            found.append(own.local - own.ahead if is_zoned else own.local)
            is_alike = np.isfinite(found[-1]) & (own.is_dated == stamps[0].is_dated)
            is_alike &= np.isnan(own.ahead) != is_zoned
            is_open = np.isnan(own.local) & (choice is not self.begin)
            for row in np.flatnonzero(~(is_alike | is_open))[:1]:
                raise table.unreadable(choice[-1], row, "a time that is written like the others")
        _refuse_part_of_time(table, self.begin, found[0])
        found += [found[0] + self._lengths(table) if is_length else np.full(len(found[0]), np.nan)]
        return stamps[0], found[0], found[1]

    def _lengths(self, table: Table) -> Floats:
        column = table[self.end[0]]
        if column.kind == "clock" and all(cell.count(":") == 2 for cell in column.given):
            return table.times(self.end).local[:, 0]
        if column.kind in ("text", "clock", "date"):
            wanted = "a length such as 00:05:00, or a number with its unit in the heading"
            raise table.unreadable(column.index, 0, wanted)
        with suppress(InputError):
            return table.numbers(column.index) * unit_of(table, column.index)
        return table.numbers(column.index) * unit_of(table, self.begin[-1], self.unit)


def _refuse_part_of_time(table: Table, begin: Choice, begins: Floats) -> None:
    """Clock times without their days would all fall on one day."""
    if table[begin[0]].kind != "clock" or begins.max() > DAY:
        return
    has_days = any(x.says("day", "weekday") and len(x.given) > 1 for x in table.columns)
    steps = np.diff(begins)
    if has_days or ((steps < -3600).any() and np.sum(steps < 0) <= max(1, len(steps) / 20)):
        raise InputError(
            f"The clock times in {table[begin[0]].name!r} seem to cover several days. Add a column "
            "of dates, or number the days 1, 2, 3 under the heading 'day'. If they are of one day, "
            "sort the rows by time."
        )
