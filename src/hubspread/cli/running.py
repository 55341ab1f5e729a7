"""The options that every simulation shares."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

import hubspread as hs

from ..base.errors import InputError
from .nodes import labels_in, start_from
from .sources import Source
from .values import Count, refuse_unused

if TYPE_CHECKING:
    from ..findings.study import Job

StartTime = Annotated[
    str | None,
    Parameter(
        metavar="TIME",
        help="When outbreaks begin, with --timed or a layer with days: days (0), or random.",
    ),
]
_SECONDS_TO_CONNECT, _SECONDS_TO_CLOSE = 10, 2


@Parameter(name="*", group=Group("Running", sort_key=8))
@dataclass(frozen=True, kw_only=True)
class Computing:
    """Where and how runs are made. Only the seed changes a result."""

    seed: Count = None
    """The random-number seed; by default a fresh one, which is printed."""
    workers: Count = None
    """Threads; by default one a core."""
    scheduler: Annotated[str | None, Parameter(metavar="ADDRESS")] = None
    """Run on the Dask cluster with this scheduler."""
    checkpoint: Annotated[Path | None, Parameter(metavar="DIR")] = None
    """Keep finished runs in this folder; the same command then resumes."""
    progress: Annotated[bool | None, Parameter(negative="--no-progress")] = None
    """Show a progress bar; by default in a terminal."""

    @contextmanager
    def connect(
        self,
        quiet: bool,
        runs: int | None = None,
        networks: int = 1,
        start: Any = None,
        start_time: float | str | None = None,
    ) -> Iterator["Job"]:
        """Fix the seed and reach the cluster, if there is one."""
        from ..base.checks import whole
        from ..findings.study import Job, seed_of_job

        runs = None if runs is None else whole("runs", runs)
        workers = None if self.workers is None else whole("workers", self.workers)
        progress = False if quiet and self.progress is None else self.progress
        with (
            seed_of_job(self.seed, folder := self.checkpoint) as seed,
            nullcontext() if self.scheduler is None else _client(self.scheduler) as client,
        ):
            yield Job(seed, runs, networks, start, workers, client, folder, progress, start_time)


@Parameter(name="*", group=Group("Running", sort_key=8))
@dataclass(frozen=True, kw_only=True)
class Running(Computing):
    """How many runs, and from where."""

    runs: Count = None
    """Runs on each network; by default 100 to 2,000, fewer on a larger network."""
    networks: Count = None
    """How many networks to draw from a random network; by default 1."""
    start: Annotated[str | None, Parameter(metavar="NODES")] = None
    """The index cases: labels joined by commas, largest-hub, random:5 or random:1%."""
    start_file: Annotated[Path | None, Parameter(metavar="FILE")] = None
    """A file of index cases, one label a line."""
    start_time: StartTime = None

    @contextmanager
    def on(self, source: Source, quiet: bool) -> Iterator["Job"]:
        """The job on this network."""
        from ..base.checks import whole

        start = None
        if self.start is not None:
            refuse_unused("--start names the index cases", start_file=self.start_file)
            start = start_from(self.start, source)
        elif self.start_file is not None:
            start = labels_in("--start-file", self.start_file, source)
        if isinstance(source, hs.Network | hs.Contacts) and self.networks != 1:
            refuse_unused("a file holds one network", networks=self.networks)
        networks = 1 if self.networks is None else whole("networks", self.networks)
        start_time = start_time_from(self.start_time, source)
        with self.connect(quiet, self.runs, networks, start, start_time) as job:
            yield job


COMPUTING, RUNNING = Computing(), Running()


def start_time_from(text: str | None, source: Source) -> float | str | None:
    """Days, a length of time such as 36h, or "random"."""
    from ..engines.prepared import features_of
    from ..formats.times import DAY, length_seconds
    from ..models.features import Feature

    if not isinstance(source, hs.Contacts) and Feature.WEEKDAYS not in features_of(source):
        refuse_unused(
            "without --timed or a layer with days, the network is the same at all times",
            start_time=text,
        )
    if text is None or text == "random":
        return text
    try:
        return length_seconds("--start-time", text, DAY) / DAY
    except InputError as error:
        raise InputError(
            f"--start-time is {text!r}; give the days after the first contact or after Monday "
            "at 0:00, a length of time such as 36h, or random."
        ) from error


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install 'dask[distributed]'."
        ) from error
    remedy = "Start one with 'dask scheduler', and give the address that it prints."
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"--scheduler is empty. {remedy}")
    # Dask logs tracebacks for a lost scheduler, which the library reports in one message.
    for name in ("distributed", "distributed.client", "tornado", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"No Dask scheduler answers at {address!r}. {remedy}") from error
    try:
        yield client
    finally:
        with suppress(OSError):  # also the timeout; a lost scheduler must not hide the answer
            client.close(timeout=_SECONDS_TO_CLOSE)
