"""Reading timed contacts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from numbers import Integral
from typing import Any

import numpy as np

from ..base.arrays import Array, Floats
from ..base.checks import shown
from ..base.errors import InputError
from ..base.spelling import option
from ..base.words import amount, counted
from ..networks.contacts import ContactRows, Contacts, outside_period
from .convert import object_links
from .links import COUNT, Links, Weight, doubt
from .mirrors import find_mirrors
from .node_values import attributes_of
from .paths import checked_path, is_path, reading
from .reading import checked_columns, checked_directed, checked_format, checked_weight, source_links
from .tables.conditions import Conditions
from .tables.node_tables import with_nodes
from .tables.readings import Columns
from .tables.schedules import Schedule, schedule_of
from .tables.selection import Selection
from .times import DAY, length_seconds
from .unpacking import unpack


def read_contacts(
    path: Any,
    *,
    columns: Sequence[str | int] | str | None = None,
    time: str | int | None = None,
    end: str | int | None = None,
    unit: str | timedelta | None = None,
    resolution: str | timedelta | float | None = None,
    repeat: str | timedelta | float | None = None,
    weight: Weight = None,
    nodes: Any = None,
    where: str | Sequence[str] | None = None,
    directed: bool | None = None,
    format: str | None = None,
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
        the header does not tell. They hold numbers, dates or clock times. A column called
        ``duration`` serves in place of the end.
    unit
        What 1 stands for where times are bare numbers, such as ``"s"`` or ``"5min"``.
    resolution
        How long a row without an end lasts, such as ``"20s"``, or 0 for instants. The default is
        the step between the times.
    repeat
        The period with which the contacts recur, in days or with a unit, such as 7 or ``"24h"``.
    weight
        The column that multiplies the rate during each contact.
    directed
        Whether a contact transmits only from its first node to its second. By default it does if
        the input declares a direction, unless every contact has an equal mirror.
    columns, nodes, where, format
        As in `read_network`.

    Examples
    --------
    >>> import hubspread as hs, pandas as pd
    >>> rows = pd.DataFrame({"time": ["9:00", "15:00"], "from": ["Ann", "Bo"], "to": ["Bo", "Cy"]})
    >>> hs.read_contacts(rows, resolution="3h", repeat=1)
    <Contacts: 3 nodes, 2 contacts from time 0 to 0.375, repeated every 1>
    """
    ends, weight = checked_columns(columns), checked_weight(weight)
    directed = checked_directed(directed)
    selection = Selection(Conditions.of(where), True, _column("time", time), _column("end", end))
    step = None if resolution is None else length_seconds("resolution", resolution)
    seconds, period = _positive("unit", unit), _positive("repeat", repeat, DAY)
    with reading(path):
        if is_path(path):
            links, weight = _file_links(path, format, ends, weight, selection)
        elif not hasattr(path, "columns") and not hasattr(path, "is_directed"):
            raise InputError(
                f"path is {shown(path)}; give a file's name, a DataFrame or a graph. For pairs "
                "and their times, use Contacts.from_edges."
            )
        elif format is None:
            links, weight = object_links(path, weight, ends, selection)
        else:
            raise InputError(f"format is {shown(format)}, which only a file has; leave it out.")
        links = selection.of_graph(links)
        contacts = _contacts(links, weight, selection, seconds, step, period, directed)
    return with_nodes(contacts, nodes)


def _file_links(
    path: Any, format: str | None, columns: Columns | None, weight: Weight, selection: Selection
) -> tuple[Links, Weight]:
    format, part = checked_format(format)
    source = unpack(checked_path(path))
    if "binary" in (format, source.container):
        raise InputError("A stored network has no times. Give the original list of contacts.")
    return source_links(source, format, part, columns, weight, selection)


def _column(name: str, value: object) -> str | int | None:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if value is None or isinstance(value, str):
        return value
    raise InputError(f"{name} is {shown(value)}; give a column's name, or its position from 1.")


def _positive(name: str, value: object, bare: float | None = None) -> float | None:
    seconds = None if value is None else length_seconds(name, value, bare)
    if seconds == 0:
        raise InputError(f"{name} is {shown(value)}; give a length of time above 0.")
    return seconds


def _contacts(
    links: Links,
    weight: Weight,
    selection: Selection,
    unit: float | None,
    resolution: float | None,
    period: float | None,
    directed: bool | None,
) -> Contacts:
    if not len(links.sources):
        raise InputError("It has no contacts. Give a file with one contact a row.")
    name = _weight_name(links, weight)
    weights = None if name is None else links.weights(name, links.notes)
    links, weights = links.without_zeros(weights)
    begins, ends = _times(links, name, selection, unit, resolution)
    if period is not None:
        _check_period(links, begins, ends, period)
    links.forget_cells()
    begins /= DAY
    ends /= DAY
    rows = ContactRows(
        links.sources.astype(np.uint32),
        links.targets.astype(np.uint32),
        begins,
        ends,
        np.ones(len(begins)) if weights is None else weights,
    )
    rows, directed = _with_direction(rows, links, directed)
    labels = np.arange(links.n_nodes) if links.labels is None else links.labels
    contacts = Contacts._from_rows(rows, labels, directed, period and period / DAY)
    attributes = attributes_of(links.node_values)
    return replace(contacts, notes=tuple(links.notes), _attributes=attributes)


