"""Seeded random diseases, plans and contacts among eight people."""

import itertools
import math
from dataclasses import replace

import pandas as pd
from layered import layered_contacts, layered_network

import hubspread as hs

N, UNTIL = 8, 6
PEOPLE = [{"ward": "ab"[node % 2], "age": 1 + node % 3} for node in range(N)]
START = {"B": [0], "A": [5], "C": [2]}
WEEKDAYS = {"work": [0, 1, 3]}


def random_period(rng):
    by_ward = hs.PerNode("ward", {"a": hs.Fixed(0.83), "b": 2})
    periods = hs.Gamma(1.5, 0.7), hs.Fixed(1.37), hs.PerNode("age"), hs.Gamma(hs.PerNode("age"), 1)
    return rng.choice([rng.uniform(0.5, 3), by_ward, *periods])


def random_goals(rng, states):
    first, second = rng.sample(states, 2)
    shares = hs.PerNode("ward", {"a": 0.1, "b": 0.8}), hs.PerNode("ward", {"a": 0.9, "b": 0.2})
    return rng.choice([first, {first: 0.3, second: 0.7}, {first: shares[0], second: shares[1]}])


def random_disease(rng):
    """A chain that reaches every state, and further rules between any states."""
    states = ["S", "A", "B", "C", "D", "F"][: rng.randint(4, 6)]
    by = {"B": 1, rng.choice(states[1:3]): 0.5}
    rules = [hs.Infection("S", "A", by, outside=rng.choice([0, 0, 0.05]))]
    for state, goal in itertools.pairwise(states[1:]):
        rules.append(hs.Progression(state, goal, random_period(rng)))
    for _ in range(rng.randint(0, 2)):
        rules.append(
            hs.Progression(rng.choice(states), random_goals(rng, states), rng.uniform(2, 6))
        )
    for _ in range(rng.randint(0, 2)):
        by = {rng.choice(states[1:]): rng.uniform(0.2, 1)}
        rules.append(hs.Infection(rng.choice(states), random_goals(rng, states[1:]), by))
    return hs.Compartments(
        rng.uniform(0.4, 1),
        rules,
        symptomatic=rng.sample(states[1:], 2),
        susceptibility=rng.choice([1, 0.7, hs.PerNode("ward", {"a": 0.4, "b": 1.3})]),
        infectiousness=rng.choice([1, 1.2, hs.PerNode("age", {1: 1.5, 2: 0, 3: 1})]),
    )


def random_plan(rng, timed):
    """Of measures that act from the start, on everybody, with perfect specificity."""
    lookback = {"lookback": 1.3, "min_weight": 0.35} if timed else {"min_weight": 1}
    finding = [hs.SymptomTesting(0.7, delay=rng.choice([0, 0.41]))]
    finding += [hs.Screening(1.25, coverage=0.6, sensitivity=0.8, begin=0.125)]
    responses = [
        hs.Isolation(1.25, leak=rng.choice([0, 0.3])),
        hs.Tracing(
            0.6, 1.1, delay=0.23, leak=rng.choice([0, 0.5]), depth=rng.randint(1, 2), **lookback
        ),
        hs.GroupClosure("ward", 0.9, cases=rng.randint(1, 2)),
    ]
    others = [
        hs.Distancing(rng.choice([0, 0.4]), 0.77, 2.31),
        rng.choice(
            [
                hs.RandomVaccination(0.75, efficacy=0.7, among={"ward": "b"}),
                hs.TargetedVaccination(0.5, by="age", begin=0.31, per_day=1.7),
            ]
        ),
    ]
    testing = rng.sample(finding, rng.randint(1, 2)) + rng.sample(responses, rng.randint(1, 3))
    return testing * (rng.random() < 0.8) + rng.sample(others, rng.randint(0, 2))


