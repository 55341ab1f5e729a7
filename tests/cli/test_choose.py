from pathlib import Path

import pytest

import hubspread as hs

PATH = "choose line.txt --transmissibility 1 --seed 1 --runs 100"


@pytest.fixture(autouse=True)
def chain(cli):
    Path("line.txt").write_text("a b\nb c\nc =d\n=d e\ne f\nf g\n")


def nodes(answer):
    return [row["node"] for row in answer["chosen"]]


def test_it_saves_a_list_that_other_commands_read(cli):
    answer = cli.json(f"{PATH} --n 1 --save out")
    assert nodes(answer) == ["=d"]
    assert [row["rule"] for row in answer["rules"]] == ["chosen", "degree", "random"]
    assert answer["answer"][1].startswith("That leads to 3 infections on average")
    assert Path("out/choice.png").exists()
    own = hs.choose_nodes(hs.read_network("line.txt"), hs.DiscreteSIR(1), n=1, runs=100, seed=1)
    assert hs.load("out/choose_nodes.nc").equals(own)
    assert nodes(cli.json(f"{PATH} --n 2 --vaccination out/chosen.csv")) in (["b", "f"], ["f", "b"])


def test_known_cases_and_who_may_be_chosen(cli):
    assert nodes(cli.json(f"{PATH} -n 1 --start a")) == ["b"]
    Path("some.txt").write_text("f\nc\n")
    assert nodes(cli.json(f"{PATH} -n 1 --start a --among-file some.txt")) == ["c"]


def test_from_today_in_both_commands(cli):
    """The cases are at one end of the line, so the dose belongs just ahead of them."""
    network, flu = hs.read_network("line.txt"), hs.SIR(3, hs.Fixed(5))
    cases = {"a": "2024-03-01", "b": "2024-03-02"}
    past = hs.reconstruct(network, flu, cases=cases, samples=100, sweeps=1000, seed=1)
    hs.save(past, "past.nc")
    today = "line.txt --fit past.nc --from-today --runs 100 --seed 1"
    answer = cli.json(f"choose {today} -n 1")
    assert (nodes(answer), answer["rules"][0]["infections"]) == (["c"], 0)
    assert "from today on" in answer["answer"][1]
    Path("plans.toml").write_text(
        'Far = [{type = "Vaccination", nodes = ["f"], begin = 2024-03-04}]\n'
        'Near = [{type = "Vaccination", nodes = ["c"]}]'
    )
    assert cli.json(f"compare {today} --plans plans.toml --budget doses=1")["best"] == "Near"
    assert "goes on from" in " ".join(cli.json(f"compare {today} --plans plans.toml")["notes"])


def test_seeds_under_each_model(cli):
    line = "choose star.txt --aim seed -n 1 --seed 1 --runs 100"
    for model in "--cascade degree", "--transmissibility 0.3 --boosted 1":
        assert nodes(cli.json(f"{line} {model}")) == [0]


def test_synergy_on_a_roster_keeps_the_attributes(cli):
    Path("roster.csv").write_text("id,room\n" + "".join(f"{n},{n // 5}\n" for n in range(20)))
    model = "--transmissibility 0 --boosted 1 --aim seed --runs 100 --seed 1"
    answer = cli.json(f"choose roster.csv --groups room {model} -n 2 --among 'room >= 3'")
    assert min(nodes(answer)) >= 15
    assert answer["rules"][0]["infections"] == 5


def test_the_list_of_contain_is_what_choose_gives(cli):
    case = "power-law:exponent=2.5,k_min=2,nodes=300 --transmissibility 0.5 --runs 200 --seed 1"
    listed = cli.json(f"contain {case} --measures targeted")["vaccination_list"]
    assert cli.json(f"choose {case} -n {len(listed)}")["chosen"] == listed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (PATH, "Say how many"),
        (f"{PATH} --n 7", "--n is 7, but only 6 of the 7 nodes"),
        (f"{PATH} --n 1 --aim seed --start a", "--start would be ignored"),
        (f"{PATH} --n 1 --aim cure", "--aim is 'cure'"),
        (f"{PATH} --n 1 --from-today", "give it with --fit"),
        (f"{PATH} --n 1 --exposures 3", "--exposures would be ignored"),
        (f"{PATH} --n 1 --cascade degree", "--transmissibility would be ignored"),
        (f"{PATH} --n 1 --boosted 1 --latent-period 2", "--boosted needs --transmissibility"),
        (f"{PATH} --n 1 --plans example:school", "Say with --plan"),
        ("choose line.txt --n 1 --cascade weight", "the network has no weights"),
    ],
)
def test_bad_questions(cli, line, message):
    assert message in " ".join(cli(line, 2).err.split())
