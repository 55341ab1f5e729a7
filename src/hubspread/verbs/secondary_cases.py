"""The verb secondary_cases."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Array, Floats, Integers
from ..base.errors import ArgumentError, InputError
from ..base.files import PathLike
from ..base.limits import require_memory
from ..engines.beginning import Start, start_features
from ..engines.block import Arrays, Block
from ..engines.engine import Output
from ..engines.lineages import Lineages, lineages_of
from ..engines.table import check_question
from ..kernels.lineages import NO_CASE
from ..kernels.moments import MARGIN
from ..models.features import PLAIN, Feature
from ..models.flow import leads_to
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.parameters import Values
from ..models.spreading import Model, check_model, models_with, why_endless
from ..results.variables import GENERATIONS, make_result
from ..runs.ensemble import Ensemble
from .parts.each_network import for_each_network

#: The errors come from leaving out each of this many parts of the runs, or of the networks.
_MOST_PARTS = 100
_FEWEST_PARTS = 10  # that must have cases of a generation or time, for its R to get an error
_MOST_BINS = 64  # of a grid of times that the user did not give
_TOP_CASES = 0.2


@for_each_network
def secondary_cases(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    times: Values | None = None,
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
    """The measured R: how many others a case infects, by its generation and by when it began.

    The cases of all runs are pooled. Each is followed to the end of its illness, also beyond the
    last of ``times``. Generation 0 holds the index cases and those infected from outside.
    Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    times
        Each time stands for the cases infected since the time before, and only cases up to the
        last time are counted anywhere. By default an even grid covers all cases. A model that
        need not end, such as `SIS`, needs ``times``, and a discrete model takes none.

    Returns
    -------
    xarray.Dataset
        ``r_by_generation`` and ``r_by_time``, with the mean numbers of cases in a run behind them,
        ``cases_by_generation`` and ``cases_by_time``. ``distribution`` is the share of cases over
        ``n_secondary``, and ``top_share`` is the share of all transmission that comes from the
        fifth of cases who infect most. ``generation_interval`` is the mean time from an infector's
        infection to that of a case, and ``interval_distribution`` the share up to each
        ``interval`` since the one before. Each but the numbers of cases has an ``_se``, which is
        NaN where too few runs have such cases. A discrete model gives nothing that needs a clock.

    Examples
    --------
    >>> import hubspread as hs
    >>> star = hs.Network.from_edges([("hub", "a"), ("hub", "b"), ("hub", "c")])
    >>> spread = hs.secondary_cases(star, hs.DiscreteSIR(1), start="a", runs=5)
    >>> spread.r_by_generation.values
    array([1., 2., 0.])
    """
    check_model(model, "secondary_cases", *models_with())
    edges, has_clock = _checked_times(model, times), model._has(Feature.CONTINUOUS_TIME)
    grid = Grid.of(model, measure)
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    n_parts = min(_MOST_PARTS, ensemble.networks if ensemble.networks > 1 else ensemble.runs)
    result_bytes = ensemble.room_for(grid.shape, 64 * n_parts * max(len(edges), _MOST_BINS))
    scenarios = list(grid.scenarios())
    check_question("secondary_cases", ensemble.source, scenarios, ensemble.start, Output.TRACES)
    one_by_one = not has_clock and any(scenario.controls.detection for scenario in scenarios)
    shared = Feature.DETECTION if one_by_one else PLAIN
    study = _SecondaryStudy(scenarios, ensemble.start, edges, shared)
    job = {"model": model, "measure": grid.measures, "times": edges}
    rows: dict[str, list[Floats]] = {}
    with ensemble.open("secondary_cases", result_bytes, **job):
        for number, _, arrays in ensemble.results(study):
            for name, table in arrays.items():
                if ensemble.networks > 1:
                    table = np.where(np.arange(5) == _PART, number % n_parts, table)
                rows.setdefault(name, []).append(table)
    tables = {name: np.concatenate(parts) for name, parts in rows.items()}
    values, coordinates = _summarised(tables, edges, (len(scenarios), n_parts))
    for name in {"cases_by_generation", "cases_by_time"} & values.keys():
        values[name] /= ensemble.runs * ensemble.networks
    clock = {} if has_clock else {"generations_count": GENERATIONS[one_by_one]}
    return make_result(ensemble, grid.axes, values, coordinates, **clock)


def _checked_times(model: Model, times: Values | None) -> Floats:
    if model._has(Feature.ENDLESS):
        flow = model._disease._flow
        if lasting := [x for x in sorted(flow.ill) if leads_to([x], flow.progressions) <= flow.ill]:
            raise InputError(
                f"Cases in {lasting[0]!r} never recover, and {why_endless(model)}, so their "
                "secondary cases have no final number. Add a Progression out of that state."
            )
        if times is None:
            raise ArgumentError(
                "times", f"is None, and {why_endless(model)}; give the times to report on."
            )
    if times is not None and model._has(Feature.GENERATIONS):
        raise ArgumentError(
            "times", f"is given, but {type(model).__name__} has no clock; leave it out."
        )
    return np.unique(() if times is None else checks.many("times", times, checks.non_negative))


# The columns of a block's tables. Each row counts and sums what falls into one bin.
_SCENARIO, _PART, _BIN, _COUNT, _SUM = range(5)


@dataclass(frozen=True)
class _SecondaryStudy:
    scenarios: list[Scenario]
    start: Start
    edges: Floats  # empty: each batch of runs finds its own grid
    shared: Feature  # what one grid point needs, and all must get to count generations in one way

    def __call__(self, block: Block) -> Arrays:
        features = block.prepared.features | start_features(self.start) | self.shared
        until = float(self.edges[-1]) if len(self.edges) else math.inf
        rows: dict[str, list[Floats]] = {}
        for point, scenario in enumerate(self.scenarios):
            own = features | scenario.features
            for cases in lineages_of(block, scenario, self.start, own, until):
                tables = self._tables(cases, until, Feature.CONTINUOUS_TIME in own)
                for name, table in tables.items():
                    table[:, _SCENARIO] = point
                    rows.setdefault(name, []).append(table)
        return {name: np.concatenate(tables) for name, tables in rows.items()}

    def _tables(self, cases: Lineages, until: float, has_clock: bool) -> Arrays:
        counted = cases.times * (1 - MARGIN) <= until
        runs, times = cases.runs[counted], cases.times[counted]
        n_secondary = cases.n_secondary[counted]
        tables = {
            "generation": _tabled(runs, cases.generations[counted], n_secondary),
            "n_secondary": _tabled(runs, n_secondary, n_secondary),
        }
        if has_clock:
            is_child = (cases.parents != NO_CASE) & counted[cases.parents]
            intervals = cases.times[is_child] - cases.times[cases.parents[is_child]]
            tables["time"] = _tabled(runs, times, n_secondary, _grid(times, self.edges))
            tables["interval"] = _tabled(
                cases.runs[is_child], intervals, intervals, _grid(intervals)
            )
        return tables


def _grid(values: Floats, given: Floats | None = None) -> Floats:
    """The bins' upper ends. Steps are powers of two, so each bin lies within one of a coarser."""
    if given is not None and len(given):
        return given
    if (largest := values.max(initial=0)) == 0:
        return np.zeros(1)
    step = 2.0 ** math.ceil(math.log2(largest / _MOST_BINS))
    return np.arange(math.ceil(largest / step) + 1) * step


