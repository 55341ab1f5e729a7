"""The report's answers, held to networks and diseases whose answers are known."""

import math
import re
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hubspread as hs
from hubspread.answers.disease import disease_section
from hubspread.answers.measures import look_of
from hubspread.cli.report import _DEFAULT_NETWORK
from hubspread.cli.sources import random_network
from hubspread.findings.disease import Disease
from hubspread.findings.outlook import chance_with_no_measure
from hubspread.findings.people import find_exposure
from hubspread.findings.study import Job
from hubspread.findings.survey import Survey
from hubspread.report.sections import SECTIONS, make_sections

CERTAIN = hs.DiscreteSIR(1)


def survey_of(graph, disease=None, runs=400, **options):
    disease = disease if isinstance(disease, Disease) else Disease(own=disease)
    source = graph if isinstance(graph, hs.Contacts) else hs.as_network(graph)
    return Survey(source=source, job=Job(1, runs), disease=disease, **options)


def answer_to(name, survey):
    return SECTIONS[name].word(survey, SECTIONS[name].find(survey))


outlook, who, what_stops_it, reinforcement = (partial(answer_to, name) for name in SECTIONS)


def summary(answer):
    return [text for _, text in answer.summary]


def numbers(text):
    return [float(word.replace(",", "")) for word in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def table(answer, name):
    return pd.DataFrame(answer.tables[name].columns)


def two_cliques():
    """Of 30 and 10 nodes; only the larger can have a major outbreak if that is above 25%."""
    graph = nx.disjoint_union(nx.complete_graph(30), nx.complete_graph(10))
    rooms = pd.DataFrame({"room": ["big"] * 30 + ["small"] * 10, "age": np.arange(40.0)})
    return hs.as_network(graph).with_attributes(rooms.rename_axis("node"))


@pytest.mark.parametrize("illness", [1e3, 1e6], ids=["short tail", "long tail"])
def test_times_are_those_of_the_disease_with_its_latency(illness):
    """On a directed ring each case takes one day of latency and one on average to transmit."""
    ring = hs.as_network(nx.cycle_graph(40, nx.DiGraph), directed=True)
    survey = survey_of(ring, hs.SEIR(1, hs.Fixed(1), hs.Fixed(illness)), 1000)
    answer = outlook(survey)
    row = table(answer, "time_to_reach").set_index("n_infected").loc[20]
    assert row["mean_time"] == pytest.approx(38, abs=4 * math.sqrt(19 / 1000))
    for name, level in (("p5", 0.05), ("median", 0.5), ("p95", 0.95)):
        error = math.sqrt(level * (1 - level) / 1000)
        assert stats.gamma.cdf(row[name] - 19, 19) == pytest.approx(level, abs=4 * error)
    assert f"20 cases by day {row['median']:.0f} (between" in answer.sentences[0]
    bound = numbers(answer.folded[0].sentences[1])
    assert bound[0] == pytest.approx(19, abs=4 * math.sqrt(19 / 1000) + 0.05)


def test_discrete_sir_counts_generations():
    answer = outlook(survey_of(nx.cycle_graph(41), Disease(transmissibility=1), 30))
    assert "reaches 21 cases by generation 10." in summary(answer)[0]


def test_the_time_that_is_told_is_for_a_major_size():
    """Outbreaks fill a ring of 19 among 200 people, where 1% is 2 and a major one is over 14."""
    graph = nx.disjoint_union(nx.cycle_graph(19), nx.empty_graph(181))
    assert "15 cases by generation 7." in summary(outlook(survey_of(graph, CERTAIN)))[0]


def test_with_direction_the_contacts_are_called_outgoing():
    inward = hs.as_network(nx.DiGraph((leaf, 0) for leaf in range(1, 9)), directed=True)
    assert '"0" (0 outgoing contacts)' in summary(who(survey_of(inward, CERTAIN)))[0]


def test_risks_and_outbreaks_by_person_and_by_group():
    answer = who(survey_of(two_cliques(), CERTAIN))
    groups = table(answer, "group_risks").set_index("group")
    assert groups["risk"].to_dict() == pytest.approx({"big": 0.75, "small": 0.25})
    assert "is 75% for room big, and 25% for room small." in answer.sentences[2]
    assert "have about 30 cases on average" in answer.sentences[1]
    assert len(table(answer, "node_risks")) == 40


def test_a_disease_of_ones_own_names_who_starts_the_largest_outbreaks():
    """The hub of a star infects each leaf with a chance of one half."""
    model = hs.SIR(math.log(2), hs.Fixed(1)).as_compartments()
    told = who(survey_of(nx.star_graph(20), model, 100)).sentences[-1]
    assert 'from "0" (20 contacts)' in told
    assert numbers(told.split("with")[1])[0] == pytest.approx(11, abs=4 * math.sqrt(5 / 100) + 0.05)


def test_the_least_vaccination_comes_with_its_list_and_one_chance_serves_all_sections():
    survey = survey_of(two_cliques(), CERTAIN, major=0.25)
    answer = what_stops_it(survey)
    assert "Vaccinate the 20 people on the list below" in summary(answer)[0]
    assert summary(answer)[2].startswith("20 doses and no people sent home")
    assert table(answer, "vaccination_list")["room"].tolist() == ["big"] * 20
    chance = outlook(survey).facts["outbreak_probability"]
    assert chance == pytest.approx(0.75, abs=4 * math.sqrt(0.75 * 0.25 / 400))
    assert answer.figures["plans"].data["outbreak_probability"][0] == chance


def test_plans_and_the_least_testing_with_the_days_held():
    """A case is found a day after symptoms and infects only after two, so isolation is perfect."""
    rules = [
        hs.Infection("S", "A", by="B"),
        hs.Progression("A", "B", after=hs.Fixed(2)),
        hs.Progression("B", "R", after=hs.Fixed(1)),
    ]
    plans = {"All": [hs.SymptomTesting(1), hs.Isolation(4)], "Few": hs.RandomVaccination(0.1)}
    model = hs.Compartments(100, rules, symptomatic="A")
    answer = what_stops_it(survey_of(nx.complete_graph(20), model, 200, plans=plans, risk=0.25))
    rows = answer.figures["plans"].data.set_index("plan")
    assert rows["infections"].to_dict() == {"No measure": 20, "All": 1, "Few": 18}
    assert (rows.loc["All", "person_time"], rows.loc["Few", "doses"]) == (4, 2)
    assert answer.facts["verdicts"] == {"No measure": "exceeds", "All": "meets", "Few": "exceeds"}
    action, averts, costs = summary(answer)
    assert action.startswith('Follow the plan "All". That keeps the chance')
    assert "averts 19 infections on average: one arriving case leads to 1 instead of 20" in averts
    assert costs.startswith("4 days at home, 1 test and no doses")
    least = table(answer, "least_effort").set_index("measure").loc["Isolate cases"]
    assert least["effort_low"] <= 0.75 <= least["effort"] <= 0.9
    # The first case is found, or else it infects the other 19.
    held = 7 * (least["effort"] + (1 - least["effort"]) * 19 * least["effort"])
    assert least["days_held"] == pytest.approx(held, abs=4 * 7 * 15 * 0.4 / math.sqrt(200))


def test_of_many_plans_that_work_the_exception_is_named():
    plans = {name: hs.RandomVaccination(0.9) for name in "ABCD"} | {"E": hs.RandomVaccination(0.1)}
    answer = what_stops_it(survey_of(nx.complete_graph(20), CERTAIN, 100, plans=plans))
    assert answer.sentences[0].startswith('All of the plans except "E" keep the chance')


def test_the_users_plans_are_told_in_words_with_what_they_leave():
    plans = {"Half": hs.RandomVaccination(0.5), "Few": hs.RandomVaccination(0.1)}
    (choice,) = what_stops_it(survey_of(nx.complete_graph(20), CERTAIN, 50, plans=plans)).parts
    assert "leads to 20 infections" in choice.sentences[0]
    assert re.search('"Half" leaves 10.*, the fewest. "Few" leaves 18', choice.sentences[0])
    assert choice.paragraphs[-1][1][0] == '"Half" is vaccination of 50% at random.'


def test_the_report_says_what_it_assumes_about_symptoms():
    answer = what_stops_it(survey_of(nx.complete_graph(20), hs.SIR(0.1, 3), 30))
    assert "symptoms as soon as it is infectious" in " ".join(answer.assumptions)
    assert "80% of the cases with symptoms are found" in answer.figures["plans"].caption


def test_the_size_formula_is_drawn_at_the_diseases_transmissibility():
    network = hs.ErdosRenyi(500, 4).sample(1)
    data = what_stops_it(survey_of(network, hs.SIR(1, 4), 50)).folded[-1].figures["quarantine"].data
    row = data.dropna(subset="theory_infected").iloc[10]
    case = network, hs.DiscreteSIR(0.8), hs.Quarantine(row["effort"])
    mean = hs.theory.outbreak_probability(*case) * hs.theory.final_size(*case)
    assert 0 < row["theory_infected"] == pytest.approx(mean)


def test_quarantine_has_its_curve_for_discrete_sir():
    """On a ring, four are infected unless the second case is detected, which stops the first."""
    answer = what_stops_it(survey_of(nx.cycle_graph(20), CERTAIN, 400, major=0.16))
    data = answer.figures["effort"].data
    curve = data[data["measure"].str.startswith("Quarantine")].set_index("effort")
    chance = curve["outbreak_probability"][0.5]
    assert chance == pytest.approx(0.5, abs=4 * math.sqrt(0.25 / 400))


def test_where_many_are_equally_at_risk_the_page_says_what_they_share():
    graph = nx.disjoint_union(nx.complete_graph(30), nx.empty_graph(30))
    told = who(survey_of(graph, CERTAIN)).sentences[0]
    assert "is about 50%" in told
    assert "30 people come close to it, typically with 29 contacts" in told


def test_a_mild_disease_needs_nothing():
    answer = what_stops_it(survey_of(nx.cycle_graph(100), hs.DiscreteSIR(0.1)))
    assert summary(answer)[0].startswith("No measure is needed")


def test_what_was_assumed_is_said():
    def assumed(**given):
        return disease_section(survey_of(nx.complete_graph(30), Disease(**given), 50))

    assert assumed().facts["assumed"] == ["r0", "infectious_period"]
    assert assumed().facts["reproduction_number"] == pytest.approx(2)
    assert "the infectious period is only assumed" in summary(assumed(r0=3))[0]
    assert "assumed" not in summary(assumed(r0=3, infectious_period=4))[0]
    assert "infects 3 others" in summary(assumed(r0=3, own=hs.read_disease("example:waning")))[0]


def test_theory_fits_a_random_network_and_not_a_lattice():
    random, lattice = hs.ErdosRenyi(2000, 4).sample(1), nx.grid_2d_graph(20, 20)
    fitting, misfitting = (outlook(survey_of(g, hs.SIR(0.3, 3), 100)) for g in (random, lattice))
    assert len(fitting.folded) == 2  # the times under SI, and the disease itself
    assert all(part.theory and not part.theory_misfits for part in fitting.folded)
    assert all("does not fit" in part.theory for part in misfitting.folded)


def test_reinforcement_is_explosive_with_loops_and_idle_on_a_tree():
    def verdict(graph, runs):
        return reinforcement(survey_of(graph, CERTAIN, runs)).sentences[1]

    assert "would be explosive. Suppose" in verdict(nx.complete_graph(60), 400)
    assert "would not be explosive" in verdict(nx.balanced_tree(3, 4), 2000)
    assert "cannot tell" in verdict(nx.complete_graph(60), 1)


def test_the_longest_delay_on_a_triangle():
    """The third node has two infectious neighbours until the second is isolated."""
    survey = survey_of(nx.complete_graph(3), hs.SIR(1, hs.Fixed(5)), 4000, risk=0.3, major=0.9)
    _, delay, low, high = numbers(what_stops_it(survey).folded[0].sentences[-1])
    assert low < delay < high < 1.3 * low
    assert delay == pytest.approx(-math.log(1 - 0.3) / 2, abs=high - low)


@pytest.mark.parametrize("n_nodes", [21, 1001], ids=["a dot a person", "a dot a percent"])
def test_the_film_of_a_ring_has_two_cases_a_generation(n_nodes):
    survey = survey_of(nx.cycle_graph(n_nodes), CERTAIN, 5)
    film = outlook(survey).film
    during = film.data[film.data["time"].between(1, n_nodes // 2)]
    assert set(during["n_ill"]) == {2}
    assert (during["n_over"] == 2 * during["time"] - 1).all()
    dots = min(n_nodes, 100)
    for frame, row in zip(film.frames, film.data.itertuples(), strict=True):
        assert frame.count("2") == pytest.approx(dots * row.n_over / n_nodes, abs=0.5)


def test_times_decide_who_can_be_reached():
    """Each contact of the chain comes before the one that leads to it, so no case has a second."""
    contacts = hs.Contacts.from_edges(
        [(n, n + 1) for n in range(29)], np.arange(29.0), directed=True
    )
    backwards = hs.Contacts.from_edges(
        [(n, n + 1) for n in range(29)], -np.arange(29.0) + 28, directed=True
    )
    forth, back = (
        chance_with_no_measure(survey_of(c, hs.SIR(50, hs.Fixed(0.5 + 28 * (c is contacts)))))
        for c in (contacts, backwards)
    )
    assert forth.value == pytest.approx(25 / 30, abs=4 * math.sqrt(5 / 36 / 400))
    assert back.value == 0


@pytest.mark.parametrize("origin", [0, 19_786.25])
def test_a_short_record_of_contacts_recurs_and_is_not_called_safe(origin):
    pairs, ones = list(nx.complete_graph(40).edges), np.ones(780)
    once = hs.Contacts.from_edges(pairs, origin * ones, (origin + 0.5) * ones)
    daily = hs.Contacts.from_edges(pairs, 0 * ones, 0.5 * ones, repeat=1)
    surveys = [survey_of(c, hs.SEIR(0.04, hs.Fixed(2), 5), 100) for c in (once, daily)]
    assumed, given = map(chance_with_no_measure, surveys)
    assert assumed == given
    assert assumed.low > 0.5
    told, untold = (summary(disease_section(survey))[0] for survey in surveys)
    assert "assumed to recur after 1 day" in told
    assert "recur" not in untold


def test_an_assumed_disease_gets_no_all_clear():
    """On a long ring no R0 of 2 can be reached, and outbreaks stay small."""
    ring = nx.cycle_graph(3000)
    assumed, given = (
        what_stops_it(survey_of(ring, disease, 50))
        for disease in (Disease(infectious_period=5), Disease(r0=0.9))
    )
    assert (assumed.facts["need"], given.facts["need"]) == ("unknown", "none")
    assert summary(assumed)[0].startswith("Give your disease's R0")


@pytest.mark.parametrize("name", ["flu", "waning"])
def test_an_examples_rate_gives_way_to_an_assumed_r0(name):
    graph = nx.complete_graph(40)
    nx.set_edge_attributes(graph, 1e-3, "weight")
    survey = survey_of(hs.as_network(graph, weight=True), hs.read_disease(f"example:{name}"), 20)
    assert disease_section(survey).facts["assumed"] == ["r0"]
    assert chance_with_no_measure(survey).value > 0.2


def test_the_default_example_tells_one_story_for_every_seed():
    chances, rates = [], []
    for seed in range(15, 21):
        network = random_network(_DEFAULT_NETWORK).sample(seed)
        survey = Survey(source=network, job=Job(seed, 500))
        chances.append(chance_with_no_measure(survey).value)
        rates.append(disease_section(survey).facts["reproduction_number"])
    assert rates == pytest.approx([5] * 6)
    assert np.ptp(chances) < 0.07


@pytest.mark.parametrize("model", [hs.SIR(0.03, 3), hs.SIR(0.03, 3).as_compartments()])
def test_among_equals_nobody_is_named(model):
    rooms = pd.DataFrame({"room": list("abcde") * 6})
    network = hs.as_network(nx.complete_graph(30)).with_attributes(rooms)
    for seed in range(4):
        survey = Survey(source=network, job=Job(seed, 60), disease=Disease(own=model))
        found = find_exposure(survey)
        assert {x.leader for x in (found.risks, found.starters, found.group_risks)} == {None}
        assert not found.risks.above_average


def test_a_persons_group_is_shown_only_if_the_user_named_the_attribute():
    star = hs.as_network(nx.star_graph(9), directed=False)
    star = star.with_attributes(pd.DataFrame({"hiv": ["positive"] + ["negative"] * 9}))
    guessed, named = (who(survey_of(star, hs.DiscreteSIR(0.5), by=by)) for by in (None, "hiv"))
    assert '"0" (9 contacts)' in summary(guessed)[0]
    assert '"0" (hiv positive, 9 contacts)' in summary(named)[0]


def test_a_plan_has_the_colour_of_what_it_adds_to_isolation():
    found, home, weekly = hs.SymptomTesting(1), hs.Isolation(7), hs.Screening(7)
    assert (
        look_of([found, weekly, home]) == look_of([found, home, weekly]) != look_of([found, home])
    )


@pytest.mark.parametrize(
    ("graph", "model"),
    [
        (nx.empty_graph(1), None),
        (nx.empty_graph(5), CERTAIN),
        (nx.path_graph(2), None),
        (nx.wheel_graph(12), hs.SIS(0.3, 3)),
        (nx.wheel_graph(12), hs.SI(0.1)),
    ],
    ids=["one node", "no links", "one link", "SIS", "SI"],
)
def test_odd_cases_get_a_summary_in_words(graph, model):
    lines = summary(make_sections(survey_of(graph, model, 30), str))
    assert 5 <= len(lines) <= 6
    assert not {"nan", "nan%", "inf"} & set(re.split(r"[ (),]", " ".join(lines)))


def test_runs_fall_with_the_size_unless_given():
    small, large = hs.ErdosRenyi(100, 4).sample(1), hs.ErdosRenyi(100_000, 4).sample(1)
    assert [survey_of(net, None, None).runs() for net in (small, large)] == [1000, 300]


def test_where_no_outbreak_can_be_major_few_runs_leave_no_doubt():
    pairs = nx.Graph((node, node + 20) for node in range(20))
    answer = what_stops_it(survey_of(pairs, hs.SIR(1, 5), runs=30))
    assert summary(answer)[0].startswith("No measure is needed")
