"""The Population type."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.checks import shown
from ..base.errors import ArgumentError, InputError, warn
from ..base.limits import require_index_range, require_memory
from ..base.streams import resolve_seed, stream_key
from ..base.words import amount, listed
from ..formats.convert import as_network
from ..networks.drawn import BYTES_A_LINK, DrawnNetwork
from ..networks.labels import positions_either_spelling
from ..networks.layers import LayerLinks, check_layer_names
from ..networks.network import Network
from ..networks.weekdays import EVERY_DAY, weekdays_of
from .pairs import GroupPairs
from .people import People, read_people
from .rules import Groups, Mixing

_STREAM = 0x706F70  # keeps a population's random numbers apart from those of runs with its seed


class Population(DrawnNetwork):
    """Random networks with layers, from a table of people.

    It stands wherever a random network does, and ``networks=`` draws several.

    Parameters
    ----------
    people
        A file or a DataFrame with a row for each person. Its columns become the nodes' attributes.
    layers
        Names, and for each a `Groups`, a `Mixing`, or a network among these people. The rates of
        a pair that is linked in several layers add up.
    node_column
        The column of the people's labels, or False to number the rows. By default it is one with
        a heading such as ``id`` or ``name``, or a DataFrame's index.
    encoding
        That of a file which is not Unicode, such as ``"cp1252"``.

    Attributes
    ----------
    layers : tuple of str
        The layers' names.
    notes : tuple of str
        What was decided when the table was read.

    Examples
    --------
    >>> import hubspread as hs, pandas as pd
    >>> roster = pd.DataFrame({"household": [1, 1, 2, 2], "class": ["A", None, "A", None]})
    >>> school = hs.Groups("class", weight=0.15, days="Mon-Fri")
    >>> hs.Population(roster, {"home": hs.Groups("household"), "school": school}).sample(seed=1)
    <Network: 4 nodes, 3 weighted links in 2 layers>
    """

    def __init__(
        self,
        people: Any,
        layers: Mapping[str, Any],
        *,
        node_column: Any = None,
        encoding: str | None = None,
    ) -> None:
        if not isinstance(layers, Mapping) or not layers:
            raise ArgumentError(
                "layers",
                f'is {shown(layers)}; give names and rules, as in {{"home": Groups("household")}}.',
            )
        check_layer_names(list(layers))
        self.layers: tuple[str, ...] = tuple(layers)
        self._rules = {name: x for name, x in layers.items() if isinstance(x, Groups | Mixing)}
        used = [column for rule in self._rules.values() for column in rule._columns]
        self._people = read_people(people, used, node_column, encoding)
        self.notes: tuple[str, ...] = self._people.notes
        self._pairs: dict[str, GroupPairs] = {}
        self._networks: dict[str, Network] = {}
        for name, layer in layers.items():
            try:
                if name in self._rules:
                    self._pairs[name] = layer._pairs(self._people)
                else:
                    self._networks[name] = _among(self._people, as_network(layer))
            except InputError as error:
                raise InputError(f"In the layer {name!r}: {error}") from error
        self._check_size()

    def sample(self, seed: int | None = None) -> Network:
        """Draw one network. The same seed gives the same network."""
        seed = resolve_seed(seed)
        directed = any(network.directed for network in self._networks.values())
        parts = [self._links(name, seed, directed) for name in self.layers]
        # Whether layers overlap is left to chance, so the rules alone say if there are weights.
        weighted = len(parts) > 1 or any(rule.weight != 1 for rule in self._rules.values())
        weighted |= any(network._weighted for network in self._networks.values())
        network = Network._from_layers(
            parts, self.n_nodes, self._people.labels, weighted=weighted, directed=directed
        )
        notes = (*self.notes, caveat) if (caveat := self._caveat_on_people) else self.notes
        return replace(network, notes=notes, _attributes=self._people.attributes)

    @property
    def n_nodes(self) -> int:
        """The number of people."""
        return len(self._people)

    def _links(self, name: str, seed: int, directed: bool) -> LayerLinks:
        if network := self._networks.get(name):
            if network._layers is None:
                return network._as_layer(name, EVERY_DAY, directed)
            (bare,), (weekdays,) = network._split().values(), network._layers.weekdays
            return bare._as_layer(name, weekdays, directed)
        # A stream for each name, so that adding a layer redraws no other.
        number = int.from_bytes(hashlib.sha256(name.encode()).digest()[:4])
        codes = self._pairs[name].links(np.random.default_rng(stream_key(seed, _STREAM, number)))
        if directed:
            codes = np.sort(np.append(codes, codes << np.uint64(32) | codes >> np.uint64(32)))
        rule = self._rules[name]
        return LayerLinks(name, weekdays_of(rule.days), codes, rule.weight)

    def _check_size(self) -> None:
        expected = {name: pairs.expected_links for name, pairs in self._pairs.items()}
        for name in (name for name, n_links in expected.items() if not n_links):
            warn(f"The layer {name!r} links nobody; check its column.", "empty_layer", layer=name)
        n_links = sum(expected.values()) + sum(x.n_links for x in self._networks.values())
        remedy = "Give large groups fewer links with contacts=, or use fewer people."
        require_index_range(self.n_nodes, 2 * n_links, remedy)
        require_memory(BYTES_A_LINK * n_links, f"A population with {n_links:,.0f} links", remedy)

    @property
    def _varies(self) -> bool:
        return any(pairs.varies for pairs in self._pairs.values())

    @property
    def _caveat_on_people(self) -> str:
        """The people are real, so what one draw says of them may be mistaken for a fact."""
        if not (drawn := [repr(name) for name, pairs in self._pairs.items() if pairs.varies]):
            return ""
        return (
            f"The links in {listed(drawn)} are drawn at random, so which people stand out is "
            "partly chance. Before you act on a name, see whether other seeds give it too."
        )

    @cached_property
    def _fingerprint(self) -> str:
        """In a small population, two sets of chances can happen to give the same example."""
        digest = hashlib.sha256(self._example._fingerprint.encode())
        for pairs in self._pairs.values() if self._varies else ():
            for array in *pairs.membership, pairs.chances:
                digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()[:32] if self._varies else self._example._fingerprint

    def __repr__(self) -> str:
        return f"<Population: {amount(self.n_nodes)} people in {listed([*map(repr, self.layers)])}>"


def _among(people: People, network: Network) -> Network:
    """The network with all the people as its nodes, in their order."""
    if len(network.layers) > 1:
        raise InputError("the network has layers of its own; give each as network.layer(name).")
    places = positions_either_spelling(people.labels, network.labels)
    for stranger in network.labels[places < 0][:1]:
        raise InputError(
            f"the network has the node {shown(stranger)}, who is not in the table of people; "
            f"use the table's labels, such as {shown(people.labels[0])}, or add a row."
        )
    return network._renumbered(places, people.labels)
