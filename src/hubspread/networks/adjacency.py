"""Compact adjacency (CSR) from pairs of node indices."""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Indices
from ..base.compiling import inlined, kernel, prefetch
from ..base.interpreting import interpreted_up_to
from .sorting import sort_links

_HALF = np.uint64(32)
_LOW = np.uint64(0xFFFFFFFF)


class Adjacency(NamedTuple):
    """Node ``i`` reaches ``neighbours[offsets[i]:offsets[i + 1]]``, in rising order.

    An undirected link stands in both rows. ``weights`` matches ``neighbours``, and is empty in
    an unweighted network. The arrays are writable only to spare Numba a second compilation.
    """

    offsets: Indices
    neighbours: Indices
    weights: Floats

    def sources(self) -> Indices:
        """The row of each entry of ``neighbours``."""
        rows = np.arange(len(self.offsets) - 1, dtype=np.uint32)
        return np.repeat(rows, np.diff(self.offsets))


def build_adjacency(
    sources: Array, targets: Array, n_nodes: int, weights: Floats | None, directed: bool
) -> tuple[Adjacency, int, int]:
    """The adjacency, the self-loops dropped and the repeats merged (their weights add up)."""
    codes = np.empty(len(sources), np.uint64)
    sources = np.ascontiguousarray(sources, np.uint32)
    targets = np.ascontiguousarray(targets, np.uint32)
    n_proper = _encode(sources, targets, directed, codes)
    codes = codes[:n_proper]
    if weights is None:
        codes = distinct(codes)
    else:
        weights = np.asarray(weights, np.float64)[sources != targets]
        sort_links(codes, weights)
        codes = codes[: _drop_repeats(codes, weights)]
    adjacency = adjacency_of(codes, n_nodes, weights, directed)
    return adjacency, len(sources) - n_proper, n_proper - len(codes)


def adjacency_of(
    codes: Array, n_nodes: int, weights: Floats | None = None, directed: bool = False
) -> Adjacency:
    """The adjacency of links given as rising, distinct `link_code` numbers."""
    n_entries = len(codes) * (1 if directed else 2)
    adjacency = Adjacency(
        np.zeros(n_nodes + 1, np.uint32),
        np.empty(n_entries, np.uint32),
        np.empty(0 if weights is None else n_entries),
    )
    _fill_rows(codes, np.empty(0) if weights is None else weights, directed, *adjacency)
    return adjacency


def distinct(codes: Array) -> Array:
    """Sort ``codes`` in place, and return the leading part that holds each value once."""
    sort_links(codes)
    return codes[: _drop_repeats(codes, np.empty(0))]


@inlined
def link_code(first: Any, second: Any) -> Any:
    """An undirected link as one sortable number, the lower node in its upper half."""
    first, second = np.uint64(first), np.uint64(second)
    return min(first << _HALF | second, second << _HALF | first)


@inlined
def link_ends(code: Any) -> tuple[Any, Any]:
    return code >> _HALF, code & _LOW


@interpreted_up_to(5000)
@kernel
def _encode(sources: Indices, targets: Indices, directed: bool, codes: Array) -> int:
    """Pack each pair that is no self-loop into one sortable number; return their count."""
    count = 0
    for link in range(len(sources)):
        source, target = np.uint64(sources[link]), np.uint64(targets[link])
        codes[count] = source << _HALF | target if directed else link_code(source, target)
        count += int(source != target)
    return count


@interpreted_up_to(5000)
@kernel
def _drop_repeats(codes: Array, weights: Floats) -> int:
    """Move the distinct codes to the front, with the sums of their weights if there are any."""
    count = min(1, len(codes))
    for position in range(1, len(codes)):
        if codes[position] != codes[count - 1]:
            codes[count] = codes[position]
            if len(weights):
                weights[count] = weights[position]
            count += 1
        elif len(weights):
            weights[count - 1] += weights[position]
    return count


@interpreted_up_to(5000)
@kernel
def _fill_rows(
    codes: Array,
    link_weights: Floats,
    directed: bool,
    offsets: Indices,
    neighbours: Indices,
    weights: Floats,
) -> None:
    """Rows fill from their ends, in falling order of the sorted codes, so each is sorted."""
    for link, code in enumerate(codes):
        prefetch(offsets, codes[np.uint64(min(link + 48, len(codes) - 1))] & _LOW)
        offsets[code >> _HALF] += 1
        if not directed:
            offsets[code & _LOW] += 1
    for node in range(1, len(offsets)):
        offsets[node] += offsets[node - 1]
    weighted = len(weights) > 0
    for link in range(len(codes) - 1, -1, -1):
        if link >= 64:
            prefetch(offsets, codes[link - 64] & _LOW)
            prefetch(neighbours, offsets[codes[link - 32] & _LOW] - 1)
        source, target = codes[link] >> _HALF, codes[link] & _LOW
        for _ in range(1 if directed else 2):
            offsets[source] -= 1
            neighbours[offsets[source]] = target
            if weighted:
                weights[offsets[source]] = link_weights[link]
            source, target = target, source
