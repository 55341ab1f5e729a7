"""Doses for an outbreak that may begin anywhere.

In a sample of the links that would transmit, a random index case infects its own cluster, so the
mean outbreak is proportional to the sum of the clusters' squared sizes. Taking a node out may split
a cluster, which is slow to find, but putting one back only joins clusters. So many nodes begin
vaccinated, and the dose whose return adds least is given back, again and again.

That cost is the mean over the node's own links, given each sample of the other links. It is known
exactly, which gives the precision of many times as many samples.
"""

from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array, Flags, Floats, Indices, Integers
from ...base.compiling import helper, inlined, is_raised, lean_kernel
from ...base.streams import Key, bits, uniform
from ...networks.adjacency import Adjacency
from ..rows import row_of


class SampledClusters(NamedTuple):
    chances: Adjacency  # undirected; a link's weight is its chance
    key: Key
    parents: Array  # node, sample: minus its cluster's size for a root
    dosed: Flags
    # Scratch.
    links: Indices  # of one node, to those who have no dose
    roots: Indices
    reached: Floats  # root: the chance that one of those links transmits to its cluster


@inlined
def _root(parents: Array, node: Any, sample: int) -> Any:
    root = np.uint64(node)
    while parents[root, sample] >= 0:
        root = np.uint64(parents[root, sample])
    if root != node:
        parents[node, sample] = root
    return root


@helper
def _cost_of_return(clusters: SampledClusters, n_links: int) -> float:
    """The mean rise of the squared sizes, if clusters of size c join with chances q."""
    (_, neighbours, chances), _, parents, _, links, roots, reached = clusters
    cost = 0.0
    for sample in range(parents.shape[1]):
        count, joined, squares = 0, 1.0, 0.0
        for place in range(n_links):
            root = roots[count] = _root(parents, neighbours[links[place]], sample)
            count += reached[root] == 0
            reached[root] += (1 - reached[root]) * chances[links[place]]
        for place in range(count):
            part = -parents[roots[place], sample] * reached[roots[place]]
            joined, squares, reached[roots[place]] = joined + part, squares + part * part, 0
        cost += joined * joined - squares  # (1 + sum q c)^2 - sum (q c)^2
    return float(cost / parents.shape[1])


@helper
def _join(clusters: SampledClusters, node: Any, n_links: int) -> None:
    (_, neighbours, chances), key, parents, _, links, _, _ = clusters
    for place in range(n_links):
        link, coins = links[place], bits(key, links[place])
        for sample in range(parents.shape[1]):
            if uniform(coins, sample) < chances[link]:
                large, small = (
                    _root(parents, node, sample),
                    _root(parents, neighbours[link], sample),
                )
                if parents[large, sample] > parents[small, sample]:
                    large, small = small, large
                if large != small:
                    parents[large, sample] += parents[small, sample]
                    parents[small, sample] = large


@lean_kernel
def give_back(
    clusters: SampledClusters, nodes: Integers, limit: float, costs: Floats, stop: Flags
) -> None:
    """Give back each of these doses that costs at most ``limit``, and note the others' costs."""
    offsets, neighbours, chances = clusters.chances
    for node in nodes:
        if is_raised(stop):
            return
        (begin, end), n_links = row_of(offsets, node), 0
        for link in range(begin, end):
            clusters.links[n_links] = link
            n_links += (not clusters.dosed[neighbours[link]]) & (chances[link] > 0)
        if limit < np.inf:
            costs[node] = _cost_of_return(clusters, n_links)
        if costs[node] <= limit:
            _join(clusters, node, n_links)
            clusters.dosed[node] = False
