"""A first report compiles on two cores."""

import subprocess
import sys

import pytest

import hubspread as hs
from hubspread.findings.disease import Disease
from hubspread.findings.study import Job
from hubspread.findings.survey import Survey
from hubspread.report import rehearsal

REHEARSED_BUT_NOT_USED = """
import sys
from numba.core.dispatcher import Dispatcher
import hubspread as hs
from hubspread.report import rehearsal

def loaded():
    return {
        f"{value.__name__}{signature}"
        for name, module in list(sys.modules.items()) if name.startswith("hubspread.kernels")
        for value in vars(module).values() if isinstance(value, Dispatcher)
        for signature in value.signatures
    }

source, is_timed = hs.ErdosRenyi(60, 6).sample(seed=1), "timed" in sys.argv
if is_timed:
    source = hs.Contacts.from_edges(source.edges(), [0] * 180, [1] * 180, repeat=2)
hs.write_report(source, sys.argv[1], model=hs.SIR(0.3, 4), seed=1, runs=20, workers=1)
used = loaded()
rehearsal.rehearse(is_timed)
print(len(used) > 5, sorted(loaded() - used))
"""


@pytest.mark.parametrize("kind", ["fixed", "timed"])
def test_the_rehearsal_compiles_only_what_the_report_uses(kind, tmp_path):
    command = [sys.executable, "-c", REHEARSED_BUT_NOT_USED, tmp_path / "report.html", kind]
    assert subprocess.check_output(command, text=True).strip() == "True []"


def survey(disease=None, **options):
    network, job = hs.Network.from_edges([(0, 1), (1, 2)]), Job(1, **options)
    return Survey(source=network, job=job, disease=disease or Disease())


@pytest.fixture
def partners(monkeypatch):
    """The processes started, as if nothing were compiled on a machine with two cores."""
    started, start = [], rehearsal._start_partner
    monkeypatch.setattr(rehearsal, "awaits_compilation", lambda _: True)
    monkeypatch.setattr(rehearsal, "all_cores", lambda: 2)
    monkeypatch.setattr(
        rehearsal, "_start_partner", lambda x: started.append(start(x)) or started[-1]
    )
    return started


def test_the_partner_finishes_its_work(partners):
    with rehearsal.compiling_meanwhile(survey()) as wait:
        wait()
    assert [partner.returncode for partner in partners] == [0]


def test_an_interruption_stops_the_partner(partners):
    with pytest.raises(KeyboardInterrupt), rehearsal.compiling_meanwhile(survey()):
        raise KeyboardInterrupt
    assert partners[0].returncode not in (None, 0)


@pytest.mark.parametrize(
    "job", [{"workers": 1}, {"client": "a cluster"}, {"disease": Disease(transmissibility=0.5)}]
)
def test_no_partner_starts_where_it_would_not_help(partners, job):
    with rehearsal.compiling_meanwhile(survey(**job)) as wait:
        wait()
    assert not partners
