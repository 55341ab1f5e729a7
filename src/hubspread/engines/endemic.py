"""Runs that never die out, for the quasi-stationary state."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ..base.arrays import Array, Floats
from ..base.limits import require_memory
from ..base.streams import stream_key
from ..kernels import markovian_sis
from ..kernels.batch import Batch
from ..kernels.events import endemic
from ..kernels.events.state import RunState
from ..kernels.events.tables import Pasts
from ..kernels.markovian_sis import LinkRows, MarkovianRun
from ..kernels.observers import count_immune
from ..kernels.quasi_stationary import FEW_STATES, STORE_STATUS, RunStage, Store
from ..models.features import Feature
from ..models.grid import Scenario
from ..models.periods import mean_of
from ..models.starts import RandomNodes
from ..networks.network import Network
from .agendas import with_agenda
from .batches import new_batch
from .beginning import EVERYBODY, Start, placing_of
from .block import Block
from .engine import ON_ANY_NETWORK, Engine, Output
from .events.engine import Events
from .events.runs import new_run

#: Takes a function that makes a run's next stage, and returns what is to be kept of the run.
Observer = Callable[[Callable[[RunStage], None]], Floats]

_MOST_STATES, _STORE_BYTES = 1024, 2**29
_NO_END = 1e300  # with an infinite end, screening would stop whenever nobody is ill
#: The arrays of a run that nothing reads back, or that are empty between two moments.
_NOT_STORED = {"cases", "infectors", "times", "history", "touched", "steps", "queue", "listed"}
_NOT_STORED |= {"attempts", "blank", "agenda", "chunks"}


class EndemicEngine(Engine):
    outputs = Output.ENDEMIC
    #: So many events take a few milliseconds.
    quick_events: ClassVar[int]
    #: Whether it heeds a stage's chance of reseeding.
    reseeds: ClassVar[bool] = False

    def endemic(self, block: Block, scenario: Scenario, start: Start, observe: Observer) -> Floats:
        """Begin the block's first run, and hand it to ``observe``."""
        raise NotImplementedError


def _batch(block: Block, scenario: Scenario, start: Start) -> Batch:
    """If everybody starts, the vaccinated are still left out."""
    if start != EVERYBODY or Feature.VACCINATION not in scenario.features:
        return new_batch(block, scenario, start)
    batch = new_batch(block, scenario, RandomNodes())
    n_immune, one_group = np.zeros((1, 1), np.int64), np.zeros(block.prepared.n_nodes, np.uint32)
    count_immune(one_group, n_immune, batch._replace(n_random=0))
    return batch._replace(n_random=max(1, block.prepared.n_nodes - n_immune.item()))


