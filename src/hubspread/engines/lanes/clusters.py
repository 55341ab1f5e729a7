"""The outbreak from every index case, 256 runs in a pass."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...kernels.batch import VACCINATED
from ...kernels.lanes.clusters import Clusters, note_clusters
from ...kernels.lanes.coins import LANES
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.starts import RandomNodes
from ..batches import new_batch
from ..beginning import Start
from ..block import Block
from ..engine import Output
from .passes import passes_of
from .sizes import SizeLanes, contagion_of, lane_sizes, spread_pass, toss_pass, varies


class ClusterLanes(SizeLanes):
    """Each link must transmit both ways alike, and the same nodes be immune in every run."""

    outputs, allows = Output.RISKS, SizeLanes.allows & ~Feature.DIRECTION

    def suits(self, block: Block, output: Output, points: Sequence[Scenario], start: Start) -> bool:
        return not any(
            varies(contagion_of(point)) or len(new_batch(block, point, start).campaign.schemes)
            for point in points
        )

    def risks(self, block: Block, scenario: Scenario, sizes: Floats, risks: Floats) -> None:
        prepared, scratch = block.built, block.workspace.array
        n_nodes, n_links = prepared.n_nodes, prepared.network.n_links
        batch, by_place = new_batch(block, scenario, RandomNodes()), np.zeros_like(sizes)
        immune = batch.campaign.listed
        degrees = np.array(prepared.network.degrees, np.int64)
        degrees[immune] = -1
        batch = batch._replace(named=np.array([degrees.argmax()], np.uint32), n_random=0)
        outside = scratch("outside links", n_links // 8 + 1, np.uint64)
        clusters = Clusters(
            outside.view(np.uint8),
            outside,
            scratch("in hub's cluster", n_nodes, np.uint8),
            scratch("parents", n_nodes, np.int32),
            scratch("joined", n_links, np.uint32),
            scratch("reach", n_nodes, np.uint32),
        )
        for used, part in passes_of(batch, LANES):
            layout, lanes = toss_pass(block, contagion_of(scenario), part)
            spread_pass(block, layout, lanes, part)
            reached, coins = lanes.values.view(np.uint8), lanes.links.view(np.uint8)
            in_use, hub_sizes = (used.start, used.stop), lane_sizes(lanes)
            note_clusters(layout, reached, coins, hub_sizes, in_use, clusters, by_place, part.stop)
            block.workspace.check()
        sizes += by_place[:, layout.places]
        if risks.size:  # a node is infected by any index case in its cluster
            risks += sizes / (n_nodes - batch.tallies[0, VACCINATED]) ** np.array([[1], [2]])
            risks[:, immune] = 0
