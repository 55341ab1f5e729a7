"""What the kernels for endemic states share: sums over time, and a store of past states.

A run that dies out goes on from a state drawn from its own past (de Oliveira and Dickman, 2005).
States are stored at moments that do not depend on the run, so each is drawn in proportion to the
time spent in it. The quasi-stationary distribution is the only one that this reproduces.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Flags, Floats, Indices, Integers
from ..base.compiling import helper, inlined
from ..base.streams import Key, below, uniform

#: A part's sums begin with the time, weighted by the number ill to the powers 0 to 4.
EXTINCTIONS, EVENTS, WORDS_COPIED = range(5, 8)
SUM_COLUMNS = 8
#: A run that has never died out keeps only this many states, to spare time and memory.
FEW_STATES = 16

STORE_STATUS = np.dtype([("n_stored", "i8"), ("has_died", "i8"), ("draws", "i8"), ("wait", "f8")])


class RunStage(NamedTuple):
    """A stretch of a run, in parts of about equal length."""

    sums: Floats  # part, column
    part_length: float
    memory: float  # the mean time for which a stored state is kept
    reseeding: float  # the chance that a run which dies out goes on from one random node instead
    key: Key
    stop: Flags


class Store(NamedTuple):
    states: Indices  # each row holds as many words as its length says
    lengths: Integers
    status: Array  # ``wait`` is the time until the next state is due
    key: Key


@inlined
def add_time(sums: Floats, time: float, n_ill: Any) -> None:
    for power in range(5):
        sums[power] += time
        time *= n_ill


@helper
def keep(store: Store, stage: RunStage, words: Indices, length: int) -> None:
    """Store a state, in place of a random one if there is no room, and wait for the next."""
    status = store.status[0]
    room = len(store.lengths) if status.has_died else FEW_STATES
    row = status.n_stored if status.n_stored < room else below(store.key, status.draws, room)
    status.n_stored = min(room, status.n_stored + 1)
    status.wait += 2 * uniform(store.key, status.draws + 1) * stage.memory / room
    status.draws += 2
    store.lengths[row] = length
    _copy(words, store.states[row], length)


@helper
def recall(store: Store, words: Indices) -> Any:
    """After an extinction, copy a stored state into ``words`` and return its length."""
    status = store.status[0]
    row = below(store.key, status.draws, status.n_stored)
    if not status.has_died:
        status.has_died, status.wait = 1, status.wait * FEW_STATES / len(store.lengths)
    status.draws += 1
    _copy(store.states[row], words, store.lengths[row])
    return store.lengths[row]


@inlined
def _copy(source: Indices, target: Indices, length: Any) -> None:
    for word in range(np.uint64(length)):
        target[word] = source[word]
