"""How fast must a quarantine be? The longest delay, and the map over detection and delay."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..models.periods import Period
from ..models.spreading import mean_course
from ..runs.checkpoints import follow_up
from .study import Study, round_up

_DELAY_STEPS = 8


def longest_delays(
    study: Study, model: Any, quarantine: hs.Quarantine, others: list[Any]
) -> xr.Dataset:
    """The result of `longest_delay`, over ``detection``."""
    measures = [replace(quarantine, detection=_listed(quarantine.detection), delay=0), *others]
    limits = {"risk": study.risk, "major": study.major}
    return study.run(
        "longest_delay", study.search_runs, hs.longest_delay, model, measures, **limits
    )


def delay_map(
    study: Study, model: Any, quarantine: Any, others: list[Any], delay: Any, reach: float
) -> xr.Dataset:
    """Without a ``delay``, some around the longest. A distribution is no dimension of the map.

    A cell costs at most what the outbreaks without quarantine did, which ``reach`` this share.
    """
    if delay is None:
        delay = _delays_around(longest_delays(study, model, quarantine, others), model)
    is_fixed = not isinstance(delay, Period)
    delay = _listed(delay) if is_fixed else delay
    mapped = replace(quarantine, detection=_listed(quarantine.detection), delay=delay)
    runs = study.runs(len(mapped.detection) * (len(delay) if is_fixed else 1) * reach)
    verb = partial(follow_up, hs.outbreak_sizes)
    return study.run("delay_map", runs, verb, model, [mapped, *others], **study.cut)


def _listed(values: Any) -> list[Any]:
    return sorted(values) if isinstance(values, tuple | list) else [values]


def _delays_around(longest: xr.Dataset, model: Any) -> Any:
    """Round delays from 0 to a little beyond the longest found, or else over the illness."""
    found = [delay for delay in longest["delay"].values if 0 < delay < math.inf]
    step = round_up(
        (1.5 * max(found) if found else mean_course(model)) / _DELAY_STEPS, (1, 1.5, 2, 3, 5)
    )
    return (step * np.arange(_DELAY_STEPS + 1)).round(12).tolist()
