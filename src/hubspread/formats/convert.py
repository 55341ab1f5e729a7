"""Networks from other libraries' objects."""

import os
import sys
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.limits import require_index_range
from ..networks.contacts import Contacts
from ..networks.edges import flat_ends
from ..networks.labels import label_array, number_names
from ..networks.network import Network
from .links import Links, Values, entry_links, record_values, values_table
from .node_values import by_name, plain_columns
from .reading import Columns, as_asked, built, checked_directed, read_network
from .tables import vocabulary
from .tables.edge_lists import table_links
from .tables.link_layers import LAYER
from .tables.link_roles import NODES, Request, Weight
from .tables.matrices import checked_entries, frame_matrix
from .tables.node_cells import WITHIN
from .tables.opening import as_pandas, frame_table


def as_network(
    obj: Any,
    *,
    weight: Weight = None,
    directed: bool | None = None,
    columns: Columns = None,
    nobody: Any = None,
    within: Columns = None,
    layer: str | int | bool | None = None,
) -> Network:
    """Turn another library's graph, a table or a file into a `Network`.

    Labels, attributes and isolated nodes are kept. Every verb calls this on its first argument.

    Parameters
    ----------
    obj
        A networkx or igraph graph; a square SciPy or NumPy matrix; a pandas or polars DataFrame of
        links, or a
        square one with the same labels on both axes; pairs of labels; a path; or a `Network`,
        which can only lose its direction.
    weight
        The attribute or column that holds the weights; True for the obvious one, such as a
        matrix's entries; ``"count"`` for how often a link is listed.
    directed
        True keeps the links' direction and False drops it. By default it is kept if the input
        has one, unless every link has an equal mirror.
    columns, nobody, within
        For a table, as in `read_network`.
    layer
        The attribute or column that names each link's layer, as in `read_network`.

    Examples
    --------
    >>> import hubspread as hs
    >>> import networkx
    >>> hs.as_network(networkx.grid_2d_graph(2, 2)).labels[-1]
    (1, 1)
    """
    if isinstance(obj, str | os.PathLike):
        options: dict[str, Any] = {"columns": columns, "nobody": nobody, "within": within}
        return read_network(obj, weight=weight, directed=directed, layer=layer, **options)
    request = Request.of({NODES: columns, WITHIN: within, LAYER: layer}, weight, nobody=nobody)
    directed = checked_directed(directed)
    if type(weight) is int and weight in getattr(obj, "columns", ()):  # a name, not a position
        request = replace(request, weight=list(obj.columns).index(weight) + 1)
    if isinstance(obj, Network):
        return as_asked(obj, request, directed)
    if isinstance(obj, Contacts):
        raise InputError(
            "network holds timed contacts, but this needs a fixed network; give contacts.merged()."
        )
    return built(object_links(obj, request), request, directed)


def object_links(obj: Any, request: Request) -> Links:
    if _is_from(obj := as_pandas(obj), "networkx", "Graph"):
        return _networkx_links(obj)
    if _is_from(obj, "igraph", "Graph"):
        return _igraph_links(obj)
    if _is_from(obj, "pandas", "DataFrame"):
        return _frame_links(obj, request)
    if _is_from(obj, "pandas", "Series") and obj.index.nlevels > 1:
        return _frame_links(obj.to_frame("value" if obj.name is None else obj.name), request)
    is_sparse = any(_is_from(obj, "scipy.sparse", name) for name in ("sparray", "spmatrix"))
    if is_sparse or (isinstance(obj, np.ndarray) and obj.shape[1:] != (2,)):
        return _matrix_links(obj)
    if isinstance(obj, np.ndarray) and len(obj) == 2 and obj.dtype.kind in "biuf":
        raise InputError(
            "network is a 2 by 2 array, which may be a matrix or two links; give "
            "scipy.sparse.csr_array(array) or Network.from_edges(array)."
        )
    if isinstance(obj, np.ndarray | list | tuple):
        return _graph_links(*number_names(flat_ends(obj)), None, {})
    raise ArgumentError(
        "network",
        f"is {shown(obj)}; give a Network, a path, a networkx or igraph graph, a SciPy matrix, a "
        "DataFrame or a list of pairs."
        + " Draw one with its .sample(seed=...)."
        * hasattr(obj, "sample"),
    )


