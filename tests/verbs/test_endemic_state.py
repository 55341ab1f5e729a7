"""Quasi-stationary states and times of extinction, against exact values."""

import itertools
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from agreement import assert_agree, assert_follows, estimate, mean_and_error
from scipy import stats

import hubspread as hs

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/critical.json").read_text())
NAMES = "prevalence", "susceptibility", "lifetime"
KITE = [(0, 1), (1, 2), (2, 0), (2, 3)]


def exact_state(links, rate, exits, infectious, ill):
    """From the master equation. Infection leads from state 0 to 1; ``exits[a]`` is (b, rate)."""
    graph = nx.Graph(links)
    states = itertools.product(range(len(exits) + 1), repeat=len(graph))
    alive = {s: row for row, s in enumerate(s for s in states if set(s) & ill)}
    generator = np.zeros((len(alive), len(alive)))
    for (state, row), node in itertools.product(alive.items(), graph):
        pressure = rate * sum(state[other] in infectious for other in graph[node])
        goal, speed = exits.get(state[node], (1, pressure))
        generator[row, row] -= speed
        if (after := (*state[:node], goal, *state[node + 1 :])) in alive:
            generator[row, alive[after]] += speed
    values, vectors = np.linalg.eig(generator.T)
    weights = np.abs(vectors[:, values.real.argmax()])
    counts = np.array([sum(own in ill for own in state) for state in alive])
    mean, square = (np.average(counts**power, weights=weights) for power in (1, 2))
    return mean / len(graph), square / mean - mean, -1 / values.real.max()


def assert_state(found, expected):
    assert found.settled
    for name, value in zip(NAMES, expected, strict=True):
        assert found[f"{name}_se"] < 0.05 * value
        assert_agree(estimate(found, name), (value, 0))


@pytest.mark.parametrize("as_rules", [False, True])
@pytest.mark.parametrize("case", REFERENCE["endemic"], ids=lambda case: case["rate"])
def test_reference_states(case, as_rules):
    network, model = nx.star_graph(case.get("star", 0)), hs.SIS(case["rate"], 1)
    if "links" in case:
        *ends, weights = zip(*case["links"], strict=True)
        network = hs.Network.from_edges(zip(*ends, strict=True), weights=weights)
    found = hs.endemic_state(network, model.as_compartments() if as_rules else model, seed=1)
    assert_state(found, [case[name] for name in NAMES])


def test_a_stored_state_keeps_the_time_spent_in_a_period():
    """A gamma period of shape 2 is two exponential stages."""
    found = hs.endemic_state(KITE, hs.SIS(0.7, hs.Gamma(1, 0.5**0.5)), seed=1)
    assert_state(found, exact_state(KITE, 0.7, {1: (2, 2), 2: (0, 2)}, {1, 2}, {1, 2}))


def test_waning_immunity_with_a_latent_period():
    rules = [hs.Infection("S", "E", by="I"), hs.Progression("E", "I", 0.5)]
    rules += [hs.Progression("I", "R", 1), hs.Progression("R", "S", 0.25)]
    expected = exact_state(KITE, 1.5, {1: (2, 2), 2: (3, 1), 3: (0, 4)}, {2}, {1, 2})
    assert_state(hs.endemic_state(KITE, hs.Compartments(1.5, rules), seed=1), expected)


def test_measures_act_in_the_endemic_state():
    def exact(links, rate):
        return np.array(exact_state(links, rate, {1: (0, 1)}, {1}, {1}))

    model = hs.SIS(1, 1)
    assert_state(hs.endemic_state(KITE, model, hs.Distancing(0.5), seed=1), exact(KITE, 0.5))
    found = hs.endemic_state(KITE, model, hs.Vaccination([3]), seed=1)
    assert_state(found, exact(KITE[:3], 1) * [3 / 4, 1, 1])
    for own in model, model.as_compartments():
        found = hs.endemic_state(nx.complete_graph(5), own, hs.RandomVaccination(0.4), seed=1)
        assert_state(found, exact(KITE[:3], 1) * [3 / 5, 1, 1])


def test_under_quarantine_it_is_the_state_of_the_plain_runs_that_last():
    job = (
        nx.complete_graph(8),
        hs.SIS(0.4, 1),
        hs.Quarantine(0.3, delay=0.3, tracing=0.3, duration=1),
    )
    found = hs.endemic_state(*job, seed=1)
    curves = hs.epidemic_curves(*job, times=[8, 10], start=[0, 1, 2, 3], runs=40_000, seed=2)
    shares = curves.n_nodes.sel(state="I").values / 8
    earlier, later = shares[shares[:, 0] > 0].T
    assert_agree(estimate(found, "prevalence"), mean_and_error(earlier))
    survival = np.exp(-2 / found.lifetime.item())
    error = survival * 2 * found.lifetime_se.item() / found.lifetime.item() ** 2
    assert_agree((survival, error), mean_and_error(later > 0))


