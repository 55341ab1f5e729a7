"""From a table of links, a line list or nominations to links."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...base.arrays import Array
from ...base.checks import shown
from ...base.errors import InputError
from ...base.text import spreadsheet_restored, spreadsheet_safe
from ...networks.attributes import GROUP
from ...networks.labels import label_array
from ..cells import NOBODY, among
from ..declared_nodes import two_sides
from ..links import Links
from ..node_values import typed_values
from . import vocabulary
from .link_roles import NODES, Request, beside_times
from .node_cells import WITHIN, nodes_in, within_groups
from .pairs import compare, distinct_pairs
from .roles import Choice, Clue, Resolver
from .table import Arrays, Column, Table

#: A list as Python or R writes it.
_BRACKETS = re.compile(r"^(?:[\[{]|c\()(.*)[\]})]$")


def table_links(
    whole: Table, request: Request, usual: Sequence[Clue] = (), bipartite: bool = False
) -> Links:
    """``usual`` finds the nodes where the kind of file suggests, if the table does not tell."""
    resolver = request.resolver(whole)
    clues = [*NODES.clues, *usual, *[beside_times] * request.timed]
    ends = resolver.fill(replace(NODES, clues=clues))
    if not resolver.is_given(NODES) and (misfit := _misfit(resolver, ends)):
        raise InputError(
            f"{misfit} The table begins{whole.preview()}Mend it or, if it is right as it stands, "
            f"give {resolver.offer(NODES, ends)}."
        )
    resolver.table = whole.part(request.where.kept(whole)) if request.where else whole
    group, (table, naming) = resolver.fill(WITHIN), _one_pair_a_row(resolver.table, ends)
    if bipartite or _are_two_kinds(table[ends[0]], table[ends[1]]):
        sides = [nodes_in(table, (end,), None, request.nobody) for end in ends[:2]]
        (sources, left), (targets, right) = sides
        nodes = np.hstack([sources, np.where(targets < 0, -1, targets.astype(int) + len(left))])
        labels = two_sides(left, right, table.notes)
    else:
        nodes, labels = nodes_in(table, ends[:2], naming, request.nobody)
    nodes, labels = within_groups(table, group, nodes, labels)
    is_backwards = len(ends) > 2 and table[ends[1]].names("infector")
    sources, targets = nodes.T[::-1] if is_backwards else nodes.T
    links = Links(sources, targets, _checked(labels, table), table, ends=ends, whole=whole)
    for column in (column for column in resolver.free if column.words == ("type",)):
        if {cell.lower() for cell in column.sample} <= {"directed", "undirected", "mutual"}:
            links.one_way = table.mapped(column.index, lambda cell: cell.lower() == "directed")
    links = links.part(np.flatnonzero((nodes >= 0).all(axis=1))) if nodes.min() < 0 else links
    for pair, name in _attribute_pairs(table, *ends).items() if len(ends) == 2 else ():
        _add_attribute(links, pair, name)
    return links


def _misfit(resolver: Resolver, ends: Choice) -> str:
    """Why the columns that were found cannot be meant as they stand, if they cannot."""
    table, first, second = resolver.table, resolver.table[ends[0]], resolver.table[ends[1]]
    pairs, seen = list(zip(first.sample, second.sample, strict=True)), first.sample + second.sample
    for mark in ")]};," if len(pairs) >= 3 and not table.headings else "":
        if sum(b.endswith(mark) > a.endswith(mark) for a, b in pairs) >= len(pairs) - 1:
            return f"Its rows end in {mark!r}, which would become a part of the labels."
    for pair in pairs[:200] if len(pairs) > 3 else ():
        if all(x.isalpha() and vocabulary.is_known(x) and seen.count(x) == 1 for x in pair):
            return f"The row {shown(pair)} seems to be another header."
    for column in (x for x in resolver.free if x.index > second.index and x.holds == "labels"):
        is_sibling = second.stem != first.stem and column.stem in ((), second.stem)
        if is_sibling and compare(table, first.index, column.index).within > 0.9:
            more = resolver.offer(NODES, (*ends, column.index))
            return f"{column.name!r} names the same nodes; to link them too, give {more}."
    is_diary = second.names("contact") or second.words[:1] == ("cont",)
    if is_diary and len(ends) == 2 and _counts_contacts(table, *ends):
        return f"{second.name!r} seems to count each person's contacts, and not to name people."
    return ""


def _counts_contacts(table: Table, own: int, named: int) -> bool:
    """Whether a diary numbers the contacts 1, 2, 3, afresh for each person or throughout."""
    cells = table.rows.column(named)
    if cells.dtype == object or cells.min() != 1 or not 2 <= cells.max() <= len(cells):
        return False
    owners, numbers = distinct_pairs(table.rows.coded((own,))[0][:, 0], cells)
    steps, is_new = np.diff(numbers, prepend=0) == 1, np.diff(owners, prepend=-1) > 0
    is_afresh, pair = np.where(is_new, numbers == 1, steps).all(), compare(table, own, named)
    # A list of each link at its higher node begins in the same way, but has no self-loop.
    is_odd = pair.loops or (is_afresh and not pair.n_shared)
    is_survey = len(owners) == is_new.sum() * numbers.max()  # of all pairs
    return bool(is_new.sum() > 2 and (is_afresh or steps.all()) and is_odd and not is_survey)


def _are_two_kinds(first: Column, second: Column) -> bool:
    """Whether the headings name people and places or events, which are both numbered."""
    is_place = [x.says("place", "group") and not x.says("person") for x in (first, second)]
    is_numbered = first.kind == second.kind == "integer"
    return is_numbered and is_place[0] != is_place[1] and not first.given.isdisjoint(second.given)


def _one_pair_a_row(table: Table, ends: Choice) -> tuple[Table, int | None]:
    """The table with one pair in each row, and any side on which a person names others."""
    is_standard = vocabulary.is_standard([table[end].heading for end in ends])
    sides = [side for side in (0, 1) if table[ends[side]].is_naming and not is_standard]
    side = 1 if len(ends) > 2 else sides[0] if len(sides) == 1 else None
    own, *naming = ends[::-1] if side == 0 else ends
    mark = None if is_standard else _list_mark(table[own], table[naming[0]], side is not None)
    if len(naming) == 1 and mark is None:
        may_list = side is None and table.headings and len(table.rows) > 3 and not table.twins
        may_list = may_list and table[own].is_distinct
        return table, 1 if may_list and compare(table, *ends).within >= 0.6 else side
    cells = np.column_stack([table.rows.column(column).astype(object) for column in naming])
    rows, named = np.repeat(np.arange(len(cells)), len(naming)), cells.ravel()
    if mark is not None:
        parts = [[str(cell)] if cell in NOBODY else _parts(str(cell), mark) for cell in named]
        rows = np.repeat(rows, list(map(len, parts)))
        named = np.array([part for each in parts for part in each], object)
        table.notes.append(f"The cells of {table[naming[0]].name!r} were read as lists of nodes.")
    longer = table.rows[rows]
    column = cache(lambda index: named if index == naming[0] else longer.column(index))
    pairs = Arrays(column, len(rows), longer.place, longer.separator)
    return replace(table, rows=pairs), int(side != 0)


def _parts(cell: str, mark: str) -> list[str]:
    return [part.strip(" '\"") for part in re.split(mark, _BRACKETS.sub(r"\1", cell))]


def _list_mark(own: Column, naming: Column, is_expected: bool) -> str | None:
    """What separates the nodes within the cells of a column, if they are lists."""
    cells, labels = naming.given - own.given, "\n".join(own.given)
    marks = "|".join(m for m in (";", ",", r"\|", "/", " and ", " & ") if not re.search(m, labels))
    # One contact may be "Lee, Ann", but hardly "Lee; Ann", and "contacts" are several.
    several = rf"^\[|^c\(|{marks if naming.heading.endswith('s') else ';'}"
    if is_expected and ";" in marks and any(re.search(several, cell) for cell in cells):
        return marks
    for mark in filter(None, [marks, r"\s+"]):
        n_lists = sum(len(own.given.intersection(_parts(cell, mark))) > 1 for cell in cells)
        if n_lists > (0 if is_expected else len(naming.given) / 4):
            return mark
    return None


def _checked(labels: Array, table: Table) -> Array:
    """The labels without guarding apostrophes. Those that are nearly alike get a note."""
    if labels.dtype != object or (table.is_frame and set(map(type, labels)) != {str}):
        return labels
    joined = "\0".join(labels) + "\0"
    if "\n" in joined and not table.is_frame:
        label = shown(labels[joined.count("\0", 0, joined.index("\n"))])
        raise InputError(f"The label {label} runs over several lines. Look for a stray quote.")
    folded = unicodedata.normalize("NFKC", joined).casefold().replace(" ", "").replace(".\0", "\0")
    if folded != joined:
        hashes = np.fromiter(map(hash, folded.split("\0")), np.int64, len(labels))
        ordered = np.sort(hashes)
        for twice in ordered[1:][ordered[1:] == ordered[:-1]][:1]:
            first, second = map(shown, labels[hashes == twice][:2])
            table.notes.append(
                f"Similar labels, such as {first} and {second}, are different nodes."
            )
    if table.rows.separator in (",", "\t") and "'" in joined:
        restored = [spreadsheet_restored(label) for label in labels]
        if list(map(spreadsheet_safe, restored)) == list(labels):
            return label_array(restored)
    return labels


def _attribute_pairs(table: Table, first: int, second: int) -> dict[Choice, str]:
    """Columns that describe the two nodes, as in t i j Ci Cj, in the order of the nodes' own."""
    is_turned = (second, first) in table.twins or (first > second and not table.headings)
    step, after = -1 if is_turned else 1, table.columns[max(first, second) + 1 :][:2]
    if not table.headings and len(after) == 2:
        # Among a few rows, any two columns of numbers may happen to fit.
        is_long = after[0].kind == "text" or len(table.rows) >= len(table[first].given) + 2
        fits = is_long and all(column.holds in ("labels", "yes or no") for column in after)
        return {(after[0].index, after[1].index)[::step]: GROUP} if fits else {}
    return {
        pair[::step]: "_".join(shared) if shared != ("ci",) else GROUP
        for pair, shared in table.twins.items()
        if shared and not {*pair} & {first, second} and table[pair[0]].holds != "times"
    }


def _add_attribute(links: Links, pair: Choice, name: str) -> None:
    """Keep a pair of columns in which every node always has the same value."""
    table, nodes = links.table, np.column_stack([links.sources, links.targets])
    codes, cells = table.rows.coded(pair) if len(nodes) else (nodes, nodes[:, 0])
    given, known = ~among(cells, {"", "NA"})[codes], np.full(len(links.labels), -1)
    known[nodes[given]] = codes[given]
    names = " and ".join(repr(table[column].name) for column in pair)
    if (known[nodes[given]] == codes[given]).all():
        texts = np.array([*map(str, cells.tolist()), None])[known].tolist()
        links.node_values.setdefault(name, typed_values(texts, table.rows.separator == ";"))
        links.notes.append(f"{names} were taken as an attribute of the two nodes, {name!r}.")
    elif table.headings or table[pair[0]].kind == "text":
        links.notes.append(f"{names} were not kept as an attribute, since they change for a node.")
