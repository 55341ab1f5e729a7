"""Figures of what plans avert and cost, and of what was chosen."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..analysis.plans import judge_plans, priced, separate_costs
from ..analysis.samples import only_over, variable
from ..base.words import amount
from ..results.paired import paired_difference
from . import style

_AXES = {
    "person_time": "Person-days in isolation or quarantine",
    "person_time_well": "Person-days in quarantine while well",
    "isolated": "People isolated or quarantined",
    "tests": "Tests",
    "doses": "Doses",
}
_NOUNS = {"person_time": "person-days held", "isolated": "people held"}
_RULES = {"chosen": "The chosen nodes", "degree": "Most contact", "random": "Random nodes"}
_ROLES = {
    "The best": style.BLUE,
    "Cannot be told from the best": style.SKY,
    "Clearly worse": style.GREY,
    "Over the budget": style.RED,
}
_MOST_BARS = 10


def plans(
    result: xr.Dataset,
    cost: str | Mapping[str, float] | None = None,
    *,
    looks: Mapping[str, tuple[str, str]] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The infections that each plan averts, against its cost, with 95% intervals.

    A ring marks the plans that no other beats, as `analysis.judge_plans` decides it.

    Parameters
    ----------
    result
        From `compare_plans`. Infections averted count from its first plan.
    cost
        One outcome, or prices for several. By default the axis shows the time held (if no plan
        has any, the tests or doses), the legend gives the other costs, and all of them count.
    looks
        A colour and a marker for some of the plans, by name.
    """
    by_run = variable(style.not_empty(result), "by_run", "compare_plans")
    by_run = only_over(by_run, "plan", "run", "outcome")
    unbeaten, means = judge_plans(result, cost)["unbeaten"].values, by_run.mean("run")
    used = [name for name in separate_costs(result) if means.sel(outcome=name).any()]
    cost, others = (cost, []) if cost else ((used or ["doses"])[0], used[1:])
    networks, names = len(np.unique(result["network"])), by_run["plan"].values.tolist()
    costs = priced(by_run, cost).values[..., None]
    infections = by_run.sel(outcome=["infections"]).values
    x, _, x_margin = paired_difference(costs, 0 * costs, 0, networks)
    y, _, y_margin = paired_difference(infections[:1], infections, 0, networks)
    y_margin[0], ax = 0, style.axes_or_new(ax)
    for row, name in enumerate(names):
        colour, marker = (looks or {}).get(name) or _look(row)
        further = {_NOUNS.get(o, o): float(means.sel(outcome=o)[row]) for o in others}
        aside = ", ".join(f"{amount(count, 2)} {noun}" for noun, count in further.items() if count)
        label = style.as_label(f"{name} ({aside})" if aside else name)
        ax.errorbar(x[row], y[row], y_margin[row], x_margin[row], fmt="none", color=colour, lw=1.2)
        ax.plot(x[row], y[row], color=colour, marker=marker, linestyle="", label=label)
    ring = "No other plan clearly beats it"
    ax.plot(x[unbeaten], y[unbeaten], "o", ms=15, mfc="none", mec=style.BLACK, mew=0.8, label=ring)
    ax.margins(0.08)
    ax.xaxis.set_major_formatter(style.plain_tick)
    ax.yaxis.set_major_formatter(style.plain_tick)
    x_label = _AXES[cost] if isinstance(cost, str) else "Cost at the given prices"
    return style.finish(ax, f"{x_label} (mean)", "Infections averted (mean)")


def choice(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """What `choose_nodes` or `best_plan` chose, beside its rivals, with 95% intervals.

    For `best_plan` it shows what was minimised, for the first ten finalists.
    """
    ax = style.axes_or_new(ax)
    if "tied" in style.not_empty(result):
        result, goal = result.isel(plan=slice(_MOST_BARS)), result.attrs["minimise"]
        names, stem, result = list(result["plan"].values), "average", result.sel(outcome=goal)
        kinds = [~result["within_budget"], result["plan"] == result.attrs["best"], result["tied"]]
        roles = np.take(list(_ROLES), np.select(kinds, [3, 0, 1], 2))
        names = [
            f"{x} (over the budget)" if over else x for x, over in zip(names, kinds[0], strict=True)
        ]
        bars = [(roles == role, colour, role) for role, colour in _ROLES.items() if role in roles]
    else:
        rules = only_over(variable(result, "infections", "choose_nodes"), "rule")["rule"].values
        names, stem, goal = [_RULES[rule] for rule in rules], "infections", "infections"
        bars = [(rules == "chosen", style.BLUE, ""), (rules != "chosen", style.GREY, "")]
    means, lows, highs = (result[stem + end].values.ravel() for end in ("", "_low", "_high"))
    rows = np.arange(len(names))
    for shown, colour, label in bars:
        ax.barh(rows[shown], means[shown], 0.35, color=colour, label=label)
    ax.hlines(rows, lows, highs, style.BLACK, linewidth=1.2)
    for row, name, mean in zip(rows, names, means, strict=True):
        text = style.as_label(f"{name}: {amount(mean)}")
        ax.text(0, row - 0.22, f" {text}", va="bottom", fontsize="small", parse_math=False)
    ax.set(xlim=(0, None), ylim=(max(len(rows), 3) - 0.5, -0.8), yticks=[])
    ax.xaxis.set_major_formatter(style.plain_tick)
    return style.finish(ax, f"{_AXES.get(goal, goal.replace('_', ' ').capitalize())} (mean)", "")


def _look(row: int) -> tuple[str, str]:
    """The baseline is grey. Once the colours are used up, they come back with other markers."""
    if row == 0:
        return style.GREY, "o"
    turn, place = divmod(row - 1, len(style.LOOKS))
    return style.LOOKS[place].colour, style.LOOKS[(place + turn + 1) % len(style.LOOKS)].marker
