"""Figs. 5, 6 and 10: relative fluctuations, and the ratio of the two means."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import hubspread as hs

from ..claims import along, estimated, everywhere, power_fit, within
from ..figures import (
    COLOURS,
    Sheet,
    legend_above,
    panels,
    points,
    power_of_ten,
    short_ticks,
    stacked,
)
from ..lab import Lab, LabJob
from . import ensembles
from .ensembles import FAMILIES, FIRST_NODES, PAPER_NODES, SCALE_FREE
from .statistics import between, curve, relative_sd

_DOUBLING = round(math.log10(2), 2)  # the power of N that doubles a value over a decade


def jobs_of_both(lab: Lab) -> list[LabJob]:
    return [*ensembles.each_size(lab), ensembles.first_nodes(lab)]


def of_both(lab: Lab) -> Sheet:
    image, (left, middle, right) = panels(1, 3, width=4.1, height=3.9)
    sizes, times = {}, {}
    for job in ensembles.each_size(lab):
        result, n_nodes = lab.result(job), job.source.n_nodes
        hs.plot.fluctuations(result, "size", label=f"N = {n_nodes:,}", ax=left)
        hs.plot.fluctuations(result, "time", label=f"N = {n_nodes:,}", ax=middle)
        sizes[n_nodes] = relative_sd(result, "infected_at")
        times[n_nodes] = relative_sd(result, "time_to_reach")
    short_ticks(middle)
    first, last = _draw_region(right, result, times[n_nodes].value)
    early = relative_sd(lab.result(ensembles.first_nodes(lab)), "time_to_reach")
    claims = [
        everywhere(
            "sd / mean of I, for 500 < t < 20,000",
            "sd at least the mean",
            between(sizes[n_nodes], 501, 19_999),
            low=1,
        ).needing(PAPER_NODES, n_nodes),
        everywhere(
            "sd / mean of t, from I = 3",
            "the mean time is usable from I = 3",
            between(early, 3) + between(times[n_nodes], FIRST_NODES + 1),
            high=1,
        ).needing(PAPER_NODES, n_nodes),
    ]
    caption = (
        "Exponent 2.75. A mean is called meaningful where the standard deviation is below it. "
        "The right panel and the claims are for the largest networks, on which the sd of I is "
        f"at least its mean from t = {first:,.0f} to {last:,.0f}. Up to I = {FIRST_NODES} the "
        "claim about t rests on many short runs."
    )
    tables = {"size": stacked("n_nodes", sizes), "time": stacked("n_nodes", times), "early": early}
    return Sheet(image, tables, claims, caption)


def _draw_region(ax: Any, result: xr.Dataset, time_spread: xr.DataArray) -> list[float]:
    """Returns the first and the last time at which the mean size misleads."""
    found = hs.analysis.fluctuations(result)
    span = [float(found.misleading_from), float(found.misleading_until)]
    usable = float(time_spread.n_infected.where(time_spread < 1).min())
    look = {"color": COLOURS[5], "alpha": 0.3, "linewidth": 0}
    ax.fill_between(span, usable, result.n_nodes, label="Only the mean time is meaningful", **look)
    mean_size, mean_time = result.infected_at.mean("run"), result.time_to_reach.mean("run")[1:]
    ax.plot(result.time, mean_size, "--", color=COLOURS[1], label="Mean size at each time")
    ax.plot(mean_time, mean_time.n_infected, color=COLOURS[0], label="Mean time to each size")
    ax.set(xscale="log", yscale="log", xlabel="Time", ylabel="Nodes infected")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), frameon=False, fontsize="small")
    return span


def ratio_jobs(lab: Lab) -> list[LabJob]:
    return [job for family in FAMILIES for job in ensembles.each_size(lab, family)]


def ratio(lab: Lab) -> Sheet:
    image, (left, right) = panels(1, 2, width=4.4, height=3.5)
    curves, peaks, claims = [], [], []
    for series, family in enumerate(FAMILIES):
        jobs = ensembles.each_size(lab, family)
        studies = [lab.result(job)[["infected_at", "time_to_reach"]] for job in jobs]
        scaled = _scaled_ratio(jobs[-1], studies[-1])
        look = {"linestyle": "-", "markersize": 2}
        points(left, scaled.time, scaled.value, scaled.value_se, series, family, **look)
        curves.append(scaled.rename(time="time_over_t_c").to_dataframe().assign(network=family))
        if family == SCALE_FREE:
            middle = scaled.sel(time=slice(0.1, 2))
            values = along("t / t_c = {:.2f}", middle.value, middle.value_se)
            subject = f"{family}: the ratio, for 0.1 < t / t_c < 2"
            claims.append(everywhere(subject, "well above 1", values, low=1.5))
        found = [estimated(runs, lambda at: hs.analysis.mean_ratio(at).max()) for runs in studies]
        sizes, (heights, errors, _) = ensembles.network_sizes(lab), np.transpose(found)
        points(right, sizes, heights, errors, series, linestyle="-")
        columns = {"n_nodes": sizes, "largest_ratio": heights, "largest_ratio_se": errors}
        peaks.append(pd.DataFrame({"network": family, **columns}))
        subject, power = (
            f"{family}: the power of N in the maximum",
            power_fit(sizes, heights, errors),
        )
        if family == SCALE_FREE:
            claims.append(within(subject, "grows fast with N", power, low=_DOUBLING))
        else:
            claims.append(within(subject, "does not grow fast with N", power, high=_DOUBLING))
    left.axhline(1, color="0.4", linestyle=":")
    left.set(xscale="log", yscale="log", xlabel="$t / t_c$", title=power_of_ten(sizes[-1]))
    left.set_ylabel("Mean size / size with this mean time")
    right.set(xscale="log", yscale="log", xlabel="Nodes, N", ylabel="Maximum of that ratio")
    legend_above(image)
    caption = (
        "t_c is the mean time to I_c = 2L / k_max. We read 'well above 1' as at least 1.5, and "
        "'grows fast' as at least doubling for ten times the nodes."
    )
    tables = {"ratio": pd.concat(curves).reset_index(), "maximum": pd.concat(peaks)}
    return Sheet(
        image, tables, [claim.needing(PAPER_NODES, sizes[-1]) for claim in claims], caption
    )


def _scaled_ratio(job: LabJob, runs: xr.Dataset) -> xr.Dataset:
    """The ratio of the two means, with time in units of t_c."""
    crossover, times = hs.theory.timing.crossover_size(job.source), runs.time_to_reach.mean("run")
    unit = np.interp(np.log(crossover), np.log(times.n_infected), times)
    ratios = curve(runs, hs.analysis.mean_ratio).dropna("time")
    return ratios.assign_coords(time=ratios.time / unit)


def of_boundary(lab: Lab) -> Sheet:
    image, (ax,) = panels(1, 1, width=6, height=3.8)
    tables, claims = {}, []
    for family in FAMILIES:
        result = lab.result(ensembles.whole(lab, family))
        hs.plot.fluctuations(result, "boundary", label=family, ax=ax)
        tables[family] = relative_sd(result, "boundary")
        subject, large = f"{family}: sd / mean of B, from I = 1,000", between(tables[family], 1000)
        claims.append(everywhere(subject, "small unless I is small", large, high=0.25))
    short_ticks(ax)
    caption = (
        "B counts the links from infected to susceptible nodes. We read 'small' as at most a "
        "quarter, and a small I as under 1,000."
    )
    return Sheet(image, {"boundary": stacked("network", tables)}, claims, caption)
