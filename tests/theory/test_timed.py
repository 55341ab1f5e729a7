"""R0 on timed contacts, against closed forms and against counted infections."""

import networkx as nx
import numpy as np
import pytest

import hubspread as hs

R0, RATE_FOR = hs.theory.reproduction_number, hs.theory.epidemic.rate_for
SAMPLING = 0.02  # twice the error that the formula claims


@pytest.mark.parametrize("model", [hs.SIR(0.1, 4), hs.read_disease("example:silent-cases")])
@pytest.mark.parametrize("directed", [False, True])
def test_contacts_that_never_pause_give_the_r0_of_their_network(model, directed):
    edges = list(nx.gnm_random_graph(150, 6000, seed=1, directed=directed).edges)
    weights, ones = np.random.default_rng(1).exponential(size=len(edges)), np.ones(len(edges))
    contacts = hs.Contacts.from_edges(edges, 0 * ones, ones, weights=weights, directed=directed)
    for measure in None, hs.RandomVaccination(0.3):
        expected = R0(contacts.merged(), model, measure)
        assert R0(contacts, model, measure) == pytest.approx(expected, rel=SAMPLING)


def test_a_case_cannot_infect_more_people_than_it_meets():
    """0.4 visits a day, of an hour each, over an illness of 2 days."""
    rng = np.random.default_rng(1)
    begins = rng.random(12_000) * 59.9
    ends = rng.integers(0, 1000, (12_000, 2))
    visits = hs.Contacts.from_edges(ends, begins, begins + 1 / 24, repeat=60)
    # The network's own scatter is 1.5%.
    assert R0(visits, hs.SIR(1e6, 2)) == pytest.approx(0.4 * (2 + 1 / 24), rel=0.06)
    with pytest.raises(hs.InputError, match="no rate reaches"):
        RATE_FOR(visits, 3, 2)
    assert R0(visits, hs.SIR(RATE_FOR(visits, 0.5, 2), 2)) == pytest.approx(0.5)


@pytest.mark.parametrize("latent", [0.1, 5])
def test_people_who_stay_briefly_meet_their_contacts_soon_or_never(latent):
    """Stars of a hub and 11 guests, who arrive within one day of a year and meet only the hub.

    A guest infected by the hub has nobody else. The hub, infected half of the time, has 10 others.
    """
    rows = [(12 * star, 12 * star + guest) for star in range(30) for guest in range(1, 12)]
    begins = np.repeat(10.0 * np.arange(30), 11)
    stays = hs.Contacts.from_edges(rows, begins, begins + 1, repeat=365)
    model = hs.SEIR(1e-4, hs.Fixed(latent), hs.Fixed(3))
    left = max(1 - latent, 0) ** 2 / 2  # of the day, once the hub is infectious
    assert R0(stays, model) == pytest.approx(0.5 * 10 * 1e-4 * left, rel=SAMPLING)


def test_r0_is_what_the_second_generation_does_in_simulation():
    """Sparse meetings at instants, on a network with few loops."""
    rng, model = np.random.default_rng(1), hs.SEIR(1.5, 1, 3)
    edges = np.repeat(hs.ErdosRenyi(3000, 6).sample(1).edges(), 2, axis=0)
    contacts = hs.Contacts.from_edges(edges, rng.random(len(edges)) * 30, repeat=30)
    counts = []
    for seed in range(250):
        start = hs.RandomNodes(10)
        run = hs.simulate(contacts, model, start=start, start_time=rng.random() * 30, seed=seed)
        cases = run.to_dataframe()
        second = cases["node"][cases["infector"].isin(cases["node"][cases["infector"].isna()])]
        counts += cases["infector"].value_counts().reindex(second, fill_value=0).tolist()
    error = np.std(counts) / np.sqrt(len(counts))
    assert R0(contacts, model) == pytest.approx(np.mean(counts), abs=4 * error)
    assert R0(contacts.merged(), model) > np.mean(counts) + 4 * error
