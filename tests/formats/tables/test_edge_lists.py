"""Tables of links, as people save them."""

import json

import numpy as np
import pandas as pd
import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")

CLEAN = "source,target,weight\nAnn,Bo,1.5\nBo,Zoë,2\nZoë,Ann,0.25\nZoë,Di,4\n"
WEIGHTS = {("Ann", "Bo"): 1.5, ("Bo", "Zoë"): 2, ("Ann", "Zoë"): 0.25, ("Di", "Zoë"): 4}
BODY = CLEAN.partition("\n")[2]
LINES = CLEAN.splitlines()
SAVED = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": BODY.replace(",", " ").replace(".", ","),
    "padding": CLEAN.replace(",", " , "),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in LINES),
    "no header": BODY,
    "capitals": "SOURCE,Target,Weight\n" + BODY,
    "unknown header": "Pupil,Buddy,Hours\n" + BODY,
    "commented header": "# source, target, weight\n" + BODY,
    "title": "Friends, May 2024\n\n" + CLEAN,
    "padded title": "Friends in May,,\n,,\n" + CLEAN,
    "title without a header": "Friends in May\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "index": "".join(f"{row - 1 if row else ''},{line}\n" for row, line in enumerate(LINES)),
    "row names": LINES[0] + "".join(f'\n"{row}",{line}' for row, line in enumerate(LINES[1:])),
    "extra columns": "".join(f'x,{line},"a, b\nc"\n' for line in LINES),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "joined files": "\n".join([*LINES[:3], LINES[0], *LINES[3:]]),
    "networkx": "".join(
        "{} {} {{'weight': {}, 'x': 1}}\n".format(*x.split(",")) for x in LINES[1:]
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_clean_network(read, links, way):
    assert links(read(SAVED[way], weight=True)) == WEIGHTS
    assert links(read(SAVED[way])) == dict.fromkeys(WEIGHTS)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zoë", "José"]),
        ("cp1250", ["Michał", "Łucja"]),
        ("cp1251", ["Александр Петров", "Наталья Иванова"]),
    ],
)
def test_a_code_page_must_be_named(read, encoding, names):
    content = ("from,to\n" + ",".join(names)).encode(encoding)
    with pytest.raises(hs.InputError, match=r"Line 2 is not valid UTF-8.*encoding='cp1252'"):
        read(content)
    assert read(content, encoding=encoding).labels.tolist() == names


def test_xml_may_name_its_own_encoding(read):
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><graphml><node id="Zoë"/></graphml>'
    assert read(text.encode("latin-1")).labels.tolist() == ["Zoë"]


def test_a_name_is_one_person_however_its_accents_are_composed(read):
    pairs = [("Rene\u0301e", "Bo"), ("Bo", "Cy"), ("Cy", "Ren\xe9e")]
    text = "\n".join(map(",".join, pairs))
    for network in read(text), hs.as_network(pairs), hs.as_network(pd.DataFrame(pairs)):
        assert network.n_nodes == 3
        for name in pairs[0][0], pairs[2][1]:
            assert hs.simulate(network, hs.DiscreteSIR(1), start=name).n_infected == 3


