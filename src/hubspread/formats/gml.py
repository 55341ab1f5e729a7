"""GML. Unlike networkx's reader, this one takes repeated edges and nodes without labels."""

import html
import re
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..networks.labels import number_labels, positions
from .cells import agreed, check_lengths
from .declared_nodes import distinct_labels, names_or_ids
from .links import Links, record_values, values_table
from .node_values import by_name, typed_values, without_labels

_TOKEN = re.compile(
    r'\s*+(?:#.*+\s*+)*+([^\s\[\]"]++|[\[\]]|"(?:[^"\\]++|\\"(?![ \t]*(?:\]|\n|$))|\\)*+"|"|\Z)'
)
_NO_VALUES = "0", "id", "key", "source", "target"
_ENTITY = re.compile(r"&#?\w{1,10};")


def _lists(tokens: list[str], place: Callable[[int], str]) -> dict[tuple[str, ...], list[Any]]:
    """The graphs, their nodes and their edges. Each maps its keys to tokens, and 0 to its place."""
    found: dict[tuple[str, ...], list[Any]] = {}
    path: tuple[str, ...] = ()
    record: dict[Any, Any] = {0: 0}
    stack, key = list[Any](), ""
    for position, token in enumerate(tokens):
        if token not in '[]"':
            if not key:
                key = token
                continue
            record[key] = agreed(record[key], token) if key in record else token
        elif token == "[" and key and len(stack) < 200:
            stack.append(record)
            record, path = {0: position}, (*path, key.lower())
            found.setdefault(path, []).append(record)
        elif token == "]" and stack and not key:
            record, path = stack.pop(), path[:-1]
        elif token or stack:
            problem = f"{token} is out of place" if token else "the file is truncated"
            raise InputError(f"On {place(position)}, {problem}. Mend the GML, or fetch it again.")
        key = ""
    return found


def _meaning(token: str) -> str:
    if token.startswith('"'):
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    is_padded = token.startswith(("+", "0")) and re.fullmatch(r"\+?[0-9]{1,18}", token)
    return str(int(token)) if is_padded else token  # +1 and 01 are the integer 1


def gml_links(data: bytes, notes: list[str]) -> Links:
    text = data.decode()

    def place(token: int) -> str:
        start = next(islice(_TOKEN.finditer(text), token, None)).start(1)
        return "line " + str(text.count("\n", 0, start) + 1)

    tokens = _TOKEN.findall(text)
    meanings = {token: _meaning(token) for token in set(tokens) if len(token) > 1}
    check_lengths(meanings.values())
    lists = _lists(tokens, place)
    graphs, nodes, edges = (lists.get(("graph", *x), []) for x in ((), ("node",), ("edge",)))
    if len(graphs) != 1:
        raise InputError(f"It holds {len(graphs)} GML graphs. Give a file with exactly one.")
    columns = {key: [*map(meanings.get, own, own)] for key, own in by_name(nodes).items()}
    values = record_values(edges, lambda own: map(meanings.get, own, own))
    ids = np.array(columns.pop("id", [None] * len(nodes)), object)
    if len({*ids} - {None}) < len(nodes):
        raise InputError("A node has no id of its own. Mend the GML.")
    ends = [edge.get(role, "") for role in ("source", "target") for edge in edges]
    codes, named = number_labels(np.array(ends, object))
    found = positions(ids, np.array([meanings.get(x, x) for x in named.tolist()], object))
    sources, targets = found[codes].reshape(2, -1)
    for edge in np.flatnonzero((sources < 0) | (targets < 0))[:1]:
        raise InputError(f"On {place(edges[edge][0])}, an edge's end is no node's id. Mend it.")
    names = columns.get("label", columns.get("name", []))
    labels = names_or_ids(names, distinct_labels(ids.tolist()), notes)
    values = {key: column for key, column in values.items() if key not in _NO_VALUES}
    table = values_table(values, len(edges), lambda edge: place(edges[edge][0]), notes)
    one_way = _meaning(graphs[0].get("directed", "")).lower() in ("1", "true")
    attributes = {key: typed_values(x) for key, x in without_labels(columns, labels).items()}
    return Links(sources, targets, labels, table, one_way, attributes)
