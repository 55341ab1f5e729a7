"""R0 on a given network with weights, direction or differing nodes, from its paths of two links.

With T(i, j) the chance that case i would infect j, the mean number infected by a case that a
random index case infected is::

    R0 = sum over paths i -> j -> k, k != i, of T(i, j) T(j, k)  /  sum over links of T(i, j)

Without weights or direction that is T <k(k-1)>/<k>.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...base.arrays import Array, Floats
from ...base.errors import ArgumentError, InputError, NoFormulaError
from ...models.contagions import DoseResponse, Synergy
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.spreading import Model
from ...models.vaccinations import RandomVaccination, Vaccination
from ...networks.contacts import Contacts
from ...networks.network import Network
from ..arguments import warn_if_weekly
from ..roots import falling_root
from ..setting import only_measure
from ..vaccination import unvaccinated
from .cases import CaseKinds
from .timed import SampledPaths, sample_paths

_FASTEST = 1e25
_CERTAIN = 50  # a hazard at which a link is sure to transmit
_KNOTS_A_DECADE = 100
_SAMPLES = WeakKeyDictionary[Contacts, dict[Any, SampledPaths]]()


class _Links(NamedTuple):
    """The links that can transmit, out of the nodes with one kind of illness."""

    kind: int
    links: Array
    factors: Floats  # of the rate; each once, rising
    places: Array  # of each link's among them


def paths_of(where: Any, model: Model) -> "Paths | TimedPaths | None":
    """None where the degrees alone decide R0."""
    if isinstance(where, Contacts):
        return TimedPaths(where)
    warn_if_weekly(where, "R0")
    varies = any(model._attributes())
    uneven = isinstance(where, Network) and (where.directed or where._weighted or varies)
    return Paths(where) if uneven else None


@dataclass(frozen=True)
class TimedPaths:
    """The same for timed contacts. Each disease's sample is kept for as long as they live."""

    contacts: Contacts

    def reproduction_number(self, point: Scenario) -> float:
        return self._sample(point).reproduction_number(point.model._rate)

    def rate_for(self, target: float, model: Model) -> float:
        sample = self._sample(Scenario(model, ()))
        exposures = np.concatenate(sample[:2])
        if not (exposures := exposures[exposures > 0]).size:
            exposures = np.ones(1)
        lowest = target / self.contacts.n_nodes / exposures.max()
        highest = _CERTAIN / exposures.min()
        return _lowest_rate(target, sample.reproduction_number, lowest, lambda x: x > highest)

    def _sample(self, point: Scenario) -> SampledPaths:
        if point.model._has(Feature.GENERATIONS):
            raise NoFormulaError(
                f"{type(point.model).__name__} has no clock, so it has no meaning on timed "
                "contacts",
                "use SIR or SEIR, or give contacts.merged().",
            )
        network, disease = self.contacts.merged(), replace(point.model._disease, rate=0)
        kept, key = _SAMPLES.setdefault(self.contacts, {}), (disease, point.measures)
        if key not in kept:
            left = escaping_vaccination(network, point)
            kept[key] = sample_paths(self.contacts, CaseKinds.of(disease, network), left)
        return kept[key]


class Paths:
    """A network's links, arranged so that R0 costs one pass over them."""

    def __init__(self, network: Network) -> None:
        self._network = network
        _, self._targets, weights = network._adjacency
        self._sources = network._adjacency.sources()
        self._has_return, self._returns = _return_links(self._sources, self._targets)
        self._weights = weights if network._weighted else np.ones(len(self._targets))
        self._alike: list[_Links] | None = None

    def reproduction_number(self, point: Scenario) -> float:
        model = point.model
        if self._network._weighted and model._has(Feature.REINFORCEMENT):
            name = type(model).__name__
            raise NoFormulaError(f"{name} has no formula with weights", "read the network without.")
        if model._has(Feature.REINFORCEMENT) and not isinstance(model, Synergy | DoseResponse):
            raise NoFormulaError("ThresholdModel has no formula with direction or PerNode")
        left = escaping_vaccination(self._network, point) if point.measures else None
        return self._number(self._chances(model)(model._rate), left)

    def rate_for(self, target: float, model: Model) -> float:
        chances = self._chances(model)
        if not (limits := chances(_FASTEST)).any():
            raise _out_of_reach(target, 0)
        rate, most_links = 1 / self._weights.max(), self._network.degrees.max()
        while most_links * chances(rate).max() >= target and rate > 1 / _FASTEST:
            rate /= 16

        def is_saturated(rate: float) -> bool:
            return np.allclose(chances(rate), limits, rtol=1e-12, atol=0)

        return _lowest_rate(target, lambda x: self._number(chances(x)), rate, is_saturated)

    def _chances(self, model: Model) -> Callable[[float], Floats]:
        """From the disease's rate to T(i, j) on every link."""
        cases = CaseKinds.of(model, self._network)
        if model._has(Feature.OWN_RULES):
            groups = self._grouped(cases)
        else:
            groups = self._alike = self._alike or self._grouped(cases)

        def chances(rate: float) -> Floats:
            found = np.zeros(len(self._targets))
            for kind, links, factors, places in groups if rate > 0 else ():
                rates = np.minimum(rate * factors, 1e200)
                found[links] = _tabulated(cases.illnesses[kind].chances, rates)[places]
            return found

        return chances

    def _grouped(self, cases: CaseKinds) -> list[_Links]:
        def at(values: Array, nodes: Array) -> Array:
            return np.broadcast_to(values, self._network.n_nodes)[nodes]

        factors = self._weights * at(cases.infectiousness, self._sources)
        factors *= at(cases.susceptibility, self._targets)
        kinds, is_open, groups = at(cases.kinds, self._sources), factors > 0, []
        for kind in range(len(cases.illnesses)):
            if len(links := np.flatnonzero(is_open & (kinds == kind))):
                groups.append(_Links(kind, links, *np.unique(factors[links], return_inverse=True)))
        return groups

    def _number(self, chances: Floats, left: Floats | None = None) -> float:
        """``left`` is each node's chance of being unvaccinated."""
        if left is not None:
            chances = chances * left[self._targets]
        offspring = np.bincount(self._sources, chances, self._network.n_nodes).astype(np.float64)
        onward = offspring[self._targets]
        onward[self._has_return] -= chances[self._returns]
        first = chances if left is None else chances * left[self._sources]
        return float(first @ onward / first.sum()) if first.any() else 0.0


