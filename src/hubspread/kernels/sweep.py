"""Discrete SIR at every transmissibility, from every index case, in one pass.

An outbreak is the index case's cluster of transmitting links. Each link draws one number,
which fixes the first transmissibility of the curve at which it transmits; so at each one the
links are open independently, exactly as in a direct run. Union-find adds them in that order
(after Newman and Ziff, 2000). A cluster of size s holds s index cases, each infecting s nodes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Indices, Integers
from ..base.compiling import helper, inlined, is_raised, lean_kernel, prefetch
from ..base.streams import Key, uniform
from .batch import LINKS, VACCINATED, Batch, begin_run, can_begin, end_run, stream
from .histogram import size_bin
from .states import IMMUNE

GUIDE_SIZE = 4096
# A curve's columns, as means over index cases.
CURVE_COLUMNS = 6
MAJOR_SHARE, MAJOR_MASS, MEAN_SIZE, MEAN_SQUARE, MEAN_CUBE, MEAN_FOURTH_POWER = range(CURVE_COLUMNS)


class Sweep(NamedTuple):
    sources: Indices
    targets: Indices
    weights: Floats
    transmissibilities: Floats  # rising, then a closing 2
    guide: Integers  # the first of them above i / GUIDE_SIZE
    major: float  # the size above which an outbreak is major
    # Scratch.
    stages: Indices
    ends: Integers
    pairs: Indices
    parents: Array  # minus its size, for a root
    masses: Integers  # nodes in clusters of each size bin


@lean_kernel
def sweep_links(sweep: Sweep, curves: Floats, histograms: Floats, batch: Batch) -> int:
    """Fill ``curves[run, stage]``, and add each run's shares to ``histograms[stage]``."""
    for row in range(len(batch.tallies)):
        if not can_begin(batch, 0):
            return row
        n_index = begin_run(batch, row, batch.trace.nodes)
        n_immune = int(batch.tallies[row, VACCINATED])
        _sort_links(sweep, stream(batch, row, LINKS), batch.state, n_immune)
        _join_links(sweep, len(batch.state) - n_immune, curves[row], histograms, batch.stop)
        end_run(batch, row, 0, n_index, 0)
    return len(batch.tallies)


@helper
def _sort_links(sweep: Sweep, key: Key, state: Array, n_immune: int) -> None:
    """Counting sort of the links into ``pairs``, by the stage at which they open."""
    sources, targets, stages, ends = sweep.sources, sweep.targets, sweep.stages, sweep.ends
    never = len(sweep.transmissibilities) - 1
    for stage in range(never + 1):
        ends[stage] = 0
    for link in range(len(sources)):
        needed = uniform(key, link)
        if len(sweep.weights):
            weight = sweep.weights[link]
            needed = min(-math.expm1(math.log1p(-needed) / weight), 1 - 2.0**-53) if weight else 1.0
        stage = sweep.guide[np.uint64(np.int64(needed * GUIDE_SIZE))]
        while sweep.transmissibilities[np.uint64(stage)] <= needed:
            stage += 1
        if n_immune:
            closed = (state[sources[link]] == IMMUNE) | (state[targets[link]] == IMMUNE)
            stage += closed * (never - stage)
        stages[link] = stage
        ends[np.uint64(stage)] += 1
    total = 0
    for stage in range(never + 1):
        total, ends[stage] = total + ends[stage], total
    for link in range(len(sources)):
        slot = np.uint64(ends[stages[link]])
        ends[stages[link]] += 1
        sweep.pairs[slot, 0], sweep.pairs[slot, 1] = sources[link], targets[link]


@inlined
def find_root(parents: Array, node: Any) -> Any:
    """Most nodes are a root or one step from it, so that step is taken without a branch."""
    parent = parents[node]
    root = np.uint32(max(parent, (parent >> 31) & np.int32(node)))
    if parents[root] >= 0:
        while parents[root] >= 0:
            root = np.uint32(parents[root])
        parents[node] = root
    return root


@helper
def _join_links(
    sweep: Sweep, n_unvaccinated: int, curve: Floats, histograms: Floats, stop: Array
) -> None:
    parents, pairs, masses = sweep.parents, sweep.pairs, sweep.masses
    for node in range(len(parents)):
        parents[node] = -1
    for position in range(len(masses)):
        masses[position] = 0
    masses[0] = squares = np.int64(n_unvaccinated)
    in_major = major_squares = np.int64(n_unvaccinated if sweep.major < 1 else 0)
    cubes = fourths = fifths = float(n_unvaccinated)  # sums over clusters of their sizes' powers
    begin = 0
    for stage in range(len(curve)):
        end = sweep.ends[stage]
        for link in range(begin, end):
            if link + 16 < end:
                prefetch(parents, pairs[link + 16, 0])
                prefetch(parents, pairs[link + 16, 1])
            first, second = find_root(parents, pairs[link, 0]), find_root(parents, pairs[link, 1])
            if first == second:
                continue
            one, other = -np.int64(parents[first]), -np.int64(parents[second])
            small, large, joined = min(one, other), max(one, other), one + other
            swap = (first ^ second) * (one < other)
            parents[second ^ swap] = first ^ swap
            parents[first ^ swap] = -joined
            squares += 2 * one * other
            product, total = float(one * other), float(joined)
            cubes += 3 * product * total
            fourths += 2 * product * (2 * total * total - product)
            fifths += 5 * product * total * (total * total - product)
            masses[size_bin(small)] -= small
            masses[size_bin(large)] -= large
            masses[size_bin(joined)] += joined
            small, large = small * (small > sweep.major), large * (large > sweep.major)
            joined *= joined > sweep.major
            in_major += joined - small - large
            major_squares += joined * joined - small * small - large * large
        if is_raised(stop):
            return
        begin = end
        curve[stage, MEAN_SIZE] = squares / n_unvaccinated
        curve[stage, MEAN_SQUARE] = cubes / n_unvaccinated
        curve[stage, MEAN_CUBE] = fourths / n_unvaccinated
        curve[stage, MEAN_FOURTH_POWER] = fifths / n_unvaccinated
        curve[stage, MAJOR_SHARE] = in_major / n_unvaccinated
        curve[stage, MAJOR_MASS] = major_squares / n_unvaccinated
        for position in range(len(masses)):
            histograms[stage, position] += masses[position] / n_unvaccinated
