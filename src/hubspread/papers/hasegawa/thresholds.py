"""Figs. 3, 4 and 5: the threshold under quarantine, and the chance of an outbreak above it."""

import itertools
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import BoundaryNorm

import hubspread as hs

from ..claims import Measured, along, everywhere, near, power_fit
from ..figures import COLOURS, Sheet, legend_above, panels, points, power_of_ten, stacked
from ..lab import Lab, LabJob
from . import ensembles
from . import sizes as our_theory
from .ensembles import DEGREES, EFFORTS, PAPER_NODES, SCALE_FREE

_CASES = list(itertools.product(DEGREES, EFFORTS))
_MESH, _SHADES = 10, (0, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 1)
_ABOVE_THRESHOLD = np.linspace(0.03, 1, 30) ** 2  # shares of the way to T = 1
_T_LABEL = "transmissibility $T$"


def curve_jobs(lab: Lab) -> list[LabJob]:
    sizes = ensembles.network_sizes(lab)
    cases = itertools.product(DEGREES, sizes)
    return [job for case in cases for job in ensembles.quarantine(lab, *case)]


def size_jobs(lab: Lab) -> list[LabJob]:
    return curve_jobs(lab) + [ensembles.below_threshold(lab, *case) for case in _CASES]


def against_network_size(lab: Lab) -> Sheet:
    image, axes = panels(2, 2, width=4.2)
    sizes, kept = ensembles.network_sizes(lab), ["removed", "removed_se"]
    tables, theories, claims = {}, {}, []
    for ax, (family, detection) in zip(axes, _CASES, strict=True):
        below, curves = lab.result(ensembles.below_threshold(lab, family, detection))[kept], {}
        threshold = hs.theory.threshold(DEGREES[family], hs.Quarantine(detection))
        for series, n_nodes in enumerate(sizes):
            rest = ensembles.quarantine_curves(lab, family, n_nodes)[kept]
            rest = rest.sel(detection=detection, drop=True)
            rest = rest.where(rest.transmissibility > below.transmissibility.max())
            curve = below.sel(n_nodes=n_nodes, drop=True).combine_first(rest)
            curve = curve.dropna("transmissibility")
            label, curves[n_nodes] = power_of_ten(n_nodes), curve
            shown = curve.transmissibility, curve.removed, curve.removed_se
            points(ax, *shown, series, label)
            joined = curve.removed.sel(transmissibility=slice(threshold))  # theory joins the rest
            ax.plot(joined.transmissibility, joined, color=COLOURS[series], linewidth=1)
        ax.axvline(threshold, color="0.3", linestyle=":", label="threshold $T_c$")
        ax.set(title=f"{family}, $f$ = {detection}", xlabel=_T_LABEL, yscale="log")
        ax.set(ylabel="mean fraction removed, $r$", ylim=(0.4 / sizes[-1], 1.5))
        tables[f"{family}, f = {detection}"] = stacked("n_nodes", curves)
        levels = threshold + (1 - threshold) * _ABOVE_THRESHOLD
        theories[f"{family}, f = {detection}"] = theory = our_theory.expected(
            family, levels, detection
        )
        our_theory.draw(ax, theory)
        powers = [
            (f"T = {level:g}", power_fit(sizes, at.removed.squeeze(), at.removed_se.squeeze()))
            for level, at in below.groupby("transmissibility")
        ]
        subject = f"{family}, f = {detection}: the power of N in r, below T_c = {threshold:.4f}"
        claims.append(everywhere(subject, "r falls with N", powers, high=-0.5))
    legend_above(image, 5)
    caption = (
        "An outbreak whose size does not depend on N gives a power of -1, and a major one gives "
        "0; the test asks which is nearer. The three points lowest in T come from many short "
        "runs. Just above the threshold few runs may include no major outbreak, and r is then "
        "too low by more than its bar. " + our_theory.NOTE
    )
    expected = stacked("case", theories).to_dataframe().dropna()
    return Sheet(
        image, {"removed": stacked("case", tables), "our-theory": expected}, claims, caption
    )


