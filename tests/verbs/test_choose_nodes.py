import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, estimate
from exact_choices import all_sets, certain_boost, percolation

import hubspread as hs

TOWN = hs.ErdosRenyi(200, 5).sample(seed=1)
TOWN = TOWN.with_attributes(pd.DataFrame({"age": np.arange(200) % 50}))
SHORT = {"runs": 200, "seed": 1}


def small_case(kind, seed):
    """A network, a model, and the exact mean size for given cases and doses."""
    rng = np.random.default_rng(seed)
    if kind == "synergy":
        graph = nx.gnm_random_graph(10, 17, seed)
        return graph, hs.Synergy(0.2, 1), certain_boost(graph, 0.2)
    if kind == "discrete":
        graph = nx.gnm_random_graph(12, 13, seed)
        return graph, hs.DiscreteSIR(0.6), percolation(graph, [0.6] * 13)
    graph, chances = nx.gnm_random_graph(9, 13, seed, directed=True), rng.uniform(0.1, 1, 13)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, chances, strict=True)), "weight")
    network = hs.as_network(graph, weight="weight")
    return network, hs.IndependentCascade(), percolation(graph, chances)


@pytest.mark.parametrize("kind", ["discrete", "cascade", "synergy"])
@pytest.mark.parametrize("question", [{"n": 2}, {"n": 2, "start": [0, 1]}, {"n": 3, "aim": "seed"}])
def test_the_choice_is_as_good_as_the_best_of_all_sets(kind, question):
    network, model, mean_size = small_case(kind, seed=1)
    exact = all_sets(mean_size, hs.as_network(network).n_nodes, **question)
    best = (max if "aim" in question else min)(exact.values())
    result = hs.choose_nodes(network, model, **question, seed=1)
    chosen, own = result.sel(rule="chosen"), exact[frozenset(result.node.values.tolist())]
    assert abs(own - best) <= 2 * chosen.infections_se + 1e-9
    assert_agree(estimate(chosen, "infections"), (own, 0))
    assert_agree(estimate(result.sel(rule="random"), "infections"), (np.mean([*exact.values()]), 0))


@pytest.mark.parametrize("start", [None, [20, 21, 22]])
def test_it_finds_two_bridges_that_only_help_together(start):
    """There are far too many pairs to try, and the best-connected are inside the two groups."""
    graph = nx.disjoint_union(*(nx.random_regular_graph(10, 150, seed) for seed in (1, 2)))
    graph.remove_edges_from([(end, x) for end in (0, 1, 150, 151) for x in list(graph[end])[:4]])
    graph.add_edges_from([(0, 300), (300, 150), (1, 301), (301, 151)])
    result = hs.choose_nodes(graph, hs.DiscreteSIR(1), n=2, start=start, **SHORT)
    assert sorted(node % 150 for node in result.node.values) == [0, 1]
    assert result.infections.sel(rule="chosen") < 152
    assert result.infections.sel(rule="degree") == 300


def test_seeds_that_only_spread_together():
    """One seed starts nothing, and the hubs of two stars have no neighbour in common."""
    graph = nx.disjoint_union_all([nx.star_graph(30), nx.star_graph(30), nx.complete_graph(20)])
    result = hs.choose_nodes(graph, hs.Synergy(0, 1), n=2, aim="seed", **SHORT)
    assert result.infections.sel(rule=["chosen", "degree"]).values.tolist() == [20, 2]


def test_under_thresholds_the_few_who_can_start_a_cascade_are_found():
    town = hs.ErdosRenyi(300, 6).sample(seed=1)
    result = hs.choose_nodes(town, hs.ThresholdModel(0.2), n=10, **SHORT)
    assert (result.advantage_low.sel(rule=["degree", "random"]) > 0).all()


def test_the_numbers_are_those_of_the_listed_nodes_under_the_plan():
    model, options = hs.SEIR(0.2, 2, 4), {"start": [1, 2], "until": 20}
    plan = [hs.SymptomTesting(0.3), hs.Isolation(7), hs.Vaccination([3, 4])]
    result = hs.choose_nodes(TOWN, model, plan, n=4, efficacy=0.8, **options, **SHORT)
    nodes = result.node.values.tolist()
    assert len({*nodes} - {1, 2, 3, 4}) == 4
    plans = {"chosen": [*plan, hs.Vaccination(nodes, efficacy=0.8)]}
    own = hs.compare_plans(TOWN, model, plans, **options, seed=2).sel(outcome="infections")
    assert_agree(estimate(result.sel(rule="chosen"), "infections"), estimate(own, "average"))
    assert result.advantage.sel(rule="degree") >= -result.advantage_se.sel(rule="degree")


