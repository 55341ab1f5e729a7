"""Data frames, as pandas leaves them."""

import io

import pandas as pd
import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")

LOG = pd.DataFrame(
    {"source": list("aabc"), "target": list("bbcd"), "hours": [1, 2, 3, 4], "calls": [2, 3, 1, 1]}
)
HOURS = {("a", "b"): 3, ("b", "c"): 3, ("c", "d"): 4}
VISITS = pd.DataFrame({"person": list("pqqr"), "place": ["home", "home", "work", "work"]})
VISITED = {("home", "p"), ("home", "q"), ("q", "work"), ("r", "work")}


@pytest.mark.parametrize(
    "text",
    [
        "source,target\n1,2\n2,3\n3,x4",
        "id,infector\n1,\n2,1\n3,1\n4,NA",
        "id,infector\n1,unknown\n2,1\n3,1\n4,2",
        "name,friend1,friend2\nAnn,Bo,\nBo,Cy,Di\nCy,,",
    ],
)
def test_a_frame_gives_the_same_network_as_its_file(read, text):
    network = hs.as_network(pd.read_csv(io.StringIO(text)))
    assert network == read(text)
    assert network.n_nodes == 4


@pytest.mark.parametrize("names", [["source", "target"], ["bait", "prey"]])
def test_the_index_may_hold_the_nodes(links, names):
    log = LOG.set_axis([*names, "hours", "calls"], axis=1)
    sums = log.groupby(names).sum()
    assert set(links(hs.as_network(sums))) == set(HOURS)
    for weight in ("hours", 1):
        assert links(hs.as_network(sums, weight=weight)) == HOURS
    for one_column in (sums[["hours"]], sums["hours"]):
        assert links(hs.as_network(one_column, weight=True)) == HOURS
    assert links(hs.as_network(log.set_index(names[0]), weight="hours")) == HOURS


def test_an_index_without_nodes_is_left_alone(links):
    pairs = LOG[["source", "target"]].set_axis(["bait", "prey"], axis=1)
    for frame in (pairs.iloc[::-1], pairs.rename_axis("time"), pd.concat([pairs], keys=["May"])):
        assert set(links(hs.as_network(frame))) == set(HOURS)
    by_day = pairs.assign(day=[1, 1, 2, 2], site=[3, 4, 5, 6]).set_index(["day", "site"])
    assert set(links(hs.as_network(by_day))) == set(HOURS)


def test_a_line_list_may_be_indexed_by_case(links):
    cases = pd.DataFrame({"id": [5, 6, 7], "infector": [None, 5, 6], "age": [6, 7, 30]})
    for frame in (cases.set_index("id"), cases.set_index("id").rename_axis(None)):
        assert set(links(hs.as_network(frame, directed=True))) == {(5, 6), (6, 7)}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"home": [1, 1, 0], "work": [0, 1, 1]}, index=list("pqr")),
        pd.crosstab(VISITS.person, VISITS.place),
        pd.crosstab(VISITS.person, VISITS.place, margins=True),
        pd.crosstab(VISITS.person, VISITS.place).stack(),
        VISITS.assign(hours=2.5).pivot(index="person", columns="place", values="hours"),
    ],
)
def test_cross_tabulations_have_two_kinds_of_node(links, frame):
    assert set(links(hs.as_network(frame))) == VISITED


def test_counts_under_a_labelled_index_are_refused(links):
    frame = pd.DataFrame({"home": [3, 1, 0], "work": [0, 2, 5]}, index=list("pqr"))
    with pytest.raises(hs.InputError, match=r"frame\.stack"):
        hs.as_network(frame)
    assert set(links(hs.as_network(frame.stack()))) == VISITED


def test_a_cross_tabulation_of_links_has_one_kind(links):
    network = hs.as_network(pd.crosstab(LOG.source, LOG.target), directed=True, weight=True)
    assert links(network) == {("a", "b"): 2, ("b", "c"): 1, ("c", "d"): 1}


def test_the_advice_for_a_matrix_works(links):
    frame = pd.DataFrame({"person": list("pqr"), "home": [1, 1, 0], "work": [0, 1, 1]})
    with pytest.raises(
        hs.InputError, match=r"frame\.stack\(\), with the rows' labels in the index"
    ):
        hs.as_network(frame)
    assert set(links(hs.as_network(frame.set_index("person").stack()))) == VISITED
