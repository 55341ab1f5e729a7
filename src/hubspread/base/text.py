"""Keeping users' text as text."""

import re
import unicodedata

#: Control characters other than the tab. A terminal may act on them.
CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[-=+@])")
_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")


def printable(text: str) -> str:
    """The text with each control character spelled out.

    >>> print(printable("[bold]\\x1b[2J"))
    [bold]\\x1b[2J
    """
    if text.isprintable():
        return text
    return "".join(
        letter
        if letter.isprintable() or unicodedata.category(letter) == "Zs"
        else ascii(letter)[1:-1]
        for letter in text
    )


def shortened(label: object) -> str:
    """A node's label, printable and short enough for a sentence."""
    text = printable(str(label)[:61])
    return text if len(text) <= 60 else text[:59] + "\N{HORIZONTAL ELLIPSIS}"


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, and spell out controls.

    Negative numbers stay as they are. Text that already looks protected gets one more
    apostrophe, so that `spreadsheet_restored` takes off exactly those that were added.

    >>> [spreadsheet_safe(text) for text in ("=1+1", "-3", "Ann")]
    ["'=1+1", '-3', 'Ann']
    """
    guard = "'" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else ""
    return guard + CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)


def spreadsheet_restored(text: str) -> str:
    """Undo `spreadsheet_safe`."""
    return text[1:] if text.startswith("'") and spreadsheet_safe(text[1:]) == text else text
