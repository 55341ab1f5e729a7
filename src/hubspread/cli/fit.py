"""hubspread fit."""

from typing import Annotated, Literal

from cyclopts import Parameter

from .answer import OUTPUT, Saving
from .cases import Day, Unknowns, day_from, priors_from, with_placeholders
from .disease import DISEASE, DiseaseFlags, plan_in_force
from .running import RUNNING, Running
from .sources import CASE_READING, NETWORK, READING, CaseReading, Reading
from .study import studying
from .terminal import say, tell
from .values import Count, Number, given


def fit(
    network: Annotated[str, NETWORK],
    /,
    *,
    cases: Annotated[str, Parameter(metavar="FILE")],
    unknown: Unknowns = None,
    state: Annotated[str | None, Parameter(metavar="NAME")] = None,
    counted: Literal["new", "present"] = "new",
    reporting: Number = None,
    dispersion: Number = None,
    began: Day = None,
    until: Day = None,
    samples: Count = None,
    plans: Annotated[str | None, Parameter(metavar="FILE")] = None,
    plan: Annotated[str | None, Parameter(metavar="NAME")] = None,
    disease: DiseaseFlags = DISEASE,
    output: Saving = OUTPUT,
    case_reading: CaseReading = CASE_READING,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Estimate R0 and other unknowns from counts of cases, and forecast.

    Parameters
    ----------
    cases
        A line list, or a table of cases by day, week or month. An absent count is a gap, not a 0.
    unknown
        What to estimate, such as r0=1:4,reporting=0.2:1; by default R0, from 0.5 to 6 or to the
        highest that the network allows. A prior may be a distribution: r0=gamma:mean=3,sd=1.
    state
        A case counts when it enters this state, such as I; by default when it is infected.
    counted
        Whether the counts are of new cases, or of those present in the state, such as in bed.
    dispersion
        Makes the counts noisy: negative binomial, and the noisier the smaller this is.
    reporting
        The share of cases that is counted; by default all.
    began
        When the index cases were infected; by default day 0, or unknown if the counts have dates.
    until
        Forecast up to this day or date; by default as far ahead as the counts go back.
    samples
        Samples of the posterior; by default 1,000.
    plans
        A file of plans, of which one was in force while the cases were counted.
    plan
        The name of that plan, if the file has several.
    """
    from ..answers.fits import fit_answer
    from ..findings.fits import find_fit

    ranges = None if unknown is None else priors_from(unknown)
    parsed, measures = (
        with_placeholders(disease, set(ranges or ["r0"])),
        plan_in_force(plans, plan),
    )
    options = given(
        state=state,
        counted=counted,
        reporting=reporting,
        dispersion=dispersion,
        began=day_from("--began", began),
        times=day_from("--until", until),
        samples=samples,
    )
    counts = case_reading.open(cases)
    (tell if output.json else say)(f"Read {counts}.")
    with studying(network, reading, running, output) as study:
        answer = fit_answer(study, find_fit(study, parsed, measures, counts, ranges, **options))
    output.give(answer)
