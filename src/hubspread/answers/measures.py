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
from ..models.scope import AfterCases
from ..models.testing import Capacity
from ..plot.outbreaks import MEASURES
from ..plot.style import LOOKS, Look
from .disease import in_days

#: Each begins with the settings that it names. Those that it leaves out follow, unless usual.
_OPENINGS = {
    "Quarantine": "quarantine of detected cases and their contacts, with {detection} detected",
    "Distancing": "distancing that multiplies the rate by {factor}",
    "SymptomTesting": "testing that finds {detection} of the cases with symptoms",
    "Screening": "a test every {every} for {coverage} of the people",
    "ContactTesting": "a test for each traced contact after {after}",
    "Capacity": "a daily limit on the work",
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
    "specificity": "specificity {}",
    "sample": "{}",
    "release": "a negative result ends the quarantine",
    "tests": "{} tests",
    "doses": "at most {} doses",
    "begin": "from {}",
    "end": "until {}",
    "leak": "{} of the contact goes on",
    "min_weight": "only over links of weight {} or more",
    "lookback": "looking back {}",
    "depth": "up to {} links away",
    "efficacy": "efficacy {}",
    "among": "only where {}",
    "per_day": "{} doses a day",
    "count": "the share counts {}",
}
_SAMPLES = {"fresh": "chosen anew each time", "in turn": "who take turns"}
_FORMS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("detection", "coverage", "tracing"), percent),
    **dict.fromkeys(("sensitivity", "specificity", "leak", "efficacy"), percent),
    **dict.fromkeys(("after", "delay", "tracing_delay", "every", "lookback"), days),
    **dict.fromkeys(("group", "by", "count"), shortened),
    **dict.fromkeys(("begin", "end"), lambda x: x if isinstance(x, str) else f"day {amount(x)}"),
    "sample": _SAMPLES.__getitem__,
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
            asides.append(_aside(measure, name, value))
    if getattr(measure, "coverage", 0) is None:  # a number of doses stands in its place
        asides.remove(_aside(measure, "doses", measure.doses))
        named["coverage"] = f"{in_words(measure.doses)} people"
    return opening.format(**named) + (f" ({', '.join(asides)})" if asides else "")


def _aside(measure: Any, name: str, value: Any) -> str:
    if name == "end" and isinstance(measure.begin, AfterCases):
        return f"for {in_words(value, days)}"
    if name == "leak" and isinstance(value, Mapping):
        shares = [f"{_value(name, x)} in {shortened(layer)}" for layer, x in value.items()]
        return f"contact goes on at {listed(shares)}, and nowhere else"
    if name == "tracing" and isinstance(measure, Capacity):
        return f"the tracing of {in_words(value)} cases"
    return _ASIDES[name].format(_value(name, value))


def _value(name: str, value: Any) -> str:
    if name == "by" and value is None:
        return "total contact"
    if name == "nodes":
        return f"{len(value):,}"
    if value is None or (name == "among" and isinstance(value, str)):
        return shortened(value)
    if name == "among":
        return listed([f"{shortened(key)} is {in_words(x, shortened)}" for key, x in value.items()])
    if isinstance(value, Mapping):
        return listed([f"{_value(name, x)} ({shortened(layer)})" for layer, x in value.items()])
    if isinstance(value, AfterCases):
        finding = f"finding number {in_words(value.n)}"
        return f"{_value('delay', value.delay)} after {finding}" if value.delay else finding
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
