"""Figs. 1, 2 and 6: quarantine against vaccination."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..claims import Claim, Measured, along, best_reading, everywhere, near
from ..figures import Sheet, Skipped, legend_above, panels, points, stacked
from ..lab import Lab, LabJob
from . import ensembles, sizes
from .ensembles import COUNTS, DEGREES, EFFORTS, REAL_NETWORKS, SCALE_FREE

_NAMES = {
    "Quarantine": "quarantine",
    "RandomVaccination": "random vaccination",
    "AcquaintanceVaccination": "acquaintance vaccination",
    "draws": "acquaintance vaccination, $fN$ draws",
}
_SERIES = dict(zip(_NAMES, (0, 1, 2, 4), strict=True))  # black is left to the theory
_KEPT = [name + end for name in COUNTS for end in ("", "_se")]
_TIE = 0.005  # of the nodes: closer curves cannot be told apart in the published figures
_CRITICAL_DETECTION = 0.4314
_TRANSMISSIBILITIES = np.linspace(0, 1, 41)
_DETECTIONS = np.linspace(0, 0.6**0.5, 31) ** 2  # closer where the size changes fastest
_R_LABEL = "mean fraction removed, $r$"


def model_jobs(lab: Lab) -> list[LabJob]:
    return [*_jobs(lab, list(DEGREES)), *(ensembles.draws(lab, family) for family in DEGREES)]


def real_jobs(lab: Lab) -> list[LabJob]:
    return _jobs(lab, _at_hand(lab))


def on_model_networks(lab: Lab) -> Sheet:
    remark = (
        " The paper's f for acquaintance vaccination can be read as the share of nodes that end "
        f"up vaccinated, or as the number of draws a node; both are shown. {sizes.NOTE} "
        + ensembles.STOPPED_NOTE
    )
    return _comparison(lab, list(DEGREES), remark)


def on_real_networks(lab: Lab) -> Sheet:
    found = _at_hand(lab)
    missing = " and ".join(
        f"{file}.gz" for name, file in REAL_NETWORKS.items() if name not in found
    )
    where = "no folder was given" if lab.data is None else f"not in {str(lab.data)!r}"
    advice = (
        f"It needs {missing} ({where}). SNAP publishes both networks at "
        "https://snap.stanford.edu/data/ (email-Enron and loc-Gowalla); put the files in a "
        "folder and name it with --data."
    )
    if not found:
        raise Skipped(advice)
    return _comparison(lab, found, f" Half of this figure was skipped. {advice}" if missing else "")


def _at_hand(lab: Lab) -> list[str]:
    return [name for name in REAL_NETWORKS if ensembles.real_file(lab, name)]


def _jobs(lab: Lab, families: Sequence[str]) -> list[LabJob]:
    return [
        job
        for family in families
        for job in (*ensembles.quarantine(lab, family), ensembles.vaccination(lab, family))
    ]


def _side_by_side(quarantine: xr.Dataset, vaccination: xr.Dataset, **others: xr.Dataset) -> Any:
    parts = {"Quarantine": quarantine[_KEPT].rename(detection="effort")}
    for name in vaccination["measure"].values.tolist():
        parts[name] = vaccination[_KEPT].sel(measure=name, drop=True)
    parts |= {name: result[_KEPT].rename(coverage="effort") for name, result in others.items()}
    return stacked("measure", parts)


def _draw_measures(ax: Any, curves: xr.Dataset, over: str, joined: bool) -> None:
    """Unless ``joined``, the points under quarantine are left for the theory to join."""
    for measure in curves["measure"].values.tolist():
        curve, line = curves.sel(measure=measure), "-" if joined or _SERIES[measure] else "none"
        shown = curve[over], curve.removed, curve.removed_se
        points(ax, *shown, _SERIES[measure], _NAMES[measure], linestyle=line)


def _comparison(lab: Lab, families: Sequence[str], remark: str) -> Sheet:
    image, axes = panels(len(families), len(EFFORTS), width=4.2)
    results, theories, claims, leads = {}, {}, [], []
    for family in families:
        detected = ensembles.quarantine_curves(lab, family)
        vaccinated = lab.result(ensembles.vaccination(lab, family))
        others = {}
        if family in DEGREES:
            others["draws"] = lab.result(ensembles.draws(lab, family))
            theories[family] = sizes.expected(family, _TRANSMISSIBILITIES, EFFORTS)
        results[family] = _side_by_side(detected, vaccinated, **others)
        plain = vaccinated.sel(measure="RandomVaccination", effort=0)
        runs = detected.runs
        # Few runs can miss a rare major outbreak, and then their scatter understates the error.
        unseen = (plain.major_size.fillna(0) / runs).assign_coords(runs=runs)
        for effort in EFFORTS:
            ax, curves = axes.pop(0), results[family].sel(effort=effort)
            ax.plot(plain.transmissibility, plain.removed, "k--", linewidth=1, label="no measure")
            _draw_measures(ax, curves, "transmissibility", joined=family not in theories)
            if family in theories:
                sizes.draw(ax, theories[family].sel(detection=effort))
            ax.set(
                title=f"{family}, $f$ = {effort}", xlabel="transmissibility $T$", ylabel=_R_LABEL
            )
            case = f"{family}, f = {effort}"
            claims.append(_claim(curves, case, unseen))
            gaps = _gaps(curves, "infected", "AcquaintanceVaccination", unseen)
            leads += [(gap, f"{case}, {place}") for place, gap in gaps]
    legend_above(image, 3)
    caption = (
        "r averages over all runs, those that die out included, and counts only nodes that end "
        "as R. That leaves out the cases that quarantine isolates. By nodes ever infected, which "
        "the paper does not plot, quarantine minus the better vaccination is at most {} ({}). "
        "f is the detection or the coverage. The index case is never vaccinated; the paper does "
        "not say whether it can be."
    ).format(*max(leads))
    tables = {"sizes": stacked("network", results)}
    if theories:
        tables["our-theory"] = stacked("network", theories)
    return Sheet(image, tables, claims, caption + remark)


def _gaps(
    curves: xr.Dataset, name: str, acquaintance: str, unseen: xr.DataArray
) -> list[tuple[str, Measured]]:
    """Quarantine minus the better of random and acquaintance vaccination."""
    ours = curves.sel(measure="Quarantine")
    rivals = curves.sel(measure=["RandomVaccination", acquaintance])
    best = rivals.isel(measure=rivals[name].argmin("measure"))
    errors = np.sqrt(ours[f"{name}_se"] ** 2 + best[f"{name}_se"] ** 2 + unseen**2)
    return along("T = {:g}", ours[name] - best[name], errors, unseen.runs)


def _claim(curves: xr.Dataset, case: str, unseen: xr.DataArray) -> Claim:
    def lead(acquaintance: str) -> Claim:
        subject = f"{case}: r under quarantine, minus that under the better vaccination"
        gaps = _gaps(curves, "removed", acquaintance, unseen)
        return everywhere(subject, "quarantine does best", gaps, high=_TIE)

    by_nodes = lead("AcquaintanceVaccination")
    if "draws" not in curves["measure"]:
        return by_nodes
    return best_reading({"with fN nodes vaccinated": by_nodes, "with fN draws": lead("draws")})


def against_effort(lab: Lab) -> Sheet:
    detected, vaccinated = ensembles.by_effort(lab)
    quarantine = lab.result(detected)
    both = _side_by_side(quarantine, lab.result(vaccinated))
    critical = float(hs.theory.critical_detection(DEGREES[SCALE_FREE], hs.DiscreteSIR(1)))
    at_one = quarantine.sel(transmissibility=1)
    at_one = at_one.sel(detection=at_one.detection > _CRITICAL_DETECTION)
    claims = [
        near(
            "Critical detection at T = 1, from theory",
            _CRITICAL_DETECTION,
            Measured(critical),
            5e-5,
        ),
        everywhere(
            "Share of runs with R above 1% of N, at T = 1 and f above 0.4314",
            "contained",
            along("f = {:g}", at_one.outbreak_probability, at_one.outbreak_probability_se),
            high=0.01,
        ),
    ]
    image, axes = panels(2, 2, width=4.2)
    grid = SCALE_FREE, both.transmissibility.values, _DETECTIONS
    theory = xr.Dataset({count: sizes.expected(*grid, count) for count in ("removed", "isolated")})
    for column, transmissibility in enumerate(both.transmissibility.values.tolist()):
        curves, (top, bottom) = both.sel(transmissibility=transmissibility), axes[column::2]
        _draw_measures(top, curves, "effort", joined=False)
        model = hs.DiscreteSIR(transmissibility)
        edge = hs.theory.critical_detection(DEGREES[SCALE_FREE], model)
        top.axvline(edge, color="0.4", linestyle=":", label="critical detection")
        top.set(title=f"$T$ = {transmissibility:g}", xlabel="effort $f$", ylabel=_R_LABEL)
        cost = curves.sel(measure="Quarantine")
        points(bottom, cost.effort, cost.isolated, cost.isolated_se, 0)
        for ax, count in ((top, "removed"), (bottom, "isolated")):
            sizes.draw(ax, theory[count].sel(transmissibility=transmissibility))
        bottom.plot(cost.effort, cost.effort, "k--", linewidth=1, label="fraction vaccinated, $f$")
        bottom.set(xlabel="effort $f$", ylabel="fraction isolated (D + Q)")
        large = cost.sel(effort=cost.effort >= max(EFFORTS))
        claims.append(
            everywhere(
                f"T = {transmissibility:g}: fraction isolated minus f, for f of 0.2 or more",
                "fewer isolated than vaccinated unless f is small",
                along("f = {:g}", large.isolated - large.effort, large.isolated_se),
                high=0,
            )
        )
    legend_above(image, 3)
    caption = (
        "Scale-free networks. The paper does not say which f is small; we take 0.2, the larger "
        "of the two efforts in its other figures, as not small. " + sizes.NOTE
    )
    return Sheet(image, {"sizes": both, "our-theory": theory}, claims, caption)
