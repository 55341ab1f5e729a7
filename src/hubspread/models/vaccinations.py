"""Vaccinations: who gets a dose, when, and how well it protects."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..base import checks
from ..base.errors import InputError
from ..networks.labels import label_list
from .controls import MeasureRow, ScopedAction
from .features import PLAIN, Feature
from .parameters import ADDED_LATER, YIELDS_NAME, Values, added_later, scalar
from .per_node import check_attribute
from .scope import Among, Begin, Time

_count = partial(checks.whole, minimum=0)


@dataclass(frozen=True, repr=False)
class _Vaccine(ScopedAction):
    efficacy: Values = field(default=1, kw_only=True, metadata=ADDED_LATER)
    among: Among = field(default=None, kw_only=True, metadata=ADDED_LATER)
    begin: Begin = field(default=0, kw_only=True, metadata=ADDED_LATER)
    per_day: Values = field(default=math.inf, kw_only=True, metadata=ADDED_LATER)
    end: Time = field(default=math.inf, kw_only=True, metadata=YIELDS_NAME)

    def __post_init__(self) -> None:
        self._check(checks.probability, "efficacy")
        self._check(checks.positive_or_infinite, "per_day")
        super().__post_init__()

    @property
    def _immunises(self) -> bool:
        return bool(np.max(self.efficacy) == 1)

    @property
    def _needs_clock(self) -> str:
        prior = (self.efficacy, self.begin, self.end, self.per_day) == (1, 0, math.inf, math.inf)
        return "" if prior else "efficacy, begin, end and per_day act"

    @property
    def _is_plain(self) -> bool:
        """Whether it is perfect, comes before the outbreak, and knows only degrees and shares."""
        by_degree = getattr(self, "by", None) in (None, "degree")
        by_share = getattr(self, "doses", None) is None
        return by_degree and by_share and self.among is None and not self._needs_clock

    @property
    def _chosen(self) -> dict[str, Any]:
        """The settings of its row that say who gets a dose."""
        raise NotImplementedError

    def _attributes(self) -> Iterator[tuple[str, str]]:
        yield from super()._attributes()
        if (by := getattr(self, "by", None)) not in (None, "degree", "weight"):
            yield "by", by

    def _rows(self) -> Iterator[MeasureRow]:
        every = 1 / scalar(self.per_day)
        row = self._row("roll out", efficacy=self.efficacy, every=every, **self._chosen)
        if (self.efficacy, self.begin, every) == (1, 0, 0) and self.end != 0:
            yield row._replace(features=Feature.VACCINATION)
        else:
            yield row._replace(features=Feature.ROLLOUT if row.nodes or row.is_by_chance else PLAIN)


@dataclass(frozen=True, repr=False)
class _Scheme(_Vaccine):
    coverage: Values | None = None
    doses: int | Sequence[int] | None = added_later(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.coverage is None) == (self.doses is None):
            raise InputError(
                f"{type(self).__name__} needs either a coverage, which is a fraction of the nodes, "
                "or a number of doses; give one of the two."
            )
        if self.doses is None:
            self._check(checks.probability, "coverage")
        else:
            self._check(_count, "doses")

    @property
    def _chosen(self) -> dict[str, Any]:
        return {"coverage": self.coverage} if self.doses is None else {"limit": self.doses}


class RandomVaccination(_Scheme):
    """Vaccinate a random fraction ``coverage`` of the nodes.

    With the defaults, they are immune before the outbreak and no index case is among them.
    Otherwise the doses go out during the run, which needs a continuous-time model. A scheme does
    not know who is immune, or whom another scheme has chosen, so a dose for a node that is not
    susceptible is wasted. Every vaccination takes these keywords.

    Parameters
    ----------
    doses
        A number of nodes, in place of the ``coverage``.
    efficacy
        A dose multiplies the node's susceptibility by 1 - ``efficacy``. At 1 it becomes V.
    among
        Choose only among these nodes, as in ``{"role": "nurse"}`` or ``"age >= 60"``. The coverage
        is then a fraction of them.
    begin, end
        When the first dose is given, and from when none is. See `SymptomTesting`.
    per_day
        How many doses are given in each unit of time, evenly and in the scheme's order.
    """

    @property
    def _chosen(self) -> dict[str, Any]:
        return super()._chosen | {"choice": "random"}


@dataclass(frozen=True, repr=False)
class AcquaintanceVaccination(_Scheme):
    """Vaccinate a random neighbour of a random node, again and again.

    The other keywords are those of `RandomVaccination`.

    Parameters
    ----------
    coverage
        When to stop, as a fraction of the number of nodes.
    count
        What ``coverage`` counts: the "nodes" made immune, or the "draws". A draw is wasted if
        it names a node a second time or one outside ``among``, or comes from a node without links.
    """

    count: str = field(default="nodes", kw_only=True, metadata=ADDED_LATER)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("count", self.count, ("nodes", "draws"))

    @property
    def _chosen(self) -> dict[str, Any]:
        return super()._chosen | {"choice": "acquaintance" if self.count == "nodes" else "draws"}


@dataclass(frozen=True, repr=False)
class TargetedVaccination(_Scheme):
    """Vaccinate the fraction ``coverage`` that ranks highest; ties are broken at random.

    The other keywords are those of `RandomVaccination`.

    Parameters
    ----------
    by
        "degree", "weight" (the sum over a node's links) or the name of a numeric attribute. By
        default it is "weight" where links have weights or times, and otherwise "degree".
    """

    by: str | None = field(default=None, kw_only=True, metadata={"earlier_default": "degree"})

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.by is not None:
            check_attribute("by", self.by)

    @property
    def _chosen(self) -> dict[str, Any]:
        return super()._chosen | {"choice": "ranked", "by": self.by}


@dataclass(frozen=True, repr=False)
class Vaccination(_Vaccine):
    """Vaccinate the listed nodes, in that order. The keywords are those of `RandomVaccination`."""

    nodes: Iterable[Hashable]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("nodes", tuple(label_list(self.nodes, "nodes")))

    @property
    def _chosen(self) -> dict[str, Any]:
        return {"choice": "listed", "nodes": self.nodes}


@dataclass(frozen=True, repr=False)
class RingVaccination(ScopedAction):
    """Beside a `Quarantine` or `Tracing`: vaccinate the susceptible contacts who are traced.

    Parameters
    ----------
    coverage
        The probability of a dose, each time that a contact who has had none is reached.
    efficacy
        As in `RandomVaccination`.
    doses
        The most that can be given in a run.
    begin, end, among
        As in `SymptomTesting`.
    """

    coverage: Values = 1
    efficacy: Values = field(default=1, kw_only=True, metadata=ADDED_LATER)
    doses: int | Sequence[int] | None = added_later(None)
    begin: Begin = added_later(0)
    end: Time = added_later(math.inf)
    among: Among = added_later(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(checks.probability, "coverage", "efficacy")
        if self.doses is not None:
            self._check(_count, "doses")

    @property
    def _immunises(self) -> bool:
        return bool(np.max(self.efficacy) == 1)

    def _rows(self) -> Iterator[MeasureRow]:
        if self.coverage:
            yield self._row(
                "dose",
                triggers=("traced", "ideally traced"),
                chance=self.coverage,
                efficacy=self.efficacy,
                limit=math.inf if self.doses is None else self.doses,
            )


#: The schemes that choose whom to vaccinate by a coverage.
Scheme: TypeAlias = RandomVaccination | AcquaintanceVaccination | TargetedVaccination
PriorVaccination: TypeAlias = Scheme | Vaccination
