"""The state of a run."""

from typing import Any, NamedTuple, cast

import numpy as np

from ...base.arrays import Array, Flags, Floats, Indices, Integers
from ...networks.adjacency import Adjacency
from ..batch import Halt
from ..links import LinkTable
from .tables import MeasureTable, Rules

# The bits of a node's flags, and those of its status under measures. Each set fills one byte,
# because reading a wider number just after writing one of its bytes stalls the processor.
TOUCHED, INFECTED, WAS_ILL, CATCHING, SLOWED, REACHED, REDRAWN = (1 << n for n in range(7))
HELD, EVER_HELD, HAD_SYMPTOMS, DOSED, BLOCKED = (1 << n for n in range(5))

#: All 0 between runs. Every event reads one at random, so it holds only what the run needs.
NODE = np.dtype([("exit_at", "f8"), ("flags", "u1"), ("status", "u1"), ("goal", "u1")], align=True)
NODE_UNDER_MEASURES = np.dtype(
    [
        ("exit_at", "f8"),
        ("held_until", "f8"),
        ("held_since", "f8"),  # up to when its person-time has been counted
        ("flags", "u1"),
        ("status", "u1"),
        ("goal", "u1"),
        ("found", "u1"),  # a bit for each of its last illnesses, the latest lowest
        ("illness", "u2"),  # how many it has had, wrapping round
        ("serial", "u2"),  # how often it has set measures off, likewise
    ]
)
#: The earliest successful contact of a node at one instant.
CATCH = np.dtype([("race", "f8"), ("source", "i4"), ("goal", "i2"), ("layer", "i2")])
GROUP = np.dtype([("closed_until", "f8"), ("cases", "i8")])
#: How far a row of the table of measures has come.
PROGRESS = np.dtype(
    [
        ("begin", "f8"),
        ("end", "f8"),
        ("woke_at", "f8"),  # the moment of the finding that it waited for, or -1
        ("day", "f8"),  # the unit of time to which a capacity's `done` belongs
        ("done", "i8"),  # rounds, doses, tests or tracings
        ("count", "i8"),  # of its list; 0 until that is drawn
    ]
)
#: One line of a history. What happened is a new state, or one of the marks below. The source of
#: a hold is its row in the table of measures.
ENTRY = np.dtype([("time", "f8"), ("node", "u4"), ("what", "i2"), ("was", "i2"), ("source", "i8")])
END_MARK, FALSELY_FOUND_MARK, HOLD_MARK, RELEASE_MARK, DOSE_MARK, FOUND_MARK = range(-6, 0)
NO_INFECTION = -1  # in place of a source

_COUNTS = (
    *("changes", "infectious", "ill", "touched", "first_case", "cases", "largest_degree"),
    *("entries", "imports", "findings", "other_events", "tests", "results", "responses"),
)
_KEYS = "now", "link_key", "case_key", "attempt_key", "measure_key", "import_key", "dose_key"
#: ``other_events`` wait in the agenda, and are no part of the disease. ``tests``, ``results`` and
#: ``responses`` count the steps that are due in this moment.
TOTALS = np.dtype(
    [
        *((name, "i8") for name in _COUNTS),
        *((name, "u8") for name in _KEYS),
        *((name, "f8") for name in ("start", "time", "horizon", "changed_at")),
    ]
)


class RunSetting(NamedTuple):
    """What does not change in a run, besides the tables."""

    undirected: Adjacency  # the links whatever their direction, if a node can wake its neighbours
    groups: Indices  # of each node; empty with one group
    group_sizes: Integers
    width: int  # the census's columns for each group
    counted: int  # as in the census
    until: float  # nothing is scheduled beyond this time from the start
    halt: Halt
    stop: Flags
    revokes: bool  # whether a change of state can cancel a node's attempts


class RunState(NamedTuple):
    """The tables, and then the arrays that change. One that the run will not use is empty."""

    rules: Rules
    links: LinkTable
    measures: MeasureTable | None
    setting: RunSetting
    totals: Array  # of this run, and zeros from which to clear them
    tally: Floats
    counts: Integers  # the census's columns, for one group after another
    entered: Floats  # these three are as in the census
    held_by_group: Floats
    by_layer: Floats
    # Of nodes.
    states: Flags
    closed: Indices
    nodes: Array
    entered_at: Floats  # when a node entered its state
    holds: Floats  # node, kind of hold: its end; empty with only one kind
    protection: Floats
    ringed: Flags  # node, ring: whether it had that ring's dose
    catches: Array
    touched: Indices
    # Of links.
    due: Array  # the place in the agenda of the pending attempt, if attempts can be revoked
    ceilings: Floats  # the share of the rate at which it was drawn, if its source is SLOWED
    # Of measures.
    progress: Array
    groups: Array
    lists: Indices  # whom each screening samples, and whom each rollout doses
    steps: Array  # the tests, results and responses that are due in this moment
    # What is recorded: each node's first infection, and if wanted everything.
    cases: Indices
    infectors: Indices
    times: Floats
    history: Array
    # Scratch.
    queue: Indices
    listed: Indices
    attempts: Floats
    blank: Flags
    agenda: Array
    chunks: Array

    def copy(self) -> "RunState":
        """A run that goes on as this one would, and leaves it as it is."""
        arrays = {name: x for name, x in self._asdict().items() if isinstance(x, np.ndarray)}
        return self._replace(**{name: cast(Any, x.copy()) for name, x in arrays.items()})
