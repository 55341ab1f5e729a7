"""Thresholds and exponents against known values."""

import networkx as nx
import numpy as np
import pytest
import xarray as xr

import hubspread as hs

NAMES = "threshold", "size_exponent", "width_exponent"


def assert_finds(fit, known, largest_errors):
    for name, value, largest in zip(NAMES, known, largest_errors, strict=True):
        assert fit[f"{name}_sampling_error"] <= fit[f"{name}_se"] < largest
        assert abs(fit[name] - value) < 3 * fit[f"{name}_se"]


@pytest.fixture(scope="module")
def sizes():
    model = hs.DiscreteSIR(np.linspace(0.15, 0.35, 21))
    network = hs.ErdosRenyi([1000, 3000, 9000], 4)
    return hs.outbreak_sizes(network, model, runs=10, networks=60, seed=1)


def test_a_random_network(sizes):
    assert_finds(hs.analysis.critical_point(sizes), (1 / 4, 1 / 3, 1 / 3), (0.015, 0.3, 0.15))


def test_the_square_lattice_from_a_list_of_results():
    graphs = [nx.grid_2d_graph(side, side, periodic=True) for side in (16, 32, 64)]
    model = hs.DiscreteSIR(np.linspace(0.45, 0.55, 11))
    fit = hs.analysis.critical_point(
        [hs.outbreak_sizes(x, model, runs=2000, seed=1) for x in graphs]
    )
    assert_finds(fit, (1 / 2, 43 / 48, 3 / 8), (0.01, 0.08, 0.08))


def test_sis_on_a_ring():
    """Directed percolation in one dimension has beta / nu = 0.2521 and nu = 1.0969."""
    model = hs.SIS(np.linspace(1.5, 1.8, 5), 1)
    results = [hs.endemic_state(nx.cycle_graph(n), model, runs=6, seed=1) for n in (8, 16, 32, 64)]
    assert_finds(hs.analysis.critical_point(results), (1.64892, 0.7479, 0.9117), (0.15, 0.3, 0.3))


@pytest.mark.parametrize("direction", [1, -1])
def test_exact_scaling_is_found_whichever_way_the_parameter_acts(direction):
    axes = {"n_nodes": [100, 400, 1600], "effort": np.linspace(20, 50, 25), "replicate": range(8)}
    n, x, replicate = (xr.DataArray(values, {name: values}) for name, values in axes.items())
    argument = direction * (x - 31) * n**0.6 / 200
    shares = n**-0.3 * (argument + np.hypot(argument, 1)) * (1 + 1e-3 * (replicate - 3.5))
    fit = hs.analysis.critical_point(xr.Dataset({"size_moments": shares.expand_dims(order=[1])}))
    assert [fit[name].item() for name in NAMES] == pytest.approx([31, 0.7, 0.6], rel=2e-3)


def test_the_moments_of_each_network_add_up_to_the_result(sizes):
    moments = sizes.size_moments
    xr.testing.assert_allclose(moments.sel(order=1, drop=True).mean("replicate"), sizes.infected)


@pytest.mark.parametrize("chances", [0.5, [0.5, 0.7]], ids=["runs", "sweeps"])
def test_the_higher_moments_on_a_path(chances):
    """From a random node, one, two or all three are infected in 5, 4 and 3 of 12 outbreaks."""
    found = hs.outbreak_sizes(nx.path_graph(3), hs.DiscreteSIR(chances), runs=6400, seed=1)
    moments = found.size_moments.values.reshape(-1, 32, 4)[0]
    exact = [np.average(np.array([1 / 3, 2 / 3, 1]) ** k, weights=[5, 4, 3]) for k in (1, 2, 3, 4)]
    assert np.all(abs(moments.mean(axis=0) - exact) < 4 * moments.std(axis=0, ddof=1) / 32**0.5)


@pytest.mark.parametrize(
    ("select", "cause"),
    [
        (lambda x: x.isel(n_nodes=[0, 2]), "at least three sizes, and has 2"),
        (lambda x: [x, x.isel(n_nodes=0)], "one for each size"),
        (lambda x: x.sel(transmissibility=slice(0, 0.22)), "no continuous transition"),
        (lambda x: x.sel(transmissibility=slice(0.29, 1)), "no continuous transition"),
        (lambda x: x.isel(transmissibility=[0, 9, 20]), "five finite values"),
        (lambda x: x.isel(replicate=[0, 1]), "at least four networks"),
        (lambda x: x.expand_dims(detection=[0, 1]), r"results.sel\(detection"),
        (lambda x: x.drop_vars("size_moments"), "must be rerun"),
    ],
)
def test_bad_input_is_refused_with_its_cause(select, cause, sizes):
    with pytest.raises(hs.InputError, match=cause):
        hs.analysis.critical_point(select(sizes))


def test_one_drawn_network_of_each_size_is_doubted(sizes):
    one = sizes.assign_attrs(provenance=sizes.provenance.replace('"networks": 60', '"networks": 1'))
    with pytest.warns(hs.HubspreadWarning, match="how networks differ"):
        hs.analysis.critical_point(one)
