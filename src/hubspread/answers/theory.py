"""What do the formulas predict?"""

import math
from dataclasses import asdict
from typing import Any

import hubspread as hs

from ..base.errors import InputError, NoFormulaError, noting_warnings, warn
from ..base.words import amount, counted, percent
from ..findings.estimates import LEVELS
from ..findings.predictions import Theory
from ..models.features import Feature
from ..theory.arguments import as_degrees
from ..theory.finite_size import size_caveat
from .answer import Answer, columns_of, precise, quantile_columns
from .basis import add_theory
from .measures import measures_told
from .phases import add_phase_boundary, add_phases, add_transitions


class Predictions:
    """The threshold under some measures, to which each method adds an answer."""

    def __init__(
        self, degrees: Any, quarantine: list[Any], vaccinations: list[Any], method: str, draws: bool
    ) -> None:
        self.degrees, self.method, self.draws = degrees, method, draws
        self.measures, self.vaccinates = [*quarantine, *vaccinations], bool(vaccinations)
        self.answer = answer = Answer(notes=list(getattr(degrees, "notes", ())))
        self.theory, self._is_bound = Theory(), False
        self._refusal: NoFormulaError | None = None
        try:
            answer.facts["mean_degree"] = as_degrees(degrees).mean
        except NoFormulaError as error:  # with weights, direction or times, R0 still has one
            self._refusal = error
            return
        with noting_warnings() as noted:
            threshold: Any = hs.theory.threshold(degrees, self.measures, method=method)
        self._is_bound = "lower_bound" in noted
        if isinstance(threshold, float):
            answer.facts["threshold"] = threshold
            answer.sentences.append(self._threshold_told(threshold, bool(quarantine)))
        answer.add_list("", {name.replace("_", " "): fact for name, fact in answer.facts.items()})
        if method == "message-passing":
            answer.facts["threshold_is_only_a_bound"] = self._is_bound
        if not isinstance(threshold, float):
            title = "Transmissibility below which no major outbreak is possible (- : none ever is)"
            answer.add_table("thresholds", title, columns_of({"threshold": threshold}))
        if quarantine:
            law = self.theory.predict(hs.theory.containment.small_detection_law, degrees)
            answer.facts["small_detection_law"] = law and asdict(law)
        if draws:
            add_phase_boundary(answer, self.theory, degrees)

    def _threshold_told(self, threshold: float, quarantines: bool) -> str:
        under = f"Under {measures_told(self.measures)}" if self.measures else "With no measure"
        # Under quarantine the periods matter too, so SIR has another threshold.
        model = " of discrete SIR" if quarantines else ""
        if math.isnan(threshold):
            return f"{under}, no transmissibility gives a major outbreak{model}."
        if self._is_bound:
            return (
                f"{under}, transmissibility {precise(threshold)} is only a lower bound on the "
                "threshold. It is set by a few closely linked nodes, so major outbreaks may begin "
                "far above it."
            )
        above = f"above transmissibility {precise(threshold)}"
        return f"{under}, major outbreaks{model} are possible {above}."

    def heed_size(self, source: Any, asks_times: bool) -> None:
        """Only the timing formulas use the number of nodes; the others would silently ignore it."""
        if (caveat := size_caveat(source)) and asks_times:
            self.answer.notes.append(
                f"The times are for the nodes given. As for the rest: {caveat}"
            )
        elif caveat:
            warn(caveat)

    def add_synergy(self, values: Any, boosts: Any, exposures: int, up_to: int | None) -> None:
        if values is not None:
            self.add_outbreaks(hs.Synergy(values, boosts, exposures), up_to)
        elif self.measures:
            raise InputError("Under a measure, --boosted needs --transmissibility; give both.")
        if not self.measures:
            listed = boosts if isinstance(boosts, list) else [boosts]
            add_transitions(self.answer, self.theory, self.degrees, listed, exposures)
            if self.draws:
                add_phases(self.answer, self.theory, self.degrees, exposures)

    def _ask(self, formula: Any, model: Any, **keywords: Any) -> Any:
        return self.theory.predict(formula, self.degrees, model, self.measures, **keywords)

    def _outbreaks(self, model: Any) -> dict[str, Any]:
        return {
            "reproduction_number": hs.theory.reproduction_number(
                self.degrees, model, self.measures
            ),
            "outbreak_probability": self._ask(hs.theory.outbreak_probability, model),
            "final_size": self._ask(hs.theory.final_size, model, method=self.method),
        }

    def _add(self, name: str, title: str, values: dict[str, Any]) -> None:
        chance, size = values["outbreak_probability"], values["final_size"]
        if isinstance(chance, float) and not self._is_bound:
            then = f", and a major outbreak infects {percent(size)} of the nodes" if size else ""
            sentence = f"{title}: the chance of a major outbreak is {percent(chance)}{then}."
            self.answer.sentences.append(sentence)
        self.answer.add_table(name, title, columns_of(values))

    def add_outbreaks(self, model: Any, up_to: int | None) -> None:
        values = self._outbreaks(model)
        values["mean_small_outbreak"] = self._ask(hs.theory.mean_small_outbreak, model)
        is_plain = not model._has(Feature.REINFORCEMENT)
        if is_plain and not self.vaccinates:
            values["critical_detection"] = self.theory.predict(
                hs.theory.critical_detection, self.degrees, model
            )
        self._add("outbreaks", "Discrete SIR" if is_plain else "Synergy", values)
        if up_to is not None:
            sizes = hs.theory.small_outbreak_sizes(self.degrees, model, self.measures, up_to=up_to)
            title = "Small outbreaks, by the number who become infectious"
            self.answer.add_table("small_outbreak_sizes", title, columns_of({"probability": sizes}))

    def add_epidemic(self, model: Any) -> None:
        formulas = hs.theory.epidemic
        values = {} if any(model._axes()) else {"rate": model.rate}  # a list is a column anyway
        values |= {"transmissibility": formulas.transmissibility(model), **self._outbreaks(model)}
        if not self.measures:
            values["growth_rate"] = self.theory.predict(formulas.growth_rate, self.degrees, model)
        self._add("epidemic", type(model).__name__, values)

    def add_times(self, model: hs.SI, sizes: list[int], n_nodes: int, method: str) -> None:
        if self.measures:
            raise InputError("The timing of SI has no formula under a measure; leave it out.")
        formulas = hs.theory.timing
        where: dict[str, Any] = {"n_nodes": n_nodes, "sizes": sizes}
        mean: Any = formulas.mean_infection_time(self.degrees, model, method=method, **where)
        columns = {"share": mean["n_infected"] / n_nodes, "mean_time": mean}
        if method == "branching":
            columns["sd_time"] = formulas.infection_time_sd(self.degrees, model, **where)
            columns |= quantile_columns(
                formulas.infection_time_quantiles(self.degrees, model, quantiles=LEVELS, **where)
            )
        title = f"SI at rate {precise(model.rate)}: time to reach each size (- : not covered)"
        self.answer.add_table("time_to_reach", title, columns_of(columns))
        self.answer.sentences += [
            f"SI reaches {counted(size, 'node')} at time {amount(time)} on average."
            for size, time in zip(sizes[:5], mean.values, strict=False)
            if not math.isnan(time)
        ]

    def end(self) -> Answer:
        add_theory(self.answer, self.theory)
        if self._refusal is not None:
            if not self.answer.tables:
                raise self._refusal
            self.answer.notes.append("R0 counts the paths of two links, and ignores short loops.")
            return self.answer
        self.answer.notes.append(
            "Message passing keeps the network's correlations and ignores only its short loops. It "
            "gives the threshold and the final size; all else comes from the degrees alone."
            if self.method == "message-passing"
            else "The theory knows only the degrees: it holds for a large network with few short "
            "loops and no correlations between degrees."
        )
        return self.answer
