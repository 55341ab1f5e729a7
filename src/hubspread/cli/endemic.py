"""hubspread endemic."""

from typing import Annotated

from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .measures import RESPONDING, VACCINATING, Responding, Vaccinating
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading
from .study import all_measures, studying
from .values import Number, refuse_unused


def endemic(
    network: Annotated[str, NETWORK],
    /,
    *,
    observe: Number = None,
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    responding: Responding = RESPONDING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Does it stay, and how many are then ill?

    Parameters
    ----------
    observe
        Observe each run for this long; by default for as long as it needs.
    """
    from ..answers.critical import endemic_answer
    from ..base.checks import positive
    from ..findings.critical import find_endemic_states

    refuse_unused(
        "SIS has none; write such a disease in a file", latent_period=disease.latent_period
    )
    parsed, observe = disease.parsed(), None if observe is None else positive("--observe", observe)
    chooses_rates = not parsed.strengths and parsed.own is None
    with studying(network, reading, running, output) as study:
        model = parsed.at(1, True) if chooses_rates else parsed.model(study.contacts, True)
        measures = all_measures(study, vaccinating, responding)
        found = find_endemic_states(study, model, measures, observe, chooses_rates)
        answer = endemic_answer(study, model, measures, found)
    output.give(answer)
