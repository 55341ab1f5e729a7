"""hubspread compare."""

from typing import Annotated, Any

from cyclopts import Parameter

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags, Fit, FromToday, Plans, going_on
from .measures import Major, Risk
from .running import RUNNING, Running
from .sources import NETWORK, READING, By, Reading
from .study import studying
from .values import Number, number, settings


def compare(
    network: Annotated[str, NETWORK],
    /,
    *,
    plans: Plans = None,
    budget: Annotated[str | None, Parameter(metavar="OUTCOME=LIMIT,...")] = None,
    minimise: Annotated[str | None, Parameter(metavar="OUTCOME")] = None,
    fit: Fit = None,
    from_today: FromToday = False,
    prices: Annotated[str | None, Parameter(metavar="COST=PRICE,...")] = None,
    until: Number = None,
    count: Annotated[str | None, Parameter(metavar="STATE,...")] = None,
    by: By = None,
    risk: Risk = None,
    major: Major = None,
    disease: DiseaseFlags = DISEASE,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Which plan averts the most infections, and at what cost?

    Parameters
    ----------
    budget
        Find the best plan whose means stay within these limits, such as tests=500,doses=20.
    minimise
        Find the plan with the least of this outcome; with --budget, by default infections.
    prices
        Add the costs up at these prices, such as tests=5,doses=20,person_time=100.
    until
        Stop after this many days, and count the costs up to then.
    count
        Also count those who enter these states of the disease, such as hospital and death.
    """
    from ..answers.answer import Answer
    from ..answers.choices import best_plan_answer
    from ..answers.disease import for_each
    from ..answers.plans import comparison_answer
    from ..findings.plans import checked_plans, find_best_plan, find_comparison
    from ..findings.study import Study

    if plans is None:
        raise InputError("Give the plans to compare, as in --plans FILE or --plans example:school.")
    named, cost, parsed = hs.read_plans(plans), _prices(prices), disease.parsed()
    fitted = disease.fitted(fit)
    states = [] if count is None else [state.strip() for state in count.split(",")]
    limits, details = _budget(budget, states), {"count": states, "by": by}

    def ask(study: Study, model: Any) -> Answer:
        if budget is None and minimise is None:
            singles = checked_plans(study.source, model, named, study.day_zero)
            runs = study.runs(len(singles))
            comparison = find_comparison(study, model, singles, runs, until, cost, **details)
            return comparison_answer(study, model, comparison)
        goal = "infections" if minimise is None else minimise
        choice = find_best_plan(study, model, named, limits, goal, until, cost, **details)
        return best_plan_answer(study, model, choice)

    with studying(network, reading, running, output, risk=risk, major=major, decides=True) as study:
        study = going_on(study, fit, from_today)
        if fitted is None:
            answer = for_each(study, parsed, lambda own, one: ask(own, one.model(own.contacts)))
        else:
            answer = ask(study, fitted)
    output.give(answer)


def _prices(text: str | None) -> dict[str, float] | None:
    from ..analysis.plans import COSTS
    from ..base.checks import non_negative

    if text is None:
        return None
    if not (given := settings("--prices", text, COSTS, after_colon=False)):
        raise InputError("--prices is empty; give some, such as tests=5,person_time=100.")
    told = {name: f"The price of {name}" for name in given}
    return {name: non_negative(told[name], number(told[name], given[name])) for name in given}


def _budget(text: str | None, states: list[str]) -> dict[str, float]:
    from ..answers.plans import OUTCOMES

    if text is None:
        return {}
    if not (limits := settings("--budget", text, [*OUTCOMES, *states], after_colon=False)):
        raise InputError("--budget is empty; give some limits, such as tests=500,doses=20.")
    return {name: number(f"The budget for {name}", limit) for name, limit in limits.items()}
