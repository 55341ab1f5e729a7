"""The setting of a report. It chooses for itself what the user did not give."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base import checks
from ..base.errors import ArgumentError, InputError
from ..base.spelling import option
from ..models.features import Feature
from ..models.spreading import check_model, models_with
from ..networks.groups import NodeGroups, groups_by
from ..runs.checkpoints import follow_up
from .disease import Disease, first_illness
from .groups import likely_grouping
from .plans import checked_plans
from .study import Study

_WORK = 1e8  # nodes and links that the runs of one scenario may visit
_SEARCH_WORK = 3e6  # nodes times runs at each of the many steps of a search
_FEWEST_RUNS, _MOST_RUNS = 100, 1000
_YEAR = 365
#: Without a disease, the first of these is assumed at which this share of outbreaks is major.
ASSUMED_R0, OFTEN = (2, 3, 5, 8, 12), 0.2
_SPARSE_TRANSMISSIBILITY = 0.9  # assumed where not even the first R0 can be reached


@dataclass(kw_only=True)
class Survey(Study):
    """``source`` is one given network, or timed contacts."""

    disease: Disease = field(default_factory=Disease)
    plans: Mapping[str, Any] | None = None
    by: str | None = None
    until: float | None = None
    exposures: int = 2
    decides: bool = True

    def __post_init__(self) -> None:
        """Refuse a bad value now, not in the question that uses it."""
        super().__post_init__()
        checks.whole("exposures", self.exposures, minimum=2)
        self._check_disease()
        model = self.disease.at(1) if self.disease.is_assumed else self.model
        if self.plans is not None:
            self._check_plans(model)
        self.ends = model._has(Feature.RECOVERY) and not model._has(Feature.ENDLESS)
        self.is_discrete = model._has(Feature.GENERATIONS)
        if self.ends and self.until is not None:
            raise InputError(
                f"{option('until')} would be ignored: outbreaks of this disease end by themselves, "
                "and the report follows them to the end. Leave it out."
            )
        if not self.ends:
            self.until = _YEAR if self.until is None else checks.positive("until", self.until)
        #: An attribute that the user did not name may be private, and is not shown by person.
        self.by_was_given = self.by is not None
        self.by = self.by if self.by_was_given else likely_grouping(self.network)
        self.groups: NodeGroups | None = groups_by(self.network, self.by)

    def _check_disease(self) -> None:
        disease = self.disease
        if disease.own is not None:
            check_model(disease.own, "a report", *models_with(without=Feature.REINFORCEMENT))
        disease.refuse_lists("a report describes one disease")
        for name in {"rate", "r0"} & {*disease.given}:
            checks.positive(name, getattr(disease, name))
        if (
            self.has_calendar
            and len(disease.strengths) > 1
            and disease.transmissibility is not None
        ):
            raise InputError(
                "--transmissibility would be ignored: beside --r0 or --rate it only sets the "
                "discrete model, which cannot use times or days. Leave it out."
            )

    def _check_plans(self, model: Any) -> None:
        if not (isinstance(self.plans, Mapping) and {*map(type, self.plans)} == {str}):
            raise ArgumentError(
                "plans",
                f"is {checks.shown(self.plans)}; give names and their measures, as in "
                '{"Vaccinate a third": RandomVaccination(1 / 3)}.',
            )
        self.plans = checked_plans(self.source, model, self.plans, self.day_zero)

    def runs(self, cost: float = 1) -> int:
        """Fewer than a command makes, because a report asks many questions."""
        usual = np.clip(_WORK / (self.n_nodes + self.network.n_links), _FEWEST_RUNS, _MOST_RUNS)
        return self.job.runs or int(float(f"{usual / cost:.1g}"))

    @property
    def search_runs(self) -> int | None:
        """Enough to show that a chance is well below 5%, however large the network."""
        return int(np.clip(round(_SEARCH_WORK / self.n_nodes, -2), 2 * _FEWEST_RUNS, _MOST_RUNS))

    def run(
        self, step: str, runs: int | None, verb: Callable[..., Any], /, *given: Any, **named: Any
    ) -> xr.Dataset:
        """Most steps are chosen by looking at earlier ones."""
        return super().run(step, runs, partial(follow_up, verb), *given, **named)

    @cached_property
    def largest_part(self) -> int:
        return int(np.bincount(self.network._components).max())

    @property
    def cannot_be_major(self) -> bool:
        return self.ends and self.largest_part <= self.largest_minor

    @cached_property
    def model(self) -> Any:
        disease = self.disease
        if disease.is_discrete:
            return hs.DiscreteSIR(disease.transmissibility)
        if len(disease.strengths) > 1:  # the transmissibility is then for the papers' model alone
            disease = replace(disease, transmissibility=None)
        return self._assumed_model() if disease.is_assumed else disease.model(self.source)

    def _assumed_model(self) -> Any:
        """The trials have their own seed and runs, so every report assumes the same disease."""
        model = replace(self.disease, transmissibility=_SPARSE_TRANSMISSIBILITY).model(self.source)
        options = {"stop_when_major": True, "seed": 0, "runs": _MOST_RUNS, **self.cut}
        for r0 in ASSUMED_R0:
            try:
                model = replace(self.disease, r0=r0).model(self.source)
            except InputError:  # no rate reaches it
                break
            trial = first_illness(model)
            tried = self.run(f"trial-r0-{r0}", None, hs.outbreak_sizes, trial, **options)
            if tried["outbreak_probability"] >= OFTEN:
                break
        return model
