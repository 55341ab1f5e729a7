"""Tables as epidemiologists and social scientists keep them: read rightly, or refused.

In a table, " / " ends a row. A network is written as its links, "a-b", and its lone nodes.
"""

import itertools
import re
from ast import literal_eval

import pytest

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")

TREE = "1-2 1-3 2-4 5"
NAMED_TREE = "Ann-Bo Ann-Cy Bo-Di Ed"
CIRCLE = "Ann-Bo Ann-Cy Bo-Cy Bo-Di Cy-Di Ed"
PATH = "1-2 2-3 3-4 5"


def line_list(header, nobody, row="{id},{by}", label="{}"):
    cases = {1: None, 2: 1, 3: 1, 4: 2, 5: None}
    rows = (
        row.format(id=label.format(case), by=label.format(by) if by else nobody, n=case, m=case % 3)
        for case, by in cases.items()
    )
    return " / ".join([header, *rows])


def all_pairs(header, yes, no, row="{a},{b},{tie}", pairs=itertools.permutations):
    rows = (
        row.format(a=a, b=b, tie=yes if abs(a - b) == 1 and 5 not in (a, b) else no, m=a * b % 2)
        for a, b in pairs(range(1, 6), 2)
    )
    return " / ".join([header] * bool(header) + list(rows))


def with_selves(nodes, _):
    return itertools.product(nodes, nodes)


