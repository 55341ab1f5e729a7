"""What must leave the distribution of results as it is, on seeded random outbreaks."""

import math
import random
from dataclasses import dataclass, fields, replace

import pytest
from agreement import assert_agree, mean_and_error
from random_outbreaks import (
    PEOPLE,
    START,
    UNTIL,
    N,
    network_of,
    random_contacts,
    random_disease,
    random_plan,
    realistic_plan,
)

import hubspread as hs
from hubspread.models.parameters import FrozenMapping, Parameters

pytestmark = pytest.mark.filterwarnings("ignore:.*cut short")

TIMES = {"after", "begin", "delay", "duration", "end", "every", "lookback", "mean", "sd", "value"}
RATES = {"rate", "outside", "per_day"}


@dataclass(frozen=True)
class Question:
    disease: hs.Compartments
    plan: list
    rows: list
    repeat: float | None
    people: list
    start: dict
    until: float = UNTIL

    @property
    def is_timed(self):
        return self.rows[0][3] < math.inf

    def answer(self, seed):
        network = network_of(self.rows, repeat=self.repeat, people=self.people)
        options = {"times": [self.until / 2, self.until], "start": self.start, "runs": 10_000}
        curves = hs.epidemic_curves(network, self.disease, self.plan, seed=seed, **options)
        curves["extinction_time"] = curves.extinction_time.clip(max=self.until)  # from infinity
        for name in "person_time", "person_time_well", "peak_time", "extinction_time":
            curves[name] = curves[name] / self.until
        return curves


def reordered(question, rng):
    return replace(question, plan=rng.sample(question.plan, len(question.plan)))


def shifted(question, rng):
    shift = rng.choice([-300.25, 45_000.1, 1.7e9]) if not question.repeat else 0
    rows = [(a, b, begin + shift, end + shift, *rest) for a, b, begin, end, *rest in question.rows]
    return replace(question, rows=rows)


def in_unit(value, scale, name=""):
    """The same disease or measure, with all times multiplied by the scale."""
    if isinstance(value, hs.PerNode) and name in TIMES:
        values = value.values or {age: age for age in (1, 2, 3)}
        return replace(value, values={x: in_unit(values[x], scale, name) for x in values})
    if isinstance(value, Parameters) and not isinstance(value, hs.PerNode):
        names = [field.name for field in fields(value)]
        return replace(value, **{x: in_unit(getattr(value, x), scale, x) for x in names})
    if isinstance(value, tuple | list):
        return [in_unit(item, scale, name) for item in value]
    if isinstance(value, FrozenMapping | str | None) or name not in TIMES | RATES:
        return value
    return value * scale if name in TIMES else value / scale


def in_another_unit(question, rng):
    scale = rng.choice([0.1, 24, 1 / 7, math.pi, 86_400, 1 / 365.25])
    rows = [
        (a, b, begin * scale, end * scale, weight * (scale if begin == end else 1), layer)
        for a, b, begin, end, weight, layer in question.rows
    ]
    plan = [
        replace(x, min_weight=x.min_weight * scale)
        if isinstance(x, hs.Tracing) and question.is_timed
        else x
        for x in in_unit(question.plan, scale)
    ]
    disease, repeat = in_unit(question.disease, scale), question.repeat and question.repeat * scale
    return replace(
        question, disease=disease, plan=plan, rows=rows, repeat=repeat, until=UNTIL * scale
    )


def relabelled(question, rng):
    new = rng.sample(range(N), N)
    return replace(
        question,
        rows=[(new[b], new[a], *rest) for a, b, *rest in question.rows],
        people=[question.people[new.index(node)] for node in range(N)],
        start={state: [new[node] for node in nodes] for state, nodes in question.start.items()},
    )


def with_idle_measures(question, rng):
    idle = [
        hs.Distancing(0.1, UNTIL + 1),
        hs.Distancing(3, UNTIL + 1, among={"ward": "a"}),
        hs.RandomVaccination(0.5, efficacy=0.5, begin=UNTIL + 1),
        hs.SymptomTesting(0),
        hs.Screening(1, begin=UNTIL + 1),
        hs.Isolation(0),
        hs.Isolation(5, begin=hs.AfterCases(10**6)),
    ]
    return replace(question, plan=[*rng.sample(idle, len(idle)), *question.plan])


def a_moment_later(question, rng):
    """Screening is left alone, since all its rounds would move off the other events' moments."""
    moves = [x.begin == 0 and not isinstance(x, hs.Screening) for x in question.plan]
    plan = [
        replace(x, begin=1e-9) if move else x for x, move in zip(question.plan, moves, strict=True)
    ]
    return replace(question, plan=plan)


def random_question(rng, kind, change):
    timed, layers = kind != "fixed", rng.choice([("",), ("home", "work")])
    plan = (realistic_plan if len(layers) > 1 else random_plan)(rng, timed)
    rows, start, disease = random_contacts(rng, kind, layers), START, random_disease(rng)
    # The index cases, whom a vaccination before the outbreak spares, are all of age 1 or 3.
    plan.append(hs.RandomVaccination(0.5, among={"age": 2}))
    if change is in_another_unit:  # capacity renews with each unit of time
        plan = [measure for measure in plan if not isinstance(measure, hs.Capacity)]
    if change is a_moment_later:  # nothing may happen at the very start
        rows = [row for row in rows if row[3] > 0]
        late = [replace(x, begin=0.125) if isinstance(x, hs.Screening) else x for x in plan]
        plan, start = late, {"A": [0, 5], disease._states[-1]: [3]}
        disease = replace(disease, symptomatic=disease._states[2:-1])
        plan = [x for x in plan if getattr(x, "per_day", math.inf) == math.inf or x.begin]
    if change is shifted and kind == "once":  # where contacts go on at time 0, runs begin then
        rows.append((0, 1, 0, 0.1, 1, layers[0]))
    return Question(disease, plan, rows, 2 if kind == "repeated" else None, PEOPLE, start)


CHANGES = [reordered, in_another_unit, relabelled, with_idle_measures, a_moment_later]
CASES = [(change, kind) for change in CHANGES for kind in ("fixed", "once", "repeated")]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("change", "kind"), [*CASES, (shifted, "once")])
def test_the_distribution_of_results_stays(change, kind, seed):
    rng = random.Random(f"{change.__name__} {kind} {seed}")
    question = random_question(rng, kind, change)
    before, after = question.answer(1), change(question, rng).answer(2)
    assert before.n_infections.mean() > 2
    after = after.sel(state=before.state)
    for name in before.data_vars:
        assert_agree(mean_and_error(before[name]), mean_and_error(after[name]))
