"""Sets of days of the week, held as a bit for each day with Monday lowest."""

import re
from typing import Any

from ..base.checks import shown
from ..base.errors import ArgumentError

EVERY_DAY = 0b1111111
_NAMES = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
#: In days since 1970.
A_MONDAY = 4.0


def weekdays_of(days: Any) -> int:
    """The days in a text or a list of texts. A range may run over the weekend.

    >>> bin(weekdays_of("Mon-Wed, Sunday")), bin(weekdays_of(["sat-mon"]))
    ('0b1000111', '0b1100001')
    """
    if days is None:
        return EVERY_DAY
    text = " ".join(map(str, days)) if isinstance(days, list | tuple | set) else str(days)
    text = re.sub(r"\s*(-|\N{EN DASH}|\bto\b)\s*", "-", text.strip().lower())
    weekdays = 0
    for part in re.split(r"[\s,;+]+", text):
        ends = [day for word in part.split("-") for day in _days_beginning_with(word)]
        if not len(ends) == part.count("-") + 1 <= 2:
            raise ArgumentError(
                "days", f'is {shown(days)}; give days of the week, as in "Mon-Fri" or "Sat, Sun".'
            )
        for step in range((ends[-1] - ends[0]) % 7 + 1):
            weekdays |= 1 << (ends[0] + step) % 7
    return weekdays


def _days_beginning_with(word: str) -> list[int]:
    return [day for day, name in enumerate(_NAMES) if len(word) > 1 and name.startswith(word)]


def weekdays_text(weekdays: int) -> str:
    """The reverse of `weekdays_of`.

    >>> weekdays_text(0b1000111)
    'Mon-Wed+Sun'
    """
    runs = re.finditer("1+", f"{weekdays:07b}"[::-1])
    ends = (sorted({run.start(), run.end() - 1}) for run in runs)
    return "+".join("-".join(_NAMES[day][:3].title() for day in run) for run in ends)
