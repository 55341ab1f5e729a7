"""One typical major outbreak, as dots that change colour from frame to frame."""

import math

import numpy as np
import pandas as pd

import hubspread as hs

from ..base.arrays import Array
from ..base.words import amount, counted, people
from ..findings.outbreaks import ill_states
from ..findings.people import degree_classes
from ..findings.study import round_up
from ..findings.survey import Survey
from .answer import Film
from .people import group_names

_MOST_DOTS, _DOTS_A_GROUP, _MOST_FRAMES = 500, 100, 80
_SPARED, _ILL, _OVER = range(3)
_WIDTH = 400
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def film_of(survey: Survey, outbreak: hs.Outbreak) -> Film:
    times, states = _frames(survey, outbreak)
    groups = survey.groups or degree_classes(survey.network)
    members = [np.flatnonzero(groups.codes == code) for code in range(len(groups.names))]
    names = group_names(survey, groups)
    counts = [
        {"time": times, "group": name, "n_nodes": len(nodes)}
        | {"n_ill": (states[:, nodes] == _ILL).sum(1), "n_over": (states[:, nodes] == _OVER).sum(1)}
        for name, nodes in zip(names, members, strict=True)
    ]
    unit = "Generation" if survey.is_discrete else "Day"
    labels = [
        f"{unit} {time:.6g}: {amount((now == _ILL).sum())} infected now, "
        f"{amount((now == _OVER).sum())} infected earlier"
        for time, now in zip(times, states, strict=True)
    ]
    names, lines = [name[:18] for name in names], list[tuple[int, int, int]]()
    if survey.n_nodes > _MOST_DOTS:
        shown = [_as_shares(states[:, nodes]) for nodes in members]
        places, titles = _discs([part.shape[1] for part in shown], names)
        states = np.hstack(shown)
        caption = f"Each disc is a group. If it has over {_DOTS_A_GROUP} people, a dot is 1% of it."
    else:
        places, titles = _discs([len(nodes) for nodes in members], names)
        places = places[np.argsort(np.concatenate(members))]
        if survey.groups is None:
            places, titles = _spring(survey.network), []
        lines = _infections(survey, outbreak, times)
        caption = "Each dot is a person, and each line shows who infected whom."
    caption += (
        f" This outbreak has {counted(len(outbreak.to_dataframe()), 'case')}, with no measure."
    )
    frames = ["".join(map(str, now)) for now in states.tolist()]
    data = pd.concat(map(pd.DataFrame, counts))
    finding = f"{labels[(states == _ILL).sum(1).argmax()]}, of {people(survey.n_nodes)}."
    return Film(places.round(1).tolist(), titles, lines, frames, labels, finding, caption, data)


def _frames(survey: Survey, outbreak: hs.Outbreak) -> tuple[Array, Array]:
    """Round times, and for each whether every node is spared so far, ill, or over it."""
    ill, changes = ill_states(survey.model), outbreak.history()
    # The last few recoveries would take up many frames in which nothing moves.
    end = max(outbreak._times[-1], np.quantile(changes["time"], 0.99))
    step = round_up(end / _MOST_FRAMES, (1, 2, 5)) if end > 0 else 1
    step = max(step, 1) if survey.is_discrete else step
    times = (step * np.arange(math.ceil(end / step) + 1)).round(12)
    states, now = (
        np.zeros((len(times), survey.n_nodes), np.uint8),
        np.zeros(survey.n_nodes, np.uint8),
    )
    nodes = outbreak.states.index.get_indexer(changes["node"])
    is_ill = changes["after"].isin(ill).to_numpy()
    ends = np.searchsorted(changes["time"], times, "right")
    for frame, first, last in zip(states, [0, *ends], ends, strict=False):
        now[nodes[first:last][is_ill[first:last]]] = _OVER
        latest = pd.Series(is_ill[first:last], nodes[first:last]).groupby(level=0).last()
        touched = latest.index.to_numpy()
        now[touched] = np.where(latest, _ILL, np.where(now[touched] == _SPARED, _SPARED, _OVER))
        frame[:] = now
    return times, states


def _infections(survey: Survey, outbreak: hs.Outbreak, times: Array) -> list[tuple[int, int, int]]:
    """The infector, the infected and the frame, for each node's first infection."""
    first = np.unique(outbreak._nodes, return_index=True)[1]
    first = first[outbreak._infectors[first] < survey.n_nodes]
    frames = np.searchsorted(times, outbreak._times[first])
    ends = outbreak._infectors[first].tolist(), outbreak._nodes[first].tolist()
    return list(zip(*ends, frames.tolist(), strict=True))


def _as_shares(states: Array) -> Array:
    """One group as a few dots, of which the inner ones are infected first."""
    n_dots = min(_DOTS_A_GROUP, states.shape[1])
    middles = (np.arange(n_dots) + 0.5) / n_dots
    over, ever = ((share.mean(axis=1))[:, None] for share in (states == _OVER, states != _SPARED))
    return np.where(middles < over, _OVER, np.where(middles < ever, _ILL, _SPARED))


def _discs(sizes: list[int], names: list[str]) -> tuple[Array, list[tuple[float, float, str]]]:
    """Each group as a disc of dots in its own cell of a grid, and where its name goes."""
    columns = max(2, math.ceil(math.sqrt(len(sizes))))
    cell, places, titles = _WIDTH / columns, [], []
    for number, (size, name) in enumerate(zip(sizes, names, strict=True)):
        x, top = cell * (number % columns + 0.5), (cell + 12) * (number // columns)
        steps = np.arange(size)
        radii = 0.4 * cell * np.sqrt((steps + 0.5) / max(sizes))
        turns = radii * np.exp(1j * _GOLDEN_ANGLE * steps)
        places.append(np.column_stack([x + turns.real, top + 16 + cell / 2 + turns.imag]))
        titles.append((round(x, 1), round(top + 6 + cell / 2 - radii[-1], 1), name))
    return np.vstack(places), titles


def _spring(network: hs.Network) -> Array:
    """Neighbours lie close together."""
    import networkx

    graph = networkx.empty_graph(network.n_nodes)
    graph.add_edges_from(zip(*(ends.tolist() for ends in network._links()[:2]), strict=True))
    places = np.array(list(networkx.spring_layout(graph, seed=0).values()))
    # Small parts drift far out, and would squeeze the rest into a blot.
    places = np.tanh((places - np.median(places, axis=0)) / (3 * places.std(axis=0) + 1e-9))
    places = (places - places.min(axis=0)) / (np.ptp(places, axis=0) + 1e-9)
    return np.asarray(10 + places * [_WIDTH - 20, 0.8 * _WIDTH - 20])
