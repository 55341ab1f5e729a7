"""The measured R against exact values, and against the trees of single outbreaks."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import hubspread as hs

TREE = hs.as_network(nx.balanced_tree(3, 4))  # the root and every inner node have three children
PAIR = hs.Network.from_edges([(0, 1)])
TOWN = hs.ErdosRenyi(60, 5).sample(seed=1)


def assert_near(result, name, exact, **where):
    value, error = result[name].sel(where), result[f"{name}_se"].sel(where)
    assert np.all(error > 0)
    assert np.all(abs(value - exact) < 4 * error), (value, error, exact)


@pytest.mark.parametrize(
    ("model", "measure", "transmissibility"),
    [
        (hs.DiscreteSIR(0.4), None, 0.4),
        (hs.SIR(1, 2), None, 2 / 3),
        (hs.SEIR(0.5, hs.Gamma(3, 1), hs.Fixed(2)), None, 1 - math.exp(-1)),
        (
            hs.SIR(1, 2),
            [hs.SymptomTesting(1, delay=0.5), hs.Isolation(1e4)],
            (1 - math.exp(-0.75)) / 1.5,
        ),
    ],
)
def test_on_a_tree_r_is_the_children_times_the_transmissibility(model, measure, transmissibility):
    result = hs.secondary_cases(TREE, model, measure, start=0, runs=3000, seed=1)
    assert_near(result, "r_by_generation", 3 * transmissibility, generation=[0, 1, 2, 3])
    assert result.r_by_generation.sel(generation=4) == 0
    assert result.cases_by_generation.sel(generation=0) == 1


def test_the_generation_interval_ends_when_either_clock_rings():
    result = hs.secondary_cases(TREE, hs.SIR(1, 2), start=0, runs=2000, seed=1)
    assert_near(result, "generation_interval", 1 / 1.5)
    ends = result.interval.values[1:6]
    exact = np.exp(-1.5 * result.interval.values[:5]) - np.exp(-1.5 * ends)
    assert_near(result, "interval_distribution", exact, interval=ends)


def test_the_distribution_and_the_share_of_the_top_fifth():
    star = hs.as_network(nx.star_graph(2))
    result = hs.secondary_cases(star, hs.DiscreteSIR(0.5), start=0, runs=4000, seed=1)
    # A run has two cases on average. Its centre infects 1 or 2 with the chances 1/2 and 1/4.
    assert_near(result, "distribution", [5 / 8, 1 / 4, 1 / 8], n_secondary=[0, 1, 2])
    assert_near(result, "top_share", (2 / 8 + (0.2 - 1 / 8)) / (1 / 2))


def test_cases_of_an_endless_disease_are_followed_beyond_the_last_time():
    result = hs.secondary_cases(PAIR, hs.SIS(3, 1), start=0, times=[0, 0.01], runs=4000, seed=1)
    # It infects with the chance 3/4, and then outlasts its partner and begins anew with 1/2.
    assert_near(result, "r_by_time", 0.75 / (1 - 0.75 / 2), time=0)
    assert result.cases_by_time.sum() < 1.1


def test_one_run_has_the_numbers_of_its_tree():
    plan = [hs.SymptomTesting(0.5, delay=1), hs.Isolation(5)]
    result = hs.secondary_cases(TOWN, hs.SIR(0.8, 2), plan, start=[0, 1], runs=1, seed=3)
    tree = hs.simulate(TOWN, hs.SIR(0.8, 2), plan, start=[0, 1], seed=3).transmission_tree()
    counts = Counter(degree for _, degree in tree.out_degree)
    assert len(tree) > 20
    assert (result.distribution * len(tree)).round().to_series().to_dict() == counts
    sizes = [len(nodes) for nodes in nx.topological_generations(tree)]
    assert result.cases_by_generation.values.tolist() == sizes


def test_timed_contacts_and_given_times():
    rows = pd.DataFrame({"i": ["a", "a", "b"], "j": ["b", "c", "d"], "begin": [0, 1, 4]})
    contacts = hs.read_contacts(rows.assign(end=rows.begin + 0.1), unit="d")
    model = hs.SIR(1e4, hs.Fixed(4.5))
    result = hs.secondary_cases(contacts, model, start="a", start_time=0, times=[0, 3], runs=3)
    assert result.r_by_time.values.tolist() == [2, 0.5]
    assert result.generation_interval == pytest.approx((0 + 1 + 4) / 3, abs=0.01)


def test_a_change_in_a_case_is_no_secondary_case():
    rules = [hs.Infection("S", "I", by="I"), hs.Infection("I", "R", by={"I": 1, "R": 1})]
    result = hs.secondary_cases(PAIR, hs.Compartments(1, rules), start=0, runs=20, seed=1)
    assert result.r_by_generation.values.tolist() == [1, 0]


@pytest.mark.parametrize("networks", [1, 20])
def test_the_errors_match_the_scatter_between_seeds(networks):
    options = {"runs": 200 // networks, "networks": networks, "workers": 1}
    source, names = (
        hs.ErdosRenyi(40, 3) if networks > 1 else TOWN,
        ["top_share", "generation_interval"],
    )
    results = [hs.secondary_cases(source, hs.SIR(0.5, 2), seed=x, **options) for x in range(40)]
    for name in names:
        scatter = np.std([result[name] for result in results], ddof=1)
        stated = np.sqrt(np.mean([result[f"{name}_se"] ** 2 for result in results]))
        assert abs(math.log(scatter / stated)) < 4 / math.sqrt(2 * 39)


def test_sweeps_workers_and_files(tmp_path):
    model = hs.SIR([0.2, 1], 2)
    result = hs.secondary_cases(TOWN, model, runs=300, seed=1, workers=1)
    assert result.r_by_time.dims == ("rate", "time")
    assert result.equals(hs.secondary_cases(TOWN, model, runs=300, seed=1, workers=2))
    assert np.allclose(
        result.cases_by_time.sum("time"), result.cases_by_generation.sum("generation")
    )
    hs.save(result, tmp_path / "r.nc")
    assert hs.load(tmp_path / "r.nc").equals(result)
    for over in "generation", "time", "n_secondary", "interval":
        assert hs.plot.secondary_cases(result.sel(rate=1), over).lines


@pytest.mark.parametrize(
    ("model", "times", "message"),
    [
        (hs.SIS(1, 1), None, "give the times"),
        (hs.DiscreteSIR(0.5), [1], "has no clock"),
        (hs.Compartments(1, [hs.Infection("S", "I", by="I", outside=0.1)]), [1], "never recover"),
    ],
)
def test_what_has_no_answer_is_refused(model, times, message):
    with pytest.raises(hs.InputError, match=message):
        hs.secondary_cases(TOWN, model, times=times)
