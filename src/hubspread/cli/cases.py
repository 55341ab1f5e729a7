"""The options that say what is known of an outbreak so far."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

import hubspread as hs

from ..base.errors import InputError
from .disease import DiseaseFlags
from .values import Count, Number, given, is_distribution, number, period, refuse_unused

if TYPE_CHECKING:
    from ..findings import disease as diseases
    from ..findings.under_way import Observations

Day = Annotated[str | None, Parameter(metavar="DAY")]
Unknowns = Annotated[str | None, Parameter(metavar="NAME=LOW:HIGH,...")]


@Parameter(name="*", group=Group("The outbreak so far", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class OutbreakFlags:
    """What the file of --cases means."""

    today: Day = None
    """The last day or date that the list covers; by default that of its last case."""
    unknown: Unknowns = None
    """What to estimate, as in 'fit'. R0 is estimated too, unless --r0 or --rate gives it."""
    state: Annotated[str | None, Parameter(metavar="NAME")] = None
    """The state that a case entered on its day; by default its first with symptoms."""
    reporting: Number = None
    """The share of cases that is on the list; by default all."""
    began: Day = None
    """When the first case was infected; by default unknown, up to three weeks before it."""
    outside: Number = None
    """The daily rate at which each person is infected from outside the network; by default 0."""
    samples: Count = None
    """Histories to keep; by default 1,000."""
    sweeps: Count = None
    """The most sweeps of each Markov chain; by default as many as take a few minutes."""

    def parsed(
        self, cases: "hs.Cases", disease: DiseaseFlags, measures: list[Any]
    ) -> "tuple[diseases.Disease, Observations]":
        from ..findings.under_way import Observations

        priors = None if self.unknown is None else priors_from(self.unknown)
        parsed = with_placeholders(disease, set(priors or ()))
        if self.outside is not None or "outside" in (priors or ()):
            parsed = _with_outside(parsed, self.outside or 0)
        options = {name: day_from(f"--{name}", getattr(self, name)) for name in ("today", "began")}
        options |= {x: getattr(self, x) for x in ("state", "reporting", "samples", "sweeps")}
        return parsed, Observations(cases, measures, priors, given(**options))


OUTBREAK = OutbreakFlags()


def _with_outside(disease: "diseases.Disease", rate: float) -> "diseases.Disease":
    model = disease.at(1 if disease.own is None else disease.own.rate)._disease
    first = model._flow.infections[0]
    rules = [replace(rule, outside=rate) if rule is first else rule for rule in model.rules]
    own = replace(model, rules=rules)
    return replace(disease, own=own, infectious_period=None, latent_period=None)


def day_from(option: str, text: str | None) -> float | str | None:
    """A number, or else a date, which the library reads."""
    if text is None or re.search(r"[0-9][-/ ][0-9]|\.[0-9]+\.|[a-zA-Z]{3}", text):
        return text and text.strip()
    return number(option, text)


def priors_from(text: str) -> dict[str, Any]:
    """The range or the distribution of each unknown.

    >>> priors_from("R0=1:4, latent-period=gamma:mean=3,sd=1")
    {'r0': (1, 4), 'latent_period': Gamma(mean=3.0, sd=1.0)}
    """
    priors: dict[str, Any] = {}
    for part in re.split(r",(?![^,:]*(?:,|$))", text):  # a part without a colon goes on the last
        found = re.fullmatch(r"\s*([^=]+?)\s*=(([^:]+):([^:]+))", part)
        name = found and {"R0": "r0"}.get(found[1], found[1].replace("-", "_"))
        if not found or not name or name in priors:
            raise InputError(
                f"--unknown holds {part!r}; give each unknown once, as NAME=LOW:HIGH or with a "
                "distribution, such as r0=1:4,reporting=0.2:1 or r0=gamma:mean=3,sd=1."
            )
        if name != "began" and is_distribution(found[2]):
            priors[name] = period(f"The prior of {name}", found[2])
        else:
            read = day_from if name == "began" else number
            priors[name] = tuple(read(f"An end of {name}", end) for end in found.groups()[2:])
    return priors


def with_placeholders(disease: DiseaseFlags, unknowns: set[str]) -> "diseases.Disease":
    """The model needs a value for each unknown, which the fit then replaces."""
    parsed = disease.parsed()
    parsed.refuse_lists("a fit is of one disease")
    if unknowns & {"r0", "rate"}:
        strengths = {name: getattr(parsed, name) for name in parsed.strengths}
        refuse_unused("the fit estimates how contagious the disease is", **strengths)
        parsed = parsed if parsed.own else replace(parsed, rate=1)
    elif parsed.strengths not in ([], ["rate"]) and unknowns - {"reporting", "began", "dispersion"}:
        raise InputError(
            f"--{parsed.strength} cannot fix the rate while other numbers are unknown. Give "
            "--rate, or make r0 an unknown with a narrow range."
        )
    for name in () if parsed.own else unknowns & {"infectious_period", "latent_period"}:
        if isinstance(period := getattr(parsed, name), int | float):
            refuse_unused("it is an unknown", **{name: period})
        parsed = replace(parsed, **{name: period or 1})
    return parsed
