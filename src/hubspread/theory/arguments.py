"""From users' arguments to degree distributions, and from grids to labelled results."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import numpy as np

from ..base import checks
from ..base.errors import InputError, NoFormulaError, warn
from ..base.words import listed
from ..models.features import Feature
from ..models.grid import Grid, Scenario, points_of
from ..models.spreading import Spreading
from ..networks.contacts import Contacts
from ..networks.degrees import DegreeDistribution
from ..networks.drawn import DrawnNetwork, example_of
from ..networks.network import Network
from ..networks.sweeps import Point, at_point, network_axes, over_networks, require_single
from .finite_size import size_caveat

if TYPE_CHECKING:
    import xarray

#: A float if every parameter is a single value, otherwise an array over the sequences.
Result: TypeAlias = "float | xarray.DataArray"
Axes: TypeAlias = Mapping[str, Iterable[Any]]
_Formula = TypeVar("_Formula", bound=Callable[..., Any])


def for_each_network(formula: _Formula) -> _Formula:
    """Let sequences in ``degrees``, ``n_nodes`` and ``start`` be dimensions."""
    signature = inspect.signature(formula)

    @wraps(formula)
    def swept(degrees: Any, *arguments: Any, **options: Any) -> Any:
        if not {"model", "infectious_period"} & signature.parameters.keys():  # either takes a model
            _refuse_model(formula.__name__, signature, [*arguments, *options.values()])
        degrees = one_draw(degrees)
        own, starts, sizes = network_axes(degrees), network_axes(options.get("start")), {}
        if np.ndim(options.get("n_nodes", 0)):
            sizes = {"n_nodes": checks.many("n_nodes", options["n_nodes"], checks.whole)}
        if not own and not sizes and not starts:
            return formula(degrees, *arguments, **options)
        if "n_nodes" in own and options.get("n_nodes") is not None:
            raise InputError("n_nodes is given twice; leave out the keyword.")

        def answer(point: Point) -> Any:
            single = {name: at_point(value, point) for name, value in options.items()}
            single |= {name: point[name] for name in sizes}
            return formula(at_point(degrees, point), *arguments, **single)

        return over_networks({**own, **sizes, **starts}, answer, formula.__name__)

    return cast(_Formula, swept)


def marking_jumps(formula: _Formula) -> _Formula:
    """Give a curve of a model with reinforcement the attribute ``may_jump``, for figures."""

    @wraps(formula)
    def marked(degrees: Any, model: Spreading, *arguments: Any, **options: Any) -> Any:
        values = formula(degrees, model, *arguments, **options)
        may_jump = model._has(Feature.REINFORCEMENT) and not isinstance(values, float)
        return values.assign_attrs(may_jump=1) if may_jump else values

    return cast(_Formula, marked)


def _refuse_model(name: str, signature: inspect.Signature, given: list[Any]) -> None:
    for model in (value for value in given if isinstance(value, Spreading)):
        hint = " For SIS, use theory.epidemic.endemic_threshold." * model._has(Feature.REINFECTION)
        raise InputError(
            f"{name} takes no model, and was given {type(model).__name__}; leave it out, and give "
            f"only {listed(list(signature.parameters))}.{hint}"
        )


def as_degrees(degrees: Any, moment: int | None = 2) -> DegreeDistribution:
    """The distribution of a distribution, a random network, a network, a graph or a path.

    ``moment`` is the highest moment of the degrees that the caller's answer depends on, or None
    if the caller takes the number of nodes into account itself.
    """
    require_single(degrees, "this question is about one network")
    if isinstance(degrees, DegreeDistribution):
        return degrees
    if moment and (caveat := size_caveat(degrees, moment)):
        warn(caveat)
    source = degrees if is_random_network(degrees) else as_plain_network(degrees)
    distribution: DegreeDistribution = source.degree_distribution()
    return distribution


def is_random_network(obj: Any) -> bool:
    """Whether it has a law of degrees, which the formulas take in its place."""
    has_law = hasattr(obj, "degree_distribution") and not isinstance(obj, DrawnNetwork)
    return has_law and hasattr(obj, "sample")


def one_draw(obj: Any) -> Any:
    """Other random networks have more structure than their degrees show, so one draw stands in."""
    if isinstance(obj, DrawnNetwork) and obj._varies:
        warn(
            f"The theory is for one network of this {type(obj).__name__}, that of the seed 0.",
            "theory_of_one_draw",
        )
    return example_of(obj)


def warn_if_weekly(network: Any, quantity: str) -> None:
    if isinstance(network, Network) and network._is_weekly:
        warn(
            f"{quantity} is worked out with each layer's mean weight over the week. Simulations "
            "keep to its days.",
            "mean_weight_over_week",
        )


def as_given(obj: Any) -> Any:
    """A graph or a path as a `Network`; distributions, random networks and contacts as they are."""
    from ..formats.convert import as_network

    if isinstance(obj, DegreeDistribution | Contacts) or is_random_network(obj):
        return obj
    if isinstance(obj, list | tuple | np.ndarray) and _is_flat(obj):
        raise InputError(
            f"degrees is {checks.shown(obj)}; give a distribution or a network. For a sequence of "
            "degrees, give EmpiricalDegrees(sequence)."
        )
    return as_network(one_draw(obj))


def as_plain_network(obj: Any) -> Network:
    """A network that the formulas hold for: neither weighted nor directed."""
    from ..formats.convert import as_network

    if isinstance(obj, Contacts):
        raise NoFormulaError(
            "On timed contacts only R0 has a formula",
            "simulate the rest, for example with outbreak_sizes.",
        )
    network = as_network(as_given(obj))
    if network.directed or network._weighted:
        kind = "directed" if network.directed else "weighted"
        raise NoFormulaError(
            f"The network is {kind}, and the formulas hold for undirected, unweighted networks",
            "simulate it."  # layers add up to weights, however they are read
            if network.layers
            else "simulate it, or read it without weights and direction.",
        )
    return network


def _is_flat(items: Any) -> bool:
    return bool(getattr(items, "ndim", 1) == 1 and len(items) and isinstance(items[0], Real))


def over_grid(
    name: str, grid: Grid, formula: Callable[[Scenario], Any], inner: Axes | None = None
) -> Result:
    """``formula`` at each grid point. If it gives arrays, ``inner`` holds their coordinates."""
    return labelled(name, map(formula, grid.scenarios()), {**grid.axes, **(inner or {})})


def over_grid_and(
    name: str,
    grid: Grid,
    formula: Callable[[Scenario, float], float],
    argument: str,
    given: Any,
    check: Callable[[str, object], float],
) -> Result:
    """``formula`` over a grid and one plain argument, which may be a sequence too."""
    values = checks.one_or_many(argument, given, check)
    if not isinstance(values, tuple):
        return over_grid(name, grid, lambda point: formula(point, values))
    return over_grid(
        name, grid, lambda point: [formula(point, value) for value in values], {argument: values}
    )


def over_values(
    name: str, formula: Callable[..., float], **arguments: tuple[Any, Callable[[str, object], Any]]
) -> Result:
    """``formula`` over plain arguments, each given as ``name=(value or sequence, check)``."""
    values = {key: checks.one_or_many(key, *given) for key, given in arguments.items()}
    axes = {key: value for key, value in values.items() if isinstance(value, tuple)}
    return labelled(name, (formula(**(values | point)) for point in points_of(axes)), axes)


def labelled(name: str, values: Iterable[Any], axes: Axes) -> Result:
    """Values in C order of ``axes`` as an array with those dimensions; with none, a float."""
    data = np.array(list(values), np.float64)
    if not axes:
        return float(data.item())
    import xarray

    coordinates = {axis: list(points) for axis, points in axes.items()}
    shape = [len(points) for points in coordinates.values()]
    return xarray.DataArray(data.reshape(shape), coordinates, list(coordinates), name)
