"""SI, SIR and SEIR in time, where no measure responds to cases."""

import math
from functools import cache, partial

import numpy as np

from ..base.arrays import Array, Floats
from ..kernels.batch import OUTLASTED, Batch
from ..kernels.census import CENSUS_COLUMNS, FREE_POINTS, Census
from ..kernels.clocks import FIXED, Span
from ..kernels.paths import tables
from ..kernels.paths.search import spread_by_paths
from ..models.features import Feature
from ..models.grid import Scenario
from ..networks.network import Network
from .agendas import with_agenda
from .batches import new_batch
from .beginning import Start
from .block import Block
from .censuses import NO_CENSUS
from .engine import ON_ANY_NETWORK, Engine, Kernel, Output
from .links import lower_links
from .translation import span

#: A bucket is as wide as the time in which a typical case makes this many attempts.
_ATTEMPTS_IN_A_BUCKET = 2.0
_CELLS_A_TIME = 4  # of the guide to the census's times


class ShortestPaths(Engine):
    outputs = Output.TALLIES | Output.TRACES | Output.TIMING | Output.CENSUS
    needs = Feature.CONTINUOUS_TIME
    allows = ON_ANY_NETWORK | Feature.LATENCY | Feature.RECOVERY | Feature.DISTANCING
    allows |= Feature.TIMED_CONTACTS
    keeps_to_until = True

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        return _prepared(block, scenario, until, NO_CENSUS)

    def census(
        self, block: Block, scenario: Scenario, start: Start, until: float, census: Census
    ) -> Floats:
        batch = new_batch(block, scenario, start)
        _prepared(block, scenario, until, census)(batch)
        block.workspace.check()
        return batch.tallies


def courses_of(block: Block, scenario: Scenario, count: int) -> list[Floats]:
    """After a run that kept its state: when its cases enter each state after their first."""
    model = scenario.model
    names = ["onsets" if span(model._latent).scale else "trace times"] * model._has(Feature.LATENCY)
    names += ["recoveries"] * model._has(Feature.RECOVERY)
    return [block.workspace.array(name, count, np.float64) for name in names]


def _prepared(block: Block, scenario: Scenario, until: float, census: Census) -> Kernel:
    """All that batches share is set up once, since it would outweigh a few short runs."""
    prepared, model, scratch = block.built, scenario.model, block.workspace.array
    links, latent = lower_links(block, scenario.controls), span(model._latent)
    offset = 0.0
    if links.timelines is None and not len(links.windows.ends) and model._rate:
        strength = prepared.kept("typical strength", partial(_typical_strength, prepared.network))
        width = _ATTEMPTS_IN_A_BUCKET / (model._rate * strength)
        offset = 2.0 ** min(900, max(-900, round(math.log2(width)))) * tables.WIDTHS_IN_OFFSET
    n_offers, n_points = tables.LINKS_AT_ONCE + prepared.max_degree + 4, len(census.times)
    n_bins = 1 + max(tables.MOST_PEAK_BINS, FREE_POINTS, n_points)
    cell = (min(census.times[-1], 1e300) or 1.0) / (_CELLS_A_TIME * n_points) if n_points else 1.0
    guide = np.searchsorted(census.times, 0.999999 * cell * np.arange(_CELLS_A_TIME * n_points + 2))

    @cache
    def search_for(n_cases: int) -> partial[tables.PathSearch]:
        return partial(
            tables.PathSearch,
            links,
            model._rate,
            latent,
            span(model._infectious) if model._has(Feature.RECOVERY) else Span(FIXED, math.inf, 0.0),
            until,
            offset,
            guide,
            float(cell),
            scratch("path run", 1, tables.RUN),
            scratch("earliest", prepared.n_nodes, np.uint64, tables.UNREACHED),
            scratch("onsets", n_cases if latent.scale else 0, np.float64),
            scratch("recoveries", n_cases, np.float64),
            scratch("case keys", tables.CASES_AT_ONCE, np.uint64),
            scratch("offered links", n_offers, np.uint32),
            scratch("offer owners", n_offers, np.uint32),
            scratch("offer codes", n_offers, np.uint64),
            scratch("attempts", n_offers, np.float64),
            scratch("chosen offers", n_offers // 64 + 1, np.uint64),
            scratch("bins", 3 * n_bins, np.int32).reshape(n_bins, 3),
            scratch("marks", 8 * (n_bins // 8 + 1), np.uint8),
            np.zeros(CENSUS_COLUMNS, np.int64),
        )

    def kernel(batch: Batch) -> int:
        def run(agenda: Array, chunks: Array, _growths: int) -> int:
            search = search_for(len(batch.trace.nodes))(agenda, chunks)
            return spread_by_paths(search, census, batch)

        made = with_agenda(block, batch, run)
        block.outlasted.append((int(batch.tallies[:made, OUTLASTED].sum()), made))
        return made

    return kernel


def _typical_strength(network: Network) -> float:
    """The summed weight of a node's links, for a node that is reached over a random link."""
    adjacency = network._adjacency
    strengths = network.degrees.astype(np.float64)
    if len(adjacency.weights):
        strengths = np.bincount(adjacency.sources(), adjacency.weights).astype(np.float64)
    largest = strengths.max(initial=0)
    return (
        float(np.sum((strengths / largest) * strengths) / np.sum(strengths / largest))
        if largest
        else 1.0
    )
