"""How likely is a major outbreak, how large does it get, and how soon?"""

from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Any

import xarray as xr

import hubspread as hs

from ..models.features import Feature
from ..runs.checkpoints import follow_up
from .estimates import Estimate, RiskVerdict, chance_in, mean_of, share_of, size_of
from .study import Study

#: A run that stops as soon as it is major costs little, so a chance alone gets more of them.
_MORE_RUNS, _FEWEST_RUNS = 5, 2000


class Need(StrEnum):
    """Whether any measure is needed to keep the chance of a major outbreak to the risk."""

    NONE = "none"
    PROBABLY_NONE = "probably_none"
    PROBABLY = "probably"
    CLEARLY = "clearly"
    UNKNOWN = "unknown"  # major outbreaks are rare, but only for a disease that was assumed


def need_for_measures(study: Study, chance: Estimate, is_assumed: bool) -> Need:
    """``chance`` is that of a major outbreak with no measure."""
    if study.cannot_be_major:
        return Need.NONE
    is_clear = chance.against(study.risk) is not RiskVerdict.UNCLEAR
    if chance.value > study.risk:
        return Need.CLEARLY if is_clear else Need.PROBABLY
    if is_assumed:
        return Need.UNKNOWN
    return Need.NONE if is_clear else Need.PROBABLY_NONE


def major_chance(study: Study, step: str, model: Any, measures: Any = None) -> Estimate:
    """The chance of a major outbreak, from many fresh runs. The outbreaks must end."""
    options = {"stop_when_major": study.major_by == "infected", **study.cut}
    options["runs"] = max(_MORE_RUNS * study.runs(), 0 if study.job.runs else _FEWEST_RUNS)
    verb = partial(follow_up, hs.outbreak_sizes)
    result = study.afresh().run(step, None, verb, model, measures, **options)
    return Estimate(*map(float, chance_in(result.squeeze())))


@dataclass(frozen=True)
class Outbreaks:
    """The runs of `epidemic_curves`, and which of them took off."""

    result: xr.Dataset
    took_off: xr.DataArray
    sizes: xr.DataArray  # of those runs, as shares of the nodes

    @classmethod
    def simulate(
        cls, study: Study, step: str, model: Any, measures: Any = None, times: Any = None
    ) -> "Outbreaks":
        """An outbreak takes off if it is major."""
        result = study.run(step, study.runs(), hs.epidemic_curves, model, measures, times=times)
        is_major = result["n_infections"] > study.largest_minor
        return cls(result, is_major, result["n_infections"].where(is_major) / study.n_nodes)

    def by_survival(self, model: Any) -> "Outbreaks":
        """Here one takes off if it lasts, and its size is the share who are ill at the end."""
        ill = self.result["n_nodes"].isel(time=-1, drop=True).sel(state=ill_states(model))
        lasts = ill.sum("state") > 0
        return Outbreaks(
            self.result, lasts, ill.sum("state").where(lasts) / self.result.attrs["n_nodes"]
        )

    @property
    def chosen(self) -> xr.Dataset:
        """The runs that took off."""
        return self.result.isel(run=self.took_off.values)

    @property
    def n_chosen(self) -> int:
        return int(self.took_off.sum())

    @property
    def chance(self) -> Estimate:
        return share_of(self.took_off)

    @property
    def size(self) -> Estimate:
        return size_of(self.sizes)

    @property
    def days_at_home(self) -> Estimate:
        """Over all runs, small outbreaks included."""
        return mean_of(self.result["person_time"])

    @property
    def cut_short(self) -> float:
        """The share of the runs that were still going when the recorded contacts ended."""
        return float(self.result.attrs.get("cut_short", 0))


def ill_states(model: Any, can_infect: bool = False) -> list[str]:
    if model._has(Feature.GENERATIONS):
        return ["I"]
    flow = model._disease._flow
    return [x for x in flow.states if x in (flow.infectious if can_infect else flow.ill)]
