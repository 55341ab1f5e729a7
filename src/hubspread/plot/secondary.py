"""The figure of the measured R."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..analysis.samples import only_over, variable
from ..base import checks
from . import style

#: For each dimension: the variable over it, and the labels of the two axes.
_VIEWS = {
    "generation": ("r_by_generation", "Generation", "R: others that a case infects"),
    "time": ("r_by_time", "Time of the case's infection", "R: others that a case infects"),
    "n_secondary": ("distribution", "Others that a case infects", "Share of cases"),
    "interval": ("interval_distribution", "Generation interval", "Share per unit of time"),
}
_LARGEST_ERROR = 0.15  # of an R that is drawn, as a share of 1 or of a larger R


def secondary_cases(
    result: xr.Dataset,
    over: str = "generation",
    *,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The measured R from `secondary_cases`, with a band of two standard errors.

    R is drawn only where the runs give it an error, and that is small.

    Parameters
    ----------
    over
        "generation" or "time" for R, "n_secondary" for its distribution, or "interval" for the
        distribution of the generation interval.
    """
    name, x_label, y_label = _VIEWS[checks.choice("over", over, _VIEWS)]
    value, error = (
        only_over(variable(result, name + ending, "secondary_cases"), over)
        for ending in ("", "_se")
    )
    style.not_empty(result)
    ax, is_r = style.axes_or_new(ax), name.startswith("r_")
    if is_r:
        value = value.where(error <= _LARGEST_ERROR * np.maximum(1, value))
        ax.axhline(1, color=style.GREY, linewidth=0.8)
    if over == "interval" and value.size > 1:
        # As a density at the bins' centres, so that results with other bins can be compared.
        step = float(value[over][1])
        value = value + value[0].item() * (value[over] == step)
        value, error = (
            x[1:].assign_coords(interval=x[over][1:] - step / 2) / step for x in (value, error)
        )
    if over == "n_secondary":
        ax.set_yscale("log")
        if value[over].max() > 30:
            ax.set_xscale("symlog", linthresh=1, linscale=0.3)
            ax.xaxis.set_major_formatter(style.plain_tick)
        style.series(
            ax,
            value[over],
            value.where(value > 0),
            style.as_label(label),
            linestyle="",
            markevery=1,
        )
    else:
        ends = (value - 2 * error).clip(0), value + 2 * error
        style.series(ax, value[over], value, style.as_label(label), ends)
        ax.update_datalim([(0, 0)])
    if not is_r:
        ax.yaxis.set_major_formatter(style.percent())
    if over in ("generation", "n_secondary") and ax.get_xscale() == "linear":
        ax.locator_params("x", integer=True)
    return style.finish(ax, x_label, y_label)
