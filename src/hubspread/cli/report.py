"""hubspread report."""

import os
import shlex
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

import hubspread as hs

from ..base.spelling import flag
from .answer import PRINTING, Printing
from .cases import OUTBREAK, OutbreakFlags
from .disease import DISEASE, DiseaseFlags, Plans, plan_in_force
from .measures import Major, Risk
from .running import COMPUTING, Computing, StartTime, start_time_from
from .sources import CASE_READING, READING, CaseReading, Reading, is_spec
from .values import Count, Number, given, refuse_unused

_DEFAULT_NETWORK = "power-law:exponent=2.7,k_min=2,nodes=1e4,sequence=deterministic"
_DEFAULT_PAGE = Path("report.html")
_NETWORK = Parameter(help=f"A file or a random network; by default {_DEFAULT_NETWORK}.", metavar="")


def report(
    network: Annotated[str, _NETWORK] = _DEFAULT_NETWORK,
    /,
    *,
    output: Annotated[Path, Parameter(name=("--output", "-o"), metavar="FILE")] = _DEFAULT_PAGE,
    save: Annotated[Path | None, Parameter(metavar="DIR")] = None,
    cases: Annotated[str | None, Parameter(metavar="FILE")] = None,
    plans: Plans = None,
    plan: Annotated[str | None, Parameter(metavar="NAME")] = None,
    by: Annotated[str | None, Parameter(metavar="ATTRIBUTE")] = None,
    risk: Risk = None,
    major: Major = None,
    until: Number = None,
    start_time: StartTime = None,
    exposures: Count = None,
    runs: Count = None,
    disease: DiseaseFlags = DISEASE,
    outbreak: OutbreakFlags = OUTBREAK,
    case_reading: CaseReading = CASE_READING,
    printing: Printing = PRINTING,
    reading: Reading = READING,
    computing: Computing = COMPUTING,
) -> None:
    """From a network and a disease to a decision, in one HTML page.

    Parameters
    ----------
    output
        The page to write; by default report.html.
    save
        Also keep the results (netCDF), tables (CSV) and figures (CSV and SVG) in this folder.
    cases
        A line list, or counts, of an outbreak under way. The report then goes on from today.
    plan
        With --cases, which of the --plans was in force until today; by default none.
    by
        The attribute that divides people into groups; by default the one with the most values.
    until
        For how many days to follow a disease that need not end; by default 365.
    exposures
        In the question on reinforcement, the first exposure that is boosted; by default 2.
    runs
        Runs at each point; by default fewer on a larger network.
    """
    from ..findings.under_way import network_for, new_survey
    from ..report.writing import check_places, make_report

    seen, so_far = None, _changed(outbreak, OUTBREAK) | _changed(case_reading, CASE_READING)
    if cases is None:
        refuse_unused("there are no --cases", plan=plan, **so_far)
        parsed = disease.parsed()
    else:
        in_force = [] if plan is None else plan_in_force(plans, plan)
        parsed, seen = outbreak.parsed(case_reading.open(cases), disease, in_force)
    named = None if plans is None else hs.read_plans(plans)
    _, folder = check_places(output, save)
    announce = printing.announce if computing.progress is not False else str
    asked = given(by=by, risk=risk, major=major, until=until, exposures=exposures)
    name = "a random network" if is_spec(network) else Path(network).name
    source = reading.open(network)
    begin = start_time_from(start_time, source)
    with computing.connect(printing.quiet, runs, start_time=begin) as job:
        source = network_for(seen, source, job.seed)
        survey = new_survey(seen, source=source, job=job, disease=parsed, plans=named, **asked)
        options = vars(reading) | vars(disease) | {"cases": cases, **so_far, "plan": plan} | asked
        options |= {"plans": plans, "start_time": start_time, "runs": runs, "seed": job.seed}
        summary = make_report(survey, output, folder, name, _command(network, options), announce)
    kept = "" if save is None else f", and the results in {str(save)!r}"
    summary.sentences.append(f"Wrote {str(output)!r}{kept}.")
    printing.show(summary)


def _changed(flags: Any, defaults: Any) -> dict[str, Any]:
    changed = {name: x for name, x in vars(flags).items() if x != getattr(defaults, name)}
    return dict((f"no_{name}", True) if x is False else (name, x) for name, x in changed.items())


def _command(network: str, options: dict[str, Any]) -> str:
    """The command line, with every option that changes the page. Files go without their folders."""
    network = _without_folder(network)
    words = ["hubspread", "report", f"./{network}" if network.startswith("-") else network]
    for name, value in given(**options).items():
        option = flag("disease" if name == "file" else name)
        if value is True:
            words.append(option)
        else:
            value = _without_folder(value) if isinstance(value, str) else value
            words += [f"{option}={value}"] if str(value).startswith("-") else [option, str(value)]
    return shlex.join(words)


def _without_folder(text: str) -> str:
    return Path(text).name if os.path.exists(text) else text  # noqa: PTH110  (any text will do)
