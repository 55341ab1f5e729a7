"""Where an outbreak happens, and what one grid point makes of it."""

from dataclasses import dataclass
from typing import Any, get_args

from ..base.errors import NoFormulaError
from ..models.contagions import Synergy
from ..models.grid import Grid, Scenario, as_measures
from ..models.measures import Measure, Measures, Quarantine
from ..models.parameters import scalar
from ..models.spreading import Model, Reinforced, check_model
from ..models.vaccinations import PriorVaccination, Vaccination
from ..networks.degrees import DegreeDistribution
from ..networks.network import Network
from .arguments import as_degrees, as_plain_network, is_random_network
from .branching import Branching
from .contagion import detail_of, early_branching
from .generating import ContactLaws, population
from .tables import DETAIL
from .vaccination import after_list, after_scheme


def grid_for(question: str, model: Model, measure: Measures, *kinds: type) -> Grid:
    """The grid, if ``question`` has a formula for this kind of model."""
    if isinstance(model, get_args(Model)) and not isinstance(model, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise NoFormulaError(
            f"{question} has no formula for {type(model).__name__}", f"use {names}, or simulate it."
        )
    if not isinstance(model, kinds):  # whether its rules have a formula is for that to say
        check_model(model, question, *kinds)
    for given in as_measures(measure):
        if isinstance(given, PriorVaccination) and not given._is_plain:
            raise NoFormulaError(
                f"{question} has no formula for {given}", "leave out its keywords, or simulate it."
            )
    return Grid.of(model, measure)


def only_measure(measures: tuple[Measure, ...]) -> Quarantine | PriorVaccination | None:
    """The one measure that the discrete formulas allow."""
    if not measures:
        return None
    if len(measures) > 1:
        names = " with ".join(type(measure).__name__ for measure in measures)
        raise NoFormulaError(
            f"There is no formula for {names}", "give one measure, or simulate with outbreak_sizes."
        )
    measure = measures[0]
    if isinstance(measure, PriorVaccination):
        return measure
    if isinstance(measure, Quarantine) and measure._is_prompt:
        return measure
    raise NoFormulaError(
        f"There is no formula for {measure}",
        "give a vaccination or Quarantine(detection), or simulate with outbreak_sizes.",
    )


def only_vaccination(measures: tuple[Measure, ...], question: str) -> PriorVaccination | None:
    measure = only_measure(measures)
    if isinstance(measure, Quarantine):
        raise NoFormulaError(
            f"{question} has no formula under Quarantine",
            "leave method out, or simulate it with outbreak_sizes.",
        )
    return measure


@dataclass(frozen=True)
class KnownDegrees:
    """A degree distribution, and the network it was measured on if there is one."""

    degrees: DegreeDistribution
    network: Network | None = None

    @classmethod
    def of(cls, degrees: Any, moment: int = 2) -> "KnownDegrees":
        if isinstance(degrees, DegreeDistribution) or is_random_network(degrees):
            return cls(as_degrees(degrees, moment))
        network = as_plain_network(degrees)
        return cls(network.degree_distribution(), network)

    def people(self, measure: Measure | None, detail: int = DETAIL) -> ContactLaws:
        detail = max(detail, DETAIL)
        if isinstance(measure, Vaccination):
            if self.network is None:
                raise NoFormulaError(
                    "Vaccination lists nodes, and a degree distribution has none",
                    "give the Network, or a scheme such as TargetedVaccination.",
                )
            return after_list(self.network, measure, detail)
        if isinstance(measure, PriorVaccination):
            return after_scheme(self.degrees, measure, detail)
        return population(self.degrees, detail)

    def branching(self, point: Scenario, detail: int = DETAIL) -> Branching:
        model, measure = point.model, only_measure(point.measures)
        if isinstance(model, Reinforced):
            detail = detail if isinstance(model, Synergy) else max(detail, detail_of(model))
            return early_branching(self.people(measure, detail), model)
        return Branching(self.people(measure, detail), model._strength, detection_of(measure))


def detection_of(measure: Measure | None) -> float:
    return scalar(measure.detection) if isinstance(measure, Quarantine) else 0.0
