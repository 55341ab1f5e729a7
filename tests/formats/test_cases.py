import warnings
from datetime import date
from functools import partial
from math import nan

import numpy as np
import pandas as pd
import pytest

import hubspread as hs
from hubspread.formats.case_counts import case_counts


@pytest.fixture
def read(tmp_path):
    def read(text, interval=None, encoding="utf-8", **options):
        (path := tmp_path / "cases.csv").write_bytes(text.encode(encoding))
        return case_counts(hs.read_cases(path, interval=interval, **options))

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
    with pytest.raises(hs.InputError, match="no rows"):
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
        ("year,week,cases\n2024,10,1\n2024,11,4\n", "2024-03-04"),
        ("week,cases\n202410,1\n202411,4\n", "2024-03-04"),
        ("week,cases\n2024.1,1\n2024.11,4\n", "2024-03-04"),
        ("yearweek,cases\n2024-10,1\n2024-11,4\n", "2024-03-04"),
        ("period,cases\n2024W10,1\n2024W11,4\n", "2024-03-04"),
        ("MMWR Year,MMWR Week,cases\n2024,10,1\n2024,11,4\n", "2024-03-03"),
        ("from,to,cases\n2024-03-04,2024-03-11,1\n2024-03-11,2024-03-18,4\n", "2024-03-04"),
        ("week,cases\nWeek 1,1\nWeek 2,4\n", None),
        ("time (hours),cases\n168,1\n336,4\n", None),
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


@pytest.mark.parametrize(
    "text",
    [
        "region,2024-03-01,2024-03-02,2024-03-03\nN,1,2,0\nS,1,3,1\nTotal,2,5,1\n",
        "date,sex,age group,n\n2024-03-01,F,0-9,2\n2024-03-02,F,0-9,1\n2024-03-02,M,0-9,1\n"
        "2024-03-02,F,10-19,3\n2024-03-03,M,0-9,1\n2024-03-02,All,All,5\n",
        "date,area,cases\n2024-03-01,A,1\n2024-03-01,B,1\n2024-03-01,Wales,2\n2024-03-02,A,4\n"
        "2024-03-02,B,1\n2024-03-02,Wales,5\n2024-03-03,B,1\n2024-03-03,Wales,1\n",
        "date,county,cumulative cases\n2024-03-01,A,2\n2024-03-02,A,3\n2024-03-02,B,4\n"
        "2024-03-03,B,5\n",
        "date,total_cases,new_cases,new_cases_smoothed\n2024-03-01,2,2,1\n2024-03-02,7,5,2\n"
        "2024-03-03,8,1,3\n",
        "area,date,newCasesBySpecimenDate,cumCasesBySpecimenDate\nA,2024-03-01,2,2\n"
        "A,2024-03-02,5,7\nA,2024-03-03,1,8\n",
        "id,date,secondary_cases,contact_count\n"
        + "".join(f"{n},2024-03-0{day},3,4\n" for n, day in enumerate("11222223", 1)),
        "time,cases\n45352,2\n45353,5\n45354,1\n",
        "year,month,day,Fälle\n2024,March,1,2\n2024,March,2,5\n2024,March,3,1\n",
        "onset\n" + "1 Mar 2024\n" * 2 + "2 Mar 2024\n" * 5 + "3 Mar 2024\n",
        "case,age,confirmed,onset,reported\n"
        + "".join(f"{n},7,1,2024-03-0{day},2024-03-09\n" for n, day in enumerate("11222223", 1)),
    ],
)
def test_rows_add_up_to_the_cases_of_each_day(read, text):
    assert held(read(text)) == ("2024-03-01", [0, 1, 2, 3], [2, 5, 1])


def test_a_line_list_keeps_each_onset():
    rows = pd.DataFrame({"name": ["Bo", "Ann", "Cy"], "onset": ["2024-03-09", "2024-03-01", None]})
    cases = hs.read_cases(rows, interval=7)
    assert cases.onsets.astype(str).fillna("NaT").to_dict() == {
        "Bo": "2024-03-09",
        "Ann": "2024-03-01",
        "Cy": "NaT",
    }
    assert (cases.counts.tolist(), cases.undated) == ([1, 1], 1)
    assert str(cases).startswith("2 cases from 25 February 2024 to 9 March 2024, and 1 without")
    assert hs.read_cases(cases.onsets).onsets.equals(cases.onsets)
    assert hs.read_cases(rows, node=False).onsets is None
    assert hs.read_cases(rows.assign(onset=[3, 1, None])).onsets.fillna(-1).tolist() == [3, 1, -1]


