"""The verb best_plan."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from ..base import checks
from ..base.errors import ArgumentError, noting_warnings, warn
from ..base.files import PathLike
from ..base.spelling import option
from ..base.words import amount, did_you_mean, listed
from ..models.features import Feature
from ..models.grid import Scenario, as_measures
from ..models.measures import Measures
from ..models.plans import single_plans
from ..models.spreading import Model, check_model, models_with
from ..networks.sweeps import require_single
from ..runs.jobs import describe
from .compare_plans import _estimates
from .parts.plan_race import Goal, PlanRace
from .parts.posterior import Posterior
from .parts.today import from_today


@from_today
def best_plan(
    network: Any,
    model: Model | xr.Dataset,
    plans: Mapping[str, Measures],
    *,
    budget: Mapping[str, float] | None = None,
    minimise: str = "infections",
    until: float | None = None,
    count: str | Sequence[str] = (),
    by: str | None = None,
    major: float | None = None,
    major_by: str = "infected",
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
    """The best of many plans within a budget, from far fewer runs than comparing them all.

    All plans get a few runs. Those that are clearly over the budget, or clearly worse than one
    within it, drop out, and the others get as many runs again. The finalists are compared on
    ``runs`` fresh runs. Arguments not listed here are those of `compare_plans`.

    Parameters
    ----------
    plans
        As in `compare_plans`, but each combination of a plan's sequences is a plan of its own,
        with a name such as "Screen (every=7)".
    budget
        Maps outcomes to the highest mean that each may have, as in ``{"tests": 500}``.
    minimise
        An outcome of `compare_plans`, or a state in ``count``.

    Returns
    -------
    xarray.Dataset
        That of `compare_plans` for the finalists, best first. Over ``plan`` it adds
        ``within_budget``, and ``tied`` for the others that may be as good as the best. The
        attribute ``best`` is the winner's name. If no plan is within the budget, it is empty, the
        closest comes first, and there is a warning. ``n_runs`` counts the runs of all plans.

    Examples
    --------
    >>> import hubspread as hs
    >>> star = hs.Network.from_edges([(0, leaf) for leaf in range(1, 10)])
    >>> plans = {"Hubs": hs.TargetedVaccination(doses=[0, 1, 5]), "Leaf": hs.Vaccination([1])}
    >>> hs.best_plan(star, hs.DiscreteSIR(1), plans, budget={"doses": 2}, seed=1).best
    'Hubs (doses=1)'
    """
    disease: Any = Posterior.of(model).model if isinstance(model, xr.Dataset) else model
    check_model(disease, "best_plan", *models_with())
    require_single(network, "best_plan works on one network")
    singles, runs = single_plans(disease, plans), checks.whole("runs", runs)
    options: dict[str, Any] = {"until": until, "count": count, "major": major, "major_by": major_by}
    options |= {"networks": networks, "start": start, "start_time": start_time}
    options |= {"workers": workers, "client": client, "progress": progress}
    race = PlanRace(network, model, singles, seed, checkpoint, options)
    with noting_warnings():
        # One run checks all the arguments, shows which outcomes there are, and fixes the seed.
        first = race.compare("check", list(singles), 1, by=by)
        record = json.loads(first.attrs["provenance"])
        goal = _goal(budget, minimise, _outcomes_had(first, disease, singles))
        race.seed = record["seed"]
        finalists, beaten = race.finalists(goal, list(singles), runs // 2)
        result = race.compare("final", finalists, runs, by=by)
        while beaten and goal.excess(result["average"]).min() > 0:
            # The plan that beat them only seemed to be within the budget.
            further, beaten = race.finalists(goal, beaten, runs // 2)
            result = race.compare("final", finalists := finalists + further, runs, by=by)
        ranked = goal.best_first(result["average"])
        if ranked[0] != finalists[0] and {"group", "layer"} & set(result.dims):
            result = race.compare("final", ranked, runs, by=by)  # it keeps no runs by group
    # An outcome of the goal, such as false findings, may be one that only other plans have.
    outcomes = list(dict.fromkeys([*result["outcome"].values.tolist(), minimise, *goal.budget]))
    result = result.sel(plan=ranked).reindex(outcome=outcomes, fill_value=0)
    result = _with_verdicts(_beside_first(result, networks), goal)
    record |= {
        "verb": "best_plan",
        "runs": runs,
        "budget": describe(goal.budget),
        "minimise": minimise,
    }
    if not result.attrs["best"]:
        means = goal.of(result["average"])[0, 1:]
        costs = [f"{name} {amount(mean)}" for name, mean in zip(goal.budget, means, strict=False)]
        warn(
            f"No plan is within the budget. The closest is {ranked[0]!r}, with {listed(costs)}.",
            "over_budget",
            closest=ranked[0],
        )
    return result.assign_attrs(n_runs=race.n_runs, provenance=json.dumps(record))


def _outcomes_had(result: xr.Dataset, model: Model, plans: Mapping[str, Any]) -> list[str]:
    """The result's outcomes, without the costs that no plan can have."""
    controls = [Scenario(model, as_measures(measures)).controls for measures in plans.values()]
    has = dict.fromkeys(
        ("isolated", "person_time", "person_time_well"), any(x.holds for x in controls)
    )
    has["tests"] = any(Feature.CASE_FINDING in x.features for x in controls)
    has["doses"] = any(x.doing("roll out", "dose") for x in controls)
    return [name for name in result["outcome"].values.tolist() if has.get(name, True)]


def _goal(budget: Any, minimise: Any, outcomes: list[str]) -> Goal:
    if not isinstance(budget := {} if budget is None else budget, Mapping):
        raise ArgumentError(
            "budget", f'is {checks.shown(budget)}; name each limit, as in {{"tests": 500}}.'
        )
    for argument, name in [("minimise", minimise), *(("budget", name) for name in budget)]:
        if name not in outcomes:
            raise ArgumentError(
                argument,
                f"names {checks.shown(name)}, an outcome that no plan has; give "
                f"{listed(outcomes, 'or')}, or a state that is listed in {option('count')}."
                + did_you_mean(name, outcomes),
            )
    check = checks.non_negative_or_infinite
    return Goal(minimise, {x: check(f"The budget for {x}", limit) for x, limit in budget.items()})


def _beside_first(result: xr.Dataset, networks: int) -> xr.Dataset:
    """With the differences from the plan that now comes first."""
    is_chance = result["outcome"].values == "outbreak_probability"
    values = _estimates(result["by_run"].values, is_chance, result.sizes["plan"], networks)
    return result.assign({name: result[name].copy(data=array[0]) for name, array in values.items()})


def _with_verdicts(result: xr.Dataset, goal: Goal) -> xr.Dataset:
    within = goal.excess(result["average"]) == 0
    may_fit = ~(goal.excess(result["average_low"]) > 0)
    tied = within[0] & may_fit & ~(goal.of(result["difference_low"])[:, 0] > 0)
    tied[0] = False
    return result.assign(
        within_budget=("plan", within, {"long_name": "no mean exceeds its limit"}),
        tied=("plan", tied, {"long_name": "the runs cannot tell the plan from the best"}),
    ).assign_attrs(minimise=goal.minimise, best=str(result["plan"].values[0]) if within[0] else "")
