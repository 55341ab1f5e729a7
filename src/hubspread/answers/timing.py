"""How soon does it spread, and who is hit first?"""

import math
from functools import partial
from typing import Any

import xarray as xr

import hubspread as hs

from ..base.words import NOTHING, amount, counted, percent
from ..findings.estimates import (
    FEWEST_FOR_A_RANGE,
    LEVELS,
    Estimate,
    mean_of,
    roughly,
    share_of,
    with_errors,
)
from ..findings.study import Study
from ..findings.timing import Arrivals, SpreadTimes
from .answer import Answer, columns_of, precise, quantile_columns
from .basis import add_theory, begin, end
from .disease import note_disease
from .measures import measures_told


def timing_answer(study: Study, model: Any, timing: SpreadTimes, shows_sizes: bool) -> Answer:
    answer, result = begin(study, counts_major=False), timing.result
    if model._features == hs.SI._kind:
        answer.facts["rate"] = model.rate
        answer.notes.append(
            f"The model is SI: nobody recovers, and the rate is {precise(model.rate)} per link and "
            "day. For a disease from which cases recover, add --infectious-period."
        )
    else:
        note_disease(answer, study, model)
    answer.sentences += [_time_told(result, size) for size in timing.asked]
    if timing.unchecked is not None:
        _add_time_bought(answer, timing, timing.unchecked)
    add_theory(answer, timing.theory, time_gap_told)
    _add_times(answer, result, timing.asked, timing.expected)
    if result.sizes["time"]:
        _add_sizes(answer, result, shown=None if shows_sizes else 0)
    _add_hubs(answer, result, timing.growth_rate_after_hub)
    add_arrivals(answer, timing.arrivals)
    if study.draws:
        _add_figures(answer, timing)
    return end(answer, study)


def add_arrivals(answer: Answer, arrivals: Arrivals | None) -> None:
    if arrivals is None:
        return
    names = "node", "risk", "risk_se", "mean_time", "mean_time_se", "sd_time"
    title = "Who is hit first" if arrivals.by_time else "Who is most at risk"
    answer.add_table(
        "arrival_times",
        f"{title} (risk is the chance of being infected; times count the runs that infect it)",
        {name: arrivals.result[name].values for name in names},
        shown=arrivals.n_listed,
    )
    answer.notes.append("Where nodes differ by less than their errors, their order may be chance.")


def time_gap_told(place: dict[Any, Any], gap: float) -> str:
    if not place:
        return "The theory expects no spread on these degrees."
    return (
        f"Theory and simulation differ most at {place['n_infected']:,} infected nodes, where the "
        f"predicted mean time is {amount(100 * abs(gap), 2)}% {'longer' if gap > 0 else 'shorter'}."
    )


def _unit(result: xr.Dataset) -> str:
    return "generation" if "generation" in result.attrs else "day"


def _add_time_bought(answer: Answer, timing: SpreadTimes, unchecked: xr.Dataset) -> None:
    gains, errors = timing.time_bought()
    before, after = (
        own["time_to_reach"].sel(n_infected=timing.asked).notnull()
        for own in (unchecked, timing.result)
    )
    for size in timing.asked:
        gain, error = (float(x.sel(n_infected=size)) for x in (gains, errors))
        if error > 0:
            change = Estimate(gain, gain - 2 * error, gain + 2 * error)
            was, now = (percent(x.sel(n_infected=size).mean()) for x in (before, after))
            answer.sentences.append(
                f"Your measures buy {change.format(amount, f' {_unit(unchecked)}s')} until "
                f"{counted(size, 'node')}, in the outbreaks that get there: {now} do, and {was} "
                "would without them."
            )
    columns = {"time_bought": gains, "time_bought_se": errors}
    columns |= {"share_reached": after.mean("run"), "share_without_measures": before.mean("run")}
    answer.add_table("time_bought", "", columns_of(columns), shown=0)
    answer.notes.append(f"Your measures: {measures_told(timing.measures)}.")

    def draw(ax: Any) -> None:
        hs.plot.time_to_reach(unchecked, label="No measure", ax=ax)
        hs.plot.time_to_reach(timing.result, label="Your measures", ax=ax)

    answer.add_figure("time_bought", draw)


def _time_told(result: xr.Dataset, size: int) -> str:
    times = result["time_to_reach"].sel(n_infected=size)
    goal = f"{counted(size, 'node')} ({percent(size / result.attrs['n_nodes'])})"
    aside = " before the recorded contacts end" if result.attrs.get("cut_short") else ""
    if not (n_reached := int(times.count())):
        return f"In {counted(times.size, 'run')}, it never reaches {goal}{aside}."
    if times.max() == 0:
        return f"The index cases already make up {goal}."
    low, high = (roughly(end) for end in times.quantile([0.05, 0.95]))
    spread = (
        f", and between {amount(low)} and {counted(high, _unit(result))} in 9 of 10 runs"
        if n_reached >= FEWEST_FOR_A_RANGE
        else f", judging by only {counted(n_reached, 'run')}"
    )
    taken = f"{mean_of(times).format(amount, f' {_unit(result)}s')} on average{spread}."
    if n_reached == times.size:
        return f"Reaching {goal} takes {taken}"
    share = share_of(times.notnull()).format(noun=" of outbreaks").capitalize()
    return f"{share} reach {goal}{aside}. Those that do take {taken}"


