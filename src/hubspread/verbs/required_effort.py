"""The verb required_effort."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.errors import warn
from ..base.files import PathLike
from ..engines.beginning import NO_NODES, Start, index_cases
from ..engines.block import Arrays, Block
from ..engines.campaigns import nameable
from ..engines.engine import Output
from ..engines.table import check_question
from ..models.controls import MeasureRow
from ..models.grid import Grid, Scenario
from ..models.levers import Lever, as_levers, at_effort
from ..models.scope import nodes_among
from ..models.spreading import Model, check_model, ending_models
from ..networks.drawn import example_of
from ..networks.network import Network
from ..results.major import checked_cut
from ..results.variables import make_result
from ..runs.ensemble import Ensemble
from ..runs.progress import progress_bar
from .parts.each_network import for_each_network
from .parts.risk_search import DEFAULT_RUNS, LEVELS, MAYBE, RiskSearch

_SCANNED_EFFORTS = 5


@for_each_network
def required_effort(
    network: Any,
    model: Model,
    *,
    risk: float = 0.05,
    measures: Sequence[Any] | None = None,
    major: float | None = None,
    major_by: str = "infected",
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
    """For each measure, the least effort that keeps the chance of a major outbreak at ``risk``.

    The effort is found by a scan and bisection, to 0.001 (for a vaccination on up to 1,000
    nodes, to one dose). The interval holds the efforts at which ``risk`` lies within the 95%
    interval of the estimated chance. A warning says if a greater effort fails again. On timed
    contacts, an outbreak that is still going when they end does not count as contained.

    Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    risk
        The highest acceptable chance of a major outbreak.
    measures
        As in `compare_measures`.
    runs
        Runs at each effort tried; by default 2,000, or fewer sweeps on a large network.

    Returns
    -------
    xarray.Dataset
        Over ``measure``: ``effort`` (NaN if none suffices), ``effort_low``, ``effort_high``
        (NaN if no effort is sure to suffice) and, at that effort, ``people_affected`` (the mean
        number isolated or vaccinated), ``outbreak_probability`` and ``infected``, each with
        ``<name>_se``. ``fails_above`` is NaN unless efforts above it fail again.

    Examples
    --------
    >>> import hubspread as hs
    >>> star = hs.Network.from_edges([(0, leaf) for leaf in range(1, 50)])
    >>> best = hs.required_effort(star, hs.DiscreteSIR(0.9), seed=1)
    >>> float(best.people_affected.sel(measure="TargetedVaccination"))
    1.0
    """
    check_model(model, "required_effort", *ending_models())
    grid, levers = Grid.of(model), as_levers(measures, model)
    risk, adapt = checks.probability("risk", risk), runs is None
    runs = DEFAULT_RUNS if runs is None else runs
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    ensemble.room_for(grid.shape)
    models = [point.model for point in grid.scenarios()]
    at_most = [Scenario(m, (at_effort(lever, 1),)) for lever in levers.values() for m in models]
    check_question("required_effort", ensemble.source, at_most, ensemble.start, Output.TALLIES)
    cut = checked_cut(ensemble, model, major, major_by)
    job = {"model": model, "measures": list(levers.values()), "risk": risk, **cut}
    cases = [(name, *point) for name in levers for point in enumerate(models)]
    rows = []
    with (
        ensemble.open("required_effort", 0, **job),
        progress_bar(progress, "required_effort", len(cases), "search") as bar,
    ):
        for name, point, point_model in cases:
            efforts = _efforts(ensemble, model, levers[name])
            at = partial(_under_lever, point_model, levers[name], efforts)
            most = len(efforts) - 1
            scan = [most * step // _SCANNED_EFFORTS for step in range(_SCANNED_EFFORTS)]
            search = RiskSearch(ensemble, f"{name}/{point}", at, most, scan, cut, risk, adapt)
            rows.append(_effort_row(name, search, efforts))
            bar.update()
    values = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return make_result(ensemble, {"measure": tuple(levers), **grid.axes}, values, risk=risk, **cut)


def _under_lever(model: Model, lever: Lever, efforts: list[float], level: int) -> Scenario:
    return Scenario(model, (at_effort(lever, efforts[level]),))


def _reach(doses: MeasureRow, model: Model, start: Start, block: Block) -> Arrays:
    spared = index_cases(block.built, start, model).named if doses.is_prior else NO_NODES
    return {"count": np.array(nameable(block.built, doses, spared))}


def _efforts(ensemble: Ensemble, model: Model, lever: Lever) -> list[float]:
    """The efforts to choose from, up to the most that can be reached on every network."""
    steps = last = LEVELS
    for doses in Scenario(model, (lever,)).controls.schemes:
        source, n_nodes = example_of(ensemble.source), ensemble.n_nodes
        if doses.scope.among and isinstance(source, Network):
            n_nodes = int(nodes_among(doses.scope.among, source).sum())
        steps = last = min(LEVELS, n_nodes)
        if doses.choice == "acquaintance":
            counts = ensemble.results(
                partial(_reach, doses, model, ensemble.start), step="reach", runs=1
            )
            last = min(int(arrays["count"]) for *_, arrays in counts) * steps // n_nodes
    return [level / steps for level in range(last + 1)]


def _effort_row(measure: str, search: RiskSearch, efforts: list[float]) -> dict[str, float]:
    levels = search.first_safe()
    fails_above = math.nan
    if (last := search.last_safe(MAYBE, levels.likely)) is not None and last < search.strongest:
        fails_above = efforts[last]
        warn(
            f"{measure} fails again at efforts above {efforts[last]:.3g}: more of it is not "
            "always safer here. Use compare_measures to see the risk at every effort.",
            "fails_again",
            measure=measure,
            effort=efforts[last],
        )
    low, effort, high = (math.nan if level is None else efforts[level] for level in levels)
    row = {"effort": effort, "effort_low": low, "effort_high": high, "fails_above": fails_above}
    sizes = None if levels[1] is None else search.sizes(levels[1])
    for suffix in ("", "_se"):
        infected, chance, isolated, vaccinated = (
            math.nan if sizes is None else sizes[name + suffix][0]
            for name in ("infected", "outbreak_probability", "isolated", "vaccinated")
        )
        # One measure either isolates or vaccinates, so the errors add as the means do.
        row[f"people_affected{suffix}"] = (isolated + vaccinated) * search.ensemble.n_nodes
        row[f"outbreak_probability{suffix}"], row[f"infected{suffix}"] = chance, infected
    return row
