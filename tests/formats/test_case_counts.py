from datetime import date
from math import nan

import numpy as np
import pandas as pd
import pytest

import hubspread as hs
from hubspread.formats.case_counts import case_counts


@pytest.fixture
def read(tmp_path):
    def read(text, interval=None, encoding="utf-8"):
        (path := tmp_path / "cases.csv").write_bytes(text.encode(encoding))
        return case_counts(path, interval)

    return read


def held(counts):
    """The first day that is covered, if there are dates; the edges; and the counts."""
    first = counts.origin and str(np.datetime64(int(counts.origin), "D"))
    return first, counts.edges.tolist(), np.nan_to_num(counts.counts, nan=-1).tolist()


MARCH = "2024-03-12", [0, 1, 2, 3, 4], [1, 0, -1, 5]


@pytest.mark.parametrize(
    "text",
    [
        "date,cases\n2024-03-12,1\n2024-03-13,0\n2024-03-15,5\n",
        "2024-03-15 5\n2024-03-13 0\n2024-03-12 1\n",
        "Flu at school\r\n\r\nDatum;Fälle\r\n12.03.2024;1\r\n13.03.2024;0\r\n15.03.2024;5,0\r\n",
        "Cases\tDate\n1\t3/12/2024\n0\t3/13/2024\nn/a\t3/14/2024\n5\t3/15/2024\n",
        "date,cases\n20240312,1\n20240313,0\n20240314,\n20240315,5\nTotal,6\nSource: the office\n",
        '"","date","n"\n"1",2024-03-12,1\n"2",2024-03-13,0\n"3",2024-03-15,5\n',
        "day,date,new cases,cumulative\n1,12 Mar 2024,1,1\n2,13 Mar 2024,0,1\n4,15 Mar 2024,5,6\n",
        "date,n\n2024-03-12T00:00+01:00,1\n2024-03-13T00:00+01:00,0\n2024-03-15T00:00+02:00,5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_table_as_people_save_it(read, text, encoding):
    assert held(read(text, encoding=encoding)) == MARCH


def test_workbooks_and_python_objects(tmp_path):
    series = pd.Series([1, 0, 5], pd.to_datetime(["2024-03-12", "2024-03-13", "2024-03-15"]))
    frame = series.rename_axis("date").reset_index(name="cases")
    frame.to_excel(tmp_path / "cases.xlsx", index=False)
    by_date = {date(2024, 3, 12): 1, date(2024, 3, 13): 0, date(2024, 3, 15): 5}
    for cases in series, frame, by_date, series.to_period("D"), tmp_path / "cases.xlsx":
        assert held(case_counts(cases)) == MARCH
    frame[:0].to_excel(tmp_path / "empty.xlsx")
    with pytest.raises(hs.InputError, match="No row of any sheet"):
        case_counts(tmp_path / "empty.xlsx")
    for cases in [1, 0, nan, 5], {1: 1, 2: 0, 4: 5}, np.array([1, 0, nan, 5]):
        assert held(case_counts(cases)) == (None, *MARCH[1:])


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Week ending,cases\n2024-03-10,1\n2024-03-17,4\n", "2024-03-04"),
        ("Week commencing,cases\n2024-03-04,1\n2024-03-11,4\n", "2024-03-04"),
        ("start date,cases\n2024-03-04,1\n2024-03-11,4\n", "2024-03-04"),
        ("week,cases\n1,1\n2,4\n", None),
        ("week,cases\n-,-\n1,1\n2,4\n", None),
        ("Flu\ntime,cases\n(weeks),n\n1,1\n2,4\n", None),
        ("Time,Counts\nweek,cases\n1,1\n2,4\n", None),
        ("Report date,unknown\nweek,2024\n1,1\n2,4\n", None),
        ("day,cases\n7E+00,1E+00\n1.4E+01,4E+00\n", None),
        ("day,weekly cases\n7,1\n14,4\n", None),
        ("start day,cases\n1,1\n8,4\n", None),
    ],
)
def test_weeks(read, text, first):
    assert held(read(text)) == (first, [0, 7, 14], [1, 4])


