"""GraphML and GEXF. The two formats differ little, so one reader serves both."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from ..base.arrays import Array
from ..base.checks import shown
from ..base.errors import InputError
from ..networks.labels import number_labels
from ..networks.spans import LONGEST_CELL
from .cells import CHANGING, CLASHES, agreed, check_lengths
from .declared_nodes import distinct_labels, names_or_ids
from .label_codes import decoded_labels
from .links import Links, record_values, values_table
from .node_values import NodeValues, by_name, declared_values, without_labels
from .spells import TIME_KEYS, spell_links, written_spells

#: The GraphML node attribute that holds a label which an id cannot spell.
EXACT_LABEL = "hubspread_label_1"


class _Key(NamedTuple):
    title: str
    kind: str = ""
    default: str | None = None


def declared_encoding(data: bytes) -> str | None:
    """What an XML file says of itself, if that is a code page."""
    found = re.match(rb"""(?i)\s*<\?xml[^>]{0,80}encoding=["']((?!utf)[\w.-]+)""", data)
    return found[1].decode() if found else None


def _parse(text: bytes, parser: Any, start: Callable[..., Any]) -> None:
    """Expat reads no namespaces here, which many files get wrong, and expands no entity."""

    def doctype(_name: str, _system: str | None, _public: str | None, internal: bool) -> None:
        if internal:
            raise InputError("Its DOCTYPE has entity declarations, which are not read. Remove it.")

    parser.buffer_text, parser.StartDoctypeDeclHandler = True, doctype
    parser.StartElementHandler = start
    try:
        parser.Parse(re.sub(rb"\A\s+(?=<\?)", b"", text, count=1), True)
    except expat.ExpatError as error:
        raise InputError(f"The XML is truncated or malformed ({error}). Mend it.") from error


def _tree(text: bytes) -> tuple[Element, set[str]]:
    """The root, and the names of all elements and of their attributes."""
    names: dict[str, str] = {}
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8", intern=names)
    parser.EndElementHandler, parser.CharacterDataHandler = builder.end, builder.data
    _parse(text, parser, builder.start)
    root, plain = builder.close(), {name: name.rpartition(":")[2].lower() for name in names if name}
    for element in root.iter() if any(map(str.__ne__, plain, plain.values())) else ():
        element.tag = plain[element.tag]
    if root.tag not in ("graphml", "gexf") or "hyperedge" in names:
        raise InputError("It is XML, but no GraphML or GEXF of links between two nodes each.")
    if len(text) > LONGEST_CELL and (b"<!" in text or _longest_between_tags(text) > LONGEST_CELL):
        check_lengths(x for own in root.iter() for x in (own.text, *own.attrib.values()))
    if (n_graphs := len(root.findall("graph"))) > 1:
        raise InputError(f"It holds {n_graphs} graphs. Save the one you mean on its own.")
    return root, set(names)


def _longest_between_tags(text: bytes) -> int:
    return int(np.diff(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("<"))).max(initial=0))


def _place(text: bytes, root: Element, elements: Sequence[Element], position: int) -> str:
    """The tree knows no lines, so the text is parsed again when a message needs one."""
    parser, lines = expat.ParserCreate("utf-8"), list[int]()
    _parse(text, parser, lambda *_: lines.append(parser.CurrentLineNumber))
    return f"line {lines[list(root.iter()).index(elements[position])]}"


