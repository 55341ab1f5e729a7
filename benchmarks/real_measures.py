"""What dates, limits and imperfect tests cost, beside plain testing and tracing."""

import time
from functools import partial

import numpy as np
import pandas as pd

import hubspread as hs

from .measuring import interleaved

N_NODES, RUNS = 10**5, 16
MODEL, JOB = hs.SEIR(0.05, 3, 5), {"start": hs.RandomNodes(100), "seed": 1}
PLAIN = [hs.SymptomTesting(0.5, delay=1), hs.Isolation(7), hs.Tracing(0.3, 7, delay=1)]
REAL = [
    hs.SymptomTesting(0.5, delay=hs.Gamma(1, 0.5)),
    hs.Isolation(7),
    hs.Tracing(0.3, 7, delay=hs.Gamma(1, 0.5), begin=hs.AfterCases(20), among="age >= 6"),
    hs.Screening(7, coverage=0.05, specificity=0.99, delay=1, sample="in turn", begin=7, end=90),
    hs.ContactTesting(3, sensitivity=0.8, specificity=0.99, delay=1, release=True),
    hs.Capacity(tests=4000, tracing=1000),
    hs.Distancing(0.8, 20, 50, among="age >= 60"),
    hs.RandomVaccination(doses=5000, per_day=100, efficacy=0.8, among="age >= 60"),
]


def events_in_a_run(town: hs.Network, plan: list) -> float:
    """The lines of a run's history, and a request and a result for each test that it omits."""
    history = hs.simulate(town, MODEL, plan, **JOB).history()
    run = hs.epidemic_curves(town, MODEL, plan, runs=1, **JOB).isel(run=0)
    n_findings = history["event"].isin(["found", "false finding"]).sum()
    return len(history) + float(2 * run.n_tests - n_findings + run.get("n_missed_tests", 0))


def main() -> None:
    ages = pd.DataFrame({"age": np.arange(N_NODES) % 80})
    town = hs.ErdosRenyi(N_NODES, 20).sample(seed=1).with_attributes(ages)
    staying = [measure for measure in REAL if not isinstance(measure, hs.ContactTesting)]
    plans = {"Plain tracing": PLAIN, "All but ContactTesting": staying, "All": REAL}
    run = partial(hs.epidemic_curves, town, MODEL, runs=RUNS, workers=1, progress=False, **JOB)
    calls = {name: partial(run, plan) for name, plan in plans.items()}
    seconds = interleaved(calls, 3, clock=time.process_time)
    events = {name: events_in_a_run(town, plan) for name, plan in plans.items()}
    for name in plans:
        ratio = seconds[name] / events[name] * events["Plain tracing"] / seconds["Plain tracing"]
        print(f"{name}: {events[name]:,.0f} events a run, each {ratio:.2f} x as long as plain")


if __name__ == "__main__":
    main()
