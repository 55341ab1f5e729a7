"""The ensembles that figures ask for: each is run once, and can be timed beforehand."""

import re
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import xarray as xr

import hubspread as hs

_PILOT_SECONDS = 0.3


@dataclass(frozen=True)
class LabJob:
    """One call of a verb. Jobs of one name differ only in their numbers of networks and runs."""

    name: str
    verb: Callable[..., xr.Dataset]
    source: Any  # a random network, or the path of a network file
    arguments: tuple[Any, ...]
    networks: int
    runs: int
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_lazy(self) -> bool:
        return getattr(self.source, "pairing", None) == "lazy"

    @property
    def total_runs(self) -> int:
        return self.networks * self.runs

    def __str__(self) -> str:
        if self.is_lazy:
            return f"{self.name}: {self.runs:,} runs, each on a fresh lazy network"
        networks = f"{self.networks:,} networks x " if self.networks > 1 else ""
        return f"{self.name}: {networks}{self.runs:,} runs"


@dataclass
class Lab:
    """The scale, the seed and the machinery that all figures of one reproduction share."""

    scale: str = "quick"
    seed: int = 1
    data: Path | None = None
    workers: int | None = None
    client: Any = None
    checkpoint: Path | None = None
    progress: bool | None = None
    announce: Callable[[str], None] = lambda message: None
    _results: dict[str, xr.Dataset] = field(default_factory=dict)

    def seed_for(self, name: str) -> int:
        """Ensembles of different names are independent."""
        return self.seed * 2**32 + zlib.crc32(name.encode())

    def result(self, job: LabJob) -> xr.Dataset:
        if job.name not in self._results:
            self.announce(str(job))
            self._results[job.name] = job.verb(
                _read(job.source) if isinstance(job.source, Path) else job.source,
                *job.arguments,
                **job.options,
                networks=job.networks,
                runs=job.runs,
                seed=self.seed_for(job.name),
                workers=self.workers,
                client=self.client,
                checkpoint=self._folder(job),
                progress=self.progress,
            )
        return self._results[job.name]

    def keep_only(self, names: set[str]) -> None:
        """Free the results that no later figure needs."""
        self._results = {name: kept for name, kept in self._results.items() if name in names}

    def _folder(self, job: LabJob) -> Path | None:
        if self.checkpoint is None:
            return None
        return self.checkpoint / "-".join(re.findall(r"[\w.]+", job.name.replace(",", "")))


def _read(path: Path) -> hs.Network:
    """The papers treat every real network as undirected."""
    return hs.read_network(path, directed=False)


def cpu_seconds(job: LabJob) -> float:
    """The job's cost, from building one network and timing ever more runs on it."""
    if isinstance(sizes := getattr(job.source, "n_nodes", None), tuple):
        each = (replace(job.source, n_nodes=size) for size in sizes)
        return sum(cpu_seconds(replace(job, source=source)) for source in each)
    network, building = job.source, 0.0
    if not job.is_lazy:
        for _ in range(2):  # the first time may compile
            began = time.process_time()
            source = job.source
            network = _read(source) if isinstance(source, Path) else source.sample(seed=0)
            building = time.process_time() - began

    def timed(runs: int) -> float:
        began = time.process_time()
        options = {**job.options, "runs": runs, "seed": 0, "workers": 1, "progress": False}
        job.verb(network, *job.arguments, **options)
        return time.process_time() - began

    def pilot(runs: int) -> float:
        seconds = timed(runs)
        # More runs can call on another kernel, so a slow pilot may have been compiling it.
        return min(seconds, timed(runs)) if seconds >= _PILOT_SECONDS else seconds

    total, runs = job.total_runs, min(4, job.runs)
    while (seconds := pilot(runs)) < _PILOT_SECONDS and runs < total:
        runs = min(4 * runs, total)
    return job.networks * building + total * seconds / runs
