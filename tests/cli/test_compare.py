import json
import math
import re
from pathlib import Path

import pytest

import hubspread as hs
from hubspread.models.plans import single_plans

PLANS = """
Nothing = []
"The hub" = [{ type = "Vaccination", nodes = [0] }]
"The hub and two more" = [{ type = "Vaccination", nodes = [0, 2, 3] }]
"""
STAR = "compare star.txt --plans plans.toml --start 1 --runs 50 --seed 1"
CERTAIN = "--rate 1000 --infectious-period fixed:1"


@pytest.fixture(autouse=True)
def plans(cli):
    Path("plans.toml").write_text(PLANS)


def column(answer, outcome, name):
    return [row[name] for row in answer["plans"] if row["outcome"] == outcome]


def test_the_exact_differences_and_the_verdicts(cli):
    answer = cli.json(f"{STAR} {CERTAIN}")
    assert column(answer, "infections", "difference") == [0, -49, -49]
    assert column(answer, "outbreak_probability", "difference") == [0, -1, -1]
    assert column(answer, "doses", "average") == [0, 1, 3]
    assert answer["unbeaten"] == ["Nothing", "The hub"]
    assert 'cannot tell which of "The hub" and "The hub and two more"' in answer["answer"][-1]


def test_prices_decide_what_is_beaten(cli):
    assert "Nothing" not in cli.json(f"{STAR} {CERTAIN} --prices tests=5")["unbeaten"]
    rows = cli(f"{STAR} {CERTAIN} --prices doses=20 -q").out.partition("Averages")[2].splitlines()
    assert [row.split()[-1] for row in rows[1:5]] == ["Cost", "0", "20", "60"]


def test_it_saves_what_the_library_returns(cli):
    cli(f"{STAR} --rate 0.3 --until 4 --save out")
    network, plans = hs.read_network("star.txt"), hs.read_plans("plans.toml")
    own = hs.compare_plans(network, hs.SIR(0.3, 5), plans, until=4, start=[1], runs=50, seed=1)
    assert hs.load("out/plans.nc").by_run.equals(own.by_run)
    assert Path("out/plans.png").exists()
    assert "over 4 days" in str(json.loads(Path("out/answer.json").read_text())["notes"])


def test_a_list_is_answered_value_by_value(cli):
    answer = cli.json(f"{STAR} --rate 0,1000 --infectious-period fixed:1")
    assert column(answer, "infections", "average") == [1, 1, 1, 50, 1, 1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare star.txt --r0 2", "Give the plans"),
        (STAR, "Say how contagious"),
        (f"{STAR} --rate 1 --prices masks=1", "doses"),
        (f"{STAR} --rate 1 --prices doses=-1", "The price of doses"),
        (f"{STAR} --rate 1 --prices ,", "--prices is empty"),
        (f"{STAR} --disease example:waning", "until"),
        (f"{STAR} --fit out --r0 2", "--fit gives the disease"),
        (f"{STAR} --fit plans.toml", "plans.toml"),
        (f"{STAR} --fit .", "holds no fit"),
        (f"{STAR} --rate 1 --budget masks=1", "'masks=1' does not belong"),
        (
            f"{STAR} --rate 1 --budget tests=1",
            "--budget names 'tests', an outcome that no plan has",
        ),
        (f"{STAR} --rate 1 --minimise deaths", "--minimise names 'deaths'"),
        (f"{STAR} --rate 1 --budget doses=-1", "The budget for doses"),
        (f"{STAR} --rate 1 --count H", "'H'"),
        (f"{STAR} --rate 1 --by age", "'age'"),
    ],
)
def test_bad_questions(cli, line, message):
    assert message in " ".join(cli(line, 2).err.split())


def test_a_cost_without_a_price_is_pointed_out(cli):
    assert "no price for doses;" in cli(f"{STAR} {CERTAIN} --prices tests=5").out
    assert "no price" not in cli(f"{STAR} {CERTAIN} --prices doses=5").out


