"""Figures of outbreak sizes and probabilities.

The band around a chance is its 95% interval; that around a size spans two standard errors each way.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .. import analysis
from ..analysis import samples
from ..base import checks
from ..base.arrays import Floats
from ..base.errors import InputError
from ..results.intervals import chance_interval, share_interval
from ..results.outbreak import Outbreak
from . import style
from .style import as_label, series

_VARIABLES = {
    "infected": "Mean share ever infected",
    "removed": "Mean share removed, not isolated",
    "isolated": "Mean share isolated",
    "vaccinated": "Mean share vaccinated",
    "major_size": "Share infected in a major outbreak",
    "outbreak_probability": "Chance of a major outbreak",
}
_PARAMETERS = {"fraction": "Share of index cases", "n_nodes": "Nodes"}
#: A continuous onset rises at most as a square root, whose first step is 2.4 times its second.
_JUMP_STEEPNESS, _SMALLEST_JUMP = 3, 0.01
#: By class name: what to call each measure, and its look, which is the same in every figure.
MEASURES = {
    "None": ("No measure", style.LOOKS[6]),
    "Quarantine": ("Quarantine", style.LOOKS[1]),
    "RandomVaccination": ("Random vaccination", style.LOOKS[0]),
    "AcquaintanceVaccination": ("Acquaintance vaccination", style.LOOKS[2]),
    "TargetedVaccination": ("Targeted vaccination", style.LOOKS[3]),
}


def _with_band(result: xr.Dataset, name: str) -> xr.Dataset:
    checks.choice("variable", name, _VARIABLES)
    mean, error = (samples.variable(result, name + end, "outbreak_sizes") for end in ("", "_se"))
    low, high = (mean - 2 * error).clip(0), (mean + 2 * error).clip(max=1)
    if name == "outbreak_probability" and "provenance" in result.attrs:
        low, high = chance_interval(result)
    return style.not_empty(xr.Dataset({"mean": mean, "low": low, "high": high}))


def _curves(data: xr.Dataset, x: str | None) -> tuple[str, list[dict[str, Any]]]:
    """The dimension to draw against, and the selection that makes each curve."""
    varied = [str(name) for name in data["mean"].dims]
    numeric = [name for name in varied if data[name].dtype.kind in "iuf"]
    if not numeric:
        raise InputError("result has no parameter to draw against; give one as a sequence.")
    x = max(numeric, key=data.sizes.__getitem__) if x is None else checks.choice("x", x, numeric)
    others = [name for name in varied if name != x and data.sizes[name] > 1]
    if len(others) > 1:
        raise InputError(
            f"result varies {' and '.join(others)} besides {x}; choose a value of all but one, "
            f"as in result.sel({others[0]}=...)."
        )
    return x, [{name: value} for name in others for value in data[name].values.tolist()] or [{}]


def _name_and_look(chosen: dict[str, Any]) -> tuple[str | None, style.Look | None]:
    for name, value in chosen.items():
        if isinstance(value, str):
            return MEASURES.get(value, (value, None))
        number = value if float(value).is_integer() else float(f"{value:.4g}")
        return f"{name.replace('_', ' ')} {style.plain_tick(number)}", None
    return None, None


def _broken_at_jumps(x: Floats, curve: xr.DataArray) -> tuple[Floats, Floats]:
    """Where the theory can jump, a step far steeper than both its neighbours becomes a gap."""
    x, y = x.astype(np.float64), curve.values
    if not curve.attrs.get("may_jump") or len(x) < 3:
        return x, y
    steps = np.abs(np.diff(y))
    slopes = np.pad(steps / np.diff(x).clip(min=1e-300), 1, mode="reflect")
    is_steep = slopes[1:-1] > _JUMP_STEEPNESS * np.maximum(slopes[:-2], slopes[2:])
    jumps = 1 + np.flatnonzero(is_steep & (steps > _SMALLEST_JUMP))
    return np.insert(x, jumps, x[jumps]), np.insert(y, jumps, np.nan)


def draw_curves(
    ax: Axes, data: xr.Dataset, x: str | None, theory: xr.DataArray | None, label: str | None
) -> str:
    """Draw ``mean`` between ``low`` and ``high``, and return the label of the x-axis."""
    x, curves = _curves(data, x)
    for chosen in curves:
        mean, *ends = (samples.only_over(part.sel(chosen), x).sortby(x) for part in data.values())
        name, look = _name_and_look(chosen)
        name = as_label(label, name) or ("" if theory is None else "Simulation")
        colour = series(ax, mean[x], mean, name, ends, look)
        if theory is not None:
            shared = {key: value for key, value in chosen.items() if key in theory.dims}
            if all(value in theory[key].values.tolist() for key, value in shared.items()):
                predicted = samples.only_over(theory.sel(shared), x).sortby(x)
                style.dashed(ax, *_broken_at_jumps(predicted[x].values, predicted), colour)
    return _PARAMETERS.get(x, x.replace("_", " ").capitalize())


def outbreak_size(
    result: xr.Dataset,
    variable: str = "infected",
    *,
    x: str | None = None,
    theory: xr.DataArray | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Outbreak size against a parameter, with one curve for each value of a second one.

    Parameters
    ----------
    result
        From `outbreak_sizes` or `compare_measures`.
    variable
        "infected", "removed", "isolated", "vaccinated" or "major_size".
    x
        The parameter to draw against; by default the one with the most values.
    theory
        Over the same parameters: `theory.mean_fraction` for "infected", `theory.final_size`
        for "major_size". It may have its own values of ``x``, and lack some curves.

    Examples
    --------
    >>> import hubspread as hs
    >>> from matplotlib.figure import Figure
    >>> net, model = hs.ErdosRenyi(200, 4), hs.DiscreteSIR([0.2, 0.5, 0.8])
    >>> sizes = hs.outbreak_sizes(net, model, runs=20, seed=1)
    >>> expected = hs.theory.mean_fraction(net, model)
    >>> hs.plot.outbreak_size(sizes, theory=expected, ax=Figure().subplots()).get_xlabel()
    'Transmissibility'
    """
    data, ax = _with_band(result, variable), style.axes_or_new(ax)
    x_label = draw_curves(ax, data, x, theory, label)
    ax.yaxis.set_major_formatter(style.percent())
    return style.finish(ax, x_label, _VARIABLES[variable])


