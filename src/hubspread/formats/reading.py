"""Reading a network from a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.files import PathLike
from ..base.spelling import option
from ..networks.network import Network
from .binary import read_binary
from .detection import checked_format, source_links
from .links import Links, values_table
from .paths import checked_path, reading
from .tables.link_layers import LAYER, row_layers
from .tables.link_roles import NODES, Request, Weight, time_column
from .tables.node_cells import WITHIN
from .tables.node_tables import with_nodes
from .tables.weights import weighted
from .unpacking import unpack

Columns: TypeAlias = Sequence[str | int] | str | int | None


def read_network(
    path: PathLike,
    *,
    format: str | None = None,
    columns: Columns = None,
    weight: Weight = None,
    directed: bool | None = None,
    nodes: Any = None,
    where: str | Sequence[str] | None = None,
    encoding: str | None = None,
    nobody: Any = None,
    within: Columns = None,
    node_column: Columns = None,
    layer: str | int | bool | None = None,
) -> Network:
    """Read a network from a file, or say why it cannot be read.

    The format is found from the content, also inside gz, bz2, xz, zip and tar. The network's
    ``notes`` say what was decided, and what the file has that was not used.

    Parameters
    ----------
    path
        An edge list, contact list, adjacency matrix or list, workbook, or a Parquet, Matrix
        Market, GraphML, GEXF, GML, Pajek, METIS, UCINET DL, SIF, EpiHiper or FAVITES file, or
        one from `write_network`. A table may also be a line list, a survey of all pairs or a
        list of nominations.
    format
        One of ``"edgelist"``, ``"adjlist"``, ``"matrix"``, ``"graphml"``, ``"gexf"``, ``"gml"``,
        ``"pajek"``, ``"mtx"``, ``"metis"``, ``"dl"``, ``"sif"``, ``"favites"``, ``"excel"``,
        ``"parquet"`` and ``"binary"``, where the content does not tell. ``"excel:NAME"``,
        ``"pajek:NAME"`` and ``"dl:NAME"`` choose a sheet or one of several networks.
    columns
        The two columns of a table that hold the nodes, by name or by position counted from 1:
        ``("id1", "id2")``, ``(2, 3)`` or ``"2,3"``. With more than two, the first is linked to
        each of the others.
    weight
        The name or position of the weights; True for the obvious ones; ``"count"`` for the
        number of contacts. By default links have no weights. False also says that every row of
        a table is a link.
    directed
        True keeps the links' direction and False drops it. By default it is kept if the file
        declares one, unless every link has an equal mirror.
    nodes
        The nodes' attributes: a text table or a workbook with a row for each node, with or
        without a header, or a DataFrame indexed by label. See `Network.with_attributes`.
    where
        Conditions that a row must meet, such as ``"distance <= 4"``, ``"column 4 <= 4"`` or
        ``"place in (ward, office) and time < 12:00"``. They are parsed, never run as code.
    encoding
        That of text files which are not Unicode, such as ``"cp1252"``.
    nobody
        Labels that stand for no node, such as ``0`` or ``("community", 999)``. With ``()``, every
        label is a node, even ``NA``.
    within
        The column of the households or other groups within which people are numbered, or one for
        each end. False says that a number means the same person everywhere.
    node_column
        The column of the labels in the file of ``nodes``, or a group's and a number's.
    layer
        The column or attribute that names each link's layer, such as home or school; True for the
        obvious one. A pair's weights in several layers add up. A file from `write_network` keeps
        its layers unless this is False.

    Returns
    -------
    Network
        Its labels are integers if all are written as such, and otherwise text.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import hubspread as hs
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "contacts.csv")
    ...     _ = path.write_text("time,id1,id2\\n20,Ann,Bo\\n40,Bo,Ann\\n40,Bo,Cy\\n")
    ...     hs.read_network(path, weight="count").weights
    array([2., 1.])
    """
    checked_path(path)
    checked_format(format)
    named = {NODES: columns, WITHIN: within, LAYER: layer}
    request = Request.of(named, weight, where, nobody=nobody, encoding=encoding)
    directed = checked_directed(directed)
    with reading(path):
        source = unpack(checked_path(path))
        if "binary" in (format, source.container):
            network = _stored(read_binary(source.data), request, directed)
        else:
            links = source_links(source, format, request)
            del source
            network = built(links, request, directed)
    return with_nodes(network, nodes, node_column, request.encoding)


def selected(links: Links, request: Request) -> Links:
    """The wanted links of an input that is no table of links. Its nodes all stay."""
    if links.ends:
        return links
    request.refuse_table_options()
    links = links.by_spell() if request.timed and links.by_spell else links
    return links.part(request.where.kept(links.table)) if request.where else links


def built(listed: Links, request: Request, directed: bool | None) -> Network:
    links, weights, resolver = weighted(selected(listed, request), request)
    times: Any = np.arange(len(links.sources)) if links.has_spells else None
    if (column := time_column(resolver)) and len(links.sources):
        times = np.zeros(len(links.sources), bool)  # without weights, only their presence counts
        times = times if weights is None else links.table.rows.coded((column.index,))[0][:, 0]
    layers = row_layers(resolver)
    del resolver, column
    release(listed, links)
    if layers:
        return links.layered_network(layers, weights, times, directed)
    return links.network(weights, times, directed)


def release(*each: Links) -> None:
    """Let go of the file's text, which need not stay in memory while the network is built."""
    for links in each:
        links.table, links.whole = values_table({}, 0, links.table.rows.place, links.notes), None


def checked_directed(directed: object) -> bool | None:
    if directed is None:
        return None
    if not isinstance(directed, bool | np.bool_):
        raise ArgumentError("directed", f"is {shown(directed)}; give True or False.")
    return bool(directed)


def as_asked(network: Network, request: Request, directed: bool | None) -> Network:
    """A network that is already built. It can lose its direction, but gain nothing."""
    request.refuse_table_options()
    remedy = "Leave it out, or give it when reading the original data."
    if request.weight and not (network._weighted and request.weight in (True, "weight")):
        problem = f"is {shown(request.weight)}, but this Network has no such weights."
        raise ArgumentError("weight", f"{problem} {remedy}")
    if (layer := request.named.get(LAYER)) and not (network.layers and layer in (True, ("layer",))):
        raise ArgumentError("layer", f"is given, but this Network has no such column. {remedy}")
    if layer is False:
        network = replace(network, _layers=None)
    if directed and not network.directed:
        raise ArgumentError("directed", f"is True, but this Network is undirected. {remedy}")
    if directed is None or directed == network.directed:
        return network
    table = values_table({}, 0, str, [*network.notes])

    def without_direction(part: Network) -> Network:
        sources, targets, weights = part._links()
        links = Links(sources, targets, network.labels, table, one_way=True)
        return links.network(weights if part._weighted else None, None, directed=False)

    undirected = network._map_layers(without_direction)
    notes = tuple(dict.fromkeys(table.notes))
    return replace(undirected, notes=notes, _attributes=network._attributes)


def _stored(network: Network, request: Request, directed: bool | None) -> Network:
    if request.where:
        raise InputError(
            f"A stored network has no rows to choose from. Give {option('where')} when reading "
            "the original data."
        )
    network = as_asked(network, request, directed)
    kept = ["weights"] * network._weighted + ["direction"] * network.directed
    kept += ["layers"] * bool(network.layers)
    notes = (f"The network was stored with its {' and '.join(kept)}, in use here too.",)
    return replace(network, notes=network.notes + (notes if kept else ()))
