"""Prompt quarantine: offspring, the fate of small outbreaks, and the threshold at small detection.

After Hasegawa and Nemoto (2017). `hubspread.theory` itself has the thresholds, probabilities and
sizes. In the formulas T is the transmissibility and f the detection.
"""

import math
from dataclasses import dataclass
from typing import Any

from ..base import checks
from ..base.errors import NoFormulaError
from ..models.grid import Scenario
from ..models.measures import Measures
from ..models.parameters import Values
from ..models.spreading import DiscreteSIR
from .arguments import Result, as_degrees, for_each_network, over_grid, over_grid_and, over_values
from .generating import excess_moment, population
from .setting import KnownDegrees, grid_for
from .tables import is_unbounded

__all__ = [
    "SmallDetectionLaw",
    "mean_detected",
    "mean_removed",
    "offspring_pgf",
    "small_detection_law",
]


@for_each_network
def offspring_pgf(
    degrees: Any,
    model: DiscreteSIR,
    measure: Measures = None,
    *,
    x: Values,
    index_case: bool = False,
) -> Result:
    """The generating function of the number of undetected infections that one case causes.

    ::

        Fd(x) = f T (1 - Gd(y)) / (1 - y) + Gd(y),    y = 1 - T + (1 - f) T x

    for x from 0 to 1: F0 for the index case and F1 for a later one (Hasegawa and Nemoto, 2017).

    Examples
    --------
    >>> import hubspread as hs
    >>> setting = hs.PowerLaw(2.7, k_min=2), hs.DiscreteSIR(0.5), hs.Quarantine(0.2)
    >>> round(hs.theory.containment.offspring_pgf(*setting, x=0.5), 4)
    0.5593
    """
    setting, grid = KnownDegrees.of(degrees), grid_for("offspring_pgf", model, measure, DiscreteSIR)

    def formula(point: Scenario, x: float) -> float:
        process = setting.branching(point)
        people = process.people
        return process.offspring_pgf(people.first if index_case else people.later, x)

    return over_grid_and("offspring_pgf", grid, formula, "x", x, checks.probability)


@for_each_network
def mean_removed(degrees: Any, model: DiscreteSIR, measure: Measures = None) -> Result:
    """The mean number of cases that recover undisturbed (R), in an outbreak that dies out.

    Below the threshold, where every outbreak does, it is::

        G0(1 - fT) + G1(1 - fT) F0'(1) / (1 - F1'(1))

    Examples
    --------
    >>> import hubspread as hs
    >>> setting = hs.Poisson(4), hs.DiscreteSIR(0.2), hs.Quarantine(0.2)
    >>> round(hs.theory.containment.mean_removed(*setting), 3)
    2.086
    """
    setting, grid = KnownDegrees.of(degrees), grid_for("mean_removed", model, measure, DiscreteSIR)
    return over_grid("mean_removed", grid, lambda at: setting.branching(at).mean_removed())


@for_each_network
def mean_detected(degrees: Any, model: DiscreteSIR, measure: Measures = None) -> Result:
    """The mean number of detected cases (D) in an outbreak that dies out.

    Each one stops its infector, so this is `mean_small_outbreak` less `mean_removed`.

    Examples
    --------
    >>> import hubspread as hs
    >>> setting = hs.Poisson(4), hs.DiscreteSIR(0.2), hs.Quarantine(0.2)
    >>> round(hs.theory.containment.mean_detected(*setting), 3)
    0.362
    """
    setting, grid = KnownDegrees.of(degrees), grid_for("mean_detected", model, measure, DiscreteSIR)
    return over_grid("mean_detected", grid, lambda at: setting.branching(at).mean_detected())


@dataclass(frozen=True)
class SmallDetectionLaw:
    """As f falls to 0, the threshold is ``offset + constant * f**power * abs(ln f)**log_power``."""

    offset: float
    constant: float
    power: float
    log_power: int = 0

    def threshold(self, detection: Values) -> Result:
        """The law's value at each detection; NaN where it exceeds 1."""

        def formula(detection: float) -> float:
            if detection == 1:
                return math.nan
            value = self.offset
            if detection:
                logarithm = -math.log(detection)
                value += self.constant * detection**self.power * logarithm**self.log_power
            return value if value <= 1 else math.nan

        return over_values("threshold", formula, detection=(detection, checks.probability))


def small_detection_law(degrees: Any) -> SmallDetectionLaw:
    """How the threshold under `Quarantine` leaves its value T0 at f = 0.

    For an unbounded power law of exponent a, with Z = zeta(a - 1, k_min) and
    m2 = <k(k-1)(k-2)> / <k>::

        2 < a < 3    A f^((3-a)/(a-2))    A = (-Z / Gamma(2-a))^(1/(a-2))
        a = 3        A / |ln f|           A = Z
        3 < a < 4    T0 + A f^(a-3)       A = Gamma(2-a) T0^(a-1) / Z
        a = 4        T0 + A f |ln f|      A = T0^3 / (2Z)
        a > 4        T0 + A f             A = T0 + m2 T0^3 / 2

    The last holds for every other distribution too. The powers are those of Hasegawa and Nemoto
    (2017), Eq. (10). The logarithmic cases are approached slowly.

    Examples
    --------
    >>> import hubspread as hs
    >>> law = hs.theory.containment.small_detection_law(hs.PowerLaw(2.7, k_min=2))
    >>> round(law.constant, 4), round(law.power, 4)
    (0.1354, 0.4286)
    """
    from scipy.special import zeta

    law = as_degrees(degrees, moment=3)
    plain = population(law).threshold
    if plain > 1:
        raise NoFormulaError(
            f"degrees is {law!r}, which has no major outbreak even without quarantine, and so no "
            "threshold",
            "give degrees with <k(k-1)> of at least <k>.",
        )
    if not is_unbounded(law) or law.exponent > 4:
        return SmallDetectionLaw(plain, plain + excess_moment(law, 2) * plain**3 / 2, 1.0)
    a = law.exponent
    z = float(zeta(a - 1, law.k_min))
    if a < 3:
        return SmallDetectionLaw(0.0, (-z / math.gamma(2 - a)) ** (1 / (a - 2)), (3 - a) / (a - 2))
    if a == 3:
        return SmallDetectionLaw(0.0, z, 0.0, -1)
    if a < 4:
        return SmallDetectionLaw(plain, math.gamma(2 - a) * plain ** (a - 1) / z, a - 3)
    return SmallDetectionLaw(plain, plain**3 / (2 * z), 1.0, 1)
