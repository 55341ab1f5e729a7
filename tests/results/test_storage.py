"""Results on disk, and the stored samples that every later version must open."""

import datetime
import shutil
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hubspread as hs

SAMPLES = Path(__file__).parent / "samples"
NET = hs.ErdosRenyi(100, 4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: hs.infection_times(NET, hs.SI([1, 2]), runs=5, networks=2, seed=2**70),
        lambda: hs.compare_measures(NET, hs.DiscreteSIR([0.2, 0.9]), [0.1], runs=5),
        lambda: hs.required_effort(NET, hs.DiscreteSIR(0.9), runs=5),
        lambda: hs.epidemic_curves(
            NET, hs.SIR(1, 1), hs.Quarantine(0.1, duration=[1, np.inf]), runs=5
        ),
        lambda: hs.arrival_times(NET, hs.SI(), runs=5).risk,
        lambda: hs.arrival_times(nx.grid_2d_graph(2, 3), hs.SI(), runs=5),
        lambda: hs.arrival_times(nx.path_graph(["007", "7", "NA", "é\n", ""]), hs.SI(), runs=5),
        lambda: hs.arrival_times(nx.path_graph(["a", "né"]), hs.SI(), runs=5),
        lambda: hs.arrival_times(nx.path_graph([7, "7", 2**63]), hs.SI(), runs=5),
    ],
)
def test_a_result_comes_back_whole(tmp_path, make):
    result, path = make(), tmp_path / "result.nc"
    hs.save(result, path)
    xr.testing.assert_identical(hs.load(path), result)
    assert xr.load_dataset(path).format_version == 1


def test_a_failed_save_keeps_the_old_file(tmp_path):
    result, path = hs.outbreak_sizes(NET, hs.DiscreteSIR(0.5), runs=5), tmp_path / "result.nc"
    hs.save(result, path)
    with pytest.raises(hs.InputError, match="cannot hold"):
        hs.save(result.assign_attrs(note=None), path)
    assert hs.load(path).identical(result)
    assert list(tmp_path.iterdir()) == [path]


def test_what_is_not_a_result_is_explained(tmp_path):
    path = tmp_path / "result.nc"
    with pytest.raises(hs.InputError, match="not a file"):
        hs.load(path)
    path.write_bytes((SAMPLES / "result_1.nc").read_bytes()[:3000])
    with pytest.raises(hs.InputError, match="damaged"):
        hs.load(path)
    xr.Dataset(attrs={"format_version": 999}).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(hs.InputError, match="upgrade hubspread"):
        hs.load(path)


def test_the_stored_result_of_format_1_opens():
    result = hs.load(SAMPLES / "result_1.nc")
    assert result.node.values.tolist() == [(0, 0), (0, 1), "c"]
    assert result.mean_time.sel(transmissibility=1).values.tolist() == [0, 1, 2]
    assert result.risk.sel(transmissibility=0).values.tolist() == [1, 0, 0]
    assert '"seed": 1' in result.provenance


@pytest.mark.parametrize(
    ("verb", "model"),
    [
        ("infection_times", hs.SI()),
        ("outbreak_sizes", hs.DiscreteSIR([0.3, 0.8])),
        ("arrival_times", hs.SI()),
        ("epidemic_curves", hs.SIR(1, 1)),
    ],
)
def test_the_stored_checkpoints_of_format_1_resume(tmp_path, monkeypatch, verb, model):
    """Nothing may be simulated, so this holds even after the random numbers change."""
    folder = shutil.copytree(SAMPLES / "checkpoints_1" / verb, tmp_path / verb)
    monkeypatch.delattr("hubspread.runs.executors.run_blocks")
    result = getattr(hs, verb)(nx.path_graph(4), model, runs=2, checkpoint=folder)
    stored = hs.load(folder / "result.nc")
    for name in [name for name in stored.data_vars if name.endswith("_se")]:
        # That version gave an error of 0 where both runs agreed.
        result[name] = result[name].where(stored[name] != 0, 0)
    xr.testing.assert_allclose(result[list(stored.data_vars)], stored)


@pytest.mark.parametrize("chunked", [False, True])
def test_saving_and_loading_beside_a_dask_client(tmp_path, chunked):
    distributed = pytest.importorskip("distributed")
    result = hs.arrival_times(nx.wheel_graph(6), hs.SI(), runs=3, seed=7)
    options = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.Client(n_workers=int(chunked), dashboard_address=None, **options):
        hs.save(result.chunk() if chunked else result, tmp_path / "result.nc")
        xr.testing.assert_identical(hs.load(tmp_path / "result.nc"), result)


