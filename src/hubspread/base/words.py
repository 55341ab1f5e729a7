"""Numbers and lists as a reader expects them."""

import difflib
import math
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Any

NOTHING = "\N{EN DASH}"
_MOST_PLACES = 6


def amount(value: Any, digits: int = 3) -> str:
    """A number for reading.

    >>> [amount(value) for value in (0.123456, 36692, 999.7)]
    ['0.123', '36,692', '1,000']
    """
    value = float(value)
    if math.isnan(value):
        return NOTHING
    if 10**digits - 0.5 <= abs(value) < 1e15:
        return f"{round(value):,}"
    return f"{value:.{digits}g}"


def with_error(value: float, error: float) -> str:
    """A value to its error's first digit, or to the second if the first is 1.

    >>> with_error(52.11, 3.7), with_error(0.02438, 0.0017), with_error(29624.2, 520)
    ('52 ± 4', '0.0244 ± 0.0017', '29,600 ± 500')
    """
    places = -math.floor(math.log10(error / 2))
    if places > _MOST_PLACES:
        return f"{amount(value, 4)} ± {amount(error, 1)}"
    ends = (round(number * (1 + 1e-12), places) for number in (value, error))
    return " ± ".join(f"{number:,.{max(places, 0)}f}" for number in ends)


def percent(share: Any) -> str:
    """A share for reading, never rounded to 0% or 100%.

    >>> [percent(share) for share in (0.5, 0.01234, 0.99996, 1e-7)]
    ['50%', '1.23%', 'over 99.9%', 'under 0.001%']
    """
    share = float(share)
    if 0.9995 <= share < 1 - 1e-12:
        return "over 99.9%"
    if 1e-15 < share < 1e-5:
        return "under 0.001%"
    return NOTHING if math.isnan(share) else f"{amount(round(100 * share, 10))}%"


def counted(count: Any, noun: str) -> str:
    number = amount(count)
    return f"{number} {noun}{'' if number == '1' else 's'}"


def people(count: Any) -> str:
    return f"{amount(count)} {'person' if amount(count) == '1' else 'people'}"


def ordinal(number: int) -> str:
    """A place in a row.

    >>> [ordinal(number) for number in (1, 2, 3, 4, 12, 22)]
    ['1st', '2nd', '3rd', '4th', '12th', '22nd']
    """
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def days(time: Any) -> str:
    return counted(time, "day")


def date_after(n_days: float) -> str:
    """The date so many days after the beginning of 1970.

    >>> date_after(19783.5)
    '1 March 2024'
    """
    day = date(1970, 1, 1) + timedelta(math.floor(n_days))
    return f"{day.day} {day:%B %Y}"


def listed(parts: Sequence[str], joint: str = "and") -> str:
    """Parts of a sentence, joined.

    >>> listed(["a", "b", "c"], "or")
    'a, b or c'
    """
    return f" {joint} ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def nearest(name: object, known: Iterable[str]) -> str | None:
    """The known name that a mistyped one most likely stands for, if any is close."""
    folded = {other.casefold(): other for other in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, 1)
    return folded[close[0]] if close else None


def did_you_mean(name: object, known: Iterable[str]) -> str:
    """A sentence to end an error with, or nothing."""
    meant = nearest(name, known)
    return "" if meant is None else f" Did you mean {meant!r}?"
