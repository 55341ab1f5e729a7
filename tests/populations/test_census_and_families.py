"""Made-up people have the shares that were asked for, and any generator is a random network."""

from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_frequencies

import hubspread as hs


def test_people_have_their_ages_and_household_sizes():
    ages, households = {"0-9": 3, 30: 4, "70+": 3}, {1: 0.2, 2: 0.3, 5: 0.5}
    people = hs.generate_people(50_000, ages=ages, households=households, seed=1)
    assert list(people) == ["age", "household", "school", "class", "workplace"]
    assert_frequencies(people["age"].value_counts().sort_index(), [0.03] * 10 + [0.4, 0.3])
    sizes = people.groupby("household").size().iloc[:-1]
    assert_frequencies(sizes.value_counts().sort_index(), [0.2, 0.3, 0.5])
    assert people.equals(hs.generate_people(50_000, ages=ages, households=households, seed=1))


@pytest.mark.parametrize("n", [1, 2, 3, 10, 5000])
def test_no_household_is_without_an_adult(n):
    for seed in range(10):
        people = hs.generate_people(n, ages={8: 0.55, 40: 0.45}, households={1: 1, 4: 1}, seed=seed)
        assert len(people) == n
        assert people.groupby("household")["age"].max().min() == 40


def test_schools_classes_and_workplaces():
    people = hs.generate_people(20_000, class_size=20, school_size=300, employment=0.5, seed=1)
    assert people["class"].notna().equals(people["age"].between(5, 17))
    classes = people.groupby("class")
    assert 18 <= classes.size().min() <= classes.size().max() <= 20
    assert (classes["school"].nunique() == 1).all()
    assert (classes["age"].max() - classes["age"].min()).max() <= 2
    assert 270 < people.groupby("school").size().max() <= 300
    works = people["workplace"].notna()
    assert people["age"][works].between(18, 64).all()
    assert_frequencies(works[people["age"].between(18, 64)].value_counts(), [0.5, 0.5])
    assert people.groupby("workplace").size().mean() == pytest.approx(20, abs=0.1)
    notes = hs.Population(people, {"home": hs.Groups("household")}).sample().notes
    assert "ages and household sizes are examples" in notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ages": {5: 0.9, 40: 0.1}}, "Every household needs an adult"),
        ({"ages": {5: -1}}, r"ages\[5\] is -1"),
        ({"ages": [0.5, 0.5]}, "map each value to its share"),
        ({"households": {0: 1}}, "A key of households is 0"),
        ({"households": {2: 0}}, "no share above 0"),
    ],
)
def test_impossible_people_are_refused(options, message):
    with pytest.raises(hs.InputError, match=message):
        hs.generate_people(1000, **options)


def test_a_family_draws_the_generator_s_graphs_on_one_order_of_nodes():
    def shuffled(seed):
        graph = nx.Graph(nx.random_regular_graph(3, 20, seed).edges)
        return nx.relabel_nodes(graph, str)

    family = hs.NetworkFamily(shuffled)
    assert family.sample(5).labels.tolist() == family.sample(0).labels.tolist()
    assert nx.utils.edges_equal(family.sample(5).to_networkx().edges, shuffled(5).edges)
    by_name = hs.NetworkFamily(partial(nx.gnp_random_graph, n=30, p=0.1))
    assert by_name.sample(3) == hs.as_network(nx.gnp_random_graph(30, 0.1, 3))


def test_errors_are_over_the_networks_and_a_list_gives_each_graph_once():
    graphs = [nx.complete_graph(10), nx.empty_graph(10), nx.path_graph(10), nx.empty_graph(10)]
    family, sure = hs.NetworkFamily(graphs), hs.DiscreteSIR(1)
    result = hs.outbreak_sizes(family, sure, runs=50, networks=4, seed=7)
    assert result.infected == pytest.approx(0.55)
    assert result.infected_se == pytest.approx(np.std([1, 0.1, 1, 0.1], ddof=1) / 2)
    with pytest.raises(hs.InputError, match="lists only 4"):
        hs.outbreak_sizes(family, sure, networks=5)


def test_a_family_s_runs_do_not_depend_on_the_threads():
    family = hs.NetworkFamily(lambda seed: nx.barabasi_albert_graph(60, 2, seed))
    options = {"runs": 20, "networks": 9, "seed": 1}
    one, two = (hs.outbreak_sizes(family, hs.SIR(1, 1), workers=n, **options) for n in (1, 2))
    assert one.equals(two)


def with_side(seed):
    table = pd.DataFrame({"side": np.roll([0, 0, 1, 1], seed)}).rename_axis("node")
    return hs.as_network(nx.path_graph(4)).with_attributes(table)


UNSEEDED = np.random.default_rng(1)
REFUSED = {
    "Graph 2 has 4 nodes": lambda: hs.NetworkFamily([nx.path_graph(3), nx.path_graph(4)]),
    "lacks the node 0": lambda: hs.NetworkFamily([nx.path_graph(3), nx.path_graph("abc")]),
    "in its direction": lambda: hs.NetworkFamily([nx.path_graph(3), nx.path_graph(3, nx.DiGraph)]),
    "a list of graphs": lambda: hs.NetworkFamily(nx.path_graph(3)),
    "two different graphs": lambda: hs.NetworkFamily(
        lambda _: nx.gnm_random_graph(30, 30, UNSEEDED)
    ),
    "'side', which differs": lambda: hs.outbreak_sizes(
        hs.NetworkFamily(with_side), hs.DiscreteSIR(1), by="side"
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_graphs_that_are_no_family_are_refused(message):
    with pytest.raises(hs.InputError, match=message):
        REFUSED[message]()
