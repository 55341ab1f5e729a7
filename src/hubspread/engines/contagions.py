"""The rule of a contagion as the tables that kernels read."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from ..base.errors import InputError
from ..base.spelling import option, spelled
from ..kernels.generations import Weighing
from ..kernels.synergy import Resistance
from ..models.contagions import ROUNDING, Synergy, ThresholdModel
from ..models.parameters import scalar
from ..models.per_node import PerNode, node_values
from ..models.periods import Period, as_delay
from ..models.spreading import IndependentCascade, Model, Reinforced
from ..networks.adjacency import Adjacency
from ..networks.network import Network
from .beginning import NO_NODES
from .block import Block
from .prepared import PreparedNetwork
from .translation import span

NO_RESISTANCE = Resistance(np.empty((0, 0)), np.empty(0), NO_NODES)
_ONE_STAGE = np.ones((1, 1))


def check_chances(source: object, model: IndependentCascade) -> None:
    if model.chance != "weight":
        return
    by_degree = spelled('IndependentCascade("degree")', "--cascade degree")
    if not isinstance(source, Network) or not source._weighted:
        raise InputError(
            "The cascade takes each link's chance from its weight, and the network has no weights; "
            f"read it with {option('weight')}, or use {by_degree}."
        )
    if (heaviest := source._adjacency.weights.max(initial=0)) > 1:
        raise InputError(
            f"The cascade takes each link's chance from its weight, and one is {heaviest:.10g}; "
            f"give weights of at most 1, or use {by_degree}. The weights of a link that is listed "
            "several times add up."
        )


def link_chances(network: Network, model: IndependentCascade) -> Floats:
    check_chances(network, model)  # each drawn network may have other weights
    _, targets, weights = network._adjacency
    return weights if model.chance == "weight" else 1 / np.bincount(targets)[targets]


def spreading_links(prepared: PreparedNetwork, model: Model) -> Adjacency:
    """The network's links, with the weights that multiply the model's rate."""
    links = prepared.network._adjacency
    if not isinstance(model, IndependentCascade):
        return links

    def with_hazards() -> Adjacency:
        with np.errstate(divide="ignore"):
            return links._replace(weights=-np.log1p(-link_chances(prepared.network, model)))

    return prepared.kept(model, with_hazards)


def resistance_of(block: Block, models: Sequence[Model]) -> Resistance:
    """Only `Synergy` has several stages: the ``models`` with their rising transmissibilities."""
    model, prepared = models[0], block.built
    exposures = np.arange(prepared.max_contacts + 1)
    if isinstance(model, Synergy):
        rising = np.array([one._strength for one in models])
        n_plain = min(int(scalar(model.exposures)) - 1, prepared.max_contacts)
        plain = (1 - rising[:, None]) ** np.arange(n_plain + 1)
        boosted = (1 - scalar(model.boosted)) ** np.maximum(0, exposures - n_plain)
        return Resistance(plain, boosted, NO_NODES)
    assert isinstance(model, Reinforced)
    if isinstance(model, ThresholdModel) and (model.share is not None or any(model._attributes())):
        tables = block.workspace.remembered(
            "thresholds", (prepared, model), lambda: _tables_by_node(model, prepared.network)
        )
        return Resistance(_ONE_STAGE, *tables)
    chances = model._chance_at(exposures[1:], exposures[-1])
    return Resistance(_ONE_STAGE, np.cumprod(np.append(1.0, 1 - chances)), NO_NODES)


def _tables_by_node(model: ThresholdModel, network: Network) -> tuple[Floats, Indices]:
    """The chances of resisting 0, 1, 2, ... exposures, and where each node's begin."""
    degrees = network.degrees
    if network.directed:
        degrees = np.bincount(network._adjacency.neighbours, minlength=network.n_nodes)
    most = int(degrees.max()) + 1
    if (fixed := _fixed_thresholds(model, network)) is not None:
        # One step from 1 to 0 serves all nodes, and each begins its own distance before it.
        needed = np.minimum(model._needed(fixed, degrees), most)
        return np.repeat([1.0, 0.0], most), (most - needed).astype(np.uint32)
    thresholds, codes = _thresholds(model, network)
    kinds, places = np.unique(codes * most + degrees, return_inverse=True)
    rows = [
        model._resists(thresholds[code], np.arange(degree + 1), degree)
        for code, degree in zip(*np.divmod(kinds, most), strict=True)
    ]
    return np.concatenate(rows), np.cumsum([0, *map(len, rows)], dtype=np.uint32)[places]


def _fixed_thresholds(model: ThresholdModel, network: Network) -> Floats | None:
    """Over the nodes, or one for all; None if any is given as a distribution."""
    given = model._threshold
    items = (given.values or {}).values() if isinstance(given, PerNode) else [given]
    if any(isinstance(item, Period) for item in items):
        return None
    return node_values(given, network, model._check_number)


def _thresholds(model: ThresholdModel, network: Network) -> tuple[list[Period], Integers]:
    """The distinct thresholds, and the position of each node's among them."""
    if not isinstance(model._threshold, PerNode):
        return [as_delay(model._threshold)], np.zeros(network.n_nodes, np.int64)
    choices, codes = model._threshold._choices(network)
    return list(map(as_delay, choices)), codes


def weighing_of(block: Block, model: Model) -> Weighing:
    assert isinstance(model, ThresholdModel)
    network = block.built.network

    def spans() -> Floats:
        if (fixed := _fixed_thresholds(model, network)) is None:
            thresholds, codes = _thresholds(model, network)
            table = np.array([span(threshold) for threshold in thresholds], np.float64)[codes]
        else:
            table = np.tile(np.array(span(as_delay(1.0)), np.float64), (network.n_nodes, 1))
            table[:, 1] = fixed
        _, targets, weights = network._adjacency
        table[:, 1] *= np.bincount(targets, weights, network.n_nodes) * (1 - ROUNDING)
        return table

    return Weighing(
        block.workspace.remembered("weighing", (block.built, model), spans),
        block.workspace.array("weight received", network.n_nodes, np.float64),
    )
