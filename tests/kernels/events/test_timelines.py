"""The shortcuts along timed contacts change no answer."""

import numpy as np
import pytest
import xarray as xr

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("ignore:.*cut short")

#: The lengths and weights to draw from.
KINDS = {
    "instants": ([0], [0.5]),
    "uneven instants": ([0], [0.4, 0.5]),
    "equal spans": ([0.5], [1]),
    "similar spans": ([0.3, 0.5], [1, 1.2]),
    "overlapping spans": ([0.01, 0.02, 2], [0, 1, 3]),
    "instants and spans": ([0, 0.8, 1, 2], [0.5]),
}


def contacts_of(kind, pairs, **options):
    rng, (lengths, weights) = np.random.default_rng(1), KINDS[kind]
    begin = rng.integers(0, 10, len(pairs))
    end, weights = begin + rng.choice(lengths, len(pairs)), rng.choice(weights, len(pairs))
    contacts = hs.Contacts.from_edges(pairs, begin, end, weights=weights, **options)
    return contacts, begin, end, weights


@pytest.mark.parametrize("kind", KINDS)
def test_each_leaf_of_a_star_has_the_risk_that_its_exposure_gives(kind):
    leaves, start, period, runs = np.arange(120) % 12 + 1, 2.25, 6, 20_000
    star, begin, end, weights = contacts_of(kind, [(0, leaf) for leaf in leaves])
    overlap = np.clip(end, start, start + period) - np.clip(begin, start, start + period)
    exposure = np.where(begin == end, (start < begin) & (begin < start + period), overlap)
    exact = -np.expm1(-0.2 * np.bincount(leaves, weights * exposure)[1:])
    model = hs.SIR(0.2, hs.Fixed(period))
    risk = hs.arrival_times(star, model, start=0, start_time=start, runs=runs, seed=1).risk[1:]
    assert (abs(risk - exact) <= 4 * np.sqrt(exact * (1 - exact) / runs)).all()


@pytest.mark.parametrize("repeat", [None, 12])
@pytest.mark.parametrize("kind", KINDS)
def test_shortest_paths_give_the_runs_of_the_general_kernel(kind, repeat):
    rng = np.random.default_rng(2)
    pairs = [rng.choice(30, 2, replace=False) for _ in range(900)]
    contacts, *_ = contacts_of(kind, pairs, repeat=repeat)
    plan = [hs.RandomVaccination(0.1), hs.Distancing(0.5, 2, 4), hs.Distancing(1.5, 3, 15)]
    options = {"start": [0, 1], "start_time": "random", "runs": 30, "seed": 1}
    for model in hs.SI(0.3), hs.SEIR(0.6, hs.Fixed(1), hs.Gamma(4, 2)):
        for measure, times in (None, None), (plan, [0, 1, 3, 20]):
            paths, events = (
                hs.epidemic_curves(contacts, form, measure, times=times, **options)
                for form in (model, model.as_compartments())
            )
            assert paths.n_infections.mean() > 10
            xr.testing.assert_allclose(paths, events, rtol=1e-9)
            assert paths.attrs["cut_short"] == events.attrs["cut_short"]


@pytest.mark.parametrize("start_time", [0, 7, 1])
@pytest.mark.parametrize("weights", [[0.5, 0.5, 0.5], [1, 0.2, 0.5]])
def test_a_start_on_the_border_of_a_period_loses_no_exposure(weights, start_time):
    pair = hs.Contacts.from_edges([("a", "b")] * 3, [0, 1, 2], weights=weights, repeat=7)
    model, runs = hs.SIR(1, hs.Fixed(6.5)), 20_000
    options = {"start": "a", "start_time": start_time, "runs": runs, "seed": 1}
    risk, exact = hs.arrival_times(pair, model, **options).risk[1], -np.expm1(-sum(weights))
    assert abs(risk - exact) < 4 * np.sqrt(exact * (1 - exact) / runs)
