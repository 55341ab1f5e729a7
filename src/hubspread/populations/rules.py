"""The rules that make a population's layers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats, Integers, read_only
from ..base.errors import ArgumentError, InputError, warn
from ..base.spelling import spelled
from ..base.words import percent
from ..networks.weekdays import weekdays_of
from .bands import Bands
from .matrices import contact_matrix
from .pairs import GroupPairs, Membership
from .people import People

#: The most people in a group whose pairs are all linked: 50 million links.
LARGEST_FULL_GROUP = 10_000
#: The share of a matrix's contacts that may be lost, or be one-sided, without a warning.
_TOLERATED = 0.02


@dataclass(frozen=True, init=False)
class Groups:
    """A layer that links the people who share a household, a class or any other group.

    Parameters
    ----------
    attribute
        The column that names each person's group; a blank is no group. Several columns, such as
        ``["school", "class"]``, name a group together. By default everyone is in one group.
    weight
        What each link multiplies the rate by, on a day on which the layer is open.
    contacts
        The mean number of links that a person has in the group: each pair is linked with the
        chance min(1, contacts / (size - 1)). By default every pair is.
    days
        The days of the week on which the layer transmits, such as ``"Mon-Fri"`` or ``"Sat, Sun"``.
    """

    attribute: str | tuple[str, ...] | None
    weight: float
    contacts: float | None
    days: str | Sequence[str] | None

    def __init__(
        self,
        attribute: str | Sequence[str] | None = None,
        *,
        weight: float = 1,
        contacts: float | None = None,
        days: str | Sequence[str] | None = None,
    ) -> None:
        weekdays_of(days)
        vars(self).update(
            attribute=None
            if attribute is None
            else checks.one_or_many("attribute", attribute, _name),
            weight=checks.positive("weight", weight),
            contacts=None if contacts is None else checks.positive("contacts", contacts),
            days=days,
        )

    @property
    def _columns(self) -> tuple[str, ...]:
        return (self.attribute,) if isinstance(self.attribute, str) else self.attribute or ()

    def _pairs(self, people: People) -> GroupPairs:
        group_of = people.groups(self._columns)
        membership = Membership.of(group_of, int(group_of.max()) + 1)
        groups, sizes = np.arange(len(membership.sizes)), membership.sizes
        chances = np.minimum(1, (self.contacts or np.inf) / np.maximum(sizes - 1, 1))
        for group in groups[(chances == 1) & (sizes > LARGEST_FULL_GROUP)][:1]:
            member = people.labels[membership.members_of(group)[0]]
            example = spelled("contacts=10", "contacts = 10 in a population file")
            raise InputError(
                f"the group of {checks.shown(member)} has {sizes[group]:,} people, and at most "
                f"{LARGEST_FULL_GROUP:,} can be linked in full. Say how many of them a person "
                f"meets, as with {example}."
            )
        return GroupPairs(membership, groups, groups, chances)


@dataclass(frozen=True, init=False, eq=False)
class Mixing:
    """A layer of random links that follow a contact matrix.

    Surveys are not reciprocal. So with n_i people in band i, (n_i m_ij + n_j m_ji) / 2
    links are expected between two bands, and n_i m_ii / 2 within one.

    Parameters
    ----------
    attribute
        The column that puts each person into a band, such as ``"age"``.
    matrix
        A file, a DataFrame or a list of rows. Row i, column j is the mean number of contacts that
        a person of band i has in band j. Labels such as ``0-4``, ``[0,5)`` and ``75+`` are ranges,
        and any others are values of the attribute.
    bands
        For a matrix without labels: the bands' lower limits, or their labels. The last band has
        no upper limit.
    weight, days
        As in `Groups`.
    """

    attribute: str
    matrix: Floats = field(repr=False)
    bands: tuple[str, ...]
    weight: float
    days: str | Sequence[str] | None
    _bands: Bands = field(repr=False)

    def __init__(
        self,
        attribute: str,
        matrix: Any,
        *,
        bands: Any = None,
        weight: float = 1,
        days: str | Sequence[str] | None = None,
    ) -> None:
        weekdays_of(days)
        values, own_bands = contact_matrix(matrix, bands)
        vars(self).update(
            attribute=_name("attribute", attribute),
            matrix=read_only(values),
            bands=own_bands.names,
            weight=checks.positive("weight", weight),
            days=days,
            _bands=own_bands,
        )

    @property
    def _columns(self) -> tuple[str, ...]:
        return (self.attribute,)

    def _pairs(self, people: People) -> GroupPairs:
        membership = Membership.of(self._band_of(people), len(self.bands))
        self._warn_if_transposed(membership.sizes)
        contacts = membership.sizes[:, None] * self.matrix
        firsts, seconds = np.triu_indices(len(self.bands))
        wanted = (contacts + contacts.T)[firsts, seconds] / np.where(firsts == seconds, 4, 2)
        pairs = GroupPairs(membership, firsts, seconds, np.zeros(len(firsts)))
        pairs = pairs._replace(chances=np.minimum(1, wanted / np.maximum(pairs.n_pairs, 1)))
        lost = np.maximum(wanted - pairs.n_pairs, 0)
        if lost.sum() > _TOLERATED * wanted.sum() * membership.sizes.all():
            ends = firsts[lost.argmax()], seconds[lost.argmax()]
            band = min(ends, key=lambda end: membership.sizes[end])
            warn(
                f"Some bands, such as {self.bands[band]!r} with {membership.sizes[band]:,}, have "
                f"too few people for the matrix, so {percent(lost.sum() / wanted.sum())} of its "
                "contacts are not made.",
                "bands_too_small",
                share=lost.sum() / wanted.sum(),
            )
        return pairs

    def _band_of(self, people: People) -> Integers:
        column = people.column(self.attribute)
        band_of = self._bands.find(column)
        for person in np.flatnonzero(band_of < 0)[:1]:
            value = "blank" if column.isna().iloc[person] else checks.shown(column.iloc[person])
            limits = "" if self._bands.ranges else " If they are lower limits, give them as bands=."
            raise InputError(
                f"the {self.attribute!r} of the person {checks.shown(people.labels[person])} is "
                f"{value}, which is in none of the bands from {self.bands[0]!r} to "
                f"{self.bands[-1]!r}. Correct it, or give bands that hold everyone.{limits}"
            )
        return band_of

    def _warn_if_transposed(self, sizes: Integers) -> None:
        def one_sided(matrix: Floats) -> float:
            contacts = (sizes[:, None] * matrix)[np.ix_(sizes > 0, sizes > 0)]
            return float(abs(contacts - contacts.T).sum() / (2 * contacts.sum() or 1))

        as_given, transposed = one_sided(self.matrix), one_sided(self.matrix.T)
        if as_given > max(_TOLERATED, 2 * transposed):
            warn(
                "The contact matrix is far closer to reciprocal with its rows and columns swapped. "
                "A row must hold the contacts of one person in its band; if a column does, "
                "transpose the matrix.",
                "transposed_matrix",
                as_given=as_given,
                transposed=transposed,
            )


def _name(argument: str, value: object) -> str:
    if not isinstance(value, str):
        raise ArgumentError(argument, f"is {checks.shown(value)}; give the name of a column.")
    return value
