"""What a user must know before trusting a fit."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.spelling import option

#: Of a range. Without any data, the 90% interval would span 0.9 of it.
_WIDE = 0.7
#: A posterior is pressed against an end if this share lies within a tenth of its width from it.
_PRESSED = 0.1
#: No values fit if the counts are this much more of an outlier than any accepted run.
STRANGE = 1.5
FEWEST_EFFECTIVE = 50


class Doubt(NamedTuple):
    """One reason to distrust a fit, as its result records it."""

    kind: Literal["no_fit", "few_samples", "uninformed", "at_end", "at_limit"]
    unknown: str | None
    message: str


NO_FIT = Doubt(
    "no_fit",
    None,
    "No values in the ranges fit: the counts are unlike every simulated outbreak, so do not use "
    "these estimates. Widen the ranges, or check the disease, the index cases, the share of "
    "cases that is reported, and when the outbreak began.",
)


def too_few(effective: float) -> Doubt:
    message = (
        f"The estimates rest on only about {effective:.0f} values whose outbreaks resemble the "
        f"counts. Raise {option('runs')}, or give narrower ranges."
    )
    return Doubt("few_samples", None, message)


def range_doubts(
    name: str, places: Floats, told: Callable[[float], str], is_own: bool, free_ends: list[int]
) -> list[Doubt]:
    """``places`` are the samples' between 0 and 1; ``is_own`` if the user chose the range."""
    low, high = np.quantile(places, [0.05, 0.95])
    if high - low > _WIDE:
        message = (
            f"The counts say little about {name}: its 90% interval spans most of the range from "
            f"{told(0)} to {told(1)}. Take its value from other evidence, or give more counts."
        )
        return [Doubt("uninformed", name, message)] if is_own else []
    doubts = []
    for end, side in enumerate(("lower", "upper")):
        if np.mean(abs(places - end) <= (high - low) / 10) > _PRESSED:
            sits = f"The estimate of {name} sits at the {side} end of its range, {told(end)}"
            doubts.append(
                Doubt("at_end", name, f"{sits}, and may lie beyond it. Widen the range.")
                if end in free_ends
                else Doubt("at_limit", name, f"{sits}, which is its limit.")
            )
    return doubts
