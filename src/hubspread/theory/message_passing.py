"""Message passing on a given network (Karrer, Newman and Zdeborova, 2014).

Node j is unvaccinated with probability s_j. The message m(j->i) is the probability that j is
infected by way of its other neighbours::

    m(j->i) = s_j (1 - product over neighbours l != i of (1 - T m(l->j)))

A node's row of the adjacency holds the messages that it receives.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Indices, Integers
from ..base.compiling import kernel
from ..base.errors import NoFormulaError, warn
from ..networks.network import Network

_TOLERANCE = 1e-11
_SMALL_CORE = 200
_NEARLY_ONE = 1 - 1e-9
_FINEST = 1e-8  # residual of an eigenvector
_MOST_COMPONENTS = 100  # more can tie for the largest only where all are tiny


class Messages:
    """The nodes of a network that can be infected, prepared for any transmissibility."""

    def __init__(self, network: Network, unvaccinated: Floats) -> None:
        from scipy.sparse.csgraph import connected_components

        kept = np.flatnonzero(unvaccinated > 0)
        links, shares = network.to_scipy()[kept][:, kept], unvaccinated[kept]
        components = connected_components(links, directed=False)[1]
        self._n_nodes, sizes = network.n_nodes, np.bincount(components, minlength=1)
        # An outbreak stays in its component, so a small one can have no major outbreak.
        few = max(0.01 * self._n_nodes, math.sqrt(self._n_nodes))  # as in the simulations
        large = np.flatnonzero((sizes > few) | (sizes == sizes.max()))
        members = (np.flatnonzero(components == number) for number in large[:_MOST_COMPONENTS])
        self._parts = [
            _Component(links[nodes][:, nodes], shares[nodes]) for nodes in members if len(nodes)
        ]

    @property
    def threshold(self) -> float:
        """1 / the largest eigenvalue of the non-backtracking matrix, or NaN if above 1."""
        lowest, n_nodes = min((part.onset for part in self._parts), default=(math.inf, 0))
        if lowest > 1:
            return math.nan
        if n_nodes <= math.sqrt(self._n_nodes):
            warn(
                f"The message-passing threshold, {lowest:.4g}, is only a lower bound here: it is "
                f"set by about {n_nodes:,.0f} closely linked nodes, too few for a major outbreak. "
                "Simulate with outbreak_sizes to find where those begin.",
                "lower_bound",
                n_nodes=n_nodes,
            )
        return lowest

    def final_size(self, transmissibility: float) -> float:
        """The infected fraction of all nodes.

        The chance that a major outbreak begins in a component is in proportion to its size there.
        """
        sizes = np.array([part.infected(transmissibility) for part in self._parts])
        return float(sizes @ sizes / sizes.sum() / self._n_nodes) if sizes.any() else 0.0


class _Threshold(NamedTuple):
    threshold: float
    n_nodes: float  # that carry the leading eigenvector


class _Component:
    def __init__(self, links: Any, shares: Floats) -> None:
        self._links, self._shares = links, shares
        self._offsets, self._neighbours, self._reverse = _rows(links)
        self._in_core, self._fed = _peel(self._offsets, self._neighbours, self._reverse)

    @cached_property
    def onset(self) -> _Threshold:
        core = np.flatnonzero(self._in_core)
        links, shares = self._links[core][:, core], self._shares[core]
        if (np.diff(links.indptr) > 2).any():
            return _onset(links, shares)
        is_whole_ring = len(core) and (shares == 1).all()
        return _Threshold(1.0 if is_whole_ring else math.inf, len(core))

    def infected(self, transmissibility: float) -> float:
        """The expected number of infected nodes."""
        threshold = self.onset.threshold
        if transmissibility < threshold or transmissibility == threshold < 1:
            return 0.0
        infected = np.empty(len(self._shares))
        fixed = self._offsets, self._reverse, self._shares, transmissibility

        def sweep(messages: Floats) -> Floats:
            sent = np.empty_like(messages)
            _send(*fixed, messages, sent, infected)
            return sent

        start = np.where(self._fed, self._shares[self._neighbours], 0.0)
        sweep(_largest_fixed_point(sweep, start))
        return float(infected.sum())


def _rows(links: Any) -> tuple[Indices, Indices, Integers]:
    """Offsets, neighbours, and where each entry's opposite direction stands."""
    links.sort_indices()
    reverse = np.argsort(links.indices, kind="stable")
    return links.indptr.astype(np.uint32), links.indices.astype(np.uint32), reverse


