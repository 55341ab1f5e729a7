"""Reading timed contacts."""

from datetime import date, datetime, timedelta

import networkx
import numpy as np
import pandas as pd
import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")
MINUTE = 1 / 1440


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "contacts.txt").write_text(text)
        return hs.read_contacts(tmp_path / "contacts.txt", **options)

    return read


def rows(contacts, unit=MINUTE):
    """Each contact's nodes, begin and end."""
    sources, targets, *times = contacts._rows[:4]
    columns = contacts.labels[sources], contacts.labels[targets], *(np.array(times) / unit).round(6)
    return list(zip(*(column.tolist() for column in columns), strict=True))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-02-29 23:30:00", "2024-03-01 00:15:00"),
        ("2024-02-29T23:30Z", "2024-03-01T01:15+01:00"),
        ("2024-03-31 01:30:00 CET", "2024-03-31 03:15:00 CEST"),
        ("2024/2/29 23:30", "2024/3/1 0:15"),
        ("29/02/2024 23:30", "01/03/2024 00:15"),
        ("29/02/24 23:30", "01/03/24 00:15"),
        ("2/29/2024 11:30 PM", "3/1/2024 12:15 AM"),
        ("1.2.2024 23:30", "2.2.2024 00:15"),
        ("29-Feb-24 23:30:00.0", "01-Mar-24 00:15:00.0"),
        ("Thursday, February 29th, 2024 at 11:30 p.m.", "Friday, March 1st, 2024 at 12:15 a.m."),
        ("Thu Feb 29 23:30:00 2024", "Fri Mar  1 00:15:00 2024"),
        ("Thu, 29 Feb 2024 23:30:00 +0000", "Thu, 29 Feb 2024 19:15:00 -0500"),
        ("29FEB2024:23:30:00", "01MAR2024:00:15:00"),
        ("11:15", "12:00"),
        ("11:15am", "12pm"),
        ("9h15", "10h00"),
        ("23:30:00", "1 day, 0:15:00"),
        ("Day 1 23:30", "Day 2 0:15"),
    ],
)
@pytest.mark.parametrize("header", ["time;a;b\n", ""])
def test_times_as_people_write_them(read, header, first, second):
    contacts = read(f"{header}{first};Ann;Bo\n{second};Bo;Cy\n", resolution="5min")
    assert rows(contacts) == [("Ann", "Bo", 0, 5), ("Bo", "Cy", 45, 50)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("i,j,begin,end\n1,2,10,15\n2,3,55,70\n", {"unit": "min"}),
        ("Stop;Start;id1;id2\n1,5;1;1;2\n7;5,5;2;3\n", {"unit": timedelta(minutes=10)}),
        ("1 2 10 15\n2 3 55 70\n", {"unit": "60s", "time": 3, "end": 4}),
        ("i,j,t0,t1\n1,2,10,15\n2,3,55,70\n", {"unit": "min"}),
        ("i,j,arrive,leave\n1,2,9:00,9:05\n2,3,9:45,10:00\n", {}),
        ("onset,terminus,tail,head\n10,15,1,2\n55,70,2,3\n", {"unit": "min"}),
        ("t,i,j,duration\n10,1,2,5\n55,2,3,15\n", {"unit": "min"}),
        ("time,i,j,duration (s)\n9:00,1,2,300\n9:45,2,3,900\n", {}),
        ("time,i,j,duration\n9:00,1,2,00:05:00\n9:45,2,3,00:15:00\n", {}),
        ("id1,id2,from,to\n1,2,9:00,9:05\n2,3,9:45,10:00\n", {}),
        ("date,start,end,i,j\n2024-01-01,23:30,23:35,1,2\n2024-01-02,0:15,0:30,2,3\n", {}),
        ("day,start,end,i,j\n1,23:30,23:35,1,2\n2,0:15,0:30,2,3\n", {}),
        ("2024-01-01 23:30 2024-01-01 23:35 1 2\n2024-01-02 0:15 2024-01-02 0:30 2 3\n", {}),
        ("week,day,start,end,i,j\n1,7,23:30,23:35,1,2\n2,1,0:15,0:30,2,3\n", {}),
        ("day,hour,minute,i,j,minutes\n1,23,30,1,2,5\n2,0,15,2,3,15\n", {}),
        ("i,j,t,end\n1,2,10,\n2,3,55,70\n", {"unit": "min", "resolution": "5min"}),
    ],
)
def test_rows_with_an_end(read, text, options):
    assert rows(read(text, **options)) == [(1, 2, 0, 5), (2, 3, 45, 60)]


