"""What headings say. Only whole words count: "village" says nothing about age."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

Words: TypeAlias = tuple[str, ...]

#: Columns beyond this many are never looked at, except in a matrix or when asked for.
MOST_COLUMNS = 200

_MEANINGS = {
    "id": "id ids pid uid identifier name label code no nr num number",
    "row": "index unnamed level row edge link no nr",
    "person": """node vertex person user actor individual ind participant agent animal member
        patient student pupil author character protein gene interactor employee staff tag case ego
        respondent subject child infectee infected secondary recruit airport record resident focal
        your""",
    # Who brought the row's person in. Links run from such a column.
    "infector": "infector source parent mother father ancestor recruiter referrer",
    # Whom the row's person names. Links run to such a column.
    "contact": """contact contacts contacted alter alters friend friends buddy partner partners
        nominee nominees nomination nominations nom choice neighbour neighbours neighbor neighbors
        peer peers""",
    "qualifier": """likely probable suspected presumed putative possible infection best close
        closest first second third other named sexual""",
    # What people are numbered within.
    "group": """household hh h house family school class classroom village colony herd study
        network sim simulation run rep replicate chain cluster outbreak""",
    "place": "fips event group place location venue club ward room meeting team couple",
    "trait": """sex gender age status state outcome role type kind note notes comment comments
        remark remarks setting activity occupation job symptoms vaccinated generation size degree
        distance rating score rssi""",
    # How much contact there was, so that 0 is none.
    "amount": """w n weight weights strength value count counts freq frequency days times amount
        qty interactions meetings calls messages visits gewicht poids peso anzahl""",
    "tie": """tie tied link linked edge contact contacts met know knows friend friends friendship
        connected connection adjacent interacted interaction nominated related present exists
        exposed""",
    "time": """t ts time timestamp timestep datetime date dates datum fecha step when wave timeset
        onset terminus unix utc weekday period second""",
    "layer": "layer layers setting context",
    "weekday": "weekday",
    "year": "year yr yyyy jahr annee ano",
    "month": "quarter month mm monat mois mes",
    "week": "week weeks wk woche kw semaine semana",
    "day": "day dd doy tag jour dia",
    "hour": "hour hr",
    "minute": "minute",
    "unit": "s ms sec secs seconds min mins minutes hrs hours days weeks",
    "length": "duration dur length dt delta",
    "begin": "start started starting begin beginning commencing wc from in onset enter entry",
    "end": "end ended ending stop finish until till to out terminus offset leave exit",
    # A stay begins with the arrival, and a journey with the departure.
    "passage": "arrive arrival depart departure",
    "cases": """case cases confirm confirmed incidence onsets infected infections positive positives
        diagnoses diagnosed notifications falle cas casos""",
    "count": "count counts n value freq frequency number num total anzahl",
    "step": "new daily weekly",
    "total": "cum cumul cumulative running todate",
    # Numbers that stand beside the cases, and are not they.
    "other measure": """death deaths dead died fatal fatalities recovered recoveries test tests
        tested active current prevalence hospital hospitalised hospitalized hospitalisations
        hospitalizations admissions icu avg average mean rolling smoothed rate per percent pct
        share ratio population pop lat long lon latitude longitude previous negative contact
        contacts secondary
        vaccinations doses""",
    "series": "disease pathogen indicator measure metric variable type status",
    "filler": "of the at is has had any are a b c d e i j epi iso mmwr calendar",
}
_SAME_AS = {
    "infector": r"(infected|exposed|recruited|referred|named|acquired|caught) ?(by|from)|"
    "contact of|who infected|(epi ?)?link(ed)? to|epi ?link|(index|primary) (case|patient)",
    "contacts": "^whom? (did|do|have|are|is) you.*",
    "todate": "(?<=.)(to date|so far)",
    "cases": "cases by .*",
    "daily": "per day",
    "weekly": "per week",
    "rolling": r"(7|14) days?",
    "count": "(number|no|num) of",
    "week beginning": "^week of$|^w c$",
}
#: Two headings that differ in just such a pair of words belong to the two ends of a link.
_ENDS = """
    source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination
    source/dest source/sink origin/destination origin/dest departure/destination departure/dest
    ego/alter sender/receiver sender/recipient actor/recipient actor/receiver actor/partner
    giver/receiver donor/recipient caller/callee follower/followee
    follower/followed infector/infectee case/contact
    index/contact infector/contact source/recipient participant/contact part/cont nominator/nominee
    parent/child winner/loser citing/cited inf/sus tail/head row/col von/nach quelle/ziel
    source/cible origen/destino origem/destino i/j u/v
