"""A result of `fit` or `reconstruct` as the source of each run's model."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ...base.arrays import Floats
from ...base.errors import InputError, warn
from ...models.grid import Scenario
from ...models.spreading import Model
from ...models.unknowns import Path, with_numbers
from ...networks.timeline import TimedNetwork
from ...results.migration import with_verdict
from ...results.provenance import rebuild
from ...runs.jobs import describe
from .priors import RATE


@dataclass(frozen=True)
class Posterior:
    model: Model
    measures: tuple[Any, ...]  # the very objects that the fit was given; none once it was stored
    paths: dict[str, Path]  # of the unknowns in the model and in the measures of the fit
    values: Floats  # sample, unknown
    network: dict[str, Any]  # as the record describes it

    @classmethod
    def of(cls, result: xr.Dataset) -> "Posterior":
        record = json.loads(result.attrs.get("provenance", "{}"))
        if record.get("verb") not in ("fit", "reconstruct"):
            raise InputError(
                "model is a dataset that fit or reconstruct did not return; give one, or a model."
            )
        if not with_verdict(result).attrs["fits"]:
            raise InputError(
                "This fit failed: no values in its ranges gave outbreaks like the counts, so its "
                "samples say nothing about the disease. Fit again with wider ranges or another "
                "model, or give the disease itself."
            )
        paths = {name: tuple(path) for name, path in record["paths"].items()}
        if not all(name in result and result[name].dims == ("sample",) for name in paths):
            raise InputError(
                "model is a fit whose unknowns are not simply over sample; give it whole, or "
                "select only among its samples."
            )
        if not result.sizes.get("sample"):
            raise InputError("model is a fit with no samples left; select at least one.")
        values = np.reshape(
            [result[name].values for name in paths], (len(paths), result.sizes["sample"])
        )
        model, network = rebuild(record["model"]), record["network"]
        return cls(
            model, result.encoding.get("measures", ()), paths, values.T.astype(float), network
        )

    def warn_if_unsuited(self, source: Any) -> None:
        ours, theirs = (x.get("fingerprint", x) for x in (describe(source), self.network))
        if isinstance(source, TimedNetwork) and ours != theirs:  # recurring changes no rate
            ours = replace(source.contacts, repeat=None)._fingerprint
        if ours != theirs:
            warn(
                "The fit was made on another network, or on this one with other weights or times. "
                "Its rate per link is used as it is, and may give another R0 here.",
                "fit_on_another_network",
            )

    @property
    def median_model(self) -> Model:
        return self.at_median(Scenario(self.model, ())).model

    def at_median(self, scenario: Scenario) -> Scenario:
        """With each unknown at its median. Of two middle values it takes one, to stay whole."""
        medians = replace(self, values=np.quantile(self.values, [0.5], axis=0, method="lower"))
        return medians.apply(scenario, self.fitted_among(scenario.measures), 0)

    def job(self, fitted: list[dict[int, int]]) -> dict[str, Any]:
        """What it adds to a job's record, from each plan's `fitted_among`."""
        measures = {"fitted_measures": [[*one.items()] for one in fitted]} if any(fitted) else {}
        return measures | {"samples": hashlib.sha256(self.values.tobytes()).hexdigest()[:32]}

    def fitted_among(self, measures: Sequence[Any]) -> dict[int, int]:
        """From the fit's measures to their places in a plan, both counted from 1.

        A measure that merely equals one of the fit's is another: its numbers are meant as given.
        """
        return {
            theirs: ours
            for theirs, fitted in enumerate(self.measures, 1)
            for ours, measure in enumerate(measures, 1)
            if measure is fitted
        }

    @cached_property
    def rates(self) -> Floats:
        """Each sample's; empty if the rate is known."""
        return self.values[:, [path == RATE for path in self.paths.values()]].flatten()

    def sets_only_the_rate(self, scenario: Scenario) -> bool:
        owners = {0, *self.fitted_among(scenario.measures)}
        return all(path == RATE for path in self.paths.values() if path[0] in owners)

    def of_sample(self, scenario: Scenario, sample: int) -> Scenario:
        return self.apply(scenario, self.fitted_among(scenario.measures), sample)

    def apply(self, scenario: Scenario, fitted: dict[int, int], sample: int) -> Scenario:
        """Put a sample's values into the model, and into the measures of `fitted_among`."""
        places = {0: 0} | fitted
        values = {
            (places[int(path[0])], *path[1:]): value
            for path, value in zip(self.paths.values(), self.values[sample].tolist(), strict=True)
            if path[0] in places
        }
        model, *measures = with_numbers((scenario.model, *scenario.measures), values)
        return Scenario(model, tuple(measures))
