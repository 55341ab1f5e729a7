"""Compile a first report's kernels on two cores.

Numba compiles one kernel at a time in a process. So a second process compiles the largest into
the disk cache, while this one reads the network and compiles the others on a tiny network.
"""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import hubspread as hs

from ..base.compilations import announce_compilation
from ..base.numba_internals import awaits_compilation
from ..findings.disease import Disease
from ..kernels.events.spread import spread_by_events
from ..runs.executors import all_cores

_SMALL: dict[str, Any] = {"runs": 2, "seed": 1, "workers": 1, "progress": False}


@contextmanager
def compiling_meanwhile(disease: Disease, workers: int | None, cluster: object) -> Iterator[None]:
    """Begin to compile with this block, and finish after it, unless it raises."""
    has_spare_core = cluster is None and workers != 1 and all_cores() > 1
    wanted = has_spare_core and not disease.is_discrete and awaits_compilation(spread_by_events)
    if (partner := _start_partner() if wanted else None) is None:
        yield
        return
    try:
        announce_compilation()
        yield
        with warnings.catch_warnings(action="ignore"):
            for step in smaller_steps():
                if partner.poll() is None:  # afterwards nothing is gained by working ahead
                    step()
        partner.wait()  # if it has failed, the kernel is compiled here when it is needed
    finally:
        partner.kill()
        partner.wait()


def _start_partner() -> "subprocess.Popen[bytes] | None":
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None


def _tiny_network() -> hs.Network:
    return hs.Network.from_edges([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 0)])


def largest_step() -> None:
    hs.outbreak_sizes(_tiny_network(), hs.SIR(1, 1), hs.Quarantine(1), **_SMALL)


def smaller_steps() -> list[Callable[[], object]]:
    network, discrete, synergy = _tiny_network(), hs.DiscreteSIR(0.5), hs.Synergy(0.5, 0.5)
    return [
        lambda: hs.infection_times(network, hs.SI(), **_SMALL),
        lambda: hs.infection_times(network, hs.SIR(1, 1), **_SMALL),
        lambda: hs.epidemic_curves(network, hs.SIR(1, 1), **_SMALL),
        lambda: hs.outbreak_sizes(network, discrete, **_SMALL),
        lambda: hs.outbreak_sizes(network, discrete, hs.Quarantine(0.5), **_SMALL),
        lambda: hs.node_risks(network, hs.SIR(1, 1), **_SMALL),
        lambda: hs.outbreak_sizes(network, hs.DiscreteSIR([0.5, 1]), **_SMALL),
        lambda: hs.outbreak_sizes(network, synergy, **_SMALL),
        lambda: hs.simulate(network, discrete),
        lambda: hs.choose_nodes(hs.ErdosRenyi(40, 3), hs.SIR(1, 1), n=20, **_SMALL),
        lambda: hs.theory.final_size(network, synergy),
        lambda: import_module("matplotlib.figure"),
    ]


if __name__ == "__main__":
    largest_step()
