"""Slow twins of the kernels: each model's rules, word for word, on a networkx graph."""

import heapq
import itertools
import math

import networkx as nx


def weight(graph, source, target):
    return graph[source][target].get("weight", 1)


def si(graph, rate, rng):
    """The infected nodes in order, each with its time and the boundary just after."""
    node, time, infected, history = rng.choice(list(graph)), 0.0, set(), []
    while True:
        infected.add(node)
        boundary = [(a, b) for a in infected for b in graph[a] if b not in infected]
        history.append((node, time, len(boundary)))
        if not boundary:
            return history
        rates = [rate * weight(graph, *link) for link in boundary]
        time += rng.expovariate(sum(rates))
        node = rng.choices(boundary, rates)[0][1]


def discrete_sir(graph, transmissibility, detection, rng, immune=(), infector_goes_on=False):
    """The numbers infected, removed and isolated. ``infector_goes_on`` is a wrong rule."""
    state = {node: "V" if node in immune else "S" for node in graph}
    state[rng.choice([node for node in graph if state[node] == "S"])] = "I"
    infected = 1
    while infectious := [node for node in graph if state[node] == "I"]:
        node = rng.choice(infectious)
        for target in rng.sample(list(graph[node]), len(graph[node])):
            if state[node] != "I" and not infector_goes_on:
                break
            chance = 1 - (1 - transmissibility) ** weight(graph, node, target)
            if state[target] == "S" and rng.random() < chance:
                infected += 1
                state[target] = "D" if rng.random() < detection else "I"
                if state[target] == "D":
                    for contact in nx.all_neighbors(graph, target):
                        if state[contact] in "SI":
                            state[contact] = "Q"
        if state[node] == "I":
            state[node] = "R"
    final = list(state.values())
    return infected, final.count("R"), final.count("D") + final.count("Q")


def synergy(graph, transmissibility, boosted, exposures, rng, immune=()):
    """The numbers infected, and infected by a boosted exposure."""
    queue = [rng.choice([node for node in graph if node not in immune])]
    exposed, n_boosted = dict.fromkeys(graph, 0), 0
    for node in queue:
        for target in graph[node]:
            if target not in queue and target not in immune:
                exposed[target] += 1
                is_boosted = exposed[target] >= exposures
                if rng.random() < (boosted if is_boosted else transmissibility):
                    queue.append(target)
                    n_boosted += is_boosted
    return len(queue), n_boosted


def acquaintances(graph, doses, rng):
    nodes, immune = list(graph), set()
    while len(immune) < doses:
        if neighbours := list(graph[rng.choice(nodes)]):
            immune.add(rng.choice(neighbours))
    return immune


def epidemic(
    graph,
    rng,
    *,
    rate,
    infectious_period,
    latent_period=lambda: 0.0,
    reinfects=False,
    detection=0.0,
    delay=lambda: 0.0,
    tracing=1.0,
    tracing_delay=lambda: 0.0,
    duration=math.inf,
    ring_coverage=0.0,
    factor_at=lambda time: 1.0,
    until=1e3,
):
    """Every attempt over every link is an event. Periods and delays are functions that draw."""
    state, held = dict.fromkeys(graph, "S"), {}
    events, order, infections = [], itertools.count(), []

    def schedule(time, *event):
        heapq.heappush(events, (time, next(order), *event))

    def is_held(node, time):
        return any(begin <= time < end for begin, end in held.get(node, []))

    def hold(node, time):
        spells = held.setdefault(node, [])
        begin = spells.pop()[0] if is_held(node, time) else time
        spells.append((begin, time + duration))

    def infect(node, time):
        onset = time + latent_period()
        recovery = onset + infectious_period()
        state[node] = "E"
        schedule(onset, "become", node, "I")
        schedule(recovery, "become", node, "S" if reinfects else "R")
        if infections and rng.random() < detection:
            isolation = time + delay()
            if isolation < recovery:
                schedule(isolation, "isolate", node, None)
            schedule(isolation + tracing_delay(), "trace", node, None)
        infections.append(node)
        for target in graph[node]:
            attempt = onset
            while (
                attempt := attempt + rng.expovariate(rate * weight(graph, node, target))
            ) < recovery:
                schedule(attempt, "attempt", target, node)

    infect(rng.choice(list(graph)), 0.0)
    peak = 0
    while events and events[0][0] <= until:
        time, _, kind, node, detail = heapq.heappop(events)
        if kind == "become":
            state[node] = detail
            peak = max(peak, list(state.values()).count("I"))
        elif kind == "isolate":
            hold(node, time)
        elif kind == "trace":
            for contact in set(nx.all_neighbors(graph, node)):
                if state[contact] in "SEI" and rng.random() < tracing:
                    hold(contact, time)
                    if state[contact] == "S" and rng.random() < ring_coverage:
                        state[contact] = "V"
        else:
            free = not is_held(node, time) and not is_held(detail, time)
            if state[node] == "S" and free and rng.random() < factor_at(time):
                infect(node, time)
    spells = [spell for spells in held.values() for spell in spells]
    return {
        "n_infections": len(infections),
        "peak_height": peak,
        "person_time": sum(min(end, until) - begin for begin, end in spells),
        "isolated": len(held),
        "removed": len(set(infections) - set(held)),
        "vaccinated": list(state.values()).count("V"),
    }


def sample_graph(weighted=False, directed=False):
    """Thirty nodes with hubs, triangles and a small second component."""
    graph = nx.disjoint_union(nx.powerlaw_cluster_graph(27, 2, 0.5, seed=1), nx.path_graph(3))
    if directed:
        graph = graph.to_directed()
        graph.remove_edges_from([(a, b) for a, b in graph.edges if (2 * a + b) % 4 == 0])
    if weighted:
        for a, b in graph.edges:
            graph[a][b]["weight"] = 0.25 + (a + 2 * b) % 4 / 2
    return graph


def thresholds(graph, shares, start):
    """The number who adopt, once the links from adopters carry their share of a node's weight."""
    adopted, incoming = set(start), graph.pred if graph.is_directed() else graph.adj

    def gives_in(node):
        weights = {other: weight(graph, other, node) for other in incoming[node]}
        received = sum(weights[other] for other in weights if other in adopted)
        return received > 0 and received >= shares[node] * sum(weights.values()) - 1e-9

    while new := {node for node in graph if node not in adopted and gives_in(node)}:
        adopted |= new
    return len(adopted)
