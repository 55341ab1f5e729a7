"""What every answer says about its basis: the cut, the runs, the contacts and the theory."""

from collections.abc import Callable
from typing import Any

from ..base.spelling import spelled
from ..base.words import amount, counted, days, percent
from ..findings.estimates import Estimate, RiskVerdict, roughly, rounded
from ..findings.predictions import Theory
from ..findings.study import Study
from .answer import Answer

_AGREEMENTS = {
    "fits": "This theory fits this network.",
    "unclear": "The runs are too few to show whether this theory fits closely.",
    "misfits": "This theory does not fit this network, so rely on the simulation. The theory uses "
    "only the number of links of each node. It assumes a large network, and ignores triangles, "
    "groups such as classes, and correlations between degrees.",
}


def begin(study: Study, *, counts_major: bool = True) -> Answer:
    """An answer that so far says what it is about."""
    facts: dict[str, Any] = {"n_nodes": study.n_nodes, "seed": study.job.seed}
    answer = Answer([], [*getattr(study.source, "notes", ())], facts, results=study.results)
    if study.is_timed:
        facts |= {"repeat": study.source.repeat, "start_time": study.job.start_time or 0}
        facts["repeat_is_assumed"] = study.assumed_repeat is not None
    if counts_major:
        facts |= {"major": study.major_share, "major_by": study.major_by}
        answer.notes.append(
            f"An outbreak counts as major if more than {percent(study.major_share)} of the nodes "
            f"are {study.major_by}: over {study.largest_minor:,} of {study.n_nodes:,}."
        )
    return answer


def end(answer: Answer, study: Study, cost: float = 1) -> Answer:
    """The answer, with what it assumes about the contacts, and a last note on its runs."""
    runs, networks = study.runs(cost), study.job.networks
    answer.sentences += [recurrence_told(study)] if study.assumed_repeat else []
    answer.facts |= {"runs": runs, "networks": networks}
    where = "" if networks == 1 else f" on each of {networks:,} networks"
    searched = study.results.keys() & {"required_effort", "longest_delay"}
    own = ", and up to 2,000 at each step of a search" if searched and not study.job.runs else ""
    answer.notes.append(
        f"{counted(runs, 'run')}{where}{own}. Ranges in brackets are 95% intervals; ± is one "
        "standard error."
    )
    return answer


def recurrence_told(study: Study) -> str:
    first, last = study.source._span
    return (
        f"An outbreak can outlast the {days(roughly(last - first))} of recorded contacts, so they "
        f"are assumed to recur after {days(study.assumed_repeat)}; give another period with "
        f"{spelled('repeat= on the contacts', '--repeat')}."
    )


def add_theory(
    answer: Answer, theory: Theory, gap_told: Callable[[dict[Any, Any], float], str] | None = None
) -> None:
    """``gap_told`` words the largest difference from the simulation, from its place and size."""
    answer.notes += [f"No theory: {cause}." for cause in theory.missing]
    if theory.agreement and gap_told:
        verdict, place, gap = theory.agreement
        answer.theory = f"{answer.theory} {gap_told(place, gap)} {_AGREEMENTS[verdict]}".strip()
        answer.theory_misfits = verdict == "misfits"
        answer.facts["theory_agreement"] = verdict


def points_apart(_place: object, gap: float) -> str:
    return f"The two differ by up to {amount(100 * abs(gap), 2)} percentage points."


def outbreaks_told(chance: Estimate, size: Estimate, aside: str = "", by: str = "infected") -> str:
    text = f"the chance of a major outbreak{aside} is {chance.format()}."
    if chance.value > 0:
        text += f" In a major outbreak, {size.format(noun=' of the nodes')} are {by} on average."
    return text


def risk_told(verdict: RiskVerdict, risk: float) -> str:
    limit = f"the risk of {percent(risk)}"
    if verdict is RiskVerdict.UNCLEAR:
        return f"These runs cannot tell whether that chance is above or below {limit}."
    return f"That chance {verdict} {limit}."


def about(share: Any) -> str:
    """A share, to two digits."""
    return percent(rounded(float(share), 1))
