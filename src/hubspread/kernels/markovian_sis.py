"""Quasi-stationary SIS with exponential periods, in steps that have no branch to mispredict.

Each node's links fill rows of equal width, and a pool lists the rows of the infected nodes. A step
picks a place in the pool, and then either recovery or a cell of that row. It does nothing if the
place or the cell is empty. So every real event has its exact rate, and a series of steps can share
one bound on the pool's size (uniformisation). Their random numbers are then known in advance, and
their memory can be fetched early.

Each step counts with its mean duration. That leaves every mean over time as it is, the lifetime
included, and spares a logarithm.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Flags, Floats, Indices
from ..base.compiling import helper, inlined, is_raised, lean_kernel, prefetch
from ..base.streams import bits, uniform
from .batch import Batch, begin_run, end_run
from .quasi_stationary import EVENTS, EXTINCTIONS, RunStage, Store, keep, recall
from .states import IMMUNE

# The flags of a row. Row number n is node n's first, so it also holds that node's flags.
LISTED, PROTECTED, HAS_MORE_ROWS = 1, 2, 4
MOST_STEPS, AHEAD = 256, 24
STEPS_HELD = MOST_STEPS + 2 * AHEAD
_U = np.uint64


class LinkRows(NamedTuple):
    """The first rows of all nodes, one row that stands for nobody, and then the further rows."""

    targets: Indices  # row after row; an empty cell names nobody
    chances: Array  # that an attempt through each cell succeeds; empty without weights
    width: int
    owners: Indices  # of each row
    further: Indices  # where each node's further rows begin


class MarkovianRun(NamedTuple):
    cell_rate: float
    recovery_rate: float
    flags: Flags
    pool: Indices  # a further row stays in it after its owner's recovery, until it is picked
    counts: Array  # rows in the pool, and infected nodes
    # Scratch.
    places: Indices
    cells: Indices
    infected: Indices


@lean_kernel
def begin(rows: LinkRows, run: MarkovianRun, batch: Batch) -> None:
    n_nodes, n_index = len(batch.state), begin_run(batch, 0, run.infected)
    for node in range(n_nodes):
        run.flags[node] = PROTECTED * (batch.state[node] == IMMUNE)
        run.flags[node] |= HAS_MORE_ROWS * (rows.further[node + 1] > rows.further[node])
    run.flags[n_nodes] = PROTECTED
    end_run(batch, 0, 0, 0, 0)
    _infect_all(rows, run, n_index)


@lean_kernel
def linger(rows: LinkRows, run: MarkovianRun, store: Store, stage: RunStage) -> None:
    """Go on for one stage."""
    row_rate = run.recovery_rate + rows.width * run.cell_rate
    status, counter = store.status[0], 0
    for sums in stage.sums:
        while sums[0] < stage.part_length and not is_raised(stage.stop):
            n_rows = run.counts[0]
            bound = n_rows + min(n_rows >> 3, 16 + (n_rows >> 6))
            duration = 1 / (bound * row_rate)
            while status.wait < duration:
                keep(store, stage, run.infected, _list_infected(run))
            n_steps = int(min(status.wait / duration, MOST_STEPS, 2 * bound))
            _draw(rows, run, bits(stage.key, counter), bound, n_steps)
            made = _take_steps(
                rows, run, bits(stage.key, counter + 1), bound, n_steps, sums, duration
            )
            status.wait, counter = status.wait - made * duration, counter + 2
            if run.counts[1] == 0:
                sums[EXTINCTIONS] += 1
                n_ill = recall(store, run.infected)
                node = int(uniform(stage.key, counter + 1) * len(run.infected))
                is_reseeded = uniform(stage.key, counter) < stage.reseeding
                if is_reseeded and not run.flags[node] & PROTECTED:
                    run.infected[0], n_ill = node, 1
                _infect_all(rows, run, n_ill)
                counter += 2


@inlined
def _draw(rows: LinkRows, run: MarkovianRun, key: Any, bound: int, n_steps: int) -> None:
    """One number gives a step its place, and what is left of it gives the cell, or recovery."""
    width, places, cells = rows.width, run.places, run.cells
    span = min(width + run.recovery_rate / run.cell_rate, 1e300)
    for step in range(_U(n_steps)):
        number = uniform(key, step) * bound
        place = np.int32(number)
        places[step], cells[step] = place, np.int32(min((number - place) * span, width))


@inlined
def _take_steps(
    rows: LinkRows,
    run: MarkovianRun,
    key: Any,
    bound: int,
    n_steps: int,
    sums: Floats,
    duration: float,
) -> Any:
    """Stop early if the pool outgrows its bound, or nobody is left. Return the steps made."""
    targets, chances, width, owners, _ = rows
    flags, pool, places, cells = run.flags, run.pool, run.places, run.cells
    n_rows, n_ill, nobody = run.counts[0], run.counts[1], _U(len(run.infected))
    first = second = third = fourth = 0.0
    made = n_events = 0
    while made < n_steps and n_rows <= bound and n_ill > 0:
        prefetch(pool, places[_U(made + 2 * AHEAD)])
        prefetch(targets, _U(pool[places[_U(made + AHEAD)]]) * _U(width) + cells[_U(made + AHEAD)])
        place, cell, ill = places[_U(made)], cells[_U(made)], float(n_ill)
        first, second = first + ill, second + ill * ill
        third, fourth = third + ill * ill * ill, fourth + (ill * ill) * (ill * ill)
        made += 1
        row = _U(pool[place])
        is_picked, is_recovery = place < n_rows, cell == width
        leaves = recovers = is_picked & is_recovery
        if row > nobody:
            recovers, leaves = False, is_picked & (flags[owners[row]] & LISTED == 0)
        link = row * _U(width) + _U(cell) - _U(is_recovery)
        target = _U(targets[link])
        is_open = flags[target] & (LISTED | PROTECTED) == 0
        infects = is_picked & (not (is_recovery | leaves)) & is_open
        if len(chances):
            infects &= uniform(key, made) < chances[link]
        last = pool[_U(n_rows - 1)]
        pool[_U(n_rows)] = target
        pool[place if leaves else len(pool) - 1] = last
        changed = row if leaves else target if infects else nobody
        flags[changed] ^= LISTED
        n_rows += np.int64(infects) - np.int64(leaves)
        n_ill += np.int64(infects) - np.int64(recovers)
        n_events += infects | recovers
        if infects & (flags[target] >= HAS_MORE_ROWS):
            n_rows = _list_further_rows(rows, run, target, n_rows)
    run.counts[0], run.counts[1] = n_rows, n_ill
    for power, total in enumerate((float(made), first, second, third, fourth)):
        sums[power] += total * duration
    sums[EVENTS] += n_events
    return made


@inlined
def _list_further_rows(rows: LinkRows, run: MarkovianRun, node: Any, n_rows: Any) -> Any:
    for row in range(_U(rows.further[node]), _U(rows.further[_U(node) + _U(1)])):
        run.pool[_U(n_rows)] = row
        n_rows += run.flags[row] == 0
        run.flags[row] = LISTED
    return n_rows


@helper
def _infect_all(rows: LinkRows, run: MarkovianRun, n_nodes: int) -> None:
    n_rows = run.counts[0]
    for node in run.infected[:n_nodes]:
        run.flags[node] |= LISTED
        run.pool[n_rows] = node
        n_rows = _list_further_rows(rows, run, node, n_rows + 1)
    run.counts[0], run.counts[1] = n_rows, n_nodes


@helper
def _list_infected(run: MarkovianRun) -> int:
    count = 0
    for row in run.pool[: run.counts[0]]:
        if row < len(run.infected):
            run.infected[count] = row
            count += 1
    return count
