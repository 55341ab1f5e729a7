"""The responses to a finding. Each holds nodes, which lowers the rate of their links."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from ..base import checks
from ..base.errors import ArgumentError
from ..networks.layers import OUTSIDE
from .controls import MeasureRow, ScopedAction
from .parameters import Values, added_later
from .per_node import check_attribute
from .periods import Period, as_delay, check_delay
from .scope import Among, Begin, ByLayer, Time, check_by_layer


@dataclass(frozen=True, repr=False)
class Isolation(ScopedAction):
    """Hold each case that is found, for ``duration``.

    Parameters
    ----------
    leak
        During a hold, the rate of the node's links and its rate of infection from outside are
        multiplied by this. Where holds overlap, the smallest leak applies. A mapping gives the
        leak in each layer, and 0 in the others: ``{"home": 1}`` is staying at home. Its key
        "outside" stands for infection from outside.
    begin, end, among
        As in `SymptomTesting`.
    """

    duration: Values
    _: KW_ONLY
    leak: ByLayer = 0
    begin: Begin = added_later(0)
    end: Time = added_later(math.inf)
    among: Among = added_later(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(checks.non_negative_or_infinite, "duration")
        check_by_layer(self, "leak", checks.probability)

    def _rows(self) -> Iterator[MeasureRow]:
        yield self._row("isolate", triggers=("finding",), duration=self.duration, leak=self.leak)


@dataclass(frozen=True, repr=False)
class Tracing(ScopedAction):
    """Hold the contacts of each case that is found, whatever their state.

    Parameters
    ----------
    coverage
        The probability that each contact is reached. A mapping gives it in each layer, and 0 in
        the others. A contact in several layers has the highest.
    duration, leak
        As in `Isolation`.
    delay
        From finding the case until its contacts are held: a number (fixed) or a distribution.
    min_weight
        Trace only over links of at least this weight. On timed contacts, a link's weight is its
        time in contact during the ``lookback``.
    lookback
        On timed contacts, how far back from the moment of finding the case contacts count.
    depth
        With 2, the contacts of those who were reached are traced too, and so on.
    begin, end, among
        As in `SymptomTesting`. Only contacts ``among`` are reached, whoever the case is.
    """

    coverage: ByLayer
    duration: Values
    _: KW_ONLY
    delay: Period | Values = 0
    leak: ByLayer = 0
    min_weight: Values = 0
    lookback: Values = math.inf
    depth: int | Sequence[int] = 1
    begin: Begin = added_later(0)
    end: Time = added_later(math.inf)
    among: Among = added_later(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_by_layer(self, "coverage", checks.probability)
        check_by_layer(self, "leak", checks.probability)
        check_delay(self, "delay")
        self._check(checks.non_negative_or_infinite, "duration", "lookback")
        self._check(checks.non_negative, "min_weight")
        self._check(checks.whole, "depth")
        if isinstance(self.coverage, Mapping) and OUTSIDE in self.coverage:
            raise ArgumentError(
                "coverage", f'names "{OUTSIDE}", where there is nobody to trace; leave that out.'
            )

    def _rows(self) -> Iterator[MeasureRow]:
        names = "duration", "leak", "min_weight", "lookback", "depth"
        yield self._row(
            "trace",
            triggers=("finding",),
            by_layer=self.coverage,
            delay=as_delay(self.delay),
            **{name: getattr(self, name) for name in names},
        )


@dataclass(frozen=True, repr=False)
class GroupClosure(ScopedAction):
    """Hold a whole group, such as a school class, once cases have been found in it.

    Parameters
    ----------
    group
        The attribute that names each node's group. A node that lacks it is in no group.
    duration
        How long all its members are held.
    cases
        How many cases, found while the group is open, close it. The count then returns to 0.
    leak
        As in `Isolation`.
    begin, end, among
        As in `SymptomTesting`. Only those ``among`` are counted and held.
    """

    group: str
    duration: Values
    _: KW_ONLY
    cases: int | Sequence[int] = 1
    leak: ByLayer = added_later(0)
    begin: Begin = added_later(0)
    end: Time = added_later(math.inf)
    among: Among = added_later(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_attribute("group", self.group)
        self._check(checks.non_negative_or_infinite, "duration")
        self._check(checks.whole, "cases")
        check_by_layer(self, "leak", checks.probability)

    def _attributes(self) -> Iterator[tuple[str, str]]:
        yield "GroupClosure", self.group
        yield from super()._attributes()

    def _rows(self) -> Iterator[MeasureRow]:
        settings = {name: getattr(self, name) for name in ("group", "duration", "cases", "leak")}
        yield self._row("close", triggers=("finding",), **settings)


Responding: TypeAlias = Isolation | Tracing | GroupClosure
