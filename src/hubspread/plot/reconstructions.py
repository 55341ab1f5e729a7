"""Figures of a reconstruction."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..analysis.samples import only_over, variable
from ..base.arrays import Integers
from ..base.text import shortened
from . import style
from .fits import date_axis

_LEVELS = 0.05, 0.5, 0.95
_MOST_LABELS = 30
#: Arrows are drawn in three shades: up to this chance, as it is worded, and the line's look.
_CONFIDENCE = (
    (0.25, "Under 25% sure", {"colors": "#c4c4c4", "linewidths": 0.7}),
    (0.6, "25% to 60% sure", {"colors": "#808080", "linewidths": 0.9}),
    (np.inf, "Over 60% sure", {"colors": style.BLACK, "linewidths": 1.3}),
)


def hidden_cases(
    result: xr.Dataset, forecast: xr.Dataset | None = None, *, ax: Axes | None = None
) -> Axes:
    """The epidemic curve of a `reconstruct`: the listed cases, the missed ones and the infections.

    Parameters
    ----------
    forecast
        From `epidemic_curves` with ``start=Today()`` and daily ``times``. Its new cases go on from
        today.
    """
    infections = only_over(variable(result, "new_infections", "reconstruct"), "sample", "time")
    times, ax = style.not_empty(infections)["time"].values, style.axes_or_new(ax)
    x, listed = _places(result, times), result["observed"].values
    missed = result["new_cases"].mean("sample").values - listed
    ax.bar(x, listed, 0.85, color=style.BLUE, label="Listed cases")
    if missed.max() > 0.01:
        ax.bar(x, missed, 0.85, listed, color=style.SKY, label="Missed cases (mean)")
    low, _, high = np.quantile(infections, _LEVELS, axis=0)
    label = "Infections (mean and 90%)"
    style.series(ax, x, infections.mean("sample"), label, (low, high), style.LOOKS[1], marker="")
    if forecast is not None:
        ahead = only_over(variable(forecast, "new_cases", "epidemic_curves"), "run", "time")
        ahead = ahead.isel(time=ahead["time"] > 0)
        ahead = ahead / np.diff(ahead["time"], prepend=0)
        low, _, high = np.quantile(ahead, _LEVELS, axis=0)
        later, label = x[-1] + ahead["time"].values, "Cases to come (mean and 90%)"
        style.series(ax, later, ahead.mean("run"), label, (low, high), style.LOOKS[2], marker="")
        ax.axvline(x[-1] + 0.5, color=style.GREY, linestyle=":", linewidth=1.2, label="Today")
    ax.set_xlim(x[np.argmax(infections.cumsum("time").mean("sample").values > 0.05)] - 1, None)
    ax.set_ylim(0, None)
    ax.locator_params("y", integer=True)
    return style.finish(ax, _time_axis(result, ax, "Date", "Day"), "People a day")


def likeliest_tree(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Who infected whom, from `reconstruct`: each probable case, joined to its likeliest infector.

    A case stands at its mean time of infection, and a darker line is surer. Cases that are not on
    the list are hollow. A case has no line if its likeliest infector is not shown before it.
    """
    probable = variable(result, "infected", "reconstruct").values >= 0.5
    cases = style.not_empty(result.isel(node=probable), "node").sortby("infection_time")
    labels, ax = cases["node"].values.tolist(), style.axes_or_new(ax)
    places = {label: place for place, label in enumerate(labels)}
    parents = np.array([places.get(label, -1) for label in cases["infector"].values.tolist()])
    parents[parents >= np.arange(len(parents))] = -1
    x = _places(result, cases["infection_time"].values + 0.5)
    points, chances = np.column_stack([x, _rows(parents)]), cases["infector_chance"].values
    shades = np.searchsorted([highest for highest, _, _ in _CONFIDENCE], chances)
    for shade, (_, label, look) in enumerate(_CONFIDENCE):
        if (chosen := (shades == shade) & (parents >= 0)).any():
            starts, ends = points[parents[chosen]], points[chosen]
            elbows = np.stack([starts, np.column_stack([starts[:, 0], ends[:, 1]]), ends], axis=1)
            own: dict[str, Any] = look
            ax.add_collection(LineCollection([*elbows], label=label, zorder=2 + shade / 10, **own))
    size, is_listed = float(np.clip(1500 / len(labels), 6, 30)), cases["listed"].values
    for chosen, face, label in (is_listed, style.BLUE, "Listed"), (~is_listed, "white", "Hidden"):
        if chosen.any():
            own = {"facecolors": face, "edgecolors": style.BLUE, "linewidths": 0.8, "zorder": 3}
            ax.scatter(x[chosen], points[chosen, 1], size, label=label, **own)
    for label, point in zip(labels, points, strict=True) if len(labels) <= _MOST_LABELS else ():
        text, shift = shortened(label), {"xytext": (5, -2), "textcoords": "offset points"}
        ax.annotate(text, point, fontsize="x-small", parse_math=False, va="bottom", **shift)  # type: ignore[arg-type]
    ax.margins(0.08, 0.04)
    ax.set_yticks([])
    ax.yaxis.set_inverted(True)
    ax.spines["left"].set_visible(False)
    return style.finish(ax, _time_axis(result, ax, "Date of infection", "Day of infection"), "")


def _rows(parents: Integers) -> Integers:
    """Each case's row, with its descendants right below it. Parents come before their children."""
    sizes, rows = np.ones(len(parents) + 1, np.int64), np.full(len(parents) + 1, -1)
    for case in reversed(range(len(parents))):
        sizes[parents[case]] += sizes[case]
    filled = np.ones(len(parents) + 1, np.int64)
    for case, parent in enumerate(parents):
        rows[case] = rows[parent] + filled[parent]
        filled[parent] += sizes[case]
    return rows[:-1]


def _places(result: xr.Dataset, times: Any) -> Any:
    """On the axis, where a day stands at its number or its date."""
    if "date" not in result.coords:
        return times
    first = dates.date2num(result["date"].values[0])  # type: ignore[no-untyped-call]
    return times + first - result["time"].values[0]


def _time_axis(result: xr.Dataset, ax: Axes, dated: str, numbered: str) -> str:
    if "date" not in result.coords:
        return numbered
    date_axis(ax)
    return dated
