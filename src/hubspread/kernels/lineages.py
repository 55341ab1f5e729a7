"""Who infected whom, turned into each case's infector, generation and number of secondary cases."""

from ..base.arrays import Indices, Integers
from ..base.compiling import lean_kernel
from .batch import NOBODY

#: In place of a case's infector: it was infected at the start, or from outside.
NO_CASE = -1


@lean_kernel
def link_cases(
    nodes: Indices,
    infectors: Indices,
    ends: Integers,
    in_order_of_time: bool,
    latest: Integers,
    parents: Integers,
    generations: Integers,
    n_secondary: Integers,
) -> None:
    """Fill the last three, which are 0. The cases of each run stand before its entry in ``ends``.

    Cases that are out of the order of time must all be different nodes. ``latest`` has a place
    for each node, and holds NO_CASE before and after.
    """
    first = 0
    for end in ends:
        for case in range(first, first if in_order_of_time else end):
            latest[nodes[case]] = case
        for case in range(first, end):
            parents[case] = NO_CASE if infectors[case] == NOBODY else latest[infectors[case]]
            latest[nodes[case]] = case
        for case in range(first, end):
            latest[nodes[case]] = NO_CASE
            if parents[case] != NO_CASE:
                n_secondary[parents[case]] += 1
            # Climb to the nearest ancestor whose generation is known, and number those on the way.
            ancestor, steps = case, 0
            while parents[ancestor] != NO_CASE and generations[ancestor] == 0:
                ancestor, steps = parents[ancestor], steps + 1
            known, ancestor = generations[ancestor], case
            for step in range(steps, 0, -1):
                generations[ancestor], ancestor = known + step, parents[ancestor]
        first = end
