"""A simpler model that stands in for the real one: each link transmits with its own chance.

That is how a disease spreads on fixed links if no measure responds to it. For anything else, all
links' hazards are scaled together until outbreaks are as large as those of the real model.
"""

import bisect
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Floats
from ...base.errors import NoFormulaError
from ...kernels.choosing.searches import FlowGraph, KnownCases, add_savings
from ...models.features import Feature
from ...models.parameters import FrozenMapping
from ...models.per_node import node_values
from ...models.spreading import IndependentCascade, Model
from ...networks.adjacency import Adjacency
from ...theory.epidemic.paths import Paths
from ..beginning import index_cases
from ..block import Block
from ..contagions import link_chances
from ..percolation import Percolation
from ..prepared import PreparedNetwork
from ..present import Present
from .question import WORK, NodeQuestion, is_in

_SCALES = 2.0 ** np.arange(-10, 10, 1 / 16)
_MOST_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class LinkModel:
    chances: Adjacency  # a link's weight is its chance
    cases: KnownCases
    immune: Array

    def savings(
        self, block: Block, dosed: Array, most_work: float, thinning: float = 0
    ) -> tuple[Floats, float]:
        """What one more dose would save at each node, and the mean number infected onward.

        A node's largest saving hardly counts, since in few samples that is mostly luck.
        """
        closed, scratch = self.immune.copy(), block.workspace.array
        closed[dosed] = True
        n_random = min(self.cases.n_random, int(np.count_nonzero(~closed)))
        by_place = (
            scratch(f"flow {x}", len(closed) + 2, np.uint32) for x in FlowGraph._fields[:-1]
        )
        arcs = scratch("flow arcs", 2 * len(self.chances.neighbours), np.uint32).reshape(-1, 2)
        flow = FlowGraph._make([*by_place, arcs])
        cases, sums = self.cases._replace(n_random=n_random), np.zeros((2, len(closed)))
        sampling = float(thinning), block.key, (_MOST_SAMPLES, int(most_work))
        onward = add_savings(
            self.chances, cases, closed, *sampling, flow, sums, block.workspace.stop
        )
        block.workspace.check()
        return sums[0] - 0.999 * sums[1], onward


def is_percolation(prepared: PreparedNetwork, question: NodeQuestion) -> bool:
    """Whether the links' own chances leave out nothing that matters."""
    scenario = question.scenario
    features = (prepared.features | scenario.features) & ~Feature.OWN_RULES
    return (
        Percolation().accepts(Percolation.outputs, features)
        and (question.until, question.efficacy) == (math.inf, 1)
        and all(row.choice in ("listed", "ranked") for row in scenario.controls.vaccinations)
        and not isinstance(question.start, FrozenMapping | Present)
    )


def link_model(block: Block, question: NodeQuestion) -> LinkModel:
    prepared, susceptible, seeds = block.built, question.susceptible, question.start is None
    links, cases = prepared.network._adjacency, _cases(prepared, question)
    chances, are_own = _link_chances(prepared, question.scenario.model)

    def model_with(chances: Floats) -> LinkModel:
        own = links._replace(weights=chances * susceptible[links.neighbours])
        return LinkModel(own, cases, susceptible == 0)

    if are_own and is_percolation(prepared, question):
        return model_with(chances)
    hazards = -np.log1p(-np.minimum(chances, 1 - 1e-9))
    chosen = question.order[: question.n if seeds else question.n // 2]
    goal = question.trial(block, chosen, WORK / 4).onward

    def is_enough(scale: float) -> bool:
        model = model_with(-np.expm1(-scale * hazards))
        return model.savings(block, chosen[:0] if seeds else chosen, WORK / 20)[1] >= goal

    scale = _SCALES[bisect.bisect_left(_SCALES, True, hi=len(_SCALES) - 1, key=is_enough)]
    return model_with(-np.expm1(-(scale if goal else 1) * hazards))


def _link_chances(prepared: PreparedNetwork, model: Model) -> tuple[Floats, bool]:
    """And whether they are the model's own. If not, only their proportions mean anything."""
    links = prepared.network._adjacency
    if isinstance(model, IndependentCascade):
        return link_chances(prepared.network, model), True
    if not model._has(Feature.REINFORCEMENT):
        with suppress(NoFormulaError):
            return Paths(prepared.network)._chances(model)(model._rate), True
    hazards = links.weights.copy() if len(links.weights) else np.ones(len(links.neighbours))
    for factor, ends in ("infectiousness", links.sources()), ("susceptibility", links.neighbours):
        values = node_values(getattr(model, factor, 1), prepared.network)
        hazards *= np.broadcast_to(values, prepared.n_nodes)[ends]
    return -np.expm1(-hazards * prepared.n_nodes / (hazards.sum() or 1)), False


def _cases(prepared: PreparedNetwork, question: NodeQuestion) -> KnownCases:
    start, model = question.start, question.scenario.model
    if isinstance(start, Present):
        offsets, placed = start._nodes
        is_ill = is_in(placed, model, model._disease._flow.ill)
        return KnownCases(np.append(0, is_ill.cumsum())[offsets], placed["node"][is_ill], 0)
    if start is None:
        named, n_random = question.order[: question.n].astype(np.uint32), 0
    else:
        named, n_random, _ = index_cases(prepared, start, model)
    return KnownCases(np.array([0, len(named)]), named, n_random)
