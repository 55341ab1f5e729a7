"""When a measure is in force, for whom, and in which layers."""

import datetime
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..base import checks
from ..base.arrays import Array
from ..base.errors import ArgumentError
from ..base.words import did_you_mean
from ..networks.groups import as_text
from ..networks.network import Network
from .parameters import FrozenMapping, Parameters, Values
from .per_node import check_attribute
from .periods import Period, check_delay

_EPOCH = datetime.datetime(1970, 1, 1)


@dataclass(frozen=True, repr=False)
class AfterCases(Parameters):
    """As a measure's ``begin``: once ``n`` cases have been found, false findings included.

    The measure covers no finding of that very moment. Its ``end`` counts from its beginning.

    Parameters
    ----------
    delay
        From that finding until the measure begins: a number (fixed) or a distribution.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.Distancing(0.3, begin=hs.AfterCases(3, delay=1), end=14)
    Distancing(factor=0.3, begin=AfterCases(n=3, delay=1.0), end=14.0)
    """

    _is_named_after_its_use = True

    n: int | Sequence[int]
    _: KW_ONLY
    delay: Period | Values = 0

    def __post_init__(self) -> None:
        self._check(checks.whole, "n")
        check_delay(self, "delay")


Time: TypeAlias = Values | str | datetime.date | Sequence[str | datetime.date]
Begin: TypeAlias = Time | AfterCases
Among: TypeAlias = Mapping[str, Any] | str | None
ByLayer: TypeAlias = Values | Mapping[str, Values]


class Scope(NamedTuple):
    """A date is held as ISO text."""

    begin: Any = 0.0
    end: Any = math.inf
    among: Any = None

    @property
    def dates(self) -> list[tuple[str, str]]:
        """Each argument that holds a date, with that date."""
        times = [
            (name, time) for name in ("begin", "end") for time in np.ravel(getattr(self, name))
        ]
        return [(name, str(time)) for name, time in times if isinstance(time, str)]


def check_scope(begin: Any, end: Any, among: Any) -> Scope:
    if not isinstance(begin, AfterCases):
        begin = _times("begin", begin, checks.non_negative)
    scope = Scope(begin, _times("end", end, checks.non_negative_or_infinite), _checked_among(among))
    if isinstance(begin, AfterCases):
        if scope.dates:
            raise ArgumentError(
                "end", "is a date, but after AfterCases it is a length of time; give a number."
            )
    elif len({name for name, _ in scope.dates}) != 1:  # a date and a number need the calendar
        check_order(max(np.ravel(begin).tolist()), min(np.ravel(scope.end).tolist()))
    return scope


def check_order(begin: Any, end: Any) -> None:
    if end < begin:
        raise ArgumentError(
            "end", f"is {end}, before begin at {begin}; give an end at or after it."
        )


def _times(name: str, value: Any, check: Callable[[str, object], float]) -> Any:
    def time_or_date(name: str, time: Any) -> float | str:
        is_date = isinstance(time, str | datetime.date)
        return _as_date(name, time) if is_date else check(name, time)

    if getattr(getattr(value, "dtype", None), "kind", "") == "M":
        value = np.asarray(value).astype("datetime64[s]").astype(str)
    times = checks.one_or_many(name, value, time_or_date)
    if isinstance(times, tuple) and len({isinstance(time, str) for time in times}) > 1:
        raise ArgumentError(name, "mixes dates and numbers; give only one of the two.")
    return times


def _as_date(name: str, date: str | datetime.date) -> str:
    try:
        moment = datetime.datetime.fromisoformat(str(date).strip()).replace(tzinfo=None)
    except ValueError as error:
        raise ArgumentError(
            name, f'is {checks.shown(date)}; give a number, or a date such as "2024-03-18".'
        ) from error
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def day_of(date: str) -> float:
    """The days from 1970 until a checked date begins."""
    return (datetime.datetime.fromisoformat(date) - _EPOCH) / datetime.timedelta(days=1)


def _conditions(among: str) -> Any:
    from ..formats.tables.conditions import Conditions
    from ..formats.tables.roles import Setting

    return Conditions.of(among, Setting("among"))


def _checked_among(among: Any) -> FrozenMapping | str | None:
    if among is None:
        return None
    if isinstance(among, str):
        _conditions(among)
        return among
    if not isinstance(among, Mapping) or not among:
        raise ArgumentError(
            "among",
            f'is {checks.shown(among)}; give a mapping such as {{"role": "nurse"}}, or a '
            'condition such as "age >= 60".',
        )
    checked = {}
    for attribute, wanted in among.items():
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str | bytes)
        values = [
            x.item() if isinstance(x, np.generic) else x for x in (wanted if several else [wanted])
        ]
        if not values or not all(isinstance(value, Hashable) for value in values):
            raise ArgumentError(
                "among", f"is {checks.shown(among)}; give a value or a list of values."
            )
        checked[check_attribute("among", attribute)] = tuple(sorted(values, key=str))
    return FrozenMapping(checked)


def attributes_in(among: Any) -> list[str]:
    return list(_conditions(among).columns if isinstance(among, str) else among or ())


def nodes_among(among: Any, network: Network) -> Array:
    """A mask of the nodes that meet a condition, or have a listed value in each attribute."""
    mask = _meeting(among, network) if isinstance(among, str) else _having(among, network)
    if not mask.any():
        raise ArgumentError("among", f"is {among!r}, and no node meets all of that; ask for less.")
    return mask


def _meeting(among: str, network: Network) -> Array:
    import pandas as pd

    from ..formats.tables.opening import meeting

    columns = {name: network._attribute(name, "among") for name in attributes_in(among)}
    return meeting(_conditions(among), pd.DataFrame(columns))


def _having(among: Any, network: Network) -> Array:
    mask = np.ones(network.n_nodes, bool)
    for attribute, wanted in (among or {}).items():
        codes, distinct = network._attribute(attribute, "among").factorize()
        known = {as_text(value): code for code, value in enumerate(distinct.tolist())}
        if absent := [value for value in wanted if as_text(value) not in known]:
            raise ArgumentError(
                "among",
                f"asks for nodes whose {attribute!r} is {checks.shown(absent[0])}, and there are "
                f"none; give one of {checks.shown(distinct.tolist())}."
                + did_you_mean(absent[0], known),
            )
        mask &= np.isin(codes, [known[as_text(value)] for value in wanted])
    return mask


def check_by_layer(owner: Parameters, name: str, check: Callable[[str, object], float]) -> None:
    """A number, or a mapping of layers to numbers."""
    value = getattr(owner, name)
    if not isinstance(value, Mapping):
        owner._check(check, name)
    elif not value or not all(isinstance(layer, str) for layer in value):
        raise ArgumentError(
            name,
            f'is {checks.shown(value)}; name each layer, as in {{"home": 1}}, or give a number.',
        )
    else:
        checked = {x: checks.one_or_many(f"{name}[{x!r}]", value[x], check) for x in value}
        owner._set(name, FrozenMapping(checked))
