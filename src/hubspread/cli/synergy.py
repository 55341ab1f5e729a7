"""hubspread synergy."""

from typing import Annotated

from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .measures import VACCINATING, Major, Vaccinating
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading
from .study import studying
from .values import Count, List, given, numbers, refuse_unused


def synergy(
    network: Annotated[str, NETWORK],
    /,
    *,
    boosted: List = None,
    exposures: Count = None,
    major: Major = None,
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Does reinforcement make it explosive?

    Parameters
    ----------
    boosted
        The chance that a later exposure infects; by default 0.1,0.4,0.8.
    exposures
        The first exposure that is boosted; by default the 2nd.
    """
    from ..answers.synergy import synergy_answer
    from ..findings.reinforcement import find_reinforcement, on_bare_links

    refuse_unused("synergy counts exposures, whatever their weight", weight=reading.weight)
    refuse_unused("synergy has no time", timed=reading.timed)
    boosts = numbers("--boosted", "0.1,0.4,0.8" if boosted is None else boosted)
    refuse_unused("synergy has no time", latent_period=disease.latent_period)
    if disease.rate is None:
        reason = "synergy has no time, and needs it only to convert a --rate"
        refuse_unused(reason, infectious_period=disease.infectious_period)
    if disease.transmissibility is not None:
        refuse_unused("--transmissibility is all that synergy needs", disease=disease.file)
    parsed = disease.parsed()
    with studying(network, reading, running, output, major=major) as study:
        if has_layers := bool(getattr(study.source, "layers", ())):
            reason = "synergy takes the links of one network from a population"
            refuse_unused(reason, networks=study.job.networks > 1)
            refuse_unused("synergy has no time", start_time=running.start_time)
            study = on_bare_links(study)
        grid = parsed.chances(study.degrees) if parsed.given else None
        measures = vaccinating.measures(study.source)
        found = find_reinforcement(study, grid, boosts, measures, **given(exposures=exposures))
        answer = synergy_answer(study, measures, found)
    if has_layers:
        answer.notes.append("Every link counts the same here, whatever its layers, weight or days.")
    output.give(answer)
