"""Parameters that vary from node to node."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats, Integers
from ..base.errors import InputError
from ..base.words import counted, listed
from ..networks.groups import as_text
from ..networks.network import Network
from .parameters import FrozenMapping, Parameters


@dataclass(frozen=True, repr=False)
class PerNode(Parameters):
    """A susceptibility, infectiousness, share or period that varies by node.

    Parameters
    ----------
    attribute
        The name of a node attribute.
    values
        The parameter for each value of the attribute. Without it, the attribute itself is the
        parameter.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.PerNode("role", {"pupil": 0.5, "teacher": 1})
    PerNode(attribute='role', values={'pupil': 0.5, 'teacher': 1.0})
    """

    attribute: str
    values: Mapping[Hashable, Any] | None = None

    def __post_init__(self) -> None:
        check_attribute("attribute", self.attribute)
        if self.values is None:
            return
        if not hasattr(self.values, "items") or len(self.values) == 0:
            raise InputError(
                f"values is {checks.shown(self.values)}; give a mapping from each value of "
                f"{self.attribute!r} to a number, or leave it out."
            )
        checked = {}
        for key, value in self.values.items():
            if not isinstance(value, Parameters):
                value = checks.one_or_many(f"values[{key!r}]", value, checks.non_negative)
            elif any(value._attributes()):
                raise InputError(f"values[{key!r}] is {value}; give a number or a plain period.")
            checked[key.item() if isinstance(key, np.generic) else key] = value
        self._set("values", FrozenMapping(checked))

    def _attributes(self) -> Iterator[tuple[str, str]]:
        yield "PerNode", self.attribute

    def _choices(self, network: Network) -> tuple[list[Any], Integers]:
        """The distinct values at one grid point, and the position of each node's among them."""
        column = network._attribute(self.attribute, "PerNode")
        codes, distinct = column.factorize()
        if (missing := column.index[codes < 0]).size:
            raise InputError(
                f"PerNode uses the attribute {self.attribute!r}, which is missing for "
                f"{counted(missing.size, 'node')}, such as {checks.shown(missing[0])}. Give every "
                "node a value in the table of nodes."
            )
        if self.values is None:
            return distinct.tolist(), codes
        by_text = {str(key): value for key, value in self.values.items()}  # TOML has no other keys
        truths = {
            x.title(): value for x, value in by_text.items() if x.lower() in ("true", "false")
        }
        by_text = truths | by_text
        found = [self.values.get(key, by_text.get(as_text(key))) for key in distinct.tolist()]
        if lacking := [key for key, value in zip(distinct, found, strict=True) if value is None]:
            names = listed([checks.shown(key) for key in lacking[:5]])
            raise InputError(
                f"PerNode has no value for the nodes whose {self.attribute!r} is {names}; "
                "add them to its values."
            )
        return found, codes


def check_attribute(name: str, value: object) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{name} is {checks.shown(value)}; give the name of a node attribute.")
    return value


def number_or_per_node(name: str, value: Any, check: Callable[[str, object], float]) -> Any:
    if not isinstance(value, PerNode):
        return checks.one_or_many(name, value, check)
    for key, item in (value.values or {}).items():
        checks.one_or_many(f"{name} for {key!r}", item, check)
    return value


def node_values(
    value: Any, network: Network, check: Callable[[str, object], float] = checks.non_negative
) -> Floats:
    """A parameter of one grid point over the nodes, or of length 1 if it is a number."""
    if not isinstance(value, PerNode):
        return np.array([value], np.float64)
    choices, codes = value._choices(network)
    if any(isinstance(choice, str) for choice in choices):
        raise InputError(
            f"The attribute {value.attribute!r} holds text; give PerNode a number for each of "
            f"its values, as in PerNode({value.attribute!r}, {{{choices[0]!r}: 0.5, ...}})."
        )
    numbers = np.array(choices, np.float64)
    for extreme in numbers.min(), numbers.max():
        check(f"The attribute {value.attribute!r} of a node", extreme)
    return np.asarray(numbers[codes])
