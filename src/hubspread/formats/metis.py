"""METIS and DIMACS10: a line of counts, then the neighbours of each node in turn."""

import re

import numpy as np

from ..base.arrays import Array, Floats
from ..base.errors import InputError
from ..base.spelling import option
from ..networks.mirrors import is_own_mirror
from .cells import DISAGREEING, floats, integers, is_integer
from .declared_nodes import check_declared, node_indices
from .links import Links, values_table
from .tables.scanning import SPACES, Rows, scan


def may_be_metis(rows: Rows) -> bool:
    """Whether the first row could count the nodes of the rows below, which vary in length."""
    first = rows.row(0)
    counts = 2 <= len(first) <= 4 and is_integer(first[0]) and is_integer(first[1])
    if not counts or rows.separator not in (SPACES, "\t") or int(first[0]) < len(rows) - 1:
        return False
    return bool((rows.widths != rows.widths[0]).any())


def metis_links(text: bytes, notes: list[str]) -> Links:
    """Row i lists the neighbours of node i, so a blank row is an isolated node."""
    rows = scan(text, SPACES, keep_blank=True)
    rows = rows[int(np.argmax(rows.widths > 0)) :] if len(rows) else rows
    header = " ".join(rows.row(0)) if len(rows) else ""
    match = re.fullmatch(
        r"([0-9]{1,18}) ([0-9]{1,18})(?: 0*([01]{1,3})(?: ([0-9]{1,3}))?)?", header
    )
    if match is None:
        raise InputError(
            "A METIS file begins with its numbers of nodes and links; this one does not."
        )
    n_nodes, n_links = int(match[1]), int(match[2])
    has_sizes, has_node_weights, has_weights = map(int, (match[3] or "").zfill(3))
    rows = rows[1:]
    check_declared(n_nodes, len(rows))
    if rows.widths[n_nodes:].any():
        extra = n_nodes + int(np.argmax(rows.widths[n_nodes:] > 0))
        raise InputError(
            f"The METIS header announces {n_nodes:,} nodes, but {rows.place(extra)} is one more. "
            f"Mend the header, or give another {option('format')}."
        )
    rows = rows[:n_nodes]
    codes, distinct, row, column = rows.cells()
    cells = distinct[codes]
    column = column - has_sizes - has_node_weights * max(1, int(match[4] or 1))
    listed = np.flatnonzero((column >= 0) & (column % (1 + has_weights) == 0))
    place = rows[row[listed]].place
    targets = node_indices(integers(cells[listed], place, "a neighbour"), n_nodes, place)
    loops = int((targets == row[listed]).sum())
    complete = np.count_nonzero(column >= 0) == len(listed) * (1 + has_weights)
    if not complete or 2 * n_links not in (len(listed), len(listed) + loops, len(listed) - loops):
        raise InputError(
            f"The METIS header announces {n_links:,} links, each listed twice, but the rows hold "
            f"{len(listed):,} neighbours. The file is truncated or the header is wrong."
        )
    sources = row[listed]
    if not is_own_mirror(sources, targets, None):
        raise InputError(
            "A METIS file lists each link at both its nodes, and this one does not. Check that "
            "the blank lines of isolated nodes are all there."
        )
    weights = floats(cells[listed + 1], place) if has_weights else np.ones(len(listed))
    values = {"weight": lambda: _agreeing(sources, targets, weights) if has_weights else weights}
    notes.append("The file was read as METIS: each row lists the neighbours of one node.")
    table = values_table(values, len(listed), place, notes)
    links = Links(sources, targets, np.arange(1, n_nodes + 1), table, one_way=False)
    return links.part(np.flatnonzero(sources <= targets))


def _agreeing(sources: Array, targets: Array, weights: Floats) -> Array:
    """The weight of each link, which both of its nodes state."""
    there, back = np.lexsort((weights, targets, sources)), np.lexsort((weights, sources, targets))
    differ = np.zeros(len(weights), bool)
    differ[there] = abs(weights[there] - weights[back]) > 0
    return np.where(differ, np.array(DISAGREEING, object), weights) if differ.any() else weights
