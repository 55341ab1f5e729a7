"""Which diseases and measures a line list is enough to reconstruct."""

from typing import Any

from ...base import checks
from ...base.errors import ArgumentError, InputError
from ...base.spelling import option
from ...base.words import amount
from ...models.controls import MeasureRow
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.periods import Fixed
from ...models.scope import AfterCases
from ...models.spreading import Model

_KNOWN = "Distancing", "Vaccination", "SymptomTesting", "Isolation", "GroupClosure"


def listed_states(model: Model, state: Any) -> tuple[str, ...]:
    """A case is listed when it first enters one of these. Refuse a disease that has no history."""
    flow, symptomatic = model._disease._flow, tuple(model._disease.symptomatic)
    if model._has(Feature.REINFECTION):
        raise InputError(
            "This disease can infect a node again, and reconstruct follows one infection of each "
            "node. Give a disease with lasting immunity, or use fit on the counts."
        )
    if flow.first in flow.infectious or any(rule.state == flow.first for rule in flow.progressions):
        raise InputError(
            f"In this disease, nodes in {flow.first!r} move on or infect without being infected, "
            "which reconstruct does not follow. Give spontaneous cases as Infection(..., "
            "outside=...) and doses as Vaccination(...), or use fit on the counts."
        )
    flow.require_reached()
    if state is not None:
        return (checks.choice("state", state, model._states[1:]),)
    if not symptomatic:
        raise ArgumentError(
            "state", "is None, and the disease has no symptoms; name the state that cases enter."
        )
    return symptomatic


def check_known_measures(
    scenario: Scenario, states: tuple[str, ...], reporting: float | None
) -> None:
    """``reporting`` is None if it is unknown. Refuse what the list does not say enough about."""
    for row in scenario.controls.rows:
        if reason := _why_unknown(row):
            raise InputError(f"reconstruct cannot follow {row.measure}: {reason}")
        if row.action != "test":
            continue
        if set(states) != set(scenario.model._disease.symptomatic):
            raise InputError(
                "SymptomTesting finds cases by their first symptoms, and the list must hold the "
                f"days of those; leave {option('state')} out."
            )
        if reporting not in (None, row.chance):
            raise InputError(
                f"SymptomTesting finds {amount(row.chance)} of the cases, and the list holds "
                f"{amount(reporting)} of them. In the past, the cases that were found are those "
                f"on the list, so give detection and {option('reporting')} the same value."
            )


def _why_unknown(row: MeasureRow) -> str:
    if row.choice and row.choice != "listed":
        return "it does not say who was vaccinated. List them with Vaccination([...])."
    if row.measure not in _KNOWN:
        return (
            "whom it reached does not follow from the line list. The past can hold Distancing, "
            "Vaccination, and Isolation or GroupClosure after SymptomTesting."
        )
    if isinstance(row.scope.begin, AfterCases):
        return "it waits for AfterCases. Give the day on which it began."
    if not isinstance(row.result_delay, Fixed):
        return "its delay is random, so the list does not say when a case was found. Give a number."
    return ""
