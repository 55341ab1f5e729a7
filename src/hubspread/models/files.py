"""Diseases and plans from TOML files.

One schema serves both: an object is a table whose ``type`` names its class, and whose other keys
are that class's arguments. So a new class or argument needs nothing here.
"""

import inspect
import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias, get_args

from ..base.checks import shown
from ..base.errors import InputError
from ..base.files import PathLike
from ..base.words import did_you_mean, listed, nearest
from ..formats.decoding import plain_text
from ..formats.paths import checked_path, reading
from ..formats.unpacking import unpack
from .features import Feature
from .flow import Flow
from .grid import check_plan
from .measures import Measure
from .per_node import PerNode
from .periods import Period
from .rules import Rule
from .scope import AfterCases
from .spreading import Compartments, Model

_EXAMPLES = Path(__file__).with_name("examples")
# Their keys are the user's own, and may be "type".
_MAPPINGS = "to", "by", "among", "values", "leak", "factor", "coverage"
_MOST_LEVELS = 20
_KEY = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+{_KEY}[ \t]*+){{{_MOST_LEVELS}}}")
_TOO_DEEP = (
    f"It nests keys, tables or lists more than {_MOST_LEVELS} deep, which no such file "
    "needs. Look for brackets that are never closed, or give another file."
)
#: Makes an argument from a key, its value and the place of their table.
_Convert: TypeAlias = Callable[[str, Any, str], Any] | None


def read_disease(path: PathLike, *, start_states: Iterable[str] = ()) -> Model:
    """A disease from a TOML file whose keys are the arguments of `Compartments`.

    Each rule, period or `PerNode` is a table with its class as ``type``. A ``type`` at the top,
    such as "SEIR", asks for that model instead.

    Parameters
    ----------
    path
        A file, or "example:flu", "example:silent-cases" or "example:waning". The examples show
        the format; their numbers are not estimates.
    start_states
        The states that no rule leads to, because you will place nodes there with ``start=``. Any
        other such state is taken for a typing mistake.

    Examples
    --------
    >>> import hubspread as hs
    >>> print(hs.read_disease("example:waning"))
    A link of weight 1 transmits at the rate 0.01.
    S becomes I by contact with I.
    I becomes R after 5 on average (gamma, sd 2).
    R becomes S after 90 on average (Weibull, sd 30).
    Cases have symptoms in I.
    """
    with reading(path):
        table = toml_table(path, "diseases")
        if table and all(isinstance(value, list) for value in table.values()):
            _refuse_plans(table)
        model: Model = _built({"type": Compartments.__name__, **table}, "", get_args(Model))
        if model._has(Feature.OWN_RULES):
            placed = [start_states] if isinstance(start_states, str) else start_states
            _check_states(model._disease._flow, placed)
    return model


def read_plans(path: PathLike) -> dict[str, list[Measure]]:
    """Named plans from a TOML file, for `compare_plans`.

    Each key at the top names a plan, and holds a list of measures. A measure is a table with its
    class as ``type``, and its arguments as the other keys. "example:school" is an example.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.read_plans("example:school")["Isolate cases"]
    [SymptomTesting(detection=0.8, delay=1.0), Isolation(duration=7.0)]
    """
    with reading(path):
        table = toml_table(path, "plans")
        if not table or "rules" in table or "type" in table:
            raise InputError(
                "It names no plans. Begin each measure with its plan's name, as in [[\"Isolate "
                'cases"]], followed by a line such as type = "Isolation".'
            )
        return {name: _plan(name, measures) for name, measures in table.items()}


def example_diseases() -> list[Any]:
    return [read_disease(file) for file in (_EXAMPLES / "diseases").glob("*.toml")]


def toml_table(path: PathLike, examples: str) -> dict[str, Any]:
    file, (kind, _, name) = checked_path(path), os.fspath(path).partition(":")
    if kind == "example" and not file.exists():
        known = {f"example:{found.stem}": found for found in (_EXAMPLES / examples).glob("*.toml")}
        if f"example:{name}" not in known:
            raise InputError(f"There is no such example; give {listed(sorted(known), 'or')}.")
        file = known[f"example:{name}"]
    text = plain_text(unpack(file).data).decode()
    if _LONG_KEY.search(text):  # the parser's time and memory grow with the square of its parts
        raise InputError(_TOO_DEEP)
    try:
        table = tomllib.loads(text)
    except RecursionError as error:
        raise InputError(_TOO_DEEP) from error
    except ValueError as error:
        raise InputError(
            f"It is not valid TOML: {error}. Write each line as key = value, with text in "
            'straight quotes ("I") and numbers such as 0.5.'
        ) from error
    _check_depth(table, _MOST_LEVELS)
    return table


def _check_depth(value: Any, levels_left: int) -> None:
    if isinstance(value, dict | list):
        if not levels_left:
            raise InputError(_TOO_DEEP)
        for part in value.values() if isinstance(value, dict) else value:
            _check_depth(part, levels_left - 1)


