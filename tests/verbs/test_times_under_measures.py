"""infection_times under measures, and for discrete and endless models."""

import networkx as nx
import numpy as np
import pytest
from agreement import assert_agree, assert_follows, mean_and_error
from scipy import stats

import hubspread as hs

NETWORK = hs.ErdosRenyi(150, 5).sample(seed=1)
QUESTIONS = [
    (hs.SIR(0.4, 2), hs.Quarantine(0.3, delay=1)),
    (hs.SIR(0.4, 2), [hs.RandomVaccination(0.2), hs.Distancing(0.5, 1, 3)]),
    (hs.Synergy(0.3, 0.8), None),
    (hs.DiscreteSIR(0.5), hs.TargetedVaccination(0.05)),
]


@pytest.mark.parametrize(("model", "measure"), QUESTIONS, ids=str)
def test_the_sizes_are_those_of_the_curves(model, measure):
    options = {"times": [1, 2, 4, 8], "runs": 1500}
    found = hs.infection_times(NETWORK, model, measure, sizes=[20], seed=1, **options)
    cases = hs.epidemic_curves(NETWORK, model, measure, seed=2, **options).new_cases.cumsum("time")
    assert_agree(mean_and_error(found.infected_at), mean_and_error(cases))
    assert ((found.time_to_reach <= found.time) == (found.infected_at >= 20)).all()


@pytest.mark.parametrize(("model", "measure"), [*QUESTIONS, (hs.SIS(0.4, 2), None)], ids=str)
def test_a_run_can_be_replayed(model, measure):
    found = hs.infection_times(NETWORK, model, measure, sizes=[20], runs=20, seed=1)
    slowest = hs.analysis.extreme_runs(found, 20)[1]
    cases = hs.replay(NETWORK, found, slowest, size=20).to_dataframe().drop_duplicates("node")
    assert cases["time"].iloc[19] == pytest.approx(found.time_to_reach.sel(run=slowest).item())


def test_distancing_stretches_the_time():
    found = hs.infection_times([(0, 1)], hs.SI(1), hs.Distancing([0.25, 1]), sizes=[2], seed=1)
    for factor in 0.25, 1:
        times = found.time_to_reach.sel(factor=factor).values.ravel()
        assert_follows(times, stats.expon(scale=1 / factor))


def test_sis_counts_each_node_once():
    """The chance of getting from one end of a path of three to the other."""
    found = hs.infection_times(
        nx.path_graph(3), hs.SIS(1, 1), sizes=[3], start=0, runs=9000, seed=1
    )
    # With a, b and c the chances from {0}, {0, 1} and {1}: a = b/2, 3b = 1 + a + c, 3c = 1 + b.
    assert_agree(mean_and_error(found.time_to_reach.notnull()), (4 / 13, 0))


def test_a_disease_that_stays_but_cannot_reach_the_size_gives_up():
    graph = nx.disjoint_union(nx.complete_graph(12), nx.path_graph(2))
    with pytest.warns(hs.HubspreadWarning, match="still going"):
        found = hs.infection_times(graph, hs.SIS(2, 1), sizes=[13], start=[0, 1], runs=3, seed=1)
    assert np.isnan(found.time_to_reach).all()
    with pytest.raises(hs.InputError, match="give the sizes or times"):
        hs.infection_times(graph, hs.SIS(2, 1))