def test_each_combination_of_a_plans_lists_is_a_plan(cli):
    Path("plans.toml").write_text(
        'Nothing = []\nSome = [{ type = "TargetedVaccination", doses = [1, 2], efficacy = [0, 1] }]'
    )
    answer = cli.json(f"{STAR} {CERTAIN}")
    names = [f"Some (efficacy={e}, doses={doses})" for e in (0, 1) for doses in (1, 2)]
    assert column(answer, "doses", "plan") == ["Nothing", *names]
    assert column(answer, "doses", "average") == [0, 1, 2, 1, 2]
    assert column(answer, "infections", "average") == [50, 50, 50, 1, 1]


def test_long_names_stay_apart(cli):
    name = "A very long name, which leaves no room for any of the values that follow"
    Path("plans.toml").write_text(f'"{name}" = [{{type = "RandomVaccination", doses = [1, 2]}}]')
    table = cli(f"{STAR} {CERTAIN}").out.partition("Averages")[2].splitlines()
    assert "(doses=1)" in table[2]
    assert "(doses=2)" in table[3]


def test_the_best_plan_for_a_budget(cli):
    answer = cli.json(f"{STAR} {CERTAIN} --budget doses=2 --save out")
    assert (answer["best"], answer["tied"], answer["budget"]) == ("The hub", [], {"doses": 2})
    assert 'within the budget is "The hub"' in answer["answer"][0]
    assert hs.load("out/plans.nc").best == "The hub"
    assert Path("out/choice.png").exists()
    assert cli.json(f"{STAR} {CERTAIN} --budget doses=3")["tied"] == ["The hub and two more"]
    assert cli.json(f"{STAR} {CERTAIN} --budget doses=0")["best"] == "Nothing"
    cheapest = "--minimise doses --budget outbreak_probability=5%"
    assert cli.json(f"{STAR} {CERTAIN} {cheapest}")["best"] == "The hub"


def test_a_limit_inside_the_interval_is_pointed_out(cli):
    """No outbreak in 50 runs leaves room for a chance of 1%."""
    answer = cli.json(f"{STAR} {CERTAIN} --budget outbreak_probability=1%,doses=1")
    assert (answer["best"], answer["unclear_limits"]) == ("The hub", ["outbreak_probability"])


def test_a_limit_on_an_outcome_that_only_a_loser_has(cli):
    tests = (
        '[{type = "Screening", every = 1, specificity = 0.5}, {type = "Isolation", duration = 1}]'
    )
    Path("plans.toml").write_text(f"{PLANS}Test = {tests}")
    answer = cli.json(f"{STAR} {CERTAIN} --budget false_findings=1,doses=1")
    assert (answer["best"], column(answer, "false_findings", "average")) == ("The hub", [0])


def test_it_says_when_no_plan_fits(cli):
    printed = cli(f"{STAR} {CERTAIN} --budget infections=0.5 --json")
    assert json.loads(printed.out)["best"] is None
    assert "No plan is within the budget" in json.loads(printed.out)["answer"][0]


