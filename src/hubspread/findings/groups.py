"""Who mixes with whom, and which groups does an outbreak hit?"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import hubspread as hs

from ..networks.groups import MOST_GROUPS, NodeGroups
from .estimates import share_and_error, with_errors
from .layers import home_layers
from .study import Study


class GroupSizes(NamedTuple):
    by: str
    sizes: dict[str, xr.Dataset]  # the share of each group that is infected, by plan
    until: float | None = None


def likely_grouping(network: hs.Network) -> str | None:
    """Of the attributes that divide the nodes into a few groups, the finest.

    One that a layer is named after comes first, so that a roster's classes beat its ages.
    """
    counts = network.attributes.select_dtypes(exclude="float").nunique()
    fitting = counts[(counts > 1) & (counts < min(MOST_GROUPS, network.n_nodes))]
    linked = fitting.index.isin([*{*network.layers} - {*home_layers(network)}])
    fitting = fitting[linked] if linked.any() else fitting
    return str(fitting.idxmax()) if len(fitting) else None


def share_within(network: hs.Network, groups: NodeGroups) -> tuple[float, float] | None:
    """The share of the links' weight that lies within a group, and that under random mixing."""
    links, codes = network._adjacency, groups.codes
    weights = links.weights if network._weighted else np.ones(len(links.neighbours))
    if not weights.any():
        return None
    within = weights[codes[links.sources()] == codes[links.neighbours]].sum() / weights.sum()
    pairs = float(groups.sizes @ (groups.sizes - 1.0))
    return within, pairs / network.n_nodes / (network.n_nodes - 1)


def group_sizes(
    study: Study, model: Any, plans: Mapping[str, Any], by: str, until: float | None = None
) -> GroupSizes:
    sizes = {}
    for number, (name, measures) in enumerate(plans.items()):
        step, runs = f"by_group_{number}", study.runs()
        if until is None:
            result = study.run(step, runs, hs.outbreak_sizes, model, measures, by=by, **study.cut)
            sizes[name] = xr.Dataset(with_errors(result, "infected", "major_size"))
        else:
            result = study.run(
                step, runs, hs.epidemic_curves, model, measures, by=by, times=[until]
            )
            shares = result["new_cases"].sum("time") / result["group_size"]
            means, errors = np.transpose([*map(share_and_error, shares.transpose("group", "run"))])
            columns = {"infected": ("group", means), "infected_se": ("group", errors)}
            sizes[name] = xr.Dataset(columns, result["group_size"].coords)
    return GroupSizes(by, sizes, until)
