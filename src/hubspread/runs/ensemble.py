"""An ensemble: runs on one or more networks, handed out in blocks and returned in order."""

import math
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from ..base import checks
from ..base.errors import ArgumentError
from ..base.files import PathLike
from ..base.limits import memory_limit, require_memory
from ..base.streams import resolve_seed
from ..engines.beginning import as_start
from ..engines.block import Arrays
from ..engines.lanes.choice import LanePlan
from ..engines.prepared import as_source, expected_links, features_of, is_lazy
from ..models.features import Feature
from ..networks.generators import RandomNetwork
from ..networks.network import Network
from .blocks import (
    Cutting,
    Study,
    at_pace,
    counting_outlasted,
    in_lanes,
    split_for_lanes,
    split_runs,
    warn_if_cut_short,
)
from .checkpoints import Checkpoint, claimed, older_job
from .executors import Cluster, Threads, all_cores
from .jobs import describe, used_attributes
from .progress import TimeLeft, progress_bar

#: With at most this many runs on each of many networks, one task draws a network and runs them.
_RUNS_FOR_ONE_TASK = 128
_BLOCK_BYTES = 2**26
_POINT_BYTES = 1500  # of a grid point's model and measures


@dataclass(frozen=True)
class _Task:
    number: int  # of its network
    blocks: list[range]
    future: Any  # of the results of the blocks that no checkpoint holds


