"""Building a town, against a random network with as many links; and what layers cost a run."""

import time
from functools import partial

import numpy as np
import pandas as pd

import hubspread as hs
from benchmarks.measuring import in_new_process, interleaved

BANDS = np.arange(0, 90, 5)


def town(people):
    """Homes, classes, workplaces, and a community in which people prefer their own age."""
    sizes = np.bincount(np.digitize(people["age"], BANDS) - 1)
    matrix = np.exp(-abs(BANDS[:, None] - BANDS) / 30) * sizes
    matrix *= 6 * len(people) / (sizes @ matrix).sum()
    layers = {
        "home": hs.Groups("household"),
        "school": hs.Groups("class", weight=0.15, days="Mon-Fri"),
        "work": hs.Groups("workplace", contacts=8, weight=0.15, days="Mon-Fri"),
        "community": hs.Mixing("age", matrix, bands=BANDS, weight=0.1),
    }
    return hs.Population(people, layers).sample(1)


def from_nothing(n_people):
    return town(hs.generate_people(n_people, seed=1))


def building():
    people = hs.generate_people(10**6, seed=1)
    n_links = town(people).n_links
    contenders = {
        "ErdosRenyi": partial(hs.ErdosRenyi(10**6, 2 * n_links / 10**6).sample, 1),
        "town": partial(town, people),
        "town and people": partial(from_nothing, 10**6),
        "a tenth": partial(from_nothing, 10**5),
    }
    seconds = interleaved(contenders, 3, time.process_time)
    print(f"A million people, {n_links:,} links; ErdosRenyi: {seconds['ErdosRenyi']:.2f} s")
    for name in "town", "town and people":
        ratio = seconds[name] / seconds["ErdosRenyi"]
        print(f"  {name}: {seconds[name]:.2f} s, {ratio:.1f} times as long")
    print(f"  against 100,000 people: {seconds['town and people'] / seconds['a tenth']:.1f} times")
    program = "from benchmarks.populations import from_nothing; from_nothing(10**6)"
    print(f"  peak memory: {in_new_process(program)[0]:.2f} GiB")


def one_layer():
    edges = pd.DataFrame(hs.ErdosRenyi(10**5, 8).sample(1).edges(), columns=["from", "to"])
    networks = {x: hs.as_network(edges.assign(kind="all"), layer=x) for x in (None, "kind")}
    plan = [hs.SymptomTesting(0.3), hs.Isolation(2)]
    jobs = {
        "final sizes": partial(hs.outbreak_sizes, model=hs.SIR(0.3, 1), runs=1024),
        "curves": partial(hs.epidemic_curves, model=hs.SIR(0.3, 1), runs=40),
        "isolation": partial(hs.epidemic_curves, model=hs.SIR(0.5, 1), measure=plan, runs=20),
    }
    for name, job in jobs.items():
        calls = {x: partial(job, network, seed=1, workers=1) for x, network in networks.items()}
        seconds = interleaved(calls, 5, time.process_time)
        print(f"One layer, {name}: {seconds['kind'] / seconds[None]:.2f} of the time without")


def main():
    building()
    one_layer()


if __name__ == "__main__":
    main()
