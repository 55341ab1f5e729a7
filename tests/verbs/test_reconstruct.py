import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, estimate
from layered import layered_network
from scipy import stats
from under_way import (
    REFERENCE,
    likelihoods,
    reference_question,
    simulated,
    weighted_mean,
    with_silent_cases,
)

import hubspread as hs
from hubspread.base.errors import NoAgreementError
from hubspread.results.convergence import diagnose

pytestmark = pytest.mark.filterwarnings("ignore:The counts say little")

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
KITE = hs.Network.from_edges(PAIRS, weights=[1, 2, 1, 2, 1]).with_attributes(
    pd.DataFrame({"room": list("aabbb"), "frailty": [1, 0.5, 1, 2, 1]})
)
FLU = hs.SEIR(0.4, hs.Gamma(1.5, 0.7), hs.Gamma(2, 1))
QUICK = {"samples": 400, "sweeps": 6000, "seed": 1}


@pytest.mark.parametrize("case", REFERENCE["cases"])
def test_the_reference(case):
    network, disease, options = reference_question(case)
    result = hs.reconstruct(network, disease, **options, sweeps=80_000, seed=1)
    for name in "infected", "source", "infectious":
        np.testing.assert_allclose(result[name], case[name], atol=0.02)
    for name in options["unknown"]:
        error = result[name].std() / result.effective_samples.sel(quantity=name) ** 0.5
        assert_agree((result[name].mean().item(), error.item()), case[f"mean_{name}"])
    assert result.r_hat.max() < 1.05
    assert result.effective_samples.min() >= 400


def with_rules(*rules, **options):
    return hs.Compartments(0.4, rules, **{"symptomatic": "I"} | options)


LATENT, ENDS = hs.Progression("E", "I", hs.LogNormal(1.5, 0.7)), hs.Progression("I", "R", 2)
IMPORTED = with_rules(hs.Infection("S", "E", "I", outside=0.05), LATENT, ENDS)
TWO_STRAINS = with_rules(
    hs.Infection("S", {"E": 0.7, "J": 0.3}, "I"),
    hs.Infection("S", "J", {"J": 2, "I": 0.2}),
    LATENT,
    ENDS,
    hs.Progression("J", "R", hs.Weibull(1, 0.5)),
)
RELAPSING = with_rules(
    hs.Infection("S", "E", "I"),
    LATENT,
    ENDS,
    hs.Progression("I", "E", hs.Gamma(1.5, 0.5)),
    susceptibility=hs.PerNode("frailty"),
    infectiousness=hs.PerNode("room", {"a": 1, "b": 0.5}),
)
TIMES = [0.2, 0.5, 0.1, 0.6, 0.3]
SPANS = hs.Contacts.from_edges(PAIRS, TIMES, np.add(TIMES, 0.2), weights=[6, 9, 4, 9, 5], repeat=1)
INSTANTS = hs.Contacts.from_edges(
    PAIRS * 4, np.repeat([-1, 0.5, 1, 2], 5), weights=np.tile([1, 2, 1, 2, 1], 4)
)
LAYERED = layered_network(
    5,
    [(0, 1, 1, "home"), (2, 3, 1, "home"), *((*pair, 2, "school") for pair in PAIRS)],
    {"school": [0, 1, 3]},
)
FOUND = hs.SymptomTesting(1, delay=0.3)
SETTINGS = {
    "a case without a day": (KITE, FLU, [], {0: 2, 3: None}, 0.6),
    "a directed network": (hs.Network.from_edges(PAIRS, directed=True), FLU, [], {2: 4}, 0.5),
    "infection from outside": (KITE, IMPORTED, [], {0: 2, 4: 3}, 0.7),
    "two strains": (KITE, TWO_STRAINS, [], {2: 3}, 1),
    "relapses, and nodes that differ": (KITE, RELAPSING, [], {2: 2, 3: 4}, 0.8),
    "recurring contacts": (SPANS, FLU, [], {2: 2, 0: 4}, 0.7),
    "instant contacts": (INSTANTS, hs.SIR(0.4, hs.Fixed(1.5)), [], {3: 1, 0: 2}, 0.5),
    "layers and weekdays": (LAYERED, FLU, [FOUND, hs.Isolation(2, leak={"home": 1})], {2: 2}, 1),
    "a closure": (KITE, FLU, [FOUND, hs.GroupClosure("room", 1.5, leak=0.2)], {0: 2, 2: 4}, 1),
    "distancing and doses": (
        KITE,
        IMPORTED,
        [
            hs.Distancing(2, begin=1, end=3, among={"room": "a"}),
            hs.Distancing(0.3, begin=3),
            hs.Vaccination([1]),
            hs.Vaccination([4, 3], efficacy=0.6, begin=1, per_day=1),
        ],
        {2: 2},
        0.6,
    ),
}


