"""Which values explain the counts?"""

import math
from contextlib import suppress
from typing import Any

import xarray as xr

import hubspread as hs

from ..base.errors import InputError
from ..verbs.fit import RUNS_A_SAMPLE
from .disease import Disease, first_illness
from .study import Study

_USUAL_R0 = 0.5, 6.0
_FULL_RUNS = 1000  # a network that gets this many runs elsewhere gets a full fit


def find_fit(
    study: Study, disease: Disease, measures: Any, cases: Any, unknown: Any, **options: Any
) -> xr.Dataset:
    """The result of `fit`. Without ``unknown``, it estimates R0."""
    model = disease.model(study.contacts)
    unknown, runs = unknown or {"r0": usual_r0(study, disease)}, None
    if (usual := study.runs() * study.job.networks) < _FULL_RUNS and "samples" not in options:
        runs = math.ceil(RUNS_A_SAMPLE * usual / study.job.networks)
    return study.run("fit", runs, hs.fit, model, measures, cases=cases, unknown=unknown, **options)


def usual_r0(
    study: Study, disease: Disease, ends: tuple[float, float] = _USUAL_R0
) -> tuple[float, float]:
    """On a sparse network, not even a disease that is certain to pass on has a high R0."""
    low, high = ends
    with suppress(InputError):  # the fit says why this disease has no R0
        most = float(hs.theory.reproduction_number(study.contacts, first_illness(disease.at(1e12))))
        high = min(high, math.floor(90 * most) / 100) or high
    return min(low, high / 4), high
