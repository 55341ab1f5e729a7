"""How does an epidemic run: its chance, size, peak and curves, with and without measures?"""

from functools import partial
from typing import Any

import numpy as np

import hubspread as hs

from ..analysis.samples import describe
from ..base.words import amount, counted
from ..findings.epidemic import EpidemicCourse
from ..findings.estimates import FEWEST_FOR_A_RANGE, LEVELS, roughly, share_and_error
from ..findings.outbreaks import Outbreaks, ill_states
from ..findings.study import Study
from ..models.features import Feature
from .answer import Answer, columns_of, precise, quantile_columns
from .basis import add_theory, begin, end, outbreaks_told
from .contacts import add_order_effect
from .delays import add_delay_map, add_longest_delays
from .disease import note_disease
from .groups import add_group_sizes
from .layers import add_places
from .measures import measures_told
from .timing import add_arrivals

_MOST_TIMES_PRINTED = 25


def course_answer(study: Study, model: Any, course: EpidemicCourse) -> Answer:
    is_endless = model._has(Feature.ENDLESS)
    answer = begin(study, counts_major=not is_endless)
    note_disease(answer, study, model)
    _add_curves(answer, study, model, course)
    _add_outcomes(answer, course, is_endless)
    if places := add_places(answer, {name: x.result for name, x in course.outbreaks.items()}):
        answer.sentences.append(places)
    _add_extinction(answer, course.own.result, is_endless)
    add_theory(answer, course.theory)
    if course.plan:
        answer.notes.append(f"Your measures: {measures_told(course.plan)}.")
    if course.group_sizes is not None:
        add_group_sizes(answer, course.group_sizes)
    if course.group_curves is not None:
        states = ill_states(model, can_infect=True) or list(model._states)
        draw = partial(
            hs.plot.group_curves, course.group_curves, "I" if "I" in states else states[0]
        )
        answer.add_figure("curves_by_group", draw)
    if study.is_timed:
        answer.facts["cut_short"] = course.own.cut_short
        answer.add_figure("activity", partial(hs.plot.activity, study.source))
    if course.order_effect is not None:
        add_order_effect(answer, course.order_effect)
    if course.longest_delays is not None:
        aside = ", with your other measures" if course.delays_have_company else ""
        add_longest_delays(answer, course.longest_delays, aside)
        if course.delay_map is not None:
            add_delay_map(answer, course.delay_map, course.longest_delays)
            answer.notes.append(
                "The outcomes, peaks and nodes at risk are without that quarantine."
            )
    elif not is_endless:
        answer.notes.append("To see what delay costs a quarantine, add --detection 0.5,0.75,1.")
    add_arrivals(answer, course.arrivals)
    if course.times and (course.longest_delays is not None or course.arrivals):
        answer.notes.append("Only the outcomes, peaks and curves stop early; all else runs on.")
    return end(answer, study)


def _add_outcomes(answer: Answer, course: EpidemicCourse, is_endless: bool) -> None:
    rows, peaks = [], []
    names = ("survival", "prevalence") if is_endless else ("outbreak_probability", "major_size")
    has_cost = any(own.result["person_time"].any() for own in course.outbreaks.values())
    for plan, outbreaks in course.outbreaks.items():
        opening = "Under your measures" if plan == "plan" else "With no measure"
        answer.sentences.append(f"{opening}, {_told(outbreaks, course.times, is_endless)}")
        row: dict[str, Any] = {"measure": plan}
        for name, shares in zip(names, (1.0 * outbreaks.took_off, outbreaks.sizes), strict=True):
            row[name], row[f"{name}_se"] = share_and_error(shares)
        if has_cost:
            mean, error, _ = describe(outbreaks.result["person_time"])
            row |= {"person_time": float(mean), "person_time_se": float(error)}
        rows.append(row | course.predicted.get(plan, {}))
        for quantity in ("peak_time", "peak_height") if outbreaks.n_chosen else ():
            levels = quantile_columns(outbreaks.chosen[quantity].quantile(LEVELS))
            peaks.append({"measure": plan, "quantity": quantity, **levels})
    answer.add_table("outcomes", "Outcomes (sizes are shares of the nodes)", _as_columns(rows))
    if peaks:
        among = "runs that last" if is_endless else "major outbreaks"
        title = f"Peak prevalence (the most nodes infectious at once), in {among}"
        answer.add_table("peaks", title, _as_columns(peaks))