@pytest.mark.parametrize("setting", SETTINGS)
def test_it_agrees_with_the_simulated_outbreaks_that_match_the_list(setting):
    network, disease, measures, days, reporting = SETTINGS[setting]
    onsets, infectors, now = simulated(network, disease, measures, 5, 100_000)
    weights = likelihoods(onsets, days, reporting)
    options = {"cases": days, "today": 5, "began": 0, "reporting": reporting}
    result = hs.reconstruct(network, disease, measures, **options, **QUICK)
    for name, values in now.items():
        mean, error = weighted_mean(values, weights)
        assert_agree(estimate(result, name), (mean, error + 1e-3))
    case = list(days)[-1]
    infector = result.infector.values[case]
    was_blamed = infectors[:, case] >= 5 if infector is None else infectors[:, case] == infector
    chance = result.infector_chance.values[case], 0.5 / 400**0.5
    assert_agree(chance, weighted_mean(was_blamed, weights))


@pytest.mark.parametrize(
    ("name", "prior", "law", "disease_at"),
    [
        ("rate", hs.Gamma(0.4, 0.2), stats.gamma(4, scale=0.1), lambda x: replace(FLU, rate=x)),
        ("reporting", (0.1, 1), stats.uniform(0.1, 0.9), lambda _: FLU),
        ("latent_period", (0.5, 3), stats.uniform(0.5, 2.5), lambda x: hs.SEIR(0.4, x, 2)),
    ],
)
def test_an_unknown_follows_its_prior_times_the_likelihood(name, prior, law, disease_at):
    values, days = law.ppf((np.arange(20) + 0.5) / 20), {2: 1, 0: 3}
    weights = [
        likelihoods(
            simulated(KITE, disease_at(value), [], 4, 10_000, seed)[0],
            days,
            value if name == "reporting" else 0.5,
        )
        for seed, value in enumerate(values)
    ]
    options = {"cases": days, "today": 4, "began": 0, "unknown": {name: prior}}
    options |= {} if name == "reporting" else {"reporting": 0.5}
    result = hs.reconstruct(KITE, disease_at(1), **options, **QUICK | {"sweeps": 200_000})
    error = result[name].std() / result.effective_samples.sel(quantity=name) ** 0.5
    exact = weighted_mean(values.repeat(10_000), np.concatenate(weights))
    assert_agree((result[name].mean().item(), error.item()), exact)
    assert abs(exact[0] - values.mean()) > 4 * exact[1]  # or the list would have said nothing


def test_hidden_cases_are_found_to_join_the_listed_ones():
    row = hs.Network.from_edges([(node, node + 1) for node in range(5)])
    result = hs.reconstruct(row, FLU, cases={0: 1, 4: 11}, reporting=0.3, began=0, **QUICK)
    assert (result.infected[:5] == 1).all()
    assert (result.n_hidden >= 3).all()
    assert result.infector.values[4] == 3


@pytest.fixture(scope="module")
def dated():
    rows = pd.DataFrame({"id": [2, 0, 4], "onset": ["2024-03-02", "2024-03-04", "2024-03-09"]})
    return hs.reconstruct(KITE, FLU, cases=rows, today="2024-03-05", reporting=0.7, **QUICK)


def test_dates_give_what_day_numbers_give(dated):
    numbered = hs.reconstruct(KITE, FLU, cases={2: 1, 0: 3}, today=4, reporting=0.7, **QUICK)
    assert dated.drop_vars("date").equals(numbered)
    assert dated.date[-1] == np.datetime64("2024-03-05")
    assert dated.observed[-4:].values.tolist() == [1, 0, 1, 0]
    assert "Left out 1 case after today" in dated.notes


