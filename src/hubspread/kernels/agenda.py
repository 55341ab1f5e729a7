"""A priority queue of events, for a clock that never runs backwards.

It is a radix heap on the bits of the time. An event waits, unsorted, in the bucket named by
the first byte in which its time differs from ``pivot``. The earliest buckets are sorted into
``near``, where their events' rows can be fetched before they are due. A crowded bucket is
split only when it is the earliest, which moves the pivot to the time that comes next. Times
are never rounded, so events leave in their exact order.

A caller that needs no exact order sets ``coarseness``, and takes whole buckets unsorted.
"""

from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.compiling import bit_length, helper, inlined, lowest_bit, prefetch

_BUCKETS = 8 * 256
_SLOTS = 31  # in a chunk
_ENOUGH = 64  # near events after a refill, if the agenda is long
MOST_TAKEN = 1023  # that a bucket hands over at once
_NEAR = MOST_TAKEN + 2 * _ENOUGH
_ONE = np.uint64(1)

#: A bucket is a list of chunks, of which only the first may be partly filled.
CHUNK = np.dtype([("events", "u8", (_SLOTS, 2)), ("next", "i8"), ("padding", "i8")])
AGENDA = np.dtype(
    [
        ("pivot", "u8"),
        ("coarseness", "u8"),  # times that differ only in lower bits than this one share a bucket
        ("n_near", "i8"),
        ("most_near", "i8"),  # beyond this, inserting would cost more than filing them again
        ("n_filed", "i8"),  # in all buckets
        ("n_chunks", "i8"),  # ever handed out
        ("free", "i8"),  # the first chunk handed back, or 0; chunk 0 is never used
        ("overflowed", "i8"),  # an event was lost: the caller must repeat with more chunks
        ("groups", "u8"),  # a bit for each word of `occupied`
        ("occupied", "u8", (_BUCKETS // 64,)),  # a bit for each bucket
        ("near", "u8", (_NEAR, 2)),  # time and code, latest first
        ("heads", "i4", (_BUCKETS,)),
        ("room", "i4", (_BUCKETS,)),  # free slots in the first chunk
        ("sizes", "i8", (_BUCKETS,)),
        ("taken", "u8", (MOST_TAKEN, 2)),  # scratch for sorting
        ("places", "u4", (MOST_TAKEN + 1,)),
    ]
)


def chunks_for(n_events: int) -> int:
    return n_events // _SLOTS + min(n_events, _BUCKETS) + 2


@inlined
def _first_bucket(agenda: Any) -> int:
    group = lowest_bit(agenda.groups)
    return 64 * group + lowest_bit(agenda.occupied[group])


@inlined
def _forget(agenda: Any, bucket: int) -> None:
    agenda.n_filed -= agenda.sizes[bucket]
    agenda.heads[bucket] = agenda.room[bucket] = agenda.sizes[bucket] = 0
    agenda.occupied[bucket >> 6] &= ~(_ONE << np.uint64(bucket & 63))
    if agenda.occupied[bucket >> 6] == 0:
        agenda.groups &= ~(_ONE << np.uint64(bucket >> 6))


@helper
def clear(agenda: Any, ignored_bytes: int) -> None:
    while agenda.groups:
        _forget(agenda, _first_bucket(agenda))
    agenda.coarseness = _ONE << np.uint64(8 * ignored_bytes)
    agenda.pivot = agenda.n_near = agenda.n_chunks = agenda.free = 0


@inlined
def file(agenda: Any, chunks: Array, time: Any, code: Any) -> None:
    level = (bit_length((time ^ agenda.pivot) | agenda.coarseness) - 1) >> 3
    bucket = np.uint64(256 * level) + ((time >> np.uint64(8 * level)) & np.uint64(255))
    if agenda.room[bucket] == 0:
        chunk = agenda.free
        if chunk:
            agenda.free = chunks[chunk].next
        elif agenda.n_chunks + 1 < len(chunks):
            chunk = agenda.n_chunks = agenda.n_chunks + 1
        else:
            agenda.overflowed = 1
            return
        chunks[chunk].next, agenda.heads[bucket] = agenda.heads[bucket], chunk
        agenda.room[bucket] = _SLOTS
        agenda.occupied[bucket >> np.uint64(6)] |= _ONE << (bucket & np.uint64(63))
        agenda.groups |= _ONE << (bucket >> np.uint64(6))
    slot = agenda.room[bucket] = np.uint32(agenda.room[bucket] - 1)
    events = chunks[np.uint32(agenda.heads[bucket])].events
    events[slot, 0], events[slot, 1] = time, code
    prefetch(events, 2 * np.int64(slot) - 8)  # where the bucket's next events will go
    agenda.sizes[bucket] += 1
    agenda.n_filed += 1


@helper
def push(agenda: Any, chunks: Array, time: Any, code: Any) -> None:
    """Add an event; ``time`` holds the bits of a time no earlier than the last one popped."""
    near, position = agenda.near, agenda.n_near
    if position >= agenda.most_near:
        for slot in range(position):
            file(agenda, chunks, near[slot, 0], near[slot, 1])
        position = agenda.n_near = 0
    if position == 0 or time >= near[0, 0]:
        file(agenda, chunks, time, code)
        return
    agenda.n_near += 1
    while near[position - 1, 0] <= time:
        near[position, 0], near[position, 1] = near[position - 1, 0], near[position - 1, 1]
        position -= 1
    near[position, 0], near[position, 1] = time, code


@helper
def _split(agenda: Any, chunks: Array, bucket: int) -> None:
    """Move the pivot to the bucket's earliest time, and file its events again."""
    head, room = agenda.heads[bucket], agenda.room[bucket]
    _forget(agenda, bucket)
    chunk, first, earliest = head, room, ~np.uint64(0)
    while chunk:
        for slot in range(first, _SLOTS):
            earliest = min(earliest, chunks[chunk].events[slot, 0])
        chunk, first = chunks[chunk].next, 0
    agenda.pivot = earliest
    chunk, first = head, room
    while chunk:
        events, following = chunks[chunk].events, chunks[chunk].next
        for slot in range(0, _SLOTS, 4):
            prefetch(chunks[following].events, 2 * slot)
        for slot in range(first, _SLOTS):
            file(agenda, chunks, events[slot, 0], events[slot, 1])
        chunks[chunk].next, agenda.free = agenda.free, chunk
        chunk, first = following, 0


@helper
def _take(agenda: Any, chunks: Array, bucket: int, before: int) -> int:
    """Add as many of a bucket's chunks as fit to ``taken``, and return its new length."""
    taken, count = agenda.taken, before
    chunk, first = agenda.heads[bucket], agenda.room[bucket]
    while chunk and count + _SLOTS - first <= MOST_TAKEN:
        events, following = chunks[chunk].events, chunks[chunk].next
        for slot in range(0, _SLOTS, 4):
            prefetch(chunks[following].events, 2 * slot)
        for slot in range(np.uint64(first), np.uint64(_SLOTS)):
            last = np.uint64(count)
            taken[last, 0], taken[last, 1] = events[slot, 0], events[slot, 1]
            count += 1
        chunks[chunk].next, agenda.free = agenda.free, chunk
        chunk, first = following, 0
    agenda.heads[bucket], agenda.room[bucket] = chunk, 0
    agenda.sizes[bucket] -= count - before
    agenda.n_filed -= count - before
    if chunk == 0:
        _forget(agenda, bucket)
    return count


@helper
def _sort_taken(agenda: Any, count: int, n_low_bits: int, ordered: Array) -> None:
    """A counting sort on the first bits that can differ leaves little for insertion to do."""
    taken, places = agenda.taken, agenda.places
    n_bits = min(bit_length(np.uint64(count)), n_low_bits)
    shift, mask = np.uint64(n_low_bits - n_bits), np.uint64((1 << n_bits) - 1)
    for place in range(1 << n_bits):
        places[place] = 0
    for event in range(count):
        places[taken[event, 0] >> shift & mask] += 1
    total = 0
    for place in range(1 << n_bits):
        total, places[place] = total + places[place], total
    for event in range(count):
        digit = taken[event, 0] >> shift & mask
        ordered[places[digit], 0], ordered[places[digit], 1] = taken[event, 0], taken[event, 1]
        places[digit] += 1
    for event in range(1, count):
        time, code, slot = ordered[event, 0], ordered[event, 1], np.uint64(event)
        while slot and ordered[slot - _ONE, 0] > time:
            ordered[slot, 0], ordered[slot, 1] = ordered[slot - _ONE, 0], ordered[slot - _ONE, 1]
            slot -= _ONE
        ordered[slot, 0], ordered[slot, 1] = time, code


@helper
def refill(agenda: Any, chunks: Array) -> None:
    """Sort the earliest events into the empty ``near``. It stays empty if there are none."""
    near, count = agenda.near, 0
    enough = min(_ENOUGH, 8 + agenda.n_filed // _ENOUGH)
    while agenda.groups and count < enough:
        bucket = _first_bucket(agenda)
        size, level = agenda.sizes[bucket], bucket >> 8
        # A new event that falls among the near ones shifts them, so they must be a small share.
        crowded = size > MOST_TAKEN or (size > enough and size * size > 8 * agenda.n_filed)
        if crowded and level > 0:  # at level 0, a bucket's events are simultaneous
            if count:
                break
            _split(agenda, chunks, bucket)
        else:
            size = _take(agenda, chunks, bucket, 0)
            _sort_taken(agenda, size, 8 * level, near[count:])
            count += size
    for low in range(count // 2):
        high = count - 1 - low
        near[low, 0], near[high, 0] = near[high, 0], near[low, 0]
        near[low, 1], near[high, 1] = near[high, 1], near[low, 1]
    agenda.n_near, agenda.most_near = count, count + _ENOUGH


@inlined
def pop(agenda: Any, chunks: Array) -> Any:
    """Where in ``near`` the earliest event stands, which leaves the agenda. There must be one."""
    if agenda.n_near == 0:
        refill(agenda, chunks)
    agenda.n_near -= 1
    return agenda.n_near


@helper
def take_unsorted(agenda: Any, chunks: Array, wanted: int) -> int:
    """Fill ``taken`` from the earliest bucket, and from the next ones up to ``wanted`` events."""
    count, finest = 0, bit_length(agenda.coarseness) >> 3
    while agenda.groups:
        bucket = _first_bucket(agenda)
        fits = count + agenda.sizes[bucket] <= min(wanted, MOST_TAKEN)
        if count and not fits:
            break
        if fits or bucket >> 8 == finest:
            count = _take(agenda, chunks, bucket, count)
        else:
            _split(agenda, chunks, bucket)
    return count
