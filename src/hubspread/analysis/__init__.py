"""Statistics derived from results: results in, xarray objects or numbers out."""

from .critical import critical_point
from .distributions import (
    log_histogram,
    lognormal_fit,
    run_density,
    size_distribution,
    time_distribution,
)
from .hubs import boosted_share, growth_after_hub
from .plans import judge_plans
from .timing import extreme_runs, fluctuations, mean_ratio, size_summary, time_summary

__all__ = [
    "boosted_share",
    "critical_point",
    "extreme_runs",
    "fluctuations",
    "growth_after_hub",
    "judge_plans",
    "log_histogram",
    "lognormal_fit",
    "mean_ratio",
    "run_density",
    "size_distribution",
    "size_summary",
    "time_distribution",
    "time_summary",
]
