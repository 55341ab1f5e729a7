"""The result of `reconstruct`, from what its chains made."""

import json
from typing import Any

import numpy as np
import xarray as xr

from ...base.arrays import Array, Floats, Integers
from ...engines.block import Arrays
from ...kernels.histories import state
from ...networks.network import Network
from ...results.variables import date_coordinate, make_result
from ...runs.ensemble import Ensemble
from ...runs.jobs import describe
from .agreement import AgreedChains
from .by_node import node_coordinate
from .chains import TOTALS, Problem
from .fit_doubts import range_doubts
from .priors import Prior, Unknown
from .stored_pasts import as_variables

_MEANINGS = {
    "infected": "chance of having been infected by today",
    "ill": "chance of being infectious today, or infected and yet to become so",
    "infectious": "chance of being infectious today",
    "source": "chance of being the index case",
    "infector_chance": "chance that the likeliest infector infected it, if it was infected",
    "infection_time": "mean time of its infection, if it was infected",
    "listed": "whether it is on the line list",
    "onset": "day on which the list says that it fell ill",
    "began": "time at which the index case was infected",
    "n_infections": "nodes infected by today",
    "n_hidden": "nodes infected by today that are not on the list",
    "n_ill": "nodes that are infectious today, or infected and yet to become so",
    "n_infectious": "nodes that are infectious today",
    "new_infections": "infections in the day that ends at this time",
    "new_cases": "onsets in the day that ends at this time, listed or not",
    "observed": "listed cases in the day that ends at this time",
    "r_hat": "spread of all chains over that within each; near 1 if they agree",
    "effective_samples": "independent samples that the chains' samples are worth",
}
_CHANCES = {
    "infected": state.INFECTED,
    "ill": state.ILL,
    "infectious": state.INFECTIOUS,
    "source": state.SOURCE,
}
_MEANINGS |= {f"{name}_se": f"standard error of the {_MEANINGS[name]}" for name in _CHANCES}


def reconstruction(
    ensemble: Ensemble, network: Network, problem: Problem, agreement: AgreedChains, samples: int
) -> xr.Dataset:
    joined = {
        name: np.concatenate([chain[name] for chain in agreement.chains])
        for name in agreement.chains[0]
        if name not in ("work", "chances", "squared_chances")
    }
    n_made, cases = len(joined["points"]), problem.cases
    numbers = np.full(n_made, -1)  # of the samples that are kept
    numbers[np.linspace(0, n_made - 1, samples).round().astype(int)] = np.arange(samples)
    totals = dict(zip(TOTALS, joined["totals"][numbers >= 0].T, strict=True))
    by_sample = problem.prior.values(joined["points"][numbers >= 0])
    by_sample = problem.prior.with_exact_r0(by_sample) if "r0" in by_sample else by_sample
    by_sample |= {name: x if name == "began" else x.astype(int) for name, x in totals.items()}
    by_sample["n_hidden"] = by_sample["n_infections"] - len(cases.nodes)
    first = min(np.ceil(totals["began"].min()) - 1, cases.counts.edges[0])
    edges = np.arange(first, cases.today + 1)
    owners = np.repeat(numbers, joined["totals"][:, 1].astype(int))
    by_node, infectors = _by_node(problem, agreement, joined)
    r_hats, effective = np.array(list(agreement.diagnoses.values())).T
    observed = np.append(np.zeros(len(edges) - len(cases.counts.edges)), cases.counts.counts)
    by_day = {
        "new_infections": _by_day(owners, joined["infected_at"], edges, samples),
        "new_cases": _by_day(owners, joined["onsets"], edges, samples),
    }
    tables = {
        ("node",): by_node,
        ("sample",): by_sample,
        ("sample", "time"): by_day,
        ("time",): {"observed": observed},
        ("quantity",): {"r_hat": r_hats, "effective_samples": effective},
    }
    variables = {
        name: (dimensions, x, {"long_name": _MEANINGS.get(name, f"posterior sample of {name}")})
        for dimensions, table in tables.items()
        for name, x in table.items()
    }
    labels = network.labels.astype(object)[infectors]
    labels[infectors < 0] = None
    coordinates = node_coordinate(ensemble) | date_coordinate(cases.counts.origin, edges[1:])
    coordinates |= {"sample": np.arange(samples), "time": edges[1:]}
    coordinates |= {"position": ("node", np.arange(network.n_nodes))}
    coordinates |= {"quantity": list(agreement.diagnoses)}
    attributes = _attributes(problem, joined, agreement.n_sweeps)
    result = make_result(ensemble, {}, {}, coordinates, **attributes).assign(variables)
    infector = xr.Variable("node", labels, fastpath=True)  # which keeps None and tuples as they are
    model = problem.prior.scenario.model
    pasts = as_variables(model, numbers, joined["sizes"], joined["placed"], joined["held"])
    return result.assign(pasts).assign_coords(infector=infector)


