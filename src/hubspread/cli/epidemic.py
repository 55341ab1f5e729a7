"""hubspread epidemic."""

from typing import Annotated

from cyclopts import Parameter

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .measures import RESPONDING, VACCINATING, Major, Responding, Risk, Vaccinating
from .running import RUNNING, Running
from .sources import NETWORK, READING, By, Reading
from .study import Top, how_many, studying
from .values import List, Number, numbers, refuse_unused

_TIME_STEPS = 200


def epidemic(
    network: Annotated[str, NETWORK],
    /,
    *,
    model: Annotated[str | None, Parameter(metavar="NAME")] = None,
    until: Number = None,
    times: List = None,
    risk: Risk = None,
    major: Major = None,
    top: Top = None,
    by: By = None,
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    responding: Responding = RESPONDING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Run an epidemic in continuous time, and find what delay costs a quarantine.

    Parameters
    ----------
    model
        sir, seir or sis; by default sir, or seir if there is a latent period.
    until
        Stop the curves at this time; by default when the last run ends. A disease that may never
        end, such as SIS, needs it.
    times
        Give the curves at these times, and stop at the last.
    """
    from ..answers.answer import Answer
    from ..answers.disease import for_each
    from ..answers.epidemic import course_answer
    from ..findings.disease import Disease
    from ..findings.epidemic import find_course
    from ..findings.study import Study
    from ..models.features import Feature

    parsed = disease.parsed()
    is_sis, clock = _kind(model, disease) == "sis", _clock(until, times)
    endless = "SIS" if is_sis else None
    if parsed.own is not None and parsed.own._has(Feature.ENDLESS):
        endless = "This disease"
    quarantine, ring, window = responding.quarantine(), responding.ring(), responding.window()
    if endless:
        refuse_unused("the outbreak has no final size", risk=risk, major=major, top=top)
        if clock is None:
            raise InputError(
                f"{endless} may never end; give the time to stop at, such as --until 100."
            )
        if quarantine is not None and any(quarantine._axes()):
            raise InputError(
                f"{endless} has no final size to map; give one --detection and one --delay."
            )
    elif quarantine is None:
        refuse_unused("there is no quarantine without --detection", risk=risk)

    def ask(study: Study, one: Disease) -> Answer:
        own = one.model(study.contacts, reinfects=is_sis)
        course = find_course(
            study,
            own,
            quarantine=quarantine,
            ring=ring,
            others=[*vaccinating.measures(study.source), *window],
            chooses_delays=responding.delay is None,
            times=clock,
            top=how_many(study, top),
            by=by,
        )
        answer = course_answer(study, own, course)
        if endless and one.r0 is not None:
            answer.notes.append("The rate gives this R0 without reinfection, which adds cases.")
        return answer

    with studying(network, reading, running, output, risk=risk, major=major) as study:
        answer = for_each(study, parsed, ask)
    output.give(answer)


def _kind(model: str | None, disease: DiseaseFlags) -> str:
    from ..base.checks import choice

    if disease.file is not None:
        refuse_unused("the file of the disease says what the model is", model=model)
    implied = "sir" if disease.latent_period is None else "seir"
    kind = choice("--model", (model or implied).lower(), ("sir", "seir", "sis"))
    if kind != "seir":
        refuse_unused(f"{kind.upper()} has no latent period", latent_period=disease.latent_period)
    elif implied != "seir":
        raise InputError("SEIR needs a latent period; give one, such as --latent-period 3.")
    return kind


def _clock(until: float | None, times: str | None) -> list[float] | None:
    from ..base.checks import positive

    if times is not None:
        refuse_unused("the curves stop at the last of --times", until=until)
        return sorted(numbers("--times", times))
    if until is None:
        return None
    return [positive("--until", until) * step / _TIME_STEPS for step in range(_TIME_STEPS + 1)]
