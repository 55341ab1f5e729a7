"""Reading timed contacts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.spelling import option
from ..base.words import amount, counted
from ..networks.contacts import ContactRows, Contacts, outside_period
from ..networks.mirrors import find_mirrors
from ..networks.weekdays import EVERY_DAY
from .convert import object_links
from .detection import source_links
from .links import Links
from .node_values import attributes_of
from .paths import checked_path, is_path, reading
from .reading import Columns, checked_directed, release, selected
from .tables.link_layers import DAYS_HEADING, LAYER, row_layers
from .tables.link_roles import NODES, WEIGHTS, Request, Weight
from .tables.node_cells import WITHIN
from .tables.node_tables import with_nodes
from .tables.roles import Resolver
from .tables.schedules import BEGIN, END, Schedule
from .tables.stamps import Stamps
from .tables.weights import weighted
from .times import DAY, length_seconds
from .unpacking import unpack


def read_contacts(
    path: Any,
    *,
    columns: Columns = None,
    time: Columns = None,
    end: Columns = None,
    unit: str | timedelta | None = None,
    resolution: str | timedelta | float | None = None,
    repeat: str | timedelta | float | None = None,
    weight: Weight = None,
    nodes: Any = None,
    where: str | Sequence[str] | None = None,
    directed: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    nobody: Any = None,
    within: Columns = None,
    node_column: Columns = None,
    layer: str | int | bool | None = None,
) -> Contacts:
    """Read timed contacts. Their times become days from the first contact.

    The ``notes`` of the result say what was decided.

    Parameters
    ----------
    path
        A table with one contact a row, in any form that `read_network` reads; a graph whose
        links have times, such as dynamic GEXF; or a DataFrame.
    time, end
        The columns in which contacts begin and end, by name or by position counted from 1, where
        the header does not tell. They hold numbers, dates or clock times. Several may make up one
        time, such as a date and a clock time. A column called ``duration`` serves in place of the
        end, and ``end=False`` says that there is none.
    unit
        What 1 stands for where times are bare numbers, such as ``"s"`` or ``"5min"``.
    resolution
        How long a row without an end lasts, such as ``"20s"``, or 0 for instants. By default a
        date lasts its day, and other times the regular step between them.
    repeat
        The period with which the contacts recur, in days or with a unit, such as 7 or ``"24h"``.
    weight
        The column that multiplies the rate during each contact.
    directed
        Whether a contact transmits only from its first node to its second. By default it does if
        the input declares a direction, unless every contact has an equal mirror.
    columns, nodes, where, format, encoding, nobody, within, node_column, layer
        As in `read_network`.

    Examples
    --------
    >>> import hubspread as hs, pandas as pd
    >>> rows = pd.DataFrame({"time": ["9:00", "15:00"], "from": ["Ann", "Bo"], "to": ["Bo", "Cy"]})
    >>> hs.read_contacts(rows, resolution="3h", repeat=1)
    <Contacts: 3 nodes, 2 contacts from time 0 to 0.375, repeated every 1>
    """
    named = {NODES: columns, BEGIN: time, END: end, WITHIN: within, LAYER: layer}
    request = Request.of(named, weight, where, nobody=nobody, encoding=encoding, timed=True)
    directed = checked_directed(directed)
    step = None if resolution is None else length_seconds("resolution", resolution)
    seconds, period = _positive("unit", unit), _positive("repeat", repeat, DAY)
    with reading(path):
        links = _links(path, format, request)
        contacts = _contacts(links, request, seconds, step, period, directed)
    return with_nodes(contacts, nodes, node_column, request.encoding)


def _links(path: Any, format: str | None, request: Request) -> Links:
    if is_path(path):
        source = unpack(checked_path(path))
        if "binary" in (format, source.container):
            raise InputError("A stored network has no times. Give the original list of contacts.")
        return source_links(source, format, request)
    if not hasattr(path, "columns") and not hasattr(path, "is_directed"):
        raise ArgumentError(
            "path",
            f"is {shown(path)}; give a file's name, a DataFrame or a graph. For pairs and their "
            "times, use Contacts.from_edges.",
        )
    if format is not None:
        raise ArgumentError("format", f"is {shown(format)}, which only a file has; leave it out.")
    return object_links(path, request)


def _positive(name: str, value: object, bare: float | None = None) -> float | None:
    seconds = None if value is None else length_seconds(name, value, bare)
    if seconds == 0:
        raise ArgumentError(name, f"is {shown(value)}; give a length of time above 0.")
    return seconds


def _contacts(
    listed: Links,
    request: Request,
    unit: float | None,
    resolution: float | None,
    period: float | None,
    directed: bool | None,
) -> Contacts:
    links, weights, resolver = weighted(selected(listed, request), request)
    if request.weight and not resolver.chosen(WEIGHTS):
        raise ArgumentError("weight", "names no column, and each timed contact counts by itself.")
    if not len(links.sources):
        raise InputError("It has no contacts. Give a file with one contact a row.")
    layers = row_layers(resolver)
    if layers and {*layers.weekdays} != {EVERY_DAY}:
        raise InputError(f"Timed contacts have their own days. Remove the column {DAYS_HEADING!r}.")
    begins, ends, origin = _times(links, resolver, unit, resolution)
    if period is not None:
        _check_period(links, begins, ends, period)
    del resolver
    release(listed, links)
    begins /= DAY
    ends /= DAY
    nodes = links.sources.astype(np.uint32), links.targets.astype(np.uint32)
    weights = np.ones(len(begins)) if weights is None else weights
    layer_of = layers.layer_of if layers else np.zeros(len(begins), np.uint8)
    rows = ContactRows(*nodes, begins, ends, weights, layer_of)
    rows, directed = _with_direction(rows, links, directed)
    contacts = Contacts._from_rows(rows, links.labels, directed, period and period / DAY)
    contacts = replace(contacts, layers=layers.names) if layers else contacts
    attributes = attributes_of(links.node_values)
    return replace(contacts, notes=tuple(links.notes), _attributes=attributes, _origin=origin)


def _times(
    links: Links, resolver: Resolver, unit: float | None, resolution: float | None
) -> tuple[Floats, Floats, float | None]:
    """Each contact's begin and end in seconds from the first, and any date of that, in days."""
    schedule = Schedule.of(resolver, unit)
    stamps, begins, ends = schedule.read(links.table)
    for row in np.flatnonzero(ends < begins)[:1]:
        raise InputError(
            f"On {links.place(row)}, the contact ends before it begins. Mend that row. "
            "One that lasts past midnight needs the date of its end, and a column of lengths must "
            "be called 'duration'."
        )
    first, is_short = int(np.argmin(begins)), ~(ends > begins)
    origin = float(stamps.local[first]) / DAY if stamps.is_dated else None
    if resolution is not None and not is_short.any():
        raise ArgumentError(
            "resolution", "is for rows without an end, but every row has one. Leave it out."
        )
    length: Floats | float = 0 if resolution is None else resolution
    if resolution is None and is_short.all():
        length = _usual_length(links, schedule, stamps, begins)
    elif resolution is None and is_short.any():
        length = _until_last(links, begins, ends)
    begins, ends = begins - begins[first], ends - begins[first]
    np.add(begins, length, out=ends, where=is_short)
    links.notes.append("Times count in days from the first contact.")
    return begins, ends, origin


