"""Whether Markov chains agree, by the methods of Vehtari et al. (2021).

Draws run over chains, and then in their order.
"""

import numpy as np
from scipy.special import ndtri

from ..base.arrays import Floats


def diagnose(draws: Floats) -> tuple[float, float]:
    """R-hat and the effective sample size, from the ranks of the draws and halves of the chains."""
    _, places, counts = np.unique(draws, return_inverse=True, return_counts=True)
    if len(counts) == 1:
        return 1.0, float(draws.size)
    ranks = (counts.cumsum() - (counts - 1) / 2)[places.reshape(draws.shape)]
    length = draws.shape[1] // 2
    halves = ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[:, : 2 * length].reshape(-1, length)
    spectra = np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariances = np.fft.irfft(spectra)[:, :length].mean(axis=0) / length
    within = covariances[0] * length / (length - 1)
    total = covariances[0] + halves.mean(axis=1).var(ddof=1)
    correlations = 1 - (within - covariances) / max(total, 1e-12)
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1  # Geyer's (1992) monotone sequence
    return float(np.sqrt(total / max(within, 1e-12))), float(draws.size / max(time, 1))


def r_hat_of_chances(chances: Floats) -> float:
    """The highest among several events, from the chance that each chain gives each of them."""
    within = (chances * (1 - chances)).mean(axis=0)
    return float(np.sqrt(1 + chances.var(axis=0, ddof=1) / np.maximum(within, 1e-3)).max())
