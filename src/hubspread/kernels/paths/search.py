"""Times of infection as shortest paths.

If nobody is infected twice, a node is infected by the earliest attempt on it. So only attempts
that improve on a node's earliest wait in the agenda, and onsets and recoveries never enter it.

On a fixed network without distancing, an earlier infection moves all of a case's attempts earlier
by the same time. Cases can then be expanded a bucket at a time, unsorted and in vectorised loops:
one that is reached earlier after all is expanded again (Meyer and Sanders's delta-stepping, 2003).
Otherwise they are expanded one by one, in order. The random numbers are those of `events`, so a
run there equals the run here until a measure first acts.
"""

import math
from typing import Any

import numpy as np

from ...base.compiling import helper, inlined, is_raised, lean_kernel, prefetch
from ...base.references import by_reference
from ...base.streams import bits, uniform
from ...networks.timeline import Timelines
from .. import batch as runs
from ..agenda import clear, file, pop, push, take_unsorted
from ..batch import NOBODY, Batch, stream
from ..census import Census
from ..clocks import ILLNESS, LATENCY, draw_many
from ..links import first_attempt, is_in_time, link_wait, list_likely_links, longest_exposure
from ..moments import just_after, time_bits, time_of
from ..rows import fetch_offsets, fetch_row, flip
from .courses import note_courses, put_in_order
from .tables import IGNORED_BYTES, LINKS_AT_ONCE, PathSearch

_HALF = np.uint64(32)
#: A round takes further buckets while it holds less than this share of the waiting attempts.
_SMALL_SHARE = 16
_AHEAD = 16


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
    """List the run's cases in the trace from ``first`` on, and return their count.

    Those up to ``settled`` are final. `PathSearch.earliest` is negative for a node that has been
    expanded at its earliest time so far.
    """
    links, run, nodes = search.links, search.run[0], batch.trace.nodes
    run.link_key, run.case_key = stream(batch, row, runs.LINKS), stream(batch, row, runs.NODES)
    run.start = links.first_start
    if links.start_range:
        run.start += links.start_range * uniform(stream(batch, row, runs.START_TIME), 0)
    run.until, run.largest_degree = just_after(run.start + search.until), 0
    clear(search.agenda[0], IGNORED_BYTES if search.offset else 0)
    settled = count = run.n_index = first + runs.begin_run(batch, row, nodes[first:])
    run.n_seen, run.latest = first, 0.0
    for case in range(first, count):
        search.earliest[nodes[case]] = -run.start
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
        if search.earliest[node] == time:
            search.earliest[node] = -time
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
        prefetch(earliest, np.uint32(taken[event, 1]))
        prefetch(search.links.adjacency.offsets, np.uint32(taken[event, 1]))
    settled, count = _settle(search, batch, settled, count, floor)
    last = np.uint64(count)
    for event in range(n_taken):
        code = taken[event, 1]
        node = np.uint32(code)
        time = earliest[node]
        is_waiting = np.int64(time_bits(time)) >= 0
        is_earliest = is_waiting & (time_bits(time + search.offset) == taken[event, 0])
        earliest[node] = -time if is_earliest else time
        trace.nodes[last], trace.infectors[last], trace.times[last] = node, code >> _HALF, time
        last += np.uint64(is_earliest)
    return settled, count, np.int64(last)


@inlined
def _settle(
    search: PathSearch, batch: Batch, settled: int, count: int, floor: Any
) -> tuple[int, int]:
    """Drop the cases that were reached earlier after all, and move the final ones to the front."""
    nodes, times, kept = batch.trace.nodes, batch.trace.times, settled
    for case in range(settled, count):
        node, time = nodes[np.uint64(case)], times[np.uint64(case)]
        if search.earliest[node] != -time:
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
def _expand(search: PathSearch, batch: Batch, first: int, last: int) -> None:
    """Draw these cases' courses, and offer their attempts to their neighbours."""
    links, run, nodes, times = search.links, search.run[0], batch.trace.nodes, batch.trace.times
    onsets, recoveries = search.onsets if len(search.onsets) else times, search.recoveries
    while first < last:
        count = min(last - first, len(search.case_keys))
        for case in range(count):
            search.case_keys[case] = bits(run.case_key, nodes[np.uint64(first + case)])
            fetch_row(links.adjacency, nodes[np.uint64(first + case)])
        if len(search.onsets):
            draw_many(search.latent, search.case_keys, LATENCY, count, onsets[first:])
            for case in range(np.uint64(first), np.uint64(first + count)):
                onsets[case] += times[case]
        draw_many(search.infectious, search.case_keys, ILLNESS, count, recoveries[first:])
        n_links = 0
        for case in range(np.uint64(first), np.uint64(first + count)):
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
            if n_links >= LINKS_AT_ONCE:
                _offer(search, links.timelines, batch, n_links)
                n_links = 0
        _offer(search, links.timelines, batch, n_links)
        first += count


@helper
def _offer(search: PathSearch, timelines: Timelines | None, batch: Batch, n_links: int) -> None:
    links, run, earliest = search.links, search.run[0], search.earliest
    listed, owners, attempts = search.listed, search.owners, search.attempts
    onsets = search.onsets if len(search.onsets) else batch.trace.times
    link_key, mean, start, until = run.link_key, 1 / search.rate, run.start, run.until
    for offer in range(n_links):
        attempts[offer] = mean * link_wait(link_key, listed[offer])
    case, count = np.uint32(0), np.uint64(0)
    for offer in range(n_links):
        case, link = max(case, owners[offer]), listed[offer]
        owners[offer], onset = 0, onsets[case]
        is_index_case = case < run.n_index and onset == start
        time, is_instant = first_attempt(
            links, timelines, link, attempts[offer], onset, start, is_index_case
        )
        listed[count], attempts[count] = links.adjacency.neighbours[link], time
        search.sources[count] = batch.trace.nodes[case]
        prefetch(earliest, listed[count])
        count += np.uint64(is_in_time(time, is_instant, search.recoveries[case]) & (time <= until))
    owners[n_links], n_better = 0, np.uint64(0)
    for offer in range(count):
        node, time = listed[offer], attempts[offer]
        before = earliest[node]
        is_better = time < abs(before)
        earliest[node] = time if is_better else before
        listed[n_better], attempts[n_better] = node, time
        search.sources[n_better] = search.sources[offer]
        n_better += np.uint64(is_better)
    agenda = search.agenda[0]
    for offer in range(n_better):
        code = np.uint64(search.sources[offer]) << _HALF | np.uint64(listed[offer])
        if search.offset:
            file(agenda, search.chunks, time_bits(attempts[offer] + search.offset), code)
        else:
            push(agenda, search.chunks, time_bits(attempts[offer]), code)


@helper
def _forget(search: PathSearch, batch: Batch, first: int, count: int) -> None:
    agenda, earliest = search.agenda[0], search.earliest
    if 16 * (count - first + agenda.n_filed) > len(earliest) or agenda.overflowed:
        for node in range(len(earliest)):
            earliest[node] = math.inf
        return
    for node in batch.trace.nodes[first:count]:
        earliest[node] = math.inf
    for position in range(agenda.n_near):
        earliest[np.uint32(agenda.near[position, 1])] = math.inf
    while agenda.n_filed:
        for event in range(take_unsorted(agenda, search.chunks, agenda.n_filed)):
            earliest[np.uint32(agenda.taken[event, 1])] = math.inf
