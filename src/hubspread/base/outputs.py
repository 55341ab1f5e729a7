"""Which files a command may replace: only those that hubspread wrote, and that it has not read."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError, warn
from .files import PathLike, check_writable, replacing, writable_folder

_FORMAT_VERSION = 1
_RECORD = ".hubspread.json"
#: One of these shows that a folder holds an answer, also if it is from before there were records.
_SIGNS_OF_AN_ANSWER = "answer.json", "no-measure.nc"
_commands: list[str] = []
_inputs: list[Path] = []


@contextmanager
def as_command(name: str, inputs: Iterable[PathLike]) -> Iterator[None]:
    """Run a command, which may neither replace nor remove those ``inputs`` that are files."""
    _commands.append(name)
    _inputs[:] = [Path(path) for path in inputs if os.path.isfile(path)]  # noqa: PTH113
    try:
        yield
    finally:
        _commands.pop()
        _inputs.clear()


def running_command() -> str:
    return _commands[-1]


def _is_input(path: Path) -> bool:
    return any(map(path.samefile, _inputs))


def check_replaceable(path: Path, is_ours: bool) -> None:
    """Fail now, before any work, if writing this file would fail or would lose something."""
    check_writable(path)
    if not path.exists():
        return
    if _is_input(path):
        raise InputError(f"{str(path)!r} is an input of this command; give another name to write.")
    if not is_ours and path.stat().st_size:
        raise InputError(
            f"{str(path)!r} exists, and is not as hubspread wrote it. Give another name, or remove "
            "that file first."
        )


def holds(path: Path, mark: str) -> bool:
    """Whether there is such a file, with this text in it."""
    with suppress(OSError):
        return path.is_file() and mark.encode() in path.read_bytes()
    return False


class WrittenFiles:
    """What hubspread wrote in a folder. A file that was changed since is the user's."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._entries = folder, dict[str, tuple[str, str]]()
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            files = json.loads((folder / _RECORD).read_bytes())["files"]
            entries = {name: (entry["command"], entry["sha256"]) for name, entry in files.items()}
            self._entries = {name: entries[name] for name in entries if Path(name).name == name}

    def writer_of(self, name: str) -> str | None:
        """The command that wrote this file, if it is still as it was written."""
        command, digest = self._entries.get(name, (None, None))
        return command if command and digest == self._digest(name) else None

    def names(self) -> list[str]:
        return list(self._entries)

    def add(self, name: str, command: str) -> None:
        self._entries[name] = command, self._digest(name)
        self._store()

    def forget(self, name: str) -> None:
        del self._entries[name]
        self._store()

    def _digest(self, name: str) -> str:
        with suppress(OSError), (self.folder / name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
        return ""

    def _store(self) -> None:
        files = {name: {"command": a, "sha256": b} for name, (a, b) in self._entries.items()}
        with replacing(self.folder / _RECORD) as draft:
            draft.write_text(json.dumps({"format_version": _FORMAT_VERSION, "files": files}))


class AnswerFolder:
    """A folder that holds the files of one answer, beside any that are not hubspread's."""

    def __init__(self, path: PathLike, command: str) -> None:
        """Fails now, before any work, if the answer could not be kept there."""
        self.path, self._command = writable_folder(path), command
        self._record, self._written = WrittenFiles(self.path), set[str]()
        writers = {self._record.writer_of(name) for name in self._record.names()}
        if other := min(filter(None, writers - {command, "generate"}), default=None):
            raise InputError(
                f"{str(self.path)!r} holds the answer of 'hubspread {other}'. Give each command a "
                "folder of its own."
            )
        for name in _SIGNS_OF_AN_ANSWER:
            if (self.path / name).exists() and name not in self._record.names():
                raise InputError(
                    f"{str(self.path)!r} holds {name!r}, which this version of hubspread did not "
                    "write. Give a new folder, or empty this one first."
                )

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Where to write the file of this name. If that is taken, it gets another."""
        path = wanted = self.path / name
        while os.path.lexists(path) and not self._is_replaceable(path):
            path = path.with_stem(f"{path.stem}-new")
        if path != wanted:
            warn(f"{str(wanted)!r} is yours and stays as it is; the new one is {path.name!r}.")
        yield path
        self._record.add(path.name, self._command)
        self._written.add(path.name)

    def write(self, name: str, content: bytes) -> None:
        with self.writing(name) as path, replacing(path) as draft:
            draft.write_bytes(content)

    def remove_earlier(self) -> None:
        """Take away what is left of the answer that this one replaces."""
        for name in set(self._record.names()) - self._written:
            if self._is_replaceable(path := self.path / name):
                path.unlink()
            if self._record.writer_of(name) != "generate":
                self._record.forget(name)

    def _is_replaceable(self, path: Path) -> bool:
        return self._record.writer_of(path.name) == self._command and not _is_input(path)
