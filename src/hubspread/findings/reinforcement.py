"""Does reinforcement make outbreaks explosive?"""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import hubspread as hs

from ..runs.checkpoints import follow_up
from .estimates import Estimate, chance_in, mean_in
from .predictions import Theory
from .study import ROUND_STEPS, Study

#: The onset is where the chance of a major outbreak reaches this share of its highest value.
_ONSET = 0.1
_SCANNED = [round(step * 10.0**power, 6) for power in range(-5, 0) for step in ROUND_STEPS] + [1]
_AROUND_ONSET = np.concatenate([np.arange(0, 1.55, 0.1), np.arange(1.8, 3.1, 0.3)])
_ENDS = 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 1.0
_BOOSTS = 0.1, 0.25, 0.5, 0.75, 1.0
_EXPLOSIVE = 2
_TOLERATED = 0.1
_SAMPLES, _MOST_TRIES = 10, 100
_sizes = partial(follow_up, hs.outbreak_sizes)  # at points that earlier runs chose


class Takeoff(NamedTuple):
    """Where major outbreaks set in at one boost, and their size without it at the same chance."""

    boost: float
    transmissibility: float
    chance: Estimate
    size: Estimate
    plain: Estimate

    @property
    def explosive(self) -> bool | None:
        """None if the intervals allow both answers."""
        if self.size.low >= _EXPLOSIVE * self.plain.high:
            return True
        return False if self.size.high < _EXPLOSIVE * self.plain.low else None


@dataclass
class Reinforcement:
    model: Any  # `Synergy`, over the transmissibilities and the boosts
    result: xr.Dataset  # of `outbreak_sizes`
    theory: Theory
    threshold: float | None  # in theory
    predicted: Any  # the sizes in theory, or None
    #: The same without reinforcement, and a verdict for each boost; only around the onset.
    plain: xr.Dataset | None = None
    takeoffs: list[Takeoff] = field(default_factory=list)
    #: For figures: some major outbreaks at the largest boost, where they first become common.
    examples: list[hs.Outbreak] = field(default_factory=list)
    example_transmissibility: float = math.nan

    @property
    def explosive(self) -> bool | None:
        """At any of the boosts. None if the runs cannot tell, or were not made to."""
        verdicts = {takeoff.explosive for takeoff in self.takeoffs}
        return True if True in verdicts else False if verdicts == {False} else None


