"""The commands endemic, contagion and critical, and timing under measures."""

from pathlib import Path

import pytest

import hubspread as hs


def test_endemic_gives_the_exact_state_of_a_star(cli):
    Path("hub.txt").write_text("".join(f"0 {leaf}\n" for leaf in range(1, 101)))
    found = cli.json("endemic hub.txt --rate 0.1 --infectious-period 1 --seed 1")
    (row,) = found["endemic_state"]
    assert row["prevalence"] == pytest.approx(0.042242, abs=4 * row["prevalence_se"])
    assert found["threshold_rate_pair"] == pytest.approx(0.152593, rel=1e-5)


def test_endemic_chooses_rates_around_the_threshold(cli):
    found = cli.json("endemic star.txt --runs 2 --seed 1 --save out")
    assert found["peak_rate"] == pytest.approx(found["threshold_rate_pair"], rel=0.5)
    assert {"prevalence.png", "lifetime.png", "endemic_state.csv"} <= names("out")


def names(folder):
    return {path.name for path in Path(folder).iterdir()}


def test_contagion_sweeps_the_share_of_index_cases_beside_its_theory(cli):
    network = "erdos-renyi:nodes=1e4,mean_degree=6 --runs 2 --networks 10 --seed 1"
    found = cli.json(
        f"contagion {network} --chances 0.05,0.2,0.6 --index-fraction 2%,10% --save out"
    )
    for row, exact in zip(found["sizes"], (0.03209, 0.843759), strict=True):
        assert row["theory"] == pytest.approx(exact, rel=1e-4)
        assert row["infected"] == pytest.approx(exact, abs=4 * row["infected_se"])
    assert "infected.png" in names("out")


@pytest.mark.parametrize(
    ("rule", "share"),
    [
        ("--share 0.5", 1),
        ("--count 2", 0.25),
        ("--chances 0,0,1", 0.25),
        ("--share fixed:0.6", 0.25),
    ],
)
def test_each_rule_of_contagion(rule, share, cli):
    assert cli.json(f"contagion path.txt {rule} --start 1")["sizes"][0]["infected"] == share


def test_critical_gives_what_the_library_finds_in_its_results(cli):
    line = "erdos-renyi:mean_degree=4 --sizes 500,1500,4500 --transmissibility 0.18:0.32:11"
    found = cli.json(f"critical {line} --runs 20 --seed 1 --save out")
    assert found["threshold"] == pytest.approx(0.25, abs=3 * found["threshold_se"])
    again = hs.analysis.critical_point([hs.load(path) for path in Path("out").glob("n_nodes=*.nc")])
    assert again.threshold == pytest.approx(found["threshold"], rel=1e-4)
    assert "collapse.png" in names("out")


def test_timing_says_how_much_time_measures_buy(cli):
    """Along the path, three waits of mean 1 become waits of mean 2."""
    found = cli.json("timing path.txt --start 1 --sizes 4 --distancing 0.5,0,inf --seed 1")
    (row,) = found["time_bought"]
    assert row["time_bought"] == pytest.approx(3, abs=4 * row["time_bought_se"])
    assert "Your measures buy" in found["answer"][-1]


def test_timing_of_synergy_and_sis(cli):
    assert (
        "3 generations"
        in cli("timing path.txt --start 1 --sizes 4 --transmissibility 1 --boosted 1").out
    )
    assert cli.json("timing path.txt --rate 1 --model sis")["model"].startswith("SIS")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("endemic path.txt --disease example:flu", "no node can be infected again"),
        ("contagion path.txt --chances 0.1,1.2", "--chances is 1.2"),
        ("contagion path.txt --share 0.1 --count 2", "Give one rule"),
        ("contagion path.txt --count 2 --index-fraction 0.1 --start 1", "--start would be ignored"),
        ("critical path.txt star.txt --transmissibility 0:1:11", "at least three sizes"),
        ("critical path.txt --sizes 10,20,40 --transmissibility 0:1:11", "one random network"),
        ("critical poisson:mean=4 --sizes 99,300,900 --transmissibility 0.5:1:6", "no continuous"),
        ("critical path.txt star.txt x.txt --r0 1:2:11", "give --rate"),
        ("timing path.txt --boosted 0.5", "needs --transmissibility"),
        ("timing path.txt --r0 0.5 --detection 0.1,0.2", "one --detection"),
    ],
)
def test_bad_input_is_refused_with_its_cause(line, cause, cli):
    assert cause in cli(line, status=2).err


def test_info_shows_the_structure_and_rewiring_takes_it_away(cli):
    triangles = ((a + i, a + (i + 1) % 3) for a in range(0, 300, 3) for i in range(3))
    Path("triangles.txt").write_text("".join(f"n{a} n{b}\n" for a, b in triangles))
    real, null = (cli.json(f"info triangles.txt {x}") for x in ("", "--rewire degrees --seed 1"))
    assert (real["clustering"], real["assortativity"], real["deepest_core"]) == (1, None, 2)
    assert (null["n_links"], null["max_degree"]) == (300, 2)
    assert null["clustering"] < 0.05
    line = "contagion triangles.txt --count 1 --start n0 --rewire degrees --networks 5 --seed 1"
    assert cli.json(line)["sizes"][0]["infected"] > 0.1


def test_epidemic_gives_the_time_of_extinction(cli):
    """Without transmission it is the illness, whose median is its mean times ln 2."""
    found = cli.json("epidemic path.txt --model sis --rate 0 --until 100 --seed 1 --save out")
    assert found["median_extinction_time"] == pytest.approx(5 * 0.6931, abs=4 * 5 / 2000**0.5)
    assert "extinction.png" in names("out")
