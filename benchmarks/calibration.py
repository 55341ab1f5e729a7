"""How often the intervals of fit hold the truth, and how long a fit on the primary school takes.

Each trial draws the true values from the fit's ranges, and counts the cases of one outbreak from
its history. Outbreaks with few cases are drawn again, since nobody would fit them. That choice
looks only at the counts, so right intervals still cover in 90% of the trials.
"""

import time
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

import hubspread as hs

SCHOOL = "primaryschool.csv.gz"
TRIALS, SAMPLES = 200, 200
_FEWEST_CASES = 10
_FIRST_DATE = pd.Timestamp("2024-03-01")


@dataclass(frozen=True)
class Setting:
    """SEIR, whose cases are counted at onset."""

    network: hs.Network
    unknown: dict
    ends: range  # of the intervals that are counted; the forecast is as long again
    gaps: tuple = ()
    is_dated: bool = False

    def outbreak(self, rng):
        """The true values, and the counts by time."""
        edges = self.ends.step * np.arange(2 * len(self.ends) + 1)
        while True:
            truth = {name: rng.uniform(*ends) for name, ends in self.unknown.items()}
            rate = hs.theory.epidemic.rate_for(self.network, truth["r0"], 4)
            seed = int(rng.integers(2**62))
            history = hs.simulate(self.network, hs.SEIR(rate, 2, 4), seed=seed).history()
            onsets = history.time[history.after == "I"] + truth.get("began", 0)
            counts = rng.binomial(np.histogram(onsets, edges)[0], truth.get("reporting", 1))
            past = pd.Series(counts[: len(self.ends)], self.ends).drop(list(self.gaps))
            if past.sum() >= _FEWEST_CASES:
                return truth | {"forecast": counts[len(self.ends) :].sum()}, past

    def fit(self, cases, **options):
        if self.is_dated:
            cases = cases.set_axis(_FIRST_DATE + pd.to_timedelta(cases.index, "D"))
        model = hs.SEIR(0, 2, 4)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hs.HubspreadWarning)
            return hs.fit(
                self.network, model, cases=cases, unknown=self.unknown, state="I", **options
            )


def trials(setting, count, **options):
    """Each truth's rank among its samples, each interval's share of its range, and the warnings."""
    rng, ranks, widths, warned = np.random.default_rng(1), [], [], Counter()
    for trial in range(count):
        truth, cases = setting.outbreak(rng)
        result = setting.fit(cases, seed=trial, workers=1, **options)
        ahead = result.cases.isel(time=result.time > setting.ends[-1])
        samples = result.assign(forecast=ahead.sum("time"))
        ranks.append({name: rank_among(samples[name].values, x, rng) for name, x in truth.items()})
        widths.append(
            {
                name: np.ptp(np.quantile(result[name], [0.05, 0.95])) / np.ptp(ends)
                for name, ends in setting.unknown.items()
            }
        )
        warned.update({" ".join(line.split()[:3]) for line in result.warnings.splitlines()})
    return pd.DataFrame(ranks), pd.DataFrame(widths), warned


def rank_among(samples, truth, rng):
    """Ties, which counts have, are broken at random."""
    return np.mean(samples < truth) + rng.random() * np.mean(samples == truth)


def coverage(ranks, level):
    return ((ranks - 0.5).abs() <= level / 2).mean()


def calibrate(title, setting):
    ranks, widths, warned = trials(setting, TRIALS, samples=SAMPLES)
    print(f"{title}: {TRIALS} trials of {SAMPLES} samples")
    for name in ranks:
        covers = (f"{x:.0%} covers {coverage(ranks[name], x):.1%}" for x in (0.5, 0.9))
        width = f"; it spans {widths[name].median():.0%} of the range" if name in widths else ""
        print(f"  {name}: {', '.join(covers)}{width}")
    print(f"  Trials with a warning that begins so: {dict(warned)}", flush=True)


def speed(setting):
    cases = setting.outbreak(np.random.default_rng(1))[1]
    setting.fit(cases, samples=SAMPLES, seed=1)  # compiles
    wall, processor = time.perf_counter(), time.process_time()
    setting.fit(cases, seed=1, workers=2)
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    print(f"A default fit of it: {wall:.1f} s on two threads, {processor:.1f} s of processor time")


def main(folder=None):
    town = hs.ErdosRenyi(200, 8).sample(1)
    unknown = {"r0": (1, 4), "reporting": (0.2, 1), "began": (-7, 3)}
    calibrate(
        "Three unknowns, from dates with gaps",
        Setting(town, unknown, range(2, 31, 2), gaps=(8, 10, 22), is_dated=True),
    )
    if folder and (folder / SCHOOL).exists():
        school = Setting(hs.read_network(folder / SCHOOL), {"r0": (1, 4)}, range(1, 22))
        calibrate("R0 on the primary school, from daily counts", school)
        speed(school)
