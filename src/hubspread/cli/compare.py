"""hubspread compare."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags, Plans
from .measures import Major, Risk
from .running import RUNNING, Running
from .sources import NETWORK, READING, By, Reading
from .study import studying
from .values import Number, number, refuse_unused, settings


def compare(
    network: Annotated[str, NETWORK],
    /,
    *,
    plans: Plans = None,
    fit: Annotated[Path | None, Parameter(metavar="DIR")] = None,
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
    fit
        Take the disease from what 'hubspread fit --save' kept here, with its uncertainty.
    prices
        Add the costs up at these prices, such as tests=5,doses=20,person_time=100.
    until
        Stop after this many days, and count the costs up to then.
    count
        Also count those who enter these states of the disease, such as hospital and death.
    """
    from ..answers.answer import Answer
    from ..answers.disease import for_each
    from ..answers.plans import comparison_answer
    from ..findings.plans import find_comparison
    from ..findings.study import Study

    if plans is None:
        raise InputError("Give the plans to compare, as in --plans FILE or --plans example:school.")
    named, cost, parsed = hs.read_plans(plans), _prices(prices), disease.parsed()
    if fit is not None:
        flags = vars(disease) | {"file": None, "disease": disease.file}
        refuse_unused("--fit gives the disease", **flags)
    states = [] if count is None else [state.strip() for state in count.split(",")]
    fitted = None if fit is None else _fitted(fit)

    def ask(study: Study, model: Any) -> Answer:
        comparison = find_comparison(
            study, model, named, study.runs(len(named)), until, cost, count=states, by=by
        )
        return comparison_answer(study, model, comparison)

    with studying(network, reading, running, output, risk=risk, major=major, decides=True) as study:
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


def _fitted(path: Path) -> Any:
    file = path / "fit.nc" if path.is_dir() else path
    result = hs.load(file) if file.is_file() else None
    if "observed" not in getattr(result, "data_vars", ()):
        raise InputError(
            f"--fit is {str(path)!r}, which holds no fit; give the folder of 'fit --save'."
        )
    return result