@pytest.mark.parametrize(
    ("text", "labels", "n_links"),
    [
        ("Ann Lee,Bo\nAnn\xa0Lee,Cy", ["Ann Lee", "Bo", "Cy"], 2),
        ("a#1 b#2", ["a#1", "b#2"], 1),
        ("NA null\nnan 007\n007 7", ["NA", "null", "nan", "007", "7"], 3),
        ("NA,null\nnan,7\n007,7", ["NA", "null", "nan", "7", "007"], 3),
        ("1 2\n2 9000000000000000001", [1, 2, 9000000000000000001], 2),
        ("1 9223372036854775808", ["1", "9223372036854775808"], 1),
        ("-1 -0", ["-1", "-0"], 1),
        ("1.0 2.0\n2.0 3.0", [1, 2, 3], 2),
        ("1.000e+00 2.000e+01", [1, 20], 1),
        ("1 2 # a remark\n% another\n#3 4\n2\t3", [1, 2, 3], 2),
        ("u v\nv w", ["u", "v", "w"], 2),
        ("node1 node2\nnode3 node4", ["node1", "node2", "node3", "node4"], 2),
        ("Ann Lee,Bo Li\nBo Li,Cy", ["Ann Lee", "Bo Li", "Cy"], 2),
        ('"Lee, Ann" "Bo ""B"""\nCy "Lee, Ann"', ["Lee, Ann", 'Bo "B"', "Cy"], 2),
        ("#a #b\n#b c\nc #a", ["#a", "#b", "c"], 3),
        ("from,to\n#a,b\nc,b", ["#a", "b", "c"], 2),
        ("come go\ngo from\nfrom to\nto come", ["come", "go", "from", "to"], 4),
        ("Ward contacts, 2024\n1,2\n2,3", [1, 2, 3], 2),
        ("source,target\n1,2,\n2,3,", [1, 2, 3], 2),
        ("1,2,a\n2,3,b", [1, 2, 3], 2),
        ("a pp b\nb pp c", ["a", "b", "c"], 2),
        ("6 7\n1 2\n2 3\n3 4\n4 5\n1 3\n1 4\n1 5", [1, 2, 3, 4, 5, 6], 7),
        (",0,1\n0,5,6\n1,6,7", [5, 6, 7], 2),
        ("% sym unweighted\n% 1 3 3\n1 3", [1, 2, 3], 1),
        ("% bip unweighted\n1 1\n1 2", ["L1", "R1", "R2"], 2),
    ],
)
def test_labels(read, text, labels, n_links):
    network = read(text)
    assert (network.labels.tolist(), network.n_links) == (labels, n_links)


