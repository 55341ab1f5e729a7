"""The groups into which an attribute divides the nodes."""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from ..base.checks import shown
from ..base.errors import InputError
from .network import Network

MISSING = "(missing)"
#: That a figure or a printed table can show.
MOST_GROUPS = 28


class NodeGroups(NamedTuple):
    names: list[Any]  # sorted; nodes that lack the attribute form a last group
    codes: Indices  # of each node
    sizes: Integers

    @property
    def coordinates(self) -> dict[str, Any]:
        return {"group": self.names, "group_size": ("group", self.sizes)}


def attribute_of(network: Any, attribute: Any, argument: str) -> Any:
    """One attribute as a Series in node order; ``argument`` is what asked for it."""
    if not hasattr(network, "_attribute"):
        raise InputError(
            f"{argument} names the attribute {shown(attribute)}, but the nodes of a random "
            "network have none; draw one with .sample(), and use .with_attributes(table)."
        )
    return network._attribute(attribute, argument)


def as_text(value: Any) -> str:
    """A value of an attribute. A gap in a column of whole numbers has made floats of them."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def groups_by(network: Any, attribute: Any) -> NodeGroups | None:
    if attribute is None:
        return None
    codes, distinct = attribute_of(network, attribute, "by").factorize(sort=True)
    names = distinct.tolist()
    if (codes < 0).any() or len({type(name) for name in names}) > 1:
        names = list(map(as_text, names))
        names += [MISSING] * bool((codes < 0).any())
    codes = (codes % len(names)).astype(np.uint32)
    return NodeGroups(names, codes, np.bincount(codes, minlength=len(names)))


def mixing_matrix(network: Network, groups: NodeGroups) -> Floats:
    """The links, or their weight, from one member of each row's group to each column's group."""
    links, count = network._adjacency, len(groups.names)
    cells = groups.codes[links.sources()].astype(np.int64) * count + groups.codes[links.neighbours]
    totals = np.bincount(cells, links.weights if network._weighted else None, count**2)
    return np.asarray(totals.reshape(count, count) / groups.sizes[:, None])
