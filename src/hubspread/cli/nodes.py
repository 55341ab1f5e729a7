"""Lists of nodes, from an option or a file."""

import csv
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hubspread as hs

from ..base.errors import InputError
from ..base.text import spreadsheet_safe
from .values import number

if TYPE_CHECKING:
    from .sources import Source

_HEADER = re.compile(r"(node|vertex|person|label|name|id)s?([ _]?(id|label|name))?", re.IGNORECASE)


def start_from(text: str, source: "Source") -> Any:
    """Labels joined by commas, ``largest-hub``, ``random:COUNT`` or ``random:PERCENT%``.

    A node that bears the whole text as its label comes first.
    """
    find = _finder(source)
    if (label := find(text)) is not None:
        return [label]
    if text == "largest-hub":
        return hs.LargestHub()
    if text == "random" or text.startswith("random:"):
        amount: Any = number("The amount in --start", text[len("random:") :] or "1")
        is_share = text.endswith("%") or 0 < amount < 1
        return hs.RandomNodes(fraction=amount) if is_share else hs.RandomNodes(amount)
    if not (names := _cells(text, ",")):
        raise InputError(f"--start is {text!r}; give one or more node labels, joined by commas.")
    # A name that is no label stays as it is, for the library to refuse.
    return list(dict.fromkeys(name if (label := find(name)) is None else label for name in names))


def labels_in(option: str, path: Path, source: "Source") -> list[Any]:
    """The nodes that a file lists: one a line, or in the first column of a table with a header."""
    from ..formats.decoding import plain_text

    remedy = "Give a text file with one node label a line, or a table headed 'node'."
    try:
        text = plain_text(path.read_bytes()).decode()
    except (OSError, InputError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise InputError(f"Cannot read {option} {str(path)!r}: {cause} {remedy}") from error
    find, separator, found = _finder(source), None, list[Any]()
    for row, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line.strip(",;") or (line.startswith("#") and find(line) is None):
            continue
        if not found and separator is None and find(line) is None:
            mark = next((mark for mark in "\t;," if mark in line), ",")
            if _HEADER.fullmatch(_cells(line, mark)[0]):
                separator = mark
                continue
        cells = _cells(line, separator or ",")
        spellings = [line, *(cells[:1] if separator or len(cells) == 1 else ())]
        label = next((label for label in map(find, spellings) if label is not None), None)
        if label is None:
            raise InputError(
                f"Line {row} of {option} {str(path)!r} is {line[:60]!r}, which is not a node of "
                f"this network. {remedy}"
            )
        found.append(label)
    if not found:
        raise InputError(f"{option} {str(path)!r} lists no node. {remedy}")
    return list(dict.fromkeys(found))


def _cells(line: str, separator: str) -> list[str]:
    """The filled cells of one row; a cell that holds the separator goes in double quotes."""
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in row if cell.strip()] or [line] * bool(line.strip(" ,"))


def _finder(source: "Source") -> Callable[[str], Any]:
    """A function from text to the label that is written so, or to None."""
    from ..networks.drawn import example_of

    source = example_of(source)
    if isinstance(source, hs.Network | hs.Contacts) and source.labels.dtype == object:
        # Where 7 and "7" are both labels, the text wins.
        labels = sorted(source.labels.tolist(), key=lambda label: isinstance(label, str))
        as_saved = {spreadsheet_safe(str(label)): label for label in labels}
        return (as_saved | {str(label): label for label in labels}).get
    known = (
        set(source.labels.tolist())
        if isinstance(source, hs.Network | hs.Contacts)
        else range(source.n_nodes)
    )

    def find(text: str) -> int | None:
        is_integer = re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text)
        return int(text) if is_integer and int(text) in known else None

    return find
