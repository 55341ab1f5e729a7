import inspect
import re
from pathlib import Path

import pytest

import hubspread as hs
from hubspread.models import files

SILENT = (Path(files.__file__).with_name("examples") / "diseases/silent-cases.toml").read_text()


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        return tmp_path / "mine.toml"

    return write


def test_a_file_gives_the_same_disease_as_python():
    assert hs.read_disease("example:silent-cases") == hs.Compartments(
        0.01,
        [
            hs.Infection("S", "E", by={"I": 1, "A": 0.5}),
            hs.Progression("E", {"I": 0.6, "A": 0.4}, after=hs.Gamma(3, 1.5)),
            hs.Progression("I", "R", after=hs.Gamma(5, 2)),
            hs.Progression("A", "R", after=7),
        ],
        symptomatic="I",
    )


def test_presets_lists_and_values_by_node(file):
    text = 'type = "SEIR"\nrate = [0.1, 0.2]\nlatent_period = 2\n'
    text += 'infectious_period = { type = "Weibull", mean = 4, sd = 2 }'
    assert hs.read_disease(file(text)) == hs.SEIR([0.1, 0.2], 2, hs.Weibull(4, 2))
    by_age = '{ type = "PerNode", attribute = "age", values = { type = 2, 7 = 0.5 } }'
    model = hs.read_disease(file(f"susceptibility = {by_age}\n{SILENT}"))
    assert model.susceptibility == hs.PerNode("age", {"type": 2, "7": 0.5})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(file, encoding):
    saved = file(SILENT.replace("\n", "\r\n"), encoding)
    assert hs.read_disease(saved) == hs.read_disease("example:silent-cases")


def test_plans_keep_their_order_and_every_form_of_a_list(file):
    text = """
        nothing = []
        [nurses]
        type = "RandomVaccination"
        coverage = 1
        among = { type = "nurse" }
        [[isolate]]
        type = "SymptomTesting"
        detection = 0.5
        delay = { type = "Gamma", mean = 2, sd = 1 }
        [[isolate]]
        type = "Isolation"
        duration = inf
    """
    assert list(hs.read_plans(file(text)).items()) == [
        ("nothing", []),
        ("nurses", [hs.RandomVaccination(1, among={"type": "nurse"})]),
        ("isolate", [hs.SymptomTesting(0.5, delay=hs.Gamma(2, 1)), hs.Isolation(float("inf"))]),
    ]


def test_every_measure_can_be_written(file):
    names = [name for name in dir(hs) if inspect.isclass(getattr(hs, name))]
    measures = [name for name in names if hasattr(getattr(hs, name), "_rows")]
    assert len(measures) >= 14
    for name in measures:
        with pytest.raises(hs.InputError, match=f"'odd' is unknown; {name} takes"):
            hs.read_plans(file(f'plan = [{{ type = "{name}", odd = 1 }}]'))


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("rate =", "rte =", "At the top, the key 'rte' is unknown.*Did you mean 'rate'"),
        ("after = 7", "afer = 7", "In rule 4, the key 'afer'.*Did you mean 'after'"),
        ("after = 7", "", "In rule 4, Progression also needs 'after'"),
        ("after = 7", "after = -7", "In rule 4, after is -7"),
        ("after = 7", 'after = "7 days"', "In rule 4, after is '7 days'"),
        ("after = 7", "after = 2026-01-01", "In rule 4, after is datetime"),
        ("after = 7", "after = 7\nsusceptibility = 2", "go above the first"),
        ("after = 7", "after = 0,5", "not valid TOML.*line 29"),
        ('"Infection"', '"infection"', "In rule 1, type is 'infection'.*Did you mean 'Infection'"),
        ('type = "Gamma", mean = 5', "mean = 5", "In after of rule 3, type is missing"),
        ("sd = 2", "std = 2", "In after of rule 3, the key 'std'.*Did you mean 'sd'"),
        ("A = 0.4", "A = 0.3", "In rule 2, The shares.*add up to 0.9"),
        ("A = 0.5", "a = 0.5", "'by' of rule 1 names the state 'a'.*Did you mean 'A'"),
        ('to = "E"', 'to = "Ee"', "'state' of rule 2 names.*mean 'Ee', as in 'to' of rule 1"),
        ('symptomatic = "I"', 'symptomatic = "i"', "symptomatic names.*Did you mean 'I'"),
    ],
)
def test_a_mistake_gets_the_file_the_key_and_the_nearest_name(file, right, wrong, words):
    assert right in SILENT
    with pytest.raises(hs.InputError, match=f"mine.toml.*{words}"):
        hs.read_disease(file(SILENT.replace(right, wrong)))


def test_a_state_in_which_nodes_only_start(file):
    text = SILENT + '[[rules]]\ntype = "Progression"\nstate = "M"\nto = "S"\nafter = 9'
    with pytest.raises(hs.InputError, match="names the state 'M'"):
        hs.read_disease(file(text))
    assert hs.read_disease(file(text), start_states=["M"]).rules[-1] == hs.Progression("M", "S", 9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('a = [{ type = "Isolaton", duration = 1 }]', "measure 1 of 'a'.*Did you mean 'Isolation'"),
        ('a = [{ type = "Isolation", duration = 1 }]', "In 'a', Isolation responds to cases"),
        ("a = 3", "3 stands in place of a table"),
        ("# nothing", "It names no plans"),
        (SILENT, "It names no plans"),
    ],
)
def test_bad_plans(file, text, words):
    with pytest.raises(hs.InputError, match=words):
        hs.read_plans(file(text))


def test_the_wrong_file(file):
    with pytest.raises(hs.InputError, match="It holds plans"):
        hs.read_disease(file('a = [{ type = "RandomVaccination", coverage = 1 }]'))
    with pytest.raises(hs.InputError, match="example:flu, example:silent-cases or example:waning"):
        hs.read_disease("example:school")


def test_every_example_says_that_it_is_no_estimate():
    examples = list(Path(files.__file__).with_name("examples").glob("*/*.toml"))
    assert len(examples) == 5
    for path in examples:
        assert re.search("not (an )?estimate", path.read_text().replace("\n# ", " "))
        kind = path.parent.name
        assert getattr(hs, f"read_{kind if kind == 'plans' else kind.removesuffix('s')}")(path)


@pytest.mark.parametrize(
    "text",
    [
        "a" + ".a" * 30_000 + " = 1",
        "[" + '"a" . ' * 30_000 + "a]",
        "rate = " + "[" * 30 + "]" * 30,
        "rate = " + "{mean = " * 5000 + "1" + "}" * 5000,
    ],
    ids=["key", "heading", "lists", "tables"],
)
def test_deep_nesting_is_refused(file, text):
    for read in hs.read_disease, hs.read_plans:
        with pytest.raises(hs.InputError, match="more than 20 deep"):
            read(file(text))


def test_an_endless_number_is_refused(file):
    with pytest.raises(hs.InputError, match="not valid TOML"):
        hs.read_disease(file("rate = " + "9" * 60_000))
