import numpy as np
import pytest

import hubspread as hs

PAIRS = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "c")]
BEGIN, END = [2, 3, 6, 0], [4, 6, 6, 9]


def test_times_stay_as_given_and_self_contacts_go():
    contacts = hs.Contacts.from_edges(PAIRS, BEGIN, END, nodes="dcba")
    assert (contacts.n_nodes, contacts.n_contacts) == (4, 3)
    assert [column.tolist() for column in contacts._rows[:5]] == [
        [3, 2, 2], [2, 3, 1], [2, 3, 6], [4, 6, 6], [1, 1, 1],
    ]  # fmt: skip
    assert "1 self-contact dropped" in repr(contacts)


@pytest.mark.parametrize(("repeat", "period"), [(None, 4), (10, 10)])
def test_merging_keeps_the_mean_exposure(repeat, period):
    contacts = hs.Contacts.from_edges(PAIRS, BEGIN, END, weights=[1, 2, 5, 1], repeat=repeat)
    assert contacts.merged().edges().tolist() == [["a", "b"], ["b", "c"]]
    assert contacts.merged().weights == pytest.approx([(2 + 2 * 3) / period, 5 / period])


def test_merging_keeps_direction():
    merged = hs.Contacts.from_edges(PAIRS, BEGIN, END, directed=True).merged()
    assert merged.directed
    assert merged.weights == pytest.approx([2 / 4, 3 / 4, 1 / 4])


def test_the_fingerprint_sees_everything_that_spreading_does():
    given = {"edges": PAIRS, "begin": BEGIN, "end": END}
    changes = [
        {}, {"begin": [1, 3, 6, 0]}, {"end": None}, {"weights": [1, 2, 1, 1]}, {"directed": True},
        {"repeat": 9}, {"nodes": "abcd"}, {"edges": [("a", "c"), *PAIRS[1:]]},
    ]  # fmt: skip
    assert len({hs.Contacts.from_edges(**given | change) for change in changes * 2}) == len(changes)


def test_the_callers_arrays_are_not_kept():
    values = np.array([1.0])
    contacts = hs.Contacts.from_edges([(1, 2)], values, weights=values)
    values[0] = 5
    assert (contacts._rows.begins[0], contacts._rows.weights[0]) == (1, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end": [4, 1, 6, 9]}, "Contact 2 ends at 1, before it begins at 3"),
        ({"repeat": 5}, "Contact 2, from 3 to 6, lies outside"),
        ({"repeat": 6}, "Contact 3, from 6 to 6, lies outside"),
        ({"repeat": 0}, "repeat is 0"),
        ({"begin": [1, 2]}, "begin has 2 values for 4 contacts"),
        ({"begin": [1, np.nan, 1, 1]}, "begin of contact 2 is nan"),
        ({"begin": np.arange(4).astype("datetime64[D]")}, "read_contacts reads dates"),
        ({"weights": [1, -1, 1, 1]}, "is -1"),
        ({"edges": [(1, 1)] * 4}, "no contact between two different nodes"),
    ],
)
def test_bad_contacts_are_refused(change, message):
    with pytest.raises(hs.InputError, match=message):
        hs.Contacts.from_edges(**{"edges": PAIRS, "begin": BEGIN, "end": END} | change)
