"""Which nodes are the best to vaccinate, or to start from?"""

import bisect
import json
import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.arrays import Integers
from ..engines.beginning import as_start
from ..engines.choosing.question import candidates
from ..engines.prepared import PreparedNetwork
from ..models.grid import Grid
from ..networks.labels import find_labels
from .estimates import Estimate, RiskVerdict
from .outbreaks import major_chance
from .study import Study

_MOST_ATTEMPTS, _GROWTH, _PRECISION = 4, 0.04, 0.015  # of the length of the list to vaccinate


@dataclass(frozen=True)
class NodeChoice:
    result: xr.Dataset  # of `choose_nodes`, without a dimension for any parameter
    nodes: Integers  # their positions, the most useful first

    @property
    def record(self) -> dict[str, Any]:
        return dict(json.loads(self.result.attrs["provenance"]))

    def infections(self, rule: str) -> Estimate:
        return Estimate.of(self.result.sel(rule=rule), "infections")

    def advantage(self, rule: str) -> Estimate:
        """By how many infections the chosen nodes do better than those of this rule."""
        return Estimate.of(self.result.sel(rule=rule), "advantage")


@dataclass(frozen=True)
class VaccinationList:
    nodes: Integers  # their positions, the most useful first
    measure: hs.Vaccination
    n_by_degree: int  # the doses that the best-connected would need to be as safe
    chance: Estimate  # of a major outbreak with exactly this list, from fresh runs


def find_choice(study: Study, step: str, model: Any, measures: Any, **options: Any) -> NodeChoice:
    """``options`` are those of `choose_nodes`."""
    result = study.run(step, None, hs.choose_nodes, model, measures, **options)
    result = result.squeeze([name for name in result.dims if name not in ("rule", "rank")])
    nodes = find_labels(study.network.labels, result["node"].values.tolist(), "node")
    return NodeChoice(result, nodes)


def shortest_list(study: Study, model: Any) -> VaccinationList:
    """What `choose_nodes` gives for about the fewest doses that clearly meet the risk.

    It is first asked for as many as the best-connected need, and that list is cut as far as
    possible. While a fresh test of the choice at that length leaves a doubt, it grows a little.
    """
    # A report makes fewer runs than a command. Here both make the same, and so they agree.
    shared = {setting.name: getattr(study, setting.name) for setting in fields(Study)}
    kept = Study(**shared)
    study = kept.varied(results={})  # the steps of the search are not worth saving
    start, scenario = as_start(study.job.start), next(Grid.of(model).scenarios())
    by_degree, _, most = candidates(
        PreparedNetwork(study.network), scenario, start, np.arange(study.n_nodes)
    )

    def given_to(nodes: Integers) -> hs.Vaccination:
        return hs.Vaccination(study.network.labels[nodes].tolist())

    def fewest(step: str, nodes: Integers) -> int:
        """How many of the first will do, with twice the margin so that the test seldom fails."""

        def is_enough(n: int) -> bool:
            chance = major_chance(study.afresh(), f"{step}-{n}", model, given_to(nodes[:n]))
            return not chance.value or 2 * chance.high - chance.value <= study.risk

        steps = np.arange(math.log(len(nodes), 1 + _PRECISION) + 1)
        lengths = np.unique(np.ceil(len(nodes) / (1 + _PRECISION) ** steps)).astype(int).tolist()
        return int(lengths[bisect.bisect_left(lengths[:-1], True, key=is_enough)])

    def chosen(n: int) -> Integers:
        return find_choice(study, f"choose-{n}", model, None, n=n).nodes

    n_by_degree = fewest("by-degree", by_degree[:most])
    n = fewest("first-chosen", chosen(n_by_degree))
    for attempt in range(_MOST_ATTEMPTS):
        measure = given_to(nodes := chosen(n))
        chance = major_chance(kept, f"listed_vaccination{attempt or ''}", model, measure)
        if not chance.value or chance.against(study.risk) is RiskVerdict.MEETS:
            break
        n = min(math.ceil(n * (1 + _GROWTH)), most)
    return VaccinationList(nodes, measure, n_by_degree, chance)
