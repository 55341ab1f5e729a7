import csv
import html
import re
import shlex

import pandas as pd
import pytest

import hubspread as hs
from hubspread.cli.app import run


def test_the_printed_command_repeats_the_page_also_after_fewer_runs(
    written, tmp_path, capsys, monkeypatch
):
    """The fewer runs choose other grids, which must not make the checkpoint another job's."""
    monkeypatch.chdir(written)
    page = (written / "report.html").read_text("utf-8")
    command = shlex.split(html.unescape(re.search("<pre><code>(.*)</code></pre>", page)[1]))[1:]
    command += ["--checkpoint", str(tmp_path / "ck"), "-o", str(tmp_path / "again.html")]
    assert run(["2" if word == "100" else word for word in command]) == 0
    assert run([*command, "--workers", "1"]) == 0
    assert list((tmp_path / "ck").glob("*.2"))
    again, body = (tmp_path / "again.html").read_text("utf-8"), '<section id="basis">'
    assert again.split(body)[1] == page.split(body)[1]  # above it, a checkpoint may add a caution
    assert run([*command, "--major", "0.5"]) == 2
    assert "another job" in capsys.readouterr().err


def test_each_figure_is_saved_with_the_results_behind_it(written):
    kept = written / "kept"
    names = set(re.findall('<figure id="(.*?)"', (written / "report.html").read_text("utf-8")))
    assert {"outlook-times", "people-risk", "measures-plans", "measures-effort", "film"} < names
    assert names - {"film"} == {path.stem for path in kept.glob("*.svg")}
    tables = {path.stem for path in kept.glob("*.csv")}
    assert names - {"film"} | {"outlook-film", "vaccination_list", "node_risks"} < tables
    plans = pd.read_csv(kept / "measures-plans.csv")
    compared = hs.load(kept / "plans.nc").by_run.sel(outcome="infections")
    assert plans["infections"].tolist() == pytest.approx(compared.mean("run").values)
    # The first section and the plans tell of the very same outbreaks.
    assert (compared.isel(plan=0) == hs.load(kept / "no-measure.nc").n_infections).all()


def test_python_writes_the_page_for_a_model_and_plans(tmp_path):
    network, plans = hs.ErdosRenyi(40, 5), {"<i>Half</i> $x": hs.RandomVaccination(0.5)}
    options = {"model": hs.DiscreteSIR(0.6), "plans": plans, "runs": 30}
    page = hs.write_report(network, tmp_path / "a.html", checkpoint=tmp_path / "ck", **options)
    text = page.read_text("utf-8")
    assert "each of its contacts with a chance of 60%" in text
    assert "&lt;i&gt;Half&lt;/i&gt; $x" in text
    assert "<i>" not in text
    assert not re.search(r" --[a-z]", text.split("<main>")[1])
    again = hs.write_report(network, tmp_path / "b.html", checkpoint=tmp_path / "ck", **options)
    assert again.read_text("utf-8") == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": hs.SIR([1, 2], 3)}, "rate is a list"),
        ({"model": hs.Synergy(0.1, 0.5)}, "a report does not take"),
        ({"plans": [hs.RandomVaccination(0.5)]}, "give names and their measures"),
        ({"plans": {"a": hs.Isolation(3)}}, "nothing finds them"),
        ({"by": "room"}, "no attributes"),
        ({"until": 10}, "until= would be ignored"),
    ],
)
def test_python_refuses_bad_input(options, message, tmp_path):
    with pytest.raises(hs.InputError, match=message):
        hs.write_report(hs.ErdosRenyi(40, 5), tmp_path / "page.html", **options)
    assert not list(tmp_path.iterdir())


def test_no_saved_cell_is_a_formula(written):
    cells = set()
    for path in (written / "kept").glob("*.csv"):
        cells.update(*csv.reader(path.read_text("utf-8").splitlines()))
    assert "'=1+1" in cells
    assert not any(cell.startswith("=") for cell in cells)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.txt"], "missing.txt"),
        (["net.txt", "--transmissibility", "1.5"], "transmissibility is 1.5"),
        (["net.txt", "--risk", "2"], "risk is 2"),
        (["net.txt", "--major", "-1"], "major is -1"),
        (["net.txt", "--exposures", "1"], "exposures is 1"),
        (["net.txt", "--runs", "0"], "runs is 0"),
        (["net.txt", "--rate", "0"], "rate is 0"),
        (["net.txt", "--r0", "0"], "r0 is 0"),
        (["net.txt", "--r0", "50"], "no rate reaches"),
        (["net.txt", "--r0", "1", "--rate", "1"], "give only one"),
        (["net.txt", "-o", "nowhere/report.html"], "Cannot write"),
        (["net.txt", "-o", "net.txt"], "is an input of this command"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.txt").write_text(links := "1 2\n2 3\n3 1\n3 4\n")
    assert run(["report", *arguments]) == 2
    error = capsys.readouterr().err
    assert message in error
    assert "Simulating" not in error
    assert [path.read_text() for path in tmp_path.iterdir()] == [links]
