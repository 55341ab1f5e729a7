"""The report's decision: what to do, what that averts and what it costs."""

import math
from functools import partial

import pandas as pd

import hubspread as hs

from ..base.text import shortened
from ..base.words import amount, listed, people, percent
from ..findings import standard_plans as standard
from ..findings.estimates import Estimate, RiskVerdict
from ..findings.layers import home_layers, untraceable_layers
from ..findings.outbreaks import Need
from ..findings.plans import PlanComparison
from ..findings.stopping import Decision, LeastTesting
from ..findings.survey import Survey
from ..models.features import Feature
from ..plot.decisions import chance_by_effort, plan_bars
from ..plot.outbreaks import MEASURES
from .answer import Answer, Listing, plain
from .basis import about
from .bounds import best_tracing, quarantine_check
from .containment import add_vaccination_list, efforts_told, no_need_told
from .measures import look_of, looks_of
from .plans import (
    OUTCOMES,
    add_plan_tables,
    costs_told,
    effect_told,
    enough_told,
    goal_told,
    plans_told,
    quoted,
    rankings_told,
)

OPENINGS = "What to do:", "What it averts:", "What it costs:"


def decision_section(survey: Survey, decision: Decision) -> Answer:
    answer, comparison = Answer(title="What stops it, and at what cost?"), decision.comparison
    answer.facts |= {"need": decision.need, "chosen_plan": decision.chosen}
    lines = _advice(survey, decision, decision.chosen) if decision.chosen else _no_plan(decision)
    answer.summary += zip(OPENINGS, lines, strict=True)
    if decision.chosen:
        answer.sentences.append(enough_told(comparison))
    elif told := no_need_told(decision.need, survey.risk):
        answer.sentences.append(told)
    if decision.least or decision.testing:
        _add_least(answer, survey, decision)
    elif not survey.ends:
        answer.sentences.append(
            "This disease need not end by itself, so the report compares plans but does not look "
            "for the least of each measure."
        )
    add_plan_tables(answer, comparison)
    _add_bars(answer, survey, comparison)
    if survey.plans is None or decision.least or decision.testing:
        answer.assumptions += _assumptions(survey)
    if comparison.others:
        answer.parts.append(_trade_offs(survey, comparison))
    if decision.best_tracing:
        answer.folded.append(best_tracing(decision.best_tracing))
    if decision.quarantine_check:
        answer.folded.append(quarantine_check(survey, decision.quarantine_check))
    return answer


def _advice(survey: Survey, decision: Decision, plan: str) -> tuple[str, str, str]:
    comparison = decision.comparison
    chance, before = comparison.chance(plan), comparison.chance(comparison.baseline)
    doses = decision.least and decision.least.vaccination_list
    action = f"Follow the plan {quoted(plan)}"
    if doses and comparison.plans[plan] is doses.measure:
        action = f"Vaccinate the {people(len(doses.nodes))} on the list below, in advance"
    goal = goal_told(comparison)
    if chance.value > survey.risk:
        action = f"No plan here is enough to keep {goal}. The closest is {quoted(plan)}."
        if doses and survey.plans:
            action += f" Vaccinating the {people(len(doses.nodes))} on the list below would do it."
    else:
        surely = "" if comparison.verdict(plan) is RiskVerdict.MEETS else "probably "
        action += f". That {surely}keeps {goal}."
    if other := decision.without_vaccine:
        left = about(comparison.chance(other).value)
        action += f" Without a vaccine, the best plan is {quoted(other)}, with a chance of {left}."
    if survey.disease.is_assumed:
        action += " This holds for an assumed disease (see below)."
    without, under = (
        comparison.average(x, "infections").round for x in (comparison.baseline, plan)
    )
    averts = (
        f"The plan {effect_told(comparison, plan)} on average: one arriving case leads to "
        f"{amount(under)} instead of {amount(without)}. The chance of a major outbreak goes from "
        f"{about(before.value)} to {chance.format()}."
    )
    unused = [OUTCOMES[name][1] for name, cost in comparison.costs(plan).items() if not cost.value]
    costs = listed([*costs_told(comparison, plan), *(f"no {noun}" for noun in unused)])
    basis = "That is for all people together, on average, when one case arrives."
    return action, averts, f"{costs.capitalize()}. {basis}"