def test_a_row_lasts_the_step_of_the_data_even_if_few_rows_are_kept(read):
    text = "1 7 8 3\n2 8 9 12\n3 7 9 20\n7 7 8 1\n"
    options = {"unit": "5min", "columns": (2, 3)}
    assert [row[2:] for row in rows(read(text, **options))] == [(0, 5), (5, 10), (10, 15), (30, 35)]
    assert rows(read(text, where="column 4 <= 4", **options)) == [(7, 8, 0, 5), (7, 8, 30, 35)]
    assert rows(read(text, resolution=0, **options))[1] == (8, 9, 5, 5)
    assert rows(read("i,j,week\n1,2,1\n2,3,3\n"), 7) == [(1, 2, 0, 1), (2, 3, 2, 3)]
    days = read("date,i,j\n20240131,1,2\n20240201,2,3\n")
    assert rows(days, 1) == [(1, 2, 0, 1), (2, 3, 1, 2)]


def test_one_stray_time_does_not_shorten_every_contact(read):
    text = "t,i,j\n" + "".join(f"{time},1,2\n" for time in [1, *range(0, 1000, 20)])
    assert rows(read(text, unit="s"), 1 / 86_400)[0][2:] == (1, 21)


def test_contacts_listed_from_both_sides_count_once(read):
    text = "t,i,j\n0,1,2\n0,2,1\n1,3,2\n1,2,3\n"
    assert rows(read(text, unit="min")) == [(1, 2, 0, 1), (2, 3, 1, 2)]
    assert read(text, unit="min", directed=True).n_contacts == 4
    assert read(text + "2,1,2\n", unit="min").n_contacts == 3


def test_weights_and_the_period(read):
    contacts = read("t,i,j,w\n0,1,2,3\n1,2,3,1\n", unit="12h", weight="w", repeat="24h")
    assert contacts.repeat == 1
    assert contacts.merged().weights.tolist() == [1.5, 0.5]


def test_frames_and_graphs():
    times = pd.to_datetime(["2024-03-31 01:30", "2024-03-31 03:15"]).tz_localize("Europe/Paris")
    frame = pd.DataFrame({"who": [1, 2], "whom": [2, 3]}, index=times)
    graph = networkx.MultiGraph([(1, 2, {"time": times[0]}), (2, 3, {"time": times[1]})])
    elapsed = frame.assign(time=times - times[0])
    for source in (frame, frame.reset_index(names="seen"), elapsed.reset_index(drop=True), graph):
        assert rows(hs.read_contacts(source, resolution="5min")) == [(1, 2, 0, 5), (2, 3, 45, 50)]


def gexf(edges, last_node=""):
    nodes = f'<node id="a"/><node id="b"/><node id="c" {last_node}/>'
    return (
        f'<gexf><graph mode="dynamic"><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>'
    )


@pytest.mark.parametrize(
    "edge",
    [
        '><spells><spell start="1" end="2"/><spell start="5" endopen="9"/></spells></edge>',
        ' intervals="&lt;[1, 2]; [5, 9)&gt;"/>',
        '><spells><spell start="1" end="2"/><spell start="5" end="9"/></spells></edge>',
    ],
)
def test_dynamic_gexf(read, edge):
    text = gexf(f'<edge source="a" target="b"{edge}<edge source="b" target="c"/>', 'start="3"')
    assert rows(read(text, unit="min")) == [("a", "b", 0, 1), ("a", "b", 4, 8), ("b", "c", 2, 8)]


