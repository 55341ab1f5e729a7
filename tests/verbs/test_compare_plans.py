"""Plans on the same random numbers."""

import numpy as np
import pytest

import hubspread as hs
from hubspread.results.paired import paired_difference

NET = hs.ErdosRenyi(200, 8).sample(seed=1)
SEIR = hs.SEIR(0.1, 2, 4)
TESTING = [hs.SymptomTesting(0.8, delay=1), hs.Isolation(7)]


def test_a_plan_that_comes_too_late_changes_no_run_though_another_kernel_makes_them():
    plans = {"Nothing": None, "Late": hs.RandomVaccination(0.5, begin=1e4)}
    result = hs.compare_plans(NET, SEIR, plans, runs=200, seed=1)
    runs = result.by_run.sel(outcome=["infections", "peak"])
    assert runs.sel(plan="Nothing").std() > 10
    assert np.array_equal(runs.sel(plan="Nothing"), runs.sel(plan="Late"))
    doses = result.sel(plan="Late", outcome="doses")
    assert doses.difference == doses.difference_low == doses.difference_high == 100
    verdicts = hs.analysis.judge_plans(result)
    assert verdicts.too_close.sel(plan="Late", other="Nothing")


def test_each_plan_has_the_runs_of_epidemic_curves():
    options = {"runs": 100, "seed": 2}
    result = hs.compare_plans(NET, SEIR, {"A": None, "B": TESTING}, until=30, **options)
    curves = hs.epidemic_curves(NET, SEIR, TESTING, times=[30], **options)
    names = {"infections": "n_infections", "peak": "peak_height", "tests": "n_tests"}
    for outcome, name in (names | {"person_time_well": "person_time_well"}).items():
        assert np.allclose(result.by_run.sel(plan="B", outcome=outcome), curves[name])
    chance = result.average.sel(plan="B", outcome="outbreak_probability")
    assert chance == (curves.n_infections > 200**0.5).mean()


@pytest.mark.parametrize("measure", [hs.Vaccination([2]), hs.Quarantine(1)])
def test_a_discrete_difference_is_the_exact_one_and_never_has_the_wrong_sign(measure):
    path = hs.Network.from_edges([(0, 1), (1, 2), (2, 3)])
    plans = {"Nothing": None, "Stop at 1": measure}
    result = hs.compare_plans(path, hs.DiscreteSIR(0.5), plans, start=0, runs=2000, seed=3)
    at = result.sel(outcome="infections")
    assert abs(at.difference[1] + 0.25 + 0.125) < 4 * at.difference_se[1]
    assert (at.by_run[1] <= at.by_run[0]).all()
    assert ("peak" in result.outcome) == isinstance(measure, hs.Vaccination)


@pytest.mark.parametrize("chance", [0.003, 0.02, 0.3])
def test_intervals_cover_also_where_few_runs_differ(chance):
    rng = np.random.default_rng(4)
    first = 100.0 * (rng.random((4000, 200, 1)) < 0.5)
    second = first * (rng.random(first.shape) > 2 * chance)
    change, _, margin = paired_difference(second, first, 0, 1)
    assert (abs(change + 100 * chance) <= margin).mean() > 0.93


def test_the_scatter_between_networks_counts():
    rng = np.random.default_rng(5)
    runs = np.repeat(rng.normal(size=(2000, 6, 1)), 50, axis=1) + rng.normal(size=(2000, 300, 1))
    change, _, margin = paired_difference(runs, 0 * runs, 0, 6)
    assert (abs(change) <= margin).mean() == pytest.approx(0.95, abs=0.02)


def test_which_plans_are_beaten_depends_on_the_costs_that_count():
    star = hs.Network.from_edges([(0, leaf) for leaf in range(1, 10)])
    lists = {"Nothing": [], "Hub": [0], "Hub and more": [0, 1, 2], "Leaves": [1, 2]}
    plans = {name: hs.Vaccination(nodes) if nodes else None for name, nodes in lists.items()}
    result = hs.compare_plans(star, hs.DiscreteSIR(1), plans, runs=20, seed=6)
    assert hs.analysis.judge_plans(result).unbeaten.values.tolist() == [True, True, False, False]
    free = hs.analysis.judge_plans(result, {"doses": 0})
    assert free.unbeaten.values.tolist() == [False, True, True, False]
    ax = hs.plot.plans(result)
    assert ax.lines[-1].get_xydata().tolist() == [[0, 0], [1, 9]]
    assert ax.get_xlabel() == "Doses (mean)"


def test_sequences_become_dimensions_and_the_result_can_be_kept(tmp_path):
    plans = {"Nothing": None, "Some": hs.RandomVaccination([0.1, 0.5])}
    options = {"until": 10, "runs": 30, "networks": 2, "checkpoint": tmp_path / "runs"}
    arguments = hs.ErdosRenyi(100, 6), hs.SIS([0.1, 0.3, 0.5], 2), plans
    result = hs.compare_plans(*arguments, workers=1, **options)
    assert result.average.dims == ("rate", "coverage", "plan", "outcome")
    assert result.average.sel(plan="Some", outcome="doses", rate=0.3).values.tolist() == [10, 50]
    assert hs.compare_plans(*arguments, workers=3, **options).identical(result)
    hs.save(result, tmp_path / "plans.nc")
    assert hs.load(tmp_path / "plans.nc").identical(result)


@pytest.mark.parametrize(
    ("model", "plans", "options", "message"),
    [
        (hs.SIS(1, 1), {"A": None}, {}, "give the time to stop at"),
        (SEIR, [None], {}, "give each plan a name"),
        (SEIR, {}, {}, "give each plan a name"),
        (SEIR, {"A": hs.Isolation(7)}, {}, "In the plan 'A': Isolation"),
        (SEIR, {"A": hs.Quarantine([0, 1]), "B": hs.Quarantine([1, 0])}, {}, "different seq"),
        (hs.DiscreteSIR(1), {"A": hs.Quarantine(1)}, {"until": 3}, "has no course in time"),
    ],
)
def test_bad_questions(model, plans, options, message):
    with pytest.raises(hs.InputError, match=message):
        hs.compare_plans(NET, model, plans, **options)
