"""hubspread generate."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

import hubspread as hs

from ..answers.answer import Answer
from ..base.outputs import WrittenFiles, check_replaceable
from ..base.words import counted
from .answer import PRINTING, Printing
from .rosters import is_population
from .sources import random_network
from .values import Count


def generate(
    spec: Annotated[str, Parameter(metavar="")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o", metavar="FILE")],
    seed: Count = None,
    printing: Printing = PRINTING,
) -> None:
    """Write a random network to a file.

    Parameters
    ----------
    spec
        Such as power-law:exponent=2.7,k_min=2,nodes=1e5 or erdos-renyi:nodes=1e4,mean_degree=4,
        or a population file.
    output
        Its ending gives the format: .npz (the fastest), .graphml, .csv, .tsv, .txt or .edges.
        All but the first may add .gz, .bz2 or .xz.
    seed
        The random-number seed; by default a fresh one, which is printed.
    """
    from ..base.streams import resolve_seed
    from ..findings.study import built
    from ..formats.writing import output_format

    source = hs.read_population(spec) if is_population(spec) else random_network(spec)
    seed = resolve_seed(seed)
    output_format(output)
    record = WrittenFiles(output.parent)
    check_replaceable(output, record.writer_of(output.name) == "generate")
    network = built(source, seed)
    hs.write_network(network, output)
    record.add(output.name, "generate")
    size = f"{counted(network.n_nodes, 'node')} and {counted(network.n_links, 'link')}"
    facts = {"path": str(output), "n_nodes": network.n_nodes, "n_links": network.n_links}
    printing.show(Answer([f"Wrote {size} to {str(output)!r}."], facts=facts | {"seed": seed}))
