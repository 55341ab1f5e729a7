"""Tables that list pairs without a link too, and tell them apart by a 0 or a no."""

import re

import numpy as np

from ...base.arrays import Array
from ...base.spelling import option
from ...base.words import counted, listed
from ..cells import NO, NOBODY, YES, is_zero
from ..links import Weight, doubt
from . import headers
from .columns import Table
from .evidence import distinct_pairs

_NO_IN_WORDS = re.compile(r"(0 days )?0+(:00)+|(0\W+)?(no|never|not at all|no (contact|tie|link))")


def linked_rows(
    table: Table, others: list[int], nodes: Array, n_nodes: int, weight: Weight
) -> Array | None:
    """Which rows are links, by one of the ``others`` columns; None if all are."""
    asked = table.find("weight" if weight is True else weight)
    whole = 2 * len(nodes) >= 0.85 * n_nodes * (n_nodes - 1) and len(nodes) >= 10
    # A blank, a code such as -99 or a time of 0 may say that there is no link.
    gaps = [c for c in others if table.means(c, "tie", "count") or table.holds[c] == "times"]
    gaps = [
        c for c in gaps if (whole or any(table.samples[c])) and _has_gaps(table.samples[c], whole)
    ]
    others = [c for c in others if table.holds[c] not in ("times", "row numbers", "nothing")]
    unnamed = not table.names and len(others) == 1
    if not table.names and not unnamed:  # among several, zeros may be anything, such as a class
        others = [c for c in others if c == asked or table.holds[c] == "yes or no"]
    noes = {column: share for column in others if (share := _share_of_noes(table, column))}
    weighed = weight is True or asked in noes
    noes = {c: share for c, share in noes.items() if headers.key(table.name(c)) != "weight"}
    complete = bool(noes or gaps or (others and whole)) and _lists_all_pairs(nodes, n_nodes)
    with_selves = complete and bool((nodes[:, 0] == nodes[:, 1]).any())
    flags = [column for column in noes if table.holds[column] == "yes or no"]
    ties = [column for column in flags if table.means(column, "tie")]
    counts = [column for column in noes if table.means(column, "tie", "count") or unnamed]
    if asked is not None and (asked in flags or (asked in noes and complete and not ties)):
        return _without_noes(table, asked, certain=True)
    if len(ties) == 1 or (complete and len(counts) == 1):
        return _without_noes(table, (ties or counts)[0], certain=complete)
    everyone = complete and whole
    if (with_selves or (everyone and asked is None)) and len(noes) == 1:
        return _without_noes(table, next(iter(noes)), certain=False)
    counts = [c for c in counts if noes[c] >= (0.1 if table.names else max(0.1, 3 / len(nodes)))]
    suspects = list(noes) if complete else ties or counts or (flags if len(others) == 1 else [])
    if suspects and not weighed:
        names = [repr(table.names[c]) if table.names else str(c + 1) for c in suspects]
        doubt(
            table.notes,
            f"About {noes[suspects[0]]:.0%} of the rows have 0 or no in "
            f"{table.name(suspects[0])!r}, and count as links all the same. If that means no link, "
            f"remove them, or give {option('weight')} as {listed(names, 'or')}.",
        )
    elif complete and not weighed and asked is None and (table.names or with_selves):
        twins = {end for ends in headers.twin_columns(table.names) for end in ends}
        coded = [c for c in others if c not in twins and not table.means(c, "count", "node")]
        varied = gaps + [c for c in coded if everyone and len({*table.samples[c]}) > 1]
        if varied:
            doubt(
                table.notes,
                "Nearly every pair has a row, and each row counts as a link. If a column such as "
                f"{table.name(varied[0])!r} tells which are in contact, remove the other rows.",
            )
    return None


def _without_noes(table: Table, column: int, certain: bool) -> Array:
    codes, answers = table.rows.coded((column,))
    noes = np.array([_is_no(answer) or answer in NOBODY for answer in answers.tolist()])
    text = (
        f"The table lists pairs with and without a link: those with 0, no or nothing in "
        f"{table.name(column)!r} are not links ({counted(noes[codes].sum(), 'row')})."
    )
    if certain:
        table.notes.append(text)
    else:
        doubt(table.notes, text + " If they are, remove that column.")
    return np.asarray(~noes[codes[:, 0]])


def _has_gaps(sample: list[str], zeros: bool) -> bool:
    n_zeros = zeros * sum(map(is_zero, sample))
    return 5 * n_zeros > len(sample) or any(x in NOBODY or x.startswith("-") for x in sample)


def _is_no(cell: object) -> bool:
    text = str(cell).lower()
    return text in NO or is_zero(text) or bool(_NO_IN_WORDS.fullmatch(text))


def _share_of_noes(table: Table, column: int) -> float:
    """The share of a column's cells that say 0 or no. Beside ticks alone, a blank says no."""
    sample = table.samples[column]
    if table.holds[column] == "yes or no" and {cell.lower() for cell in sample} <= YES | {""}:
        ticked = table.means(column, "tie") or table.forms[column] == "text"
        return ticked * sample.count("") / len(sample)
    words = table.forms[column] == "text" and table.holds[column] != "yes or no"
    return sum(_is_no(cell) and (len(cell) > 1 or not words) for cell in sample) / len(sample)


def _lists_all_pairs(nodes: Array, n_nodes: int) -> bool:
    """Whether nearly every pair has a row: in all, within groups, or between two kinds of node."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if len(nodes) < max(6, n_nodes):
        return False
    sources, targets = nodes.astype(np.int64).T
    repeats = np.sort(sources << 32 | targets)
    repeats = np.diff(np.flatnonzero(np.r_[True, repeats[1:] != repeats[:-1], True]))
    if np.bincount(repeats).max() < 0.85 * len(repeats):
        return False  # a survey lists each pair equally often, unlike a log of contacts
    ends = distinct_pairs(*np.sort(nodes[sources != targets], axis=1).T)
    matrix = coo_array((np.ones(len(ends[0]), bool), ends), (n_nodes, n_nodes))
    group = connected_components(matrix, directed=False)[1]
    asking, asked = (np.bincount(side, minlength=n_nodes) > 0 for side in (sources, targets))
    n_asking, n_asked, n_both = (np.bincount(group, x) for x in (asking, asked, asking & asked))
    n_possible = (n_asking * n_asked - n_both * (n_both + 1) / 2).sum()
    return bool(len(ends[0]) >= max(n_nodes, 0.85 * n_possible))
