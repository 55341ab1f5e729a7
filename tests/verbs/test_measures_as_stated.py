"""Measures do what they say, also where they meet each other, a start or a calendar."""

import datetime
import itertools
import json
import math
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, mean_and_error

import hubspread as hs

REFERENCE = Path(__file__).parents[1] / "reference"
REAL = json.loads((REFERENCE / "measures.json").read_text())
TOWN = hs.ErdosRenyi(200, 8).sample(seed=1)
TOWN = TOWN.with_attributes(pd.DataFrame({"role": ["teacher"] * 8 + ["pupil"] * 192}))
STAR, STILL = nx.star_graph(5), hs.SIR(0, hs.Fixed(4))
FOUND = hs.SymptomTesting(1)


def curves(network, model, plan, until=None, runs=200, **options):
    times = None if until is None else [until]
    return hs.epidemic_curves(network, model, plan, times=times, runs=runs, seed=1, **options)


@pytest.fixture(scope="module")
def roster():
    layers = {
        "home": hs.Groups("household"),
        "school": hs.Groups("class", weight=0.15, days="Mon-Fri"),
        "town": hs.Groups(weight=0.01),
    }
    return hs.Population(REFERENCE / "roster.csv", layers)


@pytest.mark.parametrize("case", REAL["cases"], ids=range(len(REAL["cases"])))
def test_the_reference_plans(roster, case, tmp_path):
    def toml(value):
        if isinstance(value, dict):
            return f"{{{', '.join(f'{key} = {toml(x)}' for key, x in value.items())}}}"
        return json.dumps(value)

    (path := tmp_path / "plans.toml").write_text(f"a = [{', '.join(map(toml, case['measures']))}]")
    rules = [
        hs.Infection("S", "E", by={"P": 1, "I": 1, "A": 0.5}),
        hs.Progression("E", {"P": 0.6, "A": 0.4}, after=hs.Gamma(3, 1.5)),
        hs.Progression("P", "I", after=hs.Fixed(2)),
        hs.Progression("I", "R", after=hs.Gamma(5, 2)),
        hs.Progression("A", "R", after=hs.Gamma(7, 2.5)),
    ]
    model, plan = hs.Compartments(REAL["rate"], rules, symptomatic="I"), hs.read_plans(path)["a"]
    result = curves(roster, model, plan, REAL["time"], 10_000, start=hs.RandomNodes(2))
    for name in "n_infections", "person_time", "n_tests":
        assert_agree(mean_and_error(result[name]), case[name])


@pytest.mark.parametrize("recovered", [hs.RandomNodes(80), list(range(120, 200))])
def test_a_vaccination_before_the_outbreak_does_not_know_who_is_immune(recovered):
    result = curves(TOWN, STILL, hs.RandomVaccination(0.5), 1, 2000, start={"I": 0, "R": recovered})
    assert (result.n_doses == 100).all()
    assert (result.n_nodes.sel(state="R") == 80).all()
    assert_agree(mean_and_error(result.n_nodes.sel(state="V")), (100 * 119 / 199, 0))


def test_a_listed_node_that_starts_recovered_wastes_its_dose():
    outbreak = hs.simulate(STAR, STILL, hs.Vaccination([1, 2]), start={"I": 0, "R": [1]})
    assert outbreak.states[[1, 2]].tolist() == ["R", "V"]
    assert outbreak.vaccinated.sum() == 2


def test_each_vaccination_acts_on_its_own():
    late = hs.RandomVaccination(0.9, begin=30)
    early = hs.RandomVaccination(1, among={"role": "teacher"}, begin=1)
    for plan in [late, early], [early, late]:
        assert (curves(TOWN, STILL, plan, 2).n_doses == 8).all()
    for model in STILL, hs.SIR(0, 1).as_compartments():
        twice = hs.outbreak_sizes(TOWN, model, [hs.RandomVaccination(0.5)] * 2, seed=1)
        assert twice.doses == pytest.approx(1)
        assert_agree(
            (twice.vaccinated, twice.vaccinated_se), ((1 - (99 / 199) ** 2) * 199 / 200, 0)
        )
    everybody = hs.outbreak_sizes(STAR, hs.SIR(9, 9), [hs.RandomVaccination(1)] * 3, seed=1)
    assert everybody.infected == pytest.approx(1 / 6)


