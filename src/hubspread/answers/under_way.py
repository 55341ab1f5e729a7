"""Who is infected now, what comes next, and what does each plan still avert?"""

import json
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.spelling import option
from ..base.text import shortened
from ..base.words import amount, counted, days, listed, percent
from ..findings import standard_plans as standard
from ..findings.estimates import LEVELS
from ..findings.study import Study
from ..findings.under_way import (
    WEEKS_AHEAD,
    WORTH_A_TEST,
    CaseSurvey,
    Forecast,
    LateDecision,
    whom_to_test,
)
from .answer import Answer, Listing, columns_of, plain, quantile_columns
from .basis import about, begin
from .fits import (
    add_samples,
    cases_told,
    estimate_told,
    last_day_told,
    note_fitted_disease,
    priors_told,
)
from .measures import looks_of
from .plans import costs_told, effect_told, plans_told, quoted, rankings_told
from .stopping import OPENINGS, case_finding_assumptions

_MOST_ROWS, _MOST_NAMED = 10, 5
_RANGES = "Ranges in brackets here hold 90% of what the cases so far leave possible."


def reconstruction_answer(study: Study, past: xr.Dataset) -> Answer:
    answer = begin(study, counts_major=False)
    answer.sentences.append(_now_told(past, past["n_ill"], past["n_infectious"]))
    _add_reconstruction(answer, past)
    note_fitted_disease(answer, study, past)
    return answer


def present_section(survey: CaseSurvey, forecast: Forecast) -> Answer:
    answer, past = Answer(title="Who is infected now?"), forecast.past
    is_listed = "listed" in past
    counts = (
        (past["n_ill"], past["n_infectious"]) if is_listed else (forecast.ill, forecast.infectious)
    )
    answer.sentences.append(now := _now_told(past, *counts))
    answer.summary.append(("Infected now:", now))
    if is_listed:
        _add_reconstruction(answer, past)
        del answer.figures["hidden-cases"]  # the forecast's figure holds it
        answer.summary.append(("Whom to test first:", _testing_told(whom_to_test(past))))
        return answer
    unknowns = json.loads(past.attrs["provenance"])["unknown"]
    answer.add_points("From the counts:", (estimate_told(past, name) for name in unknowns))
    answer.sentences.append("To learn whom to test, give a list of the cases with their names.")
    answer.notes += [*past.attrs["notes"].splitlines(), _RANGES]
    return answer


def _today(past: xr.Dataset) -> float:
    return float(past["observed"].dropna("time")["time"][-1])


def _now_told(past: xr.Dataset, ill: Any, infectious: Any) -> str:
    n_cases = past["listed" if "listed" in past else "observed"].sum()
    return (
        f"At the end of {last_day_told(past, _today(past))}, with "
        f"{counted(n_cases, 'known case')}, probably {cases_told(ill, ' people')} are infected and "
        f"not yet over it, and {cases_told(infectious)} of them are infectious. The ranges are 90% "
        "intervals."
    )


def _testing_told(table: Any) -> str:
    if not len(table):
        return f"Nobody who is not on the list is a case with a chance of {percent(WORTH_A_TEST)}."
    first = table.head(_MOST_NAMED)
    names = [
        f"{shortened(x)} ({about(p)})" for x, p in zip(first["node"], first["ill"], strict=True)
    ]
    return f"Of those who are not on the list, the likeliest to be infected now: {listed(names)}."


