"""Each format, its packing, and hostile or damaged files."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hubspread as hs
from hubspread.formats import unpacking

#: Every sample holds these links, and node 4 has none.
WEIGHTS = {(1, 2): 2.5, (2, 3): 4}
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight"><default>4</default></key>
<graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/><node id="4"/>
<edge source="1" target="2"><data key="w">2.5</data></edge>
<edge source="2" target="3"/></graph></graphml>"""
SAMPLES = {
    "graphml": GRAPHML,
    "dynamic gexf": """<gexf version="1.3"><graph mode="dynamic"><nodes><node id="a" label="1"/>
        <node id="b" label="2"/><node id="c" label="3"/><node id="d" label="4"/></nodes><edges>
        <edge source="a" target="b" weight="2.5"><spells><spell start="1"/><spell start="5"/>
        </spells></edge><edge source="b" target="c" weight="4" end="2"/></edges></graph></gexf>""",
    "gml": """Creator "x" graph [ node [ id 1 graphics [ id 9 ] ] node [ id 2 ] node [ id 3 ]
        node [ id 4 ] edge [ source 1 target 2 value 2.5 ] edge [ source 2 target 3 value 1 ]
        edge [ source 2 target 3 value 3 ] ]""",
    "pajek": '*Vertices 4\n1 "1" 0.1 0.2\n*Arcs\n*Edges\n1 2 2.5\n*Edges :2 "x"\n2 3 4 c Blue\n',
    "pajek lists": "% x\n*vertices 4\n*edges\n1 2 1.5\n2 3 3\n*Edgeslist\n2 1 3\n",
    "pajek matrix": "*Vertices 4\n*Matrix\n0 2.5 0 0\n2.5 0 4 0\n0 4 0 0\n0 0 0 0\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n4 4 2\n2 1 2.5\n3 2 4\n",
    "mtx commented": "%MatrixMarket matrix coordinate real symmetric \n% 4 4 2\n2 1 2.5\n3 2 4\n",
    "mtx general": "%%MatrixMarket matrix coordinate real general\n4 4 4\n"
    "2 1 2.5\n3 2 4\n1 2 2.5\n2 3 4\n",
    "mtx array": "%%MatrixMarket matrix array real symmetric\n4 4\n"
    + "\n".join(map(str, [0, 2.5, 0, 0, 0, 4, 0, 0, 0, 0])),
    "metis": "% x\n4 2 1\n2 2.5\n1 2.5 3 4\n2 4\n\n",
    "metis node weights": "4 2 011\n7 2 2.5\n7 1 2.5 3 4\n7 2 4\n7\n",
    "bare matrix": "0 2.5 0 0\n2.5 0 4 0\n0 4 0 0\n0 0 0 0\n",
    "labelled matrix": ";1;2;3;4\n1;0;2,5;0;0\n2;2,5;0;4;0\n3;0;4;0;0\n4;0;0;0;0\n",
    "shuffled matrix": "id,4,2,3,1\n1,0,2.5,0,0\n2,0,0,4,2.5\n3,0,4,0,0\n4,0,0,0,0\n",
    "matrix from R": '"X1" "X2" "X3" "X4"\n"1" 0 2.5 0 0\n"2" 2.5 0 4 0\n"3" 0 4 0 0\n"4" 0 0 0 0',
    "triangle": "Overlap in May\n,1,2,3,4\n1,NA,2.5,,\n2,,NA,4,\n3,,,NA,\n4,,,,NA\n",
    "headed matrix": "1,2,3,4\n0,2.5,0,0\n2.5,0,4,0\n0,4,0,0\n0,0,0,0\n",
    "remarks": ",1,2,3,4,note\n1,0,2.5,0,0,a\n2,2.5,0,4,0,b\n3,0,4,0,0,c\n4,0,0,0,0,d\n",
    "konect": "% sym positive\n% 2 4 4\n1 2 2.5\n2 3 4\n",
}
FRAME = pd.DataFrame({"when": [5, 6], "from": [1, 2], "to": [2, 3], "weight": [2.5, 4]})


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def tarred(content):
    buffer, member = io.BytesIO(), tarfile.TarInfo("data/out.sample")
    member.size = len(content)
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.addfile(member, io.BytesIO(content))
        archive.addfile(tarfile.TarInfo("data/README.sample"))
    return bz2.compress(buffer.getvalue())


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


