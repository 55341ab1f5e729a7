"""The options that describe a disease. Every command that takes one takes these."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

import hubspread as hs

from ..base.errors import InputError
from ..base.spelling import flag
from ..base.words import listed
from .values import List, Span, given, one_or_many, period, refuse_unused

if TYPE_CHECKING:
    from ..findings import disease
    from ..findings.study import Study


@Parameter(name="*", group=Group("Disease", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class DiseaseFlags:
    """How contagious it is, in one of three ways, and its periods or its file."""

    r0: Annotated[List, Parameter(name="--r0")] = None
    """The reproduction number: how many people a typical early case infects."""
    rate: List = None
    """How often a case transmits over one link, per day or other unit of time."""
    transmissibility: List = None
    """The chance that a case infects one given contact."""
    infectious_period: Span = None
    """How long a case is infectious: a mean (5 by default), gamma:mean=5,sd=2 or fixed:5."""
    latent_period: Span = None
    """The time from infection to being infectious, in the same forms; by default none."""
    file: Annotated[str | None, Parameter(name="--disease", metavar="FILE")] = None
    """A disease of your own in TOML, or example:flu, example:silent-cases or example:waning."""

    def parsed(self) -> "disease.Disease":
        from ..findings import disease

        values: dict[str, Any] = {
            name: (period if name.endswith("period") else one_or_many)(flag(name), text)
            for name, text in given(**vars(self)).items()
            if name != "file"
        }
        if self.file is not None:
            values["own"] = hs.read_disease(self.file)
        return disease.Disease(**values)

    def refuse_all(self, reason: str, **others: Any) -> None:
        refuse_unused(reason, **vars(self) | {"file": None, "disease": self.file}, **others)

    def fitted(self, path: Path | None, **rivals: Any) -> Any:
        """The result that --fit names, if any. It leaves no use for these flags or the rivals."""
        if path is None:
            return None
        self.refuse_all("--fit gives the disease", **rivals)
        files = [path / "fit.nc", path / "past.nc"] if path.is_dir() else [path]
        result = next((hs.load(file) for file in files if file.is_file()), None)
        if not {"observed", "listed"} & set(getattr(result, "variables", ())):
            raise InputError(
                f"--fit is {str(path)!r}, which holds no fit; give the folder of 'fit --save' or "
                "'reconstruct --save'."
            )
        return result


DISEASE = DiseaseFlags()

Fit = Annotated[
    Path | None,
    Parameter(
        metavar="DIR",
        help="Take the disease, with its uncertainty, from what 'fit' or 'reconstruct' saved here.",
    ),
]
FromToday = Annotated[
    bool, Parameter(help="With --fit, go on from the outbreak under way in place of a new one.")
]
Plans = Annotated[
    str | None,
    Parameter(metavar="FILE", help="Named plans to compare, in TOML, or example:school."),
]


def going_on(study: "Study", fit: Path | None, from_today: bool) -> "Study":
    """With --from-today, the study whose runs go on from the end of the fit's data."""
    if not from_today:
        return study
    if fit is None:
        raise InputError("--from-today needs the outbreak so far; give it with --fit DIR.")
    refuse_unused("--from-today says who is infected", start=study.job.start)
    return study.varied(job=replace(study.job, start=hs.Today()))


def plan_in_force(file: str | None, name: str | None) -> list[Any]:
    if file is None:
        refuse_unused("there is no file of --plans", plan=name)
        return []
    plans = hs.read_plans(file)
    if name is None and len(plans) == 1:
        return next(iter(plans.values()))
    if name is None or name not in plans:
        names = listed([*map(repr, plans)], "or")
        raise InputError(f"Say with --plan which plan is in force: {names}.")
    return plans[name]
