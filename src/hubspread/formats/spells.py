"""The spells of dynamic GEXF: when its nodes and edges are present, and with what weight."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from datetime import timedelta, timezone
from itertools import chain, pairwise, product
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..base.arrays import Array, Floats
from ..base.errors import InputError
from .links import Links, Values, values_table
from .times import DAY, read_times

TIME_KEYS = {"start", "startopen", "end", "endopen", "timestamp", "timestamps", "intervals"}


class _Spell(NamedTuple):
    """Its bounds are text at first, and then numbers. A timestamp ends as it starts."""

    start: Any = -math.inf
    end: Any = math.inf
    weight: str | None = None
    excludes_start: bool = False
    excludes_end: bool = False


def written_spells(element: Element) -> list[_Spell]:
    """An element's own start and end only frame the spells that are listed within it."""
    if listed := element.findall("spells/spell") + element.findall("slices/slice"):
        return [spell for inner in listed for spell in written_spells(inner) or [_Spell("", "")]]
    given, weight = element.attrib, element.get("value")
    stamps = re.split(r"[,;<>\[\]]", f"{given.get('timestamps', '')},{given.get('timestamp', '')}")
    spells = [_Spell(stamp, stamp, weight) for stamp in map(str.strip, stamps) if stamp]
    for a, start, end, b in re.findall(r"([\[(])([^,]*),([^\])]*)(.?)", given.get("intervals", "")):
        spells.append(_Spell(start.strip(), end.strip(), weight, a == "(", b == ")"))
    start, end = (given.get(x, given.get(x + "open", "")).strip() for x in ("start", "end"))
    own = _Spell(start, end, weight, "start" not in given, "end" not in given)
    return spells + [own] * bool(start or end)


def spell_links(
    links: Links,
    values: Values,
    edges: list[Element],
    nodes: list[Element],
    weight_keys: Collection[str | None],
    zone: str | None,
) -> Links:
    """A link for each spell in which an edge and both its nodes are present."""
    of_edges, of_nodes = ([written_spells(element) for element in x] for x in (edges, nodes))
    entries = [[x for x in edge.iter("attvalue") if x.get("for") in weight_keys] for edge in edges]
    of_weights = [[spell for entry in own for spell in written_spells(entry)] for own in entries]
    every = [spell for own in chain(of_edges, of_nodes, of_weights) for spell in own]
    measured, as_cells = _scale({bound for spell in every for bound in spell[:2]}, zone)
    presence = [_merged(map(measured, own)) for own in of_nodes]
    rows, found = [], []
    for edge, own in enumerate(of_edges):
        pieces = list(map(measured, of_weights[edge]))
        spells = _with_weights(_merged(map(measured, own) if own else pieces), pieces)
        for node in links.sources[edge], links.targets[edge]:
            spells = [x for pair in product(spells, presence[node]) for x in _common(*pair)]
        rows += [edge] * len(spells)
        found += spells
    times = [time for spell in every for time in measured(spell)[:2] if math.isfinite(time)] or [0]
    starts, ends = np.array([x[:2] for x in found]).reshape(-1, 2).clip(min(times), max(times)).T
    columns = {name: column()[rows] for name, column in values.items()}
    for row in (row for row, spell in enumerate(found) if spell.weight):
        columns["weight"][row] = found[row].weight
    columns = {"start": as_cells(starts), "end": as_cells(ends)} | columns
    timed, makers = links.part(np.array(rows, int)), {x: own.copy for x, own in columns.items()}
    timed.table = values_table(makers, len(rows), timed.place, links.notes)
    return timed


def _scale(
    bounds: set[str], zone: Any
) -> tuple[Callable[[_Spell], _Spell], Callable[[Floats], Array]]:
    """Functions that turn written spells into numbers, and those numbers into a table's cells."""
    import pandas as pd

    texts = sorted(text for text in bounds if not re.fullmatch(r"(?i)([-+]?inf(inity)?)?", text))
    values, lengths = pd.to_numeric(texts, errors="coerce"), np.zeros(len(texts))
    if is_dated := np.isnan(values).any():
        times = read_times(texts, lambda _: "the line of a spell")
        offsets = times.ahead[~np.isnan(times.ahead)]
        zone = zone or timezone(timedelta(seconds=np.append(offsets, 0)[0]))
        try:
            local = pd.to_datetime(np.where(times.has_date, times.local, np.nan), unit="s")
            zoned = local.tz_localize(zone, np.ones(len(texts), bool), "shift_forward")
        except (LookupError, ValueError) as error:
            raise InputError(f"Its time zone, {zone!r}, is unknown. Mend it.") from error
        seconds = (zoned - pd.Timestamp(0, tz="UTC")).total_seconds()
        values = np.where(np.isnan(times.ahead), seconds, times.local - times.ahead)
        lengths = DAY * ~times.has_clock  # bounds are inclusive, so a date is its whole day
    at = dict(zip(texts, zip(values.tolist(), lengths.tolist(), strict=True), strict=True))

    def measured(spell: _Spell) -> _Spell:
        start, skipped = at.get(spell.start, (-math.inf, 0))
        end, added = at.get(spell.end, (math.inf, 0))
        if not start <= end:
            raise InputError(f"No spell can last from {spell.start!r} to {spell.end!r}. Mend it.")
        start += skipped * spell.excludes_start
        return _Spell(start, max(start, end + added * (not spell.excludes_end)), spell.weight)

    def as_dates(times: Floats) -> Array:
        moments = pd.to_datetime(times, unit="s", utc=True).round("us").tz_convert(zone)
        return np.asarray(moments.astype(str), object)

    return measured, as_dates if is_dated else np.asarray


def _merged(spells: Iterable[_Spell]) -> list[_Spell]:
    """Spells that overlap are one. Without any, an element is always present."""
    merged: list[_Spell] = []
    for start, end in sorted({spell[:2] for spell in spells}):
        if merged and start < merged[-1].end:
            start, end = merged[-1].start, max(end, merged.pop().end)
        merged.append(_Spell(start, end))
    return merged or [_Spell()]


def _with_weights(spells: list[_Spell], pieces: list[_Spell]) -> list[_Spell]:
    """The spells, cut wherever the weight changes. Where none is given, it is 1."""
    cut = []
    for spell in spells if pieces else ():
        inner = {x for piece in pieces for x in piece[:2] if spell.start < x < spell.end}
        for start, end in pairwise([spell.start, *sorted(inner), spell.end]):
            weights = (piece.weight for piece in pieces if piece.start <= start <= end <= piece.end)
            cut.append(_Spell(start, end, next(weights, "1")))
    return cut or spells


def _common(spell: _Spell, presence: _Spell) -> list[_Spell]:
    """The part of an edge's spell in which a node is present, if there is one."""
    start, end = max(spell.start, presence.start), min(spell.end, presence.end)
    is_stamp = spell.start == spell.end or presence.start == presence.end
    return [spell._replace(start=start, end=end)] * (start < end or (start == end and is_stamp))