def outbreak_probability(lab: Lab) -> Sheet:
    image, axes = panels(2, 2, width=4.2)
    sizes, fine = ensembles.network_sizes(lab), np.linspace(0, 1, 201)
    tables, claims = {}, []
    for ax, (family, detection) in zip(axes, _CASES, strict=True):

        def theory(
            levels: np.ndarray, case: tuple[str, float] = (family, detection)
        ) -> xr.DataArray:
            setting = DEGREES[case[0]], hs.DiscreteSIR(levels), hs.Quarantine(case[1])
            return xr.DataArray(hs.theory.outbreak_probability(*setting))

        ax.plot(fine, theory(fine), "k", linewidth=1.2, label="theory")
        curves = {}
        for series, n_nodes in enumerate(sizes):
            result = ensembles.quarantine_curves(lab, family, n_nodes)
            result = result.sel(detection=detection, drop=True)
            share, errors = result.outbreak_probability, result.outbreak_probability_se
            expected = theory(share.transmissibility.values)
            curves[n_nodes] = xr.Dataset({"share": share, "share_se": errors, "theory": expected})
            curves[n_nodes]["runs"] = result.runs
            points(ax, share.transmissibility, share, errors, series, power_of_ten(n_nodes))
        ax.set(title=f"{family}, $f$ = {detection}", xlabel=_T_LABEL, ylim=(-0.03, 1.03))
        ax.set(ylabel="share of runs with $R > 0.01 N$")
        tables[f"{family}, f = {detection}"], main = stacked("n_nodes", curves), curves[sizes[1]]
        gaps = along("T = {:g}", main.share - main.theory, main.share_se, main.runs)
        subject = f"{family}, f = {detection}, N = {sizes[1]:,}: share minus theory"
        claim = everywhere(subject, "they coincide", gaps, -0.03, 0.03)
        claims.append(claim.needing(PAPER_NODES, sizes[1]))
    legend_above(image)
    caption = (
        "The theory gives the chance that an outbreak never dies out on an infinite network. "
        "Near the threshold such an outbreak can remove less than 1% of the nodes, and the "
        "share then lies below the theory at any N. " + ensembles.STOPPED_NOTE
    )
    return Sheet(image, {"shares": stacked("case", tables)}, claims, caption)


def phase_boundary(lab: Lab) -> Sheet:
    image, (*planes, small) = panels(1, 3, width=4.1, height=3.5)
    detections, tiny = np.linspace(0, 0.5, 201), np.geomspace(1e-8, 0.1, 29)
    curves, simulated = {}, {}
    for ax, family, job in zip(planes, DEGREES, ensembles.plane(lab), strict=True):
        curves[family] = hs.theory.threshold(DEGREES[family], hs.Quarantine(detections))
        simulated[family] = lab.result(job)[["removed", "removed_se"]]
        shading = _draw_plane(ax, family, simulated[family].removed)
        ax.plot(detections, curves[family], color=COLOURS[1], label="the paper's threshold")
        ax.set(title=family, xlabel="detection $f$", ylabel=_T_LABEL, xlim=(0, 0.5), ylim=(0, 1))
        ax.text(0.34, 0.03, "contained")
    image.colorbar(shading, ax=planes[-1], label="$r$ by our theory", format="%g")
    thresholds = xr.DataArray(hs.theory.threshold(DEGREES[SCALE_FREE], hs.Quarantine(tiny)))
    law = hs.theory.containment.small_detection_law(DEGREES[SCALE_FREE])
    small.loglog(tiny, thresholds, color=COLOURS[1])
    small.loglog(tiny, law.constant * tiny ** (3 / 7), "k:", label="$f^{3/7}$")
    small.set(xlabel="detection $f$", ylabel="threshold $T_c$", title="small $f$")
    legend_above(image)
    subject = "Scale-free: the power of f in T_c, for f from 1e-8 to 1e-6"
    claim = near(subject, 3 / 7, power_fit(tiny[:9], thresholds[:9]), 0.01, "3/7 = ")
    tables = {"thresholds": stacked("network", curves), "small-detection": thresholds}
    tables["simulated"] = stacked("network", simulated)
    mean = near("Scale-free: the mean degree", 3.844, Measured(DEGREES[SCALE_FREE].mean), 0.0005)
    caption = (
        "The paper shows the thresholds, and the right panel as an inset. The shading is ours: "
        "the mean fraction removed, r, by our theory. The circles hold the simulated r at "
        f"N = {job.source.n_nodes:,} in the same shades."
    )
    return Sheet(image, tables, [claim, mean], caption)


def _draw_plane(ax: Any, family: str, simulated: xr.DataArray) -> Any:
    """Shade the supercritical region, on a mesh that follows its edge."""
    last = float(hs.theory.critical_detection(DEGREES[family], hs.DiscreteSIR(1)))
    detections = 0.999 * last * np.linspace(0, 1, _MESH) ** 1.5
    edge = np.asarray(hs.theory.threshold(DEGREES[family], hs.Quarantine(detections)))[:, None]
    levels = np.minimum(1, edge + (1 - edge) * np.linspace(0, 1, _MESH))
    removed = [our_theory.expected(family, *row) for row in zip(levels, detections, strict=True)]
    colours = {"cmap": "Blues", "norm": BoundaryNorm(_SHADES, 256)}
    mesh = np.broadcast_to(detections[:, None], levels.shape), levels
    shading = ax.contourf(*mesh, np.array(removed), _SHADES, **colours)
    dots = simulated.to_dataframe().reset_index()
    look = {"s": 55, "edgecolors": "k", "linewidths": 0.6, "zorder": 3}
    ax.scatter(dots.detection, dots.transmissibility, c=dots.removed, **colours, **look)
    ax.scatter([], [], color="w", label="simulated $r$", **look)
    return shading
