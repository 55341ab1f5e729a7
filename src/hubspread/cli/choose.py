"""hubspread choose."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags, Fit, FromToday, going_on, plan_in_force
from .measures import VACCINATING, Vaccinating
from .nodes import labels_in
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading
from .study import studying
from .values import Count, Number, given, refuse_unused


def choose(
    network: Annotated[str, NETWORK],
    /,
    *,
    n: Annotated[Count, Parameter(alias="-n")] = None,
    aim: Annotated[str, Parameter(metavar="NAME")] = "vaccinate",
    among: Annotated[str | None, Parameter(metavar="CONDITION")] = None,
    among_file: Annotated[Path | None, Parameter(metavar="FILE")] = None,
    efficacy: Number = None,
    until: Number = None,
    plans: Annotated[str | None, Parameter(metavar="FILE")] = None,
    plan: Annotated[str | None, Parameter(metavar="NAME")] = None,
    boosted: Number = None,
    exposures: Count = None,
    cascade: Annotated[str | None, Parameter(metavar="NAME")] = None,
    fit: Fit = None,
    from_today: FromToday = False,
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Whom is it best to vaccinate, or to start from?

    Parameters
    ----------
    n
        How many nodes to choose.
    aim
        "vaccinate" for the fewest infections (the default), or "seed" for the most.
    among
        Choose only nodes whose attributes meet this condition, such as "age >= 60".
    among_file
        Choose only from the nodes in this file, one label a line.
    efficacy
        Of the vaccine; by default 1.
    until
        Count the infections up to this day.
    plans
        A file of plans, of which one is in force anyway.
    plan
        The name of that plan, if the file has several.
    boosted
        Synergy: the chance that a later exposure infects. Give --transmissibility for the first.
    exposures
        Synergy: the first exposure that is boosted; by default the 2nd.
    cascade
        An independent cascade, in which a link's chance is its "weight", or one over its target's
        "degree".
    """
    from ..answers.answer import Answer
    from ..answers.choices import choice_answer
    from ..answers.disease import for_each
    from ..engines.prepared import layer_names
    from ..findings.choices import find_choice
    from ..findings.disease import Disease
    from ..findings.reinforcement import on_bare_links
    from ..findings.study import Study
    from ..models.grid import axes_of

    if n is None:
        raise InputError("Say how many nodes to choose, as in --n 10.")
    if among is not None:
        refuse_unused("--among says who may be chosen", among_file=among_file)
    if boosted is None:
        refuse_unused("nothing is boosted without --boosted", exposures=exposures)
    elif not disease.parsed().is_discrete:
        raise InputError("--boosted needs --transmissibility, and no other flag of the disease.")
    whole = disease.fitted(fit, cascade=cascade)
    if cascade is not None:
        disease.refuse_all("--cascade gives each link's chance")
        whole = hs.IndependentCascade(cascade)
    parsed, planned = disease.parsed(), plan_in_force(plans, plan)
    for name in axes_of(*planned):
        raise InputError(f"In the plan in force, {name} is a list; give one value.")

    def model_of(study: Study, one: Disease) -> Any:
        if boosted is not None:
            return hs.Synergy(one.transmissibility, boosted, **given(exposures=exposures))
        is_discrete = one.is_discrete and not study.has_calendar
        return hs.DiscreteSIR(one.transmissibility) if is_discrete else one.model(study.contacts)

    def ask(study: Study, model: Any) -> Answer:
        allowed = labels_in("--among-file", among_file, study.source) if among_file else among
        options = given(n=n, aim=aim, among=allowed, efficacy=efficacy, until=until)
        measures = [*planned, *vaccinating.measures(study.source)]
        found = find_choice(study, "choose_nodes", model, measures, **options)
        return choice_answer(study, model, measures, found)

    with studying(network, reading, running, output, decides=True) as study:
        study = going_on(study, fit, from_today)
        if is_bare := boosted is not None and bool(layer_names(study.source)):
            refuse_unused("synergy has no time", start_time=running.start_time, timed=reading.timed)
            study = on_bare_links(study)
        if whole is None:
            answer = for_each(study, parsed, lambda own, one: ask(own, model_of(own, one)))
        else:
            answer = ask(study, whole)
    answer.notes += [
        "Synergy counts exposures, so the layers' weights and days are left out."
    ] * is_bare
    output.give(answer)
