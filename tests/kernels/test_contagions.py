"""DoseResponse and ThresholdModel, against slow twins, Synergy and the theory."""

import json
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import twins
from agreement import assert_agree, assert_same_distribution, estimate, mean_and_error
from scipy import stats

import hubspread as hs

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/critical.json").read_text())
GAMMA, GAMMA_LAW = hs.Gamma(0.4, 0.2), stats.gamma(4, scale=0.1)
KINDS = pd.DataFrame({"kind": list("abc") * 10, "own": np.linspace(0, 0.6, 30)}).rename_axis("node")
#: Each model, and a run's thresholds for the twin.
SHARES = [
    (0.3, lambda rng: [0.3] * 30),
    (hs.PerNode("own"), lambda rng: KINDS["own"]),
    (GAMMA, lambda rng: GAMMA_LAW.ppf(rng.random(30))),
    (
        hs.PerNode("kind", {"a": 0, "b": GAMMA, "c": hs.Fixed(0.5)}),
        lambda rng: np.ravel([(0, x, 0.5) for x in GAMMA_LAW.ppf(rng.random(10))]),
    ),
]


def network_of(graph):
    return hs.as_network(graph, weight="weight" if nx.is_weighted(graph) else None)


def sizes_by_run(network, model, **options):
    return hs.epidemic_curves(network, model, runs=3000, **options).n_infections.values


def test_two_levels_are_distributed_as_synergy():
    network = hs.ErdosRenyi(300, 8).sample(seed=1)
    own = sizes_by_run(network, hs.DoseResponse([0.15, 0.15, 0.7]), seed=1)
    assert_same_distribution(own, sizes_by_run(network, hs.Synergy(0.15, 0.7, 3), seed=2))
    means = hs.outbreak_sizes(network, hs.DoseResponse([0.15, 0.15, 0.7]), runs=3000, seed=3)
    assert_agree(estimate(means, "infected"), mean_and_error(own / 300))


@pytest.mark.parametrize(("weighted", "directed"), [(0, 0), (0, 1), (1, 0), (1, 1)])
@pytest.mark.parametrize(("share", "draw"), SHARES)
def test_shares_against_the_twin(share, draw, weighted, directed):
    graph, rng = twins.sample_graph(weighted, directed), np.random.default_rng(1)
    network, model = network_of(graph).with_attributes(KINDS), hs.ThresholdModel(share)
    slow = [twins.thresholds(graph, draw(rng), [5, 9]) / 30 for _ in range(300)]
    fast = hs.outbreak_sizes(network, model, start=[5, 9], runs=3000, seed=1)
    assert_agree(estimate(fast, "infected"), mean_and_error(slow))
    by_generation = sizes_by_run(network, model, start=[5, 9], seed=1)
    assert by_generation.mean() / 30 == pytest.approx(fast.infected)


@pytest.mark.parametrize(
    ("count", "chances"),
    [(2, [0, 1]), (hs.Exponential(2), [1 - np.exp(-0.5)]), (hs.PerNode("all"), [0, 1])],
)
def test_a_count_is_a_dose_response(count, chances):
    graph = twins.sample_graph()
    nx.set_node_attributes(graph, 2, "all")
    models, options = (hs.ThresholdModel(count=count), hs.DoseResponse(chances)), {"seed": 1}
    own, other = (sizes_by_run(graph, m, start=hs.RandomNodes(4), **options) for m in models)
    assert own.std() > 1
    np.testing.assert_array_equal(own, other)


def test_a_share_that_is_met_exactly_is_enough():
    """In floating point, 0.28 x 25 is above 7, and seven times 0.1 is below 0.28 x 2.5."""
    leaves = random.Random(1).sample(range(1, 26), 7)
    for weights in None, [0.1] * 25:
        star = hs.Network.from_edges(nx.star_graph(25).edges, weights=weights)
        sizes = [
            hs.simulate(star, hs.ThresholdModel(0.28), start=start).n_infected
            for start in (leaves, leaves[1:])
        ]
        assert sizes == [26, 6]


