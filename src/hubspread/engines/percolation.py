"""Final sizes, where no measure acts during the outbreak."""

import math
from functools import partial

from ..kernels.percolation import percolate
from ..models.features import Feature
from ..models.grid import Scenario
from .block import Block
from .contagions import spreading_links
from .engine import ON_ANY_NETWORK, Engine, Kernel, Output
from .translation import span


class Percolation(Engine):
    outputs, needs = Output.TALLIES, Feature.RECOVERY
    # Latency changes only when people are infected, and a ring needs a detected case.
    allows = ON_ANY_NETWORK | Feature.GENERATIONS | Feature.CONTINUOUS_TIME
    allows |= Feature.LATENCY | Feature.LINK_CHANCES

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        model, adjacency = scenario.model, spreading_links(block.built, scenario.model)
        return partial(percolate, adjacency, model._rate, span(model._infectious))
