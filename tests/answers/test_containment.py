"""The theory that the figures of containment draw."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import hubspread as hs
from hubspread.answers.containment import containment_answer
from hubspread.findings.containment import find_containment
from hubspread.findings.study import Job, Study

NETWORK = hs.ErdosRenyi(300, 4).sample(seed=1)


def contain(study, transmissibilities, *asked):
    model = hs.DiscreteSIR(transmissibilities)
    return containment_answer(study, model, find_containment(study, model, False, *asked), False)


def dashed(answer, name):
    answer.figures[name].draw(ax=(ax := Figure().subplots()))
    lines = [line.get_xydata() for line in ax.lines if line.get_linestyle() == "--"]
    return [line for line in lines if len(line)]


def mean(transmissibility, detection, count):
    case = NETWORK, hs.DiscreteSIR(transmissibility), hs.Quarantine(detection)
    return hs.theory.outbreak_probability(*case) * hs.theory.final_size(*case, count=count)


def test_the_comparison_draws_the_size_under_quarantine():
    study = Study(source=NETWORK, job=Job(seed=1, runs=100), draws=True)
    answer = contain(study, [0.8], [hs.Quarantine], [], [0, 0.2])
    (line,) = dashed(answer, "infected_against_effort")
    assert line[-1] == pytest.approx([0.2, mean(0.8, 0.2, "infected")])
    (line,) = dashed(answer, "removed_against_people")
    assert line[-1] == pytest.approx([300 * mean(0.8, 0.2, "isolated"), mean(0.8, 0.2, "removed")])


@pytest.mark.parametrize(
    ("start", "plan", "detections"),
    [
        (None, [hs.Quarantine(0.2)], [0, 0.2]),
        (None, [hs.Quarantine(0.2), hs.RandomVaccination(0.1)], [0]),
        (hs.LargestHub(), [hs.Quarantine(0.2)], []),
    ],
)
def test_curves_get_the_theory_where_it_holds(start, plan, detections):
    study = Study(source=NETWORK, job=Job(seed=1, runs=10, start=start), draws=True)
    lines = dashed(contain(study, [0.1, 0.5], [], plan), "outbreak_size")
    expected = [[0.5, mean(0.5, detection, "infected")] for detection in detections]
    np.testing.assert_allclose([line[-1] for line in lines], expected)