def _add_reconstruction(answer: Answer, past: xr.Dataset) -> None:
    record, to_test = json.loads(past.attrs["provenance"]), whom_to_test(past)
    source = past.isel(node=past["source"].argmax("node"))
    points = [estimate_told(past, name) for name in (*record["unknown"], "began")]
    points.append(
        f"The likeliest first case is {shortened(source['node'].item())}, with a chance of "
        f"{about(source['source'])}."
    )
    answer.add_points(
        f"In all, {cases_told(past['n_infections'])} have been infected so far, and "
        f"{cases_told(past['n_hidden'])} of those are not on the list.",
        points,
    )
    answer.sentences.append(_testing_told(to_test))
    if len(first := to_test.head(_MOST_ROWS)):
        answer.add_rows(
            "Whom to test first",
            ["Person", "Infected now", "Already infectious"],
            ([shortened(x), about(a), about(b)] for x, a, b in first.itertuples(index=False)),
        )
        title = f"Everyone with a chance of at least {percent(WORTH_A_TEST)}, the likeliest first"
        answer.name_lists["test-first"] = Listing(title, plain({"node": to_test["node"]}))
    by_node = {str(name): past[name].values for name in past if past[name].dims == ("node",)}
    by_node = {"node": past["node"].values, **by_node, "infector": past["infector"].values}
    answer.add_table("nodes", "", by_node, shown=0)
    add_samples(answer, past)
    r_hat, effective = float(past["r_hat"].max()), float(past["effective_samples"].min())
    answer.facts |= {"r_hat": r_hat, "effective_samples": effective, "today": past.attrs["today"]}
    answer.facts["doubts"] = json.loads(past.attrs["doubts"])
    answer.add_figure("hidden-cases", partial(hs.plot.hidden_cases, past))
    probable = past[["infection_time", "infector_chance", "listed"]].isel(
        node=past["infected"] >= 0.5
    )
    n_clear = int((probable["infector_chance"] > 0.6).sum())
    answer.add_figure(
        "tree",
        partial(hs.plot.likeliest_tree, past),
        "Who probably infected whom",
        f"Of {probable.sizes['node']:,} probable cases, {n_clear:,} have an infector, or came "
        "from outside, with a chance above 60%.",
        "Each dot is a person who was more likely infected than not, joined to the likeliest "
        "infector. The pale lines are little more than guesses.",
        probable.drop_vars("position").reset_coords("infector"),
        height=4.8,
    )
    answer.notes += [*past.attrs["notes"].splitlines(), _assumed(past, record)]
    answer.notes.append(
        f"{record['runs']} Markov chains made {past.attrs['sweeps']:,} sweeps each. They agree, "
        f"with an R-hat of at most {r_hat:.2f} and at least {effective:,.0f} effective samples of "
        f"each quantity. Estimates are medians. {_RANGES} They assume that the network and the "
        "rest of the disease are right."
    )


def _assumed(past: xr.Dataset, record: dict[str, Any]) -> str:
    parts = [f"a case's day is when it first entered {listed(record['state'], 'or')}"]
    if (share := record["reporting"]) == 1:
        parts.append(f"every such case is on the list (change that with {option('reporting')})")
    elif share is not None:
        parts.append(f"{percent(share)} of such cases are on the list")
    parts += [] if record["measure"] else ["no measure was in force"]
    tried = priors_told(past, record["unknown"] | {"began": record["began"]})
    return f"The reconstruction assumes that {listed(parts)}. It tried {tried}."


