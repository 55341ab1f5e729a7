"""Samples of an outbreak's present state, from which runs go on."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol, Self

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..kernels.events.tables import PAST_HOLD, PAST_NODE, Pasts
from ..kernels.states import IMMUNE
from ..models.features import Feature
from ..models.grid import Scenario
from ..models.unknowns import Path
from .block import Block


class Samples(Protocol):
    """The values of the unknowns in each sample."""

    @property
    def paths(self) -> dict[str, Path]: ...

    @property
    def values(self) -> Floats: ...

    @property
    def rates(self) -> Floats:
        """Empty if the rate is known."""

    def sets_only_the_rate(self, scenario: Scenario) -> bool: ...

    def of_sample(self, scenario: Scenario, sample: int) -> Scenario: ...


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
    _samples: Samples | None = None
    _clocks: tuple[Any, ...] = ()
    _day_zero: float | None = None
    _make: "Callable[[Block], Present] | None" = None  # if the pasts await a random network
    _may_be_immune: bool = False  # likewise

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

    @property
    def has_immune(self) -> bool:
        return self._may_be_immune or IMMUNE in self._nodes[1]["state"]

    @property
    def day_zero(self) -> float | None:
        """The date of time 0, in days since 1970."""
        return self._day_zero

    def with_samples(self, samples: Samples, clocks: Sequence[Any], day_zero: float | None) -> Self:
        """``clocks`` holds each sample's time of the contacts, or in the week."""
        text = repr((self.fingerprint, samples.values.tolist(), clocks, day_zero))
        fingerprint = hashlib.sha256(text.encode()).hexdigest()[:32]
        own: dict[str, Any] = {"_samples": samples, "_clocks": tuple(clocks), "_day_zero": day_zero}
        return replace(self, fingerprint=fingerprint, **own)

    def on(self, block: Block) -> "Present":
        """With its pasts on the block's network."""
        return block.built.kept(self, partial(self._make, block)) if self._make else self

    def is_alike(self, block: Block, scenario: Scenario) -> bool:
        """Whether the samples differ only in their pasts and rates, so one batch can hold all."""
        has_clock = block.prepared.features & (Feature.TIMED_CONTACTS | Feature.WEEKDAYS)
        if has_clock and len(set(self._clocks)) > 1:
            return False
        return self._samples is None or self._samples.sets_only_the_rate(scenario)

    def block_of(self, block: Block, sample: int) -> Block:
        if not self._clocks:
            return block
        has_clock = block.prepared.features & (Feature.TIMED_CONTACTS | Feature.WEEKDAYS)
        clock = self._clocks[sample] if has_clock else None
        return replace(block, start_time=clock, day_zero=self._day_zero)

    def scenario_of(self, scenario: Scenario, sample: int) -> Scenario:
        return self._samples.of_sample(scenario, sample) if self._samples else scenario

    def samples(self, block: Block, runs: range) -> Integers:
        return samples_of(block.key, runs, len(self._nodes[0]) - 1)

    def pasts(self, block: Block, runs: range, bounds: Floats, rate: float) -> Pasts:
        """``bounds`` are those of the disease's states at this rate."""
        rates = self._samples.rates if self._samples else np.empty(0)
        unit = bounds / rate if len(rates) else np.empty(0)
        return Pasts(self.samples(block, runs), *self._nodes, *self._holds, rates, unit)


def samples_of(key: np.uint64, runs: range, n_samples: int) -> Integers:
    """The sample that each run takes.

    Each network begins at a sample of its own, so that few runs on many still use all.
    """
    return (int(key >> np.uint64(32)) + np.arange(runs.start, runs.stop)) % n_samples


def _joined(samples: Sequence[Any], dtype: np.dtype[Any]) -> tuple[Integers, Array]:
    records = np.concatenate([np.asarray(sample, dtype) for sample in samples]).astype(dtype)
    return np.cumsum([0, *map(len, samples)]), records
