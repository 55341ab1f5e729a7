"""The verb epidemic_curves."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Array, Floats
from ..base.errors import ArgumentError
from ..base.files import PathLike
from ..engines.beginning import NO_NODES, Start, start_features
from ..engines.block import Arrays, Block
from ..engines.censuses import entries_of, new_census, read_curves
from ..engines.engine import Output
from ..engines.table import check_question, choose
from ..engines.translation import census_width, state_codes
from ..kernels import batch as tally
from ..kernels.census import CASES, FINEST_STEP, FREE_POINTS, HELD
from ..kernels.states import IMMUNE
from ..models.features import PLAIN, Feature
from ..models.grid import Grid, Scenario, require_generations
from ..models.measures import Measures
from ..models.parameters import Values
from ..models.spreading import Model, check_model, models_with, why_endless
from ..networks.groups import NodeGroups, groups_by
from ..results.variables import GENERATIONS, make_result
from ..runs.ensemble import Ensemble
from .parts.each_network import for_each_network
from .parts.today import from_today
from .parts.totals import (
    layers_to_count,
    places_of_infection,
    totals_by_run,
    with_lasting_holds_last,
)


@for_each_network
@from_today
def epidemic_curves(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    times: Values | None = None,
    by: str | None = None,
    case_state: str | None = None,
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
    """The number of nodes in each state over time, in every run, extinct ones included.

    Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    model
        Any model. Index cases are infected at time 0, so under `SEIR` they begin as exposed. In
        a discrete model, time is the generation.
    times
        When to count; runs stop at the last. By default an even grid from 0 to just after the
        last recovery, or the last release if that follows soon. A model that need not end, such
        as `SIS`, needs ``times``.
    by
        A node attribute. The variables over ``time`` then gain the dimension ``group``.
    case_state
        Count a new case whenever a node enters this state, such as the one with symptoms. By
        default every infection is one.

    Returns
    -------
    xarray.Dataset
        Over ``run`` and ``time``: ``n_nodes`` by ``state``, adding up to N; ``n_isolated``; and
        ``new_cases`` since the time before (at the first time, all so far). Over ``run``, exact
        and up to the last time: ``peak_height``, ``peak_time``, ``n_infections``, and the costs
        ``n_tests``, ``n_doses``, ``person_time`` in isolation or quarantine, and
        ``person_time_well``, which is the part of it spent by nodes that are not ill. A plan with
        false positives adds ``n_false_findings``, and a `Capacity` adds ``n_missed_tests`` and
        ``n_missed_tracings``. On a network with layers, ``n_infections_by_layer`` says where the
        infections after the start happened. ``extinction_time`` is the time from which on nobody
        is ill; it is infinite if somebody still is at the last time.

    Examples
    --------
    >>> import hubspread as hs
    >>> curves = hs.epidemic_curves(hs.ErdosRenyi(100, 4), hs.SIR(1, 2), runs=10, seed=1)
    >>> curves.n_nodes.isel(run=0, time=0).to_series().to_dict()
    {'S': 99, 'I': 1, 'R': 0}
    """
    check_model(model, "epidemic_curves", *models_with())
    if times is None and model._has(Feature.ENDLESS):
        raise ArgumentError(
            "times", f"is None, and {why_endless(model)}; give the times to report on."
        )
    asked = np.array(() if times is None else checks.many("times", times, checks.non_negative))
    grid = Grid.of(model, measure)
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    groups, n_runs = groups_by(ensemble.source, by), ensemble.runs * ensemble.networks
    width = census_width(next(grid.scenarios()).model) * (len(groups.names) if groups else 1)
    result_bytes = ensemble.room_for(grid.shape, 12 * width * n_runs * (len(asked) or FREE_POINTS))
    scenarios = list(grid.scenarios())
    check_curves(scenarios, "case_state", case_state)
    check_question("epidemic_curves", ensemble.source, scenarios, ensemble.start, Output.CENSUS)
    rising, order = np.unique(asked, return_inverse=True)
    has_immune = any(x._immunises for x in grid.measures) or getattr(
        ensemble.start, "has_immune", False
    )
    codes = state_codes(model) | ({"V": IMMUNE} if has_immune else {})
    counted, layers = codes.get(case_state or "", -1), layers_to_count(ensemble.source, model)
    study = _CurveStudy(scenarios, ensemble.start, rising, groups, counted, len(layers))
    job: dict[str, Any] = {"model": model, "measure": grid.measures, "times": asked}
    job |= {name: value for name, value in {"by": by, "case_state": case_state}.items() if value}
    with ensemble.open("epidemic_curves", result_bytes, **job):
        blocks = [arrays for *_, arrays in ensemble.results(study, by_run=True)]
        tallies = np.moveaxis(_joined(blocks, "tallies"), -1, 0)
        if times is None:
            rising, blocks = _on_default_grid(
                ensemble, study, blocks, tallies[tally.END_TIME].max()
            )
            asked = rising
    curves = {
        "n_nodes": study.curves(blocks, rising, list(codes.values())),
        "n_isolated": study.curves(blocks, rising, [HELD])[:, :, :, 0],
        "new_cases": study.curves(blocks, rising, [CASES], as_changes=True)[:, :, :, 0],
    }
    if any((block["entries"][:, CASES] < 0).any() for block in blocks):  # SIS, from version 0.1.0
        unknown = study.curves(blocks, rising, [CASES])[:, :, :, 0] < 0
        curves["new_cases"] = np.where(unknown, np.nan, curves["new_cases"])
    if not np.array_equal(asked, rising):
        curves = {name: values[:, :, order] for name, values in curves.items()}
    values = curves | totals_by_run(tallies, scenarios)
    values["extinction_time"] = tallies[tally.EXTINCTION_TIME]
    coordinates = {"time": asked, "state": list(codes), **(groups.coordinates if groups else {})}
    if layers:
        coordinates["layer"] = places = places_of_infection(layers, model)
        values["n_infections_by_layer"] = _joined(blocks, "by_layer")[..., : len(places)].astype(
            int
        )
    clock = {"generation": GENERATIONS[False]} if model._has(Feature.GENERATIONS) else {}
    return make_result(ensemble, grid.axes, values, coordinates, **clock)


def _joined(blocks: list[Arrays], name: str) -> Array:
    return np.concatenate([block[name] for block in blocks], axis=1)


def check_curves(scenarios: list[Scenario], argument: str, case_state: str | None) -> None:
    model = scenarios[0].model
    if case_state is not None:
        checks.choice(argument, case_state, model._states[1:])
    require_generations(scenarios)


def _on_default_grid(
    ensemble: Ensemble, study: "_CurveStudy", blocks: list[Arrays], end: float
) -> tuple[Floats, list[Arrays]]:
    """One even grid for all runs, which reaches past the ``end`` of the last illness."""
    step = _joined(blocks, "steps").max()
    needed = 2.0 ** math.ceil(math.log2(max(end / FREE_POINTS, FINEST_STEP)))
    if end > 0 and step > 2 * needed and not study.scenarios[0].model._has(Feature.GENERATIONS):
        # Quarantines long after the epidemic have made some runs' grids too coarse to show it.
        times = np.arange(math.ceil(end / needed) + 1, dtype=np.float64) * needed
        again = ensemble.results(replace(study, times=times), step=f"to {times[-1]}", by_run=True)
        return times, [arrays for *_, arrays in again]
    last_change = max(block["entry_times"].max() for block in blocks)
    return np.arange(math.ceil(last_change / step) + 1) * step, blocks


@dataclass(frozen=True)
class _CurveStudy:
    scenarios: list[Scenario]
    start: Start
    times: Floats  # empty: each run finds its own grid
    groups: NodeGroups | None
    counted: int  # as in a `Census`
    n_layers: int

    @property
    def width(self) -> int:
        n_groups = len(self.groups.names) if self.groups else 1
        return census_width(self.scenarios[0].model) * n_groups

    def __call__(self, block: Block) -> Arrays:
        """The entries of all scenarios follow each other; the other arrays run over scenarios."""
        until = float(self.times[-1]) if len(self.times) else math.inf
        groups, block = self.groups.codes if self.groups else NO_NODES, block.comparing()
        features = block.prepared.features | start_features(self.start)
        features |= Feature.BREAKDOWN if self.groups or self.n_layers else PLAIN

        def make(scenario: Scenario) -> Arrays:
            setting = scenario.model, self.times, groups, self.counted
            census = new_census(block, *setting, n_layers=self.n_layers)
            engine = choose(Output.CENSUS, features | scenario.features)
            tallies = engine.census(block, scenario, self.start, until, census)
            by_layer = {"by_layer": census.by_layer} if self.n_layers else {}
            return {"tallies": tallies, "steps": census.steps, **by_layer, **entries_of(census)}

        made = with_lasting_holds_last(self.scenarios, make)
        return {
            name: (np.concatenate if name.startswith("entr") else np.stack)([x[name] for x in made])
            for name in made[0]
        }

    def curves(
        self, blocks: list[Arrays], times: Floats, columns: list[int], as_changes: bool = False
    ) -> Array:
        """Over scenarios, runs, times, these columns of the census, and then any groups."""
        firsts = np.arange(0, self.width, census_width(self.scenarios[0].model))
        places = np.add.outer(columns, firsts).ravel().tolist()
        n_runs = sum(block["lengths"].shape[1] for block in blocks)
        curves, first = (
            np.zeros((len(self.scenarios), n_runs, len(times), len(places)), np.int64),
            0,
        )
        for block in blocks:
            runs = slice(first, first := first + block["lengths"].shape[1])
            if not block["entries"][:, places].any():
                continue  # memory that is never written costs no time
            ends = block["lengths"].sum(axis=1).cumsum()
            for point, entries in enumerate(map(slice, [0, *ends], ends)):
                own = {name: block[name][entries] for name in ("entry_times", "entries")}
                own["lengths"] = block["lengths"][point]
                read_curves(own, times, places, curves[point, runs], as_changes)
        return curves.reshape(*curves.shape[:3], len(columns), -1) if self.groups else curves