def _no_plan(decision: Decision) -> tuple[str, str, str]:
    comparison = decision.comparison
    infections = comparison.average(comparison.baseline, "infections").format(amount, " infections")
    stake = f"With no measure, one arriving case leads to {infections} on average."
    if decision.need in (Need.NONE, Need.PROBABLY_NONE):
        costs = "Nothing: no days at home, no tests and no doses."
        return no_need_told(decision.need, comparison.risk), f"Nothing. {stake}", costs
    action = no_need_told(decision.need, comparison.risk) or "Give some plans to compare."
    return action, f"That is not known yet. {stake}", "That is not known yet."


def _add_least(answer: Answer, survey: Survey, decision: Decision) -> None:
    least, rows = decision.least, []
    if decision.need is Need.PROBABLY:
        answer.sentences.append("These runs cannot tell for sure whether any measure is needed.")
    points = efforts_told(least) if least else []
    points += [_testing_told(survey, testing) for testing in decision.testing]
    answer.add_points(
        f"To keep that chance to {percent(survey.risk)} with one measure alone:", points
    )
    curves, looks = {}, {}
    for kind, curve in decision.curves.items():
        assert least is not None
        (name, look), found = MEASURES[kind.__name__], least.of(kind.__name__)
        curves[name], looks[name] = curve, look
        doses, days = (
            (0, math.nan) if kind is hs.Quarantine else (float(found["people_affected"]), 0)
        )
        efforts = Estimate.of(found, "effort").named("effort")
        rows.append({"measure": name, **efforts, "doses": doses, "days_held": days})
    for testing in decision.testing:
        name, days = (
            testing.way.name,
            testing.days_at_home.value if testing.days_at_home else math.nan,
        )
        curves[name], looks[name] = testing.curve, look_of(testing.way.at(0))
        rows.append(
            {"measure": name, **testing.effort.named("effort"), "doses": 0, "days_held": days}
        )
    answer.add_table("least_effort", "", dict(pd.DataFrame(rows)), shown=0)
    if least and least.vaccination_list:
        answer.sentences.append(add_vaccination_list(answer, survey, least.vaccination_list))
        whole = answer.tables["vaccination_list"]
        answer.name_lists["vaccinees"] = Listing(
            whole.title, plain({"node": whole.columns["node"]})
        )
    table = pd.concat([curve.assign(measure=name) for name, curve in curves.items()])
    answer.add_figure(
        "effort",
        partial(chance_by_effort, table, looks, survey.risk),
        "How much of each measure it takes",
        " ".join(points),
        "A measure is enough where its line falls below the dotted one. The bands are 95% "
        "intervals.",
        table,
        height=4.9,
    )


def _testing_told(survey: Survey, testing: LeastTesting) -> str:
    def found(share: float) -> str:
        has_symptoms = standard.has_symptoms(survey)
        what = "cases with symptoms are found" if has_symptoms else "people test weekly"
        return f"all {what}" if share == 1 else f"{percent(share)} of the {what}"

    name, (likely, _, surely) = quoted(testing.way.name), testing.effort
    if testing.days_at_home is None:
        best = Estimate(*testing.curve.iloc[-1][["outbreak_probability", "low", "high"]])
        verdict = "not" if best.against(survey.risk) is RiskVerdict.EXCEEDS else "probably not"
        return f"{name} is {verdict} enough. Even if {found(1)}, the chance is {best.format()}."
    verdict = "enough" if surely == likely else "probably enough"
    sure = f", and clearly enough at {percent(surely)}" if surely > likely else ""
    cost = testing.days_at_home.format(amount, " days at home")
    return (
        f"{name} is {verdict} if {found(likely)}{sure}. At {percent(likely)} it costs {cost} on "
        "average, added up over all people."
    )


