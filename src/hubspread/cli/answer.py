"""A answer in the terminal: sentences and tables for people, or JSON for programs."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter
from rich.cells import cell_len

from ..answers.answer import Answer, Listing, Point, precise
from ..base.errors import InputError, warn
from ..base.outputs import AnswerFolder, running_command
from ..base.text import printable
from ..base.words import with_error
from ..report.files import as_json, as_picture, keep_answer
from .terminal import say, tell

_ROUNDING = 1e-7  # a relative error below this is rounding in a sum of squares
_GROUP = Group("Output", sort_key=6)


@Parameter(name="*", group=_GROUP)
@dataclass(frozen=True, kw_only=True)
class Printing:
    """How an answer is printed. Every command takes these."""

    json: bool = False
    """Print the answer as JSON."""
    quiet: Annotated[bool, Parameter(alias="-q")] = False
    """Leave out progress and notes. Warnings and errors still show."""

    def announce(self, text: str) -> None:
        """Say what is going on."""
        if not self.quiet:
            tell(text)

    def show(self, answer: Answer) -> None:
        if self.json:
            print(as_json(answer))
            return
        for sentence in answer.sentences:
            say(f"  {sentence}" if isinstance(sentence, Point) else sentence)
        for table in answer.views:
            say("", *[table.title] * table.headed)
            print(*_lines(table)[0 if table.headed else 1 :], sep="\n")
        notes = [] if self.quiet else [*answer.all_notes]
        notes += [f"Seed: {answer.facts['seed']}"] if "seed" in answer.facts else []
        if notes:
            say("", *notes)


@Parameter(name="*", group=_GROUP)
@dataclass(frozen=True, kw_only=True)
class Saving(Printing):
    """Where an answer goes."""

    save: Annotated[Path | None, Parameter(metavar="DIR")] = None
    """Keep the answer (JSON), results (netCDF), tables (CSV) and figures (PNG) in this folder."""

    def folder(self) -> AnswerFolder | None:
        """Call it before any work, to fail at once if the answer could not be kept."""
        return None if self.save is None else AnswerFolder(self.save, running_command())

    def give(self, answer: Answer) -> None:
        # Neither a closed pipe nor a full disk may cost the other half of the answer.
        try:
            self.show(answer)
        finally:
            if (folder := self.folder()) is not None:
                _save(answer, folder)
                self.announce(f"Saved in {str(self.save)!r}.")


PRINTING, OUTPUT = Printing(), Saving()


def _save(answer: Answer, folder: AnswerFolder) -> None:
    keep_answer(folder, answer)
    for name, figure in answer.figures.items():
        try:
            picture = as_picture(figure, (7, 4.5), format="png")
        except InputError as error:  # such as a fit to runs that never grew
            warn(f"{name}.png was not drawn: {error}")
        else:
            folder.write(f"{name}.png", picture)


def _lines(table: Listing) -> list[str]:
    """The table in aligned columns, with no cell cut or wrapped."""
    padded = []
    for name, values in table.columns.items():
        if name.endswith("_se"):
            continue
        values = values[: table.shown]
        is_text = name == "node" or all(isinstance(value, str) for value in values)
        cells = [printable(str(v)) if is_text or isinstance(v, str) else precise(v) for v in values]
        for row, error in enumerate(table.columns.get(f"{name}_se", [])[: table.shown]):
            if error is not None and math.isnan(error) and math.isfinite(values[row]):
                cells[row] += " ± ?"
            elif error and _ROUNDING * abs(values[row]) < error < math.inf:
                cells[row] = with_error(values[row], error)
        cells.insert(0, printable(name.replace("_", " ")))
        width = max(map(cell_len, cells))
        gaps = [" " * (width - cell_len(cell)) for cell in cells]
        padded.append([c + g if is_text else g + c for c, g in zip(cells, gaps, strict=True)])
    return [("  " + "   ".join(row)).rstrip() for row in zip(*padded, strict=True)]