def test_every_history_holds_the_listed_cases(dated):
    assert (dated.new_cases >= dated.observed).all()
    assert (dated.new_infections.sum("time") == dated.n_infections).all()
    assert (dated.n_hidden == dated.n_infections - 2).all()
    assert dated.source.sum() == pytest.approx(1)


def test_it_is_saved_whole(dated, tmp_path):
    hs.save(dated, tmp_path / "past.nc")
    assert hs.load(tmp_path / "past.nc").identical(dated)


def test_threads_and_checkpoints_change_nothing(tmp_path):
    options = {"cases": {2: 1, 0: 3}, "unknown": {"r0": (0.2, 1)}, **QUICK}
    plain = hs.reconstruct(KITE, FLU, **options, workers=1)
    for _ in range(2):
        assert hs.reconstruct(KITE, FLU, **options, workers=3, checkpoint=tmp_path).identical(plain)
    last = replace(FLU, rate=plain.rate[-1].item())
    assert hs.theory.reproduction_number(KITE, last) == pytest.approx(plain.r0[-1].item())


def test_chains_that_do_not_agree_give_no_answer():
    options = {"cases": {2: 1, 4: 15}, "unknown": {"E_mean": (1, 9)}, "sweeps": 200, "seed": 1}
    with pytest.raises(NoAgreementError, match=r"do not agree.*sweeps=") as caught:
        hs.reconstruct(KITE, with_silent_cases(0.1), **options)
    assert caught.value.r_hat > 1.05 or caught.value.effective_samples < 100


def test_the_diagnosis_of_chains_with_a_known_memory():
    from scipy.signal import lfilter

    draws = lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(4, 20_000)))
    r_hat, effective = diagnose(draws)
    assert r_hat < 1.01
    assert effective == pytest.approx(draws.size * (1 - 0.8) / (1 + 0.8), rel=0.15)
    assert diagnose(draws + np.array([[0], [0], [0], [2]]))[0] > 1.1


APART = hs.Network.from_edges([("a", "b"), ("c", "d"), ("d", "e")])
WANING = with_rules(hs.Infection("S", "I", "I"), ENDS, hs.Progression("R", "S", 9))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cases": {0: 1, "Ada": 2}}, "'Ada', which is not a node"),
        ({"cases": pd.Series([1, 2, 3], [0, 3, 3])}, "lists 3 twice"),
        ({"cases": {3: 1, "3": 2}}, "lists 3 twice"),
        ({"cases": pd.DataFrame({"id": [3, 3], "day": [1, 2]})}, "'3'.* a second time"),
        (
            {"network": APART, "cases": {"a": 1, "c": 2, "e": 4}},
            "joins 'a' to 'c' and 'e'.*outside",
        ),
        ({"cases": {0: 1, 4: 6}}, "chain of contacts reaches [04] in time.*outside"),
        ({"cases": {}}, "cases is empty"),
        ({"cases": {0: math.inf}}, "infinite"),
        ({"cases": {0: None}}, "No case has a day"),
        ({"cases": pd.DataFrame({"day": [1, 2], "cases": [3, 4]})}, "does not say who"),
        ({"today": 0}, "before the first case"),
        ({"began": 7}, "began is after the first case"),
        ({"began": 0, "unknown": {"began": (-5, 0)}}, "leave one out"),
        ({"unknown": {"rate": hs.Fixed(1)}}, "prior of rate"),
        ({"model": WANING}, "infect a node again"),
        ({"model": hs.DiscreteSIR(0.5)}, "does not take"),
        ({"network": hs.ErdosRenyi(5, 2)}, "network is random"),
        ({"measure": hs.RandomVaccination(0.2)}, "who was vaccinated"),
        ({"measure": [FOUND, hs.Tracing(1, 5)]}, "cannot follow Tracing"),
        ({"measure": [hs.SymptomTesting(0.5), hs.Isolation(5)]}, "same value"),
        ({"measure": [hs.SymptomTesting(1, delay=hs.Gamma(1, 1)), hs.Isolation(5)]}, "is random"),
        ({"measure": hs.Vaccination([0])}, "reaches 0 in time"),
    ],
)
def test_bad_questions(options, message):
    with pytest.raises(hs.InputError, match=message):
        hs.reconstruct(**{"network": KITE, "model": FLU, "cases": {0: 1, 2: 3}, **QUICK} | options)
