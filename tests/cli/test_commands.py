"""Each command gives the library's numbers, or those known exactly."""

import json
import math
from pathlib import Path

import pytest

import hubspread as hs

SPEC = "power-law:exponent=2.7,k_min=2,nodes=500"
RANDOM = hs.ConfigurationModel(hs.PowerLaw(2.7, k_min=2), 500)


def column(rows, name):
    return [row[name] for row in rows]


def figures(folder):
    return {path.stem for path in Path(folder).glob("*.png")}


def test_generate_writes_the_network_that_info_describes(cli):
    written = cli.json(f"generate {SPEC} -o net.npz")
    assert hs.read_network("net.npz") == RANDOM.sample(written["seed"])
    of_file, of_spec = cli.json("info net.npz"), cli.json(f"info {SPEC} --seed {written['seed']}")
    for name in ("n_nodes", "n_links", "max_degree", "largest_component"):
        assert of_file[name] == of_spec[name]


def test_info_has_the_published_counts(cli, public_networks):
    for entry in json.loads((public_networks / "manifest.json").read_text()):
        columns = f"--columns {entry['columns']}" if entry["columns"] else ""
        found = cli.json(f"info '{public_networks / entry['file']}' {columns} --undirected")
        for name in ("n_nodes", "n_links", "max_degree", "largest_component"):
            assert found[name] == entry[name], entry["file"]


def test_columns_weights_and_their_scaling(cli):
    Path("contacts.csv").write_text("day,a,b,seconds\n1,x,y,100\n1,y,z,300\n")
    reading = "contacts.csv --columns a,b --weight seconds"
    assert cli.json(f"info {reading}")["mean_weight"] == 200
    assert cli.json(f"info {reading} --scale-weights")["mean_weight"] == 1
    contain = f"contain {reading} --transmissibility 0.3 --measures none --runs 10"
    assert cli(contain).err.count("--scale-weights") == 1
    assert cli(f"{contain} --scale-weights").err == ""


def test_timing_forecasts_from_listed_nodes(cli):
    found = cli.json("timing path.txt --start 1,2 --rate 0.5 --sizes 2,3,100% --runs 4000 --seed 1")
    assert "already" in found["answer"][0]
    for row, exact in zip(found["time_to_reach"], (0, 2, 4), strict=True):
        assert abs(row["mean_time"] - exact) <= 4 * row["mean_time_se"]
    # The quantile of an exponential wait; its standard error is sqrt(0.95 / 0.05 / runs) / rate.
    assert found["time_to_reach"][1]["p95"] == pytest.approx(2 * math.log(20), abs=4 * 0.138)
    assert column(found["arrival_times"], "node") == [3, 4]
    Path("cases.csv").write_text("node,ward\n1,A\n2,B\n")
    line = "timing path.txt --start-file cases.csv --rate 0.5 --sizes 2,3,100% --runs 4000 --seed 1"
    assert cli.json(line) == found


def test_timing_keeps_results_tables_and_figures(cli):
    found = cli.json(f"timing {SPEC} --runs 50 --seed 3 --save kept")
    sizes = column(found["time_to_reach"], "n_infected")
    assert sizes == [5, 50, 250]
    direct = hs.infection_times(RANDOM, hs.SI(), sizes=sizes, runs=50, seed=3).time_to_reach
    assert column(found["time_to_reach"], "mean_time") == pytest.approx(direct.mean("run").values)
    assert hs.load("kept/infection_times.nc").time_to_reach.sel(n_infected=sizes).equals(direct)
    theory = hs.theory.mean_infection_time(RANDOM.sample(3), hs.SI(), sizes=sizes)
    assert column(found["time_to_reach"], "theory") == pytest.approx(theory.values)
    assert json.loads(Path("kept/answer.json").read_text()) == found
    assert {"time_to_reach", "run_density", "fastest_run", "hub_time"} <= figures("kept")


def test_contain_finds_the_hub_of_a_star(cli):
    Path("hub.txt").write_text("0\n")
    line = "contain star.txt --transmissibility 1 --vaccination hub.txt --runs 200 --seed 1"
    found = cli.json(line)
    assert column(found["outbreak_sizes"], "outbreak_probability") == [1, 0]
    assert "meets the risk of 5%" in found["answer"][1]
    assert "Targeted vaccination needs 2% coverage" in found["answer"][-1]
    assert found["required_effort"][-1]["people_affected"] == pytest.approx(1)
    assert "major if more than 14.1% of the nodes are infected: over 7 of 50" in cli(line).out


