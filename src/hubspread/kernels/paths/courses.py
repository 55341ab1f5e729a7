"""The tally, the census and the peak of a run, from each case's three times."""

import numpy as np

from ...base.arrays import Floats
from ...base.compiling import helper, inlined, lowest_bit
from ...networks.timeline import Timelines
from .. import batch as runs
from ..agenda import clear, file, pop
from ..batch import Batch
from ..census import CASES, FREE_POINTS, Census, add_entry, step_for
from ..moments import just_after, just_before, time_bits, time_of
from ..rows import flip
from ..states import EXPOSED, IMMUNE, INFECTIOUS, RECOVERED, SUSCEPTIBLE
from .tables import LINKS_AT_ONCE, MOST_PEAK_BINS, PathSearch

_HALF = np.uint64(32)
_INFECTIONS, _ONSETS, _RECOVERIES = range(3)


@inlined
def note_courses(
    search: PathSearch,
    timelines: Timelines | None,
    census: Census,
    batch: Batch,
    row: int,
    first: int,
    last: int,
) -> None:
    run, tally, times = search.run[0], batch.tallies[row], batch.trace.times[first:last]
    onsets = search.onsets[first:last] if len(search.onsets) else times
    recoveries, until = search.recoveries[first:last], min(run.until, 1e308)
    n_recovered, end = 0, np.int64(0)  # times of 0 or more compare as their bits do
    for case in range(len(times)):
        onset = onsets[case] if onsets[case] <= until else times[case]
        n_recovered += recoveries[case] <= until
        end = max(
            end, np.int64(time_bits(recoveries[case] if recoveries[case] <= until else onset))
        )
    tally[runs.REMOVED], tally[runs.END_TIME] = n_recovered, time_of(end) - run.start
    tally[runs.EXTINCTION_TIME] = tally[runs.END_TIME] if n_recovered == len(times) else np.inf
    if timelines is not None and timelines.last < just_before(until):
        is_anyone_left = len(times) + tally[runs.VACCINATED] < len(batch.state)
        for recovery in recoveries if is_anyone_left else recoveries[:0]:
            tally[runs.OUTLASTED] = max(
                tally[runs.OUTLASTED], recovery > just_after(timelines.last)
            )
    if len(census.offsets):
        _find_peak(search, tally, onsets, recoveries, time_of(end))
        if len(census.times) == 0:
            census.steps[row] = step_for(tally[runs.END_TIME])
        _bin(search, census, row, times, _INFECTIONS)
        if len(search.onsets):
            _bin(search, census, row, onsets, _ONSETS)
        _bin(search, census, row, recoveries, _RECOVERIES)
        _add_up(search, census, row, len(batch.state), int(tally[runs.VACCINATED]))


@helper
def _bin(search: PathSearch, census: Census, row: int, times: Floats, column: int) -> None:
    """Count each time at the first grid point that it does not follow, or else after the last."""
    start, bins, grid = search.run[0].start, search.bins, census.times
    if len(grid) == 0:
        density = 1 / census.steps[row]
        for time in times:
            point = np.ceil(min((just_before(time) - start) * density, float(FREE_POINTS)))
            place = np.uint64(np.int64(max(0.0, point)))
            bins[place, column] += 1
            search.marks[place] = 1
        return
    density, last = 1 / search.cell, float(len(search.guide) - 1)
    for time in times:
        moment = max(0.0, just_before(time) - start)
        point = search.guide[np.uint64(np.int64(min(moment * density, last)))]
        while point < len(grid) and grid[np.uint64(point)] < moment:
            point += 1
        bins[np.uint64(point), column] += 1
        search.marks[np.uint64(point)] = 1


@helper
def _add_up(search: PathSearch, census: Census, row: int, n_nodes: int, n_immune: int) -> None:
    bins, counts, n_points = search.bins, search.counts, len(census.times) or FREE_POINTS
    census.offsets[row + 1] = census.offsets[row]
    n_cases = n_onsets = n_recovered = 0
    point, words = -1, search.marks.view(np.uint64)
    while point < n_points:
        word = (point + 1) >> 3
        if words[word] == 0:
            point = 8 * word + 7
            continue
        point = 8 * word + (lowest_bit(words[word]) >> 3)
        infections, onsets, recoveries = bins[point, 0], bins[point, 1], bins[point, 2]
        bins[point, 0] = bins[point, 1] = bins[point, 2] = search.marks[point] = 0
        n_cases, n_recovered = n_cases + infections, n_recovered + recoveries
        n_onsets = n_onsets + onsets if len(search.onsets) else n_cases
        counts[SUSCEPTIBLE], counts[IMMUNE] = n_nodes - n_immune - n_cases, n_immune
        counts[EXPOSED], counts[INFECTIOUS] = n_cases - n_onsets, n_onsets - n_recovered
        counts[RECOVERED] = n_recovered
        counts[CASES] = n_onsets if census.counted == INFECTIOUS else n_cases
        if census.counted == RECOVERED:
            counts[CASES] = n_recovered
        if point < n_points:
            time = census.times[point] if len(census.times) else point * census.steps[row]
            add_entry(census, row, time, counts)


