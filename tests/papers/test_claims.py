"""Verdicts follow from measurements and their errors."""

import math
import re

import numpy as np
import pytest
import xarray as xr

from hubspread.papers.claims import (
    Measured,
    Verdict,
    best_reading,
    estimated,
    everywhere,
    judge,
    near,
    power_fit,
)


@pytest.mark.parametrize(
    ("estimate", "verdict"),
    [
        (Measured(0.5, 0.2), Verdict.REPRODUCED),
        (Measured(1.0), Verdict.REPRODUCED),
        (Measured(0.9, 0.1), Verdict.UNDECIDED),
        (Measured(1.1, 0.1), Verdict.UNDECIDED),
        (Measured(0.5, 9), Verdict.UNDECIDED),
        (Measured(math.nan), Verdict.UNDECIDED),
        (Measured(0.5, math.nan), Verdict.UNDECIDED),
        (Measured(1.3, 0.1), Verdict.NOT_REPRODUCED),
        (Measured(-0.001), Verdict.NOT_REPRODUCED),
    ],
)
def test_verdict_on_the_range_0_to_1(estimate, verdict):
    assert judge(estimate, 0, 1) is verdict


def curve(*values, error=0.01):
    return [(f"T = {place}", Measured(value, error, 1000)) for place, value in enumerate(values)]


def test_a_claim_that_fails_on_part_of_a_curve_gets_its_range():
    claim = everywhere("x", "below 1", curve(0.5, 0.6, 1.0, 2, 1.5, 0.2), high=1)
    assert claim.verdict is Verdict.PARTLY
    assert claim.measured == "2.000 ± 0.010 at T = 3 (worst)"
    assert claim.remark == (
        "Holds for T = 0 to 1 and T = 5. Fails for T = 3 to 4. Undecided for T = 2."
    )


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ((0.5, 0.6), Verdict.REPRODUCED),
        ((0.5, 1.0), Verdict.UNDECIDED),
        ((2, 1.0), Verdict.NOT_REPRODUCED),
        ((2, 3), Verdict.NOT_REPRODUCED),
        ((), Verdict.UNDECIDED),
    ],
)
def test_partly_reproduced_needs_a_point_that_holds_and_one_that_fails(values, verdict):
    assert everywhere("x", "below 1", curve(*values), high=1).verdict is verdict


@pytest.mark.parametrize("values", [(0.5, 0.99, 0.995), (0.5, 1.01, 0.999)])
def test_the_runs_that_are_said_to_decide_a_claim_do(values):
    remark = everywhere("x", "", curve(*values), high=1).remark
    wanted = int(re.search(r"about ([\d,]+) runs, not 1,000", remark)[1].replace(",", ""))
    for share, decided in ((0.9, False), (1.1, True)):
        sharper = curve(*values, error=0.01 * math.sqrt(1000 / (share * wanted)))
        assert (everywhere("x", "", sharper, high=1).verdict is not Verdict.UNDECIDED) == decided


def test_a_claim_fails_only_if_every_reading_does_and_all_are_shown():
    fits, misses, unsure = (near("x", 1, Measured(value, 0.01), 0.1) for value in (1, 2, 1.09))
    claim = best_reading({"as a": misses, "as b": fits})
    assert claim.verdict is Verdict.REPRODUCED
    assert claim.measured == "as a: 2.000 ± 0.010; as b: 1.000 ± 0.010"
    assert claim.remark == "As a: not reproduced. As b: reproduced."
    assert best_reading({"a": misses, "b": unsure}).verdict is Verdict.UNDECIDED
    assert best_reading({"a": misses, "b": misses}).verdict is Verdict.NOT_REPRODUCED


def test_a_chance_miss_among_many_points_is_no_failure():
    miss, rest = ("a", Measured(1.25, 0.1)), [("b", Measured(0, 0.1))] * 19
    assert everywhere("x", "", [miss], high=1).verdict is Verdict.NOT_REPRODUCED
    assert everywhere("x", "", [miss, *rest], high=1).verdict is Verdict.UNDECIDED


def test_small_networks_decide_nothing_that_depends_on_size():
    claim = near("x", 1, Measured(5), 0.1)
    assert claim.needing(100, 100).verdict is Verdict.NOT_REPRODUCED
    assert claim.needing(100, 10).verdict is Verdict.UNDECIDED


def test_the_error_of_a_mean_comes_from_the_scatter_between_networks():
    means = np.array([1.0, 2, 4, 8, 9])
    runs = xr.Dataset({"x": ("run", means.repeat(7))}, {"network": ("run", np.arange(35) // 7)})
    found = estimated(runs, lambda some: some.x.mean())
    assert found == pytest.approx((means.mean(), means.std(ddof=1) / math.sqrt(5), 35))


def test_power_fit():
    x = np.array([1e2, 1e3, 1e4])
    y = -3 * x**-0.4
    assert power_fit(x, y)[:2] == pytest.approx((-0.4, 0))
    error = 0.01 / (math.sqrt(2) * math.log(10))
    assert power_fit(x, y, 0.01 * abs(y))[:2] == pytest.approx((-0.4, error), rel=1e-4)
    assert math.isnan(power_fit(x, y, abs(y)).value)