def test_loops_and_repeats_are_counted(read):
    network = read("1 1\n1 2\n2 1")
    assert (network.n_links, network.n_self_loops, network.n_repeats) == (1, 1, 1)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1,2\n3,", {}, "line 2"),
        ("1 2\n3", {}, "line 2"),
        ("1,2\n,3\n4,5", {}, "line 2"),
        ("1,\n2,3\n4,5", {}, "line 1"),
        ("a,\nb,c\nd,e", {}, "line 1"),
        ("a,b\nb,c\nLee, Ann,c", {}, "line 3"),
        ("a b\nb c\nAnn Lee c", {}, "line 3"),
        ('a,b\n"c,d\ne,f', {}, "line 2"),
        ("a b\n#c d\nb e", {}, "Line 2.*comment or a row"),
        ("1 2 1\n2 3 -1", {"weight": 3}, "line 2.*-1"),
        ("# x\n1 2 nan\n2 3 0.5", {"weight": True}, "line 2.*nan"),
        ("a,b,w\nx,y,1\ny,z,", {"weight": "w"}, "line 3.*missing"),
        ("a\tb\t1,234\nb\tc\t2", {"weight": 3}, "line 1.*decimals or thousands"),
        ("day,from,to,hours\n1,a,b,2\n2,b,c,1\n3,c,d,long", {"weight": True}, "line 4.*'long'"),
        ("1 2\n2 3", {"weight": True}, "(?s)the weights.*weight="),
        (CLEAN, {"weight": "hours"}, "'hours'.*'weight'"),
        (CLEAN, {"weight": 1, "columns": "1,2"}, "weight is 1, which columns= names too"),
        (CLEAN, {"columns": "1,4"}, "(?s)columns is.*1 to 3"),
        (CLEAN, {"columns": (0, 1)}, "columns is"),
        (CLEAN, {"columns": 2}, "columns is 2"),
        (CLEAN, {"format": "csv"}, "format is 'csv'"),
        (CLEAN, {"directed": "no"}, "directed is 'no'"),
        ("", {}, "empty"),
        ("# Nodes: 4 Edges: 3\n1 2\n2 3", {}, "truncated"),
        (CLEAN, {"encoding": "klingon"}, "encoding is 'klingon'"),
        ("source target\n1 2 5\n2 3 7", {}, "line 2"),
        ("source,target\n", {}, "no rows"),
        ("1 2 3\n2 3 4\n3 4 5", {}, r"(?s)1  2  3.*columns=\(1, 2\).*columns=\(2, 3\)"),
        ("<!DOCTYPE html>\n<html lang=en>", {}, "web page"),
        ('{"nodes": [],\n"links": []}', {}, "JSON"),
        (b"\x80\x04\x95", {}, "pickle"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(hs.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("columns", [(2, 3), "2,3", ("b", "c"), "B, C", ["2", "c"]])
def test_columns_by_name_or_position(read, links, columns):
    assert set(links(read("a b c\n1 2 3\n2 3 4", columns=columns))) == {(2, 3), (3, 4)}


@pytest.mark.parametrize("layout", ["i j w", "t i j", "i j t", "t i j c d"])
def test_bare_integer_columns_are_read_rightly_or_refused(read, links, layout):
    """Sizes are chosen so that times and weights often share their values with the nodes."""
    random, n_read = np.random.default_rng(1), 0
    for _ in range(150):
        n_nodes, n_rows, top = (int(random.choice([5, 12, 40, 300])) for _ in range(3))
        ends = np.array([random.choice(n_nodes, 2, replace=False) + 1 for _ in range(n_rows)])
        if random.random() < 0.5:
            ends.sort(axis=1)
        if layout == "i j w" and random.random() < 0.5:
            ends = np.unique(ends, axis=0)
        numbers = random.integers(1, top + 1, len(ends))
        i, j = ends.T
        columns = {"i": i, "j": j, "w": numbers, "t": np.sort(numbers), "c": i % 3, "d": j % 3}
        rows = zip(*(columns[name] for name in layout.split()), strict=True)
        text = "\n".join(" ".join(map(str, row)) for row in rows)
        try:
            network = read(text)
        except hs.InputError:
            continue
        n_read += 1
        assert links(network) == links(hs.Network.from_edges(ends)), text
    assert n_read > 50


def test_contacts_are_counted(read, links):
    text = "20 1 2\n40 2 1\n40 2 3\n60 1 3\n80 3 1\n100 3 2"
    for weight in ("count", True):
        assert links(read(text, weight=weight)) == {(1, 2): 2, (2, 3): 2, (1, 3): 2}
    assert "times are ignored" in " ".join(read(text).notes)


def test_links_listed_both_ways_keep_their_weight(read, links):
    mirrored = read("a b 2\nb a 2\nb c 3\nc b 3", weight=True)
    assert links(mirrored) == {("a", "b"): 2, ("b", "c"): 3}
    assert "counts once" in " ".join(mirrored.notes)
    uneven = read("a b 2\nb a 5", weight=True)
    assert links(uneven) == {("a", "b"): 7}
    assert "added up" in " ".join(uneven.notes)
    nearly = read("a b 2\nb a 2\nb c 3\nc b 3\nc d 1", weight=True)
    assert links(nearly) == {("a", "b"): 2, ("b", "c"): 3, ("c", "d"): 1}
    mistyped = "".join(f"{n} {n + 1} 2\n{n + 1} {n} {2 + (n == 5)}\n" for n in range(20))
    with pytest.raises(hs.InputError, match=r"line 11 differ.*directed=True"):
        read(mistyped, columns=(1, 2), weight=3)


def test_weights_only_on_request(read, links):
    text = "Source,Target,Type,Weight\na,b,Directed,2\nb,c,Undirected,3"
    plain = read(text)
    assert (plain.weights, plain.directed) == (None, True)
    assert "directed=False" in plain.notes[-1]
    assert "weight=" in " ".join(plain.notes)
    assert links(read(text, weight=4, directed=True)) == {
        ("a", "b"): 2,
        ("b", "c"): 3,
        ("c", "b"): 3,
    }


def test_public_networks(public_networks):
    manifest = json.loads((public_networks / "manifest.json").read_text())
    assert manifest
    for entry in manifest:
        for columns in {None, entry["columns"]}:
            path = public_networks / entry["file"]
            network = hs.read_network(path, columns=columns, directed=False)
            found = {
                "n_nodes": network.n_nodes,
                "n_links": network.n_links,
                "max_degree": network.degrees.max(),
                "largest_component": network.largest_component().n_nodes,
            }
            assert found == {name: entry[name] for name in found}, entry["file"]