@pytest.mark.parametrize("begin", [0, 1])
def test_doses_stand_for_a_coverage(begin):
    for scheme in hs.RandomVaccination, hs.AcquaintanceVaccination, hs.TargetedVaccination:
        by_share, by_count = (
            curves(TOWN, hs.SIR(0.2, 4), scheme(begin=begin, **amount), 30)
            for amount in ({"coverage": 0.2}, {"doses": 40})
        )
        assert by_share.equals(by_count)
    stopped = hs.RandomVaccination(doses=40, per_day=2, begin=begin, end=begin + 3)
    assert (curves(TOWN, STILL, stopped, 30).n_doses == 6).all()


def test_a_ring_gives_each_contact_one_dose_while_its_doses_last():
    tracing, leaves = [FOUND, hs.Tracing(1, 0)], [1, 2, 3, 4, 5]
    once = curves(STAR, STILL, [*tracing, hs.RingVaccination(1, efficacy=0.5)], start=leaves)
    assert (once.n_doses == 1).all()
    plan = [*tracing, hs.RingVaccination(doses=2)]
    dosed = [hs.simulate(STAR, STILL, plan, start=0, seed=n).vaccinated for n in range(200)]
    assert (np.sum(dosed, axis=1) == 2).all()
    assert_agree(mean_and_error(dosed), ([0, 0.4, 0.4, 0.4, 0.4, 0.4], 0))


def test_a_plan_that_does_nothing_gets_no_credit():
    plans = {"Nothing": None, "Useless": [hs.Screening(7, sensitivity=0), hs.Isolation(7)]}
    result = hs.compare_plans(TOWN, hs.SIS(0.05, 4), plans, until=100, runs=500, seed=1)
    outcomes = ["infections", "outbreak_probability", "peak"]
    assert not result.difference.sel(plan="Useless", outcome=outcomes).any()


def test_isolation_for_good_never_costs_less_than_a_shorter_one():
    plans = {str(days): [FOUND, hs.Isolation(days)] for days in (math.inf, 7, 30)}
    sweep, options = [FOUND, hs.Isolation([math.inf, 7, 30])], {"start": 0, "runs": 3}
    compared = hs.compare_plans(STAR, STILL, plans, **options).average.sel(outcome="person_time")
    assert compared.values.tolist() == [30, 7, 30]
    assert curves(STAR, STILL, sweep, **options).person_time[:, 0].values.tolist() == [30, 7, 30]
    sizes = hs.outbreak_sizes(STAR, STILL, sweep, **options)
    np.testing.assert_allclose(6 * sizes.quarantine_time, [30, 7, 30])


def test_isolation_for_good_does_not_look_cheap_by_ending_outbreaks_early():
    plans = {str(days): [hs.SymptomTesting(1), hs.Isolation(days)] for days in (7, math.inf)}
    compared = hs.compare_plans(hs.ErdosRenyi(200, 8), hs.SIR(0.15, 4), plans, runs=300, seed=1)
    week, ever = compared.by_run.sel(outcome="person_time").values
    assert ever.min() == pytest.approx(ever.max())  # one case, held until the longest run is over
    assert ever.mean() > week.mean() > 7


@pytest.mark.filterwarnings("ignore:.*cut short")
@pytest.mark.parametrize("origin", [0, 5, -1e6, 1.7e9])
def test_contacts_far_from_time_0_spread_alike(origin):
    contacts = hs.Contacts.from_edges(
        [(0, 1), (1, 2)], [origin, origin + 2], [origin + 1, origin + 3]
    )
    result = hs.arrival_times(contacts, hs.SIR(1, hs.Fixed(2.5)), start=0, runs=5000, seed=1)
    assert_agree((result.risk[1], result.risk_se[1]), (1 - math.exp(-1), 0))


