"""Which values explain the counts, and what comes next?"""

import json
import math
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.errors import InputError
from ..base.words import amount, counted, date_after, days, listed, percent
from ..runs.jobs import describe
from ..verbs.fit import RUNS_A_SAMPLE
from ..verbs.parts.posterior import Posterior
from .disease import Disease, note_disease
from .evidence import Estimate, rounded
from .finding import LEVELS, Finding, columns_of, quantile_columns
from .study import Study

_NAMES = {
    "r0": "R0",
    "rate": "The rate per link and day",
    "reporting": "The share of cases that is counted",
    "infectious_period": "The mean infectious period",
    "latent_period": "The mean latent period",
}
_USUAL_R0 = 0.5, 6.0
_MOST_ROWS = 8  # of the forecast
_FULL_RUNS = 1000  # a network that gets this many runs elsewhere gets a full fit


def what_fits(
    study: Study, disease: Disease, measures: Any, cases: Any, unknown: Any, **options: Any
) -> Finding:
    """Without ``unknown``, it estimates R0."""
    finding, model = study.begin(counts_major=False), disease.model(study.network)
    unknown, runs = unknown or {"r0": _usual_r0(study, disease)}, None
    if (usual := study.runs() * study.job.networks) < _FULL_RUNS and "samples" not in options:
        runs = math.ceil(RUNS_A_SAMPLE * usual / study.job.networks)
    result = study.run(
        "fit", runs, hs.fit, model, measures, cases=cases, unknown=unknown, **options
    )
    record, fits = json.loads(result.attrs["provenance"]), bool(result.attrs["fits"])
    names = [str(name) for name in result if result[name].dims == ("sample",)]
    observed = result["observed"].dropna("time")
    total = f"{counted(observed.sum(), 'case')} in {counted(observed.size, 'interval')}"
    if fits:
        finding.add_points(f"From {total}:", (_told(result, name) for name in names))
        finding.sentences += _forecast(finding, result)
    else:
        finding.sentences.append(f"No values in these ranges fit the {total}.")
    finding.facts |= {"fits": fits, "runs": record["runs"], "networks": record["networks"]}
    finding.facts["warnings"] = result.attrs["warnings"].splitlines()
    _add_data(finding, result, names)
    finding.notes += [*result.attrs["notes"].splitlines(), _assumed(result, record)]
    if fits:
        note_fitted_disease(finding, study, result)
    finding.notes.append(
        f"{counted(record['runs'] * record['networks'], 'outbreak')} were simulated. Estimates are "
        "medians, and ranges in brackets are 90% credible intervals. They assume that the network "
        "and the rest of the disease are right."
    )
    return finding


def note_fitted_disease(finding: Finding, study: Study, result: xr.Dataset) -> None:
    note_disease(finding, study, Posterior.of(result).median_model)
    finding.notes[-1] = f"With each unknown at its median, t{finding.notes[-1][1:]}"


def _usual_r0(study: Study, disease: Disease) -> tuple[float, float]:
    """On a sparse network, not even a disease that is certain to pass on has a high R0."""
    low, high = _USUAL_R0
    with suppress(InputError):  # the fit says why this disease has no R0
        most = float(hs.theory.reproduction_number(study.network, disease.at(1e12)))
        high = min(high, math.floor(90 * most) / 100) or high
    return min(low, high / 4), high


def _middle(values: Any) -> Estimate:
    """The median and the 90% interval."""
    low, value, high = np.quantile(values, LEVELS)
    return Estimate(value, low, high)


def _told(result: xr.Dataset, name: str) -> str:
    estimate = _middle(result[name])
    if name == "began":
        value, low, high = (_day(result, time) for time in estimate)
        return f"The outbreak began on {value} ({low} to {high})."
    form = percent if name == "reporting" else amount
    return f"{_NAMES.get(name, name)} is {estimate.told(form, ' days' * name.endswith('period'))}."


def _day(result: xr.Dataset, time: float) -> str:
    if "date" not in result.coords:
        return f"day {amount(rounded(time, 1))}"
    last = result["date"].values[0].astype("datetime64[D]").astype(int)
    return date_after(last + 1 - math.ceil(result["time"][0]) + time)


def _end(result: xr.Dataset, time: float) -> str:
    """The last day of the interval that ends at this time."""
    return _day(result, time - 1e-6) if "date" in result.coords else f"day {time:.10g}"


def _cases(values: Any, noun: str = "") -> str:
    low, value, high = map(amount, np.quantile(values, LEVELS, method="nearest"))
    return value + noun + ("" if low == high else f" ({low} to {high})")


def _forecast(finding: Finding, result: xr.Dataset) -> list[str]:
    last = float(result["observed"].dropna("time")["time"][-1])
    ahead = result["cases"].isel(time=result["time"] > last)
    if not (count := ahead.sizes["time"]):
        return []
    ends, totals = ahead["time"].values, ahead.cumsum("time").values
    week = max(1, round(7 * count / (ends[-1] - last)))
    step = week * math.ceil(count / week / _MOST_ROWS)
    places = sorted({*range(step - 1, count, step), count - 1})
    new = np.diff(totals[:, places], prepend=0)
    rows = zip(ends[places], new.T, totals[:, places].T, strict=True)
    finding.add_rows(
        "Forecast of counted cases (medians, which need not add up)",
        ["Up to", "New since the row before", "New since the last count"],
        ([_end(result, end), _cases(own), _cases(total)] for end, own, total in rows),
    )
    return [
        f"In the {days(ends[-1] - last)} up to {_end(result, ends[-1])}, expect to count "
        f"{_cases(totals[:, -1], ' more cases')}."
    ]


def _add_data(finding: Finding, result: xr.Dataset, names: list[str]) -> None:
    ranges = result[names].to_dataarray("unknown").quantile(LEVELS, "sample")
    finding.add_table("estimates", "", columns_of(quantile_columns(ranges)), shown=0)
    curve = quantile_columns(result["cases"].quantile(LEVELS, "sample"))
    columns = columns_of({"observed": result["observed"], **curve})
    if "date" in result.coords:
        columns = {"date": np.datetime_as_string(result["date"].values, "D"), **columns}
    finding.add_table("cases", "", columns, shown=0)
    finding.add_table("samples", "", columns_of({name: result[name] for name in names}), shown=0)
    finding.add_figure("cases", partial(hs.plot.fitted_cases, result))
    for place, name in enumerate(names, 1):
        stem = name if name.isidentifier() else f"unknown-{place}"
        finding.add_figure(f"posterior-{stem}", partial(hs.plot.posterior, result, name))


def _assumed(result: xr.Dataset, record: dict[str, Any]) -> str:
    moment = "is infected" if record["state"] is None else f"enters {record['state']}"
    parts = [f"a case is counted when it {moment}"]
    if "reporting" in record:
        share = record["reporting"]
        parts.append(
            "every case is counted" if share == 1 else f"{percent(share)} of cases are counted"
        )
    is_usual = record["start"] == describe(hs.RandomNodes())
    first = "one random index case" if is_usual else "the index cases that you gave"
    when = f" on {_day(result, record['began'])}" if "began" in record else ""
    parts.append(f"the outbreak began with {first}{when} (index cases are counted too)")
    parts += [] if record["measure"] else ["no measure was in force"]
    ranges = []
    for name, ends in record["unknown"].items():
        low, high = (_day(result, end) if name == "began" else amount(end) for end in ends)
        ranges.append(f"{name} from {low} to {high}")
    return f"The fit assumes that {listed(parts)}. It tried {listed(ranges)}."
