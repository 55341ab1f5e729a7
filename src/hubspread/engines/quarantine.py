"""Discrete SIR under prompt quarantine."""

import math
from functools import partial

import numpy as np

from ..kernels import pool
from ..kernels.quarantine import spread_under_quarantine
from ..models.features import Feature
from ..models.grid import Scenario
from .block import Block
from .contagions import spreading_links
from .engine import ON_ANY_NETWORK, Engine, Kernel, Output


class PromptQuarantine(Engine):
    outputs = Output.TALLIES | Output.TRACES
    needs = Feature.GENERATIONS | Feature.RECOVERY | Feature.DETECTION
    allows = ON_ANY_NETWORK | Feature.LINK_CHANCES

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        network, scratch = block.built.network, block.workspace.array
        return partial(
            spread_under_quarantine,
            spreading_links(block.built, scenario.model),
            network._contacts,
            scenario.model._strength,
            scenario.controls.detection,
            scratch("pool", network.n_nodes + 1, np.uint64),
            scratch("sample", pool.SAMPLE_SIZE, np.uint64),
        )
