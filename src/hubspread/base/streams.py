"""Random numbers: SplitMix64 (Steele, Lea and Flood, 2014), addressed by key and counter.

Output number ``counter`` of the stream ``key`` is computed directly, with no state. A run's
numbers therefore depend only on (seed, network, run), never on threads or chunks, and a link
or node can own a number without storing it.
"""

import secrets
from typing import Any, TypeAlias

import numpy as np

from . import checks
from .compiling import inlined, multiply_high
from .functions import logarithm

#: An unsigned 64-bit number. From Python, always pass it to a kernel as ``np.uint64``.
Key: TypeAlias = Any

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIXER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIXER = np.uint64(0x94D049BB133111EB)
_BITS_OF_ONE = np.float64(1).view(np.uint64)
# The seed of a single run has fields of twelve digits; the last is an arbitrary mark, to which
# 1 is added for a run that was made in a lane.
_FIELD, _RUN_MARK = 10**12, 730_958_146_227


def resolve_seed(seed: object) -> int:
    """The user's seed, checked, or a fresh one from the operating system."""
    return secrets.randbits(48) if seed is None else checks.whole("seed", seed, minimum=0)


def seed_of_run(seed: int, network: int, run: int, lanes: bool = False) -> int:
    """One whole number that names a run of an ensemble; `run_of_seed` takes it apart again."""
    return ((seed * _FIELD + network) * _FIELD + run) * _FIELD + _RUN_MARK + lanes


def run_of_seed(seed: int) -> tuple[int, int, int, bool]:
    """An ordinary seed names the first run on the first network."""
    rest, mark = divmod(seed, _FIELD)
    if mark - _RUN_MARK not in (0, 1):
        return seed, 0, 0, False
    rest, run = divmod(rest, _FIELD)
    return *divmod(rest, _FIELD), run, mark > _RUN_MARK


def stream_key(seed: int, *path: int) -> np.uint64:
    """The key of the independent stream that ``path`` names under ``seed``."""
    return np.uint64(np.random.SeedSequence(seed, spawn_key=path).generate_state(1, np.uint64)[0])


@inlined
def step(counter: Any) -> Key:
    """What output number ``counter`` adds to its stream's key."""
    return (np.uint64(counter) + np.uint64(1)) * _STEP


@inlined
def mix(state: Any) -> Any:
    """Scramble 64 bits, or each lane of a vector of them."""
    state = (state ^ (state >> np.uint64(30))) * _FIRST_MIXER
    state = (state ^ (state >> np.uint64(27))) * _SECOND_MIXER
    return state ^ (state >> np.uint64(31))


@inlined
def bits(key: Key, counter: Any) -> Key:
    """64 random bits. They also serve as the key of a sub-stream."""
    return mix(np.uint64(key) + step(counter))


@inlined
def _from_one_to_two(key: Key, counter: Any) -> Any:
    """The bits become a number without a conversion, which not all processors have for vectors."""
    return np.uint64(bits(key, counter) >> np.uint64(12) | _BITS_OF_ONE).view(np.float64)


@inlined
def uniform(key: Key, counter: Any) -> Any:
    """Uniform on [0, 1): ``uniform < p`` never holds for p = 0 and always for p = 1."""
    return _from_one_to_two(key, counter) - 1


@inlined
def below(key: Key, counter: Any, limit: Any) -> Any:
    """A whole number from 0 to ``limit - 1``, uniform to within limit / 2**64."""
    return np.int64(multiply_high(bits(key, counter), np.uint64(limit)))


@inlined
def exponential(key: Key, counter: Any) -> Any:
    """Exponential with mean 1; finite and above 0."""
    return -logarithm(_from_one_to_two(key, counter) - (1 - 2.0**-53))
