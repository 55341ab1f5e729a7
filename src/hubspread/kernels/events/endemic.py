"""The quasi-stationary state of any disease under any measures.

A stored state is the whole run: each node's state and its time in it, the holds, and the steps of
measures that are under way. When it is recalled, the rest of each period and all attempts are
drawn anew. If they were kept, the few stored states with a long future would crowd out the others.
"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Indices
from ...base.compiling import helper, is_raised, lean_kernel
from ...base.references import by_reference
from ...base.streams import Key, bits
from .. import agenda
from ..batch import Batch
from ..quasi_stationary import (
    EVENTS,
    EXTINCTIONS,
    WORDS_COPIED,
    RunStage,
    Store,
    add_time,
    keep,
    recall,
)
from . import beginning, loop, transitions
from .records import HALF, MARK, RELEASE, decode
from .state import RunState
from .tables import Pasts, Placing

WORDS_AN_EVENT = 4


class PackedRun(NamedTuple):
    """One stretch of memory holds the run's arrays that matter later, and then its events."""

    words: Indices
    n_fixed: int  # the words before the events
    events: Array  # the place and code of each, while the agenda is being stored or recalled
    can_die_out: bool
    no_pasts: Pasts  # whose type alone tells `choose_exit` to heed an age


@lean_kernel
def linger(
    run: RunState, packed: PackedRun, store: Store, stage: RunStage, placing: Placing, batch: Batch
) -> None:
    """Go on for one stage. A run that has stored nothing begins first."""
    if store.status[0].n_stored == 0:
        beginning.begin(by_reference(run), placing, None, by_reference(batch), 0, 0)
    _linger(by_reference(run), packed, store, stage)


@helper
def _linger(run: RunState, packed: PackedRun, store: Store, stage: RunStage) -> None:
    """The run's clock, which is stored with it, moves on as its time is counted."""
    totals, status, n_restarts = run.totals[0], store.status[0], 0
    for sums in stage.sums:
        while sums[0] < stage.part_length:
            if is_raised(stage.stop) or run.agenda[0].overflowed:
                return
            changes = totals.changes
            coming = totals.start + loop.advance(run, totals.time - totals.start)
            sums[EVENTS] += totals.changes - changes
            if totals.ill == 0 and packed.can_die_out and status.n_stored:
                length, n_restarts = recall(store, packed.words), n_restarts + 1
                n_events = (length - packed.n_fixed) // WORDS_AN_EVENT
                _refill_agenda(run, packed, n_events, False)
                _draw_anew(run, packed.no_pasts, bits(stage.key, n_restarts))
                sums[EXTINCTIONS] += 1
                sums[WORDS_COPIED] += length
                if totals.ill:  # or else illnesses take no time at all
                    continue
            if status.wait <= 0:
                length = packed.n_fixed + WORDS_AN_EVENT * _list_agenda(run, packed)
                keep(store, stage, packed.words, length)
                sums[WORDS_COPIED] += length
            step = min(coming - totals.time, status.wait)
            add_time(sums, step, totals.ill)
            totals.time = coming if step < status.wait else totals.time + step
            status.wait -= step


@helper
def _list_agenda(run: RunState, packed: PackedRun) -> int:
    pending = run.agenda[0]
    count = pending.n_near + pending.n_filed
    for event in range(count):
        position = agenda.pop(pending, run.chunks)
        packed.events[event, 0] = pending.near[position, 0]
        packed.events[event, 1] = pending.near[position, 1]
    _refill_agenda(run, packed, count, True)
    return int(count)


@helper
def _refill_agenda(run: RunState, packed: PackedRun, count: int, with_disease: bool) -> None:
    agenda.clear(run.agenda[0], 0)
    for event in range(np.uint64(count)):
        place, code = packed.events[event, 0], packed.events[event, 1]
        if with_disease or (code >> HALF >= MARK and decode(code)[0] >= RELEASE):
            agenda.push(run.agenda[0], run.chunks, place, code)


@helper
def _draw_anew(run: RunState, pasts: Pasts, key: Key) -> None:
    totals = run.totals[0]
    totals.link_key, totals.case_key, totals.attempt_key = bits(key, 0), bits(key, 1), bits(key, 2)
    totals.measure_key, totals.import_key = bits(key, 3), bits(key, 4)
    for has_exits in False, True:  # attempts wait for their targets' exits, so those come first
        for other in range(len(run.states)):
            node, state = np.uint32(other), run.rules.states[run.states[other]]
            if not (state.infects or state.last_progression > state.first_progression):
                continue
            if has_exits:
                transitions.schedule_course(run, node, False)
            else:
                age = totals.time - run.entered_at[node]
                transitions.choose_exit(run, pasts, node, transitions.case_key(run, node), age)
