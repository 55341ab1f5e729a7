"""The network that the user meant: its direction, and no link where the weight is 0."""

import igraph
import networkx as nx
import numpy as np
import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")
CHAIN = nx.DiGraph([(0, 1), (1, 2)])
CYCLE = nx.DiGraph([(0, 1), (1, 2), (2, 0)])


def assert_directed_unless_asked(given):
    network = hs.as_network(given)
    assert network.directed
    assert network == hs.as_network(given, directed=True)
    assert not hs.as_network(given, directed=False).directed
    assert hs.as_network(network, directed=False) == hs.as_network(given, directed=False)


@pytest.mark.parametrize("graph", [CHAIN, CYCLE])
@pytest.mark.parametrize(
    "convert",
    [
        nx.DiGraph,
        nx.MultiDiGraph,
        igraph.Graph.from_networkx,
        nx.to_scipy_sparse_array,
        nx.to_numpy_array,
        nx.to_pandas_adjacency,
    ],
)
def test_objects(graph, convert):
    assert_directed_unless_asked(convert(graph))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
def test_files(tmp_path, write):
    write(CHAIN, tmp_path / "chain")
    assert_directed_unless_asked(tmp_path / "chain")


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.txt", "a.npz"])
def test_what_is_written_keeps_its_direction(tmp_path, name):
    hs.write_network(CHAIN, tmp_path / name)
    assert_directed_unless_asked(tmp_path / name)


def test_a_verb_follows_the_arrows():
    assert hs.simulate(CHAIN, hs.DiscreteSIR(1), start=1).n_infected == 2


def test_contacts_keep_their_direction_unless_each_has_a_mirror():
    graph = nx.MultiDiGraph([(0, 1, {"time": 0}), (1, 0, {"time": 1})])
    assert hs.read_contacts(graph, unit="d").directed
    assert not hs.read_contacts(graph, unit="d", directed=False).directed
    graph.add_edges_from([(1, 0, {"time": 0}), (0, 1, {"time": 1})])
    mutual = hs.read_contacts(graph, unit="d")
    assert (mutual.directed, mutual.n_contacts) == (False, 2)


def test_a_mirror_must_have_the_same_weight():
    graph = nx.DiGraph([(0, 1, {"weight": 0.1 + 0.2}), (1, 0, {"weight": 0.3})])
    assert not hs.as_network(graph, weight=True).directed
    graph[1][0]["weight"] = 2
    assert hs.as_network(graph, weight=True).directed
    assert not hs.as_network(graph).directed


@pytest.mark.parametrize("weight", [None, True, "count"])
@pytest.mark.parametrize("kind", ["networkx", "igraph", "frame", "graphml", "gexf", "gml", "pajek"])
def test_a_weight_of_0_is_no_link(tmp_path, kind, weight):
    given = nx.Graph([(1, 2, {"weight": 2.0}), (2, 3, {"weight": 0.0})])
    if kind in ("igraph", "frame"):
        given = (nx.to_pandas_edgelist if kind == "frame" else igraph.Graph.from_networkx)(given)
    elif kind != "networkx":
        getattr(nx, f"write_{kind}")(given, given := tmp_path / "graph")
    network = hs.as_network(given, weight=weight)
    assert (network.n_nodes, network.edges().tolist()) == (3, [[1, 2]])


def test_nor_is_it_in_lists_or_stored_files(tmp_path):
    pairs = [(1, 2), (2, 3)]
    expected = hs.Network.from_edges(pairs[:1], nodes=[1, 2, 3], weights=[2])
    assert hs.Network.from_edges(pairs, weights=[2, 0]) == expected
    assert hs.Contacts.from_edges(pairs, [0, 0], [1, 1], weights=[2, 0]).merged() == expected
    hs.write_network(hs.Network.from_edges(pairs, weights=[2, 1]), path := tmp_path / "a.npz")
    with np.load(path) as arrays:
        earlier = dict(arrays) | {"weights": np.array([2.0, 2, 0, 0])}
    np.savez(path, **earlier)
    assert hs.read_network(path) == expected


@pytest.mark.parametrize(
    "given",
    [
        nx.path_graph(3),
        nx.path_graph(3).to_directed(),
        nx.to_numpy_array(nx.path_graph(3)),
        nx.MultiDiGraph([(0, 1), (0, 1), (1, 0)]),
        nx.DiGraph([(0, 0), (1, 1)]),
        [(0, 1), (1, 2)],
    ],
)
def test_links_that_all_have_a_mirror_are_undirected(given):
    assert not hs.as_network(given).directed
