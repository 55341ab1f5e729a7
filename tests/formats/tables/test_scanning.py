"""The compiled scanner, against Python's own parsing."""

import os
import random
import subprocess
import sys

import numpy as np

import hubspread as hs
from hubspread.formats.tables.scanning import scan


def test_amounts_are_rounded_as_python_rounds_them():
    draw = random.Random(1)
    texts = [
        f"{draw.random() * 10 ** draw.randrange(9):.{draw.randrange(18)}f}" for _ in range(5000)
    ]
    texts += [".5", "5.", "007", "1e-3", "0.1"]
    assert scan("\n".join(texts).encode(), ",").amounts(0).tolist() == list(map(float, texts))
    for odd in ("1.2.3", "..", "-1.5", "1_0"):
        assert scan(f"1.5\n{odd}".encode(), ",").amounts(0).tolist() == ["1.5", odd]


def test_interpreted_and_compiled_kernels_agree(tmp_path):
    """A new process interprets the kernels for a small file, and compiles none."""
    path = tmp_path / "small.csv"
    path.write_text('from,to,weight\n"a ""b",é,0.25\n-7,é,3\né,-7,3\n# x\n12,"a ""b",1e-3\n')
    program = (
        "import sys, numba.core.event as event, hubspread as hs\n"
        "with event.install_recorder('numba:compile') as seen:\n"
        "    print(hs.read_network(sys.argv[1], weight=True)._fingerprint, len(seen.buffer))"
    )
    uncached = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output(
        [sys.executable, "-c", program, path], env=uncached, text=True
    )
    (large := tmp_path / "large.csv").write_text("".join(f"a{n},b,0.5\n" for n in range(200_000)))
    hs.read_network(large, weight=True)  # so that every kernel has used up its allowance
    assert printed.split() == [hs.read_network(path, weight=True)._fingerprint, "0"]


def test_many_names_keep_their_links_and_weights(read, links):
    """Enough for the table of names to be sized by an estimate, and for the radix sort."""
    draw, expected, lines = np.random.default_rng(1), {}, ["source,target,weight"]
    for a, b, weight in draw.integers(1, [[400, 300, 50]] * 60_000).tolist():
        lines.append(f"a{a},b{b},{weight / 4}")
        expected[f"a{a}", f"b{b}"] = expected.get((f"a{a}", f"b{b}"), 0) + weight / 4
    network = read("\n".join(lines), weight=True)
    assert links(network) == expected
