"""From the rows of a table of cases to the new cases of each period."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Floats
from ...base.checks import shown
from ...base.errors import InputError
from ...base.spelling import spelled
from ...base.words import counted
from . import vocabulary
from .case_roles import COUNT, TIME, setting
from .conditions import Conditions
from .periods import Periods, intervals
from .roles import Resolver
from .table import Column, Table

TOTALS, WHERE = setting("totals"), setting("where", "cases_where")
_ALL = re.compile(r"(?i)(all|both|(grand )?total|overall|world|national|(ins)?gesamt)\b.*")


class Tally(NamedTuple):
    edges: Floats  # the day before the first, and each interval's last
    counts: Floats
    undated: int


def of_line_list(periods: Periods, interval: float | str | None) -> Tally:
    """A day without a row had no case. Longer intervals are counted back from the last day."""
    if periods.lengths is None:
        days, interval = np.ceil(periods.days), float(interval or 1)
        last = np.nanmax(days)
        periods = Periods(last - (last - days) // interval * interval, periods.is_dated)
    distinct, dated, which = periods.distinct()
    edges, counts = intervals(distinct, np.bincount(which).astype(float), interval)
    return Tally(edges, np.nan_to_num(counts), len(periods.days) - len(dated))


def of_counts(
    resolver: Resolver,
    periods: Periods,
    interval: float | str | None,
    totals: bool | None,
    where: Conditions | None,
) -> Tally:
    table, columns, notes = resolver.table, resolver.chosen(COUNT), resolver.table.notes
    selected = [table.find(name) for name in where.columns] if where else []
    counts, stratum = _row_counts(table, columns), _strata(resolver, periods.days, selected)
    distinct, dated, which = periods.distinct()
    are_totals = all(table[x].says("total") for x in columns) if totals is None else totals
    sums = _by_period(which, stratum[dated], counts[dated], are_totals)
    if np.isnan(sums).all():
        raise InputError(f"No day has a whole count in {resolver.names(columns)}. Fill them in.")
    if are_totals:
        sums = _new_cases(sums, notes)
        interval = interval or (None if periods.are_firsts else "since")
    elif totals is None:
        _refuse_unnamed_totals(sums, "total" in table[columns[0]].words)
    edges, placed = intervals(distinct, sums, interval)
    if are_totals and where and {*map(table.find, where.lower_bounds)} & {*resolver.chosen(TIME)}:
        placed[np.argmax(~np.isnan(placed))] = np.nan  # it holds all the earlier cases too
    if n_gaps := np.count_nonzero(np.isnan(placed)):
        notes.append(f"There is no count for {counted(n_gaps, 'interval')}. That is not a 0.")
    if edges[1] - edges[0] > 1 and periods.lengths is None:
        side = "first" if periods.are_firsts else "last"
        notes.append(f"Each row's day was read as the {side} day that its count covers.")
    return Tally(edges, placed, int(np.nansum(counts[np.isnan(periods.days) & (stratum >= 0)])))


def _row_counts(table: Table, columns: Sequence[int]) -> Floats:
    """Each row's sum. Beside a count, an empty cell is 0; a row without any is NaN."""
    # Counts are whole, so the comma of 1,200 marks thousands. But 1.000 may be 1, and "no" is none.
    doubtful = re.compile(rf"[1-9]\d{{0,2}}[.{',' * (table.rows.separator == ';')}]000|\D+")
    counts = np.array([table.numbers(column, decimal_comma=False) for column in columns])
    for column, own in zip(columns, np.nan_to_num(counts, nan=0, posinf=-1), strict=True):
        is_doubtful = table.mapped(column, lambda cell: bool(doubtful.fullmatch(cell))) & (own > 0)
        for row in np.flatnonzero((own < 0) | (own % 1 != 0) | (own > 2**31) | is_doubtful)[:1]:
            raise table.unreadable(column, row, "a count: a whole number, 0 or more, or nothing")
    return np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))


