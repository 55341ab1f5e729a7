"""The roles of a table of links, and the options with which a user fills them.

The nodes are two columns, or a person's own column and all those in which they name others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Self, TypeAlias

import numpy as np

from ...base.checks import shown
from ...base.errors import ArgumentError
from ...base.spelling import option, spelled
from ..cells import label_shape
from ..decoding import checked_encoding
from . import vocabulary
from .conditions import Conditions
from .layout import Expected
from .link_layers import LAYER, written_layer
from .pairs import Pair, compare, share_settled
from .roles import Choice, Named, Resolver, Role, Setting, checked_names, narrowed
from .table import Column, Table

Weight: TypeAlias = str | int | bool | None

#: As a weight: how often a link is listed.
COUNT = "count"
_MOST_COMPARED = 8
#: Seconds and milliseconds since 1970, and dates such as 20200131, from 1985 to 2065.
_TIMESTAMPS = (5e8, 3e9), (5e11, 3e12), (19850100, 20651232)


def _labelled(resolver: Resolver) -> list[Column]:
    return [column for column in resolver.free if column.holds == "labels"]


def _by_header(resolver: Resolver) -> list[Choice]:
    """Twin headings such as from and to, or a column of people beside those that name others."""
    table, free = resolver.table, {column.index for column in resolver.free}
    named: list[Choice] = [x for x in vocabulary.named_ends(table.headings) if free.issuperset(x)]
    if named and {table[end].words for end in named[0]} == {("source",), ("target",)}:
        return named[:1]
    pairs = [ends for ends in named if all(_may_be_node(table[end]) for end in ends)]
    # friend1 and friend2 are twins too, but may both be named by the row's own person.
    series = [ends for ends in pairs if all(table[end].is_naming for end in ends)]
    periods = [ends for ends in pairs if _may_be_period(table, *ends)]
    lists = _named_by_people(resolver, {c for ends in pairs if ends not in series for c in ends})
    if lists and series:
        may_number_links = table[lists[0][0]].words == ("id",) and not _has_gaps(table, series)
        return lists + series * may_number_links
    if lists or len(periods) < len(pairs):
        pairs = [ends for ends in pairs if ends not in periods]
    elif periods:  # such as a patient, a ward, and from when to when
        people = [x.index for x in _labelled(resolver) if x.says("person", "place", "id")]
        lists = list(combinations([c for c in people if c not in periods[0]][:3], 2))
    pairs = narrowed(pairs, lambda ends: len(pairs) > 1 and compare(table, *ends).n_shared > 0)
    # The ids and the names of the same nodes are one choice.
    pairs[1:] = [ends for ends in pairs[1:] if share_settled(table, pairs[0], ends) < 1]
    return pairs + lists or named[:1] * (len(_labelled(resolver)) < 2)


def _may_be_node(column: Column) -> bool:
    is_answer = column.holds == "yes or no" and (column.kind == "text" or column.says("tie"))
    return not is_answer and column.holds not in ("times", "row numbers", "nothing")


def _has_gaps(table: Table, choices: list[Choice]) -> bool:
    return any(not table[end].given.issuperset(table[end].sample) for x in choices for end in x)


def _may_be_period(table: Table, first: int, second: int) -> bool:
    """Whether "from" and "to" may say when a contact begins and ends."""
    if table[first].words != ("from",) or not table[first].is_numeric:
        return False
    begins, ends = table.rows.amounts(first), table.rows.amounts(second)
    return object not in (begins.dtype, ends.dtype) and bool((begins <= ends).all())


def _named_by_people(resolver: Resolver, taken: set[int]) -> list[Choice]:
    """Line lists and nominations. The links of a line list run from the infector."""
    table, choices = resolver.table, list[Choice]()
    free = [column for column in resolver.free if column.index not in taken]
    free = [column for column in free if column.holds in ("labels", "row numbers")]
    people = [column for column in free if not column.is_naming][:_MOST_COMPARED]
    for relation in ("infector", "contact"):
        naming = [x.index for x in free if x.names(relation) and x.holds == "labels"]
        within = {x: [compare(table, x.index, other).within for other in naming] for x in people}
        # Any column of numbers shares some with the others, so a heading must vouch for it.
        owners = [x for x in people if x.says_only("person", "id") or x.kind == "text"]
        owners = narrowed(
            owners or [x for x in people if x.is_distinct and x.holds == "labels"],
            lambda x, shares=within: max(shares[x], default=0) > 0.3,
            lambda x: x.says_only("person", "id"),
            lambda x: x.holds == "labels",
        )
        for own in owners if naming else ():
            shared = [table[c].stem for c, x in zip(naming, within[own], strict=True) if x]
            ends = own.index, *(c for c in naming if table[c].stem in shared or not shared)
            if shared or not (taken or choices or _describes_nodes(table, ends, relation)):
                choices.append(ends[::-1] if relation == "infector" and len(ends) == 2 else ends)
    return choices


def _by_cells(resolver: Resolver) -> list[Choice]:
    table, labelled = resolver.table, _labelled(resolver)
    filled = [column for column in resolver.free if column.heading or any(column.sample)]
    if _is_grid(table):
        return []
    if not table.headings and (len(filled) == 2 or table.width == 2):
        labelled = filled if len(filled) == 2 else resolver.free
    if nominations := _nominations(resolver):
        return nominations * (table[nominations[0][0]].kind == "text")
    leading = tuple(column.index for column in labelled[:2])
    in_front = [column.index for column in filled[:2]] == list(leading) or table.width == 2
    texts = tuple(column.index for column in labelled if column.kind == "text")
    is_plain = len(labelled) == 2 or (len(labelled) == 3 and texts == leading)
    choices = [leading] if is_plain and (in_front or table.headings) else _best_pair(resolver)
    return [ends for ends in choices if not _describes_nodes(table, ends)]


def _nominations(resolver: Resolver) -> list[Choice]:
    """One row a person, and several columns that name other people who have rows."""
    table, labelled = resolver.table, _labelled(resolver)
    for own in (column for column in labelled[:2] if column.is_distinct and len(table.rows) > 2):
        alike = [x.index for x in labelled if x.index > own.index and x.kind == own.kind]
        pairs = [compare(table, own.index, column) for column in alike * (len(alike) > 1)]
        pairs = [p for p in pairs if p.within >= 0.6 and p.loops <= len(table.rows) // 50]
        if len(pairs) > 1 and (own.kind == "text" or pairs[1].overlap > 0.3):
            return [(own.index, *(pair.ends[1] for pair in pairs))]
    return []


def _compared(resolver: Resolver) -> list[Pair]:
    alike = combinations(_labelled(resolver)[:_MOST_COMPARED], 2)
    return [compare(resolver.table, a.index, b.index) for a, b in alike if a.kind == b.kind]


def _best_pair(resolver: Resolver) -> list[Choice]:
    """The pair that beats all others. Twins such as cow1 and cow2 come before other pairs."""
    table, labelled = resolver.table, [column.index for column in _labelled(resolver)]
    pairs = narrowed(_compared(resolver), lambda x: x.ends in table.twins and x.shares_nodes)
    for pair in pairs:
        first, second = map(labelled.index, pair.ends)
        is_twin, rivals = pair.ends in table.twins, [other for other in pairs if other is not pair]
        rivals = [x for x in rivals if not is_twin or share_settled(table, pair.ends, x.ends) < 1]
        # Numbered nodes stand side by side, after any times. A few times may coincide with nodes.
        is_placed = second == first + 1 and all(map(table.rises, labelled[:first]))
        is_placed &= not first or pair.loops <= 0.1 * pair.chance_loops
        is_slight = pair.n_shared < 10 and pair.overlap < 0.5 and len(pairs) > 1
        is_slight &= first == 0 and not resolver.is_wanted(WEIGHTS)
        is_placed &= not (is_slight and table.rises(pair.ends[0]))
        is_placed |= is_twin or table[pair.ends[0]].kind == "text"
        is_clear = pair.shares_nodes and pair.overlap >= (0.1 if pair.n_shared >= 10 else 0.25)
        if is_clear and is_placed and all(map(pair.beats, rivals)):
            return [pair.ends]
    return []


def _describes_nodes(table: Table, ends: Choice, relation: str = "") -> bool:
    """Whether each row has a node of its own, and the second column describes it."""
    own, other = table[ends[0]], table[ends[1]]
    if not own.is_distinct or len(table.rows) < (3 if table.headings else 10):
        return False
    if own.kind == other.kind == "integer":
        return own.says_only("person", "id") and ends not in table.twins and not relation
    is_unlike = {*map(label_shape, own.given)}.isdisjoint(map(label_shape, other.given))
    return is_unlike and len(other.given) > 1 and relation != "contact"


def _is_grid(table: Table) -> bool:
    """Whether the first column names the rows, and the others hold ticks, zeros or those names."""
    side, *body = table.columns
    if len(body) < 2 or len(table.rows) < 2:
        return False
    cells = [cell for column in body for cell in column.sample[not table.headings :]]
    n_ticks = sum(cell.lower() in ("0", "1", "0.0", "1.0", "x", "") for cell in cells)
    is_ticked = cells.count("") < n_ticks > 0.8 * len(cells) and (side.is_distinct or len(body) > 2)
    has_counts = all(x.is_numeric and "0" in x.sample for x in body) and side.kind == "text"
    n_crossing = len(side.given & {*(table.headings[1:] or [column.sample[0] for column in body])})
    is_crossed = max(3, 0.7 * len(side.given)) <= n_crossing and len(table.rows) < 2 * table.width
    return is_ticked or is_crossed or (has_counts and side.is_distinct)


def _possible(resolver: Resolver) -> list[Choice]:
    table, pairs = resolver.table, [] if _is_grid(resolver.table) else _compared(resolver)
    pairs = [pair for pair in pairs if table.headings or pair.ends[1] == pair.ends[0] + 1]
    others = [pair for pair in pairs if not table[pair.ends[0]].is_distinct]
    return [x.ends for x in [p for p in pairs if p.shares_nodes] or others] + _nominations(resolver)


def _other_readings(table: Table) -> str:
    if _is_grid(table) and table.is_frame:
        return "If it is a matrix, pass frame.stack(), with the rows' labels in the index."
    if _is_grid(table):
        return f"It looks like a matrix; for that, give {option('format', 'matrix')}."
    attach = (
        f"If it is a table of nodes, attach it to the links with {option('nodes')}, or link those "
        f"who share a household or a class with {spelled('hubspread.Population', '--groups')}."
    )
    return attach * table[0].is_distinct


def first_two(resolver: Resolver) -> list[Choice]:
    """The clue of a kind of file whose rows always begin with their nodes."""
    return [] if resolver.table.headings else [(0, 1)]


def beside_times(resolver: Resolver) -> list[Choice]:
    """The clue that contacts without a header are written as t i j, or beside their dates."""
    table, others = resolver.table, [x.index for x in resolver.free if x.holds != "times"]
    if table.headings or len(others) < 2 or len(others) < table.width:
        return [tuple(others[:2])] * (not table.headings and len(others) > 1)
    is_usual = table.width > 2 and table.rises(0) and table[1].kind == table[2].kind
    if is_usual and table.width > 3 and (table.numbers(1) >= table.numbers(0)).all():
        return [(2, 3)] * table.rises(1) or [(1, 2)]  # the second column holds the ends
    return [(1, 2)] * is_usual


def time_column(resolver: Resolver) -> Column | None:
    """Without a header, times are timestamps, or numbers that rise before the nodes."""
    table, first_node = resolver.table, min(resolver.chosen(NODES), default=0)
    for column in resolver.free:
        is_bare = not table.headings and column.is_numeric
        values = np.array([float(x) for x in column.given if is_bare and x.isdecimal()])
        is_stamp = len(values) and any(((a < values) & (values < b)).all() for a, b in _TIMESTAMPS)
        rises = is_bare and column.index < first_node and table.rises(column.index)
        if column.holds == "times" or is_stamp or rises:
            return column
    return None


NODES = Role(
    Setting("columns"), "the nodes", (_by_header, _by_cells), _possible, True, 2, _other_readings
)
WEIGHTS = Role(
    Setting("weight"),
    "the weights",
    otherwise=lambda _: f"{option('weight', COUNT)} weights a link by how often it is listed.",
)


@dataclass(frozen=True)
class Request:
    """What a user asks of a reader. ``named`` holds the columns that options name."""

    named: Mapping[Role, Named] = field(default_factory=dict)
    weight: Weight = None
    where: Conditions | None = None
    nobody: Any = None
    encoding: str | None = None
    timed: bool = False

    @classmethod
    def of(
        cls, named: Mapping[Role, object], weight: Any, where: object = None, **rest: Any
    ) -> Self:
        """From the options as the user gave them."""
        weight = weight.item() if isinstance(weight, np.generic) else weight
        if not isinstance(weight, str | int | None):
            problem = f"is {shown(weight)}; give a name, a column's position, True or 'count'."
            raise ArgumentError("weight", problem)
        checked_encoding(rest.get("encoding"))
        columns = {
            role: (role is LAYER and value is True) or checked_names(role.setting.name, value)
            for role, value in named.items()
        }
        return cls(columns, weight, Conditions.of(where), **rest)

    @property
    def expected(self) -> Expected:
        return Expected(NODES.setting, [self.named.get(NODES)], n_columns=2)

    def resolver(self, table: Table, ends: Choice = ()) -> Resolver:
        """``ends`` are the columns of the nodes, once they are known."""
        weight: Any = self.weight
        if weight is not None and not isinstance(weight, bool):
            is_usual = weight in (COUNT, "weight") and table.find(weight) is None
            weight = (weight == "weight" or None) if is_usual else (weight,)
        nodes = {NODES: tuple(end + 1 for end in ends)} if ends else {}
        layer = {LAYER: written_layer(table)} if self.named.get(LAYER) is None else {}
        return Resolver(table, {**self.named, **nodes, **layer, WEIGHTS: weight or None})

    def refuse_table_options(self) -> None:
        given = {role.setting.name: x for role, x in self.named.items()} | {"nobody": self.nobody}
        for name in (x for x in ("columns", "within", "nobody") if given.get(x) is not None):
            raise ArgumentError(name, "is for a table of links, and this is none. Leave it out.")