def test_contain_lists_whom_to_vaccinate_in_a_file_that_it_reads_back(cli):
    """Two stars: a major outbreak needs one of the hubs."""
    leaves = [f"=hub a{leaf}\n" for leaf in range(30)] + [f"Bo b{leaf}\n" for leaf in range(40)]
    Path("stars.txt").write_text("".join(leaves))
    line = "contain stars.txt --transmissibility 1 --runs 100 --seed 1 --measures"
    found = cli.json(f"{line} targeted --save kept")
    assert found["vaccination_list"] == [
        {"node": "Bo", "degree": 40},
        {"node": "=hub", "degree": 30},
    ]
    assert "Bo and =hub" in " ".join(found["notes"])
    assert "'=hub,30" in Path("kept/vaccination_list.csv").read_text()
    again = cli.json(f"{line} none --vaccination kept/vaccination_list.csv")
    assert column(again["outbreak_sizes"], "outbreak_probability") == [1, 0]


def test_the_list_is_tested_on_the_network_that_it_was_made_for(cli):
    cli(
        f"contain {SPEC} --transmissibility 0.9 --measures targeted --runs 300 --seed 1 --save kept"
    )
    tested = hs.load("kept/listed_vaccination.nc")
    assert tested.outbreak_probability < 0.05 + 4 * math.sqrt(0.05 * 0.95 / 300)


def test_contain_gives_a_verdict_only_if_the_interval_does(cli):
    """The true risk is about 7%, and one of the 70 runs is major."""
    line = "contain erdos-renyi:nodes=400,mean_degree=5 --transmissibility 0.5 --detection 0.47"
    line += " --measures none --seed 54"
    printed = cli(f"{line} --runs 70").out
    assert "is 1.4% (0.036% to 7.7%)" in printed
    assert "These runs cannot tell whether that chance is above or below the risk of 5%" in printed
    assert "(these runs give no interval)" in printed
    assert "± ?" in printed
    assert "That chance exceeds the risk of 5%" in cli(f"{line} --runs 5000").out


def test_runs_that_all_agree_prove_no_certainty(cli):
    found = cli.json("epidemic star.txt --rate 1000 --infectious-period fixed:1 --runs 10 --seed 1")
    assert "is 100% (69% to 100%)" in found["answer"][0]
    assert "judging by only 10 runs" in found["answer"][0]
    (row,) = found["outcomes"]
    assert min(row["outbreak_probability_se"], row["major_size_se"]) > 0
    assert "90%" not in " ".join(cli.json("timing star.txt --runs 3 --seed 1")["answer"])


def test_epidemic_says_that_shorter_delays_fail(cli):
    """An isolation of 4 days covers the infectious days 12 to 14 if it begins on day 10 to 12."""
    found = cli.json(
        "epidemic erdos-renyi:nodes=400,mean_degree=6 --rate 0.5 --latent-period fixed:12 "
        "--infectious-period fixed:2 --detection 1 --tracing 0 --duration 4 --runs 200 --seed 1"
    )
    (row,) = found["longest_delay"]
    assert 9.5 < row["shortest_delay"] <= 10 < 12 <= row["delay"] < 12.5
    assert "shorter delays fail" in found["answer"][-1]
    told = float(found["answer"][-1].split("the shortest is ")[1].split()[0])
    assert told == pytest.approx(row["shortest_delay"], abs=0.05)


def test_contain_passes_on_the_risk_and_the_cut(cli):
    found = cli.json(
        f"contain {SPEC} --transmissibility 0.5 --risk 20% --major 0.1 --major-by removed "
        "--measures quarantine,acquaintance --efforts 0,0.2 --runs 100 --seed 2 --save kept"
    )
    kinds = [hs.Quarantine, hs.AcquaintanceVaccination]
    options = {"measures": kinds, "major": 0.1, "major_by": "removed", "runs": 100, "seed": 2}
    direct = hs.required_effort(RANDOM, hs.DiscreteSIR(0.5), risk=0.2, **options)
    assert column(found["required_effort"], "effort") == direct.effort.values.tolist()
    assert column(found["compare_measures"], "effort") == [0, 0.2, 0, 0.2]
    assert {"phase_boundary", "infected_against_people"} <= figures("kept")


