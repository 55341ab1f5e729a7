"""A disease as the user gave it, its model, and what follows from its parameters."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import hubspread as hs

from ..base import checks
from ..base.errors import ArgumentError, InputError, NoFormulaError
from ..base.spelling import flag
from ..base.words import amount, days, listed
from ..models.features import Feature
from ..models.periods import Period
from .evidence import roughly
from .finding import Finding, precise, side_by_side
from .study import Study

ASSUMED_DAYS = 5
_STRENGTHS = {"r0": "R0", "rate": "rate", "transmissibility": "transmissibility"}
_ALMOST_CERTAIN = 0.999  # no finite rate gives a transmissibility of 1


@dataclass(frozen=True)
class Disease:
    """An R0, a rate or a transmissibility (or a list of one), with the periods that were given."""

    r0: Any = None
    rate: Any = None
    transmissibility: Any = None
    infectious_period: Period | float | None = None
    latent_period: Period | float | None = None
    #: A whole model, in place of the periods. Any of the first three replaces its rate.
    own: Any = None

    def __post_init__(self) -> None:
        for name in self.strengths:
            check = checks.probability if name == "transmissibility" else checks.non_negative
            checks.one_or_many(name, getattr(self, name), check)
        periods = [flag(name) for name in self.given if name.endswith("period")]
        if self.own is not None and periods:
            raise InputError(
                f"{listed(periods)} would be ignored: the disease has its own periods. Change "
                "them there."
            )
        if self.own is not None and self.strengths and not self.own._has(Feature.CONTINUOUS_TIME):
            raise InputError(
                f"{flag(self.strengths[0])} would be ignored: {type(self.own).__name__} has its "
                "own transmissibility. Change it there."
            )

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value is not None]

    @property
    def strengths(self) -> list[str]:
        return [name for name in self.given if name in _STRENGTHS]

    @property
    def is_discrete(self) -> bool:
        """A transmissibility alone asks for discrete SIR, where a question needs no time."""
        return self.given == ["transmissibility"]

    @property
    def strength(self) -> str:
        """The name of the one value that says how contagious it is."""
        if not self.strengths:
            raise InputError(
                "Say how contagious the disease is, with --r0, --rate or --transmissibility; for "
                "example, --r0 2."
            )
        if len(self.strengths) > 1:
            both = listed([flag(name) for name in self.strengths])
            raise InputError(f"{both} each say how contagious the disease is; give only one.")
        return self.strengths[0]

    @property
    def lists(self) -> dict[str, Sequence[Any]]:
        """The values of everything that was given as a list, here or in the model."""
        lists = {name: x for name in self.strengths if isinstance(x := getattr(self, name), list)}
        own = {} if self.own is None else dict(self.own._axes())
        if self.strengths:
            own.pop("rate", None)
        return own | lists

    def refuse_lists(self, reason: str) -> None:
        for name in self.lists:
            told = flag(name) if name in self.strengths else f"The disease's {name}"
            raise InputError(f"{told} is a list, but {reason}; give one value.")

    def choosing(self, name: str, value: Any) -> "Disease":
        """With one value in place of the list of that name."""
        if name in self.strengths:
            return replace(self, **{name: value})
        return replace(self, own=self.own._at({name: value}))

    def at(self, rate: Any, reinfects: bool = False) -> Any:
        """The user's own model; otherwise SIR, or SEIR if there is a latent period, or SIS."""
        if self.own is not None:
            return replace(self.own, rate=rate)
        period = ASSUMED_DAYS if self.infectious_period is None else self.infectious_period
        if self.latent_period is not None:
            return hs.SEIR(rate, self.latent_period, period)
        return (hs.SIS if reinfects else hs.SIR)(rate, period)

    def model(self, where: Any, reinfects: bool = False) -> Any:
        """The disease in continuous time. An R0 holds on ``where``."""
        if self.own is not None and not self.strengths:
            return self.own
        if self.strength == "rate":
            return self.at(self.rate, reinfects)
        r0 = self.r0
        if r0 is None:  # with one onward link, R0 is the transmissibility
            where, r0 = hs.Poisson(1), np.minimum(self.transmissibility, _ALMOST_CERTAIN)
        course = self.at(1)
        if not course._has(Feature.RECOVERY):
            raise InputError(
                f"Nobody recovers, so {flag(self.strength)} sets no rate; give --rate."
            )
        is_preset = not course._has(Feature.OWN_RULES)
        course = course.infectious_period if is_preset else _first_illness(course)
        try:
            rate = hs.theory.epidemic.rate_for(where, r0, course)
        except NoFormulaError as error:
            raise InputError(
                f"{flag(self.strength)} cannot set the rate. {error.cause}. Give --rate instead."
            ) from error
        except ArgumentError as error:
            raise error.renamed(self.strength) from error
        return self.at(np.asarray(rate).tolist(), reinfects)

    def chances(self, where: Any) -> list[float]:
        """The transmissibilities, for a model without time."""
        if self.is_discrete:
            return list(np.ravel(self.transmissibility).tolist())
        return list(np.ravel(hs.theory.epidemic.transmissibility(self.model(where))).tolist())


