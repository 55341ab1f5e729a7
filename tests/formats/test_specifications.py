"""The corners of each format, and small files that were once misread."""

from pathlib import Path

import pandas as pd
import pytest

import hubspread as hs
from hubspread.base.text import spreadsheet_safe
from hubspread.formats import cells, detection, xml_graphs

SAMPLES = Path(__file__).parent / "samples" / "tables"
pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")

#: The numbers of nodes and links, and then options and the weights that they give.
COUNTS = {
    "allpairs.csv": (5, 4),
    "allpairs_bool.csv": (5, 4),
    "allpairs_freq.csv": (5, 4),
    "dl_fmt.dl": (5, 3),
    "dotted_header.csv": (4, 3),
    "dynw.gexf": (3, 2, True, [2, 5]),
    "exponent_ids.csv": (3, 3),
    "exponent_zeros.net": (5, 4),
    "fenced.csv": (3, 2),
    "from_to_dates.csv": (4, 3),
    "index_column_header.csv": (4, 3),
    "index_column_header_pandas.csv": (4, 3),
    "index_contact.csv": (5, 4),
    "intervals.gexf": (3, 2, "count", [3, 1]),
    "json_title.txt": (3, 2, True, [60, 60]),
    "linelist.csv": (6, 4),
    "linelist_blank.csv": (4, 3),
    "na_first_names.csv": (12, 9),
    "node_and_edge_rows.txt": (3, 2),
    "nomin_names.csv": (6, 12),
    "numbers_in_comment.mtx": (7, 2),
    "r_table_sorted.txt": (4, 3),
    "signed_ids.gml": (2, 1),
    "targets.sif": (4, 3, "count", [1, 1, 1]),
    "timestamps.gexf": (3, 2, "count", [3, 1]),
    "w1.gexf": (3, 2, True, [1, 1]),
    "weight_attribute.gexf": (3, 2, True, [7, 3]),
    "yed.graphml": (2, 1),
}
REFUSED = {
    "comment.dot": "DOT",
    "crosstab.csv": "format='matrix'",
    "far.ods": "row 1,048,573, column 1,001",
    "lfs_pointer.csv": "git lfs pull",
    "spaced_names.edgelist": "labels hold spaces",
    "two_networks.paj": r"\['a', 'b'\].*format='pajek:a'",
    "under_far.xlsx": "row 1,048,576, column 47",
    "under_named.net": "claims 19,000,000 nodes",
    "under_rect.mtx": "claims 19,000,000 nodes",
    "weighted.lgl": "LGL",
}


@pytest.mark.parametrize("name", COUNTS)
def test_samples_are_read(name):
    n_nodes, n_links, weight, weights = (*COUNTS[name], None, None)[:4]
    network = hs.read_network(SAMPLES / name, weight=weight, directed=False)
    assert (network.n_nodes, network.n_links) == (n_nodes, n_links)
    assert weights is None or network.weights.tolist() == weights


@pytest.mark.parametrize("name", REFUSED)
def test_samples_are_refused(name):
    with pytest.raises(hs.InputError, match=REFUSED[name]) as refusal:
        hs.read_network(SAMPLES / name)
    assert ("format=" in str(refusal.value)) == ("format=" in REFUSED[name])


def test_samples_are_not_guessed_at():
    assert "unknown" not in hs.read_network(SAMPLES / "unknown_first.csv").labels
    with pytest.raises(hs.InputError, match="weight='count'"):
        hs.read_network(SAMPLES / "times_last.txt", columns=(1, 2), weight=True)


def test_labels_of_samples():
    assert hs.read_network(SAMPLES / "yed.graphml", directed=True).labels.tolist() == ["Aa", "Bb"]
    assert hs.read_network(SAMPLES / "exponent_ids.csv").labels.tolist() == [99999, 100000, 100001]


def test_one_of_several_networks(read, links):
    path = SAMPLES / "two_networks.paj"
    assert set(links(hs.read_network(path, format="pajek:a"))) == {(1, 2), (2, 3)}
    assert set(links(hs.read_network(path, format="pajek:2"))) == {(1, 3)}
    for data in ("data:\n0 1 0 1 0 0 0 0 0\n0 0 1 0 0 0 1 0 0", "format=el1 data:\n1 2\n!\n1 3"):
        text = "dl n=3 nm=2\nmatrix labels:\nwork play\n" + data
        assert set(links(read(text, format="dl:play"))) == {(1, 3)}
        with pytest.raises(hs.InputError, match="format='dl:work'"):
            read(text)


