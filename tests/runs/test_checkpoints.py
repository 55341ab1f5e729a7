"""An interrupted job resumes, and gives the result it would have given."""

import errno
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import hubspread as hs
from hubspread.runs import checkpoints, executors

SOURCE = hs.ErdosRenyi(2000, 4)


def job(net=SOURCE, rate=1, **options):
    return hs.infection_times(net, hs.SI(rate), **{"runs": 200, "seed": 1} | options)


@pytest.fixture
def computed(monkeypatch):
    """The runs that were simulated, rather than loaded. Each block gets a part of its own."""
    runs, run_blocks = [], executors.run_blocks

    def counting(study, place, seed, number, blocks, workspace):
        runs.extend(run for block in blocks for run in block)
        return run_blocks(study, place, seed, number, blocks, workspace)

    monkeypatch.setattr(executors, "run_blocks", counting)
    monkeypatch.setattr(checkpoints, "_SECONDS_BETWEEN_PARTS", -1)
    return runs


def test_more_runs_are_added_to_those_kept(tmp_path, computed):
    job(checkpoint=tmp_path)
    computed.clear()
    longer = job(checkpoint=tmp_path, runs=300, seed=None)
    assert 100 <= len(computed) < 130
    assert longer.identical(job(runs=300))


def test_runs_from_before_a_correction_are_made_again(tmp_path, monkeypatch):
    def curves():
        model, quarantine = hs.SIS(1, 1), hs.Quarantine(1, delay=2, duration=1)
        return hs.epidemic_curves(
            SOURCE, model, quarantine, times=[1], runs=2, checkpoint=tmp_path, seed=1
        )

    monkeypatch.setattr(checkpoints, "__version__", "0.1.0")
    first = curves()
    monkeypatch.undo()
    with pytest.warns(hs.HubspreadWarning, match="made again.*an illness that had ended"):
        assert curves().identical(first)
    assert len(list(tmp_path.glob("part-*"))) == 2


def test_a_second_job_on_one_folder_is_refused_until_the_first_ends(tmp_path):
    def job():
        return hs.outbreak_sizes(SOURCE, hs.DiscreteSIR(0.5), runs=5, checkpoint=tmp_path)

    with checkpoints.claimed(tmp_path), pytest.raises(hs.InputError, match="Another job is using"):
        job()
    first = job()
    with pytest.raises(hs.InputError, match="belongs to another job") as kept_alive:
        hs.outbreak_sizes(SOURCE, hs.DiscreteSIR(0.6), runs=5, checkpoint=tmp_path)
    assert job().identical(first), kept_alive


def test_a_search_resumes(tmp_path, computed):
    first = hs.required_effort(SOURCE, hs.DiscreteSIR(0.5), runs=20, checkpoint=tmp_path)
    computed.clear()
    assert hs.required_effort(SOURCE, hs.DiscreteSIR(0.5), runs=20, checkpoint=tmp_path).identical(
        first
    )
    assert not computed


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"rate": 2}, "model"),
        ({"seed": 2}, "seed"),
        ({"start": 0}, "start"),
        ({"sizes": [5]}, "sizes"),
        ({"net": SOURCE.sample(seed=2)}, "network"),
    ],
)
def test_another_job_is_refused(tmp_path, change, named):
    options = {"net": SOURCE.sample(seed=1), "runs": 5, "checkpoint": tmp_path}
    job(**options)
    with pytest.raises(hs.InputError, match=f"another job: it differs in {named}"):
        job(**options | change)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-30], lambda b: b[:999] + b"?!" + b[1001:], lambda b: b""]
)
def test_a_damaged_part_is_made_again(tmp_path, computed, damage):
    whole = job(checkpoint=tmp_path)
    part = next(tmp_path.iterdir())
    part.write_bytes(damage(part.read_bytes()))
    computed.clear()
    with pytest.warns(hs.HubspreadWarning, match="damaged"):
        assert job(checkpoint=tmp_path).identical(whole)
    assert 0 < len(computed) < 30


def test_a_full_disk_keeps_what_was_written(tmp_path, computed, monkeypatch):
    savez = np.savez

    def until_full(file, **arrays):
        if len(list(tmp_path.glob("part-*"))) == 3:
            file.write(b"PK")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        savez(file, **arrays)

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", until_full)
        with pytest.raises(hs.InputError, match="No space left"):
            job(checkpoint=tmp_path)
    assert len(list(tmp_path.glob("*part*"))) == 3
    assert job(checkpoint=tmp_path).identical(job())


def test_an_unwritable_folder_fails_before_the_work(tmp_path, computed):
    (tmp_path / "file").touch()
    with pytest.raises(hs.InputError, match="Cannot write"):
        job(checkpoint=tmp_path / "file" / "folder")
    assert not computed


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_killed_job_resumes(tmp_path, computed, ending):
    program = f"""
import signal, hubspread as hs
signal.signal(signal.SIGINT, signal.default_int_handler)
source = hs.ErdosRenyi(2000, 4)
hs.outbreak_sizes(source, hs.SIR(1, 1), runs=10**8, seed=1, checkpoint={str(tmp_path)!r})
"""
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(tmp_path.glob("part-*")):
            time.sleep(0.05)
        process.send_signal(getattr(signal, ending))
        assert process.wait(60) == -getattr(signal, ending)
    resumed = hs.outbreak_sizes(SOURCE, hs.SIR(1, 1), runs=40_000, seed=1, checkpoint=tmp_path)
    assert 0 not in computed
    assert resumed.identical(hs.outbreak_sizes(SOURCE, hs.SIR(1, 1), runs=40_000, seed=1))
