"""Which plan averts the most infections, and at what cost?"""

from functools import partial
from itertools import product
from typing import Any

import xarray as xr

import hubspread as hs

from ..analysis.plans import COSTS
from ..base.text import printable, shortened
from ..base.words import amount, days, listed, percent
from ..findings.estimates import Estimate, RiskVerdict, roughly
from ..findings.plans import PlanComparison
from ..findings.study import Study
from .answer import Answer, columns_of
from .basis import begin, end
from .disease import note_disease
from .fits import note_fitted_disease
from .measures import measures_told

#: Each outcome's heading, and the words after its number.
OUTCOMES = {
    "infections": ("Infections", "infections"),
    "outbreak_probability": ("Major outbreak", ""),
    "peak": ("Peak", ""),
    "person_time": ("Days at home", "days at home"),
    "person_time_well": ("Days at home while well", ""),
    "isolated": ("People sent home", "people sent home"),
    "tests": ("Tests", "tests"),
    "doses": ("Doses", "doses"),
    "false_findings": ("False findings", ""),
    "missed_tests": ("Tests without capacity", ""),
    "missed_tracings": ("Tracings without capacity", ""),
}
_WORK = (*COSTS, "false_findings", "missed_tests", "missed_tracings")
_MOST_TIES, _MOST_NAMED, _LONGEST_VALUES = 2, 3, 200


def comparison_answer(study: Study, model: Any, comparison: PlanComparison) -> Answer:
    """``model`` may be a result of `fit`."""
    answer, first = begin(study), comparison.baseline
    answer.add_points(
        f"With {quoted(first)}, the chance of a major outbreak is "
        f"{comparison.chance(first).format()}, and there are "
        f"{comparison.average(first, 'infections').format(amount, ' infections')} on average.",
        (_against_first(comparison, name) for name in comparison.others),
    )
    if comparison.others and comparison.verdict(first) is not RiskVerdict.MEETS:
        answer.sentences.append(enough_told(comparison))
    answer.sentences += rankings_told(comparison)
    add_plan_tables(answer, comparison)
    answer.add_figure("plans", partial(hs.plot.plans, comparison.result, comparison.prices))
    answer.notes += plans_told(comparison.plans)
    note_model(answer, study, model, comparison)
    return end(answer, study, len(comparison.plans))


def plan_name(name: Any) -> str:
    """Short enough for a sentence. The values in brackets stay, since they tell plans apart."""
    stem, bracket, values = str(name).partition(" (")
    return shortened(stem) + bracket + printable(values[:_LONGEST_VALUES])


def quoted(*names: Any) -> str:
    return listed([f'"{plan_name(name)}"' for name in names])


def plans_told(plans: Any) -> list[str]:
    return [f"{quoted(name)} is {measures_told(plan)}." for name, plan in plans.items() if plan]


def effect_told(comparison: PlanComparison, plan: str) -> str:
    """What it does to the infections, beside the baseline."""
    change = comparison.difference(plan, "infections")
    if change.high < 0:
        return f"averts {change.scaled(-1).format(amount, ' infections')}"
    if change.low > 0:
        return f"adds {change.format(amount, ' infections')}"
    return f"makes no clear difference to the infections, at {change.format(amount)}"


def costs_told(comparison: PlanComparison, plan: str) -> list[str]:
    """Those that are not 0. Doses given in advance are exact, and the rest has two digits."""
    costs = {name: cost.value for name, cost in comparison.costs(plan).items() if cost.value}
    return [
        _counted(value if name == "doses" else roughly(value), OUTCOMES[name][1])
        for name, value in costs.items()
    ]


def _counted(count: float, nouns: str) -> str:
    first, *rest = nouns.split()
    single = "person" if first == "people" else first.removesuffix("s")
    return " ".join([amount(count), single if amount(count) == "1" else first, *rest])


def _against_first(comparison: PlanComparison, plan: str) -> str:
    costs, chance = costs_told(comparison, plan), comparison.chance(plan).format()
    price = f" On average it costs {listed(costs)}." if costs else ""
    effect = effect_told(comparison, plan)
    return f"{quoted(plan)} {effect}, and the chance of a major outbreak is {chance}.{price}"


def goal_told(comparison: PlanComparison) -> str:
    within = "" if comparison.until is None else f" within {days(comparison.until)}"
    return f"the chance of a major outbreak{within} to {percent(comparison.risk)}"


def enough_told(comparison: PlanComparison) -> str:
    """Which plans keep the chance of a major outbreak to the risk."""
    plans, goal = comparison.others, goal_told(comparison)
    enough = [name for name in plans if comparison.verdict(name) is RiskVerdict.MEETS]
    unclear = [name for name in plans if comparison.verdict(name) is RiskVerdict.UNCLEAR]
    others, surely = [name for name in plans if name not in enough], "clearly " if unclear else ""
    if not enough:
        best = min(plans, key=lambda name: comparison.chance(name).value)
        closest = f"{quoted(best)}, with {comparison.chance(best).format()}"
        return f"None of the plans {surely}keeps {goal}; the closest is {closest}."
    if not others and len(enough) > 1:
        return f"All of the plans keep {goal}."
    if len(others) <= _MOST_NAMED < len(enough):
        return f"All of the plans except {quoted(*others)} {surely}keep {goal}."
    doubt = f"; for {quoted(*unclear)}, these runs cannot tell" if unclear else ""
    return f"{quoted(*enough)} {'keep' if len(enough) > 1 else 'keeps'} {goal}{doubt}."


