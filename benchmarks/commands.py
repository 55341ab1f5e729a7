"""The command line as a user waits for it, at the first run and with compiled code cached."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from .measuring import interleaved, timed
from .release import ROOT, released_source

COMMAND = sys.executable, "-m", "hubspread"
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def first_run(source, given):
    with tempfile.TemporaryDirectory() as scratch:
        fresh = os.environ | {"NUMBA_CACHE_DIR": scratch, "PYTHONPATH": str(source)}
        subprocess.check_call([*COMMAND, *given], cwd=scratch, env=fresh, **QUIET)


def first_runs(name, given):
    """With an empty cache, against the last release."""
    with released_source() as old:
        sources = {"now": ROOT / "src", "then": old}
        subprocess.check_call([sys.executable, "-m", "compileall", *sources.values()], **QUIET)
        rounds = [
            {name: timed(partial(first_run, source, given)) for name, source in sources.items()}
            for _ in range(3)
        ]
    now, then = (statistics.median(taken[name] for taken in rounds) for name in sources)
    print(f"The first hubspread {name}: {now:.1f} s, {now / then:.2f} of the release's time")


def main(folder=None):
    arguments = {
        "--help": ["--help"],
        "info": ["info", "small.csv"],
        "report": ["report", "--seed", "1"],
    }
    if folder and (enron := folder.resolve() / "email-Enron.txt.gz").exists():
        arguments["report, Enron"] = ["report", enron, "--seed", "1"]
    if folder and (school := folder.resolve() / "primaryschool.csv.gz").exists():
        periods = "--latent-period", "2", "--infectious-period", "4"
        arguments["report, school"] = ["report", school, "--r0", "2", *periods, "--seed", "1"]
    for name in arguments.keys() & {"report", "report, school"}:
        first_runs(name, arguments[name])
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "small.csv").write_text("source,target\na,b\nb,c\n")
        run = partial(subprocess.check_call, cwd=scratch, **QUIET)
        calls = {name: partial(run, [*COMMAND, *given]) for name, given in arguments.items()}
        for name, call in calls.items():
            call()
            print(f"hubspread {name}: {interleaved({name: call}, 3)[name]:.2f} s", flush=True)
    for wait in (2, 8):  # while the network is built, and while it runs
        job = subprocess.Popen(
            [*COMMAND, "timing", "power-law:exponent=2.7,k_min=2,nodes=1e7", "--runs", "1000"],
            preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
            **QUIET,
        )
        time.sleep(wait)
        assert job.poll() is None
        job.send_signal(signal.SIGINT)
        print(f"Ctrl-C after {wait} s at N = 1e7: stopped in {timed(job.wait):.2f} s")
