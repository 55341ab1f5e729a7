"""Message passing on a given network (Karrer, Newman and Zdeborova, 2014).

Node j is unvaccinated with probability s_j. The message m(j->i) is the probability that j is
infected by way of its other neighbours::

    m(j->i) = s_j (1 - product over neighbours l != i of (1 - T m(l->j)))

A node's row of the adjacency holds the messages that it receives.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Array, Floats, Indices, Integers
from ..base.compiling import kernel
from ..base.errors import NoFormulaError, warn
from ..networks.network import Network

_TOLERANCE = 1e-11
_SMALL_CORE = 200


class Messages:
    """The nodes of a network that can be infected, prepared for any transmissibility."""

    def __init__(self, network: Network, unvaccinated: Floats) -> None:
        from scipy.sparse.csgraph import connected_components

        kept = np.flatnonzero(unvaccinated > 0)
        links, shares = network.to_scipy()[kept][:, kept], unvaccinated[kept]
        components = connected_components(links, directed=False)[1]
        largest = components == np.argmax(np.bincount(components, minlength=1))
        self._n_nodes = network.n_nodes
        # Small cliques are often exactly critical and settle slowly, so they are kept apart.
        self._parts = [
            _Part(links[nodes][:, nodes], shares[nodes], components[nodes])
            for nodes in (np.flatnonzero(largest), np.flatnonzero(~largest))
            if len(nodes)
        ]

    @property
    def threshold(self) -> float:
        """1 / the largest eigenvalue of the non-backtracking matrix, or NaN if above 1."""
        lowest = min((part.threshold for part in self._parts), default=math.inf)
        return lowest if lowest <= 1 else math.nan

    def final_size(self, transmissibility: float) -> float:
        """The infected fraction of all nodes, added up over the components."""
        sizes = [part.infected(transmissibility) for part in self._parts]
        total = float(sum(size.sum() for size in sizes))
        if total and max(size.max() for size in sizes) < 0.95 * total:
            warn(
                "Message passing adds up separate components, of which one outbreak reaches only "
                "one, and here more than 5% of the size lies outside the main one; give the "
                "network's .largest_component(), or simulate it."
            )
        return total / self._n_nodes


class _Part:
    """Some whole components."""

    def __init__(self, links: Any, shares: Floats, components: Array) -> None:
        self._links, self._shares, self._components = links, shares, components
        self._offsets, self._neighbours, self._reverse = _rows(links)
        self._in_core, self._fed = _peel(self._offsets, self._neighbours, self._reverse)

    @cached_property
    def threshold(self) -> float:
        core = np.flatnonzero(self._in_core)
        links, shares = self._links[core][:, core], self._shares[core]
        component = self._components[core]
        branches = np.isin(component, component[np.diff(links.indptr) > 2])
        bare_ring = ~branches & ~np.isin(component, component[shares < 1])
        threshold = math.inf
        if branches.any():
            core = np.flatnonzero(branches)
            threshold = _threshold(links[core][:, core], shares[core])
        return min(threshold, 1.0) if bare_ring.any() else threshold

    def infected(self, transmissibility: float) -> Floats:
        """The expected number of infected nodes in each component."""
        if transmissibility < self.threshold or transmissibility == self.threshold < 1:
            return np.zeros(1)
        infected = np.empty(len(self._shares))
        fixed = self._offsets, self._reverse, self._shares, transmissibility

        def sweep(messages: Floats) -> Floats:
            sent = np.empty_like(messages)
            _send(*fixed, messages, sent, infected)
            return sent

        start = np.where(self._fed, self._shares[self._neighbours], 0.0)
        sweep(_largest_fixed_point(sweep, start))
        return np.asarray(np.bincount(self._components, infected), np.float64)


def _rows(links: Any) -> tuple[Indices, Indices, Integers]:
    """Offsets, neighbours, and where each entry's opposite direction stands."""
    links.sort_indices()
    reverse = np.argsort(links.indices, kind="stable")
    return links.indptr.astype(np.uint32), links.indices.astype(np.uint32), reverse


def _threshold(links: Any, shares: Floats) -> float:
    """For a network with no leaf and no bare ring."""
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    if len(shares) > _SMALL_CORE:
        offsets, senders, reverse = _rows(links)
        starts, factors = offsets[:-1].astype(np.intp), shares[senders]

        def step(messages: Floats) -> Floats:
            return factors * (np.add.reduceat(messages, starts)[senders] - messages[reverse])

        matrix = LinearOperator((len(senders),) * 2, step, dtype=np.float64)
        try:
            largest = eigs(matrix, 1, which="LR", v0=factors, ncv=16, maxiter=60, tol=1e-11)[0]
            return float(1 / largest[0].real)
        except ArpackError:
            pass  # chains and lattices: no spectral gap, but cheap to factorise
    return _threshold_by_bisection(links, shares)


