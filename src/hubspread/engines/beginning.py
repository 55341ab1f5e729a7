"""How a run begins: its index cases, and any other nodes that are placed in a state."""

from collections.abc import Collection, Hashable, Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..base.arrays import Indices
from ..base.checks import shown
from ..base.errors import InputError
from ..kernels.events.tables import Placing
from ..models.features import PLAIN, Feature
from ..models.parameters import FrozenMapping
from ..models.spreading import Model
from ..models.starts import LargestHub, RandomNodes, Today
from ..networks.labels import label_list
from ..networks.sweeps import require_single
from .prepared import PreparedNetwork
from .present import Present
from .translation import state_codes

_Nodes: TypeAlias = list[Hashable] | LargestHub | RandomNodes
#: A table maps states to the nodes that begin in them.
Start: TypeAlias = _Nodes | FrozenMapping | Present

NO_NODES = np.empty(0, np.uint32)
EVERYBODY = RandomNodes(fraction=1)


def as_start(start: Any) -> Start:
    """A user's ``start``. A tuple is one label, since labels may be tuples."""
    if isinstance(start, Present):
        return start
    if isinstance(start, Today):
        raise InputError(
            "start is Today(), which this does not take. Give it to epidemic_curves, "
            "outbreak_sizes, node_risks, compare_plans, best_plan or choose_nodes."
        )
    if not (
        isinstance(start, dict | FrozenMapping) and all(isinstance(state, str) for state in start)
    ):
        return RandomNodes() if start is None else _as_nodes(start, "start")
    given = {state: nodes for state, nodes in start.items() if not _is_empty(nodes)}
    return FrozenMapping(
        (state, _as_nodes(nodes, f"start[{state!r}]")) for state, nodes in given.items()
    )


def _is_empty(nodes: Any) -> bool:
    return isinstance(nodes, list | set) and not nodes


def _as_nodes(nodes: Any, argument: str) -> _Nodes:
    if isinstance(nodes, LargestHub | RandomNodes):
        require_single(nodes, f"here {argument} is one choice of nodes")
        return nodes
    if getattr(nodes, "ndim", None) == 0:
        nodes = nodes.item()
    several = isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes | tuple)
    labels = label_list(nodes, argument) if several else [nodes]
    if not labels or not all(isinstance(label, Hashable) for label in labels):
        raise InputError(
            f"{argument} is {shown(nodes)}; give a label, a list of labels, LargestHub() or "
            "RandomNodes(...)."
        )
    return labels


def start_features(start: Start) -> Feature:
    return Feature.STARTING_STATES if isinstance(start, FrozenMapping | Present) else PLAIN


def check_start(model: Model, start: Start) -> None:
    """Refuse states that the disease lacks or that nothing reaches, and a start without a case."""
    if isinstance(start, Present):
        return
    placed = list(start) if isinstance(start, FrozenMapping) else []
    if model._has(Feature.GENERATIONS):
        if isinstance(start, FrozenMapping):
            raise InputError(
                f"start maps states to nodes, which {type(model).__name__} does not take. Give "
                "the index cases alone, and make nodes immune with a vaccination."
            )
        return
    flow = model._disease._flow
    for state in placed:
        flow.require_state(state, "start")
    flow.require_reached(placed)
    if (
        isinstance(start, FrozenMapping)
        and not flow.ill & set(placed)
        and not flow.begins_by_itself
    ):
        raise InputError(
            "start places no node in a state that infects or will come to, so nothing would "
            f"spread; add one, as in {{{min(flow.infectious, default='I')!r}: RandomNodes(1)}}."
        )


def count_index_cases(start: Start, n_nodes: int, model: Model | None) -> int:
    if isinstance(start, Present):
        return 0
    if isinstance(start, FrozenMapping):
        ill = set(start) & (model._disease._flow.ill if model else set())
        return sum(count_index_cases(start[state], n_nodes, model) for state in ill)
    if isinstance(start, RandomNodes):
        return random_count(start, n_nodes)
    return 1 if isinstance(start, LargestHub) else len(set(start))


def is_random(start: Start) -> bool:
    """Whether runs can begin at different nodes."""
    parts = start.values() if isinstance(start, FrozenMapping) else [start]
    return any(isinstance(nodes, RandomNodes | Present) for nodes in parts)


class IndexCases(NamedTuple):
    named: Indices
    n_random: int
    reserved: Indices = NO_NODES  # the named nodes that begin in a state in which they are not ill


def index_cases(prepared: PreparedNetwork, start: Start, model: Model | None = None) -> IndexCases:
    """Only a start that places nodes in states needs the model."""
    if isinstance(start, Present):
        return IndexCases(NO_NODES, 0)
    if isinstance(start, RandomNodes):
        return IndexCases(NO_NODES, random_count(start, prepared.n_nodes))
    if not isinstance(start, FrozenMapping):
        named = (
            prepared.largest_hub if isinstance(start, LargestHub) else prepared.find(start, "start")
        )
        return IndexCases(named, 0)
    assert model is not None
    ill, others = (_joined(parts.values()) for parts in _by_illness(prepared, start, model))
    nodes, uses = np.unique(np.concatenate([ill.named, others.named]), return_counts=True)
    if (uses > 1).any():
        label = shown(prepared.network.labels[nodes[uses.argmax()]])
        raise InputError(f"start places the node {label} in two states; give it one.")
    if (n_placed := len(nodes) + ill.n_random + others.n_random) > prepared.n_nodes:
        raise InputError(
            f"start places {n_placed:,} nodes, and there are only "
            f"{prepared.n_nodes:,}; place fewer."
        )
    return ill._replace(reserved=others.named)


def _by_illness(
    prepared: PreparedNetwork, start: FrozenMapping, model: Model
) -> list[dict[str, IndexCases]]:
    """The nodes of each state in which they are ill, and of each other state."""
    ill = model._disease._flow.ill
    parts = {state: index_cases(prepared, nodes) for state, nodes in start.items()}
    return [{x: parts[x] for x in parts if (x in ill) == wanted} for wanted in (True, False)]


def _joined(parts: Collection[IndexCases]) -> IndexCases:
    named = np.concatenate([NO_NODES, *(part.named for part in parts)])
    return IndexCases(named, sum(part.n_random for part in parts))


def placing_of(prepared: PreparedNetwork, start: Start, model: Model) -> Placing:
    """The state of each named node and then of each random one, if the start sets them."""
    states, codes = [], state_codes(model)
    for parts in (
        _by_illness(prepared, start, model) if isinstance(start, FrozenMapping) else ({}, {})
    ):
        repeats = [len(x.named) for x in parts.values()] + [x.n_random for x in parts.values()]
        own = np.array([codes[state] for state in parts] * 2, np.int64)
        states.append(np.repeat(own, np.array(repeats, np.int64)))
    return Placing(*states)


def random_count(start: RandomNodes, n_nodes: int) -> int:
    if (count := start._count_among(n_nodes)) > n_nodes:
        raise InputError(
            f"start asks for {count:,} index cases among {n_nodes:,} nodes; ask for fewer."
        )
    return count
