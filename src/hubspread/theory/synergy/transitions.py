"""Kinds of transition, their jumps and the phase diagram."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...base import checks
from ...models.contagions import Synergy
from ...models.grid import Grid
from ...models.parameters import Values
from ...models.spreading import DiscreteSIR
from .. import branching
from ..arguments import Result, as_degrees, for_each_network, over_grid, over_values
from ..setting import KnownDegrees, grid_for
from .cascade import Cascade, Jump
from .maps import cascade_at, cascade_in
from .onset import Exponents, check_exposures, exponents, has_exponents, onset_boost, tail_exponent

if TYPE_CHECKING:
    import xarray

_KINDS = ("none", "continuous", "tricritical", "mixed-order", "double")


@dataclass(frozen=True)
class Transition:
    """How the final size sets in as the transmissibility rises.

    Attributes
    ----------
    kind
        "continuous"; "tricritical"; "mixed-order" (the size jumps at the threshold while the
        outbreak probability rises continuously); "double" (a continuous onset, then a jump); or
        "none" (no major outbreak at any transmissibility).
    threshold
        The transmissibility at the onset.
    jump
        The final size just above the threshold: 0 at a continuous onset.
    second_jump
        The transmissibility of the first jump after the onset, or NaN.
    jumps
        Every jump, in rising order.
    steepest, slope
        The transmissibility at which the curve is steepest, and its slope there. If it jumps,
        that is the place of the largest jump, and the slope is infinite.
    tricritical_boost
        The boost above which the onset is a jump, or NaN.
    size_exponent
        The power with which the size rises at this onset: 0 at a jump. NaN for a finite
        distribution.
    exponents
        All critical exponents; None for a finite distribution, which fixes none.
    """

    kind: str
    threshold: float
    jump: float
    second_jump: float
    jumps: tuple[Jump, ...]
    steepest: float
    slope: float
    tricritical_boost: float
    size_exponent: float
    exponents: Exponents | None


class _Onset(NamedTuple):
    kind: str
    jump: float
    second_jump: float
    cascade: Cascade


def _onset(setting: KnownDegrees, boosted: float, exposures: int) -> _Onset:
    """The series decides the kind, since a jump or the rise before one can be below rounding."""
    boost = onset_boost(setting.degrees, exposures)
    at_boost = math.isclose(boosted, boost, rel_tol=1e-9)
    cascade = cascade_in(setting, boost if at_boost else boosted, exposures)
    jumps, threshold = cascade.jumps, cascade.people.threshold
    if threshold >= 1 and not jumps:
        return _Onset("none", math.nan, math.nan, cascade)
    from_zero = bool(jumps) and jumps[0].before == 0
    if at_boost:
        kind = "mixed-order" if from_zero else "tricritical"
    elif boosted > (0 if tail_exponent(setting.degrees) < 3 else boost) or threshold == 1:
        kind = "mixed-order"
    else:
        kind = "double" if jumps else "continuous"
    size = 0.0
    if kind == "mixed-order" and from_zero:
        size, jumps = jumps[0].after, jumps[1:]
    return _Onset(kind, size, jumps[0].transmissibility if jumps else math.nan, cascade)


def _over_boosts(name: str, setting: KnownDegrees, boosted: Any, exposures: Any) -> Result:
    return over_values(
        name,
        lambda boosted, exposures: getattr(_onset(setting, boosted, exposures), name),
        boosted=(boosted, checks.probability),
        exposures=(exposures, check_exposures),
    )


@for_each_network
def tricritical_boost(degrees: Any, exposures: int | Sequence[int] = 2) -> Result:
    """The boost mu_t above which the final size jumps at the threshold; NaN if none in (0, 1).

    With lam_c the threshold, n the exposures and g as in `synergy.series_factor`::

        exponent >= 4, Poisson, finite:   mu_t = lam_c / (1 - lam_c), only for n = 2
        3 < exponent < 4:                 g_(exponent-2)(lam_c, mu_t) = 0
        exponent = 3:                     dg_s/ds = zeta(2, k_min) at s = 1, lam = 0
        exponent < 3:                     none, as every boost above 0 jumps

    After Baek et al. (2019). For n >= 3 the jump is already finite at mu_t.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.tricritical_boost(hs.PowerLaw(3.5, k_min=4), exposures=3), 4)
    0.3708
    """
    law = as_degrees(degrees, moment=3)
    return over_values(
        "tricritical_boost",
        lambda exposures: onset_boost(law, exposures),
        exposures=(exposures, check_exposures),
    )


@for_each_network
def jump(degrees: Any, boosted: Values, exposures: int | Sequence[int] = 2) -> Result:
    """The limit of the final size of `Synergy` as the transmissibility falls to the threshold.

    It is r(q) at the smallest positive root of q = f(q) there (Baek et al., 2019): 0 at a
    continuous onset, and NaN if there is no threshold.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.theory.jump(hs.PowerLaw(3.5, k_min=4), [0.2, 0.5], exposures=3).values.round(4)
    array([0.    , 0.2341])
    """
    return _over_boosts("jump", KnownDegrees.of(degrees), boosted, exposures)


@for_each_network
def second_jump(degrees: Any, boosted: Values, exposures: int | Sequence[int] = 2) -> Result:
    """The transmissibility of the first jump after the onset, where f(q) = q and f'(q) = 1, or NaN.

    Examples
    --------
    >>> import hubspread as hs
    >>> round(hs.theory.synergy.second_jump(hs.PowerLaw(4.5, k_min=4), 0.8, exposures=3), 4)
    0.2039
    """
    return _over_boosts("second_jump", KnownDegrees.of(degrees), boosted, exposures)


def transition(degrees: Any, boosted: float, exposures: int = 2) -> Transition:
    """Classify the onset of `Synergy` at one boost; see `synergy.Transition`.

    A boost within one part in 1e9 of `tricritical_boost` counts as that boost.

    Examples
    --------
    >>> import hubspread as hs
    >>> found = hs.theory.transition(hs.PowerLaw(4.5, k_min=4), 0.8, exposures=3)
    >>> found.kind, round(found.threshold, 4), round(found.second_jump, 4)
    ('double', 0.2029, 0.2039)
    """
    setting, exposures = KnownDegrees.of(degrees, moment=3), check_exposures("exposures", exposures)
    law = setting.degrees
    kind, size, second, cascade = _onset(setting, checks.probability("boosted", boosted), exposures)
    threshold = branching.threshold(cascade.people, 0.0)
    if kind == "none":
        steepest = slope = math.nan
    elif cascade.jumps:
        largest = max(cascade.jumps, key=lambda found: found.after - found.before)
        steepest, slope = largest.transmissibility, math.inf
    else:
        steepest, slope = (threshold, math.inf) if kind == "mixed-order" else cascade.steepest()
    table, power = None, math.nan
    if has_exponents(law):
        table = exponents(law, exposures)
        power = {"mixed-order": 0.0, "tricritical": table.tricritical}.get(kind, table.size)
    if kind == "tricritical" and tail_exponent(law) > 4 and not cascade.jumps:
        steepest, slope = threshold, math.inf  # a power below 1
    boost = onset_boost(law, exposures)
    return Transition(
        kind, threshold, size, second, cascade.jumps, steepest, slope, boost, power, table
    )


@for_each_network
def phase_diagram(degrees: Any, model: Synergy) -> "xarray.Dataset":
    """The phases of `Synergy` over its parameters that are sequences.

    Returns
    -------
    xarray.Dataset
        ``final_size`` over all of them; ``outbreak_probability`` over ``transmissibility``;
        ``jump``, ``second_jump`` and ``kind`` (see `Transition`) over ``boosted`` and
        ``exposures``; ``threshold`` and ``tricritical_boost``.

    Examples
    --------
    >>> import hubspread as hs
    >>> model = hs.Synergy([0.2, 0.3, 0.4], boosted=[0.1, 0.9])
    >>> hs.theory.synergy.phase_diagram(hs.Poisson(4), model).kind.values.tolist()
    ['continuous', 'mixed-order']
    """
    import xarray

    setting, grid = KnownDegrees.of(degrees), grid_for("phase_diagram", model, None, Synergy)
    boosts = model.boosted, model.exposures
    early = Grid.of(DiscreteSIR(model.transmissibility))
    kinds = over_values(
        "kind",
        lambda boosted, exposures: _KINDS.index(_onset(setting, boosted, exposures).kind),
        boosted=(model.boosted, checks.probability),
        exposures=(model.exposures, check_exposures),
    )
    codes = xarray.DataArray(kinds).astype(int)
    return xarray.Dataset(
        {
            "final_size": over_grid(
                "final_size", grid, lambda at: Cascade.final_size(*cascade_at(setting, at))
            ),
            "outbreak_probability": over_grid(
                "probability", early, lambda at: setting.branching(at).outbreak_probability()
            ),
            "jump": _over_boosts("jump", setting, *boosts),
            "second_jump": _over_boosts("second_jump", setting, *boosts),
            "kind": codes.copy(data=np.array(_KINDS)[codes.values]),
            "threshold": branching.threshold(setting.people(None), 0.0),
            "tricritical_boost": tricritical_boost(setting.degrees, model.exposures),
        }
    )
