import inspect
import io

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hubspread as hs

GRID = np.linspace(0, 1, 11)
AWKWARD = r"_$\frac{ 5$ <b>"
WITHOUT_LEGEND = "activity", "choice", "diagram", "mixing"


def figures():
    """For each function, the arguments of one figure."""
    net = hs.ConfigurationModel(hs.PowerLaw(2.7, 2, 60), 1500).sample(seed=1)
    small = hs.ConfigurationModel(hs.PowerLaw(3.5, 4), 360).sample(seed=1)
    soon = hs.infection_times(net, hs.SI(), runs=300, seed=1)
    fastest, slowest = hs.analysis.extreme_runs(soon, 100)
    sir, model, held = hs.SIR(0.2, 5), hs.DiscreteSIR(GRID), hs.Quarantine([0.01, 0.2])
    sizes = hs.outbreak_sizes(net, model, held, runs=100, seed=1)
    curves = hs.epidemic_curves(net, sir, runs=100, start=hs.RandomNodes(3), seed=1)
    synergy = [
        hs.simulate(small, hs.Synergy(0.2, 0.5, 3), start=hs.LargestHub(), seed=seed)
        for seed in range(5)
    ]
    delayed = hs.Quarantine(GRID[::2], delay=[0, 1, 2, 3])
    phases = hs.Synergy(np.linspace(0.1, 0.4, 12), GRID)
    timing = hs.theory.mean_infection_time(net, hs.SI(), sizes=soon.n_infected)
    groups = pd.DataFrame({"class": [AWKWARD, "B"] * 180}).rename_axis("node")
    school, begin = small.with_attributes(groups), np.arange(small.n_links) % 5
    timed = hs.Contacts.from_edges(small.edges(), begin, begin + 1, repeat=5)
    few = {"runs": 30, "seed": 1}
    plans = {"None": [], AWKWARD: [hs.Screening(3), hs.Isolation(7)]}
    unknown = {"unknown": {"rate": (0.05, 0.3)}, "samples": 100, "runs": 10_000, "seed": 1}
    fitted = hs.fit(small, sir, cases={4: 12, 8: 90}, **unknown)
    pair = hs.Network.from_edges([(AWKWARD, "b"), ("b", "c")])
    listed = {"cases": {AWKWARD: "2024-03-01", "c": "2024-03-09"}, "reporting": 0.5}
    past = hs.reconstruct(pair, sir, **listed, samples=400, sweeps=2000, seed=1)
    several = hs.ErdosRenyi([200, 600, 1800], 4), hs.DiscreteSIR(0.15 + GRID / 5)
    scaling = hs.analysis.critical_point(hs.outbreak_sizes(*several, networks=20, **few))
    endemic = hs.endemic_state(small, hs.SIS([0.1, 0.15], 1), runs=2, seed=1)
    return {
        "hidden_cases": ((past[["new_infections", "new_cases", "observed"]],), {}),
        "likeliest_tree": ((past.drop_dims(["sample", "time", "quantity", "past", "held"]),), {}),
        "choice": ((hs.choose_nodes(small, sir, n=5, **few),), {}),
        "secondary_cases": ((hs.secondary_cases(small, sir, **few),), {}),
        "collapse": ((scaling,), {}),
        "endemic_state": ((endemic, "lifetime"), {"threshold": 0.12}),
        "extinction": ((curves,), {}),
        "activity": ((timed,), {}),
        "diagram": ((sir,), {}),
        "fitted_cases": ((fitted,), {}),
        "posterior": ((fitted,), {}),
        "group_curves": ((hs.epidemic_curves(school, sir, by="class", **few),), {}),
        "group_sizes": ((hs.outbreak_sizes(school, sir, by="class", **few),), {}),
        "mixing": ((school, "class"), {}),
        "plans": ((hs.compare_plans(small, sir, plans, **few),), {}),
        "timed_against_merged": (
            [hs.epidemic_curves(x, sir, times=range(30), **few) for x in (timed, timed.merged())],
            {},
        ),
        "boosted_share": ((synergy,), {}),
        "circular_diagram": ((synergy[0],), {}),
        "degree_distribution": ((net,), {}),
        "delay_map": (
            (hs.outbreak_sizes(net, sir, delayed, runs=40, seed=1),),
            {"longest": hs.longest_delay(net, sir, hs.Quarantine([0.6, 1]), runs=60, seed=1)},
        ),
        "epidemic_curves": ((curves, "SIR"), {}),
        "fluctuations": ((soon,), {}),
        "growth_after_hub": ((soon,), {}),
        "hub_time": ((soon,), {}),
        "mean_ratio": ((soon,), {}),
        "measures": (
            (hs.compare_measures(net, hs.DiscreteSIR(0.6), GRID / 2, runs=50, seed=1),),
            {"against": "people"},
        ),
        "outbreak_probability": (
            (sizes,),
            {"theory": hs.theory.outbreak_probability(net, model, held)},
        ),
        "outbreak_size": ((sizes, "removed"), {}),
        "peaks": ((curves,), {}),
        "phase_boundary": ((hs.theory.threshold(net, hs.Quarantine(GRID / 2)),), {}),
        "run_density": ((soon,), {"runs": {"Fastest": fastest, "Slowest": slowest}}),
        "size_distribution": ((soon, [0.1, 1]), {}),
        "synergy_phases": ((hs.theory.synergy.phase_diagram(hs.Poisson(5), phases),), {}),
        "time_distribution": ((soon, [10, 100]), {}),
        "time_to_reach": ((soon,), {"theory": timing}),
        "transmission_tree": ((hs.replay(net, soon, fastest, size=80),), {}),
    }


