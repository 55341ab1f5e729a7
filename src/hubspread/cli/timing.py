"""hubspread timing."""

from dataclasses import replace
from typing import Annotated

from cyclopts import Parameter

import hubspread as hs

from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading
from .study import Top, how_many, studying
from .values import List, Number, given, numbers, refuse_unused, sizes_among

TIMING_METHODS = "branching", "lee", "lee-refined"


def timing(
    network: Annotated[str, NETWORK],
    /,
    *,
    sizes: List = None,
    times: List = None,
    hub_fraction: Number = None,
    method: Annotated[str | None, Parameter(metavar="NAME")] = None,
    top: Top = None,
    disease: DiseaseFlags = DISEASE,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """How soon does it spread, and who is hit first?

    Parameters
    ----------
    sizes
        Numbers or shares of nodes to give the time for; by default 1%,10%,50%.
    times
        Also give the number infected by these times.
    hub_fraction
        A hub's degree exceeds this fraction of the largest; by default 0.3.
    method
        The theory beside the simulation: branching (the default), lee or lee-refined.
    """
    from ..answers.answer import Answer
    from ..answers.disease import for_each
    from ..answers.timing import timing_answer
    from ..base.checks import choice
    from ..findings.disease import Disease
    from ..findings.study import Study
    from ..findings.timing import find_timing

    parsed = (replace(disease, rate="1") if disease == DISEASE else disease).parsed()
    is_si = parsed.given == ["rate"]
    if not is_si:
        refuse_unused("the theory is for SI, in which nobody recovers", method=method)
    asked = given(
        times=None if times is None else sorted(numbers("--times", times)),
        method=method and choice("--method", method, TIMING_METHODS),
        hub_fraction=hub_fraction,
    )

    def ask(study: Study, one: Disease) -> Answer:
        counts = None if sizes is None else sizes_among(sizes, study.n_nodes)
        model = hs.SI(one.rate) if is_si else one.model(study.contacts)
        found = find_timing(study, model, sizes=counts, top=how_many(study, top), **asked)
        return timing_answer(study, model, found, shows_sizes=times is not None)

    with studying(network, reading, running, output) as study:
        if study.job.start is not None:
            refuse_unused("the theory starts from one random node", method=method)
        answer = for_each(study, parsed, ask)
    output.give(answer)
