"""The table to which all the measures of a grid point lower themselves."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import Any, NamedTuple

from .features import PLAIN, Feature
from .parameters import Parameters
from .periods import Fixed, Period
from .scope import AfterCases, Scope, attributes_in, check_scope


class MeasureRow(NamedTuple):
    """One thing that a measure does: what sets it off, whom it reaches, when, and how much."""

    measure: str  # the name of its class
    action: str
    features: Feature = PLAIN
    triggers: tuple[str, ...] = ()  # none if it goes by the clock
    scope: Scope = Scope()
    chance: float = 1.0  # that a trigger sets it off
    delay: Period = Fixed(0.0)  # from the trigger
    every: float = 0.0  # the time between rounds of tests, or between doses
    limit: float = math.inf  # of doses in all, or of tests or tracings in a unit of time
    coverage: float = 0.0  # of a screening, or of a vaccination that goes by the clock
    by_layer: Any = 1.0  # the coverage of tracing, or the factor of distancing
    # Of tests.
    sensitivity: float = 1.0
    specificity: float = 1.0
    result_delay: Period = Fixed(0.0)
    sample: str = "same"
    releases: bool = False
    # Of holds.
    duration: float = 0.0
    leak: Any = 0.0
    min_weight: float = 0.0
    lookback: float = math.inf
    depth: int = 1
    cases: int = 1
    group: str = ""
    ideal: bool = False  # part of a Quarantine
    # Of doses.
    efficacy: float = 1.0
    choice: str = ""  # "listed", "random", "acquaintance", "draws" or "ranked"
    nodes: tuple[Hashable, ...] = ()
    by: str | None = "degree"  # None leaves it to the network

    @property
    def is_prior(self) -> bool:
        """Whether it makes nodes immune before the outbreak."""
        return Feature.VACCINATION in self.features

    @property
    def is_by_chance(self) -> bool:
        """Whether it is a vaccination that draws some nodes at random."""
        return bool(self.choice and (self.coverage or 0 < self.limit < math.inf))

    def n_doses(self, n_eligible: int) -> int:
        """Of a vaccination that chooses among so many nodes."""
        return round(self.coverage * n_eligible) if self.limit == math.inf else int(self.limit)

    @property
    def is_uniform(self) -> bool:
        """Whether it is distancing that only changes the speed of every link's clock."""
        return Feature.DISTANCING in self.features


@dataclass(frozen=True)
class Controls:
    """The rows of a plan's measures. With none, nothing is done."""

    listed: tuple[MeasureRow, ...] = ()

    @cached_property
    def rows(self) -> tuple[MeasureRow, ...]:
        """Those that can act. Without a way of finding cases, nothing responds to findings."""
        finds = any(Feature.CASE_FINDING in row.features for row in self.listed)
        rows = [row for row in self.listed if finds or not _follows_findings(row)]
        traces = any(row.action == "trace" for row in rows)
        return tuple(row for row in rows if traces or "traced" not in row.triggers)

    @cached_property
    def features(self) -> Feature:
        return reduce(or_, (row.features for row in self.rows), PLAIN)

    def doing(self, *actions: str) -> list[MeasureRow]:
        return [row for row in self.rows if row.action in actions]

    @property
    def vaccinations(self) -> list[MeasureRow]:
        """Those that go by the clock, before or during the outbreak."""
        return self.doing("roll out")

    @property
    def schemes(self) -> list[MeasureRow]:
        """The vaccinations that choose their nodes by chance."""
        return [row for row in self.vaccinations if row.choice != "listed"]

    @property
    def detection(self) -> float:
        """That of a Quarantine."""
        return next((row.chance for row in self.doing("isolate") if row.ideal), 0.0)

    @property
    def holds_for_good(self) -> bool:
        return any(row.duration == math.inf for row in self.rows)

    @property
    def holds(self) -> bool:
        """Whether anybody can be isolated or quarantined."""
        return bool(self.features & (Feature.DETECTION | Feature.CASE_FINDING))


def _follows_findings(row: MeasureRow) -> bool:
    is_limit = row.action.startswith("limit")
    return is_limit or "finding" in row.triggers or isinstance(row.scope.begin, AfterCases)


class Action(Parameters):
    """What a measure says of itself."""

    def _rows(self) -> Iterator[MeasureRow]:
        """At one grid point."""
        raise NotImplementedError

    @property
    def _needs_clock(self) -> str:
        """What of it has no meaning in a discrete model, as in "it acts"; empty if nothing."""
        return "it acts"

    @property
    def _immunises(self) -> bool:
        """Whether it can move nodes to the state V, at any grid point."""
        return False


class ScopedAction(Action):
    """A measure with ``begin``, ``end`` and ``among``.

    Each class declares those fields itself, since their place sets the order of dimensions.
    """

    _unswept = "among", "nodes"
    begin: Any
    end: Any
    among: Any

    def __post_init__(self) -> None:
        for name, value in zip(Scope._fields, check_scope(*self._scope), strict=True):
            self._set(name, value)

    @property
    def _scope(self) -> Scope:
        return Scope(self.begin, self.end, self.among)

    def _row(self, action: str, **settings: Any) -> MeasureRow:
        return MeasureRow(type(self).__name__, action, scope=self._scope, **settings)

    def _attributes(self) -> Iterator[tuple[str, str]]:
        yield from (("among", attribute) for attribute in attributes_in(self.among))
