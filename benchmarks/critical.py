"""Endemic states, contagions and rewiring against their yardsticks, on one thread."""

import time
import warnings
from functools import partial

import igraph
import numba
import numpy as np

import hubspread as hs
from benchmarks.measuring import interleaved
from hubspread.base.streams import uniform


@numba.njit(error_model="numpy")
def optimised_gillespie(offsets, neighbours, rate, duration, seed):
    """Cota and Ferreira (2017), with a mean period of 1, from everyone infected.

    Returns the real events, and the mean prevalence in the second half. A run that dies out
    goes on from its last case, which costs less than a store of states.
    """
    n_nodes, degrees = len(offsets) - 1, np.diff(offsets)
    infected, is_infected = np.arange(n_nodes, dtype=np.int32), np.ones(n_nodes, np.bool_)
    count, ends, largest, now, events, area = n_nodes, degrees.sum(), degrees.max(), 0.0, 0, 0.0
    drawn = np.zeros(1, np.int64)

    def random():  # our own generator, which is several times as fast as Numba's
        drawn[0] += 1
        return uniform(seed, drawn[0])

    while now < 2 * duration:
        total = count + rate * ends
        step = -np.log(1 - random()) / total
        now += step
        area += count * step * (now > duration)
        if random() * total < count:
            if count > 1:
                place = int(random() * count)
                node, count = infected[place], count - 1
                infected[place], is_infected[node] = infected[count], False
                ends, events = ends - degrees[node], events + 1
            continue
        node = infected[int(random() * count)]
        while random() * largest >= degrees[node]:
            node = infected[int(random() * count)]
        target = neighbours[offsets[node] + int(random() * degrees[node])]
        if not is_infected[target]:
            infected[count], is_infected[target] = target, True
            count, ends, events = count + 1, ends + degrees[target], events + 1
    return events, area / duration / n_nodes


def endemic_ratio(network, rate, duration):
    links, made = network.to_scipy(), {}
    rows = links.indptr, links.indices

    def ours():
        options = {"duration": duration, "runs": 1, "seed": 1, "workers": 1}
        state = hs.endemic_state(network, hs.SIS(rate, 1), **options)
        made["ours"] = int(state.n_events), float(state.prevalence)

    def plain():
        made["plain"] = optimised_gillespie(*rows, rate, duration, 1)

    seconds = interleaved({"ours": ours, "plain": plain}, 3, time.process_time)
    own, other = (1e9 * seconds[name] / made[name][0] for name in seconds)
    return (
        f"{own:.1f} ns an event against {other:.1f}: {other / own:.1f} times as fast "
        f"(prevalence {made['ours'][1]:.3g} and {made['plain'][1]:.3g})"
    )


def endemic_states():
    for n_nodes in 10**4, 10**6:
        sources = {
            "regular": (hs.ConfigurationModel([4] * n_nodes, n_nodes, pairing="simple"), 0.35),
            "random": (hs.ErdosRenyi(n_nodes, 4), 0.248),
            "scale-free": (
                hs.ConfigurationModel(hs.PowerLaw(2.75, 3, round(n_nodes**0.5)), n_nodes),
                0.1 if n_nodes == 10**4 else 0.046,
            ),
        }
        for name, (source, near) in sources.items():
            network = source.sample(1)
            for place, rate, events in ("near", near, 2e8), ("above", 2 * near, 2e7):
                figures = endemic_ratio(network, rate, events / n_nodes)
                print(f"SIS, {name}, N = {n_nodes:,}, {place} the threshold: {figures}", flush=True)


def contagions():
    """All reach nearly every node, so that they do the same work."""
    for n_nodes, runs in (10**4, 500), (10**6, 10):
        network = hs.ErdosRenyi(n_nodes, 8).sample(1)
        models = {
            "Synergy": hs.Synergy(0.1, 0.9),
            "DoseResponse": hs.DoseResponse([0.1, 0.8, 0.95]),
            "a share": hs.ThresholdModel(0.2),
            "a count": hs.ThresholdModel(count=2),
            "drawn shares": hs.ThresholdModel(hs.Gamma(0.2, 0.05)),
        }
        options = {"start": hs.RandomNodes(fraction=0.03), "runs": runs, "seed": 1, "workers": 1}
        calls = {x: partial(hs.outbreak_sizes, network, models[x], **options) for x in models}
        assert all(call().infected > 0.95 for call in calls.values())
        seconds = interleaved(calls, 5, time.process_time)
        own = seconds.pop("Synergy")
        ratios = ", ".join(f"{name} {taken / own:.2f}" for name, taken in seconds.items())
        print(f"Over Synergy's {1e3 * own / runs:.3g} ms a run at N = {n_nodes:,}: {ratios}")


def rewiring():
    """igraph tries ten switches for each link. Rewired tries as many as make ten succeed."""
    for n_nodes in 10**4, 10**6:
        law = hs.PowerLaw(2.75, 2, round(n_nodes**0.5))
        network = hs.ConfigurationModel(law, n_nodes).sample(1)
        graph = igraph.Graph(n_nodes, network.edges())
        calls = {
            "igraph": partial(graph.rewire, 10 * network.n_links),
            "degrees": partial(hs.Rewired(network).sample, 1),
            "correlations": partial(hs.Rewired(network, keep="correlations").sample, 1),
        }
        seconds = interleaved(calls, 3, time.process_time)
        peer = seconds.pop("igraph")
        for keep, own in seconds.items():
            print(f"Rewired, {keep}, N = {n_nodes:,}: {own:.3f} s, {peer / own:.1f} times as fast")


def main():
    with warnings.catch_warnings(action="ignore", category=hs.HubspreadWarning):
        endemic_states()
    contagions()
    rewiring()


if __name__ == "__main__":
    main()