def _until_last(links: Links, begins: Floats, ends: Floats) -> Floats:
    """Among contacts that have a length, one without an end is still going on at the last time."""
    last = max(begins.max(), np.nanmax(ends))
    for row in np.flatnonzero((ends == begins) | (np.isnan(ends) & (begins == last)))[:1]:
        raise InputError(
            f"On {links.place(row)}, the contact has no length, unlike others. Say how long such "
            f"rows last, as in {option('resolution', '20s')}, or remove them."
        )
    links.notes.append(
        f"Contacts without an end last until the last time in the data; {option('resolution')} "
        "gives them a length."
    )
    return np.asarray(last - begins)


def _usual_length(
    links: Links, schedule: Schedule, stamps: Stamps, begins: Floats
) -> Floats | float:
    """How long rows last if none has an end, and the user has not said."""
    changes = f"{option('resolution')} changes that"
    if np.all(stamps.length):
        links.notes.append(f"Each row lasts the whole day or period that it names; {changes}.")
        return stamps.length
    if links.whole is not None and len(links.whole.rows) > len(begins):
        with suppress(InputError):  # the rows that were left out show the step too
            begins = schedule.read(links.whole)[1]
    if (step := _step(np.unique(begins))) is None:
        raise InputError(
            "The rows have no end, and their times show no regular step. Say how long they last, "
            f"as in {option('resolution', '20s')}, or give {option('resolution', 0)} for instants "
            "such as messages."
        )
    links.notes.append(
        f"Each row lasts {_spoken(step)}, since the times lie that far apart; {changes}."
    )
    return step


