"""Look-alikes of what repositories and other programs publish: read rightly, or refused."""

import networkx as nx
import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")

GRAPH = nx.convert_node_labels_to_integers(nx.barabasi_albert_graph(30, 3, seed=1), first_label=1)
N_LINKS = GRAPH.number_of_edges()
BANNER = "%%MatrixMarket matrix coordinate pattern general\n"


def rows(pattern):
    return "".join(pattern.format(*ends) + "\n" for ends in GRAPH.edges)


def lists(pattern, gap, node="{}"):
    cells = ((node.format(a), gap.join(map(node.format, GRAPH[a]))) for a in GRAPH)
    return "".join(pattern.format(*row) + "\n" for row in cells)


DIALECTS = {
    "counts above both directions": f"30 {N_LINKS}\n" + rows("{0} {1}\n{1} {0}"),
    "banner without a size line": BANNER + rows("{} {}"),
    "comment above the banner": f"% x\n{BANNER}30 30 {N_LINKS}\n" + rows("{} {}"),
    "list after a tab": lists("{}\t{}", ","),
    "list after a colon": lists("{}: {}", ", "),
    "list in quotes, under a header": "id,friends\n" + lists('{},"{}"', ","),
    "networkx adjacency list": "#run.py -x y\n# GMT Mon\n# \n" + lists("{} {}", " "),
    "codes for nobody": rows("{} {}") + "1 -1\n2 -1",
    "a row of totals": "day,from,to\n" + rows("Mon,{},{}") + "Total,800,900",
    "exponents": rows("{}E+00 {}"),
    "METIS with tabs": f"30\t{N_LINKS}\n" + lists("{1}", "\t"),
    "Pajek with a count": f"*Edges {N_LINKS}\n" + rows("{} {}"),
    "Pajek with signed lists": "*Vertices 30\n*Edgeslist\n" + rows("{} -{}"),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_dialects(read, name):
    assert read(DIALECTS[name]) == hs.Network.from_edges(list(GRAPH.edges))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("% bip unweighted\n% 2 2 3\n1 1\n2 3", ["L1", "L2", "R1", "R2", "R3"]),
        (BANNER + "% kind: bipartite graph\n2 2 2\n1 1\n1 2", ["L1", "L2", "R1", "R2"]),
        ("*Vertices 3\n*Edges\n0 1\n1 2", [0, 1, 2]),
        ("0,1\na,b\nb,c\nc,a", ["a", "b", "c"]),
        ("#made by hand\n# in May\na b\nb c", ["a", "b", "c"]),
    ],
)
def test_labels(read, text, labels):
    assert read(text).labels.tolist() == labels


def test_nominations_are_an_adjacency_list(read):
    text = "id,friend1,friend2,friend3\n" + "".join(
        f"{n},{(n + 1) % 30},{(n + 5) % 30},{(n + 9) % 30}\n" for n in range(30)
    )
    network = read(text)
    assert network == read(text, format="adjlist") == read(text, columns="1,2,3,4")
    assert (network.n_nodes, network.n_links) == (30, 90)


REFUSED = {
    r"end in '\)'": rows("({}, {})"),
    "end in ';'": rows("{} {};"),
    "Line 3 begins with the spreadsheet error #N/A": "1,2\n2,3\n#N/A,4",
    "Trivial Graph": "1 Ann\n2 Bo\n#\n1 2",
    "VNA": "*node data\nID sex\n1 m\n*tie data\nfrom to\n1 2",
    "multiline": "\n".join(nx.generate_multiline_adjlist(GRAPH)),
    "truncated": "*Vertices 3\n1 a\n2 b",
    "announces 3 links": "*Vertices 3\n*Edges 3\n1 2",
    "numbers of nodes and links": f"{N_LINKS} 30\n" + rows("{} {}"),
    "may be a header": "0,1\n" + rows("10{},10{}"),
    "table of nodes": "Id,Label\n" + "".join(f"{n},n{n}\n" for n in GRAPH),
    "attach it": "".join(f"p{n}\tclass{n % 3}\n" for n in GRAPH),
    "not clear": "source,weight\n" + rows("{},{}"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read, message):
    with pytest.raises(hs.InputError, match=message):
        read(REFUSED[message])


def test_names_listed_in_a_cell(read):
    network = read(lists("{}\t{}", ", ", node="n{}"))
    assert (network.n_nodes, network.n_links) == (30, N_LINKS)


def test_columns_vouch_for_odd_labels(read):
    assert "2;" in read(rows("{} {};"), columns=(1, 2)).labels
