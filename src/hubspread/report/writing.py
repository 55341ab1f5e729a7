"""The report, from the questions to the files."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..answers.answer import Answer
from ..base import checks
from ..base.errors import InputError
from ..base.files import PathLike, replacing
from ..base.outputs import AnswerFolder, check_replaceable, holds
from ..engines.prepared import as_source
from ..findings.disease import Disease
from ..findings.study import Job, seed_of_job
from ..findings.survey import Survey
from ..findings.under_way import Observations, network_for, new_survey
from ..networks.contacts import Contacts
from .files import keep_answer
from .page import MARK, figure_files, lay_out
from .sections import make_sections


def write_report(
    network: Any,
    path: PathLike,
    *,
    model: Any = None,
    cases: Any = None,
    so_far: Mapping[str, Any] | None = None,
    plans: Mapping[str, Any] | None = None,
    by: str | None = None,
    risk: float = 0.05,
    major: float | None = None,
    until: float | None = None,
    start_time: float | str | None = None,
    exposures: int = 2,
    save: PathLike | None = None,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> Path:
    """Write the page of ``hubspread report`` about one disease, and return its path.

    Arguments not listed here are those of `outbreak_sizes`.

    Parameters
    ----------
    network
        As in `outbreak_sizes`, or `Contacts`. Of a random network, one is drawn. Contacts without
        a period are taken to recur after the fewest whole days that hold them.
    path
        The page to write. It replaces an earlier report, and no other file.
    model
        The disease, with single values and with times in days. Without one, or with an example's
        rate, the page assumes an R0 and says so.
    cases, so_far
        An outbreak under way, as for `reconstruct`, or its counts. The page then goes on from
        today. ``so_far`` holds further arguments of that verb, such as ``today``, ``reporting`` and
        ``measure``. R0 is estimated in place of the model's rate, unless ``unknown`` is empty.
    plans
        Names and their measures, to set side by side; by default some standard plans.
    by
        The attribute that divides the nodes into groups; by default the one with the most values,
        up to 27.
    risk
        The highest acceptable chance of a major outbreak.
    until
        For how many days to follow a disease that need not end; by default 365.
    exposures
        In the question on reinforcement, the first exposure that is boosted.
    save
        A folder in which to keep every result, table and figure.
    runs
        Runs at each point; by default fewer on a larger network.
    """
    page, folder = check_places(path, save)
    runs = None if runs is None else checks.whole("runs", runs)
    kept = None if checkpoint is None else Path(checkpoint)
    asked: dict[str, Any] = {"plans": plans, "by": by, "risk": risk, "major": major}
    asked |= {"until": until, "exposures": exposures}
    if cases is None and so_far:
        raise InputError("so_far would be ignored, since there are no cases; give cases too.")
    seen = None if cases is None else Observations.of(cases, **so_far or {})
    with seed_of_job(seed, kept) as seed:
        job = Job(seed, runs, 1, None, workers, client, kept, progress, start_time)
        checked = as_source(network, start_time)
        source = network if isinstance(network, Contacts) else network_for(seen, checked, seed)
        survey = new_survey(seen, source=source, job=job, disease=Disease(own=model), **asked)
        options = {
            "model": model,
            **asked,
            "start_time": job.start_time,
            "runs": runs,
            "seed": seed,
        }
        given = ", ".join(f"{name}={x!r}" for name, x in options.items() if x is not None)
        given += "" if cases is None else f", cases=cases, so_far={so_far!r}"
        make_report(
            survey, page, folder, "your network", f"hs.write_report(network, path, {given})"
        )
    return page


def check_places(page: PathLike, save: PathLike | None) -> tuple[Path, AnswerFolder | None]:
    """Fail now, before any work, if the page or the results could not be written."""
    folder = None if save is None else AnswerFolder(save, "report")
    check_replaceable(Path(page), holds(Path(page), MARK))
    return Path(page), folder


def make_report(
    survey: Survey,
    page: Path,
    folder: AnswerFolder | None,
    name: str,
    command: str,
    announce: Callable[[str], object] = str,
) -> Answer:
    """Write the page, and return its summary. ``name`` is the network's.

    The results are saved first, so that a page which cannot be drawn or written loses no work.
    """
    report = make_sections(survey, announce)
    summary = report.as_one(survey)
    summary.facts["page"] = str(page)
    if folder is not None:
        keep_answer(folder, summary)
    announce("Drawing the figures")
    drawn = figure_files(report)
    if folder is not None:
        for file, content in drawn.items():
            folder.write(file, content)
    check_replaceable(page, holds(page, MARK))
    with replacing(page) as draft:
        draft.write_bytes(lay_out(survey, report, drawn, name, command))
    return summary
