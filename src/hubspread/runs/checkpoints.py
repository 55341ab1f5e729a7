"""Finished blocks on disk, so that an interrupted job resumes.

A checkpoint is a folder of parts. Each is a NumPy archive (a zip, so it has checksums) that
names its format version and its job, and holds the blocks finished in a short spell. Parts
stand alone: losing one loses only its blocks.
"""

import json
import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..base.errors import InputError, warn
from ..base.files import PathLike, replacing, writable_folder
from ..base.version import __version__
from ..engines.block import Arrays
from .migration import from_version_1, from_version_2

FORMAT_VERSION = 3
_SECONDS_BETWEEN_PARTS = 1.0
#: The parts of a job that a later step may choose by looking at earlier runs.
_CHOSEN = {"model", "measure", "plans", "start", "sizes", "times"}
_Result = TypeVar("_Result")


class OtherJobError(InputError):
    """The checkpoint belongs to a job that has other values of the ``different`` parts."""

    different: frozenset[str] = frozenset()


def _read_part(path: Path) -> tuple[dict[str, Any], dict[str, Arrays]]:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        if archive.zip.testzip() is not None:
            raise ValueError("wrong checksum")
        header = json.loads(archive["header"].tobytes())
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"The checkpoint {str(path.parent)!r} has format version "
                f"{header['format_version']}, newer than this hubspread reads; upgrade hubspread."
            )
        blocks = {
            block: {name: archive[f"{block} {name}"] for name in names}
            for block, names in header["blocks"].items()
        }
    if header["format_version"] == 1:
        blocks = {block: from_version_1(header["job"], arrays) for block, arrays in blocks.items()}
    if header["format_version"] <= 2:
        blocks = {name: from_version_2(header["job"], name, blocks[name]) for name in blocks}
    return header, blocks


def older_job(folder: PathLike | None) -> dict[str, Any]:
    """The job of a checkpoint that was begun in format 1 or 2; otherwise empty."""
    for path in Path(folder).glob("part-*.npz") if isinstance(folder, str | os.PathLike) else ():
        with suppress(Exception), np.load(path) as archive:  # `Checkpoint` tells of any damage
            header = json.loads(archive["header"].tobytes())
            if header["format_version"] <= 2:
                return dict(header["job"])
    return {}


def _fault_of_first_release(job: dict[str, Any]) -> str | None:
    """What version 0.1.0 may have got wrong in this job's blocks."""
    measures = job.get("measure") or job.get("measures") or ()
    quarantine = next((measure for measure in measures if measure["type"] == "Quarantine"), None)
    if quarantine is None:
        return None
    model, detections = job["model"]["type"], np.ravel(quarantine["detection"])
    if job["verb"] == "arrival_times":
        mixed = model == "DiscreteSIR" and detections.any() and not detections.all()
        return "counted generations in two ways within one result" if mixed else None
    delayed = any(np.any(quarantine[name]) for name in ("delay", "tracing_delay"))
    if delayed and model == "SIS":
        return "could isolate a node for an illness that had ended"
    if delayed and quarantine["duration"] == "inf" and not job.get("times") and "risk" not in job:
        return "counted time in quarantine beyond the last recovery"
    return None


@contextmanager
def claimed(folder: PathLike) -> Iterator[None]:
    """Keep other jobs out of a checkpoint. The system lifts the lock however the process ends."""
    from filelock import FileLock, Timeout

    lock = FileLock(writable_folder(folder) / ".lock", timeout=0, thread_local=False)
    try:
        with suppress(NotImplementedError):  # some clusters' file systems have no locks
            lock.acquire()
    except Timeout as error:
        raise InputError(
            f"Another job is using the checkpoint {os.fspath(folder)!r}. Wait until it ends, or "
            "give a new folder."
        ) from error
    try:
        yield
    finally:
        lock.release()


def follow_up(verb: Callable[..., _Result], *given: Any, **named: Any) -> _Result:
    """Call a verb whose model, measures, start or grid was chosen by looking at earlier runs.

    More runs may change that choice. Each choice then gets its own folder beside ``checkpoint``;
    a job that differs in anything else is still refused.
    """
    first, count = named.get("checkpoint"), 1
    while True:
        try:
            return verb(*given, **named)
        except OtherJobError as error:
            if not error.different <= _CHOSEN:
                raise
        count += 1
        named["checkpoint"] = f"{first}.{count}"


class Checkpoint:
    """``job`` is everything that decides the blocks' contents; its seed may be left open.

    Whether it has ``lanes`` is left to the stored parts, so a job goes on as it was begun.
    """

    def __init__(self, folder: PathLike, job: dict[str, Any]) -> None:
        self._folder = writable_folder(folder)
        self.job = json.loads(json.dumps(job))
        self._stored: dict[str, Path] = {}
        self._unwritten: dict[str, Arrays] = {}
        self._written_at = time.monotonic()
        self._read = lru_cache(2)(_read_part)
        for path in sorted(self._folder.glob("part-*.npz")):
            try:
                header, blocks = _read_part(path)
            except InputError:
                raise
            except Exception:  # damaged bytes can trip the zip and array readers in many ways
                damage = f"The checkpoint part {str(path)!r} is damaged; its runs are made again."
                warn(damage, "damaged_checkpoint")
                continue
            self._check_same(header["job"])
            if header["written_by"] == "0.1.0" and (fault := _fault_of_first_release(self.job)):
                faulty = f"Runs in the checkpoint are made again, because hubspread 0.1.0 {fault}."
                warn(faulty, "outdated_checkpoint")
                continue
            self._stored |= dict.fromkeys(blocks, path)

    def _check_same(self, stored_job: dict[str, Any]) -> None:
        if self.job["seed"] is None:
            self.job["seed"] = stored_job["seed"]
        if not stored_job.get("lanes"):
            self.job.pop("lanes", None)
        names = self.job | stored_job
        different = [name for name in names if self.job.get(name) != stored_job.get(name)]
        if different:
            error = OtherJobError(
                f"The checkpoint {str(self._folder)!r} belongs to another job: it differs in "
                f"{', '.join(different)}. Repeat that job exactly, or give a new folder."
            )
            error.different = frozenset(different)
            raise error

    def __contains__(self, block: str) -> bool:
        return block in self._stored

    def load(self, block: str) -> Arrays:
        return self._read(self._stored[block])[1][block]

    def add(self, block: str, arrays: Arrays) -> None:
        self._unwritten[block] = arrays
        self.write_if_due()

    def write_if_due(self) -> None:
        if time.monotonic() - self._written_at > _SECONDS_BETWEEN_PARTS:
            self.write()

    def write(self) -> None:
        blocks = self._unwritten
        if not blocks:
            return
        names = {block: list(arrays) for block, arrays in blocks.items()}
        header = {
            "format_version": FORMAT_VERSION,
            "written_by": __version__,
            "job": self.job,
            "blocks": names,
        }
        entries: dict[str, Any] = {
            f"{block} {name}": blocks[block][name] for block in names for name in names[block]
        }
        entries["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
        path = self._folder / f"part-{secrets.token_hex(8)}.npz"
        with replacing(path) as draft, draft.open("wb") as file:
            np.savez(file, **entries)
        self._unwritten, self._written_at = {}, time.monotonic()
