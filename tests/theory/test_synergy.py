"""Synergy theory against plain sums, plain iteration and its own numerical slopes."""

import math

import numpy as np
import pytest
from scipy.stats import binom

import hubspread as hs
from hubspread import theory
from hubspread.theory import synergy


def power_law(exponent):
    return hs.PowerLaw(exponent, k_min=4)


def plain_map(counts, weights, transmissibility, boosted, exposures, q):
    m = np.arange(counts.max() + 1)
    first, later = np.minimum(m, exposures - 1), np.maximum(0, m - exposures + 1)
    infected = 1 - (1 - transmissibility) ** first * (1 - boosted) ** later
    return weights @ binom.pmf(m, counts[:, None], q) @ infected / weights.sum()


@pytest.mark.parametrize("exposures", [2, 3, 40])
@pytest.mark.parametrize("boosted", [0, 0.001, 0.5, 1 - 1e-9, 1])
def test_maps_match_the_double_sum(boosted, exposures):
    degrees = hs.PowerLaw(1.5, 1, 500)
    k, p = degrees._table
    for q in (0, 1e-7, 0.02, 0.4, 1 - 1e-9, 1):
        for transmissibility in (0, 0.01):
            model = transmissibility, boosted, exposures
            found = [
                f(degrees, hs.Synergy(*model), q=q) for f in (synergy.edge_map, synergy.node_map)
            ]
            expected = [plain_map(k - 1, k * p, *model, q), plain_map(k, p, *model, q)]
            assert found == pytest.approx(expected, rel=1e-10, abs=1e-100)


@pytest.mark.parametrize(
    "degrees", [*map(power_law, [2.5, 3, 3.5, 5.5]), hs.Poisson(4), hs.PowerLaw(2.2, 1, 10**5)]
)
@pytest.mark.parametrize("measure", [None, hs.RandomVaccination(0.2), hs.TargetedVaccination(0.05)])
def test_no_boost_is_plain_sir(degrees, measure):
    for value, exposures in [(0.01, 2), (0.15, 3), (0.5, 2), (0.99, 5)]:
        for question in (theory.final_size, theory.outbreak_probability):
            expected = question(degrees, hs.DiscreteSIR(value), measure)
            found = question(degrees, hs.Synergy(value, value, exposures), measure)
            assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("degrees", "boosted", "exposures"),
    [(power_law(4.5), 0.8, 3), (hs.Poisson(10), 1, 3), (hs.EmpiricalDegrees([3, 3, 9, 30]), 1, 4)],
)
def test_root_is_the_one_that_iteration_reaches(degrees, boosted, exposures):
    from hubspread.theory.setting import KnownDegrees
    from hubspread.theory.synergy.maps import cascade_in

    edge_map = cascade_in(KnownDegrees.of(degrees), boosted, exposures).edge_map
    found = theory.transition(degrees, boosted, exposures)
    assert found.kind == "double"
    just_before = (found.threshold + 9 * found.second_jump) / 10
    for value in (just_before, 1.001 * found.second_jump, 0.9):
        q = 1e-4
        for _ in range(200_000):
            q, previous = edge_map(value, q), q
            if abs(q / previous - 1) < 1e-8:
                break
        root = synergy.edge_root(degrees, hs.Synergy(value, boosted, exposures))
        assert root == pytest.approx(q, rel=1e-3)
    around = found.second_jump * np.array([1 - 1e-11, 1 + 1e-11])
    sizes = theory.final_size(degrees, hs.Synergy(around, boosted, exposures)).values
    assert sizes == pytest.approx([found.jumps[0].before, found.jumps[0].after], rel=1e-3)


def slope(values, step):
    return math.log(values[1] / values[0]) / math.log(step)


