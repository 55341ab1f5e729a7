"""A report as one HTML page. A page gets passed around, so it embeds only what it shows."""

import base64
import hashlib
import json
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from ..answers.answer import Listing, plain
from ..base.spelling import option
from ..base.text import printable
from ..base.words import amount
from ..findings.survey import Survey
from ..results.provenance import versions
from .files import as_csv, as_picture
from .sections import Report

#: Every version's page has held this, so it shows that a file may be replaced.
MARK = "<h2>Repeat this report</h2>"
_INCHES = 4.4, 3.9  # narrow enough that the text stays legible on a phone
_LONGEST_LIST = 500  # names


def lay_out(
    survey: Survey, report: Report, drawn: dict[str, bytes], name: str, command: str
) -> bytes:
    """``drawn`` holds the `figure_files`, and ``command`` repeats the report."""
    folder = files(__package__)
    environment = jinja2.Environment(
        autoescape=True,
        finalize=_as_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "csv": as_csv, "base64": _encoded}
    script = (folder / "page.js").read_text("utf-8")
    text = environment.from_string((folder / "page.html").read_text("utf-8")).render(
        report=report,
        name=name,
        command=command,
        seed=survey.job.seed,
        runs=[json.loads(result.attrs["provenance"])["runs"] for result in survey.results.values()],
        versions=versions(),
        style=(folder / "page.css").read_text("utf-8"),
        script=script,
        script_digest=hashlib.sha256(script.encode()).digest(),
        drawn=drawn,
        longest_list=_LONGEST_LIST,
        save=option("save"),
    )
    return text.encode("utf-8", "backslashreplace")


def figure_files(report: Report) -> dict[str, bytes]:
    """Each figure as SVG, and the data that it shows as CSV."""
    made, data = {}, {}
    for section, answer in {"disease": report.disease, **report.sections}.items():
        for part in answer, *answer.parts, *answer.folded:
            for stem, figure in part.figures.items():
                inches = _INCHES[0], figure.height or _INCHES[1]
                picture = as_picture(figure, inches, format="svg", metadata={"Date": None})
                made[f"{section}-{stem}.svg"], data[f"{section}-{stem}"] = picture, figure.data
        if answer.film is not None:
            data[f"{section}-film"] = answer.film.data
    tables = {name: Listing("", plain(dict(frame))) for name, frame in data.items()}
    return made | {f"{name}.csv": as_csv(table, ".10g") for name, table in tables.items()}


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _as_text(value: Any) -> Any:
    """Whatever the template prints has its control characters spelled out."""
    return value if isinstance(value, Markup) else printable(str(value))
