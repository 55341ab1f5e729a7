"""Results as tidy tables."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import hubspread as hs

NETWORK = hs.Network.from_edges([("=1+1", "b"), ("b", "c")])
SIR, FEW = hs.SIR([0.5, 1], hs.Fixed([1, 2])), {"runs": 20, "seed": 1}
PLANS = {"None": [], "Doses": [hs.RandomVaccination(0.3)]}
RESULTS = {
    "outbreak_sizes": lambda: hs.outbreak_sizes(hs.ErdosRenyi([30, 60], 3), SIR, **FEW),
    "infection_times": lambda: hs.infection_times(NETWORK, SIR, **FEW),
    "epidemic_curves": lambda: hs.epidemic_curves(NETWORK, SIR, times=[1, 2], **FEW),
    "arrival_times": lambda: hs.arrival_times(nx.grid_2d_graph(2, 2), SIR, **FEW),
    "compare_plans": lambda: hs.compare_plans(NETWORK, hs.SIR(1, 1), PLANS, **FEW),
    "endemic_state": lambda: hs.endemic_state(NETWORK, hs.SIS(1, 1), runs=2, seed=1),
}


@pytest.mark.parametrize("verb", RESULTS)
def test_a_table_holds_every_value_once_in_its_place(verb):
    result = RESULTS[verb]()
    table = hs.to_table(result)
    names = [name for name in result if not name.endswith("_se")]
    assert len(table) == sum(result[name].size for name in names)
    for name in names:
        row = table[table["variable"] == name].iloc[result[name].size * 2 // 3]
        place = {x: [row["value_parameter" if x == "value" else x]] for x in result[name].dims}
        own = {x: result.indexes[x].tolist().index(place[x][0]) for x in place}
        column = "value" if result[name].dtype.kind in "biuf" else "text"
        np.testing.assert_equal(row[column], result[name].isel(own).item())
        if f"{name}_se" in result:
            np.testing.assert_equal(row["se"], result[f"{name}_se"].isel(own).item())


def test_a_saved_table_keeps_its_numbers_and_runs_no_formula(tmp_path):
    result = hs.arrival_times(NETWORK, hs.SIR(1, 1), **FEW)
    hs.save(result, tmp_path / "risks.CSV")
    risks = pd.read_csv(tmp_path / "risks.CSV").query("variable == 'risk'")
    assert risks["node"].tolist() == ["'=1+1", "b", "c"]
    np.testing.assert_allclose(risks["value"], result.risk)


def test_the_table_of_a_choice_names_the_chosen_nodes():
    chosen = hs.choose_nodes(NETWORK, hs.DiscreteSIR(1), n=2, **FEW)
    rows = hs.to_table(chosen).query("variable == 'node'")
    assert rows["rank"].tolist() == [1, 2]
    assert rows["text"].tolist() == chosen.node.values.tolist()


def test_what_is_no_result_is_refused():
    with pytest.raises(hs.InputError, match="to_dataframe"):
        hs.to_table(hs.simulate(NETWORK, hs.SI()))
