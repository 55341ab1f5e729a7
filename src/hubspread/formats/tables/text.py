"""From text to rows: the separator, the comments, and the dialects of some programs."""

import re
from collections.abc import Sequence

import numpy as np

from ...base.checks import shown
from ...base.errors import InputError
from ..cells import SPREADSHEET_ERROR, is_number
from . import vocabulary
from .scanning import SPACES, Rows, scan

#: EpiHiper describes a contact file in a line of JSON above the header.
EPIHIPER = re.compile(rb"\A\s*\{.*\}(?=\s*\n(?=.*sourcePID).*targetPID)")

_SAMPLE = 200
_COMMENT_OR_BLANK = re.compile(rb"[ \t]*(?:[#%]([^\n]*))?(?:\n|\Z)")
_TAG = re.compile(rb"(?m)^[ \t]*[#%][^\s#%]")
_TWO_NUMBERS = re.compile(r"[0-9]+[ \t]+[0-9]+([ \t]|$)")
_SPACED_DECIMAL_COMMAS = re.compile(r"\s*[^\s,]+\s+[^\s,]+(\s+(-?[0-9]+,[0-9]+|[^\s,]+))+\s*")
#: Markdown's code fences, and the rules that are drawn in tables.
_DECORATION = re.compile(rb"(?m)^[ \t]*(?:(?:```|~~~)\w*[ \t]*|[|+: ]*(?:---|===)[-=|+: \t]*)$")
_LEADING_ERROR = re.compile(rf'(?m)^"?({SPREADSHEET_ERROR})"?[,;\t]'.encode())
#: networkx ends each row with a dictionary, such as {'time': Timestamp('2024-03-01')}.
_DICTIONARY = re.compile(rb"(?m)[ \t,;]\{(?:'.*)?\}[ \t]*$")
_VALUE = rb"""(?:[\w.]+\((?=['\d.-]+[' )e]))?(?:'([^'\n]*)'|datetime\.\w+\(([\d, ]+)|([^,})\s]+))"""


def text_rows(text: bytes, notes: list[str]) -> Rows:
    refuse_spreadsheet_errors(text)
    if _DECORATION.search(text, 0, 100_000) or text.startswith(b"{"):
        text = _DECORATION.sub(b"", EPIHIPER.sub(b"", text, 1))
    if not len(rows := _with_tags(split_rows(text), notes)):
        raise InputError("It is empty, or has only comments. Give a file with a table.")
    return rows


def refuse_spreadsheet_errors(text: bytes) -> None:
    """At the start of a row, one would pass for a comment, and the row would be lost."""
    if found := _LEADING_ERROR.search(text, 0, text.rfind(b"#") + 11):
        line = text.count(b"\n", 0, found.start()) + 1
        raise InputError(
            f"Line {line} begins with the spreadsheet error {found[1].decode()}. Mend or remove it."
        )


def networkx_rows(text: bytes, notes: list[str]) -> tuple[Rows, list[str]] | None:
    """The rows and headings of a list whose rows end in dictionaries, if this is one."""
    last = _DICTIONARY.search(text[-2000:].rstrip().rpartition(b"\n")[2])
    if last is None:
        return None
    separator, bare = last[0][:1], _DICTIONARY.sub(b"", text)
    rows = _with_tags(scan(bare, separator.decode()), notes)
    if (long := rows.widths > 2).any():
        raise InputError(
            f"On {rows.place(int(np.argmax(long)))}, the labels hold spaces, so it is not clear "
            "where the first ends. Write the file again with tabs between the nodes, or as GraphML."
        )
    keys = list(dict.fromkeys(re.findall(rb"'([\w -]+)': ", text)))[:20]
    columns = [bare.split(b"\n")]
    for key in keys:
        found = re.findall(rb"(?m)^[^{\n]*+(?:.*?'" + key + b"': " + _VALUE + b")?.*", text)
        columns.append(
            [c or (_iso_time(b) if b else b'"%s"' % a.replace(b'"', b"")) for a, b, c in found]
        )
    lines = map(separator.join, zip(*columns, strict=True))
    wide = scan(b"\n".join(lines), rows.separator, tags=True)
    return wide[np.isin(wide.lines, rows.lines)], ["source", "target", *map(bytes.decode, keys)]


def _iso_time(arguments: bytes) -> bytes:
    """From the arguments of a date or a datetime, such as 2024, 3, 1."""
    parts = list(map(int, re.findall(rb"\d+", arguments)))
    day = b"%04d-%02d-%02d" % tuple([*parts, 0, 0, 0][:3])
    return day + (b"T%02d:%02d:%02d.%06d" % tuple([*parts[3:], 0, 0, 0][:4]) if parts[3:] else b"")


