"""Times that take one column or several: a date and a clock time, a year and a week, a number."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Floats
from ...base.errors import InputError
from ...base.spelling import option
from ..cells import is_missing
from ..times import DAY, has_clock, read_times, unit_seconds
from .roles import Choice
from .table import Column, Table

#: The parts of a time from the finest on, and within which others each counts up to what number.
PARTS: dict[str, dict[str, int]] = {
    "minute": {"hour": 60},
    "hour": {"date": 24, "day": 24},
    "clock": {"date": 0, "day": 0},
    "date": {},
    "day": {"month": 31, "week": 7},
    "week": {"year": 53},
    "month": {"year": 12},
    "year": {},
}
_SHAPES = {
    "week": re.compile(r"(?i)\d{4}\W?w\d\d?|w(eek)? ?\d\d?(\W+\d{4})?"),
    "month": re.compile(r"(?i)(19|20)\d\d[-/ ]?[-/mq]\d\d?|(q?\d\d?|[a-z]{3,9})[-/ ](19|20)\d\d"),
}
_WEEK = re.compile(r"(?i)(?:(\d{4})\W?)?(?:(?:week|wk|[ke]?w|se?)\W?)?(\d{1,3}?)(?:\W+(\d{4}))?")
_SERIAL_DATES, _SERIAL_1970 = (20_000, 60_000), 25_569  # as spreadsheets count, from 1954 to 2064
#: The first Monday and the first Sunday of 1970.
FIRST_WEEKDAYS = {"iso": 4, "mmwr": 3}


class Stamps(NamedTuple):
    """A time for each row, in seconds as written: from 1970 if it is dated. NaN if missing."""

    local: Floats
    is_dated: bool = False
    length: Floats | float = 0  # of the day, week or month that it names; 0 for a moment
    ahead: Floats | float = np.nan  # its zone's lead on UTC


def part_of(column: Column) -> str:
    """Which part of a time a column holds, such as "date" or "week"; nothing for a bare number."""
    if column.kind in ("date", "clock"):
        return column.kind
    said = next((x for x in PARTS if x not in ("date", "clock") and column.says(x)), "")
    fitting = (part for part, shape in _SHAPES.items() if all(map(shape.fullmatch, column.given)))
    return said if said == "week" or not column.given else next(fitting, said)


def joined(columns: Sequence[Column], others: Sequence[Column] = ()) -> list[Choice]:
    """The times that these columns give, each with the coarser parts that it counts within.

    Those may also be among the ``others``, as one date serves a begin and an end.
    """
    chains = [[column] for column in columns]
    for chain in chains:
        while outer := _outer(chain[0], columns) or _outer(chain[0], others):
            chain.insert(0, outer)
    whole = [chain for chain in chains if all(chain[-1] not in other[:-1] for other in chains)]
    return [tuple(column.index for column in chain) for chain in whole]


def _outer(inner: Column, columns: Sequence[Column]) -> Column | None:
    """A column that never changes adds nothing, unless it helps to make a date."""
    own, parts = part_of(inner), {column: part_of(column) for column in columns}
    numbers = [int(x) for cell in inner.given for x in re.findall(r"\d{1,9}", cell)]
    for part, most in PARTS.get(own, {}).items():
        makes_date = part in ("date", "year") or (part == "month" and "year" in parts.values())
        fitting = [x for x in columns if parts[x] == part and (makes_date or len(x.given) > 1)]
        fitting = [column for column in fitting if not any(map(has_clock, column.sample[:20]))]
        if fitting and (own == "clock" or max(numbers, default=0) <= most):
            return min(fitting, key=lambda x: (x.index > inner.index, abs(x.index - inner.index)))
    return None


def unit_of(table: Table, column: int, unit: float | None = None) -> float:
    """The user's unit, or else one that the heading names, as "start_minute" and "time (s)" do."""
    words = part_of(table[column]), *table[column].words[::-1]
    if size := unit or next(filter(None, map(unit_seconds, words[:2])), None):
        return size
    raise InputError(
        f"On {table.rows.place(0)}, {table[column].name!r} is {table.cell(column, 0)!r}, a number "
        f"without a unit. Say what 1 stands for, as in {option('unit', 's')} for seconds or "
        f"{option('unit', '5min')} for steps of 5 minutes."
    )


def read_stamps(
    table: Table, choices: Sequence[Choice], unit: float | None, weeks: str = "iso"
) -> list[Stamps]:
    """``unit`` is what a bare 1 stands for. All dates share one order of day and month."""
    columns = dict.fromkeys(column for choice in choices for column in choice)
    written = [column for column in columns if _is_written(table[column], unit)]
    times = table.times(written) if written else ()
    parsed = {column: _moments(*(x[:, n] for x in times)) for n, column in enumerate(written)}
    found = []
    for choice in choices:
        parts = {part_of(table[column]): column for column in choice if column not in parsed}
        calendar: dict[str, int] = {
            x: parts[x] for x in ("year", "month", "week", "day") if x in parts
        }
        calendar = calendar if {*calendar} - {"day"} and (unit is None or len(choice) > 1) else {}
        stamps = [_calendar(table, calendar, weeks)] if calendar else []
        for column in (column for column in choice if column not in calendar.values()):
            own = unit if column == choice[-1] else None
            stamps.append(parsed[column] if column in parsed else _numbers(table, column, own))
        if sum(stamp.is_dated for stamp in stamps) > 1:
            raise InputError("A time is made of two dates. Name a date and a clock time, or one.")
        total, is_dated = np.sum([x.local for x in stamps], axis=0), any(x.is_dated for x in stamps)
        found.append(stamps[-1]._replace(local=total, is_dated=is_dated))
    return found


