"""Vaccinations as the arrays from which kernels choose who gets a dose."""

import math
from functools import partial
from itertools import combinations

import numpy as np

from ..base.arrays import Array, Floats, Indices
from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..kernels.vaccination import AT_RANDOM, BY_ACQUAINTANCE, BY_DEGREE, BY_DRAWS, Campaign
from ..models.controls import Controls, Doses
from ..models.per_node import nodes_among
from .beginning import NO_NODES, Start, index_cases
from .block import Workspace
from .site import Site

_SCHEMES = {
    "random": AT_RANDOM,
    "acquaintance": BY_ACQUAINTANCE,
    "draws": BY_DRAWS,
    "ranked": BY_DEGREE,
    "listed": BY_DEGREE,
}


def rollouts_of(controls: Controls) -> list[Doses]:
    """The vaccinations that take place during a run; lists come first, as they do before it."""
    during = [doses for doses in controls.vaccinations if not doses.is_prior]
    return sorted(during, key=lambda doses: doses.choice != "listed")


def plan_campaign(site: Site, controls: Controls, start: Start, workspace: Workspace) -> Campaign:
    """The vaccinations before the outbreak. They leave room for the index cases."""
    named, n_random = index_cases(site, start)
    prior = [doses for doses in controls.vaccinations if doses.is_prior]
    lists = [_listed(site, doses) for doses in prior if doses.nodes]
    listed = np.unique(np.concatenate(lists)) if lists else NO_NODES
    if lists and (both := np.intersect1d(listed, named)).size:
        raise InputError(
            f"Node {shown(site.network.labels[both[0]])} is both an index case (start) and "
            "vaccinated; take it out of one of the two."
        )
    if (most := site.n_nodes - len(named) - n_random) < len(listed):
        raise InputError(
            f"Vaccination lists {len(listed):,} of {site.n_nodes:,} nodes, which leaves too few "
            f"for {n_random:,} random index case(s); list fewer."
        )
    for among in {doses.among for doses in controls.vaccinations}:
        coverages = (doses.coverage for doses in controls.vaccinations if doses.among == among)
        if (total := sum(coverages)) > 1 + 1e-12:
            raise InputError(f"The coverages add up to {total:g}; keep their sum at 1 or less.")
    schemes, counts, spared = list[Doses](), list[int](), np.concatenate([named, listed])
    for doses in prior:
        count = _n_wanted(site, doses)
        if doses.choice != "draws":
            count = min(count, max(0, most - len(listed) - sum(counts)))
        if count:
            _check_reach(site, doses, count, spared, sum(counts))
            schemes.append(doses)
            counts.append(count)
    return _campaign(site, workspace, listed, schemes, counts, most)


def plan_rollouts(site: Site, controls: Controls, workspace: Workspace) -> Campaign:
    schemes, counts = rollouts_of(controls), []
    for doses in schemes:
        counts.append(len(_listed(site, doses)) or _n_wanted(site, doses))
        _check_reach(site, doses, counts[-1], NO_NODES, 0)
    _refuse_second_doses(site, schemes, counts)
    return _campaign(site, workspace, NO_NODES, schemes, counts, site.n_nodes)


def _n_wanted(site: Site, doses: Doses) -> int:
    """Draws come from all nodes, so a group gets its share of them only if all are made."""
    base = site.n_nodes if doses.choice == "draws" else n_eligible(site, doses)
    return round(doses.coverage * base)


def _refuse_second_doses(site: Site, schemes: list[Doses], counts: list[int]) -> None:
    """A rollout passes over the nodes that an earlier one chose, so a booster would do nothing."""
    if len(schemes) < 2:
        return
    pools = [_pool(site, doses) for doses in schemes]
    for first, second in combinations(range(len(schemes)), 2):
        taken = counts[first] - np.count_nonzero(pools[first] & ~pools[second])
        too_many = 1 if schemes[second].nodes else np.count_nonzero(pools[second])
        if taken >= too_many and counts[second] and schemes[first].choice != "draws":
            label = site.network.labels[np.argmax(pools[first] & pools[second])]
            raise InputError(
                f"Two vaccinations are for the same nodes, such as {shown(label)}, and a node "
                "gets only one dose; give each vaccination nodes of its own."
            )


