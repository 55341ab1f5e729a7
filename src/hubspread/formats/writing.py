"""Writing a network to a file."""

import gzip
import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ..base.arrays import Array
from ..base.checks import shown
from ..base.errors import InputError, warn
from ..base.files import PathLike, replacing
from ..base.spelling import option
from ..base.text import CONTROL, spreadsheet_safe
from ..networks.labels import label_array, number_names
from ..networks.network import Network
from ..networks.weekdays import weekdays_text
from .binary import write_binary
from .cells import typed_labels
from .convert import as_network
from .label_codes import storable_labels
from .node_values import storable_values
from .paths import checked_path
from .tables.link_layers import DAYS_HEADING
from .tables.node_cells import may_be_misread
from .unpacking import COMPRESSIONS
from .xml_graphs import EXACT_LABEL

_SEPARATORS = {".csv": ",", ".tsv": "\t"} | dict.fromkeys(
    (".txt", ".edges", ".edgelist", ".el", ".dat", ""), " "
)
_CHUNK = 100_000
_UNWRITABLE = re.compile(r"[\x00-\x08\x0a-\x1f\ud800-\udfff\ufffe\uffff]")
_GRAPHML_TYPES: dict[frozenset[type], str] = {
    frozenset({bool}): "boolean",
    frozenset({int}): "long",
    frozenset({float}): "double",
    frozenset({int, float}): "double",
}
_LAYER_HEADINGS = ["layer", DAYS_HEADING]
_BETTER = "Write .graphml or .npz instead."


def write_network(network: Any, path: PathLike) -> None:
    """Write a network in the format that the file's name ends with.

    If writing fails, an older file of that name stays whole.

    Parameters
    ----------
    network
        A `Network`, or anything `as_network` takes.
    path
        ``.npz`` is the fast binary form and ``.graphml`` is GraphML; both keep labels, their
        order, attributes, weights, layers, direction and isolated nodes. ``.csv``, ``.tsv``,
        ``.txt``, ``.edges`` and ``.edgelist`` are edge lists, which warn of what they lose. Add
        ``.gz``, ``.bz2`` or ``.xz`` to compress.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import hubspread as hs
    >>> network = hs.Network.from_edges([("a", "b")], nodes="abc")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "network.npz")
    ...     hs.write_network(network, path)
    ...     hs.read_network(path) == network
    True
    """
    ending, compression = output_format(path)
    network = as_network(network)
    with replacing(checked_path(path)) as draft, ExitStack() as stack:
        stream: Any = stack.enter_context(draft.open("wb"))
        if compression == ".gz":
            # Without a name or a time, one network always gives the same bytes.
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        elif compression:
            stream = stack.enter_context(COMPRESSIONS[compression][1](stream, "wb"))
        if ending == ".npz":
            write_binary(network, stream)
            return
        pieces = _graphml(network) if ending == ".graphml" else _edge_list(network, ending)
        for piece in pieces:
            stream.write(piece.encode())


def output_format(path: PathLike) -> tuple[str, str]:
    """The endings that name the format and the compression; an error if they name none."""
    name = Path(checked_path(path).name.lower())
    compression = name.suffix if name.suffix in COMPRESSIONS else ""
    ending = (Path(name.stem) if compression else name).suffix
    if ending not in (*_SEPARATORS, ".graphml", ".npz") or (compression and ending == ".npz"):
        raise InputError(
            f"path is {str(path)!r}, which names no format that can be written; end it with .npz, "
            ".graphml, .csv, .tsv, .txt or .edges, and all but the first with .gz if you like."
        )
    return ending, compression


def _lines(template: str, names: Array, *links: Array) -> Iterator[str]:
    """One line for each link, from the names of its ends and its weight, if it has one."""
    sources, targets, weights = links
    for begin in range(0, len(sources), _CHUNK):
        part = slice(begin, begin + _CHUNK)
        fields = [names[sources[part]], names[targets[part]], *[weights[part]] * bool(len(weights))]
        yield "".join(map(template.format, *(field.tolist() for field in fields)))


def _by_layer(network: Network) -> list[tuple[list[str], Network]]:
    """Each layer's name and days, and its links. Without layers, no texts and all the links."""
    if network._layers is None:
        return [([], network)]
    layers = zip(network._split().items(), network._layers.weekdays, strict=True)
    return [([name, weekdays_text(weekdays)], part) for (name, part), weekdays in layers]


def _literal(text: str) -> str:
    """A text as a part of a template."""
    return text.replace("{", "{{").replace("}", "}}")


def _edge_list(network: Network, ending: str) -> Iterator[str]:
    separator = _SEPARATORS[ending]
    sources, targets, _ = network._links()
    if not len(sources):
        raise InputError(f"An edge list cannot hold a network without links. {_BETTER}")
    linked = np.zeros(network.n_nodes, bool)
    linked[sources] = linked[targets] = True
    names = network.labels
    if names.dtype == object:
        names = names.copy()
        names[linked] = _cells(names[linked].tolist(), separator)
    for label in may_be_misread(network.labels[linked])[:1]:
        warn(
            f"In an edge list, {shown(label)} may be taken for no node. Read it with "
            f"{option('nobody', ())}, or write .graphml or .npz instead."
        )
    if not linked.all():
        warn(f"An edge list loses isolated nodes, here {(~linked).sum():,}. {_BETTER}")
    if network._attributes.names:
        warn(f"An edge list loses the nodes' attributes. {_BETTER}")
    header = ["source", "target", "weight"][: 2 + network._weighted]
    if separator == " ":
        yield "# Directed\n" * network.directed + "# "
    cells = ["{}"] * len(header)
    if network.directed and separator != " ":  # as Gephi marks direction
        header, cells = [*header, "type"], [*cells, "Directed"]
    yield separator.join(header + _LAYER_HEADINGS * bool(network.layers)) + "\n"
    for texts, part in _by_layer(network):
        template = separator.join([*cells, *map(_literal, _quoted(texts, separator))]) + "\n"
        links = part._links()
        yield from _lines(template, names, *(_as_met(*links) if names.dtype == object else links))


