"""What dates, limits and imperfect tests cost, beside plain testing and tracing."""

import statistics
import time

import numpy as np
import pandas as pd

import hubspread as hs

N_NODES, RUNS = 10**5, 4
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


def main() -> None:
    ages = pd.DataFrame({"age": np.arange(N_NODES) % 80})
    town = hs.ErdosRenyi(N_NODES, 20).sample(seed=1).with_attributes(ages)
    model, job = hs.SEIR(0.05, 3, 5), {"start": hs.RandomNodes(100), "seed": 1}
    seconds: dict[str, list[float]] = {"plain": [], "real": []}
    events = {}
    for _ in range(4):
        for name, plan in ("plain", PLAIN), ("real", REAL):
            began = time.process_time()
            curves = hs.epidemic_curves(
                town, model, plan, runs=RUNS, workers=1, progress=False, **job
            )
            seconds[name].append((time.process_time() - began) / RUNS)
            if name not in events:
                history = hs.simulate(town, model, plan, **job).history()
                events[name] = len(history) + float(curves.n_tests[0])
    each = {name: statistics.median(seconds[name][1:]) / events[name] for name in events}
    print(
        f"Measures as really run: {events['real']:,.0f} events a run against {events['plain']:,.0f}"
        f", each taking {each['real'] / each['plain']:.2f} x as long as with plain tracing"
    )


if __name__ == "__main__":
    main()
