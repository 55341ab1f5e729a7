"""What a disease, a measure or a start refuses, and what their sequences become."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, assert_follows, mean_and_error
from scipy import stats

import hubspread as hs

PEOPLE = pd.DataFrame({"role": list("aabb"), "age": [5, 6, 40, 50], "ward": [1, 1, None, 2]})
NET = hs.Network.from_edges([(0, 1), (1, 2), (2, 3)]).with_attributes(PEOPLE)
DAY = hs.Contacts.from_edges([(0, 1)], [0], [1])
CATCH, RECOVER = hs.Infection("S", "I", "I"), hs.Progression("I", "R", 1)
SIR, TESTED = hs.SIR(1, 1), [hs.SymptomTesting(1), hs.Isolation(1)]


def disease(*rules, **options):
    return hs.Compartments(1, [CATCH, *rules], **options)


def sizes(model=SIR, measure=None, network=NET, **options):
    return hs.outbreak_sizes(network, model, measure, runs=2, major=0.9, **options)


def by_role(a, b):
    return hs.PerNode("role", {"a": a, "b": b})


REFUSALS = {
    "add up to 0.9": lambda: hs.Progression("I", {"R": 0.6, "D": 0.3}, 1),
    "add up to 1.1": lambda: sizes(
        disease(hs.Progression("I", {"R": by_role(0.5, 0.6), "D": 0.5}, 1))
    ),
    "No rule leads to the state 'r'.* Did you mean 'R'": lambda: sizes(
        disease(RECOVER, hs.Progression("r", "D", 1))
    ),
    "No rule leads to the state 'J'": lambda: sizes(
        hs.Compartments(1, [hs.Infection("S", "I", "J"), RECOVER])
    ),
    "go round 'I' and 'J' for ever": lambda: disease(
        hs.Progression("I", "J", 0), hs.Progression("J", {"I": 0.5, "R": 0.5}, hs.Fixed(0))
    ),
    "go round 'I' for ever": lambda: sizes(
        disease(hs.Progression("I", {"I": 0.5, "R": 0.5}, [1, 0]))
    ),
    "with no time passing": lambda: hs.simulate(
        NET, disease(hs.Progression("I", "I", by_role(1, 0))), until=1
    ),
    "times is None.*return to 'S'": lambda: hs.epidemic_curves(
        NET, disease(hs.Progression("I", "S", 1))
    ),
    "needs an outbreak that ends.*outside": lambda: sizes(
        hs.Compartments(1, [hs.Infection("S", "I", "I", outside=0.1), RECOVER])
    ),
    "until is None.*return to 'I' for ever": lambda: hs.simulate(
        NET, disease(hs.Progression("I", "I", hs.Fixed(1)), hs.Progression("I", "R", hs.Fixed(2)))
    ),
    "rules holds no Infection": lambda: hs.Compartments(1, [RECOVER]),
    "symptomatic names the state 'i'": lambda: disease(RECOVER, symptomatic="i"),
    "nothing finds them": lambda: sizes(measure=hs.Tracing(1, 1)),
    "nothing follows from that": lambda: sizes(measure=hs.Screening(1)),
    "this disease has none": lambda: sizes(disease(RECOVER), TESTED),
    "it acts in continuous time": lambda: sizes(hs.DiscreteSIR(1), TESTED),
    "efficacy, begin, end and per_day act": lambda: sizes(
        hs.DiscreteSIR(1), hs.Vaccination([1], begin=1)
    ),
    "has a state of that name": lambda: sizes(
        disease(hs.Progression("I", "V", 1)), hs.Vaccination([1])
    ),
    "lookback is 2": lambda: sizes(measure=[*TESTED, hs.Tracing(1, 1, lookback=2)]),
    "min_weight is 2": lambda: sizes(measure=[*TESTED, hs.Tracing(1, 1, min_weight=2)]),
    "Did you mean 'role'": lambda: sizes(measure=[*TESTED, hs.GroupClosure("Role", 1)]),
    "nodes of a random network have none": lambda: sizes(network=hs.ErdosRenyi(9, 2), by="role"),
    "missing for 1 node": lambda: sizes(disease(RECOVER, susceptibility=hs.PerNode("ward"))),
    "holds text": lambda: sizes(disease(RECOVER, susceptibility=hs.PerNode("role"))),
    "no value for the nodes whose 'role' is 'b'": lambda: sizes(
        disease(RECOVER, susceptibility=hs.PerNode("role", {"a": 1}))
    ),
    "write that as Compartments": lambda: hs.SIR(1, hs.Gamma(hs.PerNode("age"), 1)),
    "'role' is 'c', and there are none": lambda: sizes(
        measure=hs.RandomVaccination(1, among={"role": "c"})
    ),
    "Did you mean 'a'": lambda: sizes(measure=hs.RandomVaccination(1, among={"role": "A"})),
    "none of the nodes that Vaccination lists": lambda: sizes(
        measure=hs.Vaccination([0], among={"role": "b"})
    ),
    "as in lookback=7": lambda: sizes(
        measure=[*TESTED, hs.Tracing(1, 1, min_weight=2)], network=replace(DAY, repeat=7)
    ),
    "does not hold numbers": lambda: sizes(measure=hs.TargetedVaccination(0.5, by="role")),
    "has no weights; read": lambda: sizes(measure=hs.TargetedVaccination(0.5, by="weight")),
    "start names the state 'E'": lambda: sizes(start={"E": 0}),
    "nothing would spread": lambda: sizes(start={"R": 0}),
    "in two states": lambda: sizes(start={"I": [0, 1], "R": 1}),
    "start places 5 nodes": lambda: sizes(start={"I": 0, "R": hs.RandomNodes(4)}),
    "which DiscreteSIR does not take": lambda: sizes(hs.DiscreteSIR(1), start={"I": 0}),
    "timed contacts have no meaning": lambda: sizes(hs.DiscreteSIR(1), network=DAY),
    "same at all times": lambda: sizes(start_time="random"),
    "after the last contact": lambda: sizes(network=DAY, start_time=2),
    "no generations to count by": lambda: hs.epidemic_curves(
        NET, hs.DiscreteSIR(1), hs.Quarantine(1)
    ),
    "no formula for RandomVaccination": lambda: hs.theory.threshold(
        hs.Poisson(3), hs.RandomVaccination(0.1, among={"role": "a"})
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_bad_input_is_refused(message):
    with pytest.raises(hs.InputError, match=message):
        REFUSALS[message]()


@pytest.mark.filterwarnings("error::hubspread.HubspreadWarning")
@pytest.mark.parametrize(
    ("network", "window", "most"),
    [
        (hs.Network.from_edges([(0, 1)], weights=[3]), {}, 3),
        (hs.Contacts.from_edges([(0, 1), (0, 1)], [0, 8], [1, 9]), {}, 2),
        (replace(DAY, repeat=7), {"lookback": 21}, 3),
    ],
)
def test_a_min_weight_that_no_link_reaches_is_pointed_out(network, window, most):
    def is_traced(least):
        plan = [hs.SymptomTesting(1, delay=10), hs.Tracing(1, 1, min_weight=least, **window)]
        return hs.simulate(network, hs.SIR(0, hs.Fixed(1)), plan, start=0).isolated[1]

    assert is_traced(most)
    with pytest.warns(hs.HubspreadWarning, match="nobody is traced"):
        assert not is_traced(most + 0.01)


@pytest.mark.parametrize("begin", [0, 1])
def test_draws_reach_a_group_as_they_would_without_among(begin):
    vaccine = hs.AcquaintanceVaccination(1, count="draws", among={"role": "b"}, begin=begin)
    curves = hs.epidemic_curves(NET, hs.SIR(0, 1), vaccine, start=0, runs=2000, seed=1)
    # Of the four draws, each names node 2 with the chance 3/8, and node 3 with 1/8.
    assert_agree(mean_and_error(curves.n_doses), (2 - (5 / 8) ** 4 - (7 / 8) ** 4, 0))


def test_long_numbers_name_their_groups_in_full():
    homes = NET.with_attributes(pd.DataFrame({"home": [1234567, 1234568, None, 1234568]}))
    groups = sizes(network=homes, by="home").group
    assert groups.values.tolist() == ["1234567", "1234568", "(missing)"]


def test_a_relapse_ends_and_a_state_may_be_reached_by_the_start_alone():
    relapse = hs.Progression("I", {"L": 0.5, "R": 0.5}, 1), hs.Progression("L", "I", 1)
    assert set(hs.simulate(NET, disease(*relapse), seed=1).states) <= {"S", "R"}
    maternal = disease(RECOVER, hs.Progression("M", "S", hs.Fixed(50)))
    outbreak = hs.simulate(NET, maternal, start={"I": 0, "M": 1}, seed=1)
    assert (outbreak.states.tolist(), outbreak.end_time) == (["R", "S", "S", "S"], 50)


def test_every_number_may_be_a_list():
    def model(factor, silent, latent, ill, child):
        rules = [
            hs.Infection("S", "E", {"I": 1, "A": factor}),
            hs.Progression(
                "E", {"A": silent, "I": (1 - np.array(silent)).tolist()}, hs.Gamma(latent, 1)
            ),
            hs.Progression("I", "R", hs.Gamma(ill, 1)),
            hs.Progression("A", "R", 2),
        ]
        return hs.Compartments(1, rules, symptomatic="I", susceptibility=by_role(child, 1))

    def run(model, detection):
        plan = [hs.SymptomTesting(detection), hs.Isolation(3)]
        return hs.outbreak_sizes(NET, model, plan, runs=50, seed=1)

    swept = run(model([0, 2], [0.25, 0.5], [1, 2], [3, 4], [0.5, 2]), [0, 0.5])
    point = {"by_A": 2, "to_A": 0.5, "E_mean": 1, "I_mean": 4, "values_a": 0.5, "detection": 0.5}
    assert set(swept.infected.dims) == set(point)
    assert swept.sel(point, drop=True).equals(run(model(2, 0.5, 1, 4, 0.5), 0.5))


@pytest.mark.parametrize("shape", [0.6, 1, 3.5])
def test_a_weibull_period_has_its_distribution(shape):
    law = stats.weibull_min(shape, scale=2)
    model = hs.SIR(0, hs.Weibull(law.mean(), law.std()))
    everyone = hs.RandomNodes(fraction=1)
    history = hs.simulate(hs.ErdosRenyi(4000, 1), model, start=everyone, seed=1).history()
    assert_follows(history.time[history.after == "R"], law)


def test_infection_from_outside_needs_no_index_case():
    model = hs.Compartments(
        0, [hs.Infection("S", "I", "I", outside=0.3)], susceptibility=by_role(1, 2)
    )
    curves = hs.epidemic_curves(NET, model, times=[2], by="role", start={}, runs=4000, seed=1)
    assert_agree(mean_and_error(curves.new_cases[:, 0]), (2 - 2 * np.exp([-0.6, -1.2]), 0))
