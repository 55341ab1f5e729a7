import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hubspread as hs
from hubspread.models.unknowns import find_number, numbers_in
from hubspread.verbs.parts import case_study

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")

TOWN = hs.ErdosRenyi(100, 6).sample(1)
CASES = {5: 6, 10: 25, 15: 35, 20: 12}
QUICK = {"cases": CASES, "unknown": {"r0": (1, 4)}, "samples": 200, "runs": 8000, "seed": 1}
STAR = hs.Network.from_edges([(0, leaf) for leaf in range(1, 61)])


def fit(network=TOWN, model=None, measure=None, **options):
    return hs.fit(network, model or hs.SIR(0, 4), measure, **QUICK | options)


@pytest.fixture(scope="module")
def fitted():
    return fit()


def assert_follows(samples, grid, density, effective):
    """The mean and the variance, within four standard errors."""
    mean = np.average(grid, weights=density)
    for ours, exact in (samples, grid), ((samples - mean) ** 2, (grid - mean) ** 2):
        expected = np.average(exact, weights=density)
        error = np.sqrt(np.average((exact - expected) ** 2, weights=density) / effective)
        assert abs(ours.mean() - expected) < 4 * error


@pytest.mark.parametrize("reporting", [1, 0.5])
def test_the_posterior_is_the_exact_one_on_a_star(reporting):
    """The counted leaves are binomial. The hub's own day is a gap, and must not count as a zero."""
    model, unknown = hs.DiscreteSIR(0), {"transmissibility": (0, 1)}
    options = {"unknown": unknown, "start": 0, "reporting": reporting, "runs": 20_000}
    result = fit(STAR, model, cases={0: np.nan, 1: 12, 2: 0}, **options)
    grid = np.linspace(0, 1, 1001)
    density = stats.binom.pmf(12, 60, reporting * grid)
    assert_follows(result.transmissibility.values, grid, density, 150)
    assert (result.cases.sel(time=1) == 12).all()
    assert np.isnan(result.observed.sel(time=0))


def test_the_forecast_goes_on_from_the_counts():
    """Under SI, each leaf that was spared for a day falls on the next with the same chance."""
    options = {"unknown": {"rate": (0.01, 2)}, "start": 0, "runs": 20_000, "times": 2}
    result = fit(STAR, hs.SI(), cases={0: 1, 1: 20}, **options)
    chances = 1 - np.exp(-np.linspace(0.01, 2, 1001))
    counts = np.arange(41)
    density = stats.binom.pmf(counts[:, None], 40, chances) @ stats.binom.pmf(20, 60, chances)
    assert_follows(result.cases.sel(time=2).values, counts, density, 150)


def test_intervals_cover_the_values_that_made_the_counts():
    """The quick version of the benchmark: the truths' ranks among their samples are uniform."""
    from benchmarks.calibration import Setting, coverage, trials

    setting = Setting(hs.ErdosRenyi(60, 8).sample(1), {"r0": (1, 4)}, range(3, 19, 3), gaps=(9,))
    count = 40
    ranks, widths, _ = trials(setting, count, samples=100, runs=3000)
    for name in "r0", "forecast":
        assert coverage(ranks[name], 0.9) > 0.9 - 3 * np.sqrt(0.09 / count)
        assert stats.kstest(ranks[name], "uniform").pvalue > 0.001
    assert widths["r0"].median() < 0.7  # the ranges alone would cover too, at a width of 0.9


def test_r0_belongs_to_each_samples_rate_and_period():
    with warnings.catch_warnings(action="ignore"):
        result = fit(unknown={"r0": (1, 4), "infectious_period": (2, 8)}, samples=5)
    for sample in result.sample:
        own = result.sel(sample=sample)
        model = hs.SIR(own.rate.item(), own.infectious_period.item())
        assert own.r0.item() == pytest.approx(hs.theory.reproduction_number(TOWN, model))


def test_dates_give_what_day_numbers_give(fitted):
    dates = pd.Timestamp("2024-02-29") + pd.to_timedelta(list(CASES), "D")
    dated = fit(cases=pd.Series(CASES.values(), dates), began="2024-03-01", times="2024-03-30")
    assert dated.r0.equals(fit(began=0.5).r0)
    assert not dated.r0.equals(fitted.r0)
    assert dated.date.dt.day.values.tolist() == [5, 10, 15, 20, 25, 30]