def outbreak_probability(
    result: xr.Dataset,
    *,
    x: str | None = None,
    theory: xr.DataArray | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """As `outbreak_size`, for the chance of a major outbreak; the axis says what is major."""
    ax = outbreak_size(result, "outbreak_probability", x=x, theory=theory, label=label, ax=ax)
    ax.set_ylabel(chance_label(result))
    return ax


def chance_label(result: xr.Dataset) -> str:
    if "major" not in result.attrs:
        return _VARIABLES["outbreak_probability"]
    counted = result.attrs.get("major_by", "infected")
    return f"Chance that over {100 * result.attrs['major']:.3g}% are {counted}"


def measures(
    result: xr.Dataset,
    variable: str = "infected",
    *,
    against: str = "effort",
    theory: xr.Dataset | None = None,
    ax: Axes | None = None,
) -> Axes:
    """What each measure achieves, against its effort or against what it costs.

    Parameters
    ----------
    result
        From `compare_measures`, at one value of the model's parameters.
    variable
        "infected" (ever), "removed", or another of `outbreak_size`.
    against
        "effort" (detection or coverage), or "people": the mean number isolated or vaccinated.
        Points are joined in order of effort, so a quarantine's curve may turn back: more
        detection makes outbreaks smaller, and then fewer people are isolated.
    theory
        Predictions over ``measure`` and ``effort``, named as the result's variables. It may have
        its own efforts, and lack some measures.
    """
    by_people = checks.choice("against", against, ("effort", "people")) == "people"
    data = _with_band(result, variable)
    data["people"] = _affected(result) * result.n_nodes
    data = data.map(lambda part: samples.only_over(part, "measure", "effort")).sortby("effort")
    ax = style.axes_or_new(ax)
    for measure in data["measure"].values.tolist():
        curve, (name, look) = data.sel(measure=measure), _name_and_look({"measure": measure})
        x, mean, ends = curve[against], curve["mean"], (curve["low"], curve["high"])
        colour = series(ax, x, mean, as_label(name), None if by_people else ends, look)
        if by_people:
            ax.vlines(x, *ends, colour, linewidth=1)
        if theory is not None and measure in theory["measure"].values:
            line = theory.sel(measure=measure).sortby("effort")
            x = _affected(line) * result.n_nodes if by_people else line["effort"]
            style.dashed(ax, x.squeeze(), samples.only_over(line[variable], "effort"), colour)
    ax.yaxis.set_major_formatter(style.percent())
    ax.xaxis.set_major_formatter(style.plain_tick if by_people else style.percent())
    ax.locator_params("x", nbins=5)
    cost = "Nodes isolated or vaccinated, mean" if by_people else "Effort: detection or coverage"
    return style.finish(ax, cost, _VARIABLES[variable])


def _affected(shares: xr.Dataset) -> xr.DataArray:
    return shares["isolated"] + shares["vaccinated"]


def boosted_share(
    outbreaks: Outbreak | Iterable[Outbreak], *, label: str | None = None, ax: Axes | None = None
) -> Axes:
    """`analysis.boosted_share` of `Synergy` outbreaks, against degree."""
    listed = list(outbreaks) if isinstance(outbreaks, Iterable) else [outbreaks]
    table, ax = analysis.boosted_share(listed), style.axes_or_new(ax)
    table = table.dropna("degree", subset=["share"])
    style.logarithmic(ax, "x")
    ends = share_interval(table["share"], table["n_infections"], table["share_se"], len(listed))
    series(ax, table["degree"], table["share"], as_label(label), ends)
    ax.set_ylim(-0.03, 1.03)
    ax.yaxis.set_major_formatter(style.percent())
    return style.finish(ax, "Links of the infected node (degree)", "Infected by a boosted exposure")
