"""What is to be chosen, and how the real model runs with a choice."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array, Floats, Integers
from ...kernels.batch import INDEX_CASES, INFECTED, NOBODY, REINFECTIONS
from ...kernels.choosing.searches import WORK_OF_A_NODE
from ...kernels.observers import count_immune
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.parameters import FrozenMapping
from ...models.spreading import Model
from ...models.vaccinations import TargetedVaccination, Vaccination
from ..batches import halt_after, new_batch
from ..beginning import Start, index_cases, start_features
from ..block import Block, Workspace
from ..campaigns import total_weights
from ..engine import Output
from ..prepared import PreparedNetwork
from ..present import Present
from ..table import choose
from ..translation import state_codes

#: Work is counted in links looked at, so that no result depends on a clock. One way of proposing
#: nodes may take this much, which is about half a second.
WORK = 6e7
_WORK_OF_A_RUN, _MOST_TRIAL_RUNS = 100, 4096


class TrialRuns(NamedTuple):
    """Means over some runs of the real model."""

    onward: float  # nodes infected after the start
    passed_on: Floats  # about how many infections pass through each node
    work: float


@dataclass(frozen=True, eq=False)
class NodeQuestion:
    scenario: Scenario  # with the measures in force
    start: Start | None  # None if the chosen nodes are the start
    until: float
    efficacy: float
    n: int
    order: Integers  # the nodes that may be chosen, those with the most contact first
    susceptible: Floats  # from `susceptible_shares`

    @property
    def sign(self) -> int:
        """The factor that turns the infections into something to minimise."""
        return -1 if self.start is None else 1

    def setting(self, prepared: PreparedNetwork, nodes: Array) -> tuple[Scenario, Start]:
        """The scenario and the start if these nodes are chosen."""
        labels = prepared.labels_of(nodes)
        if self.start is None:
            return self.scenario, labels
        return self.under(Vaccination(labels, efficacy=self.efficacy)), self.start

    def under(self, vaccination: Any) -> Scenario:
        return replace(self.scenario, measures=(*self.scenario.measures, vaccination))

    def mask(self, nodes: Array) -> Array:
        flags = np.zeros(len(self.susceptible), bool)
        flags[nodes] = True
        return flags

    def best(self, scores: Array, count: int, taken: Array) -> Integers:
        """The highest of the nodes that are not yet ``taken``. More contact breaks a tie."""
        nodes = self.order[~self.mask(taken)[self.order]]
        if len(nodes) > count:
            nodes = nodes[scores[nodes] >= np.partition(scores[nodes], -count)[-count]]
        return np.asarray(nodes[np.argsort(-scores[nodes], kind="stable")[:count]])

    def trial(self, block: Block, nodes: Array, most_work: float) -> TrialRuns:
        """Runs with these nodes chosen, as many as the work allows."""
        prepared, (scenario, start) = block.built, self.setting(block.built, nodes)
        engine = choose(
            Output.TRACES, prepared.features | scenario.features | start_features(start)
        )
        costs, passed_on = prepared.network.degrees + WORK_OF_A_NODE, np.zeros(prepared.n_nodes)
        set_up = _WORK_OF_A_RUN + prepared.n_nodes // 2 * bool(scenario.controls.vaccinations)
        runs, onward, work = range(0), 0.0, 0.0
        while work < most_work and runs.stop < _MOST_TRIAL_RUNS:
            runs = range(runs.stop, 4 + runs.stop * 3 // 2)
            made = engine.traces(replace(block, runs=runs), scenario, start, halt_after(self.until))
            for _, trace, tallies in made:
                sizes = tallies[:, INFECTED].astype(np.int64)
                count, ends = int(sizes.sum()), np.cumsum(sizes)
                # About one in k of an outbreak's cases descend from its k-th.
                places = np.arange(1, count + 1) - np.repeat(ends - sizes, sizes)
                descendants, infectors = np.repeat(sizes, sizes) / places, trace.infectors[:count]
                np.add.at(passed_on, infectors[infectors < NOBODY], descendants[infectors < NOBODY])
                onward += count - tallies[:, INDEX_CASES].sum()
                illnesses = 1 + tallies[:, REINFECTIONS].sum() / max(count, 1)
                work += illnesses * costs[trace.nodes[:count]].sum() + len(tallies) * set_up
        return TrialRuns(onward / runs.stop, passed_on / runs.stop, work / runs.stop)


def candidates(
    prepared: PreparedNetwork, scenario: Scenario, start: Start, allowed: Array
) -> tuple[Integers, Floats, int]:
    """The ``allowed`` nodes that may be chosen, those with the most contact first.

    With them come each node's `susceptible_shares`, and how many can be chosen at once.
    """
    susceptible = susceptible_shares(prepared, scenario, start)
    nodes = allowed[susceptible[allowed] > 0].astype(np.int64)
    room = np.count_nonzero(susceptible) - index_cases(prepared, start, scenario.model).n_random
    contact = total_weights(prepared.network)[nodes] * (susceptible[nodes] >= 0.5)
    return nodes[np.argsort(-contact, kind="stable")], susceptible, min(len(nodes), int(room))


def susceptible_shares(prepared: PreparedNetwork, scenario: Scenario, start: Start) -> Floats:
    """How often each node begins a run susceptible. What happens to all alike is left out."""
    model, shares = scenario.model, np.ones(prepared.n_nodes)
    kinds = Vaccination | TargetedVaccination
    aimed = Scenario(model, tuple(x for x in scenario.measures if isinstance(x, kinds)))
    if Feature.VACCINATION in aimed.features:
        immune = np.zeros((8, prepared.n_nodes), np.int64)
        batch = new_batch(
            Block(prepared, np.uint64(0), range(len(immune)), Workspace()), aimed, start
        )
        count_immune(np.arange(prepared.n_nodes, dtype=np.uint32), immune, batch)
        shares -= immune.mean(axis=0)
    shares[index_cases(prepared, start, model).named] = 0
    if isinstance(start, FrozenMapping):
        for state in set(start) - model._disease._flow.infectable:
            shares[index_cases(prepared, start[state]).named] = 0
    elif isinstance(start, Present):
        offsets, placed = start._nodes
        left = (1 - placed["protection"]) * is_in(placed, model, model._disease._flow.infectable)
        shares *= 1 - np.bincount(placed["node"], 1 - left, prepared.n_nodes) / (len(offsets) - 1)
    return shares


def is_in(placed: Array, model: Model, states: set[str]) -> Array:
    """For the records of a `Present`."""
    return np.isin(placed["state"], [state_codes(model)[state] for state in states])
