"""Jobs that are too large or too long."""

import itertools

import numpy as np
import pytest

import hubspread as hs
from hubspread.base import limits
from hubspread.engines.block import Workspace
from hubspread.models.grid import Grid
from hubspread.runs import progress
from hubspread.runs.blocks import Cutting, split_runs

RATES = np.linspace(0.01, 0.99, 1000)
NETWORK = hs.ErdosRenyi(200, 4)


@pytest.mark.parametrize(
    "verb",
    [hs.outbreak_sizes, hs.epidemic_curves, hs.infection_times, hs.arrival_times, hs.node_risks],
)
def test_a_huge_grid_is_refused_before_its_points_are_made(verb, monkeypatch):
    made, scenario_at = itertools.count(), Grid.scenario_at

    def counted(grid, point):
        assert next(made) < 5
        return scenario_at(grid, point)

    monkeypatch.setattr(Grid, "scenario_at", counted)
    monkeypatch.setattr(limits, "memory_limit", lambda: 3 * 2**30)
    with pytest.raises(hs.InputError, match=r"The result needs about .* may use 3\.0 GiB"):
        verb(NETWORK, hs.SIR(RATES, 4), hs.Quarantine(RATES))


def test_plans_and_secondary_cases_are_refused_as_early(monkeypatch):
    monkeypatch.delattr(Grid, "scenario_at")
    monkeypatch.setattr(limits, "memory_limit", lambda: 3 * 2**30)
    with pytest.raises(hs.InputError, match="The result needs"):
        hs.compare_plans(NETWORK, hs.SIR(RATES, 4), {"a": None, "b": hs.Quarantine(RATES)})
    with pytest.raises(hs.InputError, match="The result needs"):
        hs.secondary_cases(NETWORK, hs.SIR(RATES, 4), hs.Quarantine(RATES))


def test_formulas_refuse_a_huge_grid():
    with pytest.raises(hs.InputError, match="1,000,000,000 grid points; give at most 10,000,000"):
        hs.theory.final_size(hs.Poisson(4), hs.SIR(RATES, RATES), hs.Quarantine(RATES))


def test_heavy_runs_get_short_blocks():
    blocks = list(split_runs(Cutting(10_000, n_nodes=200, at_most=30)))
    assert max(map(len, blocks)) == 30
    assert [run for block in blocks for run in block] == list(range(10_000))


def told_of(monkeypatch, seconds, n_left):
    """The hours in the warnings, if one run is made in each of these spells."""
    clock, told = iter(np.cumsum([0, *seconds])), []
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    monkeypatch.setattr(progress, "warn", lambda *_, hours: told.append(round(hours)))
    time_left = progress.TimeLeft("verb")
    for made in range(len(seconds) + 1):
        time_left.update(n_left - made)
    return told


def test_a_long_job_says_so_once_and_compiling_does_not_count(monkeypatch):
    assert told_of(monkeypatch, [20, 2, 2, 2, 2, 2], 180_000) == [100]
    assert told_of(monkeypatch, [20, 2, 30, 2, 2, 2], 1800) == []


def test_the_work_arrays_of_all_threads_count(monkeypatch):
    monkeypatch.setattr(limits, "memory_limit", lambda: 2**27)
    first = Workspace()
    second = Workspace(first.stop, first.reserved)
    first.array("a", 10**8, np.uint8)
    second.array("a", 10**8, np.uint8)
    with pytest.raises(hs.InputError, match="Use fewer workers"):
        second.array("b", 10**8, np.uint8)
