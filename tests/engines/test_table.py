"""Every combination of model, measure, network and verb runs in full, or is refused.

Transmission is all but certain, and each part, if heeded, saves dozens of nodes of its own.
"""

import functools
import itertools
import math

import pandas as pd
import pytest

import hubspread as hs
from hubspread.engines import table

pytestmark = pytest.mark.filterwarnings("ignore::hubspread.HubspreadWarning")

RATE, ILL, N, EVER = 1e6, hs.Fixed(1), 300, math.inf
MODELS = [
    hs.SI(RATE),
    hs.DiscreteSIR(1),
    hs.DiscreteSIR([1]),
    hs.Synergy(1, 1),
    hs.SIR(RATE, ILL),
    hs.SEIR(RATE, hs.Fixed(1e-8), ILL),
    hs.SIS(RATE, ILL),
    hs.Compartments(
        RATE,
        [
            hs.Infection("S", {"Mild": 0.5, "Severe": 0.5}, by=["Mild", "Severe"]),
            hs.Progression("Mild", "R", ILL),
            hs.Progression("Severe", "R", ILL),
        ],
        symptomatic=["Mild", "Severe"],
    ),
]
PROMPT, NO_HOLD = hs.Quarantine(1), hs.Quarantine(1, duration=0)
#: The first of each pair must save more than the second.
MEASURES = [
    ([hs.Vaccination(range(110, N, 10))], []),
    ([hs.RandomVaccination(0.1)], []),
    ([hs.AcquaintanceVaccination(0.1)], []),
    ([hs.TargetedVaccination(0.1, by="degree")], []),
    ([PROMPT], []),
    ([PROMPT], [hs.Quarantine(1, delay=0.9)]),
    ([NO_HOLD, hs.RingVaccination(1)], [NO_HOLD]),
    ([hs.Distancing(0, 10 / RATE, math.inf)], []),
]
SYMPTOMS, SCREENING = hs.SymptomTesting(1, delay=2 / RATE), hs.Screening(9, begin=10 / RATE)
TESTS = [
    ([SYMPTOMS, hs.Isolation(EVER)], [SYMPTOMS, hs.Isolation(EVER, leak=0.5)]),
    ([SCREENING, hs.Tracing(1, EVER)], [SCREENING, hs.Tracing(1, EVER, delay=0.4)]),
    (
        [SCREENING, hs.GroupClosure("part", EVER)],
        [SCREENING, hs.GroupClosure("part", EVER, cases=N)],
    ),
]
#: These name people of the built networks, or fix a coverage that a search would vary.
DOSES = [
    ([hs.RandomVaccination(0.1, among={"part": "chain"})], [hs.Vaccination([99])]),
    ([hs.TargetedVaccination(0.01, by="earliness")], [hs.TargetedVaccination(0.01, by="degree")]),
    ([hs.AcquaintanceVaccination(0.1, count="draws")], []),
    ([hs.Vaccination([299, 150], per_day=RATE)], [hs.Vaccination([299, 150], per_day=1)]),
    ([hs.Vaccination([150], begin=1 / RATE)], [hs.Vaccination([150], efficacy=0.5)]),
]
PEOPLE = pd.DataFrame(
    {"part": ["pairs"] * 100 + ["chain"] * 200, "earliness": [0] * 100 + [*range(200, 0, -1)]}
).rename_axis("node")


@functools.cache
def built(weighted, directed, blocked_by=None, timed=False):
    """Fifty index cases with one contact each, and one at the head of a chain of 200."""
    pairs = [(i + 50, i) if blocked_by == "direction" else (i, i + 50) for i in range(50)]
    weights = [0 if blocked_by == "weights" else 2] * 50 + [1] * 199
    links = pairs + list(itertools.pairwise(range(100, N)))
    options = {"weights": weights if weighted else None, "directed": directed}
    network = hs.Network.from_edges(links, **options)
    if timed:
        ends = [0 if blocked_by == "times" else 9] * 50 + [9] * 199
        network = hs.Contacts.from_edges(links, [-1] * 249, ends, **options)
    return network.with_attributes(PEOPLE), [*range(50), 100]


def rings(pairing):
    return hs.ConfigurationModel(hs.EmpiricalDegrees([2] * N), N, pairing=pairing), None


KINDS = {
    "plain": built(False, False),
    "weights": built(True, False),
    "direction": built(False, True),
    "weights and direction": built(True, True),
    "times with weights and direction": built(True, True, timed=True),
    "random": rings("erased"),
    "lazy": rings("lazy"),
}


def end_of(model):
    return 0.5 if isinstance(model, hs.SIS) else None


def epidemic_curves(network, model, measures, **options):
    times = [N if isinstance(model, hs.DiscreteSIR | hs.Synergy) else 0.5]
    return hs.epidemic_curves(network, model, measures, times=times, **options).n_infections.mean()


