"""The paths that users give, and errors that say which file they are about."""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..base.checks import shown
from ..base.errors import InputError


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def checked_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not isinstance(name := os.fspath(path), str):
        raise InputError(f"path is {shown(path)}; give a file's name, as text or a Path.")
    if not name or "\0" in name or re.match(r"(https?|ftp)://", name):
        raise InputError(f"path is {name!r}; give the name of a file on this machine.")
    return Path(os.path.expanduser(name))  # noqa: PTH111 (Path's version raises for "~draft")


@contextmanager
def reading(path: Any) -> Iterator[None]:
    """Name the file in errors. Anything but a path, such as a DataFrame, has no name."""
    if not is_path(path):
        yield
        return
    checked_path(path)
    # A reader makes millions of small objects and no cycles, and collecting would double its time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    except InputError as error:
        raise InputError(f"Cannot read {os.fspath(path)!r}. {error}") from error.__cause__
    except MemoryError:
        problem = "The machine ran out of memory while reading it. Use a part of it."
        raise InputError(f"Cannot read {os.fspath(path)!r}. {problem}") from None
    finally:
        if was_collecting:
            gc.enable()
