"""The verb longest_delay."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.errors import InputError, warn
from ..base.files import PathLike
from ..engines.engine import Output
from ..engines.table import check_question
from ..models.features import Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures, Quarantine
from ..models.parameters import scalar
from ..models.periods import as_delay, mean_of
from ..models.spreading import Model, check_model, mean_course, models_with
from ..results.major import checked_cut
from ..results.variables import make_result
from ..runs.ensemble import Ensemble
from ..runs.progress import progress_bar
from .parts.each_network import for_each_network
from .parts.risk_search import DEFAULT_RUNS, LEVELS, LIKELY, MAYBE, SURELY, Edge, RiskSearch

_SCANNED_DELAYS = 20
_DELAY_NAMES = (
    *("delay_high", "delay", "delay_low"),
    *("shortest_delay_low", "shortest_delay", "shortest_delay_high"),
)


@for_each_network
def longest_delay(
    network: Any,
    model: Model,
    measure: Measures,
    *,
    risk: float = 0.05,
    major: float | None = None,
    runs: int = DEFAULT_RUNS,
    networks: int = 1,
    start: Any = None,
    start_time: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """The longest fixed delay at which a quarantine keeps major outbreaks down to ``risk``.

    A quarantine of limited ``duration`` can also come too early, and end while the case is still
    infectious. Then only the delays from ``shortest_delay`` to ``delay`` are safe, and a warning
    says so.

    Arguments not listed here, and the method, are those of `required_effort`.

    Parameters
    ----------
    model
        `SIR`, `SEIR` or `Compartments`.
    measure
        A `Quarantine` without a delay, alone or in a list with other measures.

    Returns
    -------
    xarray.Dataset
        ``delay`` and its 95% interval, ``delay_low`` to ``delay_high``. Each is NaN if no delay
        is safe, and infinite if the risk is met without the quarantine. ``shortest_delay``, with
        ``_low`` and ``_high``, is 0 unless shorter delays fail.

    Examples
    --------
    >>> import hubspread as hs
    >>> net = hs.ErdosRenyi(500, 4)
    >>> result = hs.longest_delay(net, hs.SIR(0.3, 3), hs.Quarantine([0.1, 0.9]), runs=200, seed=1)
    >>> result.delay.notnull().values
    array([False,  True])
    """
    timed = models_with(Feature.CONTINUOUS_TIME | Feature.RECOVERY, without=Feature.ENDLESS)
    check_model(model, "longest_delay", *timed)
    grid, risk = Grid.of(model, measure), checks.probability("risk", risk)
    if not any(isinstance(given, Quarantine) and given.delay == 0 for given in grid.measures):
        raise InputError(
            f"measure is {measure}; give a Quarantine and leave out its delay, which is sought."
        )
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    ensemble.room_for(grid.shape)
    scenarios = list(grid.scenarios())
    check_question("longest_delay", ensemble.source, scenarios, ensemble.start, Output.TALLIES)
    cut = checked_cut(ensemble, model, major, "infected")
    rows = []
    with (
        ensemble.open("longest_delay", 0, model=model, measure=grid.measures, risk=risk, **cut),
        progress_bar(progress, "longest_delay", len(scenarios), "search") as bar,
    ):
        for point, scenario in enumerate(scenarios):
            delays = _delays(scenario.model)
            at = partial(_under_delay, scenario, delays)
            scan = _delays_to_scan(scenario, delays)
            search = RiskSearch(ensemble, f"delay/{point}", at, LEVELS, scan, cut, risk, False)
            longest = search.first_safe()
            likely = search.last_safe(LIKELY, longest.likely)
            maybe = search.last_safe(MAYBE, longest.maybe if likely is None else likely)
            shortest = Edge(maybe, likely, search.last_safe(SURELY, longest.surely))
            rows.append(_delay_row(delays, longest, -1) + _delay_row(delays, shortest, 1))
            bar.update()
    values = dict(zip(_DELAY_NAMES, np.array(rows).T, strict=True))
    if (values["shortest_delay_low"] > 0).any():
        warn(
            "Shorter delays can fail too, because the quarantine then ends while cases are still "
            "infectious. Only the delays from shortest_delay to delay meet the risk; a longer "
            "duration widens that range."
        )
    return make_result(ensemble, grid.axes, values, risk=risk, **cut)


def _delay_row(delays: list[float], edge: Edge, outward: int) -> list[float]:
    """The risk is crossed between the last level that may meet it and the next one outward."""
    beyond = None if edge.maybe is None else min(max(edge.maybe + outward, 0), LEVELS)
    return [math.nan if level is None else delays[level] for level in (beyond, *edge[1:])]


def _delays_to_scan(scenario: Scenario, delays: list[float]) -> set[int]:
    """A quarantine that ends does most if it covers the infectious period, so look there too."""
    quarantine = scenario.measure(Quarantine)
    assert quarantine is not None
    if (duration := scalar(quarantine.duration)) == math.inf:
        return set()  # it lasts, so the sooner it begins the better
    course, onset = mean_course(scenario.model), mean_of(scenario.model._latent)
    starts = np.array([onset, course - duration, (onset + course - duration) / 2])
    traced = starts - mean_of(as_delay(quarantine.tracing_delay))
    wanted = np.concatenate([starts, traced, np.linspace(0, 2 * course, _SCANNED_DELAYS + 1)])
    return set(np.abs(np.subtract.outer(delays, wanted)).argmin(axis=0).tolist())


def _delays(model: Model) -> list[float]:
    """From infinite down to 0, with half of them within one mean course of the illness."""
    course = mean_course(model)
    return [math.inf, *(course * (LEVELS / level - 1) ** 2 for level in range(1, LEVELS + 1))]


def _under_delay(scenario: Scenario, delays: list[float], level: int) -> Scenario:
    late: Any = {"detection": 0} if delays[level] == math.inf else {"delay": delays[level]}
    measures = (
        replace(measure, **late) if isinstance(measure, Quarantine) else measure
        for measure in scenario.measures
    )
    return Scenario(scenario.model, tuple(measures))
