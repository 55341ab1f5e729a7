"""Whether a model and its measures suit the network that they are to run on."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..base.errors import InputError, warn
from ..base.spelling import option, spelled
from ..base.words import did_you_mean, listed
from ..models.controls import MeasureRow
from ..models.features import Feature
from ..models.grid import Scenario
from ..models.periods import mean_of
from ..models.scope import nodes_among
from ..models.spreading import IndependentCascade, Model, hazard
from ..networks.drawn import example_of
from ..networks.generators import RandomNetwork
from ..networks.groups import attribute_of
from ..networks.layers import OUTSIDE
from ..networks.network import Network
from ..networks.timeline import TimedNetwork
from .contagions import check_chances
from .prepared import features_of, layer_names
from .schedule import first_day, in_numbers

_CERTAIN = hazard(0.99)


def check_network(
    source: Network | RandomNetwork, scenarios: Sequence[Scenario], day_zero: float | None = None
) -> None:
    """Refuse what has no meaning on this network, so that no option is left without effect."""
    features, model, example = features_of(source), scenarios[0].model, example_of(source)
    if Feature.TIMED_CONTACTS not in features:
        _check_weights(example, list(dict.fromkeys(scenario.model for scenario in scenarios)))
    elif model._has(Feature.GENERATIONS):
        raise InputError(
            f"{type(model).__name__} counts generations and has no clock, so timed contacts have "
            "no meaning for it; use a continuous-time model such as SIR, or contacts.merged()."
        )
    if Feature.WEEKDAYS in features and model._has(Feature.GENERATIONS):
        remedy = spelled("a fixed network's merged()", "layers without days")
        raise InputError(
            f"{type(model).__name__} counts generations and has no clock, so a layer's days have "
            f"no meaning for it; use a continuous-time model such as SIR, or {remedy}."
        )
    for scenario in scenarios:
        for part in scenario.model, *scenario.measures:
            for argument, attribute in part._attributes():
                attribute_of(source, attribute, argument)
    for row in dict.fromkeys(row for scenario in scenarios for row in scenario.controls.listed):
        in_numbers(row.scope, first_day(source, day_zero))
        _check_layers(source, row)
        _check_tracing(example, row)
    if isinstance(example, Network):
        for among in {row.scope.among for one in scenarios for row in one.controls.listed} - {None}:
            nodes_among(among, example)


def _check_layers(source: Network | RandomNetwork, row: MeasureRow) -> None:
    known = [*layer_names(source), OUTSIDE]
    named = [name for by in (row.leak, row.by_layer) if isinstance(by, Mapping) for name in by]
    for name in named:
        if name not in known:
            remedy = "give a plain number, or a network that has layers"
            if len(known) > 1:
                remedy = f"give {listed([repr(layer) for layer in known], 'or')}"
            raise InputError(
                f"{row.measure} names the layer {name!r}, which the network does not have; "
                f"{remedy}.{did_you_mean(name, known)}"
            )


def _check_tracing(source: Network | RandomNetwork, row: MeasureRow) -> None:
    lookback, least = row.lookback, row.min_weight
    if lookback < math.inf and not isinstance(source, TimedNetwork):
        raise InputError(
            f"lookback is {lookback:g}, but the links of a fixed network have no times; leave it "
            "out, or give timed contacts."
        )
    if least == 0:
        return
    if not isinstance(source, Network) or not source._weighted:
        raise InputError(
            f"min_weight is {least:g}, but the network has no weights; leave it out, or read the "
            "network with its weights."
        )
    weights = source._layers.full_weights() if source._layers else source._adjacency.weights
    heaviest, meaning = weights.max(initial=0), ""
    if isinstance(source, TimedNetwork):
        period, (first, last) = source.contacts.repeat, source.contacts._span
        if period and lookback == math.inf:
            raise InputError(
                f"min_weight is {least:g}, but contacts that have recurred for ever add up to more "
                f"than any weight; say how far back they count, as in lookback={period:g}."
            )
        heaviest *= period * math.ceil(lookback / period) if period else (last - first) or 1
        heaviest *= 1 + source.directed
        meaning = " It is a time in contact, so in days 15 minutes are 0.0104."
    if least > heaviest * (1 + 1e-9):
        warn(f"min_weight is {least:g}, which no link reaches, so nobody is traced.{meaning}")


def _check_weights(source: Network | RandomNetwork, models: Sequence[Model]) -> None:
    if isinstance(models[0], IndependentCascade):
        check_chances(source, models[0])
        return
    if not isinstance(source, Network) or not source._weighted:
        return
    if models[0]._has(Feature.SHARE_OF_NEIGHBOURS):
        return
    if models[0]._has(Feature.REINFORCEMENT):
        remedy = f"read the network without {option('weight')}"
        if source.layers:
            bare = "Network.from_edges(network.edges(), nodes=network.labels)"
            remedy = f"give the links without their layers{spelled(f', as {bare}', '')}"
        raise InputError(
            f"{type(models[0]).__name__} counts exposures, so it gives no meaning to link weights; "
            f"{remedy}."
        )
    weights = source._adjacency.weights
    # Minus the logarithm of the chance that a typical link of weight 1 does not transmit.
    presets = [m for m in models if m._has(Feature.RECOVERY) and not m._has(Feature.OWN_RULES)]
    hazards = [model._rate * mean_of(model._infectious) for model in presets]
    hazards = [value for value in hazards if 0 < value < _CERTAIN]
    if hazards and len(weights) and weights.mean() > 2:
        share = np.mean(weights * np.median(hazards) > _CERTAIN)
        if share > 0.5:
            warn(
                f"The weights average {weights.mean():.4g}, which makes {share:.0%} of the links "
                "all but certain to transmit. To scale them to mean 1, use "
                f"{spelled('network.scale_weights()', '--scale-weights')}."
            )
