"""What a network has beyond its degrees: triangles, correlations and a core."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Indices, Integers
from ..base.compiling import kernel
from ..base.interpreting import interpreted_up_to
from .adjacency import Adjacency

_NODES_A_CALL = 4096  # so that Python sees Ctrl-C


class Structure(NamedTuple):
    """`Network.structure` says what each means."""

    clustering: float
    mean_local_clustering: float
    assortativity: float
    deepest_core: int
    deepest_core_size: int


def structure_of(links: Adjacency) -> Structure:
    """``links`` holds each link in both rows."""
    degrees = np.diff(links.offsets).astype(np.int64)
    pairs, triangles = degrees * (degrees - 1) / 2, _triangles(links, degrees)
    order, cores = np.argsort(degrees, kind="stable"), degrees.copy()
    firsts = np.searchsorted(degrees[order], np.arange(degrees.max() + 1))
    _peel(links.neighbours, links.offsets, order, np.argsort(order), firsts, cores)
    return Structure(
        float(triangles.sum() / pairs.sum()) if pairs.any() else math.nan,
        float(np.mean(triangles / pairs.clip(1))),
        _assortativity(links, degrees),
        int(cores.max()),
        int(np.count_nonzero(cores == cores.max())),
    )


def _assortativity(links: Adjacency, degrees: Integers) -> float:
    if len(linked := degrees[degrees > 0]) == 0 or linked.min() == linked.max():
        return math.nan
    excess = degrees - np.average(degrees, weights=degrees)
    return float(np.repeat(excess, degrees) @ excess[links.neighbours] / (degrees @ excess**2))


def _triangles(links: Adjacency, degrees: Integers) -> Integers:
    """At each node. Links are followed only towards the higher degree, which keeps rows short."""
    ranks = np.argsort(np.argsort(degrees, kind="stable")).astype(np.uint32)
    rises = np.repeat(ranks, degrees) < ranks[links.neighbours]
    offsets = np.append(0, rises.cumsum())[links.offsets].astype(np.uint32)
    higher, triangles = links.neighbours[rises], np.zeros(len(degrees), np.int64)
    marks = np.zeros(len(degrees), np.uint8)
    for first in range(0, len(degrees), _NODES_A_CALL):
        last = min(first + _NODES_A_CALL, len(degrees))
        _count_triangles(higher, offsets, first, last, marks, triangles)
    return triangles


@interpreted_up_to(2000)
@kernel
def _count_triangles(
    higher: Indices, offsets: Indices, first: int, last: int, marks: Flags, triangles: Integers
) -> None:
    for node in range(first, last):
        own = higher[offsets[node] : offsets[node + 1]]
        for second in own:
            marks[second] = 1
        for second in own:
            found = 0
            for link in range(offsets[second], offsets[second + 1]):
                if marks[higher[link]]:
                    triangles[higher[link]] += 1
                    found += 1
            triangles[node] += found
            triangles[second] += found
        for second in own:
            marks[second] = 0


@interpreted_up_to(4000)
@kernel
def _peel(
    neighbours: Indices,
    offsets: Indices,
    order: Integers,
    places: Integers,
    firsts: Integers,
    degrees: Integers,
) -> None:
    """Remove the node of the lowest degree, again and again (Batagelj and Zaversnik, 2003).

    ``order`` stays sorted by the remaining degree, each of which begins at its place in ``firsts``.
    The degrees end as core numbers.
    """
    for step in range(len(order)):
        node = order[step]
        for other in neighbours[offsets[node] : offsets[node + 1]]:
            if degrees[other] > degrees[node]:
                front, place = firsts[degrees[other]], places[other]
                order[place], places[order[front]] = order[front], place
                order[front], places[other] = other, front
                firsts[degrees[other]] += 1
                degrees[other] -= 1
