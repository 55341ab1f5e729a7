"""Lists of nodes on the real model: what each leads to, and which is the best."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, count
from typing import Any

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.streams import stream_key
from ...engines.beginning import Start
from ...engines.block import Arrays, Block
from ...engines.choosing.proposals import propose, ways_for
from ...engines.choosing.question import WORK, NodeQuestion
from ...engines.engine import Output
from ...engines.prepared import PreparedNetwork
from ...kernels.batch import INFECTED, REINFECTIONS
from ...models.grid import Scenario
from ...models.starts import RandomNodes
from ...models.vaccinations import RandomVaccination
from ...results.paired import paired_difference
from ...runs.blocks import Study
from ...runs.ensemble import Ensemble
from .plan_study import PlanStudy
from .posterior import Posterior

#: All sets of the likeliest nodes join the race, up to this many. 6 of 12 nodes make 924.
_MOST_SETS = 1000
_FEWEST_RUNS, _RUNS_FOR_A_SET, _MOST_RUNS = 16, 100, 16_000
_LONG_RUNS = 2**15  # in outbreaks; such runs are not joined into longer blocks than asked for


@dataclass(frozen=True)
class NodeStudy:
    """The infections over lists and runs. In place of a list, None draws one for each run."""

    question: NodeQuestion
    lists: Sequence[Integers | None]
    stream: int  # each has its own random numbers
    posterior: Posterior | None = None
    fitted: dict[int, int] = field(default_factory=dict)

    def __call__(self, block: Block) -> Arrays:
        block = replace(block, key=stream_key(int(block.key), self.stream))
        made = [[self._runs(*part) for part in self._parts(block, nodes)] for nodes in self.lists]
        return {"infections": np.array([np.concatenate(parts) for parts in made])}

    def _parts(
        self, block: Block, nodes: Integers | None
    ) -> Iterator[tuple[Block, Scenario, Start]]:
        question, n = self.question, self.question.n
        if nodes is not None:
            yield block, *question.setting(block.built, nodes)
        elif len(question.order) < block.prepared.n_nodes:
            for run in block.runs:
                drawn = np.random.default_rng([int(block.key), run]).choice(
                    question.order, n, False
                )
                yield (
                    replace(block, runs=range(run, run + 1)),
                    *question.setting(block.built, drawn),
                )
        elif question.start is None:
            yield block, question.scenario, RandomNodes(n)
        else:
            vaccination = RandomVaccination(doses=n, efficacy=question.efficacy)
            yield block, question.under(vaccination), question.start

    def _runs(self, block: Block, scenario: Scenario, start: Start) -> Floats:
        until = self.question.until
        output = Output.TALLIES if until == math.inf else Output.CENSUS
        study = PlanStudy([scenario], start, until, output, self.posterior, [self.fitted])
        tallies = study(block)["tallies"][0]
        return np.asarray(tallies[:, INFECTED] + tallies[:, REINFECTIONS])


@dataclass
class NodeRace:
    ensemble: Ensemble
    prepared: PreparedNetwork
    question: NodeQuestion
    name: str  # of its steps in a checkpoint

    def __post_init__(self) -> None:
        (made,) = self._each(partial(_work_of_a_run, self.question), "trial", 1)
        #: With the best-connected nodes chosen, and with the least.
        self.work_of_a_run: Floats = made["work"]
        self._streams = count(1)

    def _each(self, study: Study, step: str, runs: int, at_least: int = 1) -> list[Arrays]:
        options: dict[str, Any] = {"runs": runs, "at_least": at_least, "outbreaks": _LONG_RUNS}
        return [x for *_, x in self.ensemble.results(study, step=f"{self.name} {step}", **options)]

    def infections(self, study: NodeStudy, runs: int) -> Floats:
        lists = [b"-" if nodes is None else nodes.tobytes() for nodes in study.lists]
        step = f"{study.stream} {hashlib.sha256(b''.join(lists)).hexdigest()[:16]}"
        blocks = self._each(study, step, runs, math.ceil(WORK / 100 / self.work_of_a_run[0]))
        return np.hstack([block["infections"] for block in blocks])

    def winner(self, effort: float) -> Integers:
        """Of the proposals, the best-connected, and the best of all sets of the likeliest nodes."""
        question, n = self.question, self.question.n
        made = self._each(
            partial(propose, question), "proposals", len(ways_for(self.prepared, question))
        )
        lists = [nodes for arrays in made for nodes in arrays["lists"]]
        lists += [
            question.order[:n],
            question.best(self.prepared.network.degrees, n, np.empty(0, int)),
        ]
        likely = list(dict.fromkeys([*np.transpose(lists).ravel(), *question.order[:_MOST_SETS]]))
        size, most = n, min(_MOST_SETS, WORK / _RUNS_FOR_A_SET / self.work_of_a_run[0])
        while size < len(likely) and math.comb(size + 1, n) <= most:
            size += 1
        if size >= min(2 * n, len(question.order)):
            lists.append(self._best([*map(np.array, combinations(likely[:size], n))], effort / 2))
        distinct = {np.sort(nodes).tobytes(): nodes for nodes in reversed(lists)}
        return self._best([*reversed(distinct.values())], effort)

    def _best(self, lists: list[Integers], effort: float) -> Integers:
        """Each round does equal work, and keeps the best third unless they are clearly worse."""
        scores = np.empty((len(lists), 0))
        while len(lists) > 1:
            affordable = effort * WORK / self.work_of_a_run[0] / len(lists)
            runs = int(np.clip(affordable, _FEWEST_RUNS, effort * _MOST_RUNS))
            study = NodeStudy(self.question, lists, next(self._streams))
            scores = np.hstack([scores, self.question.sign * self.infections(study, runs)])
            kept = np.argsort(scores.mean(axis=1), kind="stable")[: len(lists) // 3 + 1]
            gaps, _, margins = paired_difference(scores[kept].T, scores[kept[:1]].T, 0, 1)
            kept = kept[gaps <= margins]
            lists, scores = [lists[place] for place in kept], scores[kept]
        return lists[0]


def _work_of_a_run(question: NodeQuestion, block: Block) -> Arrays:
    lists = question.order[: question.n], question.order[-question.n :]
    return {"work": np.array([question.trial(block, nodes, WORK / 40).work for nodes in lists])}
