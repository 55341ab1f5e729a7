"""The binary form: a network's own arrays in an uncompressed NumPy .npz archive."""

import io
import json
import tokenize
import zipfile
from dataclasses import replace
from typing import IO, Any

import numpy as np

from ..base.arrays import Array, Floats, Indices
from ..base.compiling import kernel
from ..base.errors import InputError
from ..base.limits import require_index_range
from ..base.streams import bits
from ..networks.adjacency import Adjacency
from ..networks.layers import Layers, check_layer_names
from ..networks.network import Network
from ..networks.weekdays import weekdays_of, weekdays_text
from .label_codes import decoded_labels, storable_labels
from .node_values import attributes_of, decoded_values, storable_values
from .unpacking import refusing_damage

#: Version 2 adds the nodes' attributes and version 3 the layers, so an older file just has none.
FORMAT_VERSION = 3
_LAYER_ARRAYS = {"layers_json", "layer_mixes", "layer_mix_of"}
_DAMAGED = "The stored network is damaged. Write the file again."


def write_binary(network: Network, stream: IO[bytes]) -> None:
    arrays: dict[str, Any] = {
        "hubspread_format_version": np.array([FORMAT_VERSION], "<i8"),
        "directed": np.array([network.directed], "u1"),
        "offsets": network._adjacency.offsets.astype("<u4", copy=False),
        "neighbours": network._adjacency.neighbours.astype("<u4", copy=False),
    }
    if network._weighted:
        arrays["weights"] = network._adjacency.weights.astype("<f8", copy=False)
    if network._labels is not None and network._labels.dtype == object:
        code = json.dumps(storable_labels(network._labels), separators=(",", ":"))
        arrays["labels_json"] = np.frombuffer(code.encode(), "u1")
    elif network._labels is not None:
        arrays["labels"] = network._labels.astype("<i8", copy=False)
    if network._attributes.names:
        code = json.dumps(storable_values(network._attributes), separators=(",", ":"))
        arrays["attributes_json"] = np.frombuffer(code.encode(), "u1")
    if network._layers is not None:
        names, weekdays, mixes, mix_of = network._layers
        code = json.dumps(dict(zip(names, map(weekdays_text, weekdays), strict=True)))
        arrays["layers_json"] = np.frombuffer(code.encode(), "u1")
        arrays["layer_mixes"] = mixes.astype("<f8", copy=False).ravel()
        arrays["layer_mix_of"] = mix_of.astype("<u4", copy=False)
    np.savez(stream, **arrays)


def read_binary(data: bytes) -> Network:
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = {name.removesuffix(".npy") for name in archive.namelist()}
        if "hubspread_format_version" not in names:
            raise InputError(
                "It is not a network written by hubspread. Load it with the library that wrote "
                "it, and pass the result to as_network."
            )
        version = _array(archive, "hubspread_format_version", "<i8").tolist()
        if version not in ([1], [2], [FORMAT_VERSION]):
            raise InputError(
                f"It has format version {', '.join(map(str, version[:3]))}, and this release reads "
                f"up to {FORMAT_VERSION}. Upgrade hubspread to open a newer file."
            )
        required = {"hubspread_format_version", "directed", "offsets", "neighbours"}
        optional = {"weights", "labels", "labels_json", "attributes_json", *_LAYER_ARRAYS}
        if not required <= names <= required | optional:
            raise InputError(_DAMAGED)
        directed = bool(_array(archive, "directed", "u1").any())
        offsets, neighbours = (_array(archive, name, "<u4") for name in ("offsets", "neighbours"))
        weighted = "weights" in names
        weights = _array(archive, "weights", "<f8") if weighted else np.empty(0)
        n_nodes, labels = len(offsets) - 1, None
        if "labels" in names:
            labels = _array(archive, "labels", "<i8")
            rising = (labels[1:] > labels[:-1]).all()
            if len(labels) != n_nodes or not (rising or np.diff(np.sort(labels)).all()):
                raise InputError(_DAMAGED)
        elif "labels_json" in names:
            labels = decoded_labels(_array(archive, "labels_json", "u1").tobytes(), n_nodes)
        values = {}
        if "attributes_json" in names:
            values = decoded_values(_array(archive, "attributes_json", "u1").tobytes(), n_nodes)
        layers = _layers(archive) if names & _LAYER_ARRAYS else None
    require_index_range(n_nodes, len(neighbours), "Use a part of it.")
    sized = n_nodes > 0 and len(weights) == weighted * len(neighbours)
    if not (sized and _is_simple(offsets, neighbours, weights, weights.view(np.uint64), directed)):
        raise InputError(_DAMAGED)
    adjacency = Adjacency(offsets, neighbours, weights)
    if layers is not None and not _layers_fit(layers, adjacency, directed):
        raise InputError(_DAMAGED)
    network = Network(adjacency, labels, weighted, directed, _layers=layers)
    if not weights.all():  # earlier releases kept links of weight 0
        sources, targets, weights = network._links()
        network = Network._from_indices(sources, targets, n_nodes, labels, weights, directed)
    return replace(network, _attributes=attributes_of(values))


