"""R0 with weights and direction."""

import numpy as np
import pytest
from scipy import integrate, stats

import hubspread as hs
from hubspread.theory import reproduction_number
from hubspread.theory.epidemic import rate_for

PERIODS = [3, hs.Gamma(3, 1), hs.Gamma(3, 9), hs.LogNormal(3, 4), hs.Fixed(3)]


def random_network(directed, n_nodes=12, n_links=40):
    rng = np.random.default_rng(1)
    weights = rng.lognormal(0, 2, n_links) * (rng.random(n_links) > 0.1)
    pairs = rng.integers(n_nodes, size=(n_links, 2))
    return hs.Network.from_edges(pairs, nodes=range(n_nodes), weights=weights, directed=directed)


def by_matrix(chances):
    two_steps = chances @ chances
    return (two_steps.sum() - two_steps.trace()) / chances.sum()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("period", "law"), [(hs.Gamma(2, 1), stats.gamma(4, scale=0.5)), (2, stats.expon(scale=2))]
)
def test_r0_counts_every_path_of_two_links(directed, period, law):
    network = random_network(directed)
    rates = 0.3 * network.to_scipy().toarray()
    chances, _ = integrate.quad_vec(lambda t: law.pdf(t) * -np.expm1(-rates * t), 0, np.inf)
    model = hs.SEIR(0.3, 1, period)
    assert reproduction_number(network, model) == pytest.approx(by_matrix(chances))
    halved = reproduction_number(network, model, hs.RandomVaccination(0.5))
    assert halved == pytest.approx(by_matrix(chances) / 2)
    listed = reproduction_number(network, model, hs.Vaccination([0, 1]))
    assert listed == pytest.approx(by_matrix(chances[2:, 2:]))


def test_a_discrete_link_of_weight_w_is_w_chances():
    network = random_network(True)
    weights = network.to_scipy().toarray()
    found = reproduction_number(network, hs.DiscreteSIR([0, 0.2, 1]))
    assert found.values == pytest.approx(
        [0, by_matrix(1 - 0.8**weights), by_matrix(np.sign(weights))]
    )


@pytest.mark.parametrize("period", PERIODS)
def test_equal_weights_only_change_the_unit_of_the_rate(period):
    plain = hs.ErdosRenyi(60, mean_degree=5).sample(seed=1)
    heavy = hs.Network.from_edges(plain.edges(), weights=np.full(plain.n_links, 1e6))
    assert rate_for(heavy, 2, period) == pytest.approx(rate_for(plain, 2, period) / 1e6)


@pytest.mark.parametrize("period", PERIODS)
def test_rate_for_inverts_r0(period):
    network, wanted = random_network(True), [0, 1e-6, 0.5, 2]
    rates = rate_for(network, wanted, period)
    assert reproduction_number(network, hs.SIR(rates, period)).values == pytest.approx(wanted)


def test_very_many_weights_lose_no_digits():
    network, period = random_network(True, 300, 15_000), hs.Fixed(3)
    chances = -np.expm1(-0.03 * network.to_scipy().toarray())
    found = reproduction_number(network, hs.SIR(0.01, period))
    assert found == pytest.approx(by_matrix(chances), rel=1e-8)


def test_the_lowest_rate_is_found_where_r0_rises_and_falls():
    """A heavy clique gives R0 near 3, until the many light pairs transmit too."""
    clique = [(i, j) for i in range(5) for j in range(i)]
    pairs = [(node, node + 1) for node in range(10, 210, 2)]
    network = hs.Network.from_edges(clique + pairs, weights=[1] * 10 + [1e-4] * 100)
    rates = np.geomspace(0.1, 1e7, 1500)
    numbers = reproduction_number(network, hs.SIR(rates, 1)).values
    assert numbers[-1] < 0.3
    for target in (2, numbers.max() - 1e-5):
        first = np.argmax(numbers >= target)
        assert rates[first - 1] < rate_for(network, target, 1) <= rates[first]
    with pytest.raises(hs.InputError, match=f"highest is {numbers.max():.4g}"):
        rate_for(network, 2.9, 1)


def test_a_model_without_a_clock_has_no_r0_on_contacts():
    contacts = hs.Contacts.from_edges([(1, 2), (2, 3)], [0, 2], [1, 3], repeat=4)
    with pytest.raises(hs.NoFormulaError, match="timed contacts"):
        reproduction_number(contacts, hs.DiscreteSIR(0.5))
    with pytest.raises(hs.NoFormulaError, match="timed contacts"):
        hs.theory.final_size(contacts, hs.SIR(1, 2))


@pytest.mark.parametrize("measure", [hs.Quarantine(0.5), hs.TargetedVaccination(0.1)])
def test_other_measures_are_refused(measure):
    with pytest.raises(hs.NoFormulaError, match=type(measure).__name__):
        reproduction_number(random_network(False), hs.SIR(1, 1), measure)


@pytest.mark.parametrize("edges", [[(1, 2)], [(1, 1)]])
def test_without_paths_no_rate_reaches_any_r0(edges):
    network = hs.Network.from_edges(edges, weights=[2])
    assert reproduction_number(network, hs.SIR(1, 1)) == 0
    with pytest.raises(hs.InputError, match="highest is 0"):
        rate_for(network, 1, 1)


def test_the_primary_school_has_the_rates_of_an_independent_program(public_networks):
    school = hs.read_network(public_networks / "primaryschool.csv.gz", weight="count")
    assert rate_for(school, 2, 4) == pytest.approx(0.0004939362, rel=1e-6)
    assert rate_for(school, 3.5, 7) == pytest.approx(0.0005494573, rel=1e-6)