READ = [
    *((line_list("id,infector", nobody), TREE) for nobody in ("", "NA", "-", "?", "Unknown", "-1")),
    (line_list("case_id,infected_by,age", "", "{id},{by},{n}0"), TREE),
    (line_list("Case No.;Age;Sex;Source case", "n/a", "{id};{n};F;{by}"), TREE),
    (line_list("infector,infectee", "", "{by},{id}"), TREE),
    (line_list("household,id,generation,infector_id", "", "{m},{id},{m},{by}"), TREE),
    (line_list(",id,infector", "", "{n},{id},{by}").replace("1,1,", "0,1,"), TREE),
    (line_list("respondent,recruiter,wave", "", "{id},{by},{m}"), TREE),
    (line_list("id,infector,source", "NA", "{id},{by},funeral"), TREE),
    (line_list("id,onset,infector,died", "", "{id},0{n}jan2020,{by},yes"), TREE),
    (line_list("patient,contact_of", "", label="P0{}"), "P01-P02 P01-P03 P02-P04 P05"),
    ("id,infector / 1, / 2,1.0 / 3,1.0 / 4,2.0 / 5,", TREE),
    ("id,infector / 1 / 2,1 / 3,1 / 4,2 / 5", TREE),
    ('"id" "infector" / "1" 1 NA / "2" 2 1 / "3" 3 1 / "4" 4 2 / "5" 5 NA', TREE),
    ("Outbreak on ward 3 /  / " + line_list("id,infector,onset", "", "{id},{by},{n}"), TREE),
    ("name,infected by / Ann,unknown / Bo,Ann / Cy,Ann / Di,Bo / Ed,unknown", NAMED_TREE),
    ("id,infector / 1, / 2,1 / 3,1;2 / 4,2 / 5,", TREE + " 2-3"),
    ("case,contact / Ann,Bo / Ann,Cy / Bo,Di / Ed,", NAMED_TREE),
    ("case,contact,relation / Ann,Bo,son / Ann,Cy,work / Bo,Di,work / Ed,none,", NAMED_TREE),
    ("id,case_id,contact_id / 1,1,2 / 2,1,3 / 3,2,4 / 4,5,", TREE),
    ("contact_id,person_a,person_b / 1,1,2 / 2,1,3 / 3,2,4", "1-2 1-3 2-4"),
    ("case,contact,from,to / 1,2,3,5 / 1,3,4,4 / 2,4,5,9", "1-2 1-3 2-4"),
    ("name,contact,from,to / Ann,Bo,3,5 / Ann,Cy,4,4 / Bo,Di,5,9 / Ed,,6,7", NAMED_TREE),
    (
        "host,guest,from,to / Ann,Bo,9:00,9:30 / Ann,Cy,9:10,9:20 / Bo,Cy,9:40,9:50",
        "Ann-Bo Ann-Cy Bo-Cy",
    ),
    ("from_farm,to_farm,heads / 1,2,3 / 1,3,2 / 2,4,1", "1-2 1-3 2-4"),
    ("cow1,cow2,herd1,herd2 / 1,2,7,7 / 1,3,7,8 / 2,4,7,8", "1-2 1-3 2-4"),
    ("id1,id2,name1,name2 / 1,2,Ann,Bo / 1,3,Ann,Cy / 2,4,Bo,Di", "1-2 1-3 2-4"),
    ("ego,ego_age,alter,alter_age / 1,30,2,31 / 1,30,3,30 / 2,31,4,31", "1-2 1-3 2-4"),
    ("swabbed,traced / P1,P2 / P3,P4", "P1-P2 P3-P4"),
    ("name,friend1,friend2 / Ann,Bo,Cy / Bo,Cy,Di / Cy,Di, / Di,, / Ed,NA,NA", CIRCLE),
    (
        "name,age,Friend 1,Friend 2,Friend 3 / Ann,9,Bo,Cy / Bo,8,Cy,Di / Cy,9,Di / Di,7 / Ed,8",
        CIRCLE,
    ),
    ("pupil,best friend,second friend / Ann,Bo,Cy / Bo,Cy,Di / Cy,Di, / Di,Bo, / Ed,,", CIRCLE),
    ("who,sex,q1,q2 / Ann,f,Bo,Cy / Bo,m,Cy,Di / Cy,m,Di,Ann / Di,f,Bo, / Ed,m,,", CIRCLE),
    ("Ann,Bo,Cy / Bo,Cy,Di / Cy,Di, / Di,, / Ed,,", CIRCLE),
    ("case,contact_1,contact_2 / Ann,Bo,Cy / Di,Ed,Flo", "Ann-Bo Ann-Cy Di-Ed Di-Flo"),
    ("student,grade,nom1,nom2 / 1,3,2,3 / 2,3,4, / 3,4,, / 4,4,2, / 5,4,,", TREE),
    ("id,alter1,alter2,alter1_age,alter2_age / 1,2,3,30,40 / 2,4,,50, / 5,,,,", TREE),
    ("name,contacts / Ann,Bo; Cy / Bo,Cy; Di / Cy,Di / Ed,", CIRCLE),
    ('name,friends / Ann,"Bo, Cy" / Bo,"Cy, Di" / Cy,Di / Di, / Ed,', CIRCLE),
    ('id,friends / 1,"[2, 3]" / 2,[4] / 3,[] / 4,[] / 5,[]', TREE),
    ("id;friends / 1;2,3 / 2;4 / 3; / 4; / 5;", TREE),
    ('case,contacts / Ann,"Bo, Cy" / Di,"Ed, Flo"', "Ann-Bo Ann-Cy Di-Ed Di-Flo"),
    *((all_pairs("ego,alter,tie", *x), PATH) for x in ("10", "YN", ("yes", "no"), ("x", ""))),
    (all_pairs("i,j,met", "TRUE", "FALSE", pairs=itertools.combinations), PATH),
    (all_pairs("from,to,minutes", 12.5, "0.0"), PATH),
    (all_pairs("from,to,frequency", "daily", "never"), PATH),
    (all_pairs("ego,alter,same_sex,knows", 1, 0, "{a},{b},{m},{tie}"), PATH),
    (all_pairs("", 1, 0, "{a} {b} {tie}", with_selves), PATH),
    ("from,to,masked,setting / 1,2,yes,home / 1,3,no,work / 2,4,no,home", "1-2 1-3 2-4"),
    (",a,b,c,Total / a,0,1,0,1 / b,1,0,1,2 / c,0,1,0,1 / Total,1,2,1,4", "a-b b-c"),
    (",Ann,Bo,Cy,Di / Ann,,x,x, / Bo,x,,,x / Cy,x,,, / Di,,x,,", "Ann-Bo Ann-Cy Bo-Di"),
    ("| from | to | / |---|---| / | Ann | Bo | / | Bo | Cy |", "Ann-Bo Bo-Cy"),
    ("from,to / NA,ZA / ZA,BW / BW,NA / AO,NA / ZM,ZW", "NA-ZA BW-ZA BW-NA AO-NA ZM-ZW"),
    ("name,friend / Nan,Bo / Bo,Nan / Cy,Nan", "Bo-Nan Cy-Nan"),
    ("at,sus,inf / 2,2,1 / 2,3,1 / 3,4,2", "1-2 1-3 2-4"),
    ("  source target / 0 1 2 / 1 1 3 / 2 2 4 / 3 4 5", "1-2 1-3 2-4 4-5"),
    ('id,contacts / 1,"c(2, 3)" / 2,4 / 3,integer(0) / 5,NULL', TREE),
    ("name,contacts / Ann,['Bo'] / Bo,['Di'] / Cy,['Ann'] / Ed,[]", NAMED_TREE),
    ("name,f1,f2 / Ann,Bo,Cy / Bo,Di, / Cy,, / Di,, / Ed,,", NAMED_TREE),
    ("Timestamp,Your name,Who did you meet? / 9:00,Ann,Bo;Cy / 9:05,Bo,Di / 9:30,Ed,", NAMED_TREE),
    ("id,mother,father / 1,, / 2,, / 3,1,2 / 4,3,", "1-3 2-3 3-4"),
    ("id,knows_1,knows_2,knows_3 / 1,0,1,1 / 2,0,0,0 / 3,0,0,0", "1-2 1-3"),
    ("id,age,Ann,Bo,Cy / Ann,30,0,1,1 / Bo,20,1,0,0 / Cy,22,1,0,0", "Ann-Bo Ann-Cy"),
    (all_pairs("ego,alter,met", "1 - Yes", "0 - No"), PATH),
    (all_pairs("ego,alter,contact", "Checked", "Unchecked"), PATH),
    (all_pairs("ego,alter,duration", "00:10:00", "00:00:00"), PATH),
    (all_pairs("ego,alter,q7", 1, 0), PATH),
    (all_pairs("ego,alter,q7", 1, 0, pairs=with_selves), PATH),
    (all_pairs("ego,alter,status", "present", "absent"), PATH),
    (line_list("source,target", "NA", "{by},{id}"), TREE),
    ("Pupil,Buddy / Ann,Bo / Bo,Cy / Cy,Ann", "Ann-Bo Bo-Cy Ann-Cy"),
    ("who,whom / Ann,Bo / Cy,Di", "Ann-Bo Cy-Di"),
    (line_list("id,infector", "") + " / 5 cases in all,", TREE),
    ("ego,alter / Respondent ID,Named person / 1,2 / 1,3 / 2,4", "1-2 1-3 2-4"),
    ("from,to,contact / 1,2,yes / 1,3,no / 2,4,yes", "1-2 2-4 3"),
    ("from,to,exposed / 1,2,1 / 1,3,0 / 2,4,1", "1-2 2-4 3"),
    ("from,to,hours / 1,2,3 / 1,3,0 / 2,4,2", "1-2 2-4 3"),
    ("person,event / 1,2 / 1,3 / 2,1 / 3,2", "L1-R2 L1-R3 L2-R1 L3-R2"),
    ("1 2 / 2.0 3", "1-2 2-3"),
]

