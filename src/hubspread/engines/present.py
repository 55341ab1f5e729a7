"""Samples of an outbreak's present state, from which runs go on."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..base.arrays import Array, Integers
from ..kernels.events.tables import PAST_HOLD, PAST_NODE, Pasts
from .block import Block


@dataclass(frozen=True)
class Present:
    """A start for the general kernel. What happened before it is not counted in the results.

    Each sample lists the nodes that are not fresh in the first state, as `PAST_NODE` records, and
    the holds in force, as `PAST_HOLD` records. A hold's kind is its position in ``leaks``.
    """

    fingerprint: str  # by which a checkpoint knows it
    leaks: tuple[Any, ...]
    _nodes: tuple[Integers, Array]  # where each sample's records begin, and all of them
    _holds: tuple[Integers, Array]

    @classmethod
    def of(
        cls, nodes: Sequence[Array], holds: Sequence[Array] = (), leaks: Sequence[Any] = ()
    ) -> Self:
        own = _joined(nodes, PAST_NODE), _joined(holds or [[]] * len(nodes), PAST_HOLD)
        digest = hashlib.sha256()
        for offsets, records in own:
            for column in offsets, *(records[name] for name in records.dtype.names or ()):
                digest.update(column.tobytes())
        return cls(digest.hexdigest()[:32], tuple(leaks), *own)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Present) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def has_measures(self) -> bool:
        """Whether anybody is held or protected."""
        return bool(len(self._holds[1]) or self._nodes[1]["protection"].any())

    def pasts(self, block: Block, runs: range) -> Pasts:
        chosen = samples_of(block, runs, len(self._nodes[0]) - 1)
        return Pasts(chosen, *self._nodes, *self._holds)


def samples_of(block: Block, runs: range, n_samples: int) -> Integers:
    """The sample that each run takes.

    Each network begins at a sample of its own, so that few runs on many still use all.
    """
    return (int(block.key >> np.uint64(32)) + np.arange(runs.start, runs.stop)) % n_samples


def _joined(samples: Sequence[Any], dtype: np.dtype[Any]) -> tuple[Integers, Array]:
    records = np.concatenate([np.asarray(sample, dtype) for sample in samples]).astype(dtype)
    return np.cumsum([0, *map(len, samples)]), records
