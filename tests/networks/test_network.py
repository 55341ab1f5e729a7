import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubspread as hs

from_edges = hs.Network.from_edges
ROWS = st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7), st.integers(0, 5)), max_size=30)


@given(ROWS, st.booleans(), st.booleans())
def test_agrees_with_a_dense_matrix(rows, directed, weighted):
    weights = [row[2] for row in rows] if weighted else None
    net = from_edges([row[:2] for row in rows], nodes=range(8), weights=weights, directed=directed)
    rows = [row for row in rows if row[2] or not weighted]
    present, total = np.zeros((8, 8), bool), np.zeros((8, 8))
    for source, target, weight in rows:
        if source != target:
            for pair in [(source, target)] if directed else [(source, target), (target, source)]:
                present[pair] = True
                total[pair] += weight
    np.testing.assert_array_equal(net.to_scipy().toarray(), total if weighted else present)
    np.testing.assert_array_equal(net.degrees, present.sum(axis=1))
    assert net.to_scipy().has_sorted_indices
    assert net.n_self_loops == sum(row[0] == row[1] for row in rows)
    assert net.n_links + net.n_self_loops + net.n_repeats == len(rows)
    assert from_edges(net.edges(), nodes=net.labels, weights=net.weights, directed=directed) == net


def test_largest_component_keeps_labels_weights_and_direction():
    net = from_edges([("x", "y"), ("a", "b"), ("c", "b")], weights=[1, 2, 3], directed=True)
    graph = net.largest_component().to_networkx()
    assert isinstance(graph, nx.DiGraph)
    assert sorted(graph.edges(data="weight")) == [("a", "b", 2), ("c", "b", 3)]
    assert sorted(graph) == ["a", "b", "c"]


def test_one_node_and_no_links():
    net = from_edges([], nodes=["only"])
    assert repr(net) == "<Network: 1 node, 0 links>"
    assert net.largest_component() == net
    assert net.edges().shape == (0, 2)


def test_equality_sees_labels_weights_and_direction():
    net = from_edges([(1, 2)])
    assert pickle.loads(pickle.dumps(net)) == net == from_edges(np.array([[2, 1]], np.uint8))
    others = [
        from_edges([("1", "2")]),
        from_edges([(1, 2)], weights=[1]),
        from_edges([(1, 2)], directed=True),
        from_edges([(1, 2)], nodes=[1, 2, 3]),
    ]
    assert len({net, *others}) == 5


def test_arrays_cannot_change_the_network():
    net = from_edges([(1, 2), (2, 3)], weights=[1, 3])
    assert not any(array.flags.writeable for array in (net.labels, net.degrees, net.weights))
    net.to_scipy().data[:] = 0
    assert net.scale_weights().weights.tolist() == [0.5, 1.5]
    assert net.weights.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([], {}, "no nodes"),
        ("ab", {}, "give pairs"),
        ([(1, 2, 3)], {}, "weights="),
        ([(1, None)], {}, "label is missing"),
        ([([1], 2)], {}, "unhashable"),
        ([(1, 2)], {"nodes": [1]}, "not in nodes"),
        ([(1, 2)], {"nodes": [1, 2, 1]}, "twice"),
        ([(1, 2)], {"weights": [1, 2]}, "2 values for 1"),
        ([(1, 2)], {"weights": [-1]}, "is -1"),
    ],
)
def test_bad_input_is_explained(edges, options, message):
    with pytest.raises(hs.InputError, match=message):
        from_edges(edges, **options)
