"""Published claims beside measurements, and the verdicts that follow from them.

A claim allows a range of values. It is reproduced if the measurement, give or take two standard
errors, lies inside the range; not reproduced if it lies outside; and undecided if it lies across
an end of the range. A claim about a curve is partly reproduced if some points pass and others
fail. Where a paper can be read in several ways, the claim gets the best verdict of its readings.
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

_ERRORS = 2.0
_ROUGHLY = 0.25
_MOST_GROUPS = 20


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    PARTLY = "partly reproduced"
    NOT_REPRODUCED = "not reproduced"
    UNDECIDED = "undecided"


_BEST_FIRST = Verdict.REPRODUCED, Verdict.PARTLY, Verdict.UNDECIDED, Verdict.NOT_REPRODUCED


class Measured(NamedTuple):
    """A value and its standard error, which is 0 if the value is computed and not sampled."""

    value: float
    error: float = 0.0
    runs: int = 0  # behind it, where known

    def __str__(self) -> str:
        if not math.isfinite(self.value):
            return "no value"
        if self.error == 0:
            return f"{self.value:.4g}"
        if not math.isfinite(self.error):
            return f"{self.value:.3g} (error unknown)"
        places = 1 - math.floor(math.log10(self.error))
        value, error = (f"{round(x, places):,.{max(places, 0)}f}" for x in (self.value, self.error))
        return f"{value} ± {error}"


@dataclass(frozen=True)
class Claim:
    subject: str
    published: str
    measured: str
    test: str
    verdict: Verdict
    remark: str = ""

    def needing(self, wanted_nodes: int, n_nodes: int) -> "Claim":
        """For a claim that depends on the size of the network, which a smaller one cannot test."""
        if n_nodes >= wanted_nodes:
            return self
        remark = f"This scale is too small: it has N = {n_nodes:,}, not {wanted_nodes:,}."
        return replace(self, verdict=Verdict.UNDECIDED, remark=remark)


def judge(estimate: Measured, low: float, high: float, n_points: int = 1) -> Verdict:
    value, error = estimate.value, estimate.error
    if math.isnan(value) or math.isnan(error):
        return Verdict.UNDECIDED
    if low <= value - _ERRORS * error and value + _ERRORS * error <= high:
        return Verdict.REPRODUCED
    reach = _errors_to_fail(n_points) * error
    missed = value + reach < low or value - reach > high
    return Verdict.NOT_REPRODUCED if missed else Verdict.UNDECIDED


def _errors_to_fail(n_points: int) -> float:
    """Among several points one may miss by chance, so each must miss by more (Bonferroni)."""
    return -NormalDist().inv_cdf(NormalDist().cdf(-_ERRORS) / n_points)


def runs_to_decide(
    undecided: Sequence[Measured], low: float, high: float, n_points: int = 1
) -> str:
    """What would settle a claim: one point that clearly fails, or all clearly passing."""
    inside, outside = [], []
    for value, error, runs in undecided:
        excess = _excess(value, low, high)
        if not (math.isfinite(excess) and math.isfinite(error) and excess):
            return "This scale has too few runs to decide."
        if excess > 0:
            outside.append(((_errors_to_fail(n_points) * error / excess) ** 2, runs))
        else:
            inside.append(((_ERRORS * error / excess) ** 2, runs))
    factor, runs = min(outside) if outside else max(inside)
    wanted = factor * (runs or 1)
    rounded = f"{round(wanted, 1 - math.floor(math.log10(wanted))):,.10g}"
    needed = f"{rounded} runs, not {runs:,}" if runs else f"{rounded} times as many runs"
    return f"Deciding it would take about {needed}."


def within(
    subject: str, published: str, measured: Measured, low: float = -math.inf, high: float = math.inf
) -> Claim:
    verdict = judge(measured, low, high)
    remark = runs_to_decide([measured], low, high) if verdict is Verdict.UNDECIDED else ""
    return Claim(subject, published, str(measured), _range(low, high), verdict, remark)


def near(
    subject: str, published: float, measured: Measured, tolerance: float, prefix: str = ""
) -> Claim:
    low, high = published - tolerance, published + tolerance
    return within(subject, f"{prefix}{published:,g}", measured, low, high)


def about(subject: str, published: float, measured: Measured) -> Claim:
    """For a number that the paper gives only roughly."""
    return within(subject, f"about {published:,g}", measured, *roughly(published))


def roughly(published: float) -> tuple[float, float]:
    return published - _ROUGHLY * abs(published), published + _ROUGHLY * abs(published)


def everywhere(
    subject: str,
    published: str,
    points: Sequence[tuple[str, Measured]],
    low: float = -math.inf,
    high: float = math.inf,
) -> Claim:
    """A claim about each point of a curve; the worst point is shown."""
    test = f"{_range(low, high)} at each of {len(points)} points"
    if not points:
        return Claim(subject, published, "no value", test, Verdict.UNDECIDED, "Nothing measured.")
    verdicts = [judge(estimate, low, high, len(points)) for _, estimate in points]
    verdict = max(verdicts, key=_BEST_FIRST.index)
    found = [point for point, its in zip(points, verdicts, strict=True) if its is verdict]
    place, worst = max(found, key=lambda point: _excess(point[1].value, low, high))
    remark = "" if verdict is Verdict.REPRODUCED else _stretches([at for at, _ in points], verdicts)
    if verdict is Verdict.UNDECIDED:
        remark += " " + runs_to_decide([at for _, at in found], low, high, len(points))
    elif verdict is Verdict.NOT_REPRODUCED and Verdict.REPRODUCED in verdicts:
        verdict = Verdict.PARTLY
    return Claim(subject, published, f"{worst} at {place} (worst)", test, verdict, remark)


def best_reading(readings: Mapping[str, Claim]) -> Claim:
    """One claim that the paper leaves open to several readings, each of which is shown."""
    best = min(readings.values(), key=lambda claim: _BEST_FIRST.index(claim.verdict))
    measured = "; ".join(f"{name}: {claim.measured}" for name, claim in readings.items())
    remarks = (
        f"{name[0].upper()}{name[1:]}: {claim.verdict}. {claim.remark}".strip()
        for name, claim in readings.items()
    )
    all_hold = all(claim.verdict is Verdict.REPRODUCED for claim in readings.values())
    return replace(best, measured=measured, remark="" if all_hold else " ".join(remarks))


def along(
    label: str, values: xr.DataArray, errors: Any = 0.0, runs: Any = 0
) -> list[tuple[str, Measured]]:
    """The points of a curve for `everywhere`; ``label`` formats the coordinate."""
    columns = (np.broadcast_to(column, values.shape).tolist() for column in (values, errors, runs))
    rows = zip(values[values.dims[0]].values.tolist(), *columns, strict=True)
    return [(label.format(place), Measured(*rest)) for place, *rest in rows]


def jackknife(result: xr.Dataset, statistic: Callable[[xr.Dataset], Any]) -> tuple[Any, Any]:
    """A statistic of the runs, and its standard error from leaving out groups of networks."""
    groups, result = result["network"].values % _MOST_GROUPS, result.drop_vars("network")
    left_out = np.array([statistic(result.isel(run=groups != one)) for one in np.unique(groups)])
    return statistic(result), np.sqrt((len(left_out) - 1) * left_out.var(axis=0))


def estimated(result: xr.Dataset, statistic: Callable[[xr.Dataset], Any]) -> Measured:
    value, error = jackknife(result, statistic)
    return Measured(float(value), float(error), result.sizes["run"])


def power_fit(x: Any, y: Any, errors: Any = None) -> Measured:
    """The p of abs(y) ~ x^p. With errors the fit is of y itself, so noise may cross zero."""
    from scipy.optimize import curve_fit

    x, y = np.asarray(x, float), np.asarray(y, float)
    if len(x) < 2 or not np.all(np.isfinite(y) & (y != 0)):
        return Measured(math.nan, math.nan)
    logs = np.log(x) - np.log(x).mean()
    power, level = np.polyfit(logs, np.log(np.abs(y)), 1)
    if errors is None:
        return Measured(float(power))
    errors = np.asarray(errors, float)
    if not np.all(errors > 0) or np.sum(np.abs(y) > _ERRORS * errors) < 2:
        return Measured(math.nan, math.nan)
    guess = np.sign(y[0]) * math.exp(level), power
    fit, covariance = curve_fit(
        lambda logs, scale, power: scale * np.exp(power * logs), logs, y, guess, errors, True
    )
    return Measured(float(fit[1]), math.sqrt(covariance[1, 1]))


def _excess(value: float, low: float, high: float) -> float:
    return max(low - value, value - high) if math.isfinite(value) else -math.inf


def _range(low: float, high: float) -> str:
    if low == -math.inf:
        return f"at most {high:,g}"
    return f"at least {low:,g}" if high == math.inf else f"{low:,g} to {high:,g}"


def _stretches(places: list[str], verdicts: list[Verdict]) -> str:
    """Where along a curve a claim holds, fails and is undecided."""
    found: dict[Verdict, list[str]] = {}
    for verdict, group in itertools.groupby(zip(places, verdicts, strict=True), lambda at: at[1]):
        first, *rest = (place for place, _ in group)
        last = rest[-1].removeprefix(first.partition("=")[0] + "= ") if rest else ""
        found.setdefault(verdict, []).append(f"{first} to {last}" if rest else first)
    words = {
        Verdict.REPRODUCED: "Holds",
        Verdict.NOT_REPRODUCED: "Fails",
        Verdict.UNDECIDED: "Undecided",
    }
    return " ".join(
        f"{words[its]} for {' and '.join(found[its])}." for its in words if its in found
    )
