"""Shortest paths in buckets give the very runs of the general kernel."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hubspread as hs
from hubspread.base.functions import logarithm, sine
from hubspread.base.streams import stream_key
from hubspread.engines.translation import span
from hubspread.kernels.clocks import draw, draw_many


def weighted_and_directed():
    rng = np.random.default_rng(1)
    edges, weights = rng.integers(0, 2000, (12_000, 2)), 10 ** rng.uniform(-3, 2, 12_000)
    return hs.Network.from_edges(edges, weights=weights, directed=True)


NETWORKS = {
    "hubs": hs.ConfigurationModel(hs.PowerLaw(2.2, k_min=2), 5000).sample(seed=1),
    "complete": hs.as_network(nx.complete_graph(150)),
    "lattice": hs.as_network(nx.grid_2d_graph(30, 30)),
    "star": hs.as_network(nx.star_graph(5000)),
    "weighted and directed": weighted_and_directed(),
}
MODELS = [
    hs.SI(1),
    hs.SIR(1.5, 2),
    hs.SIR(1e7, hs.Weibull(1, 2)),
    hs.SEIR(1, hs.Fixed(0.5), hs.Fixed(2)),
    hs.SEIR(0.7, hs.LogNormal(1, 1), hs.Gamma(3, 1)),
]


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize("name", NETWORKS)
def test_curves_and_times_are_those_of_the_general_kernel(name, model):
    options = {"start": hs.RandomNodes(5), "runs": 4, "seed": 1}
    measures = [hs.RandomVaccination(0.1), hs.Distancing(0.3, 1, 3)]
    questions = [
        lambda *job: hs.epidemic_curves(*job, **options),
        lambda *job: hs.epidemic_curves(*job, times=[0, 0.5, 2.5], case_state="I", **options),
        lambda *job: hs.epidemic_curves(*job, measures, times=np.geomspace(0.01, 9), **options),
    ]
    if not isinstance(model, hs.SI):  # whose times have quicker kernels, with other numbers
        questions.append(lambda *job: hs.infection_times(*job, sizes=[3, 20, 100], **options))
        questions.append(lambda *job: hs.arrival_times(*job, **options))
    for ask in questions:
        paths, events = (ask(NETWORKS[name], form) for form in (model, model.as_compartments()))
        xr.testing.assert_allclose(paths, events, rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    "period", [hs.Exponential(2), hs.Gamma(3, 3), hs.Gamma(3, 1), hs.Gamma(1, 2)]
)
def test_periods_drawn_together_are_those_drawn_singly(period):
    keys, lengths = np.array([stream_key(1, n) for n in range(3000)]), np.empty(3000)
    draw_many(span(period), keys, 1, len(keys), lengths)
    np.testing.assert_array_equal(lengths, [draw(span(period), key, 1) for key in keys])


def test_the_logarithm_and_the_sine_are_right_to_their_last_digits():
    for number in *np.geomspace(1e-300, 1e300, 999), *(1 - np.geomspace(1e-16, 0.6, 999)):
        assert logarithm(number) == pytest.approx(math.log(number), rel=1e-15, abs=0)
    for angle in np.linspace(-math.pi / 2, math.pi / 2, 999):
        assert sine(angle) == pytest.approx(math.sin(angle), rel=1e-15, abs=0)


@pytest.mark.parametrize("model", [*MODELS, hs.SEIR(1, 0, 2)], ids=str)
@pytest.mark.parametrize("until", [None, 2.5])
def test_one_outbreak_is_that_of_the_general_kernel(model, until):
    job = {
        "measure": hs.RandomVaccination(0.1),
        "start": [(9, 9), (0, 0)],
        "until": until,
        "seed": 1,
    }
    paths, events = (
        hs.simulate(NETWORKS["lattice"], form, **job) for form in (model, model.as_compartments())
    )
    histories = [
        one.history().sort_values(["node", "time"], ignore_index=True) for one in (paths, events)
    ]
    pd.testing.assert_frame_equal(*histories)
    pd.testing.assert_series_equal(paths.states, events.states)
    assert paths.end_time == pytest.approx(events.end_time)
