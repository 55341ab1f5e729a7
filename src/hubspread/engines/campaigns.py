"""Vaccinations as the arrays from which kernels choose who gets a dose."""

import math

import numpy as np

from ..base.arrays import Array, Floats, Indices
from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..kernels.vaccination import AT_RANDOM, BY_ACQUAINTANCE, BY_DEGREE, BY_DRAWS, Campaign
from ..models.controls import Controls, MeasureRow
from ..networks.network import Network
from .beginning import NO_NODES, IndexCases
from .block import Workspace
from .prepared import PreparedNetwork

_SCHEMES = {
    "random": AT_RANDOM,
    "acquaintance": BY_ACQUAINTANCE,
    "draws": BY_DRAWS,
    "ranked": BY_DEGREE,
    "listed": BY_DEGREE,
}


def plan_campaign(
    prepared: PreparedNetwork, controls: Controls, cases: IndexCases, workspace: Workspace
) -> Campaign:
    """The vaccinations before the outbreak. They spare the index cases, and leave room for them."""
    prior = [row for row in controls.vaccinations if row.is_prior]
    listed = np.concatenate([NO_NODES, *(listed_for_doses(prepared, row) for row in prior)])
    most = prepared.n_nodes - len(cases.named) - cases.n_random
    if len(listed) and (both := np.intersect1d(listed, cases.named)).size:
        raise InputError(
            f"Node {shown(prepared.network.labels[both[0]])} is both an index case (start) and "
            "vaccinated; take it out of one of the two."
        )
    if len(listed) > most and (n_listed := len(np.unique(listed))) > most:
        raise InputError(
            f"Vaccination lists {n_listed:,} of {prepared.n_nodes:,} nodes, which leaves too few "
            f"for {cases.n_random:,} random index case(s); list fewer."
        )
    schemes = [row for row in prior if not row.nodes and _n_wanted(prepared, row)]
    for row in schemes:
        _check_reach(prepared, row, min(most, _n_wanted(prepared, row)), cases.named)
    return _campaign(prepared, workspace, listed, schemes, most)


def plan_rollouts(
    prepared: PreparedNetwork, rollouts: list[MeasureRow], workspace: Workspace
) -> Campaign:
    for row in rollouts:
        _check_reach(prepared, row, _n_wanted(prepared, row), NO_NODES)
    return _campaign(prepared, workspace, NO_NODES, rollouts, prepared.n_nodes)


def _n_wanted(prepared: PreparedNetwork, row: MeasureRow) -> int:
    """Draws come from all nodes, so a group gets its share of them only if all are made."""
    if row.choice == "draws":
        return row.n_doses(prepared.n_nodes)
    return len(listed_for_doses(prepared, row)) or min(
        row.n_doses(n_eligible(prepared, row)), n_eligible(prepared, row)
    )


def _campaign(
    prepared: PreparedNetwork,
    workspace: Workspace,
    listed: Indices,
    schemes: list[MeasureRow],
    most: int,
) -> Campaign:
    kinds = [_SCHEMES[row.choice] for row in schemes]
    ranks = np.empty((0, 0))
    if any(
        row.scope.among or row.nodes or _ranked_by(prepared, row) != "degree" for row in schemes
    ):
        ranks = np.array([_ranks(prepared, row) for row in schemes])
    return Campaign(
        listed,
        np.array(kinds, np.int64),
        np.array([_n_wanted(prepared, row) for row in schemes], np.int64),
        prepared.network._adjacency.offsets,
        prepared.naming_rates if BY_ACQUAINTANCE in kinds else np.empty(0),
        workspace.array("priorities", prepared.n_nodes if kinds else 0, np.float64),
        prepared.network._contacts if BY_DRAWS in kinds else prepared.network._adjacency,
        most,
        ranks,
    )


def n_eligible(prepared: PreparedNetwork, row: MeasureRow) -> int:
    """The number of nodes of which the coverage is a fraction."""
    return int(prepared.among(row.scope.among).sum()) if row.scope.among else prepared.n_nodes


def nameable(prepared: PreparedNetwork, row: MeasureRow, spared: Indices) -> int:
    """How many nodes acquaintance vaccination can reach."""
    if not row.scope.among:
        return prepared.n_nameable - int(np.count_nonzero(prepared.naming_rates[spared]))
    return int(
        np.count_nonzero(np.delete(prepared.naming_rates * prepared.among(row.scope.among), spared))
    )


def _check_reach(prepared: PreparedNetwork, row: MeasureRow, count: int, spared: Indices) -> None:
    if row.choice == "acquaintance" and count > (reach := nameable(prepared, row, spared)):
        n_nodes, by_share = n_eligible(prepared, row), row.limit == math.inf
        raise ArgumentError(
            "coverage" if by_share else "doses",
            f"is {row.coverage if by_share else row.limit}, but acquaintance vaccination can be "
            f"sure of reaching only {reach:,} of {n_nodes:,} nodes (an isolated node is nobody's "
            f"acquaintance); give at most {reach * 10**4 // n_nodes / 1e4 if by_share else reach}.",
        )


def listed_for_doses(prepared: PreparedNetwork, row: MeasureRow) -> Indices:
    nodes = prepared.find(row.nodes, "Vaccination") if row.nodes else NO_NODES
    if not (row.nodes and row.scope.among):
        return nodes
    if not (inside := prepared.among(row.scope.among)[nodes]).any():
        raise InputError(
            f"among is {row.scope.among}, and none of the nodes that Vaccination lists meets that; "
            "leave it out, or list others."
        )
    return np.asarray(nodes[inside])


def _ranks(prepared: PreparedNetwork, row: MeasureRow) -> Floats:
    """Whole numbers, so that a random fraction breaks only ties; NaN for those not eligible."""
    if row.choice == "listed":
        ranks, nodes = np.full(prepared.n_nodes, math.nan), listed_for_doses(prepared, row)
        ranks[nodes] = -np.arange(len(nodes))
        return ranks
    by = _ranked_by(prepared, row)
    by_score = prepared.kept(("ranks", by), lambda: _scores(prepared, by).astype(np.float64))
    return np.where(prepared.among(row.scope.among), by_score, math.nan)


def _ranked_by(prepared: PreparedNetwork, row: MeasureRow) -> str:
    return row.by or ("weight" if prepared.network._weighted else "degree")


def total_weights(network: Network) -> Array:
    """Of each node's links; without weights, its degree.

    They are rounded to 12 digits, so that the order in which links are added up breaks no tie.
    """
    links = network._adjacency
    if not network._weighted:
        return np.bincount(links.sources(), minlength=network.n_nodes)
    totals = np.bincount(links.sources(), links.weights, network.n_nodes)
    scales = 10.0 ** (11 - np.floor(np.log10(totals.clip(1e-290, 1e290))))
    return np.asarray(np.round(totals * scales) / scales)


def _scores(prepared: PreparedNetwork, by: str) -> Array:
    network = prepared.network
    if by == "degree":
        return network.degrees
    if by == "weight":
        if not network._weighted:
            raise ArgumentError(
                "by",
                'is "weight", and the network has no weights; read it with its weights, or use '
                'by="degree".',
            )
        scores = total_weights(network)
    else:
        column = network._attribute(by, "by").infer_objects()
        if column.dtype.kind not in "biuf":
            raise InputError(
                f"by names the attribute {by!r}, which does not hold numbers to rank the nodes "
                f"by. To vaccinate one group, use among={{{by!r}: ...}}."
            )
        scores = column.to_numpy(np.float64, na_value=-math.inf)  # those without one come last
    return np.unique(scores, return_inverse=True)[1]
