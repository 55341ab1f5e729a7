"""The links' weights, and the rows that are no links because they hold a 0 or a no."""

import re
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from ...base.arrays import Array, Floats
from ...base.checks import shown
from ...base.errors import InputError
from ...base.spelling import option, spelled
from ...base.words import counted
from ..cells import CLASHES, NO, NOBODY, YES, floats, is_zero
from ..links import Links
from .link_roles import COUNT, WEIGHTS, Request, time_column
from .roles import Choice, Resolver, alone
from .table import Column

_NAMES = "weight", "weights", "value", "w"
_NO_IN_WORDS = re.compile(r"(0 days )?0+(:00)+|(0\W+)?(no|never|not at all|no (contact|tie|link))")


def weighted(links: Links, request: Request) -> tuple[Links, Floats | None, Resolver]:
    """The rows that are links, any weights, and the columns that are taken so far."""
    resolver, asked = request.resolver(links.table, links.ends), request.weight
    has_times = links.has_spells or time_column(resolver) is not None
    is_counted = asked is True and has_times and not _numeric(resolver)
    is_counted |= asked == COUNT and not resolver.is_given(WEIGHTS)
    is_counted |= bool(asked) and not len(links.sources)
    column: Column | None
    if asked and not is_counted:
        role = replace(WEIGHTS, clues=(_named, _only_numbers), possible=_numeric, required=True)
        column = links.table[resolver.fill(role)[0]]
    else:
        column = _telling(links, resolver, request)
    cells = np.zeros(0) if column is None else links.table.rows.amounts(column.index)
    if column is not None and (noes := _noes(links, column, cells)).any():
        said = f"{column.name!r} ({counted(noes.sum(), 'row')})"
        links.notes.append(f"Pairs with 0 or no in {said} are not links.")
        links = links.part(np.flatnonzero(~noes))
        resolver.table, cells = links.table, cells[~noes]
    if has_times and not request.timed:
        keeps = spelled("read_contacts", "--timed")
        links.notes.append(f"The links' times are ignored; {keeps} keeps them.")
    if not asked:
        _note_unused(resolver, has_times and not request.timed)
        return links, None, resolver
    if is_counted:
        links.notes.append("Each link's weight is how often it is listed.")
        return links, np.ones(len(links.sources)), resolver
    return links, _weights(links, resolver.chosen(WEIGHTS)[0], cells), resolver


def _named(resolver: Resolver) -> list[Choice]:
    """Columns such as "weight" and "value" are one choice if they agree."""
    named = [column for column in resolver.free if column.heading.strip().casefold() in _NAMES]
    numbers = [floats(np.array(column.sample, object), str, True) for column in named]
    differ = [(abs(own - numbers[0]) > 0).any() for own in numbers]
    return alone([*named[:1], *compress(named, differ)])


def _numeric(resolver: Resolver) -> list[Choice]:
    time = time_column(resolver)
    free = [x for x in resolver.free if x.holds not in ("times", "row numbers") and x is not time]
    return alone(column for column in free if column.is_numeric and column.words != ("id",))


def _only_numbers(resolver: Resolver) -> list[Choice]:
    """Bare whole numbers that never fall may be times."""
    choices, table = _numeric(resolver), resolver.table
    column = table[choices[0][0]] if len(choices) == 1 else None
    is_bare = column and not column.heading and column.kind == "integer" and len(column.given) > 4
    return [] if is_bare and table.rises(choices[0][0]) else choices


def _weights(links: Links, column: int, cells: Array) -> Floats:
    rows = links.table.rows
    weights = floats(cells, rows.place, rows.separator == ";" or None)
    for row in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]:
        cell = links.table.cell(column, row)
        raise InputError(
            f"On {rows.place(row)}, the weight ({links.table[column].name!r}) is "
            f"{cell if cell in CLASHES else shown(cell) if cell else 'missing'}; give finite "
            f"numbers, 0 or more, or leave out {option('weight')}."
        )
    return weights


def _note_unused(resolver: Resolver, is_merged: bool) -> None:
    table = resolver.table
    if unused := [c for (c,) in _numeric(resolver) if not table[c].given <= {"1", "1.0"}]:
        names = resolver.names(unused[:10], "or")
        table.notes.append(f"{names} can serve as weights, but only with {option('weight')}.")
    if is_merged:
        counts = option("weight", COUNT)
        table.notes.append(f"Every link counts the same, however often its pair met; see {counts}.")


