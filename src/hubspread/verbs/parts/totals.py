"""What runs add up to, for the verbs that report every run."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ...base.arrays import Floats
from ...engines.block import Arrays
from ...engines.prepared import layer_names
from ...kernels import batch as tally
from ...models.features import Feature
from ...models.grid import Scenario
from ...models.spreading import Model
from ...networks.generators import RandomNetwork
from ...networks.layers import OUTSIDE
from ...networks.network import Network

_Made = TypeVar("_Made")


def totals_by_run(tallies: Floats, scenarios: Sequence[Scenario]) -> Arrays:
    """The variables over runs, from tallies whose first axis runs over their columns."""
    counts = {
        "n_infections": tallies[tally.INFECTED] + tallies[tally.REINFECTIONS],
        "peak_height": tallies[tally.PEAK],
        "n_tests": tallies[tally.TESTS],
        "n_doses": tallies[tally.VACCINATED] + tallies[tally.WASTED_DOSES],
    }
    rows = {row for scenario in scenarios for row in scenario.controls.listed}
    if any(row.specificity < 1 for row in rows):
        counts["n_false_findings"] = tallies[tally.FALSE_FINDINGS]
    if any(row.measure == "Capacity" for row in rows):
        counts["n_missed_tests"] = tallies[tally.MISSED_TESTS]
        counts["n_missed_tracings"] = tallies[tally.MISSED_TRACINGS]
    return {name: values.astype(np.int64) for name, values in counts.items()} | {
        "peak_time": tallies[tally.PEAK_TIME],
        "person_time": tallies[tally.QUARANTINE_TIME],
        "person_time_well": tallies[tally.WELL_TIME],
    }


def with_lasting_holds_last(
    scenarios: Sequence[Scenario], make: Callable[[Scenario], _Made]
) -> list[_Made]:
    """Each scenario's runs, made in the order that `Block.comparing` asks for."""
    order = sorted(
        range(len(scenarios)), key=lambda point: scenarios[point].controls.holds_for_good
    )
    made = {point: make(scenarios[point]) for point in order}
    return [made[point] for point in range(len(scenarios))]


def layers_to_count(source: Network | RandomNetwork, model: Model) -> tuple[str, ...]:
    """Those by which to count infections: none if there is only one, or no clock."""
    layers = layer_names(source)
    return layers if len(layers) > 1 and model._has(Feature.CONTINUOUS_TIME) else ()


def places_of_infection(layers: Sequence[str], model: Model) -> list[str]:
    return [*layers, OUTSIDE] if model._disease._flow.begins_by_itself else list(layers)
