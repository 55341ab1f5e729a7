"""The verb infection_times."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Array, Floats, Integers
from ..base.errors import ArgumentError, warn
from ..base.files import PathLike
from ..base.spelling import option
from ..base.words import counted
from ..engines.batches import NEVER
from ..engines.beginning import Start
from ..engines.block import Arrays, Block
from ..engines.engine import Output
from ..engines.lanes.choice import features_in, plan_lanes
from ..engines.table import check_question, choose
from ..kernels import observers
from ..kernels.batch import Halt
from ..models.features import Feature
from ..models.grid import Grid, Scenario, require_generations
from ..models.measures import Measures
from ..models.parameters import Values
from ..models.spreading import Model, check_model, mean_course, models_with, why_endless
from ..networks.drawn import example_of
from ..networks.network import Network
from ..results.variables import GENERATIONS, make_result
from ..runs.blocks import join_runs
from ..runs.ensemble import Ensemble
from .parts.each_network import for_each_network

_POINTS_A_DECADE = 10
#: By default a run waits for a hub up to this many nodes, or this many times the largest size.
_PATIENCE, _PATIENCE_FACTOR = 100_000, 10
_MOST_ILLNESSES = 1000


@for_each_network
def infection_times(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    sizes: Values | None = None,
    times: Values | None = None,
    hub_fraction: float = 0.3,
    wait_for_hub: bool | None = None,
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
    """When each run reaches each size, and how large it is at each time.

    A run stops once it has passed the asked sizes and times and has infected a hub. If only
    one grid is asked for, the other is cut to the points that every run had passed by then.

    Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    model
        Any model. Sizes count everyone infected so far, each once. In a discrete model, time is
        the generation. A model that need not end, such as `SIS`, needs ``sizes`` or ``times``.
        Its runs give up after 1,000 mean illnesses, or at the last of ``times`` if that is later.
    sizes, times
        Numbers of nodes, and times, to report on; by default ten points a decade.
    hub_fraction
        A hub's degree exceeds this fraction of the largest degree.
    wait_for_hub
        Whether a run that has passed the sizes and times goes on until it infects a hub. If
        False, ``hub_time`` and ``hub_distance`` are NaN. By default it goes on to 100,000
        nodes, or ten times the largest size, and a warning counts the runs that found no hub.

    Returns
    -------
    xarray.Dataset
        Over ``run`` and ``n_infected``: ``time_to_reach``, ``boundary``, ``volume``,
        ``internal_links`` and ``new_degree`` (of the next node infected), NaN if never. Over
        ``run`` and ``time``: ``infected_at``. Over ``run``: ``hub_time``, ``start_degree``
        and ``hub_distance`` (NaN on a lazy network).

    Examples
    --------
    >>> import hubspread as hs
    >>> pair = hs.Network.from_edges([("a", "b")])
    >>> soon = hs.infection_times(pair, hs.SI(rate=0.5), sizes=[2], runs=20_000, seed=1)
    >>> round(float(soon.time_to_reach.mean()), 1)
    2.0
    """
    check_model(model, "infection_times", *models_with())
    if sizes is None and times is None and model._has(Feature.ENDLESS):
        raise ArgumentError(
            "sizes", f"is None, and {why_endless(model)}; give the sizes or times to report on."
        )
    grid, hub_fraction = Grid.of(model, measure), checks.probability("hub_fraction", hub_fraction)
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    size_grid, n_runs = _size_grid(sizes, ensemble.n_nodes), ensemble.runs * ensemble.networks
    n_times = 0 if times is None else np.size(times)  # the default ones depend on the rates
    ensemble.room_for(grid.shape, 8 * n_runs * (5 * len(size_grid) + n_times))
    scenarios = list(grid.scenarios())
    require_generations(scenarios)
    check_question("infection_times", ensemble.source, scenarios, ensemble.start, Output.TIMING)
    time_grid = _time_grid(times, scenarios, ensemble)
    wait = wait_for_hub is None or checks.flag("wait_for_hub", wait_for_hub)
    last_size = 0 if sizes is None else int(size_grid.max())
    last_time = -1.0 if times is None else float(time_grid.max())
    halt = NEVER if sizes is None and times is None else Halt(last_size, last_time, 0.0)
    if halt != NEVER and wait_for_hub is None:
        halt = halt._replace(patience=max(_PATIENCE, _PATIENCE_FACTOR * last_size))
    if model._has(Feature.ENDLESS):
        horizon = horizon_of(scenarios, last_time)
        halt = halt._replace(size=min(last_size, ensemble.n_nodes - 1), horizon=horizon)
    rising_sizes, size_order = np.unique(size_grid, return_inverse=True)
    rising_times, time_order = np.unique(time_grid, return_inverse=True)
    hub_share = hub_fraction if wait else 1.0  # no degree exceeds the largest
    study = _TimingStudy(scenarios, ensemble.start, rising_sizes, rising_times, hub_share, halt)
    job: dict[str, Any] = {
        "model": model,
        "sizes": None if sizes is None else size_grid,
        "times": None if times is None else time_grid,
        "hub_fraction": hub_fraction,
    } | ({} if wait_for_hub is None else {"wait_for_hub": wait})
    job |= {"measure": grid.measures} if grid.measures else {}
    # Lanes cannot stop early, so they pay only if the runs must reach most nodes.
    whole = 2 * halt.size >= ensemble.n_nodes
    lanes = plan_lanes(ensemble.source, scenarios, Output.TIMING) if whole else None
    result_bytes = 8 * len(scenarios) * n_runs * (5 * len(size_grid) + len(time_grid))
    with ensemble.open("infection_times", result_bytes, lanes, **job):
        noted = join_runs(ensemble.results(study))
    by_run = np.moveaxis(noted["by_run"], -1, 0)
    if model._has(Feature.ENDLESS):
        _warn_of_giving_up(by_run, last_size, halt.horizon)
        # A run can stop long after its last new case, so its size also holds for the asked times.
        final_sizes = by_run[observers.KNOWN_SIZE][..., None] + 1
        is_final = np.isnan(noted["by_time"]) & (rising_times <= last_time)
        noted["by_time"] = np.where(is_final, final_sizes, noted["by_time"])
    if hub_share < 1:
        _warn_of_missed_hubs(by_run, halt.patience)
    if sizes is None:
        size_order = size_order[size_grid <= by_run[observers.KNOWN_SIZE].min()]
    if times is None:
        known = ~np.isnan(noted["by_time"]).any(axis=(0, 1))
        past_all = np.searchsorted(time_grid, by_run[observers.LAST_TIME].max())
        time_order = time_order[known & (time_order <= past_all)]
    by_size = np.moveaxis(noted["by_size"][..., size_order], -2, 0)
    inside = by_size[observers.VOLUME] - by_size[observers.BOUNDARY]
    values = {
        "time_to_reach": by_size[observers.TIME],
        "infected_at": noted["by_time"][..., time_order].astype(np.int64),
        "boundary": by_size[observers.BOUNDARY],
        "volume": by_size[observers.VOLUME],
        "internal_links": inside if getattr(ensemble.source, "directed", False) else inside / 2,
        "new_degree": by_size[observers.NEW_DEGREE],
        "hub_time": by_run[observers.HUB_TIME],
        "start_degree": by_run[observers.START_DEGREE].astype(np.int64),
        "hub_distance": by_run[observers.HUB_DISTANCE],
    }
    coordinates = {"n_infected": rising_sizes[size_order], "time": rising_times[time_order]}
    clock = {"generation": GENERATIONS[False]} if model._has(Feature.GENERATIONS) else {}
    return make_result(ensemble, grid.axes, values, coordinates, hub_fraction=hub_fraction, **clock)


def horizon_of(scenarios: list[Scenario], last_time: float) -> float:
    """When the runs of a disease that may never end give up."""
    return max(last_time, _MOST_ILLNESSES * max(mean_course(point.model) for point in scenarios))


def _warn_of_giving_up(by_run: Floats, last_size: int, horizon: float) -> None:
    if n_runs := np.count_nonzero(by_run[observers.KNOWN_SIZE] + 1 < last_size):
        warn(
            f"In {counted(n_runs, 'run')} the disease was still going at time {horizon:g}, but had "
            f"not reached {last_size:,} nodes. It may be unable to. To wait longer, give "
            f"{option('times')} that go on later.",
            "gave_up",
            n_runs=n_runs,
        )


def _warn_of_missed_hubs(by_run: Floats, patience: int) -> None:
    known = by_run[observers.KNOWN_SIZE]
    missed = np.isfinite(known) & (known >= patience) & np.isnan(by_run[observers.HUB_TIME])
    if missed.any():
        warn(
            f"{counted(missed.sum(), 'run')} of {missed.size:,} infected {patience:,} nodes but no "
            "hub, and stopped. Their hub_time is NaN, so statistics of the others' come out too "
            "early. Give wait_for_hub=True to go on, or False if you do not need hub_time."
        )


def _size_grid(sizes: Values | None, n_nodes: int) -> Integers:
    if sizes is None:
        steps = np.arange(math.ceil(_POINTS_A_DECADE * math.log10(n_nodes)) + 1)
        return np.unique(
            np.rint(10 ** (steps / _POINTS_A_DECADE)).astype(np.int64).clip(1, n_nodes)
        )
    asked = checks.many("sizes", sizes, checks.whole)
    if max(asked) > n_nodes:
        raise ArgumentError(
            "sizes",
            f"holds {max(asked):,}, and the network has {n_nodes:,} nodes; give numbers of nodes "
            f"from 1 to {n_nodes:,}.",
        )
    return np.array(asked, np.int64)


def _time_grid(times: Values | None, scenarios: list[Scenario], ensemble: Ensemble) -> Floats:
    """The default spans every time a run is likely to need; it is cut to the runs afterwards."""
    if times is not None:
        return np.array(checks.many("times", times, checks.non_negative))
    if scenarios[0].model._has(Feature.GENERATIONS):
        return np.append(0.0, _size_grid(None, ensemble.n_nodes))
    rates: Array = np.array([scenario.model._rate for scenario in scenarios])
    example = example_of(ensemble.source)
    if isinstance(example, Network) and example._adjacency.weights.any():
        rates = rates * example._adjacency.weights.mean()
    decades = -np.log10(rates[rates > 0] if rates.any() else np.ones(1))
    first, last = math.floor(decades.min()) - 3, math.ceil(decades.max()) + 7
    steps = np.arange(first * _POINTS_A_DECADE, last * _POINTS_A_DECADE + 1)
    return np.asarray(10 ** (steps / _POINTS_A_DECADE))


@dataclass(frozen=True)
class _TimingStudy:
    scenarios: list[Scenario]
    start: Start
    sizes: Integers
    times: Floats
    hub_fraction: float
    halt: Halt

    def __call__(self, block: Block) -> Arrays:
        rows = len(self.scenarios), len(block.runs)
        noted = {
            "by_size": np.full((*rows, observers.SIZE_COLUMNS, len(self.sizes)), np.nan),
            "by_time": np.full((*rows, len(self.times)), np.nan),
            "by_run": np.full((*rows, observers.RUN_COLUMNS), np.nan),
        }
        hub_degree = self.hub_fraction * block.prepared.max_degree
        if hub_degree >= block.prepared.max_degree:
            hub_degree = math.inf
        halt = self.halt._replace(degree=hub_degree if hub_degree < math.inf else -1.0)
        features = features_in(block, Output.TIMING, self.scenarios, self.start)
        for point, scenario in enumerate(self.scenarios):
            results = (array[point] for array in noted.values())
            timing = observers.Timing(self.sizes, self.times, hub_degree, *results)
            engine = choose(Output.TIMING, features[point])
            engine.timing(block, scenario, self.start, halt, timing)
        return noted
