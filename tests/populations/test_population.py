"""A population's links follow its rules, and outbreaks on it follow the published formulas."""

import itertools
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from agreement import assert_agree, estimate
from scipy import optimize, stats

import hubspread as hs
from hubspread.networks.groups import groups_by, mixing_matrix

ROSTER = Path(__file__).parents[1] / "reference" / "roster.csv"
LAYERS = {
    "home": hs.Groups("household"),
    "school": hs.Groups("class", weight=0.15, days="Mon-Fri"),
    "town": hs.Groups(weight=0.01),
}
AGES = pd.DataFrame({"age": np.repeat([2, 7, 80], [4, 8, 6])})
MATRIX = [[1.5, 2, 0.3], [1, 3, 0.75], [0.2, 1, 0]]


def test_a_roster_gives_every_pair_its_weight():
    people, network = pd.read_csv(ROSTER), hs.Population(ROSTER, LAYERS).sample()
    weights = network.to_scipy().toarray()
    for one, other in itertools.combinations(range(len(people)), 2):
        home, school = (people[x][one] == people[x][other] for x in ("household", "class"))
        assert weights[one, other] == pytest.approx(0.01 + home + school * 0.15 * 5 / 7)
    assert network.labels.tolist() == people["id"].tolist()
    assert network.attributes["age"].tolist() == people["age"].tolist()
    assert network == hs.Population(people, LAYERS).sample()
    assert network == hs.Population(people.set_index("id"), LAYERS).sample()


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";"),
        lambda text: "Our school, 2024\n\n" + text.replace("\n", "\r\n\r\n"),
        lambda text: "\ufeff" + text.replace("id,age,household,class", "ID,Age,Household,Class"),
        lambda text: text.replace(",\n", ",-\n").replace("p3,8,h1,A", 'p3,8,"h1 ", A'),
    ],
)
def test_a_roster_as_people_save_it(tmp_path, saved):
    (path := tmp_path / "roster.csv").write_text(saved(ROSTER.read_text()), "utf-8")
    assert hs.Population(path, LAYERS).sample() == hs.Population(ROSTER, LAYERS).sample()


def test_several_columns_name_a_group_and_rows_need_no_id(tmp_path):
    (path := tmp_path / "a.csv").write_text("school,class\nN,1\nS,1\nN,1\n,1\n,1\nS,2\nS,1\n")
    network = hs.Population(path, {"class": hs.Groups(["school", "class"])}).sample()
    assert network.edges().tolist() == [[0, 2], [1, 6]]
    assert network.weights is None


def pair_frequencies(population, n_draws=600):
    return sum(population.sample(seed).to_scipy().toarray() for seed in range(n_draws)) / n_draws


def assert_chances(found, chances, n_draws=600):
    np.fill_diagonal(chances, 0)
    assert_agree((found, np.sqrt(chances * (1 - chances) / n_draws)), (chances, 0))


def test_contacts_give_each_pair_of_a_group_its_chance():
    group = np.array([0, 1, 2] * 3 + [1, 2, 2, 2, 2])
    population = hs.Population(
        pd.DataFrame({"team": group}), {"a": hs.Groups("team", contacts=2.5)}
    )
    chances = (group[:, None] == group) * np.array([1, 2.5 / 3, 2.5 / 6])[group]
    assert_chances(pair_frequencies(population), chances)


def test_mixing_gives_each_pair_its_chance():
    matrix, sizes = np.array([[1.5, 2, 6], [1.3, 3, 0.75], [4, 1, 0]]), np.array([4, 8, 6])
    population = hs.Population(AGES, {"a": hs.Mixing("age", matrix, bands=[0, 5, 75])})
    ends = (sizes[:, None] * matrix + (sizes[:, None] * matrix).T) / 2
    chances, band = ends / (sizes[:, None] * (sizes - np.eye(3))), np.repeat(range(3), sizes)
    assert_chances(pair_frequencies(population), chances[np.ix_(band, band)])


