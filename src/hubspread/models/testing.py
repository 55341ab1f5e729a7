"""Finding cases by tests, and the limits of that work.

A positive result is a *finding*, and every response follows it. A case is truly found at most once
in an illness. A false finding always counts.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from ..base import checks
from .controls import MeasureRow, ScopedAction
from .features import Feature
from .parameters import Values, added_later, scalar
from .periods import Period, as_delay, check_delay
from .scope import Among, Begin, Time


@dataclass(frozen=True, repr=False)
class SymptomTesting(ScopedAction):
    """Find cases by their symptoms. It needs a response, such as `Isolation`.

    Every measure but `Quarantine` takes ``begin``, ``end`` and ``among``.

    Parameters
    ----------
    detection
        The probability that a case is tested and found, once it first has symptoms. Index cases
        are found like any other.
    delay
        From the first symptoms until the case is found, whether or not it has recovered by then:
        a number (fixed) or a distribution.
    begin, end
        The measure acts on what happens from ``begin`` until just before ``end``. What it has set
        going by then runs its full course. Each is a time, or a date where the contacts or the
        cases have dates. ``begin`` may also be `AfterCases`.
    among
        Whom the measure is done to: a mapping such as ``{"class": ["1A", "1B"]}``, or a condition
        such as ``"age >= 60"``.
    """

    detection: Values
    _: KW_ONLY
    delay: Period | Values = 0
    begin: Begin = added_later(0)
    end: Time = added_later(math.inf)
    among: Among = added_later(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(checks.probability, "detection")
        check_delay(self, "delay")

    def _rows(self) -> Iterator[MeasureRow]:
        if self.detection:
            yield self._row(
                "test",
                features=Feature.CASE_FINDING,
                triggers=("symptoms",),
                chance=self.detection,
                result_delay=as_delay(self.delay),
            )


class _ImperfectTest(ScopedAction):
    sensitivity: Values
    specificity: Values
    delay: Period | Values

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(checks.probability, "sensitivity", "specificity")
        check_delay(self, "delay")

    def _row(self, action: str, **settings: Any) -> MeasureRow:
        accuracy = {"sensitivity": self.sensitivity, "specificity": self.specificity}
        return super()._row(action, result_delay=as_delay(self.delay), **accuracy, **settings)


@dataclass(frozen=True, repr=False)
class Screening(_ImperfectTest):
    """Test nodes regularly, with or without symptoms. It needs a response.

    Nodes that are being held are skipped, and use no test. Without a time to stop at, screening
    ends with the outbreak.

    Parameters
    ----------
    every
        The time between rounds of tests. The first round is at ``begin``.
    coverage
        The fraction of the nodes, or of those ``among``, that each round takes.
    sensitivity
        The probability that a test is positive for a node in a state that can infect.
    specificity
        The probability that it is negative for any other node.
    delay
        From a test to its result: a number (fixed) or a distribution.
    sample
        Whether a round takes the "same" random nodes as the others, a "fresh" draw, or the next
        nodes "in turn" of one shuffled list.
    begin, end, among
        As in `SymptomTesting`.
    """

    every: Values
    _: KW_ONLY
    coverage: Values = 1
    sensitivity: Values = 1
    begin: Begin = 0
    specificity: Values = added_later(1)
    delay: Period | Values = added_later(0)
    sample: str = added_later("same")
    end: Time = added_later(math.inf)
    among: Among = added_later(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(checks.positive, "every")
        self._check(checks.probability, "coverage")
        checks.choice("sample", self.sample, ("same", "fresh", "in turn"))

    def _rows(self) -> Iterator[MeasureRow]:
        if self.coverage:
            sampling = {"every": self.every, "coverage": self.coverage, "sample": self.sample}
            yield self._row("screen", features=Feature.CASE_FINDING, **sampling)


@dataclass(frozen=True, repr=False)
class ContactTesting(_ImperfectTest):
    """Test a node each time that `Tracing` reaches it, unless its illness has been found by then.

    Parameters
    ----------
    after
        From being reached until the test: a number (fixed) or a distribution.
    sensitivity, specificity, delay
        As in `Screening`.
    release
        Whether a negative result ends the holds that tracing has put on the node (test to stay).
    begin, end, among
        As in `SymptomTesting`.
    """

    after: Period | Values = 0
    _: KW_ONLY
    sensitivity: Values = 1
    specificity: Values = 1
    delay: Period | Values = 0
    release: bool = False
    begin: Begin = 0
    end: Time = math.inf
    among: Among = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_delay(self, "after")
        self._set("release", checks.flag("release", self.release))

    def _rows(self) -> Iterator[MeasureRow]:
        delay = as_delay(self.after)
        yield self._row("test", triggers=("traced",), delay=delay, releases=self.release)


@dataclass(frozen=True, repr=False, kw_only=True)
class Capacity(ScopedAction):
    """Limit the work that can be done in each day, or other whole unit of time.

    Places go in the order in which they are asked for, and at random within one moment. Whoever
    finds none left goes without.

    Parameters
    ----------
    tests
        The number of tests, of all kinds together.
    tracing
        The number of findings whose contacts can be traced.
    begin, end, among
        As in `SymptomTesting`. The limit holds for the tests and the findings of those ``among``.
    """

    tests: int | float | Sequence[float] = math.inf
    tracing: int | float | Sequence[float] = math.inf
    begin: Begin = 0
    end: Time = math.inf
    among: Among = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(_whole_or_infinite, "tests", "tracing")

    def _rows(self) -> Iterator[MeasureRow]:
        for action, limit in ("limit tests", self.tests), ("limit tracing", self.tracing):
            if scalar(limit) < math.inf:
                yield self._row(action, limit=limit)


def _whole_or_infinite(name: str, value: object) -> float:
    return math.inf if value == math.inf else checks.whole(name, value, minimum=0)


Testing: TypeAlias = SymptomTesting | Screening
