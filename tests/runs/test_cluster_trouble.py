"""Ctrl-C, a lost scheduler and missing workers, on a Dask cluster on loopback."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest import mock

import pytest
from distributed import Client, LocalCluster

import hubspread as hs
from hubspread.runs import executors

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
SOURCE = hs.ErdosRenyi(300, 4)
PATIENCE = 240  # seconds; only a failure waits this long


@pytest.fixture
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", **options
    ) as cluster:
        yield cluster


@pytest.fixture
def ctrl_c():
    """Presses Ctrl-C, which a shell makes its background jobs ignore."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def command(line):
    arguments = [sys.executable, "-m", "hubspread", *line.split()]
    with subprocess.Popen(arguments, text=True, stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def test_ctrl_c_stops_a_worker_inside_one_endless_run(cluster, ctrl_c):
    state = cluster.workers[0].state

    def interrupt():
        wait_until(lambda: any("run" in task.key for task in state.executing.copy()))
        time.sleep(1)
        ctrl_c()

    options = {"runs": 2, "seed": 1, "start": hs.RandomNodes(30)}
    hs.epidemic_curves(SOURCE, hs.SIS(2, 1), times=[0, 1], **options)  # compiles
    with Client(cluster) as client:
        threading.Thread(target=interrupt, daemon=True).start()
        # The traceback is kept, as a notebook keeps it, and with it every future.
        with pytest.raises(KeyboardInterrupt) as _kept:
            hs.epidemic_curves(SOURCE, hs.SIS(2, 1), times=[0, 1e9], client=client, **options)
        wait_until(lambda: not state.tasks)
        assert client.submit(abs, -1).result(PATIENCE) == 1


def test_a_lost_scheduler_gets_one_line_and_loses_no_finished_block(cluster, tmp_path):
    line = "timing erdos-renyi:nodes=3000,mean_degree=4 --runs 200000 --sizes 3000 --seed 1"
    with command(f"{line} --scheduler {cluster.scheduler_address} --checkpoint {tmp_path}") as job:
        wait_until(lambda: list(tmp_path.rglob("part-*")) or job.poll() is not None)
        cluster.close()
        _, err = job.communicate(timeout=PATIENCE)
    assert (job.returncode, err.count("\n")) == (2, 1), err
    assert "scheduler was lost" in err
    assert "--checkpoint" in err
    assert list(tmp_path.rglob("part-*"))


def test_a_job_says_that_it_waits_for_workers_and_then_runs(cluster):
    cluster.scale(0)
    wait_until(lambda: not cluster.scheduler.workers)
    options = {"runs": 5, "seed": 1}
    with Client(cluster) as client, ThreadPoolExecutor(1) as pool:
        with pytest.warns(hs.HubspreadWarning, match="no workers. Waiting") as caught:  # noqa: PT031
            job = pool.submit(hs.infection_times, SOURCE, hs.SI(), client=client, **options)
            wait_until(lambda: any(said.category is hs.HubspreadWarning for said in caught))
        cluster.scale(1)
        assert job.result(PATIENCE).identical(hs.infection_times(SOURCE, hs.SI(), **options))


def test_losing_every_worker_is_said_each_time(monkeypatch):
    monkeypatch.setattr(executors, "_SECONDS_BETWEEN_LOOKS", 0)
    empty = executors.Cluster(mock.Mock(status="running", nthreads=dict), None)
    for _ in range(2):
        future = Future()
        with pytest.warns(hs.HubspreadWarning, match="no workers"):
            empty.wait(future, partial(future.set_result, 0))


def test_a_worker_with_other_code_is_refused_even_at_the_same_version(cluster, tmp_path):
    other = tmp_path / "hubspread"
    shutil.copytree(Path(hs.__file__).parent, other, ignore=shutil.ignore_patterns("__pycache__"))
    with (other / "base" / "streams.py").open("a") as source:
        source.write("_STEP += np.uint64(2)\n")
    line = f"{cluster.scheduler_address} --host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard"
    arguments = [sys.executable, "-m", "distributed.cli.dask_worker", *line.split()]
    settings = os.environ | {"PYTHONPATH": str(tmp_path)}
    with Client(cluster) as client, subprocess.Popen(arguments, env=settings) as worker:
        try:
            client.wait_for_workers(2, PATIENCE)
            with pytest.raises(hs.InputError, match="another version"):
                hs.infection_times(SOURCE, hs.SI(), runs=5, client=client)
        finally:
            worker.kill()
