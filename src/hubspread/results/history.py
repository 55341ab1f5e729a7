"""Everything that happened in one run, as a table."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array, Flags, Floats, Indices
from ..base.errors import InputError
from ..engines.events.measures import rows_in_run
from ..engines.translation import state_codes
from ..kernels.batch import NOBODY
from ..kernels.events import state
from ..kernels.events.state import ENTRY, NO_INFECTION
from ..kernels.states import IMMUNE, LETTERS
from ..models.features import Feature
from ..models.grid import Scenario
from ..models.spreading import Model

_MARKS = {
    state.HOLD_MARK: "hold",
    state.RELEASE_MARK: "release",
    state.DOSE_MARK: "dose",
    state.FOUND_MARK: "found",
    state.FALSELY_FOUND_MARK: "false finding",
}


def state_names(model: Model) -> Array:
    """The name of each of the kernels' numbers."""
    names = np.array([*LETTERS, *model._states], object)
    names[list(state_codes(model).values())] = model._states
    return names


def labels_or_missing(labels: Array, nodes: Array, missing: Array) -> Any:
    found = labels[np.where(missing, 0, nodes)]
    if labels.dtype != object:
        return pd.arrays.IntegerArray(found, missing)
    found[missing] = None
    return found


def events_of_trace(
    scenario: Scenario, nodes: Indices, infectors: Indices, times: Floats, later: list[Floats]
) -> Array:
    """Of a preset or a discrete model, whose cases all pass through its states in order."""
    if Feature.DETECTION in scenario.features:
        raise InputError(
            "Under Quarantine, DiscreteSIR has no clock by which to order the holds; use "
            "to_dataframe() and .isolated, or a continuous-time model such as SIR."
        )
    codes = np.array(list(state_codes(scenario.model).values()))[:, None]
    events = np.zeros((1 + len(later), len(nodes)), ENTRY)
    events["time"], events["node"], events["source"] = [times, *later], nodes, NO_INFECTION
    events["was"], events["what"], events["source"][0] = codes[:-1], codes[1:], infectors
    # In a discrete model, one generation recovers before the next is infected.
    events = events[::-1] if Feature.GENERATIONS in scenario.features else events
    events = events[np.isfinite(events["time"])]
    return np.asarray(events[np.argsort(events["time"], kind="stable")])


def history_table(scenario: Scenario, labels: Array, events: Array, last: Flags) -> Any:
    # The kernels note no vaccination from before the outbreak.
    immunised = events["node"][events["what"] == IMMUNE]
    prior = np.zeros(np.count_nonzero(last == IMMUNE) - len(np.unique(immunised)), ENTRY)
    prior["node"] = np.setdiff1d(np.flatnonzero(last == IMMUNE), immunised)
    prior["what"], prior["source"] = IMMUNE, NO_INFECTION
    # A dose that makes its node immune is one line, and beginning in the first state is none.
    redundant = np.append(events["what"][1:] == IMMUNE, False)[: len(events)]
    redundant |= (events["what"] == 0) & (events["was"] == 0) & (events["time"] == 0)
    events = np.concatenate([prior, events[~redundant]])
    what, sources, names = events["what"], events["source"], state_names(scenario.model)
    infects = (what >= 0) & (sources != NO_INFECTION)
    kinds = np.where(infects, "infection", "progression").astype(object)
    kinds[~infects & (events["time"] == 0) & (events["was"] == 0)] = "start"
    for mark, kind in (*_MARKS.items(), (IMMUNE, "dose")):
        kinds[what == mark] = kind
    measures, until = np.full(len(events), None), np.full(len(events), np.nan)
    for number, row in enumerate(rows_in_run(scenario.controls)):
        own = (what == state.HOLD_MARK) & (sources == number)
        measures[own], until[own] = row.measure, events["time"][own] + row.duration
    return pd.DataFrame(
        {
            "time": events["time"],
            "node": labels[events["node"]],
            "event": kinds,
            "before": names[events["was"]],
            "after": names[np.where(what >= 0, what, events["was"])],
            "infector": labels_or_missing(labels, sources, ~infects | (sources == NOBODY)),
            "measure": measures,
            "until": until,
        }
    )
