"""A job as plain JSON, by which a checkpoint and a result know what they belong to."""

import hashlib
import math
from dataclasses import Field, fields, is_dataclass
from typing import Any

import numpy as np

from ..models.parameters import ADDED_LATER, FrozenMapping, Parameters
from ..networks.degrees import EmpiricalDegrees
from ..networks.drawn import DrawnNetwork
from ..networks.groups import attribute_of
from ..networks.network import Network
from ..networks.timeline import TimedNetwork


def _is_recorded(owner: Any, field: Field[Any]) -> bool:
    if "earlier_default" in field.metadata:  # `used_attributes` tells the two defaults apart
        return getattr(owner, field.name) not in (field.default, field.metadata["earlier_default"])
    if ADDED_LATER.keys() <= field.metadata.keys():
        return bool(getattr(owner, field.name) != field.default)
    return not field.name.startswith("_")


def _identity(network: Network | DrawnNetwork) -> dict[str, Any]:
    timing = {"start_time": network._start_time} if network._start_time else {}
    return {**timing, "fingerprint": network._fingerprint}


def describe(value: Any) -> Any:
    """A value as JSON: an object becomes its type and fields, a network its fingerprint."""
    if isinstance(value, TimedNetwork):
        counts = {"n_nodes": value.n_nodes, "n_contacts": value.contacts.n_contacts}
        timing = {"start_time": value.start_time, "fingerprint": value._fingerprint}
        return {"type": "Contacts", **counts, **timing}
    if isinstance(value, FrozenMapping):  # its keys need not be text, and their order counts
        return {"type": "Table", "items": describe(list(value.items()))}
    if isinstance(value, Network):
        counts = {"n_nodes": value.n_nodes, "n_links": value.n_links}
        return {"type": "Network", **counts, **_identity(value)}
    if isinstance(value, DrawnNetwork):
        return {"type": type(value).__name__, "n_nodes": value.n_nodes, **_identity(value)}
    if isinstance(value, EmpiricalDegrees):
        fingerprint = hashlib.sha256(value.sequence.tobytes()).hexdigest()[:32]
        return {"type": "EmpiricalDegrees", "fingerprint": fingerprint}
    if is_dataclass(value):
        names = [field.name for field in fields(value) if _is_recorded(value, field)]
        parts = {name: describe(getattr(value, name)) for name in names}
        return {"type": type(value).__name__, **parts}
    if isinstance(value, np.ndarray | np.generic):
        return describe(value.tolist())
    if isinstance(value, dict):
        return {name: describe(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else repr(value)


def used_attributes(network: Any, parameters: dict[str, Any]) -> dict[str, Any]:
    """A fingerprint of each node attribute that the job uses; the others are no part of it.

    It also says if a targeted vaccination ranks by weight by default, unlike in version 0.2.0.
    """
    uses = [("by", parameters["by"])] if "by" in parameters else []
    uses += [use for part in _parts(parameters) for use in part._attributes()]
    texts = {name: repr(attribute_of(network, name, asker).tolist()) for asker, name in uses}
    digests = {name: hashlib.sha256(text.encode()).hexdigest()[:32] for name, text in texts.items()}
    used: dict[str, Any] = {"attributes": digests} if digests else {}
    has_default = any(getattr(part, "by", "") is None for part in _parts(parameters))
    if has_default and isinstance(network, Network) and network._weighted:
        used["targeted_by"] = "weight"
    return used


def _parts(value: Any) -> list[Parameters]:
    if isinstance(value, dict | list | tuple):
        items = value.values() if isinstance(value, dict) else value
        return [part for item in items for part in _parts(item)]
    return [value] if isinstance(value, Parameters) else []
