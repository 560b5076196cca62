"""The queue of candidates for removal, shared by the lattice and explicit graphs.

``queue[head:mixed]`` is in uniformly random order, so its head is a uniform draw from it. Unlike
a bag, it shows which nodes come next, and they can be fetched from memory ahead of time. Newcomers
wait in ``queue[mixed:tail]``, where a draw finds them with their fair probability.
Stale entries stay in it: skipping one when it comes up keeps the draw uniform.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .instructions import is_set, prefetch
from .jit import i64, inline, lean, u64
from .random import Stream, below
from .records import Flag

Queue: TypeAlias = NDArray[np.uint32]

LOOKAHEAD = 16
SPARE = 128  # Working space beyond the tail: a queue is this much longer than the nodes are many.
_UNMIXED = 64  # How many newcomers may wait before they are shuffled in.


@lean
def _mix(stream: Stream, queue: Queue, head: int, mixed: int, tail: int, stop: Flag) -> None:
    """Shuffle the newcomers into the rest."""
    # A block of places is drawn before any is used, so that their cache misses overlap.
    while mixed < tail and not is_set(stop):
        block = min(tail - mixed, SPARE)
        for i in range(block):
            place = head + below(stream, mixed + i - head + 1)
            prefetch(queue, place)
            queue[u64(tail + i)] = place
        for i in range(block):
            _swap(queue, mixed + i, i64(queue[u64(tail + i)]))
        mixed += block


@inline
def draw_to_head(stream: Stream, queue: Queue, head: int, mixed: int, tail: int, stop: Flag) -> int:
    """Make ``queue[head]`` a uniform draw from all entries, and return the new ``mixed``."""
    if tail - mixed > _UNMIXED:
        _mix(stream, queue, head, mixed, tail, stop)
        mixed = tail
    slot = head + below(stream, tail - head) if mixed < tail else head
    if slot >= mixed:
        _swap(queue, head, slot)
    return max(mixed, head + 1)


@inline
def _swap(queue: Queue, i: int, j: int) -> None:
    a, b = u64(i), u64(j)
    queue[a], queue[b] = queue[b], queue[a]


@lean
def compact(queue: NDArray[Any], head: int, tail: int) -> None:
    """Move ``queue[head:tail]`` to the front. Memory that is never touched is never resident."""
    for i in range(u64(tail - head)):
        queue[i] = queue[u64(head) + i]
