"""The tables that the kernel reads: a disease's rules, the measures, and pasts to go on from."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Flags, Floats, Indices, Integers
from ..links import LinkTable
from ..vaccination import Campaign

#: A link whose attempts would succeed less often than this draws them at a lower rate.
SMALL_SHARE = 1 / 8

#: What a state does. State 0 is where nodes begin; the last row stands for the outside world.
STATE = np.dtype(
    [
        ("bound", "f8"),  # its highest rate over a link of weight 1, whatever the target
        ("stream", "i8"),  # its number among the states that infect
        ("first_progression", "i8"),
        ("last_progression", "i8"),
        ("infects", "?"),
        ("ill", "?"),  # it infects, or can come to without another infection
        ("symptomatic", "?"),
        ("infectable", "?"),
        ("open", "?"),  # it is infectable, or can come to be
        ("wakes", "?"),  # some state can hardly infect it, but better what follows it
    ],
    align=True,
)


class Rules(NamedTuple):
    """The infections come first among the rules, then the progressions by state."""

    states: Array
    origins: Integers  # of each infection
    by: Floats  # infection, source's state: its rate over the source's bound
    reach: Floats  # source's state, target's state: `by`, summed over the infections
    best_reach: Floats  # likewise: the highest of the target's state and all that can follow it
    branches: Integers  # where each rule's branches begin
    goals: Integers  # the state that each branch leads to
    shares: Floats  # class, branch: summed within a rule
    spans: Floats  # class, rule: kind, scale and shape of the period
    draws: Integers  # which of a case's random numbers gives each rule's period
    # Over nodes, or empty if all are alike.
    classes: Indices
    susceptibility: Floats  # over the highest
    infectiousness: Floats
    repeats: bool  # whether a node can need a state's or an illness's numbers twice


# What sets a measure off. A measure without any of these goes by the clock.
ON_INFECTION, ON_SYMPTOMS, ON_FINDING, ON_TRACED = 1, 2, 4, 8
ON_IDEAL_ISOLATION, ON_IDEALLY_TRACED = 16, 32  # of a Quarantine
# What it does.
TEST, SCREEN, ISOLATE, TRACE, CLOSE, DOSE, ROLL_OUT, SLOW, LIMIT_TESTS, LIMIT_TRACING = range(10)
# Whom a screening samples.
SAME, FRESH, IN_TURN = range(3)
# A measure's three delays.
TO_ACTION, TO_RESULT, TO_BEGIN = range(3)

#: One row of the table of measures.
MEASURE = np.dtype(
    [
        ("triggers", "i8"),
        ("action", "i8"),
        ("stream", "i8"),  # names its random numbers, alike in every plan that has it
        # When, and to whom.
        ("begin", "f8"),  # counted from the run's start
        ("end", "f8"),  # likewise, or from its beginning if that waits for findings
        ("after_cases", "i8"),  # the findings that it waits for, or 0
        ("among", "i8"),  # its row of `MeasureTable.among`, or -1 for everybody
        ("chance", "f8"),  # that a trigger sets it off
        ("every", "f8"),  # the time between rounds, or between doses
        ("limit", "f8"),  # of doses in all, or of tests or tracings in a unit of time
        ("first", "i8"),  # where its own nodes stand in `RunState.lists`
        ("last", "i8"),
        ("own", "i8"),  # its number among the rows with the same action
        # Of tests.
        ("sensitivity", "f8"),
        ("specificity", "f8"),
        ("n_sampled", "i8"),
        ("sample", "i8"),
        # Of holds.
        ("duration", "f8"),
        ("hold", "i8"),  # its kind of hold: a row of `MeasureTable.leaks`
        ("min_weight", "f8"),
        ("lookback", "f8"),
        ("depth", "i8"),
        ("cases", "i8"),
        ("efficacy", "f8"),
        ("releases", "?"),  # a negative result ends the holds of tracing
        ("ideal", "?"),  # part of a Quarantine, which spares the recovered and needs no capacity
    ],
    align=True,
)


class MeasureTable(NamedTuple):
    """Where a table runs over the layers, infection from outside comes after them."""

    rows: Array
    triggers: int  # of all rows together
    actions: int  # a bit for each action that some row has
    delays: Floats  # row, delay: kind, scale and shape
    by_layer: Floats  # row, layer: the coverage of tracing, or the factor of distancing
    among: Flags  # group, node
    leaks: Floats  # kind of hold, layer
    releasable: Flags  # kind of hold: whether a negative test ends it
    headroom: float  # attempts are drawn at this multiple of the rate, which distancing may reach
    began: float  # when the run starts, on the clock whose whole units renew the capacity
    is_rationed: bool  # whether the order within a moment can matter
    can_cascade: bool  # whether a false finding can lead to further ones
    neighbours: LinkTable  # whatever the direction: whom tracing can reach
    members: Indices  # how `RunState.lists` begins
    groups: Array  # closure, node: its group, numbered through all closures, or -1
    group_offsets: Integers
    group_members: Indices
    rollouts: Campaign


PAST_NODE = np.dtype(
    [
        ("node", "u4"),
        ("state", "u1"),
        ("was_found", "?"),  # in its latest illness
        ("had_symptoms", "?"),  # likewise
        ("age", "f8"),  # the time that it has spent in its state
        ("protection", "f8"),  # by a vaccine
    ],
    align=True,
)
PAST_HOLD = np.dtype([("node", "u4"), ("hold", "u4"), ("remaining", "f8")])


class Pasts(NamedTuple):
    """States to go on from. A node that a past leaves out is fresh in the first state."""

    chosen: Integers  # the past of each run in the batch
    node_offsets: Integers
    nodes: Array
    hold_offsets: Integers
    holds: Array
    rates: Floats  # of each past; empty if all have the disease's own
    bounds: Floats  # of the disease's states at the rate 1; likewise


class Placing(NamedTuple):
    """The nodes that a start places in states. `begin_run` lists the index cases among them."""

    index_states: Integers  # of each index case; empty if all are simply infected
    other_states: Integers  # of `Batch.reserved`, and then of further random nodes
