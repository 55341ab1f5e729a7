"""A population in place of NETWORK: a TOML file, or a roster with --groups."""

import os
from typing import Any

import hubspread as hs

from ..base.errors import InputError
from .values import number

_EVERYONE = "everyone"
_EXAMPLE = "household,class:0.15:Mon-Fri"


def is_population(text: str) -> bool:
    is_example = text.startswith("example:") and not os.path.lexists(text)
    return is_example or text.lower().endswith(".toml")


def roster(path: str, groups: str, **options: Any) -> "hs.Population":
    """A layer for each part of ``groups``, which is named after its column."""
    layers = {}
    for part in groups.split(","):
        name, *settings = (word.strip() for word in part.split(":"))
        if not name or name in layers or len(settings) > 2:
            raise InputError(f"--groups is {groups!r}; name each column once, as in {_EXAMPLE}.")
        try:
            layers[name] = _layer(name, settings)
        except InputError as error:
            raise InputError(f"In --groups {part.strip()!r}, {error}") from error
    population = hs.Population(path, layers, **options)
    if len(layers) > 1 and all(layer.weight == 1 for layer in layers.values()):
        population.notes += (
            "Every pair in a group counts the same, however large the group is. To give a layer "
            f"its own weight and days, write as in --groups {_EXAMPLE}.",
        )
    return population


def _layer(name: str, settings: list[str]) -> "hs.Groups":
    """Days begin with a letter, so either they or the weight may be left out."""
    days = settings.pop() if settings and settings[-1][:1].isalpha() else None
    weight = number("weight", ":".join(settings)) if settings else 1
    attribute = None if name == _EVERYONE else [column.strip() for column in name.split("+")]
    return hs.Groups(attribute, weight=weight, days=days)
