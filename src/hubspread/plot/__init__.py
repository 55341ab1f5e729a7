"""Figures of results. Each function draws one, takes ``ax=`` and returns the axes.

Without ``ax`` a new pyplot figure is made. Calling a function again on the same axes, with
another ``label``, adds to the figure. Legends go below the axes, so give your own figures
``layout="constrained"``. No Matplotlib setting is changed.
"""

from .choices import choice, plans
from .contacts import activity, timed_against_merged
from .critical import collapse, endemic_state, extinction
from .epidemics import delay_map, epidemic_curves, peaks
from .fits import fitted_cases, posterior
from .graphs import circular_diagram, degree_distribution, transmission_tree
from .groups import group_curves, group_sizes, mixing
from .outbreaks import boosted_share, measures, outbreak_probability, outbreak_size
from .phases import phase_boundary, synergy_phases
from .reconstructions import hidden_cases, likeliest_tree
from .secondary import secondary_cases
from .states import diagram
from .timing import (
    fluctuations,
    growth_after_hub,
    hub_time,
    mean_ratio,
    run_density,
    size_distribution,
    time_distribution,
    time_to_reach,
)

__all__ = [
    "activity",
    "boosted_share",
    "choice",
    "circular_diagram",
    "collapse",
    "degree_distribution",
    "delay_map",
    "diagram",
    "endemic_state",
    "epidemic_curves",
    "extinction",
    "fitted_cases",
    "fluctuations",
    "group_curves",
    "group_sizes",
    "growth_after_hub",
    "hidden_cases",
    "hub_time",
    "likeliest_tree",
    "mean_ratio",
    "measures",
    "mixing",
    "outbreak_probability",
    "outbreak_size",
    "peaks",
    "phase_boundary",
    "plans",
    "posterior",
    "run_density",
    "secondary_cases",
    "size_distribution",
    "synergy_phases",
    "time_distribution",
    "time_to_reach",
    "timed_against_merged",
    "transmission_tree",
]
