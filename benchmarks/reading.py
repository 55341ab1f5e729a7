"""Reading numbered nodes against igraph and named ones against pandas, and the other formats."""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import igraph
import numpy as np

import hubspread as hs

from .measuring import in_new_process, interleaved

N_LINES = 2_000_000
N_NAMED_LINES = 10_000_000
N_STORED_NODES = 10_000_000

#: Each prints its CPU seconds; ours also prints the GiB that the memory check expected.
READ_NAMES = """
import time
import hubspread as hs
from hubspread.formats.tables import scanning

hs.read_network({small!r}, weight=True)
expected = []
scanning.require_memory = lambda n_bytes, *_: expected.append(n_bytes)
began = time.process_time()
hs.read_network({path!r}, weight=True)
print(time.process_time() - began, max(expected) / 2**30)
"""
FACTORIZE_NAMES = """
import time
import pandas as pd

began = time.process_time()
frame = pd.read_csv({path!r})
pd.factorize(pd.concat([frame.source, frame.target]))
print(time.process_time() - began)
"""


def write_edge_list(path: Path, n_lines: int) -> None:
    """Random pairs in random order, with a mean degree of 4."""
    random = np.random.default_rng(1)
    with path.open("w") as file:
        for _ in range(n_lines // 100_000):
            ends = random.integers(n_lines // 2, size=200_000).tolist()
            file.write("%d %d\n" * 100_000 % tuple(ends))


def write_names(path: Path, n_lines: int, n_names: int) -> None:
    random = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("source,target,weight\n")
        for _ in range(n_lines // 100_000):
            cells = random.integers([n_names, n_names, 10, 1000], size=(100_000, 4))
            file.write("person_%d,person_%d,%d.%03d\n" * 100_000 % tuple(cells.ravel().tolist()))


def peak_bytes(path: Path) -> int:
    """The peak of Python's and NumPy's allocations; the compiled loops make none."""
    tracemalloc.start()
    hs.read_network(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def readers(path: Path):
    return {
        "hubspread": lambda: hs.read_network(path),
        "igraph": lambda: igraph.Graph.Read_Edgelist(str(path), directed=False),
    }


def edge_lists(folder: Path) -> None:
    small, large = folder / "small.txt", folder / "large.txt"
    write_edge_list(small, N_LINES)
    write_edge_list(large, 10 * N_LINES)
    seconds = interleaved(readers(small), rounds=5)
    print(
        f"{N_LINES:,} lines: hubspread {seconds['hubspread']:.2f} s, igraph "
        f"{seconds['igraph']:.2f} s: {seconds['igraph'] / seconds['hubspread']:.1f} times as fast "
        "(target: 2)"
    )
    longer, igraph_longer = interleaved(readers(large), rounds=2).values()
    peak, larger_peak = peak_bytes(small), peak_bytes(large)
    print(
        f"{10 * N_LINES:,} lines: {longer:.2f} s, {longer / seconds['hubspread']:.1f} times the "
        f"time; {larger_peak / 2**20:,.0f} MiB, {larger_peak / peak:.1f} times the memory "
        f"(target: about 10); igraph's time grows {igraph_longer / seconds['igraph']:.1f} times"
    )


def names(folder: Path) -> None:
    small, path = folder / "few_names.csv", folder / "names.csv"
    write_names(small, 100_000, 50_000)
    for n_names in (N_NAMED_LINES // 100, N_NAMED_LINES // 10, N_NAMED_LINES // 2):
        write_names(path, N_NAMED_LINES, n_names)
        ours, expected, peak = in_new_process(READ_NAMES.format(small=str(small), path=str(path)))
        theirs, their_peak = in_new_process(FACTORIZE_NAMES.format(path=str(path)))
        print(
            f"{N_NAMED_LINES:,} lines with weights and {n_names:,} names: {ours:.1f} s, "
            f"{ours / theirs:.2f} times pandas' read_csv and factorize (target: 1.5); "
            f"{peak * 2**30 / 1e9:.2f} GB (target: 2; pandas: {their_peak * 2**30 / 1e9:.2f}), "
            f"{peak / expected:.2f} times the estimate (target: within a factor of 1.5)"
        )


def other_formats(folder: Path) -> None:
    """The same network in each format, against igraph where it reads that, and from memory."""
    network = hs.ErdosRenyi(50_000, 8).sample(seed=1)
    pairs, nodes = network.edges().tolist(), range(network.n_nodes)
    texts = {
        "a.net": f"*Vertices {len(nodes)}\n*Edges\n" + lines("{} {}", np.add(pairs, 1)),
        "a.gml": "graph [\n"
        + lines("node [ id {} ]", zip(nodes))
        + lines("edge [ source {} target {} ]", pairs)
        + "]\n",
        "a.dl": f"dl n={len(nodes)}\nformat=edgelist1\ndata:\n" + lines("{} {}", np.add(pairs, 1)),
        "a.sif": lines("p{} pp p{}", pairs),
        "favites.txt": lines("NODE\t{}\t.", zip(nodes)) + lines("EDGE\t{}\t{}\t.\tu", pairs),
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    hs.write_network(network, folder / "a.graphml")
    for name in [*texts, "a.graphml"]:
        work = {"hubspread": partial(hs.read_network, folder / name)}
        if name.endswith((".net", ".gml", ".dl", ".graphml")):
            work["igraph"] = partial(igraph.read, str(folder / name))
        seconds = interleaved(work, rounds=3)
        print(f"{name}:", ", ".join(f"{who} {time:.2f} s" for who, time in seconds.items()))
    named = [(f"p{a}", f"p{b}") for a, b in pairs]
    matrix = hs.ErdosRenyi(10**6, 8).sample(seed=1).to_scipy()
    work = {
        "from_edges with names": partial(hs.Network.from_edges, named),
        "igraph's TupleList": partial(igraph.Graph.TupleList, named),
        "as_network of a SciPy matrix of a million nodes": partial(hs.as_network, matrix),
    }
    print(", ".join(f"{who} {time:.2f} s" for who, time in interleaved(work, rounds=3).items()))


def lines(pattern: str, rows) -> str:
    return "".join(pattern.format(*row) + "\n" for row in rows)


def binary_form(folder: Path) -> None:
    path = folder / "network.npz"
    began = time.perf_counter()
    hs.write_network(hs.ErdosRenyi(N_STORED_NODES, 4).sample(seed=1), path)
    made = time.perf_counter() - began
    seconds = interleaved({"load": lambda: hs.read_network(path), "bytes": path.read_bytes}, 3)
    print(
        f"Binary form, {N_STORED_NODES:,} nodes, {path.stat().st_size / 2**20:,.0f} MiB: loads in "
        f"{seconds['load']:.2f} s (target: about 1), {seconds['load'] / seconds['bytes']:.1f} "
        f"times a plain read of its bytes; generated and written in {made:.1f} s"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        edge_lists(Path(folder))
        names(Path(folder))
        other_formats(Path(folder))
        binary_form(Path(folder))


if __name__ == "__main__":
    main()
