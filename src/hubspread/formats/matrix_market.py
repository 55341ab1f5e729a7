"""Matrix Market, also as Network Repository bends it."""

import re
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.spelling import option
from .cells import floats, integers, is_integer, whole_number
from .declared_nodes import check_declared, node_indices, two_sides
from .links import Links, entry_links
from .mirrors import find_mirrors
from .tables.layout import opening_comments
from .tables.scanning import SPACES, Rows, scan


def has_size_line(rows: Rows, named_mtx: bool) -> bool:
    """Whether rows without a banner begin as those of a Matrix Market file do."""
    first = rows.row(0)
    if len(rows) < 2 or len(first) != 3 or not all(map(is_integer, first)):
        return False
    square, counted = first[0] == first[1], int(first[2]) == len(rows) - 1
    if named_mtx:
        return counted or (square and int(first[2]) > 1)
    return square and counted and rows.widths[1] == 2


def lacks_size_line(opening: bytes) -> bool:
    """Whether a banner heads what is only a list of pairs."""
    match = re.match(
        rb"(?i)(%+MatrixMarket matrix coordinate.*\n(?:%.*\n)*+)\d+[ ,]\d+ *\n", opening
    )
    return match is not None and not re.search(rb"\d\s+\d+\s+\d", match[1])


def matrix_market_links(text: bytes, notes: list[str]) -> Links:
    comments = opening_comments(text)
    lowered = [comment.lower() for comment in comments]
    banner = next((line.split() for line in lowered if line.startswith("matrixmarket")), [])
    two_kinds = any(re.match(r"bip\b|kind:.*\bbipartite", line) for line in lowered)
    decimal_commas = re.search(
        rb"(?m)^[ \t]*[0-9]+[ \t]+[0-9]+[ \t]+-?[0-9]+,[0-9]", text[:100_000]
    )
    rows = scan(text if decimal_commas else text.replace(b",", b" "), SPACES)
    mutual = any(word in banner for word in ("symmetric", "skew-symmetric", "hermitian"))
    if "array" in banner:
        return _dense_links(rows, mutual, banner, notes)
    height, width, rows = _size(rows, comments, notes)
    one_kind = height == width and (mutual or not two_kinds)
    check_declared(height if one_kind else height + width, len(rows), named=not one_kind)
    if len(rows) and (uneven := rows.widths != max(2, rows.widths[0])).any():
        raise InputError(
            f"On {rows.place(int(np.argmax(uneven)))}, an entry has too few or too many numbers. "
            "Mend that line."
        )
    sources, targets = (
        node_indices(integers(rows.column(column), rows.place, "a node"), size, rows.place)
        for column, size in enumerate((height, width))
    )
    entries = np.ones(len(rows))
    if len(rows) and rows.widths[0] > 2:
        entries = _entries(rows, 2, banner, notes)
    if zeros := int((entries == 0).sum()):
        notes.append(f"Entries of 0 are not links: {zeros:,} were left out.")
    if one_kind:
        labels = np.arange(1, height + 1)
    else:
        labels = two_sides(np.arange(height) + 1, np.arange(width) + 1, notes)
        targets = targets + height
    links = entry_links(sources, targets, entries, len(labels), labels, rows.place)
    links.notes = notes
    return _symmetric(links) if mutual else links


def _symmetric(links: Links) -> Links:
    """A symmetric matrix may give an entry in both triangles, which is still one link."""
    if links.one_way:
        both, agree = find_mirrors(links.sources, links.targets, abs(links.values["weight"]()))
        if not agree.all():
            raise InputError(
                f"The matrix is called symmetric, but the entry on {links.place(both[~agree][0])} "
                "differs from that in the other triangle. Keep one triangle, or call it 'general'."
            )
        upper = both[links.sources[both] < links.targets[both]]
        links = links.part(np.delete(np.arange(len(links.sources)), upper))
    links.one_way = False
    return links


def _entries(rows: Rows, column: int, banner: Sequence[str], notes: list[str]) -> Floats:
    parts = []
    for cells in map(rows.amounts, range(column, column + 1 + ("complex" in banner))):
        if cells.dtype == object:  # Fortran writes 1.5D+00
            cells = np.array([cell.lower().replace("d", "e") for cell in cells], object)
        parts.append(floats(cells, rows.place))
        if np.isnan(parts[-1]).any():
            row = int(np.argmax(np.isnan(parts[-1])))
            raise InputError(f"On {rows.place(row)}, the entry is no number. Mend that line.")
    if len(parts) == 2:
        notes.append("The entries are complex, and their absolute values serve as weights.")
    return np.hypot(*parts) if len(parts) == 2 else parts[0]


def _size(rows: Rows, comments: Sequence[str], notes: list[str]) -> tuple[int, int, Rows]:
    """The numbers of rows and columns, and the rows that hold entries."""
    first = rows.row(0) if len(rows) else []
    numerals = [whole_number(cell) for cell in first] if len(first) == 3 else [None]
    stated = [] if None in numerals else [number or 0 for number in numerals]
    # An entry such as "2 1 2" can pass for a size line, unless later entries lie outside it.
    if stated and stated[2] == len(rows) - 1:
        ends = [floats(rows[1:].amounts(column), rows.place) for column in (0, 1)]
        if stated[0] == stated[1] or all(
            (e <= n).all() for e, n in zip(ends, stated, strict=False)
        ):
            return stated[0], stated[1], rows[1:]
    for comment in reversed(comments):
        words = comment.split()
        if len(words) == 3 and all(map(is_integer, words)):
            numbers = [int(word) for word in words]
            if len(rows) in (numbers[0], numbers[2]):
                notes.append("The size line is commented out, and was used all the same.")
                height, width = numbers[:2] if numbers[2] == len(rows) else numbers[1:]
                return height, width, rows
            stated = stated or numbers
    if not stated:
        raise InputError(
            "The Matrix Market size line (rows, columns, entries) is missing. Add it, or give "
            f"{option('format', 'edgelist')}."
        )
    check_declared(max(stated[:2]), len(rows))
    if len(first) != 3 or stated[2] != len(rows) - 1 or min(stated) < 0:
        raise InputError(
            f"The size line announces {stated[2]:,} entries, but {len(rows) - (len(first) == 3):,} "
            "follow. The file is truncated or the size line is wrong; fetch it again or mend it."
        )
    return stated[0], stated[1], rows[1:]


def _dense_links(rows: Rows, mutual: bool, banner: Sequence[str], notes: list[str]) -> Links:
    skew = "skew-symmetric" in banner
    first = rows.row(0) if len(rows) else []
    size = int(first[0]) if len(first) == 2 and first[0] == first[1] and is_integer(first[0]) else 0
    rows = rows[1:]
    if size < 1 or len(rows) != (size * (size + 1 - 2 * skew) // 2 if mutual else size * size):
        raise InputError(
            "The Matrix Market array is not square, or is truncated. Mend its size line."
        )
    targets, sources = (
        np.triu_indices(size, int(skew)) if mutual else np.divmod(np.arange(len(rows)), size)
    )
    entries = _entries(rows, 0, banner, notes)
    links = entry_links(sources, targets, entries, size, np.arange(1, size + 1), rows.place)
    links.notes, links.one_way = notes, False if mutual else links.one_way
    return links
