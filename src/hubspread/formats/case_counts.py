"""Counts of new cases by day number or date, and the intervals that they cover."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..base.checks import shown
from ..base.errors import InputError
from ..base.spelling import option
from ..base.words import counted, days
from .paths import is_path, reading
from .tables import headers, moments
from .tables.case_tables import case_columns, read_case_table
from .tables.columns import Table
from .tables.frames import frame_table
from .times import DAY, TimeReader, length_seconds

MOST_INTERVALS = 10_000
_SPREADSHEET_DATES = 30_000, 60_000  # the serial numbers of the years 1982 to 2064
_TOLERANCE = 1e-6
_DAY_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*([eE][-+]?[0-9]+)?")
_WEEKS = re.compile(r"^(?!.*day).*(week|woche|semaine|semana|^wk)")
_OTHER_UNITS = re.compile(r"(time|t)?(in)?(minute|hour|month|quarter|year)s?(no|number)?")
_BEGINS = re.compile(r"start|begin|commenc|^weekof$|^wc$|^from")


@dataclass(frozen=True)
class CaseCounts:
    """Count ``i`` covers the days from ``edges[i]`` to ``edges[i + 1]``; NaN if it is not known."""

    edges: Floats
    counts: Floats
    origin: float | None  # the day of time 0, from 1970, if the counts have dates
    notes: list[str]
    doubts: list[str]

    def time_of(self, name: str, value: object) -> float:
        """A day number, or the middle of a date, on the clock of the counts."""
        if isinstance(value, int | float | np.number) and not isinstance(value, np.timedelta64):
            return checks.finite(name, value)
        if self.origin is None:
            raise InputError(f"{name} is {shown(value)}; give a day number, as the counts do.")
        text = str(value)
        seconds = TimeReader().seconds(text) if re.match(r"[0-9]{4}-", text) else math.nan
        if math.isnan(seconds):
            raise InputError(f"{name} is {shown(value)}; give a date such as 2024-03-01.")
        return seconds // DAY + 0.5 - self.origin


def case_counts(cases: Any, interval: object = None) -> CaseCounts:
    """From a file, a Series, DataFrame or mapping by time, or a sequence for days 1, 2, ..."""
    if interval is not None and interval != "since":
        interval = checks.positive("interval", length_seconds("interval", interval, DAY) / DAY)
    with reading(cases):
        table = read_case_table(cases) if is_path(cases) else _table_of(cases)
        when, column = case_columns(table)
        counts = _counts(table, column)
        times, is_dated = _times(table, when)
        order = np.argsort(times, kind="stable")
        for row in order[1:][np.diff(times[order]) == 0][:1].tolist():
            raise InputError(
                f"On {table.rows.place(row)}, {shown(moments.cell(table, when, row))} comes a "
                "second time. Add up the cases, and give one row for each day or week."
            )
        times, counts = times[order], counts[order]
        edges, placed = _intervals(times, counts, interval)
        edges = edges + _shift(table, when, edges, is_dated, interval)
    doubts = _doubts(placed, counts, "total" in headers.key(table.name(column)))
    if not is_dated:
        return CaseCounts(edges, placed, None, table.notes, doubts)
    # A date stands for its whole day, which is the last of its interval.
    origin = float(edges[0]) + 1
    return CaseCounts(edges - edges[0], placed, origin, table.notes, doubts)


def _table_of(cases: Any) -> Table:
    import pandas as pd

    if getattr(cases, "dims", None) and cases.ndim == 1:
        cases = cases.to_series()
    elif isinstance(cases, Mapping) and all(np.ndim(count) == 0 for count in cases.values()):
        cases = pd.Series(cases)
    elif isinstance(cases, list | tuple | np.ndarray) and all(np.ndim(x) == 0 for x in cases):
        cases = pd.Series(cases, range(1, len(cases) + 1))
    if not isinstance(cases, pd.Series | pd.DataFrame) or not cases.size:
        raise InputError(
            f"cases is {shown(cases)}; give a file, a Series or dict of counts by day number or "
            "date, or a list of the counts on days 1, 2, 3 and so on."
        )
    if isinstance(cases, pd.Series):
        cases = cases.to_frame("cases")
    if isinstance(cases.index, pd.PeriodIndex):
        cases = cases.set_axis(cases.index.end_time.normalize())
    elif isinstance(cases.index, pd.TimedeltaIndex):
        cases = cases.set_axis(cases.index / pd.Timedelta(days=1))
    if cases.shape[1] == 1 or cases.index.name or cases.index.dtype.kind != "i":
        cases = cases.rename_axis(cases.index.name or "day").reset_index(allow_duplicates=True)
    return frame_table(cases, as_text=True)


def _counts(table: Table, column: int) -> Floats:
    counts = moments.column_numbers(table, column)
    with np.errstate(invalid="ignore"):
        wrong = ~np.isnan(counts) & ((counts < 0) | (counts % 1 != 0) | (counts > 2**31))
    for row, text in enumerate(map(str, table.rows.column(column).tolist())):
        # 1.200 may be 1.2 or 1200, and "no" is no count.
        worded = not math.isnan(counts[row]) and not re.search("[0-9]", text)
        if wrong[row] or worded or re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", text):
            raise InputError(
                f"On {table.rows.place(row)}, the count is {shown(text)}. Give a whole number of "
                "cases, 0 or more, with no separator; leave it empty if it is not known."
            )
    if np.isnan(counts).all():
        raise InputError(f"{table.name(column)!r} holds no count. Give the new cases in each row.")
    return counts


def _times(table: Table, column: int) -> tuple[Floats, bool]:
    """In days, and whether they are dates."""
    texts = [str(cell) for cell in table.rows.column(column).tolist()]
    is_compact = all(re.fullmatch(r"(19|20)[0-9]{6}", text) for text in texts)
    n_numbers = sum(bool(_DAY_NUMBER.fullmatch(text)) for text in texts if text)
    if is_compact or 2 * n_numbers < sum(map(bool, texts)):
        times, is_dated = _written_times(table, column, texts)
    else:
        times, is_dated = _day_numbers(table, column), False
    for row in np.flatnonzero(~np.isfinite(times))[:1].tolist():
        raise InputError(
            f"On {table.rows.place(row)}, the day is missing. Complete or remove that row."
        )
    return times, is_dated


def _written_times(table: Table, column: int, texts: list[str]) -> tuple[Floats, bool]:
    (seconds,), (form,) = moments.column_seconds(table, [column])
    if form == "a clock time":  # or a length of time, such as "Day 3"
        return seconds / DAY, False
    # The date as it is written counts, whatever the hour and the zone.
    zoneless = [re.sub(r"(?<=:[0-9]{2}) ?[-+][0-9:]{2,5}$", "", text) for text in texts]
    if zoneless != texts:
        seconds = np.array([TimeReader().seconds(text) for text in zoneless])
    return np.floor(seconds / DAY), True


def _day_numbers(table: Table, column: int) -> Floats:
    numbers, name = moments.column_numbers(table, column), table.name(column)
    remedy = "Give dates such as 2024-03-01, or count the days from the beginning of the outbreak."
    if _OTHER_UNITS.fullmatch(headers.key(name)):
        raise InputError(f"{name!r} does not count days or weeks. {remedy}")
    if ((numbers > _SPREADSHEET_DATES[0]) & (numbers < _SPREADSHEET_DATES[1])).all():
        raise InputError(
            f"The numbers in {name!r}, such as {numbers[0]:g}, look like a spreadsheet's dates. "
            f"{remedy}"
        )
    if not _WEEKS.search(headers.key(name)):
        moments.refuse_split_dates(table, column)
        return numbers
    if (numbers > 190_000).any() or (abs(np.diff(numbers)) > 40).any():
        raise InputError(f"The weeks in {name!r} include a year, or run into a new one. {remedy}")
    table.notes.append("Week 1 was read as days 1 to 7.")
    return 7 * numbers


def _shift(table: Table, column: int, edges: Floats, is_dated: bool, interval: Any) -> float:
    """The days from a row's time to the last of its interval: 6 under "Week beginning"."""
    name, length = table.name(column), float(edges[1] - edges[0])
    key = headers.key(name)
    if length <= 1 or (_WEEKS.search(key) and not is_dated):
        return 0
    if not _BEGINS.search(key):
        if is_dated and "end" not in key:
            table.notes.append(
                "Each date was read as the last day that its count covers. If it is the first, "
                "head the dates 'start date'."
            )
        return 0
    if interval == "since":
        raise InputError(
            f"{name!r} says when each count begins, but {option('interval', 'since')} needs the "
            "days on which they end. Give those, or the length of the intervals."
        )
    table.notes.append(f"Each count was read as covering {days(length)} from its {name!r} on.")
    return length - 1


