"""Who mixes with whom, and which groups does an outbreak hit?"""

from typing import Any

import numpy as np
import xarray as xr

import hubspread as hs

from ..base.text import shortened
from ..base.words import amount, counted
from ..findings.groups import GroupSizes, share_within
from ..networks.groups import MOST_GROUPS, as_text, groups_by, mixing_matrix
from .answer import Answer, columns_of
from .basis import about

_MOST_COLUMNS = 14
_MOST_MIXED = 1000
_MINUTES_A_DAY = 1440


def add_attributes(answer: Answer, network: hs.Network) -> None:
    def told(values: Any) -> str:
        counts = values.value_counts()
        if len(counts) > 12 and values.dtype.kind in "iuf":
            return f"{amount(values.min())} to {amount(values.max())}"
        counts = counts.iloc[np.argsort(counts.index.astype(str), kind="stable")]
        parts = [f"{shortened(as_text(x))} ({count:,})" for x, count in counts[:12].items()]
        return ", ".join([*parts[:3], "..."] if len(counts) > 12 else parts)

    table = network.attributes
    if len(table.columns):
        columns = {
            "attribute": list(table.columns),
            "n_values": table.nunique().tolist(),
            "n_missing": table.isna().sum().tolist(),
            "values": [told(values) for _, values in table.items()],
        }
        answer.add_table("attributes", "The nodes' attributes", columns)


def add_mixing(answer: Answer, source: hs.Network | hs.Contacts, by: str) -> None:
    network = source.merged() if isinstance(source, hs.Contacts) else source
    groups = groups_by(network, by)
    assert groups is not None
    if (shares := share_within(network, groups)) is None:
        return
    within, by_chance = shares
    what, title, scale = "the links", "Links", 1
    if isinstance(source, hs.Contacts) and source._rows.are_plain_spans():
        what, title, scale = "the time in contact", "Minutes a day in contact", _MINUTES_A_DAY
    elif network._weighted:
        what, title = "the links' weight", "Weight of the links"
    answer.sentences.append(
        f"The attribute {by!r} divides the nodes into {counted(len(groups.names), 'group')}. Of "
        f"{what}, {about(within)} {'are' if what == 'the links' else 'is'} within "
        f"a group; with random mixing it would be {about(by_chance)}."
    )
    answer.facts |= {"by": by, "share_within_groups": within}
    if len(groups.names) > _MOST_MIXED:
        return
    matrix = mixing_matrix(network, groups) * scale
    names = [str(name) for name in groups.names]
    rows = {
        "group": np.repeat(names, len(names)),
        "with": names * len(names),
        "mean": matrix.ravel(),
    }
    title = f"{title} that an average member of the row's group has with the column's group"
    answer.add_table("mixing", title, rows, shown=0)
    if len(names) <= _MOST_COLUMNS:
        cells = (
            [name, f"{size:,}", *(amount(x, 2) for x in row)]
            for name, size, row in zip(names, groups.sizes, matrix, strict=True)
        )
        answer.add_rows(title, ["Group ", "Members ", *names], cells)
    if len(names) <= MOST_GROUPS:
        answer.add_figure("mixing", lambda ax: hs.plot.mixing(network, by, ax=ax))


def add_group_sizes(answer: Answer, found: GroupSizes) -> None:
    by, sizes, until = (
        found.by,
        found.sizes,
        f" by time {amount(found.until)}" if found.until else "",
    )
    both = xr.concat(sizes.values(), "measure").assign_coords(measure=list(sizes))
    n_groups = both.sizes["group"]
    columns = columns_of({"members": both["group_size"], **both.data_vars}, "measure")
    title = f"Infections by {by!r}{until}, as mean shares of each group"
    answer.add_table("groups", title, columns, None if n_groups <= MOST_GROUPS else 0)
    if n_groups > MOST_GROUPS:
        answer.notes.append(f"The table of all {n_groups:,} groups comes with --json or --save.")
    elif both["infected"].squeeze().ndim <= 1 + (len(sizes) > 1):

        def draw(ax: Any) -> None:
            for name, own in sizes.items():
                label = {"none": "No measure"}.get(name, f"Your {name}")
                hs.plot.group_sizes(own, label=label if len(sizes) > 1 else None, ax=ax)

        answer.add_figure("sizes_by_group", draw)
