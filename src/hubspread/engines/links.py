"""A network's links as the kernels in time take them."""

import math
from functools import partial

import numpy as np

from ..base.arrays import Floats, Indices, Integers
from ..kernels.clocks import Windows
from ..kernels.links import LinkTable
from ..models.controls import Controls
from ..networks.adjacency import Adjacency
from ..networks.layers import as_mixes
from ..networks.network import Network
from ..networks.timeline import TimedNetwork
from .beginning import NO_NODES
from .block import Block
from .schedule import windows

_NO_WINDOWS = Windows(np.empty(0), np.empty(0))


def lower_links(block: Block, controls: Controls, undirected: bool = False) -> LinkTable:
    """The links that transmit, or those that tracing follows whatever their direction."""
    network, own_windows = block.built.network, windows(controls, block)
    directed = network.directed and not undirected
    links = block.built.kept(("links", directed), partial(_links, network, directed))
    start_time = network._start_time if block.start_time is None else block.start_time
    timelines = links.timelines
    if isinstance(network, TimedNetwork):
        assert timelines is not None
        *starts, lead, last = network.clock(start_time)
        timelines = timelines._replace(lead=lead, last=last)
    elif isinstance(start_time, str):
        starts = [0.0, 7.0]
    else:
        starts = [start_time % 7, 0.0]
    return links._replace(
        timelines=timelines,
        windows=own_windows,
        highest_factor=max([1.0, *own_windows.factors]),
        first_start=float(starts[0]),
        start_range=float(starts[1]),
    )


def _links(network: Network, directed: bool) -> LinkTable:
    adjacency, layers, timelines = network._adjacency, network._layers, None
    mixes, mix_of, weekdays = np.ones((1, 1)), NO_NODES, np.empty(0, np.int64)
    if layers is not None and (len(layers.names) > 1 or layers.is_weekly):
        adjacency = adjacency._replace(weights=layers.full_weights())
        mixes, mix_of = layers.mixes / layers.mixes.sum(axis=1, keepdims=True), layers.mix_of
        weekdays = np.array(layers.weekdays if layers.is_weekly else (), np.int64)
    if network.directed and not directed:
        adjacency, mixes, mix_of = _in_both_directions(network, adjacency, mixes, mix_of)
    if isinstance(network, TimedNetwork):
        timelines = network.timelines(directed)
        adjacency = adjacency._replace(weights=timelines.totals)
        if len(mix_of):  # the segments' mixes come first
            mixes, mix_of = np.vstack([timelines.mixes, mixes]), mix_of + len(timelines.mixes)
    return LinkTable(adjacency, timelines, _NO_WINDOWS, 1.0, 0.0, 0.0, mixes, mix_of, weekdays)


def _in_both_directions(
    network: Network, arcs: Adjacency, mixes: Floats, mix_of: Indices
) -> tuple[Adjacency, Floats, Indices]:
    """A pair has the weight of its heavier direction, and the layers of both."""
    both = network._contacts
    if not len(arcs.weights):
        return both, mixes, mix_of
    entries, sources = _codes(both.sources(), both.neighbours), arcs.sources()
    weights, shares = np.zeros(len(entries)), np.zeros((len(entries), mixes.shape[1]))
    for ends in (sources, arcs.neighbours), (arcs.neighbours, sources):
        places = np.searchsorted(entries, _codes(*ends))
        weights[places] = np.maximum(weights[places], arcs.weights)
        shares[places] += mixes[mix_of] if len(mix_of) else math.nan
    return both._replace(weights=weights), *(as_mixes(shares) if len(mix_of) else (mixes, mix_of))


def _codes(sources: Indices, targets: Indices) -> Integers:
    return np.asarray(sources.astype(np.int64) << 32 | targets)
