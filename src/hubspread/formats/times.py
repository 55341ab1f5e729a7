"""Dates, clock times and lengths of time, as people write them, in seconds.

One pattern cuts a cell into its date, its clock time and its zone, and pandas parses the dates.
"""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats
from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.words import date_after

DAY = 86_400

_UNITS = {
    "ns|nanoseconds?": 1e-9,
    "[uµ]s|microseconds?": 1e-6,
    "ms|milliseconds?": 1e-3,
    "s|secs?|seconds?": 1,
    "m|mins?|minutes?": 60,
    "h|hrs?|hours?": 3600,
    "d|days?": DAY,
    "w|weeks?": 7 * DAY,
}
_LENGTH = re.compile(r"\s*([0-9]*\.?[0-9]+(?:e-?[0-9]+)?)?\s*([a-zµ]+)\s*")
#: Hours ahead of UTC. Abbreviations that several zones share, such as CST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_HALF = r" ?[ap]\.?m\b\.?"
_CLOCK = rf"\d{{1,3}}(?:[:h][0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?(?:{_HALF})?|{_HALF})"
_ZONE = r"(?: ?(?:z|utc|[a-z]{2,4}t)\b)?(?: ?[-+][01]?\d(?::?[0-5]\d)?)?"
#: The text before the clock time, that time, its zone, and a year that follows.
_PARTS = re.compile(
    rf"(?am)^(\d{{4}}-\d\d-\d\d|.*?)(?:(?:^|[t_]|(?<=\d{{4}}):|,? +(?:at )?)({_CLOCK})({_ZONE})"
    r"( \d{4})?)?$"
)
_ISO = re.compile(r"(?am)^(\d{4}-\d\d-\d\d[ T]\d\d:[\d:.]+)(Z|[-+]\d\d:?\d\d)?$")
_MONTH = (
    "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"(?:r?uary|ch|il|e|y|ust|t|(?:t?em|o)ber)?"
)
_NUMERIC_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d\d){1,2}"
_NAMED_DATE = rf"(?:\d{{1,4}}[-/. ]*{_MONTH}[-/., ]*|{_MONTH}[-/. ]+\d\d?[-/, ]+)\d{{1,4}}"
_DATE = re.compile(f"(?a){_NUMERIC_DATE}|{_NAMED_DATE}")
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|(?<=\d)(st|nd|rd|th)\b( of)?")
_ELAPSED = re.compile(r"(?a)(?:(\d{1,6}) days?|day ?(\d{1,6}))?")
_PLAIN_FORMATS = "%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y"
_DAY_FIRST, _MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")


class Times(NamedTuple):
    """Times as they are written: from 1970 if they have a date, and otherwise from midnight."""

    local: Floats  # NaN where the text is no time
    ahead: Floats  # the zone's lead on UTC; NaN without a zone, and infinite if it is unknown
    has_date: Array
    has_clock: Array


def written_kind(text: str) -> Literal["date", "clock"] | None:
    """Whether a cell has the shape of a date, or of a time without one."""
    (date,), (clock,), (zone,) = _parts([text])
    if (date or clock) and _ELAPSED.fullmatch(date):
        return None if zone and not date else "clock"
    return "date" if _DATE.fullmatch(_FILLER.sub("", date)) else None


def has_clock(text: str) -> bool:
    return bool(_parts([text])[1][0])


def read_times(texts: Sequence[str], place: Callable[[int], str]) -> Times:
    """The dates must share one order of day and month, which one of them must show."""
    if len(texts) > 100 and len(iso := _ISO.findall("\n".join(texts))) == len(texts):
        with suppress(ValueError):  # the commonest form needs no cutting up
            local = np.array([own[0] for own in iso], "datetime64[us]").astype(np.int64) / 1e6
            ahead = _each([own[1].lower() for own in iso], _zones_seconds)
            return Times(local, ahead, np.ones(len(iso), bool), np.ones(len(iso), bool))
    dates, clocks, zones = _parts(texts)
    elapsed = _each(dates, lambda distinct: [_elapsed_days(date) for date in distinct])
    days = _each(dates, lambda distinct: _days(distinct, lambda date: place(dates.index(date))))
    seconds = _each(clocks, lambda distinct: [_clock_seconds(clock) for clock in distinct])
    ahead = _each(zones, _zones_seconds)
    has_date, timed = ~np.isnan(days), np.fromiter(map(bool, clocks), bool, len(clocks))
    local = np.where(has_date, days, elapsed) * DAY + seconds
    local[(has_date & (seconds > DAY)) | ~(timed | np.fromiter(map(bool, dates), bool))] = np.nan
    return Times(local, ahead, has_date, timed)


