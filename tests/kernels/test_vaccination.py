"""The race for doses, where bytes settle most of it."""

import numpy as np
import pytest

from hubspread.kernels.states import IMMUNE, INFECTIOUS
from hubspread.kernels.vaccination import AT_RANDOM, BY_DEGREE, Campaign, vaccinate
from hubspread.networks.adjacency import Adjacency

NONE = np.empty(0, np.uint32)


def immune(degrees, schemes, doses, key, listed=NONE):
    """Who is immune, with node 0 as the index case."""
    n_nodes, offsets = len(degrees), np.append(0, np.cumsum(degrees)).astype(np.uint32)
    links, scratch = Adjacency(offsets, NONE, np.empty(0)), np.empty(n_nodes)
    plan = listed, np.array(schemes), np.array(doses), offsets, np.empty(0), scratch, links
    state = np.zeros(n_nodes, np.uint8)
    state[0] = INFECTIOUS
    campaign = Campaign(*plan, n_nodes - 1, np.empty((0, 0)))
    counts = vaccinate(campaign, np.uint64(key), state, np.empty(n_nodes + 1, np.uint32))
    assert state[0] == INFECTIOUS
    assert counts == ((state == IMMUNE).sum(), sum(doses) + len(listed))
    return state == IMMUNE


@pytest.mark.parametrize("n_nodes", [2, 7, 32, 33, 1000])
def test_each_further_dose_adds_one_node(n_nodes):
    degrees = np.random.default_rng(1).integers(600, size=n_nodes)
    for scheme in AT_RANDOM, BY_DEGREE:
        masks = np.array([immune(degrees, [scheme], [doses], 5) for doses in range(n_nodes)])
        assert (masks.sum(axis=1) == np.arange(n_nodes)).all()
        assert (masks[1:] >= masks[:-1]).all()
    in_turn = np.argmax(masks[1:] > masks[:-1], axis=1)
    assert degrees[in_turn].tolist() == sorted(degrees[1:], reverse=True)


@pytest.mark.parametrize("scheme", [AT_RANDOM, BY_DEGREE])
def test_equals_have_equal_chances_and_schemes_are_independent(scheme):
    runs, listed = 4000, np.array([1], np.uint32)
    masks = [immune([3] * 301, [scheme] * 2, [100, 60], key, listed) for key in range(runs)]
    chance = 1 - (2 / 3) * (4 / 5)
    scores = (np.mean(masks, axis=0)[2:] - chance) / np.sqrt(chance * (1 - chance) / runs)
    assert abs(scores).max() < 4.5
    assert abs(np.mean(scores**2) - 1) < 4 * np.sqrt(2 / len(scores))
