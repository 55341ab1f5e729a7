"""Matrix Market, also as Network Repository bends it."""

import re

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.spelling import option
from ..networks.mirrors import find_mirrors
from .cells import floats, integers, is_integer, whole_number
from .declared_nodes import check_declared, node_indices, two_sides
from .links import Links, entry_links
from .tables.scanning import SPACES, Rows, scan
from .tables.text import opening_comments

#: A banner may head what is only a list of pairs.
LACKS_SIZE_LINE = re.compile(
    rb"(?i)%+MatrixMarket matrix coordinate.*\n(%(?!.*\d\s+\d+\s+\d).*\n)*+\d+[ ,]\d+ *\n"
)


def has_size_line(rows: Rows, named_mtx: bool) -> bool:
    """Whether rows without a banner begin as those of a Matrix Market file do."""
    first = rows.row(0)
    if len(rows) < 2 or len(first) != 3 or not all(map(is_integer, first)):
        return False
    square, counted = first[0] == first[1], int(first[2]) == len(rows) - 1
    return counted or square if named_mtx else square and counted and rows.widths[1] == 2


def matrix_market_links(text: bytes, notes: list[str]) -> Links:
    comments = [comment.lower() for comment in opening_comments(text)]
    banner = next((line for line in comments if line.startswith("matrixmarket")), "")
    has_decimal_commas = re.search(rb"(?m)^\s*\d+[ \t]+\d+[ \t]+-?\d+,\d", text[:100_000])
    rows = scan(text if has_decimal_commas else text.replace(b",", b" "), SPACES)
    is_mutual, is_dense = "symmetric" in banner or "hermitian" in banner, "array" in banner
    height, width, rows = _size(rows, comments, is_mutual, is_dense, "skew" in banner)
    two_kinds = any(re.match(r"bip\b|kind:.*\bbipartite", line) for line in comments)
    two_kinds = height != width or (two_kinds and not is_mutual)
    check_declared(height + width * two_kinds, len(rows), named=two_kinds)
    for row in np.flatnonzero(rows.widths != rows.widths[:1])[:1]:
        raise InputError(
            f"On {rows.place(row)}, an entry has too few or too many numbers. Mend it."
        )
    if is_dense and is_mutual:
        targets, sources = np.triu_indices(height, int("skew" in banner))
    elif is_dense:
        targets, sources = np.divmod(np.arange(len(rows)), height)
    else:
        sources, targets = (
            node_indices(integers(rows.column(column), rows.place, "a node"), size, rows.place)
            for column, size in enumerate((height, width))
        )
    entries = _entries(rows, 0 if is_dense else 2, "complex" in banner)
    labels = np.arange(height) + 1
    if two_kinds:
        labels, targets = two_sides(labels, np.arange(width) + 1, notes), targets + height
    if is_mutual:  # an entry that stands in both triangles is still one link
        both, agree = find_mirrors(sources, targets, abs(entries))
        for row in both[~agree][:1]:
            raise InputError(
                f"The matrix is called symmetric, but the entry on {rows.place(row)} differs from "
                "that in the other triangle. Keep one triangle, or call it 'general'."
            )
        entries[both[sources[both] < targets[both]]] = 0
    links = entry_links(sources, targets, entries, labels, rows.place, notes)
    links.one_way = False if is_mutual else links.one_way
    return links


def _entries(rows: Rows, column: int, is_complex: bool) -> Floats:
    """A complex entry counts by its absolute value."""
    if not len(rows) or rows.widths[0] <= column:
        return np.ones(len(rows))
    parts = []
    for cells in map(rows.amounts, range(column, column + 1 + is_complex)):
        if cells.dtype == object:  # Fortran writes 1.5D+00
            cells = np.array([cell.lower().replace("d", "e") for cell in cells], object)
        parts.append(floats(cells, rows.place))
        for row in np.flatnonzero(np.isnan(parts[-1]))[:1]:
            raise InputError(f"On {rows.place(row)}, the entry is no number. Mend that line.")
    return np.hypot(*parts) if is_complex else parts[0]


def _size(
    rows: Rows, comments: list[str], is_mutual: bool, is_dense: bool, is_skew: bool
) -> tuple[int, int, Rows]:
    """The numbers of rows and columns, and the rows of entries. The size may be commented out."""
    lines = [(line.split(), rows) for line in reversed(comments)]
    for words, entries in [(rows.row(0), rows[1:]), *lines] if len(rows) else lines:
        numbers = [x for x in map(whole_number, words) if x is not None and x >= 0]
        if not len(numbers) == len(words) == 3 - is_dense:
            continue
        check_declared(max(numbers[:2]), len(rows))
        if is_dense:
            n_halved = numbers[0] * (numbers[0] + 1 - 2 * is_skew) // 2
            numbers.append(n_halved if is_mutual else numbers[0] * numbers[1])
        if len(entries) == numbers[2]:
            return numbers[0], numbers[1], entries
        if len(entries) == numbers[0] and entries is rows:  # in KONECT's order
            return numbers[1], numbers[2], entries
    raise InputError(
        "No size line (rows, columns, entries) fits the entries, so it is missing or the file is "
        f"truncated. Fetch it again, or give {option('format', 'edgelist')}."
    )