@pytest.mark.parametrize(
    "text",
    [
        ",0-4,5-74,75+\n0-4,1.5,2,0.3\n5-74,1,3,0.75\n75+,0.2,1,0\n",
        "Contacts a day\n\nage;75+;0-5;5-75\n0-5;0,3;1,5;2\n5-75;0,75;1;3\n75+;0;0,2;1\n",
        '"[0,5)","[5,75)","75+"\n1.5,2,0.3\n1,3,0.75\n0.2,1,0\n',
        '"","[0,5)","[5,75)","75+"\n"1",1.5,2,0.3\n"2",1,3,0.75\n"3",0.2,1,0\n',
        '"X0.4" "X5.74" "X75."\n"0-4" 1.5 2 0.3\n"5-74" 1 3 0.75\n"75+" 0.2 1 0\n',
        "<5,1.5,2,0.3\n5 to 74,1,3,0.75\n75 and over,0.2,1,0\n",
    ],
)
def test_a_matrix_as_people_save_it(tmp_path, text):
    (path := tmp_path / "matrix.csv").write_text(text)
    mixing = hs.Mixing("age", path)
    assert mixing.matrix.tolist() == MATRIX
    assert mixing._bands.ranges == ((0, 5), (5, 75), (75, np.inf))


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b,c\n7,2,3\n4,5,6\n", "2 by 3, and not square"), ("NA,2\n4,5\n", "row 1, column 1")],
)
def test_numbers_are_not_taken_for_labels(tmp_path, text, message):
    (path := tmp_path / "matrix.csv").write_text(text)
    with pytest.raises(hs.InputError, match=message):
        hs.Mixing("age", path, bands=[0, 5])


def test_bands_may_be_an_attribute_s_values():
    roles = ["child", "pupil", "elder"]
    people = AGES.assign(role=np.repeat(roles, [4, 8, 6]))
    by_role = hs.Population(people, {"a": hs.Mixing("role", pd.DataFrame(MATRIX, roles, roles))})
    by_age = hs.Population(people, {"a": hs.Mixing("age", MATRIX, bands=[0, 5, 75])})
    assert by_role.sample(1) == by_age.sample(1) != by_age.sample(2)


def test_a_transposed_matrix_and_bands_too_small_are_warned_of():
    def population(matrix):
        return hs.Population(AGES, {"a": hs.Mixing("age", matrix, bands=[0, 5, 75])})

    with warnings.catch_warnings(action="error"):
        population(MATRIX)
    with pytest.warns(hs.HubspreadWarning, match="transpose"):
        population(np.transpose(MATRIX))
    with pytest.warns(hs.HubspreadWarning, match="too few people"):
        population(np.multiply(MATRIX, 3))


def test_a_network_is_a_layer_among_the_people():
    people = pd.DataFrame({"name": list("abcd"), "household": [1, 1, 2, 3]})
    visits = hs.Network.from_edges([("d", "a"), ("a", "b")], weights=[2, 3], directed=True)
    network = hs.Population(people, {"home": hs.Groups("household"), "visits": visits}).sample()
    assert network.edges().tolist() == [["a", "b"], ["b", "a"], ["d", "a"]]
    assert network.weights.tolist() == [4, 1, 2]
    school = hs.Population(ROSTER, LAYERS).sample().layer("school")
    assert hs.Population(ROSTER, {"school": school}).sample() == school


def mixing(matrix=MATRIX, people=AGES, **options):
    return hs.Population(people, {"all": hs.Mixing("age", matrix, **options)})


def homes(people):
    return hs.Population(pd.DataFrame(people), {"home": hs.Groups("household")})