@pytest.fixture(scope="module")
def arguments():
    return figures()


def new_axes():
    return Figure(layout="constrained").subplots()


@pytest.mark.parametrize("name", hs.plot.__all__)
def test_a_figure_draws_with_its_legend_clear_and_text_as_text(name, arguments):
    function, (given, options), ax = getattr(hs.plot, name), arguments[name], new_axes()
    takes_label = "label" in inspect.signature(function).parameters
    settings = dict(mpl.rcParams.copy().items()) | {"backend": None}
    assert function(*given, **options, **({"label": AWKWARD} if takes_label else {}), ax=ax) is ax
    ax.figure.savefig(io.BytesIO(), format="png")
    assert dict(mpl.rcParams.copy().items()) | {"backend": None} == settings
    assert ax.has_data()
    if (legend := ax.get_legend()) is None:
        assert name in WITHOUT_LEGEND
        return
    assert not legend.get_window_extent().overlaps(ax.bbox)
    assert legend.get_window_extent().y0 >= 0
    shows_names = takes_label or name in ("plans", "group_curves")
    assert any(AWKWARD in text.get_text() for text in legend.get_texts()) == shows_names


@pytest.mark.parametrize("name", hs.plot.__all__)
def test_an_empty_selection_is_refused_in_words_or_drawn_empty(name, arguments):
    (result, *others), options = arguments[name]
    for dimension in getattr(result, "dims", ()):
        refusal, empty = "", result.isel({dimension: slice(0)})
        try:
            getattr(hs.plot, name)(empty, *others, **options, ax=new_axes())
        except hs.InputError as error:
            refusal = str(error)
        if dimension not in ("time", "n_infected", "state", "replicate", "order"):
            assert f"no {dimension} left" in refusal


def test_masked_runs_are_left_out(arguments):
    (curves,), _ = arguments["peaks"]
    major = curves.n_infections > 100
    (dots,) = hs.plot.peaks(curves.where(major), ax=new_axes()).lines
    assert len(dots.get_xdata()) == major.sum() < major.size
    for draw in (hs.plot.peaks, hs.plot.epidemic_curves):
        with pytest.raises(hs.InputError, match="no run left"):
            draw(curves.where(curves.n_infections < 0), ax=new_axes())


