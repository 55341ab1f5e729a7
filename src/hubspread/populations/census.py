"""A made-up table of people, from the shares of ages and of household sizes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..base import checks
from ..base.arrays import Array, Floats, Integers
from ..base.errors import ArgumentError, InputError
from ..base.limits import require_memory
from ..base.streams import resolve_seed, stream_key
from ..base.words import listed, percent
from ..formats.paths import is_path, reading
from ..formats.tables.layout import Expected
from ..formats.tables.opening import read_table
from ..formats.tables.roles import Setting
from .bands import range_of
from .pairs import ranges

#: Round numbers that show the format. They are no estimate for any place.
EXAMPLE_AGES = {"0-17": 21, "18-39": 29, "40-64": 32, "65-79": 13, "80-94": 5}
EXAMPLE_HOUSEHOLDS = {1: 30, 2: 35, 3: 15, 4: 13, 5: 5, 6: 2}
ADULT_AGE, SCHOOL_AGE, RETIREMENT_AGE = 18, 5, 65
_PARENTS_AGES, _OTHERS_AGES, _AGE_GAP = (25, 50), (18, 90), 3
_STREAM = 0x70656F
_MOST_DRAWS = 200
_BYTES_A_PERSON = 200


def generate_people(
    n: int,
    *,
    ages: Any = None,
    households: Any = None,
    class_size: int = 25,
    school_size: int = 500,
    workplace_size: float = 20,
    employment: float = 0.75,
    seed: int | None = None,
) -> pd.DataFrame:
    """Make up a table of people, for a `Population`.

    Every default is an example, and no estimate for any place. Each household has an adult of 18
    or more. Children of 5 to 17 go to school, and adults up to 64 may work.

    Parameters
    ----------
    n
        The number of people.
    ages
        Maps an age, or a band such as ``"0-4"``, to its share or count. The people of an open band
        such as ``"85+"`` all get its lowest age. A Series, or a file of two columns, serves too.
    households
        Maps a household's size to the share of the households that have it, in the same way.
    class_size, school_size
        The most pupils in a class and in a school. Classmates are close in age.
    workplace_size
        The mean number of people in a workplace.
    employment
        The share of those from 18 to 64 who have a workplace.

    Returns
    -------
    pandas.DataFrame
        With the columns ``age``, ``household``, ``school``, ``class`` and ``workplace``. The last
        four number the groups across the whole table, and are NaN where a person has none.

    Examples
    --------
    >>> import hubspread as hs
    >>> people = hs.generate_people(1000, households={1: 0.3, 2: 0.3, 4: 0.4}, seed=1)
    >>> bool(people.groupby("household")["age"].max().min() >= 18)
    True
    """
    n = checks.whole("n", n)
    require_memory(_BYTES_A_PERSON * n, f"A table of {n:,} people", "Give fewer.")
    age_law = _law("ages", EXAMPLE_AGES if ages is None else ages, 0)
    size_law = _law("households", EXAMPLE_HOUSEHOLDS if households is None else households, 1)
    limits = checks.whole("school_size", school_size), checks.whole("class_size", class_size)
    workplace_size = checks.positive("workplace_size", workplace_size)
    employment = checks.probability("employment", employment)
    generator = np.random.default_rng(stream_key(resolve_seed(seed), _STREAM))

    drawn, sizes = _ages_and_sizes(n, age_law, size_law, generator)
    age = _ages_by_household(drawn, sizes, generator)
    school, school_class = _schools(age, *limits)
    works = (age >= ADULT_AGE) & (age < RETIREMENT_AGE) & (generator.random(n) < employment)
    n_workplaces = max(1, round(works.sum() / workplace_size))
    columns = {
        "age": age,
        "household": np.repeat(np.arange(len(sizes)), sizes),
        "school": school,
        "class": school_class,
        "workplace": np.where(works, generator.integers(n_workplaces, size=n), np.nan),
    }
    people = pd.DataFrame(columns).rename_axis("id")
    examples = ["ages"] * (ages is None) + ["household sizes"] * (households is None)
    assumed = f" Their {listed(examples)} are examples, and no estimates." if examples else ""
    people.attrs["notes"] = [f"The people are made up.{assumed}"]
    return people


def _law(name: str, given: Any, lowest: int) -> tuple[Integers, Floats]:
    """Whole numbers, and their shares."""
    given = _read_shares(given, name) if is_path(given) else given
    if not isinstance(given, Mapping | pd.Series):
        raise ArgumentError(
            name,
            f"is {checks.shown(given)}; map each value to its share, as in {{1: 0.4, 2: 0.6}}.",
        )
    values, shares = list[int](), list[float]()
    for key, share in given.items():
        single = float(key) if isinstance(key, str) and key.replace(".", "", 1).isdecimal() else key
        low, high = range_of(key) or (single, math.inf)
        low = checks.whole(f"A key of {name}", low, lowest)
        band = range(low, low + 1 if high == math.inf else math.ceil(min(high, low + 1000)))
        values += band
        shares += [checks.non_negative(f"{name}[{key!r}]", share) / max(len(band), 1)] * len(band)
    if not sum(shares):
        raise ArgumentError(name, "has no share above 0; give at least one.")
    return np.array(values), np.array(shares) / sum(shares)


def _read_shares(path: Any, name: str) -> Any:
    with reading(path):
        table = read_table(path, Expected(Setting(name)), [], None)
        if table.width != 2:
            raise InputError(f"It must have two columns for {name}: a value, and its share.")
        return pd.Series(table.numbers(1), table.rows.column(0).tolist()).drop(
            "Total", errors="ignore"
        )


def _ages_and_sizes(
    n: int,
    age_law: tuple[Integers, Floats],
    size_law: tuple[Integers, Floats],
    generator: np.random.Generator,
) -> tuple[Integers, Integers]:
    """Everyone's age, and the households' sizes. The last household takes those who are left."""
    adults, heads = age_law[1][age_law[0] >= ADULT_AGE].sum(), 1 / (size_law[0] @ size_law[1])
    for _ in range(_MOST_DRAWS if adults >= heads * (1 - 1e-9) else 1):
        ages = generator.choice(age_law[0], n, p=age_law[1])
        ends = np.cumsum(generator.choice(size_law[0], n, p=size_law[1]))
        sizes = np.diff(ends[ends < n], prepend=0, append=n)
        if np.count_nonzero(ages >= ADULT_AGE) >= len(sizes):
            return ages, sizes
    raise InputError(
        f"Every household needs an adult, so these household sizes need more than {percent(heads)} "
        f"of the people to be {ADULT_AGE} or older, and ages has {percent(adults)}. Give larger "
        "households, or more adults."
    )


def _ages_by_household(ages: Integers, sizes: Integers, generator: np.random.Generator) -> Integers:
    """The same ages, in the order of the households' members.

    Children take the places after a household's second, then second places, and never a first.
    Adults are ranked against an age that is drawn for each home, so housemates are alike in age.
    """
    household, place = np.repeat(np.arange(len(sizes)), sizes), ranges(0 * sizes, sizes)
    children, adults = ages[ages < ADULT_AGE], np.sort(ages[ages >= ADULT_AGE])
    by_priority = np.argsort(generator.random(len(ages)) - np.minimum(place, 2))
    of_children, of_adults = np.split(by_priority, [len(children)])
    has_child = np.bincount(household[of_children], minlength=len(sizes))[:, None] > 0
    typical: Any = generator.uniform(*np.where(has_child, _PARENTS_AGES, _OTHERS_AGES).T)
    aims = generator.normal(typical[household[of_adults]], _AGE_GAP)
    placed = np.empty_like(ages)
    placed[of_children], placed[of_adults[np.argsort(aims)]] = children, adults
    return placed


def _schools(age: Integers, school_size: int, class_size: int) -> tuple[Array, Array]:
    """Schools take their pupils household by household, so siblings nearly always share one."""
    pupils = np.flatnonzero((age >= SCHOOL_AGE) & (age < ADULT_AGE))
    school, school_class = np.full((2, len(age)), np.nan)
    n_schools = math.ceil(len(pupils) / school_size)
    school[pupils] = own = np.arange(len(pupils)) * n_schools // max(len(pupils), 1)
    sizes = np.bincount(own)
    n_classes = -(-sizes // class_size)
    within = ranges(0 * sizes, sizes) * n_classes[own] // sizes[own]
    by_age = pupils[np.lexsort((age[pupils], own))]
    school_class[by_age] = (np.cumsum(n_classes) - n_classes)[own] + within
    return school, school_class