@pytest.mark.parametrize("count", ["infected", "removed"])
def test_contain_gives_the_size_under_quarantine_in_theory(cli, count):
    line = f"contain {SPEC} --transmissibility 0.5,0.8 --detection 0.1 --major-by {count}"
    rows = cli.json(f"{line} --measures none --runs 20 --seed 4")["outbreak_sizes"]
    for row in rows:
        case = (
            hs.DiscreteSIR(row["transmissibility"]),
            hs.Quarantine(0.1 * (row["measure"] == "plan")),
        )
        assert row["theory_major_size"] == hs.theory.final_size(
            RANDOM.sample(4), *case, count=count
        )
    assert len(rows) == 4


def test_contain_says_when_nothing_suffices_or_nothing_is_needed(cli):
    Path("pair.txt").write_text("a b\n")
    line = "contain pair.txt --measures quarantine --seed 1 --transmissibility"
    assert "does not suffice" in cli(f"{line} 1").out
    assert cli.json(f"{line} 1")["required_effort"][0]["effort"] is None
    assert "No measure is needed" in cli(f"{line} 0").out


def test_synergy_sets_simulation_beside_theory(cli):
    found = cli.json(
        f"synergy {SPEC} --transmissibility 0:0.4:3 --boosted 0.1,0.9 --exposures 3 --runs 50 "
        "--seed 4 --save kept"
    )
    model, rows = hs.Synergy([0, 0.2, 0.4], [0.1, 0.9], 3), found["outbreak_sizes"]
    direct = hs.outbreak_sizes(RANDOM, model, runs=50, seed=4).infected
    theory = hs.theory.final_size(RANDOM.sample(4), model)
    assert len(rows) == 6
    for row in rows:
        point = {name: row[name] for name in ("transmissibility", "boosted")}
        assert (row["infected"], row["theory_major_size"]) == (direct.sel(point), theory.sel(point))
    assert {"major_size", "phase_diagram", "boosted_share"} <= figures("kept")


def test_epidemic_finds_the_rate_from_r0_and_the_longest_delay(cli):
    found = cli.json(
        f"epidemic {SPEC} --r0 3 --infectious-period fixed:4 --latent-period 2 --detection 0.5,1 "
        "--delay 0,8 --tracing 0.8 --risk 0.1 --runs 100 --seed 5 --save kept"
    )
    assert found["reproduction_number"] == pytest.approx(3)
    model, options = hs.SEIR(found["rate"], 2, hs.Fixed(4)), {"runs": 100, "seed": 5}
    longest = hs.longest_delay(
        RANDOM, model, hs.Quarantine([0.5, 1], tracing=0.8), risk=0.1, **options
    )
    assert column(found["longest_delay"], "delay") == longest.delay.values.tolist()
    mapped = hs.Quarantine([0.5, 1], delay=[0, 8], tracing=0.8)
    chances = hs.outbreak_sizes(RANDOM, model, mapped, **options).outbreak_probability
    assert column(found["delay_map"], "outbreak_probability") == chances.values.ravel().tolist()
    assert {"delay_map", "curves", "peaks"} <= figures("kept")


def test_epidemic_applies_every_measure(cli):
    found = cli.json(
        f"epidemic {SPEC} --rate 0.3 --detection 0.4 --delay gamma:mean=2,sd=1 --tracing-delay 1 "
        "--duration 7 --ring-vaccination 0.5 --distancing 0.5,3,inf --random-vaccination 10% "
        "--start largest-hub --top 3 --runs 40 --seed 6"
    )
    measures = [
        hs.Quarantine(0.4, delay=hs.Gamma(2, 1), tracing_delay=1, duration=7),
        hs.RingVaccination(0.5),
        hs.RandomVaccination(0.1),
        hs.Distancing(0.5, 3, math.inf),
    ]
    options = {"start": hs.LargestHub(), "runs": 40, "seed": 6}
    direct = hs.epidemic_curves(RANDOM, hs.SIR(0.3, 5), measures, **options)
    assert column(found["outcomes"], "person_time") == pytest.approx(
        [0, direct.person_time.values.mean()]
    )
    risks = hs.arrival_times(RANDOM, hs.SIR(0.3, 5), measures, **options).risk.values
    assert column(found["arrival_times"], "risk") == sorted(risks, reverse=True)[1:4]


