"""Pajek: *Vertices, then any number of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.checks import shown
from ..base.errors import InputError
from ..networks.labels import number_labels
from .cells import floats, integers, on_lines, whole_number
from .declared_nodes import check_declared, names_or_ids, node_indices, refuse_missing_rows
from .links import Links, chosen_part, values_table
from .tables.scanning import SPACES, Rows, scan

_HEADING = re.compile(rb"\n[ \t]*\*(.*)")
_LINK_SECTIONS = ("edges", "arcs", "links", "edgeslist", "arcslist", "matrix")
_NODE_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
_NUMBER = "a node's number"
_VALUE = re.compile(r"(?i)[-+]?([0-9.]|(nan?|inf)$)")


class _Section(NamedTuple):
    name: str
    counts: list[int]  # the numbers in its heading
    rows: Rows


class _Listed(NamedTuple):
    """The links of one section."""

    sources: Array
    targets: Array
    lines: Array
    weights: Callable[[], Array]


def pajek_links(text: bytes, notes: list[str], wanted: str | None = None) -> Links:
    sections = _sections(text, wanted)
    vertices = [section for section in sections if section.name == "vertices"]
    sections = [section for section in sections if section.name in _LINK_SECTIONS]
    if len(vertices) > 1:
        raise InputError(
            "A second *Vertices begins another network. Put '*Network NAME' above each."
        )
    if not sections:
        raise InputError(
            "It has no *Edges or *Arcs: it is truncated, or holds only data on nodes. Give the "
            "whole network."
        )
    n_nodes, first_side = [*(vertices[0].counts if vertices else ()), 0, 0][:2]
    parts = [_listed(section, n_nodes, first_side) for section in sections]
    sources, targets, lines = (np.concatenate([part[n] for part in parts]) for n in range(3))
    refuse_missing_rows(sum(x.counts[0] for x in sections if len(x.counts) == 1), len(lines))
    declared = vertices[0].rows if vertices else sections[0].rows[:0]
    ends, labels = _nodes(np.append(sources, targets), lines, declared, n_nodes, notes)
    values = {"weight": lambda: np.concatenate([part.weights() for part in parts])}
    table = values_table(values, len(lines), on_lines(lines), notes)
    arcs = [x.name[0] in "al" or (x.name == "matrix" and not first_side) for x in sections]
    one_way = np.repeat(arcs, [len(part.lines) for part in parts])
    has_spells = b"[" in text and re.search(rb"\n[ \t]*\d+[ \t]+\d+[ \t].*\[", text) is not None
    sources, targets = ends.reshape(2, -1)
    return Links(sources, targets, labels, table, one_way, has_spells=has_spells)


def _sections(text: bytes, wanted: str | None) -> list[_Section]:
    """Those of the wanted network; a project file holds several."""
    text = b"\n" + re.sub(rb'\\"(?=.*")', b'""', text)
    if b":" in text:  # the number of a relation may stand before a link
        text = re.sub(rb"\n[ \t]*\d+:[ \t]", b"\n", text)
    rows, heads, line, position = scan(_HEADING.sub(b"\n", text)[1:], SPACES), [], 0, 0
    for head in _HEADING.finditer(text):
        line, position = line + text.count(b"\n", position, head.end()), head.end()
        heads.append((line, head[1].decode().split() or [""]))
    starts = [n for n, (_, words) in enumerate(heads) if words[0].lower() == "network"]
    names = [" ".join(heads[start][1][1:]).strip('"') for start in starts]
    part = chosen_part(names or [""], wanted, "pajek")
    bounds = [*np.searchsorted(rows.lines, [line for line, _ in heads]), len(rows)]
    sections: list[_Section] = []
    for n in range(*[0, *starts[1:], len(heads)][part : part + 2]):
        line, (name, *words) = heads[n]
        if name.lower() not in (*_LINK_SECTIONS, *_NODE_DATA, "vertices", "network"):
            raise InputError(
                f"On line {line}, the Pajek section *{name[:20]} is unknown. Remove it."
            )
        counts = [x for x in map(whole_number, words[:2]) if x is not None]
        if name.lower() != "vertices" or not sections or sections[-1].name not in _NODE_DATA:
            sections.append(_Section(name.lower(), counts, rows[bounds[n] : bounds[n + 1]]))
    return sections


def _listed(section: _Section, n_nodes: int, first_side: int) -> _Listed:
    rows = section.rows
    if section.name in ("edges", "arcs", "links"):
        sources, targets = (integers(rows.column(c), rows.place, _NUMBER) for c in (0, 1))
        return _Listed(sources, targets, rows.lines, lambda: _weights(rows))
    codes, cells, row, column = rows.cells()
    place = on_lines(rows.lines[row])
    if section.name != "matrix":
        nodes = abs(integers(cells[codes], place, _NUMBER))  # a sign marks a negative tie
        row = row[column > 0]
        sources, targets = nodes[column == 0][row], nodes[column > 0]
        return _Listed(sources, targets, rows.lines[row], lambda: np.ones(len(row)))
    width, entries = n_nodes - first_side, floats(cells, str, decimal_comma=True)[codes]
    if width < 1 or len(entries) != (first_side or width) * width:
        raise InputError("The *Matrix does not fit the number of *Vertices. Mend either.")
    for odd in np.flatnonzero(np.isnan(entries))[:1]:
        raise InputError(
            f"On {place(odd)}, the matrix holds {shown(cells[codes[odd]])}; give a number."
        )
    kept = np.flatnonzero(entries)
    sources, targets = np.divmod(kept, width)
    lines = rows.lines[row[kept]]
    return _Listed(sources + 1, first_side + targets + 1, lines, lambda: entries[kept])


def _weights(rows: Rows) -> Array:
    """A link without a value, which may go on with its colour, has the weight 1."""
    if not (rows.widths > 2).any():
        return np.ones(len(rows))
    if (cells := rows.amounts(2)).dtype != object:
        return cells
    return np.array([cell if _VALUE.match(cell) else "1" for cell in cells], object)


def _nodes(
    ends: Array, lines: Array, declared: Rows, n_nodes: int, notes: list[str]
) -> tuple[Array, Array]:
    """The node at each end, and the labels."""
    numbers = integers(declared.column(0), declared.place, _NUMBER)
    has_names = bool((declared.widths > 1).any())
    if n_nodes:
        check_declared(n_nodes, len(lines) + len(numbers), has_names)
        shift = int(0 in (numbers if len(numbers) else ends))  # some programs count from 0
        ids = np.arange(n_nodes) + 1 - shift
        own = node_indices(numbers + shift, n_nodes, declared.place)
        ends = node_indices(ends + shift, n_nodes, on_lines(np.tile(lines, 2)))
    else:
        indices, ids = number_labels(np.append(ends, numbers))
        ends, own = indices[: len(ends)], indices[len(ends) :]
    if not has_names:
        return ends, ids
    names = np.full(len(ids), "", object)
    names[own] = declared.column(1)
    names[names == ""] = ids[names == ""]
    return ends, names_or_ids(list(map(str, names.tolist())), ids, notes)
