"""The table of people: who has which label, and who belongs to which group."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array, Integers
from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.words import did_you_mean, listed
from ..formats.cells import NOBODY, Place, among, typed_labels
from ..formats.paths import is_path, reading
from ..formats.tables import vocabulary
from ..formats.tables.layout import Expected
from ..formats.tables.node_cells import joined_labels
from ..formats.tables.node_tables import LABEL_SETTING, is_named_for_nodes, table_attributes
from ..formats.tables.opening import as_pandas, frame_place, frame_table, read_table
from ..formats.tables.roles import Choice, Resolver, Role, alone, checked_names, narrowed
from ..networks.attributes import Attributes, checked_table
from ..networks.labels import label_array


@dataclass(frozen=True, eq=False)
class People:
    labels: Array
    attributes: Attributes
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.labels)

    def column(self, name: str) -> Any:
        """An attribute, whose heading may differ in letter case. Blank cells are NaN."""
        names = self.attributes.names
        alike = [x for x in names if vocabulary.key(x) == vocabulary.key(name)]
        if name not in names and len(alike) != 1:
            known = listed([shown(x) for x in names[:20]], "or") if names else "one that it has"
            raise InputError(
                f"the table of people has no column {shown(name)} with values; give "
                f"{known}.{did_you_mean(name, names)}"
            )
        return self.attributes.frame[name if name in names else alike[0]]

    def groups(self, attributes: Sequence[str]) -> Integers:
        """The number of each person's group, or -1 where any of its attributes is blank."""
        group_of = np.zeros(len(self), np.int64)
        for name in attributes:
            codes, values = self.column(name).factorize()
            is_given = (group_of >= 0) & (codes >= 0)
            combined = group_of[is_given] * len(values) + codes[is_given]
            group_of = np.full(len(self), -1)
            group_of[is_given] = pd.factorize(combined)[0]
        return group_of


def read_people(
    people: Any, used: Sequence[str], node_column: object, encoding: str | None
) -> People:
    """``used`` are the columns that layers name, which are never taken for the labels."""
    named = checked_names(LABEL_SETTING.name, node_column)
    if is_path(people):
        with reading(people):
            found = _from_file(people, used, named, encoding)
    elif isinstance(frame := as_pandas(people), pd.DataFrame):
        if encoding is not None:
            raise ArgumentError("encoding", "is for a file, and people is none. Leave it out.")
        found = _from_frame(checked_table(frame), used, named)
    else:
        raise ArgumentError(
            "people", f"is {shown(people)}; give a DataFrame or a file, with a row for each person."
        )
    keys, frame = {*map(vocabulary.key, used)}, found.attributes.frame
    tidy = {x: _tidy(frame[x]) for x in found.attributes.names if vocabulary.key(x) in keys}
    return replace(found, attributes=Attributes(frame.assign(**tidy))) if tidy else found


def _from_file(path: Any, used: Sequence[str], named: Any, encoding: str | None) -> People:
    expected = Expected(LABEL_SETTING, [named, tuple(used)])
    table = read_table(path, expected, [is_named_for_nodes], encoding)
    own = _label_columns(Resolver(table, {_role(used): named}), used)
    labels = _labels_in([table.rows.column(column) for column in own]) if own else None
    attributes = table_attributes(table, own)
    return People(_checked(labels, len(table.rows), table.rows.place), attributes, (*table.notes,))


def _labels_in(columns: list[Array]) -> Array:
    """None stands where a label is missing."""
    if len(columns) == 1 and columns[0].dtype != object:
        return columns[0].astype(np.int64)
    texts = columns[0] if len(columns) == 1 else joined_labels(columns)
    is_missing = among(texts, NOBODY)
    return np.where(is_missing, np.array(None), texts) if is_missing.any() else typed_labels(texts)


def _from_frame(frame: Any, used: Sequence[str], named: Any) -> People:
    """An index holds the labels, unless it merely numbers the rows and a column does."""
    notes = list(frame.attrs.get("notes", ()))
    if any(str(name) in used for name in frame.index.names):
        frame = frame.reset_index()
    index, own = frame.index, Choice()
    is_numbering = index.name is None and index.dtype.kind == "i"
    if frame.size and (named is not None or is_numbering):
        table = replace(frame_table(frame, as_text=False), notes=notes)
        own = _label_columns(Resolver(table, {_role(used): named}), used)
    if own:
        index = frame.set_index(list(frame.columns[list(own)])).index
        frame = frame.drop(columns=frame.columns[list(own)]) if len(own) == 1 else frame
    is_numbered = named is False or (is_numbering and not own and index.has_duplicates)
    labels = None if is_numbered else label_array(index.to_flat_index().to_numpy())
    attributes = Attributes(frame.reset_index(drop=True).copy())
    return People(_checked(labels, len(frame), frame_place), attributes, (*notes,))


def _role(used: Sequence[str]) -> Role:
    def by_heading(resolver: Resolver) -> list[Choice]:
        taken = {resolver.table.find(name) for name in used}
        free = [x for x in resolver.free if x.index not in taken]
        named = [x for x in free if x.says_only("person", "id") and x.holds != "yes or no"]
        named = named or [
            x for x in free[:1] if (x.kind == "text" or x.is_corner) and x.is_distinct
        ]
        # Where an id and a name stand side by side, either tells people apart.
        return alone(narrowed(named, lambda x: "id" in x.words, lambda x: x.is_distinct)[:1])

    return Role(LABEL_SETTING, "the labels", [by_heading])


def _label_columns(resolver: Resolver, used: Sequence[str]) -> Choice:
    if not (own := resolver.fill(_role(used))) and not resolver.table.is_frame:
        resolver.table.notes.append("The people are numbered from 0, in the order of their rows.")
    return own


def _checked(labels: Array | None, n_people: int, place: Place) -> Array:
    if labels is None:
        return np.arange(n_people)
    index = pd.Index(labels, tupleize_cols=False)
    for row in np.flatnonzero(index.isna())[:1]:
        raise InputError(
            f"On {place(row)}, the person's id is missing. Complete or remove that row."
        )
    if not index.is_unique:
        row = int(np.argmax(index.duplicated()))
        first = index.get_indexer_for([labels[row]])[0]
        raise InputError(
            f"The id {shown(labels[row])} stands on {place(first)} and on {place(row)}. Keep one "
            f"row for each person, name the ids' column with {LABEL_SETTING.offer()}, or number "
            f"the rows with {LABEL_SETTING.offer(False)}."
        )
    return labels


def _tidy(column: Any) -> Any:
    """Without stray spaces, which would split a group, and with NaN for blanks."""
    if column.dtype.kind in "biufmM":
        return column
    codes, values = column.factorize()
    tidy = [" ".join(x.split()) if isinstance(x, str) else x for x in values.tolist()]
    tidy = [np.nan if x in NOBODY else x for x in tidy]
    spellings: dict[str, str] = {}
    for text in (x for x in tidy if isinstance(x, str)):
        if (other := spellings.setdefault(text.casefold(), text)) != text:
            raise InputError(
                f"The column {shown(column.name)} has both {shown(other)} and {shown(text)}. "
                "Write them alike if they are one group, and rename one if they are two."
            )
    if tidy == values.tolist():
        return column
    return pd.Series(np.fromiter([*tidy, np.nan], object)[codes]).infer_objects()
