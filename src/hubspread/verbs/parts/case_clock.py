"""How the days of cases fit to the clock of timed contacts, and to the week."""

from typing import Any

from ...base import checks
from ...base.errors import ArgumentError
from ...base.spelling import option
from ...engines.prepared import features_of
from ...models.features import Feature
from ...networks.timeline import TimedNetwork
from ...networks.weekdays import A_MONDAY


def dated_clock(source: Any, origin: float | None, start_time: Any) -> float | None:
    """The time of the contacts, or in the week, at the cases' time 0, if dates decide that.

    ``origin`` is the date of that time, in days since 1970.
    """
    zero: float | None = None
    if isinstance(source, TimedNetwork):
        zero = source.contacts._origin
    elif Feature.WEEKDAYS in features_of(source):
        zero = A_MONDAY
    if origin is None or zero is None:
        return None
    if start_time is not None:
        raise ArgumentError(
            "start_time",
            f"is {checks.shown(start_time)}, but the cases' dates already say where on the "
            f"contacts' calendar they lie; leave it out, or give {option('began')}.",
        )
    return origin - zero


def clock_at_zero(source: Any, origin: float | None, start_time: Any) -> float:
    dated = dated_clock(source, origin, start_time)
    return float(source._start_time if dated is None else dated)
