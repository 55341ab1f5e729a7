"""hubspread reproduce, with the quick scale made smaller still."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, estimate

import hubspread as hs
from hubspread.cli.app import run
from hubspread.papers import baek, hasegawa, lee, records
from hubspread.papers.catalogue import choose
from hubspread.papers.lab import Lab, LabJob, cpu_seconds
from hubspread.papers.records import jobs_of
from hubspread.papers.summary import verdicts

FIGURES = [(paper.name, figure.name) for paper, figure in choose()]


@pytest.fixture
def small(monkeypatch):
    few = 3, 40
    plans = {
        lee: lee.ensembles.LeeScale((1000, 10_000), (4, 150), few, few, (3, 400), few),
        hasegawa: hasegawa.ensembles.HasegawaScale(
            (300, 1000, 3000), few, (few,) * 3, few, few, few, (3, 2), few, 20, 3
        ),
        baek: baek.ensembles.BaekScale(
            40, 10**4, {0.01: 200, 0.04: 200}, {a: {1000: 300, 10**4: 300} for a in (2.5, 3.5)}
        ),
    }
    for paper, plan in plans.items():
        monkeypatch.setitem(paper.ensembles.PLANS, "quick", plan)
    monkeypatch.setattr(lee.ensembles, "PAPER_NODES", 10_000)
    monkeypatch.setattr(hasegawa.measures, "_TRANSMISSIBILITIES", [0.2, 0.6, 1])
    monkeypatch.setattr(hasegawa.measures, "_DETECTIONS", [0, 0.2, 0.5])
    monkeypatch.setattr(hasegawa.thresholds, "_MESH", 3)
    monkeypatch.setattr(hasegawa.thresholds, "_ABOVE_THRESHOLD", np.array([0.1, 1]))
    monkeypatch.setattr(baek.phases, "_PLANES", [(4.5, 3)])
    monkeypatch.setattr(baek.scaling, "_RATIOS", [0.1, 10])
    monkeypatch.setattr(records, "_DOTS_AN_INCH", 40)


@pytest.fixture
def reproduce(small, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*words):
        assert run(["reproduce", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return call


@pytest.fixture
def stand_ins(tmp_path):
    """Small networks under the names of the real ones."""
    for name in hasegawa.ensembles.REAL_NETWORKS.values():
        hs.write_network(hs.ErdosRenyi(300, 5).sample(seed=1), tmp_path / f"{name}.gz")
    return tmp_path


@pytest.mark.parametrize(("paper", "figure"), FIGURES)
def test_each_figure_has_an_image_data_and_verdicts(
    reproduce, stand_ins, monkeypatch, paper, figure
):
    asked, result = set(), Lab.result
    monkeypatch.setattr(Lab, "result", lambda lab, job: asked.add(job.name) or result(lab, job))
    answer = reproduce(paper, figure, "--seed", 1, "--data", stand_ins)
    folder = stand_ins / "reproduced" / "quick"
    page = (folder / "index.html").read_text("utf-8")
    assert (folder / f"{paper}-{figure}.png").read_bytes().startswith(b"\x89PNG")
    assert f'src="{paper}-{figure}.png"' in page
    tables = re.findall(r'href="([^"]+\.csv)"', page)
    assert tables
    assert all(
        pd.read_csv(folder / table).select_dtypes("number").notna().any(axis=None)
        for table in tables
    )
    assert answer["claims"] or (paper, figure) in [("lee", "8"), ("baek", "phases")]
    assert all(claim["measured"] in page for claim in answer["claims"])
    # The estimate of the time counts the declared ensembles.
    assert asked == set(jobs_of(choose(paper, figure), Lab(data=stand_ins)))


def test_stopped_runs_give_the_curves_that_whole_runs_do(small, monkeypatch):
    plans, many = hasegawa.ensembles.PLANS, (20, 30)
    plan = plans["quick"]._replace(n_nodes=(300, 5000, 10**4), stretches=((2, 2), (2, 2), (20, 2)))
    monkeypatch.setitem(plans, "quick", plan._replace(stopped=many))
    curves = hasegawa.ensembles.quarantine_curves(Lab(), "Erdos-Renyi")
    assert curves.runs.values.tolist() == [4] * 9 + [600] * 11
    source = hs.ErdosRenyi(5000, hasegawa.ensembles.DEGREES["Erdos-Renyi"].mean)
    case = source, hs.DiscreteSIR(0.8), hs.Quarantine(0.2)
    whole = hs.outbreak_sizes(*case, networks=20, runs=30, major=0.01, major_by="removed", seed=1)
    for name in ("outbreak_probability", *hasegawa.ensembles.COUNTS):
        found = estimate(curves.sel(transmissibility=0.8, detection=0.2), name)
        assert_agree(found, estimate(whole, name))
        assert found[1] < 2 * whole[f"{name}_se"]


def test_a_wrong_published_number_is_not_reproduced(reproduce, monkeypatch):
    assert reproduce("hasegawa", 2, "--seed", 1)["claims"][0]["verdict"] == "reproduced"
    monkeypatch.setattr(hasegawa.measures, "_CRITICAL_DETECTION", 0.44)
    assert reproduce("hasegawa", 2, "--seed", 1)["claims"][0]["verdict"] == "not reproduced"


def test_a_seed_repeats_the_measurements_with_any_workers_and_from_a_checkpoint(reproduce):
    first = reproduce("lee", 9, "--seed", 5, "--workers", 1, "--checkpoint", "kept")
    assert reproduce("lee", 9, "--checkpoint", "kept") == first
    assert reproduce("lee", 9, "--seed", 5, "--workers", 2) == first
    assert reproduce("lee", 9, "--seed", 6)["claims"] != first["claims"]


def test_missing_networks_skip_the_figure_and_say_where_to_get_them(reproduce, tmp_path):
    (odd := tmp_path / "a&b").mkdir()
    answer = reproduce("hasegawa", 6, "--data", odd, "-o", "out")
    page = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert "snap.stanford.edu" in answer["notes"][0]
    assert all(words in page for words in ("was skipped", "snap.stanford.edu", "a&amp;b"))


def test_the_page_keeps_earlier_figures(reproduce, stand_ins):
    reproduce("hasegawa", 6, "--data", stand_ins, "-o", "out")
    reproduce("hasegawa", 6, "-o", "out")
    (stand_ins / "out" / "lee-1.json").write_text("damaged")
    reproduce("hasegawa", 5, "-o", "out")
    page = (stand_ins / "out" / "index.html").read_text("utf-8")
    assert re.findall(r'src="(.+?)"', page) == ["hasegawa-5.png", "hasegawa-6.png"]


def test_the_paper_scale_estimates_first_and_keeps_a_checkpoint(
    small, monkeypatch, tmp_path, capsys
):
    monkeypatch.setitem(lee.ensembles.PLANS, "paper", lee.ensembles.PLANS["quick"])
    assert run(["reproduce", "lee", "9", "--scale=paper", "--seed=1", "-o", str(tmp_path)]) == 0
    messages = capsys.readouterr().err
    assert messages.index("take about") < messages.index("SI, first hub")
    assert list((tmp_path / "checkpoint").glob("*/part-*.npz"))


def test_an_estimate_writes_nothing(reproduce, tmp_path):
    assert reproduce("lee", 9, "--estimate")["cpu_seconds"] > 0
    assert not list(tmp_path.iterdir())


def test_an_estimate_leaves_out_a_kernel_that_compiles_only_for_many_runs(monkeypatch):
    clock = SimpleNamespace(seconds=0.0, compiling=30.0)

    def verb(*_, runs, **__):
        clock.seconds += runs / 100
        if runs > 10:
            clock.seconds, clock.compiling = clock.seconds + clock.compiling, 0

    monkeypatch.setattr("time.process_time", lambda: clock.seconds)
    assert cpu_seconds(LabJob("job", verb, hs.ErdosRenyi(10, 2), (), 2, 1000)) == pytest.approx(20)


def test_scales_share_a_checkpoint_only_where_the_job_is_the_same(stand_ins):
    seen = {}
    for scale in ("quick", "standard", "paper"):
        for name, job in jobs_of(choose(), Lab(scale, data=stand_ins)).items():
            setting = job.verb, job.source, job.arguments, job.options
            assert seen.setdefault(name, setting) == setting


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["smith"], "give one of lee, hasegawa, baek"),
        (["baek", "4"], "give one of S1, S2, S3, phases"),
        (["--scale", "huge"], "standard"),
        (["--data", "nowhere"], "not a folder"),
        (["--estimate", "--seed", "1"], "--seed would be ignored"),
    ],
)
def test_bad_input_is_refused_before_any_work(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(["reproduce", *words]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_undecided_claims_point_to_the_next_scale():
    def answer(verdict, scale):
        record = {"paper": "lee", "figure": "1", "skipped": "", "claims": [{"verdict": verdict}]}
        return " ".join(verdicts([record], Path("index.html"), Lab(scale)).sentences)

    assert "--scale standard" in answer("undecided", "quick")
    assert "--scale" not in answer("reproduced", "quick") + answer("undecided", "paper")
