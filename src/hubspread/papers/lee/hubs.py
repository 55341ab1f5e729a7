"""Figs. 3, 7 and 9: the first hub."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import hubspread as hs

from ..claims import (
    Claim,
    Measured,
    about,
    best_reading,
    estimated,
    everywhere,
    near,
    roughly,
    within,
)
from ..figures import COLOURS, Sheet, panels, points, stacked
from ..lab import Lab, LabJob
from . import ensembles
from .ensembles import FAMILIES, PAPER_NODES, SCALE_FREE
from .statistics import EARLY_SIZE

_DRAWN_NODES = 80
_WINDOW = 5000  # the published Delta
#: The published mean and standard deviation of ln t_hub.
_LOG_HUB_TIMES = dict(zip(FAMILIES, [(9.01, 0.78), (9.74, 0.41), (8.12, 1.22)], strict=True))
_FITTED_WINDOWS = range(500, _WINDOW + 1, 500)
_UNIFORM, _FIXED_HUB_DEGREE = "Erdos-Renyi", 6
_MID_TIME = ensembles.mid_time(SCALE_FREE)
_GIVEN_HUB_TIMES, _HALF_WIDTH = range(2000, 10_000, 1000), 250
_FEWEST_RUNS = 30  # in a group whose mean is shown


def growth(lab: Lab) -> Sheet:
    job = ensembles.whole(lab)
    result = lab.result(job)
    image, (*trees, fitted, longer) = panels(2, 2, width=4.6, height=3.8)
    tables: dict[str, Any] = {}
    extremes = hs.analysis.extreme_runs(result, EARLY_SIZE)
    for ax, name, run in zip(trees, ("fastest", "slowest"), extremes, strict=True):
        outbreak = hs.replay(job.source, result, run, size=_DRAWN_NODES)
        hs.plot.transmission_tree(outbreak, first=_DRAWN_NODES, ax=ax)
        tables[name] = table = outbreak.to_dataframe()
        table["degree"] = hs.as_network(outbreak.network).degrees[table.node]
        ax.set_title(f"The {name} run, to t = {table.time.max():,.0f}")
    hs.plot.growth_after_hub(result, _WINDOW, ax=fitted)
    tables["fit"] = fit = hs.analysis.growth_after_hub(result, _WINDOW)
    runs, rate = result[["time_to_reach", "hub_time"]], float(fit.growth_rate)
    tables["growth-rate"] = rates = _local_rates(runs)
    longer.plot(rates.lag, rates, color=COLOURS[0], label="measured")
    longer.axhline(rate, color="k", linestyle="--", linewidth=1, label="fitted $a_1$")
    longer.axhline(rate / 2, color="k", linestyle=":", linewidth=1, label="$a_1 / 2$")
    longer.set(xlabel="Time since the first hub's infection", ylabel="Slope of the mean of ln I")
    longer.set_ylim(0, 1.3 * float(rates.max()))
    longer.legend(loc="upper center", ncols=3, frameon=False, fontsize="small")
    scales = [(f"window = {window:,}", _time_scale(runs, window)) for window in _FITTED_WINDOWS]
    claims = [
        everywhere(
            "1 / a1, fitted over a window of time after the first hub",
            "about 500",
            scales,
            *roughly(500),
        ),
        about(
            "Delta: the time after the first hub at which the slope of ln I falls to a1 / 2",
            _WINDOW,
            estimated(runs, lambda some: _falls_to(_local_rates(some), rate / 2)),
        ),
    ]
    caption = (
        "Exponent 2.75. Above: the first 80 nodes of the fastest and the slowest run to I = 100, "
        "with area by degree. Below: ln I = a0 + a1 (t - t_hub) fitted over the published Delta, "
        "and the slope over twice as long. The rule that measures Delta is ours. The slope "
        "changes within Delta, so 1 / a1 is tested for windows up to Delta."
    )
    claims = [claim.needing(PAPER_NODES, result.n_nodes) for claim in claims]
    return Sheet(image, tables, claims, caption)


def _time_scale(runs: xr.Dataset, window: float) -> Measured:
    fit = hs.analysis.growth_after_hub(runs, window)
    return Measured(1 / float(fit.growth_rate), float(fit.growth_rate_se / fit.growth_rate**2))


def _local_rates(runs: xr.Dataset) -> xr.DataArray:
    logs = hs.analysis.growth_after_hub(runs, 2 * _WINDOW)["mean_log_infected"]
    return logs.differentiate("lag").rename("slope")


def _falls_to(rates: xr.DataArray, level: float) -> float:
    falling = rates[int(rates.values.argmax()) :]
    lowest_yet = np.minimum.accumulate(falling.values)
    return float(np.interp(-level, -lowest_yet, falling.lag, right=np.nan))


def hub_time_jobs(lab: Lab) -> list[LabJob]:
    first_hubs = (ensembles.first_hub(lab, family) for family in FAMILIES)
    return [*first_hubs, ensembles.first_nodes(lab, _UNIFORM), ensembles.whole(lab)]


def hub_times(lab: Lab) -> Sheet:
    image, (left, middle, right) = panels(1, 3, width=4.1, height=3.9)
    fits, densities, claims = {}, [], []
    for family in FAMILIES:
        result = lab.result(ensembles.first_hub(lab, family))
        hs.plot.hub_time(result, label=family, ax=left)
        times = result.hub_time[result.hub_time > 0]
        histogram = hs.analysis.log_histogram(times, bins_a_decade=10, name="hub_time")
        densities.append(histogram.to_dataframe().reset_index().assign(network=family))
        fits[family] = hs.analysis.lognormal_fit(result.hub_time)
        found = _hub_time_claims(family, result[["hub_time"]])
        if family == _UNIFORM:
            runs = _later_hub_times(lab.result(ensembles.first_nodes(lab, family)))
            hs.plot.hub_time(runs, label=f"{family}, later hubs", ax=left)
            fits[f"{family}, later hubs"] = hs.analysis.lognormal_fit(runs.hub_time)
            found = [
                best_reading({"hubs above 0.3 k_max": one, "later hubs of degree 6 or more": other})
                for one, other in zip(found, _hub_time_claims(family, runs), strict=True)
            ]
        claims += found
    left.set_xlim(100, 2e5)
    runs = lab.result(ensembles.whole(lab)).sel(time=_MID_TIME)[["infected_at", "hub_time"]]
    given = _draw_given_hub_time(middle, right, runs)
    shares = [(f"t_hub = {time:,}", _share_of_spread(runs, time)) for time in given.hub_time.values]
    subject = "sd of ln I at t = 10,000 given t_hub, over that of all runs"
    narrow = everywhere(subject, "narrow once t_hub is given", shares, high=0.5)
    claims.append(narrow.needing(PAPER_NODES, runs.n_nodes))
    caption = (
        "Runs whose index case is a hub (t_hub = 0) are left out of the fits; on Erdos-Renyi "
        "networks that is about a quarter, so a second reading is tested there: a hub has degree "
        "6 or more, and the index case never counts as one. "
        "A log-normal law cannot follow the flat density at "
        "early times. The other panels are for exponent 2.75 at t = 10,000, "
        f"from runs with t_hub within {_HALF_WIDTH} of the value named; the right one is the "
        "paper's inset."
    )
    tables = {"fits": stacked("network", fits), "density": pd.concat(densities), "given": given}
    return Sheet(image, tables, claims, caption)


def _hub_time_claims(family: str, runs: xr.Dataset) -> list[Claim]:
    (mean, sd), fit = _LOG_HUB_TIMES[family], hs.analysis.lognormal_fit(runs.hub_time)
    centre = Measured(float(fit.mean_log), float(fit.mean_log_se), runs.sizes["run"])
    spread = estimated(runs, lambda some: _log_sd(some.hub_time))
    return [
        near(f"{family}: mean of ln t_hub", mean, centre, 0.05),
        near(f"{family}: sd of ln t_hub", sd, spread, 0.05),
    ]


def _later_hub_times(result: xr.Dataset) -> xr.Dataset:
    """When each run first infects a node of the fixed hub degree; the index case is not one."""
    is_hub = result["new_degree"].shift(n_infected=1) >= _FIXED_HUB_DEGREE
    return result["time_to_reach"].where(is_hub).min("n_infected").to_dataset(name="hub_time")


def _log_sd(values: xr.DataArray) -> float:
    return float(hs.analysis.lognormal_fit(values).sd_log)


def _sizes_given(runs: xr.Dataset, hub_time: float) -> xr.DataArray:
    return runs["infected_at"][abs(runs.hub_time - hub_time) <= _HALF_WIDTH]


def _share_of_spread(runs: xr.Dataset, hub_time: float) -> Measured:
    return estimated(runs, lambda at: _log_sd(_sizes_given(at, hub_time)) / _log_sd(at.infected_at))


def _draw_given_hub_time(ax: Any, inset: Any, runs: xr.Dataset) -> Any:
    from scipy.stats import lognorm

    groups = {time: _sizes_given(runs, time) for time in _GIVEN_HUB_TIMES}
    fits = stacked("hub_time", {time: hs.analysis.lognormal_fit(at) for time, at in groups.items()})
    for series, time in enumerate(_GIVEN_HUB_TIMES[2::2]):
        density = hs.analysis.log_histogram(groups[time], bins_a_decade=8).density
        density, fit = density[density > 0], fits.sel(hub_time=time)
        points(ax, density["value"], density, None, series, f"$t_{{hub}}$ = {time:,}")
        law = lognorm(float(fit.sd_log), scale=np.exp(float(fit.mean_log)))
        sizes = np.geomspace(*law.interval(0.995))
        ax.plot(sizes, law.pdf(sizes), "--", color=COLOURS[series], linewidth=1)
    ax.set(xscale="log", yscale="log", xlabel="Nodes infected", ylabel="Probability")
    ax.legend(loc="lower left", frameon=False, fontsize="small")
    points(inset, fits.hub_time, fits.mean_log, fits.mean_log_se, 0, "mean of ln I", linestyle="-")
    points(inset, fits.hub_time, fits.sd_log, None, 1, "sd of ln I", linestyle="-")
    inset.set(xlabel="Time of the first hub's infection", ylabel="ln I", ylim=(0, None))
    inset.legend(loc="center left", frameon=False, fontsize="small")
    return fits.drop_vars("time", errors="ignore")


def index_case_jobs(lab: Lab) -> list[LabJob]:
    return [ensembles.first_hub(lab)]


def index_case(lab: Lab) -> Sheet:
    result = lab.result(ensembles.first_hub(lab))
    runs = result[["hub_time", "hub_distance", "start_degree"]].dropna("run")
    image, axes = panels(1, 2, width=4.2)
    labels = {"hub_distance": "Links to the nearest hub", "start_degree": "Index case's degree"}
    tables = {}
    for ax, (name, label) in zip(axes, labels.items(), strict=True):
        values, counts = np.unique(runs[name], return_counts=True)
        rows = [
            (value, *estimated(runs, lambda at: _mean_time(at, name, value))[:2])  # noqa: B023
            for value in values[counts >= _FEWEST_RUNS].astype(int).tolist()
        ]
        table = pd.DataFrame(rows, columns=[name, "hub_time", "hub_time_se"])
        points(ax, table[name], table.hub_time, table.hub_time_se, 0, linestyle="-")
        ax.set(xlabel=label, ylabel="Mean time of the first hub", ylim=(0, None))
        ax.locator_params("x", integer=True)
        tables[name.replace("_", "-")] = table
    caption = f"Exponent 2.75. Each point is the mean of at least {_FEWEST_RUNS} runs."
    distances = tables["hub-distance"].hub_distance.tolist()
    return Sheet(image, tables, _index_case_claims(runs, distances), caption)


def _mean_time(runs: xr.Dataset, name: str, value: int) -> float:
    return float(runs.hub_time.values[runs[name].values == value].mean())


def _index_case_claims(runs: xr.Dataset, distances: list[int]) -> list[Claim]:
    def step(name: str, low: int, high: int) -> Measured:
        return estimated(runs, lambda at: _mean_time(at, name, high) - _mean_time(at, name, low))

    steps = [(f"distance {far}", step("hub_distance", far - 1, far)) for far in distances[1:]]
    return [
        everywhere("Mean t_hub, minus that one link nearer", "rises with distance", steps, low=0),
        within(
            "Mean t_hub from an index case of degree 2, minus that from degree 6",
            "depends on the degree",
            step("start_degree", 6, 2),
            low=0,
        ),
    ]
