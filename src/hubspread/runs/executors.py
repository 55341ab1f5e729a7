"""Where blocks run: on this machine's threads, or on a Dask cluster."""

import hashlib
import importlib
import os
import pathlib
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from ..base.errors import InputError, warn
from ..base.spelling import option
from ..engines.block import Arrays, Block, Stopped, Workspace
from ..engines.prepared import LazyNetwork, PreparedNetwork, prepare_network, runs_key
from ..networks.generators import RandomNetwork
from ..networks.network import Network
from .blocks import Study

_Result = TypeVar("_Result")

_SECONDS_BETWEEN_LOOKS = 2.0
_SCHEDULER_LOST = "The connection to the Dask scheduler was lost. Connect again and repeat the job."


def _resumable(trouble: str) -> InputError:
    return InputError(
        f"{trouble} With {option('checkpoint')}, finished runs are kept and the job resumes."
    )


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_blocks(
    study: Study,
    place: PreparedNetwork | LazyNetwork | RandomNetwork,
    seed: int,
    number: int,
    blocks: Sequence[range],
    workspace: Workspace | None = None,
) -> list[Arrays]:
    """One task: blocks on network ``number``, which is drawn here unless it is handed in."""
    prepared = prepare_network(place, seed, number) if isinstance(place, RandomNetwork) else place
    workspace, key = workspace or Workspace(), runs_key(seed, number)
    return [study(Block(prepared, key, runs, workspace)) for runs in blocks]


def wait_for(future: "Future[_Result]", meanwhile: Callable[[], None] | None = None) -> _Result:
    """Wait in short spells: on some systems an endless wait is deaf to Ctrl-C."""
    while True:
        try:
            return future.result(timeout=0.2)
        except TimeoutError:
            if future.done():
                return future.result()
        if meanwhile:
            meanwhile()


class Threads:
    """Kernels run without the GIL, so the calling thread stays free to notice Ctrl-C."""

    def __init__(self, workers: int) -> None:
        self.width = workers
        self._pool = ThreadPoolExecutor(workers, "hubspread")
        self._stop, self._reserved = np.zeros(1, np.uint8), np.zeros(1, np.int64)
        self._local = threading.local()

    def call(self, function: Callable[[Workspace], _Result]) -> "Future[_Result]":
        def on_thread() -> _Result:
            if not hasattr(self._local, "workspace"):
                self._local.workspace = Workspace(self._stop, self._reserved)
            return function(self._local.workspace)

        return self._pool.submit(on_thread)

    def share(self, source: Network | RandomNetwork, seed: int, number: int) -> Any:
        """Start preparing a network that several tasks will use."""
        return self._pool.submit(prepare_network, source, seed, number)

    def submit(self, study: Study, place: Any, seed: int, number: int, blocks: list[range]) -> Any:
        def task(workspace: Workspace) -> list[Arrays]:
            # The pool works in order, so a shared network is already under way.
            ready = place.result() if isinstance(place, Future) else place
            return run_blocks(study, ready, seed, number, blocks, workspace)

        return self.call(task)

    def wait(self, future: Any, meanwhile: Callable[[], None] | None) -> Any:
        return wait_for(future, meanwhile)

    def close(self) -> None:
        self._stop[0] = 1
        self._pool.shutdown(wait=False, cancel_futures=True)


