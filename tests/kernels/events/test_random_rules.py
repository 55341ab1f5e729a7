"""The kernel against its slow twin, on seeded random diseases, contacts and plans."""

import math
import random

import pytest
from agreement import assert_agree, mean_and_error
from random_outbreaks import (
    PEOPLE,
    START,
    UNTIL,
    WEEKDAYS,
    network_of,
    random_contacts,
    random_disease,
    random_plan,
    realistic_plan,
)
from rules_twin import Twin

import hubspread as hs

pytestmark = pytest.mark.filterwarnings("ignore:.*cut short")

TWIN_RUNS, RUNS = 400, 20_000


def assert_agrees_with_twin(rng, kind, plan, layers=("",)):
    disease, rows = random_disease(rng), random_contacts(rng, kind, layers)
    setting = {"directed": rng.random() < 0.25, "repeat": 2 if kind == "repeated" else None}
    setting["weekdays"] = WEEKDAYS if kind == "fixed" and rng.random() < 0.5 else None
    start_time = 0 if kind == "fixed" else rng.choice([0, 0.5, 0.7])
    options = {"times": [UNTIL], "start": START, "start_time": start_time, "runs": RUNS, "seed": 1}
    curves = hs.epidemic_curves(network_of(rows, **setting), disease, plan, **options)
    twin = Twin(disease, plan, PEOPLE, rows, rng, **setting)
    slow = [twin.run(START, UNTIL, start_time) for _ in range(TWIN_RUNS)]
    counted = curves.drop_vars(["peak_height", "peak_time", "extinction_time"])
    fast = {name: x.values for name, x in counted.items() if x.dims == ("run",)}
    fast |= {state: curves.n_nodes.sel(state=state).values[:, 0] for state in curves.state.values}
    for layer in curves.layer.values if len(layers) > 1 else ():
        fast["infected in", layer] = curves.n_infections_by_layer.sel(layer=layer).values
    for name, samples in fast.items():
        # If the two agree, the twin's samples scatter as the kernel's many do. Small counts are
        # skewed, so a sample with a higher mean also scatters more, and then its own error counts.
        (mean, error), twin = mean_and_error(samples), mean_and_error([run[name] for run in slow])
        twin_error = max(twin[1], error * math.sqrt(RUNS / TWIN_RUNS))
        assert_agree((mean, error), (twin[0], twin_error))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", ["fixed", "once", "repeated"])
def test_the_kernel_agrees_with_its_twin(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    assert_agrees_with_twin(rng, kind, random_plan(rng, kind != "fixed"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["fixed", "once", "repeated"])
def test_it_agrees_under_measures_as_they_are_really_run(kind, seed):
    rng = random.Random(f"real {kind} {seed}")
    assert_agrees_with_twin(rng, kind, realistic_plan(rng, kind != "fixed"), ("home", "work"))