def test_the_state_lives_in_the_part_where_it_lasts_longest():
    network = nx.disjoint_union_all([nx.complete_graph(6), *[nx.complete_graph(4)] * 40])
    exact = exact_state(nx.complete_graph(6).edges, 0.3, {1: (0, 1)}, {1}, {1})
    found = hs.endemic_state(network, hs.SIS(0.3, 1), seed=1)
    assert_state(found, np.multiply(exact, [6 / 166, 1, 1]))
    with pytest.warns(hs.HubspreadWarning, match="several connected parts"):
        hs.endemic_state(network, hs.SIS(0.3, 1).as_compartments(), runs=2, seed=1)


def test_without_an_extinction_the_lifetime_has_a_lower_bound():
    options = {"duration": 50, "runs": 4, "seed": 1}
    found = hs.endemic_state(nx.complete_graph(60), hs.SIS(0.1, 1), **options)
    assert found.lifetime == np.inf
    assert found.lifetime_low == pytest.approx(4 * found.observed_time.item() / -np.log(0.025))


def test_a_short_run_is_flagged_and_workers_change_nothing():
    with pytest.warns(hs.HubspreadWarning, match="runs were short"):
        one, two = (
            hs.endemic_state(nx.cycle_graph(200), hs.SIS(1.6, 1), duration=8, seed=1, workers=n)
            for n in (1, 2)
        )
    assert not one.settled
    assert one.identical(two)


@pytest.mark.parametrize(
    ("model", "measure", "cause"),
    [
        (hs.SIR(1, 1), None, "no node can be infected again"),
        (hs.Synergy(0.1, 0.5), None, "no node can be infected again"),
        (hs.SIS(1, 1), hs.Distancing(0.5, 0, 10), "limited in time"),
    ],
)
def test_what_has_no_endemic_state_is_refused(model, measure, cause):
    with pytest.raises(hs.InputError, match=cause):
        hs.endemic_state(KITE, model, measure)


@pytest.mark.parametrize("method", ["degrees", "eigenvalue", "pair"])
def test_reference_thresholds(method):
    graphs = list(nx.karate_club_graph().edges), nx.star_graph(100)
    found = [hs.theory.epidemic.endemic_threshold(graph, method=method) for graph in graphs]
    assert found == pytest.approx([case[method] for case in REFERENCE["sis_thresholds"]])


def test_thresholds_of_a_large_regular_network():
    graph = nx.random_regular_graph(4, 500, seed=1)
    methods = "degrees", "eigenvalue", "pair"
    found = [hs.theory.epidemic.endemic_threshold(graph, method=method) for method in methods]
    assert found == pytest.approx([1 / 4, 1 / 4, 1 / 3])


def test_a_formula_that_takes_no_model_says_so():
    with pytest.raises(hs.InputError, match=r"takes no model.*endemic_threshold"):
        hs.theory.threshold(hs.Poisson(4), hs.SIS(1, 1))


def test_the_time_of_extinction_leaves_out_the_waning_that_follows():
    rules = [hs.Infection("S", "I", by="I"), hs.Progression("I", "R", 2)]
    waning = hs.Compartments(0, [*rules, hs.Progression("R", "S", 5)])
    for model in waning, hs.SIR(0, 2):
        times = hs.epidemic_curves(KITE, model, times=[100], seed=1).extinction_time
        assert_follows(times, stats.expon(scale=2))


@pytest.mark.parametrize("model", [hs.SIS(1, 1), hs.SEIR(1, 1, 1), hs.DiscreteSIR(0.6)], ids=str)
def test_a_run_is_extinct_when_its_curve_shows_nobody_ill(model):
    curves = hs.epidemic_curves(KITE, model, times=[0, 1, 2, 3], runs=200, seed=1)
    ill = curves.n_nodes.isel(state=np.isin(curves.state, ["E", "I"])).sum("state")
    assert 0 < np.isinf(curves.extinction_time).mean() < 1
    assert ((curves.extinction_time <= curves.time) == (ill == 0)).all()


def test_the_mean_time_of_extinction_of_a_pair():
    """From one case it is 1 + rate / 2."""
    curves = hs.epidemic_curves([(0, 1)], hs.SIS(3, 1), times=[200], runs=4000, seed=1)
    assert_agree(mean_and_error(curves.extinction_time), (2.5, 0))
