"""Ways to propose whom to vaccinate. Each gives some lists of nodes, the most useful first."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ...base.arrays import Floats, Integers
from ...base.streams import stream_key
from ...kernels.choosing.clusters import SampledClusters, give_back
from ...networks.adjacency import Adjacency
from ..block import Block
from .link_model import LinkModel
from .question import WORK, NodeQuestion

_FEWEST_SAMPLES, _MOST_SAMPLES, _MOST_PASSES = 8, 128, 6
#: Beyond this many doses, several are given in each step.
MOST_STEPS = 16


def by_clusters(
    block: Block, question: NodeQuestion, model: LinkModel, steepness: int
) -> Iterator[Integers]:
    """Vaccinate all and give doses back. Then vaccinate some more again, and give as many back.

    The result turns on who is tried first, and the ``steepness`` varies that.
    """
    chances, n, n_nodes = _both_ways(block, model.chances), question.n, len(model.immune)
    expected = np.bincount(chances.sources(), chances.weights, n_nodes)
    size = len(chances.neighbours) + n_nodes
    n_samples = int(np.clip(WORK / 4 / size, _FEWEST_SAMPLES, _MOST_SAMPLES))
    n_samples = 1 if np.isin(chances.weights, (0, 1)).all() else n_samples
    rng, dosed = np.random.default_rng([int(block.key), steepness]), question.order
    for turn in range(int(np.clip(WORK / size / (n_samples + 8), 1, _MOST_PASSES))):
        clusters = SampledClusters(
            chances,
            stream_key(int(block.key), steepness, turn),
            np.full((n_nodes, n_samples), -1, np.int32),
            np.ones(n_nodes, bool),
            np.empty(n_nodes + 1, np.uint32),
            np.empty(n_nodes + 1, np.uint32),
            np.zeros(n_nodes),
        )
        guesses = (1.0 + expected) ** steepness
        free = np.flatnonzero(~question.mask(dosed))
        give_back(clusters, free, np.inf, guesses, block.workspace.stop)
        chosen = _order_of_return(block, clusters, dosed, guesses)[:n]
        if turn == 0:
            yield chosen
        dosed = np.append(chosen, question.best(expected * rng.random(n_nodes) ** 2, n, chosen))
    yield chosen


def _both_ways(block: Block, chances: Adjacency) -> Adjacency:
    """Clusters know no direction, so a pair gets a mean of its two chances."""
    offsets, neighbours, weights = chances
    matrix = csr_array((weights, neighbours, offsets), shape=(len(offsets) - 1,) * 2)
    both = (matrix + matrix.T) / 2 if block.built.network.directed else (matrix * matrix.T).sqrt()
    return Adjacency(both.indptr.astype(np.uint32), both.indices.astype(np.uint32), both.data)


def _order_of_return(
    block: Block, clusters: SampledClusters, dosed: Integers, costs: Floats
) -> Integers:
    """The last comes first. A cost is worked out again only when it seems among the lowest."""
    returned = []
    while len(dosed):
        block.workspace.check()
        count, known = len(dosed) // 40 + 1, np.append(costs[dosed], np.inf)
        lowest = np.argpartition(known, count)
        tried = dosed[lowest[:count]]
        give_back(clusters, tried, known[lowest[count]], costs, block.workspace.stop)
        returned.append(tried[~clusters.dosed[tried]])
        dosed = dosed[clusters.dosed[dosed]]
    return np.concatenate(returned)[::-1]


def by_savings(
    block: Block, question: NodeQuestion, model: LinkModel, opening: str
) -> Iterator[Integers]:
    """Give each dose where it saves the most, and then offer each for exchange.

    That alone misses nodes that help only together, so there are several openings: the "hubs",
    the "ring" around the known cases, and "thinned" samples. In those, random nodes stand in for
    the doses to come, so that one of two parallel bridges is often the only one.
    """
    chosen, steps = question.order[: question.n].copy(), _steps(question.n)
    work = WORK / 2 / len(steps)
    if opening != "hubs":
        from_case = question.mask(model.cases.nodes)[model.chances.sources()]
        in_ring = question.mask(model.chances.neighbours[from_case]) & (opening == "ring")
        for step in steps:
            thinning = 0.5 * (1 - (step[-1] + 1) / question.n) * (opening == "thinned")
            savings = model.savings(block, chosen[: step[0]], work, thinning)[0]
            savings += in_ring * (savings.max() + 1)
            chosen[step] = question.best(savings, len(step), chosen[: step[0]])
        yield chosen.copy()
    worth = np.zeros(question.n)
    for step in steps[::-1]:
        savings = model.savings(block, others := np.delete(chosen, step), work)[0]
        chosen[step] = question.best(savings, len(step), others)
        worth[step] = savings[chosen[step]]
    yield chosen[np.argsort(-worth, kind="stable")]


def by_real_runs(block: Block, question: NodeQuestion, _model: LinkModel) -> Iterator[Integers]:
    """Those who pass the most infections on in the real model, given the doses so far."""
    chosen, steps = question.order[:0], _steps(question.n)
    for step in steps:
        passed_on = question.trial(block, chosen, WORK / 2 / len(steps)).passed_on
        chosen = np.append(chosen, question.best(passed_on, len(step), chosen))
    yield chosen


def _steps(n: int) -> list[Integers]:
    return np.array_split(np.arange(n), min(n, MOST_STEPS))
