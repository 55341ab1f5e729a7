"""Seeds, checkpoints, clusters, and the program as a process."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

JOB = "timing erdos-renyi:nodes=300,mean_degree=4 --runs 300"


def test_the_printed_seed_repeats_the_answer_on_any_number_of_workers(cli):
    first = cli.json(f"{JOB} --workers 1")
    assert cli.json(f"{JOB} --workers 3 --seed {first['seed']}") == first
    assert cli.json(JOB)["time_to_reach"] != first["time_to_reach"]


def test_a_checkpoint_keeps_its_seed_and_refuses_another_job(cli):
    first = cli.json(f"{JOB} --checkpoint kept")
    parts = sorted(Path("kept").rglob("part-*"))
    assert parts
    assert cli.json(f"{JOB} --checkpoint kept") == first
    assert sorted(Path("kept").rglob("part-*")) == parts  # nothing was run again
    more = JOB.replace("--runs 300", "--runs 600")
    assert cli.json(f"{more} --checkpoint kept") == cli.json(f"{more} --seed {first['seed']}")
    assert "another job" in cli(f"{JOB} --checkpoint kept --rate 2", status=2).err
    assert "begun with" in cli(f"{JOB} --checkpoint kept --seed 1", status=2).err


@pytest.mark.parametrize(
    "command",
    [
        "contain --transmissibility 0.5 --measures quarantine,random --detection 0.2",
        "synergy",
        "epidemic --r0 3 --detection 0.8,1",
    ],
)
def test_more_runs_resume_a_checkpoint(cli, command):
    line = f"{command} erdos-renyi:nodes=60,mean_degree=5 --seed 1"
    cli(f"{line} --checkpoint kept --runs 2")
    assert cli.json(f"{line} --checkpoint kept --runs 60") == cli.json(f"{line} --runs 60")
    if command.startswith("epidemic"):
        assert Path("kept/delay_map.2").is_dir()  # more runs chose other delays to map


def test_a_scheduler_gives_the_local_answer(cli):
    distributed = pytest.importorskip("distributed")
    settings = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.LocalCluster(n_workers=1, dashboard_address=None, **settings) as cluster:
        remote = cli.json(f"{JOB} --seed 1 --scheduler {cluster.scheduler_address}")
        assert cluster.workers[0].state.executed_count > 0
    assert remote == cli.json(f"{JOB} --seed 1")


def python(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *arguments], text=True, **(pipes | options))


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from hubspread.cli.app import run, _COMMANDS\n"
        "for words in [[], *([name] for name in _COMMANDS)]: assert run([*words, '--help']) == 0\n"
        "print('loaded:', *sorted({'numpy', 'numba', 'pandas', 'matplotlib'} & set(sys.modules)))"
    )
    out, err = python("-c", script).communicate(timeout=120)
    assert out.splitlines()[-1:] == ["loaded:"], err


def test_the_process_exits_with_status_2_and_no_traceback():
    process = python("-m", "hubspread", "timing", "x", "--runs", "many")
    out, err = process.communicate(timeout=120)
    assert (process.returncode, out, err.count("\n")) == (2, "", 1)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_under_stdout_gets_one_line():
    with Path("/dev/full").open("w") as full:
        process = python("-m", "hubspread", "theory", "poisson:mean=4", stdout=full)
        _, err = process.communicate(timeout=120)
    assert (process.returncode, err.count("\n")) == (2, 1)
    assert "disk is full" in err


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "work",
    ["time.sleep(600)", "hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"],
    ids=["in Python", "in one long compiled call"],
)
def test_ctrl_c_ends_the_process(work, tmp_path):
    script = (
        "import hashlib, signal, time\n"
        "from hubspread.base.files import replacing\n"
        "from hubspread.cli import app, main\n"
        "def run(_):\n"
        "    with replacing('result.txt') as draft:\n"
        "        draft.touch()\n"
        "        print('working', flush=True)\n"
        f"        {work}\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "app.run = run\n"
        "main()"
    )
    with python("-c", script, cwd=tmp_path) as process:
        try:
            assert process.stdout.readline() == "working\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.2)  # lets it enter the call
            process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, err.strip()) == (130, "Interrupted.")
    assert not list(tmp_path.iterdir())


def test_info_on_a_plain_file_loads_no_library_for_tables_or_figures(tmp_path):
    (tmp_path / "net.csv").write_text("source,target\na,b\nb,c\n")
    script = (
        "import sys; from hubspread.cli.app import run\n"
        "assert run(['info', 'net.csv']) == 0\n"
        "print('loaded:', *sorted({'pandas', 'xarray', 'matplotlib'} & set(sys.modules)))"
    )
    out, err = python("-c", script, cwd=tmp_path).communicate(timeout=120)
    assert out.splitlines()[-1:] == ["loaded:"], err
