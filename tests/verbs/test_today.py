import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, estimate, mean_and_error
from layered import layered_network
from scipy import stats
from under_way import REFERENCE, reference_question

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("ignore:The counts say little")

TODAY = {"start": hs.Today(), "seed": 2}
QUICK = {"samples": 400, "sweeps": 3000, "seed": 1}
RING = hs.Network.from_edges([(node, (node + 1) % 8) for node in range(8)]).with_attributes(
    pd.DataFrame({"room": list("aaaabbbb")})
)
FLU = hs.SEIR(0.5, hs.Gamma(1.5, 0.7), hs.Gamma(3, 1))
TOWN = hs.ErdosRenyi(100, 8).sample(1)
COUNTS = {4: 4, 8: 14, 12: 30}
FIT = {"cases": COUNTS, "unknown": {"r0": (1, 5)}, "samples": 100, "runs": 4000, "seed": 1}


@pytest.mark.parametrize("case", REFERENCE["cases"][2:])
def test_the_further_infections_of_the_reference(case):
    network, disease, options = reference_question(case)
    past = hs.reconstruct(network, disease, **options, samples=2000, sweeps=30_000, seed=1)
    plans = {"further_infections": None, "further_with_distancing": hs.Distancing(0.3)}
    result = hs.compare_plans(network, past, plans, runs=2000, **TODAY).sel(outcome="infections")
    for name in plans:
        assert_agree(estimate(result.sel(plan=name), "average"), case[name])


@pytest.fixture(scope="module")
def past():
    cases = {0: "2024-03-01", 1: "2024-03-03"}
    return hs.reconstruct(RING, FLU, cases=cases, unknown={"rate": (0.1, 1)}, **QUICK)


def test_all_verbs_go_on_from_the_same_present(past):
    curves = hs.epidemic_curves(RING, past, times=[0, 1, 99], case_state="I", runs=400, **TODAY)
    sizes = hs.outbreak_sizes(RING, past, runs=400, **TODAY)
    risks = hs.node_risks(RING, past, runs=400, **TODAY)
    now = curves.n_nodes.sel(time=0)
    assert sorted(8 - now.sel(state="S").values) == sorted(past.n_infections.values)
    assert (now.sel(state=["I", "R"]).sum("state") == 2).all()
    assert (curves.new_cases.sum("time") == curves.n_infections + now.sel(state="E")).all()
    assert 8 * sizes.infected == pytest.approx(curves.n_infections.mean())
    assert risks.risk.sum() == pytest.approx(curves.n_infections.mean())
    assert (risks.risk.sel(node=[0, 1]) == 0).all()
    assert curves.date[1] == np.datetime64("2024-03-04")
    assert sorted(curves.rate.values) == sorted(past.rate.values)


def test_each_run_has_the_values_of_its_own_sample(past):
    """Runs are made one by one if more than the rate differs, and come out the same."""
    slowed = past.assign(rate=past.rate * (past.sample % 2 + 1e-12))
    together = hs.epidemic_curves(RING, slowed, times=[1, 99], runs=60, **TODAY)
    assert not together.n_infections[together.rate < 1e-9].any()
    assert together.n_infections[together.rate > 1e-9].any()
    paths = '"paths": {"mean": [0, "latent_period", "mean"], '
    both = slowed.assign(mean=0 * past.rate + 1.5)
    both.attrs = past.attrs | {"provenance": past.provenance.replace('"paths": {', paths)}
    singly = hs.epidemic_curves(RING, both, times=[1, 99], runs=60, **TODAY)
    assert singly.n_nodes.drop_vars("mean").equals(together.n_nodes)
    risks = (hs.node_risks(RING, model, runs=60, **TODAY).risk for model in (both, slowed))
    np.testing.assert_array_equal(*risks)


def test_a_stored_result_and_a_reordered_network_give_the_same_present(past, tmp_path):
    hs.save(past, tmp_path / "past.nc")
    stored = hs.load(tmp_path / "past.nc")
    assert hs.node_risks(RING, stored, **TODAY).identical(hs.node_risks(RING, past, **TODAY))
    reordered = hs.Network.from_edges(RING.edges(), nodes=range(7, -1, -1))
    with pytest.warns(hs.HubspreadWarning, match="another network"):
        risks = hs.node_risks(reordered, stored.isel(sample=slice(5, 9)), **TODAY)
    assert (risks.risk.sel(node=[0, 1]) == 0).all()
    assert risks.risk.sel(node=[4, 5]).any()