def _strata(resolver: Resolver, days: Floats, selected: Sequence[int | None]) -> Array:
    """Each row's region, age group or the like, as a number; -1 for rows that total others.

    ``selected`` holds the columns whose values the user has chosen.
    """
    table, stratum, is_total = resolver.table, np.zeros(len(days), int), np.zeros(len(days), bool)
    for column in filter(_may_divide, resolver.free):
        codes, cells = table.rows.coded((column.index,))
        refined = np.unique(stratum * len(cells) + codes[:, 0], return_inverse=True)[1]
        if len(_repeats(days, refined)) < len(_repeats(days, stratum)):
            if column.index not in selected:
                _refuse_other_series(column)
            is_total |= table.mapped(column.index, lambda cell: bool(_ALL.fullmatch(cell)))
            stratum = refined
            table.notes.append(f"The counts were added up over {column.name!r}.")
    for row in _repeats(days, stratum)[:1]:
        raise InputError(
            f"On {table.rows.place(row)}, a day or week comes a second time, and no column tells "
            f"the rows apart. If each row is one case, give {COUNT.setting.offer(False)}."
        )
    if is_total.any() and not is_total.all():
        table.notes.append(f"{counted(is_total.sum(), 'row')} of totals were left out of that sum.")
        stratum[is_total] = -1
    return stratum


def _repeats(days: Floats, stratum: Array) -> Array:
    order = np.lexsort((days, stratum))
    return np.extract((np.diff(days[order]) == 0) & (np.diff(stratum[order]) == 0), order[1:])


def _may_divide(column: Column) -> bool:
    is_measure = column.is_numeric and column.says("cases", "count", "total", "other measure")
    is_own = column.is_distinct and len(column.sample) > 3
    is_remark = {"note", "notes", "comment", "comments"} & {*column.words}
    return not (is_measure or is_own or is_remark or column.holds == "times")


def _refuse_other_series(column: Column) -> None:
    """Cases and deaths, or two diseases, must not be added up."""
    values, measures = sorted(column.given), ("other measure", "cases")
    are_measures = any(vocabulary.says_only(vocabulary.words(x), *measures) for x in values)
    if column.says("series") or are_measures:
        raise InputError(
            f"{column.name!r} holds {shown(values)}, which may not belong together. Choose the "
            f"rows, as in {WHERE.offer(f'{column.name} == {values[0]}')}. Those of several values, "
            "listed after 'in', are added up."
        )


def _by_period(period: Array, stratum: Array, counts: Floats, are_totals: bool) -> Floats:
    """The sum for each period. A stratum without a row adds nothing, or its last running total."""
    import pandas as pd

    grid = np.full((period.max() + 1, stratum.max() + 1), np.nan if are_totals else 0.0)
    grid[period[stratum >= 0], stratum[stratum >= 0]] = counts[stratum >= 0]
    is_reported = ~np.isnan(grid).all(axis=1)
    grid = pd.DataFrame(grid).ffill().fillna(0).to_numpy() if are_totals else grid
    sums = np.where(is_reported, grid.sum(axis=1), np.nan)
    # A country that stands among its regions is their sum.
    is_whole = (2 * grid == sums[:, None])[np.isfinite(sums)].all(axis=0).sum() == 1
    is_whole &= len(grid) > 2 and np.count_nonzero(np.nansum(grid, axis=0)) > 2
    return sums / 2 if is_whole else sums


def _not_totals() -> str:
    return spelled(TOTALS.offer(False), "--no-totals")


def _new_cases(totals: Floats, notes: list[str]) -> Floats:
    """A total that falls is a revision, and lowers the totals before it."""
    known, counts = ~np.isnan(totals), np.full(len(totals), np.nan)
    revised = np.minimum.accumulate(totals[known][::-1])[::-1]
    if (2 * revised + 5 < totals[known]).any():
        raise InputError(
            "The running totals fall by more than half. Mend any mistyped one, or choose one "
            f"season with {WHERE.offer()}. If they are new cases, give {_not_totals()}."
        )
    n_revised = counted(np.count_nonzero(revised < totals[known]), "total")
    notes.append(f"The counts are the steps of running totals. Revisions lowered {n_revised}.")
    counts[known] = np.diff(revised, prepend=0)
    return counts


def _refuse_unnamed_totals(counts: Floats, is_called_total: bool) -> None:
    """Counts that hardly ever fall may be running totals, above all if they level off."""
    known = counts[~np.isnan(counts)]
    steps = np.diff(known)
    if len(known) < 3 or known[-1] <= max(5, known[0]) or (steps < -0.1 * known[1:]).any():
        return
    levels_off = len(known) >= 6 and steps[-2:].max() <= steps.max() / 2
    is_long = len(known) >= (20 if (steps < 0).any() else 10)
    if np.mean(steps < 0) <= 0.15 and (is_called_total or levels_off or is_long):
        raise InputError(
            "The counts hardly ever fall, so they may be running totals. If they are, give "
            f"{TOTALS.offer(True)}; if they are new cases, give {_not_totals()}."
        )
