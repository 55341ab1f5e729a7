"""What the formulas predict, and whether that agrees with the simulation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.errors import NoFormulaError
from .estimates import Estimate
from .study import Study

_POINTS = 31
_ALWAYS_CONTAINS = 0.5  # a detection


class Agreement(NamedTuple):
    """The verdict on a theory, and its largest difference from the simulation."""

    verdict: Literal["fits", "unclear", "misfits"]
    place: dict[Any, Any]
    gap: float


@dataclass
class Theory:
    """The formulas behind one finding: why any was missing, and how well they agree."""

    missing: list[str] = field(default_factory=list)
    agreement: Agreement | None = None

    def predict(self, formula: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """The formula's value, or None if there is none."""
        try:
            return formula(*arguments, **keywords)
        except NoFormulaError as error:
            if error.cause not in self.missing:
                self.missing.append(error.cause)
            return None

    def judge(
        self, predicted: xr.DataArray, found: Estimate, tolerated: float, unit: Any = 1
    ) -> None:
        """A misfit exceeds ``tolerated`` and twice the margin. Differences count in ``unit``."""
        gaps = (predicted - found.value) / unit
        if not gaps.count():
            return
        margins = (found.high - found.value).where(gaps > 0, found.value - found.low) / unit
        largest = gaps.isel(abs(gaps).argmax(...))
        misfits = ((abs(gaps) > tolerated) & (abs(gaps) > 2 * margins)).any()
        fits = abs(largest) <= tolerated and ((margins <= tolerated) | gaps.isnull()).all()
        self.agreement = Agreement(
            "misfits" if misfits else "fits" if fits else "unclear",
            {name: largest[name].item() for name in gaps.dims},
            float(largest),
        )


def by_measure(predictions: Mapping[str, Any]) -> Any:
    """Those that exist, over ``measure``; None if none does."""
    found = [at.expand_dims(measure=[name]) for name, at in predictions.items() if at is not None]
    return xr.concat(found, "measure") if found else None


def major_sizes(theory: Theory, study: Study, model: Any, plans: Mapping[str, Any]) -> Any:
    """The size of a major outbreak under each of the named ``plans``."""
    sizes = {
        name: theory.predict(hs.theory.final_size, study.degrees, model, plan, count=study.major_by)
        for name, plan in plans.items()
    }
    return by_measure({name: xr.DataArray(x) for name, x in sizes.items() if x is not None})


def means_by_transmissibility(
    theory: Theory, study: Study, model: Any, plans: Mapping[str, Any]
) -> Any:
    """Smooth curves over the model's range for the named ``plans``, or None."""
    ends = min(model.transmissibility), max(model.transmissibility)
    fine = hs.DiscreteSIR(np.linspace(*ends, _POINTS))
    return by_measure({name: _means(theory, study, fine, plan) for name, plan in plans.items()})


def quarantine_by_effort(theory: Theory, study: Study, model: Any, largest: float) -> Any:
    """The ``theory`` for `plot.measures`, or None."""
    efforts = min(largest, _ALWAYS_CONTAINS) * np.linspace(0, 1, _POINTS) ** 2  # steepest near 0
    means = _means(theory, study, model, hs.Quarantine(np.unique([*efforts, largest])))
    if means is None:
        return None
    return by_measure({"Quarantine": means.rename(detection="effort").assign(vaccinated=0)})


def _means(theory: Theory, study: Study, model: Any, measures: Any) -> Any:
    """Means over all runs. Their formulas hold only from one random index case."""
    if study.job.start not in (None, hs.RandomNodes()):
        return None
    case = study.degrees, model, measures
    if (chance := theory.predict(hs.theory.outbreak_probability, *case)) is None:
        return None
    means = {"outbreak_probability": chance}
    for count in ("infected", "removed", "isolated"):
        if (size := theory.predict(hs.theory.final_size, *case, count=count)) is not None:
            means[count] = chance * size
    return xr.Dataset(means)