NAMES = 'labels:\nAnn,Bo\n"Cy Wu" Di\n'
DL = {
    "full matrix": f"DL N = 4\n{NAMES}Data:\n0 2 0 0\n2 0 3\n0 0 3 0 0 0 0 0 0",
    "lower half": f"dl n 4 format lowerhalf\n{NAMES}data:\n0\n2 0\n0 3 0\n0 0 0 0",
    "upper half": f"dl n=4, format=uh, diagonal=absent\n{NAMES}data:\n2 0 0\n3.0e0 0\n0.0",
    "no diagonal": f"dl n=4 diagonal absent\n{NAMES}data:\n2 0 0\n2 3 0\n0 3 0\n0 0 0",
    "links": f"dl\nformat=edgelist1\nn=4\n{NAMES}data:\n1 2 2\n2 3 3\n1 4 0",
    "named links": f"dl n=4 format=el1\n{NAMES}labels embedded\ndata:\nANN bo 2\nBo 'Cy Wu' 3",
    "exported": f"DL\nN=4\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW {NAMES}COLUMN {NAMES}DATA:\n"
    "0 2 0 0 2 0 3 0 0 3 0 0 0 0 0 0",
    "embedded": 'dl n=4\nlabels embedded\ndata:\nAnn Bo "Cy Wu" Di\nBo 2 0 3 0\nAnn 0 2 0 0\n'
    '"Cy Wu" 0 3 0 0\nDi 0 0 0 0',
}


@pytest.mark.parametrize("name", DL)
def test_ucinet(read, links, name):
    network = read(DL[name], weight=True)
    assert network.labels.tolist() == ["Ann", "Bo", "Cy Wu", "Di"]
    assert links(network) == {("Ann", "Bo"): 2, ("Bo", "Cy Wu"): 3}


def test_ucinet_lists_and_two_kinds(read, links):
    lists = read("dl n=4 format=nodelist1\nlabels embedded:\ndata:\na b c\nb c", directed=True)
    assert (lists.n_nodes, set(links(lists))) == (4, {("a", "b"), ("a", "c"), ("b", "c")})
    named = read("dl nr=2 nc=2\nrow labels:\na b\ncol labels:\nx y\ndata:\n1 0\n1 1")
    assert set(links(named)) == {("a", "x"), ("b", "x"), ("b", "y")}
    assert set(links(read("dl nr=2, nc=3 format=edgelist2 data:\n1 1\n2 3"))) == {
        ("L1", "R1"),
        ("L2", "R3"),
    }


def test_sif(read, links):
    spaced = "a pp b c\nb pd c\nc pp d\ne"
    assert read(spaced, "x.sif").labels.tolist() == list("abcde")
    assert read("a pp b c\nb pp c\nd").n_links == 3
    assert set(links(read("Ann Lee\tknows well\tBo", "x.sif"))) == {("Ann Lee", "Bo")}


def test_favites_and_epihiper(read, links):
    nodes = "# made up\n" + "".join(f"NODE\t{name}\t.\n" for name in "abcd")
    network = read(nodes + "EDGE\ta\tb\t.\td\nEDGE\tb\tc\tx,y\tu\n", directed=True)
    assert (network.n_nodes, set(links(network))) == (4, {("a", "b"), ("b", "c"), ("c", "b")})
    contacts = '{"encoding": "text", "a": [1, 2]}\n'
    contacts += "targetPID,targetActivity,sourcePID,sourceActivity,duration,LID,weight\n"
    contacts += "1,1:2,2,1:2,600,7,0.5\n3,1:1,2,1:2,60,7,1\n"
    assert links(read(contacts, weight="duration", directed=True)) == {(2, 1): 600, (2, 3): 60}


GEXF = """<gexf><graph><attributes class="edge"><attribute id="0" title="Weight"/></attributes>
<edge source="a" target="b" {}><attvalues>{}</attvalues></edge></graph></gexf>"""
GRAPHML = """<graphml><key id="w" for="edge" attr.name="weight"/><graph>
<edge source="a" target="b"><data key="w">2</data><data key="w">{}</data></edge>
</graph></graphml>"""
GML = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 2 {} ] ]"
BANNER = "%%MatrixMarket matrix coordinate "


