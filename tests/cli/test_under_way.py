import json
import shlex
from html import unescape
from pathlib import Path

import pandas as pd
import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("ignore:The counts say little")

CASES = "--cases cases.csv --latent-period gamma:mean=3,sd=1 --samples 400 --sweeps 3000 --seed 1"
HOSTILE = "<b>$x$</b>"


@pytest.fixture(autouse=True)
def files(cli):
    pairs = [("Ada", "Ben"), ("Ada", HOSTILE), ("Ben", HOSTILE), ("Ben", "Di"), ("Di", "Ed")]
    pd.DataFrame(pairs, columns=["source", "target"]).to_csv("village.csv", index=False)
    Path("cases.csv").write_text("name;onset\nAda;13.03.2024\nBen;17.03.2024\n")
    Path("plans.toml").write_text(
        'Apart = [{ type = "Distancing", factor = 0, begin = "2024-03-18" }]\n'
        'Late = [{ type = "Distancing", factor = 0, begin = "2025-03-18" }]\n'
    )


def test_reconstruct_gives_the_librarys_result(cli):
    printed = cli(
        f"reconstruct village.csv {CASES} --unknown rate=gamma:mean=0.3,sd=0.1 --save out"
    )
    own = hs.reconstruct(
        hs.read_network("village.csv"), hs.SEIR(1, hs.Gamma(3, 1), 5), cases="cases.csv",
        unknown={"rate": hs.Gamma(0.3, 0.1)}, samples=400, sweeps=3000, seed=1,
    )  # fmt: skip
    assert pd.read_csv("out/nodes.csv").ill.values == pytest.approx(own.ill.values)
    assert f"likeliest to be infected now: {HOSTILE}" in printed.out
    assert {"tree.png", "hidden-cases.png", "past.nc"} <= {x.name for x in Path("out").iterdir()}
    assert json.loads(Path("out/answer.json").read_text())["r_hat"] < 1.05


def test_the_report_goes_on_from_today_and_repeats(cli):
    answer = cli.json(f"report village.csv {CASES} --rate 0.3 --plans plans.toml --runs 200")
    openings = [line.partition(":")[0] for line in answer["answer"][:6]]
    assert openings[0] == "What to do"
    assert openings[3:] == ["Infected now", "Whom to test first", "What comes next"]
    assert answer["chosen_plan"] == "Apart"
    left = {x["plan"]: x["average"] for x in answer["plans"] if x["outcome"] == "infections"}
    assert left["Apart"] == 0 < left["Late"] == left["No further measure"] <= 3
    page = Path("report.html").read_text()
    assert HOSTILE not in page
    command = unescape(page.partition("<pre><code>")[2].partition("</code>")[0])
    cli(shlex.join(shlex.split(command)[1:]))
    assert Path("report.html").read_text() == page


def test_the_report_takes_counts_too(cli):
    town = hs.ErdosRenyi(100, 8).sample(1)
    counts = hs.read_cases({4: 4, 8: 14, 12: 30})
    so_far = {"unknown": {"r0": (1, 5)}, "samples": 100}
    options = {"cases": counts, "so_far": so_far, "plans": {"Apart": hs.Distancing(0.2)}}
    page = hs.write_report(town, "counts.html", **options, runs=100, seed=1).read_text()
    assert "with 48 known cases" in page
    assert "Follow the plan &#34;Apart&#34;" in page


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report village.csv --today 3", "--today would be ignored"),
        (f"report village.csv {CASES} --risk 0.2", "--risk would be ignored"),
        (f"reconstruct path.txt {CASES} --rate 1", "'Ada', which is not a node"),
        ("reconstruct village.csv --cases counts.csv", "does not say who fell ill"),
        ("reconstruct apart.csv --cases cases.csv --rate 1", "joins 'Ben' to 'Ada'"),
    ],
)
def test_bad_input(cli, line, message):
    Path("counts.csv").write_text("day,cases\n1,4\n2,9\n")
    Path("apart.csv").write_text("source,target\nAda,Cy\nBen,Di\n")
    assert message in cli(line, status=2).err


def test_the_remedy_for_cases_that_are_apart_works(cli):
    Path("apart.csv").write_text("source,target\nAda,Cy\nBen,Di\n")
    answer = cli.json(f"reconstruct apart.csv {CASES} --rate 0.2 --outside 0.0001")
    assert [x["infector"] for x in answer["nodes"] if x["node"] in ("Ada", "Ben")] == [None, None]