def _layers(archive: zipfile.ZipFile) -> Layers:
    try:
        days = json.loads(_array(archive, "layers_json", "u1").tobytes())
        check_layer_names(list(days))
        mixes = _array(archive, "layer_mixes", "<f8").reshape(-1, len(days))
        weekdays = tuple(map(weekdays_of, days.values()))
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(_DAMAGED) from error
    return Layers(tuple(days), weekdays, mixes, _array(archive, "layer_mix_of", "<u4"))


def _layers_fit(layers: Layers, adjacency: Adjacency, directed: bool) -> bool:
    """Whether each link has one mix at both of its ends, and that gives the link's weight."""
    offsets, neighbours, weights = adjacency
    if len(layers.mix_of) != len(neighbours) or (layers.mix_of >= len(layers.mixes)).any():
        return False
    means = layers.mean_weights()
    agree = np.allclose(means, weights if len(weights) else 1, rtol=1e-12, atol=0)
    is_simple = _is_simple(offsets, neighbours, means, layers.mix_of.astype(np.uint64), directed)
    return bool((layers.mixes >= 0).all() and means.all() and agree and is_simple)


def _array(archive: zipfile.ZipFile, name: str, dtype: str) -> Array:
    """A flat array of a known type. Its header is held to the member's size, not trusted."""
    try:
        member = archive.getinfo(f"{name}.npy")
        with archive.open(member) as stream:
            np.lib.format.read_magic(stream)
            shape, _, found = np.lib.format.read_array_header_1_0(stream)
            size = member.file_size - stream.tell()
            if found != dtype or shape != (size / found.itemsize,):
                raise InputError(_DAMAGED)
            stream.seek(0)
            array = np.lib.format.read_array(stream, allow_pickle=False)
    except (KeyError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(_DAMAGED) from error
    return np.asarray(array, found.newbyteorder("="))


@kernel
def _is_simple(
    offsets: Indices, neighbours: Indices, weights: Floats, weight_bits: Array, directed: bool
) -> bool:
    """Whether the arrays keep every promise of `Adjacency`, on which unchecked kernels rely.

    Symmetry is tested without random access: each entry adds or subtracts a hash of its link,
    and the sum is 0 if all entries pair off (otherwise with chance 2**-64).
    """
    n_nodes = len(offsets) - 1
    if offsets[0] != 0 or offsets[n_nodes] != len(neighbours):
        return False
    balance = np.uint64(0)
    for node in range(n_nodes):
        if not offsets[node] <= offsets[node + 1] <= len(neighbours):
            return False
        previous = -1
        for entry in range(offsets[node], offsets[node + 1]):
            other: Any = np.int64(neighbours[entry])
            if other <= previous or other >= n_nodes or other == node:
                return False
            previous = other
            code = bits(0, min(node, other) << 32 | max(node, other))
            if len(weights):
                if not 0 <= weights[entry] < np.inf:
                    return False
                code = bits(code, weight_bits[entry])
            balance += code if node < other else np.uint64(0) - code
    return directed or not balance