def _intervals(times: Floats, counts: Floats, interval: Any) -> tuple[Floats, Floats]:
    """Intervals without a gap, each of which ends at its row's time, and their counts."""
    if interval == "since":  # a row without a count is no report, so the next one covers its time
        reported = ~np.isnan(counts)
        reported[: np.argmax(reported)] = True
        times, counts = times[reported], counts[reported]
    steps = np.diff(times)
    if not len(steps) and interval in (None, "since"):
        raise InputError(
            f"It has one count, so the time that it covers is not known. Give more rows, or "
            f"{option('interval', 7)} for a week."
        )
    if interval == "since":
        return np.append(times[0] - steps[0], times), counts
    length = interval or float(steps.min())
    places = (times - times[0]) / length
    uneven = abs(places - places.round()).max() > _TOLERANCE * max(1, places[-1])
    if uneven or (interval is None and 2 * (steps < 1.5 * length).sum() < len(steps)):
        raise InputError(
            f"Its rows are from {steps.min():g} to {days(steps.max())} apart, so it is not clear "
            f"what time each count covers. Give {option('interval', 'since')} if it is all the "
            f"time since the row before, or a length that fits, such as {option('interval', 1)}."
        )
    if places[-1] >= MOST_INTERVALS:
        raise InputError(
            f"Its rows span {days(times[-1] - times[0])}, in over {MOST_INTERVALS:,} intervals. "
            "Look for a mistyped day, or add the counts up by week."
        )
    placed = np.full(round(places[-1]) + 1, np.nan)
    placed[places.round().astype(int)] = counts
    return (times[0] + length * np.arange(-1, len(placed))).round(9), placed


def _doubts(placed: Floats, counts: Floats, is_total: bool) -> list[str]:
    known, doubts = counts[~np.isnan(counts)], []
    if (absent := len(placed) - len(counts)) and known.all():
        doubts.append(
            f"No count is 0, and there is no row for {counted(absent, 'interval')}. These were "
            "taken as not counted; if they had no cases, add rows with 0."
        )
    rises = (np.diff(known) >= 0).all() and known[-1] > known[0]
    if rises and (is_total or (len(known) >= 10 and known[-1] > 5)):
        doubts.append(
            "The counts never fall. They were taken as new cases; if they are running totals, "
            "give their differences."
        )
    return doubts