def test_threads_and_checkpoints_change_nothing(fitted, tmp_path, monkeypatch, capsys):
    with warnings.catch_warnings(action="ignore"):
        fit(runs=3000, checkpoint=tmp_path, workers=1)
    assert fit(checkpoint=tmp_path, workers=3, progress=True).identical(fitted)
    assert "fit" in capsys.readouterr().err
    monkeypatch.delattr(case_study.Counting, "cases")
    assert fit(checkpoint=tmp_path).identical(fitted)
    with pytest.raises(hs.InputError, match="cases"):
        fit(checkpoint=tmp_path, cases=CASES | {20: 13})


def test_on_several_networks_each_sample_has_the_curve_of_a_close_run():
    result = fit(hs.ErdosRenyi(100, 6), networks=10, runs=800)
    assert 1.5 < result.r0.quantile(0.05) < result.r0.quantile(0.95) < 2.7
    totals = result.cases.sel(time=list(CASES)).sum("time")
    assert (abs(totals - sum(CASES.values())) < 30).all()  # most runs die out at once


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unknown": {"r0": (1.9, 2.1)}}, "say little about r0"),
        ({"unknown": {"r0": (0.5, 1.6)}}, "upper end of its range, 1.6, and may lie beyond"),
        ({"unknown": {"r0": (2.3, 5)}}, "lower end of its range, 2.3"),
        ({"cases": {5: 40, 10: 0, 15: 0, 20: 50}}, "No values in the ranges fit"),
        ({"cases": {5: 6, 10: 250, 15: 35}}, "No values in the ranges fit"),
        ({"runs": 2000}, "rest on only about"),
    ],
)
def test_warnings(options, message):
    with pytest.warns(hs.HubspreadWarning) as caught:
        result = fit(**options)
    assert message in str(caught[0].message)
    assert message in result.attrs["warnings"]


def test_doubt_about_the_rate_reaches_the_plans(fitted, tmp_path):
    hs.save(fitted.isel(sample=[0, 1]).assign(rate=("sample", [0, 1e6])), tmp_path / "fit.nc")
    plans = {"Nothing": None, "The hub": hs.Vaccination([0])}
    with pytest.warns(hs.HubspreadWarning, match="another network"):
        result = hs.compare_plans(STAR, hs.load(tmp_path / "fit.nc"), plans, start=1, runs=40)
    infections = result.by_run.sel(outcome="infections")
    assert (infections.sel(plan="Nothing") == 1 + 60 * (result.rate > 0)).all()
    assert result.difference.sel(plan="The hub", outcome="infections") == -30


def test_only_the_fitted_measure_itself_takes_fitted_values_in_the_plans():
    measure, model = hs.RandomVaccination(0.5), hs.DiscreteSIR(1)
    options = {"cases": {0: 1, 1: 45}, "unknown": {"coverage": (0, 1)}, "start": 0}
    result = fit(STAR, model, measure, **options)
    plans = {"As it was": measure, "Equal by chance": hs.RandomVaccination(0.5)}
    compared = hs.compare_plans(STAR, result, plans, start=0, runs=200, seed=1)
    assert compared.average.sel(outcome="doses").values == pytest.approx([15, 30.5], abs=1)


@pytest.mark.parametrize("period", [hs.Exponential(4), hs.Fixed(4)])
def test_r0_stays_in_its_range_whatever_else_is_unknown(period):
    name = "mean" if isinstance(period, hs.Exponential) else "value"
    with pytest.warns(hs.HubspreadWarning):
        result = fit(model=hs.SIR(0, period), unknown={"r0": (1, 1.8), name: (1, 10)}, runs=2000)
    assert 1 <= result.r0.min() < 1.7 < result.r0.max() <= 1.8
    last = result.isel(sample=int(result.r0.argmax("sample")))
    model = hs.SIR(last.rate.item(), type(period)(last[name].item()))
    assert hs.theory.reproduction_number(TOWN, model) == pytest.approx(last.r0.item())


