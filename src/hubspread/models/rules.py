"""The two kinds of rule from which a disease is made."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from ..base import checks
from ..base.errors import ArgumentError, InputError
from ..base.words import amount, listed, percent
from .parameters import Axes, FrozenMapping, Parameters, Values
from .per_node import PerNode, number_or_per_node
from .periods import Fixed, Gamma, LogNormal, Period, Weibull

_SHARE_TOLERANCE = 1e-6
_KINDS = {Gamma: "gamma", LogNormal: "log-normal", Weibull: "Weibull"}


def state_name(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise InputError(f'{name} is {checks.shown(value)}; give the name of a state, such as "I".')
    return str(value)


@dataclass(frozen=True, repr=False)
class _Rule(Parameters):
    """Shares given as sequences must still add up to 1, so they move together as one dimension."""

    state: str
    to: str | Mapping[str, Any]

    def __post_init__(self) -> None:
        self._set("state", state_name("state", self.state))
        if not isinstance(self.to, Mapping):
            self._set("to", state_name("to", self.to))
            return
        shares = {
            state_name("to", goal): number_or_per_node(f"to[{goal!r}]", share, checks.probability)
            for goal, share in self.to.items()
        }
        self._set("to", FrozenMapping(shares))
        if len({len(share) for share in shares.values() if isinstance(share, tuple)}) > 1:
            raise InputError(f"to is {self.to}; give its lists of shares one length.")
        if not any(isinstance(share, PerNode) for share in shares.values()):
            check_shares(self, np.atleast_1d(sum(map(np.array, shares.values()), np.zeros(1))))

    @property
    def _shares(self) -> Mapping[str, Any]:
        return {self.to: 1.0} if isinstance(self.to, str) else self.to

    @property
    def _listed_shares(self) -> dict[str, tuple[float, ...]]:
        shares = self._shares.items()
        return {f"to_{goal}": share for goal, share in shares if isinstance(share, tuple)}

    def _axes(self) -> Axes:
        followers = list(self._listed_shares)[1:]
        return ((name, values) for name, values in super()._axes() if name not in followers)

    def _at(self, point: Mapping[str, Any]) -> Self:
        shares = self._listed_shares
        if shares and (leader := next(iter(shares))) in point:
            if len(set(shares[leader])) < len(shares[leader]):
                raise InputError(f"to is {self.to}; put a list whose shares all differ first.")
            place = shares[leader].index(point[leader])
            point = {**point, **{name: values[place] for name, values in shares.items()}}
        return super()._at(point)

    def _goals_in_words(self) -> str:
        if isinstance(self.to, str):
            return self.to
        shares = self.to.items()
        return listed([f"{goal} ({in_words(share, percent)})" for goal, share in shares], "or")


def check_shares(rule: _Rule, totals: Any) -> None:
    if (wrong := totals[np.abs(totals - 1) > _SHARE_TOLERANCE]).size:
        raise InputError(
            f"The shares of those who leave {rule.state!r} for {listed(list(rule._shares), 'or')} "
            f"add up to {wrong[0]:.7g}; make them add up to 1."
        )


@dataclass(frozen=True, repr=False)
class Infection(_Rule):
    """A node in ``state`` is moved to ``to`` by its neighbours in the states ``by``.

    Over each link this happens at the disease's rate, times the factor in ``by``, the link's
    weight, the neighbour's infectiousness and the node's own susceptibility.

    Parameters
    ----------
    to
        A state, or a mapping of states to shares that add up to 1.
    by
        A state, a list of states, or a mapping of states to factors.
    outside
        The rate of infection from outside the network, for a node of susceptibility 1.

    Examples
    --------
    >>> import hubspread as hs
    >>> print(hs.Infection("S", "E", by={"I": 1, "A": 0.5}))
    S becomes E by contact with I or A (at 0.5 times the rate).
    """

    by: str | Sequence[str] | Mapping[str, Any]
    _: KW_ONLY
    outside: Values = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(checks.non_negative, "outside")
        by = self.by
        if isinstance(by, list | tuple):
            by = dict.fromkeys((state_name("by", name) for name in by), 1.0)
        if not isinstance(by, Mapping):
            self._set("by", state_name("by", by))
            return
        if not by and not np.any(self.outside):
            raise ArgumentError(
                "by", "is empty; give the states that infect, or a rate from outside."
            )
        factors = (
            (state_name("by", name), checks.one_or_many(f"by[{name!r}]", x, checks.non_negative))
            for name, x in by.items()
        )
        self._set("by", FrozenMapping(factors))

    @property
    def _factors(self) -> Mapping[str, Any]:
        return self.by if isinstance(self.by, Mapping) else {str(self.by): 1.0}

    def __str__(self) -> str:
        sources = [
            name if factor == 1 else f"{name} (at {in_words(factor)} times the rate)"
            for name, factor in self._factors.items()
        ]
        ways = [f"by contact with {listed(sources, 'or')}"] if sources else []
        if np.any(self.outside):
            ways.append(f"from outside at the rate {in_words(self.outside)}")
        return f"{self.state} becomes {self._goals_in_words()} {', or '.join(ways)}."


@dataclass(frozen=True, repr=False)
class Progression(_Rule):
    """A node that has entered ``state`` moves to ``to`` after a period.

    Of several rules for one state, the one whose period ends first wins.

    Parameters
    ----------
    to
        A state, or a mapping of states to shares that add up to 1.
    after
        A distribution such as `Gamma`, or a number, which is the mean of an exponential period.

    Examples
    --------
    >>> import hubspread as hs
    >>> print(hs.Progression("E", {"I": 0.6, "A": 0.4}, after=hs.Gamma(3, 1.5)))
    E becomes I (60%) or A (40%) after 3 on average (gamma, sd 1.5).
    """

    after: Period | PerNode | Values

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.after, Period | PerNode):
            self._check(checks.non_negative, "after")
        for period in (getattr(self.after, "values", None) or {}).values():
            if not isinstance(period, Period | float | tuple):
                raise InputError(f"after holds {period}; give numbers or periods such as Gamma.")

    @property
    def _fixed_length(self) -> float:
        """The period, if it is one known length for all nodes; otherwise NaN."""
        if isinstance(self.after, Fixed) and isinstance(self.after.value, float):
            return self.after.value
        return 0.0 if self.after == 0 else math.nan

    @property
    def _is_random(self) -> bool:
        """Whether the period is sure to be drawn from a distribution, for all nodes."""
        if isinstance(self.after, Fixed | PerNode):
            return False
        return isinstance(self.after, Period) or bool(np.all(self.after))

    def __str__(self) -> str:
        return f"{self.state} becomes {self._goals_in_words()} {period_in_words(self.after)}."


Rule: TypeAlias = Infection | Progression


def in_words(value: Any, word: Any = amount) -> str:
    if isinstance(value, PerNode):
        return f"a value set by {value.attribute}"
    return listed([word(x) for x in value], "or") if isinstance(value, tuple) else str(word(value))


def period_in_words(period: Any) -> str:
    if isinstance(period, PerNode):
        return f"after a period set by {period.attribute}"
    if isinstance(period, Fixed) or period == 0:
        length = getattr(period, "value", 0)
        return "at once" if length == 0 else f"after exactly {in_words(length)}"
    kind = _KINDS.get(type(period), "exponential")
    spread = f", sd {in_words(period.sd)}" if hasattr(period, "sd") else ""
    return f"after {in_words(getattr(period, 'mean', period))} on average ({kind}{spread})"
