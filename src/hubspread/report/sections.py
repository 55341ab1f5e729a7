"""The sections of the report. To add one, list its computation and its wording here."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..answers.answer import Answer
from ..answers.basis import begin
from ..answers.disease import disease_section
from ..answers.groups import add_mixing
from ..answers.network import what_it_holds
from ..answers.outlook import outlook_section
from ..answers.people import people_section
from ..answers.stopping import decision_section
from ..answers.synergy import reinforcement_section
from ..answers.under_way import forecast_section, late_decision_section, present_section
from ..base.errors import noting_warnings
from ..base.spelling import option
from ..base.words import days
from ..findings.outlook import find_outlook
from ..findings.people import find_exposure
from ..findings.reinforcement import Reinforcement, find_reinforcement, on_bare_links
from ..findings.stopping import find_decision
from ..findings.survey import Survey
from ..findings.under_way import CaseSurvey, find_forecast, find_late_decision
from .rehearsal import compiling_meanwhile


class Section(NamedTuple):
    topic: str  # for the progress
    find: Callable[[Any], Any]
    word: Callable[[Any, Any], Answer]


def _reinforcement(survey: Survey) -> Reinforcement:
    return find_reinforcement(on_bare_links(survey), exposures=survey.exposures)


SECTIONS = {
    "outlook": Section("the outbreak", find_outlook, outlook_section),
    "people": Section("each person's risk", find_exposure, people_section),
    "measures": Section("the measures", find_decision, decision_section),
    "reinforcement": Section("reinforcement", _reinforcement, reinforcement_section),
}
#: Those of a report on an outbreak under way.
CASE_SECTIONS: dict[str, Section] = {
    "present": Section("the outbreak so far", find_forecast, present_section),
    "forecast": Section("the next weeks", find_forecast, forecast_section),
    "measures": Section("the plans", find_late_decision, late_decision_section),
}
_LEADING = "measures"  # whose lines open the summary
#: Warnings about the job, which may name local paths, are no concern of the page's readers.
_ABOUT_THE_JOB = "damaged_checkpoint", "outdated_checkpoint", "no_workers", "long_job"


@dataclass(frozen=True)
class Report:
    disease: Answer
    network: Answer
    sections: dict[str, Answer]
    cautions: list[str]

    @property
    def summary(self) -> list[tuple[str, str]]:
        """For someone who reads no further."""
        parts = {_LEADING: self.sections[_LEADING]} | self.sections | {"": self.disease}
        return [line for part in parts.values() for line in part.summary]

    def as_one(self, survey: Survey) -> Answer:
        """The summary, with the facts, tables and results of all the parts."""
        whole = begin(survey, counts_major=not isinstance(survey, CaseSurvey))
        whole.sentences, whole.notes = (
            [" ".join(x).strip() for x in self.summary],
            [*self.network.notes],
        )
        for part in (self.network, self.disease, *self.sections.values()):
            whole.facts |= part.facts
            whole.tables |= part.tables
        return whole


def make_sections(survey: Survey, announce: Callable[[str], object]) -> Report:
    """The library's warnings become cautions, and are passed on too."""
    sections, is_under_way = {}, isinstance(survey, CaseSurvey)
    wanted = CASE_SECTIONS if is_under_way else SECTIONS
    # Runs that go on from today need other kernels than the rehearsal compiles.
    helping = nullcontext(lambda: None) if is_under_way else compiling_meanwhile(survey)
    with helping as wait_for_kernels, noting_warnings() as noted:
        for number, name in enumerate(sorted(wanted, key=_LEADING.__eq__), 1):  # that one last
            section = wanted[name]
            announce(f"Simulating {section.topic} ({number} of {len(wanted)})")
            if name == _LEADING:
                wait_for_kernels()
            sections[name] = section.word(survey, section.find(survey))
    cautions = [str(warning) for kind, warning in noted.items() if kind not in _ABOUT_THE_JOB]
    disease = disease_section(survey.from_today if isinstance(survey, CaseSurvey) else survey)
    return Report(disease, _network(survey), {name: sections[name] for name in wanted}, cautions)


def _network(survey: Survey) -> Answer:
    """What was read. The page names no attribute that it does not use."""
    answer = what_it_holds(survey.source)
    answer.sentences.insert(1, "This page calls its nodes people, and its links contacts.")
    if isinstance(survey, CaseSurvey):
        answer.sentences.append("Each simulated outbreak goes on from the cases so far.")
    elif survey.is_timed:
        answer.sentences.append(f"Each outbreak begins {_beginning(survey.job.start_time)}.")
    elif survey.network._is_weekly:
        answer.sentences.append(f"Each outbreak begins {_in_the_week(survey.job.start_time)}.")
    if survey.by is not None:
        n_views = len(answer.views)
        add_mixing(answer, survey.source, survey.by)
        del answer.views[n_views:]  # `hubspread info` shows the whole table
    if len(survey.network.attributes.columns) > (survey.by is not None):
        answer.notes.append(
            f"To divide people into groups by another attribute, use {option('by')}."
        )
    return answer


def _in_the_week(start_time: float | str | None) -> str:
    if isinstance(start_time, str):
        return "at a random time in the week"
    if start_time:
        return f"{days(start_time)} after Monday at 0:00"
    return f"on a Monday at 0:00; {option('start_time')} changes that"


def _beginning(start_time: float | str | None) -> str:
    if start_time == "random":
        return "at a random time"
    if start_time:
        return f"{days(start_time)} after the first contact"
    return f"at the start of the recording; {option('start_time')} changes that"
