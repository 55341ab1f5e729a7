"""Times of infection as shortest paths.

If nobody is infected twice, a node is infected by the earliest attempt on it. So only attempts
that improve on a node's earliest wait in the agenda, and onsets and recoveries never enter it.

On a fixed network without distancing, an earlier infection moves all of a case's attempts earlier
by the same time. Cases can then be expanded a bucket at a time, unsorted and in vectorised loops:
one that is reached earlier after all is expanded again (Meyer and Sanders's delta-stepping, 2003).
Otherwise they are expanded one by one, in order. The random numbers are those of `events`, so a
run there equals the run here until a measure first acts.
"""

from typing import Any

import numpy as np

from ...base.compiling import helper, inlined, is_raised, lean_kernel, lowest_bit, prefetch
from ...base.references import by_reference
from ...base.streams import bits, uniform
from ...networks.timeline import Timelines
from .. import batch as runs
from ..agenda import clear, file, pop, push, take_unsorted
from ..batch import NOBODY, Batch, stream
from ..census import Census
from ..clocks import ILLNESS, LATENCY, draw_many
from ..links import (
    first_attempt,
    is_in_time,
    link_wait,
    list_likely_links,
    longest_exposure,
    origin_of,
)
from ..moments import just_after, just_before, time_bits, time_of
from ..rows import fetch_offsets, fetch_row, flip
from ..timelines import Origin, fetch_segments, soonest_contact
from .courses import note_courses, put_in_order
from .tables import IGNORED_BYTES, LINKS_AT_ONCE, UNREACHED, PathSearch

_ONE, _HALF, _WORD = np.uint64(1), np.uint64(32), np.uint64(64)
#: A round takes further buckets while it holds less than this share of the waiting attempts.
_SMALL_SHARE = 16
_AHEAD = 16


@inlined
def _expanded(time: float) -> Any:
    """`PathSearch.earliest` for a case whose attempts have been offered from this time."""
    return time_bits(time) << _ONE


@inlined
def _waiting(time: float) -> Any:
    """Likewise for a node that waits in the agenda. An equal time does not improve on either."""
    return _expanded(time) | _ONE


@lean_kernel
def spread_by_paths(search: PathSearch, census: Census, batch: Batch) -> int:
    return _make_runs(by_reference(search), by_reference(census), by_reference(batch))


@helper
def _make_runs(search: PathSearch, census: Census, batch: Batch) -> int:
    used = 0
    for row in range(len(batch.tallies)):
        if not runs.can_begin(batch, used) or search.agenda[0].overflowed:
            return row
        count = _find_cases(search, batch, row, used)
        note_courses(search, search.links.timelines, census, batch, row, used, used + count)
        if batch.keep == runs.KEEP_TRACE:
            count = put_in_order(search, batch, row, used, used + count)
        used = runs.end_run(batch, row, used, count, 0)
    return len(batch.tallies)


@inlined
def _find_cases(search: PathSearch, batch: Batch, row: int, first: int) -> int:
    """List the run's cases in the trace from ``first`` on, and return their count."""
    links, run, nodes = search.links, search.run[0], batch.trace.nodes
    run.link_key, run.case_key = stream(batch, row, runs.LINKS), stream(batch, row, runs.NODES)
    run.start = links.first_start
    if links.start_range:
        run.start += links.start_range * uniform(stream(batch, row, runs.START_TIME), 0)
    run.until, run.largest_degree = just_after(run.start + search.until), 0
    clear(search.agenda[0], IGNORED_BYTES if search.offset else 0)
    settled = count = run.n_index = first + runs.begin_run(batch, row, nodes[first:])
    run.n_seen, run.latest, run.floor = first, 0.0, 0
    for case in range(first, count):
        search.earliest[nodes[case]] = _expanded(run.start)
        batch.trace.infectors[case], batch.trace.times[case] = NOBODY, run.start
        flip(batch.closed, nodes[case])
    _expand(search, batch, first, count)
    while not is_raised(batch.stop):
        if _may_halt(search, batch, first, settled):
            break
        if search.offset:
            settled, count, last = _take_bucket(search, batch, settled, count)
        else:
            settled = last = count + _take_first(search, batch, count)
        if settled == count == last and not search.agenda[0].n_filed:
            break
        _expand(search, batch, count, last)
        count = last
    _forget(search, batch, first, count)
    return settled - first


