"""Users' diseases, timed contacts and policies against exact and independent values."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, mean_and_error

import hubspread as hs

REFERENCE = Path(__file__).parents[2] / "reference"
EXACT, POLICIES = (
    json.loads((REFERENCE / f"{name}.json").read_text())["cases"]
    for name in ("compartments", "policies")
)


def place_of(case):
    rows, nodes = case.get("links") or case["contacts"], range(case["n_nodes"])
    edges, (*times, weights) = [row[:2] for row in rows], list(zip(*rows, strict=True))[2:]
    if times:
        repeat = case.get("repeat")
        place = hs.Contacts.from_edges(edges, *times, nodes=nodes, weights=weights, repeat=repeat)
    else:
        place = hs.Network.from_edges(edges, nodes=nodes, weights=weights)
    return place.with_attributes(pd.DataFrame({"own": case.get("susceptibility", 1)}, nodes))


@pytest.mark.filterwarnings("ignore:.*cut short")
@pytest.mark.parametrize("case", EXACT, ids=lambda case: case["name"])
def test_the_master_equation(case):
    given = case["model"]
    rules = [hs.Infection(**rule) for rule in given["infections"]]
    rules += [hs.Progression(**rule) for rule in given["progressions"]]
    susceptibility = hs.PerNode("own") if "susceptibility" in case else 1
    models = [hs.Compartments(given["rate"], rules, susceptibility=susceptibility)]
    if "contacts" in case and len(rules) == 2:
        models.append(hs.SIR(given["rate"], rules[1].after))
    options = {"start": case["start"], "start_time": case.get("start_time", 0), "seed": 1}
    for model in models:
        curves = hs.epidemic_curves(
            place_of(case), model, times=case["time"], runs=10**5, **options
        )
        counts = curves.n_nodes.sel(state=list(case["mean_counts"])).values[:, 0]
        assert_agree(mean_and_error(counts), (list(case["mean_counts"].values()), 0))


def silent_cases(rate, outside=0):
    rules = [
        hs.Infection("S", "E", by={"P": 1, "I": 1, "A": 0.5}, outside=outside),
        hs.Progression("E", {"P": 0.6, "A": 0.4}, after=hs.Gamma(3, 1.5)),
        hs.Progression("P", "I", after=hs.Fixed(2)),
        hs.Progression("I", "R", after=hs.Gamma(5, 2)),
        hs.Progression("A", "R", after=hs.Gamma(7, 2.5)),
    ]
    return hs.Compartments(rate, rules, symptomatic="I")


@cache
def school(path, repeat):
    if repeat:
        return hs.read_contacts(path, unit="s", repeat=repeat)
    return hs.read_network(path, weight="count")


@pytest.mark.parametrize("case", POLICIES, ids=range(len(POLICIES)))
def test_policies_at_the_primary_school(case, public_networks):
    curves = hs.epidemic_curves(
        school(public_networks / case["file"], case.get("repeat")),
        silent_cases(case["rate"], case.get("outside", 0)),
        [getattr(hs, name)(**settings) for name, settings in case["measures"].items()],
        times=case["time"],
        start=hs.RandomNodes(2),
        runs=4000,
        seed=1,
    )
    for name in ("n_infections", "person_time"):
        assert_agree(mean_and_error(curves[name]), case[name])


def test_the_rumour_model_on_a_complete_graph():
    """A spreader who meets someone who knows the rumour stops (Maki and Thompson, 1973)."""
    n_nodes, runs = 40, 4000

    @cache
    def never_hear(ignorant, spreaders):
        if spreaders == 0 or ignorant == 0:
            return ignorant
        told = ignorant / (n_nodes - 1)
        spreads, stops = (
            never_hear(ignorant - 1, spreaders + 1),
            never_hear(ignorant, spreaders - 1),
        )
        return told * spreads + (1 - told) * stops

    rumour = hs.Compartments(1, [hs.Infection("S", "I", "I"), hs.Infection("I", "R", ["I", "R"])])
    network = hs.Network.from_edges(np.transpose(np.triu_indices(n_nodes, 1)))
    curves = hs.epidemic_curves(network, rumour, times=[1e3], runs=runs, seed=1)
    left = curves.n_nodes.sel(state="S").values
    assert abs(left.mean() - never_hear(n_nodes - 1, 1)) < 4 * left.std() / runs**0.5