def test_gexf_with_dates_timestamps_or_changing_weights(read):
    dated = gexf('<edge source="a" target="b" start="2024-02-28" end="2024-03-01"/>')
    assert rows(read(dated), 1) == [("a", "b", 0, 3)]  # the end is inclusive
    stamped = gexf('<edge source="a" target="b" timestamps="&lt;[1, 2, 4]&gt;"/>')
    assert [row[2:] for row in rows(read(stamped, unit="min"))] == [(0, 1), (1, 2), (3, 4)]
    values = "".join(
        f'<attvalue for="weight" value="{n}" start="{n}" end="{n + 1}"/>' for n in (1, 4)
    )
    weighted = gexf(f'<edge source="a" target="b"><attvalues>{values}</attvalues></edge>')
    assert read(weighted, unit="d", weight=True).merged().weights.tolist() == [5 / 4]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("i,j,start,end\n1,2,1,2\n2,3,5,4\n", {"unit": "s"}, "line 3.*ends before.*Mend"),
        ("t,i,j\n1/1/2024,1,2\n1/2/2024,2,3\n", {}, "line 3.*1 February.*2 January.*year first"),
        ("t,i,j\n24/02/13,1,2\n24/02/14,2,3\n", {}, "line 2.*year first"),
        ("t,i,j\n13/1/2024,1,2\n1/14/2024,2,3\n", {}, "line 3.*1/14/2024"),
        ("t,i,j\n2024-02-30,1,2\n", {}, "line 2.*2024-02-30"),
        ("t,i,j\n20,1,2\n40,2,3\n", {}, "line 2.*without a unit.*unit='s'"),
        ("t,i,j\n0,1,2\n1,2,3\n8,1,3\n", {"unit": "d", "repeat": 7}, "line 4.*repeat=9"),
        ("t,i,j\n0,1,2\n,2,3\n", {"unit": "s"}, "line 3, 't' is ''"),
        ("t,i,j\n0,1,2\n1,1,2\nsoon,2,3\n", {"unit": "s"}, "line 4.*'soon'"),
        ("t,i,j\n0,1,2\ninf,2,3\n", {"unit": "s"}, "line 3, 't' is 'inf'"),
        ("t,i,j\n2024-01-01 9:00,1,2\n9:30,2,3\n", {}, "line 3.*like '2024"),
        ("t,i,j\n9:00,1,2\n9:30,2,3\n", {"unit": "s"}, "bare numbers"),
        ("t,i,j\n5,1,2\n5,2,3\n", {"unit": "s"}, "resolution="),
        ("t,end,i,j\n9:00,9:30,1,2\n9:40,9:40,2,3\n", {}, "line 3.*no length.*resolution="),
        ("t,i,j\n2024-03-10 1:00 CST,1,2\n2024-03-10 3:00 CDT,2,3\n", {}, "line 2.*CST"),
        ("t,i,j\n23:00,1,2\n23:30,2,3\n0:00,1,3\n", {}, "several days"),
        ("i,j,ab,bis\n1,2,9:00,9:05\n2,3,9:45,10:00\n", {"time": "ab"}, "end='bis'"),
        ("i,j,t,end\n1,2,1,2\n", {"unit": "s", "resolution": "1s"}, "every row has one"),
        ("i,j,t,end\n1,2,9:00,2024-01-01\n", {}, "like the others"),
        ("1 2 10 15\n2 3 55 70\n", {"unit": "s", "columns": (1, 2)}, "time="),
        (
            "day,time,i,j\n1,5,1,2\n1,6,1,2\n2,5,1,2\n2,7,1,3\n",
            {"unit": "s"},
            "time='day' or time='time'",
        ),
        ("0 10 1 2\n20 40 2 3\n", {"unit": "s"}, "end=2 or end=False"),
        ("source,target\n1,2\n", {}, "no times"),
        ("t,i,j\n0,1,2\n", {"time": "when"}, "time is 'when'.*'t'"),
        ("t,i,j\n0,1,2\n", {"unit": "parsec"}, "unit is 'parsec'"),
        ("t,i,j\n0,1,2\n", {"resolution": 20}, "resolution is 20.*'20s'"),
        ("t,i,j\n0,1,2\n", {"weight": "count"}, "counts by itself"),
    ],
)
def test_bad_input_names_the_row_and_the_remedy(read, text, options, message):
    with pytest.raises(hs.InputError, match=message):
        read(text, **options)


