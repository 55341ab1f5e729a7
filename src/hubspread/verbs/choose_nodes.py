"""The verb choose_nodes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Floats, Integers
from ..base.errors import ArgumentError
from ..base.files import PathLike
from ..base.spelling import option
from ..engines.beginning import Start
from ..engines.block import Arrays, Block, Workspace
from ..engines.choosing.question import WORK, NodeQuestion, candidates
from ..engines.engine import Output
from ..engines.prepared import PreparedNetwork, prepare_network, runs_key
from ..engines.present import Present
from ..engines.table import check_question
from ..models.features import Feature
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.spreading import Model, check_model, models_with
from ..models.vaccinations import Vaccination
from ..networks.labels import label_list
from ..results.paired import mean_and_margin, paired_difference
from ..results.variables import make_result
from ..runs.ensemble import Ensemble
from ..runs.progress import progress_bar
from .parts.by_node import require_one_network
from .parts.each_network import for_each_network
from .parts.node_race import NodeRace, NodeStudy
from .parts.one_run import checked_until
from .parts.posterior import Posterior
from .parts.today import from_today

_RULES = ["chosen", "degree", "random"]
_FEWEST_RUNS, _USUAL_RUNS = 100, 1000


@for_each_network
@from_today
def choose_nodes(
    network: Any,
    model: Model | xr.Dataset,
    measure: Measures = None,
    *,
    n: int,
    aim: str = "vaccinate",
    among: Any = None,
    efficacy: float = 1,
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
    """The ``n`` nodes that together are the best to vaccinate, or to start from.

    Several methods propose lists, and those race on runs of the real model. The winner is then
    measured on fresh runs, beside two simple rules. Arguments not listed here are those of
    `outbreak_sizes`.

    Parameters
    ----------
    model
        Any model, or a result of `fit` or `reconstruct`. Lists are then proposed for its median
        values, and the choice is measured on all its samples.
    measure
        The plan that is in force anyway. Whoever it surely makes immune is not chosen.
    aim
        "vaccinate" for the fewest infections, or "seed" for the most, the seeds included.
    among
        Who may be chosen: a list of labels, or a mapping or condition as for any measure.
    efficacy
        Of the vaccine, which is given at time 0. Below 1 it needs a continuous-time model.
    until
        Count the infections up to this time. A model that need not end needs it.
    runs
        The fresh runs for each rule; by default 1,000, and down to 100 if outbreaks are very
        large. More than 1,000 also make the race longer.
    start
        The known cases to vaccinate around; by default anyone may be the index case. With
        `Today()`, the doses go into the outbreak under way, and only later infections count.

    Returns
    -------
    xarray.Dataset
        ``node`` over ``rank``, the most useful first. Over ``rule``: the mean ``infections`` with
        the "chosen" nodes, with those of highest "degree" (with weights or times, of most contact),
        and with "random" ones; and the ``advantage``, by how many infections the chosen do better
        than that rule. Both have ``_se`` and the ends of a 95% interval, ``_low`` and ``_high``.

    Examples
    --------
    >>> import hubspread as hs, networkx as nx
    >>> two_groups = nx.barbell_graph(5, 1)  # node 5 joins them
    >>> result = hs.choose_nodes(two_groups, hs.DiscreteSIR(1), n=1, seed=1)
    >>> result.node.values, result.infections.sel(rule="chosen").item()
    (array([5]), 5.0)
    """
    posterior = Posterior.of(model) if isinstance(model, xr.Dataset) else None
    disease: Any = posterior.model if posterior else model
    check_model(disease, "choose_nodes", *models_with())
    grid, end = Grid.of(disease, measure), checked_until(disease, until)
    n, efficacy = checks.whole("n", n), checks.probability("efficacy", efficacy)
    seeds = checks.choice("aim", aim, ("vaccinate", "seed")) == "seed"
    _check_aim(disease, seeds, efficacy, start)
    asked = _USUAL_RUNS if runs is None else runs
    ensemble = Ensemble(
        network, asked, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    is_list = among is not None and not isinstance(among, Mapping | str)
    vaccine = Vaccination([], efficacy=efficacy, among=None if is_list else among)
    among = label_list(among, "among") if is_list else vaccine.among
    result_bytes = ensemble.room_for(grid.shape, 100 * (ensemble.runs + ensemble.n_nodes))
    scenarios = list(grid.scenarios())
    Grid.of(disease, [] if seeds else vaccine)  # refuses a disease that cannot take the vaccine
    check_question("choose_nodes", ensemble.source, scenarios, ensemble.start, Output.TRACES)
    require_one_network(ensemble)
    job = {"model": disease, "measure": grid.measures, "n": n, "aim": aim, "until": end}
    job |= {"among": among if is_list else vaccine, "efficacy": efficacy}
    fitted = posterior.fitted_among(grid.measures) if posterior else {}
    if posterior:
        job |= posterior.job([fitted])
        posterior.warn_if_unsuited(ensemble.source)
        scenarios = [posterior.at_median(scenario) for scenario in scenarios]
    effort, rows = max(1, ensemble.runs / _USUAL_RUNS), []
    with (
        ensemble.open("choose_nodes", result_bytes, **job),
        progress_bar(progress, "choose_nodes", 2 * len(scenarios), "step") as bar,
    ):
        prepared = prepare_network(ensemble.source, ensemble.seed, 0)
        assert isinstance(prepared, PreparedNetwork)
        own_start, races = None if seeds else ensemble.start, []
        if isinstance(own_start, Present):
            own_start = own_start.on(
                Block(prepared, runs_key(ensemble.seed, 0), range(0), Workspace())
            )
        for point, scenario in enumerate(scenarios):
            order, susceptible = _who_may_be_chosen(prepared, scenario, own_start, among, n)
            question = NodeQuestion(scenario, own_start, end, efficacy, n, order, susceptible)
            races.append(NodeRace(ensemble, prepared, question, str(point)))
        if runs is None:
            affordable = 4 * WORK / max(race.work_of_a_run.mean() for race in races)
            ensemble.runs = int(np.clip(round(affordable, -2), _FEWEST_RUNS, _USUAL_RUNS))
        for race in races:
            winner = race.winner(effort)
            bar.update()
            rows.append(_measured(race, winner, posterior, fitted))
            bar.update()
    values = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    labels = prepared.network.labels[values.pop("node")].reshape(*grid.shape, n)
    coordinates = {
        "rule": _RULES,
        "rank": np.arange(1, n + 1),
        "node": ((*grid.axes, "rank"), labels),
    }
    return make_result(ensemble, grid.axes, values, coordinates, aim=aim)


def _check_aim(model: Model, seeds: bool, efficacy: float, start: Any) -> None:
    if seeds and start is not None:
        raise ArgumentError("start", "would be ignored: the seeds are the start. Leave it out.")
    if seeds and efficacy != 1:
        raise ArgumentError("efficacy", "would be ignored: seeds get no vaccine. Leave it out.")
    if efficacy == 0:
        raise ArgumentError("efficacy", "is 0, so no choice would matter; give more than 0.")
    if efficacy < 1 and model._has(Feature.GENERATIONS):
        raise ArgumentError(
            "efficacy",
            f"is {efficacy:g}, but under {type(model).__name__} a vaccine always works; leave it "
            "out, or use a continuous-time model such as SIR.",
        )


def _who_may_be_chosen(
    prepared: PreparedNetwork, scenario: Scenario, start: Start | None, among: Any, n: int
) -> tuple[Integers, Floats]:
    is_list = isinstance(among, list)
    allowed = (
        np.sort(prepared.find(among, "among")) if is_list else np.flatnonzero(prepared.among(among))
    )
    order, susceptible, most = candidates(
        prepared, scenario, [] if start is None else start, allowed
    )
    if n > most:
        where = "in the network" if among is None else f"that {option('among')} takes in"
        others = ", since the others are cases or immune" if most < len(allowed) else ""
        raise ArgumentError(
            "n",
            f"is {n:,}, but only {most:,} of the {len(allowed):,} nodes {where} can be chosen"
            f"{others}; ask for fewer.",
        )
    return order, susceptible


def _measured(
    race: NodeRace, winner: Integers, posterior: Posterior | None, fitted: dict[int, int]
) -> Arrays:
    """If the fresh runs favour the best-connected by a standard error, those are the choice."""
    question, sign = race.question, race.question.sign
    lists = [winner, question.order[: question.n], None]
    by_run = race.infections(NodeStudy(question, lists, 0, posterior, fitted), race.ensemble.runs).T
    lead, error, margin = paired_difference(sign * by_run, sign * by_run[:, :1], 0, 1)
    if lead[1] < -error[1]:
        return _measured(race, question.order[: question.n], posterior, fitted)
    is_same = [True, set(winner) == set(question.order[: question.n]), False]
    error[is_same] = margin[is_same] = 0
    values: Arrays = {"node": winner}
    for name, (mean, own_error, own_margin), least in (
        ("infections", mean_and_margin(by_run, 0, 1), 0),
        ("advantage", (lead, error, margin), -math.inf),
    ):
        values |= {name: mean, f"{name}_se": own_error, f"{name}_high": mean + own_margin}
        values[f"{name}_low"] = np.maximum(mean - own_margin, least)
    return values