def _add_bars(answer: Answer, survey: Survey, comparison: PlanComparison) -> None:
    plans = list(comparison.plans)
    table = pd.DataFrame(map(comparison.chance, plans)).rename(
        columns={"value": "outbreak_probability"}
    )
    table.insert(0, "plan", plans)
    for name in "infections", *comparison.costs(comparison.baseline):
        table[name] = [comparison.average(plan, name).value for plan in plans]
    looks = [*looks_of(comparison.plans).values()]
    costs = [", ".join(costs_told(comparison, plan)) for plan in plans]
    chances = (f"{about(comparison.chance(plan).value)} with {quoted(plan)}" for plan in plans)
    caption = (
        f"The dotted line is the acceptable risk of {percent(survey.risk)}. Beside each bar is "
        "what the plan costs on average, for all people together, when one case arrives."
    )
    if survey.plans is None and not survey.is_discrete:
        has_symptoms = standard.has_symptoms(survey)
        who = "the cases with symptoms are found" if has_symptoms else "the people test weekly"
        caption += f" Where cases are isolated, {percent(standard.FOUND)} of {who}."
    answer.front_figure = "plans"
    answer.add_figure(
        "plans",
        partial(plan_bars, table, looks, costs, survey.risk),
        "Your plans side by side" if survey.plans else "Some standard plans side by side",
        f"The chance of a major outbreak is {listed([*chances])}.",
        caption,
        table,
        height=0.8 + 0.44 * len(table),
    )


def _trade_offs(survey: Survey, comparison: PlanComparison) -> Answer:
    answer = Answer(title="What does each plan avert, and what does it cost?")
    left = {name: comparison.average(name, "infections") for name in comparison.plans}
    best, *rest = sorted(comparison.others, key=lambda name: left[name].value)
    told = (
        "With no measure, one arriving case leads to "
        f"{left[comparison.baseline].format(amount, ' infections')} on average, counting that case "
        f"and the outbreaks that die out. {quoted(best)} leaves {left[best].format(amount)}"
    )
    told += (
        f", the fewest. {quoted(rest[-1])} leaves {left[rest[-1]].format(amount)}." if rest else "."
    )
    answer.sentences += [told, *rankings_told(comparison)]
    if own := plans_told(survey.plans or {}):
        answer.add_points("Your plans consist of these measures:", own)
    answer.add_figure(
        "costs",
        partial(hs.plot.plans, comparison.result, looks=looks_of(comparison.plans)),
        "Infections averted against cost",
        told,
        "Higher and further left is better. Costs that the axis leaves out, such as doses, are in "
        "the legend. A plan beats another if it clearly averts more infections without costing "
        "more in any way, or as many at a lower cost. The bars are 95% intervals.",
        comparison.result.drop_dims("run"),
        height=3.6 + 0.19 * len(left),
    )
    return answer


def _assumptions(survey: Survey) -> list[str]:
    """What the report's own measures mean, as the points of a list."""
    ranked = "contacts" if survey.network.weights is None else "contact in total, by weight"
    ranked = "time in contact" if survey.is_timed else ranked
    points = [
        "Vaccines are given before the outbreak and always work. Targeted vaccination goes to the "
        f"best-connected, who are those with the most {ranked}.",
        "For acquaintance vaccination, you ask random people to name one contact each. That needs "
        "no map of the network.",
        "Of the plans that are enough, the report proposes the one with the fewest days at home, "
        "tests and doses in total.",
    ]
    if survey.is_discrete:
        return [*points, "Under quarantine, the first case goes unnoticed."]
    return [*points, *case_finding_assumptions(survey)]


def case_finding_assumptions(survey: Survey) -> list[str]:
    found = "This disease has no symptoms, so cases are found by weekly tests."
    if standard.has_symptoms(survey):
        found = "Cases that are found at all are found a day after their symptoms begin."
    if not survey.model._has(Feature.OWN_RULES):
        found = f"Every case has symptoms as soon as it is infectious. {found}"
    meets = "nobody"
    if homes := home_layers(survey.network):
        meets = f"only their contacts in {listed([repr(shortened(name)) for name in homes])}"
    home = f"Whoever is sent home stays there for {standard.DAYS_AT_HOME} days, and meets {meets}."
    if survey.by is not None:
        group, cases = shortened(standard.group_noun(survey)), standard.CASES_TO_CLOSE
        home += f" A whole {group} is sent home once {cases} cases are found in it."
    reached = percent(standard.TRACED)
    traced = f"Tracing reaches {reached} of a case's contacts a day after it is found."
    if left_out := untraceable_layers(survey.network):
        names = listed([repr(shortened(name)) for name in left_out])
        traced += f" It leaves out the chance meetings in {names}, which a case could not name."
    return [
        found,
        f"A weekly test finds {percent(standard.SENSITIVITY)} of the people who are infectious.",
        traced,
        home,
    ]
