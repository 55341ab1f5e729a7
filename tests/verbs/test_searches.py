"""Searches where the risk does not move one way."""

import networkx as nx
import numpy as np
import pytest

import hubspread as hs


@pytest.mark.parametrize(("latent", "duration"), [(12, 4), (12, 2.2), (3, 2.5), (40, 3)])
def test_a_quarantine_that_expires_has_a_shortest_delay(latent, duration):
    """On a path of 3, the far end falls if the middle is free for a while when infectious."""
    model = hs.SEIR(1, hs.Fixed(latent), hs.Fixed(2))
    quarantine = hs.Quarantine(1, duration=duration, tracing=0)
    free = -np.log(1 - 0.2 / (1 - np.exp(-2)))
    with pytest.warns(hs.HubspreadWarning, match="Shorter delays can fail"):
        found = hs.longest_delay(
            nx.path_graph(3), model, quarantine, start=0, major=0.7, risk=0.2, runs=2000, seed=1
        )
    # One step of the search (0.8% of the course), and four errors of the risk over its slope.
    allowed = 0.008 * (latent + 2) + 4 * np.sqrt(0.2 * 0.8 / 2000) / 0.66
    assert found.delay == pytest.approx(latent + free, abs=allowed)
    assert found.shortest_delay == pytest.approx(latent + 2 - duration - free, abs=allowed)
    assert found.shortest_delay_low < found.shortest_delay <= found.shortest_delay_high


def test_a_lasting_quarantine_is_safe_from_a_delay_of_0():
    quarantine = hs.Quarantine([0.05, 1])
    found = hs.longest_delay(hs.ErdosRenyi(500, 4), hs.SIR(0.3, 3), quarantine, runs=200, seed=1)
    np.testing.assert_array_equal(found.shortest_delay, [np.nan, 0])


def test_an_effort_that_suffices_is_found_although_a_greater_one_fails():
    """Index cases are unvaccinated, so doses for the harmless cliques push them into the ring."""
    hub = nx.star_graph(40)
    net = nx.disjoint_union_all([hub, nx.cycle_graph(40), *[nx.complete_graph(4)] * 80])
    options = {"measures": [hs.TargetedVaccination], "major": 0.02, "risk": 0.15, "seed": 1}
    with pytest.warns(hs.HubspreadWarning, match="fails again"):
        found = hs.required_effort(net, hs.DiscreteSIR(1), **options)
    assert found.effort.item() == pytest.approx(1 / 401)
    assert found.effort < found.fails_above < 1


def test_contacts_that_run_out_do_not_contain_an_outbreak():
    """Nobody is infectious before the last contact, and so no run is major."""
    pairs = [(a, b) for a in range(20) for b in range(a)]
    day = hs.Contacts.from_edges(pairs, [0] * len(pairs), [1] * len(pairs))
    model, options = hs.SEIR(1, hs.Fixed(2), 5), {"runs": 100, "seed": 1}
    with pytest.warns(hs.HubspreadWarning, match="cut short"):
        least = hs.required_effort(day, model, measures=[hs.Quarantine], **options)
    with pytest.warns(hs.HubspreadWarning, match="cut short"):
        longest = hs.longest_delay(day, model, hs.Quarantine(1), **options)
    assert least.attrs["cut_short"] == 1
    assert least.effort_low == 0
    assert least.effort.isnull()
    assert least.effort_high.isnull()
    assert longest.delay.isnull()
