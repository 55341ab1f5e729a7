"""Making figures into a folder: an image, tables and a record for each."""

import json
import time
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

import hubspread as hs

from ..base.files import replacing
from ..base.outputs import check_replaceable, holds
from .catalogue import Chosen
from .figures import Figure, Paper, Sheet, Skipped
from .lab import Lab, LabJob

Record = dict[str, Any]
_FORMAT_VERSION = 1
_DOTS_AN_INCH = 130


def jobs_of(chosen: Chosen, lab: Lab) -> dict[str, LabJob]:
    return {job.name: job for _, figure in chosen for job in figure.jobs(lab)}


def check_folder(chosen: Chosen, folder: Path) -> None:
    """Fail now, before any work, if a figure would replace a file that no figure left there."""
    check_replaceable(page := folder / "index.html", holds(page, "Published figures, reproduced"))
    for paper, figure in chosen:
        stem, record = _stem(paper, figure), stored(paper, figure, folder)
        ours = (
            [f"{stem}.json", record.get("image"), *record.get("tables", {}).values()]
            if record
            else []
        )
        for path in folder / f"{stem}.json", folder / f"{stem}.png", *folder.glob(f"{stem}-*.csv"):
            check_replaceable(path, path.name in ours)


def make_all(chosen: Chosen, lab: Lab, folder: Path) -> Iterator[Record]:
    """Each figure is on disk by the time its record is yielded."""
    for position, (paper, figure) in enumerate(chosen):
        lab.keep_only(set(jobs_of(chosen[position:], lab)))
        yield _make(paper, figure, lab, folder)


def stored(paper: Paper, figure: Figure, folder: Path) -> Record | None:
    """The figure's record, if the folder holds a whole one."""
    try:
        record: Record = json.loads((folder / f"{_stem(paper, figure)}.json").read_bytes())
        return record if record["format_version"] == _FORMAT_VERSION else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _stem(paper: Paper, figure: Figure) -> str:
    return f"{paper.name}-{figure.name}"


def _make(paper: Paper, figure: Figure, lab: Lab, folder: Path) -> Record:
    stem, began = _stem(paper, figure), time.process_time()
    record: Record = {
        "format_version": _FORMAT_VERSION,
        "paper": paper.name,
        "figure": figure.name,
        "title": figure.title,
        "scale": lab.scale,
        "seed": lab.seed,
        "version": hs.__version__,
        "skipped": None,
        "claims": [],
    }
    try:
        record |= _keep(figure.make(lab), stem, folder)
    except Skipped as reason:
        record["skipped"] = str(reason)
        if (earlier := stored(paper, figure, folder)) and not earlier["skipped"]:
            return record  # the folder keeps the figure that an earlier command made
    record["ensembles"] = [str(job) for job in figure.jobs(lab)]
    record["cpu_seconds"] = round(time.process_time() - began, 1)
    with replacing(folder / f"{stem}.json") as draft:
        draft.write_text(json.dumps(record, indent=1), encoding="utf-8")
    return record


def _keep(sheet: Sheet, stem: str, folder: Path) -> Record:
    with replacing(folder / f"{stem}.png") as draft:
        sheet.image.savefig(draft, format="png", dpi=_DOTS_AN_INCH)
    files = {name: f"{stem}-{name}.csv" for name in sheet.tables}
    for name, table in sheet.tables.items():
        rows = table if isinstance(table, pd.DataFrame) else table.to_dataframe()
        with replacing(folder / files[name]) as draft:
            rows.to_csv(draft, index=any(rows.index.names))
    claims = [asdict(claim) for claim in sheet.claims]
    return {"image": f"{stem}.png", "tables": files, "caption": sheet.caption, "claims": claims}
