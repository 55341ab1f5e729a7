"""The bands of a contact matrix, such as 0-4, [5,10) and 75+, and who belongs to which."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from ..base.arrays import Integers
from ..base.checks import finite, shown
from ..base.errors import ArgumentError, InputError
from ..networks.groups import as_text

_NUMBER = r"(\d+(?:\.\d+)?)"
_TO = "(?:-|\N{EN DASH}|to|_)"


def range_of(label: object) -> tuple[float, float] | None:
    """The lowest value of a band, and the first one above it; None if the label is no range.

    >>> [range_of(label) for label in ("0-4", "[5, 10)", "75+", "<5", "nurse")]
    [(0.0, 5.0), (5.0, 10.0), (75.0, inf), (0.0, 5.0), None]
    """
    text = re.sub(r"\s|years?|yrs?|aged?", "", str(label).lower())
    if found := re.fullmatch(rf"{_NUMBER}{_TO}{_NUMBER}|\[{_NUMBER},{_NUMBER}\]", text):
        low, last = map(float, filter(None, found.groups()))
        return low, last + 1
    if found := re.fullmatch(rf"\[{_NUMBER},([\d.]*\d|inf)\)", text):
        return float(found[1]), float(found[2])
    if found := re.fullmatch(rf"{_NUMBER}(?:\+|plus|andover|orover)|(?:>=|≥){_NUMBER}", text):
        return float(found[1] or found[2]), math.inf
    if found := re.fullmatch(rf"(?:<|under){_NUMBER}", text):
        return 0.0, float(found[1])
    return None


class Bands(NamedTuple):
    """Ranges of a number or, without ``ranges``, the values of an attribute such as a role."""

    names: tuple[str, ...]
    ranges: tuple[tuple[float, float], ...]

    @classmethod
    def labelled(cls, labels: Sequence[Any]) -> Self:
        names = tuple(as_text(label).strip() for label in labels)
        for twice in (name for name in names if names.count(name) > 1):
            raise InputError(f"Two bands are called {shown(twice)}; give each its own name.")
        if not any(ranges := [range_of(name) for name in names]):
            return cls(names, ())
        # Beside ranges, a single age such as 0 is one too.
        ranges = [
            own or range_of(f"{name}-{name}") for own, name in zip(ranges, names, strict=True)
        ]
        if None in ranges:
            return cls(names, ())
        known = [own for own in ranges if own]
        # In 0-5, 5-10 each band ends where the next begins.
        lows = {low for low, _ in known}
        if (
            len(known) > 1
            and sum(high - 1 in lows - {low} for low, high in known) == len(known) - 1
        ):
            known = [(low, high - 1 if high - 1 in lows - {low} else high) for low, high in known]
        for (first, name), (second, other) in pairwise(sorted(zip(known, names, strict=True))):
            if second[0] < first[1]:
                raise InputError(f"The bands {name!r} and {other!r} overlap; correct one.")
        return cls(names, tuple(known))

    @classmethod
    def given(cls, bands: Any) -> Self:
        """From the argument ``bands``: lower limits, or labels."""
        values = [] if isinstance(bands, str) or not np.iterable(bands) else list(bands)
        if not values:
            raise ArgumentError(
                "bands", f"is {shown(bands)}; give the bands' lower limits, such as [0, 18, 65]."
            )
        if not any(isinstance(value, Real) for value in values):
            return cls.labelled(values)
        ranges = tuple(pairwise([*(finite("bands", value) for value in values), math.inf]))
        if any(low >= high for low, high in ranges):
            raise ArgumentError("bands", f"is {shown(values)}; give lower limits that rise.")
        return cls(
            tuple(f"[{a:g},{b:g})" if b < math.inf else f"{a:g}+" for a, b in ranges), ranges
        )

    def find(self, column: Any) -> Integers:
        """The band of each value in a Series, or -1. A value may also be a band's own label."""
        codes, values = column.factorize()
        return np.asarray(np.take([*map(self._band_of, values.tolist()), -1], codes))

    def _band_of(self, value: Any) -> int:
        text = as_text(value)
        if self.ranges and (isinstance(value, Real) or re.fullmatch(_NUMBER, text)):
            fits = (low <= float(value) < high for low, high in self.ranges)
        elif text in self.names:
            return self.names.index(text)
        elif self.ranges and (own := range_of(text)):
            fits = (low <= own[0] and own[1] <= high for low, high in self.ranges)
        else:
            fits = (name.casefold() == text.casefold() for name in self.names)
        return next((band for band, is_inside in enumerate(fits) if is_inside), -1)