def _new_store(block: Block, n_words: int) -> Store:
    """Its rows are long enough for any state, but only the memory that is used gets touched."""
    n_states = int(np.clip(_STORE_BYTES // (4 * n_words), 4 * FEW_STATES, _MOST_STATES))
    require_memory(4 * n_words * n_states, "The store of past states", "Use a smaller network.")
    key = stream_key(int(block.key), block.runs.start)
    states, lengths = np.empty((n_states, n_words), np.uint32), np.zeros(n_states, np.int64)
    return Store(states, lengths, np.zeros(1, STORE_STATUS), key)


class MarkovianSIS(EndemicEngine):
    needs = Feature.CONTINUOUS_TIME | Feature.RECOVERY | Feature.REINFECTION | Feature.ENDLESS
    needs, allows, quick_events = needs | Feature.MEMORYLESS, ON_ANY_NETWORK, 2**17
    reseeds = True

    def endemic(self, block: Block, scenario: Scenario, start: Start, observe: Observer) -> Floats:
        prepared, model = block.built, scenario.model
        rows, cell_weight = prepared.kept("rows of links", partial(_link_rows, prepared.network))
        run = MarkovianRun(
            model._rate * cell_weight,
            1 / mean_of(model._infectious),
            np.zeros(len(rows.owners), np.uint8),
            np.zeros(len(rows.owners) * 9 // 8 + 2, np.uint32),
            np.zeros(2, np.int64),
            np.zeros(markovian_sis.STEPS_HELD, np.uint32),
            np.zeros(markovian_sis.STEPS_HELD, np.uint32),
            np.empty(prepared.n_nodes, np.uint32),
        )
        markovian_sis.begin(rows, run, _batch(block, scenario, start))
        return observe(
            partial(markovian_sis.linger, rows, run, _new_store(block, prepared.n_nodes))
        )


def _link_rows(network: Network) -> tuple[LinkRows, float]:
    """Also the weight that a cell stands for. A heavier link is spread over several."""
    _, targets, weights = network._adjacency
    sources, n_nodes, cell_weight = network._adjacency.sources(), network.n_nodes, 1.0
    if len(weights):
        cell_weight = float(weights.mean())
        repeats = np.maximum(1, np.ceil(weights / cell_weight - 1e-9)).astype(np.int64)
        weights = np.repeat(weights / cell_weight / repeats, repeats)
        sources, targets = np.repeat(sources, repeats), np.repeat(targets, repeats)
    n_cells = np.bincount(sources, minlength=n_nodes)
    # Most links lead to nodes that fit in one row, unless that would leave the table nearly empty.
    ends = np.bincount(n_cells, n_cells).cumsum()
    width = max(1, min(int(ends.searchsorted(0.9 * ends[-1])), round(4 * n_cells.mean())))
    n_further = np.maximum(0, (n_cells - 1) // width)
    further = (n_nodes + 1 + np.append(0, n_further.cumsum())).astype(np.uint32)
    owners = np.append(np.arange(n_nodes + 1), np.repeat(np.arange(n_nodes), n_further))
    ranks = np.arange(len(sources)) - (n_cells.cumsum() - n_cells)[sources]
    firsts = np.where(ranks < width, sources, further[sources] - 1).astype(np.int64)
    table, cells = np.full(len(owners) * width, n_nodes, np.uint32), firsts * width + ranks
    chances = np.zeros(len(table) if len(weights) else 0)
    table[cells], chances[cells[: len(weights)]] = targets, weights
    return LinkRows(table, chances, width, owners.astype(np.uint32), further), cell_weight


class EndemicEvents(EndemicEngine):
    needs, allows, quick_events = Events.needs, Events.allows | Feature.MEMORYLESS, 2**15

    def endemic(self, block: Block, scenario: Scenario, start: Start, observe: Observer) -> Floats:
        batch, observed = _batch(block, scenario, start), []
        placing = placing_of(block.built, start, scenario.model)
        can_die_out = not scenario.model._disease._flow.begins_by_itself

        def attempt(agenda: Array, chunks: Array, growths: int) -> int:
            room = agenda, chunks, growths
            fresh = new_run(block, scenario, start, _NO_END, batch, room, keeps_ages=True)
            run, packed = _packed(fresh, can_die_out)
            own = batch._replace(state=run.states, closed=run.closed)
            store = _new_store(block, len(packed.words))

            def go_on(stage: RunStage) -> None:
                endemic.linger(run, packed, store, stage, placing, own)
                if agenda["overflowed"][0]:
                    raise BufferError

            with suppress(BufferError):  # the run is then repeated with more room
                observed.append(observe(go_on))
            return 1

        with_agenda(block, batch, attempt)
        return observed[-1]


def _packed(run: RunState, can_die_out: bool) -> tuple[RunState, endemic.PackedRun]:
    """A copy of the run whose arrays lie side by side. The workspace's own stay clean."""
    arrays = {name: x for name, x in run._asdict().items() if isinstance(x, np.ndarray)}
    arrays = {name: arrays[name] for name in arrays if name not in _NOT_STORED}
    borders = np.cumsum([0, *(-(-array.nbytes // 64) * 64 for array in arrays.values())])
    memory = np.zeros(borders[-1] + run.chunks.nbytes, np.uint8)
    copies: dict[str, Any] = {}
    for (name, array), first in zip(arrays.items(), borders, strict=False):
        copies[name] = memory[first : first + array.nbytes].view(array.dtype).reshape(array.shape)
        copies[name][...] = array
    events = memory[borders[-1] :].view(np.uint64).reshape(-1, 2)
    words, no_pasts = memory.view(np.uint32), Pasts._make(np.empty((len(Pasts._fields), 0)))
    packed = endemic.PackedRun(words, int(borders[-1]) // 4, events, can_die_out, no_pasts)
    return run._replace(**copies), packed
