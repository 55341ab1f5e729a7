"""What models, measures and periods share: checked parameters that may be sequences."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, ClassVar, Self, TypeAlias

from ..base import checks
from ..networks.sweeps import Values as Values

#: Metadata of a field that version 0.1.0 lacked. At its default, a job's record leaves it out,
#: so that stored results and checkpoints still match.
ADDED_LATER = {"added_later": True}
#: Of one that version 0.2.0 lacked too. In a fit, its bare name goes to an older setting first.
YIELDS_NAME = ADDED_LATER | {"yields_name": True}

Axes: TypeAlias = Iterator[tuple[str, tuple[Any, ...]]]


def added_later(default: Any) -> Any:
    return field(default=default, kw_only=True, metadata=YIELDS_NAME)


class FrozenMapping(Mapping[Any, Any]):
    """A mapping that cannot change, so that a model which holds one can be hashed."""

    def __init__(self, items: Any) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Hashable) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True, repr=False)
class Parameters:
    """A frozen set of parameters. Once checked, a sequence of values is held as a tuple."""

    _unswept: ClassVar[tuple[str, ...]] = ()  # fields in which a sequence is no dimension
    #: Whether the argument that holds it goes in front of its dimensions, as in ``begin_n``.
    _is_named_after_its_use: ClassVar[bool] = False

    def _check(self, check: Callable[[str, object], Any], *names: str) -> None:
        for name in names:
            self._set(name, checks.one_or_many(name, getattr(self, name), check))

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _swept(self) -> dict[str, Any]:
        names = (setting.name for setting in fields(self) if setting.name not in self._unswept)
        return {name: getattr(self, name) for name in names}

    def _axes(self) -> Axes:
        """The name and values of each parameter given as a sequence, nested ones included."""
        for name, value in self._swept().items():
            yield from _axes_in(name, value)

    def _at(self, point: Mapping[str, Any]) -> Self:
        """A copy in which each sequence is replaced by its value in ``point``."""
        if not any(self._axes()):
            return self
        swept = self._swept().items()
        return replace(self, **{name: _value_at(name, value, point) for name, value in swept})

    def _attributes(self) -> Iterator[tuple[str, str]]:
        """Each node attribute that it uses, nested ones included, after what asks for it."""
        for setting in fields(self):
            for part in _parts_in(getattr(self, setting.name)):
                yield from part._attributes()

    def __repr__(self) -> str:
        parts = []
        for setting in sorted(fields(self), key=lambda setting: setting.kw_only is True):
            value = getattr(self, setting.name)
            if setting.kw_only and setting.default is not MISSING and value == setting.default:
                continue
            if isinstance(value, tuple) and len(value) > 6 and not _parts_in(value):
                ends = checks.shown(value[0]), checks.shown(value[-1])
                parts.append(f"{setting.name}=<{len(value):,} values, {ends[0]} to {ends[1]}>")
            else:
                parts.append(f"{setting.name}={value!r}")
        return f"{type(self).__name__}({', '.join(parts)})"


def _parts_in(value: Any) -> list[Parameters]:
    items = value.values() if isinstance(value, FrozenMapping) else value
    items = items if isinstance(value, FrozenMapping | tuple) else [value]
    return [item for item in items if isinstance(item, Parameters)]


def _axes_in(name: str, value: Any) -> Axes:
    """A sequence in a mapping is named after its key too: ``by={"A": [...]}`` gives ``by_A``."""
    if isinstance(value, Parameters):
        prefix = f"{name}_" * value._is_named_after_its_use
        yield from ((prefix + own, values) for own, values in value._axes())
    elif isinstance(value, FrozenMapping):
        for key, item in value.items():
            yield from _axes_in(f"{name}_{key}", item)
    elif isinstance(value, tuple):
        yield name, value


def _value_at(name: str, value: Any, point: Mapping[str, Any]) -> Any:
    if isinstance(value, Parameters):
        prefix = f"{name}_" * value._is_named_after_its_use
        return value._at({x.removeprefix(prefix): point[x] for x in point if x.startswith(prefix)})
    if isinstance(value, FrozenMapping):
        return {key: _value_at(f"{name}_{key}", item, point) for key, item in value.items()}
    return point.get(name, value) if isinstance(value, tuple) else value


def scalar(value: object) -> float:
    """A parameter of one grid point, where it can only be a number."""
    assert isinstance(value, int | float), value
    return value
