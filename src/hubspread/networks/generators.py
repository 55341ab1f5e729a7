"""Random networks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..base import checks
from ..base.arrays import Array, Indices
from ..base.errors import InputError
from ..base.limits import require_index_range, require_memory
from ..base.streams import resolve_seed, stream_key
from .adjacency import adjacency_of
from .degrees import DegreeDistribution, EmpiricalDegrees, Poisson
from .drawn import DrawnNetwork
from .network import Network
from .pairing import erased_links, shuffled_degrees, uniform_links
from .sequences import Counts, CutLaw, counted, made_even, obstacle
from .sweeps import Sweepable, Values, require_single
from .switching import SLOTS_PER_LINK, simple_links

# Streams under a seed. The leading number keeps them apart from those of runs with that seed.
_NETWORK_STREAM = 0x6E6574
_DEGREES, _ORDER, _LINKS = range(3)
_ONE_SAMPLE = "sample draws one network"
_MOST_DRAWS = 100
_MOST_NODES = 2**53


@dataclass(frozen=True, init=False)
class ConfigurationModel(Sweepable):
    """Random networks with given degrees, whose link ends are paired at random.

    Parameters
    ----------
    degrees
        A degree distribution, which is cut at ``n_nodes - 1``, or one degree for each node.
        A plain sequence is kept node by node. So is an `EmpiricalDegrees` of ``n_nodes``
        entries, if ``sequence`` is ``"deterministic"`` or ``pairing`` is ``"simple"``.
    n_nodes
        The number of nodes. They are labelled 0, 1, 2, ... A sequence here, or in a parameter
        of the distribution, becomes a dimension of the result.
    sequence
        ``"random"`` draws each degree independently. With ``"deterministic"``,
        floor(N P(degree > k)) nodes have a degree above k, and node 0 has the largest.
    pairing
        ``"erased"`` drops self-loops, repeated links and an odd link end, so hubs lose a few
        links. ``"simple"`` keeps every degree and is close to uniform; if a distribution gives
        an odd sum, one node of the lowest degree gets one more link. ``"lazy"`` builds nothing:
        each run reveals a fresh network as it spreads.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.ConfigurationModel(hs.PowerLaw(2.7, k_min=2), 1e4).sample(seed=1).n_nodes
    10000
    >>> hs.ConfigurationModel([3, 1, 2, 2], 4, pairing="simple").sample(seed=1).degrees.tolist()
    [3, 1, 2, 2]
    """

    degrees: DegreeDistribution
    n_nodes: int
    sequence: str
    pairing: str

    def __init__(
        self,
        degrees: DegreeDistribution | Sequence[int] | Array,
        n_nodes: Values,
        *,
        sequence: str = "random",
        pairing: str = "erased",
    ) -> None:
        sizes = checks.one_or_many("n_nodes", n_nodes, _checked_size)
        checks.choice("sequence", sequence, ("random", "deterministic"))
        checks.choice("pairing", pairing, ("erased", "simple", "lazy"))
        if not isinstance(degrees, DegreeDistribution):
            degrees, sequence = _own_degrees(degrees, sizes), "deterministic"
        vars(self).update(degrees=degrees, n_nodes=sizes, sequence=sequence, pairing=pairing)
        if self._check_every_point():
            return
        if pairing == "simple" and (self._kept is not None or sequence == "deterministic"):
            self._degree_counts(0)  # refuses degrees that no simple network has
        elif self._kept is None:
            _ = self._law  # refuses a law with no degree below n_nodes

    def degree_distribution(self) -> DegreeDistribution:
        """The nominal law of the degrees, before any cut or erasure."""
        return self.degrees

    def sample(self, seed: int | None = None) -> Network:
        """Draw one network. The same seed gives the same network."""
        require_single(self, _ONE_SAMPLE)
        if self.pairing == "lazy":
            raise InputError(
                "pairing is 'lazy', which never builds a network; pass this model itself to "
                "infection_times or outbreak_sizes, or give pairing='erased' or 'simple'."
            )
        seed = resolve_seed(seed)
        self._require_room(self._mean_ends)
        degrees, key = self._node_degrees(seed), stream_key(seed, _NETWORK_STREAM, _LINKS)
        if self.pairing == "simple":
            return Network(adjacency_of(simple_links(degrees, key), self.n_nodes))
        links, n_loops, n_repeats = erased_links(degrees, key)
        return Network(adjacency_of(links, self.n_nodes), n_self_loops=n_loops, n_repeats=n_repeats)

    @property
    def _bytes_needed(self) -> int:
        """About the most memory that building one network takes."""
        return self._bytes_for(self._mean_ends)

    def _degree_counts(self, seed: int) -> Counts:
        """The rising distinct degrees that ``sample(seed)`` pairs, and how many nodes have each."""
        generator = np.random.default_rng(stream_key(seed, _NETWORK_STREAM, _DEGREES))
        is_random = self._kept is None and self.sequence == "random"
        for _ in range(_MOST_DRAWS if is_random else 1):
            if self._kept is not None:
                counts = counted(self._kept)
            else:
                counts = self._law.random(generator) if is_random else self._law.deterministic()
            if self.pairing != "simple":
                return counts
            if self._kept is None:
                counts = made_even(*counts)
            if (reason := obstacle(*counts)) is None:
                return counts
        given = self.degrees if self._kept is None else checks.shown(self._kept[:7].tolist())
        which = f"any of {_MOST_DRAWS} sequences drawn from it" if is_random else "these degrees"
        remedy = "Lower k_max" if self._kept is None else "Correct the degrees"
        raise InputError(
            f"degrees is {given}, and no simple network has {which}: {reason}. "
            f"{remedy}, or give pairing='erased'."
        )

    @property
    def _kept(self) -> Array | None:
        """The user's own sequence, where it is kept node by node."""
        exact = self.sequence == "deterministic" or self.pairing == "simple"
        if exact and isinstance(self.degrees, EmpiricalDegrees):
            return self.degrees.sequence if len(self.degrees.sequence) == self.n_nodes else None
        return None

    @cached_property
    def _law(self) -> CutLaw:
        return CutLaw(self.degrees, self.n_nodes)

    @property
    def _mean_ends(self) -> float:
        return self.n_nodes * (self._law.mean if self._kept is None else self.degrees.mean)

    def _bytes_for(self, n_ends: float) -> int:
        per_end = 4 + 4 * SLOTS_PER_LINK if self.pairing == "simple" else 8
        return int(per_end * n_ends + 8 * self.n_nodes)

    def _require_room(self, n_ends: float) -> None:
        remedy = 'Give fewer nodes, or pairing="lazy", which builds nothing.'
        _require_room(self.n_nodes, n_ends, self._bytes_for(n_ends), remedy)

    def _node_degrees(self, seed: int) -> Indices:
        if self._kept is not None:
            return self._kept.astype(np.uint32)
        degrees, counts = self._degree_counts(seed)
        self._require_room(int(degrees @ counts))  # a heavy tail can draw far above its mean
        if self.sequence == "deterministic":
            return np.repeat(degrees[::-1].astype(np.uint32), counts[::-1])
        return shuffled_degrees(degrees, counts, stream_key(seed, _NETWORK_STREAM, _ORDER))