def test_only_those_among_are_chosen_by_any_rule():
    star = nx.star_graph(9)
    result = hs.choose_nodes(star, hs.DiscreteSIR(1), n=2, among=[1, 2, 3], **SHORT)
    assert result.infections.values.tolist() == [8, 8, 8]
    result = hs.choose_nodes(TOWN, hs.DiscreteSIR(0.1), n=3, among={"age": 7}, aim="seed", **SHORT)
    assert (result.node % 50 == 7).all()


def test_a_sequence_gets_a_choice_for_each_value_and_the_seed_repeats_it(tmp_path):
    graph = nx.disjoint_union(nx.star_graph(6), nx.path_graph(30))

    def choose(**options):
        return hs.choose_nodes(graph, hs.DiscreteSIR([0.3, 1]), n=1, aim="seed", **SHORT, **options)

    result = choose(workers=2, checkpoint=tmp_path / "job")
    assert (result.node.sel(rank=1) > 6).values.tolist() == [False, True]
    assert result.equals(choose(workers=1))
    assert result.equals(choose(checkpoint=tmp_path / "job"))
    hs.save(result, tmp_path / "result.nc")
    assert hs.load(tmp_path / "result.nc").identical(result)
    bars = hs.plot.choice(result.sel(transmissibility=1)).patches
    assert [bar.get_width() for bar in bars][:2] == [30, 7]


def test_doses_go_where_the_outbreak_under_way_is_heading():
    """Two chains leave the cases, and only one leads to a crowd. A hub stands apart."""
    graph = nx.disjoint_union(nx.lollipop_graph(12, 10), nx.star_graph(20))
    flu, today = hs.SEIR(1, hs.Gamma(2, 1), hs.Gamma(3, 1)), {"start": hs.Today(), "seed": 1}
    past = hs.reconstruct(graph, flu, cases={17: 0, 16: 2}, samples=200, sweeps=2000, seed=1)
    result = hs.choose_nodes(graph, past, n=1, **today)
    plans = {str(node): hs.Vaccination([node]) for node in (*range(10, 16), 18, 19, 22)}
    each = hs.compare_plans(graph, past, plans, runs=2000, **today).sel(outcome="infections")
    chosen = each.sel(plan=str(result.node.item()))
    assert chosen.average <= each.average.min() + 2 * chosen.average_se
    assert_agree(estimate(result.sel(rule="chosen"), "infections"), estimate(chosen, "average"))
    assert result.advantage_low.sel(rule="degree") > 5
    assert hs.best_plan(graph, past, plans, **today).best == chosen.plan.item()
    # A dose does not cure those who are already infected.
    nothing = hs.compare_plans(graph, past, {"No": None, "Cases": hs.Vaccination([16])}, **today)
    assert not nothing.difference.sel(outcome="infections").any()


def test_fewer_doses_than_by_degree_on_hep_th(public_networks):
    network, model = hs.read_network(public_networks / "hep-th.graph"), hs.DiscreteSIR(0.3)
    doses = hs.Vaccination(hs.choose_nodes(network, model, n=192, seed=1).node.values)
    assert hs.outbreak_sizes(network, model, doses, runs=4000, seed=2).outbreak_probability < 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 5, "among": {"age": 7}}, "n is 5, but only 4 of the 4 nodes that among"),
        ({"n": 3, "among": [1, 2, 3], "start": 1}, "only 2 of the 3 .* the others are cases"),
        ({"n": 200}, "only 199 of the 200"),
        ({"n": 0}, "n is 0"),
        ({"n": 1, "among": ["Ann"]}, "among names 'Ann'"),
        ({"n": 1, "aim": "seed", "start": 1}, "start would be ignored"),
        ({"n": 1, "aim": "seed", "efficacy": 0.5}, "efficacy would be ignored"),
        ({"n": 1, "efficacy": 0.5}, "a vaccine always works"),
    ],
)
def test_bad_questions(options, message):
    with pytest.raises(hs.InputError, match=message):
        hs.choose_nodes(TOWN, hs.DiscreteSIR(0.3), **options)