def _lowest_rate(
    target: float,
    number: Callable[[float], float],
    rate: float,
    is_saturated: Callable[[float], bool],
) -> float:
    """The lowest rate at which R0, the ``number``, reaches the target, from a low ``rate`` on.

    R0 can fall as the rate rises: once the heavy links are sure to transmit, more of the second
    cases are nodes with light links. So the search climbs from below.
    """
    from scipy.optimize import minimize_scalar

    number, highest = cache(number), 0.0
    if number(rate / 2) >= target:
        raise always_above(target, number(rate / 2))
    while rate < _FASTEST:
        best = rate
        if number(rate / 2) < number(rate) > number(2 * rate) * (1 + 1e-9):
            bounds, options = (rate / 2, 2 * rate), {"xatol": 1e-6 * rate}
            peak = minimize_scalar(lambda x: -number(x), bounds=bounds, options=options)
            best = max(rate, peak.x, key=number)
        highest = max(highest, number(best))
        if highest > target:
            return falling_root(lambda x: target - number(x), rate / 2, best)
        if math.isclose(number(rate), number(rate / 2), rel_tol=1e-12) and is_saturated(rate):
            break
        rate *= 2
    raise _out_of_reach(target, highest)


def escaping_vaccination(network: Network, point: Scenario) -> Floats:
    """Each node's chance, under the measures for which that is all that matters."""
    measure = only_measure(point.measures)
    if not isinstance(measure, RandomVaccination | Vaccination | None):
        raise NoFormulaError(
            f"There is no formula under {type(measure).__name__} with weights, direction or "
            "PerNode",
            "give RandomVaccination or a Vaccination list, or simulate it.",
        )
    return unvaccinated(network, measure)


def _return_links(sources: Array, targets: Array) -> tuple[Array, Array]:
    """Which links i -> j have a link j -> i, and where those stand."""
    tails, heads = sources.astype(np.int64), targets.astype(np.int64)
    codes, wanted = tails << 32 | heads, heads << 32 | tails
    order = np.argsort(wanted)  # a search in rising order stays in the cache
    places = np.empty_like(order)
    places[order] = np.searchsorted(codes, wanted[order]).clip(max=len(codes) - 1)
    found = codes[places] == wanted
    return found, places[found]


def _tabulated(chance: Callable[[Floats], Floats], rates: Floats) -> Floats:
    """``chance`` at rising rates. Very many are read off a spline, to about nine digits."""
    from scipy.interpolate import CubicSpline

    if len(rates) < 1000 or rates[0] < 1e-200:
        return chance(rates)
    low, high = math.log10(rates[0]) - 0.1, math.log10(rates[-1]) + 0.1
    knots = np.linspace(low, high, round(_KNOTS_A_DECADE * (high - low)))
    if len(rates) < 10 * len(knots):
        return chance(rates)
    if not (known := chance(10**knots)).all():
        return np.zeros(len(rates))
    return np.asarray(np.exp(CubicSpline(knots, np.log(known))(np.log10(rates))))


def always_above(target: float, lowest: float) -> InputError:
    return ArgumentError(
        "reproduction_number",
        f"is {target:g}, but some cases never stop infecting, so every rate above 0 gives at "
        f"least {lowest:.4g}. Give the disease a rate of its own.",
    )


def _out_of_reach(target: float, highest: float) -> InputError:
    return ArgumentError(
        "reproduction_number",
        f"is {target:g}, which no rate reaches: on this network the highest is {highest:.4g}. "
        "Give a lower one, or a denser network.",
    )
