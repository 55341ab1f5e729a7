"""Named plans, and the single plans that their sequences stand for."""

import math
from collections.abc import Mapping
from typing import Any

from ..base import checks
from ..base.errors import ArgumentError, InputError
from .grid import Grid, points_of
from .spreading import Model

MOST_PLANS = 2000


def plan_grids(model: Model, plans: Any) -> dict[str, Grid]:
    named = isinstance(plans, Mapping) and all(isinstance(x, str) and x.strip() for x in plans)
    if not named or not plans:
        raise ArgumentError(
            "plans",
            f'is {checks.shown(plans)}; give each plan a name, as in {{"Nothing": None, '
            '"Vaccinate": RandomVaccination(0.3)}.',
        )
    grids = {}
    for name, measure in plans.items():
        try:
            grids[str(name)] = Grid.of(model, measure)
        except InputError as error:
            raise InputError(f"In the plan {name!r}: {error}") from error
    return grids


def single_plans(model: Model, plans: Any) -> dict[str, Any]:
    """A plan of its own for each combination of a plan's sequences.

    >>> import hubspread as hs
    >>> list(single_plans(hs.SI(), {"Nothing": None, "Doses": hs.RandomVaccination([0.1, 0.25])}))
    ['Nothing', 'Doses (coverage=0.1)', 'Doses (coverage=0.25)']
    """
    for name, _ in model._axes():
        raise InputError(f"The disease's {name} is a sequence, and a choice needs one; give one.")
    grids, singles = plan_grids(model, plans), {}
    if (count := sum(math.prod(grid.shape) for grid in grids.values())) > MOST_PLANS:
        raise ArgumentError(
            "plans", f"stands for {count:,} plans; give at most {MOST_PLANS:,}, with shorter lists."
        )
    for name, grid in grids.items():
        for point in points_of(grid.axes):
            values = ", ".join(f"{axis}={_written(value)}" for axis, value in point.items())
            own = f"{name} ({values})" if point else name
            if point and own in grids:
                raise InputError(f"A list in the plan {name!r} makes a second {own!r}; rename one.")
            singles[own] = list(grid.scenario_at(point).measures) if point else plans[name]
    return singles


def _written(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