def _as_met(sources: Array, targets: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Text labels are numbered as first met. In this order they are met in turn, if in any."""
    order = np.lexsort((-np.minimum(sources, targets).astype(int), np.maximum(sources, targets)))
    return sources[order], targets[order], weights[order] if len(weights) else weights


def _cells(labels: list[Any], separator: str) -> list[str]:
    texts = [str(label) for label in labels]
    for text in texts:
        if not text or _UNWRITABLE.search(text) or CONTROL.search(text):
            raise InputError(f"An edge list cannot hold the label {shown(text)}. {_BETTER}")
    read_back = typed_labels([unicodedata.normalize("NFC", text) for text in texts]).tolist()
    if len(number_names(label_array(read_back))[1]) < len(labels):
        raise InputError(f"In an edge list, two labels would be spelled the same. {_BETTER}")
    for old, new in zip(labels, read_back, strict=True):
        if type(old) is not type(new) or old != new:
            warn(f"From an edge list, {shown(old)} will be read back as {shown(new)}. {_BETTER}")
            break
    return _quoted(texts, separator)


def _quoted(texts: list[str], separator: str) -> list[str]:
    if separator != " ":
        texts = [spreadsheet_safe(text) for text in texts]
    plain = re.compile(r"(?i)(?!.*(source|target))[\w.-]+")
    return [
        text if plain.fullmatch(text) else '"' + text.replace('"', '""') + '"' for text in texts
    ]


def _graphml_columns(network: Network) -> dict[str, tuple[str, list[str | None]]]:
    """Each attribute's GraphML type, and its values as XML text."""
    columns = {}
    for name, values in storable_values(network._attributes).items():
        kinds = frozenset(type(value) for value in values if value is not None)
        kind = _GRAPHML_TYPES.get(kinds, "string")
        if kind == "string" and kinds - {str}:
            warn(f"In GraphML, all values of the attribute {name!r} become text. Write .npz.")
        texts = [
            x if x is None else str(x).lower() if kind == "boolean" else str(x) for x in values
        ]
        for text in filter(_UNWRITABLE.search, [name, *(x.replace("\n", "") for x in texts if x)]):
            raise InputError(f"GraphML cannot hold the text {shown(text)}. Write .npz instead.")
        columns[name] = kind, [text and escape(text) for text in texts]
    return columns


def _graphml(network: Network) -> Iterator[str]:
    names, columns = network.labels, _graphml_columns(network)
    if names.dtype == object:
        labels = storable_labels(names)
        texts = [str(label) for label in labels]
        usable = len(set(texts)) == len(texts) and not any(map(_UNWRITABLE.search, texts))
        usable &= unicodedata.is_normalized("NFC", "\0".join(texts))  # a reader composes accents
        plain = typed_labels(texts).tolist() == labels and set(map(type, labels)) == {str}
        # Where the ids are n0, n1, ..., a reader would take an attribute "name" for the labels.
        if not (usable and plain) or (columns and re.match("n[0-9]", texts[0])):
            columns[EXACT_LABEL] = "string", [escape(json.dumps(label)) for label in labels]
        ids = texts if usable else [f"n{node}" for node in range(len(texts))]
        names = np.array([quoteattr(name) for name in ids], object)
    quote = "" if names.dtype == object else '"'
    name = f"{quote}{{}}{quote}"
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    if network._weighted:
        yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'
    for title in _LAYER_HEADINGS if network.layers else ():
        yield f'<key id="{title}" for="edge" attr.name="{title}" attr.type="string"/>\n'
    for key, (title, (kind, _)) in enumerate(columns.items()):
        yield f'<key id="d{key}" for="node" attr.name={quoteattr(title)} attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"directed" if network.directed else "undirected"}">\n'
    if columns:
        for node, *cells in zip(names.tolist(), *(x for _, x in columns.values()), strict=True):
            data = (f'<data key="d{k}">{x}</data>' for k, x in enumerate(cells) if x is not None)
            yield f"<node id={name.format(node)}>{''.join(data)}</node>\n"
    else:
        yield from map(f"<node id={name}/>\n".format, names.tolist())
    for texts, part in _by_layer(network):
        values = {"weight": "{}"} if network._weighted else {}
        values |= zip(_LAYER_HEADINGS, (_literal(escape(text)) for text in texts), strict=False)
        inner = "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())
        rest = f">{inner}</edge>" if inner else "/>"
        yield from _lines(f"<edge source={name} target={name}{rest}\n", names, *part._links())
    yield "</graph>\n</graphml>\n"
