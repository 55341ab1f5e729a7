"""An answer, before the terminal or the page presents it. Nothing heavy is imported here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..base.words import amount


class Point(str):
    """A sentence that is an item of a list, under the last sentence that is none."""


@dataclass(frozen=True)
class Listing:
    """A column ``x_se`` belongs to ``x``. Only the first ``shown`` rows are for reading."""

    title: str
    columns: dict[str, list[Any]]
    shown: int | None = None
    headed: bool = True

    def rows(self, limit: int | None = None) -> list[tuple[Any, ...]]:
        return list(zip(*(cells[:limit] for cells in self.columns.values()), strict=True))


@dataclass(frozen=True)
class Chart:
    """``draw`` takes ``ax``. The rest is for a page, where ``finding`` is the alternative text."""

    draw: Callable[..., Any]
    title: str
    finding: str
    caption: str
    data: Any
    height: float | None = None  # in inches, where it depends on the number of rows


@dataclass(frozen=True)
class Film:
    """Dots, each with one digit a frame: 0 is not infected, 1 infected now, 2 infected earlier."""

    places: list[list[float]]  # within a width of 400
    titles: list[tuple[float, float, str]]
    lines: list[tuple[int, int, int]]  # two dots, and the frame from which they are joined
    frames: list[str]
    labels: list[str]
    finding: str
    caption: str
    data: Any

    @property
    def height(self) -> int:
        return math.ceil(max(y for _, y in self.places)) + 8

    @property
    def busiest(self) -> int:
        return max(range(len(self.frames)), key=lambda frame: self.frames[frame].count("1"))


@dataclass
class Answer:
    """``sentences`` answer the question, and ``notes`` say how the answer came about.

    ``facts``, ``tables`` and the verbs' ``results`` are for programs, and ``views`` for readers.
    """

    sentences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    title: str = ""
    tables: dict[str, Listing] = field(default_factory=dict)
    views: list[Listing] = field(default_factory=list)
    figures: dict[str, Chart] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    #: How the theory compares with the simulation.
    theory: str = ""
    theory_misfits: bool = False
    # The rest is for the report's page.
    #: The lines for the summary, each with an opening that stands out, or with "".
    summary: list[tuple[str, str]] = field(default_factory=list)
    front_figure: str = ""  # the one that stands beside the summary
    assumptions: list[str] = field(default_factory=list)
    #: Tables of one column that the page lists in full, and offers as files.
    name_lists: dict[str, Listing] = field(default_factory=dict)
    film: Film | None = None
    parts: list["Answer"] = field(default_factory=list)  # further questions
    folded: list["Answer"] = field(default_factory=list)  # those that the page folds away

    @property
    def paragraphs(self) -> list[tuple[str, list[str]]]:
        """Each sentence that is no `Point`, with the points that follow it."""
        found: list[tuple[str, list[str]]] = []
        for text in self.sentences:
            if isinstance(text, Point):
                found[-1][1].append(text)
            else:
                found.append((text, []))
        return found

    @property
    def all_notes(self) -> list[str]:
        return [*self.notes, self.theory] if self.theory else self.notes

    def add_points(self, lead: str, points: Iterable[str]) -> None:
        self.sentences += [lead, *map(Point, points)]

    def add_table(
        self, name: str, title: str, columns: Mapping[str, Any], shown: int | None = None
    ) -> None:
        """With ``shown=0`` the table is for programs alone."""
        self.tables[name] = Listing(title, plain(columns), shown)
        if shown != 0:
            self.views.append(self.tables[name])

    def add_view(self, title: str, columns: Mapping[str, Any]) -> None:
        self.views.append(Listing(title, plain(columns)))

    def add_rows(self, title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self.add_view(title, dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True)))

    def add_list(self, title: str, values: Mapping[str, Any]) -> None:
        """A view of named values, one a line, without those that are None."""
        given = {name: value for name, value in plain(values).items() if value is not None}
        self.views.append(Listing(title, {"": [*given], "value": [*given.values()]}, headed=False))

    def add_figure(
        self,
        name: str,
        draw: Callable[..., Any],
        title: str = "",
        finding: str = "",
        caption: str = "",
        data: Any = None,
        height: float | None = None,
    ) -> None:
        data = flat(data) if hasattr(data, "data_vars") else data
        self.figures[name] = Chart(draw, title, finding, caption, data, height)


def side_by_side(name: str, told: str, answers: Mapping[float, Answer]) -> Answer:
    """One answer from the answers at several values of ``name``. Tables gain it as a column."""
    whole, parts = Answer(), list(answers.values())
    for key in dict.fromkeys(key for part in parts for key in part.facts):
        facts = [part.facts.get(key) for part in parts]
        whole.facts[key] = facts[0] if facts.count(facts[0]) == len(facts) else facts
    common = [note for note in parts[0].notes if all(note in part.notes for part in parts)]
    views: dict[str, Listing] = {}
    for value, part in answers.items():
        opening, prefix = f"At {told} {value:.10g}:", f"{name}={value:.10g}-"
        whole.add_points(opening, part.sentences)
        own = [note for note in part.all_notes if note not in common]
        whole.notes += [" ".join([opening, *own])] if own else []
        for key, table in part.tables.items():
            whole.tables[key] = _stacked(whole.tables.get(key), table, name, value)
        for view in part.views:
            shown = Listing(view.title, {k: v[: view.shown] for k, v in view.columns.items()})
            views[view.title] = _stacked(views.get(view.title), shown, name, value)
        whole.figures |= {prefix + key: figure for key, figure in part.figures.items()}
        whole.results |= {prefix + key: result for key, result in part.results.items()}
    return replace(whole, notes=whole.notes + common, views=list(views.values()))


def _stacked(upper: Listing | None, lower: Listing, name: str, value: float) -> Listing:
    added = {name: [value] * len(lower.rows()), **lower.columns}
    above, heights = (
        upper.columns if upper else {},
        (len(upper.rows()) if upper else 0, len(added[name])),
    )
    columns = {
        key: above.get(key, [None] * heights[0]) + added.get(key, [None] * heights[1])
        for key in above | added
    }
    return Listing(lower.title, columns)


def precise(value: Any) -> str:
    """A number with four digits; a hyphen if there is none.

    >>> [precise(value) for value in (0.123456, 36692, 123456.7, float("nan"))]
    ['0.1235', '36,692', '123,457', '-']
    """
    if value is None or math.isnan(value):
        return "-"
    return amount(value, 4 if abs(value) < 1000 else 3)


def plain(value: Any) -> Any:
    """Arrays and their numbers as Python's own."""
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    value = getattr(value, "values", value)
    return value.tolist() if hasattr(value, "tolist") else value


