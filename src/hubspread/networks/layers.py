"""Named layers of links, such as home and school."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Indices
from ..base.checks import shown
from ..base.errors import InputError
from ..base.limits import require_index_range
from ..base.words import did_you_mean, listed
from .adjacency import Adjacency, adjacency_of, distinct
from .sorting import rank
from .weekdays import EVERY_DAY

#: In place of a layer's name, this stands for infection from outside the network.
OUTSIDE = "outside"
MOST_LAYERS = 100


class LayerLinks(NamedTuple):
    """One layer by itself."""

    name: str
    weekdays: int
    codes: Array  # rising and distinct, as `adjacency_of` takes them
    weights: Floats | float  # on a day on which it transmits; one for each link, or one for all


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

    @property
    def mean_mixes(self) -> Floats:
        """The mixes as means over the week."""
        return np.asarray(self.mixes * [days.bit_count() / 7 for days in self.weekdays])

    def mean_weights(self) -> Floats:
        return np.asarray(self.mean_mixes.sum(axis=1)[self.mix_of])

    def full_weights(self) -> Floats:
        """Each entry's weight on a day on which all of its layers transmit."""
        return np.asarray(self.mixes.sum(axis=1)[self.mix_of])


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


def check_layer_names(names: Sequence[object]) -> None:
    if len(names) > MOST_LAYERS:
        raise InputError(
            f"There are {len(names):,} layers, and a network can have {MOST_LAYERS}. A layer is a "
            "kind of contact, such as home or school, so give all homes the same one."
        )
    for name in names:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"A layer is called {shown(name)}; name it with a line of text.")
        if name == OUTSIDE:
            raise InputError(
                f"A layer is called {OUTSIDE!r}, which stands for infection from outside the "
                "network; give it another name, such as 'outdoors'."
            )


def find_layer(names: Sequence[str], name: object) -> int:
    if name in names:
        return names.index(name)
    if not names:
        raise InputError(
            f"There is no layer {shown(name)}, and no other; read the links with layer=."
        )
    known = listed(list(map(repr, names)), "or")
    raise InputError(f"There is no layer {shown(name)}; give {known}.{did_you_mean(name, names)}")


def merge_layers(
    parts: Sequence[LayerLinks], n_nodes: int, directed: bool
) -> tuple[Adjacency, Layers]:
    """One adjacency for several layers on the same nodes."""
    codes = distinct(np.concatenate([part.codes for part in parts]))
    require_index_range(n_nodes, 2 * len(codes), "Use fewer nodes or links.")
    mixes, mix_of = _mixes(parts, codes)
    # Each link's mix travels to its two entries in place of a weight.
    adjacency = adjacency_of(codes, n_nodes, mix_of.astype(np.float64), directed)
    names, weekdays = tuple(part.name for part in parts), tuple(part.weekdays for part in parts)
    layers = Layers(names, weekdays, mixes, adjacency.weights.astype(np.uint32))
    return adjacency._replace(weights=layers.mean_weights()), layers


def _mixes(parts: Sequence[LayerLinks], codes: Array) -> tuple[Floats, Indices]:
    """As `as_mixes`, without a row for each link. Each layer splits the mixes of its own links."""
    mixes, mix_of = np.zeros((1, len(parts))), np.zeros(len(codes), np.uint32)
    for layer, part in enumerate(parts):
        if not len(part.codes):
            continue
        links = np.searchsorted(codes, part.codes)
        if np.ndim(part.weights):
            pairs, new_mix_of = as_mixes(np.column_stack([mix_of[links], part.weights]))
            new_mixes, weights = mixes[pairs[:, 0].astype(np.int64)], pairs[:, 1]
        else:
            new_mix_of, earlier = rank(mix_of[links])
            new_mixes, weights = mixes[earlier], np.asarray(part.weights)
        new_mixes[:, layer] = weights
        mix_of[links] = new_mix_of + len(mixes)
        mixes = np.vstack([mixes, new_mixes])
    if not len(codes):
        return mixes[:0], mix_of
    mix_of, used = rank(mix_of)
    return mixes[used], mix_of