def _parts(texts: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    lines = "\0".join([text[:100] for text in texts]).lower().replace("\n", " ").replace("\0", "\n")
    found = _PARTS.findall(lines.replace("\u202f", " ").replace("\xa0", " ")) if texts else []
    return [x[0] + x[3] for x in found], [x[1] for x in found], [x[2] for x in found]


def _each(texts: list[str], convert: Callable[[list[str]], Sequence[float] | Floats]) -> Floats:
    """Convert each distinct text once."""
    distinct = list(dict.fromkeys(texts))
    values = dict(zip(distinct, convert(distinct), strict=True))
    return np.fromiter(map(values.__getitem__, texts), np.float64, len(texts))


def _elapsed_days(text: str) -> float:
    found = _ELAPSED.fullmatch(text)
    return int(found[1] or found[2] or 0) if found else math.nan


def _clock_seconds(clock: str) -> float:
    hour, minute, second = [*re.findall(r"\d+(?:[.,]\d+)?", clock), "0", "0", "0"][:3]
    hours: float = int(hour)
    if "m" in clock:
        hours = hours % 12 + 12 * ("p" in clock) if hours <= 12 else math.nan
    return 3600 * hours + 60 * int(minute) + float(second.replace(",", "."))


def _zones_seconds(zones: list[str]) -> list[float]:
    offsets = [re.search(r"([-+])(\d\d??):?(\d\d)?$", zone) for zone in zones]
    hours = [x and float(f"{x[1]}1") * (int(x[2]) + int(x[3] or 0) / 60) for x in offsets]
    # An unknown zone does no harm if all times have it.
    unknown = math.inf if len({*zones} - {""}) > 1 else math.nan
    named = [_ZONES.get(zone.strip(), unknown if zone else math.nan) for zone in zones]
    return [3600 * (own if x is None else x) for x, own in zip(hours, named, strict=True)]


def _days(dates: list[str], place: Callable[[str], str]) -> Floats:
    """Days since 1970."""
    if all(map(_ELAPSED.fullmatch, dates)):
        return np.full(len(dates), np.nan)
    plain = [_spaced(date) for date in dates]
    sure = _parsed(plain, _PLAIN_FORMATS)
    if np.isfinite(sure).all():
        return sure
    day_first, month_first, year_first = (
        np.fmax(sure, _parsed(plain, formats))
        for formats in (_DAY_FIRST, _MONTH_FIRST, ("%y %m %d",))
    )
    # Dates with dots begin with the day. 24/02/13 begins with the year only if that keeps the
    # dates closer together.
    readings = [day_first] + [month_first] * (not any(date.count(".") > 1 for date in dates))
    readings += [year_first] * all(_rank(year_first) < _rank(other) for other in readings)
    first, *others = sorted(readings, key=lambda days: np.isnan(days).sum())
    for other in (x for x in others if np.array_equal(np.isnan(x), np.isnan(first))):
        for row in np.flatnonzero(abs(first - other) > 0)[:1].tolist():
            raise InputError(
                f"On {place(dates[row])}, the date {shown(dates[row])} may be "
                f"{date_after(first[row])} or {date_after(other[row])}, and no other row tells. "
                f"Write dates with the year first, as in {np.datetime64(int(first[row]), 'D')}, "
                "or with the month's name."
            )
    return np.asarray(first)


def _spaced(date: str) -> str:
    """A date's three parts, such as "4 mar 2024"; nothing if it is no date."""
    date = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", _FILLER.sub("", date))
    parts = re.findall(r"\d+|[a-z]+", date) if _DATE.fullmatch(date) else []
    return " ".join(part[:3] if part.isalpha() else part for part in parts)


def _parsed(dates: list[str], formats: Sequence[str]) -> Floats:
    import pandas as pd

    days = np.full(len(dates), np.nan)
    for format in formats:
        parsed = pd.to_datetime(dates, format=format, errors="coerce").to_numpy("datetime64[D]")
        days = np.where(np.isnan(days) & ~np.isnat(parsed), parsed.astype(np.int64), days)
    return days


def _rank(days: Floats) -> tuple[int, float]:
    known = days[np.isfinite(days)]
    return -len(known), float(np.ptp(known)) if len(known) else 0


def unit_seconds(word: str) -> float | None:
    return next((size for names, size in _UNITS.items() if re.fullmatch(names, word)), None)


def length_seconds(name: str, value: object, bare: float | None = None) -> float:
    """A user's length of time, such as "5min". A bare number needs ``bare``, its unit, or is 0."""
    seconds = math.nan
    if isinstance(value, np.timedelta64):
        seconds = float(value / np.timedelta64(1, "s"))
    elif isinstance(value, timedelta):
        seconds = value.total_seconds()
    elif isinstance(value, str) and (match := _LENGTH.fullmatch(value.lower())):
        seconds = float(match[1] or 1) * (unit_seconds(match[2]) or math.nan)
    elif isinstance(value, Real | str) and re.fullmatch(r"\s*\d*\.?\d+(e.?\d+)?\s*", str(value)):
        seconds = float(value) and float(value) * (bare or math.nan)
    if not 0 <= seconds < math.inf:
        raise ArgumentError(
            name,
            f"is {shown(value)}; give a length of time with its unit, such as '20s', '5min', '1h' "
            "or '7d'.",
        )
    return seconds