#: Each with a part of its message, and the options that read it.
UNCLEAR = [
    (line_list("id,infector", 0), "nobody=0", {"nobody": 0}, TREE),
    (line_list("id,infector", 999), "nobody=999", {"nobody": "999"}, TREE),
    (line_list("id,infector", "community"), "'community'", {"nobody": "community"}, TREE),
    (line_list("source,target", "", "{by},{id}"), "line 2", {"nobody": "(blank)"}, TREE),
    (
        "name,infector / Ann,index / Bo,Ann / Cy,Ann",
        "'index'",
        {"nobody": ()},
        "Ann-index Ann-Bo Ann-Cy",
    ),
    ("id,friend1,friend2 / 1,2,3 / 2,4,0 / 3,0,0 / 4,, / 5,,", "0", {"nobody": 0}, TREE),
    ("from,to / a,NA / NA,b / c,NA / a,b", "'NA'", {"nobody": "NA"}, "a-b c"),
    (
        "id,friend1,friend2 / 1,2,3 / 2,4,1 / 3,4,2",
        "columns=('friend1', 'friend2')",
        {"columns": (2, 3)},
        "2-3 1-4 2-4",
    ),
    (
        "patient,ward,from,to / 1,A,1,5 / 2,A,3,9 / 1,B,5,6",
        "columns=('patient', 'ward')",
        {"columns": (1, 2)},
        "1-A 2-A 1-B",
    ),
    (
        "Kuka,Kenet / Ann,Bo / Bo,Cy / Cy,Ann",
        "may be a header",
        {"columns": "Kuka,Kenet"},
        "Ann-Bo Bo-Cy Ann-Cy",
    ),
    (
        "source,target,target2 / 1,2,3 / 2,1,3 / 3,1,2",
        "'target2'",
        {"columns": (1, 2, 3)},
        "1-2 1-3 2-3",
    ),
    ("class,from,to / A,1,2 / B,2,3 / C,3,4", "within='class'", {"within": False}, "1-2 2-3 3-4"),
    (all_pairs("ego,alter,tie", 1, 2), "weight='tie'", {"where": "tie == 1"}, "1-2 2-3 3-4"),
    (all_pairs("from,to,distance", 1.5, 40), "where=", {"where": "distance < 2"}, "1-2 2-3 3-4"),
    (
        all_pairs("ego,alter,advice,help", 1, 0, "{a},{b},{tie},{m}"),
        "weight='help'",
        {"weight": "advice"},
        PATH,
    ),
    (",a,b,c / a,0,1,99 / b,1,0,0 / c,99,0,0", "codes", {"weight": False}, "a-b a-c"),
    (",a,b,c / a,0,1,-9 / b,1,0,0 / c,-9,0,0", "codes", None, None),
    ("0 1 2 2 2 / 1 0 1 2 2 / 2 1 0 1 2 / 2 2 1 0 2 / 2 2 2 2 0", "distances", None, None),
    (line_list("id,infector", "travel", label="P{}"), "'travel'", None, None),
    (line_list("id,infector", "", label="00{}").replace(",00", ","), "misspelt", None, None),
    ("case,infector / P1, / P2,P1 / P3,P1? / P4,P2", "'P1?'", None, None),
    (
        "name,infector,contact / Ann,,Di / Bo,Ann,Cy / Cy,Ann,Di / Di,Bo,Ann",
        "not clear",
        None,
        None,
    ),
    ("part_id,cont_id / 1,1 / 1,2 / 2,1 / 3,1 / 3,2 / 3,3", "seems to count", None, None),
    ("ego,alter / 101,1 / 101,2 / 102,1 / 103,1 / 103,2", "seems to count", None, None),
    ("part_id,cont_id / 1,1 / 1,2 / 2,3 / 2,4 / 3,5", "seems to count", None, None),
    ("id,age / 1,34 / 2,3 / 3,34 / 4,61", "table of nodes", None, None),
    ("id,ward / a1,north / a2,north / a3,south", "table of nodes", None, None),
    ("patient,source / Ann,market / Bo,market / Cy,farm", "not clear", None, None),
    ("from,to / 1.23457E+11,1.23458E+11 / 1.23457E+11,1.23459E+11", "'1.23457E+11'", None, None),
    ("from,to / TP53,MDM2 / TP53,2-Sep", "'2-Sep'", None, None),
    ("from,to,n / Ann,Bo,2 / Ann,Total,2 / Bo,Di,1 / Bo,Total,1", "'Total'", None, None),
    ("from,to / Ann,Bo / Ann,Cy / Bo,Di /  / id,age / Ann,30", "another header", None, None),
    (all_pairs("ego,alter,type", "close", ""), "whether a pair is linked", None, None),
    (all_pairs("i,j,freq", 3, -99), "whether a pair is linked", None, None),
]

