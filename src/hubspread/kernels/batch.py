"""What every engine shares: a batch of runs, how each begins, and what it leaves behind.

An engine is a kernel that loops over a batch. For each run it calls `begin_run`, spreads the
infection, and calls `end_run`. It returns how many runs it made.
"""

import math
from typing import Any, NamedTuple

from ..base.arrays import Flags, Floats, Indices
from ..base.compiling import helper, inlined, is_raised
from ..base.streams import Key, below, bits
from .rows import bits_where
from .states import IMMUNE, INFECTIOUS, SUSCEPTIBLE
from .vaccination import Campaign, vaccinate

# The columns of a run's tally.
INFECTED = 0  # nodes, each counted once
REMOVED = 1  # nodes that were ill, have recovered, and were never held
ISOLATED = 2  # nodes that were ever held
VACCINATED = 3  # nodes that a dose protects
QUARANTINE_TIME = 4  # person-time under at least one hold
INDEX_CASES = 5
CUT_SHORT = 6  # whether a `Halt` stopped the run
PEAK, PEAK_TIME = 7, 8  # the most nodes infectious at once, and when that was first
END_TIME = 9  # of the last infection or progression
TESTS = 10
WASTED_DOSES = 11  # those beyond one for each vaccinated node
WELL_TIME = 12  # the part of the quarantine time that was spent while not ill
REINFECTIONS = 13  # infections beyond each node's first
OUTLASTED = 14  # whether the outbreak was still going at the last contact
FALSE_FINDINGS = 15
MISSED_TESTS, MISSED_TRACINGS = 16, 17  # for want of capacity
LAST_RELEASE = 18  # the time at which the last hold ended
EXTINCTION_TIME = 19  # from which on nobody was ill; inf if somebody still is
TALLY_COLUMNS = 20

# How much of a run outlives it.
KEEP_TALLY, KEEP_TRACE, KEEP_STATE = range(3)

# A run's independent streams.
VACCINES, STARTS, LINKS, NODES, ORDER, CLOCK, MEASURES, START_TIME, IMPORTS = range(9)

#: The infector of an index case.
NOBODY = 2**31 - 1
_RESERVED = 128  # added to a state while the index cases are drawn


class Trace(NamedTuple):
    """One entry an infection, run after run. An engine fills the columns it knows."""

    nodes: Indices
    infectors: Indices
    times: Floats
    degrees: Indices
    boundaries: Indices


class Halt(NamedTuple):
    """A run may stop once it is beyond ``size`` and ``time`` and has a degree above ``degree``.

    Beyond the size ``patience`` it no longer waits for that degree. At the time ``horizon`` it
    stops in any case; only a disease that may never end is given one.
    """

    size: int
    time: float
    degree: float
    patience: int = 2**62
    horizon: float = math.inf


class Batch(NamedTuple):
    key: Key  # of the network's runs
    first_run: int
    named: Indices  # index cases
    n_random: int  # further index cases, drawn among the unvaccinated
    reserved: Indices  # nodes that the start places in other states, and so no index cases
    campaign: Campaign
    halt: Halt
    keep: int
    stop: Flags  # raised by Ctrl-C; the batch is then discarded
    state: Flags  # all susceptible between runs
    closed: Indices  # a bit for each node that can never be infected again; 0 between runs
    touched: Indices  # scratch: nodes that changed state without being infected
    trace: Trace
    tallies: Floats


@inlined
def stream(batch: Batch, row: int, purpose: int) -> Key:
    return bits(bits(batch.key, batch.first_run + row), purpose)


@inlined
def can_begin(batch: Batch, used: int) -> bool:
    """Whether another run fits in the trace, with a slot to spare for branch-free appends."""
    return used + len(batch.state) < len(batch.trace.nodes) and not is_raised(batch.stop)


@inlined
def trace_from(batch: Batch, used: int) -> Trace:
    nodes, infectors, times, degrees, boundaries = batch.trace
    return Trace(nodes[used:], infectors[used:], times[used:], degrees[used:], boundaries[used:])


@inlined
def may_halt(halt: Halt, size: int, time: float, largest_degree: Any) -> bool:
    passed = size > halt.size and time > halt.time
    return passed and (largest_degree > halt.degree or size > halt.patience)


@helper
def begin_run(batch: Batch, row: int, nodes: Indices) -> int:
    """Vaccinate, list the index cases in ``nodes`` and return their count.

    The immune are closed; the index cases are left for the engine to infect.
    """
    state, tally, count = batch.state, batch.tallies[row], 0
    for node in batch.named:
        state[node] = INFECTIOUS
        nodes[count] = node
        count += 1
    n_immune, n_doses = vaccinate(
        batch.campaign, stream(batch, row, VACCINES), state, batch.touched
    )
    key, tries, n_free = stream(batch, row, STARTS), 0, len(state) - count - n_immune
    for node in batch.reserved:
        n_free -= state[node] == SUSCEPTIBLE
        state[node] += _RESERVED
    while count < len(batch.named) + batch.n_random:
        node = below(key, tries, len(state))
        tries += 1
        # Several schemes together may leave nobody out. An index case's dose is then wasted.
        if state[node] == (SUSCEPTIBLE if n_free > 0 else IMMUNE):
            n_free, n_immune = n_free - 1, n_immune - (n_free <= 0)
            state[node] = INFECTIOUS
            nodes[count] = node
            count += 1
    for node in batch.reserved:
        state[node] -= _RESERVED
    for position in range(count):
        state[nodes[position]] = SUSCEPTIBLE
    for word in range(len(batch.closed) if n_immune else 0):
        batch.closed[word] ^= bits_where(state, word, IMMUNE)
    tally[VACCINATED], tally[WASTED_DOSES], tally[INDEX_CASES] = n_immune, n_doses - n_immune, count
    return count


@helper
def end_run(batch: Batch, row: int, used: int, count: int, n_touched: int) -> int:
    """Undo only what the run changed; return how much of the trace is now in use."""
    state = batch.state
    batch.tallies[row, INFECTED] = count
    if batch.keep != KEEP_STATE:
        if batch.tallies[row, VACCINATED] > 0 or 256 * (count + n_touched) > len(state):
            for node in range(len(state)):
                state[node] = SUSCEPTIBLE
            for word in range(len(batch.closed)):
                batch.closed[word] = 0
        else:
            for changed in (batch.trace.nodes[used : used + count], batch.touched[:n_touched]):
                for node in changed:
                    state[node], batch.closed[node >> 5] = SUSCEPTIBLE, 0
    return used if batch.keep == KEEP_TALLY else used + count
