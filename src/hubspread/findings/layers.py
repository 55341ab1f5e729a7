"""Which layers does a network have, and in which do the infections happen?"""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

import hubspread as hs

from ..formats.tables.vocabulary import words
from .estimates import Estimate, mean_of

_HOME_WORDS = {"home", "homes", "house", "household", "households", "hh", "family", "families"}
_PUBLIC_WORDS = {"community", "everyone", "everybody", "public", "town", "casual", "strangers"}


class LayerFacts(NamedTuple):
    name: str
    weekdays: int
    n_links: int
    n_linked: int  # the nodes with a link in it
    mean_weight: float  # on a day on which it is open


class LayerInfections(NamedTuple):
    layer: str
    infections: Estimate  # in an average run
    share: float  # of the infections in all runs


def home_layers(network: hs.Network) -> list[str]:
    """The layers whose names say that their links are between people who live together."""
    return [name for name in network.layers if _HOME_WORDS.intersection(words(name))]


def untraceable_layers(network: hs.Network) -> list[str]:
    """The layers that link everybody, or whose names say that they are chance meetings.

    Nobody can name such contacts. If there is no other layer, they are all that tracing has.
    """
    n_pairs = network.n_nodes * (network.n_nodes - 1) // (1 if network.directed else 2)
    names = [
        layer.name
        for layer in layer_facts(network)
        if layer.n_links == n_pairs or _PUBLIC_WORDS.intersection(words(layer.name))
    ]
    return names if len(names) < len(network.layers) else []


def layer_facts(network: hs.Network) -> list[LayerFacts]:
    found = []
    for name, weekdays, codes, weights in map(network._layer_links, range(len(network.layers))):
        n_linked = np.count_nonzero(np.bincount(codes.view(np.uint32)))  # a code holds both ends
        mean_weight = float(np.mean(weights)) if len(codes) else math.nan
        found.append(LayerFacts(name, weekdays, len(codes), int(n_linked), mean_weight))
    return found


def infections_by_layer(curves: xr.Dataset) -> list[LayerInfections]:
    """From a result of `epidemic_curves`. It is empty without layers, or if nobody was infected."""
    if "layer" not in curves.dims or not (counts := curves["n_infections_by_layer"]).any():
        return []
    return [
        LayerInfections(str(own["layer"].item()), mean_of(own), float(own.sum() / counts.sum()))
        for own in counts.transpose("layer", ...)
    ]
