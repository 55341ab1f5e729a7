"""The present in each sample of a `reconstruct`, as plain variables that can be saved."""

import json
from typing import Any

import numpy as np
import xarray as xr

from ...base.arrays import Array, Integers
from ...engines.translation import state_codes
from ...kernels.events.tables import PAST_HOLD, PAST_NODE
from ...kernels.states import IMMUNE
from ...models.spreading import Model
from ...results.provenance import rebuild

#: By dimension: the kernel's record, and the meaning of each field.
_RECORDS = {
    "past": (
        PAST_NODE,
        {
            "node": "position of a node that is infected or vaccinated",
            "state": "position of its state among the disease's; -1 if a vaccine made it immune",
            "age": "time that it has spent in that state",
            "was_found": "whether it is on the list",
            "had_symptoms": "whether it has had symptoms",
            "protection": "efficacy of its leaky vaccine",
        },
    ),
    "held": (
        PAST_HOLD,
        {
            "node": "position of a node that is held today",
            "hold": "position of the hold's leak in the attribute leaks",
            "remaining": "time until the hold ends",
        },
    ),
}


def _codes(model: Model) -> Integers:
    return np.array([*state_codes(model).values(), IMMUNE])


def as_variables(
    model: Model, numbers: Integers, sizes: Integers, placed: Array, held: Array
) -> dict[str, Any]:
    """``sizes`` counts each sample's records of both kinds. Samples numbered -1 are left out."""
    positions = np.full(_codes(model).max() + 1, -1, np.int16)
    positions[_codes(model)[:-1]] = np.arange(len(model._states))
    variables = {}
    for (name, (_, meanings)), records, counts in zip(
        _RECORDS.items(), (placed, held), sizes.T, strict=True
    ):
        owners = np.repeat(numbers, counts).astype(np.int32)
        columns = {field: records[field] for field in meanings} | {"sample": owners}
        for field, column in columns.items():
            column = positions[column] if field == "state" else column
            meaning = meanings.get(field, "sample that the record belongs to")
            variables[f"{name}_{field}"] = name, column[owners >= 0], {"long_name": meaning}
    return variables


def stored_pasts(
    result: xr.Dataset, model: Model, nodes: Integers
) -> tuple[list[Array], list[Array], list[Any]]:
    """Each sample's placed nodes and holds, and the leaks. ``nodes`` renumbers the result's."""
    samples, made = result["sample"].values, []
    for name, (dtype, meanings) in _RECORDS.items():
        owners = result[f"{name}_sample"].values
        records = np.zeros(len(owners), dtype)
        for field in meanings:
            column = result[f"{name}_{field}"].values
            lookup = {"node": nodes, "state": _codes(model)}.get(field)
            records[field] = column if lookup is None else lookup[column]
        ends = np.searchsorted(owners, [samples, samples + 1]).T
        made.append([records[first:last] for first, last in ends])
    return made[0], made[1], rebuild(json.loads(result.attrs["leaks"]))
