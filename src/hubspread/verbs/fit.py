"""The verb fit."""

import hashlib
import json
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ..base import checks
from ..base.arrays import Array, Floats
from ..base.errors import ArgumentError, InputError, warn
from ..base.files import PathLike
from ..base.spelling import option
from ..base.words import amount
from ..engines.engine import Output
from ..engines.prepared import runs_key
from ..engines.table import check_question
from ..formats.case_counts import CaseCounts, case_counts
from ..formats.tables.periods import MOST_INTERVALS
from ..models.grid import Grid
from ..models.measures import Measures
from ..models.parameters import Values
from ..models.spreading import Model, check_model, models_with
from ..networks.contacts import Contacts
from ..networks.generators import RandomNetwork
from ..results.variables import date_coordinate, make_result
from ..runs.blocks import join_runs
from ..runs.ensemble import Ensemble
from ..runs.progress import progress_bar
from .epidemic_curves import check_curves
from .parts import fit_doubts
from .parts.case_clock import dated_clock
from .parts.case_study import (
    RUNS_A_POINT,
    Counting,
    Rerun,
    Round,
    anchored,
    bins_of,
    reported,
    roughness,
    summaries,
)
from .parts.fit_doubts import Doubt
from .parts.priors import (
    OF_COUNTS,
    Prior,
    Unknown,
    before_first_case,
    checked_reporting,
    checked_unknowns,
    single_scenario,
)
from .parts.sequential import Search

RUNS_A_SAMPLE = 100
_FEWEST_KEPT = 200
_LONG_UNCOUNTED = 56  # days before the first count; more suggest that they are days of the year
_FIT_STREAM = 2**20  # beside those of the networks and the runs