def _telling(links: Links, resolver: Resolver, request: Request) -> Column | None:
    """The column that says which pairs are linked, even though no weights are asked for."""
    table, named = links.table, [links.table[column] for (column,) in _named(resolver)[:1]]
    if request.weight is False or not links.ends or len(links.ends) > 2:
        return next(iter(named), None)
    columns = [x for x in resolver.free if x.holds not in ("nothing", "row numbers", "times")]
    columns = [x for x in columns if all(x.index not in pair for pair in table.twins)]
    columns = [x for x in columns if not (request.timed and x.says("length", "unit", "end"))]
    if not table.headings:  # only a third and last column may hold weights
        columns = [x for x in columns if x.index == table.width - 1 == 2 and not request.timed]
        columns = [x for x in columns if not table.rises(2)]
    with_noes = list(filter(_has_noes, columns))
    amounts = [x for x in with_noes if x.says_only("amount", "length", "unit", "tie")]
    amounts += [x for x in with_noes if not x.heading and x.kind == "decimal"]
    found = [x for x in with_noes if x.says_only("tie")] or named or amounts
    if not found and columns and _lists_all_pairs(links):
        found = with_noes
        codes = [x for x in columns if x.heading and len({*x.sample}) > 1 and _may_be_code(x)]
        doubtful = codes * (not found and len(links.labels) > 4 and _lists_all_pairs(links, True))
    else:
        bare = [column for column in with_noes if not column.heading]
        doubtful = [x for x in bare if x.sample.count("0") > 2 + len(x.sample) / 10]
    if len(found) != 1 and (found or doubtful) and not request.where and not request.weight:
        raise resolver.refusal(_TIES, [*alone(found or doubtful), ()])
    return found[0] if len(found) == 1 else None


def _may_be_code(column: Column) -> bool:
    has_gaps = any(cell in NOBODY or cell.startswith("-") for cell in column.sample)
    return has_gaps or not column.says("amount", "length", "unit", "id", "place", "group")


def _is_no(cell: str, blank_is_no: bool = False) -> bool:
    text = cell.lower()
    is_no = text in NO or is_zero(text) or bool(_NO_IN_WORDS.fullmatch(text))
    return is_no or (blank_is_no and cell in NOBODY)


def _has_noes(column: Column) -> bool:
    if column.holds == "yes or no" and (column.says("tie") or column.kind == "text"):
        return not {cell.lower() for cell in column.sample} <= YES
    return any(_is_no(x) and (len(x) > 1 or column.kind != "text") for x in {*column.sample})


def _noes(links: Links, column: Column, cells: Array) -> Array:
    """A blank says no beside ticks, or where every pair has a row. Elsewhere it is unknown."""
    if cells.dtype != object or not links.ends:
        return np.asarray(floats(cells, str, decimal_comma=True) == 0)
    blank_is_no = (column.holds == "yes or no" and column.kind == "text") or _lists_all_pairs(links)
    return links.table.mapped(column.index, partial(_is_no, blank_is_no=blank_is_no))


def _lists_all_pairs(links: Links, of_everyone: bool = False) -> bool:
    """Whether nearly every pair has one row: in all, within groups, or between two kinds."""
    n_nodes, ends = len(links.labels), np.array([links.sources, links.targets], np.int64)
    if ends.shape[1] < max(6, n_nodes):
        return False
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    matrix = coo_array((np.ones(ends.shape[1], int), tuple(ends)), (n_nodes, n_nodes)).tocsr()
    group = connected_components(matrix, directed=False)[1] * (not of_everyone)
    asking, asked = ((np.bincount(side, minlength=n_nodes) > 0) | of_everyone for side in ends)
    n_asking, n_asked, n_both = (np.bincount(group, x) for x in (asking, asked, asking & asked))
    n_possible = (n_asking * n_asked - n_both * (n_both + 1) / 2).sum()
    n_pairs = ((matrix + matrix.T).nnz - np.count_nonzero(matrix.diagonal())) / 2
    is_survey = np.bincount(matrix.data).max() >= 0.85 * matrix.nnz  # unlike a log of contacts
    return bool(is_survey and n_pairs >= max(n_nodes, 0.85 * n_possible))


_TIES = replace(
    WEIGHTS,
    meaning="whether a pair is linked (0 or no if it is not)",
    otherwise=lambda _: f"The last makes every row a link; {option('where')} keeps only some.",
)
