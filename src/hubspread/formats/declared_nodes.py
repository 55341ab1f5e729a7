"""The nodes that a file declares: how many there may be, and how they are labelled."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..networks.labels import label_array
from .cells import Place, typed_labels

#: A file may declare this many more nodes than its links can touch.
MAX_UNLINKED = 20_000_000
#: The same where their labels are text, which takes far longer to make.
MAX_UNLINKED_NAMES = 1_000_000


def check_declared(n_nodes: int, n_links: int, named: bool = False) -> None:
    """Refuse a node count that a few bytes can claim and much memory would have to hold."""
    most = MAX_UNLINKED_NAMES if named else MAX_UNLINKED
    if not 0 <= n_nodes <= most + 2 * n_links:
        raise InputError(
            f"Its header claims {n_nodes:,} nodes for {n_links:,} links; at most {most:,} "
            f"{'named ' * named}nodes may be declared beyond those with links. Mend the header."
        )


def refuse_missing_rows(n_announced: int, n_listed: int) -> None:
    if n_listed < n_announced:
        raise InputError(
            f"It announces {n_announced:,} links, but only {n_listed:,} follow, so it is "
            "truncated. Fetch it again or, if it is meant to be a part, remove that count."
        )


def node_indices(numbers: Array, n_nodes: int, place: Place) -> Array:
    """Indices of nodes that a file numbers from 1."""
    outside = np.flatnonzero((numbers < 1) | (numbers > n_nodes))
    if len(outside):
        raise InputError(
            f"On {place(int(outside[0]))}, node {numbers[outside[0]]} is not between 1 and "
            f"{n_nodes:,}, as the header requires. Mend that line or the header."
        )
    return numbers - 1


def two_sides(left: Array, right: Array, notes: list[str]) -> Array:
    """Labels for a bipartite network whose two sides use the same numbers."""
    notes.append(
        f"The network is bipartite, with {len(left):,} and {len(right):,} nodes numbered "
        "separately; the first kind are labelled L1, L2, ... and the second R1, R2, ..."
    )
    return label_array([f"L{n}" for n in left.tolist()] + [f"R{n}" for n in right.tolist()])


def names_or_ids(names: Sequence[str | None], ids: Array, notes: list[str]) -> Array:
    """The nodes' names as labels if each node has its own, otherwise their ids."""
    given = [name for name in names if name]
    labels = typed_labels(given)
    if len(set(labels.tolist())) < len(ids):
        if given:
            notes.append("Some nodes share a name or have none, so their ids serve as labels.")
        return ids
    if labels.tolist() != ids.tolist():
        notes.append("Nodes are labelled by their names, not by their ids.")
    return labels


def distinct_labels(ids: Sequence[str]) -> Array:
    """Typed labels of ids that are known to differ, such as 1.0 and 1.00."""
    labels = typed_labels(ids)
    return labels if len(set(labels.tolist())) == len(ids) else label_array(ids)