def columns_of(arrays: Mapping[Any, Any], *order: str) -> dict[str, Any]:
    """Arrays or numbers as a table with one row a grid point. None is left out."""
    import xarray

    data = xarray.Dataset({name: array for name, array in arrays.items() if array is not None})
    data = data.reset_coords(drop=True)
    if not data.dims:
        return {str(name): [array.item()] for name, array in data.items()}
    dimensions = [*(name for name in order if name in data.dims)]
    dimensions += [str(name) for name in data.dims if name not in order]
    table = data.to_dataframe(dimensions).reset_index()
    return {name: column.to_numpy() for name, column in table.items()}


def quantile_columns(quantiles: Any) -> dict[str, Any]:
    """The columns of an array over the 5%, 50% and 95% quantiles."""
    names = "p5", "median", "p95"
    return {name: quantiles.isel(quantile=place, drop=True) for place, name in enumerate(names)}


def flat(data: Any) -> Any:
    """A dataset as a frame, without empty rows. Each quantile becomes a column, such as q05."""
    for name in [name for name in data if "quantile" in data[name].dims]:
        stem = str(name).removesuffix("_quantiles")
        for level in data["quantile"].values:
            data = data.assign({f"{stem}_q{100 * level:02.0f}": data[name].sel(quantile=level)})
    data = data.drop_dims("quantile", errors="ignore").reset_coords(drop=True)
    return data.to_dataframe().dropna(how="all").reset_index()
