"""Networks from other libraries' objects."""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.checks import shown
from ..base.errors import InputError
from ..networks.contacts import Contacts
from ..networks.labels import label_array, number_labels
from ..networks.network import Network, _flat_ends
from .links import Links, Weight, attribute_values, matrix_links
from .node_values import by_name, plain_columns
from .reading import as_asked, checked_directed, checked_weight, read_network
from .tables.frames import frame_links
from .tables.readings import Columns
from .tables.selection import EVERYTHING, Selection


def as_network(obj: Any, *, weight: Weight = None, directed: bool | None = None) -> Network:
    """Turn another library's graph, a table or a file into a `Network`.

    Labels, attributes and isolated nodes are kept. Every verb calls this on its first argument.

    Parameters
    ----------
    obj
        A networkx or igraph graph; a square SciPy or NumPy matrix; a DataFrame of links, or a
        square one with the same labels on both axes; pairs of labels; a path; or a `Network`,
        which can only lose its direction.
    weight
        The attribute or column that holds the weights; True for the obvious one, such as a
        matrix's entries; ``"count"`` for how often a link is listed.
    directed
        True keeps the links' direction and False drops it. By default it is kept if the input
        has one, unless every link has an equal mirror.

    Examples
    --------
    >>> import hubspread as hs
    >>> import networkx
    >>> hs.as_network(networkx.grid_2d_graph(2, 2)).labels[-1]
    (1, 1)
    """
    weight, directed = checked_weight(weight), checked_directed(directed)
    if isinstance(obj, Network):
        return as_asked(obj, weight, directed)
    if isinstance(obj, str | os.PathLike):
        return read_network(obj, weight=weight, directed=directed)
    if isinstance(obj, Contacts):
        raise InputError(
            "network holds timed contacts, but this needs a fixed network; give contacts.merged()."
        )
    links, weight = object_links(obj, weight, None, EVERYTHING)
    return links.network(weight, directed)


def object_links(
    obj: Any, weight: Weight, columns: Columns | None, selection: Selection
) -> tuple[Links, Weight]:
    if columns and not _is_from(obj, "pandas", "DataFrame"):
        raise InputError(f"columns is {shown(columns)}, but only a table has any; leave it out.")
    if _is_from(obj, "networkx", "Graph"):
        links = _networkx_links(obj)
    elif _is_from(obj, "igraph", "Graph"):
        links = _igraph_links(obj)
    elif _is_from(obj, "pandas", "DataFrame"):
        links, weight = frame_links(obj, weight, columns, selection)
    elif _is_from(obj, "pandas", "Series") and obj.index.nlevels > 1:
        frame = obj.to_frame("value" if obj.name is None else obj.name)
        links, weight = frame_links(frame, weight, None, selection)
    elif _is_from(obj, "scipy.sparse", "sparray") or _is_from(obj, "scipy.sparse", "spmatrix"):
        links = matrix_links(obj, None)
    elif isinstance(obj, np.ndarray | list | tuple):
        links = _array_links(obj)
    else:
        sample = " Draw one with its .sample(seed=...)." if hasattr(obj, "sample") else ""
        raise InputError(
            f"network is {shown(obj)}; give a Network, a path, a networkx or igraph graph, a "
            f"SciPy matrix, a DataFrame or a list of pairs.{sample}"
        )
    return links, weight


def _is_from(obj: Any, module: str, name: str) -> bool:
    """Imports nothing: an object's library is loaded already."""
    return isinstance(obj, getattr(sys.modules.get(module), name, ()))


def _graph_links(ends: Array, labels: Array, one_way: bool | None) -> Links:
    def place(link: int) -> str:
        return (
            f"the link from {shown(labels[ends[2 * link]])} to {shown(labels[ends[2 * link + 1]])}"
        )

    return Links(ends[0::2], ends[1::2], len(labels), labels, place, one_way=one_way)


def _networkx_links(graph: Any) -> Links:
    index = {node: position for position, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = np.array([index[node] for edge in edges for node in edge[:2]], np.int64)
    links = _graph_links(ends, label_array(index), graph.is_directed())
    links.values = attribute_values([edge[2] for edge in edges])
    links.node_values = by_name(graph.nodes.values())
    return links


def _igraph_links(graph: Any) -> Links:
    labels = np.arange(graph.vcount())
    notes: list[str] = []
    columns = {name: graph.vs[name] for name in graph.vs.attributes()}
    for attribute in ("_nx_name", "name"):
        if attribute in graph.vs.attributes():
            names = label_array(graph.vs[attribute])
            if all(name is not None for name in names) and len(number_labels(names)[1]) == len(
                names
            ):
                labels, notes = names, []
                del columns[attribute]
                break
            notes = ["Some nodes share a name or have none, so their indices serve as labels."]
    ends = np.array(graph.get_edgelist(), np.int64).ravel()
    links = _graph_links(ends, labels, graph.is_directed())

    def collect(name: str) -> Array:
        return np.fromiter(graph.es[name], object, graph.ecount())

    values: dict[str, Callable[[], Array]] = {
        name: partial(collect, name) for name in graph.es.attributes()
    }
    links.values, links.notes, links.node_values = values, notes, plain_columns(columns)
    return links


def _array_links(pairs: Any) -> Links:
    if isinstance(pairs, np.ndarray) and pairs.shape[1:] != (2,):
        return matrix_links(pairs, None)
    if isinstance(pairs, np.ndarray) and len(pairs) == 2 and pairs.dtype.kind in "biuf":
        raise InputError(
            "network is a 2 by 2 array, which may be a matrix or two links; give "
            "scipy.sparse.csr_array(array) or Network.from_edges(array)."
        )
    indices, labels = number_labels(_flat_ends(pairs))
    return _graph_links(indices, labels, None)
