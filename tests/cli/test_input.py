"""Bad input gets one plain message, and labels stay text."""

import csv
from itertools import pairwise
from pathlib import Path

import pytest

import hubspread as hs

LAZY = "power-law:exponent=2.7,nodes=1e4,pairing=lazy"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("timng path.txt", 'Did you mean "timing"'),
        ("timing", "NETWORK"),
        ("timing absent.txt", "'absent.txt'"),
        ("timing path.txt --bogus", "--bogus"),
        ("timing path.txt --start 1 2", "Join a list with commas"),
        ("timing path.txt --start 99", "'99'"),
        ("timing path.txt --runs 0", "--runs is 0"),
        ("timing path.txt --rate nan", "--rate is 'nan'"),
        ("timing path.txt --sizes 5", "from 1 to 4"),
        ("timing path.txt --networks 2", "--networks would be ignored"),
        ("timing path.txt --scale-weights", "no --weight"),
        ("timing power-law:exponent=2.7", "lacks nodes"),
        ("timing powerlaw:exponent=2.7", "no kind of random network"),
        ("contain path.txt --transmissibility 1.5", "transmissibility is 1.5"),
        ("contain path.txt --transmissibility 0.5 --risk 5", "--risk is 5"),
        ("contain path.txt --transmissibility 0.5 --measures ring", "--measures is 'ring'"),
        ("contain path.txt --transmissibility 0.5 --vaccination star.txt", "Line 1"),
        (f"contain {LAZY} --transmissibility 0.5", "--measures none"),
        ("synergy path.txt --exposures 1", "exposures is 1"),
        ("epidemic path.txt", "--r0"),
        ("epidemic path.txt --r0 0.5,9", "--r0 is 9, which no rate reaches"),
        ("contain path.txt --r0 0.5 --rate 1", "--r0 and --rate each say"),
        ("contain path.txt --r0 0.5 --random-vaccination 2", "--random-vaccination is 2"),
        ("timing path.txt --latent-period 2", "Say how contagious"),
        ("timing path.txt --r0 0.5 --method lee", "--method would be ignored"),
        ("synergy path.txt --r0 0.5 --latent-period 2", "--latent-period would be ignored"),
        ("report path.txt --r0 0.2,0.5", "--r0 is a list"),
        ("epidemic path.txt --r0 9 --directed", "no rate reaches"),
        ("epidemic path.txt --rate 1 --model sis", "--until"),
        ("epidemic path.txt --rate 1 --delay 2", "without --detection"),
        ("epidemic path.txt --rate 1 --distancing 0.5,2", "FACTOR,BEGIN,END"),
        ("epidemic path.txt --rate 1 --infectious-period gamma:5", "gamma:mean=5,sd=2"),
        ("theory poisson:mean=4 --sizes 10", "number of nodes"),
        ("theory path.txt --detection 0.1 --random-vaccination 0.1", "no formula"),
        ("generate poisson:mean=4,nodes=10 -o net.foo", ".graphml"),
        (f"generate {LAZY} -o net.npz", "pairing=lazy"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, line, cause):
    printed = cli(line, status=2)
    assert printed.out == ""
    (message,) = printed.err.splitlines()
    assert message.startswith("Error: ")
    assert cause in message


@pytest.mark.parametrize(
    "line",
    [
        "timing path.txt --save path.txt/out",
        "timing path.txt --checkpoint path.txt/out",
        "generate poisson:mean=4,nodes=10 -o absent/net.npz",
    ],
)
def test_an_unwritable_path_fails_before_the_work(cli, monkeypatch, line):
    def work(*_arguments, **_keywords):
        pytest.fail("the work began")

    monkeypatch.setattr(hs, "infection_times", work)
    monkeypatch.setattr(hs.ConfigurationModel, "sample", work)
    assert "Cannot write" in cli(line, status=2).err


@pytest.mark.parametrize(
    ("text", "flags", "n_nodes"),
    [
        ("id,infector\n1,0\n2,1\n3,1\n", "--nobody 0", 3),
        ("id,infector\n1,0\n2,1\n3,1\n", "--nobody ''", 4),
        ("class,from,to\nA,1,2\nB,2,3\nC,3,4\n", "--within no", 4),
        ("class,from,to\nA,1,2\nB,2,3\nC,3,4\n", "--within class", 6),
        ("from,to\nZo\xeb,Bo\n", "--encoding cp1252", 2),
    ],
)
def test_a_refusal_offers_flags_that_work(cli, text, flags, n_nodes):
    Path("odd.csv").write_bytes(text.encode("cp1252"))
    assert flags in cli("info odd.csv", status=2).err
    assert cli.json(f"info odd.csv {flags}")["n_nodes"] == n_nodes


def test_direction_can_be_dropped(cli):
    Path("arcs.txt").write_text("# Directed\n1 2\n2 3\n")
    assert cli.json("info arcs.txt")["directed"]
    assert not cli.json("info arcs.txt --undirected")["directed"]


def test_fit_says_what_it_read_before_it_begins(cli):
    rows = "".join(f"2024,{week},{area},{week},1\n" for week in (9, 10) for area in "NS")
    Path("weeks.csv").write_text(f"year,week,area,flu,measles\n{rows}")
    line = "fit absent.txt --cases weeks.csv --infectious-period 4"
    assert "--count flu or --count measles" in cli(line, status=2).err
    printed = cli(f"{line} --count flu --weeks mmwr --cases-where 'area == N'", status=2)
    assert printed.out.startswith("Read 19 cases from 25 February 2024 to 9 March 2024 ('flu', by")


def test_labels_stay_text(cli):
    chain = ["first", "=1+1", "[bold]x[/bold]", "\x1b[2J", "007", "7"]
    hs.write_network(hs.Network.from_edges(pairwise(chain)), "odd.npz")
    printed = cli("timing odd.npz --start first --runs 20 --seed 1 --save kept").out
    assert all(label in printed for label in ("=1+1", "[bold]x[/bold]", "\\x1b[2J", "007"))
    assert "\x1b" not in printed
    with Path("kept/arrival_times.csv").open(newline="") as file:
        saved = [row["node"] for row in csv.DictReader(file)]
    assert saved == ["'=1+1", *(label.replace("\x1b", r"\x1b") for label in chain[2:])]
    # Such a table can come back as a list of nodes.
    line = "timing odd.npz --start-file kept/arrival_times.csv --runs 5"
    assert [row["node"] for row in cli.json(line)["arrival_times"]] == ["first"]


def test_start_finds_integer_labels_of_any_size(cli):
    Path("big.txt").write_text("1 2\n2 9000000000000000001\n")
    found = cli.json("timing big.txt --start 1 --runs 5")
    assert [row["node"] for row in found["arrival_times"]] == [2, 9000000000000000001]


@pytest.mark.parametrize(
    "command", ["contain --transmissibility 0.1", "synergy", "epidemic --rate 0.1"]
)
def test_a_cut_below_the_index_cases_is_warned_of_once(cli, command):
    line = f"{command} star.txt --runs 5 --start"
    (warning,) = cli(f"{line} random:20% --major 0.1").err.splitlines()
    assert "--major" in warning
    assert cli(f"{line} random:20%").err == ""


def test_the_rows_that_an_error_shows_stand_on_lines_of_their_own(cli):
    Path("far.csv").write_text("source,target,distance\na,b,7\nb,c,9\n")
    lines = cli("info far.csv --where 'distance < 2'", status=2).err.splitlines()
    assert [line.split() for line in lines[2:4]] == [["a", "b", "7"], ["b", "c", "9"]]
