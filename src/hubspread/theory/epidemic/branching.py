"""A continuous-time epidemic at one grid point, as a branching process.

One long infectious period raises the chance on all of a case's links together, so the outbreak
probability needs a mean over the period (Kenah and Robins, 2007; Miller, 2007). The links
that lead into a node come from different cases, so the final size needs only the mean chance.
Given the period, a case's transmissions come in random order, as those of `DiscreteSIR` do: the
formulas for prompt quarantine therefore hold period by period. Isolation without tracing only
shortens the periods of the later cases.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.errors import NoFormulaError
from ...models.grid import Scenario
from ...models.measures import Quarantine
from ...models.parameters import scalar
from ...models.periods import Fixed, as_delay
from ...models.spreading import SEIR, SIR, Model
from ..branching import Branching, Sizes
from ..generating import OnwardContacts
from ..roots import falling_root
from ..setting import KnownDegrees, only_measure
from . import delays
from .cases import CaseKinds
from .periods import chance_within, lengths_and_weights


class _Chances(NamedTuple):
    """How the chance to transmit over a link varies from case to case, and its mean."""

    values: Floats
    weights: Floats
    mean: float

    def some(self, contacts: OnwardContacts, z: float) -> float:
        """E C(T z)."""
        hits = [contacts.some(chance * z) for chance in self.values.tolist()]
        return min(1.0, float(self.weights @ hits))


def _chances_of(model: Model) -> _Chances:
    if isinstance(model, SIR | SEIR):
        lengths, weights = lengths_and_weights(model._infectious)
        mean = chance_within(model._infectious, model._rate)
        return _Chances(-np.expm1(-model._rate * lengths), weights, mean)
    cases = CaseKinds.of(model)
    rate = cases.link_rate(model._rate)
    exposures, weights = cases.illnesses[0].exposures(rate or 1, rate or 1)
    return _Chances(-np.expm1(-rate * exposures), weights, cases.chance(model._rate))


class Epidemic:
    """The answers for `SIR`, `SEIR` or `Compartments` with at most one measure."""

    def __init__(self, setting: KnownDegrees, point: Scenario) -> None:
        model, measures = point.model, point.measures
        quarantine = point.measure(Quarantine) if len(measures) == 1 else None
        self._people = setting.people(None if quarantine else only_measure(measures))
        self._measure, self._model = quarantine or Quarantine(0), model
        self._first = self._later = _chances_of(model)
        acts = self._first.mean > 0 and scalar(self._measure.duration) > 0
        self._detection = scalar(self._measure.detection) if acts else 0.0
        self._tracing = scalar(self._measure.tracing) if self._detection else 0.0
        if self._detection and not self._tracing:
            self._later = self._with_isolation()

    @cached_property
    def _timeline(self) -> delays.Timeline:
        if not isinstance(self._model, SIR | SEIR):
            raise NoFormulaError(
                f"Compartments has no formula under {self._measure}",
                "give only its detection, or simulate with outbreak_sizes.",
            )
        return delays.Timeline.of(self._model, self._measure)

    def reproduction_number(self) -> float:
        """E T <k(k-1)>/<k> without tracing, and (1 - f)/f E C1(fT) under prompt quarantine."""
        f, later = self._detection, self._people.later
        if not self._tracing:
            return Branching(self._people, self._later.mean).mean_offspring(later)
        if self._is_prompt:
            return (1 - f) / f * self._later.some(later, f)
        if math.isfinite(self._timeline.duration):
            raise self._no_formula("reproduction_number", "tracing with a finite duration")
        return delays.reproduction_under_tracing(self._timeline, later, f, self._tracing)

    def outbreak_probability(self) -> float:
        """E C0(Tz) (z - f)/z, where z = (1 - f) E C1(Tz); f is 0 without tracing."""
        if self._tracing and not self._is_prompt:
            raise self._no_formula("outbreak_probability", "tracing that is late or imperfect")
        people, f = self._people, self._detection if self._tracing else 0.0
        if self.reproduction_number() <= 1:
            return 0.0
        z = falling_root(lambda z: (1 - f) * self._later.some(people.later, z) / z - 1, f, 1 - f)
        return self._first.some(people.first, z) * (z - f) / z if z > f else 0.0

    def final_sizes(self) -> Sizes:
        """The infected are those of `DiscreteSIR` at the mean transmissibility."""
        if self._tracing:
            raise self._no_formula("final_size", "tracing in continuous time")
        infected = Branching(self._people, self._later.mean).unchecked_sizes().infected
        if not (infected and self._detection):
            return Sizes(infected, infected, 0.0)
        isolated = infected * self._detection * delays.chance_of_isolation(self._timeline)
        return Sizes(infected, infected - isolated, isolated)

    @property
    def _is_prompt(self) -> bool:
        measure = self._measure
        at_once = as_delay(measure.delay) == as_delay(measure.tracing_delay) == Fixed(0)
        return at_once and self._tracing == 1 and math.isinf(scalar(measure.duration))

    def _with_isolation(self) -> _Chances:
        f, unnoticed = self._detection, self._first
        values, weights = delays.chances_under_isolation(self._timeline)
        return _Chances(
            np.append(unnoticed.values, values),
            np.append((1 - f) * unnoticed.weights, f * weights),
            (1 - f) * unnoticed.mean + f * float(weights @ values),
        )

    def _no_formula(self, question: str, obstacle: str) -> NoFormulaError:
        return NoFormulaError(
            f"The {question.replace('_', ' ')} has no formula for {obstacle}",
            f"in {self._measure} give tracing=0, or simulate with outbreak_sizes.",
        )
