"""Fig. S2: the collapse near the tricritical point."""

import math
from typing import Any

import numpy as np
import pandas as pd

import hubspread as hs

from ..claims import Claim, Measured, everywhere
from ..figures import Sheet, legend_above, panels, points
from ..lab import Lab
from . import ensembles
from .ensembles import COLLAPSE_EXPONENT, DISTANCES, LAZY_NOTE, PAPER_NODES

_OFFSETS = 1e-1, 1e-2, 1e-4
_RATIOS = np.geomspace(0.03, 30, 13)
_SIGNS = {-1: r"$\mu < \mu_t$", 1: r"$\mu > \mu_t$"}


def collapse(lab: Lab) -> Sheet:
    theory, simulated = _theory_points(), _simulated_points(lab)
    image, axes = panels(1, 2, width=4.4, height=3.5)
    for ax, (sign, title) in zip(axes, _SIGNS.items(), strict=True):
        side = theory[np.sign(theory.offset) == sign]
        for style, (offset, rows) in zip("o+x", side.groupby(side.offset.abs()), strict=True):
            label = rf"theory, $|\delta|$ = {offset:g}"
            look = {"color": "0.35", "markersize": 4, "markerfacecolor": "none"}
            ax.loglog(rows.ratio, rows.final_size / offset, style, label=label, **look)
        ax.plot(rows.ratio, rows.scaling_form / offset, "k", linewidth=1, label="scaling form")
        side = simulated[np.sign(simulated.offset) == sign]
        for series, (distance, rows) in enumerate(side.groupby("distance")):
            scaled = (rows[name] / rows.offset.abs() for name in ("major_size", "major_size_se"))
            label = rf"simulation, $\epsilon$ = {distance:g}"
            points(ax, rows.ratio, *scaled, series + 1, label, markersize=7)  # type: ignore[call-arg]
        ax.set(title=title, xlabel=r"$\epsilon / \delta^2$", ylabel=r"$r / |\delta|$")
    legend_above(image, 3)
    closest = theory[theory.offset.abs() == min(_OFFSETS)]
    claims = [
        everywhere(
            f"Theory at |del| = {min(_OFFSETS):g}: final size over the scaling form, minus 1",
            "one curve for each sign",
            [
                (_place(at), Measured(at.final_size / at.scaling_form - 1))
                for at in closest.itertuples()
            ],
            -0.05,
            0.05,
        ),
        *_simulated_claims(simulated, ensembles.PLANS[lab.scale].collapse_nodes),
    ]
    caption = (
        "Exponent 5.5, two exposures. r is the size of a major outbreak, eps = lambda / lambda_c "
        "- 1 and del = mu / mu_t - 1. The first correction to scaling fades only as the square "
        "root of r, so points at distances that can be simulated lie above the limiting curve, "
        f"in theory as in simulation. {LAZY_NOTE}"
    )
    return Sheet(image, {"theory": theory, "simulation": simulated}, claims, caption)


def _place(point: Any) -> str:
    return f"eps = {point.distance:.2g}, del = {point.offset:.2g}"


def _theory_points() -> Any:
    law = ensembles.degrees(COLLAPSE_EXPONENT)
    form, rows = hs.theory.synergy.scaling_form(law), []
    for offset in (sign * size for sign in _SIGNS for size in _OFFSETS):
        for ratio in _RATIOS:
            model = ensembles.near_tricritical_point(ratio * offset**2, [offset])
            size = np.asarray(hs.theory.final_size(law, model)).item()
            x, y = form.collapse(model.transmissibility, model.boosted, size)
            rows.append((offset, ratio * offset**2, ratio, size, (size * form.curve(x) / y).item()))
    return pd.DataFrame(rows, columns=["offset", "distance", "ratio", "final_size", "scaling_form"])


def _simulated_points(lab: Lab) -> Any:
    law, tables = ensembles.degrees(COLLAPSE_EXPONENT), []
    for distance, job in zip(DISTANCES, ensembles.collapse(lab), strict=True):
        offsets, result = np.array(ensembles.offsets_at(distance)), lab.result(job)
        columns = {name: result[name].values for name in ("major_size", "major_size_se")}
        columns["theory"] = np.asarray(hs.theory.final_size(law, *job.arguments))
        place = {"offset": offsets, "distance": distance, "ratio": distance / offsets**2}
        tables.append(pd.DataFrame(place | columns))
    return pd.concat(tables, ignore_index=True)


def _simulated_claims(table: Any, n_nodes: int) -> list[Claim]:
    against_theory = [
        (_place(at), Measured(at.major_size / at.theory - 1, at.major_size_se / at.theory))
        for at in table.itertuples()
    ]
    pairs = []
    nearer, farther = (table[table.distance == distance].itertuples() for distance in DISTANCES)
    for one, other in zip(nearer, farther, strict=True):
        ratio = one.major_size / other.major_size * other.offset / one.offset
        spread = math.hypot(*(at.major_size_se / at.major_size for at in (one, other)))
        pairs.append((_place(one), Measured(ratio - 1, ratio * spread)))
    claims = [
        everywhere(
            "Simulated r over the theory's, minus 1", "they agree", against_theory, -0.2, 0.2
        ),
        everywhere(
            "Simulated r / |del| over that at twice del and four times eps, minus 1",
            "one curve for each sign",
            pairs,
            -0.2,
            0.2,
        ),
    ]
    return [claim.needing(PAPER_NODES, n_nodes) for claim in claims]
