"""Set-up shared by all tests."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

from hubspread.base import compilations

compilations.TOLD.set()  # or what a test prints would depend on the cache
os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_networks():
    """The folder of public networks, which belong to their publishers and are not shipped."""
    default = Path(__file__).parents[2] / "shared" / "networks"
    folder = Path(os.environ.get("HUBSPREAD_NETWORKS", default))
    if not folder.is_dir():
        pytest.skip("the public networks are absent; set HUBSPREAD_NETWORKS to their folder")
    return folder


@pytest.fixture(scope="session")
def public_outbreaks(public_networks):
    """The folder of public line lists and counts, which stands beside that of the networks."""
    if not (folder := public_networks.parent / "outbreaks").is_dir():
        pytest.skip("the public outbreaks are absent; put their folder beside the networks'")
    return folder
