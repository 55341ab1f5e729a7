"""Networks and contacts with layers, from plain rows."""

from dataclasses import replace

import numpy as np

import hubspread as hs
from hubspread.networks.layers import EVERY_DAY, merge_layers


def layered_network(n_nodes, rows, weekdays=None, directed=False):
    """Rows of two nodes, a weight and a layer. ``weekdays`` lists some layers' days, Monday 0."""
    names, parts = sorted({row[3] for row in rows}), []
    for name in names:
        own = [row for row in rows if row[3] == name]
        options = {"nodes": range(n_nodes), "weights": [row[2] for row in own]}
        parts.append(hs.Network.from_edges([row[:2] for row in own], directed=directed, **options))
    days = [sum(1 << day for day in (weekdays or {}).get(name, ())) or EVERY_DAY for name in names]
    adjacency, layers = merge_layers([part._adjacency for part in parts], names, days)
    return replace(parts[0], _adjacency=adjacency, _layers=layers)


def layered_contacts(contacts, layers):
    names, codes = np.unique(layers, return_inverse=True)
    return replace(contacts, _layer_names=tuple(names.tolist()), _layer_of=codes)
