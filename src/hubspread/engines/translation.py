"""States and periods as the plain numbers that kernels take."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..kernels import clocks
from ..kernels.census import CENSUS_COLUMNS
from ..kernels.clocks import Span
from ..kernels.states import IMMUNE, LETTERS
from ..models.features import Feature
from ..models.per_node import PerNode, node_values
from ..models.periods import Exponential, Fixed, Gamma, LogNormal, Period, as_period, weibull_shape
from ..models.spreading import Model
from ..networks.network import Network


def state_codes(model: Model) -> dict[str, int]:
    """Each state's number in kernels, which is also its column in a census."""
    if not model._has(Feature.OWN_RULES):
        return {state: LETTERS.index(state) for state in model._states}
    skipped = CENSUS_COLUMNS - IMMUNE
    return {state: n + skipped * (n >= IMMUNE) for n, state in enumerate(model._states)}


def census_width(model: Model) -> int:
    return max(CENSUS_COLUMNS, max(state_codes(model).values()) + 1)


@lru_cache(256)
def span(period: Period) -> Span:
    """Of a period that is the same for all nodes."""
    kind, scale, shape = _spans(period, [np.array([x]) for x in vars(period).values()])[0]
    return Span(int(kind), float(scale), float(shape))


def node_spans(after: Any, network: Network) -> Floats:
    """A row of kind, scale and shape for each node, or one row for all."""
    if isinstance(after, PerNode):
        if after.values is None:
            means = node_values(after, network)
            kinds = np.where(means > 0, clocks.EXPONENTIAL, clocks.FIXED)
            return np.column_stack([kinds, means, np.zeros(len(means))])
        choices, codes = after._choices(network)
        return np.array([span(as_period(choice)) for choice in choices], np.float64)[codes]
    period = as_period(after)
    check = checks.non_negative if isinstance(period, Fixed) else checks.positive
    return _spans(period, [node_values(x, network, check) for x in vars(period).values()])


def _spans(period: Period, settings: list[Floats]) -> Floats:
    """``settings`` holds the period's mean and, if it has one, its standard deviation."""
    mean, spread = settings[0], settings[-1] / np.where(settings[0] > 0, settings[0], 1)
    columns: tuple[Any, Any, Any]
    if isinstance(period, Fixed | Exponential):
        columns = clocks.FIXED if isinstance(period, Fixed) else clocks.EXPONENTIAL, mean, 0.0
    elif isinstance(period, Gamma):
        columns = clocks.GAMMA, mean * spread**2, 1 / spread**2
    elif isinstance(period, LogNormal):
        columns = clocks.LOG_NORMAL, mean / np.sqrt(1 + spread**2), np.sqrt(np.log1p(spread**2))
    else:
        shape = np.array([weibull_shape(value) for value in spread.tolist()])
        columns = clocks.WEIBULL, mean / np.array([math.gamma(1 + 1 / k) for k in shape]), shape
    return np.column_stack(np.broadcast_arrays(*columns)).astype(np.float64)
