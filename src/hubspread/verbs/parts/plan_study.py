"""The runs of several plans on the same random numbers, and what each run adds up to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...engines.beginning import NO_NODES, Start, start_features
from ...engines.block import Arrays, Block
from ...engines.censuses import new_census
from ...engines.engine import Output
from ...engines.present import samples_of
from ...engines.table import choose
from ...engines.translation import census_width
from ...kernels.census import CASES
from ...models.features import PLAIN, Feature
from ...models.grid import Scenario
from ...networks.groups import NodeGroups
from .posterior import Posterior
from .totals import with_lasting_holds_last


@dataclass(frozen=True)
class PlanStudy:
    """Its arrays run over scenarios and runs. Those by group or state then run over groups."""

    scenarios: list[Scenario]
    start: Start
    until: float
    output: Output
    posterior: Posterior | None
    fitted: list[dict[int, int]]  # of each plan; the scenarios repeat the plans at each grid point
    counted: Sequence[int] = ()  # the states whose entries are counted
    groups: NodeGroups | None = None
    n_layers: int = 0
    horizon: float = 0.0  # holds that never end are counted at least until then

    def __call__(self, block: Block) -> Arrays:
        if self.posterior is None:
            return self._runs(block, self.scenarios)
        samples, made = samples_of(block.key, block.runs, len(self.posterior.values)), []
        for run, sample in zip(block.runs, samples, strict=True):
            scenarios = [
                self.posterior.apply(one, self.fitted[place % len(self.fitted)], sample)
                for place, one in enumerate(self.scenarios)
            ]
            made.append(self._runs(replace(block, runs=range(run, run + 1)), scenarios))
        joined = {name: np.concatenate([one[name] for one in made], axis=1) for name in made[0]}
        return joined | {"samples": samples[None]}

    def _runs(self, block: Block, scenarios: list[Scenario]) -> Arrays:
        block = block.comparing(self.horizon)
        made = with_lasting_holds_last(scenarios, lambda scenario: self._scenario(block, scenario))
        return {name: np.stack([one[name] for one in made]) for name in made[0]}

    def _scenario(self, block: Block, scenario: Scenario) -> Arrays:
        in_detail, n_runs = bool(self.counted or self.groups), len(block.runs)
        features = block.prepared.features | start_features(self.start) | scenario.features
        features |= Feature.BREAKDOWN if in_detail or self.n_layers else PLAIN
        engine, model = choose(self.output, features), scenario.model
        if self.output is Output.TALLIES:
            return {"tallies": next(iter(engine.tallies(block, [scenario], self.start, None)))}
        groups, times = self.groups.codes if self.groups else NO_NODES, np.array([self.until])
        census = new_census(
            block, model, times, groups, n_layers=self.n_layers, in_detail=in_detail
        )
        made = {"tallies": engine.census(block, scenario, self.start, self.until, census)}
        by_group = n_runs, -1, census_width(model)
        if self.counted:
            made["entered"] = census.entered.reshape(by_group)[..., self.counted]
        if self.groups:
            last_counts = census.counts[census.offsets[1:] - 1].reshape(by_group)
            made |= {"cases": last_counts[..., CASES], "time_held": census.held_by_group}
        return made | ({"by_layer": census.by_layer} if self.n_layers else {})
