"""node_risks against enumeration, against single starts, and each fast engine against its twin."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, estimate

import hubspread as hs
from hubspread.engines import table
from hubspread.engines.lanes import choice

LINKS = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (1, 4), (5, 4), (6, 5), (2, 6)]
WEIGHTS = [1, 2, 0.5, 1, 3, 0, 1, 0.2, 1]

PEOPLE = pd.DataFrame({"room": list("aaabbbab")})
SILENT_CASES = hs.Compartments(
    1.5,
    [
        hs.Infection("S", {"I": 0.6, "A": 0.4}, by={"I": 1, "A": 0.5}),
        hs.Progression("I", "R", after=hs.Gamma(1, 0.5)),
        hs.Progression("A", "R", after=2),
    ],
    symptomatic="I",
    susceptibility=hs.PerNode("room", {"a": 1, "b": 0.3}),
)


def small(directed=False):
    return hs.Network.from_edges(LINKS, nodes=range(8), weights=WEIGHTS, directed=directed)


def reach_by_enumeration(directed, immune):
    """The chance that each row infects each column, at transmissibility 0.4."""
    chances, total = 1 - 0.6 ** np.array(WEIGHTS), np.zeros((8, 8))
    for transmits in itertools.product([False, True], repeat=len(LINKS)):
        steps = np.eye(8)
        for one, other in itertools.compress(LINKS, transmits):
            steps[one, other], steps[other, one] = 1, steps[other, one] or not directed
        steps[immune] = steps[:, immune] = 0
        reached = np.linalg.matrix_power(steps, 8) > 0
        total += reached * np.where(transmits, chances, 1 - chances).prod()
    return total


@pytest.mark.parametrize("route", ["lanes", "at once", "in turn"])
@pytest.mark.parametrize(("directed", "immune"), [(False, []), (False, [2]), (True, [3])])
def test_against_enumeration(monkeypatch, route, directed, immune):
    if route == "lanes":
        monkeypatch.setattr(choice, "MANY_LINKS", 0)
    if route == "in turn":
        others = [engine for engine in table.ENGINES if table.Output.RISKS not in engine.outputs]
        monkeypatch.setattr(table, "ENGINES", others)
    job, reach = (small(directed), hs.DiscreteSIR(0.4)), reach_by_enumeration(directed, immune)
    result = hs.node_risks(*job, hs.Vaccination(immune), runs=10_000, seed=1)
    assert_agree(estimate(result, "risk"), (reach.sum(axis=0) / (8 - len(immune)), 0))
    assert result.node[result.outbreak_size.isnull()].values.tolist() == immune
    sizes = estimate(result.drop_sel(node=immune), "outbreak_size")
    assert_agree(sizes, (np.delete(reach.mean(axis=1), immune), 0))
    from_one = hs.node_risks(*job, hs.Vaccination(immune), start=1, runs=2000, seed=1)
    assert_agree(estimate(from_one, "risk"), (reach[1], 0))


@pytest.mark.parametrize(
    ("model", "measure"),
    [
        (hs.SIR(1, 1), None),
        (hs.SI(), hs.RandomVaccination(0.3)),
        (hs.DiscreteSIR(0.8), hs.TargetedVaccination([0, 0.25, 1])),
        (hs.SEIR(2, 1, hs.Gamma(1, 0.5)), hs.AcquaintanceVaccination(0.4)),
        (hs.DiscreteSIR(0.8), hs.AcquaintanceVaccination(0.4, count="draws")),
        (hs.DiscreteSIR(0.8), [hs.TargetedVaccination(0.15), hs.RandomVaccination(0.15)]),
        (hs.DiscreteSIR(0.7), hs.Quarantine([0, 0.3])),
        (hs.Synergy(0.3, 0.9), None),
        (hs.SIR(1, 2), [hs.Quarantine(0.5, delay=0.3), hs.Distancing(0.5, 1, 2)]),
        (hs.DiscreteSIR(0.8), hs.RandomVaccination(0.5, among={"room": "a"})),
        (hs.DiscreteSIR(0.8), hs.TargetedVaccination(0.5, among={"room": "a"})),
        (hs.SIR(2, 1), hs.TargetedVaccination(0.25, efficacy=0.6)),
        (hs.SIR(2, 1), hs.RandomVaccination(0.5, begin=0.2, per_day=5)),
        (SILENT_CASES, None),
        (SILENT_CASES, [hs.SymptomTesting(0.8, delay=0.3), hs.Isolation(1), hs.Tracing(0.5, 1)]),
        (hs.SIR(2, 1), [hs.Screening(0.5, begin=0.2), hs.GroupClosure("room", 1)]),
    ],
    ids=str,
)
def test_against_each_node_as_the_start(model, measure):
    net = hs.Network.from_edges(LINKS, nodes=range(8)).with_attributes(PEOPLE)
    result = hs.node_risks(net, model, measure, runs=4000, seed=1)
    options = {"runs": 4000, "seed": 2}
    arrivals = hs.arrival_times(net, model, measure, **options)
    assert_agree(estimate(result, "risk"), estimate(arrivals, "risk"))
    ending = hs.DiscreteSIR(1) if isinstance(model, hs.SI) else model
    for node in 0, 2, 4, 7:
        alone = hs.outbreak_sizes(net, ending, measure, start=node, **options)
        assert_agree(estimate(result.sel(node=node), "outbreak_size"), estimate(alone, "infected"))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("mean_degree", [1.1, 2.5])
def test_certain_links_give_the_descendants(monkeypatch, directed, mean_degree):
    monkeypatch.setattr(choice, "MANY_LINKS", 0)
    graph = nx.gnm_random_graph(400, int(mean_degree * 200 * (1 + directed)), 1, directed)
    result = hs.node_risks(hs.as_network(graph, directed=directed), hs.DiscreteSIR(1), runs=70)
    for name, reached in ("outbreak_size", nx.descendants), ("risk", nx.ancestors):
        exact = [(1 + len(reached(graph, node))) / 400 for node in result.node.values]
        np.testing.assert_allclose(result[name], exact, rtol=1e-12)
        assert not result[f"{name}_se"].any()


@pytest.mark.filterwarnings("ignore::hubspread.HubspreadWarning")  # runs outlast the contacts
@pytest.mark.parametrize(
    ("options", "reach"),
    [
        ({}, [[1, 1 / 2, 1 / 4], [1 / 2, 1, 1 / 2], [0, 1 / 2, 1]]),
        ({"start_time": 1.5}, [[1, 0, 0], [0, 1, 1 / 2], [0, 1 / 2, 1]]),
        ({"until": 0.5}, [[1, 1 / 2, 0], [1 / 2, 1, 0], [0, 0, 1]]),
    ],
)
def test_timed_contacts_keep_their_order(options, reach):
    """Each contact transmits with chance 1/2, so each row infects each column as given."""
    contacts = hs.Contacts.from_edges([(0, 1), (1, 2)], [1, 2])
    result = hs.node_risks(contacts, hs.SI(np.log(2)), **options, runs=4000, seed=1)
    assert_agree(estimate(result, "outbreak_size"), (np.mean(reach, axis=1), 0))
    assert_agree(estimate(result, "risk"), (np.mean(reach, axis=0), 0))


def test_until_counts_each_node_once():
    pair = hs.Network.from_edges([("a", "b")])
    for model, chance in (hs.SI(2), 1 - np.exp(-1)), (hs.SIS(2, 1), 2 / 3 * (1 - np.exp(-1.5))):
        result = hs.node_risks(pair, model, until=0.5, runs=4000, seed=1)
        for name in "risk", "outbreak_size":
            assert_agree(estimate(result, name), ((1 + chance) / 2, 0))
    endemic = hs.node_risks(nx.complete_graph(4), hs.SIS(1e4, 1), until=10_000, runs=1, seed=1)
    assert endemic.outbreak_size.values.tolist() == endemic.risk.values.tolist() == [1] * 4


@pytest.mark.parametrize("measure", [None, hs.Quarantine(0.2)])
def test_the_scatter_between_seeds_matches_the_errors(monkeypatch, measure):
    monkeypatch.setattr(choice, "MANY_LINKS", 0)
    job = small(), hs.DiscreteSIR(0.4), measure
    results = [hs.node_risks(*job, runs=256, seed=seed).sel(node=2) for seed in range(150)]
    for name in "risk", "outbreak_size":
        values, errors = np.array([estimate(result, name) for result in results]).T
        assert_agree((values.std(ddof=1) / errors.mean(), (2 * 149) ** -0.5), (1, 0))


@pytest.mark.parametrize("measure", [None, hs.Quarantine(0.2)])
def test_workers_and_a_checkpoint_change_nothing(tmp_path, measure):
    def risks(**options):
        return hs.node_risks(hs.ErdosRenyi(60, 3), hs.SIR(1, 1), measure, seed=1, **options)

    risks(runs=25, checkpoint=tmp_path)
    assert risks(runs=600, workers=3, checkpoint=tmp_path).identical(risks(runs=600, workers=1))


def test_what_has_no_meaning_is_refused():
    with pytest.raises(hs.InputError, match="give the time to stop at"):
        hs.node_risks(small(), hs.SIS(1, 1))
    with pytest.raises(hs.InputError, match="has no clock"):
        hs.node_risks(small(), hs.DiscreteSIR(0.5), until=3)
    with pytest.raises(hs.InputError, match="belongs to one network"):
        hs.node_risks(hs.ErdosRenyi(20, 3), hs.SI(), networks=2)
    with pytest.raises(hs.InputError, match="needs a built network"):
        hs.node_risks(hs.ConfigurationModel(hs.PowerLaw(3), 99, pairing="lazy"), hs.SI())


@pytest.mark.filterwarnings("error")
def test_a_job_of_hours_says_so_first():
    with pytest.raises(hs.HubspreadWarning, match=r"each node in turn.*hour"):
        hs.node_risks(hs.ErdosRenyi(10**6, 4), hs.Synergy(0.3, 0.9))


def test_errors_cover_although_most_nodes_show_no_large_outbreak_in_their_few_runs():
    network = hs.ConfigurationModel(hs.PowerLaw(2.7, k_min=2), 600).sample(seed=1)
    model = hs.SIR(hs.theory.epidemic.rate_for(network, 2, 5), 5)
    truth = hs.node_risks(network, model, runs=4000, seed=1)
    few = hs.node_risks(network, model, until=1e6, runs=20, seed=2)
    errors = abs(few.outbreak_size - truth.outbreak_size) / few.outbreak_size_se
    assert (errors < 1.96).mean() > 0.95 - 4 * np.sqrt(0.95 * 0.05 / 600)
    assert 1.96 < errors.max() < 6  # or the errors would be needlessly wide
