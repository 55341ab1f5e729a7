import heapq

import numba
import numpy as np
import pytest

from hubspread.kernels import agenda as queue


@numba.njit
def pop_all(agenda, chunks, waits, n_first):
    """Each event popped schedules two more, until the waits run out."""
    popped, times, pushed = np.empty(len(waits)), np.empty(1), 0
    now, bits = 0.0, times.view(np.uint64)
    for count in range(len(waits)):
        while pushed < min(len(waits), n_first + 2 * count):
            times[0] = now + waits[pushed]
            queue.push(agenda[0], chunks, bits[0], np.uint64(pushed))
            pushed += 1
        if agenda[0].n_near == 0:
            queue.refill(agenda[0], chunks)
        agenda[0].n_near -= 1
        bits[0] = agenda[0].near[agenda[0].n_near, 0]
        popped[count] = now = times[0]
    return popped


@pytest.mark.parametrize("kind", ["even", "many scales", "ties"])
def test_events_leave_in_the_order_of_a_heap(kind):
    rng, length = np.random.default_rng(1), 50_000
    waits = {
        "even": rng.exponential(size=length),
        "many scales": 10.0 ** rng.uniform(-12, 6, length),
        "ties": rng.integers(0, 3, length) / 4,
    }[kind]
    heap, expected, now = [], [], 0.0
    for count in range(length):
        for wait in waits[len(heap) + count : 500 + 2 * count]:
            heapq.heappush(heap, now + wait)
        expected.append(now := heapq.heappop(heap))
    agenda, chunks = np.zeros(1, queue.AGENDA), np.zeros(queue.chunks_for(length), queue.CHUNK)
    queue.clear(agenda[0], 0)
    np.testing.assert_array_equal(pop_all(agenda, chunks, waits, 500), expected)
