"""Tables of nodes and their attributes."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...base.arrays import Array
from ...base.checks import shown
from ...base.errors import ArgumentError, InputError
from ...base.text import spreadsheet_restored
from ...base.words import counted
from ...networks.attributes import NO_ATTRIBUTES, Attributes
from ...networks.contacts import Contacts
from ...networks.labels import label_array
from ...networks.network import Network
from ..cells import NOBODY, is_whole_float, typed_labels
from ..node_values import typed_values
from ..paths import checked_path, is_path, reading
from . import vocabulary
from .layout import Expected
from .node_cells import joined_labels
from .opening import as_pandas, read_table
from .roles import Choice, Resolver, Role, Setting, checked_names
from .scanning import Rows
from .table import Table

_Where = TypeVar("_Where", Network, Contacts)
_SHEET_NAME = re.compile("(?i)node|people|person|roster|attrib")
LABEL_SETTING = Setting("node_column")


def with_nodes(network: _Where, nodes: Any, node_column: object, encoding: str | None) -> _Where:
    """The network with the attributes in ``nodes``: a path, a DataFrame or None."""
    notes: list[str] = []
    if node_column is not None and not is_path(nodes):
        raise LABEL_SETTING.error("is for a file of nodes, and there is none. Leave it out.")
    if nodes is None:
        return network
    if not is_path(nodes) and not hasattr(nodes, "to_numpy"):
        problem = f"is {shown(nodes)}; give the path of a table, or a DataFrame indexed by label."
        raise ArgumentError("nodes", problem)
    with reading(nodes):
        if is_path(nodes):
            nodes = read_nodes(nodes, network.labels, node_column, encoding, notes)
        joined = network.with_attributes(as_pandas(nodes))
    if n_new := joined.n_nodes - network.n_nodes:
        notes.append(f"The table of nodes adds {counted(n_new, 'node')} without links.")
    return replace(joined, notes=(*network.notes, *notes))


def read_nodes(
    path: Any, labels: Array, node_column: object, encoding: str | None, notes: list[str]
) -> Any:
    """A DataFrame indexed by label. Any known ``labels`` help to find their column."""
    import pandas as pd

    known = {_plain(str(label)): label for label in labels.tolist()}
    known |= {label: label for label in labels.tolist() if isinstance(label, str)}

    def is_label(cell: str) -> bool:
        return cell in known or _plain(cell) in known

    named = checked_names(LABEL_SETTING.name, node_column)
    merits = partial(_sheet_merit, is_label), is_named_for_nodes
    table = read_table(path, Expected(LABEL_SETTING, [named], is_label=is_label), merits, encoding)
    role = Role(LABEL_SETTING, "the labels", [partial(_label_columns, is_label)], required=True)
    own = Resolver(table, {role: named}).fill(role)
    texts = joined_labels([table.rows.column(column) for column in own]).tolist()
    for row in (n for n, text in enumerate(texts) if text in NOBODY and text not in known):
        place = table.rows.place(row)
        raise InputError(f"On {place}, the node's label is missing. Complete or remove that row.")
    found = label_array(known.get(text, known.get(_plain(text), text)) for text in texts)
    found = found if labels.dtype == object and len(labels) else typed_labels(texts)
    index = pd.Index(found, name="node", tupleize_cols=False)
    frame = table_attributes(table, own).frame
    notes += [f"In {checked_path(path).name!r}: {note}" for note in table.notes]
    return pd.DataFrame(index=index) if frame is None else frame.set_axis(index)


def _plain(text: str) -> str:
    """Two programs may write one label with other spaces, a guarding apostrophe, or as 2.0."""
    if text[-1:].isdigit() and not text.isdigit() and is_whole_float(text):
        return str(typed_labels([text])[0])
    return unicodedata.normalize("NFC", " ".join(spreadsheet_restored(text).split()))


def _n_named(is_label: Callable[[str], bool], rows: Any, column: int) -> float:
    """How many nodes a column names, less the more it repeats its cells, as ages would."""
    cells = rows.coded((column,))[1].tolist()
    return float(sum(is_label(str(cell)) for cell in cells) * len(cells) / len(rows))


def is_named_for_nodes(sheet: str, _rows: Rows) -> bool:
    return bool(_SHEET_NAME.search(sheet))


def _sheet_merit(is_label: Callable[[str], bool], _name: str, rows: Rows) -> float:
    columns = range(min(int(rows.widths.max()), vocabulary.MOST_COLUMNS))
    return max(_n_named(is_label, rows, column) for column in columns)


def _label_columns(is_label: Callable[[str], bool], resolver: Resolver) -> list[Choice]:
    """Row numbers and ages match integer labels by chance, so a heading such as "id" counts."""
    table = resolver.table
    counts = {x: _n_named(is_label, table.rows, x.index) for x in table.columns}
    fitting = [x for x in table.columns if counts[x] >= max(counts.values()) / 4]
    named = [x for x in fitting if x.says_only("person", "id") or x.words == ("index",)]
    named = [x for x in named if x.holds != "row numbers" or x.words == ("index",)] or named
    fitting = named or [x for x in fitting if x.holds == "labels"] or fitting
    best = [x for x in fitting if counts[x] >= 0.9 * max(map(counts.__getitem__, fitting))]
    if (not named and best[0].index == 0) or not any(counts.values()):
        best = best[:1]
    return [(x.index,) for x in best if x is best[0] or x.sample != best[0].sample]


def table_attributes(table: Table, own: Choice) -> Attributes:
    """The columns beside the labels. Each distinct cell is interpreted once."""
    import pandas as pd

    columns: dict[str, Any] = {}
    for column in map(table.__getitem__, range(table.width)):
        if (column.index,) == own or column.is_corner or column.heading == "Unnamed: 0":
            continue
        if column.name in columns:
            raise InputError(f"Two columns are called {shown(column.name)}. Rename one.")
        codes, cells = pd.factorize(table.rows.column(column.index))
        values = cells
        if cells.dtype == object:
            values = typed_values(list(map(str, cells)), table.rows.separator == ";")
            values = _in_one_spelling(values, np.bincount(codes), column.name, table.notes)
            values = [np.nan if value is None else value for value in values]
        columns[column.name] = pd.Series(values).take(codes).reset_index(drop=True)
    filled = {name: values for name, values in columns.items() if values.notna().any()}
    return Attributes(pd.DataFrame(filled)) if filled else NO_ATTRIBUTES


def _in_one_spelling(values: list[Any], counts: Array, name: str, notes: list[str]) -> list[Any]:
    """A measure for each "nurse" must not miss a "Nurse", so the commonest spelling serves all."""
    usual: dict[str, str] = {}
    respelled = {}
    commonest_first = (values[place] for place in np.argsort(-counts, kind="stable").tolist())
    for text in (value for value in commonest_first if isinstance(value, str)):
        folded = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
        if usual.setdefault(folded, text) != text:
            respelled[text] = usual[folded]
    for text, meant in list(respelled.items())[:3]:
        notes.append(f"Under {shown(name)}, {shown(text)} was read as {shown(meant)}.")
    return [respelled.get(value, value) for value in values]
