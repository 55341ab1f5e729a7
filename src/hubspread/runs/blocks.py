"""Cutting an ensemble into blocks, and joining their results."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ..base.errors import warn
from ..base.spelling import option
from ..engines.block import Arrays, Block
from ..engines.lanes.choice import LanePlan

#: What a verb computes on each block. It must pickle, to travel to a cluster.
Study: TypeAlias = Callable[[Block], Arrays]
#: That a block may have, if that is more than a few hundred outbreaks of all nodes.
_MOST_CASES = 2**22
#: A block that may have any length takes about this many seconds, and has at most so many runs.
_SPELL, _MOST_RUNS = 0.05, 4096
_NARROWEST = 64  # lanes in use, of a pass that has more


class Cutting(NamedTuple):
    """What decides the borders of the blocks."""

    runs: int
    n_nodes: int  # that one run may visit
    at_least: int = 1
    at_most: int = 2**62  # unless ``at_least`` is more
    most_cases: int = _MOST_CASES


def split_runs(cut: Cutting) -> Iterator[range]:
    """Blocks that start small, to keep every core busy, and grow, to keep overheads down.

    The borders depend on neither the workers nor the total, so sums are always formed in the
    same order, and a checkpoint's blocks still serve when more runs are asked for.
    """
    runs, n_nodes, at_least, at_most, most_cases = cut
    smallest = max(at_least, min(2048, math.ceil(2**15 / n_nodes)))
    largest = min(max(256, 8 * smallest, most_cases // n_nodes), max(at_least, at_most))
    first = 0
    while first < runs:
        last = first + min(max(smallest, first // 16), largest)
        yield range(first, min(last, runs))
        first = last


def at_pace(
    blocks: Iterable[range], runs: int, width: int, pace: Callable[[], float]
) -> Iterator[range]:
    """Join short blocks, whose set-up would outweigh their runs, while ``width`` workers stay busy.

    ``pace`` gives the runs that are made in a second. Only for a study that keeps every run apart
    does that change no result.
    """
    first = 0
    for block in blocks:
        wanted = min(_SPELL * pace() / width, (runs - first) / (2 * width - 1), _MOST_RUNS)
        if block.stop - first >= wanted or block.stop == runs:
            yield range(first, block.stop)
            first = block.stop


def split_for_lanes(cut: Cutting, plan: LanePlan) -> Iterator[range]:
    """From the plan's first run on, borders are multiples of its width, so that passes are full.

    A job with too few runs for two wide blocks gets narrower ones, or threads would stand idle.
    That moves borders only between runs that come out the same in any block.
    """
    first, width, runs = plan.first, plan.width, cut.runs
    while width > _NARROWEST and runs < 2 * width:
        width //= 2
    if width == _NARROWEST and runs < 2 * width and not first:
        first = runs
    yield from split_runs(cut._replace(runs=min(first, runs)))
    for block in split_runs(cut._replace(runs=runs + width, at_least=max(cut.at_least, width))):
        last = min(block.stop - block.stop % width, runs)
        if last > first:
            yield range(first, last)
            first = last


def in_lanes(study: Study, first: int, block: Block) -> Arrays:
    return study(replace(block, lanes=block.runs.start >= first))


def counting_outlasted(study: Study, block: Block) -> Arrays:
    block = replace(block, outlasted=[])
    arrays = study(block)
    return arrays | {"outlasted": np.sum([(0, 0), *block.outlasted], axis=0)}


def warn_if_cut_short(n_outlasted: int, n_runs: int) -> None:
    if n_outlasted:
        runs = f"{n_outlasted:,} of {n_runs:,} runs were" if n_runs > 1 else "The run was"
        warn(
            f"{runs} cut short: cases were still ill at the last contact, after which nothing "
            f"spreads. To let the contacts recur, give them a period with {option('repeat')}.",
            "cut_short",
            share=n_outlasted / n_runs,
        )


def join_runs(results: Iterable[tuple[int, range, Arrays]]) -> Arrays:
    """Join blocks whose arrays run over grid points and then over runs."""
    blocks = [arrays for *_, arrays in results]
    return {name: np.concatenate([block[name] for block in blocks], axis=1) for name in blocks[0]}
