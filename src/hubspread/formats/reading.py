"""Reading a network from a file: finding its format, and calling that reader."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from ..base import checks
from ..base.errors import InputError
from ..base.files import PathLike
from ..base.spelling import option
from ..networks.network import Network
from .binary import read_binary
from .decoding import plain_text
from .gml import gml_links
from .line_formats import favites_links, may_be_sif, sif_links
from .links import Links, Weight
from .matrix_market import has_size_line, lacks_size_line, matrix_market_links
from .metis import may_be_metis, metis_links
from .pajek import pajek_links
from .paths import checked_path, reading
from .tables import counts, layout, sheets
from .tables.conditions import Conditions
from .tables.frames import frame_table
from .tables.node_tables import with_nodes
from .tables.readings import Columns, chosen_reading, given_reading
from .tables.selection import Selection
from .tables.text import EPIHIPER, rows_links, text_rows
from .ucinet import ucinet_links
from .unpacking import Source, unpack
from .xml_graphs import xml_links

_STRUCTURED: dict[str, Callable[[bytes, list[str]], Links]] = {
    "graphml": xml_links,
    "gexf": xml_links,
    "gml": gml_links,
    "pajek": pajek_links,
    "mtx": matrix_market_links,
    "metis": metis_links,
    "dl": ucinet_links,
    "sif": sif_links,
    "favites": favites_links,
}
#: Formats whose files may hold several networks, to be chosen as in "pajek:NAME".
_IN_PARTS = {"pajek": pajek_links, "dl": ucinet_links}
FORMATS = ("edgelist", "adjlist", "matrix", *_STRUCTURED, "excel", "parquet", "binary")

_COMMENTS = rb"(?:\s*+[#%][^\n]*+)*+\s*+"
_SIGNATURES = {
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf)[\s>])",
    "mtx": rb"(?:\s*+%[^\n]*+)*?\s*%+\s*MatrixMarket",
    "adjlist": rb"#[^\n]*+\n# GMT ",  # as networkx begins one
    "dl": rb"\s*dl[\s,]+(n[rcm]?\s*=|format\s*=|labels\s*(:|embedded)"
    rb"|n[rcm]?\s+\d+[\s,][\s\S]*data\s*:)",
    "favites": _COMMENTS + rb"(?-i:NODE\t.*\n" + _COMMENTS + rb"(NODE|EDGE)\t)",
    "pajek": rb"(?:.*+\n){0,100}?[ \t]*\*[ \t]*(vertices(\s+\d|\s*\n)|(edges|arcs)(list)?[ \d]*\n)",
    "gml": _COMMENTS + rb'(?:\w++\s++(?:"[^"]*+"|[\w.]++)' + _COMMENTS + rb"){0,10}?graph\s*\[",
}
_FOREIGN = {
    "a web page, perhaps saved in place of a download": rb"\s*<(!DOCTYPE html|html[\s>])",
    "JSON": rb'\s*(\{\s*"|\[\s*[\[{])',
    "Graphviz DOT": rb'(?s:\s*+(?:(?://|#)[^\n]*+|/\*.*?\*/))*+\s*(strict\s+)?(di)?graph(\s*"[^"]*"|\s+\w+)?\s*\{',
    "DIMACS": rb"(c( [^\n]*+)?\n)*+p (edge|sp|col) +\d+ +\d",
    "Netdraw VNA": rb"\s*\*(node|tie) (data|properties)",
    "Network Workbench NWB": _COMMENTS + rb"\*nodes\b[^\n]*+\s*id\*int",
    "Trivial Graph Format": rb"(\d+ [^\d\s][^\n]*+\n)++#\s*\n",
    "a multiline adjacency list": _COMMENTS + rb"(\S+ 0\n)*+\S+ \d+\n\S+ \{",
    "GDF": rb"\s*nodedef>",
    # Under each "# node", rows that are not two whole numbers, as they would be in an edge list.
    "LGL": rb"(# \S+\n((?!\d+ \d+\n)[^\s,;|#]+( -?[\d.]+(e[-+]?\d+)?)?\n)++){2}",
}


def read_network(
    path: PathLike,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | str | None = None,
    weight: Weight = None,
    directed: bool | None = None,
    nodes: Any = None,
    where: str | Sequence[str] | None = None,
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
        number of contacts. By default links have no weights.
    directed
        True keeps the links' direction and False drops it. By default it is kept if the file
        declares one, unless every link has an equal mirror.
    nodes
        The nodes' attributes: a text table or a workbook with a row for each node, with or
        without a header, or a DataFrame indexed by label. See `Network.with_attributes`.
    where
        Conditions that a row must meet, such as ``"distance <= 4"``, ``"column 4 <= 4"`` or
        ``"place in (ward, office) and time < 12:00"``. They are parsed, never run as code.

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
    ends, weight = checked_columns(columns), checked_weight(weight)
    directed, selection = checked_directed(directed), Selection(Conditions.of(where))
    format, part = checked_format(format)
    with reading(path):
        source = unpack(checked_path(path))
        if "binary" in (format, source.container):
            _refuse_columns(ends, "binary")
            network = _stored(read_binary(source.data), weight, directed, selection)
        else:
            links, weight = source_links(source, format, part, ends, weight, selection)
            del source  # the text need not stay in memory while the network is built
            network = selection.of_graph(links).network(weight, directed)
    return with_nodes(network, nodes)


def checked_format(format: str | None) -> tuple[str | None, str | None]:
    """The format, and the sheet or network that is named after a colon."""
    part = None
    if isinstance(format, str) and format.partition(":")[0] in ("excel", *_IN_PARTS):
        format, part = format.split(":", 1) if ":" in format else (format, None)
    if format is not None:
        checks.choice("format", format, FORMATS)
    return format, part


def checked_columns(columns: object) -> Columns | None:
    if columns is None:
        return None
    parts = [part.strip() for part in columns.split(",")] if isinstance(columns, str) else columns
    parts = list(parts) if isinstance(parts, Sequence | np.ndarray) else []
    if len(parts) > 1 and all(
        isinstance(x, str | Integral) and not isinstance(x, bool) for x in parts
    ):
        return tuple(str(part) if isinstance(part, str) else int(part) for part in parts)
    raise InputError(
        f"columns is {checks.shown(columns)}; give two names or positions counted from 1, such as "
        f"{option('columns', (2, 3))}."
    )


def checked_weight(weight: object) -> Weight:
    if isinstance(weight, bool | np.bool_):
        return True if weight else None
    if weight is None or isinstance(weight, str):
        return weight
    if isinstance(weight, Integral):
        return int(weight)
    raise InputError(
        f"weight is {checks.shown(weight)}; give a name, a column's position, True or 'count'."
    )


def checked_directed(directed: object) -> bool | None:
    if directed is None:
        return None
    if not isinstance(directed, bool | np.bool_):
        raise InputError(f"directed is {checks.shown(directed)}; give True or False.")
    return bool(directed)


def as_asked(network: Network, weight: Weight, directed: bool | None) -> Network:
    """A network that is already built. It can lose its direction, but gain nothing."""
    if weight is not None and not (network._weighted and (weight is True or weight == "weight")):
        raise InputError(
            f"weight is {checks.shown(weight)}, but this Network has no such weights. Leave "
            f"{option('weight')} out, or give it when reading the original data."
        )
    if directed and not network.directed:
        raise InputError(
            f"directed is True, but this Network is undirected. Leave {option('directed')} out, "
            "or give it when reading the original data."
        )
    if directed is None or directed == network.directed:
        return network
    sources, targets, weights = network._links()
    links = Links(sources, targets, network.n_nodes, network._labels, str, one_way=True)
    links.values, links.notes = (
        {"weight": lambda: weights} if network._weighted else {},
        [*network.notes],
    )
    return replace(links.network(network._weighted, False), _attributes=network._attributes)


def _stored(
    network: Network, weight: Weight, directed: bool | None, selection: Selection
) -> Network:
    if selection.where:
        raise InputError(
            f"A stored network has no rows to choose from. Give {option('where')} when reading "
            "the original data."
        )
    network = as_asked(network, weight, directed)
    kept = ["weights"] * network._weighted + ["direction"] * network.directed
    notes = (f"The network was stored with its {' and '.join(kept)}, in use here too.",)
    return replace(network, notes=network.notes + (notes if kept else ()))


def _refuse_columns(columns: Columns | None, format: str) -> None:
    if columns is not None:
        raise InputError(
            f"columns is {checks.shown(columns)}, but the format {format!r} has no columns to "
            f"choose. Leave {option('columns')} out."
        )


def source_links(
    source: Source,
    format: str | None,
    part: str | None,
    columns: Columns | None,
    weight: Weight,
    selection: Selection,
) -> tuple[Links, Weight]:
    data, notes = source.data, source.notes
    if format in ("adjlist", "matrix"):
        _refuse_columns(columns, format)
    if format == "parquet" or re.match(rb"PAR1[\x00-\x1f](?<!\t)(?<!\n)(?<!\r)", data):
        table = selection.marked(frame_table(sheets.parquet_frame(data), as_text=True))
        table.notes = notes
        reading = given_reading(table, columns) if columns else chosen_reading(table, weight)
        return selection.links(table, reading, weight)
    if format == "excel" or sheets.is_workbook(data, source.container):
        rows, layout_name = (
            sheets.sheet_rows(data, part, notes),
            None if format == "excel" else format,
        )
        return rows_links(rows, [], source.ending, layout_name, columns, weight, notes, selection)
    if re.match(rb"\x80[\x02-\x05]", data) or source.ending in (".pkl", ".pickle", ".gpickle"):
        raise InputError(
            "It is a Python pickle, which could run code and is never opened. If you trust it, "
            "load it yourself and pass the graph to as_network."
        )
    text = data = source.data = plain_text(data, notes)  # one copy is enough
    format = format or _signed_format(text[:100_000], "" if columns else source.ending)
    if format in _STRUCTURED:
        _refuse_columns(columns, format)
        if part is not None:
            return _IN_PARTS[format](text, notes, part), weight
        return _STRUCTURED[format](text, notes), weight
    rows, usual = text_rows(text, notes)
    columns = columns or usual
    if format is None and columns is None and len(rows) and not selection.timed:
        named_metis = source.ending in (".graph", ".metis")
        if named_metis or may_be_metis(rows):
            try:
                return metis_links(text, notes), weight
            except InputError:
                # Edge lists go by the name .graph too.
                if source.ending == ".metis" or (named_metis and np.ptp(rows.widths)):
                    raise
        if may_be_sif(rows):
            return sif_links(text, notes), weight
        if has_size_line(rows, named_mtx=source.ending == ".mtx"):
            notes.append("The first row was read as a Matrix Market size line.")
            return matrix_market_links(text, notes), weight
    comments = layout.opening_comments(text)
    links, weight = rows_links(
        rows, comments, source.ending, format, columns, weight, notes, selection
    )
    if source.node_table is not None:
        counts.add_node_table(links, plain_text(source.node_table, []))
    return links, weight


def _signed_format(opening: bytes, ending: str) -> str | None:
    if opening.startswith(b"version https://git-lfs"):
        raise InputError(
            "It is a Git LFS pointer, not the data it points to. Run 'git lfs pull' in its "
            "repository."
        )
    if EPIHIPER.match(opening) or lacks_size_line(opening):
        return None
    for kind, pattern in _FOREIGN.items():
        if re.match(pattern, opening, re.IGNORECASE) or (kind, ending) == ("LGL", ".lgl"):
            raise InputError(f"It is {kind}, which is not read. Give an edge list or GraphML.")
    found = (name for name, pattern in _SIGNATURES.items() if re.match(pattern, opening, re.I))
    return next(found, "sif" if ending == ".sif" else None)
