import os
import subprocess
import sys
from pathlib import Path

import pytest

import hubspread as hs
from hubspread.base.files import check_writable
from hubspread.base.limits import memory_limit


@pytest.mark.parametrize(
    ("membership", "file"),
    [
        ("0::/slurm/job_7/step_0", "/sys/fs/cgroup/slurm/job_7/memory.max"),
        ("4:memory:/slurm/job_7", "/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes"),
        ("0::/", "/sys/fs/cgroup/memory.max"),
    ],
)
def test_the_limit_of_any_cgroup_above_the_process_is_seen(membership, file, monkeypatch):
    files = {Path("/proc/self/cgroup"): membership, Path(file): str(2**28)}
    monkeypatch.setattr(Path, "read_text", lambda path: files.get(path, "max"))
    assert memory_limit() == 2**28


@pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v holds only on Linux")
def test_ulimit_is_seen():
    code = "from hubspread.base.limits import memory_limit; print(memory_limit())"
    shell = ["bash", "-c", 'ulimit -v 1048576; "$0" -c "$1"', sys.executable, code]
    assert 2**29 < int(subprocess.check_output(shell)) < 2**30  # less what is in use


def test_a_folder_that_denies_access_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def deny(*arguments):
        tries.append(arguments)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", deny)
        with pytest.raises(hs.InputError, match="Access is denied"):
            check_writable(tmp_path / "report.html")
    assert len(tries) == 1
