"""The compiled scanner, against Python's own parsing."""

import random

import numpy as np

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


def test_many_names_keep_their_links_and_weights(read, links):
    """Enough for the table of names to be sized by an estimate, and for the radix sort."""
    draw, expected, lines = np.random.default_rng(1), {}, ["source,target,weight"]
    for a, b, weight in draw.integers(1, [[400, 300, 50]] * 60_000).tolist():
        lines.append(f"a{a},b{b},{weight / 4}")
        expected[f"a{a}", f"b{b}"] = expected.get((f"a{a}", f"b{b}"), 0) + weight / 4
    network = read("\n".join(lines), weight=True)
    assert links(network) == expected
