"""Where do major outbreaks begin in theory, and do they begin with a jump?"""

import math
from dataclasses import asdict
from functools import partial
from typing import Any

import hubspread as hs

from ..base.words import percent
from ..findings.predictions import Theory
from ..findings.reinforcement import span_around
from .answer import Answer, columns_of, precise

_MAP_POINTS = 41


def add_transitions(
    answer: Answer, theory: Theory, degrees: Any, boosts: list[float], exposures: int
) -> None:
    classify = partial(theory.predict, hs.theory.transition, degrees)
    onsets = [classify(boost, exposures) for boost in boosts]
    if (first := onsets[0]) is None:
        return
    answer.facts["tricritical_boost"] = first.tricritical_boost
    jumps = [
        f"At a boost of {precise(boost)}, the size jumps from {percent(jump.before)} to "
        f"{percent(jump.after)} of the nodes at transmissibility {precise(jump.transmissibility)}."
        for boost, onset in zip(boosts[:10], onsets, strict=False)
        for jump in onset.jumps
    ]
    threshold = math.nan if first.kind == "none" else first.threshold
    answer.add_points(onset_told(threshold, first.tricritical_boost, exposures), jumps)
    names = ["kind", "threshold", "jump", "second_jump"]
    names += ["steepest", "slope"] if first.exponents is None else ["size_exponent"]
    columns = {name: [getattr(onset, name) for onset in onsets] for name in names}
    answer.add_table("transitions", "The onset in theory", {"boosted": boosts, **columns})
    answer.notes.append(
        "In the theory's table, a mixed-order onset is one at which the size jumps while the "
        "chance of a major outbreak rises from 0. A second jump comes after the onset. The curve "
        "is steepest at the transmissibility named, with the slope beside it."
    )
    if first.exponents is not None:
        exponents = answer.facts["exponents"] = asdict(first.exponents)
        named = [
            f"{name} {precise(value)}"
            for name, value in exponents.items()
            if name != "note" and not math.isnan(value)
        ]
        answer.notes.append(f"Critical exponents: {', '.join(named)}. {exponents['note']}".strip())


def onset_told(threshold: float, boost: float, exposures: int) -> str:
    if math.isnan(threshold):
        return "In theory, no transmissibility gives a major outbreak, whatever the boost."
    opening = f"In theory, major outbreaks begin at transmissibility {precise(threshold)}"
    if math.isnan(boost):
        return f"{opening}; with {exposures} exposures there is no tricritical boost."
    return f"{opening}, with a jump if the boost exceeds {precise(boost)}."


def add_phases(answer: Answer, theory: Theory, degrees: Any, exposures: int) -> None:
    grid = span_around(float(hs.theory.threshold(degrees)), _MAP_POINTS)
    model = hs.Synergy(grid, span_around(None, _MAP_POINTS), exposures)
    if (phases := theory.predict(hs.theory.synergy.phase_diagram, degrees, model)) is not None:
        answer.add_figure("phase_diagram", partial(hs.plot.synergy_phases, phases))


def add_phase_boundary(answer: Answer, theory: Theory, degrees: Any) -> None:
    quarantine = hs.Quarantine([step / 200 for step in range(101)])
    if (line := theory.predict(hs.theory.threshold, degrees, quarantine)) is not None:
        answer.add_table("phase_boundary", "", columns_of({"threshold": line}), shown=0)
        answer.add_figure("phase_boundary", partial(hs.plot.phase_boundary, line))
