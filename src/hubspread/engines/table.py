"""The one table that chooses a kernel."""

from collections.abc import Sequence
from functools import cache

from ..base.errors import InputError
from ..models.features import Feature
from ..models.grid import Scenario
from ..networks.generators import RandomNetwork
from ..networks.network import Network
from .beginning import Start, check_start, start_features
from .endemic import EndemicEvents, MarkovianSIS
from .engine import Engine, Output
from .events.engine import Events
from .generations import Generations, ReinforcedGenerations, WeightedThresholds
from .lanes.clusters import ClusterLanes
from .lanes.sizes import SizeLanes
from .lanes.times import TimeLanes
from .lazy import LazySizes, LazyTiming
from .paths import ShortestPaths
from .percolation import Percolation
from .prepared import features_of
from .present import Present
from .quarantine import PromptQuarantine
from .reach import EveryIndexCase
from .si import BoundaryPool
from .suitability import check_network
from .sweep import UnionFindSweeps

#: The fastest come first.
ENGINES: list[Engine] = [
    LazySizes(),
    LazyTiming(),
    SizeLanes(),
    TimeLanes(),
    ClusterLanes(),
    EveryIndexCase(),
    UnionFindSweeps(),
    Percolation(),
    ReinforcedGenerations(),
    WeightedThresholds(),
    Generations(),
    PromptQuarantine(),
    BoundaryPool(),
    ShortestPaths(),
    Events(),
    MarkovianSIS(),
    EndemicEvents(),
]


def can_give(output: Output, features: Feature) -> bool:
    return any(engine.accepts(output, features) for engine in ENGINES)


@cache
def choose(output: Output, features: Feature) -> Engine:
    """The first engine that handles all the features; `check_question` made sure of one."""
    return next(engine for engine in ENGINES if engine.accepts(output, features))


def check_question(
    verb: str,
    source: Network | RandomNetwork,
    scenarios: Sequence[Scenario],
    start: Start,
    output: Output,
    day_zero: float | None = None,
) -> None:
    """Refuse, before any work, what no engine would answer in full.

    ``day_zero`` is the date of the measures' time 0, if something but the network gives it one.
    """
    check_network(source, scenarios, start.day_zero if isinstance(start, Present) else day_zero)
    for scenario in scenarios:
        check_start(scenario.model, start)
        features = features_of(source) | scenario.features | start_features(start)
        if can_give(output, features):
            continue
        names = (type(part).__name__ for part in (scenario.model, *scenario.measures))
        question = f"{verb} with {' and '.join(names)}"
        if can_give(output, features & ~Feature.LAZY_PAIRING):
            raise InputError(
                f'{question} needs a built network, and pairing is "lazy"; use pairing="erased". A '
                "lazy network serves infection_times with SI, and outbreak_sizes with a discrete "
                "model, both with no measure."
            )
        raise InputError(
            f"{question} cannot be simulated on this network; leave out a measure, or the "
            "network's weights or direction."
        )
