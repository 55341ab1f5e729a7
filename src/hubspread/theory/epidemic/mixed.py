"""The outbreak probability and the final size where a disease varies from node to node.

The links are taken to be rewired at random, each node j keeping its degree k_j and its own
parameters, so who mixes with whom plays no part. With e_j its share of the link ends, s_j its
susceptibility, and T_j(s) its chance to infect a node of susceptibility s::

    final size     p(s) = sum_j e_j E[T_j(s)] (1 - (1 - p(s_j))^(k_j - 1))
    probability    q_i  = sum_j e_j T_i(s_j) E[1 - (1 - q_j)^(k_j - 1)]

The answer is then the mean over the nodes of 1 - (1 - p)^k, or of E[1 - (1 - q)^k].
"""

from collections.abc import Callable

import numpy as np

from ...base.arrays import Array, Floats
from ...base.errors import NoFormulaError
from ...models.grid import Scenario
from ...networks.network import Network
from ..branching import Sizes
from .cases import CaseKinds
from .paths import escaping_vaccination

_MOST_SUSCEPTIBILITIES, _MOST_SENDERS = 100, 200


class MixedEpidemic:
    """The answers for `Compartments` with `PerNode`, on a network without weights or direction."""

    def __init__(self, network: Network | None, point: Scenario) -> None:
        cases = CaseKinds.of(point.model, network)
        assert network is not None
        left = escaping_vaccination(network, point)
        kinds, strengths, susceptibility, degrees = np.broadcast_arrays(
            cases.kinds, cases.infectiousness, cases.susceptibility, network.degrees
        )
        senders, sender = np.unique([kinds, strengths], axis=1, return_inverse=True)
        levels, level = np.unique(susceptibility, return_inverse=True)
        if len(levels) > _MOST_SUSCEPTIBILITIES or senders.shape[1] > _MOST_SENDERS:
            raise NoFormulaError(
                f"The formula takes at most {_MOST_SUSCEPTIBILITIES} susceptibilities and "
                f"{_MOST_SENDERS} other kinds of node",
                "round the attributes that set them.",
            )
        # Nodes that agree in all three count as one sort.
        sorts, sort = np.unique([sender.ravel(), level, degrees], axis=1, return_inverse=True)
        self._sender, self._level, self._degrees = sorts
        self._nodes = np.bincount(sort.ravel(), left) / network.n_nodes
        self._ends = self._nodes * self._degrees / (degrees.mean() or 1)
        self._n_levels = len(levels)
        self._chances: list[tuple[Floats, Floats]] = []  # over X and the levels, and X's weights
        for kind, strength in senders.T:
            rates = point.model._rate * strength * levels
            bounds = (rates[rates > 0].min(), rates.max()) if rates.any() else (1, 1)
            values, weights = cases.illnesses[int(kind)].exposures(*bounds)
            self._chances.append((-np.expm1(-np.outer(values, rates)), weights))

    def final_sizes(self) -> Sizes:
        means = np.array([weights @ chances for chances, weights in self._chances])[self._sender]

        def passed_on(reached: Floats) -> Floats:
            return np.asarray((self._ends * _some(reached[self._level], self._degrees - 1)) @ means)

        reached = _largest_fixed_point(passed_on, self._n_levels)
        infected = float(self._nodes @ _some(reached[self._level], self._degrees))
        return Sizes(infected, infected, 0.0)

    def outbreak_probability(self) -> float:
        def takes_off(onward: Floats, n_links: Array) -> Floats:
            shares = np.empty(len(n_links))
            for sender, (chances, weights) in enumerate(self._chances):
                own = self._sender == sender
                shares[own] = weights @ _some((chances @ onward)[:, None], n_links[own])
            return shares

        def lead_on(onward: Floats) -> Floats:
            shares = self._ends * takes_off(onward, self._degrees - 1)
            return np.asarray(np.bincount(self._level, shares, self._n_levels), np.float64)

        onward = _largest_fixed_point(lead_on, self._n_levels)
        return float(self._nodes @ takes_off(onward, self._degrees) / (self._nodes.sum() or 1))


def _some(chance: Floats, n_links: Array) -> Floats:
    """That at least one of so many links succeeds."""
    escape = np.log1p(-np.clip(chance, 0, 1 - 1e-16))
    return np.asarray(-np.expm1(np.maximum(n_links, 0) * escape))


def _largest_fixed_point(step: Callable[[Floats], Floats], size: int) -> Floats:
    """Newton's method, which descends to it from above because ``step`` rises and is concave."""
    point = step(np.ones(size))
    for _ in range(200):
        value, nudge = step(point), 1e-7 * point.max()
        if point.max() < 1e-9:
            return np.zeros(size)
        slopes = np.column_stack(
            [(step(point + nudge * unit) - value) / nudge for unit in np.eye(size)]
        )
        change = np.linalg.lstsq(np.eye(size) - slopes, value - point, rcond=None)[0]
        point = np.maximum(point + change, 0)
        if abs(change).max() < 1e-11:
            break
    return point