def _bins(values: Floats, edges: Floats) -> Integers:
    return np.searchsorted(edges, values * (1 - MARGIN))


def _tabled(runs: Integers, keys: Array, amounts: Array, edges: Floats | None = None) -> Floats:
    """The keys are whole numbers, or fall into bins with these upper ends."""
    bins, first = keys if edges is None else _bins(keys, edges), runs[0] if len(runs) else 0
    width = bins.max(initial=0) + 1
    cells = (runs - first) % _MOST_PARTS * width + bins
    counts, sums = np.bincount(cells), np.bincount(cells, amounts)
    parts, bins = np.divmod(used := np.flatnonzero(counts), width)
    labels, parts = bins if edges is None else edges[bins], (parts + first) % _MOST_PARTS
    return np.stack([np.zeros(len(used)), parts, labels, counts[used], sums[used]], axis=1)


def _summarised(tables: Arrays, edges: Floats, shape: tuple[int, int]) -> tuple[Arrays, Arrays]:
    values: Arrays = {}
    coordinates: Arrays = {}

    def add(name: str, statistic: Callable[..., Floats], counts: Floats, *sums: Floats) -> None:
        values[name], values[f"{name}_se"] = _jackknife(statistic, counts, *sums)

    for name, table in tables.items():
        if name in ("time", "interval"):
            labels = _grid(table[:, _BIN], edges if name == "time" else None)
        else:  # few cases have the numbers that hubs reach, so only those that occur are listed
            labels = np.unique(table[:, _BIN]).astype(np.int64)
        coordinates[name] = labels
        n_cells = math.prod(shape) * len(labels)
        require_memory(64 * n_cells, f"A table over {name}", "Give fewer values or earlier times.")
        place = *table[:, [_SCENARIO, _PART]].astype(int).T, _bins(table[:, _BIN], labels)
        counts, sums = np.zeros((2, *shape, len(labels)))
        np.add.at(counts, place, table[:, _COUNT])
        np.add.at(sums, place, table[:, _SUM])
        if name == "n_secondary":
            add("distribution", _shares, counts)
            add("top_share", _top_share, counts, sums)
        elif name == "interval":
            add("interval_distribution", _shares, counts)
            add("generation_interval", _mean, counts.sum(axis=-1), sums.sum(axis=-1))
        else:
            add(f"r_by_{name}", _mean, counts, sums)
            values[f"r_by_{name}_se"][(counts > 0).sum(axis=1) < min(_FEWEST_PARTS, shape[1])] = (
                np.nan
            )
            values[f"cases_by_{name}"] = counts.sum(axis=1)
    return values, coordinates


def _mean(counts: Floats, sums: Floats) -> Floats:
    return sums / counts


def _shares(counts: Floats) -> Floats:
    return np.asarray(counts / counts.sum(axis=-1, keepdims=True))


def _top_share(counts: Floats, sums: Floats) -> Floats:
    """The last axis runs over rising numbers of secondary cases."""
    n_cases = counts.sum(axis=-1, keepdims=True)
    n_above = n_cases - counts.cumsum(axis=-1)
    taken = np.clip((_TOP_CASES * n_cases - n_above) / counts.clip(1), 0, 1)
    return np.asarray((taken * sums).sum(axis=-1) / sums.sum(axis=-1))


def _jackknife(statistic: Callable[..., Floats], *tables: Floats) -> tuple[Floats, Floats]:
    """A statistic of sums over independent parts, which lie along axis 1, and its error."""
    totals, n_parts = [table.sum(axis=1, keepdims=True) for table in tables], tables[0].shape[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        without_one = statistic(*(total - x for total, x in zip(totals, tables, strict=True)))
        return statistic(*totals)[:, 0], np.sqrt((n_parts - 1 or np.nan) * without_one.var(axis=1))
