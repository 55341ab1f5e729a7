"""The exact mean outbreak for every set of doses or seeds, on networks of a dozen nodes."""

from itertools import combinations, product

import numpy as np


def _worlds(options):
    """Every combination of the options, each a mapping of values to chances, and its chance."""
    values = np.array(list(product(*options)))
    return values, np.prod(list(product(*(option.values() for option in options))), axis=1)


def percolation(graph, chances):
    """From the cases and the doses to the mean number infected. ``chances`` follow the links.

    In an undirected graph a link is tried in at most one direction, so one coin serves both.
    """
    is_open, weights = _worlds([{True: chance, False: 1 - chance} for chance in chances])
    arcs = [(a, b, is_open[:, link].copy()) for link, (a, b) in enumerate(graph.edges)]
    arcs += [] if graph.is_directed() else [(b, a, coins) for a, b, coins in arcs]

    def mean_size(cases, dosed):
        ill, before = np.zeros((len(graph), len(weights)), bool), -1
        ill[list(cases)] = True
        while before < (before := np.count_nonzero(ill)):
            for source, target, coins in arcs:
                ill[target] |= ill[source] & coins & (target not in dosed)
        return ill.sum(axis=0) @ weights

    return mean_size


def certain_boost(graph, transmissibility):
    """The same for synergy in which a second exposure always infects."""
    needed, weights = _worlds([{1: transmissibility, 2: 1 - transmissibility}] * len(graph))
    links = np.array([[b in graph[a] for b in range(len(graph))] for a in range(len(graph))], float)

    def mean_size(cases, dosed):
        ill, before = np.zeros(needed.shape, bool), -1
        ill[:, list(cases)] = True
        while before < (before := np.count_nonzero(ill)):
            ill |= ill @ links >= needed
            ill[:, list(dosed)] = False
        return ill.sum(axis=1) @ weights

    return mean_size


def all_sets(mean_size, n_nodes, n, aim="vaccinate", start=None):
    """The mean number infected with each set. By default anyone without a dose may begin."""

    def value(chosen):
        if aim == "seed":
            return mean_size(chosen, ())
        starts = [start] if start else [[node] for node in range(n_nodes) if node not in chosen]
        return np.mean([mean_size(cases, chosen) for cases in starts])

    nodes = [node for node in range(n_nodes) if node not in (start or ())]
    return {frozenset(chosen): value(chosen) for chosen in combinations(nodes, n)}
