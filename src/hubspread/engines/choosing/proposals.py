"""Which ways of proposing nodes suit a question."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...base.arrays import Integers
from ...models.features import Feature
from ...models.starts import RandomNodes
from ..block import Arrays, Block
from ..prepared import PreparedNetwork
from . import doses, seeds
from .link_model import LinkModel, is_percolation, link_model
from .question import NodeQuestion


def ways_for(
    prepared: PreparedNetwork, question: NodeQuestion
) -> list[Callable[[Block, NodeQuestion, LinkModel], Iterator[Integers]]]:
    if question.start is None:
        sizes = (1, 2, 4) if question.scenario.model._has(Feature.REINFORCEMENT) else ()
        groups = [size for size in sizes if size < 2 * question.n]
        return [seeds.by_sources, *(partial(seeds.by_cascades, largest_group=x) for x in groups)]
    openings = ["thinned", "hubs"]
    if question.start != RandomNodes():
        openings += ["ring", "plain"]
    elif question.n > doses.MOST_STEPS and not prepared.network.directed:
        openings = []  # clusters stand for every index case at once, and so do better
    return [
        *(partial(doses.by_clusters, steepness=steepness) for steepness in (2, 1)),
        *(partial(doses.by_savings, opening=opening) for opening in openings),
        *([] if is_percolation(prepared, question) else [doses.by_real_runs]),
    ]


def propose(question: NodeQuestion, block: Block) -> Arrays:
    """The lists from the ways whose numbers are the block's runs, so that threads share them."""
    ways = ways_for(block.built, question)
    model = block.built.kept(
        ("link model", question.scenario), partial(link_model, block, question)
    )
    lists = [nodes for number in block.runs for nodes in ways[number](block, question, model)]
    return {"lists": np.array(lists, np.int64)}
