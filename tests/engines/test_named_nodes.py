"""Nodes that a user names, and what must not be taken for them."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hubspread as hs

RING, STILL = nx.cycle_graph(5), hs.DiscreteSIR(0)
MASK = [False, False, False, True, True]
USES = [
    lambda nodes: set(hs.simulate(RING, STILL, start=nodes).to_dataframe().node),
    lambda nodes: {
        node
        for node, state in hs.simulate(RING, STILL, hs.Vaccination(nodes), start=2).states.items()
        if state == "V"
    },
]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    "nodes",
    [
        MASK,
        np.array(MASK),
        np.array(MASK, int),
        pd.Series(MASK, dtype="boolean"),
        xr.DataArray(MASK),
        dict(enumerate(MASK)),
        pd.DataFrame([3, 4]),
        pd.DataFrame({3: [0], 4: [1]}),
        np.array([[3, 4]]),
    ],
)
def test_masks_and_tables_are_refused(use, nodes):
    with pytest.raises(hs.InputError, match=r"mask|table|yes or no"):
        use(nodes)


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    "nodes",
    [{3, 4}, range(3, 5), pd.Series([3, 4]), xr.DataArray([3, 4]), RING.subgraph([3, 4]).nodes],
)
def test_collections_of_labels_are_taken(use, nodes):
    assert use(nodes) == {3, 4}


def test_the_theory_refuses_a_mask():
    with pytest.raises(hs.InputError, match="mask"):
        hs.theory.threshold(RING, hs.Vaccination(MASK))


def test_labels_may_be_booleans_or_frozen_sets():
    for labels in [True, False], [frozenset("ab"), frozenset("c")]:
        assert hs.simulate(nx.path_graph(labels), STILL, start=labels[:1]).n_infected == 1


@pytest.mark.parametrize("start", [list(range(12)), hs.RandomNodes(fraction=0.11)])
def test_index_cases_alone_are_never_a_major_outbreak(start):
    job = nx.empty_graph(100), hs.SIR(1, 1)
    assert hs.outbreak_sizes(*job, start=start, runs=2).outbreak_probability == 0
    compared = hs.compare_plans(*job, {"Nothing": None}, start=start, runs=2)
    assert compared.average.sel(outcome="outbreak_probability") == 0
    with pytest.warns(hs.HubspreadWarning, match="alone would make every outbreak major"):
        hs.outbreak_sizes(*job, start=start, major=0.1, runs=2)


def test_ten_further_cases_among_a_hundred_are_major_from_any_number_of_index_cases():
    for n_index, (n_further, chance) in itertools.product([1, 5, 40], [(9, 0), (10, 1)]):
        star = hs.Network.from_edges([(0, 99 - n) for n in range(n_further)], nodes=range(100))
        result = hs.outbreak_sizes(star, hs.DiscreteSIR(1), start=list(range(n_index)), runs=2)
        assert result.outbreak_probability == chance


@pytest.mark.parametrize("run", [0, 5, 13])
def test_what_a_replayed_outbreak_records_repeats_it(run):
    source = hs.ErdosRenyi(100, 4)
    soon = hs.infection_times(source, hs.SI(), start=hs.RandomNodes(2), runs=9, networks=2, seed=0)
    first = hs.replay(source, soon, run)
    again = hs.simulate(first.network, first.model, start=first.start, seed=first.seed)
    pd.testing.assert_frame_equal(first.to_dataframe(), again.to_dataframe())
