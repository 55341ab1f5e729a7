"""A user's pairs of labels and their weights, checked and numbered."""

from collections.abc import Hashable, Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Floats
from ..base.checks import shown
from ..base.errors import InputError
from .labels import label_array, number_labels, number_names, positions, refuse_table


def numbered_ends(edges: Any, nodes: Iterable[Hashable] | None) -> tuple[Array, Array]:
    """The node index of every end (source, target, source, ...), and the labels."""
    ends = flat_ends(edges)
    if nodes is None:
        indices, labels = number_names(ends)
    else:
        refuse_table(nodes, "nodes")
        labels = label_array(nodes)
        if len(number_labels(labels)[1]) < len(labels):
            raise InputError("nodes lists a label twice; list each node once.")
        indices = positions(labels, ends)
        if (indices < 0).any():
            raise InputError(
                f"edges names {shown(ends[np.argmin(indices)])}, which is not in nodes; "
                "add it to nodes, or leave nodes out."
            )
    return indices, labels


def flat_ends(edges: Any) -> Array:
    """The labels of all pairs in one flat array: source, target, source, target, ..."""
    if hasattr(edges, "to_numpy"):
        edges = edges.to_numpy()
    if isinstance(edges, np.ndarray) and edges.ndim == 2 and edges.shape[1] == 2:
        return label_array(edges.ravel())
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InputError(f"edges is {shown(edges)}; give pairs of labels, such as [(1, 2)].")
    pairs = list(edges)
    is_plain = set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) <= {2}
    for pair in () if is_plain else pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(
                f"edges holds {shown(pair)}; give pairs of labels, and any weights as weights=."
            )
    return label_array(chain.from_iterable(pairs))


def checked_weights(weights: ArrayLike, n_pairs: int) -> Floats:
    try:
        values = np.asarray(weights, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"weights is {shown(weights)}; give one number a link.") from error
    if values.shape != (n_pairs,):
        raise InputError(f"weights has {values.size} values for {n_pairs} links; give one a link.")
    bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if len(bad):
        raise InputError(
            f"The weight of link {bad[0] + 1} is {values[bad[0]]}; give finite numbers, 0 or more."
        )
    return values
