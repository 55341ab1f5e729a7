"""Setting a census up for a block of runs, and reading curves from it."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, Floats, Indices
from ..kernels.census import FINEST_STEP, FREE_POINTS, Census, fill_curves
from ..models.spreading import Model
from .beginning import NO_NODES
from .block import Arrays, Block
from .translation import census_width

_NONE, _NO_TOTALS = np.empty(0), np.empty((0, 0))
NO_CENSUS = Census(
    _NONE, _NONE, np.empty(0, np.int64), _NONE, np.empty((0, 0), np.int32), NO_NODES, -1,
    _NO_TOTALS, _NO_TOTALS, _NO_TOTALS,
)  # fmt: skip


def new_census(
    block: Block,
    model: Model,
    times: Floats,
    groups: Indices = NO_NODES,
    counted: int = -1,
    *,
    n_layers: int = 0,
    in_detail: bool = False,
) -> Census:
    """Without ``times``, each run finds its own grid.

    With ``n_layers`` it counts where infections happen. ``in_detail`` adds who enters each state,
    and each group's person-time. Both need an engine with `Feature.BREAKDOWN` and a clock.
    """
    n_runs = len(block.runs)
    n_entries = n_runs * (len(times) or FREE_POINTS)
    n_groups = int(groups.max(initial=0)) + 1
    width = census_width(model) * n_groups
    return Census(
        times,
        np.full(n_runs, FINEST_STEP),
        np.zeros(n_runs + 1, np.int64),
        np.empty(n_entries),
        np.empty((n_entries, width), np.int32),
        groups,
        counted,
        np.zeros((n_runs, width * in_detail)),
        np.zeros((n_runs, n_groups * (in_detail and len(groups) > 0))),
        np.zeros((n_runs, n_layers + 1 if n_layers else 0)),
    )


def entries_of(census: Census) -> Arrays:
    """A copy of what the census holds: each run's number of entries, and all the entries."""
    used = slice(census.offsets[-1])
    entries = {
        "entry_times": census.entry_times[used].copy(),
        "entries": census.counts[used].copy(),
    }
    return {"lengths": np.diff(census.offsets), **entries}


def read_curves(
    noted: Arrays, times: Floats, columns: Sequence[int], curves: Array, as_changes: bool = False
) -> None:
    """Fill ``curves``, which runs over runs, times and these columns, and begins as zeros."""
    entries = noted["lengths"], noted["entry_times"], noted["entries"]
    fill_curves(*entries, times, np.array(columns, np.int64), as_changes, curves)
