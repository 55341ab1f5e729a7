"""hubspread contain."""

from typing import Annotated

from cyclopts import Parameter

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .measures import VACCINATING, Major, Risk, Vaccinating
from .running import RUNNING, Running
from .sources import NETWORK, READING, By, Reading
from .study import studying
from .values import List, numbers, one_or_many, refuse_unused

_KINDS = "Quarantine", "RandomVaccination", "AcquaintanceVaccination", "TargetedVaccination"


def contain(
    network: Annotated[str, NETWORK],
    /,
    *,
    risk: Risk = None,
    measures: List = None,
    efforts: List = None,
    detection: List = None,
    by: By = None,
    major: Major = None,
    major_by: Annotated[str, Parameter(metavar="NAME")] = "infected",
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """What is the least quarantine or vaccination that stops it?

    Parameters
    ----------
    measures
        Those to find the least effort for, from quarantine, random, acquaintance and targeted
        (all by default), or none.
    efforts
        Also compare the measures at these detections or coverages, such as 0:0.5:6.
    detection
        Your plan's quarantine: the chance that a case is detected.
    major_by
        What --major counts: "infected" (the default), or "removed", which leaves out the cases
        who were isolated.
    """
    from ..answers.answer import Answer
    from ..answers.containment import containment_answer
    from ..answers.disease import for_each
    from ..base.checks import choice
    from ..findings.containment import find_containment
    from ..findings.disease import Disease
    from ..findings.study import Study

    parsed, kinds = disease.parsed(), _kinds(measures)
    counting = choice("--major-by", major_by, ("infected", "removed"))
    levels = None if efforts is None else numbers("--efforts", efforts)
    if not kinds:
        refuse_unused("--measures is none", efforts=efforts)

    def ask(study: Study, one: Disease) -> Answer:
        plan = [] if detection is None else [hs.Quarantine(one_or_many("--detection", detection))]
        plan += vaccinating.measures(study.source)
        chances = sorted(one.chances(study.source)) if one.is_discrete else None
        model = hs.DiscreteSIR(chances) if chances else one.model(study.contacts)
        found = find_containment(study, model, one.is_assumed, kinds, plan, levels, by)
        return containment_answer(study, model, found, shows_efforts=bool(levels))

    limits = {"risk": risk, "major": major, "major_by": counting}
    with studying(network, reading, running, output, decides=True, **limits) as study:
        if kinds and study.is_lazy:
            raise InputError("pairing=lazy takes no measure; leave it out, or add --measures none.")
        # A list of transmissibilities makes one answer, with curves.
        answer = ask(study, parsed) if parsed.is_discrete else for_each(study, parsed, ask)
    output.give(answer)


def _kinds(text: str | None) -> list[type]:
    """The classes that a list such as 'quarantine,random' or 'RandomVaccination' names."""

    def short(name: str) -> str:
        return name.lower().replace("vaccination", "").strip(" -_")

    known = {short(kind): getattr(hs, kind) for kind in _KINDS}
    names = list(known if text is None else dict.fromkeys(map(short, text.split(","))))
    if names == ["none"]:
        return []
    if not set(names) <= set(known):
        raise InputError(f"--measures is {text!r}; list some of {','.join(known)}, or give none.")
    return [known[name] for name in names]
