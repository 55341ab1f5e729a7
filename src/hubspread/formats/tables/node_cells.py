"""What the cells of the nodes' columns mean: a node, nobody, or a number within a household."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.checks import shown
from ...base.errors import InputError
from ...base.words import counted, listed
from ...networks.labels import label_array
from ..cells import NOBODY, SPREADSHEET_ERROR, among, is_integer, label_style
from .link_roles import NODES
from .pairs import distinct_pairs, numbered, share_settled
from .roles import Choice, Resolver, Role, Setting, narrowed
from .table import Table

_NOBODY, _BLANK = Setting("nobody"), "(blank)"
_CODES = frozenset(-code for code in (*range(1, 10), 77, 88, 98, 99, 999, 9999))
_MARKS = NOBODY | _CODES | {*map(str, _CODES)}
#: Margins of a cross-tabulation, and what spreadsheets make of long numbers and of genes' names.
_SPOILT = re.compile(
    r'"|(Grand )?Total|TOTAL|[1-9][.,][0-9]{1,5}E\+1[0-9]|[0-9]{1,2}-(Jan|Feb|Mar|Apr|Sep|Oct|Dec)'
    f"|(?!#N/A){SPREADSHEET_ERROR}"
)
_ELSEWHERE = re.compile(
    r"(?i)(community|travel|import|index|seed|primary|external|outside|abroad|environment|other|"
    r"self|un(linked|known|clear)|sporadic|household|work|school|hospital|not?|refused|"
    r"pending|alone)(?![a-z0-9])"
)


def nodes_in(table: Table, ends: Choice, naming: int | None, nobody: Any) -> tuple[Array, Array]:
    """Each row's nodes, with -1 for nobody, and their labels. ``nobody`` is the user's option.

    ``naming`` is the side, if any, on which the row's own person names an infector or a contact.
    """
    cells = table.rows.coded(ends)[1]
    given = _spelled(nobody)
    marks = {"", *given} | (_MARKS if given or nobody is None else set())
    if cells.dtype == object:
        is_nobody = among(cells, marks | {f"{x}.0" for x in marks if type(x) is int})
    else:  # negative numbers are codes only if they are few
        numbers = [x for x in (marks if (cells[3:4] >= 0).all() else given) if type(x) is int]
        is_nobody = np.isin(cells, numbers) if given or cells[0] < 0 else np.zeros(len(cells), bool)
    for code in np.flatnonzero(is_nobody).tolist():
        is_nobody[code] = cells[code] in given or _is_nobody(table, ends, code, naming)
    nodes, labels = numbered(table, ends, is_nobody)
    if is_nobody.any():
        rows = np.flatnonzero((nodes < 0).any(axis=1))
        words = listed([repr(str(cell) or _BLANK) for cell in cells[is_nobody][:5]])
        table.notes.append(
            f"{words} stood for nobody in {counted(len(rows), 'row')}, the first on "
            f"{table.rows.place(rows[0])}. The other node of each was kept."
        )
    if nobody is None and (suspects := _suspects(table, ends, nodes, labels, naming)):
        raise _doubt(suspects)
    return nodes, labels


def _spelled(nobody: Any) -> set[Any]:
    parts = nobody.split(",") if isinstance(nobody, str) else [] if nobody is None else nobody
    texts = {str(part).strip() for part in (parts if np.iterable(parts) else [parts])} - {""}
    return {x.replace(_BLANK, "") for x in texts} | {int(x) for x in texts if is_integer(x)}


def may_be_misread(labels: Array) -> list[Any]:
    """The labels that a reader of a table would not simply take for nodes."""
    suspects = (labels if labels.dtype == object else labels[labels < 0]).tolist()
    return [x for x in suspects if str(x) in _MARKS or _SPOILT.fullmatch(str(x))]


def _is_nobody(table: Table, ends: Choice, code: int, naming: int | None) -> bool:
    """A word such as NA is a label where it looks like the others, or is one of only a few."""
    codes, cells = table.rows.coded(ends)
    text, counts = str(cells[code]), np.count_nonzero(codes == code, axis=0)
    others, is_one_sided = set().union(*(table[end].given for end in ends)), 0 in counts
    if naming is not None and counts.sum() == counts[naming]:
        return True
    if not text:
        row, side = np.argwhere(codes == code)[0]
        raise InputError(
            f"On {table.rows.place(row)}, a node is missing ({table[ends[side]].name} is empty). "
            f"Complete or remove that row, or give {_NOBODY.offer(_BLANK)} to keep its other node."
        )
    if text not in NOBODY:  # a negative number
        return bool(is_one_sided and counts.sum() > 1)
    is_rare = counts.max() == 1 and len(others) < 10 and not all(map(is_integer, others))
    if is_rare or all(len(x) == len(text) == 2 and x.isupper() and x.isalpha() for x in others):
        return False
    if not is_one_sided:
        raise _doubt([text])
    return True


def _suspects(
    table: Table, ends: Choice, nodes: Array, labels: Array, naming: int | None
) -> list[Any]:
    """Spoilt labels, and those that are named, have no row, and are unlike those that have one."""
    spoilt = sorted({x for end in ends for x in table[end].given if _SPOILT.fullmatch(x)})
    if spoilt or naming is None or len(labels) < 3:
        return spoilt
    owners, named = nodes[:, 1 - naming], nodes[:, naming]
    strangers, own = np.setdiff1d(named[named >= 0], owners), labels[np.unique(owners[owners >= 0])]
    if labels.dtype != object:
        # 0 probably means no contact if it is a person's only entry, or fills up their row.
        is_code = not np.isin(owners[named == 0], owners[named > 0]).any()
        is_code |= np.ptp(np.unique(owners, return_counts=True)[1]) == 0
        nines = [x for x in labels[strangers[-1:]] if re.fullmatch("9+[789]|88+|77+", str(x))]
        odd = [0] * bool(labels[0] == 0 and 0 in strangers and is_code)
        odd += [int(x) for x in nines if x > 2 * own.max()]
        return odd * table[ends[naming]].is_naming
    styles, loose = set(map(_style, own[:10_000])), set(map(_loosely, own[:10_000]))
    texts = labels[strangers[:1000]].tolist()
    unlike = [x for x in texts if _style(x) not in styles]
    odd = [x for x in texts if _ELSEWHERE.match(str(x)) or _loosely(x) in loose]
    return odd or unlike * (len(unlike) <= 5)


def _loosely(label: object) -> str:
    """C-01 and c1 are alike, but C1-11 and C11-1 are not."""
    return " ".join(re.findall(r"[^\W\d_]+|[1-9][0-9]*", str(label).casefold()))


def _style(label: object) -> str:
    """As `label_style`, with the marks that people add when they are unsure, as in "P1?"."""
    return label_style(str(label)) + "".join(re.findall(r"[?*()/+:#]| or ", str(label))[:1])


def _doubt(labels: list[Any]) -> InputError:
    return InputError(
        f"It is not clear whether {listed(list(map(shown, labels[:10])))} can be a node. Mend any "
        f"misspelt label. For what stands for nobody, give {_NOBODY.offer(tuple(labels[:10]))}; if "
        f"every label is a node, give {_NOBODY.offer(())}."
    )


def _groups(resolver: Resolver, are_certain: bool) -> list[Choice]:
    """Columns, or twins, across whose values most of the nodes' numbers recur.

    It is certain that people are numbered within them if the heading names a kind of group, and
    every group has the lowest number.
    """
    table, ends, found = resolver.table, resolver.chosen(NODES)[:2], list[Choice]()
    own = narrowed(ends, lambda end: not table[end].is_naming)
    free = [x.index for x in resolver.free if x.holds in ("labels", "yes or no")]
    twins = [x[::-1] if ends[::-1] in table.twins else x for x in table.twins if {*x} <= {*free}]
    single = [(c,) for c in free if table[c].says("group") or table[c].words[:1] == ("ego",)]
    for group in twins + [x for x in single if all(x[0] not in pair for pair in twins)]:
        column = table[group[0]]
        is_numbered, judged = table[ends[0]].kind == "integer", ends if group[1:] else own
        if not is_numbered or share_settled(table, judged, group) > 0.7:
            continue
        nodes, groups = np.broadcast_arrays(table.rows.coded(ends)[0], table.rows.coded(group)[0])
        signs = column.says("group"), len({*groups[nodes == 0]}) > 0.8 * (groups.max() + 1)
        found += [group] * (all(signs) if are_certain else any(signs) and not column.says("place"))
    return found + [()] * (bool(found) and not are_certain)


WITHIN = Role(
    Setting("within"),
    "the groups within which people are numbered",
    [lambda resolver: _groups(resolver, are_certain=True)],
    lambda resolver: _groups(resolver, are_certain=False),
    otherwise=lambda _: "The last says that a number means the same person everywhere.",
)


def within_groups(table: Table, group: Choice, nodes: Array, labels: Array) -> tuple[Array, Array]:
    """Each row's nodes and their labels, such as "A-1" for number 1 of the group A."""
    if not group:
        return nodes, labels
    if len(group) > nodes.shape[1]:
        raise WITHIN.setting.error("names too many columns; give one, or one for each node.")
    groups, names = numbered(table, group)
    groups = np.broadcast_to(groups, nodes.shape).astype(np.int64)
    for row in np.flatnonzero(((groups < 0) & (nodes >= 0)).any(axis=1))[:1]:
        raise InputError(f"On {table.rows.place(row)}, the group is missing. Complete that row.")
    owners, members = distinct_pairs(groups[nodes >= 0], nodes[nodes >= 0])
    joined = np.searchsorted(owners << 32 | members, groups << 32 | nodes)
    return np.where(nodes >= 0, joined, -1), joined_labels([names[owners], labels[members]])


def joined_labels(parts: Sequence[Array]) -> Array:
    return label_array("-".join(map(str, row)) for row in zip(*parts, strict=True))
