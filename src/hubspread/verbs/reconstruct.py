"""The verb reconstruct."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.errors import ArgumentError, InputError, warn
from ..base.files import PathLike
from ..base.spelling import option
from ..engines.schedule import first_day
from ..engines.suitability import check_network
from ..models.features import Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.spreading import Model, check_model, mean_course, models_with
from ..networks.network import Network
from ..runs.ensemble import Ensemble
from .parts.agreement import run_until_agreed
from .parts.case_clock import clock_at_zero
from .parts.chains import Problem
from .parts.known_past import check_known_measures, listed_states
from .parts.line_list import LineList, find_bridges, require_known_links
from .parts.priors import (
    DAYS_UNNOTICED,
    Prior,
    Unknown,
    before_first_case,
    checked_reporting,
    checked_unknowns,
    single_scenario,
)
from .parts.reconstruction import reconstruction


def reconstruct(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    cases: Any,
    today: Any = None,
    unknown: Mapping[str, Any] | None = None,
    state: str | None = None,
    reporting: float = 1,
    began: Any = None,
    samples: int = 1000,
    chains: int = 4,
    sweeps: int | None = None,
    start_time: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Who is infected today, who began the outbreak and who infected whom, from a line list.

    Markov chains sample whole histories that agree with the list, and run until they agree with
    each other. Give the result as the model of another verb, with ``start=Today()``, to go on from
    the present. Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    model
        A disease in continuous time that infects a node at most once. There is one index case,
        and ``outside`` in an `Infection` adds further introductions.
    measure
        What was in force until today: `Distancing`, `Vaccination`, and `Isolation` or
        `GroupClosure` after `SymptomTesting` with a fixed delay. The cases that were found are
        those on the list, so the detection is the same as ``reporting``, known or not. Times are
        days of the cases, or dates.
    cases
        A line list that `read_cases` reads or has read, or a dict or Series of days or dates by
        node. Day 1 lies between the times 0 and 1; with dates it is the first case's. A case
        without a day fell ill at some time until today.
    today
        The last day or date that the list covers; by default that of its last case. Later cases
        are left out.
    unknown
        As in `fit`. Each name has a range or a distribution.
    state
        The state that a case entered on its day. By default its first with symptoms.
    reporting
        The chance that a case who entered that state is on the list.
    began
        The day or date on which the index case was infected. By default it is unknown, and up to
        three weeks before the first case; ``unknown`` can give it another range.
    samples
        The histories to keep. The chains go on until each quantity has 0.4 times as many
        effective samples, and R-hat is below 1.02.
    chains, sweeps
        How many chains to run, and the most sweeps over the nodes that each may make. The default
        allows a few minutes. Chains that do not agree by then raise an `InputError`.
    start_time
        The time of timed contacts at the cases' time 0. If both have dates, those decide.

    Returns
    -------
    xarray.Dataset
        Over ``node``: the chances of having been ``infected``, of being ``infectious`` today, of
        being ``ill`` (infectious, or yet to become so) and of being the ``source``, each with
        its ``_se``; the likeliest
        ``infector`` with its ``infector_chance``, which is None for an introduction; the mean
        ``infection_time``; and ``listed`` and ``onset``, as the list says. Over ``sample``: each
        unknown, ``began``, ``n_infections``, ``n_hidden`` (those not on the list), ``n_ill`` and
        ``n_infectious``. Over ``time`` too: ``new_infections`` and ``new_cases``, beside the
        ``observed``. Over ``quantity``: ``r_hat`` and ``effective_samples``. The variables over
        ``past`` and ``held`` are what `Today` goes on from.

    Examples
    --------
    >>> import hubspread as hs
    >>> chain = hs.Network.from_edges([("a", "b"), ("b", "c"), ("c", "d")])
    >>> measles = hs.SEIR(0.5, hs.Gamma(10, 1), 4)
    >>> result = hs.reconstruct(chain, measles, cases={"a": 1, "c": 23}, reporting=0.8, seed=1)
    >>> result.infected.sel(node="b").item(), result.infector.sel(node="c").item()
    (1.0, 'b')
    """
    check_model(model, "reconstruct", *models_with(Feature.CONTINUOUS_TIME))
    network = require_known_links(network)
    grid, samples = Grid.of(model, measure), checks.whole("samples", samples)
    scenario, states = single_scenario(grid, network), listed_states(model, state)
    n_chains = checks.whole("chains", chains, minimum=2)
    budget = None if sweeps is None else checks.whole("sweeps", sweeps, minimum=200)
    ensemble = Ensemble(
        network, n_chains, 1, None, seed, workers, client, checkpoint, progress, start_time
    )
    source = _one_network(ensemble, start_time)
    listed = LineList.of(cases, source, today)
    is_empty = unknown is None or (isinstance(unknown, Mapping) and not unknown)
    unknowns = {} if is_empty else checked_unknowns(unknown, scenario, listed.counts)
    share = checked_reporting(reporting, unknowns)
    span = _range_of_beginning(began, unknowns.pop("began", None), listed, scenario)
    prior, day_zero = Prior(scenario, unknowns), first_day(source, listed.counts.origin)
    scenarios = prior.scenarios_across()
    check_network(source, scenarios, day_zero)
    for one in scenarios:
        check_known_measures(one, states, share)
    clock = clock_at_zero(source, listed.counts.origin, start_time)
    is_open = any(one.model._disease._flow.begins_by_itself for one in scenarios)
    bridges = np.empty(0, np.int64) if is_open else find_bridges(source, listed)
    job = {"model": model, "measure": grid.measures, **prior.record, "state": states}
    job["cases"] = {"nodes": listed.nodes, "days": listed.days, "origin": listed.counts.origin}
    job |= {"today": listed.today, "reporting": share, "began": span}
    size = 100 * samples * len(listed.nodes) + 400 * n_chains * source.n_nodes
    with ensemble.open("reconstruct", size, **job):
        prior = prior.on(getattr(source, "contacts", source)) if "r0" in unknowns else prior
        problem = Problem(prior, listed, states, share, span, clock, day_zero, bridges)
        agreement = run_until_agreed(ensemble, source, problem, samples, budget)
    result = reconstruction(ensemble, source, problem, agreement, samples)
    messages = result.attrs["warnings"].splitlines()
    for doubt, message in zip(json.loads(result.attrs["doubts"]), messages, strict=True):
        warn(message, doubt["kind"], unknown=doubt["unknown"])
    result.encoding["measures"] = tuple(grid.measures)  # for a plan to know them again
    return result


def _one_network(ensemble: Ensemble, start_time: Any) -> Network:
    if isinstance(start_time, str):
        raise ArgumentError(
            "start_time", "is random, but the cases fell ill on given days; give a time."
        )
    assert isinstance(ensemble.source, Network)
    return ensemble.source


def _range_of_beginning(
    began: Any, unknown: Unknown | None, cases: LineList, scenario: Scenario
) -> tuple[float, float]:
    if began is not None and unknown:
        raise InputError("began is given, and is an unknown too; leave one out.")
    if began is not None:
        unknown = Unknown(time := cases.counts.time_of("began", began), time)
    if unknown is None and not cases.counts.counts.any():
        raise InputError(
            f"No case has a day, so say when the outbreak began, in {option('began')}."
        )
    latest = before_first_case(cases.counts, max(DAYS_UNNOTICED, mean_course(scenario.model)))
    earliest, last = (unknown or latest)[:2]
    if earliest > (latest.high if cases.counts.counts.any() else cases.today - 1e-9):
        raise ArgumentError(
            "began",
            f"is after the first case, on day {latest.high:g}; give an earlier day.",
        )
    return float(earliest), float(last)
