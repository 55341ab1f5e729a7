"""Final sizes: what a block computes, and the estimates made from all blocks."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...base.arrays import Array, Floats
from ...engines.batches import plain_tallies
from ...engines.beginning import Start, is_random
from ...engines.block import Arrays, Block
from ...engines.engine import Output
from ...engines.lanes.choice import features_in
from ...engines.prepared import features_of
from ...engines.present import Present
from ...engines.table import can_give, choose
from ...kernels import batch as tally
from ...kernels.histogram import bin_edges
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.starts import RandomNodes
from ...networks.groups import NodeGroups
from ...results.intervals import unless_unanimous, widest_gap
from ...results.major import largest_minor
from ...results.moments import Moments
from ...runs.ensemble import Ensemble

# A sample's columns: these, then whether the outbreak was major, its size if it was, and the
# sum of those two, whose variance yields their covariance. Further costs come last.
_MEANS = "infected", "removed", "isolated", "vaccinated", "quarantine_time"
_MAJOR, _MAJOR_MASS, _BOTH = range(5, 8)
COSTS = "quarantine_time", "tests", "doses", "quarantine_time_well"
_COLUMNS = *_MEANS, "outbreak_probability", "", "", *COSTS[1:]
#: Of the moments of the size that are kept for each network, or else for each batch of runs.
ORDERS, _BATCHES = np.arange(1, 5), 32


def can_sweep(ensemble: Ensemble, scenario: Scenario) -> bool:
    """Whether one sweep stands for runs from every index case."""
    features = features_of(ensemble.source) | scenario.features
    return ensemble.start == RandomNodes() and can_give(Output.SWEEPS, features)


@dataclass(frozen=True)
class SizeStudy:
    scenarios: list[Scenario]
    swept: list[bool]  # for each scenario
    start: Start
    n_nodes: int
    major: float
    major_by: str
    only_probability: bool = False  # a run may then stop as soon as it is major
    groups: NodeGroups | None = None  # each grid point then has a further row for each group

    @cached_property
    def edges(self) -> Array:
        """Of the bins of size. An outbreak under way may infect nobody else."""
        edges = bin_edges(self.n_nodes)
        return np.append(0, edges) if isinstance(self.start, Present) else edges

    @cached_property
    def _cut(self) -> int:
        return largest_minor(self.major, self.n_nodes)

    @cached_property
    def _curves(self) -> list[list[int]]:
        """Scenarios that differ only in their rate or transmissibility, in its rising order."""
        curves: dict[object, list[int]] = {}
        for index, point in sorted(enumerate(self.scenarios), key=lambda at: at[1].model._strength):
            rest = [getattr(point.model, field.name) for field in fields(point.model)[1:]]
            curves.setdefault((*rest, point.measures, self.swept[index]), []).append(index)
        lasts = [scenario.controls.holds_for_good for scenario in self.scenarios]
        return sorted(curves.values(), key=lambda curve: lasts[curve[0]])

    @property
    def run_bytes(self) -> int:
        """The tallies and samples of a whole curve, or of all groups, may be held at once."""
        n_rows = 1 + self._n_groups if self.groups else max(map(len, self._curves))
        return 8 * (tally.TALLY_COLUMNS + 3 * len(_COLUMNS)) * n_rows

    def __call__(self, block: Block) -> Arrays:
        block, edges = block.comparing(), self.edges
        limit = self._cut if self.only_probability and self.major_by == "infected" else None
        n_rows = len(self.scenarios) * (1 + self._n_groups)
        mean, squares = np.empty((2, n_rows, len(_COLUMNS)))
        histogram = np.zeros((len(self.scenarios), len(edges) - 1))
        powers = np.empty((len(block.runs), len(self.scenarios), len(ORDERS)))
        features_of_point = features_in(block, Output.TALLIES, self.scenarios, self.start)
        for curve in self._curves:
            scenarios = [self.scenarios[index] for index in curve]
            features = features_of_point[curve[0]]
            if self.swept[curve[0]]:
                engine = choose(Output.SWEEPS, features)
                swept = engine.sweeps(block, scenarios, self.start, self._cut)
                histogram[curve], powers[:, curve] = swept.histograms, swept.size_moments
                samples = self._samples(swept.tallies, swept.major_shares, swept.major_masses)
                moments = Moments.of(samples)
                mean[curve], squares[curve] = moments.mean, moments.squares
                continue
            made = self._tallies(block, scenarios, features, limit)
            for index, (tallies, by_group) in zip(curve, made, strict=True):
                bins = np.searchsorted(edges, tallies[:, tally.INFECTED].astype(int), "right") - 1
                histogram[index] = np.bincount(bins, minlength=len(edges) - 1)
                powers[:, index] = np.vander(tallies[:, tally.INFECTED], 5, increasing=True)[:, 1:]
                size = tallies[:, _MEANS.index(self.major_by)]
                major = size > self._cut
                moments = Moments.of(self._samples(tallies, major, major * size))
                mean[index], squares[index] = moments.mean, moments.squares
                if by_group is not None:
                    first = len(self.scenarios) + index * self._n_groups
                    rows, majors = slice(first, first + self._n_groups), major[:, None]
                    samples = self._samples(plain_tallies(by_group), majors, majors * by_group)
                    moments = Moments.of(samples)
                    mean[rows], squares[rows] = moments.mean, moments.squares
        sums = _sums_by_batch(powers)
        return {"mean": mean, "squares": squares, "histogram": histogram, "powers": sums}

    @property
    def _n_groups(self) -> int:
        return len(self.groups.names) if self.groups else 0

    def _tallies(
        self, block: Block, curve: list[Scenario], features: Feature, limit: int | None
    ) -> Iterator[tuple[Floats, Floats | None]]:
        """Each run's tally, and its size if all nodes were infected as often as each group's."""
        if self.groups is None:
            made = choose(Output.TALLIES, features).tallies(block, curve, self.start, limit)
            yield from ((tallies, None) for tallies in made)
            return
        engine, (_, codes, sizes) = choose(Output.TRACES, features), self.groups
        for scenario in curve:
            all_tallies, counts = [], []
            for _, trace, tallies in engine.traces(block, scenario, self.start):
                runs = np.repeat(np.arange(len(tallies)), tallies[:, tally.INFECTED].astype(int))
                cells = runs * len(sizes) + codes[trace.nodes[: len(runs)]]
                counts.append(np.bincount(cells, minlength=len(tallies) * len(sizes)))
                all_tallies.append(tallies)
            by_group = np.concatenate(counts).reshape(-1, len(sizes)) / sizes * self.n_nodes
            tallies = np.concatenate(all_tallies)
            if scenario.model._has(Feature.GENERATIONS) and not scenario.controls.holds:
                # The kernels that are made for their traces leave this out.
                tallies[:, tally.REMOVED] = tallies[:, tally.INFECTED]
            yield tallies, by_group

    def _samples(self, tallies: Floats, major: Array, major_mass: Floats) -> Floats:
        samples = np.zeros((*tallies.shape[:-1], len(_COLUMNS)))
        samples[..., : len(_MEANS)], samples[..., _MAJOR_MASS] = (
            tallies[..., : len(_MEANS)],
            major_mass,
        )
        samples[..., _BOTH + 1 :] = tallies[..., tally.TESTS : tally.WELL_TIME + 1]
        samples[..., _COLUMNS.index("doses")] += tallies[..., tally.VACCINATED]
        samples /= self.n_nodes
        samples[..., _MAJOR], samples[..., _BOTH] = major, major + samples[..., _MAJOR_MASS]
        return samples

    def estimate(self, results: Iterable[tuple[int, range, Arrays]]) -> Arrays:
        """Means and standard errors. Over several networks, each network's mean is one sample."""
        over_networks, pooled, histogram = Moments(), Moments(), np.zeros(())
        by_network = []
        for _, blocks in itertools.groupby(results, key=lambda result: result[0]):
            over_runs, by_batch = Moments(), np.zeros((_BATCHES, len(self.scenarios), len(ORDERS)))
            for _, runs, arrays in blocks:
                over_runs += Moments(len(runs), arrays["mean"].T, arrays["squares"].T)
                histogram = histogram + arrays["histogram"]
                batches = np.array(runs[:_BATCHES]) % _BATCHES
                by_batch[batches] += arrays.get("powers", np.nan)  # older checkpoints lack them
            by_network.append(by_batch.sum(axis=0) / over_runs.count)
            over_networks += Moments(1, over_runs.mean, 0.0)
            pooled += over_runs
        moments = over_networks if over_networks.count > 1 else pooled
        mean = moments.mean
        # Networks whose means happen to tie still have the error of their runs.
        errors = np.sqrt(
            np.where(moments.variance == 0, pooled.variance_of_mean, moments.variance_of_mean)
        )
        points = range(len(self.scenarios))
        varying = [self._varies(point, over_networks.count) for point in points]
        rows = [varying[point] for point in (*points, *np.repeat(points, self._n_groups))]
        values = {}
        for column, name in enumerate(_COLUMNS):
            if name:
                gap = np.nan if name in COSTS else widest_gap(mean[column])
                gap = np.where([name in row for row in rows], gap, 0)
                values[name] = mean[column]
                values[f"{name}_se"] = unless_unanimous(errors[column], pooled.count, gap)
        size, error = _major_size(moments)
        gap = widest_gap(size) * ["infected" in row for row in rows]
        values["major_size"] = size
        values["major_size_se"] = unless_unanimous(error, pooled.effective_count[_MAJOR], gap)
        for name, array in values.items() if self.groups else ():
            overall, by_group = np.split(array, [len(points)])
            grouped = name.startswith(("infected", "major_size"))
            values[name] = by_group.reshape(len(points), -1) if grouped else overall
        counts = np.bincount(np.arange(int(over_runs.count)) % _BATCHES)[:, None, None]
        replicates = by_network if len(by_network) > 1 else by_batch[: len(counts)] / counts
        values["size_moments"] = np.swapaxes(replicates, 0, 1) / float(self.n_nodes) ** ORDERS
        return values | {"size_histogram": histogram / pooled.count}

    def _varies(self, index: int, n_networks: int) -> set[str]:
        """The variables in which runs can differ at all."""
        scenario, controls = self.scenarios[index], self.scenarios[index].controls
        spreads, finds = (
            not scenario.model._never_transmits,
            Feature.CASE_FINDING in controls.features,
        )
        same_start = self.swept[index] or not is_random(self.start)
        held = finds or (spreads and controls.detection > 0)
        size = spreads and not (scenario.is_certain and same_start and n_networks == 1)
        ring = held and bool(controls.doing("dose"))
        may_overlap = len(controls.vaccinations) > 1 and bool(controls.schemes)
        varies = {
            "infected": size or bool(self.groups and not same_start),
            "outbreak_probability": size,
            "removed": size or held,
            "vaccinated": ring or Feature.ROLLOUT in controls.features or may_overlap,
            "doses": ring or (finds and Feature.ROLLOUT in controls.features),
            "tests": finds,
        } | dict.fromkeys(("isolated", "quarantine_time", "quarantine_time_well"), held)
        return {name for name in varies if varies[name]}


