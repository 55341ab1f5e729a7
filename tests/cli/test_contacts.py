"""Attributes, conditions and timed contacts on the command line."""

from pathlib import Path

import pytest

TIMED = "ward.csv --timed --unit d --nodes people.txt"


@pytest.fixture(autouse=True)
def _files(cli):
    """In time, d can reach nobody but c; merged, it can reach everyone."""
    rows = "start,end,i,j,distance\n0,1,a,b,1\n1,2,b,c,2\n2,4,c,d,9\n"
    Path("ward.csv").write_text(rows)
    Path("people.txt").write_text("name role\na nurse\nb nurse\nc patient\nd patient\ne patient\n")


def test_info_gives_the_times_the_attributes_and_the_mixing(cli):
    found = cli.json(f"info {TIMED} --repeat 8")
    assert (found["n_nodes"], found["n_contacts"], found["span"]) == (5, 3, 4)
    assert found["attributes"][0]["values"] == "nurse (2), patient (3)"
    assert found["share_within_groups"] == pytest.approx(3 / 4)
    assert [row["mean"] for row in found["mixing"]] == pytest.approx([180, 90, 60, 240])
    assert cli.json(f"info {TIMED} --largest-component")["n_nodes"] == 4
    assert cli.json("info ward.csv --where 'distance < 5'")["n_links"] == 2
    assert "--timed" in cli("info ward.csv").out


def test_epidemic_follows_the_order_of_the_contacts(cli):
    sure = f"epidemic {TIMED} --rate 1e4 --infectious-period fixed:9 --runs 20 --seed 1"
    found = cli.json(f"{sure} --start d --by role --save out")
    assert (found["infections_timed"], found["infections_merged"]) == (2, 4)
    assert [row["infected"] for row in found["groups"]] == pytest.approx([0, 2 / 3])
    drawn = {path.stem for path in Path("out").iterdir()}
    assert {"activity", "timed_against_merged", "curves_by_group", "sizes_by_group"} <= drawn
    late = cli.json(f"{sure} --start b --start-time 36h --by role --until 0.25")
    assert [row["infected"] for row in late["groups"]] == pytest.approx([1 / 2, 1 / 3])


def test_the_answer_says_what_its_numbers_are_for(cli):
    told = " ".join(cli(f"epidemic {TIMED} --rate 1 --start-time random --runs 9").out.split())
    assert "for a pair that is in contact all the time" in told
    assert "4 days from the first contact (not from a random time)" in told


def test_the_other_commands_take_timed_contacts(cli):
    disease = "--repeat 4 --r0 0.5 --runs 20 --seed 1"
    found = cli.json(f"contain {TIMED} {disease} --measures none --by role --start-time random")
    assert [row["group"] for row in found["groups"]] == ["nurse", "patient"]
    assert "reach 3 nodes" in cli(f"timing {TIMED} --repeat 4 --runs 20 --seed 1").out
    (row,) = cli.json(f"theory {TIMED} --r0 0.5")["epidemic"]
    assert row["reproduction_number"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info ward.csv --unit s", "--unit would be ignored"),
        ("info ward.csv --timed", "--unit s"),
        ("info ward.csv --by role", "--nodes"),
        (f"info {TIMED} --by rol", "Did you mean 'role'"),
        ("info erdos-renyi:nodes=9,mean_degree=2 --timed", "--timed would be ignored"),
        ("epidemic ward.csv --rate 1 --start-time 2", "--start-time would be ignored"),
        (f"epidemic {TIMED} --rate 1 --start-time noon", "--start-time is 'noon'"),
        (f"synergy {TIMED}", "--timed would be ignored"),
        (f"contain {TIMED} --transmissibility 0.5", "timed contacts"),
    ],
)
def test_what_has_no_meaning_is_refused(cli, line, message):
    assert message in cli(line, status=2).err


def test_contacts_that_run_out_are_not_called_safe(cli):
    """Nobody is infectious before the record ends."""
    rows = (f"0.125,0.5,p{a},p{b}\n" for a in range(30) for b in range(a))
    Path("day.csv").write_text("start,end,i,j\n" + "".join(rows))
    Path("plans.toml").write_text('None = []\nFew = [{type="RandomVaccination", coverage=0.1}]')
    case = "day.csv --timed --unit d --r0 4 --latent-period fixed:2 --runs 100 --seed 1"
    for command, verdict, expected in (
        ("contain --measures random", "need", "clearly"),
        ("compare --plans plans.toml", "verdicts", {"None": "exceeds", "Few": "exceeds"}),
    ):
        assumed, given = (cli.json(f"{command} {case} {more}") for more in ("", "--repeat 1"))
        assert assumed[verdict] == expected
        assert assumed["repeat_is_assumed"]
        assert assumed["answer"][:-1] == given["answer"]
        assert "assumed to recur after 1 day" in assumed["answer"][-1]
    found = cli.json(f"epidemic {case} --detection 1")
    assert found["cut_short"] == 1
    assert "before the recorded contacts end" in found["answer"][0]
    assert found["longest_delay"][0]["delay"] is None
