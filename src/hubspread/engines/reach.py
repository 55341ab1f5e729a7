"""The outbreak from every index case at once, where no measure acts during the outbreak."""

import math

import numpy as np

from ..base.arrays import Floats
from ..kernels import reach
from ..kernels.clocks import FIXED, Span
from ..kernels.vaccination import BY_DRAWS
from ..models.features import PLAIN, Feature
from ..models.grid import Scenario
from ..models.starts import RandomNodes
from ..networks.adjacency import Adjacency
from .batches import new_batch
from .block import Block
from .contagions import spreading_links
from .engine import Engine, Output
from .percolation import Percolation
from .translation import span


class EveryIndexCase(Engine):
    outputs, needs, allows = Output.RISKS, PLAIN, Percolation.needs | Percolation.allows

    def risks(self, block: Block, scenario: Scenario, sizes: Floats, risks: Floats) -> None:
        prepared, scratch, model = block.built, block.workspace.array, scenario.model
        adjacency, n_nodes = spreading_links(prepared, model), prepared.n_nodes

        def links(name: str) -> Adjacency:
            ends = scratch(name, len(adjacency.neighbours) + 1, np.uint32)
            return Adjacency(scratch(f"{name} offsets", n_nodes + 1, np.uint32), ends, np.empty(0))

        work = reach.Reach(
            prepared.kept(
                "hubs first", lambda: np.argsort(-prepared.network.degrees).astype(np.uint32)
            ),
            links("forwards"),
            links("backwards"),
            scratch("seen", n_nodes, np.uint8),
            scratch("found", n_nodes + 1, np.uint32),
            scratch("upstream", n_nodes, np.uint32),
            scratch("immune", n_nodes, np.uint8),
            scratch("reach", n_nodes, np.uint32),
            scratch("reach if spared", n_nodes, np.uint32),
        )
        batch = new_batch(block, scenario, RandomNodes())
        campaign = batch.campaign
        assert len(campaign.schemes) <= 1  # see `Engine.risks`
        doses = campaign.doses + (campaign.schemes != BY_DRAWS)  # a draw is not made again
        one_more = batch._replace(
            n_random=0, campaign=campaign._replace(doses=doses, most=campaign.most + 1)
        )
        recovers = model._has(Feature.RECOVERY)
        period = span(model._infectious) if recovers else Span(FIXED, math.inf, 0.0)
        reach.reach_from_all(adjacency, model._rate, period, work, sizes, risks, batch, one_more)
        block.workspace.check()
