import networkx as nx
import numpy as np
import pytest
from agreement import assert_agree, estimate
from exact_choices import percolation

import hubspread as hs

BY_DEGREE, RUNS = hs.IndependentCascade("degree"), {"runs": 4000, "seed": 1}


def with_chances(graph, chance):
    links = graph.to_directed()
    nx.set_edge_attributes(links, {link: chance(*link) for link in links.edges}, "weight")
    return links


def test_every_verb_gives_the_exact_size():
    graph = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (1, 3)])
    links = with_chances(graph, lambda _, target: 1 / graph.degree[target])
    mean_size = percolation(links, [chance for *_, chance in links.edges.data("weight")])
    exact = np.array([mean_size([node], ()) for node in range(5)]) / 5
    weighted = hs.as_network(links, weight="weight")
    for network, model in (graph, BY_DEGREE), (weighted, hs.IndependentCascade()):
        sizes = hs.outbreak_sizes(network, model, **RUNS)
        assert_agree(estimate(sizes, "infected"), (exact.mean(), 0))
        assert_agree(estimate(hs.node_risks(network, model, **RUNS), "outbreak_size"), (exact, 0))
        for plan in None, hs.Quarantine(1e-12):
            plans = hs.compare_plans(network, model, {"a": plan}, start=2, **RUNS)
            assert_agree(estimate(plans.sel(outcome="infections"), "average"), (5 * exact[2], 0))


def test_a_large_network_keeps_the_links_own_chances():
    """Here final sizes of discrete SIR would be made many runs at a time."""
    graph = nx.random_regular_graph(4, 20_000, seed=1)
    sizes = (hs.outbreak_sizes(graph, x, **RUNS) for x in (BY_DEGREE, hs.DiscreteSIR(1 / 4)))
    assert_agree(*(estimate(result, "infected") for result in sizes))


def test_what_has_no_meaning_is_refused():
    heavy = hs.as_network(with_chances(nx.path_graph(3), lambda *_: 1.5), weight="weight")
    with pytest.raises(hs.InputError, match=r"one is 1\.5"):
        hs.simulate(heavy, hs.IndependentCascade())
    with pytest.raises(hs.InputError, match="has no weights"):
        hs.simulate(nx.path_graph(3), hs.IndependentCascade())
    with pytest.raises(hs.InputError, match="chance is"):
        hs.IndependentCascade(0.1)
    with pytest.raises(hs.NoFormulaError):
        hs.theory.final_size(heavy, BY_DEGREE)
