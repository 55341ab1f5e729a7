"""The papers' models as bounds on the report's disease, each with its theory beside it."""

from typing import Any

import hubspread as hs

from ..base.words import amount, counted, days, percent
from ..findings.estimates import LEVELS, chance_in, mean_in, mean_of, roughly
from ..findings.stopping import BestTracing, QuarantineCheck
from ..findings.survey import Survey
from ..findings.timing import FastestSpread
from .answer import Answer
from .basis import about, add_theory, outbreaks_told, points_apart
from .containment import efforts_told
from .delays import add_longest_delays
from .timing import time_gap_told


def fastest_spread(bound: FastestSpread) -> Answer:
    answer, result = Answer(title="A bound: the fastest that it could go (SI)"), bound.result
    times = result["time_to_reach"].isel(n_infected=-1)
    goal, mean = counted(times["n_infected"], "case"), mean_of(times).format(amount, " days")
    answer.sentences += [
        "No outbreak can spread faster than it would if every case were infectious at once and "
        "never recovered, which is the SI model. Even then, only 1 introduction in 20 would reach "
        f"{goal} within {days(roughly(times.quantile(0.05)))}.",
        f"Under SI, reaching that size takes {mean} on average. Do not compare this mean with the "
        "times above. It counts every slow start, whereas those count only the outbreaks that "
        "became major, and slow ones mostly die out.",
    ]
    add_theory(answer, bound.theory, time_gap_told)
    data = hs.analysis.time_summary(result, LEVELS)

    def draw(ax: Any) -> None:
        hs.plot.time_to_reach(result, theory=bound.expected, ax=ax).set(
            xlabel="Cases", ylabel="Days"
        )

    answer.add_figure(
        "fastest",
        draw,
        "Days to reach each size, if nobody recovered",
        f"Reaching {goal} takes {mean} on average.",
        "The wide band holds 90% of the runs; the narrow one is the uncertainty of their mean.",
        data if bound.expected is None else data.assign(theory_mean_time=bound.expected),
    )
    return answer


def best_tracing(bound: BestTracing) -> Answer:
    answer = Answer(title="A bound: the best that tracing could do (prompt quarantine)")
    answer.sentences += [
        "Suppose that the first case goes unnoticed, but that some later cases are detected. They "
        "and all their contacts stay at home until the outbreak is over. Real tracing is slower, "
        "and misses contacts.",
        *efforts_told(bound.least),
    ]
    if bound.longest_delays is not None:
        add_longest_delays(answer, bound.longest_delays)
        answer.views.clear()  # the sentences give every number
    return answer


def quarantine_check(survey: Survey, check: QuarantineCheck) -> Answer:
    answer, result = Answer(title="Prompt quarantine: theory beside simulation"), check.result
    setting = f"infects each contact with a chance of {percent(check.transmissibility)}"
    if not survey.is_discrete:
        free = result.isel(effort=0).squeeze()
        why = (
            "That transmissibility was given apart from the rate, so this is another disease."
            if len(survey.disease.strengths) > 1
            else "Your disease has the same transmissibility on average. If its infectious period "
            "varies, its own chance is lower, because cases who recover early infect nobody."
        )
        answer.notes.append(
            f"This check uses a simpler disease than yours, the discrete SIR model of Hasegawa and "
            f"Nemoto (2017), in which every case {setting}. For that disease, with no measure, "
            f"{outbreaks_told(chance_in(free), mean_in(free, 'major_size'))} {why}"
        )
    add_theory(answer, check.theory, points_apart)
    data = result[["infected", "infected_se"]].squeeze("measure", drop=True).to_dataframe()
    first, last = map(about, data["infected"].iloc[[0, -1]])
    most = percent(data.index[-1])
    finding = f"The mean share infected goes from {first} to {last} at {most} detection."
    caption = (
        f"Each case {setting}. A detected case and its contacts are isolated at once. The mean "
        "counts the outbreaks that die out too."
    )
    if check.predicted is not None and "infected" in check.predicted:
        predicted = check.predicted["infected"].squeeze(drop=True).to_series()
        data = data.join(predicted.rename("theory_infected"), how="outer")
        caption += " The formula for the size is hubspread's own."

    def draw(ax: Any) -> None:
        labels = {"xlabel": "Share of cases detected", "ylabel": "Share of people infected, mean"}
        hs.plot.measures(result, theory=check.predicted, ax=ax).set(**labels)

    title = "The size of outbreaks under prompt quarantine (discrete SIR)"
    answer.add_figure("quarantine", draw, title, finding, caption, data.reset_index())
    return answer
