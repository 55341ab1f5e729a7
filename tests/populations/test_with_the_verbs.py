"""Where populations meet the other features."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import hubspread as hs
from hubspread.findings.layers import untraceable_layers

PEOPLE = pd.DataFrame({"household": np.arange(24) // 3, "class": np.arange(24) % 2})
HOME = {"home": hs.Groups("household")}
TOWN = hs.Population(PEOPLE, HOME | {"town": hs.Groups(contacts=4, weight=0.3)})
FLU = hs.SIR(0.3, 3)


@pytest.mark.filterwarnings("ignore::hubspread.HubspreadWarning")
@pytest.mark.parametrize("runs", [1, 20])
def test_a_fit_on_a_random_network_goes_on_from_today(runs):
    unknown = {"rate": (0.1, 1)}
    fitted = hs.fit(TOWN, FLU, cases={2: 3, 4: 5}, unknown=unknown, samples=20, runs=600, seed=1)
    plans = {"Nothing": None, "Everyone": hs.RandomVaccination(1)}
    result = hs.compare_plans(TOWN, fitted, plans, start=hs.Today(), runs=runs, seed=1)
    assert result.average.sel(plan="Everyone", outcome="infections") == 0
    assert result.average.sel(plan="Nothing", outcome="infections") <= 24 - 8
    with pytest.raises(hs.InputError, match="infectious_period is <xarray"):
        hs.theory.epidemic.rate_for(TOWN, 1, fitted)


def test_rounding_breaks_no_tie_between_people_with_the_same_contact():
    layers = HOME | {"class": hs.Groups("class", weight=0.15), "all": hs.Groups(weight=0.01)}
    network = hs.Population(PEOPLE.assign(household=np.arange(24) // 4), layers).sample(1)
    half = hs.TargetedVaccination(0.5)
    risk = hs.node_risks(network, hs.SIR(100, hs.Fixed(9)), half, runs=400, seed=1).risk
    assert np.abs(risk - 0.5).max() < 4.5 * 0.5 / np.sqrt(400)


def test_results_for_single_people_name_the_layers_that_are_left_to_chance():
    with pytest.warns(hs.HubspreadWarning, match="links in 'town' are drawn at random"):
        hs.arrival_times(TOWN, FLU, runs=5, seed=1)
    assert "links in 'town' are drawn at random" in TOWN.sample(1).notes[-1]
    with warnings.catch_warnings(action="error"):
        hs.arrival_times(hs.Population(PEOPLE, HOME), FLU, runs=5, seed=1)


def test_the_endemic_threshold_says_that_it_takes_the_mean_over_the_week():
    weekend = hs.Population(PEOPLE, {"home": hs.Groups("household", days="Sat-Sun")})
    with pytest.warns(hs.HubspreadWarning, match="mean weight over the week"):
        threshold = hs.theory.epidemic.endemic_threshold(weekend, method="eigenvalue")
    assert threshold == pytest.approx(1 / (2 * 2 / 7))


@pytest.mark.parametrize(
    ("layers", "left_out"),
    [
        (HOME | {"class": hs.Groups("class")}, []),
        (HOME | {"hall": hs.Groups(weight=0.01)}, ["hall"]),
        (HOME | {"Wider community": hs.Groups(contacts=3)}, ["Wider community"]),
        ({"everyone": hs.Groups()}, []),
    ],
)
def test_the_report_traces_no_chance_meetings(layers, left_out):
    assert untraceable_layers(hs.Population(PEOPLE, layers).sample(1)) == left_out


WEEKENDS = hs.Population(pd.DataFrame(index=range(40)), {"all": hs.Groups(days="Sat-Sun")})


@pytest.mark.filterwarnings("ignore::hubspread.HubspreadWarning")
@pytest.mark.parametrize("timed", [False, True])
def test_a_fit_with_a_random_start_goes_on_from_the_days_that_its_counts_imply(timed):
    network = WEEKENDS
    if timed:
        pairs = pd.DataFrame(WEEKENDS.sample(1).edges(), columns=["source", "target"])
        network = hs.read_contacts(pairs.assign(start=5, end=7), unit="d", repeat=7)
    cases = {1: 1, 2: 0, 3: 0, 4: 0, 5: 4, 6: 10, 7: 0, 8: 0}  # so days 5 and 6 are the weekend
    options = {"unknown": {"rate": (0.03, 0.06)}, "samples": 20, "runs": 2000, "seed": 1}
    fitted = hs.fit(network, hs.SIR(0, hs.Fixed(30)), cases=cases, start_time="random", **options)
    ahead = hs.epidemic_curves(network, fitted, start=hs.Today(), times=[2, 7], runs=40, seed=1)
    at_once, later = ahead.new_cases.mean("run").values
    assert at_once == 0
    assert later > 10


@pytest.mark.filterwarnings("ignore::hubspread.HubspreadWarning")
def test_an_outbreak_is_not_said_to_have_begun_after_its_first_case():
    cases = {"2024-03-06": 1, "2024-03-07": 5, "2024-03-08": 9}
    options = {"unknown": {"rate": (1, 2)}, "samples": 50, "runs": 3000, "seed": 1}
    fitted = hs.fit(TOWN, FLU, cases=cases, **options)
    assert {"kind": "at_limit", "unknown": "began"} in json.loads(fitted.attrs["doubts"])


def test_a_roster_that_leaves_nothing_to_chance_can_be_reconstructed():
    roster = hs.Population(PEOPLE, HOME)
    past = hs.reconstruct(roster, hs.SIR(0.1, hs.Fixed(5)), cases={0: 1}, samples=100, seed=1)
    risk = hs.node_risks(roster, past, start=hs.Today(), runs=100, seed=1).risk
    assert np.flatnonzero(risk.values).tolist() == [1, 2]
    with pytest.raises(hs.InputError, match="depends on the real links"):
        hs.reconstruct(TOWN, FLU, cases={0: 1})