def _step(times: Floats) -> float | None:
    """The regular step between distinct rising times, if there is one."""
    gaps = np.diff(times)
    gaps = gaps[gaps > 1e-14 * abs(times).max()]  # the rest is rounding
    if not len(gaps):
        return None
    typical, steps = float(np.median(gaps)), gaps / gaps.min()
    # One stray time must not shorten every contact.
    if np.isclose(gaps, typical, rtol=0.1).mean() > 0.5 and len(gaps) >= 20:
        return typical if typical.is_integer() else float(f"{typical:.6g}")
    step = float(gaps[steps < 1.01].mean())
    # Any times that are written to the second or the minute are multiples of that.
    is_precision = (step <= 1 or step == 60) and np.mean(steps < 1.01) < 0.2
    if np.mean(abs(steps - steps.round()) < 0.01) < 0.9 or is_precision:
        return None
    return step if step.is_integer() else float(f"{step:.6g}")


def _spoken(seconds: float) -> str:
    for size, name in (DAY, "day"), (3600, "hour"), (60, "minute"):
        if seconds % size == 0:
            return counted(seconds / size, name)
    return counted(seconds, "second")


def _check_period(links: Links, begins: Floats, ends: Floats, period: float) -> None:
    ends[np.isclose(ends, period, rtol=1e-12, atol=0)] = period
    if len(outside := outside_period(begins, ends, period)):
        row = int(outside[0])
        enough = int(max(begins.max() // DAY + 1, np.ceil(ends.max() / DAY)))
        raise InputError(
            f"On {links.place(row)}, the contact ends {amount(ends[row] / DAY, 6)} days after the "
            f"first begins, outside the period of {_spoken(period)}. Give one that holds all the "
            f"contacts, such as {option('repeat', enough)}, or keep fewer with {option('where')}."
        )


def _with_direction(
    rows: ContactRows, links: Links, directed: bool | None
) -> tuple[ContactRows, bool]:
    """The contacts, and whether they are directed. If not, one listed from both sides is one."""
    if not directed:
        layers = [rows.layers] if rows.layers.any() else []
        both, agree = find_mirrors(*rows[:2], rows.weights, rows.begins, rows.ends, *layers)
        is_mutual = (rows.sources == rows.targets) | ~np.asarray(links.one_way, bool)
        is_mutual[both[agree]] = True
        if not is_mutual.all():
            directed = directed is None
            links.note_direction(is_kept=directed)
        again = both[agree & (rows.sources[both] > rows.targets[both])]
        if not directed and len(again):
            links.notes.append("A contact that is listed in both directions counts once.")
            rows = ContactRows._make(np.delete(column, again) for column in rows)
    if not directed:
        return rows, False
    sources, targets, listed = links.both_ways()
    rows = rows.part(listed)
    return rows._replace(sources=sources.astype(np.uint32), targets=targets.astype(np.uint32)), True
