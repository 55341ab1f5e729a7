"""Every interval that a sentence or table gives must hold the truth about 95 times in 100."""

import math

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import hubspread as hs
from hubspread.findings.estimates import Estimate, chance_in, mean_in, mean_of, share_of, size_of
from hubspread.findings.predictions import Theory
from hubspread.findings.reinforcement import _plain_size

SEEDS = range(100)
STAR = hs.as_network(nx.star_graph(99))
RANDOM = hs.ErdosRenyi(150, 4).sample(1)


def assert_covers(estimates, truth):
    """At most 5% miss, give or take three standard errors, and most do have an interval."""
    low, high = np.array([[float(end) for end in estimate[1:]] for estimate in estimates]).T
    given = np.isfinite(low + high)
    assert given.mean() > 0.5
    misses = ((truth < low) | (truth > high)).sum()
    assert misses <= 0.05 * len(low) + 3 * math.sqrt(0.05 * 0.95 * len(low))


@pytest.mark.parametrize(("runs", "networks"), [(5, 1), (30, 1), (5, 6)])
def test_means_and_shares_over_runs(runs, networks):
    """Times are exponential. Each network has its own mean time and its own chance."""
    rng, coords = np.random.default_rng(1), {"network": ("run", np.arange(networks).repeat(runs))}
    means, shares, sizes = [], [], []
    for _ in SEEDS:
        own = (rng.uniform(0.5, 1.5, networks) if networks > 1 else np.ones(1)).repeat(runs)
        waits, draws = (
            xr.DataArray(values, coords, "run")
            for values in (rng.exponential(own), rng.random(own.size))
        )
        means.append(mean_of(waits))
        shares.append(share_of(draws < 0.1 * own))
        sizes.append(size_of(1 - 0.1 * (draws < 0.1 * own)))
    assert_covers(means, 1)
    assert_covers(shares, 0.1)
    assert_covers(sizes, 0.99)


@pytest.mark.parametrize("swept", [False, True])
@pytest.mark.parametrize(
    ("network", "transmissibility", "measure"),
    [(RANDOM, 0.3, None), (STAR, 0.5, hs.RandomVaccination(0.6))],
    ids=["near the threshold", "one dominant hub"],
)
def test_the_chance_and_the_sizes_of_outbreaks(network, transmissibility, measure, swept):
    exact = hs.outbreak_sizes(
        network, hs.DiscreteSIR([transmissibility]), measure, runs=50_000, seed=999
    )
    model = hs.DiscreteSIR([transmissibility] if swept else transmissibility)
    results = [
        hs.outbreak_sizes(
            network, model, measure, runs=20 if swept else 50, seed=seed, workers=1
        ).squeeze()
        for seed in SEEDS
    ]
    assert_covers([chance_in(r) for r in results], exact.outbreak_probability.item())
    for name in ("major_size", "infected"):
        assert_covers([mean_in(r, name) for r in results], exact[name].item())


def test_the_size_without_reinforcement_at_a_given_chance():
    grid = hs.DiscreteSIR(np.linspace(0.1, 0.5, 17))
    exact = hs.outbreak_sizes(RANDOM, hs.DiscreteSIR([0.26]), runs=50_000, seed=999)
    chance, estimates = exact.outbreak_probability.item(), []
    for seed in SEEDS[:60]:
        plain = hs.outbreak_sizes(RANDOM, grid, runs=100, seed=seed, workers=1)
        seen = hs.outbreak_sizes(RANDOM, hs.DiscreteSIR(0.26), runs=200, seed=seed + 500, workers=1)
        estimates.append(_plain_size(plain, plain, chance_in(seen)))
    assert 0.05 < chance < 0.3
    assert_covers(estimates, exact.major_size.item())


def test_the_band_around_the_boosted_share():
    def band(seeds):
        outbreaks = [hs.simulate(network, model, start=hs.RandomNodes(5), seed=s) for s in seeds]
        ax = hs.plot.boosted_share(outbreaks, ax=Figure().subplots())
        ends = ax.collections[0].get_paths()[0].vertices[:, 1]
        return Estimate(ax.lines[0].get_ydata()[0], ends.min(), ends.max())

    network, model = hs.as_network(nx.random_regular_graph(6, 100, seed=1)), hs.Synergy(0.2, 0.4)
    assert_covers(
        [band(range(3 * s, 3 * s + 3)) for s in SEEDS[:60]], band(range(1000, 1400)).value
    )


def test_a_verdict_needs_the_whole_interval_on_one_side():
    assert Estimate(0.02, 0.01, 0.05).against(0.05) == "meets"
    assert Estimate(0.08, 0.06, 0.1).against(0.05) == "exceeds"
    for value in (0.02, 0.08):
        assert Estimate(value, 0.01, 0.1).against(0.05) == "unclear"


@pytest.mark.parametrize(
    ("gap", "margin", "verdict"),
    [
        (0.01, 0.02, "fits"),
        (0.01, 0.2, "unclear"),
        (0.01, math.nan, "unclear"),
        (0.1, 0.08, "unclear"),
        (-0.1, 0.02, "misfits"),
    ],
)
def test_a_theory_fits_only_if_the_runs_could_have_shown_otherwise(gap, margin, verdict):
    value = xr.DataArray([0.5], {"x": [1]})
    found = Estimate(value, value - margin, value + margin)
    (theory := Theory()).judge(value + gap, found, 0.05)
    assert theory.agreement.verdict == verdict