def node_risks(network, model, measures, *, runs, **options):
    return hs.node_risks(
        network, model, measures, until=end_of(model), runs=1, **options
    ).risk.sum()


def compare_plans(network, model, measures, **options):
    result = hs.compare_plans(network, model, {"Plan": measures}, until=end_of(model), **options)
    return result.average.sel(outcome="infections")


def simulate(network, model, measures, *, runs, seed, **options):
    until = end_of(model)
    made = (hs.simulate(network, model, measures, until=until, seed=s, **options) for s in range(4))
    return sum(outbreak.n_infected for outbreak in made) / 4


def infection_times(network, model, measures, **options):
    times = [N if isinstance(model, hs.DiscreteSIR | hs.Synergy) else 0.5]
    return hs.infection_times(network, model, measures, times=times, **options).infected_at.mean()


def compare_measures(network, model, measures, **options):
    effort = getattr(measures[0], "coverage", 1) if measures else 0
    levers = measures or [hs.RandomVaccination]
    return hs.compare_measures(network, model, [effort], measures=levers, **options).infected * N


def required_effort(network, model, measures, **options):
    """The size at the least effort that prevents a major outbreak, or at none."""
    levers, risk = measures or [hs.RandomVaccination], 0.2 if measures else 1
    found = hs.required_effort(network, model, measures=levers, risk=risk, major=0.4, **options)
    return found.infected.fillna(1) * N


VERBS = {
    "outbreak_sizes": lambda *job, **o: hs.outbreak_sizes(*job, **o).infected * N,
    "arrival_times": lambda *job, **o: hs.arrival_times(*job, **o).risk.sum(),
    **{v.__name__: v for v in (epidemic_curves, node_risks, compare_plans)},
    **{v.__name__: v for v in (simulate, infection_times, compare_measures, required_effort)},
}


def infected(verb, place, model, measures):
    """The mean number infected, or None if the question is refused."""
    try:
        size = VERBS[verb](place[0], model, measures, start=place[1], runs=10, seed=1)
    except hs.InputError:
        return None
    return size if isinstance(size, float) else size.item()


#: node_risks starts from every node in turn, which is slow, so it meets each part only alone.
QUESTIONS = [
    x for x in itertools.product(KINDS, VERBS) if x[1] != "node_risks" or "and" not in x[0].split()
]


@pytest.mark.parametrize(("kind", "verb"), QUESTIONS)
def test_each_part_has_its_effect_or_the_question_is_refused(verb, kind):
    place, answered = KINDS[kind], 0
    pairs = [
        ([], None),
        *MEASURES,
        *TESTS,
        *(DOSES if place[1] and verb != "required_effort" else []),
    ]
    for model, (stronger, weaker) in itertools.product(MODELS, pairs):
        size, case = infected(verb, place, model, stronger), f"{model} under {stronger}"
        if size is None:
            continue
        answered += 1
        if weaker is None:
            assert size == pytest.approx(N) if place[1] else size > 50, case
        elif (without := infected(verb, place, model, weaker)) is not None:
            assert size < without - 20, case
        if verb == "required_effort" and stronger:
            continue  # less effort makes up for the links that are blocked
        for part in {"weights", "direction", "times"} & set(kind.split()):
            blocked = built("weights" in kind, "direction" in kind, part, "times" in kind)
            assert infected(verb, blocked, model, stronger) < size - 20, f"{case}: {part}"
    assert answered or (kind == "lazy" and verb not in ("outbreak_sizes", "infection_times"))


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_longest_delay_heeds_each_part_or_refuses(model):
    def delay(place, *measures):
        options = {"start": place[1], "major": 0.9, "runs": 5, "seed": 1}
        return hs.longest_delay(place[0], model, [PROMPT, *measures], **options).delay

    if not isinstance(model, hs.SIR | hs.SEIR | hs.Compartments):
        with pytest.raises(hs.InputError, match="does not take"):
            delay(KINDS["plain"])
        return
    assert delay(KINDS["weights and direction"]) < 1
    for part in "weights", "direction":
        assert delay(built(True, True, part)) == math.inf
    for measures, _ in *MEASURES[:4], MEASURES[-1]:
        assert delay(KINDS["plain"], *measures) == math.inf
    with pytest.raises(hs.InputError, match="needs a built network"):
        delay(KINDS["lazy"])


def test_what_no_engine_handles_does_not_fall_through(monkeypatch):
    others = [engine for engine in table.ENGINES if not isinstance(engine, table.Events)]
    monkeypatch.setattr(table, "ENGINES", others)
    with pytest.raises(hs.InputError, match="SIR and Quarantine cannot be simulated"):
        hs.outbreak_sizes(KINDS["plain"][0], hs.SIR(1, 1), PROMPT)