def _add_extinction(answer: Answer, result: Any, is_endless: bool) -> None:
    median = float(np.quantile(result["extinction_time"], 0.5, method="inverted_cdf"))
    answer.facts["median_extinction_time"] = median
    answer.add_figure("extinction", partial(hs.plot.extinction, result))
    if is_endless and np.isfinite(median):
        answer.sentences.append(f"Half of the runs have died out by day {amount(median, 2)}.")


def _as_columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row[name] for row in rows] for name in rows[0]}


def _told(outbreaks: Outbreaks, times: list[float] | None, is_endless: bool) -> str:
    until = f" by time {precise(times[-1])}" if times else ""
    until += ", before the recorded contacts end," if outbreaks.cut_short else ""
    parts = [outbreaks_told(outbreaks.chance, outbreaks.size, until)]
    if is_endless:
        parts = [f"the chance of not having died out{until} is {outbreaks.chance.format()}."]
        if outbreaks.n_chosen:
            parts += [f"If it lasts, {outbreaks.size.format(noun=' of the nodes')} are then ill."]
    if outbreaks.n_chosen:
        parts += [peak_told(outbreaks)]
    if outbreaks.result["person_time"].any():
        cost = outbreaks.days_at_home.format(amount, " days")
        parts += [f"Added up over all nodes, quarantine costs {cost} in an average run."]
    return " ".join(parts)


def peak_told(outbreaks: Outbreaks, unit: str = "day", noun: str = "nodes") -> str:
    runs = outbreaks.chosen
    early, time, late = (
        f"{unit} {amount(roughly(x))}" for x in np.quantile(runs["peak_time"], LEVELS)
    )
    few, height, many = map(amount, np.quantile(runs["peak_height"], LEVELS).round())
    text = f"Such an outbreak typically peaks on {time}, with {height} {noun} infectious at once"
    if outbreaks.n_chosen < FEWEST_FOR_A_RANGE:
        return f"{text}, judging by only {counted(outbreaks.n_chosen, 'run')}."
    return (
        f"{text}. Nine in ten peak between {early} and {late}, and nine in ten have {few} to "
        f"{many} {noun} infectious at their peak."
    )


def _add_curves(answer: Answer, study: Study, model: Any, course: EpidemicCourse) -> None:
    result, chosen, counts = course.own.result, course.own.chosen, course.own.result["n_nodes"]
    columns = quantile_columns(counts.quantile(LEVELS, "run"))
    table = columns_of({"mean": counts.mean("run"), **columns}, "state", "time")
    answer.add_table("curves", "", table, shown=0)
    states = counts["state"].values.tolist()
    if course.times and result.sizes["time"] <= _MOST_TIMES_PRINTED:
        medians = {state: columns["median"].sel(state=state, drop=True) for state in states}
        answer.add_view("Nodes in each state, median of all runs", columns_of(medians))
    if not study.draws:
        return
    if model._has(Feature.OWN_RULES):
        answer.add_figure("diagram", partial(hs.plot.diagram, model))
    theory = course.predicted_curves

    def draw(runs: Any, states: list[str], title: str, ax: Any) -> None:
        hs.plot.epidemic_curves(runs, states, theory=theory, ax=ax).set_title(title)

    under = "under your measures" if course.plan else "with no measure"
    every = f"{result.sizes['run']:,} runs, {under}"
    answer.add_figure("curves_all_runs", partial(draw, result, states, f"All {every}"))
    if course.own.n_chosen:
        title = f"The {course.own.n_chosen:,} that took off, of {every}"
        answer.add_figure("curves", partial(draw, chosen, states, title))
        answer.add_figure("infectious", partial(draw, chosen, ill_states(model, True), title))
        answer.add_figure("peaks", partial(hs.plot.peaks, chosen, label="One run that took off"))