def test_a_library_that_does_not_load_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    result = xr.Dataset({"risk": 0.5})
    hs.save(result, tmp_path / "good.nc")
    (tmp_path / "h5py.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "h5py")
    with pytest.raises(hs.InputError, match=r"do not load .*dtype size.*pip install"):
        hs.load(tmp_path / "good.nc")
    with pytest.raises(hs.InputError, match="do not load"):
        hs.save(result, tmp_path / "good.nc")


def school_day(verb, checkpoint):
    """A job with what format 2 added: rules, timed contacts, groups and costs."""
    contacts = hs.Contacts.from_edges([(0, 1), (1, 2), (2, 3)], [0, 1, 2], [1, 2, 3], repeat=4)
    contacts = contacts.with_attributes(pd.DataFrame({"class": [*"AABB"]}).rename_axis("node"))
    rules = [hs.Infection("S", "I", by="I"), hs.Progression("I", "R", after=hs.Gamma(5, 2))]
    disease = hs.Compartments(1, rules, symptomatic="I")
    plan = [hs.SymptomTesting(0.5, delay=1), hs.Tracing(1, 2)]
    options = {"times": [1, 4, 9]} if verb == "epidemic_curves" else {}
    return getattr(hs, verb)(
        contacts, disease, plan, by="class", runs=20, checkpoint=checkpoint, **options
    )


@pytest.mark.parametrize("verb", ["outbreak_sizes", "epidemic_curves"])
def test_the_stored_checkpoints_of_format_2_resume(tmp_path, monkeypatch, verb):
    folder = shutil.copytree(SAMPLES / "checkpoints_2" / verb, tmp_path / verb)
    monkeypatch.delattr("hubspread.runs.executors.run_blocks")
    stored = hs.load(folder / "result.nc")
    xr.testing.assert_allclose(school_day(verb, folder)[list(stored.data_vars)], stored)


@pytest.mark.parametrize(
    "values",
    [
        [datetime.date(2020, 1, 1), datetime.date(2021, 1, 1)],
        [datetime.time(8), datetime.time(9, 30)],
        [pd.Timestamp("2020-01-01"), pd.Timestamp("2020-01-02")],
        [pd.Timestamp("2020-01-01", tz="UTC"), pd.Timestamp("2020-01-02", tz="UTC")],
        ["\x00", "a"],
        [True, False],
    ],
)
def test_groups_of_any_kind_are_stored(values, tmp_path):
    network = hs.Network.from_edges([(0, 1)]).with_attributes(pd.DataFrame({"ward": values}))
    result = hs.outbreak_sizes(network, hs.DiscreteSIR(0.5), by="ward", runs=5, seed=1)
    hs.save(result, tmp_path / "result.nc")
    assert list(hs.load(tmp_path / "result.nc").indexes["group"]) == list(result.indexes["group"])


def late_contacts(checkpoint):
    contacts = hs.Contacts.from_edges(list(nx.path_graph(30).edges), [2] * 29, [40] * 29)
    options = {"start": [0, 10, 20], "runs": 20, "checkpoint": checkpoint}
    return hs.outbreak_sizes(contacts, hs.SIR(0.3, hs.Fixed(4)), **options)


def late_releases(checkpoint):
    job = nx.wheel_graph(8), hs.SIR([1, 2], 1), hs.Quarantine(0.5, duration=500)
    return hs.epidemic_curves(*job, runs=4, checkpoint=checkpoint)


def free_grid(checkpoint):
    return hs.epidemic_curves(nx.wheel_graph(8), hs.SIR([1, 2], 1), runs=4, checkpoint=checkpoint)


@pytest.mark.parametrize("job", [late_contacts, late_releases, free_grid])
def test_a_checkpoint_of_format_2_goes_on_with_its_own_defaults(tmp_path, monkeypatch, job):
    folder = shutil.copytree(SAMPLES / "checkpoints_2" / job.__name__, tmp_path / "job")
    monkeypatch.delattr("hubspread.runs.executors.run_blocks")
    stored = hs.load(folder / "result.nc")
    xr.testing.assert_allclose(job(folder)[list(stored.data_vars)], stored)
