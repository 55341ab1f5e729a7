"""What one Markov chain over histories does in a block.

The kernel draws the rate and the share reported. Any other unknown changes the kernel's tables, and
is moved here by a random walk.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from ...base.arrays import Floats, Integers
from ...engines.block import Arrays, Block
from ...engines.events.disease import lower_disease
from ...engines.histories import chain as chains
from ...engines.histories.tables import lower_exposures, lower_known_measures
from ...engines.translation import census_width, state_codes
from ...kernels.histories.state import Chain, Evidence
from ...kernels.histories.sweeps import advance
from ...models.spreading import mean_course
from .line_list import LineList
from .priors import RATE, Prior, scenario_at

#: The places in a prior at which the kernel knows its values. They are close in the tails.
_PLACES = np.concatenate([[0], ndtr(np.linspace(-4.5, 4.5, 511)), [1]])
#: The work of the sweeps between two steps of the random walk, which take about as long.
_WORK_OF_A_STEP = 8_000
_FEWEST_TO_TUNE = 100  # sweeps
_SEARCHES = 20, 100, 500, 2500  # the sweeps in each stage of each attempt
_MOST_WORK_OF_SEARCH = 3e7
#: Of each chain's samples. Their scatter gives the errors of the nodes' chances.
BATCHES = 8
#: What each sample is summed up by, beside its unknowns.
TOTALS = "began", "n_infections", "n_ill", "n_infectious"


@dataclass(frozen=True)
class Problem:
    """All that the chains share."""

    prior: Prior  # of the unknowns other than the beginning
    cases: LineList
    listed_states: tuple[str, ...]
    reporting: float | None  # if it is known
    began: tuple[float, float]
    clock: float  # the time of the contacts, or in the week, at the cases' time 0
    day_zero: float | None
    bridges: Integers

    @cached_property
    def drawn(self) -> dict[str, int]:
        """The positions of the unknowns that the kernel draws."""
        names = {
            "rate" if name == "r0" or unknown.path == RATE else name: position
            for position, (name, unknown) in enumerate(self.prior.unknowns.items())
        }
        return {name: names[name] for name in ("rate", "reporting") if name in names}

    @cached_property
    def walked(self) -> list[int]:
        return [n for n in range(len(self.prior.unknowns)) if n not in self.drawn.values()]

    def tables(self, block: Block, point: Floats) -> dict[str, Any]:
        """The fields of a chain that follow from the unknowns."""
        points = np.tile(point, (len(_PLACES), 1))
        points[:, list(self.drawn.values())] = _PLACES[:, None]
        values, paths, prepared = self.prior.values(points), self.prior.paths, block.built
        rate = next((name for name, path in paths.items() if path == RATE), "")
        rates = values[rate] if rate else np.array([self.prior.scenario.model._rate])
        reportings = values.get("reporting", np.array([self.reporting], np.float64))
        at_rate_one = paths | {rate: RATE}, values | {rate: np.ones(1)}
        scenario = scenario_at(self.prior.scenario, *at_rate_one, 0)
        rules, codes = lower_disease(scenario.model, prepared.network), state_codes(scenario.model)
        is_listed = np.zeros(census_width(scenario.model), np.uint8)
        is_listed[[codes[name] for name in self.listed_states]] = True
        susceptibility = float(rules.susceptibility.sum() or prepared.n_nodes)
        times = *self.began, self.cases.today, float(mean_course(self.prior.scenario.model))
        evidence = Evidence(is_listed, *times, susceptibility, _PLACES, rates, reportings)
        measures, members = block.workspace.remembered(
            "known measures",
            (prepared, scenario.controls),
            lambda: lower_known_measures(
                prepared, scenario.controls, self.cases.nodes, self.day_zero
            ),
        )
        return {"rules": rules, "measures": measures, "evidence": evidence, "members": members}


class _LostOnDetour(Exception):
    """A chain found no way back to a possible history."""


class _Walker:
    """One chain, with its places in the priors of the unknowns."""

    def __init__(self, problem: Problem, block: Block, point: Floats, rng: Any) -> None:
        self.problem, self.block, self.point, self.rng = problem, block, point.copy(), rng
        self.strides = np.full(len(point), 0.1)
        links = block.built.kept("exposures", lambda: lower_exposures(block, problem.clock))
        flow = problem.prior.scenario.model._disease._flow
        n_steps = chains.MOST_STEPS if flow.loops else len(flow.states) - 1
        self.chain = chains.new_chain(
            links=links, n_steps=n_steps, stop=block.workspace.stop, **problem.tables(block, point)
        )
        chains.mark_listed(self.chain, problem.cases.nodes, problem.cases.days)
        for name, position in problem.drawn.items():
            self.chain.progress[f"{name}_place"] = point[position]
        self.renew_key()

    def renew_key(self) -> None:
        self.chain.progress["key"] = self.rng.integers(2**63)

    def sweep(self, n_sweeps: int, between_steps: int, adapts: bool = False) -> None:
        size = between_steps if self.problem.walked else n_sweeps
        for _ in range(math.ceil(n_sweeps / size)):
            self.walk(advance(self.chain, size), adapts)
        for name, position in self.problem.drawn.items():
            self.point[position] = self.chain.progress[f"{name}_place"][0]

    def walk(self, density: float, adapts: bool) -> Chain:
        """A step for each unknown that the kernel does not draw."""
        self.block.workspace.check()
        if math.isnan(density):
            raise _LostOnDetour
        for position in self.problem.walked:
            point, is_accepted = self.point.copy(), False
            point[position] += self.strides[position] * self.rng.normal()
            if 0 < point[position] < 1:
                tables = self.problem.tables(self.block, point)
                tables["members"] = self.chain.members
                proposed = advance(chain := self.chain._replace(**tables), 0)
                if is_accepted := proposed - density > -self.rng.exponential():
                    self.chain, self.point, density = chain, point, proposed
                else:
                    advance(self.chain, 0)
            if adapts:
                stride = self.strides[position] * math.exp((is_accepted - 0.4) / 5)
                self.strides[position] = min(stride, 0.5)
        return self.chain

    def tune_detours(self, possible_share: float, n_sweeps: int, between_steps: int) -> None:
        """The sweeps that this takes are not tallied."""
        if chains.allow_detours(self.chain, possible_share):
            self.sweep(max(n_sweeps, _FEWEST_TO_TUNE), between_steps)
        self.chain.progress["possible_share"] = self.chain.progress["n_tallies"] = 0
        self.chain.sums.fill(0)
        self.chain.blame.fill(0)

    def standing(self) -> Arrays:
        work = np.array(chains.work_of_sweep(self.chain))
        own = {"point": self.point, "strides": self.strides, "work": work}
        return chains.standing_of(self.chain) | own


@dataclass(frozen=True)
class FirstHistories:
    """Each chain begins at its own values of the unknowns, and searches ever longer."""

    problem: Problem

    def __call__(self, block: Block) -> Arrays:
        rng = np.random.default_rng([int(block.key), block.runs.start])
        for n_sweeps in _SEARCHES:
            point = rng.uniform(0.1, 0.9, len(self.problem.prior.unknowns))
            walker = _Walker(self.problem, block, point, rng)

            def vary(walker: _Walker = walker) -> Chain:
                return walker.walk(advance(walker.chain, 0), adapts=False)

            chains.search(walker.chain, self.problem.bridges, n_sweeps, vary)
            unexplained = chains.unexplained(walker.chain)
            work = n_sweeps * chains.work_of_sweep(walker.chain)
            if not len(unexplained) or work > _MOST_WORK_OF_SEARCH:
                break
        return walker.standing() | {"unexplained": unexplained}


@dataclass(frozen=True)
class ChainRound:
    """So many samples from each chain, with so many sweeps before each."""

    problem: Problem
    standings: list[Arrays]
    number: int
    n_samples: int
    n_sweeps: int
    possible_share: float  # of the sweeps; the others go to detours
    is_warm_up: bool = False

    def __call__(self, block: Block) -> Arrays:
        try:
            return self._run(block, self.possible_share)
        except _LostOnDetour:
            return self._run(block, 1)

    def _run(self, block: Block, possible_share: float) -> Arrays:
        standing = self.standings[block.runs.start]
        rng = np.random.default_rng([int(block.key), block.runs.start, self.number + 1])
        walker = _Walker(self.problem, block, standing["point"], rng)
        chains.restore(walker.chain, standing)
        walker.renew_key()
        walker.strides, samples = standing["strides"].copy(), []
        between_steps = min(self.n_sweeps, math.ceil(_WORK_OF_A_STEP / standing["work"]))
        walker.tune_detours(possible_share, self.n_samples * self.n_sweeps // 10, between_steps)
        earlier, squares = np.zeros((2, *walker.chain.sums.shape))
        for batch in np.array_split(range(self.n_samples), BATCHES):
            n_before = walker.chain.progress["n_tallies"][0]
            for _ in batch:
                walker.sweep(self.n_sweeps, between_steps, adapts=self.is_warm_up)
                samples.append(_sample(walker.chain) | {"points": walker.point[None].copy()})
            n_new = max(1, walker.chain.progress["n_tallies"][0] - n_before)
            squares += (walker.chain.sums - earlier) ** 2 / n_new
            earlier = walker.chain.sums.copy()
        chain, n_tallies = walker.chain, max(1, walker.chain.progress["n_tallies"][0])
        made = {name: np.concatenate([one[name] for one in samples]) for name in samples[0]}
        blamed = np.flatnonzero(chain.blame)
        made |= {
            "chances": chain.sums / n_tallies,
            "squared_chances": squares / n_tallies,  # the mean over the batches
            "infectors": chain.links.incoming.neighbours[blamed],
            "infectees": np.searchsorted(chain.links.incoming.offsets, blamed, "right") - 1,
            "blame": chain.blame[blamed] / n_tallies,
        }
        return walker.standing() | made


def _sample(chain: Chain) -> Arrays:
    placed, holds = chains.present_nodes(chain), chains.present_holds(chain)
    courses = chain.courses[chains.infected_nodes(chain)]
    kinds = chain.rules.states[placed["state"]]
    totals = courses["infected"].min(), len(courses), kinds["ill"].sum(), kinds["infects"].sum()
    return {
        "totals": np.array([totals]),
        "placed": placed,
        "held": holds,
        "sizes": np.array([[len(placed), len(holds)]]),
        "infected_nodes": placed["node"][: len(courses)],
        "infected_at": courses["infected"],
        "onsets": courses["infected"] + courses["incubation"],
    }
