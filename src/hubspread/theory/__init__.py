"""Predictions for large, locally tree-like networks.

Functions take the same objects as the simulators, in the same order. Single values give a
float; a parameter given as a sequence becomes a dimension of an `xarray.DataArray`. A value that
does not exist is NaN, and a question with no formula raises `NoFormulaError`.
"""

from . import containment, epidemic, synergy, timing
from .outbreaks import (
    critical_detection,
    final_size,
    mean_fraction,
    mean_small_outbreak,
    outbreak_probability,
    reproduction_number,
    small_outbreak_sizes,
    threshold,
)
from .synergy.transitions import jump, transition, tricritical_boost
from .timing import mean_infection_time

__all__ = [
    "containment",
    "critical_detection",
    "epidemic",
    "final_size",
    "jump",
    "mean_fraction",
    "mean_infection_time",
    "mean_small_outbreak",
    "outbreak_probability",
    "reproduction_number",
    "small_outbreak_sizes",
    "synergy",
    "threshold",
    "timing",
    "transition",
    "tricritical_boost",
]
