"""Events that fall on one moment keep their order, however their times are rounded."""

import itertools

import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("ignore::hubspread.HubspreadWarning")

PAIR, SURE, HOURS = [(0, 1)], 1e9, [hour / 24 for hour in range(1, 24)]


def curves(*job, until=60, **options):
    return hs.epidemic_curves(*job, start=0, times=[until], runs=20, seed=1, **options)


@pytest.mark.parametrize("start_time", [0, "random"])
def test_tracing_finds_the_instant_that_infected_the_case(start_time):
    plan = [hs.SymptomTesting(1), hs.Tracing(1, 5, delay=1, lookback=1e-9)]
    for hour in HOURS:
        pair = hs.Contacts.from_edges(PAIR, [hour], repeat=1)
        held = curves(pair, hs.SIR(SURE, hs.Fixed(50)), plan, start_time=start_time).person_time
        assert held.values == pytest.approx(5), hour


@pytest.mark.parametrize("start_time", [0, 1 / 3, "random"])
@pytest.mark.parametrize("period", [1, 0.1, 7])
def test_a_period_lasts_until_the_instant_at_its_end(period, start_time):
    links = list(itertools.pairwise(range(13)))
    for hour in HOURS:
        chain = hs.Contacts.from_edges(links, [hour * period] * 12, repeat=period)
        result = curves(chain, hs.SIR(SURE, hs.Fixed(period)), until=99, start_time=start_time)
        assert (result.n_infections == 13).all(), hour


def test_a_run_meets_the_instant_at_its_start():
    for hour in HOURS:
        pair = hs.Contacts.from_edges(PAIR, [hour], repeat=1)
        result = curves(pair, hs.SIR(SURE, hs.Fixed(0.5)), start_time=1 + hour)
        assert (result.n_infections == 2).all(), hour


def test_an_instant_infects_before_a_dose_or_a_progression_of_its_moment():
    pair = hs.Contacts.from_edges(PAIR, [1])
    late = hs.simulate(pair, hs.SIR(SURE, hs.Fixed(3)), hs.Vaccination([1], begin=1), start=0)
    assert late.states[1] == "R"
    assert not late.history().isin(["V"]).any(axis=None)
    rules = [
        hs.Infection("S", "I", by="I"),
        hs.Progression("I", "R", after=hs.Fixed(2)),
        hs.Progression("S", "Z", after=hs.Fixed(1)),
    ]
    history = hs.simulate(pair, hs.Compartments(SURE, rules), start=0).history()
    assert not history.isin(["Z"]).any(axis=None)


def test_rounds_and_doses_at_the_last_time_are_counted():
    model, chain = hs.SIR(0, hs.Fixed(30)), list(itertools.pairwise(range(999)))
    plan = [hs.Screening(0.1, sensitivity=0), hs.Isolation(1)]
    assert (curves(PAIR, model, plan, until=0.3).n_tests == 8).all()
    for per_day in range(70, 100):
        doses = hs.Vaccination(range(1, 999), per_day=per_day)
        assert (curves(chain, model, doses, until=7).n_doses == 1 + 7 * per_day).all()