def xml_links(text: bytes, notes: list[str]) -> Links:
    (root, used), edges, one_way = _tree(text), list[Element](), list[bool]()
    for graph in root.iter("graph"):
        own = [x for holder in (graph, *graph.findall("edges")) for x in holder.findall("edge")]
        stated = [graph.get("edgedefault") or graph.get("defaultedgetype", "")] * len(own)
        for key in used & {"directed", "type"}:
            stated = list(map(Element.get, own, repeat(key), stated))
        meanings = {word: word.lower() in ("true", "1", "directed") for word in {*stated}}
        edges += own
        one_way += map(meanings.__getitem__, stated)
    declared = {node.get("id"): node for node in root.iter("node")}
    names = [*declared, *[x.get("source") for x in edges], *[x.get("target") for x in edges]]
    if None in names:
        raise InputError("A node lacks its 'id', or an edge its 'source' or 'target'. Add it.")
    indices, ids = number_labels(np.array(names, object))
    if 0 < len(declared) < len(ids):
        notes.append(f"Links name undeclared nodes, such as {shown(ids[-1])}; they were added.")
    nodes = [*declared.values(), *[Element("node")] * (len(ids) - len(declared))]
    labels, node_values = _nodes(root, nodes, ids.tolist(), notes)
    keys = _keys(root, "edge")
    has_values = keys or "weight" in used or root.tag == "gexf" or any(map(len, edges))
    records = _records(edges, keys, "weight") if has_values else []
    values = record_values(records)
    if root.tag == "gexf" and ("weight" in values or not values):  # 1 is the format's default
        values["weight"] = lambda: np.array([own.get("weight", "1") for own in records], object)
    is_timed = root.tag == "gexf" and not TIME_KEYS.isdisjoint(used)
    counts = {"count": lambda: np.maximum([len(written_spells(edge)) for edge in edges], 1)}
    place = partial(_place, text, root, edges)
    table = values_table((counts if is_timed else {}) | values, len(edges), place, notes)
    sources, targets = indices[len(declared) :].reshape(2, -1)
    links = Links(sources, targets, labels, table, np.array(one_way, bool), node_values)
    if is_timed:
        weights = {name for name, key in keys.items() if key.title == "weight"} | {"weight"}
        zone = next(root.iter("graph"), root).get("timezone")
        links.has_spells = True
        links.by_spell = partial(spell_links, links, values, edges, nodes, weights, zone)
    return links


def _keys(root: Element, scope: str) -> dict[str | None, _Key]:
    """The attributes that the file declares for its nodes or its edges, by id."""
    found = {}
    for key in root.findall("key") + root.findall(f"graph/attributes[@class='{scope}']/attribute"):
        title = key.get("attr.name") or key.get("title") or key.get("id", "")
        if key.tag == "attribute" and "weight" in (key.get("id"), title.lower()):
            title = "weight"  # GEXF's dynamic form of an edge's own weight
        if key.get("for", "all") in (scope, "all"):
            kind, default = key.get("attr.type") or key.get("type", ""), key.findtext("default")
            title = "" if "yfiles.type" in key.attrib else title  # a drawing is no attribute
            found[key.get("id")] = _Key(title, kind, default and default.strip())
    return found


def _records(elements: list[Element], keys: dict[str | None, _Key], own: str) -> list[Any]:
    """Each element's values by title. ``own`` is the one that may also stand in its tag."""
    defaults = {key.title: key.default for key in keys.values() if key.default is not None}
    records = []
    for element in elements:
        if not len(element) and element.get(own) is None:
            records.append(defaults)
            continue
        record, dated = {own: element.attrib[own]} if own in element.attrib else {}, set[str]()
        for entry in element.findall("data") or element.iter("attvalue"):
            name = entry.get("key") or entry.get("for") or entry.get("id")
            title = keys[name].title if name in keys else str(name)
            value = (entry.text or "").strip() if entry.tag == "data" else entry.get("value", "")
            if entry.tag != "data" and not TIME_KEYS.isdisjoint(entry.attrib):
                # A value that changes with time overrides the one in the tag.
                value = agreed(record[title], value, CHANGING) if title in dated else value
                dated.add(title)
            elif title in record:
                value = agreed(record[title], value)
            record[title] = value
        if record.pop("", None) is not None and (drawn := element.findtext("data//nodelabel")):
            record.setdefault("label", drawn.strip())  # as yEd draws it
        records.append(defaults | record if defaults else record)
    return records


def _nodes(
    root: Element, nodes: list[Element], ids: list[str], notes: list[str]
) -> tuple[Array, NodeValues]:
    """The labels and the attributes of the nodes."""
    keys = _keys(root, "node")
    values = by_name(_records(nodes, keys, "label"))
    for title in [title for title, column in values.items() if {*CLASHES} & {*column}]:
        notes.append(f"The nodes' attribute {title!r} has several values, and was not kept.")
        del values[title]
    if all(exact := values.pop(EXACT_LABEL, [None])):
        labels = decoded_labels(f"[{','.join(exact)}]", len(ids))
    else:
        labels = distinct_labels(ids)
        # Ids such as n0 and n1 are a program's own; other GraphML ids are the user's labels.
        names = [values[x] for x in ("label", "name", "Label", "Name", "id") if x in values]
        if names and (root.tag == "gexf" or all(re.fullmatch(r"n\d+(::n\d+)*", x) for x in ids)):
            labels = names_or_ids(names[0], labels, notes)
        values = without_labels(values, labels)
    kinds = {key.title: key.kind for key in keys.values()}
    return labels, {name: declared_values(x, kinds.get(name, "")) for name, x in values.items()}
