"""Networks and contacts with layers, from plain rows."""

from dataclasses import replace

import numpy as np

import hubspread as hs
from hubspread.networks.network import join_layers
from hubspread.networks.weekdays import EVERY_DAY


def layered_network(n_nodes, rows, weekdays=None, directed=False):
    """Rows of two nodes, a weight and a layer. ``weekdays`` lists some layers' days, Monday 0."""
    names, parts = sorted({row[3] for row in rows}), []
    for name in names:
        own = [row for row in rows if row[3] == name]
        options = {"nodes": range(n_nodes), "weights": [row[2] for row in own]}
        parts.append(hs.Network.from_edges([row[:2] for row in own], directed=directed, **options))
    days = [sum(1 << day for day in (weekdays or {}).get(name, ())) or EVERY_DAY for name in names]
    return join_layers(dict(zip(names, parts, strict=True)), days)


def layered_contacts(contacts, layers):
    names, codes = np.unique(layers, return_inverse=True)
    rows = contacts._rows._replace(layers=codes.astype(np.uint8))
    return replace(contacts, _rows=rows, layers=tuple(names.tolist()))