def _is_from(obj: Any, module: str, name: str) -> bool:
    """Imports nothing: an object's library is loaded already."""
    return isinstance(obj, getattr(sys.modules.get(module), name, ()))


def _graph_links(ends: Array, labels: Array, one_way: bool | None, values: Values) -> Links:
    def place(link: int) -> str:
        return "the link from {} to {}".format(*map(shown, labels[ends[2 * link : 2 * link + 2]]))

    table = values_table(values, len(ends) // 2, place, [])
    return Links(ends[0::2], ends[1::2], labels, table, one_way)


def _networkx_links(graph: Any) -> Links:
    index = {node: position for position, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = np.array([index[node] for edge in edges for node in edge[:2]], np.int64)
    values = record_values([edge[2] for edge in edges])
    links = _graph_links(ends, label_array(index), graph.is_directed(), values)
    links.node_values = by_name(graph.nodes.values())
    return links


def _igraph_links(graph: Any) -> Links:
    columns = {name: graph.vs[name] for name in graph.vs.attributes()}
    n_distinct = {name: len({*columns.get(name, ())} - {None}) for name in ("_nx_name", "name")}
    named = [name for name, count in n_distinct.items() if count == graph.vcount()]
    labels = label_array(columns.pop(named[0], ())) if named else np.arange(graph.vcount())
    ends = np.array(graph.get_edgelist(), np.int64).ravel()
    collect = partial(np.fromiter, dtype=object)
    values = {str(name): partial(collect, graph.es[name]) for name in graph.es.attributes()}
    links = _graph_links(ends, labels, graph.is_directed(), values)
    links.node_values = plain_columns(columns)
    if "name" in columns and not named:
        links.notes.append("Some nodes share a name or have none, so indices serve as labels.")
    return links


def _matrix_links(matrix: Any) -> Links:
    from scipy.sparse import csr_array

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"network is a matrix of shape {matrix.shape} and type {matrix.dtype}; give a square "
            "one of real numbers, or two columns of labels."
        )
    require_index_range(matrix.shape[0], 0, "Use a part of it.")
    matrix = csr_array(matrix.astype(np.float64, copy=False))
    entries = (matrix if matrix.has_canonical_format else matrix.tocoo().tocsr()).tocoo(copy=False)

    def place(entry: int) -> str:
        return f"row {entries.row[entry]}, column {entries.col[entry]} (counted from 0)"

    for gap in np.flatnonzero(np.isnan(entries.data))[:1]:
        raise InputError(f"On {place(gap)}, the matrix is NaN; give 0 for no link.")
    labels = np.arange(matrix.shape[0])
    links = entry_links(entries.row, entries.col, entries.data, labels, place, [])
    links.one_way = True  # even if triangular, as the matrix of a sorted acyclic graph is
    return links


def _frame_links(frame: Any, request: Request) -> Links:
    """An index that may hold nodes or times joins the columns, after the last."""
    if not request.timed and not request.named.get(NODES) and (links := frame_matrix(frame)):
        return checked_entries(links, request.weight)
    index, width = frame.index, frame.shape[1]
    headings = [vocabulary.words(str(name)) for name in frame.columns]
    naming = [c for c, own in enumerate(headings) if vocabulary.says(own, "infector", "contact")]
    # A line list or survey without a column for its own people has them in the index.
    is_listed = naming and not any(vocabulary.says_only(x, "person", "id") for x in headings)
    is_listed = is_listed and frame.iloc[:, naming[0]].dropna().isin(index).all() and 0 not in index
    is_named = any(name not in (None, *frame.columns) for name in index.names)
    if is_listed or is_named or width < 2 or index.nlevels > 1 or index.dtype.kind in "mM":
        unnamed = "time" if index.dtype.kind in "mM" else "id" * (index.nlevels == 1)
        frame = frame.rename_axis([name or unnamed for name in index.names])
        frame = frame.reset_index(allow_duplicates=True)
        frame = frame.iloc[:, np.roll(range(frame.shape[1]), -index.nlevels * (frame.shape[1] > 2))]
    table = frame_table(frame, as_text=False)
    is_paired = is_named and [x.holds for x in table.columns[width:]] == ["labels", "labels"]
    if is_paired and not request.named.get(NODES) and not vocabulary.named_ends(table.headings):
        request = replace(request, named={**request.named, NODES: (width + 1, width + 2)})
    return table_links(table, request)
