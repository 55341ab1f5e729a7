"""One case's illness under a disease's own rules, reduced to what it transmits.

Let X be the sum, over the states that a case passes through, of the time in the state times the
factor at which the state infects. Over a link of rate h the case transmits with the chance
1 - exp(-h X). The mean chance t(s) of a case that enters state s, whose factor is b, solves::

    t(s) = E[1 - exp(-h b tau)] + sum over states g of E[exp(-h b tau); it moves to g] t(g)

where tau is the shortest of the periods that compete in s. That is one linear equation a state,
so branches and relapses need no special case.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.errors import NoFormulaError
from ...models.periods import Period
from .periods import chances_within, earliest_ends

_MOST_ROUNDS = 5000
_MOST_STATES = 100  # that a drawn illness passes through
_NEGLIGIBLE = 1e-11
_CERTAIN = 50.0  # a hazard at which 1 - exp(-hazard) is 1
_BIN_WIDTH = 0.25  # in the logarithm of X


class Stage(NamedTuple):
    """A state's factor, and for each progression out of it a period and the shares of its goals."""

    factor: float
    periods: tuple[Period, ...] = ()
    shares: tuple[Mapping[str, float], ...] = ()


class Law(NamedTuple):
    """A distribution, or a part of one, as weighted points."""

    values: Floats
    weights: Floats


