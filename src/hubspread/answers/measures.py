"""Measures in words, for readers who never see Python, and the look of each in every figure."""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import Any

from ..base.text import shortened
from ..base.words import amount, counted, days, listed, percent
from ..models.grid import as_measures
from ..models.periods import Period
from ..models.rules import in_words
from ..plot.outbreaks import MEASURES
from ..plot.style import LOOKS, Look
from .disease import in_days

#: Each begins with the settings that it names. Those that it leaves out follow, unless usual.
_OPENINGS = {
    "Quarantine": "quarantine of detected cases and their contacts, with {detection} detected",
    "Distancing": "distancing that multiplies the rate by {factor} from {begin} to {end}",
    "SymptomTesting": "testing that finds {detection} of the cases with symptoms",
    "Screening": "a test every {every} for {coverage} of the people",
    "Isolation": "isolation {duration} of each case found",
    "Tracing": "quarantine {duration} of {coverage} of the contacts of each case found",
    "GroupClosure": "closure {duration} of each {group} with {cases} found",
    "RandomVaccination": "vaccination of {coverage} at random",
    "AcquaintanceVaccination": "vaccination of {coverage}, chosen as contacts of random people",
    "TargetedVaccination": "vaccination of the {coverage} with the highest {by}",
    "Vaccination": "vaccination of the {nodes} listed",
    "RingVaccination": "vaccination of {coverage} of the traced contacts",
}
_ASIDES = {
    "delay": "with a delay of {}",
    "tracing": "{} of the contacts are traced",
    "tracing_delay": "tracing takes {}",
    "duration": "{}",
    "sensitivity": "sensitivity {}",
    "begin": "from {}",
    "leak": "{} of the contact goes on",
    "min_weight": "only over links of weight {} or more",
    "lookback": "looking back {}",
    "depth": "up to {} links away",
    "efficacy": "efficacy {}",
    "among": "only where {}",
    "per_day": "{} doses a day",
    "count": "the share counts {}",
}
_FORMS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("detection", "coverage", "tracing"), percent),
    **dict.fromkeys(("sensitivity", "leak", "efficacy"), percent),
    **dict.fromkeys(("delay", "tracing_delay", "every", "lookback"), days),
    **dict.fromkeys(("group", "by", "count"), shortened),
    **dict.fromkeys(("begin", "end"), lambda x: "the end" if x == math.inf else f"day {amount(x)}"),
    "duration": lambda x: "for the rest of the outbreak" if x == math.inf else f"for {days(x)}",
    "cases": lambda x: counted(x, "case"),
}
_LOOKS = {name: look for name, (_, look) in MEASURES.items()} | {
    "Isolation": LOOKS[4],
    "Tracing": LOOKS[5],
    "GroupClosure": Look("#882255", "X"),
    "Screening": Look("#999933", "*"),
    "Vaccination": LOOKS[3],
}


def measures_told(measures: Any) -> str:
    """One measure or several, with every setting that is not the usual one.

    >>> import hubspread as hs
    >>> measures_told(hs.SymptomTesting(0.8, delay=1))
    'testing that finds 80% of the cases with symptoms (with a delay of 1 day)'
    """
    return "; ".join(map(_told, as_measures(measures)))


def _told(measure: Any) -> str:
    opening, named, asides = _OPENINGS[type(measure).__name__], {}, []
    for field in fields(measure):
        name, value = field.name, getattr(measure, field.name)
        if f"{{{name}}}" in opening:
            named[name] = _value(name, value)
        elif field.default is MISSING or value != field.default or name == "duration":
            asides.append(_ASIDES[name].format(_value(name, value)))
    return opening.format(**named) + (f" ({', '.join(asides)})" if asides else "")


def _value(name: str, value: Any) -> str:
    if name == "nodes":
        return f"{len(value):,}"
    if name == "among":
        return listed([f"{shortened(key)} is {in_words(x, shortened)}" for key, x in value.items()])
    return (
        in_days(value) if isinstance(value, Period) else in_words(value, _FORMS.get(name, amount))
    )


def look_of(measures: Any) -> Look:
    """That of the last measure which has one. Isolation comes with many, so it counts least."""
    kinds = [type(measure).__name__ for measure in as_measures(measures)]
    kinds.sort(key=lambda kind: kind != "Isolation")
    return next((_LOOKS[kind] for kind in kinds[::-1] if kind in _LOOKS), _LOOKS["None"])


def looks_of(plans: Mapping[str, Any]) -> dict[str, Look]:
    """Plans that end in the same measure share its colour, and differ in their markers."""
    looks: dict[str, Look] = {}
    for name, measures in plans.items():
        colour, marker = look_of(measures)
        choices = [Look(colour, other) for other in (marker, *(look.marker for look in LOOKS))]
        looks[name] = next((look for look in choices if look not in looks.values()), choices[0])
    return looks