REFUSED = {
    "is 2 by 3, and not square": lambda: mixing(MATRIX[:2], bands=[0, 5]),
    "names 2 bands, but the matrix has 3": lambda: mixing(bands=[0, 5]),
    "has no labels": mixing,
    "lower limits that rise": lambda: mixing(bands=[0, 9, 5]),
    "row 1, column 2": lambda: mixing([[1, -1], [1, 1]], bands=[0, 5]),
    "band '5-9' among its rows": lambda: mixing(pd.DataFrame(1, ["0-4", "5-9"], ["0-4", "5-8"])),
    "'0-9' and '5-99' overlap": lambda: mixing(bands=["0-9", "5-99", "100+"]),
    "'all': the 'age' of the person 0 is 2, which is in none": lambda: mixing(bands=[3, 5, 9]),
    "person 12 is 80": lambda: mixing(bands=["0-4", "5-9", "10-79"]),
    "person 1 is blank": lambda: mixing(people=pd.DataFrame({"age": [1, None]}), bands=[0, 5, 9]),
    "id 7 stands on row 1 and on row 3": lambda: homes({"id": [7, 8, 7], "household": 1}),
    "row 2, the person's id is missing": lambda: homes({"id": ["a", None], "household": 1}),
    "no column 'household'.*Did you mean 'houshold'": lambda: homes({"houshold": [1, 1]}),
    "both 'h1' and 'H1'": lambda: homes({"household": ["h1", "H1"]}),
    "20,000 people.*contacts=": lambda: homes({"household": [1] * 20_000}),
    "node 18, who is not in the table": lambda: hs.Population(AGES, {"a": nx.path_graph(19)}),
    "days is 'Mon-Fry'": lambda: hs.Groups(days="Mon-Fry"),
    "days is range": lambda: hs.Groups(days=range(5)),
    "layer 'work', which the network does not have": lambda: hs.simulate(
        hs.Population(ROSTER, LAYERS), hs.SIR(1, 1), hs.Distancing({"work": 0})
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_refused_by_name(message):
    with pytest.raises(hs.InputError, match=message):
        REFUSED[message]()


def test_it_stands_wherever_a_random_network_does(tmp_path):
    layers = LAYERS | {"town": hs.Groups(contacts=2, weight=0.3)}
    population, model = hs.Population(ROSTER, layers), hs.SIR(0.3, 4)
    options = {"runs": 30, "seed": 1, "start_time": 2, "start": ["p3"], "times": [5, 50]}
    plan = [hs.SymptomTesting(1), hs.Isolation(7, leak={"home": 1}, among={"class": "A"})]
    several = hs.epidemic_curves(population, model, plan, networks=2, by="class", **options)
    first = hs.epidemic_curves(population.sample(1), model, plan, by="class", **options)
    assert (several.n_infections_by_layer[:30].values == first.n_infections_by_layer.values).all()
    assert (several.n_infections_by_layer.sum("layer") == several.n_infections - 1).all()
    assert hs.node_risks(population, model, runs=2).node[3] == "p3"
    hs.outbreak_sizes(population, model, runs=5, checkpoint=tmp_path)
    other = hs.Population(ROSTER, layers | {"town": hs.Groups(contacts=2.001, weight=0.3)})
    for source, start_time in (other, None), (population, 1):
        with pytest.raises(hs.InputError, match="network"):
            hs.outbreak_sizes(source, model, runs=5, checkpoint=tmp_path, start_time=start_time)
    with pytest.warns(hs.HubspreadWarning) as told:
        r0 = hs.theory.reproduction_number(population, model)
    assert {x.message.kind for x in told} == {"theory_of_one_draw", "mean_weight_over_week"}
    assert r0 == pytest.approx(hs.theory.reproduction_number(population.sample(0).merged(), model))


def household_sizes(n_first, chance, size=3):
    """The mean final size in a Reed-Frost household, by listing which of its links are open."""
    pairs, total = list(itertools.combinations(range(size), 2)), 0
    for is_open in itertools.product([0, 1], repeat=len(pairs)):
        graph = nx.empty_graph(size)
        graph.add_edges_from(itertools.compress(pairs, is_open))
        reached = set().union(*(nx.node_connected_component(graph, x) for x in range(n_first)))
        total += len(reached) * chance ** sum(is_open) * (1 - chance) ** is_open.count(0)
    return total


def test_households_with_a_global_layer():
    """Ball, Mollison and Scalia-Tomba (1997): the threshold and the final size."""
    layers = {"home": hs.Groups("household", weight=10), "town": hs.Groups(contacts=10)}
    population = hs.Population(pd.DataFrame({"household": np.arange(30_000) // 3}), layers)

    def r_star(rate):
        return -10 * np.expm1(-rate) * household_sizes(1, -np.expm1(-10 * rate))

    def infected(share, rate=0.09):
        firsts = stats.binom(3, -np.expm1(10 * np.expm1(-rate) * share))
        return sum(firsts.pmf(n) * household_sizes(n, -np.expm1(-10 * rate)) for n in (1, 2, 3)) / 3

    result = hs.outbreak_sizes(population, hs.SIR(0.09, hs.Fixed(1)), runs=8, networks=12, seed=1)
    size = optimize.brentq(lambda share: infected(share) - share, 0.01, 1)
    assert_agree(estimate(result, "major_size"), (size, 0))
    # Below the threshold, the mean size diverges as 1 / (1 - R*).
    model, mean = (
        hs.SIR(0.04, hs.Fixed(1)),
        household_sizes(1, -np.expm1(-0.4)) / (1 - r_star(0.04)),
    )
    result = hs.outbreak_sizes(population, model, runs=2000, networks=12, seed=1)
    assert_agree(estimate(result, "infected"), (mean / 30_000, 0))


def test_every_node_in_two_triangles():
    """Newman (2009) and Miller (2009). The degrees alone give 0.741."""
    triangle = np.arange(60_000) // 3
    people = pd.DataFrame({"a": triangle, "b": np.random.default_rng(1).permutation(triangle)})
    population = hs.Population(people, {name: hs.Groups(name) for name in "ab"})
    result = hs.outbreak_sizes(population, hs.DiscreteSIR(0.45), runs=60, seed=1)
    assert_agree(estimate(result, "major_size"), (0.494, 0.0005))


def test_the_square_lattice_is_critical_at_the_published_rate():
    """Tome and Ziff (2010). There the mean size grows as side ** (43 / 24), as in percolation."""

    def sizes(side, rates):
        row, column = np.divmod(np.arange(side**2), side)
        pairs = {}
        for shift in 0, 1:
            pairs[f"across {shift}"] = row * side + (column + shift) % side // 2
            pairs[f"down {shift}"] = column * side + (row + shift) % side // 2
        lattice = hs.Population(pd.DataFrame(pairs), {name: hs.Groups(name) for name in pairs})
        result = hs.outbreak_sizes(lattice, hs.SIR(rates, 1), runs=4000, seed=1)
        mean, error = estimate(result, "infected")
        return np.log(mean * side**2), error / mean

    rates = 4.66571 / 4 * np.array([0.93, 1, 1.07])
    (small, small_error), (large, large_error) = sizes(24, rates), sizes(72, rates)
    slopes, errors = (large - small) / np.log(3), np.hypot(small_error, large_error) / np.log(3)
    assert_agree((slopes[1], errors[1]), (43 / 24, 0))
    assert slopes[0] + 4 * errors[0] < 43 / 24 < slopes[2] - 4 * errors[2]


def test_the_uk_gives_back_its_contact_matrix(public_networks):
    prefix = str(public_networks.parent / "outbreaks" / "United-Kingdom_country_level_")
    if not Path(path := prefix + "M_overall_contact_matrix_18.csv").exists():
        pytest.skip("the public contact matrices are absent")
    people = hs.generate_people(100_000, ages=prefix + "age_distribution_85.csv", seed=1)
    bands = [*range(0, 85, 5), 84]  # the file's last age stands for all who are older
    people["band"] = np.digitize(people["age"], bands)
    with warnings.catch_warnings(action="error"):
        network = hs.Population(people, {"all": hs.Mixing("age", path, bands=bands)}).sample(1)
    matrix, groups = np.loadtxt(path, delimiter=","), groups_by(network, "band")
    sizes = groups.sizes[:, None]
    # The links are random, and so are the bands' sizes, whose ratio makes up half of the mean.
    variance = (1 + np.eye(18)) * matrix / sizes + matrix**2 * (1 / sizes + 1 / sizes.T) / 4
    assert_agree((mixing_matrix(network, groups), np.sqrt(variance)), (matrix, 0))
