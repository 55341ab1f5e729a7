"""The nodes in some columns, and what the cells say about whether two columns share them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...networks.labels import label_array, number_names
from ..cells import NOBODY, among, typed_labels
from .table import Arrays, Table


class Pair(NamedTuple):
    """Two columns, compared."""

    ends: tuple[int, int]
    n_shared: int  # labels that both hold
    overlap: float  # their share of all the labels
    within: float  # the share of the second's labels that the first holds too
    loops: int  # rows in which they agree
    chance_loops: float  # how many there would be if the columns were shuffled
    n_rows: int
    range_overlap: float  # the share of their joint range that both cover; 0 for text
    is_ordered: bool  # one is the smaller in each of many rows, as in a list with i < j

    @property
    def shares_nodes(self) -> bool:
        return self.n_shared > 0 and self.loops <= 0.3 * self.n_rows

    def beats(self, rival: "Pair") -> bool:
        """The ends of links draw on one set of values, yet seldom agree within a row.

        Times and weights may share values with the nodes, but then they agree with them as often
        as chance has it; and columns of attributes, such as two classes, agree very often.
        """
        avoids_loops = self.chance_loops >= 3 and self.loops <= 0.02 * self.chance_loops
        if avoids_loops and rival.loops >= max(3, 0.25 * rival.chance_loops):
            return True
        if rival.loops > 0.1 * self.n_rows and not self.loops and min(rival.ends) > max(self.ends):
            return True
        if self.is_ordered > rival.is_ordered and self.n_shared >= 10 and self.range_overlap > 0.8:
            return True
        is_lucky = self.n_shared < 30 and self.loops > rival.loops
        margin = 2 if self.n_rows >= 20 and self.loops <= rival.loops else 4
        is_wider = self.overlap >= margin * rival.overlap
        return is_wider and not is_lucky and self.range_overlap >= rival.range_overlap


def numbered(
    table: Table, columns: Sequence[int], is_nobody: Array | None = None
) -> tuple[Array, Array]:
    """The node in each cell of these columns, or -1 for nobody, and the nodes' labels.

    ``is_nobody`` marks the distinct cells that are no node: by default, words such as NA.
    """
    codes, cells = table.rows.coded(tuple(columns))
    if is_nobody is None:
        is_nobody = among(cells, NOBODY) if cells.dtype == object else np.zeros(len(cells), bool)
    labels, in_memory = cells[~is_nobody], isinstance(table.rows, Arrays)
    if labels.dtype == object and in_memory:
        # pandas may read one column as numbers, and the other as text.
        is_text = not table.is_frame or set(map(type, labels)) == {int, str}
        is_text &= not table.is_frame or any(type(x) is str and x.isdecimal() for x in labels)
        labels = typed_labels(list(map(str, labels))) if is_text else label_array(labels)
    elif labels.dtype == object:
        labels = typed_labels(labels)
    is_tidy = not in_memory and (labels.dtype != object or "\xa0" not in "".join(labels))
    if labels.dtype == cells.dtype and is_tidy and not is_nobody.any():
        return codes, labels
    nodes = np.full(len(cells), -1, np.int32)
    nodes[~is_nobody], labels = number_names(labels)
    return nodes[codes], labels


def compare(table: Table, first: int, second: int) -> Pair:
    nodes, labels = numbered(table, (first, second))
    counts = [np.bincount(side[side >= 0], minlength=len(labels) + 1) for side in nodes.T]
    both = counts[0] * counts[1]
    n_shared = int(np.count_nonzero(both))
    loops = int(np.count_nonzero((nodes[:, 0] == nodes[:, 1]) & (nodes[:, 0] >= 0)))
    overlap, within = (n_shared / max(1, n) for n in (len(labels), (counts[1] > 0).sum()))
    covered, is_ordered = 0.0, False
    if labels.dtype != object and nodes.min() >= 0:
        lows, highs = (sorted(labels[x].tolist()) for x in (nodes.min(axis=0), nodes.max(axis=0)))
        covered = max(0, highs[0] - lows[1] + 1) / (highs[1] - lows[0] + 1)
        n_rising = np.count_nonzero(nodes[:, 0] < nodes[:, 1])
        is_ordered = len(nodes) >= 20 and not loops and n_rising in (0, len(nodes))
    ends, chance = (first, second), both.sum() / len(nodes)
    return Pair(ends, n_shared, overlap, within, loops, chance, len(nodes), covered, is_ordered)


def distinct_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """Each pair of indices once."""
    codes = np.sort(first.astype(np.int64) << 32 | second.astype(np.int64), axis=None)
    codes = codes[np.diff(codes, prepend=-1) > 0]
    return codes >> 32, codes & 0xFFFFFFFF


def share_settled(table: Table, ends: Sequence[int], others: Sequence[int]) -> float:
    """The share of the labels under ``ends`` that always have the same cell under ``others``."""
    nodes, cells = (table.rows.coded(tuple(columns))[0] for columns in (ends, others))
    return float(np.mean(np.bincount(distinct_pairs(nodes, cells)[0]) == 1))
