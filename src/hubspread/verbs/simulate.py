"""The verb simulate."""

from typing import Any

from ..base.errors import InputError
from ..base.streams import resolve_seed
from ..engines.beginning import as_start
from ..engines.prepared import as_source
from ..models.grid import Grid, Scenario
from ..models.measures import Measures
from ..models.spreading import Model, check_model, models_with
from ..results.outbreak import Outbreak
from .parts.one_run import checked_until, one_run


def simulate(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    start: Any = None,
    start_time: float | str | None = None,
    until: float | None = None,
    seed: int | None = None,
) -> Outbreak:
    """One outbreak, with who infected whom and when.

    Arguments not listed here are those of `outbreak_sizes`; parameters must be single values.

    Parameters
    ----------
    until
        When to stop a continuous-time model; by default when nothing is left to happen.
        A model that may never end, such as `SIS`, needs it.

    Examples
    --------
    >>> import hubspread as hs
    >>> net = hs.Network.from_edges([("a", "b"), ("b", "c")])
    >>> outbreak = hs.simulate(net, hs.DiscreteSIR(1), start="a")
    >>> outbreak.n_infected, list(outbreak.transmission_tree().edges)
    (3, [('a', 'b'), ('b', 'c')])
    """
    check_model(model, "simulate", *models_with())
    grid = Grid.of(model, measure)
    if grid.axes:
        raise InputError(
            f"{next(iter(grid.axes))} is a sequence, and simulate makes one run; give a single "
            "value, or use outbreak_sizes or another verb for ensembles."
        )
    end = checked_until(model, until)
    source, scenario = as_source(network, start_time), Scenario(model, grid.measures)
    return one_run(source, scenario, as_start(start), resolve_seed(seed), end)
