"""How fast must a quarantine be?"""

import json
import math
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.words import amount, days, percent
from ..findings.estimates import Estimate, with_errors
from .answer import Answer, columns_of


def add_longest_delays(answer: Answer, result: xr.Dataset, aside: str = "") -> None:
    answer.facts["risk"] = result.attrs["risk"]
    answer.add_points(
        f"To keep the chance of a major outbreak to {percent(result.attrs['risk'])}{aside}, "
        "counting the delay from infection to isolation:",
        (
            f"At {percent(share)} detection, {_delay_told(result.sel(detection=share))}."
            for share in result["detection"].values
        ),
    )
    names = [name + end for name in ("delay", "shortest_delay") for end in ("", "_low", "_high")]
    answer.add_table("longest_delay", "", columns_of(dict(result[names])), shown=0)
    has_shortest = (result["shortest_delay_high"].fillna(result["shortest_delay"]) > 0).any()
    title = "Longest fixed delay, and its 95% interval"
    title += " (a hyphen means that none was found)" * bool(result["delay_low"].isnull().any())
    answer.add_view(title, columns_of(dict(result[names if has_shortest else names[:3]])))


def add_delay_map(answer: Answer, result: xr.Dataset, longest: xr.Dataset) -> None:
    """A distribution of delays gives one row for each detection, and no figure."""
    runs, is_fixed = json.loads(result.attrs["provenance"])["runs"], "delay" in result.dims
    title = f"Chance of a major outbreak under quarantine, from {runs:,} runs each"
    columns = with_errors(result, "outbreak_probability", "infected", "isolated")
    for name, share in with_errors(result, "quarantine_time").items():
        columns[name.replace("quarantine", "person")] = share * result.attrs["n_nodes"]
    answer.add_table("delay_map", title, columns_of(columns), shown=0 if is_fixed else None)
    if not is_fixed:
        return
    view: dict[str, Any] = {}
    for detection in result["detection"].values:
        chance = with_errors(result.sel(detection=detection, drop=True), "outbreak_probability")
        name = f"detection {detection:.10g}"
        view |= dict(zip((name, f"{name}_se"), chance.values(), strict=True))
    answer.add_view(title, columns_of(view))
    answer.add_figure("delay_map", partial(hs.plot.delay_map, result, longest=longest))


def _delay_told(row: xr.Dataset) -> str:
    """The delays that meet the risk."""
    delay, low, high = Estimate.of(row, "delay")
    if math.isnan(high):
        return "no delay is safe, not even immediate isolation"
    most = "no limit" if high == math.inf else days(high)
    if math.isnan(delay):
        return f"no delay seems safe, but these runs cannot rule one out (upper bound: {most})"
    if low == math.inf:
        return "any delay will do, as the risk is met without quarantine"
    sure = "more runs are needed to be sure"
    if delay == math.inf:
        if math.isnan(low):
            return "these runs cannot tell whether quarantine is needed"
        sure = f"only delays up to {days(low)} are sure to do"
        text = f"the risk seems to be met without quarantine, but {sure}"
    else:
        ends = f"upper bound: {most}; {sure} that any is safe"
        ends = ends if math.isnan(low) else f"{amount(low)} to {most}"
        told = f"{days(delay)} ({ends})"
        if math.isfinite(low + high):
            told = Estimate(delay, low, high).format(amount, " days")
        text = f"the longest safe delay is {told}"
    first = Estimate.of(row, "shortest_delay")
    if first.low > 0:
        cause = "shorter delays fail, because the isolation ends too early"
        return f"{text}, and the shortest is {first.format(amount, ' days')}: {cause}"
    if first.value > 0 or first.high > 0:
        return f"{text}; delays shorter than {days(np.fmax(first.value, first.high))} may fail"
    return text
