"""The process on the periodic cubic lattice."""

import numpy as np

from .bonds import (
    BONDS,
    SEEN,
    WRAPS,
    Sites,
    Words,
    degrees_of,
    draw_bonds,
    gather,
    offsets,
    within,
)
from .clusters import measure, new_search
from .jit import count_bits, i64, is_set, kernel, lean, lowest_bit, prefetch, u64
from .queue import LOOKAHEAD, Queue, compact, draw_to_head
from .random import Stream, start_stream
from .records import Call, Flag, Log, Rule, Table, note_progress

_WITHOUT_BOND_BACK = ~np.array([8, 16, 32, 1, 2, 4], np.uint8)


@kernel
def sample_lattices(
    sites: Sites, queue: Queue, frontier: Table, side: int, q: float, call: Call
) -> None:
    """Fill a row of ``out`` for each sample index. The three arrays are working space."""
    rule, key, samples, out, log, stop = call
    stream, words = np.empty(4, np.uint64), sites.view(np.uint64)
    search = new_search(frontier, side)
    usual = offsets(0, 0, side)
    steps = np.array(usual + usual)  # The second half serves the site at hand, if it wraps.
    for row in range(len(samples)):
        start_stream(key, samples[row], stream)
        draw_bonds(stream, sites, side, q, stop)
        if is_set(stop):
            return
        count = _find_candidates(words, side**3, rule, queue, stop)
        removed = _remove_all(stream, sites, side, steps, rule, queue, count, log, stop)
        dense = 6 * (1 - q) - 2 * rule.low * removed / side**3 > 3  # The mean degree, roughly.
        largest, bonded, spans = measure(sites, words, side, dense, search, stop)
        out[row, 0] = max(largest, i64(removed < side**3))
        out[row, 1], out[row, 2], out[row, 3] = removed, side**3 - removed - bonded, spans


@lean
def _find_candidates(words: Words, n: int, rule: Rule, queue: Queue, stop: Flag) -> int:
    """Queue the sites whose degree is in the range, looking at 64 at a time."""
    tail = 0
    if rule.low > min(rule.high, 6):
        return 0
    for first in range(0, n, 64):
        found = u64(0)
        for i in range(8):
            degrees = degrees_of(words[u64(first // 8 + i)])
            found |= gather(within(degrees, rule.low, rule.high)) << u64(8 * i)
        if n - first < 64:
            found &= (u64(1) << u64(n - first)) - u64(1)
        while found:
            queue[u64(tail)] = first + lowest_bit(found)
            tail += 1
            found &= found - u64(1)
        if is_set(stop):
            break
    return tail


@lean
def _remove_all(
    stream: Stream,
    sites: Sites,
    side: int,
    steps: Table,
    rule: Rule,
    queue: Queue,
    tail: int,
    log: Log,
    stop: Flag,
) -> int:
    """Run the process to its end, and return how many sites it removed."""
    head = mixed = removed = round_end = 0
    candidates, uncached = tail, side > 64
    note_progress(log, 0, candidates)
    while head < tail and not is_set(stop):
        if head > 4096 + (tail - head) // 4:
            compact(queue, head, tail)
            head, mixed, round_end, tail = 0, mixed - head, round_end - head, tail - head
        if not rule.parallel:
            mixed = draw_to_head(stream, queue, head, mixed, tail, stop)
        elif head == round_end:  # Doom all that qualify, before any degree drops.
            round_end = tail
            for i in range(head, tail):
                sites[queue[i]] |= SEEN * (count_bits(sites[queue[i]] & BONDS) >= rule.low)
        # Fetch a site well ahead, and once it has arrived, the neighbours it is bonded to.
        prefetch(sites, i64(queue[u64(head + 2 * LOOKAHEAD)]))
        if uncached and head + LOOKAHEAD < tail:
            ahead = i64(queue[u64(head + LOOKAHEAD)])
            for direction in (1, 2, 4, 5):
                prefetch(sites, ahead + steps[direction] * (sites[u64(ahead)] >> direction & 1))
        site = i64(queue[u64(head)])
        head += 1
        byte = i64(sites[u64(site)])
        bonds = byte & BONDS
        if not byte & SEEN if rule.parallel else count_bits(bonds) < rule.low:
            continue

        sites[u64(site)], table = 0, 0
        if byte & WRAPS:
            table = 6
            for direction, step in enumerate(offsets(site, byte, side)):
                steps[table + direction] = step
        while bonds:
            direction = lowest_bit(bonds)
            bonds &= bonds - 1
            other = u64(site + steps[u64(table + direction)])
            after = sites[other] & _WITHOUT_BOND_BACK[u64(direction)]
            sites[other] = after
            degree = count_bits(after & BONDS) - (after & SEEN)
            queue[u64(tail)] = other  # Written always, kept if it qualifies: no branch.
            tail += degree == rule.high
            if len(log.history):
                candidates += (degree == rule.high) - (degree == rule.low - 1)
        if len(log.order):
            log.order[removed] = site
        removed += 1
        candidates -= 1
        note_progress(log, removed, candidates)
    return removed