def rankings_told(comparison: PlanComparison) -> list[str]:
    if not comparison.others:
        return []
    names, beats = comparison.judged["plan"].values, comparison.judged["beats"].values
    costs = "cost at your prices" if comparison.prices else "every cost"
    sentences = [
        f"{quoted(name)} is beaten by {quoted(*names[beats[:, place]])}, counting infections "
        f"and {costs}."
        for place, name in enumerate(names)
        if beats[:, place].any()
    ] or [f"No plan clearly beats another in both infections and {costs}, so each is a trade-off."]
    if len(ties := comparison.ties) > _MOST_TIES:
        close = quoted(*(name for name in names if any(name in tie for tie in ties)))
        sentences.append(f"These runs cannot fully rank {close} by their infections.")
    else:
        sentences += [
            f"These runs cannot tell which of {quoted(*tie)} leaves "
            f"{'fewer' if len(tie) == 2 else 'the fewest'} infections."
            for tie in ties
        ]
    if free := [OUTCOMES[name][1] for name in comparison.unpriced]:
        sentences.append(f"You gave no price for {listed(free, 'or')}; they count as free.")
    return sentences


def add_plan_tables(answer: Answer, comparison: PlanComparison) -> None:
    result, judged, plans = comparison.result, comparison.judged, list(comparison.plans)
    answer.facts |= {
        "risk": comparison.risk,
        "verdicts": {name: comparison.verdict(name) for name in plans},
        "unbeaten": judged["plan"][judged["unbeaten"]].values.tolist(),
    }
    estimates = {name: x for name, x in result.items() if x.dims == ("plan", "outcome")}
    answer.add_table("plans", "", columns_of(estimates, "plan", "outcome"), shown=0)
    used = result["outcome"][result["average"].any("plan")].values.tolist()
    shown = [name for name in OUTCOMES if name in (*used, "outbreak_probability")]
    shown[1:1] = [name for name in result["outcome"].values.tolist() if name not in OUTCOMES]
    columns = {"Plan": [*map(plan_name, plans)]}
    for name in shown:
        form = percent if name == "outbreak_probability" else amount
        columns[heading_of(name)] = [form(comparison.average(x, name).round) for x in plans]
    if comparison.prices:
        columns["Cost"] = [amount(roughly(comparison.total_cost(x))) for x in plans]
    answer.add_view("Averages", columns)
    if comparison.closer_chances:  # those come from other runs than the paired differences
        shown.remove("outbreak_probability")
    for title, are_costs in ("Effects", False), ("Costs", True):
        if comparison.others and (names := [x for x in shown if (x in _WORK) == are_costs]):
            answer.add_rows(
                f"{title}, as differences from {quoted(comparison.baseline)}",
                ["Plan", *map(heading_of, names)],
                (
                    [plan_name(x), *(_change(comparison, x, name) for name in names)]
                    for x in plans[1:]
                ),
            )
    _add_parts(answer, result)
    span = "until each is over" if comparison.until is None else f"over {days(comparison.until)}"
    answer.notes.append(
        "Every plan is tried on the same simulated outbreaks. Means are over all of them, the "
        f"small ones included, {span}. People are at home while they are isolated, quarantined or "
        "in a closed group, and well if they carry no infection. The peak is the most people "
        "infectious at once."
    )


def heading_of(outcome: str) -> str:
    """Any other outcome is a state of the disease."""
    return OUTCOMES[outcome][0] if outcome in OUTCOMES else f"Entering {shortened(outcome)}"


def _add_parts(answer: Answer, result: xr.Dataset) -> None:
    """Who bears the outcomes, and where the infections happen."""
    for part in [name for name in ("group", "layer") if name in result.dims]:
        own = {str(x).removeprefix(f"{part}_"): result[x] for x in result if part in result[x].dims}
        parts = xr.Dataset(own).reset_coords(drop=True)
        if part == "layer":
            parts = parts.expand_dims(outcome=["infections"])
        parts = parts.dropna("outcome", how="all").transpose("plan", part, "outcome")
        answer.add_table(f"plans_by_{part}", "", columns_of(parts, "plan", part), shown=0)
        outcomes = parts["outcome"].values.tolist()
        answer.add_rows(
            f"Averages by {part}",
            ["Plan", part.title(), *map(heading_of, outcomes)],
            (
                [plan_name(plan), shortened(name)]
                + [_mean(parts.sel({"plan": plan, part: name, "outcome": x})) for x in outcomes]
                for plan, name in product(parts["plan"].values, parts[part].values)
            ),
        )


def _mean(estimates: xr.Dataset) -> str:
    return amount(Estimate.of(estimates, "average").round)


def _change(comparison: PlanComparison, plan: str, outcome: str) -> str:
    change = comparison.difference(plan, outcome)
    if outcome == "outbreak_probability":
        return change.scaled(100).format(amount, " points")
    return change.format(amount)


def note_model(
    answer: Answer, study: Study, model: Any, comparison: PlanComparison | None = None
) -> None:
    """For a result of `fit`, also whether the best plan turns on what the fit left open."""
    if not isinstance(model, xr.Dataset):
        note_disease(answer, study, model)
        return
    for name, turn in comparison.turns_on.items() if comparison else ():
        answer.sentences.append(
            f"Where the fitted {name} is low, {quoted(turn[0])} has the fewest infections; "
            f"where it is high, {quoted(turn[1])} has."
            if turn
            else f"The uncertainty in the fitted {name} does not clearly change which plan has the "
            "fewest infections."
        )
    run = "is a new outbreak, not the rest of the one that was counted"
    if isinstance(study.job.start, hs.Today):
        run = "goes on from the last day of the data, counts only what happens after it"
    answer.notes.append(f"Each run {run}, and takes its values from one sample of the fit.")
    note_fitted_disease(answer, study, model)
    answer.notes += model.attrs.get("warnings", "").splitlines()
