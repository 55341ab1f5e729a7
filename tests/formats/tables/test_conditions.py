"""Keeping some rows."""

import pandas as pd
import pytest

import hubspread as hs
from hubspread.formats.tables.conditions import Conditions
from hubspread.formats.tables.opening import meeting

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")
TABLE = """source,target,distance m,rssi,place,code,time
a,b,1.5,-60,ward,007,2024-01-01 08:00
a,c,4,-75.5,day room,7,2024-01-01 13:00
a,d,10,-90,office,7,2024-01-02 09:00
"""


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("distance m <= 4", "bc"),
        ("distance_m<4", "b"),
        ("`distance m` == 4.0", "c"),
        ("column 3 > 1.5", "cd"),
        ("rssi >= -75.5 and rssi != -60", "c"),
        ("rssi < -80 or place = ward AND distance m > 1", "bd"),
        (["rssi < -70", "place == ward | place == office"], "d"),
        ("place == day room", "c"),
        ("place not in ('ward', office)", "c"),
        ("place != Ward", "cd"),
        ("code == 7", "cd"),
        ("code == 007", "b"),
        ("time < 2024-01-02", "bc"),
        ("time <= 2024-01-01", "bc"),
        ("time == 2024-01-01", "bc"),
        ("time > 2024-01-01", "d"),
        ("time > 2024-01-01 08:00", "cd"),
        ("time < 12:00", "bd"),
    ],
)
def test_conditions(read, where, kept):
    assert read(TABLE, where=where).labels.tolist() == ["a", *kept]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("__import__('os').getcwd()", "where is"),
        ("rssi < 1 + 1", "where is"),
        ("-80 < rssi < -70", "where is"),
        ("rssi < 0 and", "where is"),
        ("", "where is"),
        (4, "where is"),
        ("range < 4", "'range'.*'distance m'"),
        ("place < 4", "line 2.*'ward'"),
        ("place != ofice", "Did you mean 'office'"),
        ("rssi > 0", "No row meets"),
        ("time < 1/2/2024", "year first"),
    ],
)
def test_bad_conditions(read, where, message):
    with pytest.raises(hs.InputError, match=message):
        read(TABLE, where=where)


def test_empty_cells_and_unknown_values_are_reported(read):
    network = read(TABLE.replace("-75.5", ""), where="rssi < 0")
    assert network.n_links == 2
    assert "1 row left out, the first on line 3" in " ".join(network.notes)
    assert "No row has 'lift'" in " ".join(read(TABLE, where="place != lift").notes)


def test_rows_that_are_left_out_give_no_nodes_and_no_weights(read, links):
    text = "# timestamp,user_a,user_b,rssi\n0,1,-1,0\n0,1,2,-70\n300,1,2,-72\n300,2,3,-95\n"
    network = read(text, where="user_b >= 0 and rssi > -80", weight="count")
    assert (links(network), network.n_nodes) == ({(1, 2): 2}, 2)


def test_conditions_serve_a_table_of_attributes():
    conditions = Conditions.of("age >= 60 and role != nurse")
    people = pd.DataFrame({"age": [70, 65, None], "role": ["cook", "Nurse", "cook"]})
    assert conditions.columns == ["age", "role"]
    assert meeting(conditions, people).tolist() == [True, False, False]


def test_a_graph_keeps_its_declared_nodes(read, links):
    nodes = "".join(f"node [ id {node} ]" for node in (1, 2, 3))
    edges = "edge [ source 1 target 2 value 5 ] edge [ source 2 target 3 value 1 ]"
    network = read(f"graph [ {nodes} {edges} ]", where="value > 2", weight=True)
    assert (links(network), network.n_nodes) == ({(1, 2): 5}, 3)
