"""The report's own figures. Each draws a table of plain columns, which the page offers as CSV."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..base.text import printable, shortened
from ..base.words import percent
from . import style
from .style import Look, as_label, series

_CHANCE = "Chance of a major outbreak"
_RISK = "Chance of being infected"


def _limit(ax: Axes, risk: float, line: str) -> None:
    label = f"Acceptable risk, {percent(risk)}"
    getattr(ax, line)(risk, color=style.GREY, linestyle=":", linewidth=1.2, label=label)


def plan_bars(
    table: Any, looks: Sequence[Look], costs: Sequence[str], risk: float, ax: Axes
) -> None:
    """Each plan's chance of a major outbreak. Names stand above the bars, to fit a phone."""
    rows, chance = np.arange(len(table)), table["outbreak_probability"]
    ax.barh(rows, chance, 0.3, color=[look.colour for look in looks])
    ax.hlines(rows, table["low"], table["high"], style.GREY, linewidth=1.5)
    ax.axvline(risk, color=style.GREY, linestyle=":", linewidth=1.2, zorder=0)
    ground = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    for row, name, cost, high in zip(rows, table["plan"], costs, table["high"], strict=True):
        if len(name := printable(str(name))) > 52:  # plans from one list differ in their endings
            name = f"{name[:27]}\N{HORIZONTAL ELLIPSIS}{name[-24:]}"
        ax.text(0, row - 0.22, name, va="bottom", parse_math=False, bbox=ground)
        ax.annotate(
            cost,
            (max(high, risk), row),
            (5, 0),
            textcoords="offset points",
            va="center",
            color="#555",
            fontsize="small",
        )
    ax.set(xlim=(0, 1.3 * max(table["high"].max(), risk)), ylim=(len(rows) - 0.6, -0.75), yticks=[])
    ax.set_xticks([tick for tick in ax.get_xticks() if tick <= min(1, ax.get_xlim()[1])])
    ax.xaxis.set_major_formatter(style.percent())
    style.finish(ax, _CHANCE, "").grid(False)
    ax.spines["left"].set_visible(False)


def time_to_sizes(table: Any, unit: str, noun: str, ax: Axes) -> None:
    """The median time to reach each size, and the range that holds 90% of the outbreaks."""
    sizes = table["n_infected"]
    series(ax, table["median"], sizes, "Typical outbreak", look=style.LOOKS[6], marker="")
    if table["p5"].notna().any():
        ends, name = (table["p5"], table["p95"]), "9 in 10 outbreaks"
        ax.fill_betweenx(sizes, ends[0], ends[1], color=style.GREY, alpha=0.25, lw=0, label=name)
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.yaxis.set_major_formatter(style.plain_tick)
    ax.locator_params(integer=True)
    style.finish(ax, f"{unit.capitalize()}s after the first infection", noun)


def risk_by_group(table: Any, attribute: str, ax: Axes) -> None:
    rows = np.arange(len(table))
    ax.barh(rows, table["risk"], 0.6, color="#bbb", label="Average in the group")
    ends = table["lowest_risk"], table["highest_risk"]
    ax.hlines(rows, *ends, style.BLACK, linewidth=1.2, label="Range in the group")
    names = [as_label(shortened(name)[:20]) for name in table["group"]]
    ax.set_yticks(rows, names, parse_math=False, fontsize="small" if len(rows) > 15 else None)
    ax.invert_yaxis()
    ax.xaxis.set_major_formatter(style.percent())
    style.finish(ax, _RISK, (attribute[:1].upper() + attribute[1:])[:30]).grid(False, axis="y")


def risk_by_degree(table: Any, ax: Axes) -> None:
    style.logarithmic(ax, "x")
    ends = table["lowest_risk"], table["highest_risk"]
    series(ax, table["mean_degree"], table["risk"], "", ends, style.LOOKS[6])
    ax.set_ylim(bottom=0)
    ax.yaxis.set_major_formatter(style.percent())
    style.finish(ax, "Number of contacts (degree)", _RISK)


def chance_by_effort(table: Any, looks: Mapping[str, Look], risk: float, ax: Axes) -> None:
    for name, curve in table.groupby("measure", sort=False):
        ends = curve["low"], curve["high"]
        series(ax, curve["effort"], curve["outbreak_probability"], name, ends, looks[name])
    _limit(ax, risk, "axhline")
    ax.set(xlim=(0, 1), ylim=(0, None))
    ax.xaxis.set_major_formatter(style.percent())
    ax.yaxis.set_major_formatter(style.percent())
    style.finish(ax, "Share of people vaccinated, or of cases found", _CHANCE)
