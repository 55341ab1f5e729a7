"""The options that describe measures, and what counts as a major outbreak."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

import hubspread as hs

from ..base.errors import InputError
from .nodes import labels_in
from .values import (
    List,
    Number,
    Span,
    given,
    is_distribution,
    numbers,
    one_or_many,
    period,
    refuse_unused,
)

if TYPE_CHECKING:
    from .sources import Source

Major = Annotated[
    Number,
    Parameter(help="An outbreak is major above this share; by default max(1%, 1/sqrt(N))."),
]
Risk = Annotated[
    Number, Parameter(help="The highest acceptable chance of a major outbreak; by default 5%.")
]


@Parameter(name="*", group=Group("Vaccination before the outbreak", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Vaccinating:
    """Who is immune from the start."""

    random_vaccination: Number = None
    """Vaccinate this share of the nodes, at random."""
    acquaintance_vaccination: Number = None
    """Vaccinate random neighbours of random nodes, up to this share."""
    targeted_vaccination: Number = None
    """Vaccinate this share of the nodes, those with the most links, or the most weight."""
    vaccination: Annotated[Path | None, Parameter(metavar="FILE")] = None
    """Vaccinate the nodes in this file, one label a line."""

    def measures(self, source: "Source") -> list[Any]:
        from ..base.checks import probability

        schemes = {
            "random_vaccination": hs.RandomVaccination,
            "acquaintance_vaccination": hs.AcquaintanceVaccination,
            "targeted_vaccination": hs.TargetedVaccination,
        }
        chosen: list[Any] = [
            kind(probability(name, getattr(self, name)))
            for name, kind in schemes.items()
            if getattr(self, name) is not None
        ]
        if self.vaccination is not None:
            chosen.append(hs.Vaccination(labels_in("--vaccination", self.vaccination, source)))
        return chosen


@Parameter(name="*", group=Group("Measures during the outbreak", sort_key=3))
@dataclass(frozen=True, kw_only=True)
class Responding:
    """Quarantine, ring vaccination and distancing, in continuous time."""

    detection: List = None
    """Quarantine: the chance that a case is detected. Several values make a map."""
    delay: List = None
    """From infection to isolation: a time (0 by default), a distribution, or times to map."""
    tracing: Number = None
    """The chance that each contact of a detected case is quarantined; by default 1."""
    tracing_delay: Span = None
    """From isolation to the contacts' quarantine: a fixed time (0) or a distribution."""
    duration: Number = None
    """How long isolation and quarantine last; by default for good."""
    ring_vaccination: Number = None
    """The chance that a traced susceptible contact becomes immune."""
    distancing: Annotated[str | None, Parameter(metavar="FACTOR,BEGIN,END")] = None
    """Multiply the rate by FACTOR between these times; END may be inf."""

    def quarantine(self) -> "hs.Quarantine | None":
        """Its detection and delay are sequences if several were given."""
        settings: dict[str, Any] = {
            name: getattr(self, name) for name in ("delay", "tracing", "tracing_delay", "duration")
        }
        if self.detection is None:
            reason = "no case is detected without --detection"
            refuse_unused(reason, **settings, ring_vaccination=self.ring_vaccination)
            return None
        if self.delay is not None:
            parse = period if is_distribution(self.delay) else one_or_many
            settings["delay"] = parse("--delay", self.delay)
        if self.tracing_delay is not None:
            settings["tracing_delay"] = period("--tracing-delay", self.tracing_delay)
        return hs.Quarantine(one_or_many("--detection", self.detection), **given(**settings))

    def ring(self) -> list[Any]:
        from ..base.checks import probability

        if self.ring_vaccination is None:
            return []
        return [hs.RingVaccination(probability("ring_vaccination", self.ring_vaccination))]

    def window(self) -> list[Any]:
        if self.distancing is None:
            return []
        parts = [numbers("--distancing", part) for part in self.distancing.split(",")]
        if [len(part) for part in parts] != [1, 1, 1]:
            raise InputError(
                f"--distancing is {self.distancing!r}; give FACTOR,BEGIN,END, such as 0.5,10,40."
            )
        return [hs.Distancing(*(part[0] for part in parts))]


VACCINATING, RESPONDING = Vaccinating(), Responding()
