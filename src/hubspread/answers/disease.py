"""Which disease is this, and what was assumed?"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import hubspread as hs

from ..base.errors import InputError
from ..base.spelling import option, spelled
from ..base.words import amount, counted, days, listed, percent
from ..findings.disease import STRENGTHS, Disease, disease_facts
from ..findings.estimates import roughly
from ..findings.study import Study
from ..findings.survey import ASSUMED_R0, OFTEN, Survey
from ..models.features import Feature
from ..models.periods import mean_of
from .answer import Answer, precise, side_by_side
from .basis import recurrence_told


def for_each(study: Study, disease: Disease, ask: Callable[[Study, Disease], Answer]) -> Answer:
    """The answer; for a list of values, the answers side by side, on the same random numbers."""
    if not (lists := disease.lists):
        answer = ask(study, disease)
        if disease.is_assumed:
            answer.facts["assumed"] = ["rate"]
            answer.sentences.append(
                "This holds only for the example's rate, which is no estimate and may not suit "
                "these contacts. Give your disease's R0 with --r0."
            )
        return answer
    if len(lists) > 1:
        raise InputError(
            f"{listed(list(lists))} are all lists, and a command compares the values of one. Give "
            "the others one value, or use the Python functions, which take any number of lists."
        )
    ((name, values),) = lists.items()
    disease.model(study.contacts)  # refuses a value that is out of reach, before any work
    answers = {}
    for value in values:
        own = replace(study, results={}, prefix=f"{_file_name(name)}={value:.10g}-")
        answers[value] = ask(own, disease.choosing(name, value))
    return side_by_side(_file_name(name), STRENGTHS.get(name, name), answers)


def _file_name(name: str) -> str:
    """A list is named after the user's states, and files are named after the list."""
    return re.sub(r"\W", "_", name)


def note_disease(answer: Answer, study: Study, model: Any, opening: str = "The model") -> None:
    facts = disease_facts(model, study.contacts)
    known = {name: value for name, value in facts._asdict().items() if value is not None}
    answer.facts |= {"model": repr(model), **known}
    is_own = model._has(Feature.OWN_RULES)
    name = "follows your rules" if is_own else f"is {type(model).__name__}"
    rate = f", with the rate {precise(facts.rate)} per link and day{_unit_of_rate(study.source)}"
    parts = [f"{opening} {name}{'' if facts.rate is None else rate}."]
    if facts.transmissibility is not None and not study.has_calendar:
        chance = precise(facts.transmissibility)
        parts += [f"The transmissibility, the chance that a case infects one contact, is {chance}."]
    if is_own:
        parts += ["With periods in days:", *str(model).splitlines()[1:]]
    elif facts.rate is not None:
        if model._has(Feature.LATENCY):
            parts += [f"The latent period is {in_days(model._latent)}."]
        if model._has(Feature.RECOVERY):
            parts += [f"The infectious period is {in_days(model._infectious)}."]
    if facts.reproduction_number is not None:
        where = "the first network that was drawn" if study.job.networks > 1 else "this network"
        parts += [f"With no measure, R0 is {amount(facts.reproduction_number)} on {where}."]
    if facts.growth_rate and facts.growth_rate > 0:
        doubling = roughly(math.log(2) / facts.growth_rate)
        parts += [f"By the theory, early cases double every {days(doubling)}."]
    answer.notes.append(" ".join(parts))


def _unit_of_rate(source: Any) -> str:
    """Which link a rate or a transmissibility is for, where links differ."""
    if isinstance(source, hs.Contacts) and source._rows.are_plain_spans():
        return ", for a pair that is in contact all the time"
    weighted = isinstance(source, hs.Contacts) or getattr(source, "_weighted", False)
    return ", for a link of weight 1" * weighted


def in_days(period: Any) -> str:
    if isinstance(period, hs.Fixed):
        return f"exactly {days(period.value)}"
    spread = f", standard deviation {amount(period.sd)}" if hasattr(period, "sd") else ""
    return f"{days(period.mean)} on average ({type(period).__name__.lower()}{spread})"


def disease_section(survey: Survey) -> Answer:
    answer, model, disease = Answer(title="The disease"), survey.model, survey.disease
    note_disease(answer, survey, model)
    assumed = {"r0": "R0"} if disease.is_assumed else {}
    if disease.own is None and not disease.is_discrete and disease.infectious_period is None:
        assumed["infectious_period"] = "the infectious period"
    answer.facts["assumed"] = list(assumed)
    told = _course_told(survey, answer.facts.get("reproduction_number", disease.r0))
    if assumed:
        flags = spelled("model=", listed([option(name) for name in assumed]))
        what = f"{listed([*assumed.values()])} {'are' if len(assumed) > 1 else 'is'}"
        told += f"; {what} only assumed, so give your own with {flags}"
    contacts = f" {recurrence_told(survey)}" if survey.assumed_repeat else ""
    answer.summary.append(("", f"{told}.{contacts}"))
    if disease.is_assumed:
        answer.notes.append(
            f"No R0 was given, so the report tried {listed([*map(str, ASSUMED_R0)])} in turn. It "
            f"stopped as soon as {percent(OFTEN)} of the outbreaks were major, or when this "
            "network could not reach the next value."
        )
    if model._has(Feature.OWN_RULES):
        rules = str(model).splitlines()[1:]
        answer.add_points("Your rules are these, with times in days:", rules)
        answer.add_figure(
            "diagram",
            partial(hs.plot.diagram, model),
            "The course of the disease",
            f"It has {counted(len(model._states), 'state')}. {' '.join(rules)}",
            "A red arrow is an infection, and a black one happens with time. States with symptoms "
            "have a heavy border.",
            {"rule": rules},
            height=2.2,
        )
    return answer


def _course_told(survey: Survey, r0: float | None) -> str:
    model = survey.model
    if survey.is_discrete:
        return (
            "In this disease a case infects each of its contacts with a chance of "
            f"{percent(model.transmissibility)}, and then recovers (discrete SIR, which counts "
            "generations of cases and not days)"
        )
    spreads = (
        f"transmits at a rate of {amount(model.rate)} a day over each contact"
        if r0 is None
        else f"infects {amount(r0, 2)} {'other' if amount(r0, 2) == '1' else 'others'} on average "
        "while nobody is immune (R0)"
    )
    if model._has(Feature.OWN_RULES):
        states = listed(list(model._states))
        return f"The disease follows your rules for the states {states}, and a case {spreads}"
    parts = []
    if model._has(Feature.LATENCY):
        parts.append(f"becomes infectious after {_about(model._latent)}")
    if not model._has(Feature.RECOVERY):
        parts.append("never recovers")
    else:
        parts.append(f"stays infectious for {_about(model._infectious)}")
    parts += ["can then catch it again"] * model._has(Feature.REINFECTION)
    return f"In this disease a case {listed([*parts, spreads])}"


def _about(period: Any) -> str:
    return "about " * (not isinstance(period, hs.Fixed)) + days(mean_of(period))
