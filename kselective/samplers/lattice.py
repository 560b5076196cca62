"""The process on the periodic cubic lattice."""

import numpy as np

from .bonds import (
    BONDS,
    SEEN,
    WRAPS,
    Words,
    degrees_of,
    draw,
    gather,
    offsets,
    padded,
    within,
)
from .clusters import FrontierFull, Search, measure, new_search
from .instructions import count_bits, is_set, lowest_bit, prefetch
from .jit import i64, kernel, lean, u64
from .queue import LOOKAHEAD, SPARE, Queue, compact, draw_to_head
from .random import start_stream
from .records import NO_LOG, Call, Flag, Log, Rule, Table, note_progress

_WITHOUT_BOND_BACK = ~np.array([8, 16, 32, 1, 2, 4], np.uint8)


def _new_space(side: int, n: int, rule: Rule) -> tuple:
    # Working space comes from NumPy, which asks for huge pages.
    sites, copy = np.empty(padded(n), np.uint8), np.empty(side**2 + side, np.uint8)
    queue = np.empty(n + SPARE, np.uint32)  # Mostly untouched.
    # Six steps to the neighbours for each set of bonds, or zeros if it is too small to be removed.
    # A last six serve the site at hand, if it wraps.
    bonds = np.arange(65)[:, None] >> np.arange(6) & 1
    steps = bonds * (bonds.sum(1, keepdims=True) >= rule.low) * offsets(0, 0, side, side)
    return np.empty(4, np.uint64), sites, sites.view(np.uint64), copy, queue, steps.ravel()


def sample_lattices(side: int, q: float, call: Call) -> None:
    """Fill a row of ``out`` for each sample index."""
    space, room = _new_space(side, side**3, call.rule), 4096 + 8 * side**2
    while True:
        try:
            return _sample(space, new_search(np.empty(room, np.int64), side), side, q, call)
        except FrontierFull:
            room *= 8


@kernel
def _sample(space: tuple, search: Search, side: int, q: float, call: Call) -> None:
    stream, sites, words, copy, _, _ = space
    rule, key, samples, out, log, stop = call
    for row in range(len(samples)):
        start_stream(key, samples[row], stream)
        draw(stream, sites, words, copy, side, side**3, q, stop)
        if is_set(stop):
            return
        removed = _remove_all(space, side, side, rule, log, stop)
        dense = 6 * (1 - q) - 2 * rule.low * removed / side**3 > 3  # The mean degree, roughly.
        largest, bonded, spans = measure(sites, words, side, dense, search, stop)
        out[row, 0] = max(largest, i64(removed < side**3))
        out[row, 1], out[row, 2], out[row, 3] = removed, side**3 - removed - bonded, spans


def sample_planted(side: int, depth: int, box: tuple[int, int, int], q: float, call: Call) -> None:
    """Attack a slab to the end, take out a ``box`` of sites at its origin, and attack again.

    The last counts of a row are the sites that went after the planting, whether half of all are
    gone, and how unevenly the columns of the upper half lost them, as a sum of squares.
    """
    n, (rule, key, samples, out, log, stop) = side**2 * depth, call
    space = _new_space(side, n, rule)
    stream, sites = space[0], space[1][:n].reshape(depth, side, side)

    def bonded_by_column() -> Table:
        return np.count_nonzero(sites[: depth // 2] & BONDS, axis=0)

    for row, sample in zip(out, samples, strict=True):
        start_stream(key, sample, stream)
        before = _attack(space, side, depth, q, True, rule, NO_LOG, stop)
        inside = tuple(map(slice, box))
        sites[inside] = 0
        for axis, length in enumerate(box):  # Its neighbours lose their bonds to it.
            for plane, bond in (-1, 4 >> axis), (length % sites.shape[axis], 32 >> axis):
                sites[(*inside[:axis], plane, *inside[axis + 1 :])] &= ~np.uint8(bond)
        standing = bonded_by_column()
        swept = _attack(space, side, depth, q, False, rule, log, stop)
        heights = standing - bonded_by_column()
        row[1] = before + swept
        row[-3:] = swept, 2 * row[1] > n, heights.var() * side**2


@kernel
def _attack(
    space: tuple, side: int, depth: int, q: float, fresh: bool, rule: Rule, log: Log, stop: Flag
) -> int:
    stream, sites, words, copy, _, _ = space
    if fresh:
        draw(stream, sites, words, copy, side, side**2 * depth, q, stop)
    return 0 if is_set(stop) else _remove_all(space, side, depth, rule, log, stop)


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
def _remove_all(space: tuple, side: int, depth: int, rule: Rule, log: Log, stop: Flag) -> int:
    """Run the process to its end, and return how many sites it removed."""
    stream, sites, words, _, queue, steps = space
    tail = _find_candidates(words, side**2 * depth, rule, queue, stop)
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
        prefetch(sites, queue[u64(head + 2 * LOOKAHEAD)])
        if uncached and head + LOOKAHEAD < tail:
            ahead = i64(queue[u64(head + LOOKAHEAD)])
            for direction in range(6):
                prefetch(sites, ahead + steps[u64(6 * (sites[u64(ahead)] & BONDS) + direction)])
        site = i64(queue[u64(head)])
        head += 1
        byte = i64(sites[u64(site)])
        bonds = byte & BONDS
        if not byte & SEEN if rule.parallel else count_bits(bonds) < rule.low:
            continue

        sites[u64(site)], table = 0, 6 * BONDS
        if byte & WRAPS:
            table = 6 * 64
            for direction, step in enumerate(offsets(site, byte, side, depth)):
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
