"""Running chains in ever longer rounds, until they agree.

A round is one ensemble with a run for each chain, so it shares the threads, the cluster and the
checkpoints of every verb. Only the last round is kept, and those before it are its warm-up.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError, NoAgreementError, warn
from ...base.spelling import option
from ...engines.block import Arrays
from ...kernels.histories import state
from ...networks.network import Network
from ...results.convergence import diagnose, r_hat_of_chances
from ...runs.blocks import Study
from ...runs.ensemble import Ensemble
from ...runs.progress import progress_bar
from .chains import BATCHES, TOTALS, ChainRound, FirstHistories, Problem
from .line_list import named, outside_remedy

#: The chains agree below the first R-hat. Once the budget is spent, the second will do.
_GOOD_R_HAT, _HIGHEST_R_HAT = 1.02, 1.05
_EFFECTIVE_SHARE, _FEWEST_EFFECTIVE = 0.4, 100
_FEWEST_SAMPLES, _WARM_UP_SAMPLES = 100, 25  # of a chain
#: Each chain's work in a round, and in all.
_LEAST_WORK, _MOST_WORK = 2e6, 4e9
#: Small questions go on, within this work, until no node's chance has a larger standard error.
_WORK_FOR_PRECISION, _GOOD_ERROR = 6e7, 0.005
#: The share of the sweeps that are no detour, at first and once the chains have disagreed.
_WITH_FEW_DETOURS, _WITH_MANY_DETOURS = 0.7, 0.25
_LEAST_BUDGET, _LEAST_WARM_UP = 10_000, 200  # in sweeps


@dataclass(frozen=True)
class AgreedChains:
    chains: list[Arrays]  # what each made in the last round
    diagnoses: dict[str, tuple[float, float]]  # R-hat and the effective samples of each quantity
    n_sweeps: int  # of each chain

    @property
    def chances(self) -> tuple[Floats, Floats]:
        """Those that the chains tally for each node, and their standard errors."""
        means, squares = (
            np.mean([chain[name] for chain in self.chains], axis=0)
            for name in ("chances", "squared_chances")
        )
        return means, np.sqrt(np.maximum(squares - means**2, 0) / (BATCHES * len(self.chains) - 1))


def run_until_agreed(
    ensemble: Ensemble, network: Network, problem: Problem, samples: int, budget: int | None
) -> AgreedChains:
    n_samples = max(_FEWEST_SAMPLES, math.ceil(samples / ensemble.runs))
    wanted = _EFFECTIVE_SHARE * n_samples * ensemble.runs
    with progress_bar(ensemble.progress, "reconstruct", 0, "sweep") as bar:
        made = _first_histories(ensemble, network, problem)
        work = np.mean([chain["work"] for chain in made])
        budget = budget or max(_LEAST_BUDGET, 8 * n_samples, int(_MOST_WORK / work))
        between = math.ceil(min(_LEAST_WORK / work, budget / 2) / n_samples)
        warm_up = min(max(_LEAST_WARM_UP, between * n_samples / 4), budget / 4)
        size, spent = (_WARM_UP_SAMPLES, math.ceil(warm_up / _WARM_UP_SAMPLES)), 0
        possible_share = _WITH_FEW_DETOURS
        while True:
            bar.total = spent + math.prod(size)
            study = ChainRound(problem, made, spent, *size, possible_share, is_warm_up=spent == 0)
            made = _each_chain(ensemble, study, f"{size[0]} x {size[1]} after {spent}")
            bar.update(math.prod(size))
            spent += math.prod(size)
            if not study.is_warm_up:
                diagnoses = _diagnoses(problem, made)
                r_hats, effective = np.array(list(diagnoses.values())).T
                agreement = AgreedChains(made, diagnoses, spent)
                shortfall = wanted / np.nanmin(effective)
                if 3 * spent * work < _WORK_FOR_PRECISION:
                    shortfall = max(shortfall, (agreement.chances[1].max() / _GOOD_ERROR) ** 2)
                if r_hats.max() < _GOOD_R_HAT and shortfall <= 1:
                    return agreement
                if r_hats.max() > _GOOD_R_HAT:
                    possible_share = _WITH_MANY_DETOURS
                between = math.ceil(between * np.clip(1.7 * shortfall, 2, 5))
                between = min(between, (budget - spent) // n_samples)
                if between <= size[1]:
                    _require_agreement(diagnoses, spent, wanted)
                    return agreement
            size = n_samples, between


def _each_chain(ensemble: Ensemble, study: Study, step: str) -> list[Arrays]:
    """A chain is as long as very many outbreaks, so each gets a block of its own."""
    return [arrays for *_, arrays in ensemble.results(study, step=step, outbreaks=2**20)]


def _first_histories(ensemble: Ensemble, network: Network, problem: Problem) -> list[Arrays]:
    """A chain that finds none begins where another does."""
    made = _each_chain(ensemble, FirstHistories(problem), "first histories")
    best = min(made, key=lambda chain: len(chain["unexplained"]))
    if len(nodes := best["unexplained"]):
        is_listed = best["nodes"]["role"] == state.LISTED
        first = problem.cases.nodes[[np.argmin(np.nan_to_num(problem.cases.days, nan=np.inf))]]
        raise InputError(
            f"No history was found in which a chain of contacts reaches "
            f"{named(network, nodes[is_listed[nodes]] if is_listed[nodes].any() else first)} in "
            "time. Check those cases' days, the disease's periods, the measures and when the "
            f"outbreak began. If cases may have been missed, lower {option('reporting')}; or "
            f"{outside_remedy()}."
        )
    return [best if len(chain["unexplained"]) else chain for chain in made]


def _diagnoses(problem: Problem, made: list[Arrays]) -> dict[str, tuple[float, float]]:
    draws = np.array([np.hstack([chain["points"], chain["totals"]]) for chain in made])
    names = *problem.prior.unknowns, *TOTALS
    diagnoses = {name: diagnose(draws[..., column]) for column, name in enumerate(names)}
    for name, row in ("infected", state.INFECTED), ("source", state.SOURCE):
        chances = np.array([chain["chances"][row] for chain in made])
        diagnoses[name] = r_hat_of_chances(chances), math.nan
    return diagnoses


def _require_agreement(
    diagnoses: dict[str, tuple[float, float]], spent: int, wanted: float
) -> None:
    furthest = max(diagnoses, key=lambda name: diagnoses[name][0])
    slowest = min(diagnoses, key=lambda name: np.nan_to_num(diagnoses[name][1], nan=np.inf))
    r_hat, effective = diagnoses[furthest][0], diagnoses[slowest][1]
    remedy = f"Allow more, as in {option('sweeps', 5 * spent)}, or give narrower priors."
    if r_hat > _HIGHEST_R_HAT or effective < _FEWEST_EFFECTIVE:
        worst = furthest if r_hat > _HIGHEST_R_HAT else slowest
        raise NoAgreementError(
            f"After {spent:,} sweeps the chains do not agree about {worst}, so there is no answer: "
            f"R-hat is up to {r_hat:.2f}, with {effective:.0f} effective samples. {remedy}",
            *(worst, r_hat, effective),
        )
    if effective < wanted:
        warn(
            f"After {spent:,} sweeps, {slowest} has only {effective:.0f} effective samples. "
            + remedy,
            "few_samples",
            unknown=slowest,
        )
