"""The course of a Markovian SIR epidemic on a large network."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base import checks
from ...base.arrays import Floats
from ...base.errors import InputError, NoFormulaError
from ...models.grid import Scenario
from ...models.parameters import scalar
from ...models.periods import Exponential, as_period, mean_of
from ...models.spreading import SIR
from ..arguments import Result, as_degrees, for_each_network, over_grid
from ..generating import ContactLaws, OnwardContacts, population
from ..setting import grid_for

_FEWEST_CASES = 1e-15


@for_each_network
def edge_based_curve(
    degrees: Any, model: SIR, *, times: ArrayLike, initial_fraction: float
) -> Result:
    """The fractions of susceptible, infectious and recovered nodes, over ``time`` and ``state``.

    This is the edge-based compartmental model of Miller, Slim and Volz (2012). theta is the
    probability that a link has not transmitted to a given node, and e is ``initial_fraction``::

        d theta/dt = -rate theta + rate (1 - e) G1(theta) + (1 - theta) / period
        S = (1 - e) G0(theta)        dR/dt = I / period        I = 1 - S - R

    Parameters
    ----------
    degrees
        A degree distribution, or a network or random network that stands for its own.
    model
        `SIR` with an exponential infectious period.
    times
        When to report, from time 0.
    initial_fraction
        The fraction of nodes, chosen at random, that are infectious at time 0. The curve
        describes a run only if these are many; a few give each run its own random delay.

    Examples
    --------
    >>> import hubspread as hs
    >>> curve = hs.theory.epidemic.edge_based_curve(
    ...     hs.Poisson(4), hs.SIR(1, 1), times=[0, 50], initial_fraction=0.001
    ... )
    >>> curve.sel(state="R").values.round(3)
    array([0.   , 0.797])
    """
    people = population(as_degrees(degrees))
    moments = checks.many("times", times, checks.non_negative)
    start = checks.probability("initial_fraction", initial_fraction)
    if start < _FEWEST_CASES:
        raise InputError(f"initial_fraction is {start:g}; give a number from {_FEWEST_CASES} to 1.")

    def formula(point: Scenario) -> Floats:
        assert isinstance(point.model, SIR)
        period = as_period(point.model.infectious_period)
        if not isinstance(period, Exponential):
            raise NoFormulaError(
                f"infectious_period is {period}, and the edge-based curve needs an exponential one",
                "give its mean as a number, or simulate with epidemic_curves.",
            )
        length = mean_of(period)
        return _solve(people, scalar(point.model.rate) * length, start, np.array(moments) / length)

    grid = grid_for("edge_based_curve", model, None, SIR)
    return over_grid("fraction", grid, formula, {"time": moments, "state": ["S", "I", "R"]})


def _solve(people: ContactLaws, rate: float, start: float, times: Floats) -> Floats:
    """Time is in infectious periods. The unknown is 1 - theta, which keeps its digits early on."""
    from scipy.integrate import solve_ivp

    def infected(contacts: OnwardContacts, passed: float) -> float:
        return start + (1 - start) * contacts.some(min(1.0, max(0.0, passed)))

    def change(_time: float, state: Floats) -> list[float]:
        passed, recovered = state
        return [
            rate * infected(people.later, passed) - (rate + 1) * passed,
            infected(people.first, passed) - recovered,
        ]

    rising, order = np.unique(times, return_inverse=True)
    span = 0, max(1, rising[-1])
    nudge = 1e-12 * start * min(1, rate)  # at exactly 0, a heavy tail gives an infinite slope
    accuracy = {"rtol": 1e-9, "atol": [1e-6 * nudge or 1e-30, 1e-12 * start]}
    solution = solve_ivp(change, span, [nudge, 0], "LSODA", rising, **accuracy)
    if not solution.success:
        raise NoFormulaError(f"The curve cannot be integrated ({solution.message})", "simulate it.")
    passed, recovered = solution.y[:, order] * (times > 0)
    ever = np.array([infected(people.first, value) for value in passed])
    recovered = recovered.clip(0, ever)
    return np.column_stack([1 - ever, ever - recovered, recovered])
