"""Writing files so that a failure loses nothing."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from .errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

#: Files being written, for a process that must leave without unwinding to remove.
DRAFTS: set[Path] = set()


def _cannot_write(path: PathLike, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {os.fspath(path)!r}: {error.strerror or error}. "
        "Choose a folder that exists, is writable and has free space."
    )


def _draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(6)}.part"


def _try_writing(folder: Path) -> None:
    """Not with tempfile, which on Windows tries two billion names if the folder denies access."""
    (draft := _draft_in(folder)).touch(exist_ok=False)
    draft.unlink()


def check_writable(path: PathLike) -> None:
    """Fail now, before any work, if the file could not be written later."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {os.fspath(path)!r}: it is not a file. Give a file name.")
    try:
        _try_writing(target.parent)
    except OSError as error:
        raise _cannot_write(path, error) from error


def writable_folder(path: PathLike) -> Path:
    """Create the folder if need be, and fail now if files cannot be written in it."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _try_writing(folder)
    except OSError as error:
        raise _cannot_write(path, error) from error
    return folder


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a path beside ``path`` to write to; it replaces ``path`` only on success."""
    check_writable(path)
    target = Path(path).resolve()
    draft = _draft_in(target.parent)
    DRAFTS.add(draft)
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        draft.unlink(missing_ok=True)
        DRAFTS.discard(draft)
