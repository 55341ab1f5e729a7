"""The discrete models without quarantine."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from ..kernels.batch import END_TIME, EXTINCTION_TIME, INFECTED, PEAK, PEAK_TIME
from ..kernels.census import CASES, CENSUS_COLUMNS, FREE_POINTS, Census
from ..kernels.generations import Weighing, spread_by_generation
from ..kernels.observers import count_immune
from ..kernels.states import IMMUNE, INFECTIOUS, RECOVERED, SUSCEPTIBLE
from ..kernels.synergy import STRANDS, Resistance, Waiting, cascade, stage_guide
from ..models.contagions import Synergy
from ..models.features import Feature
from ..models.grid import Scenario
from ..models.spreading import Model
from .batches import exposure_counts, halt_above, new_batch, plain_tallies
from .beginning import Start
from .block import Block
from .contagions import NO_RESISTANCE, resistance_of, spreading_links, weighing_of
from .engine import ON_ANY_NETWORK, Engine, Kernel, Output


class Generations(Engine):
    outputs = Output.TRACES | Output.TIMING | Output.CENSUS
    needs = Feature.GENERATIONS | Feature.RECOVERY
    allows = ON_ANY_NETWORK | Feature.BREAKDOWN | Feature.LINK_CHANCES

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        adjacency = spreading_links(block.built, scenario.model)
        rule = self._rule(block, scenario.model)
        return partial(spread_by_generation, adjacency, *rule, exposure_counts(block))

    def _rule(self, block: Block, model: Model) -> tuple[float, Resistance, Weighing | None]:
        return model._strength, NO_RESISTANCE, None

    def census(
        self, block: Block, scenario: Scenario, start: Start, until: float, census: Census
    ) -> Floats:
        batch = new_batch(block, scenario, start)
        groups = (
            census.groups if len(census.groups) else np.zeros(block.prepared.n_nodes, np.uint32)
        )
        sizes, all_tallies = np.bincount(groups), batch.tallies
        immune = np.zeros((len(block.runs), len(sizes)), np.int64)
        if Feature.VACCINATION in scenario.features:
            count_immune(groups, immune, batch)
        for first, trace, tallies in self.traces(block, scenario, start):
            all_tallies[first : first + len(tallies)] = tallies
            borders = np.cumsum([0, *tallies[:, INFECTED]], dtype=np.int64)
            for row, run in enumerate(map(slice, borders, borders[1:]), first):
                cases = trace.times[run].astype(np.int64), groups[trace.nodes[run]]
                _count_run(census, row, *cases, sizes, immune[row], until, all_tallies[row])
        return all_tallies


def _count_run(
    census: Census,
    row: int,
    generations: Integers,
    groups: Indices,
    sizes: Integers,
    immune: Integers,
    until: float,
    tally: Floats,
) -> None:
    """A case is infectious during its own generation, and has recovered by the next."""
    end, times = int(generations.max()) + 1, census.times
    if len(times) == 0:
        census.steps[row] = 2 ** ((end // FREE_POINTS).bit_length())
        times = census.steps[row] * np.arange(FREE_POINTS)
    times = times[: np.searchsorted(times, end) + 1]
    entries = slice(census.offsets[row], census.offsets[row] + len(times))
    census.offsets[row + 1], census.entry_times[entries], census.counts[entries] = (
        entries.stop,
        times,
        0,
    )
    new = np.bincount(generations * len(sizes) + groups, minlength=(end + 1) * len(sizes))
    new = new.reshape(end + 1, len(sizes))
    so_far, now = new.cumsum(axis=0), np.minimum(times, end).astype(np.int64)
    counts = census.counts[entries].reshape(len(times), len(sizes), CENSUS_COLUMNS)
    counts[..., INFECTIOUS], counts[..., RECOVERED] = new[now], (so_far - new)[now]
    counts[..., SUSCEPTIBLE], counts[..., IMMUNE] = sizes - immune - so_far[now], immune
    counts[..., CASES] = (so_far - new * (census.counted == RECOVERED))[now]
    heights = new.sum(axis=1)[: int(min(until, end)) + 1]
    tally[[INFECTED, PEAK, PEAK_TIME, END_TIME]] = (
        heights.sum(),
        heights.max(),
        heights.argmax(),
        end,
    )
    tally[EXTINCTION_TIME] = end if end <= until else math.inf


class ReinforcedGenerations(Generations):
    """With reinforcement. One cascade gives the sizes at every transmissibility."""

    outputs, needs = Output.TALLIES | Generations.outputs, Generations.needs | Feature.REINFORCEMENT
    allows = (Generations.allows | Feature.SHARE_OF_NEIGHBOURS) & ~Feature.WEIGHTS

    def _rule(self, block: Block, model: Model) -> tuple[float, Resistance, Weighing | None]:
        return 0.0, resistance_of(block, [model]), None

    def tallies(
        self, block: Block, curve: Sequence[Scenario], start: Start, limit: int | None
    ) -> Iterable[Floats]:
        prepared, scratch = block.built, block.workspace.array
        n_entries = len(prepared.network._adjacency.neighbours) + 1
        for stages in [curve] if isinstance(curve[0].model, Synergy) else zip(curve):
            resistance = resistance_of(block, [scenario.model for scenario in stages])
            waiting = Waiting(
                exposure_counts(block),
                scratch("waiting", n_entries, np.uint32),
                scratch("earlier", n_entries, np.int32),
                np.empty((len(stages) + 1) * STRANDS, np.int64),
                stage_guide(resistance.plain),
            )
            batch = new_batch(block, stages[0], start, halt=halt_above(limit))
            sizes = np.empty((len(block.runs), len(stages)))
            cascade(prepared.network._adjacency, resistance, waiting, sizes, batch)
            block.workspace.check()
            yield from plain_tallies(sizes.T, batch.tallies)


class WeightedThresholds(Generations):
    """The cascade counts exposures, so it cannot add up their weights."""

    outputs, needs = (
        ReinforcedGenerations.outputs,
        ReinforcedGenerations.needs | Feature.SHARE_OF_NEIGHBOURS | Feature.WEIGHTS,
    )

    def _rule(self, block: Block, model: Model) -> tuple[float, Resistance, Weighing | None]:
        return 0.0, NO_RESISTANCE, weighing_of(block, model)

    def tallies(
        self, block: Block, curve: Sequence[Scenario], start: Start, limit: int | None
    ) -> Iterable[Floats]:
        made = super().tallies(block, curve, start, limit)
        return (plain_tallies(tallies[:, INFECTED], tallies) for tallies in made)
