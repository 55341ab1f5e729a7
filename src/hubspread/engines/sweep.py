"""A discrete SIR curve from every index case at once."""

from collections.abc import Sequence

import numpy as np

from ..kernels import sweep
from ..kernels.histogram import bin_edges
from ..models.features import Feature
from ..models.grid import Scenario
from .batches import new_batch, plain_tallies
from .beginning import Start
from .block import Block
from .engine import Engine, Output, SweptCurve


class UnionFindSweeps(Engine):
    outputs, needs = Output.SWEEPS, Feature.GENERATIONS | Feature.RECOVERY
    allows = Feature.WEIGHTS | Feature.VACCINATION

    def sweeps(
        self, block: Block, curve: Sequence[Scenario], start: Start, largest_minor: int
    ) -> SweptCurve:
        prepared, scratch = block.built, block.workspace.array
        rising = np.array([*(scenario.model._strength for scenario in curve), 2.0])
        n_links, n_bins = prepared.network.n_links, len(bin_edges(prepared.n_nodes)) - 1
        plan = sweep.Sweep(
            *prepared.links,
            rising,
            np.searchsorted(rising, np.arange(sweep.GUIDE_SIZE + 1) / sweep.GUIDE_SIZE, "right"),
            largest_minor,
            scratch("stages", n_links, np.uint32),
            np.empty(len(rising), np.int64),
            scratch("pairs", 2 * n_links, np.uint32).reshape(n_links, 2),
            scratch("parents", prepared.n_nodes, np.int32),
            np.empty(n_bins, np.int64),
        )
        batch = new_batch(block, curve[0], start)
        means = np.empty((len(block.runs), len(curve), sweep.CURVE_COLUMNS))
        histograms = np.zeros((len(curve), n_bins))
        sweep.sweep_links(plan, means, histograms, batch)
        block.workspace.check()
        tallies = plain_tallies(means[..., sweep.MEAN_SIZE], batch.tallies[:, None])
        major = means[..., sweep.MAJOR_SHARE], means[..., sweep.MAJOR_MASS]
        return SweptCurve(tallies, *major, means[..., sweep.MEAN_SIZE :], histograms)
