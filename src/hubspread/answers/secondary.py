"""How many others does a case infect, and how far does each plan push that down?"""

import math
from functools import partial
from typing import Any

import xarray as xr

import hubspread as hs

from ..base.words import amount
from ..findings.estimates import Estimate, with_errors
from ..findings.secondary import MeasuredSpread
from ..findings.study import Study
from .answer import Answer, columns_of
from .basis import begin, end
from .disease import note_disease
from .plans import plans_told, quoted

_GENERATIONS_SHOWN = 6
#: Each dimension with the variable over it, which also names its table and its figure.
_VARIABLES = {
    "generation": "r_by_generation",
    "time": "r_by_time",
    "n_secondary": "distribution",
    "interval": "interval_distribution",
}


def secondary_answer(
    study: Study, model: Any, plans: dict[str, Any], found: dict[str, MeasuredSpread]
) -> Answer:
    answer = begin(study, counts_major=False)
    answer.sentences += [f"With {quoted(name)}, {_told(own)}" for name, own in found.items()]
    answer.facts["plans"] = {name: _facts(own) for name, own in found.items()}
    for over, variable in _VARIABLES.items():
        results = {name: own.result for name, own in found.items() if over in own.result.dims}
        if results:
            answer.add_table(variable, "", _table(results, over, variable), shown=0)
            answer.add_figure(variable, partial(_draw, results, over))
    first = {
        name: own.result.isel(generation=slice(_GENERATIONS_SHOWN)) for name, own in found.items()
    }
    answer.add_view("R in the first generations", _table(first, "generation", "r_by_generation"))
    answer.notes.append(
        "R is the mean number that a case infects, over the cases of all runs. Generation 0 holds "
        "the index cases and those infected from outside. R falls as an outbreak uses up the "
        "susceptible contacts."
    )
    answer.notes += plans_told(plans)
    note_disease(answer, study, model)
    return end(answer, study, len(plans))


def _told(spread: MeasuredSpread) -> str:
    if math.isnan(spread.index_r.value):
        return "the runs have no cases."
    parts = [f"an index case infects {spread.index_r.format(amount, ' others')} on average."]
    if not math.isnan(spread.next_r.value):
        parts.append(f"Each of those infects {spread.next_r.format(amount)}.")
    if spread.index_r.value > 0:
        share = spread.top_share.format(noun=" of all transmission")
        parts.append(f"The fifth of cases who infect most cause {share}.")
        if spread.generation_interval:
            interval = spread.generation_interval.format(amount, " days")
            parts.append(f"From one infection to the next takes {interval} on average.")
    return " ".join(parts)


def _facts(spread: MeasuredSpread) -> dict[str, float]:
    estimates = {name: value for name, value in vars(spread).items() if isinstance(value, Estimate)}
    return {key: x for name, value in estimates.items() for key, x in value.named(name).items()}


def _table(results: dict[str, xr.Dataset], over: str, variable: str) -> dict[str, list[Any]]:
    """The plans' rows follow each other, since each plan has a grid of its own."""
    table: dict[str, list[Any]] = {}
    for name, result in results.items():
        own = columns_of(with_errors(result, variable))
        for heading, cells in ({"plan": [name] * result.sizes[over]} | own).items():
            table.setdefault(heading, []).extend(cells)
    return table


def _draw(results: dict[str, xr.Dataset], over: str, ax: Any) -> None:
    for name, result in results.items():
        hs.plot.secondary_cases(result, over, label=name, ax=ax)