def _misleading(result: xr.Dataset) -> tuple[dict[str, float], str]:
    """When the mean size says little about a run: the two times, and a sentence or none."""
    spread = hs.analysis.fluctuations(result)
    ends = {name: float(spread[name]) for name in ("misleading_from", "misleading_until")}
    first, last = (amount(end, 2) for end in ends.values())
    unit = _unit(result)
    when = f"On {unit} {first}" if first == last else f"From {unit} {first} to {unit} {last}"
    text = (
        "outbreaks differ so much that the mean number infected says little about any one of "
        "them: the standard deviation exceeds the mean."
    )
    return ends, "" if first == NOTHING else f"{when} {text}"


def _add_times(answer: Answer, result: xr.Dataset, asked: list[int], expected: Any) -> None:
    summary = hs.analysis.time_summary(result, LEVELS)
    columns = {
        "share": summary["n_infected"] / result.attrs["n_nodes"],
        **with_errors(summary, "mean_time"),
        "sd_time": summary["sd_time"],
        **quantile_columns(summary["time_quantiles"]),
        "share_reached": summary["share_reached"],
        "theory": expected,
    }
    chosen = {k: v if v is None else v.sel(n_infected=asked) for k, v in columns.items()}
    title = "Time to reach each size, over the runs that reach it"
    answer.add_table("time_to_reach", title, columns_of(chosen))
    answer.add_table("time_curve", title, columns_of(columns), shown=0)


def _add_sizes(answer: Answer, result: xr.Dataset, shown: int | None) -> None:
    summary = hs.analysis.size_summary(result, LEVELS)
    columns = {
        **with_errors(summary, "mean_infected"),
        "sd_infected": summary["sd_infected"],
        **quantile_columns(summary["infected_quantiles"]),
    }
    answer.add_table("infected_at", "Nodes infected by each time", columns_of(columns), shown)
    ends, caution = _misleading(result)
    answer.facts |= ends
    answer.notes += [caution] if caution else []


def _add_hubs(answer: Answer, result: xr.Dataset, growth: float) -> None:
    fit = hs.analysis.lognormal_fit(result["hub_time"])
    answer.facts |= {
        "hub_fraction": result.attrs["hub_fraction"],
        "mean_log_hub_time": fit["mean_log"],
        "sd_log_hub_time": fit["sd_log"],
        "growth_rate_after_hub": growth,
    }
    if fit["n_values"] > 1:
        note = (
            f"A hub is a node whose degree exceeds {percent(result.attrs['hub_fraction'])} of the "
            "largest. An outbreak that starts elsewhere infects its first hub after about "
            f"{counted(roughly(math.exp(fit['mean_log'])), _unit(result))} (the geometric mean)."
        )
        if growth > 0:
            doubling = counted(roughly(math.log(2) / growth), _unit(result))
            note += f" From then on, cases double every {doubling}."
        answer.notes.append(note)


def _add_figures(answer: Answer, timing: SpreadTimes) -> None:
    result, grown, size = timing.result, timing.grown, timing.tree_size

    def add(name: str, *given: Any, **named: Any) -> None:
        answer.add_figure(name, partial(getattr(hs.plot, name), result, *given, **named))

    if not grown:
        answer.notes.append("No run grew, so there is nothing to draw.")
        return
    add("time_to_reach", theory=timing.expected)
    add("hub_time")
    if not math.isnan(timing.growth_rate_after_hub):
        add("growth_after_hub")
    if reached := [size for size in timing.asked if size in grown]:
        add("time_distribution", reached[:6])
    if result.sizes["time"]:
        clock = result["time"].values
        goals = result["time_to_reach"].sel(n_infected=grown).mean("run").values
        moments = {clock[abs(clock - goal).argmin()] for goal in goals[:: len(goals) // 3 + 1]}
        extremes = zip(("Fastest", "Slowest"), hs.analysis.extreme_runs(result, size), strict=True)
        add("run_density", runs={f"{speed} run to {size:,}": run for speed, run in extremes})
        add("size_distribution", sorted(moments))
        add("fluctuations")
        add("mean_ratio")
    for speed, outbreak in timing.trees.items():
        answer.add_figure(f"{speed}_run", partial(hs.plot.transmission_tree, outbreak))
