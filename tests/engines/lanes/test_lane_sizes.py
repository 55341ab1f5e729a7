"""Final sizes in lanes: a pass equals the single searches, and both are right."""

import math

import networkx as nx
import numpy as np
import pytest
from agreement import assert_agree, assert_frequencies, estimate
from scipy import stats

import hubspread as hs
from hubspread.engines.block import Block, Workspace
from hubspread.engines.lanes import choice, sizes
from hubspread.engines.prepared import PreparedNetwork
from hubspread.kernels.batch import INFECTED
from hubspread.models.grid import Scenario


@pytest.mark.filterwarnings("ignore:The weights average")
@pytest.mark.parametrize(
    ("kind", "model", "measure", "start"),
    [
        ((), hs.DiscreteSIR([0, 0.002, 0.3, 0.5, 1]), None, 7),
        ((), hs.DiscreteSIR(0.6), hs.TargetedVaccination([0, 0.1]), None),
        ((6,), hs.DiscreteSIR([0.8, 1]), hs.Vaccination([7, 8]), hs.RandomNodes(3)),
        ((0, True), hs.DiscreteSIR(0.7), hs.RandomVaccination(0.2), [1, 7]),
        ((), hs.SIR([0, 1, 1e30], 1), hs.AcquaintanceVaccination(0.1), None),
        ((6, True), hs.SIR(3, 2), None, 7),
        ((6,), hs.SEIR(2, 1, hs.Gamma(1, 2)), None, hs.LargestHub()),
        ((), hs.SIR(1, hs.LogNormal(1, 3)), None, 7),
    ],
    ids=str,
)
def test_passes_equal_searches(monkeypatch, sparse, passes, kind, model, measure, start):
    def result(seed=1):
        return hs.outbreak_sizes(sparse(*kind), model, measure, start=start, runs=700, seed=seed)

    in_passes = result()
    assert passes
    passes.clear()
    monkeypatch.setattr(sizes, "_pass_work", lambda *_: math.inf)
    assert result().identical(in_passes)
    assert not passes

    monkeypatch.setattr(choice, "MOST_BYTES", 0)
    without_lanes = result(seed=2)
    for name in "infected", "outbreak_probability":
        assert_agree(estimate(in_passes, name), estimate(without_lanes, name))


def test_a_pass_that_takes_too_long_is_given_up_without_a_trace(monkeypatch):
    def result(pass_work):
        monkeypatch.setattr(sizes, "_pass_work", lambda *_: pass_work)
        return hs.outbreak_sizes(nx.path_graph(3000), hs.DiscreteSIR(0.2), runs=600, seed=1)

    ended, make_pass = [], sizes._make_pass
    monkeypatch.setattr(sizes, "_make_pass", lambda *a: ended.append(make_pass(*a)) or ended[-1])
    assert result(0).identical(result(math.inf))
    assert False in ended


@pytest.mark.parametrize("model", [hs.DiscreteSIR(0.5), hs.DiscreteSIR(0.003), hs.SIR(1, 1)])
def test_no_two_lanes_are_correlated(passes, model):
    """On a star, a lane's size counts its coins. The smallest chance rests on the later digits."""
    prepared, runs = PreparedNetwork(hs.as_network(nx.star_graph(400))), range(256 * 300)
    block = Block(prepared, np.uint64(1), runs, Workspace())
    (tallies,) = sizes.SizeLanes().tallies(block, [Scenario(model, ())], [0], None)
    assert len(passes) == 300
    by_lane = tallies[:, INFECTED].reshape(-1, 256) - 1

    correlations = np.corrcoef(by_lane.T)
    for gap in 1, 2, 4, 8, 32, 64, 128:  # within a word, a vector or a byte
        pairs = np.diag(correlations, gap)
        assert_agree((pairs.mean(), (299 * len(pairs)) ** -0.5), (0, 0))
    pairs = correlations[np.triu_indices(256, 1)] ** 2 * 299
    assert_agree((pairs.mean(), pairs.std() / np.sqrt(len(pairs))), (1, 0))

    # With a period of mean 1, the hub's chance is uniform between 0 and 1.
    discrete = isinstance(model, hs.DiscreteSIR)
    law = stats.binom(400, model.transmissibility) if discrete else stats.randint(0, 401)
    edges = np.unique([-1, *law.ppf(np.linspace(0.001, 0.999, 20)), 400])
    assert_frequencies(np.histogram(by_lane, edges + 0.5)[0], np.diff(law.cdf(edges)))


def test_stopping_once_major_keeps_the_probability(sparse):
    for model, measure in (hs.SIR(1, 1), None), (hs.DiscreteSIR(0.6), hs.Quarantine([0, 0.1])):
        whole, stopped = (
            hs.outbreak_sizes(sparse(), model, measure, stop_when_major=stop, runs=300, seed=1)
            for stop in (False, True)
        )
        assert list(stopped) == ["outbreak_probability", "outbreak_probability_se"]
        assert stopped.equals(whole[list(stopped)])
    with pytest.raises(hs.InputError, match="leave out one of the two"):
        hs.outbreak_sizes(sparse(), hs.SIR(1, 1), major_by="removed", stop_when_major=True)
