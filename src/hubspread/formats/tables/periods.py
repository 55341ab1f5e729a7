"""The days that each count of cases covers. A period is known by its last day and its length."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Floats
from ...base.errors import InputError
from ...base.words import days
from ..times import DAY
from .case_roles import setting
from .roles import Choice
from .stamps import FIRST_WEEKDAYS, part_of, read_stamps
from .table import Column, Table

MOST_INTERVALS = 10_000
INTERVAL = setting("interval")
_TOLERANCE = 1e-6
_LAST_EARLY_WEEK = 4


class Periods(NamedTuple):
    """Each row's day, or NaN: the last that it covers, unless ``are_firsts``."""

    days: Floats
    is_dated: bool
    lengths: Floats | None = None  # if the table gives them
    are_firsts: bool = False

    def distinct(self) -> tuple["Periods", Array, Array]:
        """The distinct periods in order, the rows that have one, and which each of those has."""
        dated = np.flatnonzero(~np.isnan(self.days))
        values, first, which = np.unique(self.days[dated], return_index=True, return_inverse=True)
        lengths = None if self.lengths is None else self.lengths[dated[first]]
        return self._replace(days=values, lengths=lengths), dated, which


def row_periods(table: Table, choice: Choice, weeks: str) -> Periods:
    """A date keeps its calendar day, whatever its hour and its zone."""
    column = table[choice[-1]]
    has_weeks = any(part_of(table[c]) == "week" or table[c].says("week") for c in choice)
    if weeks != "iso" and not has_weeks:
        raise setting("weeks").error(f"is {weeks!r}, but the table has no weeks. Leave it out.")
    is_range = len(choice) == 2 and part_of(table[choice[0]]) == part_of(column)
    unit = None if part_of(column) or column.says("unit") else DAY
    stamps = read_stamps(table, [choice[:1], choice[1:]] if is_range else [choice], unit, weeks)
    is_dated, length = stamps[0].is_dated, stamps[-1].length / DAY
    firsts, lasts = (stamps[n].local // DAY if is_dated else stamps[n].local / DAY for n in (0, -1))
    if not np.isfinite(firsts).any() or np.isinf(firsts).any():
        raise table.unreadable(choice[-1], int(np.argmax(~np.isfinite(firsts))), "a day")
    if not (is_range or np.any(length > 1)):
        return _from_first_row(table, column, _single_days(column, firsts, is_dated, weeks))
    lasts = lasts + np.maximum(length, 1) - 1
    later_firsts = np.unique(firsts)[1:]
    if is_range and len(later_firsts) and np.array_equal(later_firsts, np.unique(lasts)[:-1]):
        firsts, lasts = firsts + (not is_dated), lasts - is_dated  # each ends as the next begins
    for row in np.flatnonzero(lasts < firsts)[:1]:
        raise table.unreadable(choice[-1], row, "a day on or after the period's first")
    return _from_first_row(table, column, Periods(lasts, is_dated, lasts - firsts + 1))


def _single_days(column: Column, values: Floats, is_dated: bool, weeks: str) -> Periods:
    """A day ends its period, unless its heading or its place in the month says otherwise."""
    given = ~np.isnan(values)
    months = np.nan_to_num(values).astype("datetime64[D]").astype("datetime64[M]")
    firsts, nexts = ((months + n).astype("datetime64[D]").astype(float) for n in (0, 1))
    is_monthly = (values == firsts)[given].all() or (values == nexts - 1)[given].all()
    if is_dated and is_monthly and np.ptp(values[given]):
        return Periods(np.where(given, nexts - 1, np.nan), True, nexts - firsts)
    weekdays = {*(values[given] % 7)}
    is_week = is_dated and column.says("week") and weekdays <= {FIRST_WEEKDAYS[weeks]}
    says_begin = column.says("begin") and not {"onset", "in"} & {*column.words}
    return Periods(values, is_dated, are_firsts=(says_begin or is_week) and not column.says("end"))


def _from_first_row(table: Table, column: Column, periods: Periods) -> Periods:
    """Weeks or days that count from New Year say nothing about when the outbreak began."""
    values, is_weekly = periods.days[~np.isnan(periods.days)], part_of(column) == "week"
    if periods.is_dated or not (is_weekly or "doy" in column.words or column.says("year")):
        return periods
    if np.diff(np.sort(values), prepend=values.min()).max() > 200:
        raise InputError(f"{column.name!r} seems to run into a new year. Add a column 'year'.")
    shift = values.min() - (7 if is_weekly else 1)
    shift *= not is_weekly or shift >= 7 * _LAST_EARLY_WEEK
    told = f"Day 1 is where the earliest row begins, {days(shift)} into its year."
    table.notes.append(told if shift else "Week 1 was read as days 1 to 7.")
    return periods._replace(days=periods.days - shift)


def intervals(
    periods: Periods, counts: Floats, interval: float | str | None
) -> tuple[Floats, Floats]:
    """The edges of intervals without a gap, and their counts; NaN where none was made.

    The rows are distinct and in order. An edge is the last day of the interval before it.
    """
    lasts, lengths, steps = periods.days, periods.lengths, np.diff(periods.days)
    if lengths is None and interval in (None, "since") and not len(steps):
        raise InputError(f"It has one count. Say what time it covers, as in {INTERVAL.offer(7)}.")
    if interval == "since":
        if periods.are_firsts:
            raise INTERVAL.error(
                "is 'since', but the table says when counts begin, not when they end."
            )
        # A row without a count is no report, so the next one covers its time too.
        rows = np.flatnonzero(~np.isnan(counts))
        length = np.append(np.diff(lasts[rows]), steps)[0] if lengths is None else lengths[rows[0]]
        return np.append(lasts[rows[0]] - length, lasts[rows]), counts[rows]
    if lengths is None:
        length = float(interval or steps.min())
        edges = _even_edges(lasts, length, is_guess=interval is None)
        shift = max(0, length - 1) * periods.are_firsts
        edges, lasts = edges + shift, lasts + shift
    elif interval is not None and (lengths != interval).any():
        raise INTERVAL.error(f"is {interval:g}, but the table's own periods differ. Leave it out.")
    elif (lasts[1:] - lengths[1:] < lasts[:-1]).any():
        raise InputError("Its periods overlap. Give each day's cases once.")
    elif np.ptp(lengths) or (steps % lengths[0]).any():
        edges = np.union1d(lasts - lengths, lasts)
    else:
        edges = _even_edges(lasts, lengths[0], is_guess=False)
    placed = np.full(len(edges) - 1, np.nan)
    placed[np.searchsorted(edges, lasts - 1e-3 * np.diff(edges).min()) - 1] = counts
    return edges, placed


def _even_edges(lasts: Floats, length: float, is_guess: bool) -> Floats:
    places, steps = (lasts - lasts[0]) / length, np.diff(lasts)
    is_rare = is_guess and 2 * np.count_nonzero(steps < 1.5 * length) < len(steps)
    if is_rare or abs(places - places.round()).max() > _TOLERANCE * max(1, places[-1]):
        raise InputError(
            f"Its rows are from {steps.min():g} to {days(steps.max())} apart, so it is not clear "
            f"what time each count covers. Give {INTERVAL.offer('since')} if it is all the time "
            f"since the row before, or a length that fits, such as {INTERVAL.offer(1)}."
        )
    if places[-1] >= MOST_INTERVALS:
        raise InputError(
            f"Its rows span {days(lasts[-1] - lasts[0])}, in over {MOST_INTERVALS:,} intervals. "
            "Look for a mistyped day, or add the counts up by week."
        )
    return np.asarray((lasts[0] + length * np.arange(-1, round(places[-1]) + 1)).round(9))
