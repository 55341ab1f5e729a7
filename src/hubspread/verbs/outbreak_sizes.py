"""The verb outbreak_sizes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.errors import InputError
from ..base.files import PathLike
from ..engines.engine import Output
from ..engines.lanes.choice import plan_lanes
from ..engines.table import check_question
from ..models.features import Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.spreading import Model, check_model, ending_models
from ..networks.groups import groups_by
from ..results.major import checked_cut
from ..results.variables import make_result
from ..runs.ensemble import Ensemble
from .parts.each_network import for_each_network
from .parts.size_study import COSTS, ORDERS, SizeStudy, can_sweep
from .parts.today import from_today

#: What a grid point's estimates and its histogram take, in all blocks under way.
POINT_BYTES = 10_000


@for_each_network
@from_today
def outbreak_sizes(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    by: str | None = None,
    major: float | None = None,
    major_by: str = "infected",
    stop_when_major: bool = False,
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
    """How large outbreaks get, and how often they are major.

    Parameters
    ----------
    network
        A `Network`, anything `as_network` takes, timed `Contacts`, or a random network. A sequence
        among a random network's parameters becomes a dimension.
    model
        `DiscreteSIR`, `Synergy`, `DoseResponse`, `ThresholdModel`, `SIR`, `SEIR`, or
        `Compartments` whose outbreaks end.
    measure
        One measure, a list applied together, or None.
    by
        A node attribute. ``infected`` and ``major_size`` then gain the dimension ``group``, and
        are fractions of each group.
    major
        An outbreak is major above this fraction of the nodes; by default the larger of 0.01
        and 1 / sqrt(N), plus the index cases beyond the first.
    major_by
        Whether that fraction counts the "infected" or only the "removed".
    stop_when_major
        Stop each run as soon as it is major, which is much quicker on a large network. The
        result then holds only ``outbreak_probability`` and its error. No sweeps are used.
    runs
        Runs on each network. A `DiscreteSIR` curve without quarantine, from the default start
        on an undirected network, uses sweeps; each covers every index case and counts as one.
    networks
        How many networks to draw from a random network.
    start
        A label, a list of labels, `LargestHub` or `RandomNodes`; by default one random
        unvaccinated node. In continuous time, a dict of those by state places nodes in any
        states: ``{"I": ["a"], "R": RandomNodes(fraction=0.3)}``. `Today` goes on from the result
        of `reconstruct` or `fit` that is given as the model.
    start_time
        On timed contacts, when the outbreak begins: a time, or "random" for a new one in each
        run. By default it begins with the first contact, or at time 0 if the contacts recur or
        go on then. All times in measures and results count from there.
    seed
        The random-number seed. It repeats the result within one version of hubspread.
    workers
        Threads; by default one a core. With ``client``, the most cluster threads to plan for.
    client
        A ``dask.distributed.Client`` to run on.
    checkpoint
        A folder in which finished runs are kept, and from which the same call resumes.
    progress
        Show a progress bar; by default in a terminal or notebook.

    Returns
    -------
    xarray.Dataset
        Means over all runs, as fractions of N: ``infected``, ``removed``, ``isolated``,
        ``vaccinated`` and, in continuous time, the costs ``quarantine_time``,
        ``quarantine_time_well``, ``tests`` and ``doses``; ``outbreak_probability`` and
        ``major_size``; each with ``<name>_se``. ``size_histogram`` is over the smallest size of
        each bin, ``n_infected``. ``size_moments`` holds the mean of the infected fraction to each
        power ``order``, from 1 to 4, in each ``replicate``. That is a network, or on a single
        network one of 32 batches of runs.

    Examples
    --------
    >>> import hubspread as hs
    >>> net = hs.Network.from_edges([(1, 2), (2, 3), (4, 5)])
    >>> hs.outbreak_sizes(net, hs.DiscreteSIR([0, 1]), runs=10, seed=1).infected.values
    array([0.2 , 0.52])
    """
    check_model(model, "outbreak_sizes", *ending_models())
    grid = Grid.of(model, measure)
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    ensemble.room_for(grid.shape, POINT_BYTES)
    scenarios = list(grid.scenarios())
    job = {"model": model, "measure": grid.measures}
    stop = checks.flag("stop_when_major", stop_when_major)
    if stop and major_by == "removed":
        raise InputError(
            'stop_when_major is True, but with major_by="removed" only its end shows whether an '
            "outbreak is major; leave out one of the two."
        )
    if stop and by is not None:
        raise InputError("stop_when_major is True, which gives no sizes; leave out by, or that.")
    return measure_sizes(
        ensemble, "outbreak_sizes", job, grid.axes, scenarios, major, major_by, stop, by
    )


def measure_sizes(
    ensemble: Ensemble,
    verb: str,
    job: Mapping[str, Any],
    axes: Mapping[str, Sequence[Any]],
    scenarios: list[Scenario],
    major: float | None,
    major_by: str,
    stop_when_major: bool = False,
    by: str | None = None,
) -> xr.Dataset:
    """The dataset of sizes for ``scenarios``, which run over the grid points of ``axes``."""
    groups = groups_by(ensemble.source, by)
    output = Output.TRACES if groups else Output.TALLIES
    check_question(verb, ensemble.source, scenarios, ensemble.start, output)
    cut = checked_cut(ensemble, scenarios[0].model, major, major_by)
    sweeps = "transmissibility" in axes and not stop_when_major and not groups
    swept = [sweeps and can_sweep(ensemble, scenario) for scenario in scenarios]
    study = SizeStudy(
        scenarios,
        swept,
        ensemble.start,
        ensemble.n_nodes,
        **cut,
        only_probability=stop_when_major,
        groups=groups,
    )
    edges = study.edges
    lanes = None if any(swept) or groups else plan_lanes(ensemble.source, scenarios, Output.TALLIES)
    job = {**job, **cut, "stop_when_major": True} if stop_when_major else {**job, **cut}
    job |= {"by": by} if groups else {}
    point_bytes = POINT_BYTES + 1000 * len(groups.names if groups else ())
    with ensemble.open(verb, point_bytes * len(scenarios), lanes, **job):
        values = study.estimate(ensemble.results(study, run_bytes=study.run_bytes))
    if stop_when_major:
        chance = {name: values[name] for name in values if name.startswith("outbreak_probability")}
        return make_result(ensemble, axes, chance, **cut)
    if scenarios[0].model._has(Feature.GENERATIONS):
        values = {name: values[name] for name in values if name.removesuffix("_se") not in COSTS}
    bins = {"n_infected": edges[:-1], "bin_width": ("n_infected", np.diff(edges))}
    coordinates = bins | {"order": ORDERS, "replicate": range(values["size_moments"].shape[1])}
    coordinates |= groups.coordinates if groups else {}
    return make_result(ensemble, axes, values, coordinates, **cut)
