"""Figs. 1, 2 and 8: how runs spread over time and size."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..claims import Claim, Verdict, about, estimated, everywhere, near, within
from ..figures import Sheet, panels, points, power_of_ten, short_ticks, stacked
from ..lab import Lab, LabJob
from . import ensembles
from .ensembles import FAMILIES, PAPER_NODES, SCALE_FREE
from .statistics import EARLY_SIZE, between, curve, relative_sd

_OTHERS = [family for family in FAMILIES if family != SCALE_FREE]
_MID_TIME = ensembles.mid_time(SCALE_FREE)


def main_jobs(lab: Lab) -> list[LabJob]:
    return [ensembles.whole(lab)]


def other_jobs(lab: Lab) -> list[LabJob]:
    return [ensembles.whole(lab, family) for family in _OTHERS]


def plane(lab: Lab) -> Sheet:
    result = lab.result(ensembles.whole(lab))
    image, (left, right) = panels(1, 2, width=5, height=4)
    tables = _draw_plane(left, result)
    shares = curve(result[["infected_at"]], _share_above_mean)
    shown = shares.sel(time=slice(500, 20_000))
    points(right, shown.time, shown.value, shown.value_se, 0, "measured", markersize=3)
    right.plot(_MID_TIME, 0.15, "k*", markersize=9, label="published")
    right.set(xlabel="Time", ylabel="Share of runs above the mean size", ylim=(0, None))
    right.legend(loc="upper left", frameon=False)
    share = between(shares, _MID_TIME, _MID_TIME)[0][1]
    subject = "Share of runs above the mean I at t = 10,000"
    claim = near(subject, 0.15, share, 0.03).needing(PAPER_NODES, result.n_nodes)
    far_above = estimated(result[["infected_at"]].sel(time=_MID_TIME), _share_far_above_mean)
    if claim.verdict is Verdict.NOT_REPRODUCED:
        claim = replace(claim, remark=f"The share above the mean plus one sd is {far_above}.")
    caption = (
        "Exponent 2.75. The fastest and the slowest run are those to 100 infected nodes. The "
        "right panel is ours: it shows at which time the published share would hold."
    )
    return Sheet(image, {**tables, "share-above-mean": shares}, [claim], caption)


def _share_far_above_mean(result: xr.Dataset) -> xr.DataArray:
    sizes = result["infected_at"]
    return (sizes > sizes.mean() + sizes.std()).mean()


def _share_above_mean(result: xr.Dataset) -> xr.DataArray:
    sizes = result["infected_at"]
    return (sizes > sizes.mean("run")).mean("run")


def _draw_plane(ax: Any, result: xr.Dataset) -> dict[str, Any]:
    fastest, slowest = hs.analysis.extreme_runs(result, EARLY_SIZE)
    runs = {"Fastest run": fastest, "Slowest run": slowest}
    hs.plot.run_density(result, runs=runs, ax=ax)
    ax.set_xlim(100, float(result.time.max()))
    times = hs.analysis.time_summary(result)[["mean_time", "mean_time_se", "share_reached"]]
    for name, run in (("fastest", fastest), ("slowest", slowest)):
        times[name] = result.time_to_reach.sel(run=run, drop=True)
    return {
        "density": hs.analysis.run_density(result),
        "mean-size": hs.analysis.size_summary(result)[["mean_infected", "mean_infected_se"]],
        "mean-time": times,
    }


def distributions(lab: Lab) -> Sheet:
    results = {job.source.n_nodes: lab.result(job) for job in ensembles.each_size(lab)}
    result = results[max(results)]
    image, (of_size, of_time, size_spread, time_spread) = panels(2, 2, width=4.6, height=3.7)
    tables = _draw_distributions(of_size, of_time, result, _MID_TIME)
    sizes, times = {}, {}
    for series, (n_nodes, each) in enumerate(results.items()):
        sizes[n_nodes] = at = hs.analysis.size_summary(each)[["mean_infected", "sd_infected"]]
        points(size_spread, at.mean_infected, at.sd_infected, None, series, power_of_ten(n_nodes))
        times[n_nodes] = to = hs.analysis.time_summary(each)[["mean_time", "sd_time"]]
        points(time_spread, to.mean_time[1:], to.sd_time[1:], None, series, power_of_ten(n_nodes))
    time_spread.set(xlim=(1e3, 1e5), ylim=(1e3, 1e5))
    for ax, name in ((size_spread, "I at a time"), (time_spread, "t at a size")):
        ax.set(xscale="log", yscale="log", xlabel=f"Mean of {name}", ylabel=f"sd of {name}")
        ax.plot(ax.get_xlim(), ax.get_xlim(), "k:", label="sd = mean")
        ax.legend(loc="upper left", frameon=False, fontsize="small")
    size_sd = between(relative_sd(result, "infected_at"), _MID_TIME, _MID_TIME)[0][1]
    time_sd = between(relative_sd(result, "time_to_reach"), EARLY_SIZE)
    claims = [
        _inverse_law(result),
        within("sd / mean of I at t = 10,000", "sd about the mean", size_sd, 0.5, 2),
        everywhere("sd / mean of t, from I = 100", "sd well below the mean", time_sd, high=0.5),
    ]
    tables |= {"sd-of-size": stacked("n_nodes", sizes), "sd-of-time": stacked("n_nodes", times)}
    caption = (
        "Exponent 2.75. The lower panels are the paper's insets. We read 'about the mean' as "
        "within a factor of 2, and 'well below' as at most half."
    )
    claims = [claim.needing(PAPER_NODES, result.n_nodes) for claim in claims]
    return Sheet(image, tables, claims, caption)


def _draw_distributions(of_size: Any, of_time: Any, result: Any, time: float) -> dict[str, Any]:
    times, sizes = [time / 2, time, 1.5 * time], [10, EARLY_SIZE, result.n_nodes // 10]
    guide = np.array([10, result.n_nodes / 10])
    of_size.plot(guide, 1 / guide, "k:", label="1 / I")
    hs.plot.size_distribution(result, times, ax=of_size)
    hs.plot.time_distribution(result, sizes, ax=of_time)
    short_ticks(of_size)
    of_time.set_xlim(300, 2e5)
    by_time = {at: hs.analysis.size_distribution(result, at).density for at in times}
    by_size = {at: hs.analysis.time_distribution(result, at).density for at in sizes}
    return {
        "size-distribution": stacked("time", _bare(by_time)).to_dataframe().dropna(),
        "time-distribution": stacked("n_infected", _bare(by_size)).to_dataframe().dropna(),
    }


def _bare(densities: dict[Any, xr.DataArray]) -> dict[Any, xr.DataArray]:
    return {key: density.reset_coords(drop=True) for key, density in densities.items()}


def _inverse_law(result: xr.Dataset) -> Claim:
    largest = result.n_nodes // 10

    def power(runs: xr.Dataset) -> float:
        density = hs.analysis.size_distribution(runs, _MID_TIME, bins_a_decade=2).density
        density = density.sel(n_infected=slice(10, largest))
        density = density[density > 0]
        return float(np.polyfit(np.log(density.n_infected), np.log(density), 1)[0])

    subject = f"The power of I in P_t(I) at t = 10,000, from I = 10 to {largest:,}"
    return about(subject, -1, estimated(result[["infected_at"]], power))


def other_networks(lab: Lab) -> Sheet:
    image, axes = panels(4, 2, width=5, height=3.6)
    tables: dict[str, Any] = {}
    spreads = []
    for column, family in enumerate(_OTHERS):
        result, time = lab.result(ensembles.whole(lab, family)), ensembles.mid_time(family)
        top, of_size, of_time, bottom = axes[column::2]
        top.set_title(family)
        drawn = _draw_plane(top, result) | _draw_distributions(of_size, of_time, result, time)
        hs.plot.growth_after_hub(result, ax=bottom)
        drawn["growth"] = hs.analysis.growth_after_hub(result)
        tables |= {f"{family.replace(' ', '-')}-{name}": table for name, table in drawn.items()}
        spread = between(relative_sd(result, "time_to_reach"), EARLY_SIZE)[0][1]
        spreads.append(f"{spread} for {family}")
    caption = (
        "Figs. 1 and 2 and the fit of Fig. 3, for exponent 3.6 and for Erdos-Renyi networks. No "
        "published claim goes with this figure. At I = 100, sd / mean of t is "
        f"{' and '.join(spreads)}."
    )
    return Sheet(image, tables, [], caption)
