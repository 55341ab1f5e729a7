"""A damaged or unwritable cache costs a compilation, and nothing else."""

import collections
import gc
import os
import runpy
import subprocess
import sys
import threading

import numba
import pytest

from hubspread.base import compilations
from hubspread.base.numba_internals import awaits_compilation
from hubspread.base.references import _Reference

KERNEL = "from hubspread.base.compiling import kernel\n@kernel\ndef double(x): return 2 * x\n"


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Defines the kernel anew, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "doubling.py").write_text(KERNEL)
    return lambda: runpy.run_path(str(tmp_path / "doubling.py"), run_name=__name__)["double"]


def hits_for(double, value):
    assert double(value) == 2 * value
    return len(double.stats.cache_hits)


def flipped(content):
    middle = len(content) // 4
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: bytes(len(old)), flipped],
    ids=["emptied", "truncated", "zeroed", "one bit"],
)
def test_a_damaged_file_is_compiled_again_and_mended(tmp_path, fresh, pattern, damage):
    assert hits_for(fresh(), 3) == 0
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [hits_for(fresh(), 3), hits_for(fresh(), 3)] == [0, 1]


def test_code_for_other_types_is_not_run(tmp_path, fresh):
    assert [hits_for(fresh(), 3), hits_for(fresh(), 0.25)] == [0, 0]
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert hits_for(fresh(), 0.25) == 0


def test_a_folder_that_stops_being_writable(tmp_path, fresh):
    double = fresh()
    (tmp_path / "__pycache__").rmdir()
    (tmp_path / "__pycache__").touch()  # permissions would not bind root
    assert hits_for(double, 3) == 0


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file sizes")
def test_a_full_quota(tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    (tmp_path / "full.py").write_text(f"{KERNEL}{limit}print(double(3))")
    assert subprocess.check_output([sys.executable, "-B", tmp_path / "full.py"]).strip() == b"6"
    assert not list(tmp_path.rglob("*.nb*"))


def test_the_user_is_told_once_and_only_if_something_compiles(fresh, monkeypatch):
    told = []
    for value, n_told in (3, 1), (3, 1), (0.25, 2):
        monkeypatch.setattr(compilations, "TOLD", threading.Event())
        with compilations.telling_of_compilation(told.append):
            hits_for(fresh(), value)
        assert len(told) == n_told
    with compilations.telling_of_compilation(told.append):
        hits_for(fresh(), 1j)
    assert len(told) == 2
    assert "only once" in told[0]
    assert gc.isenabled()


def test_whether_a_kernel_awaits_compilation(fresh):
    assert awaits_compilation(fresh())
    hits_for(fresh(), 3)
    assert not awaits_compilation(fresh())


def test_references_to_tuples_of_other_types_have_other_names():
    """Cached kernels from two processes share helpers whose names, and so types, are the same."""
    pair = collections.namedtuple("pair", "first second")
    names = {_Reference(numba.typeof(pair(first, 7.0))).name for first in (1.0, (1.0, 2.0), None)}
    assert len(names) == 3