PACKINGS = [lambda data: gzip.compress(data, mtime=0), bz2.compress, lzma.compress, tarred]
PACKINGS.append(lambda data: zipped({"a.dat": data, "__MACOSX/._a.dat": "x", "README.txt": "x"}))


@pytest.mark.parametrize("name", SAMPLES)
def test_formats_are_found_from_content(read, links, name):
    for content in (SAMPLES[name], SAMPLES[name].replace("\n", "\r").encode("utf-16")):
        network = read(content, weight=True)
        assert (network.labels.tolist(), links(network)) == ([1, 2, 3, 4], WEIGHTS)
    assert read(SAMPLES[name]).weights is None
    assert "weight=" in " ".join(read(SAMPLES[name]).notes)


@pytest.mark.parametrize("pack", PACKINGS)
def test_packing_is_found_from_content(read, links, pack):
    packed = pack(GRAPHML.encode())
    assert links(read(packed, weight=True)) == WEIGHTS
    with pytest.raises(hs.InputError, match="truncated"):
        read(packed[:-30])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("writer", ["graphml", "gexf", "gml", "pajek", "edgelist", "adjlist"])
def test_files_from_networkx(tmp_path, links, writer, directed):
    graph = nx.gnm_random_graph(30, 90, seed=1, directed=directed)
    graph = nx.relabel_nodes(graph, {node: f"é{node}" for node in graph})
    nx.set_edge_attributes(graph, {edge: n / 4 for n, edge in enumerate(graph.edges, 1)}, "weight")
    path = tmp_path / f"network.{writer}"
    getattr(nx, f"write_{writer}")(graph, path)
    weighted = writer != "adjlist"
    network = hs.read_network(path, weight=weighted, directed=directed)
    assert links(network) == {
        (tuple(ends) if directed else tuple(sorted(ends))): weight if weighted else None
        for *ends, weight in graph.edges(data="weight")
    }


def test_adjacency_lists(read, links):
    network = read("1 2 3 4\n2 1\n3 1 4\n4 1 3\n5\n")
    assert (network.n_nodes, set(links(network))) == (5, {(1, 2), (1, 3), (1, 4), (3, 4)})
    assert read("a: b c\nb: c d", format="adjlist").n_links == 4


def test_undirected_links_transmit_both_ways_in_a_directed_network(read, links):
    assert set(links(read("*Arcs\n1 2\n*Edges\n2 3", directed=True))) == {(1, 2), (2, 3), (3, 2)}
    both_ways = read(SAMPLES["mtx"], directed=True, weight=True)
    assert links(both_ways) == {(1, 2): 2.5, (2, 1): 2.5, (2, 3): 4, (3, 2): 4}
    assert set(links(read("0 1 0\n0 0 1\n0 0 0", directed=True))) == {(1, 2), (2, 3)}


def test_spells_count_as_contacts(read, links):
    network = read(SAMPLES["dynamic gexf"], weight="count")
    assert links(network) == {(1, 2): 2, (2, 3): 1}
    assert "times are ignored" in " ".join(network.notes)


def test_rectangular_matrices_are_bipartite(read, links):
    market = read("%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2")
    assert set(links(market)) == {("L1", "R1"), ("L1", "R2")}
    table = ",x,y,z\na,1,0,0\nb,0,0,1"
    assert set(links(read(table, format="matrix"))) == {("a", "x"), ("b", "z")}
    with pytest.raises(hs.InputError, match="format='matrix'"):
        read(table)


def test_a_node_table_beside_the_links_keeps_isolated_nodes(read):
    files = {"edges.csv": "# source, target\n0,1", "nodes.csv": "# index, name\n0,a\n1,b\n2,c"}
    assert read(zipped(files | {"gprops.csv": "x,y"})).labels.tolist() == [0, 1, 2]


def test_workbooks(read, links):
    rows = [["Survey"], [], [None, *FRAME.columns], *([None, *row] for row in FRAME.to_numpy())]
    book = workbook(people=[["id", "name"], [1, "Ann"]], survey=rows)
    assert links(read(book, weight=True)) == WEIGHTS
    twins = workbook(may=[["a", "b"]], june=[["007", 7]])
    assert read(twins, format="excel:june").labels.tolist() == ["007", "7"]
    with pytest.raises(hs.InputError, match="which sheet"):
        read(twins)


