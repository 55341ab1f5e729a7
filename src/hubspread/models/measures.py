"""Quarantine and distancing. At one grid point, every measure gives rows for the `Controls`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from ..base import checks
from .controls import Action, MeasureRow, ScopedAction
from .features import PLAIN, Feature
from .parameters import Values, added_later, scalar
from .periods import Period, as_delay, check_delay
from .responses import Responding
from .scope import AfterCases, Among, Begin, ByLayer, Time, check_by_layer
from .testing import Capacity, ContactTesting, Testing
from .vaccinations import PriorVaccination, RingVaccination


@dataclass(frozen=True, repr=False)
class Quarantine(Action):
    """Detect cases, isolate them and quarantine their contacts.

    Under `DiscreteSIR` this is instant and lasting. The keywords need a continuous-time model.

    Parameters
    ----------
    detection
        The probability that a case is detected. An index case never is.
    delay
        From infection to isolation: a number (fixed) or a distribution.
    tracing
        The probability that each neighbour of a detected case is quarantined.
    tracing_delay
        From isolation to the neighbours' quarantine: a number (fixed) or a distribution.
    duration
        How long an isolated or quarantined node neither transmits nor catches anything.
    """

    detection: Values
    _: KW_ONLY
    delay: Period | Values = 0
    tracing: Values = 1.0
    tracing_delay: Period | Values = 0
    duration: Values = math.inf

    def __post_init__(self) -> None:
        self._check(checks.probability, "detection", "tracing")
        self._check(checks.non_negative_or_infinite, "duration")
        check_delay(self, "delay")
        check_delay(self, "tracing_delay")

    @property
    def _is_prompt(self) -> bool:
        """Whether every keyword is at its default."""
        return self == Quarantine(self.detection)

    @property
    def _needs_clock(self) -> str:
        return "" if self._is_prompt else "delay, tracing, tracing_delay and duration act"

    def _rows(self) -> Iterator[MeasureRow]:
        if self.detection == 0:
            return
        features = Feature.DETECTION | (PLAIN if self._is_prompt else Feature.LIMITED_RESPONSE)
        isolation = MeasureRow(
            "Quarantine", "isolate", features, duration=scalar(self.duration), ideal=True
        )
        yield isolation._replace(
            triggers=("infection",), chance=scalar(self.detection), delay=as_delay(self.delay)
        )
        if self.tracing:
            yield isolation._replace(
                action="trace",
                triggers=("ideal isolation",),
                by_layer=self.tracing,
                delay=as_delay(self.tracing_delay),
            )


@dataclass(frozen=True, repr=False)
class Distancing(ScopedAction):
    """Multiply the transmission rate by ``factor``. Where several overlap, their factors multiply.

    Parameters
    ----------
    factor
        A mapping gives the factor in each layer, and 1 in the others: ``{"school": 0}`` closes the
        schools. Its key "outside" stands for infection from outside, which a number leaves alone.
    begin, end, among
        As in `SymptomTesting`. It acts on the links with at least one end ``among``.
    """

    factor: ByLayer
    begin: Begin = 0
    end: Time = math.inf
    _: KW_ONLY
    among: Among = added_later(None)

    def __post_init__(self) -> None:
        check_by_layer(self, "factor", checks.non_negative)
        super().__post_init__()

    def _rows(self) -> Iterator[MeasureRow]:
        if self.factor != 1 and self.begin != self.end:
            is_selective = isinstance(self.factor, Mapping) or isinstance(self.begin, AfterCases)
            selects = is_selective or self.among is not None
            features = Feature.SELECTIVE_DISTANCING if selects else Feature.DISTANCING
            yield self._row("slow", features=features, by_layer=self.factor)


Measure: TypeAlias = (
    Quarantine
    | PriorVaccination
    | RingVaccination
    | Distancing
    | Testing
    | ContactTesting
    | Capacity
    | Responding
)
Measures: TypeAlias = Measure | Sequence[Measure] | None
