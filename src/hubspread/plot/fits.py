"""Figures of a fit."""

import json

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes

from ..analysis.samples import only_over, variable
from ..base import checks
from ..results.provenance import rebuild
from ..verbs.parts.priors import quantiles
from . import style

_AXES = {
    "r0": "R0",
    "rate": "Rate per link and day",
    "reporting": "Share of cases that is counted",
    "began": "Day on which the outbreak began",
    "infectious_period": "Mean infectious period (days)",
    "latent_period": "Mean latent period (days)",
}


def fitted_cases(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The counts, the fitted outbreaks and their forecast, from `fit`, with 90% bands."""
    cases = style.not_empty(only_over(variable(result, "cases", "fit"), "sample", "time"))
    observed, ax = result["observed"].values, style.axes_or_new(ax)
    x = result["date" if "date" in result.coords else "time"].values
    low, middle, high = cases.quantile([0.05, 0.5, 0.95], "sample").values
    known = np.flatnonzero(~np.isnan(observed))
    last = known[-1] if len(known) else 0
    parts = {"Fitted": slice(last + 1), "Forecast": slice(last, None)}
    for (name, part), look in zip(parts.items(), style.LOOKS, strict=False):
        if len(x[part]) > 1:
            label, ends = f"{name} (median and 90%)", (low[part], high[part])
            style.series(ax, x[part], middle[part], label, ends, look, marker="")
    ax.plot(x, observed, "o", color=style.BLACK, markersize=3.5, label="Counted", clip_on=False)
    ax.set_ylim(0, max(1, ax.get_ylim()[1]))
    ax.yaxis.set_major_formatter(style.plain_tick)
    ax.locator_params("y", integer=True)
    steps = np.unique(np.diff(result["time"]).round(6)).tolist()
    each = {1: "a day", 7: "a week"}.get(steps[0]) if len(steps) == 1 else None
    is_dated = "date" in result.coords
    if is_dated:
        date_axis(ax)
    is_present = json.loads(result.attrs["provenance"]).get("counted") == "present"
    label = "Cases present" if is_present else f"New cases {each or 'in each interval'}"
    return style.finish(ax, "Date" if is_dated else "Day", label)


def posterior(result: xr.Dataset, name: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The samples of one unknown of `fit` or `reconstruct`, by default the first, and its prior."""
    variable(result, "observed", "fit")
    names = [str(own) for own in result if result[own].dims == ("sample",)]
    name = checks.choice("name", name or names[0], names)
    values, ax = style.not_empty(result[name]).values, style.axes_or_new(ax)
    record = json.loads(result.attrs["provenance"])
    has_range = isinstance(prior := record["unknown"].get(name), list)
    ends = np.array(prior if has_range else (values.min(), values.max()))
    label = _AXES.get(name, name)
    if is_whole := name != "began" and bool((values % 1 == 0).all()):
        ends = ends + np.array([-0.5, 0.5])
    elif name == "began" and (origin := record["cases"]["origin"]) is not None:
        shift = dates.date2num(np.datetime64("1970-01-01")) + origin  # type: ignore[no-untyped-call]
        values, ends, label = values + shift, ends + shift, "Date on which the outbreak began"
        date_axis(ax)
    bins = np.arange(values.min(), values.max() + 2) - 0.5 if is_whole else 25
    heights, edges = np.histogram(values, bins, density=True)
    ax.stairs(heights, edges, fill=True, color=style.BLUE, alpha=0.5, label="Given the counts")
    if has_range:
        style.dashed(ax, ends, [1 / np.ptp(ends)] * 2, style.GREY, "Beforehand")
    elif prior:
        points = quantiles(rebuild(prior), shares := np.linspace(0.005, 0.995, 200))
        style.dashed(ax, points, np.gradient(shares, points), style.GREY, "Beforehand")
    low, middle, high = np.quantile(values, [0.05, 0.5, 0.95])
    top = [1.06 * heights.max()] * 3
    interval = "Median and 90% interval"
    ax.plot([low, middle, high], top, "-o", color=style.BLACK, markevery=[1], label=interval)
    if name == "reporting":
        ax.xaxis.set_major_formatter(style.percent())
    return style.finish(ax, label, "Probability density")


def date_axis(ax: Axes) -> None:
    ticks = dates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(ticks)
    ax.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))  # type: ignore[no-untyped-call]
