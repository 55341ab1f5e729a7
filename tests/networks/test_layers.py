"""Layers survive every file and derived network, and their days act as weekly contacts do."""

import io
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, mean_and_error
from layered import layered_network

import hubspread as hs

ROWS = [(0, 1, 1, "home"), (0, 1, 0.7, "w {x}"), (2, 1, 1.4, "w {x}"), (3, 4, 2, "home")]
LOG = "from,to,setting,time\na,b,ward,0\nb,a,Canteen,0\nb,c,canteen,20\nd,e,ward,40\nb,c,Ward,40\n"


def town(directed=False):
    return layered_network(5, ROWS, {"w {x}": [0, 1, 2, 3, 6]}, directed)


def links(network):
    weights = np.ones(network.n_links) if network.weights is None else network.weights
    return dict(zip(map(tuple, network.edges().tolist()), weights.tolist(), strict=True))


def log():
    return pd.read_csv(io.StringIO(LOG))


def test_weights_are_sums_over_layers_and_means_over_the_week():
    assert town().layers == ("home", "w {x}")
    assert links(town()) == pytest.approx({(0, 1): 1.5, (1, 2): 1, (3, 4): 2})
    assert links(town().layer("w {x}")) == pytest.approx({(0, 1): 0.5, (1, 2): 1})
    assert links(town().merged().layer("w {x}")) == pytest.approx({(0, 1): 0.5, (1, 2): 1})
    assert town().layer("w {x}")._is_weekly
    assert not town().merged()._is_weekly
    with pytest.raises(hs.InputError, match=r"no layer 'hom'.*Did you mean 'home'"):
        town().layer("hom")


def test_layers_and_days_are_part_of_a_network_s_identity():
    swapped = [
        (a, b, weight, "home" if layer != "home" else "w {x}") for a, b, weight, layer in ROWS
    ]
    assert links(layered_network(5, swapped)) == links(layered_network(5, ROWS))
    assert layered_network(5, swapped) != layered_network(5, ROWS)
    assert town() != town().merged()
    assert town() != layered_network(5, ROWS, {"w {x}": range(5)})


def test_derived_networks_keep_their_layers():
    assert town().largest_component() == layered_network(3, ROWS[:3], {"w {x}": [0, 1, 2, 3, 6]})
    assert links(town().scale_weights().layer("home")) == pytest.approx(
        {(0, 1): 2 / 3, (3, 4): 4 / 3}
    )
    larger = town().with_attributes(pd.DataFrame({"age": range(6)}).rename_axis("node"))
    assert links(larger.layer("home")) == {(0, 1): 1, (3, 4): 2}
    assert larger.layer("home").attributes["age"].tolist() == list(range(6))
    assert hs.as_network(town(directed=True), directed=False) == town()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("ending", ["npz", "graphml", "csv", "tsv", "txt"])
def test_written_layers_come_back(tmp_path, ending, directed):
    hs.write_network(town(directed), path := tmp_path / f"town.{ending}")
    assert hs.read_network(path, weight=True) == town(directed)
    assert hs.read_network(path, weight="weight", layer="layer") == town(directed)
    assert hs.read_network(path, weight=True, layer=False).layers == ()


def test_the_first_binary_version_with_layers_still_opens():
    assert hs.read_network(Path(__file__).parents[1] / "formats/samples/version_3.npz") == town()


@pytest.mark.parametrize(
    "change",
    [
        {"layer_mix_of": np.array([0, 0, 1, 1, 2, 9], "<u4")},
        {"layer_mix_of": np.zeros(6, "<u4")},
        {"layer_mixes": np.ones(5)},
        {"layers_json": np.frombuffer(b'{"home": "Mon", "work": "never"}', "u1")},
    ],
)
def test_damaged_layers_are_refused(tmp_path, change):
    hs.write_network(town(), path := tmp_path / "town.npz")
    np.savez(path, **dict(np.load(path)) | change)
    with pytest.raises(hs.InputError, match="damaged"):
        hs.read_network(path)


def test_a_column_gives_layers_only_if_asked():
    plain, layered = hs.as_network(log()), hs.as_network(log(), layer="setting")
    assert (plain.layers, plain.weights) == ((), None)
    assert any("only with layer='setting'" in note for note in plain.notes)
    assert layered == hs.as_network(log(), layer=True)
    assert layered.layers == ("ward", "Canteen")
    assert links(layered) == {("a", "b"): 2, ("b", "c"): 2, ("d", "e"): 1}
    graph = nx.from_pandas_edgelist(log(), "from", "to", "setting", nx.MultiGraph)
    assert hs.as_network(graph, layer="setting") == layered


def test_one_layer_changes_no_run():
    edges = pd.DataFrame(hs.ErdosRenyi(60, 4).sample(1).edges(), columns=["from", "to"])
    results = [
        hs.outbreak_sizes(hs.as_network(edges.assign(kind="all"), layer=layer), model, seed=1)
        for model in (hs.SIR(0.5, 1), hs.Synergy(0.3, 0.6))
        for layer in (None, "kind")
    ]
    assert results[0].equals(results[1])
    assert results[2].equals(results[3])