#: Each with the network that its owner means, or None if no option can give it.
REFUSED = [
    (",b,c,d / a,1,0,0 / b,0,1,1", "a-b b-c b-d"),
    ("person,home,work / p,1,0 / q,1,1 / r,0,1", "home-p home-q q-work r-work"),
    ("name,choir,gym,pub / Ann,2,0,1 / Bo,0,3,0", "Ann-choir Ann-pub Bo-gym"),
    ("name,choir,gym,pub / Ann,x,,x / Bo,,x,", "Ann-choir Ann-pub Bo-gym"),
    (",1,2,3,4 / 1,1,0,0,0 / 2,0,1,0,0 / 3,0,0,1,1", "L1-R1 L2-R2 L3-R3 L3-R4"),
    ('"","X1","X2","X3" / "1",1,2,5 / "2",1,3,2 / "3",2,4,1', "1-2 1-3 2-4"),
    ("id,age,sex / 1,34,F / 2,3,M / 3,34,F", None),
    ("id,name,class / 1,Ann,3B / 2,Bo,3B / 3,Cy,4A", None),
    ("case,contact / Ann,Bo / ,Cy / ,Di / Ed,Flo", None),
    ("a,b / b,c / Lee, Ann,c", None),
    ("source target / 1 2 5 / 2 3 7", None),
    ("Ann Lee Bo Li {} / Bo Li Cy Wu {}", None),
    ("a b c / d e / f g / h i j", "a-b a-c d-e f-g h-i h-j"),
    ("1,2,3 / 2,4,1 / 3,4,2 / 4,1,2", "1-2 1-3 2-4 3-4 2-3 1-4"),
    ("*Network a / *Vertices 2 / *Edges / 1 2 / *Network b / *Vertices 2 / *Edges", "1-2"),
    ("graph G { / a -- b; / }", None),
    ("version https://git-lfs.github.com/spec/v1 / oid sha256:00 / size 12", None),
]


