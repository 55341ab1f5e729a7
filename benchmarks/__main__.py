"""Run all the benchmarks, or those named, on an otherwise idle machine."""

import argparse
import inspect
from importlib import import_module
from pathlib import Path

PARTS = (
    "outbreaks",
    "events",
    "real_measures",
    "lanes",
    "critical",
    "critical_points",
    "scaling",
    "growth",
    "generators",
    "populations",
    "reading",
    "contacts",
    "rules",
    "theory",
    "timing_theory",
    "choosing",
    "calibration",
    "reconstruction",
    "commands",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
parser.add_argument("--networks", type=Path, help="the folder of the public networks")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no benchmark {unknown.pop()}; choose from {', '.join(PARTS)}")
for part in options.parts or PARTS:
    print(f"\n== {part}", flush=True)
    main = import_module(f"benchmarks.{part}").main
    main(options.networks) if inspect.signature(main).parameters else main()
