"""Node attributes on their way into and out of files: plain lists, with None where missing."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, warn
from ..networks.attributes import NO_ATTRIBUTES, Attributes
from .cells import floats, is_integer, is_missing, is_number

NodeValues: TypeAlias = dict[str, list[Any]]

_NOT_GIVEN = {"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "<NA>"}
_MOST_ATTRIBUTES = 1000


def typed_values(texts: Sequence[str | None], decimal_comma: bool = False) -> list[Any]:
    """Numbers or truth values if all the cells are, and otherwise text. A code like 007 is text."""
    cells = {text for text in texts if text is not None} - _NOT_GIVEN
    given = [text for text in cells if not is_missing(text)]
    meanings: Mapping[str, Any] = {text: text for text in cells}
    if given and all(map(is_integer, given)):
        meanings = {text: int(text) for text in given}
    elif given and all(text.lower() in ("true", "false") for text in given):
        meanings = {text: text.lower() == "true" for text in given}
    elif given and all(is_number(x) and not re.match(r"0[0-9]|[0-9]{16}", x) for x in given):
        try:
            numbers = floats(np.array(given, object), str, decimal_comma or None)
        except InputError:  # 1,234 may be either; as text it cannot be used for the wrong number
            numbers = np.array([np.nan])
        decimals = [x for x, text in zip(numbers, given, strict=False) if "." in text]
        if not np.isnan(numbers).any() and len({*decimals}) == len(decimals):  # unlike 1.1, 1.10
            meanings = dict(zip(given, numbers.tolist(), strict=True))
    return [None if text is None else meanings.get(text) for text in texts]


def declared_values(texts: Sequence[str | None], kind: str) -> list[Any]:
    """Values whose type a GraphML or GEXF file declares."""
    if kind == "string":
        return list(texts)
    if kind == "boolean":
        texts = [{"0": "false", "1": "true"}.get(text or "", text) for text in texts]
    if kind in ("float", "double"):
        try:
            return [float(text) if text else None for text in texts]
        except ValueError:
            pass
    return typed_values(texts)


def by_name(records: Collection[Mapping[Any, Any]]) -> NodeValues:
    """From one mapping for each node. Those that hold lists, such as positions, stay behind."""
    names = [key for key in dict.fromkeys(chain.from_iterable(records)) if isinstance(key, str)]
    columns = {x: [record.get(x) for record in records] for x in names[:_MOST_ATTRIBUTES]}
    return plain_columns(columns)


def without_labels(columns: NodeValues, labels: Array) -> NodeValues:
    """The attributes that do more than repeat the labels, as a name that serves as one does."""
    spelled = list(map(str, labels.tolist())) if columns else []
    return {
        name: values
        for name, values in columns.items()
        if name.lower() not in ("id", "label", "name") or list(map(str, values)) != spelled
    }


def plain_columns(columns: NodeValues) -> NodeValues:
    def is_plain(value: Any) -> bool:
        return isinstance(value, str) or not isinstance(value, Collection)

    return {name: values for name, values in columns.items() if all(map(is_plain, values))}


def attributes_of(columns: NodeValues) -> Attributes:
    columns = {name: x for name, x in columns.items() if any(value is not None for value in x)}
    if not columns:
        return NO_ATTRIBUTES
    import pandas as pd

    filled = {
        name: [np.nan if x is None else x for x in values] for name, values in columns.items()
    }
    return Attributes(pd.DataFrame(filled))


def storable_values(attributes: Attributes) -> NodeValues:
    """The attributes, with any value that is no number, truth value or text turned into text."""
    columns = {}
    for name in attributes.names:
        column = attributes.frame[name]
        values = [
            None if missing else value.item() if isinstance(value, np.generic) else value
            for value, missing in zip(column.tolist(), column.isna(), strict=True)
        ]
        columns[name] = [x if isinstance(x, str | int | float | None) else str(x) for x in values]
        if columns[name] != values:
            warn(f"The attribute {name!r} is written as text, and will be read back so.")
    return columns


def decoded_values(code: bytes, n_nodes: int) -> NodeValues:
    try:
        columns: NodeValues = json.loads(code)
        whole = all(isinstance(x, list) and len(x) == n_nodes for x in columns.values())
    except (ValueError, AttributeError, RecursionError):
        whole = False
    if not whole or plain_columns(columns).keys() != columns.keys():
        raise InputError("Its attributes are damaged. Write the file again.")
    return columns
