"""What further seeds add where exposures reinforce each other.

In a sample, each node needs a certain amount of exposure. The final state does not depend on the
order of the exposures, so new seeds simply continue the cascade of the earlier ones.
"""

from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Flags, Floats, Indices, Integers
from ...base.compiling import inlined, is_raised, lean_kernel
from ...base.streams import Key, bits, uniform
from ...networks.adjacency import Adjacency
from ..clocks import Span, draw
from ..rows import row_of
from ..synergy import Resistance, gives_in


class Cascades(NamedTuple):
    links: Adjacency
    resistance: Resistance
    key: Key
    received: Floats  # sample, node: its exposure so far; infinite once it has adopted
    # Scratch.
    queue: Indices
    changed: Indices
    before: Floats


@inlined
def _note(cascades: Cascades, received: Floats, node: Any, n_changes: int) -> int:
    cascades.changed[n_changes], cascades.before[n_changes] = node, received[node]
    return n_changes + 1


@lean_kernel
def try_seeds(
    cascades: Cascades,
    needed: Floats | None,
    groups: Integers,
    keeps: bool,
    most_work: int,
    gains: Floats,
    stop: Flags,
) -> None:
    """The adopters that each group of seeds would add, as far as the work allows.

    Where the links' weights count, ``needed`` is that of `Weighing`.
    """
    (offsets, neighbours, weights), queue, work = cascades.links, cascades.queue, 0
    for group in range(len(groups)):
        if work > most_work or is_raised(stop):
            return
        gains[group] = 0
        for sample in range(len(cascades.received)):
            received, key = cascades.received[sample], bits(cascades.key, sample)
            head = tail = n_changes = 0
            for seed in groups[group]:
                if received[seed] < np.inf:
                    n_changes = _note(cascades, received, seed, n_changes)
                    received[seed], queue[tail], tail = np.inf, seed, tail + 1
            while head < tail:
                begin, end = row_of(offsets, queue[head])
                head, work = head + 1, work + 1 + int(np.int64(end - begin))
                for link in range(begin, end):
                    node = neighbours[link]
                    if received[node] == np.inf:
                        continue
                    n_changes = _note(cascades, received, node, n_changes)
                    if needed is None:
                        received[node] += 1
                        count, number = int(received[node]), uniform(key, node)
                        adopts = gives_in(cascades.resistance, 0, node, count, number)
                    else:
                        received[node] += weights[link]
                        span = Span(int(needed[node, 0]), needed[node, 1], needed[node, 2])
                        adopts = received[node] >= draw(span, key, node)
                    if adopts:
                        received[node], queue[tail], tail = np.inf, node, tail + 1
            gains[group] += tail
            for change in range(-1 if keeps else n_changes - 1, -1, -1):
                received[cascades.changed[change]] = cascades.before[change]
