"""hubspread contagion."""

from typing import Annotated, Any

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .measures import VACCINATING, Vaccinating
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading
from .study import studying
from .values import List, given, is_distribution, number, one_or_many, period, refuse_unused


def contagion(
    network: Annotated[str, NETWORK],
    /,
    *,
    chances: List = None,
    share: List = None,
    count: List = None,
    index_fraction: List = None,
    vaccinating: Vaccinating = VACCINATING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """How far does it get, if it takes several exposures?

    Parameters
    ----------
    chances
        That the first, second, ... exposure infects. The last holds for all later ones.
    share
        A node adopts once this share of its neighbours has: numbers, a distribution such as
        gamma:mean=0.2,sd=0.1, or the name of an attribute.
    count
        A node adopts once this many of its neighbours have, in the same forms.
    index_fraction
        The share of random nodes that begin it; by default one node does.
    """
    from ..answers.critical import contagion_answer
    from ..engines.prepared import layer_names
    from ..findings.critical import find_contagion
    from ..findings.reinforcement import on_bare_links

    refuse_unused("a contagion has no time", timed=reading.timed)
    model, start = _model(given(chances=chances, share=share, count=count)), None
    if index_fraction is not None:
        reason = "--index-fraction chooses the index cases"
        refuse_unused(reason, start=running.start, start_file=running.start_file)
        start = hs.RandomNodes(fraction=one_or_many("--index-fraction", index_fraction))
    with studying(network, reading, running, output) as study:
        if is_bare := share is None and bool(layer_names(study.source)):
            reason = "exposures are counted on the links of one network from a population"
            refuse_unused(reason, networks=study.job.networks > 1)
            refuse_unused("a contagion has no time", start_time=running.start_time)
            study = on_bare_links(study)
        measures = vaccinating.measures(study.source)
        found = find_contagion(study, model, measures, start or study.job.start)
        answer = contagion_answer(study, model, measures, found)
    if is_bare:
        answer.notes.append("Every link counts the same here, whatever its layers, weight or days.")
    output.give(answer)


def _model(rules: dict[str, str]) -> Any:
    if len(rules) != 1:
        raise InputError("Give one rule: --chances 0.05,0.2,0.6, --share 0.2 or --count 2.")
    ((name, text),) = rules.items()
    if name == "chances":
        return hs.DoseResponse([number("--chances", part) for part in text.split(",")])
    threshold: Any
    if is_distribution(text):
        threshold = period(f"--{name}", text) if ":" in text else hs.PerNode(text)
    else:
        threshold = one_or_many(f"--{name}", text)
    return hs.ThresholdModel(**{name: threshold})
