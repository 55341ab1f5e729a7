"""Continuous-time epidemics: from rates and periods to transmissibility, growth and curves.

`reproduction_number`, `outbreak_probability` and `final_size` of `hubspread.theory` take `SIR`,
`SEIR` and `Compartments` too.
 With T(tau) = 1 - exp(-rate tau), E the mean over the infectious period tau, and
f the detection of a prompt `Quarantine`::

    reproduction number     E T(tau) <k(k-1)>/<k>,  or  (1 - f)/f E C1(f T(tau))
    outbreak probability    z = (1 - f) E C1(T(tau) z);   P = E C0(T(tau) z) (z - f)/z
    final size              that of DiscreteSIR at the transmissibility E T(tau)

A `Quarantine` with delays has a reproduction number too, and with ``tracing=0`` all three; the
manual's page on epidemics derives them.
"""

from .edge_based import edge_based_curve
from .endemic import endemic_threshold
from .rates import growth_rate, rate_for, transmissibility

__all__ = ["edge_based_curve", "endemic_threshold", "growth_rate", "rate_for", "transmissibility"]
