"""The verb replay."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.errors import InputError, warn
from ..base.streams import seed_of_run
from ..base.version import __version__
from ..engines.batches import halt_above
from ..engines.engine import Output
from ..engines.lanes.choice import plan_lanes
from ..engines.prepared import as_source
from ..kernels.batch import Halt
from ..models.features import Feature
from ..models.grid import Grid
from ..networks.sweeps import at_point, network_axes
from ..results.outbreak import Outbreak
from ..results.provenance import rebuild
from ..runs.jobs import describe, used_attributes
from .infection_times import horizon_of
from .parts.one_run import one_run


def replay(network: Any, result: xr.Dataset, run: int, *, size: int | None = None) -> Outbreak:
    """Run number ``run`` of an `infection_times` result again, in full.

    The run is checked against the times in the result, and refused if it differs.

    Parameters
    ----------
    network
        The network, or random network, that the result was made on.
    result
        Select one value of any parameter that is a dimension of it first.
    size
        Stop when this many nodes are infected. By default a run goes on to its end, or if it may
        have none, until it has passed the result's sizes and times.

    Examples
    --------
    >>> import hubspread as hs
    >>> net = hs.ErdosRenyi(1000, 6)
    >>> soon = hs.infection_times(net, hs.SI(), sizes=[50], runs=20, seed=1)
    >>> fastest = int(soon.time_to_reach.sel(n_infected=50).idxmin("run"))
    >>> hs.replay(net, soon, fastest, size=50).n_infected
    50
    """
    record = json.loads(getattr(result, "attrs", {}).get("provenance", "{}"))
    if record.get("verb") != "infection_times":
        raise InputError("result is not from infection_times; give a dataset that it returned.")
    start_time = record["network"].get("start_time", 0)
    source: Any = network if network_axes(network) else as_source(network, start_time)
    run = checks.whole("run", run, minimum=0)
    model, start = rebuild(record["model"]), rebuild(record["start"])
    grid = Grid.of(model, rebuild(record.get("measure")))
    uses = used_attributes(source, {"model": model, "measure": grid.measures})
    if describe(source) != record["network"] or any(record[key] != uses[key] for key in uses):
        raise InputError("network is not the one this result was made on; give that network.")
    if run >= (total := record["runs"] * record["networks"]):
        raise InputError(f"run is {run}; give a number from 0 to {total - 1}.")
    made_by = record["versions"]["hubspread"]
    swept = [*network_axes(source), *network_axes(start), *grid.axes]
    for name in swept:
        if name not in result.coords or result[name].size != 1:
            raise InputError(f"result has several values of {name}; use result.sel({name}=...).")
    point = {name: result[name].item() for name in swept}
    scenario, source, start = (
        grid.scenario_at(point),
        at_point(source, point),
        at_point(start, point),
    )
    halt, until = halt_above(None if size is None else checks.whole("size", size) - 1), math.inf
    if model._has(Feature.ENDLESS):
        until = horizon_of(list(grid.scenarios()), max(record["times"] or [0]))
        if size is None:  # as far as the result tells of it
            reached = max(record["sizes"] or [1])
            halt = Halt(min(reached, source.n_nodes) - 1, max(record["times"] or [-1.0]), -1.0)
    number, row = divmod(run, record["runs"])
    plan = plan_lanes(source, [scenario], Output.TIMING) if record.get("lanes") else None
    lanes = plan is not None and row >= plan.first
    own_seed = seed_of_run(record["seed"], number, row, lanes)
    outbreak = one_run(source, scenario, start, own_seed, until, halt)
    agrees = _agrees(outbreak, result, run, whole=size is None)
    if agrees is False:
        raise InputError(
            f"Run {run} does not come out as result records it. The result is from hubspread "
            f"{made_by}; replay it with that version, and with its variables unchanged."
        )
    if agrees is None and made_by != __version__:
        warn(f"This result is from hubspread {made_by}; only that version is sure to repeat it.")
    return outbreak


def _agrees(outbreak: Outbreak, result: xr.Dataset, run: int, whole: bool) -> bool | None:
    """Whether the run has the times that the result holds for it; None if it holds none."""
    if "time_to_reach" not in result or not {"run", "n_infected"} <= set(result.coords):
        return None
    runs, sizes, recorded = (
        array.values.ravel()
        for array in xr.broadcast(result["run"], result["n_infected"], result["time_to_reach"])
    )
    times = outbreak._times[np.sort(np.unique(outbreak._nodes, return_index=True)[1])]
    known = (runs == run) & np.isfinite(recorded)
    if whole and np.any(sizes[known] > len(times)):
        return False
    known &= (sizes <= len(times)) & (recorded > 0)
    if not known.any():
        return None
    return bool(np.allclose(times[sizes[known] - 1], recorded[known], rtol=1e-9, atol=0))
