"""hubspread reproduce."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from ..base.errors import InputError
from ..base.files import writable_folder
from .answer import PRINTING, Printing
from .running import COMPUTING, Computing
from .values import refuse_unused


def reproduce(
    paper: Annotated[str | None, Parameter(metavar="")] = None,
    figure: Annotated[str | None, Parameter(metavar="")] = None,
    /,
    *,
    scale: Literal["quick", "standard", "paper"] = "quick",
    output: Annotated[Path | None, Parameter(alias="-o", metavar="DIR")] = None,
    data: Annotated[Path | None, Parameter(metavar="DIR")] = None,
    estimate: bool = False,
    computing: Computing = COMPUTING,
    printing: Printing = PRINTING,
) -> None:
    """Regenerate the figures of the three papers behind the models, and test their claims.

    Parameters
    ----------
    paper
        lee, hasegawa or baek; by default all three.
    figure
        1 to 10 for lee, 1 to 6 for hasegawa, and S1, S2, S3 or phases for baek; by default all.
    scale
        quick (the default) takes minutes, on smaller networks.
        standard has the papers' network sizes, and fewer runs.
        paper is the full scale; it estimates its time first, and always keeps a checkpoint.
    output
        The folder for the page, images and data; by default reproduced/SCALE.
    data
        A folder with email-Enron.txt.gz and loc-gowalla_edges.txt.gz from snap.stanford.edu/data.
        Without it, hasegawa 6 is skipped.
    estimate
        Only say how long the simulations would take.
    """
    from ..papers.catalogue import choose
    from ..papers.lab import Lab
    from ..papers.page import write_page
    from ..papers.records import check_folder, make_all
    from ..papers.summary import estimated, verdicts

    chosen, tell = choose(paper, figure), printing.announce
    if data is not None and not data.is_dir():
        raise InputError(
            f"--data is {str(data)!r}, which is not a folder; give the folder that holds "
            "email-Enron.txt.gz and loc-gowalla_edges.txt.gz."
        )
    if estimate:
        refuse_unused("--estimate makes no figure", output=output, **vars(computing))
        printing.show(estimated(chosen, Lab(scale, data=data, announce=tell)))
        return
    folder = writable_folder(output or Path("reproduced", scale))
    check_folder(chosen, folder)
    if scale == "paper" and computing.checkpoint is None:
        computing = replace(computing, checkpoint=folder / "checkpoint")
    with computing.connect(printing.quiet) as job:
        machinery = job.workers, job.client, job.checkpoint, job.progress
        lab, records = Lab(scale, job.seed, data, *machinery, announce=tell), []
        if scale == "paper":
            tell(estimated(chosen, lab).sentences[0])
            tell(f"Finished runs are kept in {str(job.checkpoint)!r}; the same command resumes.")
        for record in make_all(chosen, lab, folder):
            records.append(record)
            page = write_page(folder)
            done = "Skipped" if record["skipped"] else "Made"
            tell(f"{done} {record['paper']} {record['figure']} ({len(records)} of {len(chosen)}).")
    printing.show(verdicts(records, page, lab))
