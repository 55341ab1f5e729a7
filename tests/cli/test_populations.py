"""A roster or a population file stands wherever a network does."""

import shutil
from pathlib import Path

import pytest

import hubspread as hs

GROUPS = "--groups household,class:0.15:Mon-Fri,everyone:0.01"
FILE = """
people = "roster.csv"
[layers.household]
type = "Groups"
attribute = "household"
[layers.class]
type = "Groups"
attribute = "class"
weight = 0.15
days = "Mon-Fri"
[layers.everyone]
type = "Groups"
weight = 0.01
"""


@pytest.fixture(autouse=True)
def school(cli):
    Path("data").mkdir()
    shutil.copy(Path(__file__).parents[1] / "reference" / "roster.csv", "data")
    Path("data/school.toml").write_text(FILE)


def test_a_roster_and_a_population_file_give_one_answer(cli):
    asked = "--rate 0.3 --infectious-period 4 --runs 50 --seed 1 --start p3 --start-time"
    answer = cli.json(f"epidemic data/school.toml {asked} 5")
    assert answer == cli.json(f"epidemic data/roster.csv {GROUPS} {asked} 5")
    assert answer != cli.json(f"epidemic data/school.toml {asked} 0")
    assert "Where infections happen" in cli(f"epidemic data/school.toml {asked} random").out


def test_info_shows_the_layers_of_every_kind_of_input(cli):
    cli("generate data/school.toml -o school.csv")
    layers = cli.json("info data/school.toml")["layers"]
    assert [(row["layer"], row["days"], row["mean_weight"]) for row in layers] == [
        ("household", "all", 1),
        ("class", "Mon-Fri", pytest.approx(0.15)),
        ("everyone", "all", pytest.approx(0.01)),
    ]
    assert layers[2]["links"] == 72 * 71 / 2
    assert cli.json("info school.csv --weight auto")["layers"] == layers
    Path("log.csv").write_text("time,from,to,place\n8:00,a,b,ward\n9:00,b,c,hall\n")
    assert "2 layers: 'ward' and 'hall'" in cli("info log.csv --timed --layer place").out


def test_a_population_file_takes_people_matrices_and_networks(cli):
    Path("data/ages.csv").write_text("age,share\n0-17,1\n18-79,3\n")
    Path("data/m.csv").write_text("2,3\n1,4\n")
    Path("data/friends.txt").write_text("0 5\n5 9\n")
    Path("data/town.toml").write_text(
        'people = {n = 200, ages = "ages.csv", households = {2 = 1, 3 = 1}}\n'
        'layers.out = {type = "Mixing", attribute = "age", matrix = "m.csv", bands = [0, 18]}\n'
        'layers.friends = {type = "Network", path = "friends.txt"}\n'
    )
    people = hs.generate_people(200, ages={"0-17": 1, "18-79": 3}, households={2: 1, 3: 1}, seed=0)
    layers = {"out": hs.Mixing("age", [[2, 3], [1, 4]], bands=[0, 18]), "friends": [(0, 5), (5, 9)]}
    assert hs.read_population("data/town.toml").sample(1) == hs.Population(people, layers).sample(1)


@pytest.mark.parametrize(
    "asked", ["synergy --transmissibility 0.005,0.01 --boosted 0.1", "contagion --count 2"]
)
def test_reinforcement_takes_a_population_s_bare_links(cli, asked):
    assert "Every link counts the same" in cli(f"{asked} data/school.toml --runs 20 --seed 1").out


def test_a_roster_is_enough_for_a_report(cli):
    printed = cli(f"report data/roster.csv {GROUPS} --r0 2 --runs 40 --seed 1").out
    page = Path("report.html").read_text(encoding="utf-8")
    assert "in 'class'" in printed
    assert "Where infections happen" in page
    assert "begins on a Monday" in page
    assert "meets only their contacts in" in page
    assert "leaves out the chance meetings in" in page


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info data/roster.csv", "with --groups"),
        ("info data/roster.csv --groups houshold", "Did you mean 'household'"),
        ("info data/roster.csv --groups class:-1", "weight is -1"),
        ("info data/roster.csv --groups class:Funday", "days is 'Funday'"),
        ("info data/roster.csv --groups class --weight age", "--weight would be ignored"),
        ("info data/school.toml --directed", "--directed would be ignored"),
        ("info typo.toml", "In the layer 'class', the key 'wieght' is unknown"),
        ("reconstruct example:town --cases cases.csv", "depends on the real links"),
        ("report example:town --cases cases.csv", "depends on the real links"),
        ("info example:village", "give example:town"),
        ("contain data/school.toml --transmissibility 0.3", "a layer's days"),
        ("epidemic data/roster.csv --groups class --r0 2 --start-time 1", "same at all times"),
    ],
)
def test_mistakes_are_named(cli, line, message):
    Path("cases.csv").write_text("id,onset\n1,2024-03-06\n2,2024-03-08\n")
    Path("typo.toml").write_text(FILE.replace("weight = 0.15", "wieght = 0.15"))
    assert message in cli(line, status=2).err
