"""Measures in words."""

import math
from dataclasses import fields

import pytest

import hubspread as hs
from hubspread.answers.measures import measures_told
from hubspread.findings.predictions import Theory
from hubspread.models.controls import Action

SCOPE = {"among": {"role": ["r72", "x"]}, "begin": 73, "end": 75}
DOSES = {"efficacy": 0.71, "per_day": 74, **SCOPE}
TEST = {"sensitivity": 0.63, "specificity": 0.64, "delay": 65, **SCOPE}
#: Every setting has a number of its own, from 61 up.
EXAMPLES = [
    hs.Quarantine(0.61, delay=hs.Gamma(62, 5), tracing=0.63, tracing_delay=64, duration=65),
    hs.Distancing({"school": 0.61}, **SCOPE),
    hs.SymptomTesting([0.61, 0.1], delay=62, **SCOPE),
    hs.Screening(61, coverage=0.62, sample="fresh", **TEST),
    hs.ContactTesting(61, release=True, **TEST),
    hs.Capacity(tests=61, tracing=62, **SCOPE),
    hs.Isolation(61, leak={"home": 0.62}, **SCOPE | {"begin": hs.AfterCases(73, delay=1)}),
    hs.Tracing(0.61, 62, delay=63, leak=0.64, min_weight=65, lookback=66, depth=67, **SCOPE),
    hs.GroupClosure("room61", 62, cases=63, leak=0.64, **SCOPE),
    hs.RandomVaccination(doses=61, **DOSES),
    hs.AcquaintanceVaccination(0.61, **DOSES),
    hs.TargetedVaccination(0.61, by="age62", **DOSES),
    hs.Vaccination(range(61), **DOSES),
    hs.RingVaccination(0.61, efficacy=0.62, doses=63, **SCOPE),
]


def test_every_public_measure_has_an_example():
    public = (getattr(hs, name) for name in hs.__all__)
    kinds = {kind for kind in public if isinstance(kind, type) and issubclass(kind, Action)}
    assert kinds == set(map(type, EXAMPLES))


@pytest.mark.parametrize("measure", EXAMPLES, ids=lambda measure: type(measure).__name__)
def test_no_setting_is_left_out(measure):
    told = measures_told(measure)
    names = {field.name for field in fields(measure)} - {"count", "sample", "release"}
    settings = [name for name in names if getattr(measure, name) is not None]
    assert sum(str(number) in told for number in range(61, 76)) == len(settings)
    assert "=" not in told


def test_usual_settings_are_left_out_and_infinity_is_a_word():
    assert measures_told(hs.Quarantine(0.2)) == (
        "quarantine of detected cases and their contacts, with 20% detected (for the rest of the "
        "outbreak)"
    )
    assert measures_told(hs.Isolation(math.inf)).startswith("isolation for the rest of the")
    assert "counts draws" in measures_told(hs.AcquaintanceVaccination(0.2, count="draws"))


def test_a_missing_formula_is_noted_once_and_without_python():
    theory = Theory()
    for detection in (0.1, 0.3):
        case = hs.Poisson(4), hs.SIR(1, 1), hs.Quarantine(detection)
        assert theory.predict(hs.theory.final_size, *case) is None
    assert theory.missing == ["The final size has no formula for tracing in continuous time"]
