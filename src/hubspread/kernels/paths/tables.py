"""What the search for shortest paths reads, and its scratch arrays."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Floats, Indices, Integers
from ..clocks import Span
from ..links import LinkTable

#: Buckets are told apart by all but the lowest four bytes of ``time + offset``. So with an offset
#: that is a power of two, they are ``offset / WIDTHS_IN_OFFSET`` wide.
IGNORED_BYTES, WIDTHS_IN_OFFSET = 4, 2**20
CASES_AT_ONCE, LINKS_AT_ONCE = 256, 1024
MOST_PEAK_BINS = 4096
UNREACHED = np.uint64(2**64 - 1)

RUN = np.dtype(
    [
        ("link_key", "u8"),
        ("case_key", "u8"),
        ("floor", "u8"),  # no attempt waits in an earlier bucket than this
        ("start", "f8"),
        ("until", "f8"),
        ("n_index", "i8"),  # where the index cases end in the trace
        # What a `Halt` asks about, over the trace up to `n_seen`.
        ("n_seen", "i8"),
        ("largest_degree", "i8"),
        ("latest", "f8"),
    ]
)


class PathSearch(NamedTuple):
    links: LinkTable
    rate: float
    latent: Span
    infectious: Span
    until: float
    offset: float  # 0 if the cases must be expanded in their exact order
    guide: Integers  # the first of the census's times at or after each multiple of `cell`
    cell: float
    # Scratch.
    run: Array
    earliest: Array  # node: its earliest attempt so far; UNREACHED between runs
    onsets: Floats  # case, as in the trace; empty without a latent period
    recoveries: Floats
    case_keys: Array
    listed: Indices  # offer: its link
    owners: Indices  # offer: its case if it is that case's first, or 0
    codes: Array  # offer: its source and its target
    attempts: Floats
    chosen: Array  # a bit for each offer
    bins: Array  # bin, and whether of infections, onsets or recoveries; 0 between runs
    marks: Array  # a byte for each grid point whose bin is in use, in whole words
    counts: Integers
    agenda: Array
    chunks: Array