def _by_day(owners: Integers, times: Floats, edges: Floats, samples: int) -> Array:
    days = np.ceil(times - 1e-12).clip(edges[1]) - edges[1]
    is_kept = (owners >= 0) & (days < len(edges) - 1)
    cells = owners[is_kept] * (len(edges) - 1) + days[is_kept].astype(int)
    return np.bincount(cells, minlength=samples * (len(edges) - 1)).reshape(samples, -1)


def _by_node(problem: Problem, agreement: AgreedChains, joined: Arrays) -> tuple[Arrays, Integers]:
    """The variables, and each node's likeliest infector or -1."""
    from scipy.sparse import coo_array

    chances, errors = agreement.chances
    n_nodes = chances.shape[1]
    pairs = joined["infectees"], joined["infectors"]
    blame = coo_array((joined["blame"] / len(agreement.chains), pairs), (n_nodes, n_nodes))
    blame.sum_duplicates()
    rising = np.argsort(blame.data)
    best, infectors = np.zeros(n_nodes), np.full(n_nodes, -1)
    best[blame.row[rising]], infectors[blame.row[rising]] = blame.data[rising], blame.col[rising]
    infectors[best <= chances[state.INTRODUCED]] = -1
    onsets = np.full(n_nodes, np.nan)
    onsets[problem.cases.nodes] = problem.cases.days
    nodes, times = joined["infected_nodes"], joined["infected_at"]
    with np.errstate(invalid="ignore"):
        share = np.maximum(best, chances[state.INTRODUCED]) / chances[state.INFECTED]
        mean_times = np.bincount(nodes, times, n_nodes) / np.bincount(nodes, minlength=n_nodes)
    variables = {
        **{name: chances[row] for name, row in _CHANCES.items()},
        **{f"{name}_se": errors[row] for name, row in _CHANCES.items()},
        "infector_chance": np.minimum(share, 1),
        "infection_time": mean_times,
        "listed": np.isin(np.arange(n_nodes), problem.cases.nodes),
        "onset": onsets,
    }
    return variables, infectors


def _attributes(problem: Problem, joined: Arrays, n_sweeps: int) -> dict[str, Any]:
    prior, points, (earliest, latest) = problem.prior, joined["points"], problem.began
    typical = prior.scenario_at(prior.values(np.median(points, axis=0)[None]), 0)
    leaks = [row.leak for row in typical.controls.doing("isolate", "close")]
    if earliest < latest:  # a beginning just before the first case is no cause for doubt
        places = (joined["totals"][:, :1] - earliest) / (latest - earliest)
        if np.median(places) < 0.5 or latest < problem.cases.counts.edges[0]:
            prior = Prior(prior.scenario, prior.unknowns | {"began": Unknown(earliest, latest)})
            points = np.hstack([points, places])
    doubts = range_doubts(prior, points, problem.cases.counts, set(problem.prior.unknowns))
    day_zero = {} if problem.day_zero is None else {"day_zero": problem.day_zero}
    return {
        "fits": 1,
        "today": problem.cases.today,
        "clock": problem.clock,
        **day_zero,
        "leaks": json.dumps(describe(leaks)),
        "sweeps": n_sweeps,
        "doubts": json.dumps([{"kind": kind, "unknown": name} for kind, name, _ in doubts]),
        "warnings": "\n".join(doubt.message for doubt in doubts),
        "notes": "\n".join(problem.cases.counts.notes),
    }