@pytest.mark.parametrize(
    "text",
    [
        GEXF.format('weight="2"', '<attvalue for="0" value="2.0"/>'),
        GEXF.format(
            "", '<attvalue for="0" value="2" end="1"/><attvalue for="0" value="2e0" end="2"/>'
        ),
        GRAPHML.format("2.0"),
        GML.format("weight +2.0"),
        "*Vertices 2\n*Edges\n+1 02 .2e1",
        BANNER + "real general\n2 2 1\n1 2 0.2D+01",
        BANNER + "real general\n2 2 1\n1 2 2,0",
        BANNER + "complex general\n2 2 1\n1 2 0 -2",
    ],
)
def test_numbers_are_parsed_as_numbers(read, text):
    assert read(text, weight=True).weights.tolist() == [2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GEXF.format('weight="2"', '<attvalue for="0" value="3"/>'), "twice, differently"),
        (
            GEXF.format(
                "", '<attvalue for="0" value="2" end="1"/><attvalue for="0" value="3" end="2"/>'
            ),
            "not the same at all times",
        ),
        (GRAPHML.format(3), "twice, differently"),
        (GML.format("weight 3"), "twice, differently"),
        ("3 2 1\n2 5\n1 5 3 4\n2 7\n", "line 3.*twice, differently"),
        ("*Vertices 2\n*Edges\n1 2 2.5x", "'2.5x'"),
    ],
)
def test_weights_that_disagree_are_an_error_only_if_used(read, text, message):
    assert read(text, "x.graph").n_links > 0
    with pytest.raises(hs.InputError, match=message):
        read(text, "x.graph", weight=True)


def test_pajek_defaults(read, links):
    assert links(read("*Vertices 3\n*Edgeslist\n1 2 3", weight=True)) == {(1, 2): 1, (1, 3): 1}
    two_kinds = read("*Vertices 3 1\n*Matrix\n0 2.5", weight=True)  # has no direction to warn of
    assert links(two_kinds) == {(1, 3): 2.5}


def test_other_disagreements_are_refused(read):
    with pytest.raises(hs.InputError, match="weight='weight' or weight='value'"):
        read(GML.format("value 3"), weight=True)
    with pytest.raises(hs.InputError, match="other triangle"):
        read(BANNER + "real symmetric\n2 2 2\n1 2 2\n2 1 3", weight=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BANNER + "real general\n2 2 1\n1 2 NA", "line 3.*no number"),
        ("dl n=3 data:\n0 1 0\n1 0", "calls for 9"),
        ("dl n=2 format=edgelist1 data:\n1 2\n2 3", "line 3"),
        ("dl n=2 format=blockmatrix data:\n1 2", "one of fullmatrix"),
        ("dl n=2 transposed data:\n0 1 0 0", "'transposed'"),
        ("NODE\ta\t.\nEDGE\ta\tb\t.\tu", "line 2.*no NODE line"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(hs.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "template",
    [
        '<graphml><graph><edge source="a" target="@"/></graph></graphml>',
        GRAPHML.format("@").replace('<data key="w">2</data>', ""),
        GML.format('label "@"'),
        "dl n=2 labels: a @ data: 0 1 1 0",
    ],
)
def test_the_limit_on_a_cell_holds_in_every_format(read, monkeypatch, template):
    monkeypatch.setattr(cells, "LONGEST_CELL", 100)
    monkeypatch.setattr(xml_graphs, "LONGEST_CELL", 100)
    read(template.replace("@", "x" * 100))
    with pytest.raises(hs.InputError, match="16 MiB"):
        read(template.replace("@", "x" * 101))


def test_the_limit_on_a_cell_holds_in_rows_of_text(read):
    with pytest.raises(hs.InputError, match="16 MiB"):
        read(f'*Vertices 2\n1 "{"x" * 2**24}"\n*Edges\n1 2')


def test_xml_in_all_its_spellings(read):
    text = """<?xml version='1.0'?><!DOCTYPE graphml SYSTEM "a>b"><!-- <node id="no"/> -->
    <g:graphml><g:key id="k" for="node" attr.name="note"/><g:graph><?pi <edge?>
    <g:node id = 'a"&gt;&#x41;'><g:data key="k"> <![CDATA[<b>&]]> "" </g:data></g:node >
    <g:edge target="x>y"
     source='a">A' /></g:graph></g:graphml>"""
    network = read(text)
    assert network.edges().tolist() == [['a">A', "x>y"]]
    assert network.attributes["note"].iloc[0] == '<b>& ""'


def test_the_limit_on_a_cell_holds_in_binary_files(read, monkeypatch, tmp_path):
    frame = pd.DataFrame({"source": ["a"], "target": ["x" * 101]})
    hs.write_network(frame, tmp_path / "long.npz")
    monkeypatch.setattr(cells, "LONGEST_CELL", 100)
    for content in ((tmp_path / "long.npz").read_bytes(), frame.to_parquet()):
        with pytest.raises(hs.InputError, match="16 MiB"):
            read(content)


def test_control_characters_do_not_reach_csv_files(tmp_path):
    assert spreadsheet_safe("a\x1b[2J\x9b\r") == r"a\x1b[2J\x9b\r"
    with pytest.raises(hs.InputError, match="cannot hold"):
        hs.write_network([("a", "b\x9b")], tmp_path / "links.csv")


def test_running_out_of_memory_is_blamed_on_the_file(read, monkeypatch):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr(detection, "text_rows", exhaust)
    with pytest.raises(hs.InputError, match="out of memory while reading it"):
        read("1 2")