@pytest.mark.parametrize(
    ("model", "measure", "pairing"),
    [
        (hs.ThresholdModel([0.3, 0.45]), None, "lazy"),
        (hs.ThresholdModel(GAMMA), None, "lazy"),
        (hs.ThresholdModel(count=[2, 4]), None, "lazy"),
        (hs.DoseResponse([0.05, 0.2, 0.6]), None, "lazy"),
        (hs.ThresholdModel(GAMMA), hs.AcquaintanceVaccination(0.1), "erased"),
        (hs.ThresholdModel(0.3), hs.TargetedVaccination(0.1), "erased"),
        (hs.Synergy(0.1, 0.4), hs.RandomVaccination(0.3), "erased"),
        (hs.SIR(0.1, 2), None, "erased"),
    ],
    ids=str,
)
def test_the_size_from_a_share_of_index_cases(model, measure, pairing):
    degrees, start = hs.Poisson(5), hs.RandomNodes(fraction=[0.02, 0.2])
    network = hs.ConfigurationModel(degrees, 20_000, pairing=pairing)
    found = hs.outbreak_sizes(network, model, measure, start=start, runs=1, networks=20, seed=1)
    expected = hs.theory.final_size(degrees, model, measure, start=start)
    assert found.infected.dims == expected.dims
    assert expected.dims[0] == "fraction"
    assert_agree(estimate(found, "infected"), (expected.values, 0))


@pytest.mark.parametrize("case", REFERENCE["contagion"], ids=lambda case: case["final_size"])
def test_reference_sizes(case):
    model = (
        hs.DoseResponse(case["chances"]) if "chances" in case else hs.ThresholdModel(case["share"])
    )
    degrees, start = (
        hs.Poisson(case["mean_degree"]),
        hs.RandomNodes(fraction=case["index_fraction"]),
    )
    assert hs.theory.final_size(degrees, model, start=start) == pytest.approx(case["final_size"])
    network = hs.ErdosRenyi(100_000, case["mean_degree"])
    found = hs.outbreak_sizes(network, model, start=start, runs=1, networks=12, seed=1)
    assert_agree(estimate(found, "infected"), (case["final_size"], 0))


@pytest.mark.parametrize("share", [0.24, hs.Gamma(0.3, 0.15)], ids=str)
def test_cascades_from_one_index_case(share):
    model, degrees = hs.ThresholdModel(share), hs.Poisson(3)
    network = hs.ConfigurationModel(degrees, 50_000, pairing="lazy")
    found = hs.outbreak_sizes(network, model, runs=30, networks=20, major=0.1, seed=1)
    for name, formula in ("outbreak_probability",) * 2, ("major_size", "final_size"):
        expected = getattr(hs.theory, formula)(degrees, model)
        assert 0.1 < expected < 0.99
        assert_agree(estimate(found, name), (expected, 0))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: hs.DoseResponse([0.2, 1.2]), "chances is 1.2; give a number between 0 and 1"),
        (lambda: hs.DoseResponse([]), "empty"),
        (lambda: hs.DoseResponse([[0.1], [0.2]]), "chances is"),
        (lambda: hs.ThresholdModel(-0.1), "share is -0.1"),
        (lambda: hs.ThresholdModel(hs.PerNode("kind", {"a": 2})), "share is 2"),
        (lambda: hs.ThresholdModel(hs.Gamma(20, 5)), "mean of share"),
        (lambda: hs.ThresholdModel(count=1.5), "whole number"),
        (lambda: hs.ThresholdModel(), "either a share or a count"),
        (lambda: hs.ThresholdModel(0.2, count=2), "either a share or a count"),
        (lambda: hs.RandomNodes(fraction=[0.1, 2]), "fraction is 2"),
        (
            lambda: hs.simulate([(0, 1)], hs.SI(), start=hs.RandomNodes(fraction=[0.5, 1])),
            "fraction is a sequence",
        ),
        (
            lambda: hs.simulate(network_of(twins.sample_graph(True)), hs.ThresholdModel(count=2)),
            "no meaning to link weights",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, cause):
    with pytest.raises(hs.InputError, match=cause):
        make()
