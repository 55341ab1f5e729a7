"""How a message names an option: as an argument in Python, and as a flag on the command line.

Call these where the message is made, not at import, since only then is the reader known.
"""

import shlex
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_on_command_line = threading.Event()  # not a context variable, which worker threads would miss


@contextmanager
def on_command_line() -> Iterator[None]:
    _on_command_line.set()
    try:
        yield
    finally:
        _on_command_line.clear()


def spelled(python: str, command_line: str) -> str:
    """The text for whoever is reading, where the two differ by more than `option` covers."""
    return command_line if _on_command_line.is_set() else python


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(name: str, value: object = None) -> str:
    """An option, with a value if one is given.

    >>> option("columns"), option("columns", (2, 3)), option("directed", True)
    ('columns=', 'columns=(2, 3)', 'directed=True')
    >>> with on_command_line():
    ...     option("columns"), option("columns", (2, 3)), option("directed", True)
    ('--columns', '--columns 2,3', '--directed')
    """
    if not _on_command_line.is_set():
        return f"{name}={'' if value is None else repr(value)}"
    if value is None or value is True:
        return flag(name)
    parts = value if isinstance(value, tuple | list) else [value]
    return f"{flag(name)} {shlex.quote(','.join(map(str, parts)))}"
