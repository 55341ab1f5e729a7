"""The verb epidemic_curves."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Array, Floats
from ..base.errors import ArgumentError, InputError
from ..base.files import PathLike
from ..engines.beginning import NO_NODES, Start, start_features
from ..engines.block import Arrays, Block
from ..engines.engine import Output
from ..engines.table import check_question, choose
from ..engines.translation import census_width, state_codes
from ..kernels import batch as tally
from ..kernels.census import CASES, FINEST_STEP, FREE_POINTS, HELD, Census
from ..kernels.states import IMMUNE
from ..models.features import PLAIN, Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.parameters import Values
from ..models.spreading import Model, check_model, models_with, why_endless
from ..networks.groups import Groups, groups_by
from ..results.variables import GENERATIONS, make_result
from ..runs.blocks import join_runs
from ..runs.ensemble import Ensemble
from .parts.each_network import for_each_network


@for_each_network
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
    start_time: float | str = 0,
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
        ``person_time_well``, which is the part of it spent by nodes that are not ill.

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
    scenarios, groups = list(grid.scenarios()), groups_by(ensemble.source, by)
    check_curves(scenarios, "case_state", case_state)
    check_question("epidemic_curves", ensemble.source, scenarios, ensemble.start, Output.CENSUS)
    rising, order = np.unique(asked, return_inverse=True)
    codes = state_codes(model) | ({"V": IMMUNE} if any(m._immunises for m in grid.measures) else {})
    study = _CurveStudy(scenarios, ensemble.start, rising, groups, codes.get(case_state or "", -1))
    n_rows = len(scenarios) * ensemble.runs * ensemble.networks
    result_bytes = 12 * study.width * n_rows * (len(asked) or FREE_POINTS)
    job: dict[str, Any] = {"model": model, "measure": grid.measures, "times": asked}
    job |= {name: value for name, value in {"by": by, "case_state": case_state}.items() if value}
    with ensemble.open("epidemic_curves", result_bytes, **job):
        noted = join_runs(ensemble.results(study))
        tallies, counts = np.moveaxis(noted["tallies"], -1, 0), noted["counts"]
        if times is None:
            asked, counts = _on_default_grid(ensemble, study, noted, tallies[tally.END_TIME].max())
            order = np.arange(len(asked))
    if groups:
        counts = counts.reshape(*counts.shape[:3], len(groups.names), -1).swapaxes(3, 4)
    cases = np.diff(counts[:, :, :, CASES], axis=2, prepend=0).astype(np.int64)
    if (unknown := counts[:, :, :, CASES] < 0).any():  # SIS, from a checkpoint of version 1
        cases = np.where(unknown, np.nan, cases)
    counts = counts[:, :, order]
    values = {
        "n_nodes": counts[:, :, :, list(codes.values())].astype(np.int64),
        "n_isolated": counts[:, :, :, HELD].astype(np.int64),
        "new_cases": cases[:, :, order],
        **totals_by_run(tallies),
    }
    coordinates = {"time": asked, "state": list(codes), **(groups.coordinates if groups else {})}
    clock = {"generation": GENERATIONS[False]} if model._has(Feature.GENERATIONS) else {}
    return make_result(ensemble, grid.axes, values, coordinates, **clock)


def totals_by_run(tallies: Floats) -> Arrays:
    """The variables over runs, from tallies whose first axis runs over their columns."""
    return {
        "n_infections": (tallies[tally.INFECTED] + tallies[tally.REINFECTIONS]).astype(np.int64),
        "peak_height": tallies[tally.PEAK].astype(np.int64),
        "peak_time": tallies[tally.PEAK_TIME],
        "person_time": tallies[tally.QUARANTINE_TIME],
        "person_time_well": tallies[tally.WELL_TIME],
        "n_tests": tallies[tally.TESTS].astype(np.int64),
        "n_doses": (tallies[tally.VACCINATED] + tallies[tally.WASTED_DOSES]).astype(np.int64),
    }


def check_curves(scenarios: list[Scenario], argument: str, case_state: str | None) -> None:
    model = scenarios[0].model
    if case_state is not None:
        checks.choice(argument, case_state, model._states[1:])
    if any(Feature.GENERATIONS | Feature.DETECTION in point.features for point in scenarios):
        raise InputError(
            "Under Quarantine, the cases of DiscreteSIR spread one by one, so it has no "
            "generations to count by; use outbreak_sizes, or a continuous-time model such as SIR."
        )


def _on_default_grid(
    ensemble: Ensemble, study: "_CurveStudy", noted: Arrays, end: float
) -> tuple[Floats, Array]:
    """One even grid for all runs, which reaches past the ``end`` of the last illness."""
    counts, steps = noted["counts"], noted["steps"]
    step, needed = steps.max(), 2.0 ** math.ceil(math.log2(max(end / FREE_POINTS, FINEST_STEP)))
    if end > 0 and step > 2 * needed and not study.scenarios[0].model._has(Feature.GENERATIONS):
        # Quarantines long after the epidemic have made some runs' grids too coarse to show it.
        times = np.arange(math.ceil(end / needed) + 1, dtype=np.float64) * needed
        again = ensemble.results(replace(study, times=times), step=f"to {times[-1]}")
        return times, join_runs(again)["counts"]
    # Thin each run's grid to the coarsest; a run's last point holds its final state.
    strides = (step / steps)[..., None]
    own_points = np.minimum(np.arange(FREE_POINTS) * strides, FREE_POINTS - 1).astype(np.int64)
    counts = np.take_along_axis(counts, own_points[..., None], axis=2)
    unsettled = (counts != counts[:, :, -1:]).any(axis=(0, 1, 3)).nonzero()[0]
    n_points = max(math.ceil(end / step), unsettled.max(initial=-1) + 1) + 1
    return np.arange(n_points) * step, counts[:, :, :n_points]


@dataclass(frozen=True)
class _CurveStudy:
    scenarios: list[Scenario]
    start: Start
    times: Floats  # empty: each run finds its own grid
    groups: Groups | None
    counted: int  # as in a `Census`

    @property
    def width(self) -> int:
        return census_width(self.scenarios[0].model) * (
            len(self.groups.names) if self.groups else 1
        )

    def __call__(self, block: Block) -> Arrays:
        rows = len(self.scenarios), len(block.runs)
        counts = np.zeros((*rows, len(self.times) or FREE_POINTS, self.width), np.int32)
        steps, tallies = np.full(rows, FINEST_STEP), np.empty((*rows, tally.TALLY_COLUMNS))
        until = float(self.times[-1]) if len(self.times) else math.inf
        groups = self.groups.codes if self.groups else NO_NODES
        features = block.site.features | start_features(self.start)
        features |= Feature.BREAKDOWN if self.groups or self.counted >= 0 else PLAIN
        for point, scenario in enumerate(self.scenarios):
            engine = choose(Output.CENSUS, features | scenario.features)
            census = Census(self.times, steps[point], counts[point], groups, self.counted)
            tallies[point] = engine.census(block, scenario, self.start, until, census)
        return {"counts": counts, "steps": steps, "tallies": tallies}
