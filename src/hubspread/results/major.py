"""What counts as a major outbreak."""

import math
from typing import Any

from ..base import checks
from ..base.errors import warn
from ..base.spelling import option
from ..base.words import counted
from ..engines.beginning import as_start, count_index_cases
from ..models.spreading import Model
from ..runs.ensemble import Ensemble


def major_fraction(major: float | None, n_nodes: int, n_index_cases: int = 1) -> float:
    """By default, the index cases beyond the first do not count towards the cut."""
    if major is not None:
        return checks.probability("major", major)
    return min(1.0, max(0.01, n_nodes**-0.5) + max(0, n_index_cases - 1) / n_nodes)


def largest_minor(major: float, n_nodes: int) -> int:
    """The largest outbreak that is not major. The factor keeps 0.29 x 100 from giving 28."""
    return math.floor(major * n_nodes * (1 + 1e-12))


def checked_cut(
    ensemble: Ensemble, model: Model, major: float | None, major_by: str
) -> dict[str, Any]:
    """The user's definition, as a result records it."""
    n_index_cases = count_index_cases(ensemble.start, ensemble.n_nodes, model)
    if ensemble.older_job.get("major") == major_fraction(None, ensemble.n_nodes):
        n_index_cases = 1  # as its runs were counted
    fraction = major_fraction(major, ensemble.n_nodes, n_index_cases)
    major_by = checks.choice("major_by", major_by, ("infected", "removed"))
    warn_of_major_start(ensemble.start, ensemble.n_nodes, fraction, model)
    return {"major": fraction, "major_by": major_by}


def warn_of_major_start(
    start: Any, n_nodes: int, fraction: float, model: Model | None = None
) -> None:
    n_index = count_index_cases(as_start(start), n_nodes, model)
    if n_index > (minor := largest_minor(fraction, n_nodes)):
        warn(
            f"An outbreak counts as major above {counted(minor, 'node')}, so the "
            f"{counted(n_index, 'index case')} alone would make every outbreak major. Give fewer "
            f"index cases, or set {option('major')} well above {n_index / n_nodes:.3g}."
        )
