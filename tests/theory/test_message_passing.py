"""Message passing against dense matrices, closed forms and the Enron network."""

import math
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import eigs

import hubspread as hs
from hubspread import theory


def threshold(graph, measure=None):
    return theory.threshold(graph, measure, method="message-passing")


def size(graph, transmissibility, measure=None):
    model = hs.DiscreteSIR(transmissibility)
    return theory.final_size(graph, model, measure, method="message-passing")


def non_backtracking(graph):
    arcs = np.array(list(graph.to_directed().edges))
    return arcs, (arcs[:, :1] == arcs[:, 1]) & (arcs[:, 1:] != arcs[:, 0])


def ring_with_chord(n_nodes):
    graph = nx.cycle_graph(n_nodes)
    graph.add_edge(0, n_nodes // 3)
    return graph


GRAPHS = {
    "karate": nx.Graph(nx.karate_club_graph().edges),
    "sparse": nx.gnm_random_graph(330, 480, seed=1),
    "bipartite": nx.complete_bipartite_graph(3, 5),
    "lattice": nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 70)),
    "chains": ring_with_chord(300),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_threshold_is_the_inverse_spectral_radius(name):
    radius = np.abs(np.linalg.eigvals(non_backtracking(GRAPHS[name])[1])).max()
    assert threshold(GRAPHS[name]) == pytest.approx(1 / radius, rel=1e-8)


@pytest.mark.parametrize("name", ["karate", "sparse"])
def test_size_matches_plain_iteration(name):
    graph = GRAPHS[name]
    arcs, feeds = non_backtracking(graph)
    missed = np.zeros(len(arcs))
    for _ in range(200):
        missed = np.exp(feeds @ np.log(0.4 + 0.6 * missed))
    spared = np.exp(np.bincount(arcs[:, 1], np.log(0.4 + 0.6 * missed), len(graph)))
    assert size(graph, 0.6) == pytest.approx(1 - spared.mean(), abs=1e-8)


@pytest.mark.parametrize("measure", [None, hs.RandomVaccination(0.2), hs.TargetedVaccination(0.2)])
def test_regular_network_equals_the_degree_formulas_even_near_the_threshold(measure):
    graph = nx.random_regular_graph(4, 300, seed=1)
    critical = theory.threshold(graph, measure)
    assert threshold(graph, measure) == pytest.approx(critical)
    values = critical * np.array([0.5, 1 + 1e-5, 1.01, 2])
    expected = theory.final_size(graph, hs.DiscreteSIR(values), measure)
    assert size(graph, values, measure).values == pytest.approx(expected.values, rel=1e-4)


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.path_graph(2), nx.balanced_tree(3, 4)])
def test_trees_have_no_threshold(graph):
    assert math.isnan(threshold(graph))
    assert size(graph, 1) == 0


def test_rings():
    ring = nx.cycle_graph(1000)
    assert threshold(ring) == 1
    assert size(ring, [0.99, 1]).values.tolist() == [0, 1]
    assert math.isnan(threshold(ring, hs.Vaccination([0])))
    assert math.isnan(threshold(ring, hs.RandomVaccination(0.1)))
    assert math.isnan(threshold(ring, hs.RandomVaccination(1)))


def test_only_components_that_can_hold_a_major_outbreak_count():
    large, small = (nx.random_regular_graph(3, n_nodes, seed=1) for n_nodes in (600, 300))
    parts = nx.disjoint_union_all([large, small, nx.complete_graph(12)])
    with warnings.catch_warnings(action="error"):
        assert threshold(parts) == pytest.approx(1 / 2)
    assert size(parts, 0.45) == 0
    assert size(parts, 1) == pytest.approx((600**2 + 300**2) / 900 / 912)


@pytest.mark.parametrize("n_nodes", [180, 2000], ids=["by bisection", "by eigs"])
def test_a_threshold_that_one_clique_sets_is_called_a_lower_bound(n_nodes):
    graph = nx.disjoint_union(nx.random_regular_graph(3, n_nodes, seed=1), nx.complete_graph(10))
    graph.add_edge(0, n_nodes)
    with pytest.warns(hs.HubspreadWarning, match="lower bound") as caught:
        assert threshold(graph) == pytest.approx(1 / 8, rel=0.01)
    assert caught[0].message.facts["n_nodes"] == pytest.approx(10, abs=0.5)


def test_the_eigenvector_is_localised_on_hep_th_and_not_on_enron(public_networks):
    with pytest.warns(hs.HubspreadWarning, match="lower bound"):
        threshold(hs.read_network(public_networks / "hep-th.graph"))
    with warnings.catch_warnings(action="error"):
        threshold(hs.read_network(public_networks / "email-Enron.txt.gz"))


def test_two_sequences_keep_their_order():
    sizes = size(GRAPHS["karate"], [0.3, 0.5, 0.7], hs.AcquaintanceVaccination([0, 0.2]))
    assert sizes.dims == ("transmissibility", "coverage")
    assert sizes[2, 0] == size(GRAPHS["karate"], 0.7)


def test_no_formula_for_quarantine_or_synergy():
    with pytest.raises(hs.NoFormulaError, match="Quarantine"):
        threshold(GRAPHS["karate"], hs.Quarantine(0.1))
    with pytest.raises(hs.NoFormulaError, match="Synergy"):
        theory.final_size(GRAPHS["karate"], hs.Synergy(0.2, 0.5), method="message-passing")


def test_enron(public_networks):
    network = hs.read_network(public_networks / "email-Enron.txt.gz")
    values = [0.05, 0.2, 0.5]
    assert size(network, values).values == pytest.approx([0.149, 0.437, 0.725], abs=5e-4)
    assert size(network.largest_component(), 0.5) * 33_696 == pytest.approx(
        size(network, 0.5) * 36_692
    )
    by_degrees = theory.final_size(network, hs.DiscreteSIR(values))
    assert by_degrees.values == pytest.approx([0.168, 0.484, 0.775], abs=5e-4)


@pytest.mark.parametrize(
    "graph", [nx.watts_strogatz_graph(3000, 6, 0.01, seed=1), nx.ladder_graph(1500)]
)
def test_networks_with_hardly_a_spectral_gap(graph):
    links = nx.to_scipy_sparse_array(graph, dtype=float)
    one, degrees = sparse.eye_array(len(graph)), sparse.diags_array(links.sum(axis=1))
    matrix = sparse.block_array([[links, one - degrees], [one, None]]).tocsc()
    largest = eigs(matrix, 1, sigma=degrees.data.max() - 0.9, v0=np.ones(2 * len(graph)))[0][0].real
    assert threshold(graph) == pytest.approx(1 / largest, rel=1e-9)
    half = hs.RandomVaccination(0.25)
    assert threshold(graph, half) == pytest.approx(1 / largest / 0.75, rel=1e-9)