@pytest.mark.parametrize(
    ("cells", "layer", "message"),
    [
        (["a", None, "a", "a", "a"], "setting", r"row 2, the layer \('setting'\) is missing"),
        (["outside"] * 5, "setting", "stands for infection from outside"),
        (["a"] * 5, "place", "layer is 'place'"),
    ],
)
def test_bad_layers_are_refused(cells, layer, message):
    with pytest.raises(hs.InputError, match=message):
        hs.as_network(log().assign(setting=cells), layer=layer)


def test_timed_contacts_keep_each_row_s_layer():
    with_loop = pd.concat([log()[:1].assign(to="a"), log()])
    contacts = hs.read_contacts(with_loop, unit="s", layer="setting")
    assert (contacts.layers, contacts.n_contacts) == (("ward", "Canteen"), 5)
    canteen = {("a", "b"): 1 / 3, ("b", "c"): 1 / 3}
    assert links(contacts.merged().layer("Canteen")) == pytest.approx(canteen)
    assert contacts.layer("Canteen").n_contacts == 2
    assert contacts != hs.read_contacts(with_loop.assign(setting="ward"), unit="s", layer=True)
    part = contacts._of_nodes(np.array([0, 0, 0, 1, 1], bool))
    assert links(part.merged().layer("ward")).keys() == {("d", "e")}


SCHOOL = layered_network(2, [(0, 1, 1, "school")], {"school": range(5)})


@pytest.mark.parametrize(
    ("start_time", "open_days"), [(None, 3), (3.5, 1.5), (5, 1), (13, 2), (-1, 2)]
)
def test_a_layer_transmits_only_on_its_days(start_time, open_days):
    model, chance = hs.SIR(0.3, hs.Fixed(3)), -np.expm1(-0.3 * open_days)
    options = {"start": [0], "start_time": start_time, "runs": 4000, "seed": 1}
    curves = hs.epidemic_curves(SCHOOL, model, **options)
    assert_agree(mean_and_error(curves.n_infections - 1), (chance, 0))


def test_every_verb_keeps_to_the_days():
    saturday, brief = {"start_time": 5, "seed": 1}, hs.SIR(1000, hs.Fixed(1.9))
    assert hs.outbreak_sizes(SCHOOL, brief, runs=600, **saturday).infected == 0.5
    assert (hs.node_risks(SCHOOL, brief, runs=20, **saturday).outbreak_size == 0.5).all()
    times = hs.infection_times(SCHOOL, hs.SI(1000), sizes=[2], runs=50, **saturday)
    assert abs(times.time_to_reach - 2.01).max() < 0.01
    assert hs.replay(SCHOOL, times, 3).start_time == 5
    outbreak = hs.simulate(SCHOOL, brief, **saturday)
    assert (outbreak.n_infected, outbreak.start_time) == (1, 5)
    assert hs.simulate(outbreak.network, brief, seed=1).n_infected == 2


def test_a_random_start_is_uniform_over_the_week_and_measures_count_from_it():
    options = {"start": [0], "runs": 4000, "seed": 1}
    curves = hs.epidemic_curves(SCHOOL, hs.SIR(1e4, hs.Fixed(0.5)), start_time="random", **options)
    assert_agree(mean_and_error(curves.n_infections - 1), (5.5 / 7, 0))
    closed = hs.Distancing({"school": 0}, 0, 1)  # on Thursday, which leaves Friday
    curves = hs.epidemic_curves(SCHOOL, hs.SIR(1, hs.Fixed(3)), closed, start_time=3, **options)
    assert_agree(mean_and_error(curves.n_infections - 1), (-np.expm1(-1), 0))


@pytest.mark.filterwarnings("ignore:The estimates rest on")
def test_dated_cases_say_which_day_it_is():
    star = layered_network(41, [(0, n, 1, "club") for n in range(1, 41)], {"club": [2]})
    days = pd.date_range("2024-03-04", periods=5)  # from a Monday
    for cases in pd.Series([1, 0, 25, 0, 0], days), pd.Series([1, 25, 0, 0], days[1:]):
        options = {"unknown": {"rate": (0.01, 5)}, "start": [0], "runs": 3000, "samples": 100}
        fit = hs.fit(star, hs.SIR(1, hs.Fixed(4)), cases=cases, began=0.5, seed=1, **options)
        assert 0.6 < fit.rate.median() < 1.5  # 25 of 40 in a day is a rate of 0.98


def test_what_has_no_clock_refuses_days_and_the_theory_says_that_it_takes_means():
    with pytest.raises(hs.InputError, match=r"a layer's days.*merged"):
        hs.outbreak_sizes(town(), hs.DiscreteSIR(0.5))
    with pytest.raises(hs.InputError, match="same at all times"):
        hs.simulate(town().merged(), hs.SIR(1, 1), start_time=2)
    with pytest.warns(hs.HubspreadWarning, match="mean weight over the week"):
        r0 = hs.theory.reproduction_number(town(), hs.SIR(1, 1))
    assert r0 == pytest.approx(hs.theory.reproduction_number(town().merged(), hs.SIR(1, 1)))
