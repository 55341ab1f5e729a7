"""What is the least quarantine or vaccination that stops it?"""

import math
from functools import partial
from typing import Any

import xarray as xr

import hubspread as hs

from ..base.spelling import spelled
from ..base.words import people, percent
from ..findings.choices import VaccinationList
from ..findings.containment import Containment, LeastEfforts, is_single
from ..findings.estimates import Estimate, chance_in, mean_in, rounded, with_errors
from ..findings.outbreaks import Need
from ..findings.study import Study
from ..models.features import Feature
from ..plot.outbreaks import MEASURES
from .answer import Answer, columns_of
from .basis import add_theory, begin, end, outbreaks_told, risk_told
from .choices import add_node_list
from .disease import note_disease
from .groups import add_group_sizes
from .measures import measures_told
from .phases import add_phase_boundary

#: What each measure does to the people whom it affects.
_ACTS = {
    "Quarantine": "isolates {} on average, contacts included. That is the best case: cases are "
    "detected the moment they are infected, and all their contacts are quarantined at once",
    "TargetedVaccination": "vaccinates the {} with the most contact",
    "AcquaintanceVaccination": "vaccinates {}, chosen as contacts of random people",
    "RandomVaccination": "vaccinates {}",
}
_NO_NEED = {
    Need.NONE: "No measure is needed to keep the chance of a major outbreak to {risk}.",
    Need.PROBABLY_NONE: "No measure seems to be needed to keep the chance of a major outbreak to "
    "{risk}, but more runs are needed to be sure.",
    Need.UNKNOWN: "Give your disease's R0 with {option}. The one assumed here seldom leads to a "
    "major outbreak, but that does not show that it is safe to do nothing.",
}
_SIZES = "outbreak_probability", "infected", "removed", "isolated", "vaccinated"


def containment_answer(study: Study, model: Any, found: Containment, shows_efforts: bool) -> Answer:
    answer = begin(study)
    answer.facts |= {"risk": study.risk, "need": found.need}
    if not model._has(Feature.GENERATIONS):
        note_disease(answer, study, model)
    elif is_single(model):
        answer.facts["transmissibility"] = model.transmissibility[0]
    _add_outcomes(answer, study, found)
    if found.group_sizes is not None:
        add_group_sizes(answer, found.group_sizes)
    if found.least is not None:
        _add_efforts(answer, study, found.least, found.need)
    if found.by_effort is not None:
        title = "The measures at each effort (sizes are mean shares of the nodes)"
        columns = _columns(with_errors(found.by_effort, *_SIZES))
        answer.add_table("compare_measures", title, columns, None if shows_efforts else 0)
        draw = partial(hs.plot.measures, found.by_effort, theory=found.predicted_curves)
        for size in ("infected", "removed") if is_single(model) else ():
            for cost in "effort", "people":
                answer.add_figure(f"{size}_against_{cost}", partial(draw, size, against=cost))
    if study.draws and model._has(Feature.GENERATIONS):
        add_phase_boundary(answer, found.theory, study.degrees)
    add_theory(answer, found.theory)
    return end(answer, study)


def _columns(arrays: dict[str, Any]) -> dict[str, Any]:
    """A table that names the transmissibility only if there are several."""
    columns = columns_of(arrays, "transmissibility", "measure")
    if len(set(columns.get("transmissibility", ()))) == 1:
        del columns["transmissibility"]
    return columns


def _add_outcomes(answer: Answer, study: Study, found: Containment) -> None:
    both = xr.concat(found.outcomes.values(), "measure").assign_coords(measure=[*found.outcomes])
    columns = with_errors(both, *(_SIZES if found.plan else _SIZES[:2]), "major_size")
    columns["theory_major_size"] = found.predicted_sizes
    title = "Outbreaks (sizes are mean shares of the nodes)"
    answer.add_table("outbreak_sizes", title, _columns(columns))
    if found.plan:
        answer.notes.append(f"Your plan: {measures_told(found.plan)}.")
    if found.need is None:
        _draw_curves(answer, both, found.predicted_curves)
        return
    for name, result in found.outcomes.items():
        chance, size = chance_in(result.squeeze()), mean_in(result.squeeze(), "major_size")
        told = outbreaks_told(chance, size, by=study.major_by)
        if name == "none":
            answer.sentences.append(f"With no measure, {told}")
        else:
            verdict = answer.facts.setdefault("verdicts", {})[name] = chance.against(study.risk)
            answer.sentences.append(f"Under your {name}, {told} {risk_told(verdict, study.risk)}")


