"""The one way to find a table's columns.

Links, contacts, nodes and cases each state the roles that they need. A role is filled from the
user's option, or else by the first of its clues that finds anything: first those that read the
header, then those that read the cells. One choice that fits is taken and noted. Several are
refused, with the option to paste for each.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ...base.checks import shown
from ...base.errors import ArgumentError, InputError
from ...base.spelling import option, spelled
from ...base.words import listed
from .table import Column, Table

#: The columns that fill a role together, such as two nodes, or a date and a clock time.
Choice: TypeAlias = tuple[int, ...]
Clue: TypeAlias = Callable[["Resolver"], Sequence[Choice]]
#: The columns that a user names. True asks for any that fit, False for none; None leaves it open.
Named: TypeAlias = tuple[str | int, ...] | bool | None
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Setting:
    """An option as messages spell it. A command that reads two files has a flag for each."""

    name: str
    flag: str = ""
    function: str = ""

    def offer(self, value: object = None) -> str:
        value = value[0] if isinstance(value, tuple) and len(value) == 1 else value
        argument = option(self.name, value)
        python = f"{self.function}(..., {argument})" if self.function else argument
        return spelled(python, option(self.flag or self.name, "no" if value is False else value))

    def error(self, problem: str) -> ArgumentError:
        return ArgumentError(spelled(self.name, self.offer()), problem)


@dataclass(frozen=True, eq=False)
class Role:
    """``possible`` finds choices that are worth offering, but too doubtful to take unasked."""

    setting: Setting
    meaning: str
    clues: Sequence[Clue] = ()
    possible: Clue | None = None
    required: bool = False
    fewest: int = 1
    otherwise: Callable[[Table], str] | None = None  # a last remedy, for a refusal


def alone(columns: Iterable[Column]) -> list[Choice]:
    """Each of these columns as a choice of its own."""
    return [(column.index,) for column in columns]


def narrowed(items: Sequence[_Item], *tests: Callable[..., bool]) -> list[_Item]:
    """Each test in turn keeps those that pass it, if any do."""
    for test in tests:
        items = [item for item in items if test(item)] or items
    return list(items)


def checked_names(name: str, value: Any) -> Named:
    """A heading, a position from 1, or several of them in a sequence or joined by commas."""
    if value is None or value is False:
        return None if value is None else False
    parts = list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]
    if parts and all(isinstance(x, str | Integral) and not isinstance(x, bool) for x in parts):
        return tuple(str(part) if isinstance(part, str) else int(part) for part in parts)
    raise ArgumentError(name, f"is {shown(value)}; give headings, or positions counted from 1.")


class Resolver:
    """Fills roles from one table. A column that an option names is kept for that role."""

    def __init__(self, table: Table, options: Mapping[Role, Named]) -> None:
        self.table = table
        self._chosen: dict[Setting, Choice] = {}
        for role, named in options.items():
            if named is not None and named is not True:
                self._chosen[role.setting] = self._named(role, named)
        self._given = set(self._chosen)
        self._wanted = {role.setting for role, named in options.items() if named}

    @property
    def free(self) -> list[Column]:
        taken = {column for choice in self._chosen.values() for column in choice}
        return [column for column in self.table.columns if column.index not in taken]

    def is_given(self, role: Role) -> bool:
        return role.setting in self._given

    def is_wanted(self, role: Role) -> bool:
        return role.setting in self._wanted

    def chosen(self, role: Role) -> Choice:
        return self._chosen.get(role.setting, ())

    def fill(self, role: Role) -> Choice:
        """The role's columns; none if it is not required and nothing fits."""
        if role.setting in self._chosen:
            return self._chosen[role.setting]
        choices = next(filter(None, (clue(self) for clue in role.clues)), [])
        if len(choices) != 1:
            choices = choices or (role.possible(self) if role.possible else [])
            if choices or role.required:
                raise self.refusal(role, choices)
            return ()
        self._chosen[role.setting] = choice = choices[0]
        if choice and len(choice) < self.table.width:
            self.table.notes.append(
                f"{role.meaning.capitalize()} were taken from {self.names(choice)}; "
                f"{role.setting.offer()} chooses otherwise."
            )
        return choice

    def names(self, choice: Sequence[int], joint: str = "and") -> str:
        return listed([repr(self.table[column].name[:60]) for column in choice], joint)

    def offer(self, role: Role, choice: Choice) -> str:
        """The option that makes this choice, by headings where they can be typed."""
        headings = [self.table[column].heading for column in choice]
        usable = all(x[:1].isalpha() and x.isprintable() and "," not in x for x in headings)
        usable &= all(self.table.headings.count(x) == 1 and len(x) < 60 for x in headings)
        parts = tuple(headings if usable else [column + 1 for column in choice])
        return role.setting.offer(parts or False)

    def refusal(self, role: Role, choices: Sequence[Choice]) -> InputError:
        offers = [self.offer(role, choice) for choice in choices[:8]]
        remedy = f"Give {listed(offers, 'or')}." if offers else f"Give {role.setting.offer()}."
        last = role.otherwise(self.table) if role.otherwise else ""
        return InputError(
            f"It is not clear which columns hold {role.meaning}. The table begins"
            f"{self.table.preview()}{remedy} {last}".strip()
        )

    def _named(self, role: Role, named: Named) -> Choice:
        names = named if isinstance(named, tuple) else ()
        if len(names) == 1 and isinstance(names[0], str) and self.table.find(names[0]) is None:
            names = tuple(part.strip() for part in names[0].split(","))
        choice = tuple(column for column in map(self.table.find, names) if column is not None)
        said = shown(names[0] if len(names) == 1 else names or False)
        if len({*choice}) < max(len(names), role.fewest * role.required):
            known = self.names(range(min(self.table.width, 12)), "or") if self.table.width else ""
            raise role.setting.error(
                f"is {said}; for {role.meaning} give {'two of ' * (role.fewest > 1)}{known}, or "
                f"positions from 1 to {self.table.width}."
            )
        for other, taken in self._chosen.items():
            if {*taken} & {*choice}:
                raise role.setting.error(f"is {said}, which {other.offer()} names too. Change one.")
        return choice
