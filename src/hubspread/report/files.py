"""An answer's facts, tables, figures and results as files. Nothing heavy is imported here."""

import csv
import io
import json
import math
from typing import Any

import hubspread as hs

from ..answers.answer import Answer, Chart, Listing, plain
from ..base.outputs import AnswerFolder
from ..base.text import spreadsheet_safe

#: The user's own settings, such as text.usetex, may not suit these figures. The salt makes a
#: picture's bytes repeat.
_STYLE = "default", {"svg.hashsalt": "hubspread"}


def as_csv(table: Listing, number_format: str = "") -> bytes:
    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return None if math.isnan(value) else format(value, number_format)
        return value if isinstance(value, int | None) else spreadsheet_safe(str(value))

    text = io.StringIO(newline="")
    csv.writer(text).writerows(map(cell, row) for row in (table.columns, *table.rows()))
    return text.getvalue().encode("utf-8", "backslashreplace")


def as_picture(figure: Chart, inches: tuple[float, float], **options: Any) -> bytes:
    import matplotlib.figure
    import matplotlib.style

    with matplotlib.style.context(_STYLE):
        content, canvas = io.BytesIO(), matplotlib.figure.Figure(inches, layout="constrained")
        figure.draw(ax=canvas.add_subplot())
        canvas.savefig(content, dpi=150, **options)
    return content.getvalue()


def as_json(answer: Answer) -> str:
    tables = {
        name: [
            dict(zip(table.columns, row, strict=True)) for row in table.rows(table.shown or None)
        ]
        for name, table in answer.tables.items()
    }
    whole = {"answer": answer.sentences, **answer.facts, **tables, "notes": answer.all_notes}
    return json.dumps(_strict(plain(whole)), indent=2, allow_nan=False, default=str)


def _strict(value: Any) -> Any:
    """JSON has neither NaN nor infinity: they become null and "inf"."""
    if isinstance(value, dict):
        return {name: _strict(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def keep_answer(folder: AnswerFolder, answer: Answer) -> None:
    """Its results, which took the longest, come first. An earlier answer's files go."""
    for name, result in answer.results.items():
        with folder.writing(f"{name}.nc") as path:
            hs.save(result, path)
    folder.write("answer.json", as_json(answer).encode())
    for name, table in answer.tables.items():
        folder.write(f"{name}.csv", as_csv(table))
    folder.remove_earlier()