@pytest.mark.parametrize("day", [0, 70, 45_000])
def test_tracing_reaches_contacts_of_exactly_the_least_weight(day):
    begins = day + 7 * np.arange(100) / 1440
    edges = [(0, node) for node in range(1, 101)] + [(101, 102)] * 2
    contacts = hs.Contacts.from_edges(
        edges, [*begins, day / 2, day + 9], [*begins + 5 / 1440, day / 2, day + 9]
    )
    for minutes, reached in (5, 100), (5.001, 0):
        plan = [FOUND, hs.Tracing(1, 7, min_weight=minutes / 1440, lookback=2)]
        assert (
            hs.simulate(contacts, STILL, plan, start=0, start_time=day + 1).isolated.sum()
            == reached
        )


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 7, math.pi, 1e-9, 1e9])
def test_a_tie_does_not_depend_on_the_unit(unit):
    model = hs.SEIR(0, hs.Fixed(unit), hs.Fixed(2 * unit))
    for form in model, model.as_compartments():
        assert curves(STAR, form, None, 3 * unit, 1).n_nodes.sel(state="R") == 1
    # The contact is tested as its illness ends, whenever that began, and so is never found.
    model = hs.SEIR(1e15 / unit, hs.Gamma(unit, unit), hs.Fixed(3 * unit))
    plan = [hs.SymptomTesting(1, delay=unit), hs.Isolation(2 * unit)]
    assert curves(nx.empty_graph(3), model, plan).person_time_well.max() < 1e-11 * unit


def test_a_link_that_hardly_transmits_costs_hardly_anything():
    pair, tiny = hs.Network.from_edges([(0, 1)]), 1e-12
    daily = hs.Contacts.from_edges([(0, 1)], [0.5], repeat=1)
    frail = hs.Compartments(1, hs.SI().as_compartments().rules, susceptibility=hs.PerNode("own"))
    cases = [
        (hs.SI(1), hs.Vaccination([1], efficacy=1 - tiny)),
        (hs.SI(1), [FOUND, hs.Isolation(math.inf, leak=tiny)]),
        (hs.SI(1), hs.Distancing(tiny, among={"own": 1})),
        (frail, None),
    ]
    for place, (model, plan) in itertools.product([pair, daily], cases):
        place = place.with_attributes(pd.DataFrame({"own": [1, tiny]}))
        result = curves(place, model, plan, 1 / tiny, 4000, start=0)
        assert_agree(mean_and_error(result.n_infections), (2 - math.exp(-1), 0))


def test_tracing_to_any_depth_reaches_the_whole_part():
    plan = [FOUND, hs.Tracing(1, 7, depth=10**30)]
    assert hs.simulate(nx.path_graph(9), STILL, plan, start=0).isolated.sum() == 8


def test_removed_are_those_who_were_ill_and_have_recovered():
    rules = [hs.Infection("S", {"I": 0.2, "W": 0.8}, by="I"), hs.Infection("W", "I", by="I")]
    model = hs.Compartments(1, [*rules, hs.Progression("I", "R", after=1)])
    options = {"start": {"I": hs.RandomNodes(10)}, "runs": 50}
    recovered = curves(TOWN, model, None, **options).n_nodes.isel(time=-1).sel(state="R").mean()
    for by in None, "role":
        sizes = hs.outbreak_sizes(TOWN, model, by=by, seed=1, **options)
        assert 200 * sizes.removed == pytest.approx(recovered)


def test_false_findings_that_multiply_without_end_are_refused():
    for after in 0, 1:
        plan = [FOUND, hs.Tracing(1, 0), hs.ContactTesting(after, specificity=0.5)]
        with pytest.raises(hs.InputError, match="False findings multiply"):
            curves(TOWN, STILL, plan, 100, 2)
    limited = curves(TOWN, STILL, [*plan, hs.Capacity(tests=9)], 100, 2)
    assert (limited.n_tests <= 9 * 101).all()
    assert limited.n_missed_tests.min() > 0


