"""Degree distributions, random networks and random starts whose parameters are sequences.

Such an object stands for several. A public function takes them one at a time, through
`over_networks`, so all other code sees single values only.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeAlias

from ..base.arrays import Array
from ..base.errors import InputError

#: A number, or a sequence of numbers that becomes a dimension of the result.
Values: TypeAlias = float | Sequence[float] | Array
Point: TypeAlias = Mapping[str, Any]

#: Where a result has a variable of a parameter's name, the dimension takes this one.
_OTHER_NAMES = {"n_nodes": "network_size"}


class Sweepable:
    """For frozen dataclasses. A field holds a tuple where a sequence was given."""

    def _axes(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        for name, value in self._parameters().items():
            if isinstance(value, Sweepable):
                yield from value._axes()
            elif isinstance(value, tuple):
                yield name, value

    def _at(self, point: Point) -> Any:
        """The one distribution or random network at this point."""
        single = {
            name: value._at(point) if isinstance(value, Sweepable) else point[name]
            for name, value in self._parameters().items()
            if isinstance(value, tuple) or network_axes(value)
        }
        return self._with(single)

    def _with(self, single: Point) -> Any:
        return replace(self, **single)  # type: ignore[type-var]

    def _parameters(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def _check_every_point(self) -> bool:
        """Whether this is a sweep. If so, making each point has checked it."""
        axes = network_axes(self)
        for point in _points(axes) if axes else ():
            self._at(point)
        return bool(axes)


def network_axes(network: Any) -> dict[str, tuple[Any, ...]]:
    return dict(network._axes()) if isinstance(network, Sweepable) else {}


def at_point(swept: Any, point: Point) -> Any:
    """Anything that is no sweep stands for itself."""
    return swept._at(point) if network_axes(swept) else swept


def require_single(network: Any, needs: str) -> None:
    for name in network_axes(network):
        raise InputError(f"{name} is a sequence, and {needs}; give a single value.")


def over_networks(
    axes: Mapping[str, Sequence[Any]], answer: Callable[[Point], Any], name: str
) -> Any:
    """The answers at all points as one array or dataset, with ``axes`` as its first dimensions.

    Where the answers' coordinates differ, the gaps are NaN. Attributes that differ become
    coordinates. Answers that are plain numbers get ``name``.
    """
    import xarray as xr

    parts, dimensions = [], {}
    for point in _points(axes):
        part = answer(point)
        parts.append(xr.DataArray(part, name=name) if isinstance(part, float) else part)
        dimensions = {_dimension(axis, parts[0]): values for axis, values in axes.items()}
    first = parts[0].attrs
    varying = [key for key in first if any(part.attrs[key] != first[key] for part in parts)]
    listed = [key for key in varying if key not in axes]
    parts = [part.assign_coords({key: part.attrs[key] for key in listed}) for part in parts]
    for dimension, values in reversed(dimensions.items()):
        options: dict[str, Any] = {"join": "outer", "coords": "different", "compat": "equals"}
        rows = (parts[start : start + len(values)] for start in range(0, len(parts), len(values)))
        parts = [
            xr.concat(row, dimension, **options).assign_coords({dimension: list(values)})
            for row in rows
        ]
    parts[0].attrs = {key: value for key, value in first.items() if key not in varying}
    return parts[0]


def _points(axes: Mapping[str, Sequence[Any]]) -> Iterator[Point]:
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def _dimension(axis: str, answer: Any) -> str:
    if axis in answer.dims:
        raise InputError(
            f"Two parameters named {axis} are sequences, and a result has one dimension "
            "of a name; give one of them a single value."
        )
    return _OTHER_NAMES[axis] if axis in getattr(answer, "data_vars", ()) else axis
