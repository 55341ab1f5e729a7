"""Fig. S1: single outbreaks on small networks."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import hubspread as hs

from ..claims import Measured, estimated, near, within
from ..figures import Sheet, panels, stacked
from ..lab import Lab
from . import ensembles

_N_NODES, _BOOST, _EXPOSURES = 360, 0.5, 3
_EXPONENTS = 3.5, 4.5
_HUBS = _N_NODES // 10
_FIVE_LINKS = (0, 1), (0, 2), (0, 3), (1, 3), (2, 3), (2, 4), (3, 4)
_FIVE_PLACES = np.array([(0, 0), (1, 1), (1, -1), (2, 0), (3, -1)])
_STEPS = 3


def final_states(lab: Lab) -> Sheet:
    image, axes = panels(2, _STEPS, width=4.1, height=3.3, height_ratios=(2.2, 1))
    *circles, by_degree = axes[:_STEPS]
    tables, shares, crowding = {}, {}, {}
    for ax, exponent in zip(circles, _EXPONENTS, strict=True):
        outbreaks = _outbreaks(lab, exponent)
        shown = sorted(outbreaks, key=lambda one: one.n_infected)[len(outbreaks) * 9 // 10]
        hs.plot.circular_diagram(shown, ax=ax).set_title(rf"$\alpha$ = {exponent}")
        hs.plot.boosted_share(outbreaks, label=f"exponent {exponent}", ax=by_degree)
        tables[f"outbreak-{exponent}"] = shown.to_dataframe()
        shares[exponent] = hs.analysis.boosted_share(outbreaks).reset_coords()
        crowding[exponent] = estimated(_boosted_counts(outbreaks), _crowding)
    tables["boosted-share"] = stacked("exponent", shares)
    tables["five-nodes"] = _draw_steps(axes[_STEPS:], lab)
    boost = hs.theory.tricritical_boost(ensembles.degrees(3.5), _EXPOSURES)
    claims = [
        near("mu_t at exponent 3.5, from theory", 0.371, Measured(float(boost)), 0.0005),
        within(
            "Exponent 3.5: boosted infections a node in the tenth of highest degree, over "
            "those a node in the rest",
            "boosted infections crowd on the hubs",
            crowding[3.5],
            low=2,
        ),
    ]
    caption = (
        f"N = {_N_NODES}, three exposures, lambda = lambda_c and mu = {_BOOST}, from the largest "
        f"hub. Of {len(outbreaks):,} outbreaks, each on a fresh network, a circle shows the one "
        "at the 90th percentile of size, and the right panel sums up all. At exponent 4.5 the "
        f"ratio tested below is {crowding[4.5]}. The five-node run (lambda = mu = 0.5) is an "
        "illustration: the first that infects every node in two generations, one with a boost."
    )
    return Sheet(image, tables, claims, caption)


def _outbreaks(lab: Lab, exponent: float) -> list[hs.Outbreak]:
    source = ensembles.random_network(exponent, _N_NODES, "simple")
    model = hs.Synergy(float(hs.theory.threshold(ensembles.degrees(exponent))), _BOOST, _EXPOSURES)
    runs = range(ensembles.PLANS[lab.scale].small_outbreaks)
    seeds = (lab.seed_for(f"synergy, exponent {exponent}, outbreak {run}") for run in runs)
    return [hs.simulate(source, model, start=hs.LargestHub(), seed=seed) for seed in seeds]


def _boosted_counts(outbreaks: list[hs.Outbreak]) -> xr.Dataset:
    """Nodes are numbered by falling degree, and node 0 is the index case."""
    tables = (outbreak.to_dataframe() for outbreak in outbreaks)
    boosted = [table.node[table.boosted].to_numpy() for table in tables]
    counts = {
        "hubs": ("run", [np.sum(nodes < _HUBS) / (_HUBS - 1) for nodes in boosted]),
        "rest": ("run", [np.sum(nodes >= _HUBS) / (_N_NODES - _HUBS) for nodes in boosted]),
    }
    return xr.Dataset(counts, {"network": ("run", np.arange(len(boosted)))})


def _crowding(counts: xr.Dataset) -> xr.DataArray:
    return counts["hubs"].sum() / counts["rest"].sum()


def _draw_steps(axes: list[Any], lab: Lab) -> pd.DataFrame:
    network, model = hs.Network.from_edges(_FIVE_LINKS), hs.Synergy(0.5, 0.5, _EXPOSURES)
    for seed in itertools.count(lab.seed_for("five nodes")):
        table = hs.simulate(network, model, start=0, seed=seed).to_dataframe()
        if len(table) == network.n_nodes and table.time.max() == _STEPS - 1 and table.boosted.any():
            break
    for generation, ax in enumerate(axes):
        for link in _FIVE_LINKS:
            ax.plot(*_FIVE_PLACES[list(link)].T, color="0.7", zorder=0)
        ax.scatter(*_FIVE_PLACES.T, s=150, color="#cccccc")
        for row in table[table.time <= generation].itertuples():
            place, is_index = _FIVE_PLACES[row.node], row.time == 0
            colour, marker = ("#B2182B", "D") if row.boosted else ("#E69F00", "o")
            ax.scatter(*place, s=170, color="k" if is_index else colour, marker=marker)
            if not is_index:
                arrow = {"arrowstyle": "-|>", "color": "k", "shrinkA": 8, "shrinkB": 8}
                ax.annotate("", place, _FIVE_PLACES[row.infector], arrowprops=arrow)
        ax.set(title=f"Generation {generation}", xlim=(-1, 4), ylim=(-1.4, 1.4))
        ax.set_axis_off()
    return table
