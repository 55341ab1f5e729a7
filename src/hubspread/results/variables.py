"""Every variable and coordinate of a result, and its meaning."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..base.arrays import Array
from ..runs.ensemble import Ensemble
from .provenance import provenance

FORMAT_VERSION = 1

#: What a discrete model's time counts, by whether its cases spread one by one.
GENERATIONS = {
    False: "steps, in each of which all current cases spread together",
    True: "links in the chain of infection, with cases spreading one by one in random order",
}

_RUN, _SIZE, _NODE = ("run",), ("run", "n_infected"), ("node",)
_PLAN = "plan", "outcome"


def _compared(prefix: str, dimensions: tuple[str, ...], what: str) -> dict[str, Any]:
    meanings = {
        "average": f"mean {what}",
        "average_low": "lower end of the mean's 95% interval",
        "average_high": "upper end of the mean's 95% interval",
        "difference": "mean paired difference from the first plan",
        "difference_low": "lower end of the difference's 95% interval",
        "difference_high": "upper end of the difference's 95% interval",
    }
    return {prefix + name: (dimensions, meaning) for name, meaning in meanings.items()}


#: Name: the dimensions that follow those of the parameters, and the meaning.
VARIABLES: dict[str, tuple[tuple[str, ...], str]] = {
    # infection_times
    "time_to_reach": (_SIZE, "time at which this many nodes have been infected"),
    "boundary": (_SIZE, "links from the nodes infected so far to the others"),
    "volume": (_SIZE, "summed degree of the nodes infected so far"),
    "internal_links": (_SIZE, "links among the nodes infected so far"),
    "new_degree": (_SIZE, "degree of the next node to be infected"),
    "infected_at": (("run", "time"), "nodes infected by this time"),
    "hub_time": (_RUN, "time of the first infection of a hub"),
    "start_degree": (_RUN, "summed degree of the index cases"),
    "hub_distance": (_RUN, "links from the index cases to the nearest hub"),
    # arrival_times and node_risks
    "risk": (_NODE, "probability of being infected"),
    "mean_time": (_NODE, "mean time of infection, if infected"),
    "sd_time": (_NODE, "standard deviation of the time of infection, if infected"),
    "outbreak_size": (_NODE, "mean fraction ever infected if this node is the index case"),
    # outbreak_sizes and compare_measures
    "infected": ((), "mean fraction ever infected"),
    "removed": ((), "mean fraction recovered and never isolated"),
    "isolated": ((), "mean fraction ever isolated or quarantined"),
    "vaccinated": ((), "mean fraction vaccinated"),
    "quarantine_time": ((), "mean person-time in isolation or quarantine, divided by N"),
    "quarantine_time_well": ((), "mean person-time held while not ill, divided by N"),
    "tests": ((), "mean number of tests, divided by N"),
    "doses": ((), "mean number of doses, wasted ones included, divided by N"),
    "outbreak_probability": ((), "probability of a major outbreak"),
    "major_size": ((), "mean size of a major outbreak, as a fraction"),
    "size_histogram": (("n_infected",), "share of runs whose number infected is in this bin"),
    "size_moments": (("replicate", "order"), "mean of the fraction ever infected to this power"),
    # required_effort and longest_delay
    "effort": ((), "least detection or coverage that meets the risk"),
    "effort_low": ((), "lower end of the effort's 95% interval"),
    "effort_high": ((), "upper end of the effort's 95% interval"),
    "fails_above": ((), "effort above which the risk is exceeded again"),
    "people_affected": ((), "mean number isolated or vaccinated at that effort"),
    "delay": ((), "longest delay that meets the risk"),
    "delay_low": ((), "lower end of the delay's 95% interval"),
    "delay_high": ((), "upper end of the delay's 95% interval"),
    "shortest_delay": ((), "shortest delay that meets the risk"),
    "shortest_delay_low": ((), "lower end of the shortest delay's 95% interval"),
    "shortest_delay_high": ((), "upper end of the shortest delay's 95% interval"),
    # epidemic_curves
    "n_nodes": (("run", "time", "state"), "nodes in this state"),
    "n_isolated": (("run", "time"), "nodes in isolation or quarantine"),
    "new_cases": (("run", "time"), "new cases since the time before"),
    "n_infections": (_RUN, "infections, the index cases included"),
    "peak_height": (_RUN, "most nodes infectious at once"),
    "peak_time": (_RUN, "first time at which that many were infectious"),
    "extinction_time": (_RUN, "time from which on nobody is ill; inf if somebody still is"),
    "person_time": (_RUN, "person-time in isolation or quarantine"),
    "person_time_well": (_RUN, "person-time in isolation or quarantine while not ill"),
    "n_tests": (_RUN, "tests used"),
    "n_doses": (_RUN, "doses given, wasted ones included"),
    "n_false_findings": (_RUN, "positive results of nodes that could not infect"),
    "n_missed_tests": (_RUN, "tests that found no capacity"),
    "n_missed_tracings": (_RUN, "findings whose tracing found no capacity"),
    "n_infections_by_layer": (("run", "layer"), "infections after the start, in this layer"),
    # endemic_state
    "prevalence": ((), "mean fraction ill in the quasi-stationary state"),
    "susceptibility": ((), "variance of that fraction, times N and over its mean"),
    "lifetime": ((), "mean time from the quasi-stationary state to extinction"),
    "lifetime_low": ((), "lower end of the lifetime's 95% interval"),
    "burn_in": ((), "mean time for which a run went unobserved"),
    "observed_time": ((), "mean time for which a run was observed"),
    "n_events": ((), "changes of state in all runs, the burn-in included"),
    "settled": ((), "whether every run lasted many correlation times"),
    "prevalence_moments": (("replicate", "order"), "mean of the fraction ill to this power"),
    # secondary_cases
    "r_by_generation": (("generation",), "mean number that a case of this generation infects"),
    "cases_by_generation": (("generation",), "mean number of cases of this generation in a run"),
    "r_by_time": (("time",), "mean number infected by a case that began since the time before"),
    "cases_by_time": (("time",), "mean number of cases in a run since the time before"),
    "distribution": (("n_secondary",), "share of cases that infect this many others"),
    "top_share": ((), "share of transmission from the fifth of cases that infect most"),
    "generation_interval": ((), "mean time from an infector's infection to that of its case"),
    "interval_distribution": (("interval",), "share of generation intervals since the one before"),
    # compare_plans
    "by_run": (("plan", "run", "outcome"), "outcome of one run"),
    **_compared("", _PLAN, "outcome"),
    **_compared("group_", _PLAN, "outcome in the group"),
    **_compared("layer_", ("plan", "layer"), "number of infections in the layer"),
    # choose_nodes
    "infections": (("rule",), "mean number of infections, the index cases included"),
    "infections_low": (("rule",), "lower end of the mean's 95% interval"),
    "infections_high": (("rule",), "upper end of the mean's 95% interval"),
    "advantage": (("rule",), "mean infections by which the chosen nodes do better"),
    "advantage_low": (("rule",), "lower end of the advantage's 95% interval"),
    "advantage_high": (("rule",), "upper end of the advantage's 95% interval"),
    # fit, which also has a variable for each unknown
    "cases": (("sample", "time"), "reported cases in the interval that ends at this time"),
    "observed": (("time",), "counted cases in the interval that ends at this time"),
}


def date_coordinate(origin: float | None, times: Array) -> dict[str, Any]:
    """The date of the day that ends at each time, if time 0 has one, in days since 1970."""
    if origin is None:
        return {}
    days = np.ceil(origin + times - 1).astype("datetime64[D]")
    return {"date": ("time", days.astype("datetime64[ns]"))}


def make_result(
    ensemble: Ensemble,
    axes: Mapping[str, Sequence[Any]],
    values: Mapping[str, Array],
    coordinates: Mapping[str, Any] | None = None,
    **attributes: float | str,
) -> xr.Dataset:
    """A dataset from arrays whose first axis runs over the grid points of ``axes``.

    An array with one axis more than its variable has ends with the groups.
    """
    shape, variables = tuple(map(len, axes.values())), {}
    for name, array in values.items():
        dimensions, meaning = VARIABLES[name.removesuffix("_se")]
        meaning = f"standard error of the {meaning}" if name.endswith("_se") else meaning
        dimensions += ("group",) * (array.ndim > 1 + len(dimensions))
        data = array.reshape(shape + array.shape[1:])
        variables[name] = xr.Variable((*axes, *dimensions), data, {"long_name": meaning})
    coords = {name: list(points) for name, points in axes.items()} | dict(coordinates or {})
    attrs = {"format_version": FORMAT_VERSION, "n_nodes": ensemble.n_nodes, **attributes}
    if (n_timed := ensemble.outlasted[1]) > 0:
        attrs["cut_short"] = float(ensemble.outlasted[0] / n_timed)
    result = xr.Dataset(variables, coords, attrs | {"provenance": provenance(ensemble)})
    if "run" in result.dims:
        run = np.arange(ensemble.runs * ensemble.networks)
        result = result.assign_coords(run=run, network=("run", run // ensemble.runs))
    return result
