"""hubspread info."""

from typing import Annotated

from cyclopts import Parameter

import hubspread as hs

from .answer import PRINTING, Printing
from .sources import NETWORK, READING, Reading
from .values import Count, refuse_unused


def info(
    network: Annotated[str, NETWORK],
    /,
    *,
    by: Annotated[str | None, Parameter(metavar="ATTRIBUTE")] = None,
    seed: Count = None,
    printing: Printing = PRINTING,
    reading: Reading = READING,
) -> None:
    """Say what a network holds, and how it was read.

    Parameters
    ----------
    by
        The attribute whose groups' mixing is shown; by default the one with the most values.
    seed
        The seed with which a random network is drawn.
    """
    from ..answers.network import what_was_read
    from ..answers.structure import add_structure
    from ..base.streams import resolve_seed
    from ..findings.study import built, merged

    source, drawn = reading.open(network), resolve_seed(seed)
    if is_file := isinstance(source, hs.Network | hs.Contacts):
        refuse_unused("a file needs no random numbers", seed=seed)
    answer = what_was_read(one := built(source, drawn), by)
    add_structure(answer, merged(one))
    answer.facts |= {} if is_file else {"seed": drawn}
    printing.show(answer)
