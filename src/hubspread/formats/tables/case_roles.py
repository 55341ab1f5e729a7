"""Which columns of a table of cases hold the days, the counts and the people."""

from .roles import Choice, Resolver, Role, Setting, alone, narrowed
from .stamps import PARTS, joined, part_of
from .table import Column


def setting(name: str, flag: str = "") -> Setting:
    return Setting(name, flag, "read_cases")


def _is_time(column: Column) -> bool:
    if column.kind == "text":
        is_named = bool(part_of(column)) or column.says_only("any time")
        return part_of(column) == "month" or (is_named and any(map(str.isdigit, min(column.given))))
    is_measure = column.is_numeric and column.says("cases", "other measure", "trait")
    is_day = column.words[-1:] in (("day",), ("date",)) and "cases" not in column.words
    return column.holds == "times" and (not is_measure or is_day)


def _times(resolver: Resolver) -> list[Choice]:
    """Dates come before numbers, onsets before other events, and days before weeks."""
    columns = list(filter(_is_time, resolver.free))
    columns = narrowed(columns, lambda x: x.kind == "date", lambda x: "onset" in x.words)
    begins, ends = ([x.index for x in columns if x.says(side)] for side in ("begin", "end"))
    if len(columns) == 2 and len(begins) == len(ends) == 1 and begins != ends:
        return [(begins[0], ends[0])]
    ranks = {x: list(PARTS).index(part_of(resolver.table[x[-1]]) or "day") for x in joined(columns)}
    return [choice for choice, rank in ranks.items() if rank == min(ranks.values())]


def _bare_times(resolver: Resolver) -> list[Choice]:
    """Distinct numbers that rise, or that stand first of two columns."""
    table = resolver.table
    columns = [x for x in resolver.free if x.is_numeric and x.holds != "row numbers"]
    columns = [x for x in columns if not x.says("cases", "other measure", "trait", "id", "count")]
    columns = [column for column in columns if column.is_distinct]
    return alone(columns[:1] if table.width == 2 else (x for x in columns if table.rises(x.index)))


def _is_id(column: Column) -> bool:
    """A column such as "case" or "number" holds ids only if its numbers run on."""
    is_named = column.says_only("person", "id") and column.kind in ("integer", "text")
    if not is_named or column.kind == "text" or not column.says_only("cases", "count"):
        return is_named
    numbers = [int(cell) for cell in column.given if cell.isdecimal()]
    return column.is_distinct and 2 < len(numbers) > min(200, 0.8 * (max(numbers) - min(numbers)))


def _lists_people(resolver: Resolver) -> bool:
    """Whether each row has an id, and something shows that it is a person's, not the row's."""
    time = resolver.table[resolver.chosen(TIME)[-1]]
    ids = [x for x in resolver.free if _is_id(x) and len(x.given) > 0.9 * len(x.sample)]
    is_personal = any(x.says("trait", "infector") for x in resolver.free) or "onset" in time.words
    is_personal |= not time.is_distinct
    return any(is_personal or column.says("person") or column.kind == "text" for column in ids)


def _numbers(resolver: Resolver) -> list[Column]:
    """The columns that may count anything."""
    columns = [x for x in resolver.free if x.is_numeric or (x.given and x.words == ("cases",))]
    columns = [x for x in columns if not (_is_time(x) or _is_id(x) or x.says("trait", "infector"))]
    columns = [column for column in columns if column.holds != "row numbers"]
    codes = [x for x in columns if x.says("id") or x.says_only("place", "group")]
    return [x for x in columns if x not in codes or x.says("count") or "cases" in x.words]


def _headed_counts(resolver: Resolver) -> list[Choice]:
    """New cases come before plain counts, and those before running totals."""
    columns = [column for column in _numbers(resolver) if not column.says("other measure")]
    if _lists_people(resolver):  # then "confirmed" is an answer, and "n" may be anything
        columns = [column for column in columns if column.words in (("cases",), ("count",))]
    parts = tuple(x.index for word in ("local", "imported") for x in columns if word in x.words)
    if len(parts) == 2 and all(column.words != ("cases",) for column in columns):
        return [parts]  # as EpiEstim takes them
    fitting = narrowed(
        [x for x in columns if x.says("cases") or x.says_only("count", "total", "step")],
        lambda x: not x.says("total"),
        lambda x: x.says("cases"),
        lambda x: "total" not in x.words,
        lambda x: x.says("step"),
        lambda x: x.words[-1] == "cases" and x.says_only("cases", "step"),
    )
    return alone(fitting)


def _only_numbers(resolver: Resolver) -> list[Choice]:
    """No column, for a line list, or the only one that has numbers."""
    columns, time = _numbers(resolver), resolver.table[resolver.chosen(TIME)[-1]]
    has_traits = any(column.says("trait") for column in resolver.free)
    are_others = all(column.says("other measure") for column in columns)
    is_by_onset = has_traits and are_others and "onset" in time.words
    if not columns or _lists_people(resolver) or is_by_onset:
        return [()]
    return alone(columns) if len(columns) == 1 and not (has_traits or are_others) else []


def _people(resolver: Resolver) -> list[Choice]:
    names = [x for x in resolver.free if not x.heading and x.kind == "text" and x.is_distinct]
    ids = list(filter(_is_id, resolver.free)) or names
    ids = narrowed(ids, lambda x: x.is_distinct, lambda x: x.holds == "labels")
    return alone(narrowed(ids, lambda column: "name" not in column.words))


TIME = Role(setting("time", "cases_time"), "the days", (_times, _bare_times), required=True)
COUNT = Role(
    setting("count"),
    "the counts",
    (_headed_counts, _only_numbers),
    lambda resolver: alone(_numbers(resolver)),
    otherwise=lambda _: (
        "Columns that are named together are added up. If each row is one case, give "
        f"{setting('count').offer(False)}."
    ),
)
PERSON = Role(setting("node", "cases_node"), "the people", (_people,))
