"""One chain: setting it up, finding a first history, and reading the present from it."""

from collections.abc import Callable

import numpy as np

from ...base.arrays import Array, Flags, Floats, Indices, Integers
from ...base.errors import InputError
from ...kernels.events.tables import PAST_HOLD, PAST_NODE, Rules
from ...kernels.histories import state
from ...kernels.histories.state import Chain, ChainLinks, Evidence, KnownMeasures
from ...kernels.histories.sweeps import advance
from ...kernels.states import IMMUNE
from ..block import Arrays

#: The arrays that say where a chain stands.
_STANDING = "progress", "nodes", "courses", "steps", "lengths", "cases", "n_near", "is_near"
#: The most states that one course may pass through, where the rules let it return to one.
MOST_STEPS = 64
#: For a case without an infector: one that the chain can climb over, and two that it cannot.
_MILD, _HARSH, _HARSHER = 15.0, 1e5, 1e7
_FIRST_LENIENCY = -8.0


def new_chain(
    rules: Rules,
    links: ChainLinks,
    measures: KnownMeasures,
    evidence: Evidence,
    members: Indices,
    n_steps: int,
    stop: Flags,
) -> Chain:
    """One in which nobody is listed or infected."""
    n_nodes = len(links.outgoing.offsets) - 1
    n_rows = n_nodes + state.SPARE_ROWS + 1  # the last serves to swap two others
    n_rivals = (rules.states["last_progression"] - rules.states["first_progression"]).max()
    nodes, courses = np.zeros(n_nodes, state.NODE), np.zeros(n_rows, state.COURSE)
    nodes["day"], courses["infected"], courses["found"] = np.nan, np.inf, np.inf
    progress = np.zeros(1, state.PROGRESS)
    progress["leniency"] = -np.inf
    return Chain(
        *(rules, links, measures, evidence, stop),
        progress=progress,
        nodes=nodes,
        courses=courses,
        steps=np.zeros((n_rows, n_steps), state.STEP),
        lengths=np.zeros((n_rows, n_steps, n_rivals)),
        cases=np.zeros(n_nodes, np.uint32),
        n_near=np.zeros(n_nodes, np.uint32),
        is_near=np.zeros(n_nodes // 64 + 1, np.uint64),
        members=members.copy(),
        holds=np.full(len(members), np.inf),
        forces=np.zeros((2 * state.SPARE_ROWS, np.diff(links.outgoing.offsets).max())),
        sums=np.zeros((state.INTRODUCED + 1, n_nodes)),
        blame=np.zeros(len(links.links_in)),
    )


def standing_of(chain: Chain) -> Arrays:
    return {name: getattr(chain, name) for name in _STANDING}


def restore(chain: Chain, standing: Arrays) -> None:
    for name in _STANDING:
        getattr(chain, name)[:] = standing[name]


def mark_listed(chain: Chain, nodes: Indices, days: Floats) -> None:
    (offsets, neighbours, _), own = chain.links.contacts, chain.nodes
    own["role"][nodes], own["day"][nodes], own["is_close"][nodes] = state.LISTED, days, True
    own["is_close"][neighbours[np.repeat(own["role"] == state.LISTED, np.diff(offsets))]] = True


def allow_detours(chain: Chain, possible_share: float) -> bool:
    """Begin to tune them to leave this share of the sweeps. Return whether there are any.

    Infection from outside needs none, since it makes every history possible.
    """
    has_detours = possible_share < 1 and not chain.rules.states["bound"][-1]
    leniency = max(chain.progress["leniency"][0], _FIRST_LENIENCY)
    chain.progress["leniency"] = leniency if has_detours else -np.inf
    chain.progress["possible_share"] = possible_share * has_detours
    return has_detours


def infected_nodes(chain: Chain) -> Indices:
    return chain.cases[: chain.progress["n_cases"][0]]


def work_of_sweep(chain: Chain) -> int:
    """In visits to a link. It stands in for the time, which would not repeat."""
    return int((np.diff(chain.links.contacts.offsets)[chain.n_near > 0] + 12).sum()) + 60


def search(chain: Chain, bridges: Integers, n_sweeps: int, vary: Callable[[], Chain]) -> Chain:
    """Look for a possible history with few hidden cases, since a chain can get stuck with many.

    ``vary`` moves the unknowns of the rules and the measures, and returns the chain.
    """
    chain.nodes["role"][bridges], chain.progress["is_searching"] = state.BRIDGE, True
    for listed, unlisted in (_MILD, _MILD), (_HARSH, _HARSH), (_HARSH, _HARSHER):
        chain.progress["listed_penalty"], chain.progress["unlisted_penalty"] = listed, unlisted
        if unlisted == _HARSHER:
            chain.nodes["role"][bridges] = state.UNLISTED
        for _ in range(4):
            advance(chain, n_sweeps // 4)
            chain = vary()
    chain.progress["is_searching"] = False
    return chain


def unexplained(chain: Chain) -> Integers:
    """The cases that the history does not account for; none if it is a possible one."""
    advance(chain, 0)
    progress, courses = chain.progress[0], chain.courses[: len(chain.nodes)]
    is_infected = courses["infected"] < np.inf
    lacks_force = progress["rate"] * courses["force"] + courses["imported"] <= 0
    lacks_force[progress["source"]] = courses["infected"].min() > chain.evidence.latest
    return np.flatnonzero(np.where(is_infected, lacks_force, chain.nodes["role"] == state.LISTED))


def dose_factors(chain: Chain) -> Floats:
    """What the doses up to today leave of each node's susceptibility."""
    measures, factors = chain.measures, np.ones(len(chain.nodes))
    for number in np.flatnonzero(measures.rows["action"] == state.DOSE):
        row, places = measures.rows[number], measures.groups[number]
        due = row["begin"] + places * row["length"]
        is_dosed = (places >= 0) & (due + 1e-9 < min(row["end"], chain.evidence.today))
        factors[is_dosed] = np.minimum(factors[is_dosed], measures.factors[number, 0])
    return factors


def present_nodes(chain: Chain) -> Array:
    """The cases in the order of `infected_nodes`, and then the vaccinated."""
    cases, today = infected_nodes(chain), chain.evidence.today + chain.links.lag
    steps = chain.steps[cases]
    is_reached = np.arange(steps.shape[1]) < chain.courses["n_steps"][cases, None]
    is_reached &= steps["begin"] <= today
    current = steps[np.arange(len(cases)), is_reached.sum(axis=1) - 1]
    if (current["end"] <= today).any():
        raise InputError(
            f"A case changes its state more than {MOST_STEPS} times by today, which is more than "
            "reconstruct follows. Give the states that it returns to longer periods."
        )
    placed = np.zeros(len(cases), PAST_NODE)
    placed["node"], placed["state"], placed["age"] = (
        cases,
        current["state"],
        today - current["begin"],
    )
    placed["was_found"] = chain.nodes["role"][cases] == state.LISTED
    placed["had_symptoms"] = (chain.rules.states["symptomatic"][steps["state"]] & is_reached).any(1)
    if state.DOSE not in chain.measures.rows["action"]:
        return placed
    factors = dose_factors(chain)
    factors[cases] = 1
    dosed = np.zeros(np.count_nonzero(factors < 1), PAST_NODE)
    dosed["node"] = nodes = np.flatnonzero(factors < 1)
    dosed["state"] = IMMUNE * (factors[nodes] == 0)
    dosed["protection"] = np.where(factors[nodes] > 0, 1 - factors[nodes], 0)
    return np.concatenate([placed, dosed], dtype=PAST_NODE)


def present_holds(chain: Chain) -> Array:
    """A hold's kind is its measure's place among those that hold."""
    measures, today, parts = chain.measures, chain.evidence.today, [np.zeros(0, PAST_HOLD)]
    for kind, number in enumerate(np.flatnonzero(measures.rows["action"] >= state.ISOLATE)):
        begun = np.where(chain.holds <= today, chain.holds, -np.inf)
        latest = np.append(np.maximum.reduceat(begun, measures.offsets[:-1]), -np.inf)
        spent = today - latest[measures.groups[number]]
        nodes = np.flatnonzero(spent < measures.rows["length"][number])
        held = np.zeros(len(nodes), PAST_HOLD)
        held["node"], held["hold"] = nodes, kind
        held["remaining"] = measures.rows["length"][number] - spent[nodes]
        parts.append(held)
    return np.concatenate(parts)
