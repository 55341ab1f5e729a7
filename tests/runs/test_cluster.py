"""A real Dask scheduler with two worker processes on loopback."""

from dataclasses import replace
from functools import partial

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import hubspread as hs
from hubspread.runs import executors

SOURCE = hs.ConfigurationModel(hs.PowerLaw(2.7, 2), 5000)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("networks", [1, 3, 10])
def test_a_cluster_gives_the_local_result(client, networks):
    options = {"runs": 30, "networks": networks, "seed": 1}
    local = hs.infection_times(SOURCE, hs.SI(), **options)
    assert hs.infection_times(SOURCE, hs.SI(), **options, client=client).identical(local)


def test_a_search_runs_on_a_cluster(client):
    options = {"runs": 10, "seed": 1, "measures": [hs.AcquaintanceVaccination]}
    local = hs.required_effort(SOURCE, hs.DiscreteSIR(0.5), **options)
    assert hs.required_effort(SOURCE, hs.DiscreteSIR(0.5), **options, client=client).identical(
        local
    )


def test_timed_contacts_and_their_attributes_reach_the_workers(client):
    people = pd.DataFrame({"role": ["x", "y", "y"], "frailty": [1, 0.5, 2]}, index=list("abc"))
    contacts = hs.Contacts.from_edges([("a", "b"), ("b", "c")], [0, 1], [2, 3], repeat=4)
    model = replace(hs.SIR(1, 3).as_compartments(), susceptibility=hs.PerNode("frailty"))
    ask = partial(hs.outbreak_sizes, contacts.with_attributes(people), model, by="role", seed=1)
    assert ask(start_time="random", client=client).identical(ask(start_time="random"))


def test_the_network_is_sent_once_and_a_killed_worker_loses_nothing(client, monkeypatch):
    net, model, measure = SOURCE.sample(seed=1), hs.DiscreteSIR([0.3, 0.6]), hs.Quarantine(0.05)
    submit, sent, in_flight = client.submit, [], []
    victim = psutil.Process(next(iter(client.run(lambda: psutil.Process().pid).values())))

    def watching(guard, function, *arguments, **options):
        sent.append(function)
        in_flight.append(len(client.futures))
        if len(sent) == 25:
            victim.kill()
        return submit(guard, function, *arguments, **options)

    monkeypatch.setattr(client, "submit", watching)
    result = hs.outbreak_sizes(net, model, measure, runs=3000, seed=1, client=client)
    assert result.identical(hs.outbreak_sizes(net, model, measure, runs=3000, seed=1))
    assert not victim.is_running()
    assert sent.count(executors.prepare_network) == 1
    assert max(in_flight) < 20 < len(sent) / 2


def test_a_fit_on_a_cluster_is_the_local_one(client):
    question = hs.ErdosRenyi(100, 6), hs.SIR(0, 4)
    options = {"cases": {5: 6, 10: 25}, "unknown": {"r0": (1, 4)}, "reporting": 0.9, "seed": 1}
    options |= {"samples": 20, "runs": 6000}
    assert hs.fit(*question, **options, client=client).identical(hs.fit(*question, **options))
