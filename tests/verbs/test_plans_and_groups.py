"""Users' diseases, plans, groups and timed contacts through the verbs."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from agreement import assert_agree, estimate, mean_and_error
from twins import sample_graph

import hubspread as hs

PEOPLE = pd.DataFrame({"ward": [*"aab" * 9, "c", None, "c"], "age": range(30)})
NET = hs.as_network(sample_graph(True), weight="weight").with_attributes(PEOPLE)
PLAIN = hs.as_network(sample_graph()).with_attributes(PEOPLE)
RNG = np.random.default_rng(1)
BEGINS = RNG.uniform(0, 1, 3 * NET.n_links)
WEEK = hs.Contacts.from_edges(
    np.tile(NET.edges(), (3, 1)), BEGINS, BEGINS + 0.4, nodes=NET.labels, repeat=1.5
).with_attributes(PEOPLE)
SEIR = hs.SEIR(1, 1, hs.Gamma(2, 1))
PRESETS = hs.SI(0.3), hs.SIR(0.3, 4), SEIR, hs.SIS(0.7, hs.Weibull(1, 0.5))
LATE = [
    [hs.Screening(1, begin=2), hs.Isolation(3), hs.Tracing(0.5, 2), hs.GroupClosure("ward", 1)],
    [hs.SymptomTesting(1, delay=2), hs.Isolation(3, leak=0.2)],
    [hs.RandomVaccination(0.8, begin=2, per_day=20)],
    [hs.TargetedVaccination(0.5, by="weight", begin=2, efficacy=0.8)],
]


@pytest.mark.parametrize("preset", PRESETS, ids=repr)
def test_a_preset_written_out_as_rules_makes_the_same_runs(preset):
    measures = [hs.RandomVaccination(0.1), hs.Distancing(0.3, 1, 2)]
    curves = (
        hs.epidemic_curves(NET, model, measures, times=[0, 1, 3, 9], runs=200, seed=1)
        for model in (preset, preset.as_compartments())
    )
    xr.testing.assert_allclose(*curves)


@pytest.mark.parametrize("place", [NET, WEEK], ids=["fixed", "timed"])
@pytest.mark.parametrize("model", PRESETS, ids=repr)
def test_until_a_measure_first_acts_the_run_is_unchanged(place, model):
    changed = np.zeros(len(LATE))
    for seed in range(5):
        options = {"start": [0, 1], "until": 6, "seed": seed}
        plain = hs.simulate(place, model, **options).to_dataframe()
        for number, plan in enumerate(LATE):
            under = hs.simulate(place, model, plan, **options).to_dataframe()
            pd.testing.assert_frame_equal(plain[plain.time < 2], under[under.time < 2])
            changed[number] += not plain.equals(under)
    assert changed.all()


@pytest.mark.parametrize(
    "plan", [[], *LATE, [hs.Quarantine(0.5, delay=1, duration=2), hs.RingVaccination(0.5)]]
)
def test_the_history_gives_the_curves_and_the_costs(plan):
    plan, options = [*plan, hs.Vaccination([29])], {"start": [0, 1], "seed": 3}
    outbreak = pickle.loads(pickle.dumps(hs.simulate(NET, SEIR, plan, **options)))
    history, times = outbreak.history(), [1, 2.5, 4, 99]
    run = hs.epidemic_curves(NET, SEIR, plan, times=times, case_state="I", runs=1, **options).isel(
        run=0
    )
    for time in times:
        states = history[history.time <= time].groupby("node").after.last()
        counts = states.reindex(NET.labels, fill_value="S").value_counts()
        assert {k: n for k, n in run.n_nodes.sel(time=time).to_series().items() if n} == dict(
            counts
        )
    onsets = history.time[(history.before == "E") & (history.after == "I")]
    assert run.new_cases.values.tolist() == np.histogram(onsets, [0, *times])[0].tolist()
    assert (history.event == "infection").sum() == run.n_infections == outbreak.n_infected
    assert (history.event == "dose").sum() == run.n_doses >= outbreak.vaccinated.sum() > 0
    assert outbreak.end_time == history.time[history.event == "progression"].max()
    holds = history[history.event == "hold"]
    assert set(holds.node) == set(outbreak.isolated.index[outbreak.isolated])
    grid = np.arange(0, 40, 0.001)[:, None]
    covered = (holds.time.values <= grid) & (grid < holds.until.values)
    held = sum(covered[:, holds.node == node].any(axis=1).sum() for node in set(holds.node)) / 1000
    assert held == pytest.approx(outbreak.person_time, abs=0.001 * len(holds))


def test_sizes_carry_the_costs_of_the_curves():
    plan = [*LATE[0], *LATE[2]]
    sizes, curves = (
        verb(NET, SEIR, plan, runs=300, seed=1) for verb in (hs.outbreak_sizes, hs.epidemic_curves)
    )
    for mean, total in (
        ("tests", "n_tests"),
        ("doses", "n_doses"),
        ("quarantine_time_well", "person_time_well"),
    ):
        assert 30 * float(sizes[mean]) == pytest.approx(float(curves[total].mean()))
        assert sizes[mean] > 0
    assert sizes.vaccinated < sizes.doses == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("place", "model"),
    [(NET, SEIR), (WEEK, SEIR), (NET, hs.DiscreteSIR(0.5)), (PLAIN, hs.Synergy(0.3, 0.9))],
)
def test_groups_add_up_and_agree_with_each_nodes_risk(place, model):
    job, options = (place, model, hs.RandomVaccination(0.2)), {"runs": 400, "seed": 1}
    sizes = hs.outbreak_sizes(*job, by="ward", **options)
    assert sizes.group_size.to_series().to_dict() == {"a": 18, "b": 9, "c": 2, "(missing)": 1}
    risks = hs.arrival_times(*job, **options).risk.to_series().groupby(PEOPLE.ward).mean()
    np.testing.assert_allclose(sizes.infected[:3], risks)
    whole = hs.outbreak_sizes(*job, runs=4000, seed=2)
    for name in "outbreak_probability", "removed", "vaccinated":
        assert_agree(estimate(sizes, name), estimate(whole, name))
    curves, overall = (hs.epidemic_curves(*job, by=by, **options) for by in ("ward", None))
    xr.testing.assert_allclose(curves.sum("group"), overall)
    assert (curves.n_nodes.sum("state") == curves.group_size).all()
    np.testing.assert_allclose(
        curves.new_cases.sum("time").mean("run") / curves.group_size, sizes.infected
    )


@pytest.mark.parametrize("n_nodes", [4, 255, 256, 600])
def test_discrete_curves_count_generations(n_nodes):
    chain, model = nx.path_graph(n_nodes), hs.DiscreteSIR(1)
    run = hs.epidemic_curves(chain, model, start=0, runs=2).isel(run=1)
    assert run.time[1] == 2 ** (n_nodes // 256).bit_length()
    np.testing.assert_array_equal(run.n_nodes.sel(state="R"), np.minimum(run.time, n_nodes))
    assert run.n_nodes.sel(state="R")[-1] == run.new_cases.sum() == n_nodes
    early = hs.epidemic_curves(chain, model, times=[2, 0], start=0, runs=1).isel(run=0)
    assert (early.new_cases.values.tolist(), early.n_infections, early.peak_height) == (
        [2, 1],
        3,
        1,
    )


def test_doses_go_out_in_order_to_the_eligible():
    def dosed(vaccine):
        history = hs.simulate(PLAIN, hs.SIR(0, hs.Fixed(9)), vaccine, start=0, seed=1).history()
        return history[history.event == "dose"]

    oldest = dosed(hs.TargetedVaccination(1 / 3, by="age", among={"ward": "b"}, begin=1, per_day=4))
    assert (oldest.node.tolist(), oldest.time.tolist()) == ([26, 23, 20], [1, 1.25, 1.5])
    assert dosed(hs.TargetedVaccination(1, by="age", per_day=1)).node.tolist() == [*range(30)][::-1]
    assert dosed(hs.Vaccination([5, 0, 9], per_day=1)).after.tolist() == ["V", "I", "V"]
    for scheme in hs.RandomVaccination, hs.AcquaintanceVaccination, hs.TargetedVaccination:
        assert set(dosed(scheme(1, among={"ward": "c"})).node) == {27, 29}


def test_a_random_start_time_is_uniform_and_cut_short_runs_are_counted():
    def contacts(repeat):
        return hs.Contacts.from_edges([(0, 1), (2, 3)], [1, 4], repeat=repeat)

    model, options = hs.SIR(1e9, hs.Fixed(2)), {"start_time": "random", "runs": 4000, "seed": 1}
    repeated = hs.epidemic_curves(contacts(5), model, start=0, **options)
    assert_agree(mean_and_error(repeated.n_infections), (1 + 2 / 5, 0))
    with pytest.warns(hs.HubspreadWarning, match="of 4,000 runs were cut short") as caught:
        once = hs.epidemic_curves(contacts(None), model, start=2, times=[9], **options)
    assert_agree(mean_and_error(once.n_infections), (1 + 2 / 3, 0))
    assert str(caught[0].message).startswith(f"{int((once.n_infections == 2).sum()):,} of")


def test_a_users_disease_on_timed_contacts_resumes_and_replays(tmp_path):
    rules = SEIR.as_compartments().rules
    model = hs.Compartments([1, 2], rules, susceptibility=hs.PerNode("age"))
    options = {"start": {"I": 1, "R": hs.RandomNodes(3)}, "start_time": "random", "sizes": [3]}
    first = hs.infection_times(WEEK, model, runs=9, checkpoint=tmp_path, workers=2, **options)
    unused = WEEK.with_attributes(PEOPLE.assign(ward="z"))
    assert hs.infection_times(unused, model, runs=9, checkpoint=tmp_path, **options).identical(
        first
    )
    older = WEEK.with_attributes(PEOPLE.assign(age=99))
    with pytest.raises(hs.InputError, match="differs in attributes"):
        hs.infection_times(older, model, runs=9, checkpoint=tmp_path, **options)
    with pytest.raises(hs.InputError, match="not the one this result was made on"):
        hs.replay(older, first.sel(rate=2), 0)
    run = int(first.time_to_reach.sel(rate=2, n_infected=3).fillna(-1).idxmax("run"))
    outbreak = hs.replay(WEEK, first.sel(rate=2), run)
    assert outbreak.to_dataframe().time[2] == first.time_to_reach.sel(rate=2, run=run)
    repeats = {name: getattr(outbreak, name) for name in ("start", "start_time", "seed")}
    assert (
        hs.simulate(outbreak.network, outbreak.model, **repeats)
        .history()
        .equals(outbreak.history())
    )


def test_targeted_vaccination_ranks_by_weight_where_there_are_weights(tmp_path):
    """The hub has the most links, and the node "heavy" the most contact."""
    links = [*(("hub", leaf) for leaf in range(5)), ("heavy", 0), ("heavy", 1)]
    weighted = hs.Network.from_edges(links, weights=[0.1] * 5 + [1, 1])
    timed = hs.Contacts.from_edges(links, [0] * 7, [0.1] * 5 + [1, 1], repeat=2)

    def dosed(network, **ranking):
        vaccine = hs.TargetedVaccination(doses=1, **ranking)
        outbreak = hs.simulate(network, hs.SIR(0, 1), vaccine, start=4, seed=1)
        return network.labels[outbreak.vaccinated].tolist()

    assert dosed(weighted) == dosed(timed) == ["heavy"]
    assert dosed(weighted, by="degree") == dosed(hs.Network.from_edges(links)) == ["hub"]

    # Version 0.2.0 ranked by degree, and recorded no "by". Its runs must not mix with today's.
    job = {"runs": 5, "checkpoint": tmp_path}
    by_degree = hs.TargetedVaccination(0.2, by="degree")
    earlier = hs.outbreak_sizes(weighted, hs.DiscreteSIR(1), by_degree, **job)
    assert '"by"' not in earlier.attrs["provenance"]
    with pytest.raises(hs.InputError, match="differs in targeted_by"):
        hs.outbreak_sizes(weighted, hs.DiscreteSIR(1), hs.TargetedVaccination(0.2), **job)