def _refuse_plans(table: dict[str, list[Any]]) -> None:
    kinds = {
        str(item.get("type")) for items in table.values() for item in items if type(item) is dict
    }
    if kinds & {kind.__name__ for kind in get_args(Measure)}:
        raise InputError("It holds plans, where a disease is needed. Give the disease's file.")


def _plan(name: str, measures: Any) -> list[Measure]:
    key, tables = shown(name), measures if isinstance(measures, list) else [measures]
    plan = [
        _built(table, f"measure {place} of {key}", get_args(Measure))
        for place, table in enumerate(tables, 1)
    ]
    try:
        check_plan(tuple(plan))
    except InputError as error:
        raise InputError(f"In {key}, {error}") from error
    return plan


def _built(table: Any, place: str, kinds: Collection[type]) -> Any:
    return object_from(table, place, {kind.__name__: kind for kind in kinds}, _value)


def object_from(
    table: Any, place: str, makers: Mapping[str, Callable[..., Any]], convert: _Convert = None
) -> Any:
    """The object that a table describes. ``place`` says where it stands in the file."""
    name = table.get("type") if isinstance(table, dict) else None
    if not isinstance(name, str) or name not in makers:
        problem = "type is missing" if name is None else f"type is {shown(name)}"
        if not isinstance(table, dict):
            problem = f"{shown(table)} stands in place of a table with a type"
        known, guess = listed([f'"{x}"' for x in makers], "or"), did_you_mean(name or "", makers)
        raise InputError(f"{_opening(place)} {problem}; give {known}.{guess}")
    arguments = {key: value for key, value in table.items() if key != "type"}
    return call_with_keys(makers[name], arguments, place, convert)


def call_with_keys(
    maker: Callable[..., Any], arguments: dict[str, Any], place: str, convert: _Convert = None
) -> Any:
    """Call it with a table's keys as its arguments, once it is known to take them."""
    _check_keys(arguments, maker, _opening(place))
    if convert:
        arguments = {key: convert(key, value, place) for key, value in arguments.items()}
    try:
        return maker(**arguments)
    except InputError as error:
        raise InputError(f"{_opening(place)} {error}" if place else str(error)) from error


def _opening(place: str) -> str:
    return f"In {place}," if place else "At the top,"


def _check_keys(keys: Collection[str], kind: Callable[..., Any], opening: str) -> None:
    known = inspect.signature(kind).parameters
    for key in keys:
        if key not in known:
            guess = did_you_mean(key, known)
            if not guess and key in inspect.signature(Compartments).parameters:
                guess = " Keys of the whole disease go above the first [[rules]]."
            raise InputError(
                f"{opening} the key {shown(key)} is unknown; {kind.__name__} takes "
                f"{listed(list(known))}.{guess}"
            )
    needed = [key for key, argument in known.items() if argument.default is argument.empty]
    if missing := [repr(key) for key in needed if key not in keys]:
        raise InputError(f"{opening} {kind.__name__} also needs {listed(missing)}; add that.")


def _value(key: str, value: Any, place: str) -> Any:
    if key == "rules":
        tables = enumerate(value if isinstance(value, list) else [value], 1)
        return [_built(table, f"rule {n}", get_args(Rule)) for n, table in tables]
    place = f"{key} of {place}" if place else key
    if key in _MAPPINGS and isinstance(value, dict):
        return {own: _part(item, f"{shown(own)} in {place}") for own, item in value.items()}
    return _part(value, place)


def _part(value: Any, place: str) -> Any:
    kinds = *get_args(Period), PerNode, AfterCases
    return _built(value, place, kinds) if isinstance(value, dict) else value


def _check_states(flow: Flow, placed: Iterable[str]) -> None:
    """Either the state that nothing reaches is mistyped, or the one that should lead to it."""
    if (lost := flow.unreached(placed)) is None:
        return
    uses = list(_uses(flow))
    place = next(place for state, place in uses if state == lost)
    others = {state: place for state, place in uses[::-1] if state != lost}
    meant = nearest(lost, others)
    guess = "" if meant is None else f" Did you mean {shown(meant)}, as in {others[meant]}?"
    raise InputError(
        f"The key {place} names the state {shown(lost)}, but no rule leads to it. The other "
        f"states are {listed([shown(state) for state in flow.states if state != lost])}.{guess} "
        "Correct the name, or add a rule that leads to it."
    )


def _uses(flow: Flow) -> Iterator[tuple[str, str]]:
    for number, rule in enumerate(flow.rules, 1):
        keys = {"state": [rule.state], "to": rule._shares, "by": getattr(rule, "_factors", ())}
        for key, states in keys.items():
            yield from ((state, f"{key!r} of rule {number}") for state in states)
