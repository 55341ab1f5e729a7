"""The verb node_risks."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..base.arrays import Floats
from ..base.errors import InputError, warn
from ..base.files import PathLike
from ..engines.beginning import Start, is_random, start_features
from ..engines.block import Arrays, Block
from ..engines.each_node import count_infections, listed_nodes, sizes_from_each
from ..engines.engine import Output
from ..engines.events.engine import Events
from ..engines.lanes.choice import features_in, plan_lanes
from ..engines.prepared import expected_links, features_of
from ..engines.present import Present
from ..engines.table import can_give, check_question, choose
from ..models.features import Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.spreading import Model, check_model, models_with
from ..models.starts import RandomNodes
from ..results.intervals import unless_unanimous, widest_gap
from ..results.moments import Moments
from ..results.variables import make_result
from ..runs.ensemble import Ensemble
from .parts.by_node import node_coordinate, require_one_network
from .parts.each_network import for_each_network
from .parts.one_run import checked_until
from .parts.today import from_today

_DEFAULT_RUNS, _RUNS_A_BLOCK = 1000, 10
#: Where each node needs outbreaks of its own: about how many to make, and the fewest runs.
_OUTBREAKS, _FEWEST_RUNS = 50_000, 20
#: There, a run also has this many outbreaks from the start, for the risk.
_FROM_START = 32
_LINKS_AN_HOUR = 1e11  # that the event engines cross, roughly


@for_each_network
@from_today
def node_risks(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    until: float | None = None,
    runs: int | None = None,
    networks: int = 1,
    start: Any = None,
    start_time: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Each node's chance of being infected, and the mean outbreak if it is the index case.

    Arguments not listed here are those of `outbreak_sizes`. Every model is taken.

    Parameters
    ----------
    until
        Count only the nodes infected by this time. A model that may never end needs it.
    runs
        Outbreaks from each node. For `DiscreteSIR`, `SI`, `SIR` and `SEIR` with at most one
        vaccination scheme and no ``until``, one draw of the links serves all nodes, and the
        default is 1,000. Otherwise each node is simulated in turn, and the default is
        50,000 / N, but from 20 to 1,000.
    start
        Where the outbreaks for ``risk`` begin; by default at one random unvaccinated node. With
        `Today`, ``risk`` is that of being infected after today, and there is no ``outbreak_size``.

    Returns
    -------
    xarray.Dataset
        Over ``node`` (the labels): ``risk``, and ``outbreak_size`` as a fraction of all nodes,
        with ``risk_se`` and ``outbreak_size_se``. An index case gets no vaccine, so
        ``outbreak_size`` is NaN for a node that a `Vaccination` makes immune by name.

    Examples
    --------
    >>> import hubspread as hs
    >>> chain = hs.Network.from_edges([("a", "b"), ("b", "c"), ("c", "d")], directed=True)
    >>> result = hs.node_risks(chain, hs.DiscreteSIR(1))
    >>> result.risk.values, result.outbreak_size.values
    (array([0.25, 0.5 , 0.75, 1.  ]), array([1.  , 0.75, 0.5 , 0.25]))
    """
    check_model(model, "node_risks", *models_with())
    grid, end = Grid.of(model, measure), checked_until(model, until)
    asked = _DEFAULT_RUNS if runs is None else runs
    ensemble = Ensemble(
        network, asked, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    result_bytes = ensemble.room_for(grid.shape, 200 * ensemble.n_nodes)
    scenarios, source, n_nodes = list(grid.scenarios()), ensemble.source, ensemble.n_nodes
    check_question("node_risks", source, scenarios, ensemble.start, Output.TRACES)
    require_one_network(ensemble)
    if isinstance(ensemble.start, Present):
        return _risks_from_today(ensemble, grid, end, result_bytes)
    if start_features(ensemble.start):
        raise InputError(
            "start maps states to nodes, but node_risks makes each node the index case in turn; "
            "give index cases alone, and make nodes immune with a vaccination."
        )
    at_once = end == math.inf and all(
        can_give(Output.RISKS, features_of(source) | point.features)
        and len(point.controls.schemes) <= 1
        for point in scenarios
    )
    if not at_once:
        if runs is None:
            ensemble.runs = min(max(_OUTBREAKS // n_nodes, _FEWEST_RUNS), _DEFAULT_RUNS)
        _warn_if_long(n_nodes * ensemble.runs * len(scenarios), expected_links(source))
    study = _RiskStudy(scenarios, ensemble.start, end, at_once)
    lanes = plan_lanes(source, scenarios, Output.RISKS) if at_once else None
    job = {"model": model, "measure": grid.measures, "until": end}
    sizes = risks = Moments()
    with ensemble.open("node_risks", result_bytes, lanes, **job):
        outbreaks = 1 if at_once else n_nodes
        for _, made, sums in ensemble.results(study, at_least=_RUNS_A_BLOCK, outbreaks=outbreaks):
            sizes += _moments(sums["sizes"], len(made), n_nodes)
            risks += _moments(sums["risks"], len(made) * study.risk_samples, 1)
    values, certain = {}, np.array([[study.is_certain(point)] for point in scenarios])
    for name, moments, fixed in (
        ("risk", risks, certain & (study.risk_at_once or not is_random(study.start))),
        ("outbreak_size", sizes, certain),
    ):
        error, gap = _error(moments), widest_gap(moments.mean)
        values[name], error[fixed | (error < 1e-13)] = moments.mean, 0
        values[f"{name}_se"] = unless_unanimous(error, moments.count, np.where(fixed, 0, gap))
    return make_result(ensemble, grid.axes, values, node_coordinate(ensemble))


def _risks_from_today(ensemble: Ensemble, grid: Grid, until: float, n_bytes: float) -> xr.Dataset:
    """An outbreak under way has no index case to vary, so there is only the risk."""
    study = partial(_infections, list(grid.scenarios()), ensemble.start, until)
    with ensemble.open("node_risks", n_bytes, model=grid.model, measure=grid.measures, until=until):
        risk: Any = sum(made["counts"] for *_, made in ensemble.results(study)) / ensemble.runs
    error = np.sqrt(risk * (1 - risk) / max(1, ensemble.runs - 1))
    values = {"risk": risk, "risk_se": unless_unanimous(error, ensemble.runs, widest_gap(risk))}
    return make_result(ensemble, grid.axes, values, node_coordinate(ensemble))


def _infections(scenarios: list[Scenario], start: Start, until: float, block: Block) -> Arrays:
    counts = [count_infections(Events(), block, point, start, until) for point in scenarios]
    return {"counts": np.array(counts)}


def _warn_if_long(n_outbreaks: int, n_links: float) -> None:
    if (hours := n_outbreaks * n_links / _LINKS_AN_HOUR) > 1:
        warn(
            f"With this model or measure, node_risks simulates each node in turn. If its "
            f"{n_outbreaks:,} outbreaks are large, that takes about {hours:,.0f} hour(s) on one "
            "core. For a few candidates, give each to outbreak_sizes as its start.",
            "long_job",
        )


def _error(moments: Moments) -> Floats:
    """A standard error that allows for large outbreaks that a node's few samples have missed.

    A node that seldom starts a large outbreak often shows none, and then no scatter either. As in
    Agresti and Coull's (1998) interval for a share, the scatter gains two samples at each end:
    at 0, and at the size of a large outbreak, which is the size-weighted mean over all nodes.
    """
    mean, count = moments.mean, moments.count
    first, second = (
        np.nansum(x, -1, keepdims=True) for x in (mean, mean**2 + moments.squares / count)
    )
    large = second / np.where(first > 0, first, 1)
    squares = moments.squares + 2 * mean**2 + 2 * (large - mean) ** 2
    return np.asarray(np.sqrt(squares) / (count + 4 if count > 1 else np.nan))


def _moments(sums: Floats, count: int, whole: int) -> Moments:
    """From each grid point's sums and sums of squares, as fractions of ``whole``."""
    mean, squares = sums[:, 0] / count, sums[:, 1] - sums[:, 0] ** 2 / count
    squares[squares < 1e-11 * sums[:, 1]] = 0  # only rounding is left
    return Moments(count, np.minimum(mean / whole, 1), squares / whole**2)


@dataclass(frozen=True)
class _RiskStudy:
    scenarios: list[Scenario]
    start: Start
    until: float
    at_once: bool  # whether one draw serves every index case

    @property
    def risk_at_once(self) -> bool:
        return self.at_once and self.start == RandomNodes()

    @property
    def risk_samples(self) -> int:
        """In a run."""
        return 1 if self.at_once else _FROM_START

    def is_certain(self, point: Scenario) -> bool:
        reaches_all = self.at_once and not point.model._has(Feature.RECOVERY)
        return (point.is_certain or reaches_all) and not point.controls.schemes

    def __call__(self, block: Block) -> Arrays:
        sizes, risks = np.zeros((2, len(self.scenarios), 2, block.prepared.n_nodes))
        at_once = features_in(block, Output.RISKS, self.scenarios, RandomNodes())
        first, last = (self.risk_samples * run for run in (block.runs.start, block.runs.stop))
        from_start = replace(block, runs=range(first, last))
        for point, scenario in enumerate(self.scenarios):
            tracer = choose(Output.TRACES, block.prepared.features | scenario.features)
            if self.at_once:
                wanted = risks[point] if self.risk_at_once else np.empty((2, 0))
                choose(Output.RISKS, at_once[point]).risks(block, scenario, sizes[point], wanted)
            else:
                sizes_from_each(tracer, block, scenario, self.until, sizes[point])
            if not self.risk_at_once:  # a sample is 0 or 1, and so is its square
                risks[point] = count_infections(
                    tracer, from_start, scenario, self.start, self.until
                )
            sizes[point][:, listed_nodes(block, scenario)] = np.nan
        return {"sizes": sizes, "risks": risks}
