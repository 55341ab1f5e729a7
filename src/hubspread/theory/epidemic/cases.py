"""A model at one grid point as the formulas see it: who has which illness, and who passes it on."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Floats, Integers
from ...base.errors import NoFormulaError
from ...base.words import listed
from ...models.features import Feature
from ...models.flow import Flow, leads_to
from ...models.per_node import PerNode, node_values
from ...models.periods import Period, as_period
from ...models.rules import Infection, Progression, check_shares
from ...models.spreading import Compartments, Model
from ...networks.network import Network
from .illness import Illness, Spells, Stage

_MOST_ILLNESSES = 2000
_ALIKE = np.ones(1)


@dataclass(frozen=True, eq=False)
class CaseKinds:
    """The arrays are over the nodes, or of length 1 where all nodes are alike."""

    illnesses: list[Illness]
    kinds: Integers  # each node's position in ``illnesses``
    susceptibility: Floats
    infectiousness: Floats

    @classmethod
    def of(cls, model: Model, network: Network | None = None) -> "CaseKinds":
        if not model._has(Feature.OWN_RULES):
            return cls([Illness.lasting(model._infectious)], np.zeros(1, int), _ALIKE, _ALIKE)
        disease = model._disease
        infections = _infections(disease._flow)
        if network is None and any(disease._attributes()):
            raise NoFormulaError(
                "The disease varies by node, and a degree distribution has no nodes",
                "give the Network with its attributes.",
            )
        nodes: Any = network  # only a PerNode looks at it
        kinds, examples, values = _kinds(disease, nodes)
        return cls(
            [
                _illness(disease, infections, {x: own[node] for x, own in values.items()})
                for node in examples
            ],
            kinds,
            node_values(disease.susceptibility, nodes),
            node_values(disease.infectiousness, nodes),
        )

    def chance(self, rate: float) -> float:
        """That a case transmits over a link of weight 1, where all nodes are alike."""
        rate = self.link_rate(rate)
        return float(self.illnesses[0].chances(np.array([rate]))[0]) if rate else 0.0

    def spells(self, kinds: Integers, longest: float, rng: np.random.Generator) -> Spells:
        """One drawn illness of each of these kinds."""
        drawn = {
            kind: self.illnesses[kind].spells(count, longest, rng)
            for kind, count in zip(*np.unique(kinds, return_counts=True), strict=True)
        }
        joined = np.zeros((3, max(len(own.begins) for own in drawn.values()), len(kinds)))
        for kind, own in drawn.items():
            joined[:, : len(own.begins), kinds == kind] = own
        return Spells(*joined)

    def link_rate(self, rate: float) -> float:
        return rate * self.susceptibility.item() * self.infectiousness.item()


def _infections(flow: Flow) -> list[Infection]:
    """The rules that an outbreak uses, if they make it a percolation process."""
    first, obstacle = flow.first, None
    used = [flow.infections[0]]
    for _ in flow.infections:
        reached = leads_to([goal for rule in used for goal in rule._shares], flow.progressions)
        used = [x for x in flow.infections if x is used[0] or reached & x._factors.keys()]
    if len(flow.infectable) > 1:
        obstacle = f"nodes can be infected in {listed(sorted(flow.infectable))}"
    elif any(first in rule._shares for rule in flow.rules):
        obstacle = f"nodes can return to {first}"
    elif any(rule.outside for rule in flow.infections):
        obstacle = "nodes are also infected from outside"
    elif first in flow.infectious or any(rule.state == first for rule in flow.progressions):
        obstacle = f"nodes in {first} do more than wait to be infected"
    elif any(dict(rule._shares) != dict(used[0]._shares) for rule in used):
        obstacle = "the course of an illness depends on who passed it on"
    if obstacle:
        raise NoFormulaError(
            f"There is no formula for this disease, since {obstacle}",
            "the formulas need one susceptible state, left only by infection and for good. "
            "Simulate it with epidemic_curves.",
        )
    return used


def _kinds(disease: Compartments, network: Network) -> tuple[Integers, Any, dict[PerNode, Any]]:
    """Each node's kind of illness, one node of each kind, and each `PerNode` over the nodes."""
    values: dict[PerNode, Any] = {}
    columns = [np.zeros(1, int)]
    for rule in disease.rules:
        shares = [node_values(x, network, checks.probability) for x in rule._shares.values()]
        check_shares(rule, np.sum(np.broadcast_arrays(*shares), axis=0))
        after = getattr(rule, "after", None)
        lengths = vars(after).values() if isinstance(after, Period) else [after]
        for part in (x for x in (*rule._shares.values(), *lengths) if isinstance(x, PerNode)):
            if part.values is None:
                node_values(part, network)  # refuses text
            choices, codes = part._choices(network)
            values[part] = np.array(choices, object)[codes]
            columns.append(codes)
    _, examples, kinds = np.unique(np.broadcast_arrays(*columns), True, True, axis=1)
    if len(examples) > _MOST_ILLNESSES:
        raise NoFormulaError(
            f"The nodes have {len(examples):,} different shares and periods, and the formulas "
            f"take at most {_MOST_ILLNESSES:,}",
            "round the attributes that set them.",
        )
    return kinds.ravel(), examples, values


def _illness(
    disease: Compartments, infections: list[Infection], own: Mapping[PerNode, Any]
) -> Illness:
    """The illness of a node for which each `PerNode` has the value in ``own``."""

    def value(parameter: Any) -> Any:
        if isinstance(parameter, Period):
            parts = (getattr(parameter, field.name) for field in fields(parameter))
            return type(parameter)(*map(value, parts))
        return own[parameter] if isinstance(parameter, PerNode) else parameter

    def shares(rule: Infection | Progression) -> dict[str, float]:
        given = {goal: value(share) for goal, share in rule._shares.items()}
        return {goal: share / sum(given.values()) for goal, share in given.items() if share}

    stages = {}
    for state in disease._states:
        exits = [rule for rule in disease._flow.progressions if rule.state == state]
        stages[state] = Stage(
            sum(rule._factors.get(state, 0.0) for rule in infections),
            tuple(as_period(value(rule.after)) for rule in exits),
            tuple(map(shares, exits)),
        )
    return Illness(shares(infections[0]), stages)