class Ensemble:
    """The options that all verbs share, checked. Use ``with ensemble.open(...)`` to run it."""

    def __init__(
        self,
        network: Any,
        runs: int,
        networks: int,
        start: Any,
        seed: int | None,
        workers: int | None,
        client: Any,
        checkpoint: PathLike | None,
        progress: bool | None,
        start_time: Any = None,
    ) -> None:
        self.runs = checks.whole("runs", runs)
        self.networks = checks.whole("networks", networks)
        self.start = as_start(start)
        self.seed, self._seed_given = resolve_seed(seed), seed is not None
        self._workers = None if workers is None else checks.whole("workers", workers)
        self._client, self._folder, self.progress = client, checkpoint, progress
        #: The job of a checkpoint from before version 0.3.0. It goes on with its own defaults.
        self.older_job = older_job(checkpoint)
        if start_time is None and self.older_job.get("network", {}).get("start_time") == 0:
            start_time = 0
        self.source: Network | RandomNetwork = as_source(network, start_time)
        self.n_nodes = self.source.n_nodes
        if isinstance(self.source, Network) and self.networks != 1:
            raise ArgumentError(
                "networks",
                f"is {self.networks}, but one fixed network was given; leave networks out, or "
                "give a random network such as ConfigurationModel(...).",
            )
        if (n_listed := getattr(self.source, "_n_listed", None)) and self.networks > n_listed:
            raise ArgumentError(
                "networks",
                f"is {self.networks}, but the family lists only {n_listed}; give at most that.",
            )

    def room_for(self, shape: Sequence[int], bytes_a_point: float = 0) -> float:
        """The bytes of a grid and its result. Ask before making the points, which takes long."""
        _require_result(n_bytes := math.prod(shape) * (_POINT_BYTES + bytes_a_point))
        return n_bytes

    def open(
        self, verb: str, result_bytes: float, lanes: LanePlan | None = None, /, **parameters: Any
    ) -> Self:
        """Check that the job fits, and that any checkpoint is this job's, before any work."""
        threads = self._threads_that_fit(result_bytes, lanes)
        self._verb = verb
        self._job = describe(
            {"verb": verb, "network": self.source, **parameters, "start": self.start}
        ) | used_attributes(self.source, parameters)
        #: How many runs so far were still going at the last of the timed contacts, and of how many.
        self.outlasted = np.zeros(2, np.int64)
        self._checkpoint = None
        with ExitStack() as stack:
            if self._folder is not None:
                stack.enter_context(claimed(self._folder))
                job = {**self._job, "seed": self.seed if self._seed_given else None}
                self._checkpoint = Checkpoint(self._folder, job | {"lanes": True} if lanes else job)
                stack.callback(self._checkpoint.write)
                lanes = lanes if "lanes" in self._checkpoint.job else None
                if self._checkpoint.job["seed"] is None:
                    self._checkpoint.job["seed"] = self.seed
                self.seed = self._checkpoint.job["seed"]
            self._executor = (
                Threads(threads) if self._client is None else Cluster(self._client, self._workers)
            )
            stack.callback(self._executor.close)
            self._closing = stack.pop_all()
        self._lanes = lanes
        self._job |= {"lanes": True} if lanes else {}
        self._shared: dict[int, Any] = {}
        return self

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_details: object) -> None:
        self._shared.clear()
        self._closing.close()
        if error is None:
            warn_if_cut_short(*self.outlasted)

    def job(self) -> dict[str, Any]:
        sizes = {"runs": self.runs, "networks": self.networks}
        return {**self._job, **sizes, "seed": self.seed}

    def results(
        self,
        study: Study,
        *,
        step: str = "",
        runs: int | None = None,
        at_least: int = 1,
        outbreaks: int = 1,
        by_run: bool = False,
        run_bytes: int = 1,
    ) -> Iterator[tuple[int, range, Arrays]]:
        """Each block's network number, runs and result, in order.

        A verb that runs several studies names each ``step``, and shows its own progress. A
        block holds ``at_least`` so many runs, each of which takes as long as so many ``outbreaks``.
        A study is ``by_run`` if it gives the same for each run in any block. One that holds
        many ``run_bytes`` for each run gets shorter blocks.
        """
        runs = runs or self.runs
        study = partial(in_lanes, study, self._lanes.first) if self._lanes else study
        if Feature.TIMED_CONTACTS in features_of(self.source):
            study = partial(counting_outlasted, study)
        cut = Cutting(runs, self.n_nodes * outbreaks, at_least, _BLOCK_BYTES // run_bytes)
        if self.older_job:  # a checkpoint from before version 0.3.0 keeps its borders
            cut = cut._replace(at_most=sys.maxsize, most_cases=0)
        began, n_made, pending = time.perf_counter(), 0, deque[_Task]()
        is_elastic = by_run and not (self._checkpoint or self._lanes or self._client)
        pace = (lambda: n_made / (time.perf_counter() - began)) if is_elastic else None
        tasks = self._submit(study, step, cut, pace)
        wanted, time_left = False if step else self.progress, TimeLeft(self._verb)
        with progress_bar(wanted, self._verb, runs * self.networks) as bar:
            while True:
                room = 4 * self._executor.width
                while len(pending) < room and (task := next(tasks, None)):
                    pending.append(task)
                if not pending:
                    return
                for result in self._collect(pending.popleft(), step):
                    bar.update(len(result[1]))
                    n_made += len(result[1])
                    time_left.update(runs * self.networks - n_made)
                    yield result

    def _submit(
        self,
        study: Study,
        step: str,
        cut: Cutting,
        pace: Callable[[], float] | None,
    ) -> Iterator[_Task]:
        whole = self.networks >= 8 and cut.runs <= _RUNS_FOR_ONE_TASK
        for number in range(self.networks):
            blocks = split_for_lanes(cut, self._lanes) if self._lanes else split_runs(cut)
            blocks = at_pace(blocks, cut.runs, self._executor.width, pace) if pace else blocks
            for group in [list(blocks)] if whole else ([block] for block in blocks):
                missing = [runs for runs in group if not self._is_stored(step, number, runs)]
                future = None
                if missing:
                    place = self.source if whole else self._share(number)
                    future = self._executor.submit(study, place, self.seed, number, missing)
                yield _Task(number, group, future)

    def _share(self, number: int) -> Any:
        if number not in self._shared:
            self._shared = {number: self._executor.share(self.source, self.seed, number)}
        return self._shared[number]

    def _is_stored(self, step: str, number: int, runs: range) -> bool:
        return self._checkpoint is not None and _name(step, number, runs) in self._checkpoint

    def _collect(self, task: _Task, step: str) -> Iterator[tuple[int, range, Arrays]]:
        checkpoint = self._checkpoint
        meanwhile = checkpoint.write_if_due if checkpoint else None
        fresh = iter(self._executor.wait(task.future, meanwhile) if task.future else ())
        for runs in task.blocks:
            name = _name(step, task.number, runs)
            if checkpoint and name in checkpoint:
                arrays = checkpoint.load(name)
            else:
                arrays = next(fresh)
                if checkpoint:
                    checkpoint.add(name, arrays)
            self.outlasted += arrays.get("outlasted", 0)
            yield task.number, runs, {name: arrays[name] for name in arrays if name != "outlasted"}

    def _threads_that_fit(self, result_bytes: float, lanes: LanePlan | None) -> int:
        """Refuse a job that is too large. Lanes need more memory, and may leave threads out."""
        _require_result(result_bytes)
        wanted = self._workers or all_cores()
        if self._client is not None or is_lazy(self.source):
            return wanted
        threads, shared = min(wanted, self.runs * self.networks), 2 * result_bytes
        if isinstance(self.source, RandomNetwork):
            shared += self.source._bytes_needed * min(self.networks, threads)
        each = 32 * self.n_nodes + 12 * expected_links(self.source)
        require_memory(
            shared + threads * each,
            f"Simulating {self.n_nodes:,} nodes on {threads} thread(s)",
            'Use fewer workers, a smaller network, or a ConfigurationModel with pairing="lazy".',
        )
        if lanes is None:
            return wanted
        return max(1, min(wanted, int((memory_limit() - shared) / (each + 2 * lanes.thread_bytes))))


def _require_result(n_bytes: float) -> None:
    """Its blocks are held too, until they are joined."""
    require_memory(2 * n_bytes, "The result", "Ask for fewer runs or grid points.")


def _name(step: str, number: int, runs: range) -> str:
    return f"{step}:{number}:{runs.start}-{runs.stop}"
