"""Formats with a node and its neighbours on each line: adjacency lists, SIF and FAVITES."""

import re

import numpy as np

from ..base.arrays import Array
from ..base.checks import shown
from ..base.errors import InputError
from ..networks.labels import number_labels
from .cells import NOBODY, among, is_number, number_cells, on_lines
from .links import Links, values_table
from .tables.layout import Top
from .tables.link_roles import Request
from .tables.scanning import SPACES, Rows, scan

_PUNCTUATION = re.compile(rb'[,;:|"\[\]]')


def adjacency_list_links(rows: Rows, notes: list[str]) -> Links:
    if Top(rows, Request().expected).header == 0:
        notes.append(f"{rows.place(0).capitalize()} was read as the header.")
        rows = rows[1:]
    codes, cells, row, column = rows.cells()
    if cells.dtype == object:
        if all(head.endswith(":") for head in cells[codes[column == 0]]):
            merged, cells = number_labels(np.array([x.removesuffix(":") for x in cells], object))
            codes = merged[codes]
        for empty in np.flatnonzero(cells[codes[column == 0]] == "")[:1]:
            raise InputError(f"On {rows.place(empty)}, the first cell is empty. Name the node.")
        is_node = ~among(cells, NOBODY)  # such words fill up short rows, unless they have a row
        is_node[codes[column == 0]] = True
        codes, row, column = (part[is_node[codes]] for part in (codes, row, column))
    notes.append("Each row was read as a node followed by its neighbours.")
    return _neighbour_links(rows, *number_cells(codes, cells), row, column > 0, notes)


def _neighbour_links(
    rows: Rows, nodes: Array, labels: Array, row: Array, is_listed: Array, notes: list[str]
) -> Links:
    """``nodes`` holds each row's own node, and then those that it lists."""
    sources, place = nodes[~is_listed][row[is_listed]], on_lines(rows.lines[row[is_listed]])
    return Links(sources, nodes[is_listed], labels, values_table({}, len(sources), place, notes))


def regrouped(rows: Rows) -> Rows:
    """Numbered nodes split at any punctuation, as in "1: 2, 3", if rows then vary in length."""
    cells = [_PUNCTUATION.sub(b" ", " ".join(row).encode()).split() for row in rows.head(200)[1:]]
    if len(set(map(len, cells))) < 3 or not all(cell.isdigit() for row in cells for cell in row):
        return rows
    return scan(_PUNCTUATION.sub(b" ", rows.text), SPACES)


def is_adjacency_list(rows: Rows) -> bool:
    """Rows of many lengths, each begun by a different node, whose neighbours begin rows too."""
    lengths = np.bincount(rows.widths)
    if np.count_nonzero(lengths) < 3 or lengths.max() > 0.9 * len(rows):
        return False
    rows = rows[1:] if Top(rows, Request().expected).header == 0 else rows
    codes, cells, _, column = rows.cells()
    heads = {str(cell).removesuffix(":") for cell in cells[codes[column == 0]].tolist()}
    neighbours = set(map(str, cells[np.unique(codes[column > 0])].tolist())) - {""}
    return len(heads) == len(rows) and len(neighbours & heads) >= 0.8 * len(neighbours)


def may_be_sif(rows: Rows) -> bool:
    """Rows of several lengths, whose second cells are a few words that occur nowhere else."""
    if rows.separator not in (SPACES, "\t") or rows.widths.min() == rows.widths.max():
        return False
    head = rows.head(200)
    kinds = [row[1] for row in head if len(row) > 1]
    nodes = {cell for row in head for cell in (row[0], *row[2:])}
    recurring = all(kinds.count(kind) > 1 and not is_number(kind) for kind in kinds[:1])
    few = len(set(kinds)) <= max(1, len(kinds) / 3) and nodes.isdisjoint(kinds)
    return recurring and few and 2 not in rows.widths


def _rows(text: bytes) -> Rows:
    """SIF and FAVITES split at tabs if there is one, and otherwise at spaces."""
    return scan(text, "\t" if b"\t" in text else SPACES)


def _refuse_rows(rows: Rows, are_wrong: Array | np.bool_, shape: str) -> None:
    for row in np.flatnonzero(are_wrong)[:1]:
        raise InputError(
            f"On {rows.place(row)}, the cells are {shown(rows.row(row))}, but {shape}. Mend that "
            "line."
        )


def sif_links(text: bytes, notes: list[str]) -> Links:
    rows = _rows(text)
    codes, cells, row, column = rows.cells()
    filled = (cells.astype(object) != "")[codes]
    widths = np.bincount(row[filled], minlength=len(rows))
    shape = "SIF has a node, a kind of link and then other nodes"
    _refuse_rows(rows, (widths == 2) | ~filled[column == 0], shape)
    kinds, named = np.zeros(len(rows), np.int64), filled & (column != 1)
    kinds[row[column == 1]] = codes[column == 1]
    row, is_listed = row[named], column[named] > 0
    notes.append("The file was read as SIF: a node, a kind of link, and its neighbours.")
    links = _neighbour_links(rows, *number_cells(codes[named], cells), row, is_listed, notes)
    # As the format lays down, a repeat of the same kind is ignored.
    owners = number_labels(links.sources * len(cells) + kinds[row[is_listed]])[0].astype(np.int64)
    return links.part(np.sort(np.unique(owners << 32 | links.targets, return_index=True)[1]))


def favites_links(text: bytes, notes: list[str]) -> Links:
    rows = _rows(text)
    codes, cells = rows.coded((0, 1, 2, 4))
    is_node, is_edge, is_one_way, is_mutual = (
        (cells.astype(object) == word)[codes[:, column]]
        for word, column in (("NODE", 0), ("EDGE", 0), ("d", 3), ("u", 3))
    )
    is_node &= rows.widths > 1
    is_edge &= is_one_way | is_mutual
    shape = "FAVITES has NODE and a label, or EDGE, two nodes, attributes and 'd' or 'u'"
    _refuse_rows(rows, ~(is_node | is_edge), shape)
    declared, ends = codes[is_node, 1], codes[is_edge, 1:3]
    is_declared = np.bincount(declared, minlength=len(cells)) > 0
    _refuse_rows(rows[is_edge], np.any(~is_declared[ends], 1), "one of its nodes has no NODE line")
    nodes, labels = number_cells(np.append(ends, declared), cells)
    sources, targets = nodes[: ends.size].reshape(-1, 2).T
    table = values_table({}, len(sources), on_lines(rows.lines[is_edge]), notes)
    return Links(sources, targets, labels, table, is_one_way[is_edge])
