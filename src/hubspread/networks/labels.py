"""Node labels: turning them into indices and back."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import count, repeat
from typing import Any

import numpy as np

from ..base.arrays import Array, Integers
from ..base.checks import shown
from ..base.errors import InputError
from .sorting import rank
from .spans import number_texts

_MANY = 50_000  # names, from which on the compiled numbering beats a dict


def label_array(labels: Iterable[Any]) -> Array:
    """A flat array: int64 if every label is such an integer, otherwise the objects themselves."""
    if isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind == "i":
        return labels.astype(np.int64)
    items = (
        labels.tolist()
        if isinstance(labels, np.ndarray) and labels.dtype.kind in "OU"
        else list(labels)
    )
    kinds = set(map(type, items))
    if any(issubclass(kind, np.number | np.str_) for kind in kinds):
        items = [item.item() if isinstance(item, np.number | np.str_) else item for item in items]
        kinds = set(map(type, items))
    if kinds <= {int}:
        with suppress(OverflowError):
            return np.array(items, np.int64)
    return np.fromiter(items, object, len(items))


def label_bytes(labels: Array) -> bytes | memoryview:
    """What a fingerprint takes from the labels."""
    return repr(labels.tolist()).encode() if labels.dtype == object else labels.data


def label_list(nodes: Any, argument: str) -> list[Any]:
    """A user's collection of labels. Looping over a table or a mask would give other nodes."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise InputError(f"{argument} is {shown(nodes)}; give a list of node labels.")
    refuse_table(nodes, argument)
    if isinstance(nodes, Mapping) and _only_flags(nodes.values()) and not all(nodes.values()):
        raise InputError(f"{argument} maps nodes to yes or no; list only the labels that you mean.")
    if isinstance(nodes, set | frozenset):
        nodes = sorted(nodes, key=repr)  # a set's order depends on PYTHONHASHSEED
    elif hasattr(nodes, "__array__"):
        nodes = np.asarray(nodes).tolist()
    return [label.item() if isinstance(label, np.generic) else label for label in nodes]


def refuse_table(nodes: Any, argument: str) -> None:
    if len(shape := getattr(nodes, "shape", ())) > 1:
        raise InputError(
            f"{argument} is a table of shape {shape}; give a flat list of labels, such as one of "
            "its columns or its index."
        )


def _only_flags(values: Iterable[Any]) -> bool:
    return all(isinstance(value, int | float | np.generic) and value in (0, 1) for value in values)


def number_labels(ends: Array) -> tuple[Array, Array]:
    """Each entry's index, and the distinct labels: integers sorted, others as first met."""
    if ends.dtype != object:
        if len(ends) and ends.min() >= 0 and ends.max() < min(4 * len(ends), 2**32):
            return rank(ends.astype(np.uint32))
        labels, indices = np.unique(ends, return_inverse=True)
        return indices, labels
    items = ends.tolist()
    if len(items) > _MANY and (codes := number_texts(items)) is not None:
        is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
        return codes, ends[is_first]
    seen: dict[Any, int] = {}
    try:  # each entry gets the position at which its label is first met
        firsts = np.fromiter(map(seen.setdefault, items, count()), np.int64, len(ends))
    except TypeError as error:
        raise InputError(f"A node label is an {error}; use numbers, text or tuples.") from error
    for label in () if set(map(type, seen)) == {str} else seen:
        if label is None or (isinstance(label, float) and np.isnan(label)):
            raise InputError(f"A node label is missing ({label}); drop that row or name the node.")
    indices = np.cumsum(firsts == np.arange(len(ends))) - 1
    return indices[firsts], np.fromiter(seen, object, len(seen))


def number_names(ends: Array) -> tuple[Array, Array]:
    """As `number_labels`, but names are one if only their accents or spaces are encoded apart."""
    indices, labels = number_labels(ends)
    texts = [x for x in labels.tolist() if isinstance(x, str)] if labels.dtype == object else []
    if (joined := "\0".join(texts)) == _composed(joined):
        return indices, labels
    merged = number_labels(label_array(map(_composed, labels)))[0]
    return merged[indices], labels[np.unique(merged, return_index=True)[1]]


def _composed(label: Any) -> Any:
    return unicodedata.normalize("NFC", label).replace("\xa0", " ") if type(label) is str else label


def positions(labels: Array, wanted: Array) -> Integers:
    """The index of each wanted label among ``labels``, or -1."""
    if labels.dtype != object and wanted.dtype != object and len(labels):
        order = np.argsort(labels, kind="stable")
        found = order[np.searchsorted(labels, wanted, sorter=order).clip(max=len(labels) - 1)]
        return np.where(labels[found] == wanted, found, -1)
    index = {label: position for position, label in enumerate(labels.tolist())}
    try:
        found = np.fromiter(map(index.get, wanted.tolist(), repeat(-1)), np.int64, len(wanted))
    except TypeError as error:
        raise InputError(f"A node label is an {error}; use numbers, text or tuples.") from error
    if (missing := found < 0).any():  # perhaps with their accents composed in another way
        index = {_composed(label): position for label, position in index.items()}
        found[missing] = [index.get(_composed(label), -1) for label in wanted[missing].tolist()]
    return found


def positions_either_spelling(labels: Array, wanted: Array) -> Integers:
    """As `positions`, but where only the other spelling exists, 7 and "7" both match."""
    found = positions(labels, wanted)
    if (missing := found < 0).any():
        found[missing] = positions(labels, label_array(map(respelled, wanted[missing].tolist())))
    return found


def find_labels(labels: Array, wanted: Sequence[Any], argument: str) -> Integers:
    """Indices of a user's labels, in either spelling."""
    # Python takes True for 1 and False for 0, so a mask would name the nodes 0 and 1.
    booleans = any(isinstance(label, bool) for label in wanted) and bool not in map(type, labels)
    if booleans or (len(wanted) == len(labels) > 2 and _only_flags(wanted)):
        raise InputError(
            f"{argument} is {shown(wanted)}, which is a mask; list the labels themselves, "
            "as in network.labels[mask]."
        )
    found = positions_either_spelling(labels, label_array(wanted))
    if (found < 0).any():
        examples = ", ".join(map(shown, labels[:3]))
        raise InputError(
            f"{argument} names {shown(wanted[int(np.argmin(found))])}, which is not a node of "
            f"this network; give one of its labels, such as {examples}."
        )
    return found


def respelled(label: Any) -> Any:
    if isinstance(label, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,18}", label):
        return int(label)
    return str(label) if isinstance(label, int | np.integer) else label
