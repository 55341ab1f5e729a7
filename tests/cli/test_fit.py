import json
from pathlib import Path

import pandas as pd
import pytest

import hubspread as hs

SPEC = "erdos-renyi:nodes=100,mean_degree=6 --seed 1"
FIT = f"fit {SPEC} --infectious-period 4 --runs 8000 --samples 200"
PLANS = """
Few = [{ type = "RandomVaccination", coverage = 0.5 }]
Leaky = [{ type = "RandomVaccination", coverage = 1, efficacy = 0.9 }]
"""


@pytest.fixture(autouse=True)
def files(cli):
    Path("days.csv").write_text("day,cases\n5,6\n10,25\n15,35\n20,12\n")
    Path("dates.csv").write_text("date;cases\n05.03.2024;6\n10.03.2024;25\n15.03.2024;35\n")
    Path("plans.toml").write_text(PLANS)


def test_it_gives_the_librarys_fit_and_compare_takes_it(cli):
    printed = cli(f"{FIT} --cases days.csv --unknown r0=1:4 --save out -q")
    own = hs.fit(
        hs.ErdosRenyi(100, 6), hs.SIR(1, 4), cases="days.csv", unknown={"r0": (1, 4)},
        runs=8000, samples=200, seed=1,
    )  # fmt: skip
    assert not printed.err
    assert f"R0 is {own.r0.median():.2g} (" in printed.out
    assert pd.read_csv("out/samples.csv").r0.values == pytest.approx(own.r0.values)
    assert {"cases.png", "posterior-r0.png"} <= {path.name for path in Path("out").iterdir()}
    assert "one random index case on day 0" in str(json.loads(Path("out/answer.json").read_text()))

    compare = f"compare {SPEC} --plans plans.toml --runs 200"
    assert cli.json(f"{compare} --fit out")["rate"] == pytest.approx(
        own.rate.median().item(), rel=0.01
    )
    assert "does not clearly change" in cli.json(f"{compare} --fit out/fit.nc")["answer"][-1]
    hs.save(own.isel(sample=[0, 1]).assign(rate=("sample", [0.25, 1000])), "split.nc")
    turn = (
        'Where the fitted rate is low, "Leaky" has the fewest infections; where it is high, "Few"'
    )
    assert turn in cli.json(f"{compare} --fit split.nc")["answer"][-1]


def test_with_dates_the_beginning_is_estimated_and_the_forecast_has_dates(cli):
    answer = cli.json(f"{FIT} --cases dates.csv --reporting 90% --until 2024-03-25")
    assert [row["unknown"] for row in answer["estimates"]] == ["r0", "began", "rate"]
    assert [row["date"][-2:] for row in answer["cases"]] == ["05", "10", "15", "20", "25"]
    assert [row["observed"] for row in answer["cases"]] == [6, 25, 35, None, None]
    assert "In the 10 days up to 25 March 2024" in answer["answer"][-1]
    assert "r0 from 0.5 to 5.24 and began from 9 February 2024" in str(answer["notes"])


def test_where_nothing_fits_no_estimate_is_told(cli):
    Path("days.csv").write_text("day,cases\n5,6\n10,250\n")
    printed = cli(f"{FIT} --cases days.csv --save out")
    assert "No values in the ranges fit" in printed.err
    assert "R0 is" not in printed.out
    assert "This fit failed" in cli(f"compare {SPEC} --plans plans.toml --fit out --runs 10", 2).err


def test_a_plan_in_force_raises_the_estimate(cli):
    Path("plans.toml").write_text(
        'Half = [{ type = "Distancing", factor = 0.5, begin = 0, end = 99 }]'
    )
    line = f"{FIT} --cases days.csv --unknown rate=0:0.6"
    free, slowed = (cli.json(line + more)["rate"] for more in ("", " --plans plans.toml"))
    assert slowed / free == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--r0 2", "the fit estimates how contagious"),
        ("--unknown r0=1", "NAME=LOW:HIGH"),
        ("--unknown r0=1:2,R0=2:3", "each unknown once"),
        ("--unknown reporting=0:1", "Say how contagious"),
        ("--unknown r0=1:3,infectious-period=1:5", "it is an unknown"),
        ("--unknown latent-period=1:5 --r0 2", "Give --rate"),
        ("--plans plans.toml", "'Few' or 'Leaky'"),
        ("--plan Few", "no file of --plans"),
        ("--began 7", "--began"),
        ("--until 2024-03-01", "give a day number"),
        ("--until 7", "reach day 7"),
    ],
)
def test_bad_questions(cli, more, message):
    assert message in " ".join(cli(f"{FIT} --cases days.csv {more}", 2).err.split())
