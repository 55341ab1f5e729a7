"""Refusing, before it starts, a job that cannot fit."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from .errors import InputError

#: Most nodes, and most link ends, of a built network: both are indexed with 31 bits.
MAX_INDEX = 2**31 - 1


def memory_limit() -> int:
    """Bytes of memory that this process may use: the machine's, or any lower limit set on it."""
    return min([int(psutil.virtual_memory().total), *_cgroup_limits(), *_process_limits()])


def _cgroup_limits() -> Iterator[int]:
    """Those of a container or a SLURM job. Its own cgroup, or any above it, may set one."""
    groups = {PurePosixPath("/")}
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                groups |= {PurePosixPath(name), *PurePosixPath(name).parents}
    for group in groups:
        for file in (f"{group}/memory.max", f"memory{group}/memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # absent, or "max"
                yield int(Path(f"/sys/fs/cgroup/{file}").read_text())


def _process_limits() -> Iterator[int]:
    """What ``ulimit -v`` and ``ulimit -d`` still allow. The libraries alone take much of it."""
    if sys.platform != "win32":
        import resource

        for kind, used in (resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "rss"):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield max(0, limit - getattr(psutil.Process().memory_info(), used))


def require_memory(n_bytes: float, job: str, remedy: str) -> None:
    if n_bytes > 2**26 and n_bytes > (limit := memory_limit()):
        raise InputError(
            f"{job} needs about {n_bytes / 2**30:,.1f} GiB of memory, and this process may use "
            f"{limit / 2**30:,.1f} GiB. {remedy}"
        )


def require_index_range(n_nodes: float, n_link_ends: float, remedy: str) -> None:
    if max(n_nodes, n_link_ends) > MAX_INDEX:
        raise InputError(
            f"A network of {n_nodes:,.0f} nodes and about {n_link_ends:,.0f} link ends is too "
            f"large to build: each count must stay below {MAX_INDEX + 1:,}. {remedy}"
        )
