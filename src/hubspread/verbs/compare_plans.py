"""The verb compare_plans."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Array
from ..base.errors import ArgumentError, InputError
from ..base.files import PathLike
from ..engines.block import Arrays
from ..engines.engine import Output
from ..engines.table import check_question
from ..engines.translation import state_codes
from ..kernels import batch as tally
from ..models.features import Feature
from ..models.grid import Grid, Scenario, points_of
from ..models.measures import Measures
from ..models.plans import plan_grids
from ..models.spreading import Model, check_model, models_with, why_endless
from ..networks.groups import groups_by
from ..results.intervals import share_interval
from ..results.major import checked_cut, largest_minor
from ..results.paired import mean_and_margin, paired_difference
from ..results.variables import make_result
from ..runs.blocks import join_runs
from ..runs.ensemble import Ensemble
from .parts.each_network import for_each_network
from .parts.plan_study import PlanStudy
from .parts.posterior import Posterior
from .parts.today import from_today
from .parts.totals import layers_to_count, places_of_infection, totals_by_run

#: The outcomes that a plan may have, and the totals of a run that they are.
_OUTCOMES = {
    "infections": "n_infections",
    "outbreak_probability": "is_major",
    "peak": "peak_height",
    "tests": "n_tests",
    "doses": "n_doses",
    "isolated": "ever_held",
    "person_time": "person_time",
    "person_time_well": "person_time_well",
    "false_findings": "n_false_findings",
    "missed_tests": "n_missed_tests",
    "missed_tracings": "n_missed_tracings",
}


@for_each_network
@from_today
def compare_plans(
    network: Any,
    model: Model | xr.Dataset,
    plans: Mapping[str, Measures],
    *,
    until: float | None = None,
    count: str | Sequence[str] = (),
    by: str | None = None,
    major: float | None = None,
    major_by: str = "infected",
    runs: int = 1000,
    networks: int = 1,
    start: Any = None,
    start_time: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """What each plan averts and costs, on the same random numbers.

    A run is the same outbreak under every plan until a measure changes it, so differences are
    far more precise than those between separate ensembles. Arguments not listed here are those
    of `outbreak_sizes`.

    Parameters
    ----------
    model
        Any model, or a result of `fit` or `reconstruct`. Each run is then a new outbreak of one
        sample's disease or, with ``start=Today()``, the rest of that sample's outbreak.
        A measure takes fitted values only if it is the very object that was given to `fit`, and
        not once the fit was stored. A fit that failed is refused.
    plans
        Maps each name to a measure, a list of measures, or None. The first plan is the baseline.
    until
        Stop at this time, and count the costs up to it. A model that need not end needs it.
        Without it, a hold that never ends counts until the outbreak is over, and until the last
        release under any other plan.
    count
        States of the disease, such as those for hospital and death. Each becomes an outcome: the
        number of times that a node enters it.
    by
        A node attribute, to see which groups bear the infections and the time held.

    Returns
    -------
    xarray.Dataset
        Over ``plan`` and ``outcome``: the ``average``, and its paired ``difference`` from the
        first plan, each with ``_se`` and the ends of a 95% interval, ``_low`` and ``_high``.
        ``by_run`` holds every run. The outcomes are ``infections``, ``outbreak_probability``,
        ``peak`` (most nodes infectious at once), ``tests``, ``doses``, ``isolated`` (nodes ever
        held), ``person_time`` held, and ``person_time_well``. Discrete models have no tests and
        no person-time, and under `Quarantine` no peak. Tests with false positives add the outcome
        ``false_findings``, and a `Capacity` adds ``missed_tests`` and ``missed_tracings``.

        With ``by``, ``group_average`` and ``group_difference`` give the infections, the person-time
        and the counted states of each ``group``; the other outcomes are NaN there. On a network
        with layers, ``layer_average`` and ``layer_difference`` give the infections after the start
        in each ``layer``. All four have errors and intervals as above.

    Examples
    --------
    >>> import hubspread as hs
    >>> star = hs.Network.from_edges([(0, leaf) for leaf in range(1, 10)])
    >>> plans = {"Nothing": None, "The hub": hs.Vaccination([0])}
    >>> result = hs.compare_plans(star, hs.DiscreteSIR(1), plans, runs=20, seed=1)
    >>> result.difference.sel(plan="The hub", outcome=["infections", "doses"]).values
    array([-9.,  1.])
    """
    posterior = Posterior.of(model) if isinstance(model, xr.Dataset) else None
    disease: Any = posterior.model if posterior else model
    check_model(disease, "compare_plans", *models_with())
    if until is None and disease._has(Feature.ENDLESS):
        raise ArgumentError(
            "until", f"is None, and {why_endless(disease)}; give the time to stop at."
        )
    grids = plan_grids(disease, plans)
    axes = _shared_axes(grids)
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    counted, groups = _counted_states(disease, count), groups_by(ensemble.source, by)
    n_details = (len(groups.names) if groups else 1) * (len(_OUTCOMES) + len(counted))
    point_bytes = (250 + 24 * n_details) * ensemble.runs * ensemble.networks
    result_bytes = ensemble.room_for((len(grids), *map(len, axes.values())), point_bytes)
    scenarios = [grid.scenario_at(point) for point in points_of(axes) for grid in grids.values()]
    # Under quarantine, discrete cases spread one by one: there are no generations to count by.
    timeless = any(Feature.GENERATIONS | Feature.DETECTION in one.features for one in scenarios)
    for name, given in ("until", until), ("by", by):
        if timeless and given is not None:
            raise ArgumentError(
                name,
                f"is {checks.shown(given)}, but under Quarantine DiscreteSIR has no course in "
                "time; leave it out, or use a continuous-time model such as SIR.",
            )
    layers = layers_to_count(ensemble.source, disease)
    end = math.inf if until is None else checks.non_negative("until", until)
    output = Output.TALLIES if timeless else Output.CENSUS
    check_question("compare_plans", ensemble.source, scenarios, ensemble.start, output)
    cut = checked_cut(ensemble, scenarios[0].model, major, major_by)
    named = [[name, grid.measures] for name, grid in grids.items()]
    job = {"model": disease, "plans": named, "until": until and end, **cut}
    job |= {name: value for name, value in {"count": counted, "by": by}.items() if value}
    fitted = []
    if posterior:
        fitted = [posterior.fitted_among(grid.measures) for grid in grids.values()]
        job |= posterior.job(fitted)
        posterior.warn_if_unsuited(ensemble.source)
    codes = [state_codes(disease)[state] for state in counted]
    study = PlanStudy(
        scenarios, ensemble.start, end, output, posterior, fitted, codes, groups, len(layers)
    )
    with ensemble.open("compare_plans", result_bytes, **job):
        noted = _all_runs(ensemble, study)
    outcomes = _outcomes(noted["tallies"], scenarios, timeless, ensemble.n_nodes, **cut)
    outcomes |= {x: noted["entered"][..., place].sum(axis=2) for place, x in enumerate(counted)}
    is_chance = np.array([name == "outbreak_probability" for name in outcomes])
    by_run, shape = np.stack(list(outcomes.values()), axis=-1), (len(grids), ensemble.networks)
    values = _estimates(by_run, is_chance, *shape)
    values["by_run"] = by_run.reshape(-1, len(grids), *by_run.shape[1:]).astype(np.float64)
    coordinates: dict[str, Any] = {"plan": list(grids), "outcome": list(outcomes)}
    if groups:
        values |= _group_estimates(noted, list(outcomes), counted, *shape)
        coordinates |= groups.coordinates
    if layers:
        coordinates["layer"] = places = places_of_infection(layers, disease)
        by_layer = _estimates(
            noted["by_layer"][..., : len(places)], np.zeros(len(places), bool), *shape
        )
        values |= {f"layer_{name}": array for name, array in by_layer.items()}
    if posterior:
        drawn = posterior.values[noted["samples"][0]].T
        coordinates |= {name: ("run", x) for name, x in zip(posterior.paths, drawn, strict=True)}
    return make_result(ensemble, axes, values, coordinates, **cut)


def _all_runs(ensemble: Ensemble, study: PlanStudy) -> Arrays:
    """Beside holds that end, those that never do are counted until the longest run is over.

    Within its own run, an endless hold would look cheap just because it ends the outbreak early.
    """
    options: dict[str, Any] = {"outbreaks": len(study.scenarios), "by_run": True}
    noted = join_runs(ensemble.results(study, **options))
    durations = {row.duration for one in study.scenarios for row in one.controls.rows} - {0}
    if study.until < math.inf or math.inf not in durations or len(durations) == 1:
        return noted
    horizon = float(noted["tallies"][..., [tally.END_TIME, tally.LAST_RELEASE]].max())
    again = replace(study, horizon=horizon)
    return join_runs(ensemble.results(again, step=f"holds to {horizon}", **options))


def _shared_axes(grids: Mapping[str, Grid]) -> dict[str, tuple[Any, ...]]:
    axes: dict[str, tuple[Any, ...]] = {}
    for grid in grids.values():
        for name, values in grid.axes.items():
            if axes.setdefault(name, values) != values:
                raise InputError(
                    f"Two plans give {name} different sequences, and a result has one dimension "
                    "of a name; give both the same, or make each value a plan of its own."
                )
    return axes


def _counted_states(model: Model, count: Any) -> list[str]:
    states = list(dict.fromkeys(count if isinstance(count, list | tuple) else [count]))
    if states and model._has(Feature.GENERATIONS):
        raise ArgumentError(
            "count",
            f"is {checks.shown(count)}, but every case of {type(model).__name__} passes through "
            "the same states; leave it out, and read the infections.",
        )
    for state in states:
        model._disease._flow.require_state(state, "count")
        if state in _OUTCOMES:
            raise ArgumentError(
                "count", f"names the state {state!r}, which is an outcome too; rename the state."
            )
    return states


def _outcomes(
    tallies: Array,
    scenarios: list[Scenario],
    timeless: bool,
    n_nodes: int,
    major: float,
    major_by: str,
) -> Arrays:
    """Each over scenarios and runs."""
    columns = np.moveaxis(tallies, -1, 0)
    size = columns[tally.INFECTED]
    size = np.minimum(size, columns[tally.REMOVED]) if major_by == "removed" else size
    totals = totals_by_run(columns, scenarios)
    totals |= {
        "is_major": size > largest_minor(major, n_nodes),
        "ever_held": columns[tally.ISOLATED],
    }
    lacking = ["tests", "person_time", "person_time_well"] * scenarios[0].model._has(
        Feature.GENERATIONS
    )
    lacking += ["peak"] * timeless
    return {x: totals[own] for x, own in _OUTCOMES.items() if own in totals and x not in lacking}


def _group_estimates(
    noted: Arrays, outcomes: list[str], counted: list[str], n_plans: int, networks: int
) -> Arrays:
    """Over grid points, plans, outcomes and groups."""
    known = {"infections": noted["cases"], "person_time": noted["time_held"]}
    known |= {state: noted["entered"][..., place] for place, state in enumerate(counted)}
    no_chances = np.zeros(noted["cases"].shape[-1], bool)
    estimates = {x: _estimates(known[x], no_chances, n_plans, networks) for x in known}
    return {
        f"group_{name}": np.stack(
            [estimates[x][name] if x in known else np.full_like(like, np.nan) for x in outcomes], 2
        )
        for name, like in estimates["infections"].items()
    }


def _estimates(by_run: Array, is_chance: Array, n_plans: int, networks: int) -> Arrays:
    """From values over scenarios, runs and one further axis, such as the outcomes."""
    by_run = by_run.reshape(-1, n_plans, *by_run.shape[1:]).astype(np.float64)
    mean, error, margin = mean_and_margin(by_run, 1.0 * is_chance * ~by_run.any(axis=2), networks)
    low, high = np.maximum(mean - margin, 0), mean + margin
    shares = mean[..., is_chance], by_run.shape[2], error[..., is_chance], networks
    low[..., is_chance], high[..., is_chance] = share_interval(*shares)
    change, change_error, margin = paired_difference(by_run, by_run[:, :1], is_chance, networks)
    change_error[:, 0] = margin[:, 0] = 0
    return {
        "average": mean,
        "average_se": error,
        "average_low": low,
        "average_high": high,
        "difference": change,
        "difference_se": change_error,
        "difference_low": np.maximum(change - margin, np.where(is_chance, -1, -np.inf)),
        "difference_high": np.minimum(change + margin, np.where(is_chance, 1, np.inf)),
    }
