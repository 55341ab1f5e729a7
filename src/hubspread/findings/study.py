"""What every question shares: one network, the way to run a verb on it, and what is major."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

import hubspread as hs

from ..base.checks import probability
from ..base.errors import ArgumentError, InputError
from ..base.files import replacing
from ..base.spelling import option
from ..base.streams import resolve_seed
from ..engines.beginning import as_start, count_index_cases
from ..engines.prepared import features_of, is_lazy
from ..models.features import Feature
from ..networks.drawn import DrawnNetwork
from ..networks.generators import RandomNetwork
from ..results.major import largest_minor, major_fraction
from ..runs.checkpoints import claimed

if TYPE_CHECKING:
    import xarray as xr

_FORMAT_VERSION = 1
_RUNS = 2000, 1000, 500, 200, 100
_WORK = 5e8  # nodes and link ends visited by the runs of one scenario, unless the runs are given
ROUND_STEPS = 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9


@dataclass(frozen=True)
class Job:
    """The options that all verbs take. Without ``runs``, each step suggests its own."""

    seed: int
    runs: int | None = None
    networks: int = 1
    start: Any = None
    workers: int | None = None
    client: Any = None
    checkpoint: Path | None = None
    progress: bool | None = None
    start_time: float | str | None = None

    @property
    def one_run(self) -> dict[str, Any]:
        """Those that say where and when an outbreak of `simulate` begins."""
        given = {"start": self.start, "start_time": self.start_time}
        return {name: value for name, value in given.items() if value is not None}

    def keywords(self, step: str, suggested: int | None) -> dict[str, Any]:
        own = {
            "checkpoint": self.checkpoint and self.checkpoint / step,
            "runs": self.runs or suggested,
        }
        return {name: value for name, value in (vars(self) | own).items() if value is not None}


@contextmanager
def seed_of_job(given: int | None, checkpoint: Path | None) -> Iterator[int]:
    """The seed given, or else the checkpoint's, or else a fresh one. It claims the checkpoint."""
    seed = resolve_seed(given)
    if checkpoint is None:
        yield seed
        return
    with claimed(checkpoint):
        # If the record was lost, the verbs still refuse runs that were made with another seed.
        if not (record := checkpoint / "seed.json").exists():
            with replacing(record) as draft:
                draft.write_text(json.dumps({"format_version": _FORMAT_VERSION, "seed": seed}))
        try:
            stored = int(json.loads(record.read_text())["seed"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(
                f"{str(record)!r} is damaged, or is not hubspread's. Move it away, or give "
                f"{option('checkpoint')} a new folder."
            ) from error
        if given not in (None, stored):
            raise ArgumentError(
                "seed",
                f"is {seed}, but the checkpoint {str(checkpoint)!r} was begun with seed {stored}. "
                f"Leave {option('seed')} out, or give a new folder.",
            )
        yield stored


@dataclass(kw_only=True)
class Study:
    source: Any  # a network, timed contacts, or a random network
    job: Job
    risk: float = 0.05
    major: float | None = None
    major_by: str = "infected"
    #: Whether figures are wanted, and with them the work that only they need.
    draws: bool = False
    #: Whether a verdict is wanted. Contacts that merely run out would make anything look safe, so
    #: timed contacts without a period are then given one, the ``assumed_repeat``.
    decides: bool = False
    prefix: str = ""  # of the steps' folders in a checkpoint, for a variant of the study
    results: dict[str, "xr.Dataset"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.n_nodes: int = self.source.n_nodes
        self.assumed_repeat: float | None = None
        if self.decides and self.is_timed and not self.source.repeat:
            self._let_contacts_recur()
        probability("risk", self.risk)
        self.is_lazy = is_lazy(self.source)
        n_index_cases = count_index_cases(as_start(self.job.start), self.n_nodes, None)
        self.major_share = major_fraction(self.major, self.n_nodes, n_index_cases)
        self.largest_minor = largest_minor(self.major_share, self.n_nodes)

    def _let_contacts_recur(self) -> None:
        """After the fewest whole days that hold them, which keeps each contact's time of day."""
        rows, (first, last) = self.source._rows, self.source._span
        period = max(math.ceil(last - first), math.floor(rows.begins.max() - first) + 1)
        rows = rows._replace(begins=rows.begins - first, ends=rows.ends - first)
        origin = None if self.source._origin is None else self.source._origin + first
        self.source = replace(self.source, _rows=rows, repeat=float(period), _origin=origin)
        self.assumed_repeat = period
        if isinstance(self.job.start_time, int | float):
            self.job = replace(self.job, start_time=self.job.start_time - first)

    @cached_property
    def network(self) -> hs.Network:
        """The network, or the first that is drawn. Timed contacts are merged."""
        network: hs.Network = merged(built(self.source, self.job.seed))
        return network

    @property
    def is_timed(self) -> bool:
        return isinstance(self.source, hs.Contacts)

    @property
    def has_calendar(self) -> bool:
        """Whether links transmit only at some times: timed contacts, or a layer with days."""
        return self.is_timed or Feature.WEEKDAYS in features_of(self.source)

    @property
    def contacts(self) -> Any:
        """Where an R0 holds: the timed contacts, or else the network."""
        return self.source if self.is_timed else self.network

    @property
    def day_zero(self) -> float | None:
        """The date on which runs begin, in days since 1970, if something but the network says.

        From today, any date will do for a first check of the plans. The verbs check them again.
        """
        return 0.0 if isinstance(self.job.start, hs.Today) else None

    @property
    def cannot_be_major(self) -> bool:
        """Whether it is known without any run that no outbreak can be major."""
        return False

    @property
    def degrees(self) -> Any:
        """What the theory is given: one drawn network can differ much from its law."""
        has_law = self.job.networks > 1 and not isinstance(self.source, DrawnNetwork)
        return self.source if self.is_lazy or self.is_timed or has_law else self.network

    def runs(self, cost: float = 1) -> int:
        """The runs on each network: those asked for, or as many as its size allows.

        ``cost`` is the work of one run, as a multiple of that of one plain outbreak.
        """
        work = cost * self.n_nodes * (1 + merged(self.source).degree_distribution().mean)
        total = next((runs for runs in _RUNS if runs * work <= _WORK), _RUNS[-1])
        return self.job.runs or max(10, math.ceil(total / self.job.networks))

    @property
    def search_runs(self) -> int | None:
        """The runs at each step of a search. None leaves them to the verb."""
        return None

    def run(
        self, step: str, runs: int | None, verb: Callable[..., Any], /, *given: Any, **named: Any
    ) -> "xr.Dataset":
        """Call a verb, unless its result is already kept as ``step``."""
        if step not in self.results:
            options = self.job.keywords(self.prefix + step, runs) | named
            self.results[step] = verb(self.source, *given, **options)
        return self.results[step]

    def varied(self, **changes: Any) -> Self:
        """A copy with some other attributes. It shares its results with this study."""
        other = copy(self)
        vars(other).update(changes)
        return other

    def afresh(self) -> Self:
        """With new random numbers on the same network, to measure what earlier runs chose."""
        source = self.source if self.job.networks > 1 or self.is_lazy else self.contacts
        return self.varied(source=source, job=replace(self.job, seed=self.job.seed + 1))

    @property
    def cut(self) -> dict[str, Any]:
        return {"major": self.major, "major_by": self.major_by}


def merged(source: Any) -> Any:
    return source.merged() if isinstance(source, hs.Contacts) else source


def built(source: hs.Network | hs.Contacts | RandomNetwork, seed: int) -> Any:
    """The network itself, or the first that a verb draws with this seed."""
    if isinstance(source, RandomNetwork) and is_lazy(source):
        raise InputError(
            "pairing=lazy never builds a network, and this needs one. Leave pairing out; it serves "
            "only timing, synergy and 'contain --measures none'."
        )
    return source.sample(seed) if isinstance(source, RandomNetwork) else source


def round_up(value: float, steps: tuple[float, ...] = ROUND_STEPS) -> float:
    """The next round number.

    >>> round_up(0.0131), round_up(0.4), round_up(9.5)
    (0.015, 0.4, 10.0)
    """
    scale = 10.0 ** math.floor(math.log10(value))
    step = next(step for step in (*steps, 10) if step * scale >= value * (1 - 1e-9))
    return float(f"{step * scale:.3g}")


def largest_part(network: hs.Network | hs.Contacts) -> hs.Network | hs.Contacts:
    """Its largest component, which remembers how the whole was read."""
    part: Any
    if isinstance(network, hs.Contacts):
        parts = network.merged()._components
        part = network._of_nodes(parts == np.argmax(np.bincount(parts)))
    else:
        part = network.largest_component()
        part = replace(part, n_self_loops=network.n_self_loops, n_repeats=network.n_repeats)
    kept = f"Kept the largest component: {part.n_nodes:,} of {network.n_nodes:,} nodes."
    noted: hs.Network | hs.Contacts = replace(part, notes=(*network.notes, kept))
    return noted
