"""How good and how fast `choose_nodes` and `best_plan` are. Every choice is scored afresh."""

import array
import heapq
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components

import hubspread as hs
from hubspread.models.plans import single_plans

from .measuring import in_new_process

QUIET = {"seed": 1, "progress": False}
FILES = {"hep-th": "hep-th.graph", "Enron": "email-Enron.txt.gz", "School": "primaryschool.csv.gz"}
#: These doses should keep major outbreaks to 5%, or at transmissibility 1 leave no part above 1%.
DOSES = [
    ("hep-th", 0.3, 192),
    ("Enron", 0.3, 1876),
    ("Enron", 0.1, 860),
    ("School", 0.06, 137),
    ("School", 0.03, 93),
    ("hep-th", 1, 534),
    ("Enron", 1, 2571),
]
SEEDS = [
    ("hep-th", hs.DiscreteSIR(0.1)),
    ("hep-th", hs.IndependentCascade("degree")),
    ("Enron", hs.DiscreteSIR(0.01)),
]
MILLION = """
import time
import hubspread as hs

network = hs.ConfigurationModel(hs.PowerLaw(2.7, k_min=2), 1_000_000).sample(seed=1)
began = time.perf_counter(), time.process_time()
result = hs.choose_nodes(network, {question}, seed=1, progress=False)
print(time.perf_counter() - began[0], time.process_time() - began[1], *result.infections.values)
"""


def chosen(network, model, **question):
    """The nodes, those of highest degree, the seconds on the clock, and those of the processor."""
    began = time.perf_counter(), time.process_time()
    nodes = hs.choose_nodes(network, model, **question, **QUIET).node.values
    seconds = time.perf_counter() - began[0], time.process_time() - began[1]
    return (
        nodes,
        network.labels[np.argsort(-network.degrees, kind="stable")[: len(nodes)]],
        *seconds,
    )


def danger(network, chance, nodes) -> str:
    if chance == 1:
        left = ~np.isin(network.labels, nodes)
        parts = np.bincount(connected_components(network.to_scipy()[left][:, left])[1])
        return f"largest part {parts.max() / network.n_nodes:.2%}"
    options = {"runs": 40_000, "stop_when_major": True, "seed": 2, "progress": False}
    sizes = hs.outbreak_sizes(network, hs.DiscreteSIR(chance), hs.Vaccination(nodes), **options)
    return f"major {sizes.outbreak_probability:.2%} +- {sizes.outbreak_probability_se:.2%}"


def reach(network, model, nodes) -> str:
    sizes = hs.outbreak_sizes(network, model, start=nodes, runs=20_000, seed=2, progress=False)
    return f"{sizes.infected * network.n_nodes:.1f} +- {sizes.infected_se * network.n_nodes:.1f}"


def greedy_with_cynetdiff(network, n, trials=1000):
    """Lazy greedy selection (Leskovec et al., 2007) on cynetdiff's marginal gains."""
    from cynetdiff.models import IndependentCascadeModel

    links = network.to_scipy()
    chances = 1 / network.degrees[links.indices]
    peer = IndependentCascadeModel(
        array.array("I", links.indptr[:-1].tolist()),
        array.array("I", links.indices.tolist()),
        activation_probs=array.array("f", chances.tolist()),
        rng=1,
    )
    seeds, queue = [], [(-np.inf, -1, node) for node in range(network.n_nodes)]
    while len(seeds) < n:
        _, known_for, node = heapq.heappop(queue)
        if known_for == len(seeds):
            seeds.append(node)
        else:
            gain = peer.compute_marginal_gains(seeds, [node], trials)[1]
            heapq.heappush(queue, (-gain, len(seeds), node))
    return network.labels[seeds]


