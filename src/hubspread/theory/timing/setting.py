"""What the timing theory knows of a network, and the checks of its arguments."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Floats
from ...base.errors import InputError, NoFormulaError
from ...models.spreading import SI
from ...networks.degrees import DegreeDistribution, EmpiricalDegrees
from ...networks.sequences import CutLaw
from ..arguments import Axes, Result, as_degrees, as_plain_network, is_random_network, labelled
from ..generating import ContactLaws
from ..roots import falling_root
from ..setting import grid_for
from ..tables import finite_table

_MOST_NODES = 10**15


class FiniteDegrees:
    """A degree distribution on ``n_nodes`` nodes, cut below ``n_nodes`` as a random network is.

    Attributes
    ----------
    degrees, nodes, ends
        A short table of the degrees above 0, with their shares of nodes and link ends.
    growth
        rho = k_nn - 2, the early growth rate in units of the transmission rate.
    escape
        x, the smallest root of x = G1(x).
    giant
        1 - G0(x), the fraction of nodes in the giant component.
    """

    def __init__(self, law: DegreeDistribution, n_nodes: int) -> None:
        self.n_nodes = n_nodes
        self.exact_degrees, self.exact_nodes = CutLaw(law, n_nodes).table()
        table = finite_table(self.exact_degrees, self.exact_nodes)
        self.degrees, self.nodes, self.ends = (column[table.degrees > 0] for column in table)
        self.mean_degree = float(self.degrees @ self.nodes)
        self.n_ends = n_nodes * self.mean_degree
        self.growth = float(self.ends @ self.degrees) - 2
        if self.growth < 1e-6:
            raise NoFormulaError(
                "The timing theory does not apply: it needs a giant component, that is <k^2>/<k> "
                f"above 2, and these degrees give {self.growth + 2:.4g}",
                "simulate with infection_times instead.",
            )
        later = ContactLaws.of(table).later
        self.escape = 0.0
        if later.none(1) > 1e-13:
            self.escape = 1 - falling_root(lambda chance: later.some(chance) / chance - 1, 0, 1)
        self.giant = float(self.nodes @ (1 - self.escape**self.degrees))

    @cached_property
    def largest_degree(self) -> float:
        """The highest degree such that about one node has it or a higher one."""
        at_least = np.cumsum(self.exact_nodes[::-1])[::-1] * self.n_nodes
        return float(self.exact_degrees[at_least > 1 - 1e-9][-1])


class Question:
    """The checked ``degrees`` and ``n_nodes`` of one call."""

    def __init__(self, degrees: Any, n_nodes: float | None) -> None:
        network = None
        if not isinstance(degrees, DegreeDistribution):
            if not is_random_network(degrees):
                degrees = network = as_plain_network(degrees)
            n_nodes = degrees.n_nodes if n_nodes is None else n_nodes
        self.law = as_degrees(degrees, moment=None)
        if n_nodes is None and isinstance(self.law, EmpiricalDegrees):
            n_nodes = len(self.law.sequence)
        self.n_nodes = checks.whole("n_nodes", n_nodes)
        if self.n_nodes > _MOST_NODES:
            raise InputError(f"n_nodes is {checks.shown(n_nodes)}; give at most {_MOST_NODES:.0e}.")
        self.setting = FiniteDegrees(self.law, self.n_nodes)
        self.largest_size = np.floor(self.setting.giant * self.n_nodes * (1 + 1e-14) + 0.25)
        if network is not None and network.n_nodes == self.n_nodes:
            self._heed_components(int(np.bincount(network._components).max()))

    def _heed_components(self, largest: int) -> None:
        if 4 * largest < self.largest_size:
            raise NoFormulaError(
                "The timing theory does not apply: the degrees imply a giant component of "
                f"{self.largest_size:,.0f} nodes, and the largest component has {largest:,}",
                "give network.largest_component(), or simulate with infection_times.",
            )
        self.largest_size = min(self.largest_size, largest)

    def where_reached(self, formula: Callable[[Floats], Floats], sizes: Any) -> Floats:
        """``formula``, which gives one row a size, with NaN beyond the giant component."""
        sizes = np.asarray(sizes, np.float64)
        values = formula(sizes.clip(max=max(1, self.largest_size)))
        values[sizes > self.largest_size] = np.nan
        return values


def checked_sizes(sizes: object) -> tuple[Floats, Axes]:
    return checked_axis("sizes", sizes, checks.whole, "n_infected")


def checked_times(times: object) -> tuple[Floats, Axes]:
    return checked_axis("times", times, checks.non_negative, "time")


def checked_axis(
    name: str, given: object, check: Callable[[str, object], float], dimension: str
) -> tuple[Floats, Axes]:
    """The values as an array, and the dimension they make: none, if one number was given."""
    values = checks.one_or_many(name, given, check)
    axes = {dimension: values} if isinstance(values, tuple) else {}
    return np.atleast_1d(np.array(values, np.float64)), axes


def over_rates(name: str, model: SI, formula: Callable[[float], Floats], axes: Axes) -> Result:
    grid = grid_for("The timing theory", model, None, SI)
    rates = np.atleast_1d(model.rate).tolist()
    return labelled(name, map(formula, rates), {**grid.axes, **axes})
