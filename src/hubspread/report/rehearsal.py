"""Compile a first report's kernels on two cores.

Numba compiles one kernel at a time in a process. So while this process works on the other sections,
a second one runs the verbs of the section on measures on a tiny network, which leaves their kernels
in the disk cache.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import hubspread as hs

from ..base.compilations import announce_compilation
from ..base.numba_internals import awaits_compilation
from ..findings.survey import Survey
from ..kernels.events.spread import spread_by_events
from ..runs.executors import all_cores

_SMALL: dict[str, Any] = {"runs": 2, "seed": 1, "workers": 1, "progress": False}


@contextmanager
def compiling_meanwhile(survey: Survey) -> Iterator[Callable[[], object]]:
    """Gives a function that waits for the second process, if there is any use in one."""
    has_spare_core = survey.job.client is None and survey.job.workers != 1 and all_cores() > 1
    wanted = has_spare_core and not survey.is_discrete and awaits_compilation(spread_by_events)
    if (partner := _start_partner(survey.is_timed) if wanted else None) is None:
        yield lambda: None
        return
    try:
        announce_compilation()
        yield partner.wait  # if it has failed, each kernel is compiled here when it is needed
    finally:
        partner.kill()
        partner.wait()


def _start_partner(is_timed: bool) -> "subprocess.Popen[bytes] | None":
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *["timed"] * is_timed],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None


def rehearse(is_timed: bool) -> None:
    """What the section on measures needs."""
    edges, model = (
        [(node, (node + step) % 40) for node in range(40) for step in (1, 7)],
        hs.SIR(1, 1),
    )
    if is_timed:
        contacts = hs.Contacts.from_edges(edges, [0] * len(edges), [1] * len(edges), repeat=2)
        hs.outbreak_sizes(contacts, model, hs.Quarantine(1), **_SMALL)
        return
    network = hs.Network.from_edges(edges)
    hs.outbreak_sizes(network, model, hs.Quarantine(1), **_SMALL)
    hs.choose_nodes(network, model, n=20, **_SMALL)
    hs.outbreak_sizes(network, hs.DiscreteSIR(0.5), hs.Quarantine(0.5), **_SMALL)


if __name__ == "__main__":
    rehearse("timed" in sys.argv)
