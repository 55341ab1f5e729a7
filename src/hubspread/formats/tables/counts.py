"""What a list of links says about itself: KONECT's kinds, and its numbers of nodes and links."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.spelling import option
from ...networks.labels import positions
from ..cells import is_integer, number_cells
from ..declared_nodes import check_declared, refuse_missing_rows, two_sides
from ..links import Links
from . import vocabulary
from .scanning import Rows
from .table import Arrays, Table
from .text import split_rows

_KONECT_COUNTS = r"(?P<links>\d{1,18})\s+(?P<nodes>\d{1,18})\s+(?P<others>\d{1,18})"
_SNAP_COUNTS = r"(?i)nodes: ?(?P<nodes>\d{1,18}),?\s+(edges|links): ?(?P<links>\d{1,18})"


def konect_kind(comments: Sequence[str]) -> list[str]:
    """The words of a KONECT header, of which the first is "sym", "asym" or "bip"."""
    lowered = (comment.lower() for comment in comments)
    return next((x.split() for x in lowered if re.fullmatch(r"(a?sym|bip)(\s+[\w-]+){0,2}", x)), [])


def konect_table(table: Table, kind: list[str]) -> Table:
    """With KONECT's headings. A dynamic table adds a link with +1, and removes it with -1."""
    if not kind or table.headings:
        return table
    table = replace(table, headings=["source", "target", "weight", "time"][: table.width])
    if "dynamic" not in kind or table.width < 4:
        return table
    import pandas as pd

    pairs = table.rows.coded((0, 1))[0]
    rows = pd.DataFrame(np.sort(pairs, axis=1) if kind[0] == "sym" else pairs, columns=["a", "b"])
    rows = rows.assign(adds=table.numbers(2) > 0, time=table.numbers(3))
    rows = rows.sort_values("time", kind="stable")
    rows = rows[rows.adds != rows.groupby(["a", "b"]).adds.shift()]
    by_pair, first, last = rows.groupby(["a", "b"]).time, rows.time.min(), table.numbers(3).max()
    begins, ends = rows.time.where(rows.adds, first), by_pair.shift(-1).fillna(last)
    kept = rows.adds | (by_pair.cumcount() == 0)  # a link that is first removed was there before
    named, ends = table.rows[rows.index[kept].to_numpy()], ends.where(rows.adds, rows.time)
    columns = [named.column(0), named.column(1), begins[kept].to_numpy(), ends[kept].to_numpy()]
    table.notes.append("Each link lasts from the row that adds it to the row that removes it.")
    spells = Arrays(columns.__getitem__, len(named), named.place)
    return Table(spells, ["source", "target", "start time", "end time"], 4, table.notes)


def size_line(rows: Rows, is_vouched: bool, notes: list[str]) -> int | None:
    """The number of nodes, if the first row gives it and the number of links."""
    first, rest = rows.row(0), rows[1:]
    if len(first) != 2 or not all(map(is_integer, first)) or len(rest) < 5:
        return None
    (size, n_links), ends = map(int, first), [rest.column(0), rest.column(1)]
    if any(side.dtype == object for side in ends):
        return None
    low, high = min(side.min() for side in ends), max(side.max() for side in ends)
    is_lone = [all(number not in side for side in ends) for number in (size, n_links)]
    fits = len(rest) in (n_links, 2 * n_links) and size // 2 <= high - min(1, low) < size
    if fits and low >= 0 and (is_lone[1] or (rest.widths > 2).any()):
        check_declared(size, len(rest))
        notes.append(f"{rows.place(0).capitalize()} was read as the numbers of nodes and links.")
        return size
    low_count, high_count = sorted((size, n_links))
    may_count = any(is_lone) and high_count >= len(rest) > 9 and 0 <= low_count - high <= 1
    may_head = all(is_lone) and (size, n_links) == (0, 1) and low > 2 and len(rest) > 9
    if not is_vouched and (may_count or may_head or (fits and len(rest) == n_links)):
        raise InputError(
            f"{rows.place(0).capitalize()}, {first}, may be a header or the numbers of nodes and "
            f"links. If so, remove it; if it is a link, give {option('columns', (1, 2))}."
        )
    return None


def check_counts(links: Links, comments: Sequence[str], konect: list[str], n_rows: int) -> None:
    """Hold the rows to the counts that SNAP and KONECT put in their comments."""
    pattern = _KONECT_COUNTS if konect else _SNAP_COUNTS
    counts = next(filter(None, (re.fullmatch(pattern, comment) for comment in comments)), None)
    if counts is None:
        return
    n_links, n_nodes = int(counts["links"]), int(counts["nodes"])
    check_declared(n_nodes, min(n_links, n_rows))
    # Some headers count each link in both directions, but then all the nodes are there.
    if n_links != 2 * n_rows or len(links.labels) < n_nodes:
        refuse_missing_rows(n_links, n_rows)
    if konect[:1] == ["bip"]:
        sides = n_nodes, int(counts["others"])
        check_declared(sum(sides), n_rows, named=True)
        if sum(sides) > len(links.labels):
            add_nodes(links, two_sides(np.arange(sides[0]) + 1, np.arange(sides[1]) + 1, []))
    elif konect and n_nodes == int(counts["others"]):
        add_nodes(links, np.arange(1, n_nodes + 1))
    elif n_nodes > len(links.labels):
        links.notes.append(
            f"The file announces {n_nodes:,} nodes, but names only {len(links.labels):,}."
        )


def add_nodes(links: Links, declared: Array) -> bool:
    """Add the declared nodes that have no link, if all the others are among them."""
    found = positions(declared, links.labels)
    if (found < 0).any():
        return False
    if len(declared) > len(links.labels):
        links.notes.append(
            f"Declared nodes without links were kept: {len(declared) - len(links.labels):,}."
        )
        links.sources, links.targets = found[links.sources], found[links.targets]
        links.labels = declared
        for name, values in links.node_values.items():
            by_node = dict(zip(found.tolist(), values, strict=True))
            links.node_values[name] = list(map(by_node.get, range(len(declared))))
    return True


def add_node_table(links: Links, text: bytes) -> None:
    """Keep the isolated nodes of a nodes.csv that came with the links."""
    rows = split_rows(text)
    if len(rows) and vocabulary.key(rows.row(0)[0]) in ("id", "index", "node", "name", "label"):
        rows = rows[1:]
    codes, cells = rows.coded((0,))
    if not add_nodes(links, number_cells(codes[:, 0], cells)[1]):
        links.notes.append(
            "The first column of nodes.csv does not match the links; it was not used."
        )