def test_gaps_and_running_totals(read):
    totals = "day,cumulative cases\n1,1\n2,\n3,4\n5,9\n"
    assert held(read(totals))[1:] == ([-1, 1, 3, 5], [1, 3, 5])
    assert held(read(totals, where="day >= 3"))[2] == [-1, 5]
    assert "not a 0" in read("day,cases\n1,1\n2,3\n4,2\n").notes[-1]
    assert held(read('day,cases\n1,"1,200"\n2,900\n'))[2] == [1200, 900]


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        ("date,cases\n01/03/2024,1\n02/03/2024,4\n", "1 March 2024 or 3 January 2024", None),
        ("date,cases\n4 Mar,1\n5 Mar,3\n", "'4 Mar'.*such as 2024", None),
        ("day,cases\n1,1\n2,-3\n", "line 3, 'cases' is '-3'", None),
        ("day,cases\n1,1\n2,1.200\n", "line 3, 'cases' is '1.200'", None),
        ("day,cases\n1,<5\n2,7\n3,9\n", "line 2", None),
        ("week,cases\nabout 1,1\n2,2\n3,2\n", "line 2", None),
        ("year,week,cases\n2021,52,1\n2021,53,4\n", "line 3.*ISO week", None),
        ("year,month,day,cases\n2023,2,28,1\n2023,2,29,4\n", "line 3.*day of the calendar", None),
        ("week,cases\n51,1\n52,4\n1,3\n", "a new year", None),
        ("month,day,cases\n3,30,2\n3,31,4\n4,1,6\n", "with its year", None),
        ("day,cases\n1,2\n#REF!,5\n3,4\n", "Line 3 begins with the spreadsheet error", None),
        ("day,cases\n1,1\n1,2\n", "a second time", {"count": False}),
        ("day,deaths\n1,1\n2,0\n", "count='deaths'", {"count": "deaths"}),
        ("day,cases\n1,1\n", "one count", {"interval": 7}),
        ("day,total_cases\n1,1\n2,3\n3,8\n", "running totals", {"totals": True}),
        ("day,cum_cases\n1,50\n2,60\n3,4\n", "fall by more than half", {"totals": False}),
        ("day,flu cases,measles cases\n1,1,0\n2,2,0\n", "'flu cases'.*'measles", {"count": 2}),
        ("day,sex,q7\n1,F,3\n2,M,9\n", "count='q7'.*count=False", {"count": False}),
        ("id,onset\nA,2024-03-04\nA,2024-03-05\n", "'A'.*a second time", {"node": False}),
        (
            "day,what,value\n1,cases,5\n1,deaths,1\n2,cases,3\n2,deaths,0\n",
            "where='what == cases'",
            {"where": "what == cases"},
        ),
    ],
)
def test_what_would_be_misread_is_refused(read, text, message, remedy):
    with pytest.raises(hs.InputError, match=message):
        read(text)
    assert remedy is None or np.nansum(read(text, **remedy).counts) > 0


@pytest.mark.parametrize(
    "options",
    [
        {"weeks": "mmwr"},
        {"weeks": "epi"},
        {"totals": "yes"},
        {"count": "deaths"},
        {"node": 1, "count": 2},
    ],
)
def test_an_option_that_cannot_be_used_is_refused(read, options):
    with pytest.raises(hs.InputError, match=f"{next(iter(options))} is "):
        read("day,cases\n1,1\n2,4\n", **options)


@pytest.mark.parametrize("days", ["1,6 1,7 2,8", "1,6 1,7 2,1"])
def test_days_may_run_on_or_begin_again_each_week(read, days):
    rows = "".join(f"{day},{count}\n" for day, count in zip(days.split(), (1, 4, 2), strict=True))
    assert held(read(f"week,day,cases\n{rows}"))[1:] == ([5, 6, 7, 8], [1, 4, 2])


@pytest.mark.parametrize(
    "text", ["period,n\n2023-Q1,1\n2023-Q2,5", "year,quarter,n\n2023,1,1\n2023,2,5"]
)
def test_quarters(read, text):
    assert held(read(text)) == ("2023-01-01", [0, 90, 181], [1, 5])


def test_fit_takes_what_was_read_and_shows_a_file(tmp_path, capsys):
    (path := tmp_path / "cases.csv").write_text("day,cases\n280,2\n281,5\n282,3\n")
    fit = partial(
        hs.fit, hs.ErdosRenyi(50, 6), hs.SIR(1, 4), unknown={"r0": (1, 4)}, runs=400, seed=1
    )
    with pytest.raises(hs.InputError, match=r"begin 279 days after day 0.*began=279"):
        fit(cases=path)
    with warnings.catch_warnings(action="ignore"):
        from_path = fit(cases=path, began=279, progress=True)
        assert from_path.r0.equals(fit(cases=hs.read_cases(path), began=279).r0)
    assert "Read 10 cases from day 280 to day 282 ('cases', by 'day')" in capsys.readouterr().err
