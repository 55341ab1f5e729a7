"""What all figures share: colours, axes, legends and error bands."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from ..base.errors import InputError
from ..base.text import printable

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, RED, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#222222", "#777777"
_SERIES, _PREDICTION = "series", "prediction"
_Data = TypeVar("_Data")


class Look(NamedTuple):
    """Markers repeat what colours say, for print in black and white."""

    colour: str
    marker: str


LOOKS = tuple(map(Look, (BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK), "os^DvPX"))


def not_empty(data: _Data, *dimensions: str) -> _Data:
    """Refuse a selection that leaves nothing in these dimensions; by default, in any."""
    for name, length in getattr(data, "sizes", {}).items():
        if length == 0 and (name in dimensions or not dimensions):
            raise InputError(f"result has no {name} left to draw; select at least one.")
    return data


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    return ax


def next_look(ax: Axes) -> Look:
    return LOOKS[sum(line.get_gid() == _SERIES for line in ax.lines) % len(LOOKS)]


def as_label(*parts: object) -> str:
    """Users' text for a figure. A legend would drop a label that starts with an underscore."""
    text = printable(", ".join(str(part) for part in parts if part is not None and part != ""))
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def series(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    label: str,
    ends: Sequence[Any] | None = None,
    look: Look | None = None,
    **style: Any,
) -> str:
    """A line with markers, and a band between the ``ends``. Returns its colour."""
    colour, marker = look or next_look(ax)
    x, y = np.asarray(x), np.asarray(y)
    style = {"marker": marker, "markevery": max(1, len(x) // 20), "markersize": 3.5, **style}
    ax.plot(x, y, color=colour, linewidth=1.4, label=label, gid=_SERIES, **style)
    if ends is not None:
        band(ax, x, ends[0], ends[1], colour)
    return colour


def band(ax: Axes, x: Any, low: Any, high: Any, colour: str, label: str = "") -> None:
    ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0, label=label)


def dashed(ax: Axes, x: Any, y: Any, colour: str, label: str = "Theory") -> None:
    """A prediction or fit. One grey entry in the legend stands for all with this label."""
    ax.plot(x, y, color=colour, linestyle="--", linewidth=1.2)
    if label not in ax.get_legend_handles_labels()[1]:
        ax.plot([], [], color=GREY, linestyle="--", linewidth=1.2, label=label, gid=_PREDICTION)


def plain_tick(value: float, _position: object = None) -> str:
    """A tick's label, short enough not to meet the next.

    >>> [plain_tick(value) for value in (1e5, 1.5e7, 1e-5)]
    ['100,000', '1.5e7', '1e-5']
    """
    if value >= 1e6 or 0 < value < 1e-4:
        return np.format_float_scientific(value, 6, trim="-", exp_digits=1).replace("+", "")
    return f"{value:,.10g}"


class _LogTicks(ticker.LogFormatter):
    """Plain numbers at the ticks that Matplotlib would label."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        wanted = super().__call__(x, pos) and f"{x:e}"[0] in "1235"
        return plain_tick(x) if wanted else ""


def logarithmic(ax: Axes, which: str) -> None:
    """Make axes logarithmic, before drawing: that also works when there is nothing to draw."""
    for name in which:
        if getattr(ax, f"get_{name}scale")() != "log":
            ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")
        axis.set_major_formatter(ticker.FuncFormatter(plain_tick))
        axis.set_minor_formatter(_LogTicks(minor_thresholds=(1.5, 1.5)))


def percent() -> ticker.Formatter:
    return ticker.FuncFormatter(lambda value, _: f"{100 * value:.4g}%")


def colour_bar(ax: Axes, mappable: ScalarMappable, label: str, **options: Any) -> Colorbar:
    return ax.figure.colorbar(mappable, ax=ax, label=label, fraction=0.05, pad=0.03, **options)


def finish(ax: Axes, x_label: str, y_label: str) -> Axes:
    ax.set_xlabel(printable(x_label), parse_math=False)
    ax.set_ylabel(printable(y_label), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)
    return legend(ax)


def legend(ax: Axes, inches_below: float = 0.52) -> Axes:
    """Below the axes, where it can cover no data."""
    entries = list(zip(*ax.get_legend_handles_labels(), strict=True))
    if entries:
        entries.sort(key=lambda entry: getattr(entry[0], "get_gid", str)() == _PREDICTION)
        handles, labels = zip(*entries, strict=True)
        below = ScaledTranslation(0, -inches_below, ax.figure.dpi_scale_trans)
        characters = 16 * ax.bbox.width / ax.figure.dpi
        columns = int(np.clip(characters // (max(map(len, labels)) + 3), 1, 3))
        drawn = ax.legend(
            handles,
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + below,
            ncols=columns,
            frameon=False,
            fontsize="small",
            borderaxespad=0,
            columnspacing=1.2,
        )
        for text in drawn.get_texts():
            text.set_parse_math(False)
    return ax