def _weight_name(links: Links, weight: Weight) -> str | None:
    name = None if weight is None else links.weight_name(weight)
    if weight is not None and (name is None or (name == COUNT and links.from_spells)):
        raise InputError(
            f"weight is {shown(weight)}, but each timed contact already counts by itself. Name a "
            f"column, or leave {option('weight')} out."
        )
    return name


def _times(
    links: Links,
    weight: str | None,
    selection: Selection,
    unit: float | None,
    resolution: float | None,
) -> tuple[Floats, Floats]:
    """Each contact's begin and end, in seconds from the first."""
    table = links.table
    assert table is not None
    free = [c for c in range(len(table.holds)) if c not in links.ends and table.name(c) != weight]
    chosen = selection.column(table, "time"), selection.column(table, "end")
    if links.from_spells and chosen == (None, None):
        chosen = table.find("start"), table.find("end")
    schedule = replace(schedule_of(table, free, *chosen), unit=unit)
    begins, ends = schedule.seconds(table)
    schedule.review(begins)
    if ends is None or not (ends != begins).any():
        ends = np.full(len(begins), np.nan)
    _close_intervals(links, begins, ends)
    if len(early := np.flatnonzero(ends < begins)):
        row = int(early[0])
        texts = schedule.text(row, schedule.begin), schedule.text(row, schedule.end)
        raise InputError(
            f"On {links.place(row)}, the contact ends ({texts[1]}) before it begins ({texts[0]}). "
            "Mend that row. A contact that lasts past midnight needs the date of its end, and a "
            "column of lengths must be called 'duration'."
        )
    unended = ~(ends > begins)
    if resolution is not None and not unended.any():
        raise InputError(
            f"{option('resolution')} is for rows without an end, but every row has one "
            f"({table.name(schedule.end[-1])!r}). Leave it out."
        )
    if resolution is None:
        resolution = _usual_length(links, schedule, begins, ends, unended)
    first = begins.min()
    begins, ends = begins - first, np.subtract(ends, first, out=ends)
    np.add(begins, resolution, out=ends, where=unended)
    return begins, ends


def _close_intervals(links: Links, begins: Floats, ends: Floats) -> None:
    """A link with no start or no end lasts from the first time in the data, or until the last."""
    if np.isinf(begins).any() or np.isinf(ends).any():
        times = np.concatenate([begins[np.isfinite(begins)], ends[np.isfinite(ends)]])
        if not len(times) or not links.from_spells:
            place = links.place(int(np.argmax(np.isinf(begins) | np.isinf(ends))))
            raise InputError(f"On {place}, a time is infinite. Give the contact finite times.")
        begins[begins == -np.inf], ends[ends == np.inf] = times.min(), times.max()
        links.notes.append(
            "Links without a start or an end last from the first time or to the last."
        )


def _usual_length(
    links: Links, schedule: Schedule, begins: Floats, ends: Floats, unended: Array
) -> float:
    """How long rows without an end last, if the user has not said."""
    remedy = f"Say how long such rows last, as in {option('resolution', '20s')}."
    if not unended.any():
        return 0.0
    if not unended.all():
        if np.isnan(ends).any():
            place = links.place(int(np.argmax(np.isnan(ends))))
            raise InputError(f"On {place}, the contact has no end, unlike others. {remedy}")
        doubt(
            links.notes,
            f"The end equals the begin in {counted(unended.sum(), 'row')}, the first on "
            f"{links.place(int(np.argmax(unended)))}. Each is an instant, which transmits as much "
            f"as a whole day in contact. {remedy}",
        )
        return 0.0
    if links.whole_table is not None and len(links.whole_table.rows) > len(begins):
        with suppress(InputError):  # the rows that were left out show the step too
            begins = schedule.seconds(links.whole_table)[0]
    step, is_regular = _step(np.unique(begins[np.isfinite(begins)]))
    if step is None:
        raise InputError(f"The rows have no end, and their times show no regular step. {remedy}")
    text = f"Each row lasts {_spoken(step)}"
    if is_regular:
        why = "since the times lie that far apart"
        links.notes.append(f"{text}, {why}; {option('resolution')} changes that.")
    else:
        doubt(links.notes, f"{text}, though the times show no regular step. {remedy}")
    return step


def _step(times: Floats) -> tuple[float | None, bool]:
    """The step between distinct rising times, and whether it is plain to see."""
    gaps = np.diff(times)
    gaps = gaps[gaps > 1e-14 * abs(times).max()]  # the rest is rounding
    if not len(gaps):
        return None, False
    steps = gaps / gaps.min()
    typical = float(np.median(gaps))
    # One stray time must not shorten every contact.
    usual = np.isclose(gaps, typical, rtol=0.1).mean() > 0.5 and len(gaps) >= 20
    if usual and typical > 1.01 * gaps.min():
        return typical, False
    if (abs(steps - steps.round()) < 0.01).mean() >= 0.9:
        step = float(gaps[steps < 1.01].mean())
        return step if step.is_integer() else float(f"{step:.6g}"), True
    if (gaps == gaps.round()).all() and gaps.max() < 2**53:
        return float(np.gcd.reduce(gaps.astype(np.int64))), False
    return None, False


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
        both, agree = find_mirrors(*rows[:2], rows.weights, rows.begins, rows.ends)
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
    ends = sources.astype(np.uint32), targets.astype(np.uint32)
    return ContactRows(*ends, *(column[listed] for column in rows[2:])), True