@pytest.mark.parametrize(
    ("degrees", "eps", "delta", "expected"),
    [
        (power_law(3.5), 1e-7, 1e-4, (2, 1, 1 / 2)),
        (power_law(3.25), 1e-7, 1e-5, (4, 1, 3 / 4)),
        (power_law(4.5), 1e-10, 1e-4, (1, 2 / 3, 1 / 3)),
        (power_law(5.5), 1e-10, 1e-5, (1, 1 / 2, 1 / 2)),
        (hs.Poisson(4), 1e-8, 1e-4, (1, 1 / 2, 1 / 2)),
    ],
)
def test_numerical_slopes_confirm_the_exponents(degrees, eps, delta, expected):
    table = synergy.exponents(degrees)
    assert (table.size, table.tricritical, table.crossover) == pytest.approx(expected)
    boost = theory.tricritical_boost(degrees)
    near = theory.threshold(degrees) * (1 + eps * np.array([1, 2]))
    continuous = hs.Synergy(near, boost / 2)
    tricritical = slope(theory.final_size(degrees, hs.Synergy(near, boost)), 2)
    jump = slope(theory.jump(degrees, boost * (1 + delta * np.array([1, 2]))), 2)
    measured = [
        slope(theory.final_size(degrees, continuous), 2),
        slope(theory.outbreak_probability(degrees, continuous), 2),
        tricritical,
        tricritical / jump,
        jump,
    ]
    stated = [table.size, table.probability, table.tricritical, table.crossover, table.jump]
    assert measured == pytest.approx(stated, rel=0.02)


def test_slopes_with_no_threshold():
    degrees, tiny = power_law(2.5), [1e-8, 2e-8]
    table = synergy.exponents(degrees)
    for boosted, power in [(0, table.size), (0.3, 0)]:
        sizes = theory.final_size(degrees, hs.Synergy(tiny, boosted))
        assert slope(sizes, 2) == pytest.approx(power, abs=1e-3)
    chances = theory.outbreak_probability(degrees, hs.Synergy(tiny, 0.3))
    assert (table.size, table.probability) == (3, 2)
    assert slope(chances, 2) == pytest.approx(2, abs=1e-3)


def test_exponent_three_rises_slower_than_any_power_except_at_the_boost():
    degrees, values = power_law(3), np.array([0.001, 0.002])
    z, boosted = math.pi**2 / 6 - 1 - 1 / 4 - 1 / 9, 0.05
    scaled = np.log(theory.final_size(degrees, hs.Synergy(values, boosted)).values / values)
    rate = z + boosted * math.log(boosted) / (1 - boosted)
    assert -np.diff(scaled) / np.diff(1 / values) == pytest.approx([rate], rel=1e-3)
    sizes = theory.final_size(degrees, hs.Synergy([1e-8, 2e-8], theory.tricritical_boost(degrees)))
    assert slope(sizes, 2) == pytest.approx(synergy.exponents(degrees).tricritical, abs=0.15)


@pytest.mark.parametrize("degrees", [*map(power_law, [3.5, 4.5, 5.5, 6]), hs.Poisson(4)])
def test_final_sizes_collapse_on_the_scaling_form(degrees):
    form, eps = synergy.scaling_form(degrees), 1e-11
    shift = eps ** synergy.exponents(degrees).crossover * np.array([-3, -1, 0, 1, 3])
    values = form.threshold * (1 + eps), form.tricritical_boost * (1 + shift)
    x, y = form.collapse(*values, theory.final_size(degrees, hs.Synergy(*values)).values)
    assert y[-1] > 1.5 * y[0]
    assert y == pytest.approx(form.curve(x), rel=0.02)


@pytest.mark.parametrize("degrees", [power_law(2.5), power_law(3.5), power_law(4.1), hs.Poisson(4)])
def test_series_reproduces_the_edge_map(degrees):
    model, q = hs.Synergy(0.1, 0.5, 3), 1e-3
    orders = np.array([0.5, 1, 1.5, 2, 2.1, 2.5, 3, 3.1, 3.5, 4, 4.1, 4.5, 5, 5.1, 5.5])
    series = synergy.series_coefficient(degrees, model, order=orders).values @ q**orders
    assert series == pytest.approx(synergy.edge_map(degrees, model, q=q), rel=1e-11, abs=0)