@helper
def _find_peak(
    search: PathSearch, tally: Floats, onsets: Floats, recoveries: Floats, end: float
) -> None:
    """Sort the events only where the number infectious could peak.

    Onsets are put just after their time, so that a recovery of the same moment comes first.
    """
    agenda, level = search.agenda[0], 0
    low, high = _span_of_peak(search, onsets, recoveries, end) if len(onsets) > 32 else (0.0, end)
    high, found = just_after(just_after(high)), search.attempts
    clear(agenda, 0)
    for times, is_onset in (onsets, True), (recoveries, False):
        nudge = just_after(1.0) if is_onset else 1.0
        for first in range(0, len(times), LINKS_AT_ONCE):
            n_events = n_before = 0
            for time in times[first : first + LINKS_AT_ONCE]:
                found[np.uint64(n_events)] = time
                n_before += time * nudge < low
                n_events += (time * nudge >= low) & (time * nudge <= high)
            level += n_before if is_onset else -n_before
            for time in found[:n_events]:
                code = time_bits(time if is_onset else -1.0)
                file(agenda, search.chunks, time_bits(time * nudge), code)
    while agenda.n_near + agenda.n_filed:
        onset = time_of(agenda.near[pop(agenda, search.chunks), 1])
        level += 1 if onset >= 0 else -1
        if level > tally[runs.PEAK] and onset >= 0:
            tally[runs.PEAK], tally[runs.PEAK_TIME] = level, onset - search.run[0].start


@inlined
def _span_of_peak(
    search: PathSearch, onsets: Floats, recoveries: Floats, end: float
) -> tuple[float, float]:
    """A bin of a histogram can hold the peak only if all its onsets would reach the best border."""
    bins, start, n_bins = search.bins, search.run[0].start, min(len(onsets) // 8, MOST_PEAK_BINS)
    density, last = (n_bins - 0.5) / (just_after(end) - start + 1e-300), float(n_bins - 1)
    for case in range(len(onsets)):
        onset, recovery = just_after(onsets[case]) - start, recoveries[case] - start
        bins[np.uint64(np.int64(min(onset * density, last))), _ONSETS] += 1
        bins[np.uint64(np.int64(min(recovery * density, last))), _RECOVERIES] += 1
    level = reached = 0
    for place in range(n_bins - 1):  # the last bin also holds what comes after the run's end
        level += bins[place, _ONSETS] - bins[place, _RECOVERIES]
        reached = max(reached, level)
    level, low, high = 0, n_bins, 0
    for place in range(n_bins):
        if bins[place, _ONSETS] and level + bins[place, _ONSETS] >= reached:
            low, high = min(low, place), place
        level += bins[place, _ONSETS] - bins[place, _RECOVERIES]
        bins[place, _ONSETS] = bins[place, _RECOVERIES] = 0
    return just_before(start + low / density), min(end, start + (high + 1) / density)


@helper
def put_in_order(search: PathSearch, batch: Batch, row: int, first: int, last: int) -> int:
    """Sort the trace by time, cut it where the run may halt, and return its length."""
    run, agenda, offsets = search.run[0], search.agenda[0], search.links.adjacency.offsets
    nodes, infectors, times = batch.trace.nodes, batch.trace.infectors, batch.trace.times
    if search.offset:
        clear(agenda, 0)
        for case in range(run.n_index, last):
            code = np.uint64(infectors[case]) << _HALF | np.uint64(nodes[case])
            file(agenda, search.chunks, time_bits(times[case]), code)
        for case in range(run.n_index, last):
            event = agenda.near[pop(agenda, search.chunks)]
            times[case], infectors[case], nodes[case] = (
                time_of(event[0]),
                event[1] >> _HALF,
                event[1],
            )
    for case in range(first, last if run.start else first):
        times[case] -= run.start
    largest_degree = 0
    for case in range(first, last if last - first > batch.halt.size else first):
        largest_degree = max(largest_degree, offsets[nodes[case] + 1] - offsets[nodes[case]])
        size = case + 1 - first
        if case >= run.n_index - 1 and runs.may_halt(batch.halt, size, times[case], largest_degree):
            batch.tallies[row, runs.CUT_SHORT] = 1
            for node in nodes[case + 1 : last]:
                flip(batch.closed, node)
            return size
    return last - first
