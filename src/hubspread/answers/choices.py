"""Which nodes are the best to vaccinate or to start from, and which plan fits a budget best?"""

from dataclasses import replace
from functools import partial
from typing import Any

import hubspread as hs

from ..base.arrays import Integers
from ..base.text import shortened
from ..base.words import amount, counted, days, listed, percent
from ..findings.choices import NodeChoice
from ..findings.plans import PlanChoice
from ..findings.study import Study
from .answer import Answer, columns_of
from .basis import begin, end
from .measures import measures_told
from .network import about_nodes
from .plans import add_plan_tables, costs_told, heading_of, note_model, plans_told, quoted

_NAMED, _SHOWN = 8, 20
_LEAST = {"outbreak_probability": "lowest chance of a major outbreak", "peak": "lowest peak"}
_RULES = {"degree": "those with the most contact", "random": "random nodes"}


def choice_answer(study: Study, model: Any, measures: Any, choice: NodeChoice) -> Answer:
    answer, record = begin(study, counts_major=False), choice.record
    seeds, nodes = record["aim"] == "seed", counted(len(choice.nodes), "node")
    answer.facts["aim"] = record["aim"]
    first = add_node_list(answer, study, "chosen", "The chosen nodes", choice.nodes)
    columns = answer.tables["chosen"].columns
    title = "The chosen nodes" if len(choice.nodes) <= _SHOWN else f"The first {_SHOWN} of them"
    answer.add_view(title, {name: values[:_SHOWN] for name, values in columns.items()})
    within = "" if record["until"] == "inf" else f" within {days(record['until'])}"
    infections = choice.infections("chosen").format(amount, " infections")
    answer.sentences.append(f"{'Start from' if seeds else 'Vaccinate'} {nodes}: {first}.")
    counting = f"the {'seeds' if seeds else 'first cases'} included"
    counting = "from today on" if isinstance(study.job.start, hs.Today) else counting
    answer.add_points(
        f"That leads to {infections}{within} on average, {counting}.",
        (_against_rule(choice, rule, seeds) for rule in _RULES),
    )
    answer.add_table("rules", "", columns_of(choice.result.drop_dims("rank")), shown=0)
    answer.add_figure("choice", partial(hs.plot.choice, choice.result))
    answer.notes.append(
        "The nodes are chosen as a set, and listed with the most useful first. The numbers come "
        "from other runs than the choice. With --save, the whole list is in chosen.csv."
    )
    answer.notes += [f"In force anyway: {measures_told(measures)}."] if measures else []
    note_model(answer, study, model)
    return end(answer, study.varied(job=replace(study.job, runs=record["runs"])))


def add_node_list(answer: Answer, study: Study, name: str, title: str, nodes: Integers) -> str:
    """Add a table that ``--vaccination`` and ``--start-file`` read, and name its first nodes."""
    columns = {key: values[nodes] for key, values in about_nodes(study.network).items()}
    answer.add_table(name, title, columns, shown=0)
    names = [shortened(label) for label in columns["node"][:_NAMED]]
    return listed(names + [f"{amount(len(nodes) - _NAMED)} more"] * (len(nodes) > _NAMED))


def _against_rule(choice: NodeChoice, rule: str, seeds: bool) -> str:
    lead = choice.advantage(rule)
    verdict = "These runs show no clear difference."
    if lead.low > 0:
        verdict = f"The choice {'adds' if seeds else 'averts'} {lead.format(amount)}."
    elif lead.low == lead.high == 0:
        verdict = "That is just what the choice does."
    return f"Taking {_RULES[rule]} leads to {choice.infections(rule).format(amount)}. {verdict}"


def best_plan_answer(study: Study, model: Any, choice: PlanChoice) -> Answer:
    answer, finalists = begin(study), choice.finalists
    first, aim = finalists.baseline, choice.minimise
    least = _LEAST.get(aim) or f"fewest {heading_of(aim)[0].lower()}{heading_of(aim)[1:]}"
    answer.facts |= {"best": choice.best, "tied": choice.tied, "n_runs": choice.n_runs}
    answer.facts |= {"budget": dict(choice.budget), "minimise": choice.minimise}
    answer.facts["unclear_limits"] = choice.unclear_limits
    costs = costs_told(finalists, first)
    opening = "No plan is within the budget. The closest is"
    if choice.best is not None:
        where = " within the budget" if choice.budget else ""
        opening = f"Of {counted(choice.n_plans, 'plan')}, the one with the {least}{where} is"
    answer.sentences.append(
        f"{opening} {quoted(first)}. On average it leads to "
        f"{finalists.average(first, 'infections').format(amount, ' infections')}"
        f"{', and costs ' + listed(costs) if costs else ''}. The chance of a major outbreak is "
        f"{finalists.chance(first).format()}."
    )
    if choice.budget:
        answer.add_points("Beside the budget:", (_against_limit(choice, x) for x in choice.budget))
    if choice.tied:
        answer.sentences.append(f"These runs cannot tell it from {_some_of(choice.tied)}.")
    if choice.best and choice.over_budget:
        answer.sentences.append(
            f"In the tables, but over the budget: {_some_of(choice.over_budget)}."
        )
    add_plan_tables(answer, finalists)
    answer.add_figure("choice", partial(hs.plot.choice, finalists.result))
    answer.notes.append(
        "Plans dropped out as soon as they were clearly over the budget, or clearly worse than "
        f"one within it. The tables show the rest on fresh runs. That took {choice.n_runs:,} runs."
    )
    answer.notes += plans_told({first: finalists.plans[first]})
    note_model(answer, study, model, finalists)
    return end(answer, study.varied(job=replace(study.job, runs=choice.runs)))


def _some_of(plans: list[str]) -> str:
    more = f", and {counted(len(plans) - _NAMED, 'other')}" * (len(plans) > _NAMED)
    return quoted(*plans[:_NAMED]) + more


def _against_limit(choice: PlanChoice, outcome: str) -> str:
    form = percent if outcome == "outbreak_probability" else amount
    mean = choice.finalists.average(choice.finalists.baseline, outcome).format(form)
    told = f"{heading_of(outcome)}: {mean}, with a limit of {form(choice.budget[outcome])}."
    is_unclear = outcome in choice.unclear_limits
    return told + " These runs cannot tell on which side of it the plan lies." * is_unclear
