"""The tables that a chain reads, and the history that it changes."""

from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array, Flags, Floats, Indices, Integers
from ...base.compiling import inlined
from ...base.streams import Key, bits, uniform
from ...networks.adjacency import Adjacency
from ..events.tables import Rules

#: What the list says of a node. A bridge is unlisted, but is kept infected for a while, so that
#: the search for a first history can join the listed cases.
UNLISTED, BRIDGE, LISTED = range(3)
NODE = np.dtype(
    [
        ("role", "i2"),
        ("is_close", "i2"),  # whether it is listed, or in contact with a node that is
        ("position", "i4"),  # among the cases
        ("day", "f8"),  # NaN without one
    ]
)

COURSE = np.dtype(
    [
        ("infected", "f8"),  # infinite for a node that was not infected by today
        ("incubation", "f8"),  # until it enters a state that is listed; infinite if it never does
        ("found", "f8"),  # when a listed case sets measures off
        ("uptake", "f8"),  # its susceptibility, times the share of its first state under rule 0
        ("force", "f8"),  # from its neighbours when it was infected, at the rate 1
        ("imported", "f8"),  # the force from outside at that moment
        ("n_sources", "i4"),  # the neighbours that add to the force
        ("n_steps", "i4"),
        ("first_infectious", "i4"),  # its steps that infect lie in this range
        ("last_infectious", "i4"),
    ]
)
#: One state of a course: its rate over a link of weight 1, and the progression that ends it or -1.
STEP = np.dtype([("begin", "f8"), ("end", "f8"), ("rate", "f8"), ("state", "i4"), ("rule", "i4")])
#: Rows of the courses beyond the nodes' own. A move changes at most so many nodes at once.
SPARE_ROWS = 2

FIND, SLOW, DOSE, ISOLATE, CLOSE = range(5)
#: ``length`` is the delay of a finding, the time between doses, or the duration of a hold.
KNOWN_MEASURE = np.dtype(
    [("action", "i8"), ("begin", "f8"), ("end", "f8"), ("length", "f8"), ("cases", "i8")]
)

PROGRESS = np.dtype(
    [
        *((name, "u8") for name in ("key", "counter")),
        *((name, "i8") for name in ("n_cases", "source", "n_sweeps", "n_tallies")),
        *((name, "f8") for name in ("rate", "reporting", "rate_place", "reporting_place")),
        # What it costs that nobody can have infected a case that is listed, or one that is not.
        *((name, "f8") for name in ("listed_penalty", "unlisted_penalty")),
        ("is_searching", "i8"),
        ("n_roots", "i8"),  # the cases that no neighbour can have infected, the source included
        ("leniency", "f8"),  # the log force on such a case in a detour; minus infinity for none
        ("possible_share", "f8"),  # of the sweeps, to which the leniency is being tuned; or 0
    ]
)


class ChainLinks(NamedTuple):
    """The links, on the clock of the cases. Tables by layer end with a column for all layers."""

    outgoing: Adjacency  # every link has a weight
    incoming: Adjacency  # likewise
    links_in: Integers  # where each incoming link stands among the outgoing ones
    contacts: Adjacency  # the links whatever their direction
    mixes: Floats  # mix, layer: the layer's share of a fixed link's weight
    mix_of: Indices
    weekdays: Integers  # as in a `LinkTable`
    # Of timed contacts, as in `Timelines`; empty on a fixed network.
    firsts: Indices
    counts: Indices
    begins: Floats
    ends: Floats
    so_far: Floats  # segment, layer: the link's exposure up to the segment's end
    period: float
    shift: float  # the time of the contacts, or in the week, at the cases' time 0
    lag: float  # an instant is a span of this length, and a case infects only after as long


class KnownMeasures(NamedTuple):
    """Where a table runs over the layers, infection from outside comes after them."""

    rows: Array
    factors: Floats  # row, layer: what distancing, a dose or a hold leaves of the rate
    groups: Array  # row, node: its group, or its place in the order of doses; -1 if it has none
    offsets: Integers  # where each group's listed cases begin
    headroom: float  # the most that distancing multiplies the rate by


class Evidence(NamedTuple):
    listed_states: Flags
    earliest: float  # the range in which the outbreak began
    latest: float
    today: float
    typical_course: float  # how long one takes, which only tunes the proposals
    susceptibility: float  # of all nodes together
    #: The rate and the share reported at these places in their priors; a known one has one value.
    places: Floats
    rates: Floats
    reportings: Floats


class Chain(NamedTuple):
    rules: Rules  # at the rate 1
    links: ChainLinks
    measures: KnownMeasures
    evidence: Evidence
    stop: Flags
    progress: Array
    nodes: Array
    courses: Array
    steps: Array  # row, step
    lengths: Floats  # row, step, progression: the periods that competed to end the step
    cases: Indices  # the infected nodes, in any order
    n_near: Indices  # how many of a node and its contacts are infected
    is_near: Array  # a bit for each node of which that is not 0
    members: Indices  # each group's listed cases, in the order in which they were found
    holds: Floats  # when each of a group's holds began, and then infinity
    forces: Floats  # scratch: what a node adds to the force on each neighbour
    sums: Floats  # how often each node was each of the things below
    blame: Floats  # incoming link: how often it carried the infection


INFECTED, ILL, INFECTIOUS, SOURCE, INTRODUCED = range(5)


@inlined
def fresh_key(chain: Chain) -> Key:
    progress = chain.progress[0]
    progress.counter += np.uint64(1)
    return bits(progress.key, progress.counter)


@inlined
def random(chain: Chain) -> Any:
    return uniform(fresh_key(chain), 0)


@inlined
def is_infected(chain: Chain, row: Any) -> Any:
    return chain.courses[row].infected < np.inf


@inlined
def class_of(chain: Chain, node: Any) -> Any:
    return np.int64(chain.rules.classes[node]) if len(chain.rules.classes) else 0


@inlined
def susceptibility(chain: Chain, node: Any) -> Any:
    return chain.rules.susceptibility[node] if len(chain.rules.susceptibility) else 1.0


@inlined
def outside_rate(chain: Chain) -> Any:
    return chain.rules.states[-1].bound * chain.rules.reach[-1, 0]


@inlined
def links_of(adjacency: Adjacency, node: Any) -> tuple[Any, Any]:
    return np.int64(adjacency.offsets[node]), np.int64(adjacency.offsets[node + 1])
