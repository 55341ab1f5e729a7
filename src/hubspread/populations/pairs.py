"""Links within and between groups of people, in time proportional to the number of links.

A link is one number, with the lower index in its upper half, as `adjacency_of` takes it.
"""

from typing import NamedTuple, Self

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..networks.adjacency import distinct

_HALF = np.uint64(32)


class Membership(NamedTuple):
    """Group ``g`` has the people ``members[starts[g]:][:sizes[g]]``, in rising order."""

    members: Array
    starts: Integers
    sizes: Integers

    @classmethod
    def of(cls, group_of: Integers, n_groups: int) -> Self:
        """From each person's group, or -1 for none."""
        sizes = np.bincount(group_of + 1, minlength=n_groups + 1)
        members = np.argsort(group_of, kind="stable").astype(np.uint32)
        return cls(members, np.cumsum(sizes)[:-1], sizes[1:])

    def members_of(self, group: int) -> Array:
        return self.members[self.starts[group] :][: self.sizes[group]]

    def draw(self, groups: Integers, counts: Integers, generator: np.random.Generator) -> Array:
        """So many members of each of these groups, with replacement."""
        places = generator.random(counts.sum())
        places *= np.repeat(self.sizes[groups].astype(np.uint32), counts)
        starts = np.repeat(self.starts[groups].astype(np.uint32), counts)
        return np.asarray(self.members[starts + places.astype(np.uint32)])


class GroupPairs(NamedTuple):
    """Each pair of a person in ``firsts[i]`` and one in ``seconds[i]`` has ``chances[i]``."""

    membership: Membership
    firsts: Integers
    seconds: Integers
    chances: Floats

    @property
    def n_pairs(self) -> Floats:
        sizes = self.membership.sizes.astype(np.float64)
        first, second = sizes[self.firsts], sizes[self.seconds]
        return np.where(self.firsts == self.seconds, first * (first - 1) / 2, first * second)

    @property
    def expected_links(self) -> float:
        return float(self.n_pairs @ self.chances)

    @property
    def varies(self) -> bool:
        return bool(((self.chances > 0) & (self.chances < 1) & (self.n_pairs > 0)).any())

    def links(self, generator: np.random.Generator) -> Array:
        """The links of one draw, rising and distinct."""
        is_dense = self.chances >= 0.5  # then it is quicker to toss a coin for every pair
        dense = self._tossed_links(is_dense, generator)
        return distinct(np.append(dense, self._drawn_links(~is_dense, generator)))

    def _tossed_links(self, chosen: Array, generator: np.random.Generator) -> Array:
        within = np.flatnonzero(chosen & (self.firsts == self.seconds))
        between = np.flatnonzero(chosen & (self.firsts != self.seconds))
        parts = [_all_within(self.membership, self.firsts[within])]
        for first, second in zip(self.firsts[between], self.seconds[between], strict=True):
            firsts, seconds = map(self.membership.members_of, (first, second))
            parts.append(link_codes(firsts[:, None], seconds).ravel())
        codes, order = np.concatenate(parts), np.append(within, between)
        if (self.chances[order] == 1).all():
            return codes
        chances = np.repeat(self.chances[order], self.n_pairs[order].astype(np.int64))
        return np.asarray(codes[generator.random(len(codes)) < chances])

    def _drawn_links(self, chosen: Array, generator: np.random.Generator) -> Array:
        """Pairs are drawn with replacement, and their number is Poisson.

        Each pair then comes up a Poisson number of times, whatever the others do. With the mean
        -log(1 - chance), it comes up at least once with exactly its chance.
        """
        firsts, seconds, sizes = self.firsts[chosen], self.seconds[chosen], self.membership.sizes
        means = -np.log1p(-self.chances[chosen]) * sizes[firsts] * sizes[seconds]
        counts = generator.poisson(np.where(firsts == seconds, means / 2, means))  # either order
        first, second = (self.membership.draw(x, counts, generator) for x in (firsts, seconds))
        return np.asarray(link_codes(first, second)[first != second])


def link_codes(first: Array, second: Array) -> Array:
    codes = np.minimum(first, second).astype(np.uint64)
    codes <<= _HALF
    codes |= np.maximum(first, second)
    return np.asarray(codes)


def _all_within(membership: Membership, groups: Integers) -> Array:
    """Each member of these groups, linked to all who come later in the same group."""
    members, starts, sizes = membership.members, membership.starts[groups], membership.sizes[groups]
    places = ranges(starts, sizes)
    n_later = np.repeat(starts + sizes, sizes) - places - 1
    return link_codes(np.repeat(members[places], n_later), members[ranges(places + 1, n_later)])


def ranges(starts: Integers, lengths: Integers) -> Integers:
    """Several ranges of whole numbers, end to end.

    >>> ranges(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    numbers = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    numbers += np.arange(len(numbers))
    return numbers
