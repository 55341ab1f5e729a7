"""Figures of endemic states, of extinction, and of the collapse at a transition."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .. import analysis
from ..analysis import samples
from ..base import checks
from ..base.words import with_error
from . import style
from .outbreaks import draw_curves

_ENDEMIC_VARIABLES = {
    "prevalence": "Mean share ill in the endemic state",
    "susceptibility": "Susceptibility",
    "lifetime": "Mean time to extinction",
}
_COUNTS_IN_THE_FIT = 0.05  # the least weight of a point that is drawn


def endemic_state(
    result: xr.Dataset,
    variable: str = "prevalence",
    *,
    x: str | None = None,
    threshold: float | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The endemic state against a parameter, with one curve for each value of a second one.

    Parameters
    ----------
    result
        From `hubspread.endemic_state`.
    variable
        "prevalence", "susceptibility" or "lifetime". An infinite lifetime is left out.
    x
        The parameter to draw against; by default the one with the most values.
    threshold
        Mark this value of ``x`` as the theory's threshold.
    """
    checks.choice("variable", variable, _ENDEMIC_VARIABLES)
    mean, error = (samples.variable(result, variable + end, "endemic_state") for end in ("", "_se"))
    mean, ax = mean.where(np.isfinite(mean)), style.axes_or_new(ax)
    low = mean - 2 * error
    if variable == "lifetime":
        low = result["lifetime_low"]
    if variable == "prevalence":
        ax.yaxis.set_major_formatter(style.percent())
    else:
        style.logarithmic(ax, "y")
    data = style.not_empty(xr.Dataset({"mean": mean, "low": low, "high": mean + 2 * error}))
    x_label = draw_curves(ax, data, x, None, label)
    if threshold is not None:
        ax.axvline(threshold, color=style.GREY, linestyle="--", label="Threshold in theory")
    return style.finish(ax, x_label, _ENDEMIC_VARIABLES[variable])


def extinction(result: xr.Dataset, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """The share of the runs of `epidemic_curves` that have not yet died out, over time."""
    by_run = samples.variable(result, "extinction_time", "epidemic_curves")
    times = np.sort(samples.only_over(style.not_empty(by_run), "run").values)
    steps = np.unique([0, *times[np.isfinite(times)], result["time"].values.max(initial=0)])
    going, ax = 1 - np.searchsorted(times, steps, "right") / len(times), style.axes_or_new(ax)
    name = style.as_label(label or f"{len(times):,} runs")
    style.series(ax, steps, going, name, drawstyle="steps-post", marker="")
    ax.yaxis.set_major_formatter(style.percent())
    ax.set_ylim(0, 1.02)
    return style.finish(ax, "Time", "Runs that have not died out")


def collapse(results: xr.Dataset | Sequence[xr.Dataset], *, ax: Axes | None = None) -> Axes:
    """The curves of all sizes near the threshold, rescaled so that they should coincide.

    Parameters
    ----------
    results
        What `analysis.critical_point` returns, or what it takes.
    """
    is_fit = isinstance(results, xr.Dataset) and "width_exponent" in results
    fit = results if is_fit else analysis.critical_point(results)
    assert isinstance(fit, xr.Dataset)
    name, sizes, ax = fit.attrs["parameter"], fit["n_nodes"], style.axes_or_new(ax)
    x = (style.not_empty(fit)[name] - fit["threshold"]) * sizes ** fit["width_exponent"]
    y, error = (fit[f"mean_infected{end}"] / sizes ** fit["size_exponent"] for end in ("", "_se"))
    style.logarithmic(ax, "y")
    for size in np.unique(sizes):
        own = np.flatnonzero((sizes == size) & (fit["weight"] > _COUNTS_IN_THE_FIT))
        own = own[x.values[own].argsort()]
        ends = (y - 2 * error)[own], (y + 2 * error)[own]
        style.series(ax, x[own], y[own], f"N = {size:,}", ends)
    threshold, a, b = (
        with_error(float(fit[key]), float(fit[f"{key}_se"]))
        for key in ("threshold", "size_exponent", "width_exponent")
    )
    ax.set_title(f"Threshold {threshold},   a = {a},   b = {b}", fontsize="medium")
    x_label = f"({name.replace('_', ' ')} \N{MINUS SIGN} threshold) \N{MULTIPLICATION SIGN} Nᵇ"
    return style.finish(ax, x_label, "Mean number infected / Nᵃ")
