"""Which values explain the counts, and what comes next?"""

import json
import math
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.words import amount, counted, date_after, days, listed, percent
from ..findings.estimates import LEVELS, Estimate, rounded
from ..findings.study import Study
from ..results.provenance import rebuild
from ..runs.jobs import describe
from ..verbs.parts.posterior import Posterior
from .answer import Answer, columns_of, quantile_columns
from .basis import begin
from .disease import note_disease

_NAMES = {
    "r0": "R0",
    "rate": "The rate per link and day",
    "reporting": "The share of cases that is counted",
    "infectious_period": "The mean infectious period",
    "latent_period": "The mean latent period",
    "dispersion": "The dispersion of the counts",
}
_MOST_ROWS = 8  # of the forecast


def fit_answer(study: Study, result: xr.Dataset) -> Answer:
    answer = begin(study, counts_major=False)
    record, fits = json.loads(result.attrs["provenance"]), bool(result.attrs["fits"])
    names = [str(name) for name in result if result[name].dims == ("sample",)]
    observed = result["observed"].dropna("time")
    total = f"{counted(observed.sum(), 'case')} in {counted(observed.size, 'interval')}"
    total = counted(observed.size, "count") + " of those present" if "counted" in record else total
    if fits:
        answer.add_points(f"From {total}:", (estimate_told(result, name) for name in names))
        answer.sentences += _forecast(answer, result)
    else:
        answer.sentences.append(f"No values in these ranges fit the {total}.")
    answer.facts |= {"fits": fits, "runs": record["runs"], "networks": record["networks"]}
    answer.facts["doubts"] = json.loads(result.attrs["doubts"])
    answer.facts["warnings"] = result.attrs["warnings"].splitlines()
    _add_data(answer, result, names)
    answer.notes += [*result.attrs["notes"].splitlines(), _assumed(result, record)]
    if fits:
        note_fitted_disease(answer, study, result)
    answer.notes.append(
        f"{counted(record['runs'] * record['networks'], 'outbreak')} were simulated. Estimates are "
        "medians, and ranges in brackets are 90% credible intervals. They assume that the network "
        "and the rest of the disease are right."
    )
    return answer


def note_fitted_disease(answer: Answer, study: Study, result: xr.Dataset) -> None:
    opening = "With each unknown at its median, the model"
    note_disease(answer, study, Posterior.of(result).median_model, opening)


def _middle(values: Any) -> Estimate:
    """The median and the 90% interval."""
    low, value, high = np.quantile(values, LEVELS)
    return Estimate(value, low, high)


def estimate_told(result: xr.Dataset, name: str) -> str:
    estimate = _middle(result[name])
    if name == "began":
        value, low, high = (_day(result, time) for time in estimate)
        return f"The outbreak began on {value} ({low} to {high})."
    form = percent if name == "reporting" else amount
    return (
        f"{_NAMES.get(name, name)} is {estimate.format(form, ' days' * name.endswith('period'))}."
    )


def _day(result: xr.Dataset, time: float) -> str:
    if "date" not in result.coords:
        return f"day {amount(rounded(time, 1))}"
    last = result["date"].values[0].astype("datetime64[D]").astype(int)
    return date_after(last + 1 - math.ceil(result["time"][0]) + time)


def last_day_told(result: xr.Dataset, time: float) -> str:
    """The last day of the interval that ends at this time."""
    return _day(result, time - 1e-6) if "date" in result.coords else f"day {time:.10g}"


def cases_told(values: Any, noun: str = "") -> str:
    low, value, high = map(amount, np.quantile(values, LEVELS, method="nearest"))
    return value + noun + ("" if low == high else f" ({low} to {high})")


def _forecast(answer: Answer, result: xr.Dataset) -> list[str]:
    last = float(result["observed"].dropna("time")["time"][-1])
    ahead = result["cases"].isel(time=result["time"] > last)
    if not (count := ahead.sizes["time"]):
        return []
    ends, totals = ahead["time"].values, ahead.cumsum("time").values
    week = max(1, round(7 * count / (ends[-1] - last)))
    step = week * math.ceil(count / week / _MOST_ROWS)
    places = sorted({*range(step - 1, count, step), count - 1})
    if "counted" in json.loads(result.attrs["provenance"]):
        present = [[last_day_told(result, ends[x]), cases_told(ahead[:, x])] for x in places]
        answer.add_rows("Forecast of the cases present", ["On", "Cases"], present)
        return [f"On {present[0][0]}, expect to count {present[0][1]}."]
    new = np.diff(totals[:, places], prepend=0)
    rows = zip(ends[places], new.T, totals[:, places].T, strict=True)
    answer.add_rows(
        "Forecast of counted cases (medians, which need not add up)",
        ["Up to", "New since the row before", "New since the last count"],
        (
            [last_day_told(result, end), cases_told(own), cases_told(total)]
            for end, own, total in rows
        ),
    )
    return [
        f"In the {days(ends[-1] - last)} up to {last_day_told(result, ends[-1])}, expect to count "
        f"{cases_told(totals[:, -1], ' more cases')}."
    ]


def add_samples(answer: Answer, result: xr.Dataset) -> None:
    samples = {name: result[name] for name in result if result[name].dims == ("sample",)}
    ranges = xr.Dataset(samples).to_dataarray("unknown").quantile(LEVELS, "sample")
    answer.add_table("estimates", "", columns_of(quantile_columns(ranges)), shown=0)
    answer.add_table("samples", "", columns_of(samples), shown=0)


def _add_data(answer: Answer, result: xr.Dataset, names: list[str]) -> None:
    add_samples(answer, result)
    curve = quantile_columns(result["cases"].quantile(LEVELS, "sample"))
    columns = columns_of({"observed": result["observed"], **curve})
    if "date" in result.coords:
        columns = {"date": np.datetime_as_string(result["date"].values, "D"), **columns}
    answer.add_table("cases", "", columns, shown=0)
    answer.add_figure("cases", partial(hs.plot.fitted_cases, result))
    for place, name in enumerate(names, 1):
        stem = name if name.isidentifier() else f"unknown-{place}"
        answer.add_figure(f"posterior-{stem}", partial(hs.plot.posterior, result, name))


def _assumed(result: xr.Dataset, record: dict[str, Any]) -> str:
    moment = "is infected" if record["state"] is None else f"enters {record['state']}"
    parts = [f"a case is counted when it {moment}"]
    if "counted" in record:
        state = f"in {record['state']}" if record["state"] else "with symptoms"
        parts = [f"each count is of those {state} at the end of its interval"]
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
    if "dispersion" in record:
        parts.append(f"counts are noisy, with the dispersion {amount(record['dispersion'])}")
    return (
        f"The fit assumes that {listed(parts)}. It tried {priors_told(result, record['unknown'])}."
    )


def priors_told(result: xr.Dataset, priors: dict[str, Any]) -> str:
    parts = []
    for name, prior in priors.items():
        if isinstance(prior, dict):
            parts.append(f"{name} from {rebuild(prior)}")
        else:
            low, high = (_day(result, end) if name == "began" else amount(end) for end in prior)
            parts.append(f"{name} from {low} to {high}" if low != high else f"{name} at {low}")
    return listed(parts)