def test_a_fixed_network_says_how_to_use_its_times(tmp_path):
    (tmp_path / "a.csv").write_text("t,i,j\n0,1,2\n")
    assert "read_contacts" in " ".join(hs.read_network(tmp_path / "a.csv").notes)


@pytest.mark.parametrize(
    ("name", "n_nodes", "n_contacts", "n_groups"),
    [
        ("primaryschool.csv.gz", 242, 125_773, 11),
        ("hospital_lyon_contacts.dat.gz", 75, 32_424, 4),
        ("tnet_malawi_pilot.csv.gz", 86, 102_293, 0),
        ("out.sociopatterns-infectious", 410, 17_298, 0),
        ("workplace_InVS_tij.dat.zip", 92, 9_827, 0),
    ],
)
def test_sociopatterns(public_networks, name, n_nodes, n_contacts, n_groups):
    contacts = hs.read_contacts(public_networks / name, unit="s")
    assert (contacts.n_nodes, contacts.n_contacts) == (n_nodes, n_contacts)
    assert contacts._rows.exposures() == pytest.approx(20 / 86_400)
    assert contacts.attributes.nunique().sum() == n_groups


def test_the_codes_of_bluetooth_scans_are_not_silently_people(read):
    scans = "# timestamp,user_a,user_b,rssi\n0,0,-1,0\n0,1,-2,-70\n0,3,5,-88\n"
    scans += "300,3,-1,0\n300,1,5,-70\n600,0,1,-75\n600,3,-2,-80\n"
    assert read(scans, unit="s").labels.tolist() == [0, 1, 3, 5]
    assert read(scans, unit="s", where="user_b >= 0").labels.tolist() == [0, 1, 3, 5]


@pytest.mark.parametrize("text", ["t,i,j\n0,a,b\n1,b,c\n2,a,c\n", "i j t\na b 0\nb c 1\na c 2\n"])
def test_single_letters_under_the_usual_header(read, text):
    found = rows(read(text, unit="min"))
    assert found == [("a", "b", 0, 1), ("b", "c", 1, 2), ("a", "c", 2, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,duration_min\n8:00,30\n9:00,<1\n10:00,10", "line 3, 'duration_min' is '<1'"),
        ("time,duration\n8:00,30 min\n9:00,5 min\n10:00,10 min", "unit in the heading"),
        ("start,end\n8:00,8:10\n9:00,ongoing\n10:00,10:10", "line 3, 'end' is 'ongoing'"),
        ("month,day,time\n3,30,8:00\n3,31,8:00\n4,1,8:00", "with its year"),
        ("weekday,time\nMonday,8:00\nTuesday,9:00\nTuesday,10:00", "number the days"),
    ],
)
def test_a_part_of_the_times_is_never_left_out(read, text, message):
    pairs = "id1,id2", "Ann,Bo", "Bo,Cy", "Ann,Cy"
    text = "\n".join(map(",".join, zip(pairs, text.splitlines(), strict=True)))
    with pytest.raises(hs.InputError, match=message):
        read(text, **({"time": "time"} if ",time\n" in text else {}))


@pytest.mark.parametrize(("heading", "minutes"), [("contact_minutes", 30), ("secs", 0.5)])
def test_a_unit_heads_the_lengths(read, heading, minutes):
    contacts = read(f"id1,id2,time,{heading}\nAnn,Bo,8:00,30\nBo,Cy,9:00,6\n")
    assert rows(contacts)[0] == ("Ann", "Bo", 0, minutes)


