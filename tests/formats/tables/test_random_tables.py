"""A random network in each layout, with random labels and extra columns: right, or refused."""

import csv
import io
import itertools
import random

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hubspread as hs

SYLLABLES = ["ka", "lo", "mi", "ré", "su", "the", "vo", "zu", "ßa", "ya"]
LABELS = {
    "from 1": lambda node, _: str(node + 1),
    "from 0": lambda node, _: str(node),
    "sparse": lambda node, draw: str(1000 + 37 * node + draw.randrange(37)),
    "codes": lambda node, _: f"P{node:03}",
    "names": lambda node, _: "".join(SYLLABLES[int(digit)] for digit in f"{node:02}").title(),
    "full names": lambda node, draw: (
        f"{draw.choice(['Lee', 'Wu'])}, A{SYLLABLES[node % 10] * (1 + node // 10)}"
    ),
}
EXTRAS = {
    "age": lambda draw: draw.randrange(1, 40),
    "sex": lambda draw: draw.choice("FM"),
    "onset": lambda draw: f"2020-03-{draw.randrange(10, 30)}",
    "day": lambda draw: draw.randrange(1, 20),
    "ward": lambda draw: draw.randrange(1, 4),
    "q17": lambda draw: draw.randrange(1, 12),
    "vaccinated": lambda draw: draw.choice(["yes", "no"]),
    "ct": lambda draw: round(draw.uniform(15, 35), 1),
    "notes": lambda draw: draw.choice(["", "", "seen twice, briefly"]),
    "where": lambda draw: draw.choice(["home", "shop"]),
}


def links(nodes, draw):
    pairs = {tuple(draw.sample(nodes, 2)) for _ in range(2 * len(nodes))}
    names = draw.choice(["source,target", "ego,alter", "id1,id2", "case,contact", "bait,prey"])
    rows = draw.sample(sorted(pairs), len(pairs))
    return names.split(","), rows, pairs, {node for pair in pairs for node in pair}


def all_pairs(nodes, draw):
    nodes = nodes[:12]
    listed = draw.choice([itertools.combinations, itertools.permutations])
    pairs = {tuple(nodes[:2]), *(tuple(draw.sample(nodes, 2)) for _ in nodes[2:])}
    yes, no = draw.choice([(1, 0), ("TRUE", "FALSE"), ("y", "n"), (3, 0)])
    rows = [(a, b, yes if {(a, b), (b, a)} & pairs else no) for a, b in listed(nodes, 2)]
    names = draw.choice(["ego,alter,tie", "from,to,contact", "Var1,Var2,Freq", "i,j,q2"])
    return names.split(","), rows, pairs, nodes


def line_list(nodes, draw):
    nobody = draw.choice(["", "NA", "unknown", "-", "-99", "community"])
    infectors = {case: draw.choice(nodes[:n]) for n, case in enumerate(nodes) if n % 7}
    names = draw.choice(["id,infector", "case_id,source", "name,infected by", "swab,traced"])
    rows = [(case, infectors.get(case, nobody)) for case in nodes]
    return names.split(","), rows, set(infectors.items()), nodes


def nominations(nodes, draw):
    most, nobody = draw.choice([2, 3]), draw.choice(["", "NA"])
    named = {a: draw.sample([b for b in nodes if b != a], draw.randint(1, most)) for a in nodes}
    stem = draw.choice(["friend", "contact_", "Choice ", "pick"])
    names = [draw.choice(["id", "name", "pupil"]), *(f"{stem}{n + 1}" for n in range(most))]
    rows = [[a, *named[a], *[nobody] * most][: most + 1] for a in nodes]
    return names, rows, {(a, b) for a in nodes for b in named[a]}, nodes


def matrix(nodes, draw):
    pairs = {tuple(draw.sample(nodes, 2)) for _ in nodes}
    rows = [[a, *(int((a, b) in pairs) for b in nodes)] for a in nodes]
    return [draw.choice(["", "id"]), *nodes], rows, pairs, nodes


def random_table(layout, style, n_nodes, extras, draw):
    """The rows with their header, and the links and nodes that they stand for."""
    nodes = [LABELS[style](node, draw) for node in range(n_nodes)]
    names, rows, pairs, nodes = layout(nodes, draw)
    rows = [names, *map(list, rows)]
    for extra in extras if layout is not matrix else ():
        place = draw.randint(0, len(names))
        for row in rows:
            row.insert(place, extra if row is names else EXTRAS[extra](draw))
    if layout is not matrix and draw.random() < 0.3:
        rows = [[number or "", *row] for number, row in enumerate(rows)]
    return rows, (set(map(frozenset, pairs)), set(nodes))


def outcome(reader, meant):
    try:
        network = reader()
    except hs.InputError:
        return "refused"
    pairs = {frozenset(map(str, link)) for link in network.edges().tolist()}
    return "right" if (pairs, set(map(str, network.labels))) == meant else "wrong"


def written(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


LAYOUTS = [links, all_pairs, line_list, nominations, matrix]


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=50, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    style=st.sampled_from(list(LABELS)),
    n_nodes=st.integers(5, 60),
    extras=st.lists(st.sampled_from(list(EXTRAS)), max_size=3, unique=True),
    separator=st.sampled_from(",;\t"),
    seed=st.integers(0, 2**32),
)
def test_right_or_refused(read, layout, style, n_nodes, extras, separator, seed):
    rows, meant = random_table(layout, style, n_nodes, extras, random.Random(seed))
    text = written(rows, separator)
    assert outcome(lambda: read(text), meant) != "wrong", text
    frame = pd.read_csv(io.StringIO(text), sep=separator, index_col=0 if layout is matrix else None)
    assert outcome(lambda: hs.as_network(frame), meant) != "wrong", text


@pytest.mark.parametrize("layout", LAYOUTS)
def test_most_are_right(read, layout):
    """Refusing everything would pass the test above."""
    draw, outcomes = random.Random(1), []
    for style in list(LABELS) * 10:
        rows, meant = random_table(layout, style, 20, draw.sample(list(EXTRAS), 2), draw)
        outcomes.append(outcome(lambda rows=rows: read(written(rows, ",")), meant))
    assert outcomes.count("right") > len(outcomes) / 2
