"""A block of runs as the batch that kernels take."""

import math

import numpy as np

from ..base.arrays import Array, Floats
from ..kernels.batch import (
    INFECTED,
    KEEP_TALLY,
    REMOVED,
    TALLY_COLUMNS,
    VACCINATED,
    WASTED_DOSES,
    Batch,
    Halt,
    Trace,
)
from ..models.grid import Scenario
from .beginning import Start, index_cases
from .block import Block, Workspace
from .campaigns import plan_campaign

NEVER = Halt(2**62, math.inf, math.inf)
_SPARE_TRACE = 2**15  # so that many small runs fit in one trace
_TRACE_TYPES = np.uint32, np.uint32, np.float64, np.uint32, np.uint32


def halt_above(size: int | None) -> Halt:
    return NEVER if size is None else Halt(size, -1.0, -1.0)


def halt_after(until: float) -> Halt:
    return NEVER if until == math.inf else Halt(0, until, -1.0)


def new_trace(workspace: Workspace, length: int) -> Trace:
    columns = zip(Trace._fields, _TRACE_TYPES, strict=True)
    return Trace(*(workspace.array(f"trace {name}", length, dtype) for name, dtype in columns))


def new_batch(
    block: Block,
    scenario: Scenario,
    start: Start,
    keep: int = KEEP_TALLY,
    halt: Halt = NEVER,
) -> Batch:
    prepared, workspace = block.built, block.workspace
    cases = index_cases(prepared, start, scenario.model)
    return Batch(
        block.key,
        block.runs.start,
        *cases,
        plan_campaign(prepared, scenario.controls, cases, workspace),
        halt,
        keep,
        workspace.stop,
        workspace.array("state", prepared.n_nodes, np.uint8),
        workspace.array("closed", prepared.n_nodes // 32 + 1, np.uint32),
        workspace.array("touched", prepared.n_nodes + 1, np.uint32),
        new_trace(workspace, prepared.n_nodes + _SPARE_TRACE),
        np.zeros((len(block.runs), TALLY_COLUMNS)),
    )


def exposure_counts(block: Block) -> Array:
    return block.workspace.array("exposures", block.prepared.n_nodes, np.uint32)


def plain_tallies(infected: Floats, begun: Floats | None = None) -> Floats:
    """The tallies of runs in which nobody was held. Those of ``begun`` hold their doses."""
    tallies = np.zeros((*infected.shape, TALLY_COLUMNS))
    if begun is not None:
        tallies[..., [VACCINATED, WASTED_DOSES]] = begun[..., [VACCINATED, WASTED_DOSES]]
    tallies[..., INFECTED] = tallies[..., REMOVED] = infected
    return tallies