def forecast_section(survey: CaseSurvey, forecast: Forecast) -> Answer:
    answer, past, weeks = Answer(title="What comes next?"), forecast.past, forecast.by_week
    total = cases_told(weeks.sum(axis=1))
    told = (
        f"With no further measure, expect {cases_told(weeks[:, 0], ' new cases')} in the "
        f"next 7 days, and {total} in the next {WEEKS_AHEAD} weeks."
    )
    answer.sentences += [
        told,
        "That counts every case, whether it will be reported or not. Those who are infected "
        "already fall ill under any plan.",
    ]
    answer.summary.append(("What comes next:", told))
    ends = _today(past) + 7 * np.arange(1, WEEKS_AHEAD + 1)
    rows = zip(ends, weeks.T, weeks.cumsum(axis=1).T, strict=True)
    answer.add_rows(
        "New cases with no further measure (medians, which need not add up)",
        ["Week up to", "In that week", "Since today"],
        ([last_day_told(past, end), cases_told(own), cases_told(all_)] for end, own, all_ in rows),
    )
    daily = quantile_columns(forecast.curves["new_cases"].quantile(LEVELS, "run"))
    answer.add_table("forecast", "", columns_of(daily), shown=0)
    so_far = past[["observed", *{"new_infections"} & set(past)]].reset_coords(drop=True)
    so_far = so_far.mean(set(so_far.dims) - {"time"}).assign_coords(
        time=past["time"] - _today(past)
    )
    columns = xr.merge([so_far, xr.Dataset(daily)], join="outer", compat="no_conflicts")
    if "listed" in past:
        draw = partial(hs.plot.hidden_cases, past, forecast.curves)
        caption = (
            "The bars are those who fell ill each day. The red line is when people were infected, "
            "which nobody sees."
        )
    else:
        draw, caption = (
            partial(hs.plot.fitted_cases, past),
            "This shows the cases that are counted.",
        )
    answer.add_figure(
        "curve", draw, "The outbreak so far, and to come", told, caption, columns, 4.3
    )
    answer.front_figure = "curve"
    answer.notes.append(_RANGES)
    return answer


def late_decision_section(survey: CaseSurvey, decision: LateDecision) -> Answer:
    answer, comparison = Answer(title="What does each plan still avert?"), decision.comparison
    within = "" if survey.until is None else f" in the next {days(survey.until)}"
    left = {name: comparison.average(name, "infections") for name in comparison.plans}
    stake = (
        f"With no further measure, {left[comparison.baseline].format(amount, ' more infections')} "
        f"are still to come{within} on average."
    )
    answer.facts["chosen_plan"] = plan = decision.chosen
    lines = (
        "No plan here clearly averts any infection from today on.",
        f"Nothing. {stake}",
        "Nothing.",
    )
    if plan:
        lines = (
            f"Follow the plan {quoted(plan)} from tomorrow. No other clearly averts more.",
            f"The plan {effect_told(comparison, plan)} on average. {stake}",
            f"{listed(costs).capitalize()}, for all people together and on average."
            if (costs := costs_told(comparison, plan))
            else "No days at home, tests or doses. The cost of keeping apart is not counted.",
        )
    answer.summary += zip(OPENINGS, lines, strict=True)
    answer.add_points(stake, (_plan_told(decision, name) for name in comparison.others))
    answer.sentences += rankings_told(comparison)
    estimates = {x: own for x, own in comparison.result.items() if own.dims == ("plan", "outcome")}
    answer.add_table("plans", "", columns_of(estimates, "plan", "outcome"), shown=0)
    answer.add_figure(
        "costs",
        partial(hs.plot.plans, comparison.result, looks=looks_of(comparison.plans)),
        "Infections still averted, against cost",
        lines[1],
        "Higher and further left is better. Costs that the axis leaves out are in the legend. The "
        "bars are 95% intervals.",
        xr.Dataset(estimates),
        height=3.6 + 0.19 * len(left),
    )
    if survey.plans is None:
        answer.assumptions += [
            "Vaccines are given tonight, and work at once for all who are not yet infected.",
            f"Where cases are isolated, {percent(standard.FOUND)} of them are found.",
            *case_finding_assumptions(survey.from_today),
        ]
    answer.notes += plans_told(survey.plans or {})
    answer.notes.append(
        "Every plan begins at the end of today, on the same simulated outbreaks, and takes the "
        "place of any measure so far. Whoever is at home already stays there until that ends. "
        "Cases on the list count as found, so a plan responds to new cases only."
    )
    return answer


def _plan_told(decision: LateDecision, plan: str) -> str:
    costs = costs_told(decision.comparison, plan)
    price = f", and costs {listed(costs)}" if costs else ""
    return f"{quoted(plan)} {effect_told(decision.comparison, plan)}{price}."
