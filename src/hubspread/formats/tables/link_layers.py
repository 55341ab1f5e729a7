"""The layer of each row of a table of links, and the days on which each layer is open."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.arrays import Flags
from ...base.errors import InputError
from ...base.text import spreadsheet_restored
from ...networks.layers import check_layer_names
from ...networks.weekdays import EVERY_DAY, weekdays_of
from ..cells import NOBODY
from .roles import Choice, Named, Resolver, Role, Setting, alone
from .table import Table

#: The heading under which `write_network` gives each layer's days of the week.
DAYS_HEADING = "layer_days"


class RowLayers(NamedTuple):
    names: tuple[str, ...]  # as first met
    weekdays: tuple[int, ...]
    layer_of: Flags  # of each row


def _by_heading(resolver: Resolver) -> list[Choice]:
    return alone(x for x in resolver.free if x.says("layer") and x.heading != DAYS_HEADING)


LAYER = Role(Setting("layer"), "the layers")


def written_layer(table: Table) -> Named:
    """The column of the layers, if the table is as `write_network` makes it."""
    return ("layer",) if {"layer", DAYS_HEADING} <= {*table.headings} else None


def row_layers(resolver: Resolver) -> RowLayers | None:
    """None unless they are asked for, because a pair that is in two layers counts twice."""
    table = resolver.table
    if not len(table.rows):
        return None
    if not resolver.is_wanted(LAYER):
        for choice in _by_heading(resolver)[:1] if not resolver.is_given(LAYER) else ():
            table.notes.append(
                f"{resolver.names(choice)} can name each link's layer, but only with "
                f"{resolver.offer(LAYER, choice)}."
            )
        return None
    column, *others = resolver.fill(replace(LAYER, clues=[_by_heading], required=True))
    if others:
        raise LAYER.setting.error("names several columns; give one.")
    codes, cells = table.rows.coded((column,))
    first_rows = np.sort(np.unique(codes[:, 0], return_index=True)[1])
    spelled = [spreadsheet_restored(str(cell).strip()) for cell in cells[codes[first_rows, 0]]]
    # Home and home are one layer, which keeps the spelling that comes first.
    names: dict[str, str] = {}
    for name, row in zip(spelled, first_rows, strict=True):
        if name in NOBODY:
            raise InputError(
                f"On {table.rows.place(row)}, the layer ({table[column].name!r}) is missing. Name "
                "one, such as 'other', or remove that row."
            )
        names.setdefault(name.casefold(), name)
    check_layer_names([*names.values()])
    places = np.zeros(len(cells), np.uint8)
    places[codes[first_rows, 0]] = [[*names].index(name.casefold()) for name in spelled]
    layer_of = places[codes[:, 0]]
    return RowLayers((*names.values(),), _weekdays(table, layer_of, len(names)), layer_of)


def _weekdays(table: Table, layer_of: Flags, n_layers: int) -> tuple[int, ...]:
    weekdays = np.full(n_layers, EVERY_DAY)
    if DAYS_HEADING in table.headings:
        given = table.mapped(table.headings.index(DAYS_HEADING), lambda x: weekdays_of(x or None))
        first_rows = np.unique(layer_of, return_index=True)[1]
        weekdays = given[first_rows]
        for row in np.flatnonzero(weekdays[layer_of] != given)[:1]:
            raise InputError(
                f"On {table.rows.place(row)}, {DAYS_HEADING!r} is not what it is in the layer's "
                "first row. Give all links of a layer the same days."
            )
    return tuple(weekdays.tolist())