@inlined
def _may_halt(search: PathSearch, batch: Batch, first: int, settled: int) -> bool:
    if settled - first <= batch.halt.size:
        return False
    run, offsets = search.run[0], search.links.adjacency.offsets
    for case in range(run.n_seen, settled):
        node = batch.trace.nodes[case]
        run.largest_degree = max(run.largest_degree, offsets[node + 1] - offsets[node])
        run.latest = max(run.latest, batch.trace.times[case] - run.start)
    run.n_seen = settled
    return runs.may_halt(batch.halt, settled - first, run.latest, run.largest_degree)


@inlined
def _take_first(search: PathSearch, batch: Batch, count: int) -> int:
    """Make the earliest attempt that is still its node's earliest a case, if there is one."""
    agenda, trace, adjacency = search.agenda[0], batch.trace, search.links.adjacency
    while agenda.n_near + agenda.n_filed:
        position = pop(agenda, search.chunks)
        later = np.uint32(agenda.near[np.uint64(max(0, position - _AHEAD)), 1])
        prefetch(search.earliest, later)
        fetch_offsets(adjacency, later)
        fetch_row(adjacency, np.uint32(agenda.near[np.uint64(max(0, position - _AHEAD // 2)), 1]))
        time, code = time_of(agenda.near[position, 0]), agenda.near[position, 1]
        node = np.uint32(code)
        if search.earliest[node] == _waiting(time):
            search.earliest[node] = _expanded(time)
            trace.nodes[count], trace.infectors[count] = node, code >> _HALF
            trace.times[count] = time
            flip(batch.closed, node)
            return 1
    return 0


@helper
def _take_bucket(
    search: PathSearch, batch: Batch, settled: int, count: int
) -> tuple[int, int, Any]:
    """Settle the cases that no waiting attempt precedes, and add those of the earliest bucket.

    Return where the settled cases end, where the new ones begin, and where those end.
    """
    agenda, trace, earliest = search.agenda[0], batch.trace, search.earliest
    n_taken = take_unsorted(agenda, search.chunks, agenda.n_filed // _SMALL_SHARE)
    taken, floor = agenda.taken, ~np.uint64(0)
    for event in range(n_taken):
        floor = min(floor, taken[event, 0] & ~(agenda.coarseness - np.uint64(1)))
    run = search.run[0]
    if floor > run.floor or count + n_taken >= len(trace.nodes):
        settled, count = _settle(search, batch, settled, count, floor)
    last, run.floor = np.uint64(count), floor
    for event in range(n_taken):
        prefetch(earliest, np.uint32(taken[np.uint64(min(event + 2 * _AHEAD, n_taken - 1)), 1]))
        code = taken[event, 1]
        node = np.uint32(code)
        mark = earliest[node]
        time = time_of(mark >> _ONE)
        is_earliest = mark & np.uint64(time_bits(time + search.offset) == taken[event, 0])
        earliest[node] = mark - is_earliest
        trace.nodes[last], trace.infectors[last], trace.times[last] = node, code >> _HALF, time
        last += is_earliest
    return settled, count, np.int64(last)


@inlined
def _settle(
    search: PathSearch, batch: Batch, settled: int, count: int, floor: Any
) -> tuple[int, int]:
    """Drop the cases that were reached earlier after all, and move the final ones to the front."""
    nodes, times, kept = batch.trace.nodes, batch.trace.times, settled
    for case in range(settled, count):
        node, time = nodes[np.uint64(case)], times[np.uint64(case)]
        prefetch(search.earliest, nodes[np.uint64(min(case + _AHEAD, count - 1))])
        if search.earliest[node] != _expanded(time):
            continue
        is_final = time_bits(time + search.offset) < floor
        if case != settled:
            _swap(search, batch, np.uint64(case), np.uint64(kept))
            if is_final and kept != settled:
                _swap(search, batch, np.uint64(kept), np.uint64(settled))
        flip(batch.closed, node, is_final)
        settled, kept = settled + is_final, kept + 1
    return settled, kept


@inlined
def _swap(search: PathSearch, batch: Batch, one: Any, other: Any) -> None:
    nodes, infectors, times = batch.trace.nodes, batch.trace.infectors, batch.trace.times
    nodes[one], nodes[other] = nodes[other], nodes[one]
    infectors[one], infectors[other] = infectors[other], infectors[one]
    times[one], times[other] = times[other], times[one]
    recoveries, onsets = search.recoveries, search.onsets
    recoveries[one], recoveries[other] = recoveries[other], recoveries[one]
    if len(onsets):
        onsets[one], onsets[other] = onsets[other], onsets[one]


@helper
def _expand(search: PathSearch, batch: Batch, first: int, last: Any) -> None:
    """Draw these cases' courses, and offer their attempts to their neighbours."""
    links, run, nodes, times = search.links, search.run[0], batch.trace.nodes, batch.trace.times
    onsets, recoveries = search.onsets if len(search.onsets) else times, search.recoveries
    while first < last:
        count = min(last - first, len(search.case_keys))
        for case in range(count):
            search.case_keys[case] = bits(run.case_key, nodes[np.uint64(first + case)])
        for case in range(first, first + min(count, _AHEAD)):
            fetch_row(links.adjacency, nodes[np.uint64(case)])
        if len(search.onsets):
            draw_many(search.latent, search.case_keys, LATENCY, count, onsets[first:])
            for case in range(np.uint64(first), np.uint64(first + count)):
                onsets[case] += times[case]
        draw_many(search.infectious, search.case_keys, ILLNESS, count, recoveries[first:])
        n_links = 0
        for case in range(np.uint64(first), np.uint64(first + count)):
            ahead: Any = np.int64(case) + _AHEAD
            fetch_offsets(links.adjacency, nodes[np.uint64(min(ahead + _AHEAD, last - 1))])
            fetch_row(links.adjacency, nodes[np.uint64(min(ahead, last - 1))])
            hazard = search.rate * longest_exposure(links, links.timelines, recoveries[case])
            recoveries[case] += onsets[case]
            # The case's number is written once, and carried on to its other links afterwards.
            search.owners[np.uint64(n_links)] = case
            n_links = list_likely_links(
                links.adjacency,
                batch.closed,
                run.link_key,
                nodes[case],
                hazard,
                search.listed,
                n_links,
            )
            if n_links >= (LINKS_AT_ONCE if links.timelines is None else 1):
                _offer(search, links.timelines, batch, n_links)
                n_links = 0
        if n_links:
            _offer(search, links.timelines, batch, n_links)
        search.owners[0] = 0
        first += count


@inlined
def _keep_hopeful(search: PathSearch, timelines: Timelines, origin: Origin, n_links: int) -> int:
    """Drop the links whose next contact comes after the case's end or the neighbour's infection."""
    listed, neighbours, count = search.listed, search.links.adjacency.neighbours, 0
    end = _waiting(just_after(min(search.recoveries[search.owners[0]], timelines.last)))
    for first in range(np.uint64(0), np.uint64(n_links), _WORD):
        hopeful = np.uint64(0)
        for offer in range(first, min(first + _WORD, np.uint64(n_links))):
            soonest = _waiting(just_before(soonest_contact(timelines, listed[offer], origin)))
            latest = min(end, search.earliest[neighbours[listed[offer]]])
            hopeful |= np.uint64(soonest < latest) << (offer - first)
        while hopeful:
            listed[np.uint64(count)] = listed[first + np.uint64(lowest_bit(hopeful))]
            count, hopeful = count + 1, hopeful & (hopeful - _ONE)
    return count


@helper
def _offer(search: PathSearch, timelines: Timelines | None, batch: Batch, n_links: int) -> None:
    links, run, earliest = search.links, search.run[0], search.earliest
    listed, owners, attempts = search.listed, search.owners, search.attempts
    onsets = search.onsets if len(search.onsets) else batch.trace.times
    link_key, mean, start, until = run.link_key, 1 / search.rate, run.start, run.until
    # On timed contacts, all the offers are of one case.
    origin = origin_of(
        timelines, onsets[owners[0]], owners[0] < run.n_index and onsets[owners[0]] == start
    )
    if timelines is not None:
        n_links = _keep_hopeful(search, timelines, origin, n_links)
    for offer in range(n_links):
        attempts[offer] = mean * link_wait(link_key, listed[offer])
    if timelines is not None:
        for offer in range(n_links):
            fetch_segments(timelines, listed[offer], origin, attempts[offer])
    case, codes, chosen = np.uint32(0), search.codes, search.chosen
    is_plain = timelines is None and len(links.adjacency.weights) + len(links.windows.ends) == 0
    # As in `list_likely_links`, verdicts are gathered as bits: a word for 64 offers.
    for first in range(np.uint64(0), np.uint64(n_links), _WORD):
        in_time = np.uint64(0)
        for offer in range(first, min(first + _WORD, np.uint64(n_links))):
            case, link = max(case, owners[offer]), listed[offer]
            owners[offer], onset, node = 0, onsets[case], links.adjacency.neighbours[link]
            time, is_instant = onset + attempts[offer], False
            if not is_plain:
                own = origin if timelines is not None else origin_of(None, onset, False)
                time, is_instant = first_attempt(
                    links, timelines, link, attempts[offer], own, start
                )
            is_made = is_in_time(time, is_instant, search.recoveries[case]) & (time <= until)
            prefetch(earliest, node * np.uint32(is_made))
            codes[offer] = np.uint64(batch.trace.nodes[case]) << _HALF | np.uint64(node)
            attempts[offer] = time
            in_time |= np.uint64(is_made) << (offer - first)
        chosen[first // _WORD] = in_time
    owners[0], owners[n_links], agenda = 0, 0, search.agenda[0]
    for first in range(np.uint64(0), np.uint64(n_links), _WORD):
        in_time, better = chosen[first // _WORD], np.uint64(0)
        while in_time:
            step = np.uint64(lowest_bit(in_time))
            node, mark = np.uint32(codes[first + step]), _waiting(attempts[first + step])
            better |= np.uint64(mark < earliest[node]) << step
            earliest[node], in_time = min(earliest[node], mark), in_time & (in_time - _ONE)
        while better:
            best, better = first + np.uint64(lowest_bit(better)), better & (better - _ONE)
            if search.offset:
                file(agenda, search.chunks, time_bits(attempts[best] + search.offset), codes[best])
            else:
                push(agenda, search.chunks, time_bits(attempts[best]), codes[best])


@helper
def _forget(search: PathSearch, batch: Batch, first: int, count: int) -> None:
    agenda, earliest = search.agenda[0], search.earliest
    if 16 * (count - first + agenda.n_filed) > len(earliest) or agenda.overflowed:
        for node in range(len(earliest)):
            earliest[node] = UNREACHED
        return
    for node in batch.trace.nodes[first:count]:
        earliest[node] = UNREACHED
    for position in range(agenda.n_near):
        earliest[np.uint32(agenda.near[position, 1])] = UNREACHED
    while agenda.n_filed:
        for event in range(take_unsorted(agenda, search.chunks, agenda.n_filed)):
            earliest[np.uint32(agenda.taken[event, 1])] = UNREACHED
