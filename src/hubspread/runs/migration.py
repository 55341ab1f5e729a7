"""The blocks of an older checkpoint, in today's layout.

The columns stand here as numbers, because they are those of the formats and never change.
"""

from typing import Any

import numpy as np

from ..base.arrays import Array
from ..engines.block import Arrays


def from_version_1(job: dict[str, Any], arrays: Arrays) -> Arrays:
    """Version 2 adds the costs and the count of cases. What version 1 cannot tell is NaN or -1."""
    added: dict[str, list[Any]] = {}
    if "mean" in arrays:  # of sizes: tests, doses, and the time held while not ill
        well = _unless_held(arrays["mean"][..., 4])
        added = {name: [0, arrays[name][..., 3], well] for name in ("mean", "squares")}
    elif "counts" in arrays:  # of curves: the cases so far, and five more tallies
        ever_infected = arrays["counts"][..., 1:4].sum(axis=-1)
        added["counts"] = [-1 if job["model"]["type"] == "SIS" else ever_infected]
        added["tallies"] = [0, 0, _unless_held(arrays["tallies"][..., 4]), 0, 0]
    return arrays | {name: _with_columns(arrays[name], added[name]) for name in added}


def from_version_2(job: dict[str, Any], block: str, arrays: Arrays) -> Arrays:
    """Version 3 adds five tallies, and keeps a curve as entries that each have their time."""
    if "tallies" in arrays:
        arrays = arrays | {"tallies": _with_columns(arrays["tallies"], [0, 0, 0, 0, np.nan])}
    if "counts" not in arrays:
        return arrays
    counts, step = arrays["counts"], block.partition(":")[0]
    n_times = counts.shape[2]
    if step:  # a second pass on an even grid, named "to" and its last time
        times = np.linspace(0, float(step.removeprefix("to ")), n_times)
    else:
        times = (
            np.unique(job["times"]) if job["times"] else arrays["steps"][..., None] * range(n_times)
        )
    is_new = np.ones(counts.shape[:3], bool)
    is_new[..., 1:] = (counts[:, :, 1:] != counts[:, :, :-1]).any(axis=-1)
    return {name: arrays[name] for name in arrays if name != "counts"} | {
        "lengths": is_new.sum(axis=-1),
        "entry_times": np.broadcast_to(times, is_new.shape)[is_new].astype(np.float64),
        "entries": counts[is_new],
    }


def _unless_held(time_held: Array) -> Array:
    return np.where(time_held > 0, np.nan, 0)


def _with_columns(array: Array, columns: list[Any]) -> Array:
    filled = [np.broadcast_to(column, array.shape[:-1]).astype(array.dtype) for column in columns]
    return np.concatenate([array, np.stack(filled, axis=-1)], axis=-1)