def fit(
    network: Any,
    model: Model,
    measure: Measures = None,
    *,
    cases: Any,
    unknown: Mapping[str, Any],
    state: str | None = None,
    counted: str = "new",
    reporting: float = 1,
    dispersion: float | None = None,
    began: Any = None,
    interval: float | str | None = None,
    times: Values | None = None,
    samples: int = 1000,
    runs: int | None = None,
    networks: int = 1,
    start: Any = None,
    start_time: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Estimate a model's numbers from counts of cases, and forecast the outbreak.

    The method is sequential approximate Bayesian computation. It warns if the counts say little
    about an unknown, if an estimate sits at the end of its range, and if no value fits.
    Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    measure
        What was in force while the cases were counted. Its times are days of the counts, or dates,
        whenever the outbreak began. Dated contacts keep to the dates of the cases too.
    cases
        The result of `read_cases`, or anything that it reads: a file, a DataFrame, a Series or a
        dict of new cases, or a list for days 1, 2, 3. An absent row or NaN is a gap, not a zero.
    unknown
        Maps each name to its prior: a range, in which all values are equally likely, or a
        distribution such as `Gamma`. A name is that of a number in the model or a measure (its
        value there is then not used), or ``r0``, ``reporting``, ``dispersion`` or ``began``.
    state
        A case counts when it enters this state, such as "I". By default, when it is infected.
    counted
        Whether the counts are of "new" cases, or of those "present" in ``state`` at the end of
        each interval, such as patients in bed. That state is by default any with symptoms.
    reporting
        The chance that a case is counted.
    dispersion
        Makes each count noisy: negative binomial, with the variance m + m^2 / dispersion about its
        mean m. The smaller it is, the more noise. By default there is only that of ``reporting``.
    began
        The day or date on which the index cases were infected. By default day 0; with dates it
        is unknown, and up to three weeks before the first case. A date means its noon.
    interval
        The days that each count covers, or "since" for all the time since the row before. By
        default the shortest step between rows.
    times
        The days or dates up to which to forecast, interval by interval. By default the forecast
        is as long as the counts.
    runs
        Outbreaks to simulate on each network; by default 100 for each sample, in all.

    Returns
    -------
    xarray.Dataset
        Over ``sample``: each unknown, and the ``rate`` if ``r0`` is one. Over ``time`` too: the
        reported ``cases`` of an outbreak that resembles the counts, and goes on beyond them.
        Over ``time``: the ``observed`` counts. Dates are days from the start of the first
        interval, with the coordinate ``date``. The attribute ``fits`` is 0 if no values fit,
        ``doubts`` lists each doubt's kind and unknown as JSON, and ``warnings`` words them.

    Examples
    --------
    >>> import hubspread as hs
    >>> result = hs.fit(
    ...     hs.ErdosRenyi(200, 8), hs.SIR(0, 4), cases={5: 9, 10: 52, 15: 80, 20: 25},
    ...     unknown={"r0": (1, 5)}, samples=100, seed=1,
    ... )
    >>> bool(2 < result.r0.median() < 3)
    True
    """
    check_model(model, "fit", *models_with())
    grid, counts = Grid.of(model, measure), case_counts(cases, interval)
    scenario, samples = single_scenario(grid, network), checks.whole("samples", samples)
    unknowns = checked_unknowns(unknown, scenario, counts, (*OF_COUNTS, "dispersion"))
    known = _known(unknowns, counts, reporting, began, dispersion)
    checks.choice("counted", counted, ("new", "present"))
    edges, n_kept = _with_forecast(counts, times), max(samples, _FEWEST_KEPT)
    if runs is None:
        runs = math.ceil(RUNS_A_SAMPLE * n_kept / checks.whole("networks", networks))
    ensemble = Ensemble(
        network, runs, networks, start, seed, workers, client, checkpoint, progress, start_time
    )
    if ensemble.runs * ensemble.networks < _FEWEST_KEPT:
        raise ArgumentError(
            "runs", f"is {runs}; a fit needs {_FEWEST_KEPT}, and far more to be good."
        )
    if "began" not in known | unknowns:
        unknowns["began"] = before_first_case(counts)
    prior = Prior(scenario, unknowns)
    check_curves([scenario], "state", state)
    for across in prior.scenarios_across():
        check_curves([across], "state", None)
        check_question(
            "fit", ensemble.source, [across], ensemble.start, Output.CENSUS, counts.origin
        )
    job = {
        "model": model,
        "measure": grid.measures,
        **prior.record,
        "cases": {"edges": counts.edges, "counts": counts.counts, "origin": counts.origin},
    }
    job |= {} if counted == "new" else {"counted": counted}
    clock = counts.origin, dated_clock(ensemble.source, counts.origin, start_time)
    counting = Counting.of(
        scenario, prior.paths, ensemble.start, counts.edges, state, counted, *clock
    )
    size = 400 * ensemble.runs * ensemble.networks + 24 * samples * len(edges)
    with ensemble.open("fit", size, **job, **known, state=state, samples=samples):
        prior = prior.on(_where(network, ensemble)) if "r0" in unknowns else prior
        fitting = _Fitting(ensemble, prior, known, counting, counts, n_kept)
        points, curves, doubts = fitting.samples(samples, edges)
    if fit_doubts.NO_FIT not in doubts:
        doubts += fit_doubts.range_doubts(prior, points, counts, set(unknown))
    for kind, name, message in doubts:
        warn(message, kind, unknown=name)
    result = _result(ensemble, prior, points, curves, counts, edges, doubts)
    result.encoding["measures"] = tuple(grid.measures)  # for compare_plans to know them again
    return result


def _known(
    unknowns: Mapping[str, Unknown], counts: CaseCounts, reporting: Any, began: Any, dispersion: Any
) -> dict[str, float]:
    known = {"reporting": checked_reporting(reporting, unknowns) or 1.0}
    if began is not None or counts.origin is None:
        known["began"] = counts.time_of("began", began or 0)
        first = counts.edges[1:][counts.counts > 0].min(initial=counts.edges[-1])
        if known["began"] > first and "began" not in unknowns:
            raise InputError(
                f"The outbreak is taken to begin on day {known['began']:g}, but the counts have "
                f"cases, or end, by day {first:g}. Give an earlier day in {option('began')}."
            )
        start, span = counts.edges[0], counts.edges[-1] - counts.edges[0]
        if began is None and "began" not in unknowns and start > max(_LONG_UNCOUNTED, span):
            raise InputError(
                f"The counts begin {amount(start)} days after day 0. Say when the outbreak began, "
                f"as in {option('began', math.floor(start))} or {option('began', 0)}."
            )
    known |= {} if dispersion is None else {"dispersion": checks.positive("dispersion", dispersion)}
    for name, given in ("began", began), ("dispersion", dispersion):
        if given is not None and name in unknowns:
            raise InputError(f"{name} is given, and is an unknown too; leave one out.")
    return {name: value for name, value in known.items() if name not in unknowns}


def _with_forecast(counts: CaseCounts, times: Any) -> Floats:
    """The edges of the counts, and then those of the forecast."""
    edges, step = counts.edges, float(np.median(np.diff(counts.edges)))
    if times is None:
        return np.append(edges, edges[-1] + step * np.arange(1, len(edges))).round(9)

    def end_of(name: str, time: Any) -> float:
        moment = counts.time_of(name, time)
        return moment if isinstance(time, int | float) else math.ceil(moment)

    if getattr(getattr(times, "dtype", None), "kind", "") == "M":
        times = np.asarray(times).astype(str)
    asked = np.unique(np.round(checks.many("times", times, end_of), 9))
    if (odd := asked[(asked < edges[-1]) & ~np.isin(asked, edges)]).size:
        raise InputError(
            f"The forecast is to reach day {odd[0]:g}, but the counts go on to day {edges[-1]:g}. "
            "Give a later time, or leave the later counts out."
        )
    if len(asked) == 1 and asked[0] > edges[-1]:  # one time is the end of the forecast
        if (count := math.ceil((asked[0] - edges[-1]) / step - 1e-9)) > MOST_INTERVALS:
            raise InputError(f"The forecast has {count:,} intervals; let it end sooner.")
        asked = edges[-1] + step * np.arange(1, count + 1)
    return np.append(edges, asked[asked > edges[-1]]).round(9)


def _where(network: Any, ensemble: Ensemble) -> Any:
    """The network on which R0 holds."""
    if isinstance(network, Contacts):
        return network
    source = ensemble.source
    return source.sample(ensemble.seed) if isinstance(source, RandomNetwork) else source


@dataclass
class _Fitting:
    ensemble: Ensemble
    prior: Prior
    known: dict[str, float]
    counting: Counting
    counts: CaseCounts
    n_kept: int

    def __post_init__(self) -> None:
        numbers = range(self.ensemble.networks)
        self._keys = np.array([runs_key(self.ensemble.seed, number) for number in numbers])
        self._bins = bins_of(self.counts.counts)
        self._data = summaries(np.nan_to_num(self.counts.counts) @ self._bins)
        if "dispersion" in self.prior.unknowns:
            self._data = np.append(self._data, roughness(self.counts.counts))
        self._search = Search(len(self.prior.unknowns), len(self._data), self.n_kept)

    def samples(self, count: int, edges: Floats) -> tuple[Floats, Array, list[Doubt]]:
        """Each sample's point and reported cases, and the doubts about them all."""
        binned, numbers, runs = self._run_rounds()
        search, rng = self._search, self._rng(self.ensemble.runs)
        closest = search.closest()
        places = closest.resampled(count, rng)
        chosen = closest.runs[places]
        size = closest.effective_size
        doubts = [fit_doubts.too_few(size)] if size < fit_doubts.FEWEST_EFFECTIVE else []
        if search.strangeness(closest, rng) > fit_doubts.STRANGE:
            # A regression would reach far beyond anything that was simulated.
            points, doubts = search.points[chosen], [fit_doubts.NO_FIT]
        else:
            points = search.adjusted(closest)[places]
        distinct, again = np.unique(chosen, return_inverse=True)
        values = self._values(search.points[distinct])
        true = self._rerun(values, numbers[distinct], runs[distinct], edges)[again]
        if "dispersion" in values:
            curves = self.counting.seen(true, values, again[:, None], rng)
        else:
            parts = zip(true, binned[chosen], values["reporting"][again], strict=True)
            curves = np.array([reported(a, b, self._bins, p, rng) for a, b, p in parts])
        if self.counting.present:
            return points, curves.clip(max=self.ensemble.n_nodes), doubts
        if not self.counting.counts_once:
            return points, curves, doubts
        return points, anchored(curves, self.counts.counts, self.ensemble.n_nodes), doubts

    def _run_rounds(self) -> tuple[Array, Array, Array]:
        """Each run's reported cases by bin, its network and its number on that network.

        Rounds have a fixed size, so a checkpoint still serves when more runs are asked for.
        """
        ensemble, made = self.ensemble, []
        size = RUNS_A_POINT * math.ceil(10 * self.n_kept / ensemble.networks / RUNS_A_POINT)
        shape = ensemble.networks, size // RUNS_A_POINT
        with progress_bar(ensemble.progress, "fit", ensemble.runs * ensemble.networks) as bar:
            if not bar.disable and self.counts.summary:
                bar.write(f"Read {self.counts.summary}.", file=sys.stderr)
            for first in range(0, ensemble.runs, size):
                count, rng = min(size, ensemble.runs - first), self._rng(first)
                proposal = self._search.proposal(rng)
                points = proposal.draw(math.prod(shape), rng)
                values = {name: x.reshape(shape) for name, x in self._values(points).items()}
                study = Round(self.counting, self._bins, values, self._keys, first)
                blocks = []
                step = f"round {first // size}"
                for block in ensemble.results(study, step=step, runs=count, at_least=RUNS_A_POINT):
                    bar.update(len(block[1]))
                    blocks.append(block)
                joined = join_runs(blocks)
                binned = joined["binned"][0]
                numbers, runs = np.divmod(np.arange(len(binned)), count)
                rough = [joined["roughness"][0]] if "dispersion" in self.prior.unknowns else []
                gaps = np.hstack([summaries(binned), *rough]) - self._data
                self._search.add(proposal, points[numbers * shape[1] + runs // RUNS_A_POINT], gaps)
                made.append((binned, numbers, first + runs))
        binned, numbers, runs = map(np.concatenate, zip(*made, strict=True))
        return binned, numbers, runs

    def _rerun(
        self, values: dict[str, Floats], numbers: Array, runs: Array, edges: Floats
    ) -> Array:
        ensemble, most = self.ensemble, int(np.bincount(numbers).max())
        study = Rerun(replace(self.counting, edges=edges), values, self._keys[numbers], runs)
        step = f"samples of {ensemble.runs} x {ensemble.networks} to {_digest(edges)}"
        cases = join_runs(ensemble.results(study, step=step, runs=most))["cases"][0]
        ranks = np.array([np.sum(numbers[:row] == own) for row, own in enumerate(numbers)])
        return np.asarray(cases[numbers * most + ranks])

    def _values(self, points: Floats) -> dict[str, Floats]:
        fixed = {name: np.full(len(points), value) for name, value in self.known.items()}
        return self.prior.values(points) | fixed

    def _rng(self, first_run: int) -> np.random.Generator:
        return np.random.default_rng([self.ensemble.seed, _FIT_STREAM, first_run])


def _digest(edges: Floats) -> str:
    return hashlib.sha256(edges.tobytes()).hexdigest()[:16]


def _result(
    ensemble: Ensemble,
    prior: Prior,
    points: Floats,
    curves: Array,
    counts: CaseCounts,
    edges: Floats,
    doubts: list[Doubt],
) -> xr.Dataset:
    observed = np.append(counts.counts, np.full(len(edges) - len(counts.edges), np.nan))
    coordinates: dict[str, Any] = {"sample": np.arange(len(points)), "time": edges[1:]}
    coordinates |= date_coordinate(counts.origin, edges[1:])
    attributes: dict[str, Any] = {
        "fits": int(fit_doubts.NO_FIT not in doubts),
        "doubts": json.dumps([{"kind": kind, "unknown": name} for kind, name, _ in doubts]),
        "warnings": "\n".join(doubt.message for doubt in doubts),
        "notes": "\n".join(counts.notes),
    }
    arrays = {"cases": curves[None], "observed": observed[None]}
    result = make_result(ensemble, {}, arrays, coordinates, **attributes)
    values = prior.values(points)
    if "r0" in values:
        values = prior.with_exact_r0(values)
    meaning = "posterior sample of {}"
    return result.assign(
        {name: ("sample", x, {"long_name": meaning.format(name)}) for name, x in values.items()}
    )