def test_a_fit_that_failed_is_refused_also_from_an_earlier_release(fitted):
    with pytest.warns(hs.HubspreadWarning) as caught:
        failed = fit(cases={5: 40, 10: 0, 15: 0, 20: 50})
    assert caught[0].message.kind == "no_fit"
    stored = hs.load(Path(__file__).parents[1] / "results/samples/failed_fit_1.nc")
    assert [result.attrs["fits"] for result in (fitted, failed, stored)] == [1, 0, 0]
    for result in failed.assign_attrs(warnings=""), stored:
        with pytest.raises(hs.InputError, match="This fit failed"):
            hs.compare_plans(TOWN, result, {"Nothing": None})


def test_figures_show_the_numbers(fitted):
    lines = {line.get_label(): line for line in hs.plot.fitted_cases(fitted).lines}
    assert lines["Counted"].get_ydata()[:4].tolist() == list(CASES.values())
    interval = hs.plot.posterior(fitted).lines[-1].get_xdata()
    assert interval == pytest.approx(fitted.r0.quantile([0.05, 0.5, 0.95]).values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unknown": {}}, "give each unknown a range"),
        ({"unknown": {"beta": (0, 1)}}, "r0, reporting, began or dispersion"),
        ({"unknown": {"r0": (3, 1)}}, "the lower one first"),
        ({"unknown": {"r0": (1, 50)}}, "no rate reaches"),
        ({"unknown": {"rate": (-1, 1)}}, "In the range of rate"),
        ({"unknown": {"r0": (1, 3), "rate": (0, 1)}}, "one fixes the other"),
        ({"unknown": {"reporting": (0, 1)}, "reporting": 0.5}, "an unknown too"),
        ({"model": hs.SIR([1, 2], 4)}, "is a sequence"),
        ({"reporting": 0}, "no case would be counted"),
        ({"began": 6}, "have cases, or end, by day 5"),
        ({"began": "2024-03-01"}, "give a day number"),
        ({"state": "E"}, "give one of 'I', 'R'"),
        ({"times": [7]}, "reach day 7"),
        ({"runs": 10}, "a fit needs 200"),
    ],
)
def test_bad_questions(options, message):
    with pytest.raises(hs.InputError, match=message):
        fit(**options)


def test_a_measure_keeps_to_the_clock_of_the_counts():
    cases = dict(zip(range(11, 26), [5, 8, 12, 17, 20] + [0] * 10, strict=True))
    job = hs.ErdosRenyi(400, 8).sample(seed=1), hs.SIR(0, 4), hs.Distancing(0, 15, 99)
    options = {"start": hs.RandomNodes(5), "unknown": {"r0": (1, 5)}, "samples": 50, "seed": 1}
    fitted = hs.fit(*job, cases=cases, began=10, **options)
    assert fitted.time[fitted.cases.any("sample")].max() == 15


@pytest.mark.parametrize("began", [None, "2024-03-07"])
def test_dated_contacts_and_measures_keep_to_the_dates_of_the_cases(began):
    warnings.filterwarnings("ignore", "The estimate of began sits at the upper end")
    hour, town = pd.Timedelta("1h"), hs.ErdosRenyi(200, 8).sample(seed=1)
    days = pd.date_range("2024-03-04", periods=5)
    rows = [(a, b, day + 8 * hour, day + 16 * hour) for day in days for a, b in town.edges()]
    week = hs.read_contacts(pd.DataFrame(rows, columns=["id1", "id2", "start", "end"]), repeat=7)
    cases = pd.Series([8, 9, 0, 0, 9, 10, 0, 16, 18], pd.date_range("2024-03-07", periods=9))
    job = week, hs.SIR(0, 4), hs.Distancing(0, "2024-03-13", "2024-03-14")
    options = {"start": hs.RandomNodes(5), "unknown": {"r0": (1, 5)}, "samples": 50, "seed": 1}
    fitted = hs.fit(*job, cases=cases, began=began, **options)
    dates = pd.DatetimeIndex(fitted.date.values)[:9]
    is_closed = (dates.day_of_week >= 5) | (dates == "2024-03-13")
    assert (fitted.cases.any("sample").values[:9] != is_closed).all()


