"""A model and its measures, checked together and spread over their sequences."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from ..base.checks import shown
from ..base.errors import InputError
from ..base.words import listed
from .controls import Controls
from .features import Feature
from .measures import Measure, Measures, Quarantine
from .parameters import Parameters
from .responses import Responding, Tracing
from .scope import AfterCases
from .spreading import Model
from .testing import Capacity, ContactTesting, SymptomTesting, Testing
from .vaccinations import RingVaccination

_Kind = TypeVar("_Kind")
#: In one plan.
MOST_MEASURES = 1000
MOST_POINTS = 10**7


@dataclass(frozen=True)
class Scenario:
    """One grid point: a model and measures whose parameters are single values."""

    model: Model
    measures: tuple[Measure, ...]

    @cached_property
    def controls(self) -> Controls:
        return Controls(tuple(row for measure in self.measures for row in measure._rows()))

    @cached_property
    def features(self) -> Feature:
        return self.model._features | self.controls.features

    @property
    def is_certain(self) -> bool:
        """Whether the network and the index cases alone decide who is infected."""
        controls = self.controls
        by_chance = controls.detection or any(row.is_by_chance for row in controls.vaccinations)
        return self.model._never_transmits or (self.model._is_certain and not by_chance)

    def measure(self, kind: type[_Kind]) -> _Kind | None:
        """The first measure of this kind, if there is one."""
        return next((measure for measure in self.measures if isinstance(measure, kind)), None)


@dataclass(frozen=True)
class Grid:
    """Every combination of the parameters that were given as sequences."""

    model: Model
    measures: tuple[Measure, ...]
    axes: dict[str, tuple[Any, ...]]

    @classmethod
    def of(cls, model: Model, measure: Measures = None) -> "Grid":
        measures = as_measures(measure)
        for item in measures:
            _check_pair(model, item)
        check_plan(measures)
        return cls(model, measures, axes_of(model, *measures))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def scenarios(self) -> Iterator[Scenario]:
        """The grid points in C order of ``axes``."""
        for point in points_of(self.axes):
            yield self.scenario_at(point)

    def scenario_at(self, point: Mapping[str, Any]) -> Scenario:
        model, *measures = (
            owner._at({name: point[dimension] for name, dimension in names.items()})
            for owner, names in self._dimensions
        )
        return Scenario(model, tuple(measures))

    @cached_property
    def _dimensions(self) -> list[tuple[Any, dict[str, str]]]:
        return _dimensions_of(self.model, *self.measures)


def _dimensions_of(*owners: Parameters) -> list[tuple[Any, dict[str, str]]]:
    """Each owner's sequences and their dimensions. A shared name gets its owner's in front."""
    names = [[name for name, _ in owner._axes()] for owner in owners]
    uses = Counter(name for own in names for name in set(own))
    kinds = [re.sub("(?<=[a-z])(?=[A-Z])", "_", type(owner).__name__).lower() for owner in owners]
    sweeps = Counter(
        (kind, name) for kind, own in zip(kinds, names, strict=True) for name in set(own)
    )

    def dimension(place: int, name: str) -> str:
        """Two measures of one kind are told apart by their number, as in ``isolation2_leak``."""
        kind = kinds[place]
        number = kinds[: place + 1].count(kind) if sweeps[kind, name] > 1 else ""
        return name if uses[name] == 1 else f"{kind}{number}_{name}"

    return [
        (owner, {name: dimension(place, name) for name in names[place]})
        for place, owner in enumerate(owners)
    ]


def axes_of(*owners: Parameters) -> dict[str, tuple[Any, ...]]:
    axes: dict[str, tuple[Any, ...]] = {}
    for owner, dimensions in _dimensions_of(*owners):
        for name, values in owner._axes():
            if dimensions[name] in axes:
                raise InputError(
                    f"Two parameters named {name} are sequences, and a result has one dimension "
                    "of a name; give one of them a single value."
                )
            axes[dimensions[name]] = values
    if (n_points := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(
            f"The sequences in {listed(list(axes))} make {n_points:,} grid points; give at most "
            f"{MOST_POINTS:,}, with fewer values or in several calls."
        )
    return axes


def points_of(axes: dict[str, tuple[Any, ...]]) -> Iterator[dict[str, Any]]:
    for values in itertools.product(*axes.values()):
        yield dict(zip(axes, values, strict=True))


def as_measures(measure: Any) -> tuple[Measure, ...]:
    """One measure, a list of them or None, as a tuple."""
    listed = () if measure is None else measure if isinstance(measure, list | tuple) else [measure]
    for item in listed:
        if not isinstance(item, Measure):
            raise InputError(
                f"measure is {shown(item)}; give one such as Quarantine(0.2) or "
                "RandomVaccination(0.2), a list of them, or None."
            )
    return tuple(listed)


def require_generations(scenarios: Iterable[Scenario]) -> None:
    """For a question about time."""
    if any(Feature.GENERATIONS | Feature.DETECTION in point.features for point in scenarios):
        raise InputError(
            "Under Quarantine, the cases of DiscreteSIR spread one by one, so it has no "
            "generations to count by; use outbreak_sizes, or a continuous-time model such as SIR."
        )


def takes_quarantine(model: Model) -> bool:
    return model._has(Feature.RECOVERY) and not model._has(Feature.REINFORCEMENT)


def check_plan(measures: tuple[Measure, ...]) -> None:
    """Refuse measures that do not go together, whatever the disease."""
    kinds = [type(measure) for measure in measures]
    if kinds.count(Quarantine) > 1:
        raise InputError("measure lists Quarantine twice; give it once.")
    if len(measures) > MOST_MEASURES:
        raise InputError(
            f"measure lists {len(measures):,} measures; give at most {MOST_MEASURES:,}."
        )
    waiting = [x for x in measures if isinstance(getattr(x, "begin", 0), AfterCases)]
    testing = [x for x in measures if isinstance(x, Testing) and x not in waiting]
    responses = [x for x in measures if isinstance(x, Responding) or x in waiting]
    if responses and not testing:
        raise InputError(
            f"{type(responses[0]).__name__} responds to cases that are found, and nothing finds "
            "them; add SymptomTesting(...) or Screening(...) to the list of measures."
        )
    if testing and all(isinstance(response, Testing) for response in responses):
        raise InputError(
            f"{type(testing[0]).__name__} finds cases, and nothing follows from that; add "
            "Isolation(...), Tracing(...) or GroupClosure(...) to the list of measures."
        )
    if RingVaccination in kinds and Quarantine not in kinds and Tracing not in kinds:
        raise InputError(
            "RingVaccination reaches traced contacts, and nothing traces them; "
            "give measure=[Quarantine(...), RingVaccination(...)], or add Tracing(...)."
        )
    if ContactTesting in kinds and Tracing not in kinds:
        raise InputError(
            "ContactTesting tests traced contacts, and nothing traces them; add Tracing(...). "
            "With the duration 0, it holds nobody."
        )
    for limit in measures:
        if isinstance(limit, Capacity):
            _check_capacity(limit, bool(testing), Tracing in kinds)


def _check_capacity(limit: Capacity, tests: bool, traces: bool) -> None:
    if not tests:
        raise InputError(
            "Capacity limits tests and the tracing that follows them, and the plan has no tests; "
            "add SymptomTesting(...) or Screening(...)."
        )
    if limit.tracing != math.inf and not traces:
        raise InputError("Capacity limits tracing, and nothing is traced; add Tracing(...).")


def _check_pair(model: Model, measure: Measure) -> None:
    name = type(model).__name__
    if isinstance(measure, Quarantine) and not takes_quarantine(model):
        raise InputError(
            f"Quarantine is not defined for {name}; use DiscreteSIR or a continuous-time model "
            "in which cases recover, or a vaccination."
        )
    if model._has(Feature.GENERATIONS) and (part := measure._needs_clock):
        raise InputError(
            f"measure is {measure}, but {part} in continuous time, which {name} does not have; "
            "use a continuous-time model such as SIR, SEIR or SIS."
        )
    if isinstance(measure, SymptomTesting) and not model._disease.symptomatic:
        raise InputError(
            "SymptomTesting finds cases by their symptoms, and this disease has none; name the "
            'states with symptoms, as in Compartments(..., symptomatic="I"), or use Screening.'
        )
    if "V" in model._states and measure._immunises:
        raise InputError(
            f"{type(measure).__name__} moves nodes to the state 'V', and the disease has a state "
            "of that name itself; give the disease's state another name."
        )