@pytest.mark.parametrize("exponent", [3, 4])
def test_series_with_a_logarithm(exponent):
    degrees, model, q = power_law(exponent), hs.Synergy(0.1, 0.5), 1e-6
    orders = np.arange(1, exponent - 1)
    series = synergy.series_coefficient(degrees, model, order=orders).values @ q**orders
    last = q ** orders[-1] * math.log(q) * synergy.log_coefficient(degrees, model)
    assert series + last == pytest.approx(
        synergy.edge_map(degrees, model, q=q), abs=1e-4 * abs(last)
    )


@pytest.mark.parametrize(
    ("degrees", "boosted", "exposures", "kind"),
    [
        (power_law(2.5), 0, 2, "continuous"),
        (power_law(2.5), 0.01, 3, "mixed-order"),
        (power_law(3), 0.05, 2, "continuous"),
        (power_law(3), 0.5, 2, "mixed-order"),
        (power_law(3.5), 0.1, 3, "continuous"),
        (power_law(3.5), 0.37, 3, "double"),
        (power_law(3.5), None, 3, "mixed-order"),
        (power_law(3.5), None, 2, "tricritical"),
        (power_law(4), None, 2, "tricritical"),
        (power_law(5.5), None, 2, "tricritical"),
        (hs.Poisson(4), 0.34, 2, "mixed-order"),
        (hs.Poisson(4), 0.33, 2, "continuous"),
        (hs.Poisson(0.5), 1, 2, "none"),
        (hs.EmpiricalDegrees([0, 0]), 1, 2, "none"),
        (hs.EmpiricalDegrees([2, 2, 2]), 0.5, 2, "mixed-order"),
        (hs.EmpiricalDegrees([3, 3, 3, 3]), 0.9, 2, "continuous"),
    ],
)
def test_kinds_of_transition(degrees, boosted, exposures, kind):
    if boosted is None:
        boosted = theory.tricritical_boost(degrees, exposures)
    found = theory.transition(degrees, boosted, exposures)
    assert found.kind == kind
    assert (found.jump > 0) == (kind == "mixed-order")
    assert (found.second_jump > found.threshold) == (kind == "double")


def test_measured_degrees_get_a_steepest_point_and_no_exponent():
    degrees = hs.PowerLaw(4.5, 4, 300)
    found = theory.transition(degrees, 0.6, 3)
    values = np.linspace(found.threshold, found.threshold + 0.1, 501)
    slopes = np.diff(theory.final_size(degrees, hs.Synergy(values, 0.6, 3))) / np.diff(values)
    assert found.kind == "continuous"
    assert found.steepest == pytest.approx(values[slopes.argmax()], abs=3e-4)
    assert found.slope == pytest.approx(slopes.max(), rel=1e-3)
    assert found.exponents is None
    assert math.isnan(found.size_exponent)
    for question in (synergy.exponents, synergy.scaling_form):
        with pytest.raises(hs.NoFormulaError, match="finite"):
            question(degrees)


def test_phase_diagram_gathers_the_single_answers():
    degrees, model = power_law(3.5), hs.Synergy([0.05, 0.15], [0.1, 0.37, 0.5], 3)
    phases = synergy.phase_diagram(degrees, model)
    assert phases.kind.values.tolist() == ["continuous", "double", "mixed-order"]
    assert (phases.final_size == theory.final_size(degrees, model)).all()
    assert phases.outbreak_probability.dims == ("transmissibility",)
    assert phases.jump[2] == theory.jump(degrees, 0.5, 3)
    assert synergy.phase_diagram(degrees, hs.Synergy(0.2, 0.5, 3)).kind == "mixed-order"
