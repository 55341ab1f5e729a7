"""From a file's content to its links: finding the format, and calling that reader."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base import checks
from ..base.errors import InputError
from ..base.spelling import option
from . import line_formats
from .decoding import checked_encoding, plain_text
from .gml import gml_links
from .links import Links
from .matrix_market import LACKS_SIZE_LINE, has_size_line, matrix_market_links
from .metis import may_be_metis, metis_links
from .pajek import pajek_links
from .tables import counts, layout, sheets, vocabulary
from .tables.edge_lists import table_links
from .tables.link_roles import NODES, Request, first_two
from .tables.matrices import checked_entries, text_matrix
from .tables.opening import ENCODING, frame_table
from .tables.scanning import SPACES, Rows
from .tables.table import Table
from .tables.text import EPIHIPER, networkx_rows, opening_comments, text_rows
from .ucinet import ucinet_links
from .unpacking import Source
from .xml_graphs import declared_encoding, xml_links

_STRUCTURED: dict[str, Callable[[bytes, list[str]], Links]] = {
    "graphml": xml_links,
    "gexf": xml_links,
    "gml": gml_links,
    "pajek": pajek_links,
    "mtx": matrix_market_links,
    "metis": metis_links,
    "dl": ucinet_links,
    "sif": line_formats.sif_links,
    "favites": line_formats.favites_links,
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


#: Formats that always begin a row with its two nodes.
_NODES_FIRST = (".edges", ".ncol")
_SHEET_MERITS: list[sheets.Merit] = [
    lambda _, rows: rows.widths.max() > 1,
    lambda name, _: bool(re.search(r"(?i)edge|link|\bties\b|matrix", name)),
    lambda _, rows: any(map(vocabulary.named_ends, rows.head(20))),
]


def checked_format(format: str | None) -> tuple[str | None, str | None]:
    """The format, and the sheet or network that is named after a colon."""
    part = None
    if isinstance(format, str) and format.partition(":")[0] in ("excel", *_IN_PARTS):
        format, part = format.split(":", 1) if ":" in format else (format, None)
    if format is not None:
        checks.choice("format", format, FORMATS)
    return format, part


def source_links(source: Source, format: str | None, request: Request) -> Links:
    (format, part), data, notes = checked_format(format), source.data, source.notes
    if format == "parquet" or sheets.is_parquet(data):
        table = frame_table(sheets.parquet_frame(data), as_text=True)
        return table_links(replace(table, notes=notes), request)
    if format == "excel" or sheets.is_workbook(data, source.container):
        remedy = f"Name one, as in {option('format', 'excel:NAME')}."
        rows = sheets.chosen_sheet(data, _SHEET_MERITS, notes, part, remedy)
        return _rows_links(rows, [], source, None if format == "excel" else format, request)
    if re.match(rb"\x80[\x02-\x05]", data) or source.ending in (".pkl", ".pickle", ".gpickle"):
        raise InputError(
            "It is a Python pickle, which could run code and is never opened. If you trust it, "
            "load it yourself and pass the graph to as_network."
        )
    if source.ending == ".toml":
        raise InputError("It is no list of links. If it is a population, use read_population.")
    encoding = request.encoding or checked_encoding(declared_encoding(data))
    text = data = source.data = plain_text(data, encoding, ENCODING.offer("cp1252"))
    is_vouched = bool(request.named.get(NODES))
    format = format or _signed_format(text[:100_000], "" if is_vouched else source.ending)
    if format in _STRUCTURED:
        return _IN_PARTS[format](text, notes, part) if part else _STRUCTURED[format](text, notes)
    if listed := networkx_rows(text, notes):
        return table_links(Table(*listed, len(listed[1]), notes), request)
    rows = text_rows(text, notes)
    links = None if format or is_vouched or request.timed else _unsigned_links(rows, source)
    links = links or _rows_links(rows, opening_comments(text), source, format, request)
    if source.node_table is not None:
        counts.add_node_table(links, plain_text(source.node_table, request.encoding))
    return links


def _signed_format(opening: bytes, ending: str) -> str | None:
    if opening.startswith(b"version https://git-lfs"):
        raise InputError(
            "It is a Git LFS pointer, not the data it points to. Run 'git lfs pull' in its "
            "repository."
        )
    if EPIHIPER.match(opening) or LACKS_SIZE_LINE.match(opening):
        return None
    for kind, pattern in _FOREIGN.items():
        if re.match(pattern, opening, re.IGNORECASE) or (kind, ending) == ("LGL", ".lgl"):
            raise InputError(f"It is {kind}, which is not read. Give an edge list or GraphML.")
    found = (name for name, pattern in _SIGNATURES.items() if re.match(pattern, opening, re.I))
    return next(found, "sif" if ending == ".sif" else None)


def _unsigned_links(rows: Rows, source: Source) -> Links | None:
    """The links of a format that has no signature, but only the shape of its rows."""
    text, notes, named_metis = source.data, source.notes, source.ending in (".graph", ".metis")
    if named_metis or may_be_metis(rows):
        try:
            return metis_links(text, notes)
        except InputError:
            # Edge lists go by the name .graph too.
            if source.ending == ".metis" or (named_metis and np.ptp(rows.widths)):
                raise
    if line_formats.may_be_sif(rows):
        return line_formats.sif_links(text, notes)
    if has_size_line(rows, named_mtx=source.ending == ".mtx"):
        notes.append("The first row was read as a Matrix Market size line.")
        return matrix_market_links(text, notes)
    return None


def _rows_links(
    rows: Rows, comments: list[str], source: Source, format: str | None, request: Request
) -> Links:
    notes, konect = source.notes, counts.konect_kind(comments)
    is_vouched = bool(request.named.get(NODES))
    is_listed = konect or any(vocabulary.named_ends(comment.split()) for comment in comments[-1:])
    if format in ("adjlist", "matrix") or not (format or is_vouched or is_listed or request.timed):
        format = format or ("adjlist" if source.ending == ".adjlist" else None)
        if links := _matrix_or_lists(rows, format, request, notes):
            return links
    size = None if konect else counts.size_line(rows, is_vouched, notes)
    table = layout.find_table(rows if size is None else rows[1:], comments, request.expected, notes)
    if table.width < 2:
        raise InputError(
            "It has one column, but a link needs two nodes. Separate them with a comma, semicolon, "
            "tab or spaces."
        )
    if not (rows.separator == SPACES and table[0].is_numeric and (konect or is_vouched)):
        lists = option("format", "adjlist")
        layout.check_widths(table, f" For a node and its neighbours, give {lists}.")
    usual = [first_two] * (source.ending in _NODES_FIRST)
    links = table_links(counts.konect_table(table, konect), request, usual, "bip" in konect)
    if konect or any(re.match(r"(?i)directed\b", comment) for comment in comments):
        links.one_way = None if "bip" in konect else "sym" not in konect
    counts.check_counts(links, comments, konect, len(table.rows))
    if size is not None:
        counts.add_nodes(links, np.arange(size) + min(1, int(links.labels.min())))
    return links


def _matrix_or_lists(
    rows: Rows, format: str | None, request: Request, notes: list[str]
) -> Links | None:
    lists, top = line_formats.regrouped(rows), layout.Top(rows, request.expected)
    # A matrix's header can pass for a title, so it is tried with every row first.
    for first in sorted({0, top.first}) if format != "adjlist" else ():
        if links := text_matrix(rows[first:], notes, format == "matrix" and first == top.first):
            return checked_entries(links, request.weight)
    if format == "matrix":
        raise InputError("It is no matrix. Give a table of numbers, with labels or without.")
    is_headed = top.header is not None and rows.widths[top.first] == rows.widths.max()
    is_list = format or (not is_headed and line_formats.is_adjacency_list(lists))
    return line_formats.adjacency_list_links(lists, notes) if is_list else None
