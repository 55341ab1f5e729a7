"""What the text of a cell means: a label, a number, a date."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import suppress
from decimal import Decimal
from typing import Any, Literal, TypeAlias

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..base.checks import shown
from ..base.errors import InputError
from ..networks.labels import number_labels
from ..networks.spans import LONGEST_CELL
from .times import written_kind

Kind: TypeAlias = Literal["empty", "integer", "decimal", "date", "clock", "text"]
#: Says where an entry is, such as "line 12".
Place: TypeAlias = Callable[[int], str]

#: These stand in for a value that a file gives twice. Using them as a weight is an error.
CLASHES = DISAGREEING, CHANGING = "given twice, differently", "not the same at all times"
SPREADSHEET_ERROR = r"#(?:N/A|NAME\?|(?:DIV/0|REF|VALUE|NUM|NULL)!)"
_NOBODY = [
    *["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nil", "-", "--", "?", "."],
    *["nobody", "no one", "no contact", "no contacts", "\N{EN DASH}", "\N{EM DASH}"],
    *["unknown", "unk", "not known", "don't know", "missing", "index case", "imported"],
    *["(blank)", "(null)", "\\N", "character(0)", "integer(0)", "not applicable", "tbd"],
    *["unbekannt", "inconnu", "desconocido"],
]
_MISSING = frozenset({*map(str.lower, _NOBODY), "nat"})
#: What people write where there is no node or no value. Na and Nan are names.
NOBODY = frozenset(
    {spell(word) for word in _NOBODY for spell in (str, str.upper, str.capitalize, str.title)}
    - {"Na", "Nan"}
    | {"NaN", "NaT"}
)
YES = frozenset("1 1.0 true t yes y x checked present ja oui si sí wahr vrai".split())  # noqa: SIM905
NO = frozenset("0 0.0 false f no n unchecked absent never none nein non falsch faux".split())  # noqa: SIM905
_ANSWERS = dict.fromkeys(YES - {"x"}, 1.0) | dict.fromkeys(NO - _MISSING, 0.0)
TOTAL = re.compile(
    r"(?i)(grand |row |col(umn)? )?(totals?|sum|summe|gesamt|all|mean)\b(:.*| .*[0-9].*)?"
)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_WHOLE_FLOAT = re.compile(
    r"-?(0|[1-9][0-9]{0,18})([.,]0{1,30}|(\.[0-9]{1,30}[eE]\+?|[eE]\+)[0-9]{1,2})"
)
_NUMBER = re.compile(r"[-+−]?([0-9]+([.,][0-9]+)*\.?|[.,][0-9]+)([eE][-+]?[0-9]+)?")  # noqa: RUF001
_COMMA_GROUPS = re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_SPACE_GROUPS = re.compile(r"(?<=[0-9])[ \xa0\u202f'](?=[0-9]{3}(?![0-9]))")
_DOT_GROUPS = re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?")


def on_lines(lines: Sequence[int] | Array) -> Place:
    return lambda entry: f"line {lines[entry]}"


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_integer(text: str) -> bool:
    return _INTEGER.fullmatch(text) is not None and -(2**63) <= int(text) < 2**63


def is_whole_float(text: str) -> bool:
    """Whether this is an int64 written as 2.0, 2.000e+00 or 2e+05."""
    if not _WHOLE_FLOAT.fullmatch(text):
        return False
    value = Decimal(text.replace(",", "."))
    return abs(value) < 2**63 and value == int(value)


def whole_number(text: str) -> int | None:
    """The integer that is written in any way, such as 007, +7, 7.0 or 7E+00."""
    if not re.fullmatch(r"[-+]?[0-9]{1,19}(\.[0-9]{0,30})?([eE]\+?[0-9]{1,2})?", text):
        return None
    value = Decimal(text)
    return int(value) if value == int(value) and abs(value) < 2**63 else None


def is_zero(text: str) -> bool:
    return is_number(text) and not text.lower().partition("e")[0].strip("0.,-+")


def label_style(text: str) -> str:
    """Ann Lee and Bo are written in one style, P01 and P17 in another, and 7 in a third."""
    if not re.search("[0-9]", text):
        return "A" if text[:1].isupper() else "a"
    return "a0" if whole_number(text) is None else "0"


def label_shape(text: str) -> str:
    """P1 and P17 have one shape, and so do "farm A" and "farm B"."""
    return re.sub(r"(?<![^\W_])[^\W\d_]$", "@", re.sub(r"[0-9]+", "0", text))


def among(values: Array, words: Set[Any]) -> Array:
    return np.fromiter(map(words.__contains__, values), bool, len(values))


def check_lengths(texts: Iterable[Any]) -> None:
    for text in texts:
        long = isinstance(text, str) and 4 * len(text) > LONGEST_CELL
        if long and len(text.encode(errors="replace")) > LONGEST_CELL:
            raise InputError(f"The text {shown(text)} is longer than 16 MiB. Shorten it.")


def kind_of(cells: Iterable[Any]) -> Kind:
    """The kind of most cells, missing ones aside. A few stray cells must not hide their column."""
    kinds = Counter(_kind(text) for cell in cells if not is_missing(text := str(cell)))
    if 2 * (kinds["integer"] + kinds["decimal"]) > kinds.total():
        return "decimal" if kinds["decimal"] else "integer"
    if 2 * (kinds["date"] + kinds["clock"]) > kinds.total():
        return "date" if kinds["date"] else "clock"
    return "text" if kinds.total() else "empty"


def _kind(text: str) -> Kind:
    if text.isdecimal() or is_integer(text) or is_whole_float(text):
        return "integer"
    is_numeric = is_number(_SPACE_GROUPS.sub("", text)) or text in ("inf", "-inf")
    written = None if is_numeric and text.count(".") < 2 else written_kind(text)
    return written or ("decimal" if is_numeric else "text")


def typed_labels(texts: Sequence[str] | Array) -> Array:
    """Integers if every label is written as one, or as 2.0 is; otherwise the text."""
    if all(map(is_integer, texts)):
        return np.array([int(text) for text in texts], np.int64)
    if all(is_integer(text) or is_whole_float(text) for text in texts):
        return np.array([int(Decimal(text.replace(",", "."))) for text in texts], np.int64)
    return np.asarray(texts, object)


def number_cells(codes: Array, cells: Array) -> tuple[Array, Array]:
    """The node index of each code, and the labels: the cells that the codes use, typed."""
    nodes, labels = as_first_met(codes, cells)
    if (labels := typed_labels(labels) if labels.dtype == object else labels).dtype != object:
        renumbered, labels = number_labels(labels)
        nodes = renumbered[nodes]
    return nodes, labels


def as_first_met(codes: Array, cells: Array) -> tuple[Array, Array]:
    """The cells that the codes use, in the order in which they do, and each code's place there."""
    first = np.full(len(cells), -1)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    used = codes[np.sort(first[first >= 0])]
    first[used] = np.arange(len(used))
    return first[codes], cells[used]


