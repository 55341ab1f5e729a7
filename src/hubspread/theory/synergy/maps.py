"""The edge and node maps, and their root."""

from typing import Any

from ...base import checks
from ...models.contagions import Synergy
from ...models.grid import Scenario
from ...models.measures import Measures
from ...models.parameters import Values, scalar
from ...models.vaccinations import PriorVaccination
from ..arguments import Result, for_each_network, over_grid, over_grid_and
from ..setting import KnownDegrees, grid_for, only_vaccination
from .cascade import Cascade, cascade, detail_for


def cascade_in(
    setting: KnownDegrees, boosted: float, exposures: int, measure: PriorVaccination | None = None
) -> Cascade:
    return cascade(setting.people(measure, detail_for(exposures)), boosted, exposures)


def cascade_at(setting: KnownDegrees, point: Scenario) -> tuple[Cascade, float]:
    """The cascade of a grid point, and its transmissibility."""
    model = point.model
    assert isinstance(model, Synergy)
    measure = only_vaccination(point.measures, "Synergy")
    found = cascade_in(setting, scalar(model.boosted), int(scalar(model.exposures)), measure)
    return found, scalar(model.transmissibility)


@for_each_network
def edge_map(degrees: Any, model: Synergy, measure: Measures = None, *, q: Values) -> Result:
    """The chance that a node reached over a link is infected, if each other neighbour is with q.

    ::

        f(q) = sum k p_k / <k> E[A_M],    M ~ Binomial(k - 1, q)
        A_m = 1 - (1 - lam)^min(m, n-1) (1 - mu)^max(0, m-n+1)

    Here lam is the transmissibility, mu the boost and n the exposures (Baek et al., 2019).
    Under a vaccination, f and q are probabilities for unvaccinated nodes.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.synergy.edge_map(hs.PowerLaw(3.5, 4), hs.Synergy(0.1, 0.5, 3), q=0.2), 4)
    0.2016
    """
    return _over_q("edge_map", Cascade.edge_map, degrees, model, measure, q)


@for_each_network
def node_map(degrees: Any, model: Synergy, measure: Measures = None, *, q: Values) -> Result:
    """The infected fraction of all nodes, if each neighbour is infected with probability q.

    ::

        r(q) = sum p_k E[A_M],    M ~ Binomial(k, q)

    with A as in `edge_map` (Baek et al., 2019).

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.synergy.node_map(hs.PowerLaw(3.5, 4), hs.Synergy(0.1, 0.5, 3), q=1), 4)
    0.8773
    """
    return _over_q("node_map", Cascade.node_map, degrees, model, measure, q)


@for_each_network
def edge_root(degrees: Any, model: Synergy, measure: Measures = None) -> Result:
    """The root of ``q = edge_map(q)`` that an outbreak from one index case reaches.

    It is 0 below the threshold, even if positive roots exist, and otherwise the smallest
    positive root.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.theory.synergy.edge_root(hs.Poisson(4), hs.Synergy(0.2, 0.9))
    0.0
    """
    setting, grid = KnownDegrees.of(degrees), grid_for("edge_root", model, measure, Synergy)
    return over_grid("edge_root", grid, lambda at: Cascade.edge_root(*cascade_at(setting, at)))


def _over_q(
    name: str, formula: Any, degrees: Any, model: Synergy, measure: Measures, q: Values
) -> Result:
    setting, grid = KnownDegrees.of(degrees), grid_for(name, model, measure, Synergy)
    return over_grid_and(
        name, grid, lambda at, q: formula(*cascade_at(setting, at), q), "q", q, checks.probability
    )
