"""Checks of users' arguments. Each names the argument, the value and the remedy."""

import math
import reprlib
from collections.abc import Callable, Collection, Mapping
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

from .errors import ArgumentError

_Value = TypeVar("_Value")


def shown(value: object) -> str:
    """A short, printable form of a user's value."""
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def _number(name: str, value: object, holds: Callable[[float], bool], wanted: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not holds(float(value)):
        raise ArgumentError(name, f"is {shown(value)}; give {wanted}.")
    return float(value)


def probability(name: str, value: object) -> float:
    return _number(name, value, lambda x: 0 <= x <= 1, "a number between 0 and 1")


def finite(name: str, value: object) -> float:
    return _number(name, value, math.isfinite, "a finite number")


def positive(name: str, value: object) -> float:
    return _number(name, value, lambda x: 0 < x < math.inf, "a finite number above 0")


def positive_or_infinite(name: str, value: object) -> float:
    return _number(name, value, lambda x: x > 0, "a number above 0 (inf is allowed)")


def non_negative(name: str, value: object) -> float:
    return _number(name, value, lambda x: 0 <= x < math.inf, "a finite number, 0 or more")


def non_negative_or_infinite(name: str, value: object) -> float:
    return _number(name, value, lambda x: x >= 0, "a number, 0 or more (inf is allowed)")


def whole(name: str, value: object, minimum: int = 1) -> int:
    """A whole number; 1e5 counts as one."""
    wanted = f"a whole number, {minimum} or more"
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= minimum:
        return int(value)
    return int(_number(name, value, lambda x: x >= minimum and x.is_integer(), wanted))


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ArgumentError(name, f"is {shown(value)}; give True or False.")
    return bool(value)


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ArgumentError(
            name, f"is {shown(value)}; give one of {', '.join(map(repr, options))}."
        )
    return value


def one_or_many(
    name: str, value: object, check: Callable[[str, object], _Value]
) -> _Value | tuple[_Value, ...]:
    """One checked value, or a tuple of them if a sequence was given."""
    if hasattr(value, "__array__") and not isinstance(value, Mapping):  # a Dataset is no array
        value = np.asarray(value).tolist()
    if not isinstance(value, list | tuple | range):
        return check(name, value)
    if len(value) == 0:
        raise ArgumentError(name, "is an empty sequence; give at least one value.")
    return tuple(check(name, item) for item in value)


def many(name: str, value: object, check: Callable[[str, object], _Value]) -> tuple[_Value, ...]:
    """Checked values as a tuple, also when a single one was given."""
    checked = one_or_many(name, value, check)
    return checked if isinstance(checked, tuple) else (checked,)
