"""hubspread reconstruct."""

from typing import Annotated

from cyclopts import Parameter

from .answer import OUTPUT, Saving
from .cases import OUTBREAK, OutbreakFlags
from .disease import DISEASE, DiseaseFlags, plan_in_force
from .running import COMPUTING, Computing, StartTime, start_time_from
from .sources import CASE_READING, NETWORK, READING, CaseReading, Reading
from .terminal import say, tell


def reconstruct(
    network: Annotated[str, NETWORK],
    /,
    *,
    cases: Annotated[str, Parameter(metavar="FILE")],
    plans: Annotated[str | None, Parameter(metavar="FILE")] = None,
    plan: Annotated[str | None, Parameter(metavar="NAME")] = None,
    start_time: StartTime = None,
    outbreak: OutbreakFlags = OUTBREAK,
    disease: DiseaseFlags = DISEASE,
    output: Saving = OUTPUT,
    case_reading: CaseReading = CASE_READING,
    reading: Reading = READING,
    computing: Computing = COMPUTING,
) -> None:
    """Who is infected now, and who infected whom? From a list of cases.

    Parameters
    ----------
    cases
        A line list: each case's label in the network, and the day or date on which it fell ill.
    plans
        A file of plans, of which one was in force until today.
    plan
        The name of that plan, if the file has several.
    """
    from ..answers.under_way import reconstruction_answer
    from ..findings.study import Study
    from ..findings.under_way import find_past, network_for
    from ..verbs.parts.line_list import require_names

    output.folder()
    listed = require_names(case_reading.open(cases))
    parsed, seen = outbreak.parsed(listed, disease, plan_in_force(plans, plan))
    (tell if output.json else say)(f"Read {listed}.")
    source = reading.open(network)
    with computing.connect(output.quiet, start_time=start_time_from(start_time, source)) as job:
        study = Study(source=network_for(seen, source, job.seed), job=job)
        answer = reconstruction_answer(study, find_past(study, parsed, seen))
    output.give(answer)
