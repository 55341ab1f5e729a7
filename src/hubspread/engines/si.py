"""SI where all links are alike."""

import math
from functools import partial

import numpy as np

from ..kernels import pool
from ..kernels.si import spread_si
from ..models.features import Feature
from ..models.grid import Scenario
from .block import Block
from .engine import Engine, Kernel, Output
from .schedule import windows


class BoundaryPool(Engine):
    outputs, needs = Output.TRACES | Output.TIMING, Feature.CONTINUOUS_TIME
    allows = Feature.VACCINATION | Feature.DISTANCING
    counts_links = True

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        network, scratch = block.built.network, block.workspace.array
        links = scratch("pool", network.n_links + 1, np.uint64)
        sample = scratch("sample", pool.SAMPLE_SIZE, np.uint64)
        clock = scenario.model._rate, windows(scenario.controls, block)
        return partial(spread_si, network._adjacency, *clock, links, sample)