def realistic_plan(rng, timed):
    """With limits, imperfect tests, layers, and measures that begin late or apply to some."""

    def scoped(measure):
        begin = rng.choice(
            [0, 0, 0.6, hs.AfterCases(rng.randint(1, 3), delay=rng.choice([0, 0.3]))]
        )
        among = rng.choice([None, None, {"ward": "b"}, {"age": [1, 2]}])
        return replace(measure, begin=begin, end=rng.choice([math.inf, 3.5]), among=among)

    def delay():
        return rng.choice([0, 0, 0.5, hs.Gamma(0.5, 0.3)])

    def leak():
        return rng.choice([0, 0.05, {"home": 1}, {"home": 0.5, "work": 0.02, "outside": 1}])

    def accuracy():
        return {"sensitivity": 0.8, "specificity": rng.choice([1, 0.85]), "delay": delay()}

    def screening():
        sample = rng.choice(["same", "fresh", "in turn"])
        return hs.Screening(rng.choice([0.5, 1.25]), coverage=0.6, sample=sample, **accuracy())

    def tracing():
        reach = rng.choice([{}, {"min_weight": 0.35 if timed else 1}, {"depth": 2}])
        reach |= {"lookback": 1.3} if timed else {}
        coverage = rng.choice([0.7, {"home": 0.9}, {"home": 0.3, "work": 0.8}])
        return hs.Tracing(coverage, rng.choice([1, 3]), delay=delay(), leak=leak(), **reach)

    optional = [
        screening(),
        tracing(),
        hs.SymptomTesting(0.5, delay=delay()),
        hs.Isolation(1.25, leak=leak()),
        hs.Isolation(0.5),
        hs.GroupClosure("ward", 0.9, cases=rng.randint(1, 2), leak=leak()),
        hs.ContactTesting(rng.choice([0.25, 1]), release=True, **accuracy()),
        hs.ContactTesting(delay(), release=rng.random() < 0.5, sensitivity=0.7),
        hs.Capacity(tests=rng.randint(1, 3), tracing=rng.choice([1, math.inf])),
        hs.Capacity(tests=4, tracing=2),
        hs.RingVaccination(0.8, efficacy=rng.choice([1, 0.9]), doses=rng.choice([None, 1])),
        hs.Distancing(rng.choice([0.05, 1.6, {"work": 0}, {"home": 1.5, "outside": 0.2}])),
        hs.Distancing(0.5),
        hs.RandomVaccination(doses=3, efficacy=0.95, per_day=1.3),
        hs.TargetedVaccination(0.5, by="age", per_day=0.7),
    ]
    finder = rng.choice([hs.SymptomTesting(0.8, delay=delay()), screening()])
    return [finder, tracing(), *map(scoped, rng.sample(optional, 8))]


def random_contacts(rng, kind, layers=("",)):
    """Rows of two nodes, a begin, an end, a weight and a layer."""
    pairs = [(node, (node + 1) % N) for node in range(N)] + [(0, 3), (0, 4), (2, 6)]
    if kind == "fixed":
        shares = [rng.sample(layers, rng.randint(1, len(layers))) for _ in pairs]
        own = [(pair, layer) for pair, some in zip(pairs, shares, strict=True) for layer in some]
        return [(*pair, 0, math.inf, rng.choice([0.5, 1, 2]), layer) for pair, layer in own]
    span, rows = (2, []) if kind == "repeated" else (5, [])
    for pair in pairs * span:
        if rng.random() < 0.4:
            begin = end = rng.randrange(2 * span) / 2
        else:
            begin, end = sorted(rng.uniform(0, span) for _ in "be")
        rows.append((*pair, begin, end, rng.choice([0.5, 1, 2]), rng.choice(layers)))
    return rows


def network_of(rows, directed=False, repeat=None, weekdays=None, people=PEOPLE):
    edges = [row[:2] for row in rows]
    begins, ends, weights, layers = list(zip(*rows, strict=True))[2:]
    shared = {"nodes": range(N), "weights": weights, "directed": directed}
    if ends[0] < math.inf:
        network = hs.Contacts.from_edges(edges, begins, ends, repeat=repeat, **shared)
        network = layered_contacts(network, layers) if any(layers) else network
    elif any(layers):
        network = layered_network(N, [row[:2] + row[4:] for row in rows], weekdays, directed)
    else:
        network = hs.Network.from_edges(edges, **shared)
    return network.with_attributes(pd.DataFrame(people))
