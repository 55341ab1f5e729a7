"""A disease as the user gave it, its model, and what follows from its parameters."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import hubspread as hs

from ..base import checks
from ..base.errors import ArgumentError, InputError, NoFormulaError
from ..base.spelling import flag
from ..base.words import listed
from ..models.features import Feature
from ..models.files import example_diseases
from ..models.periods import Period

ASSUMED_DAYS = 5
STRENGTHS = {"r0": "R0", "rate": "rate", "transmissibility": "transmissibility"}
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
        return [name for name in self.given if name in STRENGTHS]

    @property
    def is_discrete(self) -> bool:
        """A transmissibility alone asks for discrete SIR, where a question needs no time."""
        return self.given == ["transmissibility"]

    @property
    def is_assumed(self) -> bool:
        """Whether the user did not say how contagious it is. An example's rate is no estimate."""
        return not self.strengths and (self.own is None or self.own in example_diseases())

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
        try:
            rate = hs.theory.epidemic.rate_for(where, r0, first_illness(course))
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


def first_illness(disease: Any) -> Any:
    """Without infection from outside, and without a return to the first state, R0 has a formula."""
    if not disease._has(Feature.OWN_RULES):
        return (
            hs.SIR(disease.rate, disease.infectious_period) if type(disease) is hs.SIS else disease
        )
    first, rules = disease._flow.first, list[Any]()
    for rule in disease.rules:
        goals = {f"{g} again" if g == first else g: share for g, share in rule._shares.items()}
        if not isinstance(rule, hs.Infection):
            rules.append(replace(rule, to=goals))
        elif rule._factors:
            rules.append(replace(rule, outside=0))
    return replace(disease, rules=rules) if disease._has(Feature.ENDLESS) else disease


class DiseaseFacts(NamedTuple):
    """What follows from a model's parameters on a network. What has no formula is None."""

    rate: float | None
    transmissibility: float | None
    reproduction_number: float | None
    growth_rate: float | None


def disease_facts(model: Any, where: Any) -> DiseaseFacts:
    def unless_undefined(formula: Any, *arguments: Any) -> float | None:
        with suppress(InputError):  # nobody recovers, say, or it varies from case to case
            return float(formula(*arguments))
        return None

    formulas, is_discrete = hs.theory.epidemic, model._has(Feature.GENERATIONS)
    return DiseaseFacts(
        None if is_discrete else model.rate,
        getattr(model, "transmissibility", None)
        if is_discrete
        else unless_undefined(formulas.transmissibility, model),
        unless_undefined(hs.theory.reproduction_number, where, model),
        unless_undefined(formulas.growth_rate, where, model),
    )
