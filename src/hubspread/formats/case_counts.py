"""Counts of cases on the clock of a fit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..base.checks import shown
from ..base.errors import ArgumentError
from .cases import Cases, read_cases
from .paths import is_path
from .times import DAY, read_times


@dataclass(frozen=True)
class CaseCounts:
    """Count ``i`` covers the days from ``edges[i]`` to ``edges[i + 1]``; NaN if it is not known."""

    edges: Floats
    counts: Floats
    origin: float | None  # the day of time 0, from 1970, if the counts have dates
    notes: list[str]
    summary: str  # what was read from a file, which the user has not seen yet

    def time_of(self, name: str, value: object) -> float:
        """A day number, or the middle of a date, on the clock of the counts."""
        if isinstance(value, int | float | np.number) and not isinstance(value, np.timedelta64):
            return checks.finite(name, value)
        if self.origin is None:
            raise ArgumentError(name, f"is {shown(value)}; give a day number, as the counts do.")
        text = str(value)
        seconds = read_times([text], str).local[0] if text[4:5] == "-" else math.nan
        if math.isnan(seconds):
            raise ArgumentError(name, f"is {shown(value)}; give a date such as 2024-03-01.")
        return float(seconds // DAY + 0.5 - self.origin)


def case_counts(cases: Any, interval: Any = None) -> CaseCounts:
    """From `Cases`, or from anything that `read_cases` takes."""
    is_unseen = is_path(cases)
    if not isinstance(cases, Cases):
        cases = read_cases(cases, interval=interval)
    elif interval is not None:
        raise ArgumentError(
            "interval", "is for cases that are not read yet; give it to read_cases."
        )
    edges, counts = cases._edges, cases.counts.to_numpy(np.float64)
    # A date stands for its whole day, which is the last of its interval.
    edges, origin = (edges - edges[0], float(edges[0]) + 1) if cases._is_dated else (edges, None)
    return CaseCounts(edges, counts, origin, list(cases.notes), str(cases) * is_unseen)
