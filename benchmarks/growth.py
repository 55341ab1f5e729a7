"""How the time and the peak memory of every feature grow when its input is ten times as large.

The features are the rows of ``features.py``. ``python -m benchmarks.growth WORD ...`` runs those
whose names hold one of the words. It needs Linux, because each measurement has a forked process.
"""

import argparse
import contextlib
import ctypes
import io
import multiprocessing
import re
import shlex
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import hubspread as hs
from hubspread.cli.app import run

from .features import FEATURES, QUADRATIC
from .inputs import SHAPES, Inputs

_PATIENCE = 120  # seconds for one measurement
#: Growth beyond this factor is marked, unless the larger input needs less than these amounts.
_STEEP, _LITTLE_TIME, _LITTLE_MEMORY = 20, 0.3, 50


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def _mebibytes(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def _perform(work, inputs):
    with warnings.catch_warnings(action="ignore"), contextlib.chdir(inputs.folder):
        if callable(work):
            work(inputs)
            return
        said = io.StringIO()
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said):
            if run(shlex.split(work.format(n=inputs.size))):
                raise hs.InputError(said.getvalue().rpartition("Error: ")[2].strip())


def _measure(work, inputs, sender):
    ctypes.CDLL(None).malloc_trim(0)  # or memory that the parent has freed would hide the peak
    Path("/proc/self/clear_refs").write_text("5")  # forget the parent's peak
    before, began = _mebibytes("VmRSS"), time.process_time()
    try:
        _perform(work, inputs)
    except hs.InputError as error:
        sender.send(f"refused: {str(error)[:70]}")
    else:
        sender.send(Cost(time.process_time() - began, _mebibytes("VmHWM") - before))


def cost_of(work, inputs):
    """A `Cost`, or why there is none. The process is new, so no network has anything cached."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure, args=(work, inputs, sender))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(_PATIENCE) else f"OVER {_PATIENCE} s"
    except EOFError:
        return "FAILED"
    finally:
        process.kill()
        process.join()


def _is_steep(small, large, factor):
    slow = large.seconds > max(_LITTLE_TIME, factor * small.seconds)
    return slow or large.mebibytes > max(_LITTLE_MEMORY, _STEEP * max(small.mebibytes, 5))


def _row(name, tiny, small, large):
    work, factor = FEATURES[name], _STEEP * (10 if name in QUADRATIC else 1)
    with contextlib.suppress(hs.InputError):
        _perform(work, tiny)  # imports, and compiles or loads most kernels
    if isinstance(first := cost_of(work, small), str):
        return first
    if isinstance(second := cost_of(work, large), str):
        return f"{first.seconds:7.3f} s, then {second}"
    if _is_steep(first, second, factor):  # only a large input may have needed some kernel
        second = cost_of(work, large)
    mark = "  STEEP" if _is_steep(first, second, factor) else ""
    return (
        f"{first.seconds:7.3f} s {second.seconds:7.3f} s {second.seconds / first.seconds:6.1f} x"
        f"{first.mebibytes:7.0f} MiB{second.mebibytes:6.0f} MiB"
        f"{second.mebibytes / max(first.mebibytes, 1):6.1f} x{mark}"
    )


def compare(words=(), shapes=tuple(SHAPES), size=3000):
    names = [name for name in FEATURES if not words or any(word in name for word in words)]
    for shape in shapes:
        print(f"{shape}, at sizes {size:,} and {10 * size:,}: processor time, and added memory")
        with tempfile.TemporaryDirectory() as folder:
            sizes = 300, size, 10 * size
            inputs = [Inputs.of(shape, n, Path(folder, str(k))) for k, n in enumerate(sizes)]
            for name in names:
                print(f"  {name:34}{_row(name, *inputs)}", flush=True)


def main():
    compare()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--size", type=int, default=3000, help="of the smaller input")
    compare(**vars(parser.parse_args()))
