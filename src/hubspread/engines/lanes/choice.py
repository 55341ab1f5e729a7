"""Which jobs, and which of their blocks, are given lanes.

Lanes draw other random numbers than the other engines do. So all the grid points of a job get
them or none does, and nothing here depends on the machine, the clock or the number of runs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...models.features import Feature
from ...models.grid import Scenario
from ...networks.generators import RandomNetwork
from ...networks.network import Network
from ..beginning import Start, start_features
from ..block import Block
from ..engine import Output
from ..prepared import expected_links, features_of
from ..table import can_give, choose
from .passes import LaneEngine

#: On fewer links, lanes begin only after the runs have crossed `SMALL_JOB` links, which takes
#: about a second. A shorter job would not repay the compiling of further kernels.
MANY_LINKS, SMALL_JOB = 2**15, 2**26
#: Of a thread. Ten million nodes and twenty million links just fit, for discrete SIR.
MOST_BYTES = 2**30


class LanePlan(NamedTuple):
    first: int  # the runs before this one are made singly
    width: int  # the runs that make good use of a pass; a power of two that divides `first`
    thread_bytes: float


def with_lanes(features: Feature, scenario: Scenario) -> Feature:
    """A scenario's features in a block with lanes. A hold that lasts no time is no obstacle."""
    features |= scenario.features | Feature.LANES
    if not any(row.duration or row.action == "dose" for row in scenario.controls.rows):
        features &= ~(Feature.DETECTION | Feature.LIMITED_RESPONSE)
    return features


def _engine(output: Output, features: Feature, scenario: Scenario) -> LaneEngine | None:
    features = with_lanes(features, scenario)
    engine = choose(output, features) if can_give(output, features) else None
    return engine if isinstance(engine, LaneEngine) else None


def plan_lanes(
    source: Network | RandomNetwork, points: Sequence[Scenario], output: Output
) -> LanePlan | None:
    """None if lanes cannot serve every grid point."""
    features, widths, sizes, first = features_of(source), [], [], 0
    for point in points:
        if (engine := _engine(output, features, point)) is None:
            return None
        widths.append(engine.width(source.n_nodes, point))
        sizes.append(engine.pass_bytes(source.n_nodes, expected_links(source), features, point))
        first = engine.single_runs
    if not points or max(sizes) > MOST_BYTES:
        return None
    if (n_links := expected_links(source)) < MANY_LINKS:
        first = 256 * math.ceil(SMALL_JOB / max(n_links, 1) / 256)
    return LanePlan(first, min(widths), max(sizes))


def features_in(
    block: Block, output: Output, points: Sequence[Scenario], start: Start
) -> list[Feature]:
    """The features by which to choose each grid point's engine, for this block."""
    features = block.prepared.features | start_features(start)
    engine = _engine(output, features, points[0]) if block.lanes else None
    if engine and engine.suits(block, output, points, start):
        return [with_lanes(features, point) for point in points]
    return [features | point.features for point in points]
