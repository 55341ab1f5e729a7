"""Named layers of links, such as home and school."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from .adjacency import Adjacency, build_adjacency

#: A bit for each day of the week, Monday lowest.
EVERY_DAY = 0b1111111


class Layers(NamedTuple):
    """What each link of a network weighs in each layer. Links that are alike share a *mix*.

    The network's own weight of a link is the mean over the week of the sum over its layers.
    """

    names: tuple[str, ...]
    weekdays: tuple[int, ...]  # on which each layer transmits
    mixes: Floats  # mix, layer: the weight on such a day
    mix_of: Indices  # for each entry of the network's adjacency

    @property
    def is_weekly(self) -> bool:
        return any(days != EVERY_DAY for days in self.weekdays)

    def mean_weights(self) -> Floats:
        shares = np.array([days.bit_count() / 7 for days in self.weekdays])
        return np.asarray((self.mixes @ shares)[self.mix_of])


def as_mixes(weights: Floats) -> tuple[Floats, Indices]:
    """The distinct rows of weights by layer, and the position of each row among them."""
    import pandas as pd

    mix_of = np.zeros(len(weights), np.int64)
    for column in weights.T:
        codes, distinct = pd.factorize(column)
        mix_of = pd.factorize(mix_of * len(distinct) + codes)[0]
    mixes = np.empty((mix_of.max(initial=-1) + 1, weights.shape[1]))
    mixes[mix_of] = weights
    return mixes, mix_of.astype(np.uint32)


def merge_layers(
    parts: Sequence[Adjacency], names: Sequence[str], weekdays: Sequence[int]
) -> tuple[Adjacency, Layers]:
    """One adjacency for several on the same nodes. A part without weights has the weight 1."""
    n_nodes = len(parts[0].offsets) - 1
    sources = np.concatenate([part.sources() for part in parts])
    targets = np.concatenate([part.neighbours for part in parts])
    merged = build_adjacency(sources, targets, n_nodes, None, True)[0]
    entries, weights = _codes(merged), np.zeros((len(merged.neighbours), len(parts)))
    for column, part in zip(weights.T, parts, strict=True):
        column[np.searchsorted(entries, _codes(part))] = part.weights if len(part.weights) else 1
    layers = Layers(tuple(names), tuple(weekdays), *as_mixes(weights))
    return merged._replace(weights=layers.mean_weights()), layers


def _codes(adjacency: Adjacency) -> Integers:
    return np.asarray(adjacency.sources().astype(np.int64) << 32 | adjacency.neighbours)