"""
_SUFFIXES = "1/2 a/b 0/1 x/y ci/cj"
_PAIRS = [tuple(pair.split("/")) for pair in (_ENDS + _SUFFIXES).split()]
_VOCABULARY = {meaning: frozenset(text.split()) for meaning, text in _MEANINGS.items()}
_KNOWN = frozenset().union(*_VOCABULARY.values(), *_PAIRS)
_TIMES = "time", "year", "month", "week", "day", "hour", "minute"
_VOCABULARY["any time"] = frozenset().union(*map(_VOCABULARY.__getitem__, _TIMES))


@lru_cache(maxsize=4096)
def words(heading: str) -> Words:
    """A heading's words, in lower case and without accents.

    >>> words("sourcePID"), words("Infected by"), words("caseid_2")
    (('source', 'pid'), ('infector',), ('case', 'id', '2'))
    """
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading[:200]))
    text = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).casefold()
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", text))
    for word, phrases in _SAME_AS.items():
        text = re.sub(rf"\b(?:{phrases})\b", word, text)
    return tuple(part for word in text.split() for part in _unglued(word) or [word])


def _unglued(word: str) -> list[str]:
    """The known words that make up one such as "fromnodeid", if any do."""
    if word in _KNOWN or not 3 < len(word) < 30:
        return [word] * (word in _KNOWN and len(word) > 1)
    cuts = (cut for cut in range(len(word) - 2, 1, -1) if word[:cut] in _KNOWN)
    return next(([word[:cut], *rest] for cut in cuts if (rest := _unglued(word[cut:]))), [])


def key(heading: str) -> str:
    """A heading without letter case, spaces or punctuation, for comparing it with another."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", heading[:200]).casefold())


def says(heading: Words, *meanings: str) -> bool:
    """Whether any word has one of these meanings."""
    return any(not _VOCABULARY[meaning].isdisjoint(heading) for meaning in meanings)


def says_only(heading: Words, *meanings: str) -> bool:
    """Whether all words do, numbers and fillers aside."""
    others = (word for word in heading if not word.isdecimal())
    return says(heading, *meanings) and all(says((x,), *meanings, "filler") for x in others)


def is_known(heading: str) -> bool:
    parts = [word for word in words(heading) if not word.isdecimal()]
    return len("".join(parts)) > 1 and _KNOWN.issuperset(parts)


def twins(headings: Sequence[str]) -> dict[tuple[int, int], Words]:
    """Pairs of columns headed like source and target or like age1 and age2, and what they share."""
    whole = [words(heading) for heading in headings[:MOST_COLUMNS]]
    plain = [tuple(x for x in own if x not in ("id", "name", "node", "user")) for own in whole]
    found: dict[tuple[int, int], Words] = {}
    for spelled in whole, plain:
        once = {own: column for column, own in enumerate(spelled) if spelled.count(own) == 1}
        for own, column in once.items():
            for first, second in (pair for pair in _PAIRS if pair[0] in own):
                before, after = own[: own.index(first)], own[own.index(first) + 1 :]
                twin = once.get((*before, second, *after))
                if twin is not None and (*before, "3", *after) not in once:
                    # "a" and "b" alone may be the ends of anything.
                    is_bare = len(whole[column]) == 1 and f"{first}/{second}" in _SUFFIXES
                    found.setdefault((column, twin), own if is_bare else before + after)
    return found


def named_ends(headings: Sequence[str]) -> list[tuple[int, int]]:
    """The twins whose headings mark them as the nodes of a link, with ids before names."""
    shared = twins(headings)
    ends = [x for x, own in shared.items() if not own or says_only(own, "person", "id", "contact")]
    return sorted(ends, key=lambda pair: (bool(shared[pair]), "id" not in shared[pair]))


def is_standard(headings: Sequence[str]) -> bool:
    """Whether these are the headings that programs give to the two ends."""
    return sorted(map(key, headings)) in (["source", "target"], ["from", "to"])