EVERYTHING = """
"Nothing" = []
[["All"]]
type = "SymptomTesting"
detection = 0.7
delay = { type = "Gamma", mean = 1.5, sd = 1 }
[["All"]]
type = "Screening"
every = 3
coverage = 0.5
sample = "in turn"
sensitivity = 0.8
specificity = 0.98
delay = 1
begin = 2
end = 30
among = { class = ["A", "B"] }
[["All"]]
type = "ContactTesting"
after = 2
sensitivity = 0.9
specificity = 0.99
delay = { type = "Exponential", mean = 0.5 }
release = true
[["All"]]
type = "Capacity"
tests = 8
tracing = 1
[["All"]]
type = "Isolation"
duration = inf
leak = { outside = 1 }
[["All"]]
type = "Tracing"
coverage = 0.6
duration = 5
delay = 1
depth = 2
min_weight = 2
leak = 0.1
[["All"]]
type = "GroupClosure"
group = "class"
duration = 4
cases = 2
[["All"]]
type = "Distancing"
factor = 0.5
begin = { type = "AfterCases", n = 3, delay = 1 }
end = 14
[["All"]]
type = "RandomVaccination"
doses = 10
per_day = 2
efficacy = 0.7
begin = 1
[["All"]]
type = "RingVaccination"
coverage = 0.5
doses = 4
"""
EVERYTHING_IN_PYTHON = [
    hs.SymptomTesting(0.7, delay=hs.Gamma(1.5, 1)),
    hs.Screening(
        3,
        coverage=0.5,
        sample="in turn",
        sensitivity=0.8,
        specificity=0.98,
        delay=1,
        begin=2,
        end=30,
        among={"class": ["A", "B"]},
    ),
    hs.ContactTesting(
        2, sensitivity=0.9, specificity=0.99, delay=hs.Exponential(0.5), release=True
    ),
    hs.Capacity(tests=8, tracing=1),
    hs.Isolation(math.inf, leak={"outside": 1}),
    hs.Tracing(0.6, 5, delay=1, depth=2, min_weight=2, leak=0.1),
    hs.GroupClosure("class", 4, cases=2),
    hs.Distancing(0.5, hs.AfterCases(3, delay=1), 14),
    hs.RandomVaccination(doses=10, per_day=2, efficacy=0.7, begin=1),
    hs.RingVaccination(0.5, doses=4),
]


def test_every_measure_can_be_written_counted_and_split_by_group(cli):
    links = [f"{n},{(n + step) % 60},{step}\n" for n in range(60) for step in (1, 2, 3)]
    Path("ring.csv").write_text("source,target,weight\n" + "".join(links))
    Path("people.csv").write_text(
        "id,class\n" + "".join(f"{n},{'ABC'[n % 3]}\n" for n in range(60))
    )
    Path("plans.toml").write_text(EVERYTHING)
    answer = cli.json(
        "compare ring.csv --weight weight --nodes people.csv --plans plans.toml --rate 0.1 "
        "--until 40 --count R --by class --runs 40 --seed 1 --save out"
    )
    network = hs.read_network("ring.csv", weight="weight", nodes="people.csv")
    plans, options = {"Nothing": [], "All": EVERYTHING_IN_PYTHON}, {"count": "R", "by": "class"}
    own = hs.compare_plans(network, hs.SIR(0.1, 5), plans, until=40, runs=40, seed=1, **options)
    assert hs.read_plans("plans.toml") == plans
    assert hs.load("out/plans.nc").equals(own)
    for outcome in "R", "infections", "person_time":
        rows = [
            x for x in answer["plans_by_group"] if (x["plan"], x["outcome"]) == ("All", outcome)
        ]
        assert [row["group"] for row in rows] == ["A", "B", "C"]
        assert sum(x["average"] for x in rows) == pytest.approx(
            column(answer, outcome, "average")[1]
        )


def test_any_number_in_a_plan_may_be_a_list(cli):
    numbers = list(re.finditer(r"(?<== )(\d[\d.]*|inf)", EVERYTHING))
    assert len(numbers) > 35
    for number in numbers:
        other = {"inf": 9, "1": 0.5 if "outside" in EVERYTHING[number.start() - 10 :][:9] else 2}
        other = other.get(number[0]) or (0.25 if "." in number[0] else int(number[0]) + 1)
        before, after = EVERYTHING[: number.start()], EVERYTHING[number.end() :]
        plans = []
        for value in number[0], other, f"[{number[0]}, {other}]":
            Path("plans.toml").write_text(f"{before}{value}{after}")
            plans.append(hs.read_plans("plans.toml"))
        singles = single_plans(hs.SIR(1, 1), plans[2])
        assert list(singles.values()) == [[], plans[0]["All"], plans[1]["All"]], before[-30:]


def test_dates_may_be_written_as_toml_dates(cli):
    Path("plans.toml").write_text(
        'Shut = [{ type = "Distancing", factor = 0, begin = [2024-03-18, "2024-03-20"] }]'
    )
    assert list(single_plans(hs.SIR(1, 1), hs.read_plans("plans.toml"))) == [
        "Shut (begin=2024-03-18)",
        "Shut (begin=2024-03-20)",
    ]
