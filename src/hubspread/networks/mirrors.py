"""Links that are listed from both sides. A row's mirror has the same two nodes, swapped."""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Indices
from ..base.compiling import kernel
from ..base.interpreting import interpreted_up_to
from ..base.streams import bits
from .network import Network

_ROUNDING = 1e-9
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MARK_BITS = 20


class Mirrors(NamedTuple):
    """The rows that have a mirror, and for each whether both directions have the same weight."""

    rows: Array
    agree: Array


def is_own_mirror(sources: Array, targets: Array, weights: Floats | None) -> bool:
    """Whether each row is listed as often as its mirror, with exactly the same weight."""
    if np.count_nonzero(sources < targets) != np.count_nonzero(sources > targets):
        return False
    first, second = (np.ascontiguousarray(side, np.uint32) for side in (sources, targets))
    amounts = np.empty(0) if weights is None else np.ascontiguousarray(weights)
    return not _imbalance(first, second, amounts.view(np.uint64))


def is_symmetric(network: Network) -> bool:
    """Whether every link of a directed network has a mirror, of equal weight but for rounding."""
    if not is_own_mirror(*network._links()[:2], None):
        return False
    matrix = network.to_scipy()
    return bool(np.allclose(matrix.data, matrix.T.tocsr().data, rtol=_ROUNDING, atol=0))


def find_mirrors(sources: Array, targets: Array, weights: Floats, *times: Array) -> Mirrors:
    """A row's mirror must have the same ``times`` too. The weights of repeats are added up."""
    codes = np.minimum(sources, targets).astype(np.uint64) << np.uint64(32)
    codes |= np.maximum(sources, targets).astype(np.uint32)
    for values in times:  # equal codes then mean equal rows, but for a chance of 2**-64
        for _ in range(2):
            codes *= _MIXER
            codes ^= codes >> np.uint64(32)
        codes ^= np.asarray(values, np.float64).view(np.uint64)
    codes *= _MIXER
    # Few rows of a long list are repeated, and only those need to be grouped.
    ordered, marks = np.sort(codes), np.zeros(1 << _MARK_BITS, bool)
    marks[ordered[1:][ordered[1:] == ordered[:-1]] >> np.uint64(64 - _MARK_BITS)] = True
    rows = np.flatnonzero(marks[(codes >> np.uint64(64 - _MARK_BITS)).view(np.int64)])
    rows = rows[sources[rows] != targets[rows]]
    pair, forward = np.unique(codes[rows], return_inverse=True)[1], sources[rows] < targets[rows]
    there, back = (np.bincount(pair, weights[rows] * side)[pair] for side in (forward, ~forward))
    both = (there > 0) & (back > 0)
    return Mirrors(rows[both], np.isclose(there, back, rtol=_ROUNDING, atol=0)[both])


@interpreted_up_to(5000)
@kernel
def _imbalance(sources: Indices, targets: Indices, weight_bits: Array) -> Any:
    """Each row adds or subtracts its hash: 0 if all pair off, and otherwise with chance 2**-64."""
    total = np.uint64(0)
    for link in range(len(sources)):
        source, target = np.uint64(sources[link]), np.uint64(targets[link])
        code = bits(0, min(source, target) << np.uint64(32) | max(source, target))
        if len(weight_bits):
            code = bits(code, weight_bits[link])
        total += code * np.uint64(source < target) - code * np.uint64(source > target)
    return total
