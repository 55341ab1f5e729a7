"""Does reinforcement make outbreaks explosive?"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.words import amount, counted, ordinal, percent
from ..findings.estimates import chance_in, mean_in, with_errors
from ..findings.reinforcement import Reinforcement, on_bare_links
from ..findings.study import Study
from .answer import Answer, columns_of, precise
from .basis import about, add_theory, begin, end
from .phases import add_phases, add_transitions, onset_told

_MOST_IN_A_CIRCLE = 1000, 8000  # nodes, links
_FINE_POINTS = 201  # so that a jump in the theory looks like one
_VERDICTS = {True: "Yes", False: "No", None: "Unclear"}


def synergy_answer(study: Study, measures: list[Any], found: Reinforcement) -> Answer:
    answer, model, result, theory = begin(study), found.model, found.result, found.theory
    boosts, grid = list(model.boosted), model.transmissibility
    answer.facts |= {"exposures": model.exposures, "threshold": found.threshold}
    _add_verdict(answer, found)
    answer.sentences += [_largest_step(result.sel(boosted=boost)) for boost in boosts]
    if found.predicted is not None and not measures:
        # The kind of onset is a property of the infinite network, so ask about that.
        add_transitions(
            answer, theory, study.degrees.degree_distribution(), boosts, model.exposures
        )
        if study.draws:
            add_phases(answer, theory, study.degrees, model.exposures)
    _add_sizes(answer, result, found.predicted)
    if study.draws and len(grid) > 1:
        draw = partial(hs.plot.outbreak_size, result, x="transmissibility")
        fine = hs.Synergy(np.linspace(grid[0], grid[-1], _FINE_POINTS), boosts, model.exposures)
        line = theory.predict(hs.theory.final_size, study.degrees, fine, measures)
        answer.add_figure("major_size", partial(draw, "major_size", theory=line))
        answer.add_figure("infected", draw)
    if found.examples:
        _add_examples(answer, study.network, found)
    add_theory(answer, theory, partial(_gap_told, found))
    return end(answer, study, len(boosts))


def reinforcement_section(study: Study, found: Reinforcement) -> Answer:
    answer = Answer(title="Would reinforcement make it explosive?")
    answer.sentences.append(
        "This question is about behaviour, and not about your disease: a habit or a rumour may "
        "convince someone only when they meet it again."
    )
    if study.network.weights is not None:
        answer.notes.append("This model counts exposures, so it ignores weights and times.")
    if found.plain is None:
        answer.sentences.append("No run spread widely, even when every exposure convinced.")
    else:
        _add_verdict(answer, found)
        answer.folded.append(_curves(on_bare_links(study).network, found, found.plain))
    return answer


def _add_verdict(answer: Answer, found: Reinforcement) -> None:
    answer.notes.append(
        "At first an exposure convinces with a low chance, the transmissibility. From the "
        f"{ordinal(found.model.exposures)} exposure on, it does so with another, the boost. The "
        "spread counts as explosive if major outbreaks, while they are still rare, are at least "
        "twice as large as equally rare ones without reinforcement."
    )
    if not found.takeoffs:
        return
    sure = [takeoff for takeoff in found.takeoffs if takeoff.explosive]
    answer.facts |= {"explosive": found.explosive, "explosive_boosts": [x.boost for x in sure]}
    told = "These runs cannot tell whether a reinforced behaviour would be explosive here."
    if sure:
        told = (
            "On this network a reinforced behaviour would be explosive. Suppose that meeting "
            f"it convinces {percent(sure[0].transmissibility)} of people at first, but "
            f"{percent(sure[0].boost)} once it is reinforced. It then takes off with a chance of "
            f"{sure[0].chance.format()}, and when it does it reaches "
            f"{sure[0].size.format(noun=' of the people')}. A behaviour without reinforcement that "
            f"takes off equally often reaches only {sure[0].plain.format()}."
        )
    elif found.explosive is False:
        told = (
            "On this network a reinforced behaviour would not be explosive, even if a repeated "
            f"exposure convinced {percent(max(found.model.boosted))} of people."
        )
    answer.sentences.append(told)
    rows = (
        (
            f"{percent(takeoff.transmissibility)} at first, {percent(takeoff.boost)} later",
            *(part.format() for part in (takeoff.chance, takeoff.size, takeoff.plain)),
            _VERDICTS[takeoff.explosive],
        )
        for takeoff in found.takeoffs
    )
    headings = (
        "Chance that an exposure convinces",
        "Chance of a major outbreak",
        "Its size",
        "Its size without reinforcement",
        "Explosive",
    )
    answer.add_rows("The weakest spread that gives major outbreaks", headings, rows)


def _largest_step(curve: xr.Dataset) -> str:
    """The curve's largest step, or its largest size if it never rises."""
    opening = f"With a boost of {precise(curve['boosted'])},"
    sizes, grid = curve["major_size"].fillna(0).values, curve["transmissibility"].values
    if not sizes.any():
        return f"{opening} no run was a major outbreak."
    steps = sizes[1:] - sizes[:-1]
    rises = (steps > 0).any()
    at = steps.argmax() + 1 if rises else sizes.argmax()
    point = curve.isel(transmissibility=at)
    chance, size = chance_in(point), mean_in(point, "major_size")
    size_told, place = size.format(noun=" of the nodes"), precise(grid[at])
    often = f"There the chance of a major outbreak is {chance.format()}."
    if not rises:
        return (
            f"{opening} a major outbreak infects {size_told} at transmissibility {place}. {often}"
        )
    if not sizes[at - 1]:
        return (
            f"{opening} no run was major at transmissibility {precise(grid[at - 1])}, but at "
            f"{place} major outbreaks already infect {size_told}. {often}"
        )
    return (
        f"{opening} major outbreaks grow most between the transmissibilities "
        f"{precise(grid[at - 1])} and {place}: from {about(sizes[at - 1])} to "
        f"{size_told}. {often}"
    )


