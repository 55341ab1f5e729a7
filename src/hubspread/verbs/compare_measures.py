"""The verb compare_measures."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from ..base import checks
from ..base.files import PathLike
from ..models.grid import Grid, Scenario
from ..models.levers import as_levers, at_effort
from ..models.parameters import Values
from ..models.spreading import Model, check_model, ending_models
from ..runs.ensemble import Ensemble
from .outbreak_sizes import POINT_BYTES, measure_sizes
from .parts.each_network import for_each_network


@for_each_network
def compare_measures(
    network: Any,
    model: Model,
    efforts: Values,
    *,
    measures: Sequence[Any] | None = None,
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
    """`outbreak_sizes` over ``measure`` and ``effort`` (detection or coverage).

    Equal efforts are not equal costs: compare ``infected`` against ``isolated + vaccinated``.

    Arguments not listed here, and the variables, are those of `outbreak_sizes`.

    Parameters
    ----------
    efforts
        The detections or coverages to try.
    measures
        Classes; by default `Quarantine` (if the model has it) and the three vaccination
        schemes. An instance, such as ``Quarantine(0, delay=2)``, keeps its other settings.
        The coordinate ``measure`` holds the classes' names.

    Examples
    --------
    >>> import hubspread as hs
    >>> star = hs.Network.from_edges([(0, leaf) for leaf in range(1, 10)])
    >>> result = hs.compare_measures(star, hs.DiscreteSIR(1), [0, 0.1], runs=20, seed=1)
    >>> result.infected.sel(measure="TargetedVaccination").values
    array([1. , 0.1])
    """
    check_model(model, "compare_measures", *ending_models())
    grid, levers = Grid.of(model), as_levers(measures, model)
    levels = checks.many("efforts", efforts, checks.probability)
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    ensemble.room_for((len(levers), len(levels), *grid.shape), POINT_BYTES)
    scenarios = [
        Scenario(point.model, (at_effort(lever, effort),))
        for lever in levers.values()
        for effort in levels
        for point in grid.scenarios()
    ]
    axes = {"measure": tuple(levers), "effort": levels, **grid.axes}
    job = {"model": model, "measures": list(levers.values()), "efforts": levels}
    return measure_sizes(ensemble, "compare_measures", job, axes, scenarios, major, major_by)
