"""Printing so that users' text stays text: no markup is read, no control character is sent."""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TextIO

from ..base.text import printable

_WIDEST = 100


def say(*lines: str) -> None:
    """Print on stdout."""
    _write(lines, sys.stdout)


def tell(text: str) -> None:
    """Print a message on stderr."""
    _write([text], sys.stderr)


def _write(lines: Iterable[str], stream: TextIO) -> None:
    width = min(_WIDEST, shutil.get_terminal_size().columns)
    for line in map(printable, lines):
        wrapped = textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)
        print(wrapped if stream.isatty() else line, file=stream, flush=True)
