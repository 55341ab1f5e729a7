"""Fig. S3: how mean sizes approach those of an infinite network."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

import hubspread as hs

from ..claims import Claim, Measured, Verdict, best_reading, near, power_fit, runs_to_decide
from ..figures import COLOURS, Sheet, legend_above, panels, points
from ..lab import Lab, LabJob
from . import ensembles
from .ensembles import CONVERGENCE_MODELS, LAZY_NOTE, PAPER_NODES

_PUBLISHED_POWER, _TOLERANCE, _FITTED_FROM = -0.27, 0.05, 10**5
_SHARPER = 1e6  # a fit needs points that stand clear of their errors
_FINE = np.geomspace(1e3, PAPER_NODES, 17).round().astype(int)


def _small_mean(result: xr.Dataset, runs: int) -> Measured:
    """The mean number infected when the outbreak is not major."""
    major = float(result.outbreak_probability)
    mass = float(result.infected) - major * float(result.major_size.fillna(0))
    small = result.size_histogram.sel(n_infected=slice(result.major * result.n_nodes))
    spread = float(small.n_infected.weighted(small).std())
    return Measured(result.n_nodes * mass / (1 - major), spread / math.sqrt(runs * (1 - major)))


class _Reading(NamedTuple):
    """One meaning of the supplement's mean size."""

    label: str
    formula: Callable[..., Any]
    variable: str | None  # None for the small outbreaks, which no variable holds

    def measured(self, result: xr.Dataset, runs: int) -> Measured:
        if self.variable is None:
            return _small_mean(result, runs)
        return Measured(float(result[self.variable]), float(result[f"{self.variable}_se"]))


_READINGS = (
    _Reading("mean of small outbreaks", hs.theory.mean_small_outbreak, None),
    _Reading("mean over all runs", hs.theory.mean_fraction, "infected"),
    _Reading("mean of major outbreaks", hs.theory.final_size, "major_size"),
)


def jobs(lab: Lab) -> list[LabJob]:
    return [job for exponent in CONVERGENCE_MODELS for job in ensembles.convergence(lab, exponent)]


def deviations(lab: Lab) -> Sheet:
    image, (left, right) = panels(1, 2, width=4.6, height=3.7)
    tables, readings, powers, model = [], {}, [], CONVERGENCE_MODELS[2.5]
    for series, reading in enumerate(_READINGS):
        tables.append(table := _simulated(lab, 2.5, reading))
        _draw(left, table, series, reading.label)
        cut = [reading.formula(ensembles.degrees(2.5, n), model) for n in _FINE.tolist()]
        expected = np.array(cut) / table.predicted[0] - 1
        left.plot(_FINE, abs(expected), color=COLOURS[series], linewidth=1)
        by_theory = power_fit(_FINE[_FINE >= _FITTED_FROM], expected[_FINE >= _FITTED_FROM])
        powers.append(f"{by_theory.value:.3f}")
        readings[reading.label] = _power_claim(table, expected, by_theory.value)
    left.plot([], [], color="0.4", linewidth=1, label=r"theory with degrees cut at $\sqrt{N}$")
    guide = _FINE[_FINE >= _FITTED_FROM]
    left.plot(guide, 10 * guide**_PUBLISHED_POWER, "k:", label="$N^{-0.27}$")
    left.set_title(r"$\alpha$ = 2.5, $\lambda$ = 0.11, $\mu$ = 0.08")

    tables.append(table := _simulated(lab, 3.5, _READINGS[0]))
    _draw(right, table, 0, "")
    right.set_title(r"$\alpha$ = 3.5, $\lambda$ = 0.08, $\mu$ = 0.2")
    fitted = table[table.n_nodes >= _FITTED_FROM]
    power = power_fit(fitted.n_nodes, fitted.deviation, fitted.deviation_se)
    claim = best_reading(readings).needing(PAPER_NODES, int(table.n_nodes.max()))
    legend_above(image, 3)
    caption = (
        "The prediction is for an infinite network. The supplement does not define its mean size, "
        "so three readings are tested; with the degrees cut at sqrt(N), theory gives them the "
        f"powers {', '.join(powers)}. It gives neither the exposures (we take 2) nor the "
        "parameters at exponent 3.5, so that panel gets no verdict; ours are below the "
        f"threshold, and give the power {power}. Points within two "
        f"standard errors of 0 are in the data and the fits, but not drawn. {LAZY_NOTE}"
    )
    return Sheet(image, {"deviations": pd.concat(tables)}, [claim], caption)


def _simulated(lab: Lab, exponent: float, reading: _Reading) -> Any:
    limit = float(reading.formula(ensembles.degrees(exponent), CONVERGENCE_MODELS[exponent]))
    rows = []
    for job in ensembles.convergence(lab, exponent):
        mean, error, _ = reading.measured(lab.result(job), job.runs)
        place = exponent, reading.label, job.source.n_nodes
        rows.append((*place, limit, mean / limit - 1, error / limit))
    columns = ["exponent", "reading", "n_nodes", "predicted", "deviation", "deviation_se"]
    return pd.DataFrame(rows, columns=columns)


def _draw(ax: Any, table: Any, series: int, label: str) -> None:
    clear = table[table.deviation.abs() > 2 * table.deviation_se]
    points(ax, clear.n_nodes, clear.deviation.abs(), clear.deviation_se, series, label)
    ax.set(xscale="log", yscale="log", xlabel="nodes $N$", ylim=(0.003, 2))
    ax.set_ylabel("|simulated / predicted - 1|")


def _power_claim(table: Any, expected: Any, expected_power: float) -> Claim:
    fitted = table[table.n_nodes >= _FITTED_FROM]
    simulated = power_fit(fitted.n_nodes, fitted.deviation, fitted.deviation_se)
    subject = "Exponent 2.5: the power of N, from N = 1e5"
    claim = near(subject, _PUBLISHED_POWER, simulated, _TOLERANCE)
    if claim.verdict is not Verdict.UNDECIDED:
        return claim
    # So noisy a fit says little of where it would settle, so the theory's curve stands in.
    curve = np.interp(np.log(fitted.n_nodes), np.log(_FINE), expected)
    error = power_fit(fitted.n_nodes, curve, fitted.deviation_se / _SHARPER).error * _SHARPER
    allowed = _PUBLISHED_POWER - _TOLERANCE, _PUBLISHED_POWER + _TOLERANCE
    return replace(claim, remark=runs_to_decide([Measured(expected_power, error)], *allowed))
