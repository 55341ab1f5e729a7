"""A run can stop, be copied and go on, and it can start from any states and ages."""

import math

import networkx as nx
import numpy as np
import pytest
from agreement import assert_agree, assert_follows, mean_and_error
from scipy import stats

import hubspread as hs
from hubspread.engines.batches import new_batch
from hubspread.engines.beginning import placing_of
from hubspread.engines.block import Block, Workspace
from hubspread.engines.events.runs import new_run
from hubspread.engines.prepared import PreparedNetwork, runs_key
from hubspread.engines.present import Present
from hubspread.kernels import agenda
from hubspread.kernels.events import spread
from hubspread.kernels.events.tables import PAST_HOLD, PAST_NODE
from hubspread.kernels.states import INFECTIOUS, RECOVERED, SUSCEPTIBLE
from hubspread.models.grid import Scenario

PAIR = hs.Network.from_edges([(0, 1)])


def test_a_copy_goes_on_as_the_run_would_have():
    network, model, start = hs.ErdosRenyi(500, 8).sample(seed=1), hs.SIS(0.3, 2), [0, 1, 2]
    block = Block(PreparedNetwork(network), runs_key(1, 0), range(1), Workspace())
    scenario, room = (
        Scenario(model, ()),
        (np.zeros(1, agenda.AGENDA), np.zeros(9000, agenda.CHUNK), 0),
    )
    batch = new_batch(block, scenario, start)
    run = new_run(block, scenario, start, math.inf, batch, room)
    spread.begin(run, placing_of(block.built, start, model), None, batch)
    whole = hs.epidemic_curves(network, model, start=start, times=[3, 9], runs=1, seed=1)
    early, late = whole.n_nodes.sel(run=0, state="I").values
    assert spread.advance(run, 3.0) > 3
    copy = run.copy()
    spread.advance(run, 9.0)
    assert (copy.counts[INFECTIOUS], run.counts[INFECTIOUS]) == (early, late)
    for time in 4.0, 4.5, 9.0:
        spread.advance(copy, time)
    assert late > early > 3
    np.testing.assert_array_equal(copy.states, run.states)


def present(*nodes, holds=(), leaks=()):
    return Present.of([np.array(list(nodes), PAST_NODE)], [np.array(list(holds), PAST_HOLD)], leaks)


@pytest.mark.parametrize(
    ("period", "law"),
    [
        (hs.Exponential(2), stats.expon(scale=2)),
        (hs.Gamma(2, 1), stats.gamma(4, scale=0.5)),
        (hs.Gamma(2, 4), stats.gamma(0.25, scale=8)),
        (hs.LogNormal(2, 2), stats.lognorm(math.log(2) ** 0.5, scale=2**0.5)),
        (hs.Weibull(2, 2), stats.expon(scale=2)),
    ],
)
@pytest.mark.parametrize("age", [0, 1.5, 9])
def test_what_is_left_of_a_period_follows_its_law_beyond_the_age(period, law, age):
    """The peak of those in a state that follows is the moment at which the period ends."""
    rules = [hs.Infection("S", "E", "I"), hs.Progression("E", "I", period)]
    start = present((0, 1, False, False, age, 0))
    ends = hs.epidemic_curves(PAIR, hs.Compartments(0, rules), start=start, runs=3000, seed=1)
    assert_follows(law.sf(age + ends.peak_time.values) / law.sf(age), stats.uniform())


def test_a_run_goes_on_with_the_holds_doses_and_findings_of_its_past():
    star, model = nx.star_graph(4), hs.SIR(1, hs.Fixed(3))
    nodes = (0, INFECTIOUS, True, True, 1, 0), (1, SUSCEPTIBLE, False, False, 0, 0.5)
    start = present(*nodes, (2, RECOVERED, False, True, 9, 0), holds=[(0, 0, 1.5)], leaks=[0.2])
    plan = [hs.Screening(9, end=1), hs.Isolation(7)]
    curves = hs.epidemic_curves(star, model, plan, start=start, times=[0, 9], runs=20_000, seed=1)
    exposure = 0.2 * 1.5 + 0.5
    expected = 2 * -math.expm1(-exposure) - math.expm1(-exposure / 2)
    assert_agree(mean_and_error(curves.n_infections), (expected, 0))
    assert (curves.person_time == 1.5).all()
    assert (curves.new_cases.sel(time=0) == 0).all()
