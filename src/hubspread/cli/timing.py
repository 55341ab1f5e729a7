"""hubspread timing."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from cyclopts import Parameter

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .measures import RESPONDING, VACCINATING, Responding, Vaccinating
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading
from .study import Top, all_measures, how_many, studying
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
    model: Literal["sis"] | None = None,
    boosted: Number = None,
    top: Top = None,
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    responding: Responding = RESPONDING,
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
    model
        sis lets those who recover be infected again.
    boosted
        Synergy: with this chance a second or later exposure infects. Time is then the generation.
    """
    from ..answers.answer import Answer
    from ..answers.disease import for_each
    from ..answers.timing import timing_answer
    from ..base.checks import choice
    from ..findings.disease import Disease
    from ..findings.study import Study
    from ..findings.timing import find_timing
    from ..models.features import Feature

    parsed = (replace(disease, rate="1") if disease == DISEASE else disease).parsed()
    is_si = parsed.given == ["rate"] and model is None
    if boosted is not None and (model or not parsed.is_discrete):
        raise InputError("--boosted needs --transmissibility, and no other option of the disease.")
    if model is not None:
        refuse_unused(
            "SIS is the whole model", latent_period=disease.latent_period, disease=disease.file
        )
    if not is_si:
        refuse_unused("the theory is for SI, in which nobody recovers", method=method)
    asked = given(
        times=None if times is None else sorted(numbers("--times", times)),
        method=method and choice("--method", method, TIMING_METHODS),
        hub_fraction=hub_fraction,
    )

    def model_of(study: Study, one: Disease) -> Any:
        if boosted is not None:
            return hs.Synergy(one.transmissibility, boosted)
        return hs.SI(one.rate) if is_si else one.model(study.contacts, reinfects=model == "sis")

    def ask(study: Study, one: Disease) -> Answer:
        counts = None if sizes is None else sizes_among(sizes, study.n_nodes)
        own, measures = model_of(study, one), all_measures(study, vaccinating, responding)
        if any(axis for measure in measures for axis in measure._axes()):
            raise InputError(
                "timing compares one plan with none; give one --detection and --delay."
            )
        if measures:
            refuse_unused("the theory knows no measures", method=method)
        if is_endless := own._has(Feature.ENDLESS):
            refuse_unused("a disease that stays hits everyone in the end", top=top)
        n_listed = 0 if is_endless else how_many(study, top)
        found = find_timing(study, own, measures, sizes=counts, top=n_listed, **asked)
        return timing_answer(study, own, found, shows_sizes=times is not None)

    with studying(network, reading, running, output) as study:
        if study.job.start is not None:
            refuse_unused("the theory starts from one random node", method=method)
        answer = for_each(study, parsed, ask)
    output.give(answer)