def text(table):
    return table.replace(" / ", "\n") + "\n"


def meant(network):
    parts = [frozenset(part.split("-")) for part in network.split()]
    return {part for part in parts if len(part) == 2}, frozenset().union(*parts)


def found(network):
    links = {frozenset(map(str, link)) for link in network.edges().tolist()}
    return links, frozenset(map(str, network.labels))


@pytest.mark.parametrize(("table", "network"), READ)
def test_one_good_reading_is_taken(read, table, network):
    assert found(read(text(table))) == meant(network)


@pytest.mark.parametrize(("table", "message", "options", "network"), UNCLEAR)
def test_what_is_unclear_is_refused(read, table, message, options, network):
    with pytest.raises(hs.InputError, match=re.escape(message)):
        read(text(table))
    assert options is None or found(read(text(table), **options)) == meant(network)


@pytest.mark.parametrize(
    ("table", "n_nodes"),
    [
        ("household,from,to / 1,1,2 / 1,2,3 / 2,1,2 / 2,2,3 / 3,1,3", 8),
        ("from_hh,from_person,to_hh,to_person / A,1,A,2 / A,2,B,1 / B,1,B,2 / B,2,C,1", 5),
        ("house1,bed1,house2,bed2 / A,1,A,2 / A,2,B,1 / B,1,A,3", 4),
        ("sim,id,ancestor / 1,1, / 1,2,1 / 1,3,1 / 2,1, / 2,2,1 / 2,3,2", 6),
    ],
)
def test_people_who_are_numbered_within_groups_stay_apart(read, table, n_nodes):
    assert read(text(table)).n_nodes == n_nodes


def advice(message):
    """Every option that a message offers, as keywords."""
    offers = re.findall(r"\b(columns|format)=(\([^)]+\)|'[^']+')", message)
    return [{name: literal_eval(value)} for name, value in offers]


@pytest.mark.parametrize(("table", "network"), REFUSED)
def test_advice_leads_to_the_right_network_or_another_refusal(read, table, network):
    with pytest.raises(hs.InputError) as refusal:
        read(text(table))
    reached = []
    for options in advice(str(refusal.value)):
        try:
            reached.append(found(read(text(table), **options)))
        except hs.InputError as second:
            assert str(second) != str(refusal.value)  # noqa: PT017
    if network is None:
        assert not reached
    else:
        # Where a refusal names several readings, each option must give a different one.
        assert reached.count(meant(network)) == 1, refusal.value


def test_links_run_from_the_infector_and_from_whoever_names(read, links):
    for header, row in ("id,infector", "{id},{by}"), ("infector,id", "{by},{id}"):
        network = read(text(line_list(header, "", row)), directed=True)
        assert set(links(network)) == {(1, 2), (1, 3), (2, 4)}
    survey = read("name,friend1,friend2\nAnn,Bo,Cy\nBo,Cy,", directed=True)
    assert set(links(survey)) == {("Ann", "Bo"), ("Ann", "Cy"), ("Bo", "Cy")}


def test_weight_chooses_among_several_answers(read):
    survey = text(all_pairs("ego,alter,advice,help", "yes", "no", "{a},{b},{tie},{m}"))
    assert found(read(survey, weight="advice")) == meant(PATH)
    assert found(read(survey, weight="help")) == meant("1-3 1-5 3-5 2 4")


def test_rows_keep_their_weights_and_places_when_others_are_dropped(read, links):
    table = "id,infector,hours\n1,,\n2,1,3\n3,,\n4,3,{}"
    assert links(read(table.format(5), weight="hours")) == {(1, 2): 3, (3, 4): 5}
    with pytest.raises(hs.InputError, match="line 5"):
        read(table.format("long"), weight="hours")


@pytest.mark.parametrize("twin", ["ann", "Ann.", "\uff21\uff4e\uff4e"])
def test_labels_that_nearly_agree_are_noted(read, twin):
    network = read(f"from,to\nAnn,Bo\nBo,{twin}")
    assert network.n_nodes == 3
    assert f"'Ann' and {twin!r}, are different nodes" in network.notes[0]
