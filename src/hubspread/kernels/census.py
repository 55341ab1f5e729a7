"""Counts of each state over time. Only the grid points at which a count has changed are kept."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Indices, Integers
from ..base.compiling import helper, inlined, lean_kernel
from .moments import just_before
from .rows import count_up_to

#: After the five states S, E, I, R and V come those in isolation or quarantine, and the cases so
#: far. Further states follow these, and further groups of nodes repeat all the columns.
HELD, CASES = 5, 6
CENSUS_COLUMNS = 7
#: The length of a grid that adapts to its run.
FREE_POINTS = 256
FINEST_STEP = 2.0**-200


class Census(NamedTuple):
    """Counts at ``times`` or, if there are none, at multiples of each run's own step.

    A step is a power of two, so runs can share the coarsest one afterwards.
    """

    times: Floats
    steps: Floats  # run
    offsets: Integers  # where each run's entries begin, and the last one's end; empty: no census
    entry_times: Floats  # an entry's counts hold from this grid point on
    counts: Array  # entry, column
    groups: Indices  # of each node; empty if the counts are not by group
    counted: int  # the state whose entries count as cases, or -1 for the infections
    # Totals of each run, which are empty unless they are wanted.
    entered: Floats  # run, column: those who enter each state
    held_by_group: Floats  # run, group: the person-time
    by_layer: Floats  # run, layer: the infections; those from outside come last


@inlined
def step_for(time: float) -> float:
    """The finest step with which a free grid reaches this time."""
    least = max(FINEST_STEP, just_before(time) / (FREE_POINTS - 1))
    return float(2.0 ** math.ceil(math.log2(least)))


@inlined
def add_entry(census: Census, row: int, time: float, counts: Any) -> None:
    entry = census.offsets[row + 1]
    census.entry_times[entry] = time
    for column in range(len(counts)):
        census.counts[entry, column] = counts[column]
    census.offsets[row + 1] = entry + 1


@helper
def coarsen(census: Census, row: int, step: float) -> None:
    """Move the run's entries to a grid with this step. The last of each grid point stays."""
    first, last = census.offsets[row], census.offsets[row + 1]
    census.steps[row], census.offsets[row + 1] = step, first
    for entry in range(first, last):
        time = np.ceil(census.entry_times[entry] / step) * step
        if entry + 1 == last or census.entry_times[entry + 1] > time:
            add_entry(census, row, time, census.counts[entry])


@lean_kernel
def fill_curves(
    lengths: Integers,
    entry_times: Floats,
    counts: Array,
    times: Floats,
    columns: Integers,
    as_changes: bool,
    curves: Array,
) -> None:
    """Write these columns for each run and time, or their changes since the time before.

    ``curves`` runs over runs, times and columns, and begins as zeros.
    """
    last, width, n_points = 0, len(columns), len(times)
    for run in range(len(lengths)):
        first, last, point = last, last + lengths[run], 0
        curve = curves[run].reshape(n_points * width)
        for entry in range(first, last):
            begin, point = point, n_points
            if entry + 1 < last:
                point = count_up_to(times, 0, n_points, np.nextafter(entry_times[entry + 1], -1.0))
            if point <= begin:
                point = begin
                continue
            for column in range(width):
                curve[begin * width + column] += counts[entry, columns[column]]
                if as_changes and point < n_points:
                    curve[point * width + column] -= counts[entry, columns[column]]
            if not as_changes:
                _repeat(curve[begin * width : point * width], width)


@inlined
def _repeat(values: Array, width: int) -> None:
    """Fill with the first ``width`` values, by copies that double in length."""
    while width < len(values):
        source, target = values[:width], values[width : 2 * width]
        for position in range(np.uint64(len(target))):
            target[position] = source[position]
        width *= 2
