"""Reading cases: a line list, or a table of counts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..base.checks import shown
from ..base.errors import ArgumentError, InputError
from ..base.words import counted, date_after
from .cells import kind_of
from .decoding import checked_encoding
from .paths import is_path, reading
from .reading import Columns
from .tables import sheets, tallies, vocabulary
from .tables.case_roles import COUNT, PERSON, TIME, setting
from .tables.conditions import Conditions
from .tables.layout import Expected
from .tables.node_cells import within_groups
from .tables.opening import as_pandas, frame_table, read_table
from .tables.pairs import numbered
from .tables.periods import INTERVAL, Periods, row_periods
from .tables.roles import Resolver, checked_names
from .tables.table import Arrays, Table
from .times import DAY, length_seconds

_ENCODING = setting("encoding", "cases_encoding")
_PERIOD = re.compile(r"(?i)\d{4}-w?\d\d")
_SHEETS: list[sheets.Merit] = [
    lambda name, _: bool(re.search("(?i)case|count|incidence|line ?list", name)),
    lambda _, rows: bool(re.search(rb"(?i)date|day|week|onset", rows.text[:2000])),
]


@dataclass(frozen=True, eq=False, repr=False)
class Cases:
    """The cases that `read_cases` found. `fit` takes them as they are.

    Attributes
    ----------
    counts : pandas.Series
        New cases, by the last day of each interval: a date, or a day number. The intervals have
        no gaps, and one for which nothing was counted holds NaN.
    first_day : pandas.Timestamp or float
        The first day of the first interval.
    onsets : pandas.Series or None
        For a line list that names its people, each one's day, by label. It is NaT or NaN for an
        undated case.
    undated : int
        The cases that have no day, and so are not among the counts.
    notes : tuple of str
        What was decided when the cases were read.
    """

    counts: Any
    first_day: Any
    onsets: Any
    undated: int
    notes: tuple[str, ...]
    _edges: Floats  # the day before the first, and each interval's last
    _columns: str  # those that were read, in words

    @property
    def _is_dated(self) -> bool:
        return bool(self.counts.index.dtype.kind == "M")

    def __str__(self) -> str:
        first, last = float(self._edges[0]) + 1, float(self._edges[-1])
        span = f"day {min(first, self._edges[1]):g} to day {last:g}"
        span = f"{date_after(first)} to {date_after(last)}" if self._is_dated else span
        undated = f", and {self.undated:,} without a day" if self.undated else ""
        return f"{counted(self.counts.sum(), 'case')} from {span}{undated} ({self._columns})"

    def __repr__(self) -> str:
        return f"<Cases: {self}>"


def read_cases(
    path: Any,
    *,
    time: Columns = None,
    count: Columns = None,
    node: Columns = None,
    where: str | Sequence[str] | None = None,
    totals: bool | None = None,
    weeks: str = "iso",
    interval: float | str | None = None,
    encoding: str | None = None,
) -> Cases:
    """Read a line list, or counts of cases by day, week, month or any other period.

    Rows for several regions or age groups are added up. The ``notes`` say what was decided.

    Parameters
    ----------
    path
        A text table, a workbook, a Parquet file or a DataFrame. Counts may also be a Series or a
        dict by day number or date, or a list for the days 1, 2, 3.
    time
        The column of the days, by name or by position counted from 1. Several may make up a time,
        such as a year and a week, or give each period's first and last day.
    count
        The column of the counts, or several to add up. False says that each row is one case.
    node
        The column of a line list that holds the people's labels. False says that there is none.
    where, encoding
        As in `read_network`.
    totals
        Whether the counts are running totals. By default the heading tells, and counts that
        hardly ever fall are refused until you say.
    weeks
        ``"iso"`` for weeks that begin on Monday, or ``"mmwr"`` for those that begin on Sunday.
    interval
        The days that each count covers, or ``"since"`` for all the time since the count before.
        By default it is the table's own period, or the shortest step between its rows.

    Examples
    --------
    >>> import hubspread as hs, pandas as pd
    >>> rows = pd.DataFrame({"name": list("abc"), "onset": ["2024-03-01", "2024-03-03", None]})
    >>> cases = hs.read_cases(rows)
    >>> cases.counts.tolist(), cases.undated
    ([1, 0, 1], 1)
    """
    options = {TIME: time, COUNT: count, PERSON: node}
    named = {role: checked_names(role.setting.name, value) for role, value in options.items()}
    conditions = Conditions.of(where, tallies.WHERE)
    checks.choice("weeks", weeks, ("iso", "mmwr"))
    if interval is not None and interval != "since":
        interval = checks.positive("interval", length_seconds("interval", interval, DAY) / DAY)
    if not isinstance(totals, bool | np.bool_ | None):
        raise ArgumentError("totals", f"is {shown(totals)}; give True or False.")
    if named[PERSON] and named[COUNT]:
        raise PERSON.setting.error("is for a line list, which has no counts. Leave one out.")
    expected, codec = Expected(TIME.setting, [*named.values()]), checked_encoding(encoding)
    with reading(path):
        table = read_table(path, expected, _SHEETS, codec, _ENCODING) if is_path(path) else None
        resolver = Resolver(table := _one_day_a_row(table or _table_of(as_pandas(path))), named)
        resolver.table = table.part(conditions.kept(table)) if conditions else table
        periods = row_periods(resolver.table, resolver.fill(TIME), weeks)
        if not named[PERSON] and resolver.fill(COUNT):
            tally = tallies.of_counts(resolver, periods, interval, totals, conditions)
            return _cases(resolver, periods.is_dated, tally, None)
        if totals or interval == "since":
            unused = tallies.TOTALS if totals else INTERVAL
            raise unused.error("is for counts, but each row was read as one case. Leave it out.")
        tally = tallies.of_line_list(periods, interval)
        return _cases(resolver, periods.is_dated, tally, _onsets(resolver, periods))


def _table_of(cases: Any) -> Table:
    import pandas as pd

    is_flat = isinstance(cases, list | tuple | np.ndarray) and not any(map(np.ndim, cases))
    if getattr(cases, "dims", None) and cases.ndim == 1:
        cases = cases.to_series()
    elif is_flat or isinstance(cases, Mapping):
        cases = pd.Series(cases, range(1, len(cases) + 1) if is_flat else None)
    if not isinstance(cases, pd.Series | pd.DataFrame) or not cases.size:
        problem = f"is {shown(cases)}; give a file, a DataFrame, or counts by day in a Series."
        raise ArgumentError("cases", problem)
    has_dates = kind_of(pd.DataFrame(cases).iloc[:100, 0]) == "date"
    if isinstance(cases, pd.Series) and has_dates:
        cases = cases.rename_axis("node").to_frame("onset")
    elif isinstance(cases, pd.Series):
        is_total = vocabulary.says(vocabulary.words(str(cases.name)), "total")
        cases = cases.to_frame("cumulative cases" if is_total else "cases")
        is_time = vocabulary.says(vocabulary.words(str(cases.index.name)), "any time")
        cases = cases if is_time or cases.index.nlevels > 1 else cases.rename_axis(None)
    index = cases.index
    if isinstance(index, pd.PeriodIndex):
        cases = cases.assign(start=index.start_time, end=index.end_time.normalize())
    elif any(index.names) or index.dtype.kind != "i" or (cases.shape[1] == 1 and not has_dates):
        cases = cases.set_axis(index / pd.Timedelta(days=1)) if index.dtype.kind == "m" else cases
        unnamed = "day" * (cases.shape[1] == index.nlevels == 1)
        cases = cases.rename_axis([name or unnamed for name in index.names])
        cases = cases.reset_index(allow_duplicates=True)
    return frame_table(cases, as_text=True)


def _one_day_a_row(table: Table) -> Table:
    """A table that has a column for each date or week, as a longer one."""
    headings, rows = table.headings, table.rows
    dated = [n for n, x in enumerate(headings) if kind_of([x]) == "date" or _PERIOD.fullmatch(x)]
    if len(dated) < 2:
        return table
    others = [column for column in range(table.width) if column not in dated]
    columns = [np.tile(rows.column(column), len(dated)) for column in others]
    columns.append(np.repeat(np.array(headings, object)[dated], len(rows)))
    columns.append(np.concatenate([rows.column(n).astype(str) for n in dated]).astype(object))
    longer = Arrays(columns.__getitem__, len(columns[-1]), lambda row: rows.place(row % len(rows)))
    names = [*(headings[column] for column in others), "date", "cases"]
    return Table(longer, names, len(names), table.notes)


def _onsets(resolver: Resolver, periods: Periods) -> Any:
    import pandas as pd

    table, choice = resolver.table, resolver.fill(PERSON)
    if not choice:
        return None
    nodes, labels = numbered(table, choice[-1:])
    nodes, labels = within_groups(table, choice[:-1], nodes, labels)
    nodes = nodes[:, 0].astype(np.int64)
    for row in np.flatnonzero((nodes < 0) | pd.Index(nodes).duplicated())[:1]:
        raise InputError(
            f"On {table.rows.place(row)}, the label {table.cell(choice[-1], row)!r} is missing or "
            f"comes a second time. List each case once, or give {PERSON.setting.offer(False)}."
        )
    index = pd.Index(labels[nodes], name="node")
    return pd.Series(_as_days(periods.days, periods.is_dated), index, name="onset")


def _as_days(values: Floats, is_dated: bool) -> Any:
    import pandas as pd

    if is_dated:
        return pd.to_datetime(values, unit="D").as_unit("ns")
    return values if (values % 1 != 0).any() else values.astype(np.int64)


def _cases(resolver: Resolver, is_dated: bool, tally: tallies.Tally, onsets: Any) -> Cases:
    import pandas as pd

    (edges, counts, undated), notes = tally, resolver.table.notes
    notes += [f"The counts leave out {counted(undated, 'case')} without a day."] * (undated > 0)
    index = pd.Index(_as_days(edges[1:], is_dated), name="date" if is_dated else "day")
    series = pd.Series(_as_days(counts, is_dated=False), index, name="cases")
    first_day = _as_days(np.minimum(edges[:1] + 1, edges[1:2]), is_dated)[0]
    what = resolver.names(resolver.chosen(COUNT)) if resolver.chosen(COUNT) else "one a row"
    columns = f"{what}, by {resolver.names(resolver.chosen(TIME))}"
    return Cases(series, first_day, onsets, undated, tuple(notes), edges, columns)
