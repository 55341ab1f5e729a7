"""Tables in the shapes in which they are published. Each was once misread or refused."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hubspread as hs

SAMPLES = Path(__file__).parent / "samples" / "published"
pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")
USUAL = [2, 5, 11, 8]

#: The counts, the first day, the days that each count covers, and any options.
CASES = [
    ("count_is_county", USUAL, "2024-03-01", 1, {}),
    ("count_is_deaths", USUAL, "2024-03-01", 1, {}),
    ("count_is_active", [2, 5, 11, 3], "2024-03-01", 1, {}),
    ("count_diagnoses", USUAL, "2024-03-01", 1, {}),
    ("count_and_average", USUAL, "2024-03-11", 1, {}),
    ("linelist_count_word", [1] * 6, "2024-03-01", 1, {}),
    ("linelist_onsets", [1, 0, 2, 1], "2024-03-01", 1, {}),
    ("linelist_infector", [1, 0, 1, 1, 0, 0, 1, 1, 1, 0, 1, 1], "2024-03-01", 1, {}),
    ("local_imported", [1, 2, 6, 3], "2024-03-01", 1, {}),
    ("local_imported", [0, 2, 5, 3], "2024-03-01", 1, {"count": "local"}),
    ("count_is_deaths", [2, 6, 13, 9], "2024-03-01", 1, {"count": "confirmed,death_count"}),
    ("cumulative_named", [2, 3, 4, 7], "2024-03-01", 1, {}),
    (
        "cumulative_revised",
        [2, 3, 4, 7, 9, 11, 0, 12, 7, 5, 2, 1],
        "2024-03-01",
        1,
        {"totals": True},
    ),
    ("iso_week", [*USUAL, 3], "2020-12-14", 7, {}),
    ("year_week_columns", [*USUAL, 3], "2023-12-11", 7, {}),
    ("year_week_columns", [*USUAL, 3], "2023-12-10", 7, {"weeks": "mmwr", "time": (1, 2)}),
    ("ymd_columns", [*USUAL, 3], "2024-03-29", 1, {}),
    ("year_dot_week", USUAL, "2024-02-19", 7, {}),
    ("calendar_weeks", [12, 70, 130, 60, 15], 1, 7, {}),
    ("calendar_week_dates", [2, 9, 30], "2023-02-06", 7, {}),
    ("by_region", [3, 5, 7], "2024-03-01", 1, {}),
    ("by_region", [2, 5, 4], "2024-03-01", 1, {"where": "region == North"}),
    ("undated_row", [2, 5, 11], "2024-03-01", 1, {}),
    ("time_is_hospitalised", USUAL, 1, 1, {}),
    ("named_zone", [1, 2, 3], "2024-03-01", 1, {}),
    ("month_first_offset", [1, 2, 3], "2024-03-11", 1, {}),
    ("serial_dates", [1, 2, 3], "2024-03-01", 1, {}),
    ("uneven_periods", [1, 4, 9, 20], "2023-01-02", [3, 4, 3, 4], {}),
    ("months", [1, 5, 20, 8], "2023-01-01", [31, 28, 31, 30], {}),
]


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(("name", "counts", "first", "lengths", "options"), CASES)
def test_cases(name, counts, first, lengths, options, as_frame):
    path = SAMPLES / f"{name}.csv"
    cases = hs.read_cases(pd.read_csv(path) if as_frame else path, **options)
    offsets = np.cumsum(np.broadcast_to(lengths, len(counts))) - 1
    is_dated = isinstance(first, str)
    first = pd.Timestamp(first) if is_dated else first
    lasts = first + (pd.to_timedelta(offsets, "D") if is_dated else offsets)
    assert cases.counts.to_dict() == dict(zip(lasts, counts, strict=True))
    assert cases.first_day == first
    assert cases.undated == {"linelist_onsets": 1, "undated_row": 4}.get(name, 0)


def test_unnamed_running_totals_are_refused():
    with pytest.raises(hs.InputError, match=r"running totals.*totals=True.*totals=False"):
        hs.read_cases(SAMPLES / "cumulative_revised.csv")
    assert hs.read_cases(SAMPLES / "cumulative_revised.csv", totals=False).counts.sum() == 418


@pytest.mark.parametrize("interval", [None, "since"])
def test_months_in_a_series(interval):
    series = pd.Series([1, 5, 20, 8], pd.period_range("2023-01", periods=4, freq="M"))
    expected = hs.read_cases(SAMPLES / "months.csv")
    for counts in series, series.to_timestamp(), expected.counts:
        cases = hs.read_cases(counts, interval=interval)
        assert (cases.counts.to_dict(), cases.first_day) == (
            expected.counts.to_dict(),
            expected.first_day,
        )


@pytest.mark.parametrize(
    ("name", "options", "n_nodes", "n_links"),
    [
        ("household_members", {"columns": "m1,m2"}, 6, 5),
        ("village", {}, 10, 8),
        ("village", {"within": False}, 4, 5),
        ("two_unicode_forms", {}, 3, 3),
    ],
)
def test_networks(name, options, n_nodes, n_links):
    network = hs.read_network(SAMPLES / f"{name}.csv", **options)
    assert (network.n_nodes, network.n_links) == (n_nodes, n_links)


def test_two_columns_that_fit_the_nodes_are_both_offered():
    links, nodes = SAMPLES / "index_id_edges.csv", SAMPLES / "index_id_nodes.csv"
    with pytest.raises(hs.InputError, match="node_column='index' or node_column='id'"):
        hs.read_network(links, nodes=nodes)
    roles = hs.read_network(links, nodes=nodes, node_column="index").attributes["role"]
    assert roles.tolist() == ["nurse", "patient", "patient", "doctor", "cleaner"]


@pytest.mark.parametrize(
    ("name", "options", "n_nodes", "n_contacts", "days"),
    [
        ("scan_sentinels.csv", {"unit": "s"}, 5, 4, 1200 / 86_400),
        ("sparse_dates.csv", {}, 4, 4, 4),
        ("movements.csv", {"columns": "departure_cph,dest_cph", "directed": True}, 4, 5, 5),
        ("movements.csv", {}, 4, 5, 5),
        ("start_minute.tsv", {"unit": "min"}, 4, 4, 8.25 / 1440),
        ("start_minute.tsv", {"time": "start_minute"}, 4, 4, 8.25 / 1440),
        ("open_ended.csv", {"unit": "d"}, 4, 4, 14),
        ("timed.edgelist", {"unit": "d"}, 3, 4, 4),
    ],
)
def test_contacts(name, options, n_nodes, n_contacts, days):
    contacts = hs.read_contacts(SAMPLES / name, **options)
    assert (contacts.n_nodes, contacts.n_contacts) == (n_nodes, n_contacts)
    assert contacts._rows.exposures().sum() == pytest.approx(days)


def test_public_outbreaks(public_networks):
    folder = public_networks.parent / "outbreaks"
    if not folder.is_dir():
        pytest.skip("the public outbreaks are absent; put their folder beside the networks'")
    measles, flu = (
        folder / "measles_hagelloch_1861.csv",
        folder / "influenza_england_1978_school.csv",
    )
    with pytest.raises(hs.InputError, match=r"time='date_of_prodrome'.*time='date_of_rash'"):
        hs.read_cases(measles)
    cases = hs.read_cases(measles, time="date_of_prodrome")
    assert (len(cases.onsets), cases.counts[:"1861-11-25"].sum()) == (188, 61)
    assert cases.counts["1861-11-26":"1861-12-02"].sum() == 61
    assert cases.onsets[3] == pd.Timestamp("1861-11-28")
    assert hs.read_cases(measles, time="date_of_death").undated == 176
    tree = hs.read_network(measles, directed=True)
    assert (tree.n_nodes, tree.n_links, tree.degrees.max()) == (188, 184, 30)
    with pytest.raises(hs.InputError, match=r"count='in_bed'.*count='convalescent'"):
        hs.read_cases(flu)
    assert hs.read_cases(flu, count="in_bed").counts.tolist()[:3] == [3, 8, 26]
