"""No command replaces a file that it read or did not write, or leaves a stale one."""

import base64
import csv
import json
import re
from pathlib import Path
from xml.dom import minidom

import matplotlib
import networkx as nx
import pytest

import hubspread as hs
from hubspread.report import writing

CONTAIN = "contain star.txt --transmissibility 1 --runs 100 --seed 1 --save out --measures"
REPORT = "report star.txt --transmissibility 0.5 --runs 10 --seed 1"


def test_a_second_answer_takes_the_place_of_the_first_and_spares_the_users_files(cli):
    cli(f"{CONTAIN} targeted")
    Path("out/notes.txt").write_text("mine")
    Path("out/required_effort.csv").write_text("edited")
    cli(f"{CONTAIN} none")
    assert not list(Path("out").glob("*vaccination*"))
    assert Path("out/notes.txt").read_text() == "mine"
    assert Path("out/required_effort.csv").read_text() == "edited"


def test_a_file_of_the_same_name_stays_and_the_new_one_gets_another(cli):
    Path("out").mkdir()
    Path("out/outbreak_sizes.csv").write_text("mine")
    for _ in range(2):
        assert "'outbreak_sizes-new.csv'" in cli(f"{CONTAIN} none").err
    assert Path("out/outbreak_sizes.csv").read_text() == "mine"
    assert len(list(Path("out").glob("outbreak_sizes*.csv"))) == 2


@pytest.mark.parametrize("measures", ["none", "targeted"])
def test_an_earlier_output_that_is_now_an_input_stays(cli, measures):
    cli(f"{CONTAIN} targeted")
    listed = Path("out/vaccination_list.csv")
    Path("link.csv").symlink_to(listed)
    before = listed.stat()
    cli(f"{CONTAIN} {measures} --vaccination link.csv")
    assert listed.stat().st_ino == before.st_ino


def test_a_folder_with_another_answer_is_refused_before_any_work(cli):
    cli(f"{CONTAIN} none")
    assert "the answer of 'hubspread contain'" in cli("timing missing.txt --save out", 2).err
    Path("out/.hubspread.json").unlink()  # as the last release left it
    assert "did not write" in cli(f"{CONTAIN} none", 2).err


def test_a_record_cannot_name_files_outside_its_folder(cli):
    cli(f"{CONTAIN} none")
    record = json.loads(Path("out/.hubspread.json").read_text())
    Path("kept.json").write_bytes(Path("out/answer.json").read_bytes())
    record["files"]["../kept.json"] = record["files"]["answer.json"]
    Path("out/.hubspread.json").write_text(json.dumps(record))
    cli(f"{CONTAIN} none")
    assert Path("kept.json").exists()


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("generate erdos-renyi:nodes=9,mean_degree=2 -o mine.csv", "mine.csv"),
        (f"{REPORT} -o mine.html", "mine.html"),
        ("reproduce lee 1 -o .", "index.html"),
        ("reproduce lee 1 -o .", "lee-1.png"),
        ("timing star.txt --checkpoint .", "seed.json"),
    ],
)
def test_the_users_file_is_not_replaced(cli, line, name):
    Path(name).write_text("mine")
    assert name in cli(line, 2).err
    assert Path(name).read_text() == "mine"


def test_a_generated_network_is_replaced_only_by_another(cli):
    for seed in 1, 2:
        cli(f"generate erdos-renyi:nodes=9,mean_degree=2 -o net.npz --seed {seed}")
    cli("theory net.npz --save .")
    cli("theory star.txt --save .")
    assert hs.read_network("net.npz") == hs.ErdosRenyi(9, 2).sample(2)


def test_a_page_that_cannot_be_drawn_loses_no_results(cli, monkeypatch):
    def fail(_report):
        raise MemoryError

    monkeypatch.setattr(writing, "figure_files", fail)
    cli(f"{REPORT} --save out", 2)
    assert hs.load("out/plans.nc").sizes["run"] == 10
    assert json.loads(Path("out/answer.json").read_text())["answer"][0].startswith("What to do")


def test_the_users_matplotlibrc_does_not_reach_the_figures(cli):
    pictures = []
    for settings in {}, {"text.usetex": True, "axes.facecolor": "red"}:
        with matplotlib.rc_context(settings):
            cli("theory poisson:mean=4 --save out")
        pictures.append(Path("out/phase_boundary.png").read_bytes())
    assert pictures[0] == pictures[1]


def test_a_page_holds_nothing_private_and_users_text_stays_text(cli):
    links = nx.barabasi_albert_graph(30, 2, seed=1).edges
    Path("town.csv").write_text("source,target\n" + "".join(f"P{a},P{b}\n" for a, b in links))
    teams = "\x1b[31mred", "b"
    rows = (f"P{n},{teams[n % 2]},{n} Elm Street\n" for n in range(30))
    Path("people.csv").write_text("name,=cmd(),address\n" + "".join(rows))
    Path("plans.toml").write_text('"\\u001b[2J" = [{ type = "RandomVaccination", coverage = 0.3 }]')
    here = Path.cwd()
    reading = f"{here}/town.csv --nodes={here}/people.csv"
    line = f"report {reading} --plans {here}/plans.toml --transmissibility 0.5 --runs 20 --seed 1"
    printed = cli(f"{line} --save out").out + cli(f"info {reading} --by '=cmd()'").out
    page = Path("report.html").read_text()
    embedded = [
        (kind, base64.b64decode(data).decode())
        for kind, data in re.findall(r'data:(\w+)/[^,"]*base64,([^"]+)', page)
    ]
    whole = page + "".join(content for _, content in embedded)
    for private in "Elm Street", "address", str(here), "\x1b":
        assert private not in whole
    assert "\x1b" not in printed
    for kind, content in embedded:
        if kind == "image":
            minidom.parseString(content)
    with Path("out/node_risks.csv").open() as table:
        assert {"'=cmd()", "address"} < set(next(csv.reader(table)))
