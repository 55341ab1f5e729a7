"""hubspread secondary."""

from typing import Annotated

import hubspread as hs

from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags, Plans
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading
from .study import studying
from .values import List, numbers


def secondary(
    network: Annotated[str, NETWORK],
    /,
    *,
    plans: Plans = None,
    times: List = None,
    disease: DiseaseFlags = DISEASE,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """How many others does a case infect, and how far does each plan push that down?

    Parameters
    ----------
    times
        Give R for the cases infected up to each of these times since the one before, and leave
        out later cases. A disease that may never end needs this.
    """
    from ..answers.answer import Answer
    from ..answers.disease import for_each
    from ..answers.secondary import secondary_answer
    from ..findings.disease import Disease
    from ..findings.secondary import find_secondary
    from ..findings.study import Study

    named = {"No measures": []} if plans is None else hs.read_plans(plans)
    clock, parsed = None if times is None else numbers("--times", times), disease.parsed()

    def ask(study: Study, one: Disease) -> Answer:
        model = one.model(study.contacts)
        return secondary_answer(study, model, named, find_secondary(study, model, named, clock))

    with studying(network, reading, running, output, decides=True) as study:
        answer = for_each(study, parsed, ask)
    output.give(answer)
