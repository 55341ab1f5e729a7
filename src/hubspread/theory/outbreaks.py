"""The questions that every model answers: whether an outbreak takes off, and how large it gets.

In the formulas G0 and G1 generate the degrees of a random node and the onward links of a node
reached over a link, Cd(e) = 1 - Gd(1 - e), T is the transmissibility, f the detection and c the
coverage.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ..base import checks
from ..base.errors import ArgumentError, NoFormulaError
from ..models.contagions import CONTAGIONS, DoseResponse, Synergy
from ..models.grid import Grid, Scenario, as_measures
from ..models.measures import Measures, Quarantine
from ..models.parameters import scalar
from ..models.spreading import (
    SEIR,
    SIR,
    Compartments,
    DiscreteModel,
    DiscreteSIR,
    Model,
    Reinforced,
)
from ..models.starts import RandomNodes
from ..models.vaccinations import PriorVaccination
from ..networks.generators import RandomNetwork
from . import branching
from .arguments import Result, as_given, for_each_network, marking_jumps, over_grid
from .branching import Sizes
from .contagion import adoption_maps, detail_of
from .epidemic import transmissibility
from .epidemic.branching import Epidemic
from .epidemic.mixed import MixedEpidemic
from .epidemic.paths import paths_of
from .finite_size import checked_share
from .quarantine_size import sizes_under_quarantine
from .setting import KnownDegrees, detection_of, grid_for, only_measure, only_vaccination
from .synergy.cascade import Cascade
from .synergy.maps import cascade_at
from .vaccination import unvaccinated

if TYPE_CHECKING:
    from .message_passing import Messages

_MODELS = DiscreteSIR, *CONTAGIONS, SIR, SEIR, Compartments
_LARGEST_SMALL_OUTBREAK = 10_000


@for_each_network
def threshold(degrees: Any, measure: Measures = None, *, method: str = "degrees") -> Result:
    """The transmissibility above which a major outbreak can happen; NaN if it would exceed 1.

    It is the same for `DiscreteSIR` and `Synergy`::

        no measure            T0 = <k> / <k(k-1)>
        Quarantine            C1(fT) = f / (1 - f)        (Hasegawa and Nemoto, 2017)
        RandomVaccination     T0 / (1 - c)

    Parameters
    ----------
    degrees
        A degree distribution, or a network or random network that stands for its own.
    measure
        None, `Quarantine` or one vaccination.
    method
        "degrees", or for a given network with no measure or a vaccination "message-passing":
        1 / the largest eigenvalue of the non-backtracking matrix (Karrer, Newman and
        Zdeborova, 2014), on the components that are large enough for a major outbreak. That is
        a lower bound. Where the eigenvector sits on a few nodes it can be far too low, and a
        warning of the kind "lower_bound" says so.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.threshold(hs.PowerLaw(2.7, k_min=2), hs.Quarantine(0.01)), 4)
    0.0218
    """
    setting = KnownDegrees.of(degrees)
    only_measure(as_measures(measure))
    messages = _messages(setting, method)

    def formula(point: Scenario) -> float:
        if messages:
            return messages(only_vaccination(point.measures, "Message passing")).threshold
        single = only_measure(point.measures)
        return branching.threshold(setting.people(single), detection_of(single))

    return over_grid(
        "threshold", grid_for("threshold", DiscreteSIR(1), measure, DiscreteSIR), formula
    )


@for_each_network
def critical_detection(degrees: Any, model: DiscreteSIR) -> Result:
    """The least detection at which `Quarantine` prevents major outbreaks; 0 if none is needed.

    It solves ``C1(fT) = f / (1 - f)``, and never exceeds 1/2 (Hasegawa and Nemoto, 2017).

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.critical_detection(hs.PowerLaw(2.7, k_min=2), hs.DiscreteSIR(1)), 4)
    0.4314
    """
    setting, grid = (
        KnownDegrees.of(degrees),
        grid_for("critical_detection", model, None, DiscreteSIR),
    )

    def formula(point: Scenario) -> float:
        process = setting.branching(point)
        return branching.critical_detection(process.people, process.transmissibility)

    return over_grid("critical_detection", grid, formula)


@for_each_network
def reproduction_number(degrees: Any, model: Model, measure: Measures = None) -> Result:
    """The mean number of infectious cases caused by an early case other than the index case.

    It is ``T <k(k-1)> / <k>`` with no measure, and ``(1 - f) / f C1(fT)`` under `Quarantine`
    (Hasegawa and Nemoto, 2017). It can be infinite. For `SIR` and `SEIR`, also under a quarantine
    with delays, see `epidemic`.

    With weights, direction or `PerNode`, T(i, j) is the chance that case i would infect j::

        R0 = sum over paths i -> j -> k, k != i, of T(i, j) T(j, k) / sum over links of T(i, j)

    There the measure can be `RandomVaccination` or a `Vaccination` list. On `Contacts` a case
    infects only those whom it meets while it is infectious, and the result is good to about 1%.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.reproduction_number(hs.Poisson(4), hs.DiscreteSIR(0.5)), 9)
    2.0
    """
    where, grid = as_given(degrees), grid_for("reproduction_number", model, measure, *_MODELS)
    if paths := paths_of(where, model):
        return over_grid("reproduction_number", grid, paths.reproduction_number)
    setting = KnownDegrees.of(where)

    def formula(point: Scenario) -> float:
        if not isinstance(point.model, DiscreteModel):
            return Epidemic(setting, point).reproduction_number()
        process = setting.branching(point)
        return process.mean_offspring(process.people.later)

    return over_grid("reproduction_number", grid, formula)


@for_each_network
def outbreak_probability(degrees: Any, model: Model, measure: Measures = None) -> Result:
    """The probability that one random unvaccinated index case starts a major outbreak.

    ::

        z = (1 - f) C1(Tz),  f < z <= 1 - f;      P = C0(Tz) (z - f) / z

    after Hasegawa and Nemoto (2017), and 0 if there is no such z. `Synergy` has the probability
    of `DiscreteSIR`, whatever the boost. For `SIR` and `SEIR` see `epidemic`.

    Examples
    --------
    >>> import hubspread as hs
    >>> degrees, model = hs.PowerLaw(2.7, k_min=2), hs.DiscreteSIR(0.5)
    >>> round(hs.theory.outbreak_probability(degrees, model, hs.Quarantine(0.2)), 4)
    0.3206
    """
    if isinstance(degrees, RandomNetwork):
        return checked_share(degrees, lambda law: outbreak_probability(law, model, measure))
    setting, grid = (
        KnownDegrees.of(degrees),
        grid_for("outbreak_probability", model, measure, *_MODELS),
    )
    return over_grid("outbreak_probability", grid, lambda point: _probability(setting, point))


@marking_jumps
@for_each_network
def final_size(
    degrees: Any,
    model: Model,
    measure: Measures = None,
    *,
    method: str = "degrees",
    count: str = "infected",
    start: RandomNodes | None = None,
) -> Result:
    """The fraction of all nodes that a major outbreak infects; 0 below the threshold.

    ::

        DiscreteSIR, RandomVaccination    z = (1 - c) C1(Tz);   S = (1 - c) C0(Tz)
        Synergy                           S = r(q) at the smallest positive root of q = f(q)

    with r and f as in `synergy.node_map` and `synergy.edge_map`. Every vaccination has a
    formula. For `DiscreteSIR` under `Quarantine` it integrates the equations on the manual's page
    "The size under quarantine". For `SIR` and `SEIR` see `epidemic`.

    Parameters
    ----------
    degrees
        A degree distribution, or a network or random network that stands for its own.
    model
        Any discrete model, `SIR`, `SEIR` or `Compartments`.
    measure
        None, `Quarantine` or one vaccination.
    method
        "degrees", or for `DiscreteSIR` on a given network "message-passing", which keeps the
        correlations between degrees and ignores only short loops (Karrer, Newman and Zdeborova,
        2014). It is 0 on a tree. Where several components can have a major outbreak, it is the
        mean over those outbreaks.
    count
        "infected" counts everyone ever infected, "removed" those of them who were never
        isolated, and "isolated" the nodes isolated or quarantined, infected or not.
    start
        ``RandomNodes(fraction=s)`` gives the size from that share of index cases, who are counted:
        s + (1 - s) r(q) at the smallest root of q = s + (1 - s) f(q) (Gleeson and Cahalane, 2007).
        By default there is one index case.

    Examples
    --------
    >>> import hubspread as hs
    >>> degrees, model = hs.PowerLaw(2.7, k_min=2), hs.DiscreteSIR(0.8)
    >>> round(hs.theory.final_size(degrees, model, hs.AcquaintanceVaccination(0.2)), 4)
    0.3868
    >>> round(hs.theory.final_size(hs.Poisson(4), model, hs.Quarantine(0.2), count="isolated"), 4)
    0.4874
    >>> start = hs.RandomNodes(fraction=[0.05, 0.2])
    >>> hs.theory.final_size(hs.Poisson(3), hs.ThresholdModel(0.4), start=start).values.round(4)
    array([0.0988, 0.9455])
    """
    if isinstance(degrees, RandomNetwork):
        options: dict[str, Any] = {"method": method, "count": count, "start": start}
        return checked_share(degrees, lambda law: final_size(law, model, measure, **options))
    setting = KnownDegrees.of(degrees)
    messages = _messages(setting, method)
    checks.choice("count", count, Sizes._fields)
    share = _index_share(start)
    if messages is None:
        grid = grid_for("final_size", model, measure, *_MODELS)
        return over_grid("final_size", grid, lambda at: getattr(_sizes(setting, at, share), count))
    if share:
        raise NoFormulaError("Message passing starts from one index case", "leave method out.")
    grid = grid_for("Message passing", model, measure, DiscreteSIR)

    def formula(point: Scenario) -> float:
        prepared = messages(only_vaccination(point.measures, "Message passing"))
        return 0.0 if count == "isolated" else prepared.final_size(point.model._strength)

    # With the measure outermost, each coverage is prepared once.
    by_measure = Grid(grid.model, grid.measures, dict(reversed(grid.axes.items())))
    sizes = over_grid("final_size", by_measure, formula)
    return sizes if isinstance(sizes, float) else sizes.transpose(*grid.axes)


@marking_jumps
@for_each_network
def mean_fraction(degrees: Any, model: Model, measure: Measures = None) -> Result:
    """The infected fraction averaged over all runs: `outbreak_probability` times `final_size`.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.mean_fraction(hs.PowerLaw(2.5, k_min=4), hs.Synergy(0.11, 0.08)), 6)
    0.123169
    """
    if isinstance(degrees, RandomNetwork):
        return checked_share(degrees, lambda law: mean_fraction(law, model, measure))
    setting, grid = KnownDegrees.of(degrees), grid_for("mean_fraction", model, measure, *_MODELS)
    return over_grid(
        "mean_fraction", grid, lambda at: _sizes(setting, at).infected * _probability(setting, at)
    )


@for_each_network
def mean_small_outbreak(degrees: Any, model: DiscreteModel, measure: Measures = None) -> Result:
    """The mean number of infectious cases, the index case included, in an outbreak that dies out.

    ::

        1 + v F0'(v) / (F0(v) (1 - F1'(v))),    v the smallest root of v = F1(v)

    with F as in `containment.offspring_pgf` (Hasegawa and Nemoto, 2017). Detected cases are
    never infectious, and are not counted. It is infinite at the threshold, and NaN if no
    outbreak dies out.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.mean_small_outbreak(hs.Poisson(4), hs.DiscreteSIR(0.125)), 9)
    2.0
    """
    setting = KnownDegrees.of(degrees)
    grid = grid_for("mean_small_outbreak", model, measure, DiscreteSIR, *CONTAGIONS)
    return over_grid(
        "mean_small_outbreak", grid, lambda point: setting.branching(point).mean_small_outbreak()
    )


@for_each_network
def small_outbreak_sizes(
    degrees: Any, model: DiscreteModel, measure: Measures = None, *, up_to: int
) -> Result:
    """The probability of each outbreak size from 1 to ``up_to``, over ``n_infected``.

    ::

        P_1 = F0(0);    P_s = (coefficient of x^(s-2) in F0'(x) F1(x)^(s-1)) / (s - 1)

    Sizes count as in `mean_small_outbreak`. Over all sizes the probabilities add up to
    1 - `outbreak_probability`. ``up_to`` is at most 10,000.

    Examples
    --------
    >>> import hubspread as hs
    >>> sizes = hs.theory.small_outbreak_sizes(hs.Poisson(2), hs.DiscreteSIR(0.5), up_to=3)
    >>> sizes.values.round(4)
    array([0.3679, 0.1353, 0.0747])
    """
    setting, up_to = KnownDegrees.of(degrees), checks.whole("up_to", up_to)
    if up_to > _LARGEST_SMALL_OUTBREAK:
        raise ArgumentError("up_to", f"is {up_to}; give at most {_LARGEST_SMALL_OUTBREAK:,}.")
    return over_grid(
        "probability",
        grid_for("small_outbreak_sizes", model, measure, DiscreteSIR, *CONTAGIONS),
        lambda point: setting.branching(point, up_to).small_outbreak_sizes(up_to),
        {"n_infected": range(1, up_to + 1)},
    )


def _epidemic(setting: KnownDegrees, point: Scenario) -> Epidemic | MixedEpidemic:
    if any(point.model._attributes()):
        return MixedEpidemic(setting.network, point)
    return Epidemic(setting, point)


def _probability(setting: KnownDegrees, point: Scenario) -> float:
    if isinstance(point.model, DiscreteModel):
        return setting.branching(point).outbreak_probability()
    return _epidemic(setting, point).outbreak_probability()


def _index_share(start: Any) -> float:
    if start is None or (isinstance(start, RandomNodes) and start == RandomNodes()):
        return 0.0
    if not isinstance(start, RandomNodes) or start.fraction is None:
        raise NoFormulaError(
            f"There is no formula for the start {checks.shown(start)}",
            "give RandomNodes(fraction=...), or simulate it.",
        )
    return scalar(start.fraction)


def _size_by_maps(setting: KnownDegrees, point: Scenario, index_share: float) -> float:
    """Without reinforcement, only the mean transmissibility matters to the size."""
    model, measure = point.model, only_measure(point.measures)
    if isinstance(measure, Quarantine):
        raise NoFormulaError("Under Quarantine, the formulas start from one index case")
    if not isinstance(model, Reinforced):
        assert isinstance(model, DiscreteSIR | SIR | SEIR | Compartments)
        chance = model._strength if isinstance(model, DiscreteSIR) else transmissibility(model)
        model = DoseResponse([float(chance)])
    people = setting.people(measure, detail_of(model))
    if index_share > people.susceptible * (1 + 1e-12):
        raise ArgumentError(
            "start",
            f"asks for {index_share:g} of the nodes, and only {people.susceptible:.4g} are "
            "unvaccinated; ask for fewer.",
        )
    if not index_share and not _probability(setting, point):
        return 0.0
    among_unvaccinated = min(1.0, index_share / people.susceptible)
    return people.susceptible * adoption_maps(people, model).size(among_unvaccinated)


def _sizes(setting: KnownDegrees, point: Scenario, index_share: float = 0.0) -> Sizes:
    if isinstance(point.model, Synergy) and not index_share:
        infected = Cascade.final_size(*cascade_at(setting, point))
        return Sizes(infected, infected, 0.0)
    if isinstance(point.model, Reinforced) or index_share:
        infected = _size_by_maps(setting, point, index_share)
        return Sizes(infected, infected, 0.0)
    if isinstance(point.model, DiscreteSIR):
        process = setting.branching(point)
        return sizes_under_quarantine(process) if process.detection else process.unchecked_sizes()
    return _epidemic(setting, point).final_sizes()


def _messages(
    setting: KnownDegrees, method: str
) -> "Callable[[PriorVaccination | None], Messages] | None":
    """What prepares message passing for a measure, if that is the method."""
    if checks.choice("method", method, ("degrees", "message-passing")) == "degrees":
        return None
    from .message_passing import Messages

    network = setting.network
    if network is None:
        raise ArgumentError(
            "method",
            "is 'message-passing', which needs the links of one network; give a Network (a "
            "random network's .sample() is one), or leave method out.",
        )
    return lru_cache(1)(lambda measure: Messages(network, unvaccinated(network, measure)))
