"""The numbers inside a model and its measures: their names, and copies with other values."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.words import listed
from .parameters import YIELDS_NAME, FrozenMapping, Parameters
from .per_node import PerNode
from .rules import Rule

#: The way to a number: field names, and positions in a tuple or a table.
Path: TypeAlias = tuple[str | int, ...]


class Number(NamedTuple):
    path: Path  # it opens with its owner's position
    names: tuple[str, ...]  # that of its dimension, then ever more specific ones
    is_whole: bool
    yields_name: bool = False  # whether an older setting of the same bare name comes first


def numbers_in(owners: Sequence[Parameters]) -> list[Number]:
    """Every number of a model, which comes first, and of its measures."""
    found, seen = list[Number](), Counter[str]()
    for position, owner in enumerate(owners):
        kind = type(owner).__name__
        seen[kind] += 1
        found += _numbers(owner, (position,), [kind, f"{kind}{seen[kind]}"])
    return found


def _numbers(owner: Parameters, path: Path, prefixes: list[str]) -> Iterator[Number]:
    for name, value in owner._swept().items():
        yields = owner.__dataclass_fields__[name].metadata == YIELDS_NAME
        for number in _numbers_at(name, value, (*path, name), prefixes):
            yield number._replace(yields_name=yields or number.yields_name)
    for position, rule in enumerate(getattr(owner, "rules", ())):
        own = [rule.state, "_".join([rule.state, *rule._shares]), f"rule{position + 1}"]
        yield from _numbers(rule, (*path, "rules", position), own)


def _numbers_at(name: str, value: Any, path: Path, prefixes: list[str]) -> Iterator[Number]:
    if isinstance(value, Parameters):
        further = [name, *(f"{prefix}_{name}" for prefix in prefixes)]
        in_rule = "rules" in path  # where a dimension takes the state in front
        yield from _numbers(value, path, prefixes + further if in_rule else further + prefixes)
    elif isinstance(value, FrozenMapping):
        for position, (key, item) in enumerate(value.items()):
            yield from _numbers_at(f"{name}_{key}", item, (*path, position), prefixes)
    elif isinstance(value, int | float):
        names = name, *(f"{prefix}{mark}{name}" for mark in "_." for prefix in prefixes)
        yield Number(path, names, isinstance(value, int))


def find_number(name: object, numbers: list[Number], taken: list[str], also: list[str]) -> Number:
    """The one number of this name. Those ``taken`` mean something else; ``also`` may be offered."""
    matches = [number for number in numbers if name in number.names]
    matches = [number for number in matches if not number.yields_name] or matches
    if len(matches) == 1 and name not in taken:
        return matches[0]
    uses = Counter([*taken, *(own for number in numbers for own in set(number.names))])
    options = [min(number.names, key=lambda own: uses[own]) for number in matches or numbers]
    options += [] if matches else also
    trouble = "has several meanings" if matches else "is no number of the model or the measures"
    raise ArgumentError(
        "unknown", f"holds {shown(name)}, which {trouble}; give {listed(options, 'or')}."
    )


def with_numbers(holder: Any, values: Mapping[Path, float]) -> Any:
    """A checked copy. Where a rule's share changes, the others keep their proportions."""
    if () in values:
        return values[()]
    steps: dict[Any, dict[Path, float]] = {}
    for path, value in values.items():
        steps.setdefault(path[0], {})[path[1:]] = value
    if not isinstance(holder, Parameters):
        items = list(holder.values() if isinstance(holder, FrozenMapping) else holder)
        for position, inner in steps.items():
            items[position] = with_numbers(items[position], inner)
        return dict(zip(holder, items, strict=True)) if isinstance(holder, FrozenMapping) else items
    changes = {name: with_numbers(getattr(holder, name), inner) for name, inner in steps.items()}
    if isinstance(holder, Rule) and "to" in changes:
        changes["to"] = _adding_to_one(changes["to"], {path[0] for path in steps["to"]})
    return replace(holder, **changes)


def _adding_to_one(shares: dict[str, Any], changed: set[Any]) -> dict[str, Any]:
    others = [goal for position, goal in enumerate(shares) if position not in changed]
    if not others or any(isinstance(share, PerNode) for share in shares.values()):
        raise InputError(
            f"The shares of {listed(list(shares))} must add up to 1. Give them as plain numbers, "
            "and leave at least one out of the unknowns; it then takes the rest."
        )
    before = sum(shares[goal] for goal in others)
    rest = max(0.0, 1 - sum(share for goal, share in shares.items() if goal not in others))
    return shares | {
        goal: min(1.0, rest * (shares[goal] / before if before else 1 / len(others)))
        for goal in others
    }
