"""Choosing whom to vaccinate before a run.

Every scheme is a race: each eligible node draws a priority, and the lowest get the doses.
For acquaintance vaccination this is exact because draws of "a random neighbour of a random
node" hit node v as a Poisson process of rate sum(1 / degree of u) over its neighbours u, so
the order of first hits is that of independent exponentials. Unlike repeated drawing, the race
is as quick at a coverage near 1 as at any other. A fixed number of draws is simply made.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats, Indices, Integers
from ..base.compiling import helper, inlined, lowest_bit
from ..base.streams import Key, below, bits, exponential, uniform
from ..networks.adjacency import Adjacency
from .rows import bits_where
from .states import IMMUNE, INFECTIOUS

AT_RANDOM, BY_ACQUAINTANCE, BY_DEGREE, BY_DRAWS = range(4)


_NAMED = 128  # added to a node's state while the draws of one scheme are made


class Campaign(NamedTuple):
    listed: Indices  # nodes that are immune in every run, once for each of their doses
    schemes: Integers  # each chooses on its own, whoever else is immune
    doses: Integers  # of each scheme
    offsets: Indices
    naming_rates: Floats  # how often each node is named as an acquaintance
    priorities: Floats  # scratch
    contacts: Adjacency  # whom a node can name
    most: int  # doses of one scheme that still leave room for the index cases
    ranks: Floats  # scheme, node: in place of the degree, and NaN if not eligible; may be empty


@helper
def vaccinate(campaign: Campaign, key: Key, state: Flags, chosen: Indices) -> tuple[int, int]:
    """Mark the immune in ``state``, which holds the index cases. Return them and the doses."""
    n_doses, n_immune = len(campaign.listed), _immunise(state, campaign.listed)
    for turn in range(len(campaign.schemes)):
        own_key = bits(key, turn)
        if campaign.schemes[turn] in (AT_RANDOM, BY_DEGREE) and not len(campaign.ranks):
            count, n_new = _race_by_lots(campaign, turn, own_key, state, chosen)
        else:
            count = choose(campaign, turn, own_key, state, chosen)
            n_new = _immunise(state, chosen[:count])
        n_doses, n_immune = n_doses + count, n_immune + n_new
    return n_immune, n_doses


@helper
def _race_by_lots(
    campaign: Campaign, turn: int, key: Key, state: Flags, tied: Indices
) -> tuple[int, int]:
    """Immunise the winners of a race. Return their number, and that of the newly immune.

    Each node's lot is one byte, which ranks before its priority. Bytes are compared many at a
    time, and that settles everyone except the few who tie with the last winner.
    """
    offsets, priorities, n_nodes = campaign.offsets, campaign.priorities, len(state)
    lots, words = priorities.view(np.uint8)[:n_nodes], priorities.view(np.uint64)
    by_degree, lot_key = campaign.schemes[turn] == BY_DEGREE, bits(key, n_nodes)
    for word in range(0 if by_degree else (n_nodes + 7) // 8):
        words[word] = bits(lot_key, word)
    for node in range(n_nodes if by_degree else 0):
        lots[node] = 255 - min(np.uint32(offsets[node + 1] - offsets[node]), np.uint32(255))
    doses, last = min(campaign.doses[turn], campaign.most), 0
    for bit in range(7, -1, -1):
        last += (_count_below(lots, last + (1 << bit), state, INFECTIOUS) <= doses) << bit
    n_tied, n_sure = 0, _count_below(lots, last, state, INFECTIOUS)
    n_new = n_sure
    for word in range((n_nodes + 31) // 32):
        found = np.uint64(bits_where(lots, word, last))
        while found:
            tied[n_tied] = node = 32 * word + lowest_bit(found)
            n_tied, found = n_tied + (state[node] != INFECTIOUS), found & (found - np.uint64(1))
    if turn or len(campaign.listed):
        n_new += _count_below(lots, last, state, IMMUNE) - _count_below(lots, last, state, _NAMED)
    for node in range(n_nodes):
        wins = (lots[node] < np.uint8(last)) & (state[node] != INFECTIOUS)
        state[node] = np.uint8(IMMUNE) if wins else state[node]
    for place, node in enumerate(tied[:n_tied]):  # the lots are no longer needed
        priorities[place] = uniform(key, node) - (offsets[node + 1] - offsets[node]) * by_degree
    n_drawn = min(doses - n_sure, n_tied)
    _move_lowest_first(priorities, tied, n_tied, n_drawn)
    return n_sure + n_drawn, n_new + _immunise(state, tied[:n_drawn])


@inlined
def _count_below(lots: Flags, bound: int, state: Flags, unless: int) -> int:
    total = 0
    for first in range(0, len(lots), 128):
        count = np.uint8(0)  # a vector holds 32 such counters
        for node in range(np.uint64(first), np.uint64(min(first + 128, len(lots)))):
            counts = (lots[node] < np.uint8(bound)) & (state[node] != np.uint8(unless))
            count = np.uint8(count + counts)
        total += int(count)
    return total


@inlined
def _immunise(state: Flags, nodes: Indices) -> int:
    count = 0
    for node in nodes:
        count += state[node] != IMMUNE
        state[node] = IMMUNE
    return count


@helper
def choose(campaign: Campaign, turn: int, key: Key, state: Flags, chosen: Indices) -> int:
    """List whom one scheme chooses, apart from the index cases in ``state``, and count them."""
    offsets, priorities, ranks = campaign.offsets, campaign.priorities, campaign.ranks
    scheme, count = campaign.schemes[turn], 0
    if scheme == BY_DRAWS:
        return _draw(campaign, turn, key, state, chosen)
    for node in range(len(state)):
        rank = ranks[turn, node] if len(ranks) else np.float64(offsets[node + 1] - offsets[node])
        if state[node] == INFECTIOUS or np.isnan(rank):
            continue
        if scheme != BY_ACQUAINTANCE:
            priorities[count] = uniform(key, node) - rank * (scheme == BY_DEGREE)
        elif campaign.naming_rates[node] > 0:
            priorities[count] = exponential(key, node) / campaign.naming_rates[node]
        else:
            continue
        chosen[count] = node
        count += 1
    doses = min(int(campaign.doses[turn]), count, campaign.most)
    _move_lowest_first(priorities, chosen, count, doses)
    return doses


@helper
def _draw(campaign: Campaign, turn: int, key: Key, state: Flags, chosen: Indices) -> int:
    (offsets, neighbours, _), ranks, count = campaign.contacts, campaign.ranks, 0
    priorities = campaign.priorities
    for draw in range(campaign.doses[turn]):
        node = below(key, 2 * draw, len(state))
        begin, degree = np.int64(offsets[node]), np.int64(offsets[node + 1] - offsets[node])
        if degree and count < campaign.most:
            named = neighbours[begin + below(key, 2 * draw + 1, degree)]
            is_eligible = not (len(ranks) and np.isnan(ranks[turn, named]))
            if is_eligible and state[named] != INFECTIOUS and state[named] < _NAMED:
                chosen[count], priorities[count] = named, draw
                state[named] += _NAMED
                count += 1
    for named in chosen[:count]:
        state[named] -= _NAMED
    return count


@helper
def put_in_order(priorities: Floats, nodes: Indices, count: int) -> None:
    """Sort the chosen by priority, in place: halve ever shorter stretches by selection."""
    width = 1
    while width < count:
        width *= 2
    while width > 1:
        for low in range(0, count, width):
            length = min(width, count - low)
            _move_lowest_first(priorities[low:], nodes[low:], length, width // 2)
        width //= 2


@helper
def _move_lowest_first(priorities: Floats, nodes: Indices, count: int, wanted: int) -> None:
    """Quickselect, in place, with a branch-free partition. Priorities are random, so distinct."""
    low, high = 0, count
    while low < wanted < high:
        middle, last = (low + high) // 2, high - 1
        pivot, pivot_node = priorities[middle], nodes[middle]
        priorities[middle], nodes[middle] = priorities[last], nodes[last]
        split = low
        for position in range(low, last):
            priority, node = priorities[position], nodes[position]
            priorities[position], nodes[position] = priorities[split], nodes[split]
            priorities[split], nodes[split] = priority, node
            split += priority < pivot
        priorities[last], nodes[last] = priorities[split], nodes[split]
        priorities[split], nodes[split] = pivot, pivot_node
        if split < wanted:
            low = split + 1
        else:
            high = split