def test_holds_run_their_course_and_doses_last():
    measures = [
        hs.SymptomTesting(1),
        hs.GroupClosure("room", 5),
        hs.Vaccination([5]),
        hs.Vaccination([6], begin=9),
    ]
    past = hs.reconstruct(RING, FLU, measures, cases={1: 1}, today=2, **QUICK)
    curves = hs.epidemic_curves(RING, past, times=[0, 2.9, 4.1], **TODAY)
    assert (curves.n_isolated == [4, 4, 0]).all()
    assert (curves.n_nodes.sel(state="V") == 1).all()
    assert_agree(mean_and_error(curves.person_time / 4), (3.5, 0.3 / 400**0.5 * 2))


def test_responses_follow_new_findings_only():
    pair = hs.Network.from_edges([(0, 1)])
    past = hs.reconstruct(pair, hs.SIR(1e-9, hs.Fixed(9)), cases={0: 1}, **QUICK)
    plans = {"Screen": [hs.Screening(1), hs.Isolation(5)]}
    result = hs.compare_plans(pair, past, plans, runs=20, **TODAY).average.sel(plan="Screen")
    assert result.sel(outcome="tests") > 0
    assert result.sel(outcome="isolated") == 0


def test_today_keeps_its_weekday_its_contacts_and_its_date():
    disease, times = hs.SIR(0.3, hs.Fixed(20)), np.arange(8)
    weekly = layered_network(9, [(0, leaf, 1, "school") for leaf in range(1, 9)], {"school": [1]})
    timed = hs.Contacts.from_edges(weekly.edges(), [1] * 8, [2] * 8, repeat=7)
    for network, friday in (weekly, "2024-03-01"), (timed, 5):
        past = hs.reconstruct(network, disease, cases={0: friday}, **QUICK)
        new = hs.epidemic_curves(network, past, times=times, **TODAY).new_cases
        assert times[new.any("run")].tolist() == [4]
    past = hs.reconstruct(weekly, disease, cases={0: "2024-03-01"}, **QUICK)
    closed = hs.Distancing(0, begin="2024-03-05", end="2024-03-06")
    assert not hs.epidemic_curves(weekly, past, closed, times=times, **TODAY).new_cases.any()


@pytest.mark.filterwarnings("ignore:The estimates rest on only")
@pytest.mark.parametrize("network", [TOWN, hs.ErdosRenyi(100, 8)])
def test_a_fit_goes_on_with_exactly_the_cases_so_far(network):
    fitted = hs.fit(network, hs.SEIR(0, 1, 4), state="I", **FIT, times=60)
    curves = hs.epidemic_curves(network, fitted, times=[0, 48], case_state="I", runs=100, **TODAY)
    assert (curves.n_nodes.sel(time=0, state=["I", "R"]).sum("state") == 48).all()
    own = fitted.cases.sel(time=slice(13, None)).sum("time")
    assert own.max() <= 52
    assert_agree(mean_and_error(own), mean_and_error(curves.new_cases.sum("time")))


@pytest.mark.filterwarnings("ignore:The estimates rest on only")
def test_a_fit_keeps_its_holds_and_doses():
    measures = [hs.SymptomTesting(1, delay=2), hs.Isolation(np.inf), hs.RandomVaccination(0.1)]
    fitted = hs.fit(TOWN, hs.SIR(0, 4), measures, **FIT | {"unknown": {"rate": (0.05, 1)}})
    curves = hs.epidemic_curves(TOWN, fitted, times=[0], runs=100, **TODAY).sel(time=0)
    assert (curves.n_nodes.sum("state") == 100).all()
    assert (curves.n_nodes.sel(state="V") == 10).all()
    assert 18 <= curves.n_isolated.median() <= 48


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda _: hs.outbreak_sizes(RING, FLU, **TODAY), "needs a result of reconstruct or fit"),
        (lambda _: hs.simulate(RING, FLU, **TODAY), "does not take"),
        (lambda past: hs.outbreak_sizes(RING, past), r"start=Today\(\)"),
        (lambda past: hs.outbreak_sizes(RING, past, start_time=1, **TODAY), "leave start_time"),
        (lambda past: hs.outbreak_sizes(RING, past.isel(node=[0]), **TODAY), "only among its"),
    ],
)
def test_bad_questions(past, question, message):
    with pytest.raises(hs.InputError, match=message):
        question(past)


def test_intervals_cover_the_values_that_made_the_list():
    """The quick version of the benchmark: the truths' ranks among their samples are uniform."""
    from benchmarks.calibration import coverage
    from benchmarks.reconstruction import Setting, trials

    count = 20
    ranks = trials(
        Setting(hs.ErdosRenyi(20, 4).sample(1), (0.05, 0.4), today=9), count, sweeps=1000
    )
    for name in "rate", "hidden", "further cases":
        assert coverage(ranks[name], 0.9) > 0.9 - 3 * np.sqrt(0.09 / count)
        assert stats.kstest(ranks[name], "uniform").pvalue > 0.001