def _add_sizes(answer: Answer, result: xr.Dataset, expected: Any) -> None:
    columns = with_errors(result, "outbreak_probability", "major_size", "infected")
    columns["theory_major_size"] = expected
    answer.add_table("outbreak_sizes", "", columns_of(columns, "boosted"), shown=0)
    view: dict[str, Any] = {}
    for boost in result["boosted"].values:
        curve, name = result.sel(boosted=boost, drop=True), f"size ({boost:.10g})"
        view[f"chance ({boost:.10g})"] = curve["outbreak_probability"]
        view |= {name: curve["major_size"], f"{name}_se": curve["major_size_se"]}
    title = "Chance and size of a major outbreak, with the boost in brackets (a hyphen: none seen)"
    answer.add_view(title, columns_of(view))
    if expected is None:
        return
    if (early := float(result["outbreak_probability"].where(expected == 0, 0).max())) > 0:
        answer.notes.append(
            "The theory is for an infinite network without short loops. This one also has major "
            f"outbreaks below the threshold, in up to {about(early)} of the runs."
        )


def _gap_told(found: Reinforcement, place: dict[Any, Any], _gap: float) -> str:
    predicted, simulated = found.predicted.sel(place), found.result["major_size"].sel(place)
    return (
        "From the simulated onset on, the largest difference in size is at transmissibility "
        f"{amount(place['transmissibility'])} and boost {amount(place['boosted'])}: "
        f"{percent(predicted)} in theory, {percent(simulated)} in simulation."
    )


def _add_examples(answer: Answer, network: hs.Network, found: Reinforcement) -> None:
    """Two figures of who needed the boost."""
    answer.notes.append(
        f"The figures of boosted infections show {counted(len(found.examples), 'major outbreak')} "
        f"at transmissibility {amount(found.example_transmissibility)} and boost "
        f"{amount(max(found.model.boosted))}."
    )
    answer.add_figure("boosted_share", partial(hs.plot.boosted_share, found.examples))
    if network.n_nodes <= _MOST_IN_A_CIRCLE[0] and network.n_links <= _MOST_IN_A_CIRCLE[1]:
        answer.add_figure("circular_diagram", partial(hs.plot.circular_diagram, found.examples[0]))


def _curves(network: hs.Network, found: Reinforcement, plain: xr.Dataset) -> Answer:
    answer, model, theory = Answer(title="Theory beside simulation"), found.model, None
    kept = list(with_errors(plain, "major_size", "outbreak_probability"))
    curves = xr.concat([plain[kept].expand_dims(boosted=[0.0]), found.result[kept]], "boosted")
    names = ["No reinforcement", *(f"Boost {boost:.10g}" for boost in model.boosted)]
    curves = curves.assign_coords(boosted=names).rename(boosted="curve")
    if found.predicted is not None and found.threshold is not None:
        without = hs.theory.final_size(network, hs.DiscreteSIR(model.transmissibility))
        rows = np.vstack([without, found.predicted.transpose("boosted", ...)])
        theory = curves["major_size"].copy(data=rows).assign_attrs(found.predicted.attrs)
        curves["theory_size"] = theory
        boost = float(hs.theory.tricritical_boost(network, model.exposures))
        answer.theory = onset_told(found.threshold, boost, model.exposures)
    add_theory(answer, found.theory, partial(_gap_told, found))
    last = found.takeoffs[-1]
    answer.add_figure(
        "size",
        partial(hs.plot.outbreak_size, curves, "major_size", x="transmissibility", theory=theory),
        "How far a behaviour spreads, with and without reinforcement",
        f"Where major outbreaks set in, they reach {about(last.size.value)} of the people with a "
        f"boost of {amount(last.boost)}, and {about(last.plain.value)} without reinforcement.",
        "Each curve begins at the lowest transmissibility that gave a major outbreak. One that "
        "begins high is explosive.",
        curves,
    )
    return answer
