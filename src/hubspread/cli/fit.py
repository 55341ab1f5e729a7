"""hubspread fit."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags, plan_in_force
from .running import RUNNING, Running
from .sources import CASE_READING, NETWORK, READING, CaseReading, Reading
from .study import studying
from .terminal import say, tell
from .values import Count, Number, given, number, refuse_unused

if TYPE_CHECKING:
    from ..findings import disease as diseases

_Day = Annotated[str | None, Parameter(metavar="DAY")]


def fit(
    network: Annotated[str, NETWORK],
    /,
    *,
    cases: Annotated[str, Parameter(metavar="FILE")],
    unknown: Annotated[str | None, Parameter(metavar="NAME=LOW:HIGH,...")] = None,
    state: Annotated[str | None, Parameter(metavar="NAME")] = None,
    reporting: Number = None,
    began: _Day = None,
    until: _Day = None,
    samples: Count = None,
    plans: Annotated[str | None, Parameter(metavar="FILE")] = None,
    plan: Annotated[str | None, Parameter(metavar="NAME")] = None,
    disease: DiseaseFlags = DISEASE,
    output: Saving = OUTPUT,
    case_reading: CaseReading = CASE_READING,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Estimate R0 and other unknowns from counts of cases, and forecast.

    Parameters
    ----------
    cases
        A line list, or a table of cases by day, week or month. An absent count is a gap, not a 0.
    unknown
        What to estimate, such as r0=1:4,reporting=0.2:1; by default R0, from 0.5 to 6 or to the
        highest that the network allows.
    state
        A case counts when it enters this state, such as I; by default when it is infected.
    reporting
        The share of cases that is counted; by default all.
    began
        When the index cases were infected; by default day 0, or unknown if the counts have dates.
    until
        Forecast up to this day or date; by default as far ahead as the counts go back.
    samples
        Samples of the posterior; by default 1,000.
    plans
        A file of plans, of which one was in force while the cases were counted.
    plan
        The name of that plan, if the file has several.
    """
    from ..answers.fits import fit_answer
    from ..findings.fits import find_fit

    ranges = None if unknown is None else _ranges(unknown)
    parsed, measures = (
        _with_placeholders(disease, set(ranges or ["r0"])),
        plan_in_force(plans, plan),
    )
    options = given(
        state=state,
        reporting=reporting,
        began=_day("--began", began),
        times=_day("--until", until),
        samples=samples,
    )
    counts = case_reading.open(cases)
    (tell if output.json else say)(f"Read {counts}.")
    with studying(network, reading, running, output) as study:
        answer = fit_answer(study, find_fit(study, parsed, measures, counts, ranges, **options))
    output.give(answer)


def _day(option: str, text: str | None) -> float | str | None:
    """A number, or else a date, which the library reads."""
    if text is None or re.search(r"[0-9][-/ ][0-9]|\.[0-9]+\.|[a-zA-Z]{3}", text):
        return text and text.strip()
    return number(option, text)


def _ranges(text: str) -> dict[str, tuple[Any, Any]]:
    """The range of each unknown.

    >>> _ranges("R0=1:4, latent-period=0.5:3")
    {'r0': (1, 4), 'latent_period': (0.5, 3)}
    """
    ranges = {}
    for part in text.split(","):
        found = re.fullmatch(r"\s*([^=]+?)\s*=([^:]+):([^:]+)", part)
        name = found and {"R0": "r0"}.get(found[1], found[1].replace("-", "_"))
        if not found or not name or name in ranges:
            raise InputError(
                f"--unknown holds {part!r}; give each unknown once, as NAME=LOW:HIGH, such as "
                "r0=1:4,reporting=0.2:1."
            )
        read = _day if name == "began" else number
        ranges[name] = read(f"An end of {name}", found[2]), read(f"An end of {name}", found[3])
    return ranges


def _with_placeholders(disease: DiseaseFlags, unknowns: set[str]) -> "diseases.Disease":
    """The model needs a value for each unknown, which the fit then replaces."""
    parsed = disease.parsed()
    parsed.refuse_lists("a fit is of one disease")
    if unknowns & {"r0", "rate"}:
        strengths = {name: getattr(parsed, name) for name in parsed.strengths}
        refuse_unused("the fit estimates how contagious the disease is", **strengths)
        parsed = parsed if parsed.own else replace(parsed, rate=1)
    elif parsed.strengths not in ([], ["rate"]) and unknowns - {"reporting", "began"}:
        raise InputError(
            f"--{parsed.strength} cannot fix the rate while other numbers are unknown. Give "
            "--rate, or make r0 an unknown with a narrow range."
        )
    for name in () if parsed.own else unknowns & {"infectious_period", "latent_period"}:
        if isinstance(period := getattr(parsed, name), int | float):
            refuse_unused("it is an unknown", **{name: period})
        parsed = replace(parsed, **{name: period or 1})
    return parsed