def _with_tags(rows: Rows, notes: list[str]) -> Rows:
    """Settle whether lines such as "#tag,Ann" are comments or rows."""
    if not len(rows):
        only_tags = re.fullmatch(rb"(?:#[^\s#,;]++[ \t,;]++[^\s,;]++\s*+)++", rows.text)
        return split_rows(rows.text, tags=True) if only_tags else rows
    head, last_mark = rows.head(_SAMPLE), max(map(rows.text.rfind, (b"#", b"%")))
    is_numbered = len(head) > 1 and all(is_number(row[0]) for row in head[1:])
    if is_numbered or not _TAG.search(rows.text, 0, last_mark + 2):
        return rows
    tagged = split_rows(rows.text, tags=True)
    headed = [n for n, row in enumerate(head[:20]) if sum(map(vocabulary.is_known, row)) > 1]
    # Above the header, or the last plain comment of the opening, "#word" is a comment too.
    opening = rows.text.split(b"\n", int(rows.lines[0]))[: rows.lines[0] - 1]
    plain = [n for n, line in enumerate(opening, 1) if re.match(rb"[#%](\s|$)", line)]
    known = np.isin(tagged.lines, rows.lines)
    extra = ~known & (tagged.widths == rows.widths[-1])
    extra &= tagged.lines > max([0, *rows.lines[headed[:1]], *plain])
    extra[:5] &= [sum(map(vocabulary.is_known, row)) < 2 for row in tagged.head(5)]
    if not extra.any():
        return rows
    first = int(np.argmax(extra))
    marked = (str(cell).startswith(("#", "%")) for cell in tagged.column(1))
    if not any(marked) and not (headed and rows.separator != SPACES):
        raise InputError(
            f"{tagged.place(first).capitalize()}, {shown(tagged.row(first))}, may be a comment or "
            "a row. Put a space after the mark of a comment, or quote the label."
        )
    notes.append(f"Lines that begin with # or %, such as {tagged.place(first)}, were read as rows.")
    return tagged[known | extra]


def opening_comments(text: bytes) -> list[str]:
    """The comment lines before the first row, without their marks."""
    comments: list[str] = []
    position = 0
    while position < min(len(text), 2**20) and (match := _COMMENT_OR_BLANK.match(text, position)):
        if match[1] is not None:
            comments.append(match[1].decode().lstrip("#%").strip())
        position = match.end()
    return comments


def split_rows(text: bytes, tags: bool = False) -> Rows:
    if declared := re.match(rb'"?sep=([,;|\t])"?[,;\t]*(?=\n)', text):
        return scan(text[declared.end() :], declared[1].decode(), tags=tags)
    return scan(text, _separator(text, tags), tags=tags)


def _separator(text: bytes, tags: bool) -> str:
    pattern = rb"(?m)^[ \t]*+(?![#%]\s).+" if tags else rb"(?m)^[ \t]*+[^#%\n].*"
    lines = []
    for match in re.finditer(pattern, text):
        # Quoted cells may hold any separator.
        line = match[0][:5000].decode(errors="ignore")
        lines.append(re.sub(r'(?<![^\s,;|])"(?:[^"]|"")*+"', "q", line))
        if len(lines) == _SAMPLE:
            break
    for line in lines[:20]:
        for separator in "\t;,|":
            # A header settles it, provided that the rows use the same separator.
            in_use = sum(separator in other for other in lines) > min(1, len(lines) - 1)
            if in_use and vocabulary.named_ends(line.split(separator)):
                return separator
    best = max("\t;,|", key=lambda separator: _n_split(lines, separator))
    if not _n_split(lines, best):
        n_commas = sum("," in line and " " not in line for line in lines)
        has_commas = n_commas > sum(len(line.split()) > 1 for line in lines)
        return "," if has_commas and not any(map(_TWO_NUMBERS.match, lines)) else SPACES
    untabbed = any(_TWO_NUMBERS.match(line) and "\t" not in line for line in lines)
    return SPACES if best == "\t" and (untabbed or _tabs_only_align(lines)) else best


def _n_split(lines: Sequence[str], separator: str) -> int:
    """How many lines a separator splits; 0 if they are few, or it only stands within cells."""
    split = [line for line in lines if separator in line.strip(" ").rstrip("\t")]
    n_spaced = sum(bool(_TWO_NUMBERS.match(line.split(separator)[0])) for line in split)
    is_decimal = separator == "," and all(map(_SPACED_DECIMAL_COMMAS.fullmatch, split))
    is_rare = 2 * len(split) < len(lines) and (len(split) < 2 or lines[-len(split) :] != split)
    return 0 if is_rare or 2 * n_spaced > len(split) or is_decimal else len(split)


def _tabs_only_align(lines: Sequence[str]) -> bool:
    """Whether rows have equally many words, but tabs and spaces between them as it comes."""
    if len({line.count("\t") for line in lines}) == 1 and "\t\t" not in lines[0]:
        return False  # some cells are empty
    lines = [line.strip() for line in lines[len(lines) // 4 :]]
    doubled = all("\t\t" in line for line in lines)
    uneven = len({line.count("\t") for line in lines}) > 1
    return (doubled or uneven) and len({len(line.split()) for line in lines}) == 1