def test_a_bare_name_keeps_its_meaning_beside_newer_settings():
    owners = hs.SIR(1, 1), hs.SymptomTesting(1), hs.Screening(7), hs.Isolation(7)
    paths = {
        name: find_number(name, numbers_in(owners), [], []).path
        for name in ("delay", "begin", "Isolation.begin", "Screening.delay")
    }
    assert list(paths.values()) == [(1, "delay"), (2, "begin"), (3, "begin"), (2, "delay")]


@pytest.mark.parametrize(
    ("prior", "law"),
    [
        (hs.Gamma(0.4, 0.1), stats.gamma(16, scale=0.025)),
        (hs.Exponential(0.05), stats.expon(scale=0.05)),
        (hs.LogNormal(0.5, 0.5), stats.lognorm(np.log(2) ** 0.5, scale=0.5 / 2**0.5)),
    ],
)
def test_a_prior_may_be_a_distribution(prior, law):
    options = {"unknown": {"transmissibility": prior}, "start": 0, "runs": 20_000}
    result = fit(STAR, hs.DiscreteSIR(0), cases={0: np.nan, 1: 12, 2: 0}, **options)
    grid = np.linspace(0, 1, 1001)
    density = law.pdf(grid) * stats.binom.pmf(12, 60, grid)
    assert_follows(result.transmissibility.values, grid, density, 150)
    assert "Beforehand" in hs.plot.posterior(result).get_legend_handles_labels()[1]


def test_noisy_counts_give_the_exact_posterior_on_a_star():
    options = {"unknown": {"transmissibility": (0, 1)}, "start": 0, "runs": 20_000}
    with warnings.catch_warnings(action="ignore"):
        result = fit(STAR, hs.DiscreteSIR(0), cases={0: np.nan, 1: 8}, dispersion=4, **options)
    grid, true = np.linspace(0, 1, 1001), np.arange(61)
    density = stats.nbinom.pmf(8, 4, 4 / (4 + true)) @ stats.binom.pmf(true[:, None], 60, grid)
    assert_follows(result.transmissibility.values, grid, density, 150)


def test_an_unknown_dispersion_tells_rough_counts_from_smooth_ones():
    smooth = np.array([3, 5, 8, 12, 17, 24, 31, 37, 40, 39, 34, 28, 21, 15])
    job = {"unknown": {"dispersion": (0.5, 40)}, "start": hs.RandomNodes(3), "runs": 4000}
    medians = []
    for counts in smooth, np.rint(smooth * np.resize([0.3, 1.7], 14)):
        with warnings.catch_warnings(action="ignore"):
            result = fit(hs.ErdosRenyi(400, 8), hs.SIR(0.1, 4), cases=list(counts), **job)
        medians.append(result.dispersion.median())
    assert medians[1] < 8 < 15 < medians[0]


def test_counts_of_those_present_give_the_exact_posterior():
    """Nobody is infected, so each of the 60 index cases is still ill with the same chance."""
    options = {"unknown": {"infectious_period": (0.5, 10)}, "start": list(range(1, 61))}
    result = fit(
        STAR, hs.SIR(0, 1), cases={1: np.nan, 2: 30}, counted="present", runs=20_000, **options
    )
    grid = np.linspace(0.5, 10, 1001)
    assert_follows(
        result.infectious_period.values, grid, stats.binom.pmf(30, 60, np.exp(-2 / grid)), 150
    )
    now = hs.epidemic_curves(
        STAR, result.isel(sample=slice(20)), times=[0], start=hs.Today(), runs=20
    )
    assert (now.n_nodes.sel(state="I") == 30).all()


def test_the_boarding_school_gives_the_textbook_values(public_outbreaks):
    """They are an R0 near 3.7 and an infectious period near 2.2 days, if all boys mix."""
    cases = hs.read_cases(public_outbreaks / "influenza_england_1978_school.csv", count="in_bed")
    school = hs.ErdosRenyi(763, 100).sample(1)
    unknown = {"r0": (1, 8), "infectious_period": (1, 5)}
    warnings.filterwarnings("ignore", "The estimate of began sits at the upper end")
    result = fit(school, cases=cases, counted="present", unknown=unknown, runs=20_000)
    assert result.attrs["fits"]
    assert result.r0.median() == pytest.approx(3.7, rel=0.1)
    assert result.infectious_period.median() == pytest.approx(2.2, rel=0.1)
