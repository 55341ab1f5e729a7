"""The measures that the report tries by itself."""

from collections.abc import Callable
from typing import Any, NamedTuple

import hubspread as hs

from .layers import home_layers, untraceable_layers
from .survey import Survey

DAYS_AT_HOME, DAYS_TO_ACT, WEEK = 7, 1, 7
FOUND, TRACED, SENSITIVITY, VACCINATED, DETECTED = 0.8, 0.7, 0.8, 0.3, 0.3
CASES_TO_CLOSE = 2


class CaseFinding(NamedTuple):
    """A kind of plan whose effort is the share of cases found by symptoms, or of people tested."""

    key: str
    name: str
    at: Callable[[Any], list[Any]]


def has_symptoms(survey: Survey) -> bool:
    return not survey.is_discrete and bool(survey.model._disease.symptomatic)


def can_vaccinate(survey: Survey) -> bool:
    """A disease with a state V of its own leaves no name for the vaccinated."""
    return "V" not in survey.model._states


def group_noun(survey: Survey) -> str:
    """The attribute's name, unless that is only the position of its column."""
    return "group" if str(survey.by).startswith("column ") else str(survey.by)


def _screening(coverage: Any) -> hs.Screening:
    """The first round is half a week away, as it is on average for a case who arrives any day."""
    return hs.Screening(WEEK, coverage=coverage, sensitivity=SENSITIVITY, begin=WEEK / 2)


def ways_to_find_cases(survey: Survey) -> list[CaseFinding]:
    if survey.is_discrete:
        return []

    leak = dict.fromkeys(home_layers(survey.network), 1) or 0

    def isolating(share: Any) -> list[Any]:
        by_symptoms = hs.SymptomTesting(share, delay=DAYS_TO_ACT)
        testing = by_symptoms if has_symptoms(survey) else _screening(share)
        return [testing, hs.Isolation(DAYS_AT_HOME, leak=leak)]

    coverage: float | dict[str, float] = TRACED
    if left_out := untraceable_layers(survey.network):
        coverage = {name: TRACED for name in survey.network.layers if name not in left_out}
    tracing = hs.Tracing(coverage, DAYS_AT_HOME, delay=DAYS_TO_ACT, leak=leak)
    ways = [
        CaseFinding("isolation", "Isolate cases", isolating),
        CaseFinding(
            "tracing", "Isolate cases and trace contacts", lambda x: [*isolating(x), tracing]
        ),
    ]
    if survey.by is not None:
        closure = hs.GroupClosure(survey.by, DAYS_AT_HOME, cases=CASES_TO_CLOSE, leak=leak)
        name = f"Isolate cases and close their {group_noun(survey)}"
        ways.append(CaseFinding("closure", name, lambda x: [*isolating(x), closure]))
    return ways


def standard_plans(survey: Survey) -> dict[str, list[Any]]:
    plans = {way.name: way.at(FOUND) for way in ways_to_find_cases(survey)}
    if has_symptoms(survey):
        plans["Isolate cases and test everyone weekly"] = [*plans["Isolate cases"], _screening(1)]
    if survey.is_discrete:
        plans[f"Quarantine, with {DETECTED:.0%} of cases detected"] = [hs.Quarantine(DETECTED)]
    if can_vaccinate(survey):
        plans[f"Vaccinate the best-connected {VACCINATED:.0%}"] = [
            hs.TargetedVaccination(VACCINATED)
        ]
        plans[f"Vaccinate {VACCINATED:.0%} at random"] = [hs.RandomVaccination(VACCINATED)]
    return plans