def on_public_networks(folder: Path) -> None:
    networks = {x: hs.read_network(folder / file, directed=False) for x, file in FILES.items()}
    for name, chance, n in DOSES:
        ours, hubs, seconds, work = chosen(networks[name], hs.DiscreteSIR(chance), n=n)
        print(
            f"{name}, {n:,} doses at {chance}: {danger(networks[name], chance, ours)}; by degree "
            f"{danger(networks[name], chance, hubs)}; {seconds:.1f} s ({work:.1f} s of processor)"
        )
    for name, model in SEEDS:
        network = networks[name]
        ours, hubs, seconds, work = chosen(network, model, n=50, aim="seed")
        print(
            f"{name}, 50 seeds under {model}: {reach(network, model, ours)}; by degree "
            f"{reach(network, model, hubs)}; {seconds:.1f} s ({work:.1f} s of processor)"
        )
        if isinstance(model, hs.IndependentCascade):  # the other cases take the peer minutes
            began = time.process_time()
            theirs = greedy_with_cynetdiff(network, 50)
            print(
                f"    {(time.process_time() - began) / work:.0f} x greedy selection with cynetdiff "
                f"{version('cynetdiff')}, which reaches {reach(network, model, theirs)}"
            )


def on_a_million_nodes() -> None:
    for question in (
        "hs.DiscreteSIR(0.3), n=1000",
        'hs.IndependentCascade("degree"), n=50, aim="seed"',
    ):
        seconds, work, *infections, peak = in_new_process(MILLION.format(question=question))
        print(
            f"N = 1e6, {question}: {seconds:.0f} s ({work:.0f} s of processor), {peak:.2f} GiB; "
            f"chosen, degree and random give {np.round(infections)}"
        )


def among_a_hundred_plans(trials: int = 5) -> None:
    """The truth comes from comparing all plans on twice the usual 1,000 runs."""
    town = hs.ErdosRenyi(500, 10).sample(seed=1)
    model, isolation = hs.SEIR(0.05, hs.Gamma(3, 1.5), hs.Gamma(5, 2)), hs.Isolation([2, 4, 7, 10])
    screening = hs.Screening([2, 3, 5, 7, 14], coverage=[0.2, 0.4, 0.6, 0.8, 1])
    doses = hs.TargetedVaccination(doses=[0, 25, 50, 100, 200])
    tracing = [hs.SymptomTesting([0.2, 0.4, 0.6, 0.8], delay=1), hs.Isolation(7)]
    tracing.append(hs.Tracing([0, 0.25, 0.5, 0.75, 1], 7))
    for plans, budget in (
        ({"Screen": [screening, isolation]}, {"tests": 1500}),
        ({"Vaccinate and trace": [doses, *tracing]}, {"doses": 50, "person_time": 400}),
    ):
        singles, options = single_plans(model, plans), {"until": 60, "progress": False}
        means = hs.compare_plans(town, model, singles, runs=2000, seed=0, **options).average
        means = means.to_pandas()
        fits = (means[list(budget)] <= list(budget.values())).all(axis=1)
        best = means["infections"][fits].idxmin()
        races = [
            hs.best_plan(town, model, plans, budget=budget, seed=seed, **options)
            for seed in range(1, trials + 1)
        ]
        n_won, n_tied = (
            sum(x.best == best for x in races),
            sum(best in x.plan[x.tied] for x in races),
        )
        share = max(x.n_runs for x in races) / (1000 * len(singles))
        print(
            f"{len(singles)} plans within {budget}: the best won {n_won} and tied {n_tied} of "
            f"{trials} races, with at most {share:.0%} of the runs"
        )


def main(networks: Path | None) -> None:
    for aim in "vaccinate", "seed":  # compiles the kernels
        hs.choose_nodes(hs.ErdosRenyi(100, 4), hs.DiscreteSIR(0.5), n=2, aim=aim, **QUIET)
    if networks is not None and all((networks / file).exists() for file in FILES.values()):
        on_public_networks(networks)
    on_a_million_nodes()
    among_a_hundred_plans()