def _threshold_by_bisection(links: Any, shares: Floats) -> float:
    """Below the threshold, and only there, H x = 1 has a positive solution.

    H is the Ihara-Bass matrix for link weights t = T sqrt(s_i s_j): 1 + sum t^2 / (1 - t^2) on
    the diagonal, and -t / (1 - t^2) off it.
    """
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.linalg import splu

    strengths = np.sqrt(np.repeat(shares, np.diff(links.indptr)) * shares[links.indices])

    def is_below(transmissibility: float) -> bool:
        t = transmissibility * strengths
        off = t / (1 - t * t)
        diagonal = 1 + np.add.reduceat(t * off, links.indptr[:-1])
        matrix = diags_array(diagonal) - csr_array((off, links.indices, links.indptr), links.shape)
        try:
            factors = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        except RuntimeError:  # singular: exactly at the threshold
            return False
        return bool((factors.solve(np.ones(len(shares))) > 0).all())

    low, high = 0.0, 1 - 1e-9
    if is_below(high):
        return math.inf if (shares < 1).any() else 1.0
    while high - low > 1e-12 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return high


def _largest_fixed_point(sweep: Callable[[Floats], Floats], messages: Floats) -> Floats:
    """Iterate from above. Near the threshold that crawls, and Newton's method takes over."""
    from scipy.sparse.linalg import LinearOperator, lgmres

    for _ in range(300):
        previous, messages = messages, sweep(messages)
        if np.abs(messages - previous).max() <= 1e-3 * _TOLERANCE:
            return messages

    def linearised(direction: Floats) -> Floats:
        nudge = 1e-7 / (np.abs(direction).max() or 1)
        ahead, behind = sweep(messages + nudge * direction), sweep(messages - nudge * direction)
        return np.asarray(direction - (ahead - behind) / (2 * nudge))

    matrix = LinearOperator((len(messages),) * 2, linearised, dtype=np.float64)
    for _ in range(60):
        excess = messages - sweep(messages)
        if np.abs(excess).max() <= 1e-15:
            return messages
        step, failed = lgmres(matrix, excess, rtol=1e-3, maxiter=20)
        messages = np.clip(messages - step, messages / 4, 1)  # never past it, to the root at 0
        if not failed and np.abs(step).max() <= _TOLERANCE:
            return np.asarray(messages)
    raise NoFormulaError(
        "Message passing does not settle at this transmissibility, which is very near the "
        "threshold of a network of long chains",
        "simulate it with outbreak_sizes.",
    )


@kernel
def _peel(offsets: Indices, neighbours: Indices, reverse: Integers) -> tuple[Array, Array]:
    """Strip leaves. Returns the nodes that remain, and the messages that a loop can feed."""
    degrees = np.diff(offsets.astype(np.int64))
    in_core = np.ones(len(degrees), np.bool_)
    fed = np.ones(len(neighbours), np.bool_)
    leaves = list(np.flatnonzero(degrees <= 1))
    while leaves:
        leaf = leaves.pop()
        in_core[leaf] = False
        for entry in range(offsets[leaf], offsets[leaf + 1]):
            parent = np.int64(neighbours[entry])
            if in_core[parent]:
                fed[reverse[entry]] = False
                degrees[parent] -= 1
                if degrees[parent] == 1:
                    leaves.append(parent)
    return in_core, fed


@kernel
def _send(
    offsets: Indices,
    reverse: Integers,
    shares: Floats,
    transmissibility: float,
    received: Floats,
    sent: Floats,
    infected: Floats,
) -> None:
    """One round. "Any but this one" joins those before and after it, so nothing is divided."""
    for node in range(len(shares)):
        start, stop = np.int64(offsets[node]), np.int64(offsets[node + 1])
        before = after = 0.0
        for entry in range(start, stop):
            sent[reverse[entry]] = before
            before += (1 - before) * transmissibility * received[entry]
        infected[node] = shares[node] * before
        for entry in range(stop - 1, start - 1, -1):
            earlier = sent[reverse[entry]]
            sent[reverse[entry]] = shares[node] * (earlier + (1 - earlier) * after)
            after += (1 - after) * transmissibility * received[entry]
