"""Networks that no kernel was tuned to, and the tables and files that go with them."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import hubspread as hs


def _lattice(size, _rng):
    grid = np.arange(math.isqrt(size) ** 2).reshape(math.isqrt(size), -1)
    pairs = [np.c_[rows[:-1].ravel(), rows[1:].ravel()] for rows in (grid, grid.T)]
    return hs.Network.from_edges(np.vstack(pairs))


def _star(size, _rng):
    return hs.Network.from_edges(np.c_[np.zeros(size - 1, int), np.arange(1, size)])


def _dense(size, _rng):
    """Half of all pairs are linked, and the number of links is what grows tenfold."""
    n_nodes = math.isqrt(16 * size)
    return hs.ErdosRenyi(n_nodes, n_nodes / 2).sample(seed=1)


def _weighted_directed(size, rng):
    sources, targets = rng.integers(size, size=5 * size), size * rng.random(5 * size) ** 3
    pairs, weights = np.c_[sources, targets.astype(int)], rng.lognormal(-0.5, 1, 5 * size)
    return hs.Network.from_edges(pairs, weights=weights, directed=True)


SHAPES = {"lattice": _lattice, "star": _star, "dense": _dense, "directed": _weighted_directed}


@dataclass(frozen=True)
class Inputs:
    size: int
    folder: Path  # holds the network in three formats, and tables of nodes, contacts and cases
    net: hs.Network
    contacts: hs.Contacts  # each link meets on three days of the week

    @classmethod
    def of(cls, shape, size, folder):
        rng = np.random.default_rng(1)
        net = SHAPES[shape](size, rng)
        folder.mkdir()
        hs.write_network(net, folder / "net.csv")
        people = pd.DataFrame(index=pd.Index(net.labels, name="id"))
        people["class"] = [f"c{node // 25}" for node in range(net.n_nodes)]
        people["role"] = rng.choice(["pupil", "teacher"], net.n_nodes, p=[0.9, 0.1])
        people["age"] = rng.integers(90, size=net.n_nodes)
        people.to_csv(folder / "nodes.csv")
        net = net.with_attributes(people)
        for name in "net.npz", "net.graphml":
            hs.write_network(net, folder / name)
        rows = pd.DataFrame(net.edges().repeat(3, axis=0), columns=["id1", "id2"])
        rows["start"] = (rng.random(len(rows)) * 6.5).round(3)
        rows.assign(end=(rows["start"] + 0.4).round(3)).to_csv(folder / "contacts.csv", index=False)
        onsets = pd.Timestamp("2024-03-01") + pd.to_timedelta(rng.binomial(40, 0.5, size), "D")
        pd.Series(onsets, name="onset").rename_axis("case_id").to_csv(folder / "cases.csv")
        (folder / "counts.csv").write_text("day,cases\n2,2\n4,5\n6,9\n8,14\n10,12\n")
        (folder / "pair.csv").write_text("id,onset\n{},1\n{},4\n".format(*net.edges()[0]))
        contacts = hs.read_contacts(folder / "contacts.csv", unit="d", repeat=7)
        return cls(size, folder, net, contacts)