class Cluster:
    """A task is cancelled, or its result freed, when its future is dropped or released."""

    def __init__(self, client: Any, workers: int | None) -> None:
        if not (hasattr(client, "submit") and hasattr(client, "nthreads")):
            raise InputError(
                f"client is {type(client).__name__}; give a dask.distributed.Client, which the "
                "extra [cluster] installs."
            )
        self._client, self._workers = client, workers
        self._futures: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._said_waiting = False
        self._with_same_code = _same_code_guard()
        with self._explaining():  # at once; a worker that joins later is checked by its first task
            client.run(self._with_same_code, int)

    @property
    def width(self) -> int:
        """Asked anew each time, because a cluster may grow while the job runs."""
        return self._workers or max(1, self._threads())

    def share(self, source: Network | RandomNetwork, seed: int, number: int) -> Any:
        # As a task, unlike scattered data, the network outlives the worker that holds it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._submit(prepare_network, source, seed, number)

    def submit(self, study: Study, place: Any, seed: int, number: int, blocks: list[range]) -> Any:
        return self._submit(_run_until_cancelled, study, place, seed, number, blocks)

    def wait(self, future: Any, meanwhile: Callable[[], None] | None) -> Any:
        looked_at = time.monotonic()

        def look_for_workers() -> None:
            nonlocal looked_at
            if meanwhile:
                meanwhile()
            if time.monotonic() - looked_at > _SECONDS_BETWEEN_LOOKS:
                looked_at, is_empty = time.monotonic(), not self._threads()
                if is_empty and not self._said_waiting:
                    warn("The Dask cluster has no workers. Waiting for one to join.", "no_workers")
                self._said_waiting = is_empty

        with self._explaining():
            result = wait_for(future, look_for_workers)
        self._said_waiting = False  # a worker made this result
        return result

    def close(self) -> None:
        """Cancel what is left, which a traceback would keep alive. The client is the user's."""
        for future in list(self._futures.values()):
            future.release()

    def _threads(self) -> int:
        with self._explaining():
            return int(sum(self._client.nthreads().values()))

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._explaining():
            key = f"{function.__name__}-{uuid.uuid4()}"
            future = self._client.submit(self._with_same_code, function, *arguments, key=key)
        self._futures[future.key] = future
        return future

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Dask reports a lost scheduler in many ways, depending on what it was doing."""
        import asyncio

        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        if self._client.status != "running":  # a call would wait for the scheduler to come back
            raise _resumable(_SCHEDULER_LOST)
        try:
            yield
        except KilledWorker as error:
            raise _resumable(
                "Several Dask workers died on the same task, probably for lack of memory. Give "
                "them more, or fewer threads, and repeat the job."
            ) from error
        except (CancelledError, asyncio.CancelledError, CommClosedError) as error:
            raise _resumable(_SCHEDULER_LOST) from error
        except (InputError, MemoryError):
            raise
        except Exception as error:
            if self._client.status == "running":
                raise
            raise _resumable(_SCHEDULER_LOST) from error


def _same_code_guard() -> Callable[..., Any]:
    """What calls a function on a worker, unless the worker's hubspread differs from this one.

    Two checkouts may bear one version number, so the sources are compared. The functions are
    local, so that they travel whole and run on a worker of any version.
    """

    def fingerprint() -> str:
        known = vars(importlib.import_module("hubspread"))
        if "_fingerprint" not in known:
            folder = pathlib.Path(known["__file__"]).parent
            sources = sorted(file.read_text("utf-8") for file in folder.rglob("*.py"))
            known["_fingerprint"] = hashlib.sha256("".join(sources).encode()).hexdigest()
        return str(known["_fingerprint"])

    ours = fingerprint()

    def call(function: Callable[..., Any], *arguments: Any) -> Any:
        if fingerprint() != ours:
            raise InputError(
                "A Dask worker has another version of hubspread, so its runs would not be those of "
                "this one. Install the same on every worker, and start them again."
            )
        return function(*arguments)

    return call


def _run_until_cancelled(
    study: Study, place: Any, seed: int, number: int, blocks: list[range]
) -> list[Arrays]:
    """`run_blocks` on a Dask worker, which marks a running task as cancelled but cannot stop it.

    Watching that mark needs no word from the client, so it also works if the client is killed.
    """
    from distributed import Reschedule, get_worker

    worker, workspace, finished = get_worker(), Workspace(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not finished.wait(0.2):
            if task.state == "cancelled" or worker.status.name in ("closing", "closed"):
                workspace.stop[0] = 1

    threading.Thread(target=watch, daemon=True).start()
    try:
        results = run_blocks(study, place, seed, number, blocks, workspace)
        workspace.check()
    except Stopped:
        raise Reschedule from None  # in case the scheduler wants the task after all
    finally:
        finished.set()
    return results