def find_reinforcement(
    study: Study,
    grid: list[float] | None = None,
    boosts: list[float] | None = None,
    measures: Any = None,
    exposures: int = 2,
) -> Reinforcement:
    """At the transmissibilities of ``grid``; by default around the onset, with a verdict."""
    theory, run, scan, onset = Theory(), partial(study.run, **study.cut), None, 0.0
    threshold = theory.predict(hs.theory.threshold, study.degrees, measures)
    if grid is None and not study.is_lazy:
        # One sweep covers every index case, so few will do. With direction there are no sweeps.
        runs = study.runs(1 if getattr(study.source, "directed", False) else 10)
        scan = run("threshold-scan", runs, hs.outbreak_sizes, hs.DiscreteSIR(_SCANNED), measures)
        if highest := float(scan["outbreak_probability"].max()):
            onset = _first_reaching(scan["outbreak_probability"], _ONSET * highest)
            grid = np.unique((onset * _AROUND_ONSET).clip(max=1).round(12)).tolist()
    grid = sorted(grid or span_around(threshold, len(_AROUND_ONSET)))
    if boosts is None:
        above = [boost for boost in _BOOSTS if boost > 1.5 * onset] or [1.0]
        boosts = sorted({above[0], above[len(above) // 2], above[-1]})
    model, runs = hs.Synergy(grid, boosts, exposures), study.runs(len(boosts))
    result = run("outbreak_sizes", runs, _sizes if onset else hs.outbreak_sizes, model, measures)
    predicted = theory.predict(hs.theory.final_size, study.degrees, model, measures)
    found = Reinforcement(model, result, theory, threshold, predicted)
    if predicted is not None:
        often = result["outbreak_probability"] >= _ONSET * result["outbreak_probability"].max()
        theory.judge(predicted.where(often), mean_in(result, "major_size"), _TOLERATED)
    if scan is not None and onset:
        found.plain = run("without-reinforcement", runs, _sizes, hs.DiscreteSIR(grid), measures)
        found.takeoffs = [_takeoff(study, found, scan, boost, measures) for boost in boosts]
    if study.draws and not study.is_lazy:
        _add_examples(found, study, max(boosts), measures)
    return found


def on_bare_links(study: Study) -> Study:
    """The model counts exposures, so it has no use for weights and times."""
    links = study.network
    if links.weights is not None:
        ends = links._links()[:2]
        bare = hs.Network._from_indices(*ends, links.n_nodes, links.labels, None, links.directed)
        links = bare.with_attributes(links.attributes) if len(links.attributes.columns) else bare
    return study.varied(source=links, network=links, job=replace(study.job, start_time=None))


def span_around(threshold: float | None, n_points: int) -> list[float]:
    """Transmissibilities from 0 to a round number that is a few times the threshold."""
    wanted = 1.0 if threshold is None else 3 * threshold or 0.2
    end = next((end for end in _ENDS if end >= wanted), 1.0)
    return [round(end * step / (n_points - 1), 12) for step in range(n_points)]


def _first_reaching(chances: xr.DataArray, wanted: Any) -> float:
    return float(chances["transmissibility"][chances >= wanted][0])


def _takeoff(
    study: Study, found: Reinforcement, scan: xr.Dataset, boost: float, measures: Any
) -> Takeoff:
    """The point is chosen on the curve and measured on fresh runs, so the choice adds no bias."""
    chances = found.result["outbreak_probability"].sel(boosted=boost)
    place = _first_reaching(
        chances, min(chances.max(), _ONSET * scan["outbreak_probability"].max())
    )
    model = hs.Synergy(place, boost, found.model.exposures)
    step = f"synergy-onset-{boost:g}"
    point = study.afresh().run(step, study.runs(0.5), _sizes, model, measures, **study.cut)
    chance, size = chance_in(point), mean_in(point, "major_size")
    return Takeoff(boost, place, chance, size, _plain_size(found.plain, scan, chance))


def _plain_size(plain: Any, scan: xr.Dataset, chance: Estimate) -> Estimate:
    """The size of a major outbreak without reinforcement, where it has this chance."""
    beyond = scan["transmissibility"] > plain["transmissibility"].max()
    parts = (
        xr.Dataset(
            {"chance": part["outbreak_probability"], **mean_in(part, "major_size")._asdict()}
        )
        for part in (plain, scan.isel(transmissibility=beyond))
    )
    known = xr.concat(parts, "transmissibility").to_dataframe().dropna(subset="value")
    if known.empty:
        return Estimate(math.nan, math.nan, math.nan)
    # Sizes grow with the transmissibility, so a point without an interval borrows its neighbours'.
    sizes = known["value"], known["low"].ffill().fillna(0), known["high"].bfill().fillna(1)
    rising = known["chance"].cummax()
    return Estimate(*(np.interp(at, rising, size) for at, size in zip(chance, sizes, strict=True)))


def _add_examples(found: Reinforcement, study: Study, boost: float, measures: Any) -> None:
    chances = found.result["outbreak_probability"].sel(boosted=boost)
    found.example_transmissibility = _first_reaching(chances, chances.max() / 2)
    model = hs.Synergy(found.example_transmissibility, boost, found.model.exposures)
    seeds, options = range(study.job.seed, study.job.seed + _MOST_TRIES), study.job.one_run
    tries = (hs.simulate(study.network, model, measures, seed=seed, **options) for seed in seeds)
    major = (one for one in tries if one.n_infected > max(1, study.largest_minor))
    found.examples = list(islice(major, _SAMPLES))
