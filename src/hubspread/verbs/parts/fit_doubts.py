"""What a user must know before trusting a fit."""

from typing import Literal, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.spelling import option
from ...base.words import amount, date_after
from ...formats.case_counts import CaseCounts
from ...models.grid import Scenario
from .priors import Prior, Unknown, before_first_case, takes

#: Of a range. Without any data, the 90% interval would span 0.9 of it.
_WIDE = 0.7
#: A posterior is pressed against an end if this share lies within a tenth of its width from it.
_PRESSED = 0.1
#: A median beyond this share of a prior distribution is at odds with it.
_TAIL = 0.005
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


def range_doubts(prior: Prior, points: Floats, counts: CaseCounts, own: set[str]) -> list[Doubt]:
    """``own`` holds the unknowns whose prior the user chose."""
    doubts = []
    for (name, unknown), places in zip(prior.unknowns.items(), points.T, strict=True):
        ends = [amount(end) for end in unknown[:2]]
        if name == "began" and counts.origin is not None:
            ends = [date_after(counts.origin + end) for end in unknown[:2]]
        low, high = np.quantile(places, [0.05, 0.95])
        if unknown.distribution:
            doubts += _in_tail(name, places)
        elif high - low <= _WIDE:
            for end in 0, 1:
                if np.mean(abs(places - end) <= (high - low) / 10) > _PRESSED:
                    can_pass = _can_pass(prior.scenario, name, unknown, end)
                    if name == "began" and end and counts.counts.any():
                        can_pass = unknown.high < before_first_case(counts, 0).high
                    doubts.append(_at_end(name, ("lower", "upper")[end], ends[end], can_pass))
        elif name in own:
            message = (
                f"The counts say little about {name}: its 90% interval spans most of the range "
                f"from {ends[0]} to {ends[1]}. Take its value from other evidence, or give more "
                "counts."
            )
            doubts.append(Doubt("uninformed", name, message))
    return doubts


def _at_end(name: str, side: str, end: str, can_pass: bool) -> Doubt:
    sits = f"The estimate of {name} sits at the {side} end of its range, {end}"
    if can_pass:
        return Doubt("at_end", name, f"{sits}, and may lie beyond it. Widen the range.")
    return Doubt("at_limit", name, f"{sits}, which is its limit.")


def _in_tail(name: str, places: Floats) -> list[Doubt]:
    """A distribution brings evidence of its own, so the counts need not add any."""
    if _TAIL < np.median(places) < 1 - _TAIL:
        return []
    message = (
        f"The estimate of {name} lies far in the tail of its prior, so the two disagree. Check the "
        "prior, or give a wider one."
    )
    return [Doubt("at_end", name, message)]


def _can_pass(scenario: Scenario, name: str, unknown: Unknown, end: int) -> bool:
    """Whether a value beyond this end has any meaning."""
    step = 1 if unknown.is_whole else 1e-6 * (unknown.high - unknown.low)
    beyond = unknown.high + step if end else unknown.low - step
    if not unknown.path:
        return name == "began" or (beyond > 0 and (name != "reporting" or beyond < 1))
    return takes(scenario, unknown.path, beyond)
