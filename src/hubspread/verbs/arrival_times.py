"""The verb arrival_times."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..base.files import PathLike
from ..engines.beginning import Start, is_random
from ..engines.block import Arrays, Block
from ..engines.engine import Output
from ..engines.lanes.choice import features_in, plan_lanes
from ..engines.table import check_question, choose
from ..models.features import PLAIN, Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.spreading import Model, check_model, models_with
from ..results.intervals import unless_unanimous
from ..results.moments import Moments
from ..results.variables import GENERATIONS, make_result
from ..runs.ensemble import Ensemble
from .parts.by_node import node_coordinate, require_one_network
from .parts.each_network import for_each_network

_RUNS_A_BLOCK = 16  # a block's result is as long as the network, so it should cover several


@for_each_network
def arrival_times(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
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
    """Each node's chance of being infected, and when.

    The arguments are those of `outbreak_sizes`. The outbreaks must end. In a discrete model,
    time is the generation, and the result's attribute ``generation`` says how it is counted.

    Returns
    -------
    xarray.Dataset
        Over ``node`` (the labels): ``risk``, and ``mean_time`` and ``sd_time`` over the runs
        that infect the node; ``risk_se`` and ``mean_time_se``.

    Examples
    --------
    >>> import hubspread as hs
    >>> net = hs.Network.from_edges([("a", "b"), ("b", "c")], nodes="abcd")
    >>> hs.arrival_times(net, hs.DiscreteSIR(1), start="a", runs=5).mean_time.values
    array([ 0.,  1.,  2., nan])
    """
    check_model(model, "arrival_times", *models_with(without=Feature.ENDLESS))
    grid = Grid.of(model, measure)
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    result_bytes = ensemble.room_for(grid.shape, 160 * ensemble.n_nodes)
    scenarios, discrete = list(grid.scenarios()), model._has(Feature.GENERATIONS)
    check_question("arrival_times", ensemble.source, scenarios, ensemble.start, Output.TRACES)
    require_one_network(ensemble)
    one_by_one = discrete and any(scenario.controls.detection for scenario in scenarios)
    study = _ArrivalStudy(scenarios, ensemble.start, Feature.DETECTION if one_by_one else PLAIN)
    moments = Moments()
    lanes = plan_lanes(ensemble.source, scenarios, Output.TRACES)
    job = {"model": model, "measure": grid.measures}
    with ensemble.open("arrival_times", result_bytes, lanes, **job):
        for *_, arrays in ensemble.results(study, at_least=_RUNS_A_BLOCK):
            moments += Moments(*np.moveaxis(arrays["moments"], -1, 0))
    risk = moments.count / ensemble.runs
    values = {
        "risk": risk,
        "risk_se": np.sqrt(risk * (1 - risk) / (ensemble.runs - 1 or np.nan)),
        "mean_time": np.where(risk > 0, moments.mean, np.nan),
        "mean_time_se": np.sqrt(moments.variance_of_mean),
        "sd_time": np.sqrt(moments.variance),
    }
    if is_random(ensemble.start):
        certain = np.zeros(risk.shape, bool)
    else:
        certain = (risk == 1) & (moments.mean == 0)  # the index cases
        certain[[scenario.is_certain and not one_by_one for scenario in scenarios]] = True
    for name, count, gap in (
        ("risk_se", ensemble.runs, 1.0),
        ("mean_time_se", moments.count, 1.0 if discrete else np.nan),
    ):
        values[name] = unless_unanimous(values[name], count, np.where(certain, 0, gap))
    clock = {"generation": GENERATIONS[one_by_one]} if discrete else {}
    return make_result(ensemble, grid.axes, values, node_coordinate(ensemble), **clock)


@dataclass(frozen=True)
class _ArrivalStudy:
    scenarios: list[Scenario]
    start: Start
    shared: Feature  # what one grid point needs, and all must get to count time in one way

    def __call__(self, block: Block) -> Arrays:
        moments = np.zeros((len(self.scenarios), block.prepared.n_nodes, 3))
        features = features_in(block, Output.TRACES, self.scenarios, self.start)
        for point, scenario in enumerate(self.scenarios):
            engine = choose(Output.TRACES, features[point] | self.shared)
            engine.arrivals(block, scenario, self.start, moments[point])
        return {"moments": moments}
