"""How likely is a major outbreak, how large, and how soon?"""

import math
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from ..base.words import NOTHING, amount, counted, people, percent
from ..findings.estimates import FEWEST_FOR_A_RANGE, LEVELS, mean_of, roughly
from ..findings.outbreaks import Outbreaks
from ..findings.outlook import Growth, Outlook
from ..findings.survey import Survey
from ..models.features import Feature
from ..plot.decisions import time_to_sizes
from .answer import Answer
from .basis import about, add_theory, points_apart
from .bounds import fastest_spread
from .epidemic import peak_told
from .film import film_of
from .layers import add_places

_WHOLE_DAYS = 3  # from here on, a part of a day is not told
_CHECKS = {"chance": "Chance of a major outbreak", "size": "Share infected in a major outbreak"}


def outlook_section(survey: Survey, outlook: Outlook) -> Answer:
    answer = Answer(title="How likely is a major outbreak, how large, and how soon?")
    answer.facts |= outlook.chance.named("outbreak_probability")
    outbreaks, cut = outlook.outbreaks, amount(survey.largest_minor)
    major = f"more than {cut} of the {people(survey.n_nodes)} infected"
    major = f"more than {cut} infections" if survey.model._has(Feature.REINFECTION) else major
    major += "" if survey.ends else f" within {counted(survey.until, 'day')}"
    told = (
        "If one person brings it in and nothing is done, the chance of a major outbreak "
        f"({major}) is {outlook.chance.format()}."
    )
    if survey.cannot_be_major:
        told = (
            f"No outbreak can be major ({major}), because the largest connected part of the "
            f"network has only {people(survey.largest_part)}."
        )
    if outlook.growth:
        told += " " + _add_major(answer, survey, outbreaks, outlook.growth)
    answer.summary.append(("", told))
    if not outbreaks.took_off.all():
        minor = mean_of(outbreaks.result["n_infections"].where(~outbreaks.took_off)).value
        answer.sentences.append(
            f"Outbreaks that do not become major have {counted(roughly(minor), 'case')} "
            "on average, including the first."
        )
    if places := add_places(answer, {"none": outbreaks.result}):
        answer.summary.append(("", places))
    if outlook.checks:
        answer.folded.append(check := Answer(title="Theory beside simulation"))
        rows = ((_CHECKS[name], a.format(), about(b)) for name, (a, b) in outlook.checks.items())
        check.add_rows("With no measure", ("", "Simulation", "Theory"), rows)
        add_theory(check, outlook.theory, points_apart)
    return answer


def _add_major(answer: Answer, survey: Survey, outbreaks: Outbreaks, growth: Growth) -> str:
    """Returns the sentence for the summary."""
    size, unit = (
        outbreaks.size.scaled(survey.n_nodes),
        "generation" if survey.is_discrete else "day",
    )
    cases, how_large = (
        counted(growth.goal, "case"),
        f"infects {outbreaks.size.format(noun=' of the people')}",
    )
    if survey.model._has(Feature.REINFECTION):
        size = mean_of(outbreaks.chosen["n_infections"])
        how_large = f"causes {size.format(amount, ' infections')}"
    answer.facts |= size.named("major_infections")
    counts = outbreaks.chosen["n_infections"].quantile(LEVELS, method="nearest")
    few, _, many = map(amount, counts)
    reached = f"{cases} {_spread(growth.times.sel(n_infected=growth.goal), unit)}"
    answer.sentences.append(f"A major outbreak typically reaches {reached}.")
    if outbreaks.n_chosen >= FEWEST_FOR_A_RANGE and few != many:
        answer.sentences.append(f"Nine in ten major outbreaks have {few} to {many} cases.")
    answer.sentences.append(peak_told(outbreaks, unit, "people"))
    _add_times(answer, survey, growth.times.sel(n_infected=growth.marks), unit)
    table = _summary(growth.times.sel(n_infected=slice(growth.last)))
    answer.add_figure(
        "times",
        partial(time_to_sizes, table, unit, "Cases so far"),
        "How soon a major outbreak reaches each size",
        f"It typically reaches {reached}.",
        f"From {counted(outbreaks.n_chosen, 'major outbreak')}, with no measure. Choose a number "
        "of cases on the left, and read off below when it is reached.",
        table,
    )
    if growth.fastest:
        answer.folded.append(fastest_spread(growth.fastest))
    if growth.typical is not None:
        answer.film = film_of(survey, growth.typical)
    soon = _when(growth.times.sel(n_infected=growth.goal).median(), unit)
    return f"Such an outbreak {how_large} on average, and typically reaches {cases} by {soon}."


def _when(time: Any, unit: str) -> str:
    time = time if time < _WHOLE_DAYS and unit == "day" else round(float(time))
    return f"{unit} {amount(roughly(time))}"


def _spread(times: xr.DataArray, unit: str) -> str:
    """The median time and its range, over the runs that have one."""
    early, median, late = (_when(time, unit) for time in times.quantile(LEVELS))
    if times.count() < FEWEST_FOR_A_RANGE:
        return f"by {median}, judging by only {counted(times.count(), 'such outbreak')}"
    spread = "" if early == late else f" (between {early} and {late} in 9 of 10 outbreaks)"
    return f"by {median}{spread}"


def _summary(times: xr.DataArray) -> pd.DataFrame:
    early, median, late = times.quantile(LEVELS, "run")
    enough = times.count("run") >= FEWEST_FOR_A_RANGE
    columns = {"p5": early.where(enough), "median": median, "p95": late.where(enough)}
    columns |= {"mean_time": times.mean("run"), "share_reached": times.notnull().mean("run")}
    return pd.DataFrame({"n_infected": times["n_infected"], **columns})


def _add_times(answer: Answer, survey: Survey, times: xr.DataArray, unit: str) -> None:
    table = _summary(times)
    answer.add_table("time_to_reach", "", dict(table), shown=0)
    rows = (
        (
            f"{counted(row.n_infected, 'case')} ({about(row.n_infected / survey.n_nodes)})",
            amount(roughly(row.median)),
            NOTHING
            if math.isnan(row.p5)
            else f"{amount(roughly(row.p5))} to {amount(roughly(row.p95))}",
            mean_of(times.sel(n_infected=row.n_infected)).format(amount),
            percent(round(row.share_reached, 2)),
        )
        for row in table.itertuples()
    )
    answer.add_rows(
        f"{unit.capitalize()}s until a major outbreak reaches each size",
        ("Size", "Typical (median)", "9 in 10 outbreaks", "Mean", "Major outbreaks that reach it"),
        rows,
    )