def test_parquet(read, links):
    pytest.importorskip("pyarrow")
    assert links(read(FRAME.to_parquet(), weight=True)) == WEIGHTS
    assert set(links(read(FRAME.to_parquet(), columns="when,to"))) == {(2, 5), (3, 6)}
    with pytest.raises(hs.InputError, match="row 2"):
        read(FRAME.assign(to=["a", None]).to_parquet())


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "a", "entity declarations"),
        ("*Vertices 1000000000000\n*Edges\n1 2", "a", "claims 1,000,000,000,000 nodes"),
        ("*Vertices 2000000000\n*Edges\n1 2", "a", "claims"),
        ("%%MatrixMarket\n1000000000000 1000000000000 1\n1 2", "a", "claims"),
        ("1000000000000 1\n2\n1\n", "a.graph", "claims"),
        ("% sym unweighted\n% 1 1000000000000 1000000000000\n1 2", "a", "claims"),
        (GRAPHML[:-30], "a", "truncated.*line 5"),
        (SAMPLES["gml"][:-3], "a", "truncated"),
        (SAMPLES["mtx"][:-6], "a", "truncated"),
        (SAMPLES["metis"][:-6], "a.graph", "truncated"),
        (SAMPLES["labelled matrix"][:-10], "a", "looks like a matrix"),
        (SAMPLES["labelled matrix"].replace("4;0\n", "x;0\n"), "a", "line 3"),
        ("4 2\n3\n1 4\n3\n", "a.graph", "blank lines"),
        ("*Vertices 2\n*Edges\n1 3", "a", "line 3"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "a", "line 2"),
        (zipped({"a.csv": "1,2", "b.csv": "3,4"}), "a", "'a.csv', 'b.csv'"),
        (workbook(a=[["from", "to"], [1, 2], ["#N/A", "#N/A"]]), "a", "spreadsheet error"),
        (workbook(far=[[1, 2], *[[]] * 9999, {"XFD": 1}]), "a", "stray cells"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals(read, content, name, message):
    with pytest.raises(hs.InputError, match=message):
        read(content, name)


@pytest.mark.parametrize("pack", PACKINGS)
def test_unpacking_stops_at_its_limit(read, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "ALWAYS_UNPACKED", 2**16)
    with pytest.raises(hs.InputError, match="unpacks to more than"):
        read(pack(b"1 2\n" * 2**18))


def test_endless_nesting_is_refused(read):
    content = b"1 2"
    for _ in range(6):
        content = gzip.compress(content)
    with pytest.raises(hs.InputError, match="packed more than"):
        read(content)


def test_bad_paths(tmp_path):
    for path, message in [(tmp_path / "none", "does not exist"), (tmp_path, "folder"), (3, "path")]:
        with pytest.raises(hs.InputError, match=message):
            hs.read_network(path)


@pytest.fixture(scope="module")
def whole_files(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "network.npz"
    hs.write_network(hs.Network.from_edges([("a", (1, 2))], weights=[2]), path)
    texts = [*SAMPLES.values(), FRAME.to_csv(), "20 1 2\n40 2 3\n60 1 3", "1 2 3 4\n2 1\n3 1 4\n4"]
    packed = [pack(b"1 2\n2 3\n") for pack in PACKINGS]
    others = [path.read_bytes(), FRAME.to_parquet(), workbook(links=[[1, 2], [2, 3]])]
    return [text.encode() for text in texts] + packed + others


PIECES = st.binary(max_size=2) | st.sampled_from([*b'\n|"|,|0|-1| |#|nan|*|]|\t|99999'.split(b"|")])


@pytest.mark.filterwarnings("ignore::hubspread.HubspreadWarning")
@settings(max_examples=700, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data(), weight=st.booleans(), directed=st.booleans())
def test_damage_gives_a_refusal_or_a_valid_network(read, whole_files, data, weight, directed):
    content = bytearray(whole_files[data.draw(st.integers(0, len(whole_files) - 1))])
    for _ in range(data.draw(st.integers(1, 3))):
        position = data.draw(st.integers(0, len(content)))
        content[position : position + data.draw(st.sampled_from([0, 1, 2, 9, 9999]))] = data.draw(
            PIECES
        )
    try:
        network = read(bytes(content), weight=weight, directed=directed)
    except hs.InputError:
        return
    options = {"nodes": network.labels, "weights": network.weights, "directed": network.directed}
    assert hs.Network.from_edges(network.edges(), **options) == network