def _carriers(vector: Floats) -> float:
    """On how many nodes a vector sits: the inverse of its inverse participation ratio."""
    squares = np.square(vector / vector.max())
    return float(squares.sum() ** 2 / (squares @ squares))


class _IharaBass:
    """The matrix H(T), which is positive definite below the threshold, and only there.

    For link weights t = T sqrt(s_i s_j), it has 1 + sum t^2 / (1 - t^2) on the diagonal, and
    -t / (1 - t^2) off it. At the threshold it has a positive eigenvector with the eigenvalue 0.
    """

    def __init__(self, links: Any, shares: Floats) -> None:
        self._links, self._rows = links, np.repeat(np.arange(len(shares)), np.diff(links.indptr))
        # Few links differ in strength, so the form x H x is summed by kind of link.
        strengths = np.sqrt(shares[self._rows] * shares[links.indices])
        self._strengths = np.unique(strengths)
        self._kinds = np.searchsorted(self._strengths, strengths)

    def parts(self, transmissibility: float) -> tuple[Floats, Any]:
        """The diagonal, and minus the rest."""
        from scipy.sparse import csr_array

        links, t = self._links, transmissibility * self._strengths
        off = t / (1 - t * t)
        diagonal = 1 + np.add.reduceat((t * off)[self._kinds], links.indptr[:-1])
        return diagonal, csr_array((off[self._kinds], links.indices, links.indptr), links.shape)

    def upper_bound(self, x: Floats, high: float) -> float:
        """Where x H x falls to 0, or else ``high``. Its error is the square of that of x."""
        from scipy.optimize import brentq

        own, other, norm = x[self._rows], x[self._links.indices], np.square(x).sum()
        products = np.bincount(self._kinds, own * other)
        differences = np.bincount(self._kinds, np.square(own - other) / 2)

        def form(transmissibility: float) -> float:
            t = transmissibility * self._strengths
            return float(norm + np.sum(t * (t * differences / (1 - t) - products) / (1 + t)))

        return float(brentq(form, 0, high, xtol=1e-16)) if form(high) < 0 else high


def _onset(links: Any, shares: Floats) -> _Threshold:
    """For a network with no leaf and no bare ring."""
    from scipy.sparse.linalg import ArpackError

    matrix, found = _IharaBass(links, shares), None
    if len(shares) > _SMALL_CORE:
        with suppress(ArpackError):  # chains and lattices: no spectral gap, but cheap to factorise
            found = _by_eigenvectors(matrix, np.ones(len(shares)))
    threshold, vector = found or _by_factorising(matrix, np.ones(len(shares)))
    if threshold == _NEARLY_ONE:
        return _Threshold(math.inf if (shares < 1).any() else 1.0, len(shares))
    return _Threshold(threshold, _carriers(vector))


def _by_eigenvectors(matrix: _IharaBass, x: Floats) -> tuple[float, Floats]:
    """The lowest eigenvector at one upper bound gives the next, and these fall quadratically."""
    from scipy.sparse.linalg import eigsh

    high, tolerance = matrix.upper_bound(x, _NEARLY_ONE), 1e-2
    while True:
        diagonal, rest = matrix.parts(min(high, 0.9999))  # nearer 1, rounding takes over
        scale = diagonal**-0.5
        rest.data *= np.repeat(scale, np.diff(rest.indptr)) * scale[rest.indices]
        start = x / scale + 1e-2 * x.mean()  # no corner of the network may be left out
        x = scale * abs(eigsh(rest, 1, which="LA", v0=start, maxiter=60, tol=tolerance)[1][:, 0])
        previous, high = high, matrix.upper_bound(x, high)
        if tolerance == _FINEST and previous - high <= 1e-6 * high:
            return high, x
        tolerance = max(_FINEST, min(tolerance, 1 - high / previous) / 100)


def _by_factorising(matrix: _IharaBass, x: Floats) -> tuple[float, Floats]:
    """Only below the threshold has H y = x a positive solution, which is nearer the eigenvector."""
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import splu

    low, high, step = 0.0, matrix.upper_bound(x, _NEARLY_ONE), 0.01
    while high - low > 1e-12 * high:
        diagonal, rest = matrix.parts(trial := high - step * (high - low))
        try:
            whole = (diags_array(diagonal) - rest).tocsc()
            solve = splu(whole, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
        except RuntimeError:  # singular: exactly at the threshold
            return trial, x
        if (solve(np.ones(len(x))) > 0).all():
            for _ in range(4):
                x = solve(x / x.max())
            low, high, step = trial, matrix.upper_bound(x, high), 0.002
        else:
            high, step = trial, min(0.5, 10 * step)
    return high, x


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