def _first_illness(disease: hs.Compartments) -> hs.Compartments:
    """Without infection from outside, and without a return to the first state, R0 has a formula."""
    first, rules = disease._flow.first, list[Any]()
    for rule in disease.rules:
        goals = {f"{g} again" if g == first else g: share for g, share in rule._shares.items()}
        if not isinstance(rule, hs.Infection):
            rules.append(replace(rule, to=goals))
        elif rule._factors:
            rules.append(replace(rule, outside=0))
    return replace(disease, rules=rules) if disease._has(Feature.ENDLESS) else disease


def for_each(study: Study, disease: Disease, ask: Callable[[Study, Disease], Finding]) -> Finding:
    """The answer; for a list of values, the answers side by side, on the same random numbers."""
    if not (lists := disease.lists):
        return ask(study, disease)
    if len(lists) > 1:
        raise InputError(
            f"{listed(list(lists))} are all lists, and a command compares the values of one. Give "
            "the others one value, or use the Python functions, which take any number of lists."
        )
    ((name, values),) = lists.items()
    disease.model(study.network)  # refuses a value that is out of reach, before any work
    answers = {}
    for value in values:
        own = replace(study, results={}, prefix=f"{_file_name(name)}={value:.10g}-")
        answers[value] = ask(own, disease.choosing(name, value))
    return side_by_side(_file_name(name), _STRENGTHS.get(name, name), answers)


def _file_name(name: str) -> str:
    """A list is named after the user's states, and files are named after the list."""
    return re.sub(r"\W", "_", name)


def disease_facts(model: Any, network: Any) -> dict[str, Any]:
    formulas = hs.theory.epidemic
    facts: dict[str, Any] = {"model": repr(model)}
    if model._has(Feature.GENERATIONS):
        facts["transmissibility"] = model.transmissibility
    else:
        facts["rate"] = model.rate
        with suppress(InputError):  # nobody recovers, or it varies from case to case
            facts["transmissibility"] = formulas.transmissibility(model)
    with suppress(InputError):
        facts["reproduction_number"] = hs.theory.reproduction_number(network, model)
        facts["growth_rate"] = float(formulas.growth_rate(network, model))
    return facts


def note_disease(finding: Finding, study: Study, model: Any) -> None:
    finding.facts |= (facts := disease_facts(model, study.network))
    own = model._has(Feature.OWN_RULES)
    name = "follows your rules" if own else f"is {type(model).__name__}"
    note = f"The model {name}, with the rate {precise(model.rate)} per link and day"
    note += f"{unit_of_rate(study.source)}."
    if "transmissibility" in facts and not study.is_timed:
        chance = precise(facts["transmissibility"])
        note += f" The transmissibility, the chance that a case infects one contact, is {chance}."
    if own:
        note += " With periods in days: " + " ".join(str(model).splitlines()[1:])
    else:
        note += f" The latent period is {in_days(model._latent)}." * model._has(Feature.LATENCY)
        if model._has(Feature.RECOVERY):
            note += f" The infectious period is {in_days(model._infectious)}."
    if (r0 := facts.get("reproduction_number")) is not None:
        where = "the first network that was drawn" if study.job.networks > 1 else "this network"
        note += f" With no measure, R0 is {amount(r0)} on {where}."
    if (growth := facts.get("growth_rate", 0)) > 0:
        note += f" By the theory, early cases double every {days(roughly(math.log(2) / growth))}."
    finding.notes.append(note)


def unit_of_rate(source: Any) -> str:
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