def test_uneven_rows_need_to_be_explained(read):
    text = "day,cases\n2,1\n4,0\n9,6\n"
    with pytest.raises(hs.InputError, match="from 2 to 5 days apart"):
        read(text)
    assert held(read(text, "since")) == (None, [0, 2, 4, 9], [1, 0, 6])
    assert held(read(text + "3,\n", "since")) == held(read(text, "since"))
    assert held(read(text, 1))[2] == [1, -1, 0, -1, -1, -1, -1, 6]


def test_doubts_about_what_the_rows_mean(read):
    assert "add rows with 0" in case_counts({1: 1, 2: 3, 4: 2}).doubts[0]
    assert "running totals" in case_counts(list(range(12))).doubts[0]
    assert not case_counts([1, 0, 3, nan, 2]).doubts
    assert "the last day" in read("date,cases\n2024-03-10,1\n2024-03-17,4\n").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,cases\n01/03/2024,1\n02/03/2024,4\n", "01 March 2024 or 03 January 2024"),
        ("date,cases\n4 Mar,1\n5 Mar,3\n", "a date such as 2024-03-01"),
        ("date,cases\n45359,1\n45360,2\n", "a spreadsheet's dates"),
        ("day,cases\n1,1\n2,-3\n", "line 3, the count is '-3'"),
        ("day,cases\n1,1\n2,1.200\n", "line 3, the count is '1.200'"),
        ("day,cases\n1,<5\n2,7\n3,9\n", "line 2"),
        ("day,cases\n1,1\n,2\n3,2\n", "line 3, the day is missing"),
        ("week,cases\n,1\n2,2\n3,2\n", "line 2, the day is missing"),
        ("week,cases\nabout 1,1\n2,2\n3,2\n", "line 2"),
        ("day,cumulative cases\ndays,n\n1,1\n2,2\n", "running totals"),
        ("time (hours),cases\n1,1\n2,4\n", "does not count days"),
        ("day,cases\n1,1\n1,2\n", "a second time"),
        ("day,cases\n1,1\n", "one count"),
        ("day,cumulative cases\n1,1\n2,2\n", "running totals"),
        ("day,flu cases,measles cases\n1,1,0\n2,2,0\n", "'flu cases' or 'measles cases'"),
        ("case id,onset\n1,2024-03-04\n2,2024-03-05\n", "each row is one person"),
        ("name,onset,floor\nA,2024-03-04,7\nB,2024-03-05,8\n", "each row is one person"),
        ("year,week,cases\n2023,52,1\n2024,1,4\n", "a new one"),
        ("week,cases\n202410,1\n202411,4\n", "include a year"),
        ("month,cases\n1,1\n2,4\n", "does not count days"),
    ],
)
def test_what_would_be_misread_is_refused(read, text, message):
    with pytest.raises(hs.InputError, match=message):
        read(text)


def test_a_spreadsheet_error_is_no_comment(read):
    with pytest.raises(hs.InputError, match="Line 3 begins with the spreadsheet error #REF!"):
        read("day,cases\n1,2\n#REF!,5\n3,4\n")


@pytest.mark.parametrize(
    "text",
    ["month,day,cases\n3,30,2\n3,31,4\n4,1,6\n", "week,day,cases\n1,6,1\n1,7,4\n2,1,8\n"],
)
def test_days_that_begin_again_are_refused(read, text):
    with pytest.raises(hs.InputError, match="seems to begin again"):
        read(text)


def test_running_days_weeks_and_totals(read):
    assert read("week,day,cases\n1,6,1\n1,7,4\n2,8,8\n").counts.tolist() == [1, 4, 8]
    assert read("wk,day,cases\n1,6,1\n1,7,4\n2,8,8\n").counts.tolist() == [1, 4, 8]
    assert read("wk,cases\n1,1\n2,4\n3,2\n").edges.tolist() == [0, 7, 14, 21]
    assert "running totals" in read("day,total_cases\n1,1\n2,3\n3,8\n").doubts[0]
