"""What a paper and a figure are, and the drawing that all figures share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.figure
import numpy as np
import xarray as xr
from matplotlib.ticker import LogFormatterSciNotation

from .claims import Claim
from .lab import Lab, LabJob

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers differ as well.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"
_MARKERS = "osD^vPX"


class Skipped(Exception):
    """A figure cannot be made; the message says what it needs."""


@dataclass(frozen=True)
class Sheet:
    """A finished figure. Each table becomes a CSV file."""

    image: matplotlib.figure.Figure
    tables: Mapping[str, Any]  # of xarray objects or data frames
    claims: Sequence[Claim]
    caption: str


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    make: Callable[[Lab], Sheet]
    jobs: Callable[[Lab], list[LabJob]] = lambda lab: []


@dataclass(frozen=True)
class Paper:
    name: str
    authors: str
    citation: str
    figures: tuple[Figure, ...]


def panels(
    rows: int, columns: int, width: float = 3.7, height: float = 3.1, **grid: Any
) -> tuple[Any, Any]:
    """An image that pyplot does not know of, and its axes row by row."""
    size = width * columns, height * rows + 0.4
    image = matplotlib.figure.Figure(size, layout="constrained")
    axes = list(image.subplots(rows, columns, squeeze=False, **grid).flat)
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
    return image, axes


def points(
    ax: Any, x: Any, y: Any, errors: Any, series: int, label: str = "", **style: Any
) -> None:
    """Measured values, with bars of one standard error."""
    look: dict[str, Any] = {
        "marker": _MARKERS[series],
        "color": COLOURS[series],
        "linestyle": "none",
    }
    look |= {"markersize": 4, "markerfacecolor": "none", "linewidth": 1, **style}
    ax.errorbar(np.asarray(x), np.asarray(y), errors, label=label or None, elinewidth=0.7, **look)


def short_ticks(ax: Any) -> None:
    """Powers of ten along a logarithmic x axis, where plain numbers would run together."""
    ax.xaxis.set_major_formatter(LogFormatterSciNotation())


def legend_above(image: Any, columns: int = 4) -> None:
    """One legend for all panels, where it cannot cover data."""
    entries: dict[str, Any] = {}
    for ax in image.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries = entries | dict(zip(labels, handles, strict=True)) | entries
    image.legend(
        entries.values(), entries, loc="outside upper center", ncols=columns, frameon=False
    )


def stacked(dimension: str, parts: Mapping[Any, Any]) -> Any:
    """Datasets as one, over a new dimension."""
    joined = xr.concat(list(parts.values()), dimension, join="outer", coords="minimal")
    return joined.assign_coords({dimension: list(parts)})


def power_of_ten(n_nodes: int) -> str:
    exponent = np.log10(n_nodes)
    return f"$N = 10^{exponent:.0f}$" if exponent.is_integer() else f"$N$ = {n_nodes:,}"