class Spells(NamedTuple):
    """The infectious states that some cases pass through: a row a state, and a column a case."""

    begins: Floats  # since the infection
    lengths: Floats
    factors: Floats  # 0 where a case has no further state

    def random_ages(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """For each case, the time of a random moment of its X, and its X."""
        totals = np.cumsum(self.lengths * self.factors, axis=0)
        marks = stratified(totals.shape[1], rng) * totals[-1]
        at = (totals < marks).sum(axis=0), np.arange(totals.shape[1])
        left = (totals[at] - marks) / np.where(self.factors[at] > 0, self.factors[at], 1)
        return self.begins[at] + self.lengths[at] - left, totals[-1]


def stratified(count: int, rng: np.random.Generator) -> Floats:
    """Evenly spread between 0 and 1, in random order."""
    return (rng.permutation(count) + rng.random(count)) / max(count, 1)


@dataclass(frozen=True, eq=False)
class Illness:
    """``entry`` holds the shares of the states in which it begins. All shares are above 0."""

    entry: Mapping[str, float]
    stages: Mapping[str, Stage]

    @classmethod
    def lasting(cls, period: Period) -> "Illness":
        return cls({"I": 1.0}, {"I": Stage(1.0, (period,), ({"R": 1.0},)), "R": Stage(0.0)})

    def chances(self, rates: Floats) -> Floats:
        """The mean chance to transmit over links of these rates, which are above 0."""
        number = {state: place for place, state in enumerate(self._passing)}
        system = np.tile(np.eye(len(number)), (len(rates), 1, 1))
        known = np.zeros((len(rates), len(number)))
        for state, place in number.items():
            factor, periods, _ = self.stages[state]
            for law, shares in self._exits[state]:
                if not factor:
                    meanwhile = np.zeros(len(rates))
                elif len(periods) == 1:
                    meanwhile = chances_within(periods[0], rates * factor)
                else:
                    meanwhile = -np.expm1(-np.outer(rates * factor, law.values)) @ law.weights
                later = law.weights.sum() - meanwhile
                known[:, place] += meanwhile + later * _total(shares, self._endless)
                for goal in shares.keys() & number:
                    system[:, place, number[goal]] -= shares[goal] * later
        solved = np.linalg.solve(system, known[..., None])[..., 0]
        entry = [self.entry.get(state, 0.0) for state in number]
        return np.asarray(np.clip(solved @ entry + _total(self.entry, self._endless), 0, 1))

    def exposures(self, lowest: float, highest: float) -> Law:
        """The law of X, accurate for links whose rates lie between these two, above 0."""
        most = _CERTAIN / lowest
        least = _NEGLIGIBLE / highest
        waiting = {goal: [Law(np.zeros(1), np.array([x]))] for goal, x in self.entry.items()}
        done: list[Law] = []
        for _ in range(_MOST_ROUNDS):
            for state in self._passing:
                if state not in waiting:
                    continue
                so_far, factor = _thinned(waiting.pop(state), least), self.stages[state].factor
                going = (so_far.values < most) & (so_far.weights > _NEGLIGIBLE / 100)
                done.append(Law(so_far.values[~going], so_far.weights[~going]))
                for law, shares in self._exits[state] if going.any() else ():
                    sums = np.add.outer(so_far.values[going], factor * law.values).ravel()
                    masses = np.outer(so_far.weights[going], law.weights).ravel()
                    after = _thinned([Law(np.minimum(sums, 2 * most), masses)], least)
                    for goal, share in shares.items():
                        waiting.setdefault(goal, []).append(
                            Law(after.values, share * after.weights)
                        )
            for state in waiting.keys() - set(self._passing):
                done += [
                    Law(np.full_like(x.values, most), x.weights) if state in self._endless else x
                    for x in waiting.pop(state)
                ]
            done = [_thinned(done, least)]
            if not waiting:
                return done[0]
        raise NoFormulaError(
            "Cases of this disease relapse too often for the formula",
            "simulate with outbreak_sizes.",
        )

    def spells(self, count: int, longest: float, rng: np.random.Generator) -> Spells:
        """Draw so many illnesses. A state without an end lasts for the ``longest`` time."""

        def draw(weights: Any, size: int) -> Any:
            edges = np.cumsum(weights)
            return np.searchsorted(edges, stratified(size, rng) * edges[-1])

        states = np.array([*self.entry], object)[draw([*self.entry.values()], count)]
        now, rounds = np.zeros(count), [np.zeros((3, count))]
        while len(rounds) <= _MOST_STATES and np.isin(states, self._ill).any():
            lengths, factors, following = np.zeros(count), np.zeros(count), np.full(count, None)
            for state in self._ill:
                own = np.flatnonzero(states == state)
                lengths[own], factors[own] = longest, self.stages[state].factor
                ways = [
                    (length, goal, weight * share)
                    for law, shares in self._exits[state]
                    for goal, share in shares.items()
                    for length, weight in zip(*law, strict=True)
                ]
                if ways:
                    taken = np.array(ways, object)[draw([way[2] for way in ways], len(own))]
                    lengths[own], following[own] = taken[:, 0], taken[:, 1]
            rounds.append(np.array([now, lengths, factors]))
            now, states = now + lengths, following
        return Spells(*np.stack(rounds, axis=1))

    @cached_property
    def _exits(self) -> dict[str, list[tuple[Law, Mapping[str, float]]]]:
        """For each state, the progressions that can win: when they do, and where they lead."""
        exits = {}
        for state, stage in self.stages.items():
            laws = [Law(*points) for points in earliest_ends(stage.periods)]
            pairs = zip(laws, stage.shares, strict=True)
            exits[state] = [(law, shares) for law, shares in pairs if law.weights.any()]
        return exits

    def _reached(self, states: Iterable[str]) -> list[str]:
        reached = list(states)
        for state in reached:
            goals = (goal for _, shares in self._exits[state] for goal in shares)
            reached += [goal for goal in dict.fromkeys(goals) if goal not in reached]
        return reached

    @cached_property
    def _ill(self) -> list[str]:
        """The states from which a case may yet spend some time infectious, as it meets them."""

        def infects(state: str) -> bool:
            exits = self._exits[state]
            lasts = not exits or any(law.values.any() for law, _ in exits)
            return self.stages[state].factor > 0 and lasts

        reached = self._reached(self.entry)
        return [state for state in reached if any(map(infects, self._reached([state])))]

    @cached_property
    def _endless(self) -> set[str]:
        """The states from which a case is sure to stay ill for ever, so that X is infinite."""
        return {state for state in self._ill if set(self._reached([state])) <= set(self._ill)}

    @cached_property
    def _passing(self) -> list[str]:
        return [state for state in self._ill if state not in self._endless]


def _total(shares: Mapping[str, float], states: set[str]) -> float:
    return math.fsum(shares[state] for state in shares.keys() & states)


def _thinned(parts: list[Law], least: float) -> Law:
    """Two points for each narrow bin, which keep its weight and its first three moments."""
    values = np.concatenate([part.values for part in parts] or [np.zeros(0)])
    weights = np.concatenate([part.weights for part in parts] or [np.zeros(0)])
    values, weights = values[weights > 0], weights[weights > 0]
    levels = np.log(np.maximum(values, least)) // _BIN_WIDTH
    bins = np.unique(levels, return_inverse=True)[1]
    mass = np.bincount(bins, weights)
    mean = np.bincount(bins, weights * values) / mass
    scale = np.maximum(mean, least)
    gaps = (values - mean[bins]) / scale[bins]
    second, third = (np.bincount(bins, weights * gaps**power) / mass for power in (2, 3))
    second = np.maximum(second, 1e-20)
    shift = third / second / 2
    half = np.sqrt(second + shift**2)
    lower = mass * (half + shift) / (2 * half)
    points = np.concatenate([mean + scale * (shift - half), mean + scale * (shift + half)])
    return Law(np.maximum(points, 0), np.concatenate([lower, mass - lower]))