@dataclass(frozen=True, init=False)
class ErdosRenyi(Sweepable):
    """Random networks with exactly round(n_nodes * mean_degree / 2) links, all equally likely.

    A parameter given as a sequence becomes a dimension of the result.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.ErdosRenyi(1000, mean_degree=4).sample(seed=1)
    <Network: 1,000 nodes, 2,000 links>
    """

    n_nodes: int
    mean_degree: float

    def __init__(self, n_nodes: Values, mean_degree: Values) -> None:
        vars(self).update(
            n_nodes=checks.one_or_many("n_nodes", n_nodes, _checked_size),
            mean_degree=checks.one_or_many("mean_degree", mean_degree, checks.non_negative),
        )
        if not self._check_every_point() and self.mean_degree > self.n_nodes - 1:
            raise InputError(
                f"mean_degree is {self.mean_degree:g}, but each of {self.n_nodes:,} nodes has "
                f"only {self.n_nodes - 1:,} others to link to; give at most that, or more nodes."
            )

    def degree_distribution(self) -> DegreeDistribution:
        """The Poisson law, which the degrees follow when the network is large."""
        return Poisson(self.mean_degree) if self.mean_degree else EmpiricalDegrees([0])

    def sample(self, seed: int | None = None) -> Network:
        """Draw one network. The same seed gives the same network."""
        require_single(self, _ONE_SAMPLE)
        key = stream_key(resolve_seed(seed), _NETWORK_STREAM, _LINKS)
        n_links = round(self.n_nodes * self.mean_degree / 2)
        remedy = (
            "Give fewer nodes, or use "
            f'ConfigurationModel(Poisson({self.mean_degree:g}), n_nodes, pairing="lazy").'
        )
        _require_room(self.n_nodes, 2 * n_links, self._bytes_needed, remedy)
        return Network(adjacency_of(uniform_links(self.n_nodes, n_links, key), self.n_nodes))

    @property
    def _bytes_needed(self) -> int:
        """About the most memory that building one network takes."""
        return int(self.n_nodes * (8 * self.mean_degree + 4))


RandomNetwork: TypeAlias = ConfigurationModel | ErdosRenyi | DrawnNetwork


def _checked_size(name: str, n_nodes: object) -> int:
    size = checks.whole(name, n_nodes)
    if size > _MOST_NODES:
        raise InputError(f"n_nodes is {checks.shown(n_nodes)}; give at most {_MOST_NODES:.0e}.")
    return size


def _own_degrees(
    sequence: Sequence[int] | Array, n_nodes: int | tuple[int, ...]
) -> EmpiricalDegrees:
    if isinstance(sequence, str) or not hasattr(sequence, "__len__"):
        raise InputError(
            f"degrees is {checks.shown(sequence)}; give a distribution such as PowerLaw(2.7), "
            "a network's degree_distribution(), or one degree for each node."
        )
    degrees = EmpiricalDegrees(sequence)
    if len(degrees.sequence) != n_nodes:
        given = f"{n_nodes:,}" if isinstance(n_nodes, int) else "a sequence"
        raise InputError(
            f"degrees has {len(degrees.sequence):,} entries and n_nodes is {given}; give one "
            "degree for each node, or EmpiricalDegrees(degrees) to draw from their distribution."
        )
    return degrees


def _require_room(n_nodes: int, n_ends: float, n_bytes: float, remedy: str) -> None:
    require_index_range(n_nodes, n_ends, remedy)
    require_memory(n_bytes, f"A random network of {n_nodes:,} nodes", remedy)