def test_compare_plans_counts_states_and_groups():
    rules = [hs.Infection("S", "I", "I"), hs.Progression("I", {"H": 0.2, "R": 0.8}, 4)]
    model = hs.Compartments(0.1, rules, symptomatic="I")
    plans = {"Nothing": None, "Isolate": [FOUND, hs.Isolation(3, among={"role": "pupil"})]}
    result = hs.compare_plans(TOWN, model, plans, count=["H"], by="role", runs=300, seed=1)
    for name, plan in plans.items():
        own, expected = result.sel(plan=name), curves(TOWN, model, plan, 1e9, 300, by="role")
        admitted = expected.n_nodes.sel(state="H").mean(["run", "time"])
        np.testing.assert_allclose(own.group_average.sel(outcome="H"), admitted)
        cases = expected.new_cases.mean(["run", "time"])
        np.testing.assert_allclose(own.group_average.sel(outcome="infections"), cases)
        shared = {"outcome": ["infections", "person_time", "H"]}
        np.testing.assert_allclose(
            own.group_average.sel(shared).sum("group"), own.average.sel(shared)
        )
    held = result.group_average.sel(plan="Isolate", outcome="person_time")
    assert held.sel(group="teacher") == 0 < held.sel(group="pupil")


def test_sequences_in_a_kind_that_is_listed_twice_get_a_dimension_each():
    begin = hs.AfterCases([1, 2], delay=[0, 1])
    plan = [FOUND, hs.Isolation([1, 2]), hs.Isolation([3, 4], begin=begin)]
    held = curves(STAR, STILL, plan, runs=1).person_time
    assert held.dims == (
        "isolation1_duration",
        "isolation2_duration",
        "begin_n",
        "begin_delay",
        "run",
    )


def test_dates_count_from_the_start_of_dated_contacts():
    rows = {"id1": ["a"], "id2": ["b"], "start": ["2024-03-04 00:00"], "end": ["2024-03-24 00:00"]}
    contacts, model = hs.read_contacts(pd.DataFrame(rows)), hs.SIR(0.1, hs.Fixed(9))
    dated = hs.Distancing(0, datetime.date(2024, 3, 7), "2024-03-10 12:00")
    with_dates, with_days = (
        curves(contacts, model, measure, 9, start="a", start_time=1)
        for measure in (dated, hs.Distancing(0, 2, 5.5))
    )
    assert with_dates.equals(with_days)


REFUSED = {
    "before begin at 5": lambda: hs.Isolation(7, begin=5, end=4),
    "before begin at 2024-03-05": lambda: hs.Isolation(7, begin="2024-03-05", end="2024-03-04"),
    "or a date such as": lambda: hs.Isolation(7, begin="next week"),
    "it is a length of time": lambda: hs.Isolation(7, begin=hs.AfterCases(1), end="2024-03-04"),
    "nothing says on which date": lambda: curves(TOWN, STILL, hs.Distancing(0, "2024-03-04")),
    "and there are none": lambda: curves(TOWN, STILL, hs.Distancing(0, among={"role": "cook"})),
    "no node meets": lambda: curves(TOWN, STILL, hs.Distancing(0, among="role == cook")),
    "names the layer 'home'": lambda: curves(TOWN, STILL, hs.Distancing({"home": 0})),
    "nobody to trace": lambda: hs.Tracing({"outside": 1}, 7),
    "nothing finds them": lambda: curves(TOWN, STILL, hs.Distancing(0, hs.AfterCases(2))),
    "nothing traces them": lambda: curves(
        TOWN, STILL, [FOUND, hs.Isolation(1), hs.ContactTesting()]
    ),
    "the plan has no tests": lambda: curves(TOWN, STILL, hs.Capacity(tests=5)),
    "nothing is traced": lambda: curves(
        TOWN, STILL, [FOUND, hs.Isolation(1), hs.Capacity(tracing=5)]
    ),
    "give one of the two": lambda: hs.RandomVaccination(0.5, doses=5),
    "names the state 'H'": lambda: hs.compare_plans(TOWN, STILL, {"a": None}, count="H"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_has_no_meaning_is_refused(words):
    with pytest.raises(hs.InputError, match=words):
        REFUSED[words]()
