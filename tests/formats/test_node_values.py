"""Node attributes from tables, graph files and other libraries, and back into files."""

from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")
PEOPLE = pd.DataFrame(
    {
        "role": ["<nurse> & co", "007", None],
        "age": [31, 8, 64],
        "risk": [0.1, np.nan, 2.0],
        "staff": [True, False, True],
    },
    index=["Ann", "Bo", "Cy"],
)


@pytest.fixture
def attach(tmp_path, read):
    def attach(table, links="source,target\n1,2\n2,3\n"):
        (tmp_path / "nodes.txt").write_text(table)
        return read(links, nodes=tmp_path / "nodes.txt")

    return attach


def people():
    return hs.Network.from_edges([("Ann", "Bo")]).with_attributes(PEOPLE)


@pytest.mark.parametrize(
    "table",
    [
        "id,class,age\n9,B,4\n3,B,2\n2,A,1\n1,A,3\n",
        "9\tB\t4\n3\tB\t2\n2\tA\t1\n1\tA\t3\n",
        "# id class age\n9 B 4\n3 B 2\n2 A 1\n1 A 3\n",
        "Pupils in May;;\n\nKlasse;Schüler;Age\nB;9;4\nB;3;2\nA;2;1\nA;1;3\n",
        ",id,class,age\n0,9,B,4\n1,3,B,2\n2,2,A,1\n3,1,A,3\n",
        '"class" "age"\n"9" "B" 4\n"3" "B" 2\n"2" "A" 1\n"1" "A" 3\n',
        "id,class,age\n9.0,B,4\n3.0,B,2\n2.0,A,1\n1.0,A,3\nTotal,,10\n",
    ],
)
def test_a_table_of_nodes_in_any_layout(attach, table):
    network = attach(table)
    assert network.labels.tolist() == [1, 2, 3, 9]
    assert network.attributes.to_numpy().tolist() == [["A", 3], ["A", 1], ["B", 2], ["B", 4]]


@pytest.mark.parametrize("header", ["", "who,ward\n", "Name,Ward\n"])
def test_a_first_person_without_contacts_is_no_header(attach, header):
    network = attach(f"{header}Zed,B\nAnn,A\nBo,B\n", "source,target\nAnn,Bo\n")
    assert network.attributes.iloc[:, 0].to_dict() == {"Ann": "A", "Bo": "B", "Zed": "B"}


def test_a_name_matches_however_its_accents_and_spaces_are_encoded(attach):
    network = attach("Zoe\u0308,A\nAnn\xa0Lee,B\n", "source,target\nZo\xeb,Ann Lee\n")
    assert network.attributes["column 2"].tolist() == ["A", "B"]


def test_007_is_not_7(attach):
    network = attach("id,code\n007,01\n7,1\n8,2\n", "source,target\n7,8\n")
    assert network.attributes["code"].to_dict() == {7: "1", 8: "2", "007": "01"}
    with pytest.raises(hs.InputError, match="none of its labels"):
        attach("id,code\n007,1\n008,2\n", "source,target\n7,8\n")


def test_missing_nodes_are_counted(attach):
    with pytest.warns(hs.HubspreadWarning, match="lacks 2 of the 3"):
        attach("id,class\n1,A\n")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "empty"),
        ("id,class\n", "no rows"),
        ("id,class\n1,A\n,B\n", "line 3.*label is missing"),
        (",A\n1,A\n2,B\n", "line 1.*label is missing"),
        ("id,class\n1,A\n2,B,C\n3,A\n", "line 3"),
        ("id,class\n1,A\n1,B\n2,A\n3,A\n", "twice"),
        ("id,x,x\n1,A,B\n", "Two columns"),
    ],
)
def test_bad_tables(attach, table, message):
    with pytest.raises(hs.InputError, match=f"nodes.txt.*{message}"):
        attach(table)


def test_a_table_of_nodes_is_not_taken_for_links(read):
    with pytest.raises(hs.InputError, match=r"(?s)table of nodes.*nodes="):
        read("".join(f"{1400 + n}\t{n % 3}B\t{'MF'[n % 2]}\n" for n in range(20)))


def test_a_workbook_with_links_and_nodes(tmp_path):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(path := tmp_path / "ward.xlsx") as book:
        pd.DataFrame({"source": ["Ann"], "target": "Bo"}).to_excel(book, sheet_name="links")
        PEOPLE.to_excel(book, sheet_name="Sheet2")
    pd.testing.assert_frame_equal(hs.read_network(path, nodes=path).attributes, people().attributes)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("20 1 2 A B\n40 2 3 B B\n60 3 1 B A\n", "group"),
        ("t,i,j,Ci,Cj\n20,1,2,A,B\n40,2,3,B,B\n", "group"),
        ("id2,id1,age_group_1,age_group_2\n2,1,A,B\n3,2,B,B\n", "age_group"),
    ],
)
def test_the_classes_beside_a_contact(read, text, name):
    assert read(text).attributes.to_dict() == {name: {1: "A", 2: "B", 3: "B"}}


def test_a_class_that_changes_is_not_kept(read):
    network = read("t,i,j,Ci,Cj\n20,1,2,A,B\n40,2,3,C,B\n")
    assert network.attributes.empty
    assert "they change for a node" in " ".join(network.notes)


@pytest.mark.parametrize("kind", ["graphml", "gexf", "gml", "networkx", "igraph"])
def test_graphs_bring_their_attributes(tmp_path, kind):
    graph = people().to_networkx()
    if kind == "igraph":
        graph = pytest.importorskip("igraph").Graph.from_networkx(graph)
    elif kind != "networkx":
        getattr(networkx, f"write_{kind}")(graph, tmp_path / "graph")
        graph = tmp_path / "graph"
    expected = people().attributes.astype({"staff": int} if kind == "gml" else {})
    pd.testing.assert_frame_equal(hs.as_network(graph).attributes, expected, check_like=True)


