"""Who is most at risk, and who would start the largest outbreaks?

Among equals, some always lead by luck, and their numbers are then too high. So one set of runs
chooses the leaders, and a fresh one measures them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import hubspread as hs

from ..engines.campaigns import total_weights
from ..models.features import Feature
from ..networks.groups import NodeGroups
from ..results.intervals import share_interval
from .estimates import Estimate
from .survey import Survey

_NORMAL_MARGIN = 1.96  # standard errors
_LISTED, _CANDIDATES, _CLASSES = 10, 5, 9
#: Where each node needs outbreaks of its own: the most nodes, and about how many outbreaks to make.
_MOST_IN_TURN, _OUTBREAKS = 1000, 5000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Ranking:
    """Nodes or groups by their positions, in the order of the first runs, with fresh estimates."""

    estimates: dict[int, Estimate]
    average: Estimate

    @classmethod
    def of(cls, first: pd.DataFrame, fresh: pd.DataFrame, name: str) -> "Ranking":
        order = first[name].sort_values(ascending=False, kind="stable").index
        rows = fresh.loc[order, [name, f"{name}_low", f"{name}_high"]]
        estimates = dict(zip(order, map(Estimate._make, rows.to_numpy().tolist()), strict=True))
        return cls(estimates, Estimate(*rows.mean()))

    @property
    def top(self) -> list[int]:
        return list(self.estimates)[:_LISTED]

    @property
    def leader(self) -> int | None:
        """The one who is clearly ahead of every other, if there is one."""
        first, *others = self.estimates.values()
        is_clear = others and first.low > np.max([other.high for other in others]) + _ROUNDING
        return self.top[0] if is_clear else None

    @property
    def above_average(self) -> list[int]:
        """The first and all who are about as high, if that is clearly above the average."""
        level = self.estimates[self.top[0]].low
        if not level > self.average.high + _ROUNDING:
            return []
        return [node for node, own in self.estimates.items() if own.value >= level - _ROUNDING]


@dataclass(frozen=True)
class Exposure:
    #: A row a node, with its ``risk`` and perhaps its ``outbreak_size``; None if that takes long.
    by_person: pd.DataFrame | None
    risks: Ranking | None
    starters: Ranking  # by the share that they infect; it may hold only some candidates
    groups: NodeGroups  # by the survey's attribute, or else by degree
    by_group: pd.DataFrame | None
    group_risks: Ranking | None


def find_exposure(survey: Survey) -> Exposure | None:
    """None on a network without links."""
    if not survey.network.n_links:
        return None
    groups = survey.groups or degree_classes(survey.network)
    # Whether one run serves every index case.
    at_once = survey.ends and not (survey.has_calendar or survey.model._has(Feature.OWN_RULES))
    if survey.n_nodes > _MOST_IN_TURN and not survey.ends:
        return Exposure(None, None, _tried_starters(survey, None), groups, None, None)
    first = _by_person(survey, "first-look", at_once, cost=3)
    fresh = _by_person(survey.afresh(), "node-risks", at_once)
    starters = (
        Ranking.of(first, fresh, "outbreak_size") if at_once else _tried_starters(survey, first)
    )
    # Members are infected together, so the ends of their intervals are averaged too.
    first_means, means = (table.groupby(groups.codes).mean() for table in (first, fresh))
    risks, group_risks = Ranking.of(first, fresh, "risk"), Ranking.of(first_means, means, "risk")
    return Exposure(fresh, risks, starters, groups, means, group_risks)


def _by_person(survey: Survey, step: str, at_once: bool, cost: float = 1) -> pd.DataFrame:
    if not at_once and survey.n_nodes > _MOST_IN_TURN:
        result = survey.run(step, runs := survey.runs(cost / 2), hs.arrival_times, survey.model)
        table = pd.DataFrame({name: result[name].values for name in ("risk", "risk_se")})
        table["risk_low"], table["risk_high"] = share_interval(table["risk"], runs)
        return table
    runs = survey.runs(cost) if at_once else max(20, min(_OUTBREAKS // survey.n_nodes, 500))
    result = survey.run(step, runs, hs.node_risks, survey.model, until=survey.until)
    table = pd.DataFrame({name: values.values for name, values in result.items()})
    for name in "risk", "outbreak_size":
        margin = _NORMAL_MARGIN * table[f"{name}_se"]
        table[f"{name}_low"] = (table[name] - margin).clip(0, 1)
        table[f"{name}_high"] = (table[name] + margin).clip(0, 1)
    return table


def _tried_starters(survey: Survey, first_look: pd.DataFrame | None) -> Ranking:
    """The best-connected and those who led at a first look, each with outbreaks of their own."""
    chosen = pd.Series(total_weights(survey.network)).nlargest(_CANDIDATES).index
    if first_look is not None and "outbreak_size" in first_look:
        chosen = first_look["outbreak_size"].nlargest(_CANDIDATES).index.union(chosen, sort=False)
    sizes = {}
    for rank, node in enumerate(chosen, 1):
        options: dict[str, Any] = {"start": [survey.network.labels[node]], "until": survey.until}
        result = survey.afresh().run(
            f"start-{rank}",
            survey.runs(2.5),
            hs.compare_plans,
            survey.model,
            {"none": None},
            **options,
        )
        size = Estimate.of(result.sel(plan="none", outcome="infections"), "average")
        sizes[node] = size.scaled(1 / survey.n_nodes).named("size")
    table = pd.DataFrame.from_dict(sizes, "index")
    return Ranking.of(table, table, "size")  # all are shown, so their order adds no bias


def degree_classes(network: hs.Network) -> NodeGroups:
    """A few ranges of the degree, each about as many times wider than the last.

    A group's name is its lowest and its highest degree.
    """
    degrees = network.degrees
    starts = np.geomspace(max(degrees.min(), 1), degrees.max() + 1, _CLASSES, endpoint=False)
    _, codes = np.unique(np.digitize(degrees, np.round(starts[1:])), return_inverse=True)
    ends = pd.Series(degrees).groupby(codes).agg(["min", "max"]).to_numpy().tolist()
    return NodeGroups(ends, codes.astype(np.uint32), np.bincount(codes))