def test_spells_replace_the_interval_that_frames_them(read):
    contacts = read(
        '<gexf><graph mode="dynamic"><nodes><node id="a"/><node id="b"/></nodes><edges>'
        '<edge source="a" target="b" start="0" end="10"><spells><spell start="0" end="1"/>'
        '<spell start="9" end="10"/></spells></edge></edges></graph></gexf>',
        unit="min",
    )
    assert rows(contacts) == [("a", "b", 0, 1), ("a", "b", 9, 10)]


def test_a_value_in_another_letter_case_is_the_same(read):
    text = "t,i,j,place\n0,1,2,Ward\n1,2,3,ward\n2,1,3,office\n"
    assert read(text, unit="min", where="place == ward").n_contacts == 2


def test_contacts_keep_their_calendar(read):
    contacts = read("time,i,j\n1970-01-03 06:00+02:00,1,2\n1970-01-03 07:00+02:00,2,3\n")
    assert contacts._origin == 2.25
    assert read("time,i,j\n6:00,1,2\n7:00,2,3\n")._origin is None


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize(
    "kind", [str, pd.Timestamp, datetime.fromisoformat, date.fromisoformat, np.datetime64]
)
def test_the_edge_lists_of_networkx(tmp_path, kind, delimiter):
    graph = networkx.MultiGraph()
    for a, b, day in ("a", "b", 1), ("a", "b", 4), ("b", "c", 2):
        graph.add_edge(a, b, weight=np.float64(day / 2), time=kind(f"2024-03-0{day}"))
    networkx.write_edgelist(graph, tmp_path / "list", delimiter=delimiter)
    contacts = hs.read_contacts(tmp_path / "list", resolution="1d", weight=True)
    assert rows(contacts, 1) == [("a", "b", 0, 1), ("a", "b", 3, 4), ("b", "c", 1, 2)]
    assert contacts._rows.weights.tolist() == [0.5, 2, 1]


def test_konect_adds_and_removes_links(read):
    text = "% sym dynamic\n1 2 +1 0\n2 3 +1 9\n2 1 -1 10\n3 4 -1 5\n1 2 +1 11\n2 3 -1 12\n"
    expected = [(1, 2, 0, 10), (1, 2, 11, 12), (2, 3, 9, 12), (3, 4, 0, 5)]
    assert sorted(rows(read(text, unit="min"))) == expected


def test_messages_at_any_second_have_no_step(read):
    times = np.cumsum(np.random.default_rng(1).exponential(280, 3000).astype(int) + 1)
    text = "i j t\n" + "".join(f"{n % 7} {n % 5 + 7} {time}\n" for n, time in enumerate(times))
    with pytest.raises(hs.InputError, match=r"no regular step.*resolution=0"):
        read(text, unit="s")


def weight(value, start, end):
    entry = f'<attvalue for="weight" value="{value}" start="{start}" end="{end}"/>'
    return f"<attvalues>{entry}</attvalues>"


@pytest.mark.parametrize(
    ("edge", "exposure"),
    [
        (f'start="0" end="10">{weight(3, 0, 1)}', 12),
        (f'weight="7" start="0" end="10">{weight(1, 0, 5)}{weight(3, 5, 10)}', 20),
        ('><spells><spell start="0" end="10"/><spell start="1" end="10"/></spells>', 10),
    ],
)
def test_gexf_weights_and_overlapping_spells(read, edge, exposure):
    text = gexf(f'<edge source="a" target="b" {edge}</edge>')
    weighted = True if "attvalue" in edge else None
    assert read(text, unit="d", weight=weighted)._rows.exposures().sum() == pytest.approx(exposure)


def test_gexf_has_a_time_zone(read):
    text = gexf(
        '<edge source="a" target="b" start="2024-03-10T01:30:00" end="2024-03-10T03:30:00"/>'
    )
    zoned = text.replace("<graph ", '<graph timezone="America/Los_Angeles" ')
    assert (rows(read(text))[0][3], rows(read(zoned))[0][3]) == (120, 60)