@pytest.mark.parametrize("ending", ["npz", "graphml"])
@pytest.mark.parametrize("labels", [["Ann", "Bo", "Cy"], [5, 3, 4], ["n0", "n1", "n2"]])
def test_attributes_survive_writing(tmp_path, ending, labels):
    table = PEOPLE.assign(name=list("xyz")).set_axis(labels).rename_axis("node")
    network = hs.Network.from_edges([labels[:2]], nodes=labels).with_attributes(table)
    hs.write_network(network, tmp_path / f"a.{ending}")
    pd.testing.assert_frame_equal(
        hs.read_network(tmp_path / f"a.{ending}").attributes, network.attributes
    )


def test_an_edge_list_warns_that_it_loses_them(tmp_path):
    with pytest.warns(hs.HubspreadWarning, match="attributes"):
        hs.write_network(people().largest_component(), tmp_path / "a.csv")


def test_the_second_binary_version_still_opens(tmp_path):
    sample = Path(__file__).parent / "samples" / "version_2.npz"
    pd.testing.assert_frame_equal(hs.read_network(sample).attributes, people().attributes)
    with np.load(sample) as arrays:
        short = {"attributes_json": np.frombuffer(b'{"age": [1]}', "u1")}
        np.savez(tmp_path / "a.npz", **(dict(arrays) | short))
    with pytest.raises(hs.InputError, match="damaged"):
        hs.read_network(tmp_path / "a.npz")


def test_the_school_and_its_table(public_networks):
    school = hs.read_network(
        public_networks / "primaryschool.csv.gz",
        nodes=public_networks / "primaryschool_metadata.txt",
    )
    assert school.attributes["group"].equals(school.attributes["column 2"])
    assert school._attribute("class", "by").nunique() == 11


def attached(tmp_path, links, table):
    (tmp_path / "links.csv").write_text(f"source,target\n{links}")
    (tmp_path / "people.csv").write_text(table)
    return hs.read_network(tmp_path / "links.csv", nodes=tmp_path / "people.csv").attributes


@pytest.mark.parametrize(
    ("table", "classes"),
    [
        ("No,id,class\n1,3,1A\n2,1,1B\n3,2,2A\n", ["1B", "2A", "1A"]),
        (",class\n3,1A\n1,1B\n2,2A\n", ["1B", "2A", "1A"]),
        ("id,class\n1,1.1\n2,1.10\n3,1.2\n", ["1.1", "1.10", "1.2"]),
    ],
)
def test_each_node_gets_its_own_class(tmp_path, table, classes):
    assert attached(tmp_path, "1,2\n2,3\n3,1\n", table)["class"].tolist() == classes


def test_a_first_row_that_may_be_a_header_is_refused(tmp_path):
    with pytest.raises(hs.InputError, match=r"may be a header.*node_column='Nimi'"):
        attached(tmp_path, "Ann,Bo\nBo,Cy\n", "Nimi,Ammatti\nAnn,nurse\nBo,porter\nCy,nurse\n")


def test_people_within_households_find_their_attributes(tmp_path, read):
    (path := tmp_path / "people.csv").write_text("hh,no,age\nB,2,4\nA,1,1\nA,2,2\nB,1,3\n")
    network = read("household,from,to\nA,1,2\nB,1,2", nodes=path, node_column="hh,no")
    assert network.attributes["age"].to_dict() == {"A-1": 1, "A-2": 2, "B-1": 3, "B-2": 4}


@pytest.mark.parametrize("values", [{"true": 0, "false": 1}, {"TRUE": 0, "FALSE": 1}])
def test_truth_values_answer_to_any_spelling(tmp_path, values):
    people = attached(tmp_path, "1,2\n1,3\n", "id,immune\n1,FALSE\n2,TRUE\n3,FALSE\n")
    star = hs.Network.from_edges([(1, 2), (1, 3)]).with_attributes(people)
    rules, spared = [hs.Infection("S", "I", by="I")], hs.PerNode("immune", values)
    outbreak = hs.simulate(star, hs.Compartments(1, rules, susceptibility=spared), start=1)
    assert outbreak.to_dataframe().node.tolist() == [1, 3]


def test_values_that_are_typed_in_several_ways_are_one(tmp_path):
    links, nodes = tmp_path / "links.csv", tmp_path / "nodes.csv"
    links.write_text("source,target\na,b\nb,c\nc,d\nd,e\n")
    nodes.write_text("id,role\na,NURSE\nb,nurse\nc,nurse\nd,nurse.\ne,Doctor\n")
    network = hs.read_network(links, nodes=nodes)
    assert network.attributes["role"].tolist() == ["nurse"] * 4 + ["Doctor"]
    assert "'NURSE' was read as 'nurse'" in " ".join(network.notes)


@pytest.mark.parametrize("heading", ["=cmd()", "Klasse 2b", "x/y"])
def test_id_above_the_labels_makes_a_header_whatever_stands_beside_it(heading, tmp_path):
    (tmp_path / "e.csv").write_text(
        "source,target\n" + "".join(f"n{i},n{i + 1}\n" for i in range(29))
    )
    (tmp_path / "n.csv").write_text(
        f"id,{heading}\n" + "".join(f"n{i},{'ab'[i % 2]}\n" for i in range(30))
    )
    network = hs.read_network(tmp_path / "e.csv", nodes=tmp_path / "n.csv")
    assert network.attributes[heading].tolist() == list("ab" * 15)
