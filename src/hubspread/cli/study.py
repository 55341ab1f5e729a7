"""From the options that the simulating commands share to a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

import hubspread as hs

from .answer import Saving
from .measures import Responding, Vaccinating
from .running import Running
from .sources import Reading
from .values import Count, given, refuse_unused

if TYPE_CHECKING:
    from ..findings.study import Study

Top = Annotated[
    Count,
    Parameter(help="List this many of the most exposed nodes; by default 10 after named cases."),
]
_DEFAULT_TOP = 10


@contextmanager
def studying(
    network: str, reading: Reading, running: Running, output: Saving, **limits: Any
) -> Iterator["Study"]:
    """Read the network and start the job. ``limits`` say what is major, and what risk will do."""
    from ..findings.study import Study

    output.folder()
    source = reading.open(network)
    with running.on(source, output.quiet) as job:
        yield Study(source=source, job=job, draws=output.save is not None, **given(**limits))


def all_measures(study: "Study", vaccinating: Vaccinating, responding: Responding) -> list[Any]:
    quarantine = [] if (own := responding.quarantine()) is None else [own]
    before = vaccinating.measures(study.source)
    return [*before, *quarantine, *responding.ring(), *responding.window()]


def how_many(study: "Study", top: int | None) -> int:
    """How many nodes to list."""
    from ..base.checks import whole

    if study.job.networks > 1 or study.is_lazy:
        refuse_unused("only one built network has nodes to list", top=top or None)
        return 0
    if top is not None:
        return whole("--top", top, minimum=0)
    return _DEFAULT_TOP if isinstance(study.job.start, list | hs.LargestHub) else 0