def test_curves_hold_the_results_numbers(arguments):
    (sizes,), options = arguments["outbreak_probability"]
    lines = hs.plot.outbreak_probability(sizes, **options, ax=new_axes()).lines
    simulated, predicted = lines[-2].get_ydata(), lines[-1].get_ydata()
    assert np.array_equal(simulated, sizes.outbreak_probability.sel(detection=0.2))
    assert np.array_equal(predicted, options["theory"].sel(detection=0.2))
    (compared,), _ = arguments["measures"]
    line = hs.plot.measures(compared, against="people", ax=new_axes()).lines[0]
    assert line.get_xdata() == pytest.approx(compared.isolated.sel(measure="Quarantine") * 1500)


def test_a_tree_joins_each_case_to_its_infector(arguments):
    (outbreak,), _ = arguments["transmission_tree"]
    links, dots = hs.plot.transmission_tree(outbreak, ax=new_axes()).collections
    table = outbreak.to_dataframe()
    nodes = dict(zip(map(tuple, dots.get_offsets().tolist()), table["node"], strict=True))
    drawn = [tuple(nodes[tuple(end)] for end in link) for link in links.get_segments()]
    assert drawn == list(zip(table["node"][1:], table["infector"][1:], strict=True))


def test_a_second_call_adds_a_curve_in_another_colour(arguments):
    (soon,), _ = arguments["fluctuations"]
    ax = hs.plot.time_to_reach(soon, label="a", ax=new_axes())
    hs.plot.time_to_reach(soon, label="b", ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b"]
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


@pytest.mark.parametrize("n_nodes", [1, 3])
def test_a_network_without_links(n_nodes):
    net = hs.Network.from_edges([], nodes=range(n_nodes))
    soon, outbreak = hs.infection_times(net, hs.SI(), runs=3), hs.simulate(net, hs.Synergy(1, 1))
    given = {"degree_distribution": net, "transmission_tree": outbreak}
    given |= dict.fromkeys(("circular_diagram", "boosted_share"), outbreak)
    given |= dict.fromkeys(("time_to_reach", "run_density", "hub_time", "fluctuations"), soon)
    for name, argument in given.items():
        image = io.BytesIO()
        getattr(hs.plot, name)(argument, ax=new_axes()).figure.savefig(image, dpi=30)
        assert image.getvalue().startswith(b"\x89PNG")


def test_too_many_or_too_few_parameters_are_named():
    net = hs.ErdosRenyi(20, 3)
    many = hs.outbreak_sizes(net, hs.Synergy(GRID, [0, 1], [2, 3]), runs=2)
    with pytest.raises(hs.InputError, match=r"result.sel\(boosted"):
        hs.plot.outbreak_size(many, ax=new_axes())
    with pytest.raises(hs.InputError, match="as a sequence"):
        hs.plot.outbreak_size(hs.outbreak_sizes(net, hs.DiscreteSIR(1), runs=2), ax=new_axes())


def test_a_legend_writes_whole_numbers_out():
    sizes = hs.outbreak_sizes(hs.ErdosRenyi([256, 1024], 4), hs.DiscreteSIR(GRID), runs=2, seed=1)
    legend = hs.plot.outbreak_size(sizes, ax=new_axes()).get_legend()
    assert legend.get_texts()[1].get_text().endswith("1,024")


@pytest.mark.parametrize(("boosted", "n_gaps"), [(0.9, 1), (0.1, 0)])
def test_a_jump_in_the_theory_is_a_gap_and_a_continuous_onset_is_none(boosted, n_gaps):
    model = hs.Synergy(np.linspace(0, 0.3, 24), boosted)
    sizes = hs.outbreak_sizes(hs.ErdosRenyi(100, 6), model, runs=2, seed=1)
    theory = hs.theory.final_size(hs.Poisson(6), model)
    ax = hs.plot.outbreak_size(sizes, "major_size", theory=theory, ax=new_axes())
    assert np.isnan(ax.lines[1].get_ydata()).sum() == n_gaps