def _draw_curves(answer: Answer, simulated: xr.Dataset, predicted: xr.Dataset | None) -> None:
    def labelled(curves: xr.Dataset) -> xr.Dataset:
        names = ["None" if x == "none" else f"Your {x}" for x in curves["measure"].values]
        return curves.assign_coords(measure=names)

    for draw, name in (
        (hs.plot.outbreak_size, "infected"),
        (hs.plot.outbreak_probability, "outbreak_probability"),
    ):
        theory = None if predicted is None else labelled(predicted).get(name)
        answer.add_figure(draw.__name__, partial(draw, labelled(simulated), theory=theory))


def _add_efforts(answer: Answer, study: Study, least: LeastEfforts, need: Need | None) -> None:
    result = least.result
    columns = {name: result[name] for name in ("effort", "effort_low", "effort_high")}
    if result["fails_above"].notnull().any():
        columns["fails_above"] = result["fails_above"]
    columns |= with_errors(result, "people_affected", "outbreak_probability", "infected")
    title = f"Least effort for a risk of {percent(study.risk)}, and its 95% interval"
    title += " (a hyphen means that none was found)" if result["effort_high"].isnull().any() else ""
    answer.add_table("required_effort", title, _columns(columns))
    answer.notes.append(
        "Effort is detection for quarantine and coverage for vaccination, so compare costs by the "
        "people affected. For quarantine that is a mean over all outbreaks, small ones included."
    )
    if need is not None and (told := no_need_told(need, study.risk)):
        answer.sentences.append(told)
    elif need is not None:
        goal = f"To keep that chance to {percent(study.risk)} with one measure alone:"
        answer.add_points(goal, efforts_told(least))
    if least.vaccination_list is not None:
        told = add_vaccination_list(answer, study, least.vaccination_list)
        answer.notes.append(f"{told} With --save, the whole list is in vaccination_list.csv.")


def no_need_told(need: Need, risk: float) -> str:
    """Why no measure is proposed; empty if one is needed."""
    return _NO_NEED.get(need, "").format(risk=percent(risk), option=spelled("model=", "--r0"))


def efforts_told(least: LeastEfforts) -> list[str]:
    return [_effort_told(kind, least.of(kind)) for kind in least.result["measure"].values.tolist()]


def _effort_told(kind: str, row: xr.Dataset) -> str:
    name, lever = MEASURES[kind][0], "detection" if kind == "Quarantine" else "coverage"
    value, low, high = effort = Estimate.of(row, "effort")
    if math.isnan(low):
        return f"{name} does not suffice at any {lever}."
    if math.isnan(value):
        doubt = f"these runs cannot rule out that {percent(low)} or more does"
        return f"{name} seems to suffice at no {lever}, but {doubt}."
    needed = effort.format(noun=f" {lever}")
    if math.isnan(high):
        doubt = "more runs are needed to be sure that any suffices"
        needed = f"{percent(value)} {lever} (at least {percent(low)}; {doubt})"
    affected = rounded(float(row["people_affected"]), float(row["people_affected_se"]))
    again = (
        f" Above {percent(row['fails_above'])} it fails again." if row["fails_above"] >= 0 else ""
    )
    return f"{name} needs {needed} and {_ACTS[kind].format(people(affected))}.{again}"


def add_vaccination_list(answer: Answer, study: Study, chosen: VaccinationList) -> str:
    """Add the list as a table that ``--vaccination`` reads back, and return sentences about it."""
    title, count = "The list of people to vaccinate", len(chosen.nodes)
    names = add_node_list(answer, study, "vaccination_list", title, chosen.nodes)
    gain = f"; going by contact alone, it takes {chosen.n_by_degree:,} to be as sure"
    return (
        f"The list to vaccinate has {people(count)}, chosen to do the most together"
        f"{gain if count < chosen.n_by_degree else ''}. From the most useful down, it names "
        f"{names}. In a separate check with exactly this list, the chance of a major outbreak is "
        f"{chosen.chance.format()}."
    )
