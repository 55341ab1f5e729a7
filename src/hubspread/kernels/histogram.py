"""Bins of outbreak size: one for each size up to 15, then eight for each doubling."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..base.arrays import Integers, read_only
from ..base.compiling import bit_length, inlined


@inlined
def size_bin(size: Any) -> Any:
    shift = max(0, bit_length(np.uint64(size)) - 4)
    return np.uint64(8 * shift + (size >> shift) - 1)


@lru_cache(16)
def bin_edges(n_nodes: int) -> Integers:
    """The smallest size in each bin, then ``n_nodes + 1``."""
    edges = [*range(1, 8), *(lead << shift for shift in range(59) for lead in range(8, 16))]
    return read_only(np.array([edge for edge in edges if edge <= n_nodes] + [n_nodes + 1]))
