"""What every engine offers. An engine adapts one kernel, and says which questions it accepts."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Flag, auto
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from ..base.arrays import Array, Floats
from ..kernels import observers
from ..kernels.batch import CUT_SHORT, EXTINCTION_TIME, INFECTED, KEEP_TRACE, Batch, Halt, Trace
from ..kernels.census import Census
from ..models.features import Feature
from ..models.grid import Scenario
from .batches import NEVER, halt_above, new_batch
from .beginning import Start
from .block import Block

#: A kernel with all but its batch filled in. It returns how many runs it made.
Kernel: TypeAlias = Callable[[Batch], int]
#: What a built network may have, and what can be done on it before an outbreak.
ON_ANY_NETWORK = Feature.WEIGHTS | Feature.DIRECTION | Feature.VACCINATION


class Output(Flag):
    """What is wanted of the runs. Each is given by the method of its name."""

    TALLIES = auto()
    TRACES = auto()
    TIMING = auto()
    CENSUS = auto()
    SWEEPS = auto()
    RISKS = auto()
    HISTORY = auto()
    ENDEMIC = auto()


class SweptCurve(NamedTuple):
    """Means over every index case, by run and grid point. The histograms add up all runs."""

    tallies: Floats
    major_shares: Floats
    major_masses: Floats
    size_moments: Floats  # of the orders 1 to 4
    histograms: Floats


class Engine:
    """Most engines only define `kernel`, from which tallies, traces and timing follow."""

    outputs: ClassVar[Output]
    needs: ClassVar[Feature]
    allows: ClassVar[Feature]
    counts_links: ClassVar[bool] = False  # whether its traces hold degrees and boundaries
    keeps_to_until: ClassVar[bool] = False  # whether its kernel infects nobody after ``until``

    def accepts(self, output: Output, features: Feature) -> bool:
        handled = self.needs in features and features in self.needs | self.allows
        return handled and output in self.outputs

    def kernel(self, block: Block, scenario: Scenario, until: float = math.inf) -> Kernel:
        raise NotImplementedError

    def kernel_from(
        self, block: Block, scenario: Scenario, start: Start, until: float = math.inf
    ) -> Kernel:
        """For an engine that needs more of the start than a batch holds."""
        return self.kernel(block, scenario, until)

    def tallies(
        self, block: Block, curve: Sequence[Scenario], start: Start, limit: int | None
    ) -> Iterable[Floats]:
        """Each run's tally, for scenarios that differ only in their rising strength.

        A run may stop once more than ``limit`` nodes are infected.
        """
        for scenario in curve:
            batch = new_batch(block, scenario, start, halt=halt_above(limit))
            self.kernel_from(block, scenario, start)(batch)
            block.workspace.check()
            yield batch.tallies

    def traces(
        self, block: Block, scenario: Scenario, start: Start, halt: Halt = NEVER
    ) -> Iterator[tuple[int, Trace, Floats]]:
        """The block's runs, as many at a time as fit: first row, joint trace and tallies."""
        kernel, row = self.kernel_from(block, scenario, start, halt.horizon), 0
        batch = new_batch(block, scenario, start, KEEP_TRACE)
        while row < len(block.runs):
            tallies = batch.tallies[row:]
            made = kernel(batch._replace(first_run=block.runs[row], tallies=tallies, halt=halt))
            block.workspace.check()
            if halt.horizon < math.inf:  # a run that could go on there has been cut short too
                can_restart = scenario.model._disease._flow.begins_by_itself
                tallies[np.isinf(tallies[:, EXTINCTION_TIME]) | can_restart, CUT_SHORT] = 1
            yield row, batch.trace, tallies[:made]
            row += made

    def arrivals(self, block: Block, scenario: Scenario, start: Start, moments: Floats) -> None:
        """Fill in each node's count of infections, and the moments of their times; all are 0."""
        for _, trace, tallies in self.traces(block, scenario, start):
            used = int(tallies[:, INFECTED].sum())
            observers.note_arrivals(trace.nodes[:used], trace.times[:used], moments)

    def timing(
        self, block: Block, scenario: Scenario, start: Start, halt: Halt, timing: observers.Timing
    ) -> None:
        """Fill in when each run reaches each size."""
        adjacency, n_nodes = block.built.network._adjacency, block.prepared.n_nodes
        scratch = block.workspace.array
        seen, queue = scratch("seen", n_nodes, np.uint8), scratch("touched", n_nodes + 1, np.uint32)
        for row, trace, tallies in self.traces(block, scenario, start, halt):
            if not self.counts_links:
                incoming = scratch("incoming", n_nodes, np.uint32)
                observers.count_links(adjacency, trace, tallies, incoming)
            observers.note_timing(adjacency, timing, row, trace, tallies, seen, queue)

    def census(
        self, block: Block, scenario: Scenario, start: Start, until: float, census: Census
    ) -> Floats:
        """Fill in the counts of each state over time, and return the tallies."""
        raise NotImplementedError

    def risks(self, block: Block, scenario: Scenario, sizes: Floats, risks: Floats) -> None:
        """Add up each node's outbreak size as the index case, and its risk from a random one.

        Each array has a row of sums and a row of summed squares; ``risks`` may be empty. The
        scenario has at most one vaccination scheme.
        """

    def history(
        self, block: Block, scenario: Scenario, start: Start, until: float, batch: Batch
    ) -> Array:
        """Make the batch's runs, and list everything that happens in them."""
        raise NotImplementedError

    def sweeps(
        self, block: Block, curve: Sequence[Scenario], start: Start, largest_minor: int
    ) -> SweptCurve:
        """Each run stands for the outbreaks from every index case."""
        raise NotImplementedError
