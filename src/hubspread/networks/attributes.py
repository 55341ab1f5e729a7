"""Node attributes: matching a table to the nodes, and looking a column up."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..base.arrays import Array, Integers
from ..base.checks import shown
from ..base.errors import InputError, warn
from ..base.spelling import spelled
from ..base.words import counted, did_you_mean, listed
from .labels import label_array, number_labels, positions_either_spelling, respelled

#: What the last two columns of a list "t i j Ci Cj" are called. They also answer to "class".
GROUP = "group"
_LABEL_NAMES = {"id", "node", "label", "name", "person", "user", "vertex"}


@dataclass(frozen=True, eq=False)
class Attributes:
    """Columns of values in node order. Networks without any never import pandas."""

    frame: Any = None  # a DataFrame whose row i belongs to node i

    @property
    def names(self) -> list[str]:
        return [] if self.frame is None else list(self.frame.columns)

    def table(self, labels: Array) -> Any:
        """A copy for the user, indexed by label."""
        import pandas as pd

        if self.frame is None:
            return pd.DataFrame(index=_index(labels))
        return self.frame.copy().set_axis(_index(labels))

    def column(self, name: Any, labels: Array, argument: str) -> Any:
        if str(name) == "class" and "class" not in self.names and GROUP in self.names:
            name = GROUP
        if isinstance(name, str) and name in self.names:
            return self.frame[name].copy().set_axis(_index(labels))
        asker = spelled("by", "--by") if argument == "by" else argument
        problem = f"{asker} names the attribute {shown(name)}"
        if not self.names:
            how = spelled(
                "nodes= when you read the file, or with .with_attributes(table)", "--nodes"
            )
            raise InputError(
                f"{problem}, but the nodes have no attributes. Attach a table of them with {how}."
            )
        guess = did_you_mean(name, self.names)
        known = listed([shown(known) for known in self.names], "or")
        raise InputError(f"{problem}, which the nodes do not have; give {known}.{guess}")

    def of(self, nodes: Array) -> Self:
        """The attributes of the nodes that a mask or a list of indices picks."""
        if self.frame is None:
            return self
        return type(self)(self.frame.iloc[nodes].reset_index(drop=True))

    def joined(self, table: Any, labels: Array) -> tuple[Self, Array]:
        """These attributes with a user's, and the labels with the table's new ones at the end."""
        table = checked_table(table)
        listed_labels = _labels_of(table.index)
        nodes = positions_either_spelling(labels, listed_labels)
        _refuse_row_numbers(table, labels, nodes)
        n_matched = len(np.unique(nodes[nodes >= 0]))
        if not n_matched:
            raise InputError(
                f"The table of nodes names {_examples(listed_labels)}, and none of its labels is "
                f"a node: those are {_examples(labels)}. Give a table that uses the same labels."
            )
        if n_matched < len(labels):
            absent = np.delete(labels, nodes[nodes >= 0])
            warn(
                f"The table of nodes lacks {len(absent):,} of the {counted(len(labels), 'node')} "
                f"({_examples(absent)}), whose attributes are therefore missing."
            )
        if (new := nodes < 0).any():
            numbers, added = number_labels(_spelled_like(labels, listed_labels[new]))
            nodes[new] = len(labels) + numbers
            labels = label_array([*labels.tolist(), *added.tolist()])
        everyone = range(len(labels))
        frame = _one_row_a_node(table, nodes, labels).reindex(everyone)
        if self.frame is not None:
            frame = self.frame.reindex(everyone).assign(**dict(frame.items()))
        return type(self)(frame), labels


NO_ATTRIBUTES = Attributes()


def _index(labels: Array) -> Any:
    import pandas as pd

    return pd.Index(labels.copy(), name="node", dtype=labels.dtype, tupleize_cols=False)


def checked_table(table: Any) -> Any:
    import pandas as pd

    if isinstance(table, pd.Series) and table.name is not None:
        table = table.to_frame()
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"The table of nodes is a {type(table).__name__}; give a pandas DataFrame that is "
            "indexed by label and has one column for each attribute."
        )
    table = table.set_axis([str(name) for name in table.columns], axis=1)
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise InputError(f"The table of nodes has two columns {shown(twice)}; rename one.")
    if not len(table):
        raise InputError("The table of nodes has no rows; give one row for each node.")
    return table


def _labels_of(index: Any) -> Array:
    import pandas as pd

    values = index.to_flat_index()
    if (missing := np.flatnonzero(pd.isna(values))).size:
        raise InputError(
            f"Row {missing[0] + 1} of the table of nodes has no label; name its node, or drop it."
        )
    if values.dtype.kind == "f" and (values % 1 == 0).all():
        values = values.astype(np.int64)
    return label_array(values.to_numpy())


def _refuse_row_numbers(table: Any, labels: Array, nodes: Integers) -> None:
    """Row numbers match many integer labels, and would hand each node another's attributes."""
    if table.index.name is not None or table.index.dtype.kind != "i":
        return
    if table.index.min() < 0 or table.index.max() >= 2 * len(table):
        return
    for name, column in table.items():
        if column.isna().any() or not column.map(np.isscalar).all() or not column.is_unique:
            continue
        found = positions_either_spelling(labels, label_array(column.to_numpy()))
        gain = (found >= 0).sum() - (nodes >= 0).sum()
        if gain > 0 or (gain == 0 and name.casefold() in _LABEL_NAMES and (found != nodes).any()):
            raise InputError(
                f"The table of nodes is indexed by row number, and its column {shown(name)} seems "
                f"to hold the labels. Give table.set_index({name!r}), or table.rename_axis('node') "
                "if the index does hold them."
            )


def _spelled_like(labels: Array, new: Array) -> Array:
    """New labels as integers or as text, whichever the network's own are."""
    kinds = {int} if labels.dtype != object else set(map(type, labels))
    return label_array(
        label if type(label) in kinds else respelled(label) for label in new.tolist()
    )


def _one_row_a_node(table: Any, nodes: Integers, labels: Array) -> Any:
    """The table indexed by node. A row may be repeated, but not contradicted."""
    table = table.set_axis(nodes)
    again = table.index.duplicated()
    first = table[~again]
    if again.any():
        later, earlier = table[again], first.loc[nodes[again]]
        same = (later.eq(earlier).fillna(False) | (later.isna() & earlier.isna())).to_numpy(bool)
        if not same.all():
            row, column = np.argwhere(~same)[0]
            raise InputError(
                f"The table of nodes lists {shown(labels[later.index[row]])} twice, with "
                f"{shown(earlier.iat[row, column])} and {shown(later.iat[row, column])} as its "
                f"{shown(table.columns[column])}; keep one row for each node."
            )
    return first


def _examples(labels: Array) -> str:
    return ", ".join(map(shown, labels[:3])) + ", ..." * (len(labels) > 3)