def _is_written(column: Column, unit: float | None) -> bool:
    if column.kind == "integer":  # dates such as 20240201
        is_compact = all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", x) for x in column.given)
        return is_compact and unit in (None, DAY)
    return column.kind not in ("decimal", "empty") and part_of(column) not in _SHAPES


def _moments(local: Floats, ahead: Floats, has_date: Array, has_clock: Array) -> Stamps:
    return Stamps(local, bool(has_date.any()), DAY * bool(has_date.any() > has_clock.any()), ahead)


def _numbers(table: Table, column: int, unit: float | None) -> Stamps:
    values = table.numbers(column)
    given = values[np.isfinite(values)]
    is_day = unit is None and {"date", "dates", "datum", "day"} & {*table[column].words}
    is_serial = len(given) and _SERIAL_DATES[0] < given.min() <= given.max() < _SERIAL_DATES[1]
    length = DAY * bool((is_day or is_serial) and not (given % 1).any())
    if is_serial and (is_day or unit == DAY):
        table.notes.append(f"{table[column].name!r} was read as a spreadsheet's serial dates.")
        return Stamps((values - _SERIAL_1970) * DAY, True, length)
    seconds = values * unit_of(table, column, unit) if len(given) else values
    return Stamps(seconds, length=length * bool(is_day))


def _calendar(table: Table, parts: dict[str, int], weeks: str) -> Stamps:
    """From a year, and a month or a week, and perhaps a day."""
    columns = [parts[part] for part in ("year", "month", "week") if part in parts]
    cells = list(zip(*(table.rows.column(column).astype(str) for column in columns), strict=True))
    texts = ["" if any(map(is_missing, row)) else " ".join(row) for row in cells]
    if "month" in parts and "quarter" in table[parts["month"]].words:
        texts = [re.sub(r" (?=\d$)", " Q", text) for text in texts]
    if "week" in parts:
        weeks = "mmwr" if "mmwr" in table[parts["week"]].words else weeks
        firsts, is_dated = _weeks(texts, FIRST_WEEKDAYS[weeks])
        nexts, wanted = firsts + 7, f"an {weeks.upper()} week such as 2024-W09"
    else:
        firsts, is_dated, wanted = _months(texts), True, "a month with its year, such as 2024-03"
        most = 366 if "month" not in parts else 92 if "q" in texts[0].lower() else 31
        later = np.nan_to_num(firsts + most).astype("datetime64[D]")
        nexts = later.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    for row in np.flatnonzero(np.isnan(firsts) & np.array(texts, object).astype(bool))[:1]:
        raise table.unreadable(columns[-1], row, wanted)
    if "day" in parts:
        firsts = firsts + table.numbers(parts["day"]) - 1
        for row in np.flatnonzero(firsts >= nexts)[:1]:
            raise table.unreadable(parts["day"], row, "a day of the calendar")
    return Stamps(firsts * DAY, is_dated, DAY if "day" in parts else (nexts - firsts) * DAY)


def _months(texts: list[str]) -> Floats:
    """The first day of each month, quarter or year."""
    dates = []
    for text in texts:
        year = re.search(r"(?:19|20)\d\d", text)
        month = re.sub(r"(?i)^m(?=\d)|\W", "", text.replace(year[0], "", 1)) if year else ""
        month = str(3 * int(month[1]) - 2) if re.fullmatch("[qQ][1-4]", month) else month
        dates.append(f"{year[0]}-{month or 1}-1" if year else "")
    return read_times(dates, str).local / DAY


def _weeks(texts: list[str], weekday: int) -> tuple[Floats, bool]:
    """The first day of each week. Week 1 holds 4 January or, without a year, the days 1 to 7."""
    # Stored as a number, 2024.10 becomes 2024.1. That is week 10 unless 2024.9 is there too.
    shortest = {text[-1] for text in texts if re.fullmatch(r"\d{4}\.\d", text)}
    if shortest <= {*"12345"} and any(re.fullmatch(r"\d{4}\.\d\d", text) for text in texts):
        texts = [re.sub(r"^\d{4}\.\d$", r"\g<0>0", text) for text in texts]
    found = [_WEEK.fullmatch(text) for text in texts]
    numbers = np.array([x[2] if x else np.nan for x in found], float)
    years = _months([(x and (x[1] or x[3])) or "" for x in found])
    if np.isnan(years).all():
        return 7 * numbers - 6, False
    starts = years + 3 - (years + 3 - weekday) % 7
    firsts = starts + 7 * (numbers - 1)
    # A week belongs to the year of its fourth day.
    fourth, first = (np.nan_to_num(x).astype("datetime64[D]") for x in (firsts + 3, years))
    return np.where(fourth.astype("datetime64[Y]") == first, firsts, np.nan), True