def integers(cells: Array, place: Place, what: str) -> Integers:
    if cells.dtype != object:
        return cells
    for position, text in enumerate(cells):
        if not (is_whole_float(text) or re.fullmatch(r"[-+]?[0-9]{1,18}", text)):
            raise InputError(
                f"On {place(position)}, {what} is {shown(text)}; it must be a whole number."
            )
    return np.array([int(Decimal(text.replace(",", "."))) for text in cells], np.int64)


def floats(cells: Array, place: Place, decimal_comma: bool | None = None) -> Floats:
    """The cells' numbers, NaN where there is none. ``decimal_comma`` settles 1,234."""
    if cells.dtype.kind in "biuf":
        return cells.astype(np.float64, copy=False)
    with suppress(TypeError, ValueError, OverflowError):  # nearly always, all are plain numbers
        if not any("_" in cell for cell in cells if isinstance(cell, str)):
            return cells.astype(np.float64)
    items = [_SPACE_GROUPS.sub("", item) if isinstance(item, str) else item for item in cells]
    commas = [item for item in items if isinstance(item, str) and "," in item and is_number(item)]
    if commas:
        if not all(map(_COMMA_GROUPS.fullmatch, commas)):
            decimal_comma = True
        elif any("." in text or text.count(",") > 1 for text in commas):
            decimal_comma = False
        elif decimal_comma is None:
            raise InputError(
                f"On {place(items.index(commas[0]))}, the comma in {commas[0]!r} may mark decimals "
                "or thousands. Write numbers with a decimal point and no grouping."
            )
        items = [_plain_number(str(item), bool(decimal_comma)) for item in items]
    return np.fromiter(map(_float, items), np.float64, len(items))


def agreed(old: str, new: str, clash: str = DISAGREEING) -> str:
    """A value that is given a second time. 2 and 2.0 agree."""
    first, second = floats(np.array([old, new], object), str, decimal_comma=True)
    return new if old == new or first == second else clash


def _plain_number(text: str, decimal_comma: bool) -> str:
    if not decimal_comma:
        return text.replace(",", "")
    return (text.replace(".", "") if _DOT_GROUPS.fullmatch(text) else text).replace(",", ".")


def _float(item: Any) -> float:
    if isinstance(item, str) and (word := item.lower()) in _ANSWERS:
        return _ANSWERS[word]
    try:
        if isinstance(item, str):
            return np.nan if "_" in item else float(item.replace("\N{MINUS SIGN}", "-"))
        return float(item)
    except (TypeError, ValueError, OverflowError):
        return np.nan
