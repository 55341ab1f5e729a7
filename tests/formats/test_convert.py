"""Other libraries' objects."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import hubspread as hs

NODES = [(0, 1), "b", 7, "alone"]
EDGES = [((0, 1), "b", 2.5), ("b", 7, 4.0)]
EXPECTED = hs.Network.from_edges([edge[:2] for edge in EDGES], nodes=NODES, weights=[2.5, 4])


def graph(kind=nx.Graph):
    graph = kind()
    graph.add_nodes_from(NODES)
    graph.add_weighted_edges_from(EDGES)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_networkx(kind):
    assert hs.as_network(graph(kind), weight="weight", directed=False) == EXPECTED
    assert hs.as_network(graph(kind), directed=False).weights is None


def test_direction(links):
    assert hs.as_network(graph().to_directed(), weight=True) == EXPECTED
    assert set(links(hs.as_network(graph(nx.DiGraph), directed=True))) == {((0, 1), "b"), ("b", 7)}
    assert hs.as_network(graph(), directed=True).n_links == 4


def test_igraph():
    igraph = pytest.importorskip("igraph")
    assert hs.as_network(igraph.Graph.from_networkx(graph()), weight=True) == EXPECTED
    assert hs.as_network(igraph.Graph(3, [(0, 1)])).labels.tolist() == [0, 1, 2]


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.lil_matrix, sparse.triu, np.array])
def test_matrices(links, kind):
    network = hs.as_network(kind(EXPECTED.to_scipy().toarray()), weight=True, directed=False)
    assert (network.n_nodes, links(network)) == (4, {(0, 1): 2.5, (1, 2): 4})


def test_frames(links):
    for names in (["source", "target", "weight"], ["a", "b", "hours"], None):
        network = hs.as_network(pd.DataFrame(EDGES, columns=names), weight=True)
        assert links(network) == links(EXPECTED)
    assert hs.as_network(pd.DataFrame([["1", "2"]])).labels.tolist() == ["1", "2"]
    assert hs.as_network(pd.DataFrame([[1, 2.0], [2, 3.0]])).labels.tolist() == [1, 2, 3]
    assert hs.as_network(nx.to_pandas_adjacency(graph()).iloc[:, ::-1], weight=True) == EXPECTED


def test_tables_of_other_libraries():
    table = pytest.importorskip("pyarrow").table({"source": ["a", "b"], "target": ["b", "c"]})
    assert hs.as_network(table) == hs.as_network([("a", "b"), ("b", "c")])


def test_a_network_is_returned_as_it_is():
    assert hs.as_network(EXPECTED) is hs.as_network(EXPECTED, weight=True) is EXPECTED


@pytest.mark.parametrize(
    ("obj", "options", "message"),
    [
        (EXPECTED, {"directed": True}, "undirected"),
        (EXPECTED, {"weight": "hours"}, "no such weights"),
        (hs.Network.from_edges([(1, 2)]), {"weight": True}, "no such weights"),
        (nx.Graph([(1, 2, {"w": 1}), (2, 3, {})]), {"weight": "w"}, "from 2 to 3.*missing"),
        (nx.Graph(), {}, "no nodes"),
        (sparse.csr_array((2, 3)), {}, "square"),
        (np.eye(2), {}, "matrix or two links"),
        (pd.DataFrame({"a": [1, 2], "b": [2, None]}), {}, "row 2"),
        (pd.DataFrame([[1, 2, 3], [2, 3, 4], [3, 4, 5]]), {}, "columns="),
        (3, {}, "network is 3"),
    ],
)
def test_refusals(obj, options, message):
    with pytest.raises(hs.InputError, match=message):
        hs.as_network(obj, **options)