def test_sis_on_one_node_lasts_as_long_as_its_case(cli):
    Path("one.txt").write_text("a a\n")
    line = "epidemic one.txt --model sis --rate 1 --infectious-period 2 --until 2 --seed 1"
    (row,) = cli.json(line)["outcomes"]
    assert abs(row["survival"] - math.exp(-1)) < 4 * row["survival_se"]


def test_theory_gives_the_published_numbers(cli):
    found = cli.json("theory power-law:exponent=2.7,k_min=2 --transmissibility 1 --detection 0.2")
    assert found["mean_degree"] == pytest.approx(3.844, abs=5e-4)
    assert found["outbreaks"][0]["critical_detection"] == pytest.approx(0.4314, abs=5e-5)
    case = hs.PowerLaw(2.7, 2), hs.DiscreteSIR(1), hs.Quarantine(0.2)
    assert found["outbreaks"][0]["final_size"] == hs.theory.final_size(*case)
    found = cli.json("theory power-law:exponent=3.5,k_min=4 --boosted 0.1,0.5 --exposures 3")
    assert found["tricritical_boost"] == pytest.approx(0.3708, abs=5e-5)
    assert column(found["transitions"], "kind") == ["continuous", "mixed-order"]


def test_theory_of_epidemics_times_and_given_networks(cli):
    (row,) = cli.json("theory poisson:mean=10 --r0 2 --infectious-period fixed:3")["epidemic"]
    assert row["final_size"] == pytest.approx(1 - math.exp(-2 * row["final_size"]))
    assert row["outbreak_probability"] == pytest.approx(0.7968, abs=1e-4)
    (row,) = cli.json("theory poisson:mean=4,nodes=1e6 --sizes 10% --rate 0.1")["time_to_reach"]
    direct = hs.theory.mean_infection_time(hs.Poisson(4), hs.SI(0.1), n_nodes=1e6, sizes=10**5)
    assert row["mean_time"] == pytest.approx(direct)
    assert cli.json("theory star.txt --method message-passing")["threshold"] is None


@pytest.mark.parametrize("links", ["a a\n", "1 1\n2 2\n3 3\n", "1 2\n2 3\n4 5\n6 6\n"])
@pytest.mark.parametrize(
    "command",
    [
        "timing --top 1",
        "contain --transmissibility 1",
        "synergy --transmissibility 0,1 --boosted 1",
        "epidemic --rate 1 --detection 1 --top 1",
    ],
)
def test_degenerate_networks_get_an_answer_in_words(cli, links, command):
    Path("tiny.txt").write_text(links)
    printed = cli(f"{command} tiny.txt --runs 20 --seed 1")
    assert printed.out.splitlines()[0].endswith(".")
    assert "nan" not in printed.out.lower()
    assert printed.err == ""


def test_contain_and_the_report_vaccinate_the_same_people(cli):
    """A ring of heavy links, and hubs whose many links are too light to matter."""
    rows = [f"r{n},r{(n + step) % 20},20" for n in range(20) for step in (1, 2)]
    rows += [f"h{hub},{leaf},0.01" for hub in range(10) for leaf in range(60)]
    Path("w.csv").write_text("\n".join(["source,target,weight", *rows]))
    case = "w.csv --weight weight --transmissibility 0.2 --runs 200 --seed 1"
    listed = cli.json(f"contain {case} --measures targeted")["vaccination_list"]
    assert {row["node"][0] for row in listed} == {"r"}
    assert cli.json(f"report {case}")["vaccination_list"] == listed


def test_an_examples_rate_gives_no_all_clear(cli):
    found = cli.json(f"contain {SPEC} --disease example:flu --measures random --runs 100 --seed 1")
    assert (found["need"], found["assumed"]) == ("unknown", ["rate"])
    assert "No measure is needed" not in str(found["answer"])


def test_theory_bases_no_verdict_on_a_localised_threshold(cli, public_networks):
    line = f"theory {public_networks}/hep-th.graph --method message-passing --transmissibility 0.1"
    found = cli.json(line)
    assert found["threshold_is_only_a_bound"]
    (told,) = found["answer"]
    assert "only a lower bound" in told


def test_synergy_gives_the_reports_verdict(cli):
    line = "synergy erdos-renyi:nodes=100,mean_degree=30 --boosted 0.01,0.8 --runs 400 --seed 1"
    found = cli.json(line)
    assert (found["explosive"], found["explosive_boosts"]) == (True, [0.8])
    assert len(found["outbreak_sizes"]) == 2 * 21