def _pool(site: Site, doses: Doses) -> Array:
    """A mask of the nodes from which a vaccination chooses."""
    if doses.nodes:
        return np.isin(np.arange(site.n_nodes), _listed(site, doses))
    return _eligible(site, doses)


def _campaign(
    site: Site,
    workspace: Workspace,
    listed: Indices,
    schemes: list[Doses],
    counts: list[int],
    most: int,
) -> Campaign:
    kinds = [_SCHEMES[doses.choice] for doses in schemes]
    ranks = np.empty((0, 0))
    if any(doses.among or doses.nodes or doses.by != "degree" for doses in schemes):
        ranks = np.array([_ranks(site, doses) for doses in schemes])
    return Campaign(
        listed,
        np.array(kinds, np.int64),
        np.array(counts, np.int64),
        site.network._adjacency.offsets,
        site.naming_rates if BY_ACQUAINTANCE in kinds else np.empty(0),
        workspace.array("priorities", site.n_nodes if kinds else 0, np.float64),
        site.network._contacts if BY_DRAWS in kinds else site.network._adjacency,
        most,
        ranks,
    )


def _eligible(site: Site, doses: Doses) -> Array:
    return site.kept(("among", doses.among), partial(nodes_among, doses.among or {}, site.network))


def n_eligible(site: Site, doses: Doses) -> int:
    """The number of nodes of which the coverage is a fraction."""
    return int(_eligible(site, doses).sum()) if doses.among else site.n_nodes


def nameable(site: Site, doses: Doses, spared: Indices) -> int:
    """How many nodes acquaintance vaccination can reach."""
    if not doses.among:
        return site.n_nameable - int(np.count_nonzero(site.naming_rates[spared]))
    return int(np.count_nonzero(np.delete(site.naming_rates * _eligible(site, doses), spared)))


def _check_reach(site: Site, doses: Doses, count: int, spared: Indices, given: int) -> None:
    if doses.choice == "acquaintance" and count > max(0, nameable(site, doses, spared) - given):
        reach, n_nodes = max(0, nameable(site, doses, spared) - given), n_eligible(site, doses)
        raise InputError(
            f"coverage is {doses.coverage}, but acquaintance vaccination can be sure of "
            f"reaching only {reach:,} of {n_nodes:,} nodes (an isolated node is "
            f"nobody's acquaintance); give at most {reach * 10**4 // n_nodes / 1e4}."
        )


def _listed(site: Site, doses: Doses) -> Indices:
    nodes = site.find(doses.nodes, "Vaccination") if doses.nodes else NO_NODES
    if not (doses.nodes and doses.among):
        return nodes
    if not (inside := _eligible(site, doses)[nodes]).any():
        raise InputError(
            f"among is {doses.among}, and none of the nodes that Vaccination lists meets that; "
            "leave it out, or list others."
        )
    return np.asarray(nodes[inside])


def _ranks(site: Site, doses: Doses) -> Floats:
    """Whole numbers, so that a random fraction breaks only ties; NaN for those not eligible."""
    if doses.choice == "listed":
        ranks, nodes = np.full(site.n_nodes, math.nan), _listed(site, doses)
        ranks[nodes] = -np.arange(len(nodes))
        return ranks
    by_score = site.kept(("ranks", doses.by), lambda: _scores(site, doses.by).astype(np.float64))
    return np.where(_eligible(site, doses), by_score, math.nan)


def _scores(site: Site, by: str) -> Array:
    network = site.network
    if by == "degree":
        return network.degrees
    if by == "weight":
        if not network._weighted:
            raise ArgumentError(
                "by",
                'is "weight", and the network has no weights; read it with its weights, or use '
                'by="degree".',
            )
        sources, weights = network._adjacency.sources(), network._adjacency.weights
        scores = np.bincount(sources, weights, site.n_nodes)
    else:
        column = network._attribute(by, "by").infer_objects()
        if column.dtype.kind not in "biuf":
            raise InputError(
                f"by names the attribute {by!r}, which does not hold numbers to rank the nodes "
                f"by. To vaccinate one group, use among={{{by!r}: ...}}."
            )
        scores = column.to_numpy(np.float64, na_value=-math.inf)  # those without one come last
    return np.unique(scores, return_inverse=True)[1]
