"""The boost above which the onset is a jump, and how the curve behaves around it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base import checks
from ...base.arrays import Floats
from ...base.errors import ArgumentError, NoFormulaError
from ...networks.degrees import DegreeDistribution, Poisson
from ..arguments import as_degrees
from ..generating import population, remembered
from ..roots import falling_root
from ..tables import is_unbounded
from .cascade import detail_for
from .series import NUDGE, coefficient, factor, nudged


def check_exposures(name: str, value: object) -> int:
    return detail_for(checks.whole(name, value, minimum=2))


def tail_exponent(degrees: DegreeDistribution) -> float:
    """The exponent of an unbounded power law; infinite for any other distribution."""
    return degrees.exponent if is_unbounded(degrees) else math.inf


@remembered
def onset_boost(degrees: DegreeDistribution, exposures: int) -> float:
    """The boost at which the leading non-linear term of the edge map changes sign, or NaN."""
    from scipy.special import zeta

    exponent, threshold = tail_exponent(degrees), population(degrees).threshold
    if exponent < 3 or threshold >= 1:
        return math.nan
    if not is_unbounded(degrees) or exponent >= 4:
        return threshold / (1 - threshold) if exposures == 2 and threshold < 0.5 else math.nan

    def shortfall(boosted: float) -> float:
        if exponent > 3:
            return -float(factor(exponent - 2, threshold, boosted, exposures))
        slope = factor(nudged(1), 0.0, boosted, exposures) / NUDGE  # dg/ds, as g_1 = 0
        return float(zeta(2, degrees.k_min) - slope)

    return falling_root(shortfall, 0, 1) if shortfall(1.0) < 0 else math.nan


@dataclass(frozen=True)
class Exponents:
    """Critical exponents; NaN where there is none.

    Below, eps = transmissibility / threshold - 1 (the transmissibility itself if the threshold
    is 0) and del = boosted / tricritical boost - 1.

    Attributes
    ----------
    size
        beta: the final size rises as eps^beta at a continuous onset.
    probability
        beta_c: the outbreak probability rises as eps^beta_c.
    tricritical
        beta_t: the final size rises as eps^beta_t at the tricritical boost.
    crossover
        phi: tricritical behaviour gives way where ``abs(del)`` is about eps^phi.
    jump
        beta_t / phi: the jump grows as del to this power.
    note
        Logarithmic corrections and other departures from pure powers. An infinite exponent
        stands for a rise slower than any power.
    """

    size: float
    probability: float
    tricritical: float = math.nan
    crossover: float = math.nan
    jump: float = math.nan
    note: str = ""


def exponents(degrees: Any, exposures: int = 2) -> Exponents:
    """The critical exponents on an unbounded `PowerLaw` or on `Poisson` degrees.

    ::

        exponent a      beta = beta_c   beta_t      phi
        3 to 4          1/(a-3)         1           4 - a
        4 to 5          1               1/(a-3)     (a-4)/(a-3)
        above 5         1               1/2         1/2             (also Poisson)

    They follow from the series of Baek et al. (2019). The tricritical ones need
    ``exposures=2``. A finite distribution has no singular term, and raises `NoFormulaError`.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.theory.synergy.exponents(hs.PowerLaw(3.5, k_min=4))
    Exponents(size=2.0, probability=2.0, tricritical=1.0, crossover=0.5, jump=2.0, note='')
    """
    law, exposures = as_degrees(degrees, moment=3), check_exposures("exposures", exposures)
    if not has_exponents(law):
        raise NoFormulaError(
            f"degrees is {law!r}, which is finite and so fixes no power-law exponent",
            "use transition for where its curve is steep or jumps, or an unbounded PowerLaw.",
        )
    a = tail_exponent(law)
    if population(law).threshold >= 1:
        return Exponents(math.nan, math.nan, note="There is no transition.")
    if a < 3:
        note = (
            "size holds for boosted = 0; any fixed boost above 0 jumps, and with boosted equal "
            "to the transmissibility the size rises as the probability does."
        )
        return Exponents((4 - a) / (3 - a), 1 / (3 - a), note=note)
    beta = math.inf if a == 3 else max(1.0, 1 / (a - 3))
    note = {
        3.0: "Size and probability rise as exp(-constant / eps).",
        4.0: "Size and probability rise as eps / |ln eps|.",
    }.get(a, "")
    if exposures > 2 or math.isnan(onset_boost(law, exposures)):
        return Exponents(beta, beta, note=note)
    if a == 3:
        note += " At the tricritical boost the size rises as eps^2, with logarithms."
        return Exponents(beta, beta, 2.0, note=note)
    if a == 4:
        note += " The jump grows as exp(-constant / del)."
        return Exponents(beta, beta, 1.0, 0.0, math.inf, note)
    if a == 5:
        note = "The tricritical size is (eps / |ln eps|)^(1/2), and the jump del / |ln del|."
    low, high = _powers(a)
    return Exponents(beta, beta, 1 / high, 1 - low / high, 1 / (high - low), note)


def has_exponents(degrees: DegreeDistribution) -> bool:
    return is_unbounded(degrees) or isinstance(degrees, Poisson)


def _powers(exponent: float) -> tuple[float, float]:
    """The two lowest powers of q in f(q) / q - 1."""
    low, high, _ = sorted([1.0, 2.0, exponent - 3])
    return low, high


@dataclass(frozen=True)
class ScalingForm:
    """The final size r near the tricritical point, with eps and del as in `Exponents`.

    ::

        0 = eps + U del q^a - B q^b
        r = <k> threshold (eps / B)^(1/b) Y(x),    x = U B^(-a/b) del eps^(a/b - 1)
        1 + x Y^a = Y^b

    Attributes
    ----------
    threshold, tricritical_boost, mean_degree : float
    powers : tuple of float
        a and b.
    amplitudes : tuple of float
        U and B.
    """

    threshold: float
    tricritical_boost: float
    mean_degree: float
    powers: tuple[float, float]
    amplitudes: tuple[float, float]

    def curve(self, x: ArrayLike) -> Floats:
        """Y at each x."""
        a, b = self.powers

        def solve(x: float) -> float:
            if math.isnan(x):
                return x
            return falling_root(lambda y: math.asinh(y**-a + x - y ** (b - a)), 0, 1e20)

        return np.asarray(np.vectorize(solve, [np.float64])(np.asarray(x, np.float64)))[()]

    def collapse(
        self, transmissibility: ArrayLike, boosted: ArrayLike, final_size: ArrayLike
    ) -> tuple[Floats, Floats]:
        """x and Y of final sizes above the threshold. The three arguments broadcast."""
        (a, b), (rise, saturation) = self.powers, self.amplitudes
        eps = np.divide(transmissibility, self.threshold) - 1
        if np.any(eps <= 0):
            raise ArgumentError(
                "transmissibility",
                f"is {np.min(np.asarray(transmissibility))}; give values above the threshold, "
                f"{self.threshold:.6g}.",
            )
        scale = (eps / saturation) ** (1 / b)
        x = scale**a / eps * rise * (np.divide(boosted, self.tricritical_boost) - 1)
        return x, np.divide(final_size, self.mean_degree * self.threshold * scale)


def scaling_form(degrees: Any) -> ScalingForm:
    """The `ScalingForm` near the tricritical point, which needs ``exposures=2``.

    Raises `NoFormulaError` where there is no such point, where logarithms spoil the form
    (exponents 3, 4 and 5), and for a finite distribution.

    Examples
    --------
    >>> import hubspread as hs
    >>> form = hs.theory.synergy.scaling_form(hs.PowerLaw(5.5, k_min=4))
    >>> form.powers, form.curve([0, 1.5]).round(6).tolist()
    ((1.0, 2.0), [1.0, 2.0])
    """
    law = as_degrees(degrees, moment=3)
    if math.isnan(exponents(law).jump) or tail_exponent(law) in (4, 5):
        raise NoFormulaError(
            f"degrees is {law!r}, which has no tricritical point with pure power laws",
            "give Poisson degrees or an exponent above 3 other than 4 and 5, with a tricritical "
            "boost.",
        )
    threshold, boost = population(law).threshold, onset_boost(law, 2)
    a, b = _powers(tail_exponent(law))
    step = 1e-5 * min(boost, 1 - boost)
    above, below = (coefficient(law, a + 1, threshold, boost + h, 2) for h in (step, -step))
    saturation = -coefficient(law, b + 1, threshold, boost, 2)
    if saturation <= 0:
        raise NoFormulaError(
            f"degrees is {law!r}, whose jump is already finite at the tricritical boost, so "
            "nothing scales there",
            "use transition.",
        )
    rise = boost * (above - below) / (2 * step)
    return ScalingForm(threshold, boost, law.mean, (a, b), (rise, saturation))
