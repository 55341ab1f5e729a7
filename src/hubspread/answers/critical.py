"""Endemic states, contagions and critical points as sentences, tables and figures."""

import json
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import xarray as xr

import hubspread as hs

from ..base.words import amount, counted, days, listed, percent, with_error
from ..findings.critical import ContagionSizes, EndemicStates
from ..findings.estimates import with_errors
from ..findings.study import Study
from .answer import Answer, columns_of
from .basis import add_theory, begin, end, points_apart
from .disease import in_days
from .measures import measures_told

_METHODS = {
    "pair": "by the pair approximation",
    "eigenvalue": "by the largest eigenvalue (a lower bound)",
    "degrees": "from the degrees alone",
}
_ENDEMIC_VARIABLES = "prevalence", "susceptibility", "lifetime"
_ESTIMATES = "threshold", "size_exponent", "width_exponent"


def endemic_answer(study: Study, model: Any, measures: list[Any], found: EndemicStates) -> Answer:
    answer, result = begin(study, counts_major=False), found.result
    answer.sentences += _states_told(found)
    answer.facts |= {"peak_rate": found.peak_rate, "settled": bool(result["settled"].all())}
    answer.facts |= {f"threshold_rate_{name}": x for name, x in found.threshold_rates.items()}
    if found.threshold_rates:
        rates = [f"{amount(x)} {_METHODS[name]}" for name, x in found.threshold_rates.items()]
        answer.sentences.append(f"In theory it stays above the rate {listed(rates, 'or')}.")
    columns = with_errors(result, *_ENDEMIC_VARIABLES) | {"lifetime_low": result["lifetime_low"]}
    title = "The endemic state (the prevalence is a share of the nodes, and lifetimes are in days)"
    answer.add_table("endemic_state", title, columns_of(columns))
    if 0 < result["prevalence"].ndim <= 2:
        mark = next(iter(found.threshold_rates.values()), None)
        for name in _ENDEMIC_VARIABLES:
            answer.add_figure(name, partial(hs.plot.endemic_state, result, name, threshold=mark))
    if isinstance(model, hs.SIS):
        answer.notes.append(f"The model is SIS, with illnesses of {in_days(model._infectious)}.")
    _note_measures(answer, measures)
    _note_runs(answer, result)
    answer.notes.append(
        "The endemic state is that of the runs which have not died out. The lifetime is the mean "
        "time from there to extinction; if none was seen, only its lower bound is known."
    )
    return answer


def _states_told(found: EndemicStates) -> list[str]:
    prevalence, lifetime = found.result["prevalence"], found.result["lifetime"]
    if prevalence.ndim == 0:
        end = f"It dies out after {days(lifetime)} on average."
        if math.isinf(lifetime):
            end = f"It never died out, and lasts at least {days(found.result['lifetime_low'])}."
        return [f"While it lasts, {percent(prevalence)} of the nodes are ill on average. {end}"]
    sentences = [
        f"While it lasts, from {percent(prevalence.min())} to {percent(prevalence.max())} of the "
        "nodes are ill on average."
    ]
    if found.peak_rate is not None:
        sentences.append(
            f"Of the rates tried, {amount(found.peak_rate)} has the highest susceptibility, which "
            "marks this network's threshold."
        )
    elif prevalence.dims == ("rate",):
        sentences.append("The susceptibility has no peak between these rates to mark a threshold.")
    return sentences


def contagion_answer(
    study: Study, model: Any, measures: list[Any], found: ContagionSizes
) -> Answer:
    answer, infected = begin(study, counts_major=False), found.result["infected"]
    reach = f"from {percent(infected.min())} to " * (infected.size > 1) + percent(infected.max())
    answer.sentences.append(f"On average it reaches {reach} of the nodes, index cases included.")
    answer.facts["model"] = repr(model)
    answer.notes.append(f"The model is {model!r}. Each case exposes each neighbour once.")
    _note_measures(answer, measures)
    add_theory(answer, found.theory, points_apart)
    columns = with_errors(found.result, "infected") | {"theory": found.expected}
    answer.add_table("sizes", "Mean share of the nodes reached", columns_of(columns))
    if infected.ndim:
        answer.add_figure(
            "infected", partial(hs.plot.outbreak_size, found.result, theory=found.expected)
        )
    return end(answer, study)


def critical_answer(studies: Sequence[Study], measures: list[Any], fit: xr.Dataset) -> Answer:
    answer, name = begin(studies[0], counts_major=False), fit.attrs["parameter"]
    threshold, a, b = (with_error(float(fit[x]), float(fit[f"{x}_se"])) for x in _ESTIMATES)
    answer.sentences += [
        f"The threshold lies at the {name.replace('_', ' ')} {threshold}.",
        f"There the mean number infected on N nodes grows as N^a, with a = {a}.",
        f"The width of the transition shrinks as N^-b, with b = {b}.",
    ]
    answer.facts |= {key: float(x) for key, x in with_errors(fit, *_ESTIMATES).items()}
    answer.facts |= {"parameter": name, "n_nodes": [study.n_nodes for study in studies]}
    points = {key: fit[key] for key in ("n_nodes", name)} | with_errors(fit, "mean_infected")
    answer.add_table("curves", "", points | {"weight": fit["weight"]}, shown=0)
    answer.add_figure("collapse", partial(hs.plot.collapse, fit))
    _note_measures(answer, measures)
    answer.notes.append(
        f"The networks have {listed([f'{study.n_nodes:,}' for study in studies])} nodes. Each "
        "error allows for chance, and for networks that are too small to scale exactly; larger "
        "ones, and values closer to the threshold, shrink the second part."
    )
    answer.results = answer.results | {"critical_point": fit}
    return answer


def _note_measures(answer: Answer, measures: list[Any]) -> None:
    answer.notes += [f"Your measures: {measures_told(measures)}."] if measures else []


def _note_runs(answer: Answer, result: xr.Dataset) -> None:
    record = json.loads(result.attrs["provenance"])
    answer.facts |= {"runs": record["runs"], "networks": record["networks"]}
    where = "" if record["networks"] == 1 else f" on each of {record['networks']:,} networks"
    answer.notes.append(f"{counted(record['runs'], 'run')}{where}; ± is one standard error.")
