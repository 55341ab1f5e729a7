"""The verb compare_plans."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import cycle, repeat
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Floats
from ..base.errors import ArgumentError, InputError
from ..base.files import PathLike
from ..engines.beginning import NO_NODES, Start, start_features
from ..engines.block import Arrays, Block
from ..engines.engine import Output
from ..engines.table import check_question, choose
from ..engines.translation import census_width
from ..kernels import batch as tally
from ..kernels.census import Census
from ..models.features import Feature
from ..models.grid import Grid, Scenario, points_of
from ..models.measures import Measures
from ..models.spreading import Model, check_model, models_with, why_endless
from ..results.intervals import share_interval
from ..results.major import checked_cut, largest_minor
from ..results.paired import mean_and_margin, paired_difference
from ..results.variables import make_result
from ..runs.blocks import join_runs
from ..runs.ensemble import Ensemble
from .epidemic_curves import totals_by_run
from .parts.each_network import for_each_network
from .parts.posterior import Posterior


@for_each_network
def compare_plans(
    network: Any,
    model: Model | xr.Dataset,
    plans: Mapping[str, Measures],
    *,
    until: float | None = None,
    major: float | None = None,
    major_by: str = "infected",
    runs: int = 1000,
    networks: int = 1,
    start: Any = None,
    start_time: float | str = 0,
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
        Any model, or a result of `fit`. Each run is then a new outbreak of one sample's disease.
        A measure takes fitted values only if it is the very object that was given to `fit`, and
        not once the fit was stored. A fit that failed is refused.
    plans
        Maps each name to a measure, a list of measures, or None. The first plan is the baseline.
    until
        Stop at this time, and count the costs up to it. A model that need not end needs it.

    Returns
    -------
    xarray.Dataset
        Over ``plan`` and ``outcome``: the ``average``, and its paired ``difference`` from the
        first plan, each with ``_se`` and the ends of a 95% interval, ``_low`` and ``_high``.
        ``by_run`` holds every run. The outcomes are ``infections``, ``outbreak_probability``,
        ``peak`` (most nodes infectious at once), ``tests``, ``doses``, ``isolated`` (nodes ever
        held), ``person_time`` held, and ``person_time_well``. Discrete models have no tests and
        no person-time, and under `Quarantine` no peak.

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
    grids = _grids(disease, plans)
    axes = _shared_axes(grids)
    scenarios = [grid.scenario_at(point) for point in points_of(axes) for grid in grids.values()]
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    # Under quarantine, discrete cases spread one by one: there are no generations to count by.
    timeless = any(Feature.GENERATIONS | Feature.DETECTION in one.features for one in scenarios)
    if timeless and until is not None:
        raise ArgumentError(
            "until",
            f"is {checks.shown(until)}, but under Quarantine DiscreteSIR has no time; leave it "
            "out, or use a continuous-time model such as SIR.",
        )
    end = math.inf if until is None else checks.non_negative("until", until)
    output = Output.TALLIES if timeless else Output.CENSUS
    check_question("compare_plans", ensemble.source, scenarios, ensemble.start, output)
    cut = checked_cut(ensemble, scenarios[0].model, major, major_by)
    named = [[name, grid.measures] for name, grid in grids.items()]
    job = {"model": disease, "plans": named, "until": until and end, **cut}
    fitted = []
    if posterior:
        fitted = [posterior.fitted_among(grid.measures) for grid in grids.values()]
        job |= {"fitted_measures": [[*one.items()] for one in fitted]} if any(fitted) else {}
        posterior.warn_if_unsuited(ensemble.source)
        job["samples"] = hashlib.sha256(posterior.values.tobytes()).hexdigest()[:32]
    study = _PlanStudy(scenarios, ensemble.start, end, output, posterior, fitted)
    n_rows = len(scenarios) * ensemble.runs * ensemble.networks
    with ensemble.open("compare_plans", 250 * n_rows, **job):
        noted = join_runs(ensemble.results(study, outbreaks=len(scenarios)))
    outcomes = _outcomes(noted["tallies"], disease, timeless, ensemble.n_nodes, **cut)
    values = _estimates(outcomes, len(grids), ensemble.networks)
    coordinates: dict[str, Any] = {"plan": list(grids), "outcome": list(outcomes)}
    if posterior:
        drawn = posterior.values[noted["samples"][0]].T
        coordinates |= {name: ("run", x) for name, x in zip(posterior.paths, drawn, strict=True)}
    return make_result(ensemble, axes, values, coordinates, **cut)


def _grids(model: Model, plans: Any) -> dict[str, Grid]:
    named = isinstance(plans, Mapping) and all(isinstance(x, str) and x.strip() for x in plans)
    if not named or not plans:
        raise ArgumentError(
            "plans",
            f'is {checks.shown(plans)}; give each plan a name, as in {{"Nothing": None, '
            '"Vaccinate": RandomVaccination(0.3)}.',
        )
    grids = {}
    for name, measure in plans.items():
        try:
            grids[str(name)] = Grid.of(model, measure)
        except InputError as error:
            raise InputError(f"In the plan {name!r}: {error}") from error
    return grids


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


def _outcomes(
    tallies: Floats, model: Model, timeless: bool, n_nodes: int, major: float, major_by: str
) -> Arrays:
    """Each over scenarios and runs."""
    columns = np.moveaxis(tallies, -1, 0)
    totals, size = totals_by_run(columns), columns[tally.INFECTED]
    size = np.minimum(size, columns[tally.REMOVED]) if major_by == "removed" else size
    outcomes = {
        "infections": totals["n_infections"],
        "outbreak_probability": size > largest_minor(major, n_nodes),
        "peak": totals["peak_height"],
        "tests": totals["n_tests"],
        "doses": totals["n_doses"],
        "isolated": columns[tally.ISOLATED],
        "person_time": totals["person_time"],
        "person_time_well": totals["person_time_well"],
    }
    lacking = ["tests", "person_time", "person_time_well"] * model._has(Feature.GENERATIONS)
    return {name: outcomes[name] for name in outcomes if name not in lacking + ["peak"] * timeless}


def _estimates(outcomes: Arrays, n_plans: int, networks: int) -> Arrays:
    by_run = np.stack(list(outcomes.values()), axis=-1).astype(np.float64)
    by_run = by_run.reshape(-1, n_plans, *by_run.shape[1:])
    is_chance = np.array([name == "outbreak_probability" for name in outcomes])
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
        "by_run": by_run,
    }


@dataclass(frozen=True)
class _PlanStudy:
    scenarios: list[Scenario]
    start: Start
    until: float
    output: Output
    posterior: Posterior | None
    fitted: list[dict[int, int]]  # for each plan, which of its measures take fitted values

    def __call__(self, block: Block) -> Arrays:
        if self.posterior is None:
            return {"tallies": np.array([self._tallies(block, one) for one in self.scenarios])}
        # Each network begins at a sample of its own, so that few runs on many still use all.
        first, count = int(block.key >> np.uint64(32)), len(self.posterior.values)
        samples, made = (first + np.array(block.runs)) % count, []
        for run, sample in zip(block.runs, samples, strict=True):
            single = replace(block, runs=range(run, run + 1))
            scenarios = map(
                self.posterior.apply, self.scenarios, cycle(self.fitted), repeat(sample)
            )
            made.append([self._tallies(single, one) for one in scenarios])
        return {"tallies": np.concatenate(made, axis=1), "samples": samples[None]}

    def _tallies(self, block: Block, scenario: Scenario) -> Floats:
        features = block.site.features | start_features(self.start) | scenario.features
        engine, n_runs = choose(self.output, features), len(block.runs)
        if self.output is Output.TALLIES:
            return next(iter(engine.tallies(block, [scenario], self.start, None)))
        counts = np.zeros((n_runs, 1, census_width(scenario.model)), np.int32)
        census = Census(np.array([self.until]), np.ones(n_runs), counts, NO_NODES, -1)
        return engine.census(block, scenario, self.start, self.until, census)
