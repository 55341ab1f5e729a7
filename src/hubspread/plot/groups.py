"""Figures by group."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..analysis.samples import only_over, variable
from ..base import checks
from ..base.errors import InputError
from ..base.text import shortened
from ..networks.groups import MOST_GROUPS, groups_by, mixing_matrix
from . import style

_LINES = "-", "--", ":", "-."


def mixing(network: Any, by: str, *, ax: Axes | None = None) -> Axes:
    """How many links, or how much weight, one member of each group has with each group.

    Timed contacts stand for their merged network, whose weights are shares of the time.
    """
    network = network.merged() if hasattr(network, "merged") else network
    groups = groups_by(network, by)
    if groups is None:
        raise InputError("by is None; give the name of a node attribute.")
    names, ax = _names(groups.names), style.axes_or_new(ax)
    mesh = ax.imshow(mixing_matrix(network, groups), cmap="Blues", vmin=0)
    style.colour_bar(
        ax, mesh, "Weight of one member's links" if network._weighted else "Links of one member"
    )
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 24 else {}
    ax.set_xticks(range(len(names)), names, parse_math=False, **slant)
    ax.set_yticks(range(len(names)), names, parse_math=False)
    style.finish(
        ax, f"With those whose {shortened(by)} is", f"A member whose {shortened(by)} is"
    ).grid(False)
    return ax


def group_sizes(
    result: xr.Dataset, size: str = "infected", *, label: str | None = None, ax: Axes | None = None
) -> Axes:
    """The share of each group that is infected, with two standard errors each way.

    Parameters
    ----------
    result
        From `outbreak_sizes` with ``by``.
    size
        "infected" is the mean over all runs, and "major_size" that over the major outbreaks.
    """
    checks.choice("size", size, ("infected", "major_size"))
    mean, error = (_by_group(result, size + ending, "outbreak_sizes") for ending in ("", "_se"))
    names, ax = _names(mean["group"].values), style.axes_or_new(ax)
    rows = np.arange(len(names)) + 0.15 * len(ax.lines)  # a second result stands below the first
    colour = style.series(
        ax, mean, rows, style.as_label(label), linestyle="", markevery=1, markersize=5
    )
    ax.hlines(rows, (mean - 2 * error).clip(0), mean + 2 * error, colour)
    ax.set_yticks(range(len(names)), names, parse_math=False)
    ax.set_ylim(rows[-1] + 0.5, -0.5)
    ax.update_datalim([(0, 0)])
    ax.autoscale(axis="x")
    ax.set_xlim(left=0)
    ax.xaxis.set_major_formatter(style.percent())
    among = "all runs" if size == "infected" else "major outbreaks"
    return style.finish(ax, f"Share of the group infected (mean of {among})", "")


def group_curves(result: xr.Dataset, state: str = "I", *, ax: Axes | None = None) -> Axes:
    """The mean share of each group that is in one state, from `epidemic_curves` with ``by``."""
    counts = _by_group(result, "n_nodes", "epidemic_curves", "run", "time", "state")
    checks.choice("state", state, counts["state"].values.tolist())
    shares = (counts.sel(state=state).mean("run") / counts["group_size"]).sortby("time")
    ax = style.axes_or_new(ax)
    for number, name in enumerate(_names(shares["group"].values)):
        line = _LINES[number // len(style.LOOKS)]
        own = shares.isel(group=number)
        style.series(ax, own["time"], own, style.as_label(name), marker="", linestyle=line)
    ax.set_ylim(bottom=0)
    ax.yaxis.set_major_formatter(style.percent())
    return style.finish(ax, "Time", f"Share of the group in {state} (mean)")


def _by_group(result: xr.Dataset, name: str, verb: str, *others: str) -> xr.DataArray:
    array = variable(result, name, verb)
    if "group" not in array.coords:
        raise InputError(f"result has no groups; give {verb} an attribute, as in by='class'.")
    return style.not_empty(only_over(array, "group", *others))


def _names(groups: Any) -> list[str]:
    if len(groups) > MOST_GROUPS:
        raise InputError(
            f"There are {len(groups):,} groups, and a figure holds {MOST_GROUPS}; select some, or "
            "use an attribute with fewer values."
        )
    return [shortened(name) for name in groups]
