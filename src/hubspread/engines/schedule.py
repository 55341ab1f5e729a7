"""When measures are in force, as times from a run's start."""

import math
from typing import Any

import numpy as np

from ..base.errors import ArgumentError
from ..kernels.clocks import Windows
from ..models.controls import Controls, MeasureRow
from ..models.scope import AfterCases, Scope, check_order, day_of
from ..networks.timeline import TimedNetwork
from .block import Block


def first_day(network: Any, given: float | None = None) -> float | None:
    """The date of the measures' time 0, in days since 1970, if it is given or contacts have one."""
    if given is not None or not isinstance(network, TimedNetwork):
        return given
    if isinstance(network.start_time, str):
        return None
    origin = network.contacts._origin
    return None if origin is None else origin + network.start_time


def in_numbers(scope: Scope, day_zero: float | None) -> Scope:
    """The scope with its dates as days from ``day_zero``."""
    for argument, date in scope.dates:
        if day_zero is None:
            raise ArgumentError(
                argument,
                f"is the date {date}, but nothing says on which date the outbreak begins. Give a "
                "number of days, or dated contacts or cases, with a start that is not random.",
            )
        scope = scope._replace(**{argument: day_of(date) - day_zero})
    if not isinstance(scope.begin, AfterCases) and scope.begin != 0:
        check_order(scope.begin, scope.end)
    return scope


def span_of(row: MeasureRow, block: Block) -> tuple[float, float]:
    """The row's begin and end. One that waits for findings has only a length.

    In a fit, a run may start before time 0. What begins at 0 is then in force all along.
    """
    begin, end, _ = in_numbers(row.scope, first_day(block.built.network, block.day_zero))
    if isinstance(begin, AfterCases):
        return 0.0, end
    if row.scope.begin == 0 and block.began < 0 and not (row.choice and row.every):
        return -block.began % row.every if row.every else 0.0, end - block.began
    return begin - block.began, end - block.began


def windows(controls: Controls, block: Block) -> Windows:
    """Of the distancing that slows all links alike. Where windows overlap, factors multiply."""
    rules = [(*span_of(row, block), row.by_layer) for row in controls.rows if row.is_uniform]
    ends = sorted({time for rule in rules for time in rule[:2] if time > 0})
    factors = [math.prod(f for begin, end, f in rules if begin < time <= end) for time in ends]
    return Windows(np.array(ends, np.float64), np.array(factors, np.float64))
