"""Ways to propose whom to start from. Each gives some lists of nodes, the most useful first."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from ...base.arrays import Integers
from ...base.streams import stream_key
from ...kernels.choosing.reinforcement import Cascades, try_seeds
from ...kernels.choosing.searches import list_sources
from ...networks.adjacency import build_adjacency
from ..block import Block
from ..contagions import NO_RESISTANCE, resistance_of, weighing_of
from .link_model import LinkModel
from .question import WORK, NodeQuestion

_SETS_A_NODE, _FEWEST_SETS, _MOST_ENTRIES = 80, 10**5, 2**24
_MOST_TRIED, _MOST_SAMPLES = 1000, 256


def by_sources(block: Block, question: NodeQuestion, model: LinkModel) -> Iterator[Integers]:
    """Take the node that would reach the most targets which no seed so far reaches.

    Later seeds add less and need more samples, which the earlier seeds also make cheaper. So
    further sets are drawn whenever the seeds have grown fourfold.
    """
    n, n_nodes, (_, targets, chances) = question.n, len(model.immune), model.chances
    backwards = build_adjacency(targets, model.chances.sources(), n_nodes, chances, True)[0]
    stages = sorted({-(-n // 4**power) for power in range(n.bit_length())})
    most_sets, room = max(_FEWEST_SETS, _SETS_A_NODE * n_nodes), n_nodes + _MOST_ENTRIES
    offsets, nodes = np.empty(min(most_sets, room) + 2, np.int32), np.empty(room, np.uint32)
    sets, chosen = csr_array((0, n_nodes), dtype=bool), list[int]()
    for goal in stages:
        key, seeded = stream_key(int(block.key), goal), question.mask(np.array(chosen, int))
        limits = len(offsets) - 2, int(WORK * (0.15 + 0.5 * goal / n) * (1 + n_nodes / 2e5))
        scratch = np.zeros(n_nodes, bool), offsets, nodes, block.workspace.stop
        count = list_sources(backwards, seeded, key, limits, *scratch)
        drawn = np.ones(offsets[count], bool), nodes[: offsets[count]], offsets[: count + 1]
        sets = vstack([sets, csr_array(drawn, shape=(count, n_nodes))], "csr")
        by_node, is_open = sets.tocsc(), np.ones(sets.shape[0], bool)
        covers = np.diff(by_node.indptr).astype(np.int64)
        while len(chosen) < goal:
            block.workspace.check()
            chosen.append(node := question.order[covers[question.order].argmax()])
            own = by_node.indices[by_node.indptr[node] : by_node.indptr[node + 1]]
            np.subtract.at(covers, sets[own[is_open[own]]].indices, 1)
            covers[node], is_open[own] = -1, False
        sets = sets[is_open]
        question = replace(question, order=question.order[~np.isin(question.order, chosen)])
    yield np.array(chosen)


def by_cascades(
    block: Block, question: NodeQuestion, model: LinkModel, largest_group: int
) -> Iterator[Integers]:
    """Add the group of seeds that gains the most for its size, under the real reinforcement.

    One seed alone may gain nothing. So each of the best-connected is also tried together with
    those who share the most neighbours with it.
    """
    network, n, tried = block.built.network, question.n, question.order[:_MOST_TRIED]
    disease, links = question.scenario.model, network._adjacency
    room, weighs = len(links.neighbours) + network.n_nodes + 1, network._weighted
    n_samples = 1 if disease._is_certain else int(np.clip(WORK / 30 / room, 4, _MOST_SAMPLES))
    cascades = Cascades(
        links,
        NO_RESISTANCE if weighs else resistance_of(block, [disease]),
        block.key,
        np.tile(np.where(model.immune, np.inf, 0), (n_samples, 1)),
        np.empty(room, np.uint32),
        np.empty(room, np.uint32),
        np.empty(room),
    )
    attempt = partial(try_seeds, cascades, weighing_of(block, disease).needed if weighs else None)
    rows = network.to_scipy()[tried]
    shared = (rows @ rows.T).toarray()
    np.fill_diagonal(shared, np.inf)
    teams = tried[np.argsort(-shared, kind="stable")[:, :largest_group]]
    gains, chosen = np.zeros(teams.shape[::-1]), tried[:0]
    stop, work = block.workspace.stop, int(2 * WORK / n / largest_group)
    while len(chosen) < n:
        best, best_gain = question.best(network.degrees, 1, chosen), 0.0
        for size, known in enumerate(gains[: n - len(chosen)], 1):
            order = np.argsort(-known, kind="stable")
            fresh, groups = np.full(len(order), np.nan), teams[order, :size].copy()
            attempt(groups, False, work, fresh, stop)
            block.workspace.check()
            known[order] = np.where(np.isnan(fresh), known[order], fresh)
            if np.nanmax(fresh) / size > best_gain:
                best, best_gain = groups[np.nanargmax(fresh)], np.nanmax(fresh) / size
        attempt(best[None], True, work, np.zeros(1), stop)
        chosen = np.append(chosen, best[~np.isin(best, chosen)])
    yield chosen
