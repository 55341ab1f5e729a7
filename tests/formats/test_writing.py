"""What is written is read back."""

import csv
import unicodedata
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hubspread as hs
from hubspread.base.text import spreadsheet_restored, spreadsheet_safe
from hubspread.formats import writing
from hubspread.formats.tables.node_cells import may_be_misread

AWKWARD = st.sampled_from(
    [
        *"source target Source from to weight id1 id2 # #a % =1+1 '=1 -1 007 7 2.0 NA".split(),  # noqa: SIM905
        *["a b", "a,b", "a;b", " a", 'a"', "*Vertices 2", "<script>", "{}", "a\tb", "n0", "n1"],
    ]
)
INTEGERS = st.integers(0, 6) | st.integers(-(2**63), 2**63 - 1)
TEXT = AWKWARD | st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]), min_size=1)
ANYTHING = st.recursive(
    INTEGERS | AWKWARD | st.text() | st.floats(allow_nan=False, allow_infinity=False),
    lambda labels: st.tuples(labels, labels),
    max_leaves=3,
)
many = settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])


@st.composite
def networks(draw, kinds, isolated):
    labels = draw(st.lists(draw(st.sampled_from(kinds)), min_size=2, max_size=7, unique=True))
    pairs = st.permutations(labels).map(lambda order: order[:2])
    edges = draw(st.lists(pairs, min_size=0 if isolated else 1, max_size=12))
    weight = st.floats(1e-300, 1e300) | st.integers(1, 3)
    weights = draw(st.none() | st.lists(weight, min_size=len(edges), max_size=len(edges)))
    nodes = labels if isolated else None
    return hs.Network.from_edges(edges, nodes=nodes, weights=weights, directed=draw(st.booleans()))


def written_and_read(network, path):
    hs.write_network(network, path)
    with warnings.catch_warnings(action="ignore"):
        options = {"weight": network.weights is not None, "directed": network.directed}
        is_list = path.suffixes[0] not in (".npz", ".graphml") and may_be_misread(network.labels)
        return hs.read_network(path, nobody=() if is_list else None, **options)


@pytest.mark.parametrize("name", ["a.npz", "a.graphml", "a.graphml.xz"])
@many
@given(network=networks([INTEGERS, TEXT, ANYTHING], isolated=True))
def test_full_formats_keep_everything(tmp_path, name, network):
    assert written_and_read(network, tmp_path / name) == network


@pytest.mark.parametrize("name", ["a.csv", "a.tsv.bz2", "a.txt.gz", "a.edges"])
@many
@given(network=networks([INTEGERS, AWKWARD, TEXT], isolated=False))
def test_edge_lists_keep_links_and_labels(tmp_path, links, name, network):
    with warnings.catch_warnings(record=True, action="always") as caught:
        again = written_and_read(network, tmp_path / name)
    if caught:
        texts = list(map(str, network.labels))
        is_numeric = all(text in ("-1", "7", "2.0") or text.isdecimal() for text in texts)
        is_decomposed = not unicodedata.is_normalized("NFC", " ".join(texts))
        assert is_numeric or is_decomposed or may_be_misread(network.labels)
    else:
        assert links(again) == links(network)
        assert network.directed or again == network


def test_edge_lists_warn_of_what_they_lose(tmp_path):
    with pytest.warns(hs.HubspreadWarning, match="isolated nodes, here 1"):
        hs.write_network(hs.Network.from_edges([(1, 2)], nodes=[1, 2, 3]), tmp_path / "a.txt")
    with pytest.warns(hs.HubspreadWarning, match=r"'2\.0' will be read back as 2"):
        hs.write_network([("2.0", "-1")], tmp_path / "a.txt")
    with pytest.warns(hs.HubspreadWarning, match=r"\(0, 0\) will be read back as"):
        hs.write_network(nx.grid_2d_graph(2, 2), tmp_path / "a.txt")


def test_csv_carries_no_live_formula(tmp_path):
    network = hs.Network.from_edges([("=1+1", "@x"), ("+a", "-b")])
    assert written_and_read(network, tmp_path / "a.csv") == network
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows[1:] == [["'=1+1", "'@x"], ["'+a", "'-b"]]


@given(st.text("'=+-@ \t1a"))
def test_guarding_against_formulas_is_undone_exactly(text):
    assert spreadsheet_restored(spreadsheet_safe(text)) == text
    assert not spreadsheet_safe(text).lstrip().startswith(("=", "+", "@"))


def test_networkx_reads_what_is_written(tmp_path):
    network = hs.Network.from_edges([("a", "<b>"), ("a", "c")], weights=[0.1, 2])
    hs.write_network(network, tmp_path / "a.graphml")
    assert nx.utils.graphs_equal(
        nx.Graph(nx.read_graphml(tmp_path / "a.graphml").edges(data=True)), network.to_networkx()
    )
    hs.write_network([(1, 2), (2, 3)], tmp_path / "a.txt.gz")
    assert list(nx.read_edgelist(tmp_path / "a.txt.gz", nodetype=int).edges) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("edges", "name", "message"),
    [
        ([("a\nb", "c")], "a.csv", "cannot hold the label"),
        ([(1, "1")], "a.csv", "spelled the same"),
        ([(1, 1)], "a.csv", "without links"),
        ([(1, 2)], "a.xlsx", "names no format"),
    ],
)
def test_a_refused_write_leaves_the_old_file(tmp_path, edges, name, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(hs.InputError, match=message):
        hs.write_network(edges, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(network, stream):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writing, "write_binary", fail)
    (tmp_path / "a.npz").write_text("old")
    with pytest.raises(hs.InputError, match="No space"):
        hs.write_network([(1, 2)], tmp_path / "a.npz")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


SAMPLE = Path(__file__).parent / "samples" / "version_1.npz"


def test_the_first_binary_version_still_opens():
    expected = hs.Network.from_edges(
        [("Ann", 7), (7, (1, "x"))], nodes=["Ann", 7, (1, "x"), "alone"], weights=[0.5, 2]
    )
    assert hs.read_network(SAMPLE) == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hubspread_format_version": np.array([4])}, "version 4.*Upgrade"),
        ({"neighbours": np.array([1, 0, 9, 1], np.uint32)}, "damaged"),
        ({"neighbours": np.array([1, 0, 3, 1], np.uint32)}, "damaged"),
        ({"offsets": np.array([0, 9, 3, 4, 4], np.uint32)}, "damaged"),
        ({"weights": np.array([0.5, 0.5, 2, 3])}, "damaged"),
        ({"labels_json": np.array([{}, {}], object)}, "damaged"),
    ],
)
def test_stored_arrays_are_not_trusted(tmp_path, change, message):
    with np.load(SAMPLE) as arrays:
        np.savez(tmp_path / "a.npz", **(dict(arrays) | change))
    with pytest.raises(hs.InputError, match=message):
        hs.read_network(tmp_path / "a.npz")
