"""How often the intervals of reconstruct hold the truth, and how long its chains take.

Each trial draws the rate, the beginning and the index case from their priors. Outbreaks with few
listed cases are drawn again. That choice looks only at the list, so right intervals still cover in
90% of the trials.
"""

import time
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from unittest import mock

import numpy as np
import pandas as pd

import hubspread as hs
from hubspread.base.errors import NoAgreementError
from hubspread.kernels.histories.sweeps import advance as advance_chain

from .calibration import SCHOOL, coverage, rank_among

TRIALS = 200
FLU = hs.SEIR(0.0006, hs.Gamma(3, 1.5), 4)
_FEWEST_CASES, _SCHOOL_CASES = 5, 60


def onsets(history, rng, reporting, began=0):
    """The day of each case that is listed."""
    ill = history[history.after == "I"]
    return np.ceil(ill.set_index("node").time + began)[rng.random(len(ill)) < reporting]


@dataclass(frozen=True)
class Setting:
    network: hs.Network
    rates: tuple = (0.03, 0.2)
    began: tuple = (-5, 0)
    today: int = 10
    reporting: float = 0.8

    def outbreak(self, rng):
        """The true values, and the line list."""
        while True:
            rate, began = rng.uniform(*self.rates), rng.uniform(*self.began)
            outbreak = hs.simulate(self.network, replace(FLU, rate=rate), seed=rng.integers(2**62))
            history = outbreak.history()
            listed = onsets(history, rng, self.reporting, began).loc[lambda x: x <= self.today]
            if len(listed) >= _FEWEST_CASES:
                is_past = history.time + began <= self.today
                hidden = (is_past & (history.after == "E")).sum() - len(listed)
                further = (~is_past & (history.after == "I")).sum()
                return {"rate": rate, "hidden": hidden, "further cases": further}, listed

    def samples(self, listed, seed, sweeps):
        unknown = {"rate": self.rates, "began": self.began}
        options = {"today": self.today, "reporting": self.reporting, "unknown": unknown}
        running = {"seed": seed, "workers": 1}
        past = hs.reconstruct(
            self.network, FLU, cases=listed, samples=400, sweeps=sweeps, **options, **running
        )
        ahead = {"times": [999], "case_state": "I", "start": hs.Today(), "runs": 400}
        further = hs.epidemic_curves(self.network, past, **ahead, **running).new_cases
        return {"rate": past.rate, "hidden": past.n_hidden, "further cases": further}


def trial(setting, number, sweeps=2000):
    """Each truth's rank among its samples; none if ten times the sweeps bring no agreement."""
    rng = np.random.default_rng(number)
    truth, listed = setting.outbreak(rng)
    for budget in sweeps, 10 * sweeps:
        with warnings.catch_warnings(action="ignore"), suppress(NoAgreementError):
            samples = setting.samples(listed, number, budget)
            return {name: rank_among(samples[name].values, truth[name], rng) for name in truth}
    return {}


def trials(setting, count, **options):
    return pd.DataFrame([trial(setting, number, **options) for number in range(count)]).dropna()


def first_cases(network, disease, reporting, count):
    """The line list of an outbreak, up to the day of its case with this number."""
    rng = np.random.default_rng(1)
    while True:
        history = hs.simulate(network, disease, seed=rng.integers(2**62)).history()
        if len(listed := onsets(history, rng, reporting)) >= count:
            return listed[listed <= listed.iloc[count - 1]]


def on_the_school(folder):
    school = hs.read_network(folder / SCHOOL, columns=(2, 3), weight="count")
    for reporting, unknown in (1, {}), (0.6, {}), (0.6, {"reporting": (0.3, 1)}):
        listed = first_cases(school, FLU, reporting, _SCHOOL_CASES)
        options = {"unknown": {"rate": (1e-4, 2e-3)} | unknown, "seed": 1, "workers": 2}
        options |= {} if unknown else {"reporting": reporting}
        wall, processor = time.perf_counter(), time.process_time()
        past = hs.reconstruct(school, FLU, cases=listed, **options)
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        print(
            f"{len(listed)} cases, {reporting:.0%} listed, unknown {[*options['unknown']]}: at "
            f"least {past.effective_samples.min().item():.0f} effective samples in {wall:.1f} s on "
            f"two threads, {processor:.1f} s of processor time",
            flush=True,
        )


def as_the_network_grows():
    """The same cases on a network, alone and as part of one that is ten times as large."""
    disease, sizes = replace(FLU, rate=0.08), (20_000, 200_000)
    small = hs.ErdosRenyi(sizes[0], 10).sample(1)
    further = np.array(list(hs.ErdosRenyi(sizes[1] - sizes[0], 10).sample(2).edges())) + sizes[0]
    joins = np.arange(sizes[0])[::100, None] + [0, sizes[0]]
    large = hs.Network.from_edges(np.vstack([list(small.edges()), further, joins]))
    listed = first_cases(small, disease, 1, _SCHOOL_CASES)
    for network in small, large:
        each = seconds_a_sweep(network, disease, listed)
        print(f"{network.n_nodes:,} nodes: {1000 * each:.2f} ms a sweep", flush=True)


def seconds_a_sweep(network, disease, listed):
    """In the kernel, whatever else a reconstruction does."""
    calls = []

    def advance(chain, n_sweeps):
        began = time.thread_time()
        density = advance_chain(chain, n_sweeps)
        calls.append((time.thread_time() - began, n_sweeps))
        return density

    with (
        mock.patch("hubspread.verbs.parts.chains.advance", advance),
        warnings.catch_warnings(action="ignore"),
        suppress(NoAgreementError),
    ):
        hs.reconstruct(network, disease, cases=listed, samples=400, chains=2, sweeps=1000, seed=1)
    return np.divide(*np.sum(calls, axis=0))


def main(folder=None):
    ranks = trials(Setting(hs.ErdosRenyi(30, 6).sample(1)), TRIALS)
    for name in ranks:
        covers = (f"{x:.0%} covers {coverage(ranks[name], x):.1%}" for x in (0.5, 0.9))
        print(
            f"{name}, in the {len(ranks)} of {TRIALS} trials with an answer: {', '.join(covers)}",
            flush=True,
        )
    if folder and (folder / SCHOOL).exists():
        on_the_school(folder)
    as_the_network_grows()
