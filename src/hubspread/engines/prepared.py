"""The network that runs take place on, and what is worked out once for it."""

import threading
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar, cast

import numpy as np

from ..base import checks
from ..base.arrays import Array, Floats, Indices, Integers
from ..base.errors import ArgumentError, InputError
from ..base.streams import stream_key
from ..formats.convert import as_network
from ..models.features import PLAIN, Feature
from ..models.scope import nodes_among
from ..networks.contacts import Contacts
from ..networks.drawn import DrawnNetwork, example_of
from ..networks.generators import ConfigurationModel, RandomNetwork
from ..networks.labels import find_labels
from ..networks.network import Network
from ..networks.sweeps import require_single
from ..networks.timeline import TimedNetwork, checked_start_time

# Streams under a seed; the numbers keep clear of those that the generators use.
_NETWORKS, _RUNS = 1001, 1002
_Value = TypeVar("_Value")


@dataclass(eq=False)
class PreparedNetwork:
    """A built network."""

    network: Network
    _found: dict[tuple[Hashable, ...], Indices] = field(default_factory=dict)
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": {}}  # it holds a lock, and is quicker made than sent

    @property
    def n_nodes(self) -> int:
        return self.network.n_nodes

    @cached_property
    def features(self) -> Feature:
        return features_of(self.network)

    @cached_property
    def max_degree(self) -> int:
        return int(self.network.degrees.max())

    @cached_property
    def largest_hub(self) -> Indices:
        return np.array([self.network.degrees.argmax()], np.uint32)

    @cached_property
    def max_contacts(self) -> int:
        """The most neighbours of any node, whatever the direction."""
        return int(np.diff(self.network._contacts.offsets).max())

    @cached_property
    def links(self) -> tuple[Indices, Indices, Floats]:
        return self.network._links()

    @cached_property
    def naming_rates(self) -> Floats:
        """How often each node comes up as a random neighbour of a random node."""
        contacts = self.network._contacts
        counts = np.diff(contacts.offsets)
        shares = np.repeat(1 / np.maximum(counts, 1), counts)
        return np.bincount(contacts.neighbours, shares, self.n_nodes).astype(np.float64)

    @cached_property
    def n_nameable(self) -> int:
        return int(np.count_nonzero(self.naming_rates))

    def kept(self, name: Hashable, work_out: Callable[[], _Value]) -> _Value:
        """Work something large out once, while the other threads on this network wait for it."""
        with self._kept.setdefault("lock", threading.RLock()):
            if name not in self._kept:
                self._kept[name] = work_out()
        return cast(_Value, self._kept[name])

    def among(self, among: Any) -> Array:
        """A mask of the nodes that a measure's ``among`` takes in."""
        return self.kept(("among", among), partial(nodes_among, among, self.network))

    def find(self, labels: Sequence[Hashable], argument: str) -> Indices:
        """The distinct indices of these labels, in the order given."""
        key = tuple(labels)
        if not all(isinstance(label, Hashable) for label in key):
            raise InputError(f"{argument} is {checks.shown(labels)}; give a flat list of labels.")
        if key not in self._found:
            found = find_labels(self.network.labels, key, argument)
            first = np.sort(np.unique(found, return_index=True)[1])
            self._found[key] = found[first].astype(np.uint32)
        return self._found[key]

    def labels_of(self, nodes: Array) -> list[Hashable]:
        """The reverse of `find`, which then need not search for them."""
        labels: list[Hashable] = self.network.labels[nodes].tolist()
        self._found[tuple(labels)] = nodes.astype(np.uint32)
        return labels


@dataclass(eq=False)
class LazyNetwork:
    """A network that is never built: how many nodes have each degree."""

    degrees: Integers
    counts: Integers
    features = Feature.LAZY_PAIRING

    @property
    def n_nodes(self) -> int:
        return int(self.counts.sum())

    @property
    def max_degree(self) -> int:
        return int(self.degrees[self.counts > 0].max())


def as_source(network: Any, start_time: Any = None) -> Network | RandomNetwork:
    if isinstance(network, Contacts):
        return TimedNetwork.of(network, start_time)
    require_single(network, "this works on one network")
    source = network if isinstance(network, RandomNetwork) else as_network(network)
    if start_time is None or (not np.ndim(start_time) and start_time == 0):
        return source
    if Feature.WEEKDAYS not in features_of(source):
        raise ArgumentError(
            "start_time",
            f"is {checks.shown(start_time)}, but a fixed network is the same at all times; leave "
            "it out, or give timed contacts or a layer with days.",
        )
    return _starting(source, checked_start_time(start_time))


def _starting(source: _Value, start_time: float | str) -> _Value:
    """A copy whose runs begin at this time in the week. It shares all that was worked out."""
    other = copy(source)
    vars(other)["_start_time"] = start_time
    return other


def is_lazy(source: Network | RandomNetwork) -> bool:
    return isinstance(source, ConfigurationModel) and source.pairing == "lazy"


def features_of(source: Network | RandomNetwork) -> Feature:
    if not isinstance(source := example_of(source), Network):
        return Feature.LAZY_PAIRING if is_lazy(source) else PLAIN
    weights = Feature.WEIGHTS if source._weighted else PLAIN
    weights |= Feature.TIMED_CONTACTS if isinstance(source, TimedNetwork) else PLAIN
    weights |= Feature.WEEKDAYS if source._is_weekly else PLAIN
    return weights | (Feature.DIRECTION if source.directed else PLAIN)


def layer_names(source: Network | RandomNetwork) -> tuple[str, ...]:
    return example.layers if isinstance(example := example_of(source), Network) else ()


def expected_links(source: Network | RandomNetwork) -> float:
    if isinstance(example := example_of(source), Network):
        return example.n_links
    return source.n_nodes * source.degree_distribution().mean / 2


def prepare_network(
    source: Network | RandomNetwork, seed: int, number: int
) -> PreparedNetwork | LazyNetwork:
    """Network ``number`` of an ensemble. The first is what ``source.sample(seed)`` draws."""
    if isinstance(source, Network):
        return PreparedNetwork(source)
    own_seed = int(stream_key(seed, _NETWORKS, number)) if number else seed
    if isinstance(source, ConfigurationModel) and is_lazy(source):
        return LazyNetwork(*source._degree_counts(own_seed))
    if not isinstance(source, DrawnNetwork):
        return PreparedNetwork(source.sample(seed=own_seed))
    network = source.sample(seed + number if source._n_listed else own_seed)
    return PreparedNetwork(_starting(network, source._start_time))


def runs_key(seed: int, number: int) -> np.uint64:
    """The key from which the runs on network ``number`` take theirs."""
    return stream_key(seed, _RUNS, number)