def _sums_by_batch(by_run: Floats) -> Floats:
    """Runs are dealt to the batches in turn. The first sum is that of the first run's batch."""
    n_whole = len(by_run) // _BATCHES * _BATCHES
    sums = by_run[:n_whole].reshape(-1, _BATCHES, *by_run.shape[1:]).sum(axis=0)
    sums[: len(by_run) - n_whole] += by_run[n_whole:]
    return np.asarray(sums[: len(by_run)])


def _major_size(moments: Moments) -> tuple[Floats, Floats]:
    """A ratio of two means, and its error by the delta method."""
    mean, variance = moments.mean, moments.variance_of_mean
    probability = np.where(mean[_MAJOR] > 0, mean[_MAJOR], np.nan)
    size = mean[_MAJOR_MASS] / probability
    twice_covariance = variance[_BOTH] - variance[_MAJOR] - variance[_MAJOR_MASS]
    spread = variance[_MAJOR_MASS] - size * twice_covariance + size**2 * variance[_MAJOR]
    spread = np.where(spread <= 1e-13 * size * variance[_BOTH], 0, spread)  # only rounding is left
    # With all major outbreaks in one sample, their scatter is unknown.
    several = moments.effective_count[_MAJOR] > 1 + 1e-9
    return size, np.where(several, np.sqrt(spread) / probability, np.nan)
