from itertools import pairwise

import numpy as np
import pytest

import hubspread as hs
from hubspread.networks.labels import find_labels, label_array, number_labels


@pytest.mark.parametrize(
    "ends",
    [[3, 1, 3, 0], [-5, 10**15, -5], [2**70, 1], ["b", "a", "b"], [(0, 1), (1, 0)], [1, "1"]],
)
def test_numbering_loses_no_label(ends):
    indices, labels = number_labels(label_array(ends))
    assert labels[indices].tolist() == ends
    assert len(labels) == len(set(ends))


def test_the_other_spelling_matches_only_where_the_given_one_is_absent():
    assert find_labels(label_array([9, 7]), ["7", np.int32(9)], "start").tolist() == [1, 0]
    assert find_labels(label_array(["a", "7"]), [7], "start").tolist() == [1]
    assert find_labels(label_array([7, "7"]), ["7", 7], "start").tolist() == [1, 0]


@pytest.mark.parametrize("label", [8, "07", "x", 10**30])
def test_an_unknown_label_is_named(label):
    with pytest.raises(hs.InputError, match=r"start names .* such as 9, 7"):
        find_labels(label_array([9, 7]), [label], "start")


@pytest.mark.parametrize("odd", ["", "é\ud800", "a\0b", 7])
def test_many_names_are_numbered_as_first_met(odd):
    names = [f"p{n * n % 1009}" for n in range(60_000)] + [odd, "p1", odd]
    network = hs.Network.from_edges(list(pairwise(names)))
    assert network.labels.tolist() == list(dict.fromkeys(names))
    assert ["p1", odd] in network.edges().tolist()
