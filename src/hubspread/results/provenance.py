"""The record of how a result came about, as plain JSON."""

import json
import math
import platform
from functools import cache
from importlib.metadata import version
from typing import Any, get_args

from ..models.contagions import CONTAGIONS
from ..models.measures import Measure
from ..models.parameters import FrozenMapping
from ..models.per_node import PerNode
from ..models.periods import Period
from ..models.rules import Rule
from ..models.scope import AfterCases
from ..models.spreading import Model
from ..models.starts import LargestHub, RandomNodes
from ..runs.ensemble import Ensemble

_MAY_BE_INFINITE = "end", "duration", "lookback", "tests", "tracing", "per_day"
_DESCRIBED = Model | Measure | Period | Rule | PerNode | AfterCases | LargestHub | RandomNodes
_KINDS = {kind.__name__: kind for kind in (*CONTAGIONS, *get_args(_DESCRIBED))}


def provenance(ensemble: Ensemble) -> str:
    return json.dumps({**ensemble.job(), "versions": versions()})


def as_label(described: Any) -> Any:
    """A label back from JSON, in which a tuple became a list."""
    return tuple(map(as_label, described)) if isinstance(described, list) else described


def rebuild(described: Any) -> Any:
    """The model, measure or start that `describe` was given."""
    if isinstance(described, list):
        return [rebuild(item) if isinstance(item, dict) else as_label(item) for item in described]
    if not isinstance(described, dict):
        return described
    if described["type"] == "Table":
        return FrozenMapping((as_label(key), rebuild(item)) for key, item in described["items"])
    settings = {name: _setting(name, item) for name, item in described.items() if name != "type"}
    return _KINDS[described["type"]](**settings)


def _setting(name: str, described: Any) -> Any:
    """JSON has no infinity, so `describe` wrote it as text."""
    if name not in _MAY_BE_INFINITE:
        return rebuild(described)
    if isinstance(described, list):
        return [_setting(name, item) for item in described]
    return math.inf if described == "inf" else rebuild(described)


@cache
def versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("hubspread", "numpy", "scipy", "numba")}
    return {**packages, "python": platform.python_version()}
