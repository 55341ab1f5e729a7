"""The same Python lines, timed in this version and in the last release, from the git history."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

ROOT, RELEASE = Path(__file__).parents[1], "8e3e3c5"
_SERVER = """
import json, sys, time, warnings
import numpy as np
import hubspread as hs

warnings.simplefilter("ignore")
names = {"hs": hs, "np": np}
for line in sys.stdin:
    began = time.process_time()
    exec(json.loads(line), names)
    print(json.dumps([time.process_time() - began, names.pop("answer", None)]), flush=True)
"""


@contextmanager
def released_source() -> Iterator[Path]:
    """The release's src folder. HUBSPREAD_RELEASE may name one whose kernels are compiled."""
    if folder := os.environ.get("HUBSPREAD_RELEASE"):
        yield Path(folder)
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        yield Path(folder, "src")


class Versions:
    """A Python process for each version, in which `hs` and `np` are imported."""

    def __enter__(self) -> "Versions":
        self._stack, pipes = ExitStack(), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._servers = [
            self._stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", _SERVER],
                    env=os.environ | {"PYTHONPATH": str(source)},
                    text=True,
                    **pipes,
                )
            )
            for source in (ROOT / "src", self._stack.enter_context(released_source()))
        ]
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def run(self, lines: str) -> list[list]:
        """Now and in the release: the processor time, and what the lines leave in `answer`."""
        replies = []
        for server in self._servers:
            print(json.dumps(lines), file=server.stdin, flush=True)
            replies.append(json.loads(server.stdout.readline()))
        return replies

    def timed(self, lines: str, rounds: int = 3) -> tuple[float, float, list]:
        """The two median times, after a round that compiles, and the two answers."""
        replies = [self.run(lines) for _ in range(rounds + 1)][1:]
        now, then = (statistics.median(pair[side][0] for pair in replies) for side in (0, 1))
        return now, then, [answer for _, answer in replies[-1]]
