"""The package as users install it. These tests download packages: run `make install-test`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install
PROJECT = Path(__file__).parents[1]


def install(folder, requirement):
    uv, python = [sys.executable, "-m", "uv", "--quiet"], folder / "env/bin/python"
    subprocess.check_call([*uv, "venv", "--python", sys.executable, folder / "env"])
    subprocess.check_call([*uv, "pip", "install", "--python", python, requirement], cwd=folder)
    return next(folder.glob("env/lib/*/site-packages/hubspread"))


def assert_reports(folder, **environment):
    command = [folder / "env/bin/hubspread", "report", "--runs", "20"]
    subprocess.check_call(command, cwd=folder, env=os.environ | environment)
    assert "how soon?" in (folder / "report.html").read_text()


def test_the_last_commit_installs_with_its_data_files(tmp_path):
    assert (install(tmp_path, f"git+{PROJECT.as_uri()}") / "py.typed").exists()
    command = "theory", "poisson:mean=8", "--disease", "example:flu", "--r0", "2"
    assert b"reproduction number" in subprocess.check_output(
        [tmp_path / "env/bin/hubspread", *command], cwd=tmp_path
    )


def test_a_wheel_reports_where_no_cache_can_be_written(tmp_path):
    subprocess.check_call([sys.executable, "-m", "build", "--wheel", "-o", tmp_path, PROJECT])
    package = install(tmp_path, next(tmp_path.glob("*.whl")))
    # Permissions do not bind root, so a file stands wherever a cache folder would go.
    for marker in package.rglob("__init__.py"):
        marker.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    assert_reports(tmp_path, HOME=str(tmp_path / "home"), XDG_CACHE_HOME=str(tmp_path / "home"))
    assert not list(tmp_path.rglob("*.nbi"))
