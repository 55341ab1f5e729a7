"""Rewired networks, and the statistics that tell them from real ones."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, assert_frequencies, estimate

import hubspread as hs

SMALL = [(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)]
SMALL_DIRECTED = [(0, 1), (0, 2), (1, 2), (3, 0), (2, 4), (4, 3)]


def kept_by(links, keep, directed):
    """What a rewiring must leave as it is."""
    degrees = Counter((node, end * directed) for link in links for end, node in enumerate(link))
    pairs = ([(degrees[node, 0], degrees[node, 1]) for node in link] for link in links)
    joint = Counter(tuple(pair if directed else sorted(pair)) for pair in pairs)
    return degrees, joint if keep == "correlations" else None


@pytest.mark.parametrize("keep", ["degrees", "correlations"])
@pytest.mark.parametrize("links", [SMALL, SMALL_DIRECTED], ids=["undirected", "directed"])
def test_every_network_with_these_degrees_is_equally_likely(links, keep):
    directed, nodes = links is SMALL_DIRECTED, range(np.max(links) + 1)
    pairs = itertools.permutations(nodes, 2) if directed else itertools.combinations(nodes, 2)
    wanted, choices = kept_by(links, keep, directed), itertools.combinations(pairs, len(links))
    possible = [own for own in choices if kept_by(own, keep, directed) == wanted]
    source = hs.Rewired(hs.Network.from_edges(links, nodes=nodes, directed=directed), keep=keep)
    drawn = Counter(tuple(map(tuple, source.sample(seed).edges().tolist())) for seed in range(800))
    assert len(possible) > 1
    assert set(drawn) == set(possible)
    assert_frequencies(list(drawn.values()), np.full(len(possible), 1 / len(possible)))


@pytest.mark.parametrize("keep", ["degrees", "correlations"])
@pytest.mark.parametrize("directed", [False, True])
def test_labels_attributes_degrees_and_weights_are_kept(directed, keep):
    links = [(f"n{a}", f"n{b}") for a, b in nx.powerlaw_cluster_graph(600, 3, 0.9, seed=1).edges]
    real = hs.Network.from_edges(links, weights=np.arange(len(links)) + 1, directed=directed)
    real = real.with_attributes(pd.DataFrame({"age": [3, *range(600)]}, ["alone", *real.labels]))
    source = hs.Rewired(real, keep=keep)
    rewired = source.sample(seed=1)
    assert rewired == source.sample(seed=1) != source.sample(seed=2)
    assert rewired.attributes.equals(real.attributes)
    assert sorted(rewired.weights) == sorted(real.weights)
    assert kept_by(rewired.edges(), keep, directed) == kept_by(real.edges(), keep, directed)
    assert rewired.structure().clustering < real.structure().clustering / 1.5


def test_each_layer_keeps_its_degrees():
    town = hs.read_population("example:town").sample(seed=1)
    rewired = hs.Rewired(town).sample(seed=1)
    for name in town.layers:
        np.testing.assert_array_equal(rewired.layer(name).degrees, town.layer(name).degrees)
    assert rewired.layer("home").structure().clustering < 0.01


@pytest.mark.parametrize("graph", [nx.empty_graph(3), nx.star_graph(5), nx.complete_graph(6)])
def test_a_network_that_its_degrees_decide_stays_as_it_is(graph):
    assert hs.Rewired(graph).sample(seed=1) == hs.as_network(graph)


def test_a_plan_by_name_means_the_same_on_both(public_networks):
    real = hs.read_network(public_networks / "hep-th.graph")
    hubs, model = real.labels[np.argsort(-real.degrees)[:300]], hs.DiscreteSIR(0.6)
    options = {"runs": 50, "networks": 10}
    found = hs.outbreak_sizes(hs.Rewired(real), model, hs.Vaccination(hubs), seed=1, **options)
    numbered = hs.ConfigurationModel(real.degrees, real.n_nodes, pairing="simple")
    by_number = hs.Vaccination(np.argsort(-real.degrees)[:300])
    expected = hs.outbreak_sizes(numbered, model, by_number, seed=2, **options)
    assert_agree(estimate(found, "infected"), estimate(expected, "infected"))


@pytest.mark.parametrize(
    "graph",
    [
        nx.karate_club_graph(),
        nx.disjoint_union(nx.powerlaw_cluster_graph(5000, 3, 0.5, seed=1), nx.empty_graph(9)),
        nx.gnp_random_graph(80, 0.2, seed=1, directed=True),
    ],
)
def test_the_structure_is_that_of_networkx(graph):
    plain = nx.Graph(graph)
    cores = list(nx.core_number(plain).values())
    expected = nx.transitivity(plain), nx.average_clustering(plain)
    expected += nx.degree_assortativity_coefficient(plain), max(cores), cores.count(max(cores))
    assert hs.as_network(graph).structure() == pytest.approx(expected)


def test_what_is_undefined_is_nan():
    np.testing.assert_equal(
        tuple(hs.as_network(nx.empty_graph(2)).structure()), (np.nan, 0, np.nan, 0, 2)
    )
    assert np.isnan(hs.as_network(nx.cycle_graph(5)).structure().assortativity)
