"""A block of runs on one network: the unit of work, and of a checkpoint."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike

from ..base.arrays import Array, Flags, Floats
from ..base.limits import require_memory
from .prepared import LazyNetwork, PreparedNetwork

Arrays: TypeAlias = dict[str, Array]
_Value = TypeVar("_Value")
_LINE_BYTES = 64
_FEWER_THREADS = "Use fewer workers, or a smaller network."


class Stopped(Exception):
    """The job was interrupted, and this block's result is of no use."""


@dataclass
class Workspace:
    """One thread's scratch arrays, kept between blocks so that small runs stay cheap."""

    stop: Flags = field(default_factory=lambda: np.zeros(1, np.uint8))
    #: The bytes that the workspaces of all the job's threads have asked for.
    reserved: Array = field(default_factory=lambda: np.zeros(1, np.int64))
    _arrays: dict[str, Array] = field(default_factory=dict)
    _latest: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    def array(self, name: str, length: int, dtype: DTypeLike, fill: Any = 0) -> Array:
        """All ``fill`` when first asked for; afterwards, as the last user left it."""
        if name not in self._arrays or len(self._arrays[name]) < length:
            # It begins on a cache line, so that no record or vector straddles two.
            n_bytes = (length + length // 64) * np.dtype(dtype).itemsize
            self.reserved += n_bytes - (self._arrays[name].nbytes if name in self._arrays else 0)
            # Even a large outbreak touches only about half of what is reserved.
            require_memory(max(n_bytes, self.reserved[0] / 2), "The threads' work", _FEWER_THREADS)
            space = np.zeros(n_bytes + _LINE_BYTES, np.uint8)
            first = -space.ctypes.data % _LINE_BYTES
            self._arrays[name] = space[first : first + n_bytes].view(dtype)
            if fill:
                self._arrays[name].fill(fill)
        return self._arrays[name][:length]

    def remembered(self, name: str, key: Any, work_out: Callable[[], _Value]) -> _Value:
        """What the next block is likely to need again; only the latest of each name is kept."""
        if name not in self._latest or self._latest[name][0] != key:
            self._latest[name] = key, work_out()
        return cast(_Value, self._latest[name][1])

    def check(self) -> None:
        if self.stop[0]:
            raise Stopped


@dataclass(frozen=True)
class Block:
    prepared: PreparedNetwork | LazyNetwork
    key: np.uint64
    runs: range
    workspace: Workspace
    lanes: bool = False  # whether it may use the lane engines
    #: Where on the clock of timed contacts, or in the week, runs begin; None is the network's own.
    start_time: float | str | None = field(default=None, kw_only=True)
    #: When runs begin on the clock of the measures, and that clock's time 0 in days since 1970.
    began: float = field(default=0.0, kw_only=True)
    day_zero: float | None = field(default=None, kw_only=True)
    #: Where scenarios are compared: each run's last release under those that were made so far.
    last_releases: Floats | None = field(default=None, kw_only=True)
    #: For each batch on timed contacts, how many of how many runs outlasted the last contact.
    outlasted: list[tuple[int, int]] = field(default_factory=list, kw_only=True)

    @property
    def built(self) -> PreparedNetwork:
        assert isinstance(self.prepared, PreparedNetwork)
        return self.prepared

    def comparing(self, horizon: float = 0.0) -> "Block":
        """For scenarios whose costs are compared. Those with lasting holds must be made last.

        A hold that never ends is then counted at least until the last release under any other
        scenario, so that it never costs less than a shorter one, and at least until ``horizon``.
        """
        return replace(self, last_releases=np.full(len(self.runs), horizon))
