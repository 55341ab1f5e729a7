"""Every interval of the report holds the truth about 95 times in 100, chosen leaders included.

The least efforts and longest delays of the searches are also held to exact values, in
tests/results/test_intervals.py. For a sharper check, set HUBSPREAD_REPORTS=100; pytest -s prints
each coverage.
"""

import math
import os
from collections import defaultdict
from functools import cache

import numpy as np
import pandas as pd
import pytest

import hubspread as hs
from hubspread.findings.disease import Disease
from hubspread.findings.estimates import Estimate, chance_in, mean_in, mean_of
from hubspread.findings.outlook import find_outlook
from hubspread.findings.people import find_exposure
from hubspread.findings.reinforcement import find_reinforcement
from hubspread.findings.stopping import find_decision
from hubspread.findings.study import Job
from hubspread.findings.survey import Survey

NETWORK = hs.ErdosRenyi(60, 4).sample(1).with_attributes(pd.DataFrame({"room": list("abc") * 20}))
MODEL = hs.SEIR(0.25, 2, 3)
REPORTS, RUNS, MANY = int(os.environ.get("HUBSPREAD_REPORTS", 6)), 100, 10_000
SEEDS = range(0, 2 * REPORTS, 2)  # a report also uses the seed after its own
EXACT = {"runs": MANY, "seed": 999}


def survey(seed, runs=RUNS, model=MODEL):
    job = Job(seed, runs, workers=1)
    return Survey(source=NETWORK, job=job, disease=Disease(own=model), risk=0.2)


def assert_covers(pairs):
    """For each kind, pairs of an estimate and the truth, in one list for each report.

    The intervals of one report miss together, so the reports are the independent samples.
    """
    kinds = defaultdict(list)
    for report in pairs:
        for kind, own in report.items():
            misses = [x.low - 1e-9 > truth or truth > x.high + 1e-9 for x, truth in own]
            kinds[kind] += [np.mean(misses)] if misses else []
    for kind, rates in kinds.items():
        assert len(rates) > len(SEEDS) / 2, kind
        print(f"{kind}: {1 - np.mean(rates):.1%} of the intervals cover")
        error = min(math.sqrt(0.05 * 0.95), max(np.std(rates), 0.05)) / math.sqrt(len(rates))
        assert np.mean(rates) <= 0.05 + 3 * error, kind


def test_the_outlook():
    def estimates(found):
        times = found.growth.times
        return {
            "chance": [found.chance],
            "size": [found.outbreaks.size],
            "mean times": [mean_of(times.sel(n_infected=size)) for size in (6, 15)],
            "fastest": [mean_of(found.growth.fastest.result["time_to_reach"].sel(n_infected=5))],
        }

    truths = estimates(find_outlook(survey(999, MANY)))
    assert_covers(
        {
            kind: [(x, t.value) for x, t in zip(own, truths[kind], strict=True)]
            for kind, own in found
        }
        for found in (estimates(find_outlook(survey(seed))).items() for seed in SEEDS)
    )


@pytest.mark.parametrize("model", [MODEL, MODEL.as_compartments()], ids=["at once", "in turn"])
def test_the_people_and_groups(model):
    truth = hs.node_risks(NETWORK, MODEL, **EXACT).to_dataframe().reset_index(drop=True)
    means = truth.groupby(np.arange(60) % 3).mean()

    def pairs(found):
        return {
            "risks": [(found.risks.estimates[x], truth["risk"][x]) for x in found.risks.top],
            "starters": [
                (found.starters.estimates[x], truth["outbreak_size"][x]) for x in found.starters.top
            ],
            **{
                f"groups' {name}": [
                    (Estimate.of(row, name), means[name][x]) for x, row in found.by_group.iterrows()
                ]
                for name in ("risk", "outbreak_size")
            },
        }

    assert_covers(pairs(find_exposure(survey(seed, model=model))) for seed in SEEDS)


def test_the_decision():
    truth = find_decision(survey(999, max(1000, 50 * REPORTS)))
    known = truth.comparison

    def pairs(found):
        ours, listed = found.comparison, found.least.vaccination_list
        plans = [plan for plan in ours.plans if plan in known.plans and plan != ours.others[-1]]
        outcomes = "infections", "person_time", "tests", "peak", "isolated"
        cells = [(plan, outcome) for plan in plans for outcome in outcomes]
        exact = hs.outbreak_sizes(NETWORK, MODEL, listed.measure, **EXACT)
        efforts = [(found.least.of(x.__name__), truth.least.of(x.__name__)) for x in found.curves]
        delays = (x.best_tracing.longest_delays.sel(detection=1) for x in (found, truth))
        testing = [*zip(found.testing, truth.testing, strict=True)]
        return {
            "chances": [(ours.chance(plan), known.chance(plan).value) for plan in plans],
            "averages": [(ours.average(*cell), known.average(*cell).value) for cell in cells],
            "differences": [(ours.difference(*x), known.difference(*x).value) for x in cells],
            "list": [(listed.chance, exact["outbreak_probability"].item())],
            "efforts": [(Estimate.of(a, "effort"), float(b["effort"])) for a, b in efforts],
            "quarantine": [
                (
                    Estimate.of(found.best_tracing.least.of("Quarantine"), "effort"),
                    truth.best_tracing.least.result["effort"].item(),
                )
            ],
            "delay": [(Estimate.of(next(delays), "delay"), float(next(delays)["delay"]))],
            "curves": [
                (Estimate(*row[1:]), value)
                for a, b in testing
                for row, value in zip(a.curve.values, b.curve["outbreak_probability"], strict=True)
            ],
            "days at home": [
                (a.days_at_home, days_at_home(*a.way.at(a.effort.value)))
                for a, _ in testing
                if a.days_at_home is not None
            ],
        }

    @cache
    def days_at_home(*plan):
        result = hs.outbreak_sizes(NETWORK, MODEL, list(plan), **EXACT)
        return 60 * result["quarantine_time"].item()

    assert_covers(pairs(find_decision(survey(seed))) for seed in SEEDS)


def test_reinforcement_at_the_point_that_was_chosen():
    def pairs(takeoff):
        model = hs.Synergy(takeoff.transmissibility, takeoff.boost)
        exact = hs.outbreak_sizes(NETWORK, model, runs=5 * MANY, seed=999)
        return {
            "chance": [(takeoff.chance, chance_in(exact).value)],
            "size": [(takeoff.size, mean_in(exact, "major_size").value)],
        }

    assert_covers(pairs(find_reinforcement(survey(x), boosts=[0.8]).takeoffs[0]) for x in SEEDS)
