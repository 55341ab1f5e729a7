"""Who is most at risk, and who would start the largest outbreaks?"""

from functools import partial

import pandas as pd

from ..base.text import shortened
from ..base.words import NOTHING, amount, counted, people
from ..findings.estimates import Estimate, roughly
from ..findings.people import Exposure, Ranking
from ..findings.standard_plans import group_noun
from ..findings.survey import Survey
from ..networks.groups import NodeGroups
from ..plot.decisions import risk_by_degree, risk_by_group
from .answer import Answer
from .basis import about
from .network import about_nodes
from .plans import quoted


def people_section(survey: Survey, exposure: Exposure | None) -> Answer:
    answer = Answer(title="Who is most at risk, and who would start the largest outbreaks?")
    if exposure is None:
        answer.sentences.append("Nobody has a contact, so nobody can infect anybody else.")
        return answer
    if exposure.by_person is None or exposure.risks is None:
        answer.sentences.append(
            "Each person's risk is left out: for a disease that need not end, it takes long on a "
            "network this large. In Python, node_risks gives it."
        )
    else:
        _add_risks(answer, survey, exposure.by_person, exposure.risks)
    _add_starters(answer, survey, exposure.starters)
    _add_groups(answer, survey, exposure)
    answer.notes.append(
        "A person's risk is their chance of being infected when one random person brings the "
        "disease in and nothing is done, so it counts the outbreaks that die out too. One set of "
        "runs chose the people in these tables, and a fresh one gave their numbers. Where two "
        "intervals overlap, the order of those people may be down to chance."
    )
    return answer


def group_names(survey: Survey, groups: NodeGroups) -> list[str]:
    if survey.groups is not None:
        return [shortened(name) for name in groups.names]
    return [
        f"{low:,}\N{EN DASH}{high:,} contacts" if low < high else counted(low, "contact")
        for low, high in groups.names
    ]


def _named(survey: Survey, node: int) -> str:
    where = ""
    if survey.groups and survey.by_was_given:
        group = survey.groups.names[survey.groups.codes[node]]
        where = f"{shortened(group_noun(survey))} {shortened(group)}, "
    contacts = _contacts(survey, survey.network.degrees[node])
    return f"{quoted(survey.network.labels[node])} ({where}{contacts})"


def _contacts(survey: Survey, degree: float) -> str:
    return counted(round(degree), "outgoing contact" if survey.network.directed else "contact")


def _add_risks(answer: Answer, survey: Survey, table: pd.DataFrame, risks: Ranking) -> None:
    top, average = risks.above_average, about(risks.average.value)
    told = f"Nobody is clearly more at risk than the average person, whose chance is {average}."
    answer.facts["most_at_risk"] = None
    if risks.leader is not None:
        answer.facts["most_at_risk"] = survey.network.labels[risks.leader]
        told = (
            f"The person most at risk is {_named(survey, risks.leader)}, whose chance of being "
            f"infected is {risks.estimates[risks.leader].format()}, against {average} for the "
            "average person."
        )
    elif top:  # no one name stands out, so say what they have in common
        degree = pd.Series(survey.network.degrees[top]).median()
        told = (
            f"The highest chance of being infected is about {about(table['risk'][top].mean())}, "
            f"against {average} for the average person. Roughly {people(roughly(len(top)))} "
            f"{'come' if len(top) > 1 else 'comes'} close to it, typically with "
            f"{_contacts(survey, degree)}."
        )
    answer.sentences.append(told)
    if risks.leader is not None:
        answer.summary.append(("", told))
    if top:
        rows = ((_named(survey, node), risks.estimates[node].format()) for node in risks.top)
        answer.add_rows("Some people at high risk", ("Person", "Chance of being infected"), rows)
    everyone = pd.DataFrame(about_nodes(survey.network)).join(table)
    ordered = everyone.sort_values("risk", ascending=False, kind="stable")
    answer.add_table("node_risks", "", dict(ordered), shown=0)


def _add_starters(answer: Answer, survey: Survey, starters: Ranking) -> None:
    def cases(node: int) -> Estimate:
        return starters.estimates[node].scaled(survey.n_nodes)

    tried, top = len(starters.estimates), starters.top
    is_sample = tried < survey.n_nodes
    if starters.leader is not None:
        told = (
            f"The largest outbreaks would start from {_named(survey, starters.leader)}, with "
            f"{cases(starters.leader).format(amount, ' cases')} on average."
        )
    else:
        typical = counted(roughly(pd.Series([cases(node).value for node in top]).mean()), "case")
        told = (
            "Nobody clearly starts larger outbreaks than everyone else. Outbreaks from the "
            f"{len(top)} who lead have about {typical} on average."
        )
    if is_sample:
        told += f" Only {people(tried)} were tried, who seemed likely to spread it most."
    answer.sentences.append(told)
    if starters.above_average or is_sample:
        rows = ((_named(survey, node), cases(node).format(amount)) for node in starters.top)
        title = "Some people who would start large outbreaks"
        answer.add_rows(title, ("First case", "Cases on average"), rows)


def _add_groups(answer: Answer, survey: Survey, exposure: Exposure) -> None:
    groups, ranking, table = exposure.groups, exposure.group_risks, exposure.by_person
    if ranking is None or table is None or exposure.by_group is None:
        return
    names, members = group_names(survey, groups), table["risk"].groupby(groups.codes)
    data = pd.DataFrame({"group": names, "n_nodes": groups.sizes}).join(exposure.by_group)
    data = data.assign(lowest_risk=members.min(), highest_risk=members.max())
    noun = shortened(group_noun(survey)) if survey.groups else "people with"
    first, *_, last = [*ranking.estimates] * 2
    high, low = (f"{ranking.estimates[x].format()} for {noun} {names[x]}" for x in (first, last))
    told = f"The chance of being infected is {high}, and {low}."
    if survey.groups is None:
        data["mean_degree"] = pd.Series(survey.network.degrees).groupby(groups.codes).mean()
        draw = partial(risk_by_degree, data[data["mean_degree"] > 0])
        title = "number of outgoing contacts" if survey.network.directed else "number of contacts"
        caption = (
            "The line is the average among people with about that many contacts, and the band "
            "runs from their lowest risk to their highest."
        )
    else:
        data, title = data.sort_values("risk", ascending=False), noun
        draw = partial(risk_by_group, data, noun)
        caption = "This is the chance after one random first case, with no measure."
        if ranking.estimates[first].low <= ranking.estimates[last].high:
            told = f"These runs show no clear difference by {noun} in the chance of being infected."
        answer.sentences.append(told)
        told += f" On average it is {about(table['risk'].mean())}."
    answer.add_table("group_risks", "", dict(data), shown=0)
    answer.add_figure("risk", draw, f"The risk of infection, by {title}", told, caption, data)
    rows = (
        (
            row["group"],
            amount(row["n_nodes"]),
            Estimate.of(row, "risk").format(),
            Estimate.of(row, "outbreak_size").scaled(survey.n_nodes).format(amount)
            if "outbreak_size" in row
            else NOTHING,
        )
        for row in data.to_dict("records")
    )
    headings = "People", "Chance of being infected", "Cases on average if it starts here"
    answer.add_rows(f"By {title}", (f"{noun[:1].upper()}{noun[1:]} ", *headings), rows)
