"""The progress bar, and the warning of a long job."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import pairwise
from time import monotonic
from typing import Any

from tqdm import tqdm

from ..base.compilations import telling_of_compilation
from ..base.errors import warn
from ..base.spelling import option
from ..base.words import amount

_SECONDS_A_SPELL, _LONG_HOURS = 1.0, 2


class TimeLeft:
    """Warns once if the runs that are left would take hours, at the pace of the latest spells.

    The quickest of three spells counts, because compiling or drawing a network may slow some.
    """

    def __init__(self, verb: str) -> None:
        self._verb, self._has_warned = verb, False
        self._marks: list[tuple[float, int]] = []

    def update(self, n_left: int) -> None:
        now, marks = monotonic(), self._marks
        if self._has_warned or (marks and now - marks[-1][0] < _SECONDS_A_SPELL):
            return
        marks[:] = *marks[-3:], (now, n_left)
        paces = [(end - begin) / (had - has) for (begin, had), (end, has) in pairwise(marks)]
        if len(paces) == 3 and (hours := n_left * min(paces) / 3600) > _LONG_HOURS:
            self._has_warned = True
            length = f"{amount(hours, 2)} hours" if hours < 48 else f"{amount(hours / 24, 2)} days"
            warn(
                f"At this pace, {self._verb} needs about {length} for {n_left:,} more runs. Ctrl-C "
                f"stops it, and with {option('checkpoint')} it can go on later. For a quicker "
                f"answer, lower {option('runs')}.",
                "long_job",
                hours=hours,
            )


@contextmanager
def progress_bar(
    wanted: bool | None, description: str, total: int, unit: str = "run"
) -> Iterator[Any]:
    """A bar with the time left, on stderr. By default it shows in a terminal or a notebook."""
    interactive = (sys.stderr is not None and sys.stderr.isatty()) or "ipykernel" in sys.modules
    bar = tqdm(
        desc=description,
        total=total,
        unit=unit,
        disable=not (interactive if wanted is None else wanted),
        delay=0.5 if wanted is None else 0,
        leave=False,
        smoothing=0,
    )
    telling = telling_of_compilation(partial(bar.write, file=sys.stderr))
    with bar, nullcontext() if bar.disable else telling:
        yield bar
